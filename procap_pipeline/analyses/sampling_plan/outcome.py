"""A sampling plan, and its verdict on the lot if there is one."""

import math

from procap_pipeline.analyses.findings import missing_readings
from procap_pipeline.analyses.sampling_plan import wording
from procap_pipeline.analyses.sampling_plan.design import Design, design_plan
from procap_pipeline.analyses.sampling_plan.findings import lot_findings, plan_findings
from procap_pipeline.analyses.sampling_plan.lot import Lot, judge_lot
from procap_pipeline.analyses.sampling_plan.readings import take_readings
from procap_pipeline.analyses.sampling_plan.spec import SamplingSpec
from procap_pipeline.analyses.sampling_plan.values import plan_values, plot_data
from procap_pipeline.formatting import as_given, count_of, percent
from procap_pipeline.results.outcome import Finding, Headline, Outcome, Verdict
from procap_pipeline.sources.table import Table


def run(spec: SamplingSpec, table: Table) -> Outcome:
    design, lot = design_plan(spec), None
    findings = list(plan_findings(design))
    if len(table):
        readings = take_readings(spec, table)
        lot = judge_lot(design, readings)
        findings += [*lot_findings(design, lot, readings), *missing_readings(table, readings.blank)]
    verdict, summary, headline = _on_lot(design, lot, findings) if lot else _on_plan(design)
    return Outcome(
        values=plan_values(design, lot) | {"rule": wording.rule(design)},
        verdict=verdict,
        summary=summary,
        headline=headline,
        findings=findings,
        methods=wording.methods(design),
        plot_data=plot_data(design, lot),
    )


def _on_plan(design: Design) -> tuple[Verdict, str, Headline]:
    asked = {"producer": design.demand.alpha, "consumer": design.demand.beta}
    risks = [
        f"the {party}'s risk is {wording.risk_text(risk, limit)}"
        for (party, limit), risk in zip(asked.items(), design.risks, strict=True)
        if math.isfinite(risk) and (party == "consumer" or _has_acceptable_level(design))
    ]
    summary = f"{wording.rule(design)} {' and '.join(risks).capitalize()}{'.' * bool(risks)}"
    return (
        "none",
        summary.strip() + _demonstration(design, "A pass"),
        Headline("Plan", wording.short_rule(design)),
    )


def _on_lot(design: Design, lot: Lot, findings: list[Finding]) -> tuple[Verdict, str, Headline]:
    found, after = wording.finding_of(design, lot), f"after {count_of(lot.used, 'item')}"
    doubted = any(finding.severity == "critical" for finding in findings)
    if lot.decision == "continue":
        return "review", f"No decision yet: {found}.", Headline("Lot", f"undecided {after}")
    if lot.contradicted or (doubted and lot.decision == "accept"):
        summary = f"The plan would {lot.decision} the lot: {found}. The findings put that in doubt."
        return "review", summary, Headline("Lot", f"in doubt {after}")
    summary = f"{lot.decision.capitalize()} the lot: {found}."
    summary += _demonstration(design, "That") * (lot.decision == "accept")
    verdict: Verdict = "pass" if lot.decision == "accept" else "fail"
    return verdict, summary, Headline("Lot", f"{lot.decision}ed {after}")


def _has_acceptable_level(design: Design) -> bool:
    return design.spec.kind == "mean" or bool(design.spec.acceptable)


def _demonstration(design: Design, subject: str) -> str:
    spec = design.spec
    if not spec.requirement or not design.keeps_consumer_risk:
        return ""
    return (
        f" {subject} shows a reliability of {as_given(spec.requirement.reliability)} or more, "
        f"with {percent(spec.confidence)} confidence."
    )
