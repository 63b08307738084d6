"""The figures of a comparison, under the keys of its stored result."""

import math

import numpy as np

from procap_pipeline.analyses.life.values import stress_values
from procap_pipeline.analyses.life_anom.findings import sentence_for
from procap_pipeline.analyses.life_anom.study import Bounds, Group, Study
from procap_pipeline.analyses.life_anom.wording import LIMIT_TITLES, decimals, figure_name
from procap_pipeline.stats.life.distributions import CATALOGUE


def study_values(study: Study) -> dict[str, object]:
    spec, data, fit, test = study.spec, study.units.data, study.choice.fit, study.equal_scales
    return {
        "n": data.units,
        "failures": data.failures,
        "suspensions": data.units - data.failures,
        "compare": spec.compare,
        "percentile": spec.percentile if spec.compare == "percentile" else None,
        "figure": figure_name(study),
        "distribution": study.choice.name,
        "distribution_title": fit.distribution.title,
        "log_time": fit.distribution.logarithmic,
        "center": _reported(study, study.center),
        "center_in_units": study.in_units(study.center),
        "groups": [_group(study, group) for group in study.groups],
        "common_scale": fit.sigma[0, 0] if spec.compare == "location" else None,
        "log_likelihood": fit.log_likelihood[0],
        "equal_scales": {key: test and getattr(test, key) for key in ("statistic", "df", "p")}
        | {"simulated": study.simulated_scales},
        "decision_limits": study.kind,
        "decision_limits_title": LIMIT_TITLES[study.kind],
        "confidence": spec.confidence,
        "simulation": _simulation(study),
        "coverage": _coverage(study),
        "candidates": _candidates(study) if spec.distribution == "auto" else [],
        "stress": stress_values(study.units),
        "decimals": decimals(study),
    }


def _reported(study: Study, figure: float) -> float:
    return math.exp(figure) if study.spec.compare == "scale" else figure


def _group(study: Study, group: Group) -> dict[str, object]:
    model, bounds = group.model, group.bounds
    parameters = {"mu": model.mu, "sigma": model.sigma}
    if model.distribution.is_weibull:
        with np.errstate(over="ignore"):
            parameters |= {"shape": 1 / model.sigma, "scale": np.exp(model.mu)}
    if group.data.stress is not None:
        parameters["slope"] = model.slope
    return {
        "name": group.name,
        "n": group.data.units,
        "failures": group.data.failures,
        "estimate": _reported(study, group.figure),
        **_limits(study, group, bounds),
        "direction": group.side,
        "statement": sentence_for(study, group) if group.side else None,
        "near_limit": bounds.too_close_to_call(group.figure),
        "lower_limit_error": _error(study, bounds.lower, bounds.lower_error),
        "upper_limit_error": _error(study, bounds.upper, bounds.upper_error),
        "levels": [
            {"confidence": level} | _limits(study, group, each)
            for level, each in group.levels.items()
        ],
        "parameters": parameters,
        "design": study.plan.rules[group.name],
    }


def _limits(study: Study, group: Group, bounds: Bounds) -> dict[str, object]:
    figures = {"estimate": group.figure, "lower_limit": bounds.lower, "upper_limit": bounds.upper}
    return {
        "lower_limit": _reported(study, bounds.lower),
        "upper_limit": _reported(study, bounds.upper),
        "differs": bounds.side_of(group.figure) is not None,
        "in_units": {key: study.in_units(figure) for key, figure in figures.items()},
    }


def _error(study: Study, limit: float, error: float) -> float | None:
    if study.simulation is None:
        return None
    return error * math.exp(limit) if study.spec.compare == "scale" else error


def _simulation(study: Study) -> dict[str, object] | None:
    if study.simulation is None:
        return None
    return {
        "samples": study.spec.simulations,
        "no_maximum": study.spec.simulations - len(study.simulation),
        "from": "equal" if study.spec.from_equal_groups else "fit",
        "design": study.plan.statement,
        "seed": study.spec.seed,
    }


def _coverage(study: Study) -> dict[str, object] | None:
    if not study.coverage:
        return None
    held, studies = study.coverage.held, study.coverage.studies
    shares = {kind: count / studies if studies else math.nan for kind, count in held.items()}
    return {
        "studies": studies,
        "refused": study.spec.coverage_studies - studies,
        "limits": [
            {
                "kind": kind,
                "title": LIMIT_TITLES[kind],
                "coverage": share,
                "standard_error": math.sqrt(share * (1 - share) / max(studies, 1)),
            }
            for kind, share in shares.items()
        ],
    }


def _candidates(study: Study) -> list[dict[str, object]]:
    fits, failed = study.choice.fits, study.choice.failed
    return [
        {
            "distribution": name,
            "title": CATALOGUE[name].title,
            "log_likelihood": fits[name].log_likelihood[0] if name in fits else None,
            "error": failed.get(name),
        }
        for name in [*fits, *failed]
    ]
