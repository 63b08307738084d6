"""What limits a capability study's conclusion, in plain words."""

from collections.abc import Iterator

from procap_pipeline.analyses.capability import data_findings
from procap_pipeline.analyses.capability.fit import SIGNIFICANCE
from procap_pipeline.analyses.capability.model_findings import model_findings
from procap_pipeline.analyses.capability.study import Study
from procap_pipeline.errors import some_of
from procap_pipeline.formatting import as_given, count_of, fixed, p_clause
from procap_pipeline.results.outcome import Finding
from procap_pipeline.stats.indices import count_outside
from procap_pipeline.stats.stability import Cause, Evidence

_CAUSES: dict[Cause, str] = {
    "outlying_reading": "{place} has a value far from the rest",
    "outlying_subgroup": "the mean of {place} is far from the rest",
    "outlying_spread": "{place} varies far more than the rest",
    "drift": "its level drifts over time",
    "shift": "its level shifts at about {place}",
    "excursion": "its level departs for a time from about {place}",
    "wandering": "its level moves more than the short-term variation explains",
    "spread_change": "its spread changes at about {place}",
    "too_regular": "its points alternate or hug the centre line, as when two streams are mixed",
    "left_baseline": "its level differs from the baseline's",
    "above_baseline": "it strays further after the baseline than within it",
    "off_center": "its level differs from the frozen centre line",
    "above_sigma": "it varies more than the frozen sigma allows",
    "beyond_frozen_limits": "{place} is far beyond the frozen limits",
}


def study_findings(study: Study) -> list[Finding]:
    checks = (
        _stability,
        _frozen_limits,
        _fit,
        model_findings,
        _conformance,
        _shortfall,
        data_findings.sample_size,
        data_findings.resolution,
        _limits,
        data_findings.layout,
        data_findings.gaps,
    )
    return [finding for check in checks for finding in check(study)]


def _stability(study: Study) -> Iterator[Finding]:
    control, readings = study.control, study.readings
    signals = count_of(control.signal_count, "signal")

    def describe(evidence: Evidence) -> str:
        place = "" if evidence.position is None else readings.describe(evidence.position)
        return f"{_CAUSES[evidence.cause].format(place=place)} ({p_clause(evidence.p)})"

    if not control.stable:
        if control.evidence:
            cause = describe(control.evidence[0])
        else:
            first = min(int(signal.positions[0]) for signal in control.signals)
            cause = f"strict stability allows no signal, and the charts have {signals} "
            cause += f"from {readings.describe(first)} on"
        yield Finding(
            "unstable",
            "critical",
            f"The process is not stable: {cause}. The indices do not predict future parts.",
            "Find and remove the special cause, then repeat the study.",
        )
    elif control.signals:
        yield Finding(
            "chance_signals",
            "info",
            f"The control charts have {signals}, but tests that allow for chance find no "
            "special cause.",
            "Check the process log at the marked points.",
        )


def _frozen_limits(study: Study) -> Iterator[Finding]:
    if not study.model and (ratio := study.control.sigma / study.within.value) >= 2:
        message = f"The frozen sigma is {fixed(ratio, 1)} times the within sigma."
        yield Finding("limits_too_wide", "warning", message, "Check it, or set new control limits.")


def _fit(study: Study) -> Iterator[Finding]:
    fit, sample = study.fit, study.sample
    usual, rounded = fit.tests.anderson_darling, fit.tests.anderson_darling_rounded
    if usual is None or rounded is None:
        return
    test = f"Anderson-Darling {p_clause(rounded.p)}"
    if p_clause(rounded.p) != p_clause(usual.p):
        test += ", allowing for rounding"
    name = f"the {study.model.title} model" if study.model else "the normal"
    if fit.rejected and study.model:
        yield Finding(
            "model_rejected",
            "critical",
            f"The readings do not fit {name} ({test}). The indices and expected ppm may mislead.",
            "Look for outliers or mixed streams, or compare models with distribution: auto.",
        )
    elif fit.rejected:
        skewness = sample.skewness or 0.0
        shape = f" They are skewed to the {'right' if skewness > 0 else 'left'}." * (
            abs(skewness) > 0.5
        )
        action = "Look for outliers, mixed streams or sorted parts."
        if study.spec.distribution == "normal":
            action += " If the shape is natural, try distribution: auto."
        elif study.candidates:
            shape += " No other model fits them either."
        else:
            shape = " One far reading is the cause, so no other model was tried."
        yield Finding(
            "not_normal",
            "critical",
            f"The readings do not fit a normal distribution ({test}).{shape} "
            "The indices and expected ppm may mislead.",
            action,
        )
    elif fit.significant:
        yield Finding(
            "slight_misfit" if study.model else "slight_non_normality",
            "info",
            f"This large sample shows a departure from {name} ({test}), but it would move "
            f"the indices by only about {max(fit.departure, 0.01) * 100:.0f} %.",
        )
    elif usual.p < SIGNIFICANCE:
        yield Finding(
            "rounding_explains_fit",
            "info",
            f"The usual Anderson-Darling test rejects {name} ({p_clause(usual.p)}) only because "
            f"readings are rounded to {data_findings.printed_step(study)}. "
            f"Allowing for that, {p_clause(rounded.p)}.",
        )


def _conformance(study: Study) -> Iterator[Finding]:
    below, above = count_outside(study.ordered, study.tolerance)
    sides = [f"{below:,} below the lower limit"] if below else []
    sides += [f"{above:,} above the upper limit"] if above else []
    if sides:
        action = "Contain the lot and sort it."
        if (below or 0) + (above or 0) == study.sample.n:
            action = "Check that limits and readings have the same unit and origin."
        message = f"Out of specification: {some_of(sides)}, of {study.sample.n:,} readings."
        yield Finding("out_of_specification", "warning", message, action)


def _shortfall(study: Study) -> Iterator[Finding]:
    """Whether more readings, a better setting or less variation would reach the requirement."""
    acceptance, index = study.spec.acceptance, study.judged_index
    if index is None or acceptance.verdict(index) == "pass":
        return
    required = as_given(acceptance.pass_at, 2)
    key = "cp" if acceptance.index in ("cp", "cpl", "cpu", "cpk") else "pp"
    potential = study.indices[key]
    if index.estimate >= acceptance.pass_at:
        message = f"The estimate meets {required}, but the sample is too small to prove it."
        yield Finding("not_proven", "info", message, "Measure more parts.")
    elif potential is None:
        message = f"The process runs too near its limit, for its spread, to reach {required}."
        yield Finding("near_limit", "info", message, "Move the mean away, or reduce the variation.")
    else:
        centred = f"{study.labels[key]} {fixed(potential.estimate, 2, acceptance.thresholds)}"
        if potential.estimate >= acceptance.pass_at:
            message = f"The spread is small enough ({centred}), but the mean is off centre."
            yield Finding("off_center", "info", message, "Adjust the process setting.")
        else:
            message = f"Even if centred, the process would not reach {required} ({centred})."
            yield Finding("spread_too_wide", "info", message, "Reduce the variation.")


def _limits(study: Study) -> Iterator[Finding]:
    lower, upper = study.indices["ppl"], study.indices["ppu"]
    if not study.has_limits:
        message = "No specification limit is given, so there are no indices and no verdict."
        yield Finding("no_limits", "warning", message, "Add limits.lower, limits.upper or both.")
    elif (
        study.tolerance.lower == 0 <= study.sample.minimum
        and lower
        and upper
        and lower.estimate < min(upper.estimate, study.spec.acceptance.pass_at)
    ):
        from_data = study.spec.columns.lower_limit or study.spec.columns.minus_tolerance
        remedy = "data.zero_is_boundary: true" if from_data else "lower_boundary: 0 instead"
        alone = fixed(upper.estimate, 2, study.spec.acceptance.thresholds)
        yield Finding(
            "zero_as_limit",
            "warning",
            f"The lower limit of 0 sets the index. The upper side alone gives {alone}.",
            f"If no part can be below 0, as with flatness, set {remedy}.",
        )
