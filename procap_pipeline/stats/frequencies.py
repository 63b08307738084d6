"""Histograms and the chi-square test, with classes that respect the readings' resolution."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from procap_pipeline.stats.arrays import steps, totals_from_zero
from procap_pipeline.stats.base import Floats, Ints

_MOST_CLASSES = 50
_LEAST_EXPECTED = 5


@dataclass(frozen=True)
class Histogram:
    edges: Floats
    counts: Ints


@dataclass(frozen=True)
class FrequencyClass:
    """Readings above `lower` and up to `upper`. The two end classes are open."""

    lower: float | None
    upper: float | None
    observed: int
    expected: float


@dataclass(frozen=True)
class ChiSquareTest:
    statistic: float
    df: int
    p: float
    classes: list[FrequencyClass]


def histogram(ordered: Floats, resolution: float) -> Histogram:
    """About √n classes. Each spans a whole number of steps, or rounding would comb the bars."""
    span = float(ordered[-1] - ordered[0])
    wanted = min(max(math.ceil(math.sqrt(ordered.size)), 5), _MOST_CLASSES)
    step = resolution or span / (100 * wanted - 1)
    levels = round(span / step) + 1
    steps_per_class = max(round(levels / wanted), 1)
    classes = -(-levels // steps_per_class)
    spare = (classes * steps_per_class - levels) // 2
    edges = ordered[0] + step * (steps_per_class * np.arange(classes + 1.0) - spare - 0.5)
    below = ordered.searchsorted(edges, side="right")
    below[0], below[-1] = 0, ordered.size
    return Histogram(edges, steps(below))


def chi_square(
    classes: Histogram, cdf: Callable[[Floats], Floats], fitted_parameters: int
) -> ChiSquareTest | None:
    """Pearson's test, on classes merged until each expects five readings.

    Returns None when that leaves no degree of freedom.
    """
    n = int(classes.counts.sum())
    inner = classes.edges[1:-1]
    expected_below = n * cdf(inner)
    cuts, so_far = [], 0.0
    for position, expected_here in enumerate(expected_below.tolist()):
        if min(expected_here - so_far, n - expected_here) >= _LEAST_EXPECTED:
            cuts.append(position)
            so_far = expected_here
    df = len(cuts) - fitted_parameters
    if df < 1:
        return None
    observed = steps(totals_from_zero(classes.counts)[[0, *(cut + 1 for cut in cuts), -1]])
    expected = steps(np.array([0, *expected_below[cuts].tolist(), n]))
    statistic = float(((observed - expected) ** 2 / expected).sum())
    ends = [None, *inner[cuts].tolist(), None]
    table = list(map(FrequencyClass, ends, ends[1:], observed.tolist(), expected.tolist()))
    return ChiSquareTest(statistic, df, float(special.chdtrc(df, statistic)), table)
