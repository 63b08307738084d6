"""State a verdict together with the critical findings that stand against it."""

from collections.abc import Iterable, Mapping

from procap_pipeline.errors import some_of
from procap_pipeline.results.outcome import Finding, Verdict


def conclude(
    verdict: Verdict, statement: str, findings: Iterable[Finding], clauses: Mapping[str, str]
) -> tuple[Verdict, str]:
    """`clauses` words each critical finding's code, such as "the process is not stable"."""
    objections = some_of(clauses[f.code] for f in findings if f.severity == "critical")
    if not objections:
        return verdict, f"{statement}."
    if verdict == "pass":
        return "review", f"{statement}, but {objections}."
    return verdict, f"{statement}. {objections[0].upper()}{objections[1:]}."
