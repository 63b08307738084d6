"""Subgroup means in time order, on a standard scale."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from procap_pipeline.stats.base import Floats, Ints, Mask
from procap_pipeline.stats.subgroups import Subgroups


@dataclass(frozen=True)
class Series:
    """One entry for each subgroup. Individual readings are subgroups of one."""

    times: Ints
    """A subgroup with no reading leaves a gap."""
    sizes: Floats
    means: Floats
    squares: Floats
    """The sum of squares within each subgroup."""

    @classmethod
    def of(cls, groups: Subgroups, center: float, scale: float) -> Self:
        """Return the series of (reading − center) / scale."""
        squares = np.nan_to_num(groups.deviations / scale) ** 2 * (groups.sizes - 1)
        return cls(groups.ids, groups.sizes.astype(float), (groups.means - center) / scale, squares)

    @property
    def count(self) -> float:
        return float(self.sizes.sum())

    @property
    def total_squares(self) -> float:
        """The sum of squares of all the readings about their mean."""
        offsets = self.means - self.average(self.means)
        return float(self.squares.sum() + self.sizes @ offsets**2)

    def average(self, values: Floats) -> float:
        """Return the mean over the readings of a figure that each subgroup has."""
        return float(self.sizes @ values) / self.count

    def minus(self, path: Floats) -> Self:
        return replace(self, means=self.means - path)

    def only(self, kept: Mask) -> Self:
        return type(self)(self.times[kept], self.sizes[kept], self.means[kept], self.squares[kept])

    def in_blocks(self, blocks: int) -> Self:
        """Merge neighbouring subgroups into this many, keeping the total variance.

        The readings of a block may depend on each other, so each counts as less than one. How
        much less comes from the scatter of the blocks' variances (Satterthwaite, 1946).
        """
        starts = np.linspace(0, self.times.size, blocks, endpoint=False).astype(np.intp)
        sizes = np.add.reduceat(self.sizes, starts)
        means = np.add.reduceat(self.sizes * self.means, starts) / sizes
        offsets = self.means - means.repeat(np.diff(starts, append=self.times.size))
        squares = np.add.reduceat(self.squares + self.sizes * offsets**2, starts)

        df = sizes - 1
        variance = squares.sum() / df.sum()
        scatter = float(((squares - df * variance) ** 2).sum())
        effective_df = 2 * squares.sum() ** 2 / scatter if scatter else np.inf
        weight = min((effective_df + blocks) / self.count, 1.0)
        return type(self)(np.arange(blocks), weight * sizes, means, weight * squares)
