"""Checks on one column of readings that is taken as a random sample."""

from collections.abc import Iterator

import numpy as np

from procap_pipeline.errors import some_of
from procap_pipeline.formatting import count_of, p_clause
from procap_pipeline.results.outcome import Finding
from procap_pipeline.sources.table import Table
from procap_pipeline.spec.models import Limits
from procap_pipeline.stats.base import FitTest, Floats, Mask
from procap_pipeline.stats.conformance import beyond
from procap_pipeline.stats.normality import rounded_anderson_darling, tail_departure
from procap_pipeline.stats.resolution import infer_resolution
from procap_pipeline.stats.summary import summarise

SIGNIFICANCE = 0.05
_LARGE_SAMPLE = 500
_DEPARTURE_THAT_MATTERS = 0.10


def given_limits(limits: Limits) -> dict[str, float]:
    sides = {"lower": limits.lower, "upper": limits.upper}
    return {side: limit for side, limit in sides.items() if limit is not None}


def missing_readings(table: Table, blank: Mask) -> Iterator[Finding]:
    if (rows := np.flatnonzero(blank & ~table.excluded)).size:
        message = (
            f"Left out as missing: {count_of(rows.size, 'reading')}, in {table.name_rows(rows)}."
        )
        yield Finding("missing_readings", "info", message)


def out_of_specification(readings: Floats, limits: Limits) -> Iterator[Finding]:
    sides = [
        f"{count:,} {'below' if side == 'lower' else 'above'} the {side} limit"
        for side, limit in given_limits(limits).items()
        if (count := int(beyond(readings, side, limit).sum()))
    ]
    if sides:
        message = f"Out of specification: {some_of(sides)}, of {readings.size:,} readings."
        yield Finding("out_of_specification", "warning", message, "Set those parts aside.")


def check_normality(ordered: Floats) -> tuple[FitTest | None, bool]:
    """Anderson-Darling allowing for rounding, and whether the departure both shows and matters."""
    sample, resolution = summarise(ordered), infer_resolution(ordered)
    test = rounded_anderson_darling(ordered, sample, resolution)
    negligible = (
        sample.n >= _LARGE_SAMPLE
        and tail_departure(ordered, sample, resolution) < _DEPARTURE_THAT_MATTERS
    )
    return test, bool(test and test.p < SIGNIFICANCE and not negligible)


def poor_fit(title: str, test: FitTest, action: str) -> Finding:
    message = (
        f"The readings do not fit the {title} distribution (Anderson-Darling {p_clause(test.p)}), "
        "on which the conclusion rests."
    )
    return Finding("not_normal" if title == "normal" else "poor_fit", "critical", message, action)
