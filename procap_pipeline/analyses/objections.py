"""State a verdict together with the critical findings that stand against it."""

from collections.abc import Mapping, Sequence

from procap_pipeline.errors import some_of
from procap_pipeline.results.outcome import Finding, Verdict

_SHARED_CLAUSES = {
    "unstable": "the process is not stable",
    "not_normal": "the readings do not fit a normal distribution",
    "poor_fit": "the model does not fit",
    "fit_not_tested": "the model's fit could not be tested",
    "models_disagree": "other models that fit would give another verdict",
    "few_readings": "there are too few readings to rely on",
    "coarse_resolution": "the gage is too coarse to confirm the spread",
}


def objections_in(findings: Sequence[Finding], clauses: Mapping[str, str] | None = None) -> str:
    """`clauses` words the codes of an analysis's own critical findings."""
    wording = {**_SHARED_CLAUSES, **(clauses or {})}
    return some_of(dict.fromkeys(wording[f.code] for f in findings if f.severity == "critical"))


def conclude(
    verdict: Verdict,
    statement: str,
    findings: Sequence[Finding],
    clauses: Mapping[str, str] | None = None,
) -> tuple[Verdict, str]:
    """No objection lets a product pass, and one of several models that fit cannot fail it."""
    if not (objections := objections_in(findings, clauses)):
        return verdict, f"{statement}."
    if verdict == "pass" or any(finding.code == "models_disagree" for finding in findings):
        return "review", f"{statement}, but {objections}."
    return verdict, f"{statement}. {objections[0].upper()}{objections[1:]}."
