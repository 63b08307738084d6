"""Tests of a fitted life model, referred to a parametric bootstrap.

Tabled points do not allow for fitted parameters or censoring, and Hollander-Proschan referred to
the normal would almost never reject. So samples are drawn from the fit, rounded and censored as
the data was, and fitted again.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from procap_pipeline.stats.base import Floats, Mask
from procap_pipeline.stats.life.data import Lifetimes
from procap_pipeline.stats.life.distributions import Distribution, Model
from procap_pipeline.stats.life.families import SEV, LogGamma
from procap_pipeline.stats.life.fitting import first_failure_and_range, log_jacobian
from procap_pipeline.stats.life.likelihood import Likelihood
from procap_pipeline.stats.life.nonparametric import kaplan_meier
from procap_pipeline.stats.resolution import infer_resolution

FEWEST_FAILURES = 4
MOST_UNITS = 10_000


@dataclass(frozen=True)
class SimulatedTest:
    statistic: float
    p: float
    p_error: float
    """The standard error of p from the simulation."""
    simulations: int
    without_fit: int
    """Samples with no maximum. The data had one, so p is conditional on there being one."""


@dataclass(frozen=True)
class LifeFitTests:
    anderson_darling: SimulatedTest | None = None
    mann_scheuer_fertig: SimulatedTest | None = None
    hollander_proschan: SimulatedTest | None = None

    @property
    def deciding(self) -> str | None:
        """The name of the most powerful of those that apply."""
        return next((name for name, test in vars(self).items() if test), None)


def assess_life_fit(model: Model, data: Lifetimes, rng: np.random.Generator) -> LifeFitTests:
    """`model` is the maximum-likelihood fit, and `data` is collapsed."""
    if data.has_intervals or data.failures < FEWEST_FAILURES or data.units > MOST_UNITS:
        return LifeFitTests()
    distribution = model.distribution
    units = replace(
        data.take(np.repeat(np.arange(data.counts.size), data.counts.astype(int))),
        counts=np.ones(data.units),
    )
    simulations = 999 if data.units <= 500 and not distribution.third else 199
    samples = _simulate(model, units, simulations, rng)
    null_tails, fitted = _refit(distribution, samples)
    tails = _log_tails(model, units)

    def test(statistic: Floats, null: Floats, *, two_sided: bool = False) -> SimulatedTest | None:
        null = null[np.isfinite(null)]
        if null.size < 99 or np.isnan(statistic):
            return None
        tail = (1 + int((null >= statistic).sum())) / (null.size + 1)
        tail = (
            min(tail, (1 + int((null <= statistic).sum())) / (null.size + 1)) if two_sided else tail
        )
        error = math.sqrt(tail * (1 - tail) / null.size) * (1 + two_sided)
        return SimulatedTest(
            float(statistic),
            min(tail * (1 + two_sided), 1),
            error,
            simulations,
            simulations - null.size,
        )

    with np.errstate(all="ignore"):
        observed, null = (
            _hollander_proschan(tails[1], units.exact),
            _hollander_proschan(null_tails[1], samples.exact),
        )
        tests = LifeFitTests(hollander_proschan=test(observed, null[fitted], two_sided=True))
        if units.exact.all():
            tests = replace(
                tests, anderson_darling=test(_a_squared(tails), _a_squared(null_tails)[fitted])
            )
        if (
            distribution.family is SEV
            and not distribution.third
            and data.stress is None
            and _ends_on_a_failure(units)
        ):
            spacings = _expected_spacings(data.units, data.failures)
            observed, null = (
                _mann_scheuer_fertig(distribution.to_scale(each.upper), spacings)
                for each in (units, samples)
            )
            tests = replace(tests, mann_scheuer_fertig=test(observed, null))
    return tests


def _ends_on_a_failure(units: Lifetimes) -> bool:
    """Whether the data is complete, or censored at its last failure (type II)."""
    return bool((units.lower[units.suspended] == units.upper[units.exact].max()).all())


def _simulate(model: Model, units: Lifetimes, count: int, rng: np.random.Generator) -> Lifetimes:
    shift = 0 if units.stress is None else model.slope * units.stress
    shares = rng.uniform(1e-16, 1, (count, units.counts.size))
    times = model.distribution.to_time(model.scaled_quantile(shares) + shift)
    failures = np.sort(units.upper[units.exact])
    # Only ties show that the times were rounded coarsely enough to matter.
    if 1 < np.unique(failures).size < failures.size and (step := infer_resolution(failures)):
        rounded = failures[0] + step * np.rint((times - failures[0]) / step)
        times = np.where(
            np.isfinite(model.distribution.to_scale(rounded - step / 4)), rounded, rounded + step
        )

    if _ends_on_a_failure(units):
        failed = times.argsort(axis=1).argsort(axis=1) < failures.size
        stops = np.sort(times)[:, [failures.size - 1]]
    else:
        stops = _censoring_times(units, count, rng)
        failed = times <= stops
    return replace(
        units, lower=np.where(failed, times, stops), upper=np.where(failed, times, np.inf)
    )


def _censoring_times(units: Lifetimes, count: int, rng: np.random.Generator) -> Floats:
    """A suspension keeps its own. A failure draws a later one from the reversed Kaplan-Meier."""
    reverse = Lifetimes(units.lower, np.where(units.exact, np.inf, units.lower), units.counts)
    steps = kaplan_meier(reverse.collapsed())
    still_running = np.append(1, steps.reliability)[np.searchsorted(steps.time, units.lower)]
    draws = rng.random((count, units.counts.size)) * still_running
    later = np.append(steps.time, np.inf)[np.searchsorted(-steps.reliability, -draws)]
    return np.where(units.exact, later, units.lower)


def _refit(distribution: Distribution, samples: Lifetimes) -> tuple[Floats, Mask]:
    """Each sample's log tails under its own fit. A third parameter takes the best of a grid."""
    some_failed = samples.exact.any(axis=1)
    first, span = (
        np.where(some_failed, each, 1)[:, np.newaxis] for each in first_failure_and_range(samples)
    )
    trials = [(distribution, samples)]
    if distribution.third == "shape":
        trials = [
            (replace(distribution, family=LogGamma(q)), samples)
            for q in np.sinh(np.linspace(-2, 2, 15))
        ]
    elif distribution.third:
        trials = [
            (
                replace(distribution, threshold=0.0),
                replace(
                    samples,
                    lower=samples.lower - first + gap * span,
                    upper=samples.upper - first + gap * span,
                ),
            )
            for gap in np.geomspace(1e-3, 30, 15)
        ]
    best = np.full(len(samples.lower), -np.inf)
    tails = np.zeros((2, *samples.lower.shape))
    for trial, moved in trials:
        with np.errstate(all="ignore"):
            scaled = trial.scaled(moved)
            likelihood = Likelihood(trial.family, scaled, trial.sigma)
            maximum = likelihood.maximise()
            height = np.where(maximum.found, maximum.value + log_jacobian(trial, scaled), -np.inf)
            model = Model(trial, *likelihood.location_scale(maximum.theta[:, np.newaxis]))
        tails = np.where((height > best)[:, np.newaxis], _log_tails(model, moved), tails)
        best = np.fmax(best, height)
    return tails, np.isfinite(best)


def _log_tails(model: Model, units: Lifetimes) -> Floats:
    with np.errstate(all="ignore"):
        z = model.z(units.lower) - (
            0 if units.stress is None else model.slope * units.stress / model.sigma
        )
        return np.stack([model.distribution.family.log_cdf(z), model.distribution.family.log_sf(z)])


def _a_squared(tails: Floats) -> Floats:
    n = tails.shape[-1]
    return np.asarray(-n - np.sort(tails).sum(axis=0) @ np.arange(1.0, 2 * n, 2) / n)


def _hollander_proschan(log_sf: Floats, failed: Mask) -> Floats:
    """Their C* of 1979: the model's reliability averaged over the Kaplan-Meier jumps, less ½."""
    n = log_sf.shape[-1]
    order = np.lexsort([~failed, -log_sf])
    model, failed = (
        np.exp(np.take_along_axis(log_sf, order, -1)),
        np.take_along_axis(failed, order, -1),
    )
    at_risk = np.arange(n, 0.0, -1)
    surviving = np.cumprod(1 - failed / at_risk, axis=-1)
    # They put what survives the last time at that time, which swamps the statistic under heavy
    # censoring. Spread over the model's tail, it has half the reliability on average.
    mean = (
        np.vecdot(model, -np.diff(surviving, prepend=1)) + surviving[..., -1] * model[..., -1] / 2
    )
    variance = -np.diff(model**4, prepend=1) @ (n / at_risk) / 16
    return np.asarray((mean - 0.5) * np.sqrt(n / variance))


def _mann_scheuer_fertig(scaled_upper: Floats, expected: Floats) -> Floats:
    """The later half's share of the normalised spacings (Mann, Scheuer and Fertig, 1973)."""
    failures = expected.size + 1
    spacings = np.diff(np.sort(scaled_upper)[..., :failures]) / expected
    return np.asarray(spacings[..., failures // 2 :].sum(axis=-1) / spacings.sum(axis=-1))


def _expected_spacings(n: int, failures: int) -> Floats:
    """Between the first extreme-value order statistics of n.

    Spacing i is E[1 / X] / (n − i) for the next exponential order statistic X, and E[1 / X] is the
    integral of its Laplace transform.
    """
    step = 0.1
    s = np.exp(np.arange(-25, 35, step))
    remaining = n - np.arange(failures, dtype=float)[:, np.newaxis]
    transforms = np.cumprod(remaining / (remaining + s), axis=0)
    return np.asarray((transforms @ s * step / remaining[:, 0])[1:])
