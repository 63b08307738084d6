"""The figures of a life capability study, under the keys of its stored result."""

import math

import numpy as np

from procap_pipeline.analyses.life_capability.lifetimes import Measured
from procap_pipeline.analyses.life_capability.spec import LifeCapabilitySpec
from procap_pipeline.stats.base import EstimationError
from procap_pipeline.stats.life import plotting
from procap_pipeline.stats.life.log_indices import LogIndices, Plan, sample_size
from procap_pipeline.stats.life.nonparametric import kaplan_meier, turnbull
from procap_pipeline.stats.thinning import thin_ranks


def cpk_of(spec: LifeCapabilitySpec, indices: LogIndices) -> float | None:
    if spec.quantity == "lifetime" and indices.cpl is not None:
        return indices.cpl
    return min((side for side in (indices.cpl, indices.cpu) if side is not None), default=None)


def plan_values(spec: LifeCapabilitySpec, plan: Plan) -> dict[str, object]:
    return _plan(spec, plan) | _settings(spec) | {"source": "requirement"}


def measured_values(measured: Measured, plan: Plan | None) -> dict[str, object]:
    spec, data, model = measured.spec, measured.units.data, measured.fit.model()
    return {
        "source": "lifetimes",
        "n": data.units,
        "failures": data.failures,
        "suspensions": data.units - data.failures,
        "n_missing": measured.units.missing.size,
        "n_excluded": measured.table.excluded.sum(),
        "sample_size": sample_size(spec.requirement.reliability) if spec.requirement else None,
        **_model(spec, float(model.mu), float(model.sigma)),
        **_indices(spec, measured.published),
        **{key: measured.indices.get(key) for key in ("ppl", "ppu", "ppk")},
        "ppm_expected": measured.ppm.total,
        "ppm": measured.ppm,
        "reliability": measured.requirement.figure if measured.requirement else None,
        "log_likelihood": measured.fit.log_likelihood,
        "fit_tests": measured.tests,
        "intervals": "conditional" if measured.conditional else "likelihood",
        "plan": _plan(spec, plan) if plan else None,
        "limits": dict(spec.limits),
        "acceptance": spec.acceptance.stored(spec.judged),
        "confidence": spec.confidence,
        **_settings(spec),
    }


def measured_points(measured: Measured) -> dict[str, object]:
    """What the probability plot needs."""
    data = measured.units.data
    if data.has_intervals or data.failures > plotting.MOST_POINTS:
        try:
            steps = turnbull(data) if data.has_intervals else kaplan_meier(data)
            inside = (steps.reliability > 0) & (steps.reliability < 1)
            times, shares = steps.time[inside], 1 - steps.reliability[inside]
        except EstimationError:
            times = shares = np.empty(0)
    else:
        points = plotting.paper_points(data, "benard")
        times, shares = points.times, points.shares
    shown, suspensions = thin_ranks(times.size), data.lower[data.suspended & (data.lower > 1e-300)]
    return {
        "times": times[shown],
        "shares": shares[shown],
        "suspensions": suspensions[thin_ranks(suspensions.size, 200)],
    }


def _plan(spec: LifeCapabilitySpec, plan: Plan) -> dict[str, object]:
    assert spec.log_scale
    return {
        "sample_size": plan.sample_size,
        **_model(spec, plan.mu, spec.log_scale),
        "y_mean": plan.scores.mean(),
        "y_sigma": plan.scores.std(ddof=1),
        **_indices(spec, plan.indices),
        "earlier_version": _indices(spec, plan.population),
        "expected_lifetimes": [
            {
                "rank": plan.ranks[at],
                "share": plan.shares[at],
                "y": plan.scores[at],
                "time": math.exp(plan.log_times[at]),
            }
            for at in thin_ranks(plan.ranks.size)
        ],
    }


def _model(spec: LifeCapabilitySpec, mu: float, sigma: float) -> dict[str, object]:
    scale = math.exp(min(mu, 700))
    weibull = {"shape": 1 / sigma, "scale": scale}
    parameters = weibull if spec.distribution == "weibull" else {"mu": mu, "sigma": sigma}
    return {"scale": scale, "parameters": parameters}


def _indices(spec: LifeCapabilitySpec, indices: LogIndices) -> dict[str, object]:
    return vars(indices) | {"cpk": cpk_of(spec, indices)}


def _settings(spec: LifeCapabilitySpec) -> dict[str, object]:
    return {
        "distribution": spec.distribution,
        "quantity": spec.quantity,
        "requirement": dict(spec.requirement) if spec.requirement else None,
    }
