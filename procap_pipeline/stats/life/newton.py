"""Newton's method with step halving, for many concave log-likelihoods at once."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from procap_pipeline.stats.base import Floats, Ints, Mask

_MOST_STEPS = 200
_TOLERANCE = 1e-8


class Evaluation(NamedTuple):
    value: Floats
    gradient: Floats
    information: Floats
    """Minus the Hessian."""


@dataclass(frozen=True)
class Maximum:
    """One row for each sample. The rest means nothing where `found` is false."""

    theta: Floats
    value: Floats
    information: Floats
    found: Mask


class Concave(ABC):
    """A log-likelihood for each sample, and the way to its maximum."""

    @abstractmethod
    def evaluate(self, theta: Floats, samples: Ints | slice = slice(None)) -> Evaluation: ...

    @abstractmethod
    def start(self) -> Floats: ...

    @abstractmethod
    def _step(self, information: Floats, gradient: Floats) -> Floats:
        """Newton's, or NaN where the information is singular."""

    @abstractmethod
    def _is_peak(self, theta: Floats, information: Floats) -> Mask: ...

    @np.errstate(all="ignore")
    def maximise(self, near: Floats | None = None) -> Maximum:
        """`near` is a theta that all the samples' maxima lie around, which saves steps."""
        theta = self.start()
        if near is not None:
            theta[:] = near
        value, gradient, information = self.evaluate(theta)
        found, reach = np.zeros(len(theta), bool), np.ones(len(theta))
        active = np.flatnonzero(np.isfinite(value))
        for _ in range(_MOST_STEPS):
            step = self._step(information[active], gradient[active])
            # Where there is no maximum the gain dwindles too, but the steps do not.
            size = np.abs(step).max(axis=1) / (1 + np.abs(theta[active]).max(axis=1))
            found[active] = size < _TOLERANCE
            going = (size >= _TOLERANCE) & (reach[active] > 1e-10)
            if not going.any():
                break
            active, step = active[going], step[going]
            trial = theta[active] + reach[active, np.newaxis] * step
            there = self.evaluate(trial, active)
            better = there.value >= value[active] - 1e-10 * (1 + np.abs(value[active]))
            moved = active[better]
            theta[moved], value[moved] = trial[better], there.value[better]
            gradient[moved], information[moved] = there.gradient[better], there.information[better]
            reach[active] = np.where(better, 1.0, reach[active] / 4)
        found[found] = self._is_peak(theta[found], information[found])
        return Maximum(theta, value, information, found)


def solve(matrices: Floats, vectors: Floats) -> Floats:
    """Solves each system. One that is singular, or nearly so, gives NaN and not an error."""
    with np.errstate(all="ignore"):
        if vectors.shape[1] == 1:
            return np.where(matrices[:, 0] > 0, vectors / matrices[:, 0], np.nan)
        diagonal = np.diagonal(matrices, axis1=1, axis2=2).prod(axis=1)
        sound = (diagonal > 0) & (np.linalg.det(matrices) > 1e-13 * diagonal)
    if sound.all():
        return np.linalg.solve(matrices, vectors[..., np.newaxis])[..., 0].astype(float, copy=False)
    solutions = np.full_like(vectors, np.nan)
    solutions[sound] = solve(matrices[sound], vectors[sound])
    return solutions
