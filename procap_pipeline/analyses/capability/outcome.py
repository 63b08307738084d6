"""A capability study's verdict, and the sentences that state it."""

from procap_pipeline.analyses.capability.conventions import (
    CONVENTION_NAMES,
    ESTIMATOR_NAMES,
    METHOD_NAMES,
)
from procap_pipeline.analyses.capability.findings import study_findings
from procap_pipeline.analyses.capability.model import Model
from procap_pipeline.analyses.capability.plot_data import plot_data
from procap_pipeline.analyses.capability.spec import CapabilitySpec
from procap_pipeline.analyses.capability.study import Study, compute_study
from procap_pipeline.analyses.capability.values import study_values
from procap_pipeline.analyses.control import INSTABILITY_BY
from procap_pipeline.errors import some_of
from procap_pipeline.formatting import as_given, percent, significant
from procap_pipeline.results.outcome import Outcome, Verdict
from procap_pipeline.sources.table import Table
from procap_pipeline.stats.base import Estimate
from procap_pipeline.stats.nelson import ALL_RULES
from procap_pipeline.stats.normality import FEWEST_READINGS


def run(spec: CapabilitySpec, table: Table) -> Outcome:
    study = compute_study(spec, table)
    verdict, summary = _conclusion(study)
    index = study.judged_index
    return Outcome(
        values=study_values(study),
        verdict=verdict,
        summary=summary,
        headline=spec.acceptance.headline(study.judged_label, index, spec.confidence)
        if index
        else None,
        findings=study_findings(study),
        methods=_methods(study),
        plot_data=plot_data(study),
        reassurance=_reassurance(study),
    )


def _conclusion(study: Study) -> tuple[Verdict, str]:
    acceptance, label = study.spec.acceptance, study.judged_label
    if index := study.judged_index:
        return acceptance.verdict(index), acceptance.statement(label, index, study.spec.confidence)
    if study.unbounded:
        return acceptance.verdict(Estimate(study.unbounded)), f"{label} by z-score is infinite"
    return "none", "There are no limits to judge against"


def _reassurance(study: Study) -> str:
    if not study.control.stable or study.sample.n < FEWEST_READINGS:
        return ""
    shape = f"the {study.model.title} model" if study.model else "a normal distribution"
    return "The process is stable" + f" and fits {shape}" * (study.fit.rejected is False)


def _methods(study: Study) -> str:
    spec, control = study.spec, study.control
    rules = sorted(set(spec.control_chart.rules))
    listed = (
        "rules 1 to 8"
        if rules == [*ALL_RULES]
        else f"rule{'s' * (len(rules) > 1)} {some_of(rules, 8)}"
    )
    origins = {"data": "these readings", "spec": "the spec", "baseline": "the baseline"}
    stability = INSTABILITY_BY[spec.stability]
    source, test = origins[control.limits_from], "Normality by Anderson-Darling"
    if study.model:
        source, test = f"the model of {source}", "Fit by a bootstrapped Anderson-Darling"
    test = f" {test} at 5 %, allowing for rounding." * (not study.model or bool(study.model.fitted))
    indices = _of_model(study, study.model) if study.model else _of_normal(study)
    return (
        f"{CONVENTION_NAMES[spec.convention]} convention, {indices} Control limits from {source}, "
        f"Nelson {listed}; instability by {stability}.{test}"
    )


def _of_normal(study: Study) -> str:
    spec, labels = study.spec, study.labels
    return (
        f"normal model, spread of {as_given(spec.sigma_width)} sigma. {labels['cpk']} uses the "
        f"within sigma ({ESTIMATOR_NAMES[study.estimator]}, {study.within.df:,.0f} effective df), "
        f"and {labels['ppk']} the sample standard deviation. Intervals are two-sided at "
        f"{percent(spec.confidence)} (chi-square; Bissell)."
    )


def _of_model(study: Study, model: Model) -> str:
    spec, simulation = study.spec, model.overall[1]
    source, how = f"the readings' own percentiles (type {spec.quantile_type})", "order statistics"
    if model.fitted and simulation:
        fitted_by = "four moments" if model.is_flexible else "maximum likelihood"
        source = f"{model.title} model by {fitted_by}, indices by {METHOD_NAMES[model.rule.method]}"
        how = f"{model.fitted.interval_method}; {simulation.draws:,} draws"
        if simulation.error:
            how += f", simulation error {significant(simulation.error, 1)}"
    return (
        f"{source}, spread of {as_given(spec.sigma_width)} sigma. Intervals are two-sided at "
        f"{percent(spec.confidence)} ({how})."
    )
