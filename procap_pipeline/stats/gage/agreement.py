"""Agreement between ratings in categories. Categories count from 0, and -1 is no rating."""

from dataclasses import dataclass

import numpy as np

from procap_pipeline.stats.base import Floats, Ints, Mask
from procap_pipeline.stats.counts import clopper_pearson

UNRATED = -1


@dataclass(frozen=True)
class Proportion:
    """`count` in `total`, with the exact interval of Clopper and Pearson (1934)."""

    estimate: float
    lower: float
    upper: float
    count: int
    total: int


@dataclass(frozen=True)
class ErrorRate(Proportion):
    """`count` in `total` ratings, with an interval that counts each part as one trial.

    A part near the limit fools an operator again and again, so its ratings are not independent.
    The interval is exact if they always agree, and errs on the wide side otherwise.
    """


@dataclass(frozen=True)
class GreyZone:
    """The reference values between the last part that all reject and the first that all accept."""

    rejected: float
    accepted: float
    width: float


def proportion(hits: Mask, confidence: float) -> Proportion | None:
    count, total = int(hits.sum()), hits.size
    if not total:
        return None
    return Proportion(count / total, *clopper_pearson(count, total, confidence), count, total)


def error_rate(wrong: Ints, ratings: Ints, confidence: float) -> ErrorRate | None:
    """From each part's numbers of wrong ratings and of all ratings."""
    count, total = int(wrong.sum()), int(ratings.sum())
    if not total:
        return None
    # Kish's effective size, which is the number of parts if all were rated equally often.
    parts, rate = total**2 / int(ratings @ ratings), count / total
    return ErrorRate(rate, *clopper_pearson(rate * parts, parts, confidence), count, total)


def count_ratings(ratings: Ints, categories: int) -> Ints:
    """For each part, which is the first axis, how many ratings fall in each category."""
    rows = ratings.reshape(len(ratings), -1)
    return np.column_stack([(rows == category).sum(axis=1) for category in range(categories)])


def cross_table(first: Ints, second: Ints, categories: int) -> Ints:
    """Counts of the pairs that have both ratings, with `first` down the side."""
    first, second = np.broadcast_arrays(first, second)
    both = (first != UNRATED) & (second != UNRATED)
    pairs = first[both] * categories + second[both]
    return np.bincount(pairs, minlength=categories**2).reshape(categories, categories)


def cohen_kappa(table: Ints) -> float | None:
    """Cohen (1960). It is not defined if both sides only ever use the same one category."""
    total, by_chance = int(table.sum()), int(table.sum(axis=0) @ table.sum(axis=1))
    if by_chance == total**2:
        return None
    return (total * int(table.trace()) - by_chance) / (total**2 - by_chance)


def fleiss_kappa(counts: Ints) -> float | None:
    """Fleiss (1971), from `count_ratings`. Each part with two ratings or more weighs the same."""
    counts = counts[counts.sum(axis=1) > 1]
    if np.count_nonzero(counts.sum(axis=0)) < 2:
        return None
    sizes = counts.sum(axis=1)
    observed = ((counts * (counts - 1)).sum(axis=1) / (sizes * (sizes - 1))).mean()
    by_chance = ((counts / sizes[:, np.newaxis]).mean(axis=0) ** 2).sum()
    return float((observed - by_chance) / (1 - by_chance))


def grey_zones(
    values: Floats, accepted: Mask, rejected: Mask
) -> tuple[GreyZone | None, GreyZone | None]:
    """Signal detection: the zones below and above the parts that every rating accepts.

    `accepted` and `rejected` mark unanimous parts. Each zone spans every doubtful part on its side.
    """
    if not accepted.any():
        return None, None
    return _lower_zone(values, accepted, rejected, 1), _lower_zone(values, accepted, rejected, -1)


def _lower_zone(values: Floats, accepted: Mask, rejected: Mask, sign: int) -> GreyZone | None:
    values = sign * values
    outside = values[rejected & (values < values[~rejected].min())]
    if not outside.size:
        return None
    # Where parts are also in doubt above, the upper half of the good ones belongs to that zone.
    two_sided = (~accepted & (values > values[accepted].max())).any()
    middle = np.sort(values[accepted])[(accepted.sum() - 1) // 2] if two_sided else np.inf
    inside = values[accepted & (values > values[~accepted & (values < middle)].max())]
    if not inside.size:
        return None
    low, high = float(outside.max()), float(inside.min())
    return GreyZone(sign * low, sign * high, high - low)
