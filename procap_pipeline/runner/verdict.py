"""The one gate: turn the verdict of a figure, and the findings against it, into the result's."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from procap_pipeline.errors import some_of
from procap_pipeline.results.outcome import Finding, Headline, Outcome, Verdict

_USUAL_CLAUSES = {
    "unstable": "the process is not stable",
    "not_normal": "the readings do not fit a normal distribution",
    "poor_fit": "the model does not fit",
    "fit_not_tested": "the model's fit could not be tested",
    "models_disagree": "other models that fit would give another verdict",
    "few_readings": "there are too few readings to rely on",
    "undated_rows": "rows with no date were left out",
    "blank_labels": "rows with no supplier or group may belong here",
    "coarse_resolution": "the gage is too coarse to confirm the spread",
}


class Conclusion(NamedTuple):
    verdict: Verdict
    summary: str
    headline: Headline | None


def conclude(
    outcome: Outcome, findings: Sequence[Finding], caveats: Sequence[str] = ()
) -> Conclusion:
    """A critical finding turns a pass into a review, and the summary names every one.

    `caveats` are sentences on what the data lacks, which end the summary of a pass.
    """
    critical = [finding for finding in findings if finding.severity == "critical"]
    if not critical:
        caveats = caveats if outcome.verdict == "pass" else ()
        summary = _sentences(outcome.summary, outcome.reassurance, outcome.remarks, *caveats)
        return Conclusion(outcome.verdict, summary, outcome.headline)

    leading = [_clause(finding) or finding.message for finding in critical if finding.leads]
    others = [finding for finding in critical if not finding.leads]
    objections = some_of(dict.fromkeys(filter(None, map(_clause, others))), len(others))
    messages = dict.fromkeys(finding.message for finding in others if not _clause(finding))

    verdict, statement, headline = outcome.verdict, outcome.summary, outcome.headline
    if verdict == "pass" or any(finding.either_way for finding in critical):
        verdict = "review"
        statement, headline = outcome.if_held_back or (statement, headline)
        unnamed = "that is not enough for a pass" if leading else "that is in doubt"
        middle = [_but(statement or "The figures are acceptable", objections or unnamed)]
    elif outcome.reassurance and objections:
        middle = [statement, _but(outcome.reassurance, objections)]
    else:
        middle = [statement, outcome.reassurance, _capitalised(objections)]
    summary = _sentences(*map(_capitalised, leading), *middle, *messages, outcome.remarks)
    return Conclusion(verdict, summary, headline)


def without_false_hope(outcome: Outcome, findings: list[Finding]) -> tuple[Outcome, list[Finding]]:
    """Drop the advice that another rule would pass, if something outside the analysis objects."""
    kept = [finding for finding in findings if finding.code != "performance_would_pass"]
    if len(kept) < len(findings) and any(
        finding.severity == "critical" and finding not in outcome.findings for finding in kept
    ):
        return replace(outcome, remarks=""), kept
    return outcome, findings


def waived(finding: Finding, reason: str) -> tuple[Finding, str]:
    """The finding as a note that gives the spec's reason, and a caveat that does the same."""
    message = _sentences(finding.message, f"Accepted: {reason}")
    caveat = f"It is accepted that {_clause(finding)}: {reason}"
    return Finding(finding.code, "info", message), caveat


def _clause(finding: Finding) -> str | None:
    return finding.clause or _USUAL_CLAUSES.get(finding.code)


def _but(statement: str, objection: str) -> str:
    return f"{statement.rstrip().removesuffix('.')}, but {objection}"


def _capitalised(clause: str) -> str:
    return clause[:1].upper() + clause[1:]


def _sentences(*texts: str) -> str:
    """Join the texts that are not empty, and give each a full stop if it lacks one."""
    stripped = filter(None, map(str.strip, texts))
    return " ".join(
        text if text.endswith((".", "!", "?", "。")) else f"{text}." for text in stripped
    )
