"""What limits an attribute capability study's conclusion, in plain words."""

import math
from collections.abc import Iterator

from procap_pipeline.analyses.attribute_capability.study import Study
from procap_pipeline.analyses.control import cause_in_words, chance_signals, unstable
from procap_pipeline.formatting import count_of, fixed, p_clause, percent
from procap_pipeline.results.outcome import Finding
from procap_pipeline.stats.count_stability import LEAST_EXPECTED
from procap_pipeline.stats.stability import Cause

_CAUSES: dict[Cause, str] = {
    "outlying_reading": "{place} is far from the rest",
    "outlying_subgroup": "{place} is far from the rest",
    "drift": "its rate drifts over time",
    "shift": "its rate shifts at about {place}",
    "excursion": "its rate departs for a time from about {place}",
    "wandering": "its rate moves more than chance explains",
    "spread_change": "its scatter changes at about {place}",
    "left_baseline": "its rate differs from the baseline's",
    "above_baseline": "it strays further after the baseline than within it",
    "off_center": "its rate differs from the frozen centre line",
}
_ENOUGH_SAMPLES = 25
_DISPERSION_RISK = 0.01


def study_findings(study: Study) -> list[Finding]:
    checks = (_stability, _dispersion, _evidence, _samples)
    return [finding for check in checks for finding in check(study)]


def _stability(study: Study) -> Iterator[Finding]:
    control, samples = study.control, study.samples
    signals = count_of(control.signal_count, "signal")
    if control.stable is False:
        cause = f"strict stability allows no signal, and the chart has {signals}"
        if control.evidence:
            # A cause with a place says where to look.
            found = min(control.evidence, key=lambda each: each.cause == "wandering")
            cause = cause_in_words(found, samples.describe, _CAUSES)
        yield unstable(cause, "The rate does not predict future parts.")
    elif control.signals:
        yield chance_signals(control.signal_count)
    if control.small_counts and study.rate.estimate and control.stable is not None:
        rarer = "sound units" if study.spec.binomial and control.rate > 0.5 else study.spec.kind
        yield Finding(
            "small_counts",
            "info",
            f"A sample expects under {LEAST_EXPECTED} {rarer}, so three-sigma limits signal by "
            "chance more often than usual.",
            "Take larger samples, or merge neighbours.",
        )


def _dispersion(study: Study) -> Iterator[Finding]:
    scatter, control = study.dispersion, study.control
    model = "binomial" if study.spec.binomial else "Poisson"
    if study.spec.control_chart.laney:
        if control.sigma_z is None:
            message = "Laney's sigma needs neighbouring samples that differ. The limits are plain."
            yield Finding("laney_not_applied", "info", message)
        return
    if scatter is None:
        return
    times = f"{fixed(scatter.ratio, 2)} times the {model} variance"
    if scatter.p < _DISPERSION_RISK:
        yield Finding(
            "overdispersion",
            "warning",
            f"The samples have {times} ({p_clause(scatter.p)}), so the rate's interval is too "
            "narrow.",
            "If the rate normally varies between samples, set control_chart: {laney: true}.",
        )
    elif scatter.p > 1 - _DISPERSION_RISK:
        yield Finding(
            "underdispersion",
            "info",
            f"The samples have only {times}, so the limits are too wide to show a change.",
            "Check how the counts are recorded, or set control_chart: {laney: true}.",
        )


def _evidence(study: Study) -> Iterator[Finding]:
    spec, rate, unit = study.spec, study.rate, study.unit
    if not rate.estimate:
        message = (
            f"No {spec.kind} were found. That shows only that the rate is at most "
            f"{unit.number(rate.bound, spec.maximum)} {unit.name}, with "
            f"{percent(spec.confidence)} confidence."
        )
        yield Finding("no_defects", "info", message)
    if spec.maximum is None:
        message = "No maximum is given, so there is no verdict."
        yield Finding("no_limits", "warning", message, "Add max_rate or max_ppm.")
    elif rate.estimate <= spec.maximum < (rate.bound or 0):
        per_unit = -math.log1p(-spec.maximum) if spec.binomial else spec.maximum
        least = -math.log1p(-spec.confidence) / per_unit
        action = "Inspect more units."
        if study.samples.data.size < least < 1e15:
            action = f"Even with none found, that takes {count_of(math.ceil(least), 'unit')}."
        message = "The estimate is within the maximum, but the sample is too small to prove it."
        yield Finding("not_proven", "warning", message, action)


def _samples(study: Study) -> Iterator[Finding]:
    samples = study.samples
    if (count := int(samples.used.sum())) < _ENOUGH_SAMPLES:
        message = f"The study has {count_of(count, 'sample')}, and stability calls for 25."
        yield Finding("few_samples", "warning", message, "Sample over a longer run.")
    if samples.missing.size:
        where = samples.table.name_rows(samples.missing)
        message = f"Left out for having no count, or nothing inspected: {where}."
        yield Finding("missing_samples", "warning", message, "If a blank means none, write 0.")
    if restored := samples.rows.size - count:
        rate = f"{study.unit.number(samples.charted.rate, study.spec.maximum)} {study.unit.name}"
        message = f"With the {count_of(restored, 'excluded sample')}, the rate would be {rate}."
        yield Finding("effect_of_exclusions", "info", message)
