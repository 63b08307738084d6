"""What is asked of a plan, and what a plan achieves."""

import math
from dataclasses import dataclass

import numpy as np

from procap_pipeline.stats.base import Floats


@dataclass(frozen=True)
class Demand:
    """Reject `acceptable` lots with at most `alpha`, and accept `rejectable` ones with `beta`."""

    acceptable: float
    rejectable: float
    alpha: float
    beta: float

    def wald_limits(self, sides: int = 1) -> tuple[float, float]:
        """How far the log likelihood ratio must fall to accept, and rise to reject."""
        alpha = self.alpha / sides
        return math.log((1 - alpha) / self.beta), math.log((1 - self.beta) / alpha)


@dataclass(frozen=True)
class Performance:
    """One figure for each level of quality."""

    acceptance: Floats
    """The probability that a lot is accepted."""
    average_sample: Floats

    @classmethod
    def of_fixed(cls, acceptance: Floats, n: int) -> "Performance":
        return cls(acceptance.clip(0, 1), np.full(acceptance.shape, float(n)))
