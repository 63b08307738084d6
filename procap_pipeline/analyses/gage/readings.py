"""Readings from one column or several, and a count of those that are missing."""

from collections.abc import Iterator

import numpy as np

from procap_pipeline.errors import InputError
from procap_pipeline.formatting import count_of
from procap_pipeline.results.outcome import Finding
from procap_pipeline.sources.table import Table
from procap_pipeline.stats.base import EstimationError, Floats, Mask


def read_columns(table: Table, columns: list[str]) -> Floats:
    """A row for each of the table's, NaN where missing or excluded. Every bad cell is refused."""
    found, problems = [], []
    for column in columns:
        try:
            found.append(table.numbers(column))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    values = np.column_stack(found)
    if np.isnan(values).all():
        raise EstimationError("There are no readings. Check the data and any filters.")
    return values


def missing_findings(table: Table, present: Mask, noun: str = "reading") -> Iterator[Finding]:
    """`present` has a row for each of the table's. Exclusions are reported by the runner."""
    missing = ~present & ~table.excluded[:, np.newaxis]
    if count := int(missing.sum()):
        where = table.name_rows(np.flatnonzero(missing.any(axis=1)))
        message = f"Left out as missing: {count_of(count, noun)}, in {where}."
        yield Finding("missing_readings", "info", message)


def gap_counts(table: Table, present: Mask) -> dict[str, int]:
    excluded = int(table.excluded.sum()) * present.shape[1]
    return {"n_missing": int((~present).sum()) - excluded, "n_excluded": excluded}
