"""Types that all the numerics share."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


class EstimationError(ValueError):
    """The data cannot support the estimate. The message says why, in a user's words."""


@dataclass(frozen=True)
class Estimate:
    """A figure with its two-sided interval, and its one-sided bound on the unfavourable side."""

    estimate: float
    lower: float | None = None
    upper: float | None = None
    bound: float | None = None


@dataclass(frozen=True)
class Sigma:
    """An estimated standard deviation, as precise as a sample one on `df` degrees of freedom."""

    value: float
    df: float


@dataclass(frozen=True)
class FitTest:
    statistic: float
    p: float
