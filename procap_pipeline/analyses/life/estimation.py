"""Fit one distribution by the spec's method, and read figures with their limits off it."""

import contextlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from procap_pipeline.analyses.life.spec import LifeSpec
from procap_pipeline.stats.base import Estimate, EstimationError, Floats
from procap_pipeline.stats.life import estimators, plotting, quantities
from procap_pipeline.stats.life.data import Lifetimes
from procap_pipeline.stats.life.distributions import (
    CATALOGUE,
    CompetingModes,
    Distribution,
    LifeModel,
    Model,
)
from procap_pipeline.stats.life.fitting import (
    Fit,
    JointFit,
    NoInteriorMaximumError,
    fit_distribution,
)
from procap_pipeline.stats.life.intervals import Inference, LikelihoodRatio, Wald, Weibayes

# With this many failures the two kinds of limit agree, and Wald's are far quicker.
_FAILURES_FOR_WALD = 20_000


@dataclass(frozen=True)
class Fitted:
    name: str
    spec: LifeSpec
    data: Lifetimes
    model: LifeModel
    """By the spec's method."""
    fit: Fit | JointFit | None
    """By maximum likelihood, which the limits rest on. None if nothing failed."""
    parts: dict[str, "Fitted"]
    """Each failure mode's own, if there are several."""

    @property
    def distribution(self) -> Distribution:
        return self.model.distribution

    @property
    def intervals(self) -> str:
        spec = self.spec
        exact_applies = (
            not (self.parts or self.data.has_intervals or self.distribution.third)
            and self.data.stress is None
        )
        if self.fit is None or (spec.fixed.shape and exact_applies and spec.intervals is None):
            return "chi_square"
        if spec.intervals:
            return spec.intervals
        large = (
            self.data.failures > _FAILURES_FOR_WALD and self.data.lower.size > _FAILURES_FOR_WALD
        )
        return "wald" if spec.convention == "minitab" or large else "likelihood"

    @property
    def log_likelihood(self) -> float | None:
        if self.fit is None:
            return None
        if self.spec.method == "ml":
            return self.fit.log_likelihood
        if isinstance(self.model, Model):
            return estimators.log_likelihood_of(self.model, self.data)
        return sum(part.log_likelihood or 0 for part in self.parts.values())

    @cached_property
    def inference(self) -> Inference:
        if self.fit is None or self.intervals == "chi_square":
            return Weibayes(self.distribution, self.data, self.spec.confidence)
        kind = Wald if self.intervals == "wald" else LikelihoodRatio
        return kind(self.fit, self.spec.confidence)

    def table(self, quantity: quantities.Quantity, arguments: Floats) -> Floats:
        """Rows of estimates, lower limits, upper limits and one-sided lower bounds."""
        if not arguments.size:
            return np.empty((4, 0))
        rows = self.inference.estimates(quantity, arguments)
        with np.errstate(all="ignore"):
            rows[0] = quantity.natural(quantity.working(self.model, arguments))
        # The limits are the likelihood's, and another method's estimate can lie outside them.
        rows[[1, 3]] = np.where(rows[[1, 3]] > rows[0], rows[0], rows[[1, 3]])
        rows[2] = np.where(rows[2] < rows[0], rows[0], rows[2])
        return rows

    def percentiles(self, percents: list[float]) -> list[Estimate]:
        return _estimates(
            self.table(quantities.percentile(self.distribution), np.array(percents, float) / 100)
        )

    def log_reliabilities(self, times: Floats) -> Floats:
        quantity = quantities.log_reliability(self.distribution, one_mode=not self.parts)
        rows = self.table(quantity, times)
        if self.distribution.logarithmic and self.distribution.third != "threshold":
            rows[:, times <= self.distribution.threshold] = 0
        return rows

    def reliabilities(self, times: list[float]) -> list[Estimate]:
        return _estimates(np.exp(self.log_reliabilities(np.array(times, float))))

    def mean_life(self) -> Estimate | None:
        (mean,) = _estimates(self.table(quantities.mean_life(self.distribution), np.zeros(1)))
        return None if np.isinf(mean.estimate) else mean

    @cached_property
    def parameters(self) -> dict[str, dict[str, float | None]]:
        if self.parts:
            return {}
        distribution, found = self.distribution, {}
        for name, quantity in quantities.parameters(
            distribution, with_stress=self.data.stress is not None
        ).items():
            estimate, lower, upper, _ = self.table(quantity, np.zeros(1))[:, 0].tolist()
            known = (
                distribution.third != name
                if name == "threshold"
                else name == "shape" and distribution.sigma
            )
            found[name] = {
                "estimate": estimate,
                "lower": None,
                "upper": None,
                "standard_error": None,
            }
            if not known:
                found[name] |= {"lower": lower, "upper": upper}
            if not known and self.fit:
                error = float(
                    Wald(self.fit, self.spec.confidence).standard_errors(quantity, np.zeros(1))[0]
                )
                found[name]["standard_error"] = error * (
                    estimate if quantity.natural is np.exp else 1
                )
        return found


def fit_life(name: str, spec: LifeSpec, data: Lifetimes, modes: dict[str, Lifetimes]) -> Fitted:
    if len(modes) > 1:
        return _fit_modes(name, spec, data, modes)
    distribution = _distribution(name, spec, data)
    if (
        not data.failures
        and distribution.is_weibull
        and distribution.sigma
        and data.stress is None
        and not distribution.third
    ):
        return Fitted(
            name, spec, data, Weibayes(distribution, data, spec.confidence).model, None, {}
        )
    try:
        fit = fit_distribution(distribution, data)
    except NoInteriorMaximumError as error:
        raise EstimationError(f"{error} {_alternatives(distribution, spec, data)}") from None
    return Fitted(name, spec, data, _by_method(spec, fit, data), fit, {})


def _fit_modes(name: str, spec: LifeSpec, data: Lifetimes, modes: dict[str, Lifetimes]) -> Fitted:
    parts = {}
    for mode, own in modes.items():
        try:
            parts[mode] = fit_life(name, spec, own, {})
        except EstimationError as error:
            raise EstimationError(f'For mode "{mode}": {error} Or merge it with another.') from None
    model = CompetingModes([part.model for part in parts.values() if isinstance(part.model, Model)])
    joint = JointFit([part.fit for part in parts.values() if isinstance(part.fit, Fit)])
    return Fitted(name, spec, data, model, joint, parts)


def _distribution(name: str, spec: LifeSpec, data: Lifetimes) -> Distribution:
    distribution = CATALOGUE[name]
    if spec.fixed.shape:
        distribution = replace(distribution, sigma=1 / spec.fixed.shape)
    threshold, rule = spec.fixed.threshold, threshold_rule(name, spec)
    if rule == "lawless":
        threshold = plotting.lawless_threshold(data)
    elif rule == "best_r2":
        threshold = plotting.straightest_threshold(distribution, _points(spec, data))
    if threshold is None:
        return distribution
    third = None if distribution.third == "threshold" else distribution.third
    return replace(distribution, threshold=threshold, third=third)


def threshold_rule(name: str, spec: LifeSpec) -> str | None:
    if CATALOGUE[name].third != "threshold" or spec.fixed.threshold is not None:
        return None
    return spec.threshold or ("ml" if spec.method == "ml" else "best_r2")


def _by_method(spec: LifeSpec, fit: Fit, data: Lifetimes) -> Model:
    if spec.method == "midpoints":
        return fit_distribution(fit.distribution, estimators.at_midpoints(data)).model()
    if spec.method == "moments":
        return estimators.by_moments(fit.distribution, data)
    if spec.method == "gehan_siddiqui":
        return estimators.by_life_table(fit.distribution, data)
    if spec.method in ("rank_x", "rank_y", "hazard"):
        return plotting.fit_line(
            fit.distribution, _points(spec, data), on_time=spec.method == "rank_x"
        )
    return fit.model()


def positions_of(spec: LifeSpec) -> plotting.Positions:
    return "hazard" if spec.method == "hazard" else spec.positions


def _points(spec: LifeSpec, data: Lifetimes) -> plotting.PaperPoints:
    data = estimators.at_midpoints(data) if spec.method == "midpoints" else data
    if data.has_intervals:
        raise EstimationError("Ranks need exact failure times. Use method: ml or midpoints.")
    return plotting.paper_points(data, positions_of(spec))


def _alternatives(distribution: Distribution, spec: LifeSpec, data: Lifetimes) -> str:
    if distribution.third == "shape":
        return "Use weibull or lognormal."
    offers = []
    with contextlib.suppress(EstimationError):
        if data.stress is None:
            best = plotting.straightest_threshold(distribution, _points(spec, data))
            offers.append(f"threshold: best_r2 (which is {best:.6g})")
    with contextlib.suppress(EstimationError):
        offers.append(f"threshold: lawless (which is {plotting.lawless_threshold(data):.6g})")
    return f"Try {', '.join([*offers, 'a fixed.threshold'])}, or two parameters."


def _estimates(rows: Floats) -> list[Estimate]:
    return [Estimate(*column) for column in rows.T.tolist()]
