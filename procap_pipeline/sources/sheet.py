"""One file's table: named columns, and the row that each cell came from."""

from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from procap_pipeline.errors import InputError, Problem, quote, some_of, suggest
from procap_pipeline.results.outcome import Finding
from procap_pipeline.results.study import Source
from procap_pipeline.sources.names import fold, tidy
from procap_pipeline.sources.numbers import NumberStyle
from procap_pipeline.stats.base import Ints


@dataclass(frozen=True)
class Sheet:
    name: str
    sha256: str
    columns: dict[str, pl.Series]
    rows: Ints
    """Each row's number as a spreadsheet would show it."""
    style: NumberStyle
    read_as: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()

    @property
    def source(self) -> Source:
        return Source(name=self.name, sha256=self.sha256, rows=self.rows.size, read_as=self.read_as)

    def header_of(self, column: str) -> str:
        """The header that `column` means: the same text, or else but for case or spacing."""
        if tidy(column) in self.columns:
            return tidy(column)
        alike = self._headers_by_folded.get(fold(column), [])
        if len(alike) == 1:
            return alike[0]
        if alike:
            choices = some_of(map(quote, alike))
            raise InputError(f"{self.name} has columns {choices}. Write {quote(column)} as one is.")
        hint = suggest(column, self.columns, "columns")
        raise InputError(f"{self.name} has no column {quote(column)}. {hint}")

    def cells(self, column: str) -> pl.Series:
        return self.columns[self.header_of(column)]

    def problem(self, position: int, column: str | None, message: str) -> Problem:
        place = f"{self.name}, row {self.rows[position]}"
        return Problem(
            message, f"{place}, column {quote(self.header_of(column))}" if column else place
        )

    @cached_property
    def _headers_by_folded(self) -> dict[str, list[str]]:
        headers: dict[str, list[str]] = {}
        for header in self.columns:
            headers.setdefault(fold(header), []).append(header)
        return headers


def as_text(cells: pl.Series) -> pl.Series:
    """Cells as identifiers. A whole number that was stored as a float loses its ".0"."""
    if cells.dtype.is_float():
        return cells.fill_nan(None).cast(pl.String).str.strip_suffix(".0").fill_null("")
    return cells.cast(pl.String).fill_null("")
