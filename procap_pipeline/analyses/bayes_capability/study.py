"""Compute everything that a Bayesian capability study rests on."""

from dataclasses import dataclass, replace

import numpy as np

from procap_pipeline.analyses.bayes_capability.fit import Assessment, assess_fit
from procap_pipeline.analyses.bayes_capability.readings import Readings, take_readings
from procap_pipeline.analyses.bayes_capability.spec import BayesSpec
from procap_pipeline.errors import InputError
from procap_pipeline.formatting import fixed
from procap_pipeline.sources.table import Table
from procap_pipeline.stats.base import Estimate, Floats, Ints
from procap_pipeline.stats.bayes import convergence, gibbs, grid
from procap_pipeline.stats.bayes.marginals import Credible, Marginal
from procap_pipeline.stats.bayes.posterior import Posterior, Weibulls, normal_scores, posterior_of
from procap_pipeline.stats.bayes.stepped import SteppedPosterior
from procap_pipeline.stats.indices import Tolerance
from procap_pipeline.stats.nelson import nelson_signals
from procap_pipeline.stats.stability import Evidence, evidence_of_instability
from procap_pipeline.stats.subgroups import form_subgroups

PARAMETERS = ("shape", "scale", "threshold")
_NEEDS = {"ppl": "limits.lower", "ppu": "limits.upper", "pp": "both limits"}


@dataclass(frozen=True)
class Study:
    spec: BayesSpec
    readings: Readings
    tolerance: Tolerance
    models: Weibulls
    """The grid's nodes, or the sampler's draws with a row for each chain."""
    weights: Floats
    quantities: dict[str, Floats]
    """Each parameter and index, for each of `models`."""
    marginals: dict[str, Marginal]
    summaries: dict[str, Credible]
    mixing: dict[str, convergence.Mixing]
    """Empty for the exact method."""
    sensitivity: dict[float, Estimate]
    """The judged index by the threshold's lower bound."""
    with_rounding: Estimate | None
    """The judged index, when each reading may be anywhere in its rounding step."""
    central: Weibulls
    fit: Assessment
    signals: dict[int, Ints]
    """By Nelson rule, as positions among the readings that are present."""
    evidence: list[Evidence]

    @property
    def index(self) -> Credible | None:
        return self.summaries.get(self.spec.judged)

    @property
    def label(self) -> str:
        return self.spec.judged.capitalize()

    @property
    def stable(self) -> bool:
        return not self.evidence and not (self.spec.stability == "strict" and self.signals)

    def probability_of(self, least: float) -> float | None:
        """That the judged index is at least this."""
        if self.index is None:
            return None
        return self.expected((self.quantities[self.spec.judged] >= least).astype(float))

    def expected(self, shares: Floats) -> float:
        return min(float(np.vdot(self.weights, shares)), 1.0)


def compute_study(spec: BayesSpec, table: Table) -> Study:
    readings = take_readings(spec, table)
    posterior = posterior_of(readings.ordered, readings.resolution, readings.lowest_threshold)
    tolerance = Tolerance(spec.limits.lower, spec.limits.upper)
    # Each has its own stream, so that the method does not change the fit test.
    for_sampler, for_test = np.random.default_rng(spec.seed).spawn(2)
    if spec.method == "gibbs":
        models = gibbs.sample(posterior, **dict(spec.gibbs), rng=for_sampler)
        weights = np.full_like(models.gap, 1 / models.gap.size)
    else:
        models, weights = grid.integrate(posterior)

    quantities = {name: getattr(models, name) for name in PARAMETERS} | models.indices(tolerance)
    if "ppk" in quantities and spec.judged not in quantities:
        raise InputError(
            f"acceptance.index is {spec.acceptance.index}, which needs {_NEEDS[spec.judged]}. "
            "Add that, or judge on ppk.",
            key=("acceptance", "index"),
        )
    mixing = _mixing(spec, quantities) if spec.method == "gibbs" else {}
    marginals = {name: Marginal.of(values, weights) for name, values in quantities.items()}
    summaries = {name: each.summary(spec.confidence) for name, each in marginals.items()}

    stepped = SteppedPosterior.of(posterior, readings.resolution) if readings.resolution else None
    sensitivity, with_rounding = {}, None
    if index := summaries.get(spec.judged):
        others = _other_bounds(posterior, marginals["threshold"], readings.ordered)
        for bound in others:
            other = replace(posterior, greatest_gap=posterior.origin - bound)
            sensitivity[bound] = _index_under(spec, other, tolerance)
        sensitivity[readings.lowest_threshold] = index
        with_rounding = _index_under(spec, stepped, tolerance) if stepped else None
    # A tail that rounding has shortened would make chance readings look like special causes.
    central = grid.central_model(stepped or posterior)
    signals, evidence = _stability(readings, central)
    headroom = spec.acceptance.headroom(index)
    return Study(
        spec=spec,
        readings=readings,
        tolerance=tolerance,
        models=models,
        weights=weights,
        quantities=quantities,
        marginals=marginals,
        summaries=summaries,
        mixing=mixing,
        sensitivity=dict(sorted(sensitivity.items(), reverse=True)),
        with_rounding=with_rounding,
        central=central,
        fit=assess_fit(
            readings.ordered, posterior, central, readings.resolution, headroom, for_test
        ),
        signals=signals,
        evidence=evidence,
    )


def _mixing(spec: BayesSpec, quantities: dict[str, Floats]) -> dict[str, convergence.Mixing]:
    names = [name for name in (*PARAMETERS, spec.judged) if name in quantities]
    found = {name: convergence.mixing(quantities[name]) for name in names}
    for name, mixing in found.items():
        if not mixing.converged:
            raise InputError(
                f"The chains did not converge: for the {name}, R-hat is "
                f"{fixed(mixing.r_hat, 3, [convergence.MOST_R_HAT]) if mixing.r_hat < 99 else 99}"
                f" (at most {convergence.MOST_R_HAT} will do) and the effective size is "
                f"{int(mixing.effective_size)} (at least {convergence.LEAST_EFFECTIVE_SIZE}). "
                "Raise gibbs.draws and gibbs.warmup, or use method: exact.",
                key=("method",),
            )
    return found


def _other_bounds(posterior: Posterior, threshold: Marginal, ordered: Floats) -> list[float]:
    """One as near to the readings as they leave plausible, and two far beyond the one in use."""
    span, in_use = float(np.ptp(ordered)), posterior.greatest_gap
    near = max(span / 2, posterior.origin - float(threshold.quantiles(np.array(0.75))))
    gaps = [near] * (2 * posterior.least_gap < near < 0.8 * in_use)
    return [posterior.origin - gap for gap in (*gaps, *max(in_use, span) * np.array([10, 1000]))]


def _index_under(spec: BayesSpec, posterior: Posterior, tolerance: Tolerance) -> Estimate:
    models, weights = grid.integrate(posterior, thresholds=89)
    return Marginal.of(models.indices(tolerance)[spec.judged], weights).summary(spec.confidence)


def _stability(readings: Readings, model: Weibulls) -> tuple[dict[int, Ints], list[Evidence]]:
    """On the model's normal scores, so that a long tail is not taken for a special cause."""
    scores = normal_scores(model, readings.values, readings.resolution)
    around_median = model.quantile(0.5) + np.array([-0.5, 0.5]) * readings.resolution
    step = float(np.ptp(normal_scores(model, around_median, readings.resolution)))
    signals = {rule: at for rule, at in nelson_signals(scores[readings.present]).items() if at.size}
    return signals, evidence_of_instability(form_subgroups(scores, readings.grouped.ids), step)
