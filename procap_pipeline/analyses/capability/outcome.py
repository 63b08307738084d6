"""A capability study's verdict, and the sentences that state it."""

from procap_pipeline.analyses.capability.conventions import CONVENTION_NAMES, ESTIMATOR_NAMES
from procap_pipeline.analyses.capability.findings import study_findings
from procap_pipeline.analyses.capability.plot_data import plot_data
from procap_pipeline.analyses.capability.spec import CapabilitySpec
from procap_pipeline.analyses.capability.study import Study, compute_study
from procap_pipeline.analyses.capability.values import study_values
from procap_pipeline.errors import some_of
from procap_pipeline.formatting import as_given, percent
from procap_pipeline.results.outcome import Finding, Outcome, Verdict
from procap_pipeline.sources.table import Table
from procap_pipeline.stats.nelson import ALL_RULES
from procap_pipeline.stats.normality import FEWEST_READINGS

_OBJECTIONS = {
    "unstable": "the process is not stable",
    "not_normal": "the readings do not fit a normal distribution",
    "few_readings": "there are too few readings to check the assumptions",
    "coarse_resolution": "the gage is too coarse to confirm the spread",
}


def run(spec: CapabilitySpec, table: Table) -> Outcome:
    study = compute_study(spec, table)
    findings = study_findings(study)
    verdict, summary = _conclusion(study, findings)
    index = study.judged_index
    return Outcome(
        values=study_values(study),
        verdict=verdict,
        summary=summary,
        headline=spec.acceptance.headline(study.judged_label, index, spec.confidence)
        if index
        else None,
        findings=findings,
        methods=_methods(study),
        plot_data=plot_data(study),
    )


def _conclusion(study: Study, findings: list[Finding]) -> tuple[Verdict, str]:
    acceptance, index = study.spec.acceptance, study.judged_index
    objections = some_of(_OBJECTIONS[f.code] for f in findings if f.severity == "critical")
    verdict: Verdict = "none"
    statement = "There are no limits to judge against"
    if index:
        verdict = acceptance.verdict(index)
        statement = acceptance.statement(study.judged_label, index, study.spec.confidence)
    if not objections:
        fits = " and fits a normal distribution" if study.fit.rejected is False else ""
        return verdict, f"{statement}. The process is stable{fits}."
    if verdict == "pass":
        return "review", f"{statement}, but {objections}."
    if study.control.stable and study.sample.n >= FEWEST_READINGS:
        return verdict, f"{statement}. The process is stable, but {objections}."
    return verdict, f"{statement}. {objections.capitalize()}."


def _methods(study: Study) -> str:
    spec, labels, control = study.spec, study.labels, study.control
    rules = sorted(set(spec.control_chart.rules))
    listed = (
        "rules 1 to 8"
        if rules == [*ALL_RULES]
        else f"rule{'s' * (len(rules) > 1)} {some_of(rules, 8)}"
    )
    origins = {"data": "these readings", "spec": "the spec", "baseline": "the baseline"}
    stability = (
        "any signal" if spec.stability == "strict" else "tests with a joint 5 % false-alarm risk"
    )
    return (
        f"{CONVENTION_NAMES[spec.convention]} convention, normal model, spread of "
        f"{as_given(spec.sigma_width)} sigma. {labels['cpk']} uses the within sigma "
        f"({ESTIMATOR_NAMES[study.estimator]}, {study.within.df:,.0f} effective df), and "
        f"{labels['ppk']} the sample standard deviation. Intervals are two-sided at "
        f"{percent(spec.confidence)} (chi-square; Bissell). Control limits from "
        f"{origins[control.limits_from]}, Nelson {listed}; instability by {stability}. "
        "Normality by Anderson-Darling at 5 %, allowing for rounding."
    )
