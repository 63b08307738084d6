"""Which operator filled in each column of a wide sheet."""

import re

from procap_pipeline.errors import InputError, quote, some_of
from procap_pipeline.results.outcome import Finding, Severity
from procap_pipeline.sources.names import fold

_TRIAL = r"(?:trial|try|test|run|rep(?:eat|licate)?|pass|reading|measurement|value|[mrtx])"
_NUMBERED = re.compile(r"(.*?)[\W_]*\d+\)?")
# The word must not be cut from the end of a name, as t from Pat.
_ENDS_IN_TRIAL = re.compile(rf"(?i)(?:(?<=\d)|(?<=.)[\W_]+){_TRIAL}$")
_BEGINS_WITH_TRIAL = re.compile(rf"(?i){_TRIAL}[\W_]*\d")


def column_owners(headers: list[str], named: list[str]) -> tuple[list[str], list[Finding]]:
    """Unless they are `named`, from headers such as A1 or "Ann trial 2", with a finding."""
    if named:
        return [name for name in named for _ in range(len(headers) // len(named))], []
    matches = [_NUMBERED.fullmatch(header) for header in headers]
    stems = [_ENDS_IN_TRIAL.sub("", match[1]) for match in matches if match]
    if len(stems) < len(headers):
        return headers, [_stated("the names of operators")]

    spelling = {fold(stem): stem for stem in reversed(stems)}
    if len(spelling) == 1:
        plain = re.fullmatch(rf"(?i){_TRIAL}?", stems[0])
        finding = _stated("one operator's trials", "info" if plain else "warning")
        return [""] * len(headers), [finding]
    if not all(stems) or any(map(_BEGINS_WITH_TRIAL.match, stems)):
        raise InputError(
            f"Headers such as {quote(headers[0])} do not show which number is the operator's. "
            "Name each column's operator in order, such as operators: [Ann, Bob, Ann, Bob].",
            key=("columns",),
        )
    owners = [spelling[fold(stem)] for stem in stems]
    columns: dict[str, list[str]] = {}
    for owner, header in zip(owners, headers, strict=True):
        columns.setdefault(owner, []).append(header)
    shares = (f"{owner} ({', '.join(own)})" for owner, own in columns.items())
    return owners, [_stated(f"operators {some_of(shares, 4)}")]


def _stated(reading: str, severity: Severity = "info") -> Finding:
    message = f"The headers were read as {reading}."
    action = "If that is wrong, set operators or layout."
    return Finding("operators_from_headers", severity, message, action)
