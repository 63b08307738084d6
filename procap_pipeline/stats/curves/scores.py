"""Readings as normal scores, so that charts and tests made for the normal apply to any model."""

import math

import numpy as np
from scipy import special

from procap_pipeline.stats.base import Floats
from procap_pipeline.stats.curves.base import Curve, scores_of
from procap_pipeline.stats.curves.empirical import EmpiricalCurve

_OUT_OF_RANGE = 4.0
"""Stands for an infinite score: beyond any control limit, but able to be averaged and drawn."""
_LARGEST = 40.0


def chart_scores(curve: Curve, readings: Floats, resolution: float) -> Floats:
    """A reading at the very end of the range, such as a flatness of 0, is scored as rounded."""
    scores = curve.scores(readings)
    ends = np.isinf(scores)
    scores[ends] = rounded_scores(curve, readings[ends], resolution)
    return scores.clip(-_LARGEST, _LARGEST)


def rounded_scores(curve: Curve, readings: Floats, resolution: float) -> Floats:
    """The score at the middle of the probability that rounds to each reading."""
    low, high = (curve.log_tails(readings + side * resolution / 2) for side in (-1, 1))
    scores = scores_of(*np.logaddexp(low, high) - math.log(2))
    scores = np.nan_to_num(scores, posinf=_OUT_OF_RANGE, neginf=-_OUT_OF_RANGE)
    return np.asarray(scores.clip(-_LARGEST, _LARGEST))


def rank_scores(readings: Floats, resolution: float) -> Floats:
    """Scores that need no model, for curves so flexible that they would absorb an outlier.

    Ranks cannot show an outlier either, so each extreme is also scored by its gap from the rest,
    against the next gaps of an exponential tail.
    """
    ordered, n = np.sort(readings), readings.size
    scores = EmpiricalCurve(ordered).scores(readings)
    k = min(max(round(math.sqrt(n)), 2), n - 2)
    for sign in (-1, 1) if k >= 2 else ():
        gaps = np.diff(sign * ordered[::sign][-k - 2 :])[::-1]
        usual = float(gaps[1:] @ np.arange(2, k + 2)) + k * resolution
        log_p = -k * math.log1p(max(gaps[0] - resolution, 0) / usual) if usual else 0.0
        extreme = (sign * readings).argmax()
        by_gap = -float(special.ndtri_exp(log_p - math.log(n + 1)))
        if gaps[0] > 0:
            scores[extreme] = sign * max(sign * scores[extreme], by_gap)
    return scores
