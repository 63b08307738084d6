"""A study's indices under their result keys, and the one that is judged."""

import math

from procap_pipeline.analyses.capability.model import Model
from procap_pipeline.analyses.capability.spec import CapabilitySpec
from procap_pipeline.analyses.readings import Readings
from procap_pipeline.errors import InputError
from procap_pipeline.stats.base import Estimate, Sigma
from procap_pipeline.stats.indices import (
    Indices,
    capability_ratio,
    centring,
    normal_indices,
    taguchi_index,
)
from procap_pipeline.stats.summary import Summary
from procap_pipeline.stats.within import Estimator

_NEEDS = {"pl": "limits.lower", "pu": "limits.upper", "pm": "both limits and limits.target"}


def indices_of_normal(
    spec: CapabilitySpec, sample: Summary, within: Sigma
) -> dict[str, Estimate | None]:
    tolerance, confidence, width = spec.tolerance, spec.confidence, spec.sigma_width
    short, long = (
        normal_indices(sample, sigma, tolerance, confidence, width)
        for sigma in (within, sample.sigma)
    )
    return _by_key(spec, short, long) | {
        "k": centring(sample, tolerance, confidence),
        "cpm": taguchi_index(sample, tolerance, confidence, width),
    }


def indices_of_model(
    spec: CapabilitySpec, model: Model, readings: Readings, estimator: Estimator
) -> dict[str, Estimate | None]:
    within = model.within(readings.values, readings.ids, estimator)
    return _by_key(spec, within, model.overall[0]) | {"k": None, "cpm": None}


def _by_key(spec: CapabilitySpec, within: Indices, overall: Indices) -> dict[str, Estimate | None]:
    indices = within.named("cp") | overall.named("pp")
    indices["cr"] = capability_ratio(finite_index(indices["cp"]))
    if spec.study == "machine":
        indices |= {"cm": indices["pp"], "cmk": indices["ppk"]}
    return indices


def index_to_judge(
    spec: CapabilitySpec, indices: dict[str, Estimate | None], model: Model | None
) -> Estimate | None:
    key = spec.acceptance.index
    if indices[key] is None and indices["ppk"]:
        need = f"{_NEEDS.get(key[1:], 'both limits')}. Add that, or judge on ppk"
        if model and key.startswith("cp") and (key == "cpm" or not indices["cpk"]):
            need = f"a sigma that the {model.title} model does not have. Judge on ppk"
        raise InputError(
            f"acceptance.index is {key}, which needs {need}.", key=("acceptance", "index")
        )
    return indices[key]


def finite_index(index: Estimate | None) -> Estimate | None:
    """A limit outside a model's range has an infinite z-score, which is no figure to print."""
    if index is None or math.isinf(index.estimate):
        return None
    ends = index.lower, index.upper, index.bound
    if math.inf not in ends and -math.inf not in ends:
        return index
    return Estimate(index.estimate, *(None if e is None or math.isinf(e) else e for e in ends))
