"""The data that a study needs, each source read once however many characteristics use it."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

from procap_pipeline.errors import InputError, Key, Problem
from procap_pipeline.results.study import Source
from procap_pipeline.sources.dataset import Dataset
from procap_pipeline.sources.names import fold
from procap_pipeline.sources.readers import qdas
from procap_pipeline.sources.readers.database import read_database
from procap_pipeline.sources.readers.files import is_qdas, read_files
from procap_pipeline.sources.readers.frames import read_frame
from procap_pipeline.sources.selection import Selection, no_data, select
from procap_pipeline.sources.sheet import Sheet
from procap_pipeline.spec.characteristics import Characteristic, split_characteristics
from procap_pipeline.spec.data import Reading
from procap_pipeline.spec.document import Document
from procap_pipeline.spec.models import Spec
from procap_pipeline.spec.validation import validate


class Inputs:
    """`data`, a path or a frame, replaces whatever source the spec names."""

    def __init__(self, document: Document, model: type[Spec], data: object) -> None:
        self._folder, self._data = document.folder, data
        self._roles = getattr(model.model_fields["columns"].annotation, "model_fields", {})
        self._opened: dict[str, Dataset | InputError] = {}
        written = split_characteristics(document, model, self._implied_by_format)
        self._expected = {name for each in written for _, name in _written_columns(each)}
        self.characteristics = [each for entry in written for each in self._by_column(entry)]

    def select(
        self, characteristic: Characteristic, spec: Spec, *, required: bool
    ) -> list[Selection]:
        if not (required or spec.data.path or spec.data.sql) and self._data is None:
            return [no_data()]
        return select(self._open(spec.data), spec, lambda names: characteristic.choose(names, fold))

    def sources(self) -> list[Source]:
        datasets = [opened for opened in self._opened.values() if isinstance(opened, Dataset)]
        return [sheet.source for dataset in datasets for sheet in dataset.sheets]

    def probe(self, characteristic: Characteristic) -> list[Problem]:
        """What can be found wrong with the data of a spec that is not valid itself."""
        options = _written_options(characteristic)
        try:
            if options and (options.path or self._data is not None):
                self._open(options).require(_written_columns(characteristic))
        except InputError as error:
            return error.problems
        return []

    def _implied_by_format(self, settings: dict[str, Any]) -> dict[str, Any]:
        """The keys that a Q-DAS file makes needless."""
        data = settings.get("data", {})
        if not isinstance(data, dict) or not isinstance(where := data.get("where", {}), dict):
            return {}
        path = data.get("path") if self._data is None else self._data
        if not isinstance(path, str | os.PathLike) or not is_qdas(path):
            return {}
        counts = "value" not in self._roles and all(r in self._roles for r in qdas.ATTRIBUTE_ROLES)
        kind, roles = ("attribute", qdas.ATTRIBUTE_ROLES) if counts else ("variable", qdas.ROLES)
        return {"columns": roles, "data": {"where": {"type": [kind]} | where}}

    def _by_column(self, entry: Characteristic) -> list[Characteristic]:
        """Settle which columns an entry reads, where that depends on the data's headers."""
        own_column = (("columns", entry.role), entry.name) in list(_written_columns(entry))
        undecided = not own_column and (entry.matches_headers or entry.inherits_readings)
        if not undecided or (options := _written_options(entry)) is None:
            return [entry]
        in_use = {fold(name) for key, name in _written_columns(entry) if key[1] != entry.role}
        try:
            headers = [name for name in self._open(options).headers if fold(name) not in in_use]
            return [entry.for_column(name, insist=True) for name in entry.choose(headers, fold)]
        except InputError as error:
            if not entry.matches_headers:
                return [entry]
            refused = replace(entry, faults=(*entry.faults, *error.problems))
            return [refused.for_column(entry.name, insist=True)]

    def _open(self, options: Reading) -> Dataset:
        key = options.model_dump_json(include=set(Reading.model_fields))
        if key not in self._opened:
            try:
                self._opened[key] = _dataset(self._read(options), options)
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

    def _read(self, options: Reading) -> list[Sheet]:
        if isinstance(self._data, str | os.PathLike):
            path = Path(self._data)
            folder = next((parent for parent in path.parents if parent.is_dir()), Path())
            try:
                return read_files(folder, str(path.relative_to(folder)), options, self._expected)
            except InputError as error:
                # The spec's own path is not at fault.
                raise InputError(
                    *(
                        p if p.key or p.place else Problem(p.message, "--data")
                        for p in error.problems
                    )
                ) from None
        if self._data is not None:
            return [read_frame(self._data, options)]
        if options.sql:
            return [read_database(options.sql, options)]
        if options.path is None:
            raise InputError("The spec names no data. Add data: {path: readings.csv}.")
        return read_files(self._folder, options.path, options, self._expected)


def _dataset(sheets: list[Sheet], options: Reading) -> Dataset:
    Dataset(sheets).require((("data", "fill_down"), column) for column in options.fill_down)
    sheets = [reduce(Sheet.filled_down, options.fill_down, sheet) for sheet in sheets]
    return Dataset(sheets, options.date_format)


def _written_options(characteristic: Characteristic) -> Reading | None:
    written = characteristic.settings.get("data", {})
    if not isinstance(written, dict):
        return None
    try:
        return validate(
            Reading, {key: written[key] for key in written if key in Reading.model_fields}
        )
    except InputError:
        return None


def _written_columns(characteristic: Characteristic) -> Iterator[tuple[Key, str]]:
    for section in ("columns", "data"):
        keys = characteristic.settings.get(section)
        for key, names in keys.items() if isinstance(keys, dict) else ():
            if section == "columns" or key in ("by", "where"):
                for name in names if isinstance(names, list | dict) else [names]:
                    if isinstance(name, str | int):
                        yield (section, key), str(name)
