"""Helpers for charts that are drawn on a transformed scale."""

import math

import numpy as np

from procap_pipeline.formatting import as_given
from procap_pipeline.stats.base import Floats


def log_ticks(low: float, high: float) -> list[tuple[float, str]]:
    """Round numbers for an axis that runs from 10**low to 10**high, at their logarithms."""
    if high - low < 0.7:
        gap = (10**high - 10**low) / 4
        unit = 10.0 ** math.floor(math.log10(gap))
        step = unit * max(multiple for multiple in (1, 2, 5) if multiple * unit <= gap * 1.001)
        values = [
            step * n for n in range(math.ceil(10**low / step), math.floor(10**high / step) + 1)
        ]
    else:
        digits = (1, 2, 5) if high - low < 2.7 else (1,)
        values = [
            d * 10.0**power for power in range(math.floor(low), math.ceil(high) + 1) for d in digits
        ]
    return [(math.log10(value), _label(value)) for value in values]


def _label(value: float) -> str:
    """In thousands, as tables have it, or with an exponent where the zeros could not be counted."""
    if 1e-5 <= value < 1e10:
        return f"{value:,.0f}" if value >= 1e4 and value.is_integer() else as_given(value)
    return f"{value:.10g}".replace("e-0", "e-").replace("e+", "e")


def clipped(x: Floats, y: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """The curve where it lies between `low` and `high`, with gaps elsewhere."""
    fine = np.union1d(x, np.linspace(x[0], x[-1], 150))
    heights = np.interp(fine, x, y)
    return fine, np.where((heights >= low) & (heights <= high), heights, np.nan)
