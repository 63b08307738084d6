"""The files that a study needs, each read once however many characteristics use it."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from procap_pipeline.errors import InputError, Key, Problem
from procap_pipeline.results.study import Source
from procap_pipeline.sources.dataset import Dataset
from procap_pipeline.sources.files import read_file
from procap_pipeline.sources.frames import read_frame
from procap_pipeline.sources.selection import Selection, no_data, select
from procap_pipeline.spec.characteristics import Characteristic
from procap_pipeline.spec.data import Reading
from procap_pipeline.spec.models import Spec
from procap_pipeline.spec.validation import validate


class Inputs:
    def __init__(
        self, folder: Path, characteristics: Sequence[Characteristic], data: object
    ) -> None:
        self._folder, self._data = folder, data
        self._expected = {name for each in characteristics for _, name in _written_columns(each)}
        self._opened: dict[str, Dataset | InputError] = {}

    def select(self, spec: Spec, *, required: bool) -> list[Selection]:
        if not required and spec.data.path is None and self._data is None:
            return [no_data()]
        return select(self._open(spec.data), spec)

    def sources(self) -> list[Source]:
        datasets = [opened for opened in self._opened.values() if isinstance(opened, Dataset)]
        return [sheet.source for dataset in datasets for sheet in dataset.sheets]

    def probe(self, characteristic: Characteristic) -> list[Problem]:
        """What can be found wrong with the data of a spec that is not valid itself."""
        written = characteristic.settings.get("data")
        if not isinstance(written, dict) or "path" not in written:
            return []
        try:
            options = validate(
                Reading, {k: v for k, v in written.items() if k in Reading.model_fields}
            )
        except InputError:
            return []
        try:
            self._open(options).require(_written_columns(characteristic))
        except InputError as error:
            return error.problems
        return []

    def _open(self, options: Reading) -> Dataset:
        key = options.model_dump_json(include=set(Reading.model_fields))
        if key not in self._opened:
            try:
                self._opened[key] = self._read(options)
            except InputError as error:
                self._opened[key] = InputError(
                    *(
                        Problem(p.message, p.place, p.key or ("data", "path"))
                        for p in error.problems
                    )
                )
        opened = self._opened[key]
        if isinstance(opened, InputError):
            raise InputError(*opened.problems)
        return opened

    def _read(self, options: Reading) -> Dataset:
        if isinstance(self._data, str | os.PathLike):
            path = Path(self._data)
            return read_file(path.parent, path.name, options, self._expected)
        if self._data is not None:
            return Dataset([read_frame(self._data, options)])
        if options.path is None:
            raise InputError("The spec names no data. Add data: {path: readings.csv}.")
        return read_file(self._folder, options.path, options, self._expected)


def _written_columns(characteristic: Characteristic) -> Iterator[tuple[Key, str]]:
    columns = characteristic.settings.get("columns")
    for role, names in columns.items() if isinstance(columns, dict) else ():
        for name in names if isinstance(names, list) else [names]:
            if isinstance(name, str | int):
                yield ("columns", role), str(name)
