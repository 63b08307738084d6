"""Summary statistics of one sample."""

import math
from dataclasses import dataclass

from procap_pipeline.stats.base import EstimationError, Floats, Sigma


@dataclass(frozen=True)
class Summary:
    n: int
    mean: float
    deviation: float
    minimum: float
    median: float
    maximum: float
    skewness: float | None
    excess_kurtosis: float | None

    @property
    def sigma(self) -> Sigma:
        return Sigma(self.deviation, self.n - 1)


def summarise(ordered: Floats) -> Summary:
    """Summarise sorted readings. Skewness and kurtosis are G1 and G2 (Joanes and Gill, 1998)."""
    n = ordered.size
    if n < 2:
        found = "is only one reading" if n else "are no readings"
        raise EstimationError(
            f"There {found}, and a spread needs at least two. Check the data and any filters."
        )
    minimum, maximum = float(ordered[0]), float(ordered[-1])
    mean = float(ordered.sum()) / n
    offsets = ordered - mean
    deviation = math.sqrt((offsets * offsets).sum() / (n - 1))
    # 0.1 + 0.2 and 0.3 are one reading, though their last bits differ.
    if deviation == 0 or maximum - minimum <= 8 * math.ulp(mean):
        raise EstimationError(
            f"All {n} readings are {mean:.12g}, so there is no variation to measure. "
            "Use a gage with finer resolution, or export more digits."
        )
    scores = offsets / deviation
    squares = scores * scores
    skewness = kurtosis = None
    if n > 2:
        skewness = float(squares @ scores) * n / ((n - 1) * (n - 2))
    if n > 3:
        fourth = float(squares @ squares) * n * (n + 1) / (n - 1)
        kurtosis = (fourth - 3 * (n - 1) ** 2) / ((n - 2) * (n - 3))
    median = float(ordered[(n - 1) // 2] + ordered[n // 2]) / 2
    return Summary(n, mean, deviation, minimum, median, maximum, skewness, kurtosis)
