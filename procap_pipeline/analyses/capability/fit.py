"""How well the normal model fits, and whether to reject it."""

from dataclasses import dataclass

from scipy import special

from procap_pipeline.stats import normality
from procap_pipeline.stats.base import FitTest, Floats
from procap_pipeline.stats.frequencies import ChiSquareTest, Histogram, chi_square, histogram
from procap_pipeline.stats.summary import Summary

SIGNIFICANCE = 0.05
LARGE_SAMPLE = 500
DEPARTURE_THAT_MATTERS = 0.10


@dataclass(frozen=True)
class FitTests:
    anderson_darling: FitTest | None
    anderson_darling_rounded: FitTest | None
    """The only one that the judgement rests on."""
    shapiro_wilk: FitTest | None
    kolmogorov_smirnov: FitTest | None
    chi_square: ChiSquareTest | None


@dataclass(frozen=True)
class Fit:
    tests: FitTests
    histogram: Histogram
    departure: float
    """The share by which an index may be off."""
    rejected: bool | None
    """None where the readings are too few or too coarse to tell."""

    @property
    def significant(self) -> bool:
        test = self.tests.anderson_darling_rounded
        return test is not None and test.p < SIGNIFICANCE


def assess_fit(ordered: Floats, sample: Summary, resolution: float, headroom: float | None) -> Fit:
    """`headroom` is the share by which a passing index exceeds its requirement."""
    classes = histogram(ordered, resolution)
    tests = FitTests(
        normality.anderson_darling(ordered, sample),
        normality.rounded_anderson_darling(ordered, sample, resolution),
        normality.shapiro_wilk(ordered, sample),
        normality.lilliefors(ordered, sample),
        chi_square(classes, lambda x: special.ndtr((x - sample.mean) / sample.deviation), 2),
    )
    departure = normality.tail_departure(ordered, sample, resolution)
    # A large sample detects departures too small to move the index or the verdict.
    allowed = DEPARTURE_THAT_MATTERS if headroom is None else min(DEPARTURE_THAT_MATTERS, headroom)
    negligible = sample.n >= LARGE_SAMPLE and departure < allowed
    deciding = tests.anderson_darling_rounded
    rejected = None if deciding is None else deciding.p < SIGNIFICANCE and not negligible
    return Fit(tests, classes, departure, rejected)
