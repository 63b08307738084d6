"""How a group of units was tested, and samples that such a test could have given."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from procap_pipeline.stats.base import Floats, Ints, Mask
from procap_pipeline.stats.life.data import Lifetimes
from procap_pipeline.stats.life.distributions import Model
from procap_pipeline.stats.life.resampling import Rounding, withdrawal_times

_LARGEST_LOG = 700.0
_LIVES_IN_A_BATCH = 200_000


@dataclass(frozen=True)
class Inspections:
    """When failures are found. An array other than `times` has an entry for each row of data."""

    times: Floats | None = None
    """All of them, where they are not regular."""
    step: Floats | float = 1.0
    origin: Floats | float = 0.0
    """Regular ones fall a whole number of steps from here."""
    first: Floats | float = -np.inf
    """A failure before it is left-censored."""
    watched: Mask | bool = False
    """Whether a later failure's time is seen exactly."""

    def bracket(self, lives: Floats, rows: Ints) -> tuple[Floats, Floats]:
        step, origin, first, watched = (
            np.asarray(each)[rows] if np.ndim(each) else each
            for each in (self.step, self.origin, self.first, self.watched)
        )
        if self.times is None:
            upper = origin + step * np.ceil((lives - origin) / step)
            lower = upper - step
        else:
            edges = np.concatenate([[-np.inf], self.times, [np.inf]])
            passed = np.searchsorted(self.times, lives)
            lower, upper = edges[passed], edges[passed + 1]
        lower, upper = np.where(watched, lives, lower), np.where(watched, lives, upper)
        early = lives <= first
        return np.where(early, -np.inf, lower), np.where(early, first, upper)


@dataclass(frozen=True)
class Design:
    units: Lifetimes
    """The group as it was observed, which gives the number of units and their stresses."""
    stops: Literal["end", "last_failure", "withdrawals", "one_look"] = "end"
    """Survivors leave at `end`, at the group's last failure, as its suspensions did, or at the
    only time that each was looked at."""
    end: float = np.inf
    """No unit runs beyond it."""
    inspections: Inspections | None = None
    rounding: Rounding | None = None

    def drawn(self, model: Model) -> Floats:
        """How many of each row's units need a life of their own.

        Of a crowd of survivors only the shortest lives can end in the test, so field data costs
        no more than its failures. More than this many fail in under one sample in 10^8.
        """
        units = self.units
        if self.stops == "last_failure":
            return np.minimum(units.counts, units.failures)
        shift = 0 if units.stress is None else model.slope * units.stress
        stop = np.full_like(units.lower, self.end) if self.stops == "end" else units.times
        with np.errstate(all="ignore"):
            z = model.z(stop) - shift / model.sigma
            expected = units.counts * np.exp(model.distribution.family.log_cdf(z))
        enough = np.ceil(expected + 6 * np.sqrt(expected) + 8)
        return np.where(units.suspended, np.minimum(units.counts, enough), units.counts)

    def signature(self, model: Model) -> Hashable:
        """Equal for groups whose samples, measured from their own location, are alike."""
        units, inspections = self.units, self.inspections
        times, *rest = vars(inspections or Inspections()).values()
        by_row = units.stress is not None or any(np.ndim(each) for each in rest)
        if by_row or self.stops in ("withdrawals", "one_look"):
            return id(self)
        anchored = (
            inspections or self.end < np.inf or (self.rounding and model.distribution.logarithmic)
        )
        return (
            (units.units, self.stops == "last_failure" and units.failures, self.end),
            (bool(inspections), None if times is None else times.tobytes(), *rest),
            (float(model.mu) if anchored else None, float(model.sigma)),
        )

    @np.errstate(over="ignore", invalid="ignore")
    def sample(self, model: Model, count: int, rng: np.random.Generator) -> Lifetimes:
        """`count` samples, in time and not on the family's scale."""
        rows, units, lives = self._lives(model, count, rng)
        stops = self._stops(units, lives, rng)
        failed, seen = lives <= stops, lives
        if self.rounding:
            seen = self.rounding(lives, model.distribution)
            if self.stops == "last_failure":
                stops = self.rounding(stops, model.distribution)
        lower = upper = seen
        if self.inspections:
            lower, upper = self.inspections.bracket(lives, rows)
            # A unit is looked at as it leaves, even between inspections.
            exact, upper = lower == upper, np.minimum(upper, stops)
            lower, upper = np.where(exact, seen, lower), np.where(exact, seen, upper)
        return replace(
            units, lower=np.where(failed, lower, stops), upper=np.where(failed, upper, np.inf)
        )

    def _lives(
        self, model: Model, count: int, rng: np.random.Generator
    ) -> tuple[Ints, Lifetimes, Floats]:
        """A column for each life drawn, then one for the rest of each crowd, which survives."""
        sizes, drawn = self.units.counts, self.drawn(model).astype(np.intp)
        crowds = np.flatnonzero(drawn < sizes)
        rows = np.concatenate([np.repeat(np.arange(drawn.size), drawn), crowds])
        counts = np.concatenate([np.ones(drawn.sum()), (sizes - drawn)[crowds]])
        units = replace(self.units.take(rows), counts=counts)

        shares = rng.uniform(1e-16, 1, (count, rows.size))
        for row, end in zip(crowds, np.cumsum(drawn)[crowds], strict=True):
            # The smallest of many uniform draws, from their exponential spacings (Rényi, 1953).
            own = shares[:, end - drawn[row] : end]
            spacings = np.log(own) / (sizes[row] - np.arange(drawn[row]))
            own[:] = -np.expm1(np.cumsum(spacings, axis=1))
        y = model.scaled_quantile(shares)
        y = y if units.stress is None else y + model.slope * units.stress
        if model.distribution.logarithmic:
            y = y.clip(-_LARGEST_LOG, _LARGEST_LOG)
        lives = model.distribution.to_time(y)
        lives[:, drawn.sum() :] = np.inf
        return rows, units, lives

    def _stops(self, units: Lifetimes, lives: Floats, rng: np.random.Generator) -> Floats:
        if self.stops == "last_failure":
            last = self.units.failures - 1
            return np.partition(lives, last, axis=1)[:, [last]]
        if self.stops == "withdrawals":
            return np.minimum(withdrawal_times(units, len(lives), rng), self.end)
        return units.times if self.stops == "one_look" else np.array(self.end)


def lives_in_a_sample(designs: Sequence[Design], models: Sequence[Model]) -> int:
    return int(sum(each.drawn(model).sum() for each, model in zip(designs, models, strict=True)))


def sample_groups(
    designs: Sequence[Design], models: Sequence[Model], count: int, rng: np.random.Generator
) -> Iterator[list[Lifetimes]]:
    """In batches, which bound the memory. Samples that plainly have no maximum are left out."""
    size = max(_LIVES_IN_A_BATCH // lives_in_a_sample(designs, models), 1)
    for done in range(0, count, size):
        groups = [
            design.sample(model, min(size, count - done), rng)
            for design, model in zip(designs, models, strict=True)
        ]
        hopeless = np.any(
            [g.suspended.all(axis=1) | np.isneginf(g.lower).all(axis=1) for g in groups], axis=0
        )
        if not hopeless.all():
            yield [group.samples(~hopeless) for group in groups]
