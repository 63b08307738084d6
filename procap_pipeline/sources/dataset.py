"""Sheets read as one table. Each column is parsed once, however many results use it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import polars as pl

from procap_pipeline.errors import InputError, Key, Problem
from procap_pipeline.sources.names import tidy
from procap_pipeline.sources.numbers import Numbers, parse_numbers
from procap_pipeline.sources.sheet import Sheet, as_text
from procap_pipeline.stats.base import Ints, Mask


@dataclass(frozen=True)
class Labels:
    """A column of identifiers: row i reads `names[codes[i]]`. Names are in order of first use."""

    codes: Ints
    names: list[str]


class Dataset:
    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.sheets = list(sheets)
        self._starts = np.cumsum([0, *(sheet.rows.size for sheet in sheets)])
        self._numbers: dict[str, Numbers] = {}
        self._labels: dict[str, Labels] = {}

    def __len__(self) -> int:
        return int(self._starts[-1])

    @cached_property
    def rows(self) -> Ints:
        return np.concatenate([np.empty(0, np.intp), *(sheet.rows for sheet in self.sheets)])

    def require(self, named: Iterable[tuple[Key, str]]) -> None:
        """Refuse every column that a sheet lacks, each at the spec key that names it."""
        problems = []
        for (key, column), sheet in product(named, self.sheets):
            try:
                sheet.header_of(column)
            except InputError as error:
                problems.append(Problem(str(error), key=key))
        if problems:
            raise InputError(*problems)

    def unit(self, column: str) -> str | None:
        return self.sheets[0].units.get(self.sheets[0].header_of(column))

    def numbers(self, column: str) -> Numbers:
        if column not in self._numbers:
            parts = [parse_numbers(sheet.cells(column), sheet.style) for sheet in self.sheets]
            self._numbers[column] = Numbers(
                np.concatenate([part.values for part in parts]),
                np.concatenate([part.unreadable for part in parts]),
                np.concatenate([part.ambiguous for part in parts]),
            )
            for sheet, part in zip(self.sheets, parts, strict=True):
                if part.decimal == ",":
                    sheet.read_as["decimal"] = "comma"
        return self._numbers[column]

    def labels(self, column: str) -> Labels:
        if column not in self._labels:
            cells = pl.concat([as_text(sheet.cells(column)) for sheet in self.sheets])
            spellings = cells.unique(maintain_order=True)
            names: dict[str, int] = {}
            code_of = np.array([names.setdefault(tidy(text), len(names)) for text in spellings])
            spelling = cells.cast(pl.Enum(spellings)).to_physical().to_numpy()
            self._labels[column] = Labels(code_of[spelling].astype(np.intp), list(names))
        return self._labels[column]

    def matching(self, where: Mapping[str, Sequence[str]], positions: Ints) -> Mask:
        """Which of `positions` have one of the listed values in every column."""
        matches = np.ones(positions.size, dtype=bool)
        for column, values in where.items():
            labels, wanted = self.labels(column), set(map(tidy, values))
            codes = [code for code, name in enumerate(labels.names) if name in wanted]
            matches &= np.isin(labels.codes[positions], codes)
        return matches

    def locate(self, position: int) -> tuple[Sheet, int]:
        index = int(np.searchsorted(self._starts, position, side="right")) - 1
        return self.sheets[index], int(position - self._starts[index])

    def cell(self, position: int, column: str) -> str:
        sheet, position = self.locate(position)
        return str(as_text(sheet.cells(column)[position : position + 1])[0])

    def problem(self, position: int, column: str | None, message: str) -> Problem:
        sheet, position = self.locate(position)
        return sheet.problem(position, column, message)
