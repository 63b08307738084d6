"""A tolerance interval's figures, as the result stores them."""

import math

from procap_pipeline.analyses.tolerance_interval.intervals import ModelInterval
from procap_pipeline.analyses.tolerance_interval.study import Study
from procap_pipeline.stats.frequencies import histogram
from procap_pipeline.stats.normality import plotting_positions
from procap_pipeline.stats.resolution import infer_resolution
from procap_pipeline.stats.thinning import thin_ranks

_NEITHER = dict.fromkeys(("lower", "upper"))


def study_values(study: Study) -> dict[str, object]:
    spec, by_model, by_rank, sample = study.spec, study.by_model, study.by_rank, study.sample
    factors = by_model.factors if by_model else {}
    distinct, outside = set(factors.values()), study.shares_outside
    return {
        "factor": distinct.pop() if len(distinct) == 1 else None,
        **_NEITHER | study.ends,
        "factors": _NEITHER | factors,
        "coverage": spec.coverage,
        "confidence": spec.confidence,
        "achieved_confidence": spec.confidence if by_model else by_rank.confidence,
        "sides": "both" if len(spec.ends) == 2 else spec.ends[0],
        "distribution": spec.distribution,
        "parameters": by_model and _parameters(by_model),
        "simulation": by_model and by_model.simulation,
        "fit_tests": {"anderson_darling": study.fit_test},
        "distribution_free": _NEITHER
        | by_rank.ends
        | {key: getattr(by_rank, key) for key in ("rank", "confidence", "sample_size")},
        "limits": {"lower": spec.limits.lower, "upper": spec.limits.upper},
        "share_in_specification": max(1 - sum(outside.values()), 0) if outside else None,
        **{key: getattr(sample, key) for key in ("n", "mean", "deviation", "minimum", "maximum")},
    }


def plot_data(study: Study) -> dict[str, object]:
    ranks, model = thin_ranks(study.sample.n), study.by_model and study.by_model.model
    return {
        "histogram": histogram(study.ordered, infer_resolution(study.ordered)),
        "ordered": study.ordered[ranks],
        "positions": plotting_positions(study.sample.n, 0.3, 0.4)[ranks],
        "model": model and {"mu": model.mu, "sigma": model.sigma},
    }


def _parameters(interval: ModelInterval) -> dict[str, float]:
    mu, sigma = float(interval.model.mu), float(interval.model.sigma)
    if interval.model.distribution.is_weibull:
        return {"shape": 1 / sigma, "scale": math.exp(mu), "threshold": 0.0}
    return {"mu": mu, "sigma": sigma}
