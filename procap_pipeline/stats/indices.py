"""Capability indices of a normal process, and the share of it beyond the limits."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from procap_pipeline.stats.base import Estimate, Floats, Sigma
from procap_pipeline.stats.conformance import beyond
from procap_pipeline.stats.summary import Summary


@dataclass(frozen=True)
class Tolerance:
    lower: float | None = None
    upper: float | None = None
    target: float | None = None

    @property
    def width(self) -> float | None:
        return None if self.lower is None or self.upper is None else self.upper - self.lower


@dataclass(frozen=True)
class Indices:
    """Cp, Cpl, Cpu and Cpk, or their P counterparts: the sigma makes the difference."""

    potential: Estimate | None
    lower_side: Estimate | None
    upper_side: Estimate | None
    worst_side: Estimate | None

    def named(self, prefix: str) -> dict[str, Estimate | None]:
        figures = self.potential, self.lower_side, self.upper_side, self.worst_side
        return {prefix + side: index for side, index in zip(("", *"luk"), figures, strict=True)}


@dataclass(frozen=True)
class PartsPerMillion:
    below: float | None
    above: float | None
    total: float | None


@dataclass(frozen=True)
class ZScores:
    """Sigmas from the mean to each limit, and the one distance that gives the same total ppm."""

    lower: float | None
    upper: float | None
    bench: float | None


def normal_indices(
    sample: Summary,
    sigma: Sigma,
    tolerance: Tolerance,
    confidence: float,
    sigma_width: float = 6.0,
    effective_n: float | None = None,
) -> Indices:
    """Indices after Kane (1986), with a chi-square interval on Cp and Bissell's (1990) on Cpk.

    `effective_n` is the number of independent readings that the mean is worth, if not all.
    """
    half_width, mean_error = sigma_width / 2, (effective_n or sample.n) ** -0.5

    def side(z: float | None) -> Estimate | None:
        if z is None:
            return None
        error = math.hypot(mean_error, z / math.sqrt(2 * sigma.df)) / half_width
        return _normal_interval(z / half_width, error, confidence)

    lower_side, upper_side = map(side, _distances(sample.mean, sigma.value, tolerance))
    sides = [index for index in (lower_side, upper_side) if index]
    potential = None
    if tolerance.width is not None:
        potential = _chi_interval(
            tolerance.width / (sigma_width * sigma.value), sigma.df, confidence
        )
    worst_side = min(sides, key=lambda index: index.estimate, default=None)
    return Indices(potential, lower_side, upper_side, worst_side)


def capability_ratio(cp: Estimate | None) -> Estimate | None:
    """Cr, the share of the tolerance that the process uses. Its bound is an upper one."""
    if cp is None or not (cp.lower and cp.upper and cp.bound):
        return None
    return Estimate(1 / cp.estimate, 1 / cp.upper, 1 / cp.lower, 1 / cp.bound)


def centring(sample: Summary, tolerance: Tolerance, confidence: float) -> Estimate | None:
    """K, the mean's distance from mid-tolerance in half tolerances, with Student's interval."""
    if tolerance.lower is None or tolerance.width is None:
        return None
    half = tolerance.width / 2
    k = abs(sample.mean - tolerance.lower - half) / half
    margin = (
        _student_factor(sample.n - 1, confidence) * sample.deviation / math.sqrt(sample.n) / half
    )
    return Estimate(k, max(k - margin, 0.0), k + margin)


def taguchi_index(
    sample: Summary, tolerance: Tolerance, confidence: float, sigma_width: float = 6.0
) -> Estimate | None:
    """Cpm (Chan, Cheng and Spiring, 1988), with the degrees of freedom of Boyles (1991)."""
    if tolerance.target is None or tolerance.width is None:
        return None
    n = sample.n
    offset = ((sample.mean - tolerance.target) / sample.deviation) ** 2
    about_target = sample.deviation * math.sqrt(1 + offset * n / (n - 1))
    cpm = tolerance.width / (sigma_width * about_target)
    df = n * (1 + offset) * ((1 + offset) / (1 + 2 * offset))
    # Boyles' pivot divides the squares by n, where the index divides them by n - 1.
    return _chi_interval(cpm, df, confidence, scale=math.sqrt(n / (n - 1)))


def z_scores(mean: float, sigma: float, tolerance: Tolerance) -> ZScores:
    return with_bench(*_distances(mean, sigma, tolerance))


def _distances(
    mean: float, sigma: float, tolerance: Tolerance
) -> tuple[float | None, float | None]:
    lower = None if tolerance.lower is None else (mean - tolerance.lower) / sigma
    upper = None if tolerance.upper is None else (tolerance.upper - mean) / sigma
    return lower, upper


def with_bench(lower: float | None, upper: float | None) -> ZScores:
    if lower is None or upper is None:
        return ZScores(lower, upper, upper if lower is None else lower)
    # In logarithms, since the tails of a very capable process underflow.
    near, far = sorted((lower, upper))
    if math.isinf(far):
        return ZScores(lower, upper, near)
    if near > 0:
        log_outside = np.logaddexp(special.log_ndtr(-near), special.log_ndtr(-far))
        return ZScores(lower, upper, -float(special.ndtri_exp(log_outside)))
    log_near, log_far = float(special.log_ndtr(near)), float(special.log_ndtr(-far))
    share = -math.expm1(log_far - log_near)
    bench = float(special.ndtri_exp(log_near + math.log(share))) if share > 0 else near
    return ZScores(lower, upper, bench)


def expected_ppm(scores: ZScores) -> PartsPerMillion:
    below, above = (
        None if z is None else 1e6 * float(special.ndtr(-z)) for z in (scores.lower, scores.upper)
    )
    return _with_total(below, above)


def count_outside(readings: Floats, tolerance: Tolerance) -> tuple[int | None, int | None]:
    """How many readings lie below and above the limits. One on a limit conforms."""
    lower, upper = tolerance.lower, tolerance.upper
    below = None if lower is None else int(np.count_nonzero(beyond(readings, "lower", lower)))
    above = None if upper is None else int(np.count_nonzero(beyond(readings, "upper", upper)))
    return below, above


def observed_ppm(readings: Floats, tolerance: Tolerance) -> PartsPerMillion:
    below, above = (
        None if count is None else 1e6 * count / readings.size
        for count in count_outside(readings, tolerance)
    )
    return _with_total(below, above)


def _with_total(below: float | None, above: float | None) -> PartsPerMillion:
    sides = [side for side in (below, above) if side is not None]
    return PartsPerMillion(below, above, sum(sides) if sides else None)


def _normal_interval(value: float, error: float, confidence: float) -> Estimate:
    two_sided, one_sided = _normal_factors(confidence)
    margin = two_sided * error
    return Estimate(value, value - margin, value + margin, value - one_sided * error)


def _chi_interval(value: float, df: float, confidence: float, scale: float = 1.0) -> Estimate:
    lower, upper, bound = [value * scale * factor for factor in _chi_factors(df, confidence)]
    return Estimate(value, min(lower, value), max(upper, value), min(bound, value))


@lru_cache(maxsize=8)
def _normal_factors(confidence: float) -> tuple[float, ...]:
    return tuple(special.ndtri([(1 + confidence) / 2, confidence]).tolist())


@lru_cache(maxsize=64)
def _student_factor(df: int, confidence: float) -> float:
    return float(special.stdtrit(df, (1 + confidence) / 2))


@lru_cache(maxsize=64)
def _chi_factors(df: float, confidence: float) -> tuple[float, ...]:
    tails = [(1 + confidence) / 2, (1 - confidence) / 2, confidence]
    return tuple(np.sqrt(special.chdtri(df, tails) / df).tolist())
