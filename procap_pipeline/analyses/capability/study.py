"""Compute everything that a capability study rests on."""

from dataclasses import dataclass

import numpy as np

from procap_pipeline.analyses.capability.control import Control, assess_control
from procap_pipeline.analyses.capability.conventions import default_estimator, index_labels
from procap_pipeline.analyses.capability.fit import Fit, assess_fit
from procap_pipeline.analyses.capability.readings import Readings, take_readings
from procap_pipeline.analyses.capability.spec import CapabilitySpec
from procap_pipeline.errors import InputError
from procap_pipeline.formatting import as_given
from procap_pipeline.sources.table import Table
from procap_pipeline.stats.base import Estimate, Floats, Sigma
from procap_pipeline.stats.indices import (
    Tolerance,
    capability_ratio,
    centring,
    normal_indices,
    taguchi_index,
)
from procap_pipeline.stats.resolution import could_be_rounded_to, infer_resolution
from procap_pipeline.stats.summary import Summary, summarise
from procap_pipeline.stats.within import Estimator, within_sigma

_NEEDS = {"pl": "limits.lower", "pu": "limits.upper", "pm": "both limits and limits.target"}


@dataclass(frozen=True)
class Study:
    spec: CapabilitySpec
    tolerance: Tolerance
    readings: Readings
    ordered: Floats
    sample: Summary
    resolution: float
    estimator: Estimator
    within: Sigma
    indices: dict[str, Estimate | None]
    control: Control
    fit: Fit

    @property
    def labels(self) -> dict[str, str]:
        machine = self.spec.study == "machine"
        return index_labels(self.spec.convention, machine=machine, stable=self.control.stable)

    @property
    def judged_index(self) -> Estimate | None:
        """None if there are no limits to judge against."""
        return self.indices[self.spec.acceptance.index]

    @property
    def judged_label(self) -> str:
        return self.labels[self.spec.acceptance.index]


def compute_study(spec: CapabilitySpec, table: Table) -> Study:
    readings = take_readings(spec, table)
    ordered = np.sort(readings.values[~np.isnan(readings.values)])
    sample = summarise(ordered)
    resolution = _resolution(spec, ordered)
    estimator = _estimator(spec, readings)
    within = within_sigma(readings.groups, estimator)
    tolerance = Tolerance(spec.limits.lower, spec.limits.upper, spec.limits.target)
    indices = _indices(spec, sample, within, tolerance)

    key, headroom = spec.acceptance.index, None
    if index := indices[key]:
        if spec.acceptance.verdict(index) == "pass":
            headroom = spec.acceptance.judged(index) / spec.acceptance.pass_at - 1
    elif indices["ppk"]:
        raise InputError(
            f"acceptance.index is {key}, which needs {_NEEDS.get(key[1:], 'both limits')}. "
            "Add that, or judge on ppk.",
            key=("acceptance", "index"),
        )
    return Study(
        spec=spec,
        tolerance=tolerance,
        readings=readings,
        ordered=ordered,
        sample=sample,
        resolution=resolution,
        estimator=estimator,
        within=within,
        indices=indices,
        control=assess_control(spec, table, readings, estimator, resolution),
        fit=assess_fit(ordered, sample, resolution, headroom),
    )


def _resolution(spec: CapabilitySpec, ordered: Floats) -> float:
    if spec.resolution is None:
        return infer_resolution(ordered)
    # Too coarse a step would excuse every outlier and any shape.
    if spec.resolution and not could_be_rounded_to(ordered, spec.resolution):
        raise InputError(
            f"resolution is {as_given(spec.resolution)}, but the readings move in finer steps. "
            "Check its unit, or remove it.",
            key=("resolution",),
        )
    return spec.resolution


def _estimator(spec: CapabilitySpec, readings: Readings) -> Estimator:
    kind, individuals = spec.control_chart.kind, readings.groups.are_individuals
    if individuals and (spec.within not in (None, "moving_range") or kind not in (None, "i_mr")):
        key = ("within",) if spec.within else ("control_chart", "kind")
        raise InputError(
            f"{'.'.join(key)}: {spec.within or kind} needs subgroups of two or more readings, and "
            "there are none. Set columns.subgroup or subgroup_size.",
            key=key,
        )
    if spec.within:
        return spec.within
    if spec.convention == "aiag" and kind in ("xbar_r", "xbar_s"):
        return "rbar" if kind == "xbar_r" else "sbar"
    return default_estimator(spec.convention, readings.groups)


def _indices(
    spec: CapabilitySpec, sample: Summary, within: Sigma, tolerance: Tolerance
) -> dict[str, Estimate | None]:
    indices: dict[str, Estimate | None] = {}
    for prefix, sigma in (("cp", within), ("pp", sample.sigma)):
        family = normal_indices(sample, sigma, tolerance, spec.confidence, spec.sigma_width)
        indices |= {
            prefix: family.potential,
            f"{prefix}l": family.lower_side,
            f"{prefix}u": family.upper_side,
            f"{prefix}k": family.worst_side,
        }
    indices["cr"] = capability_ratio(indices["cp"])
    indices["k"] = centring(sample, tolerance, spec.confidence)
    indices["cpm"] = taguchi_index(sample, tolerance, spec.confidence, spec.sigma_width)
    if spec.study == "machine":
        indices |= {"cm": indices["pp"], "cmk": indices["ppk"]}
    return indices
