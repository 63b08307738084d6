"""Find the result of a linked study, such as a gage study, that bears on another result."""

from collections.abc import Sequence

from procap_pipeline.results.outcome import WORST_FIRST
from procap_pipeline.results.study import Result
from procap_pipeline.runner.cases import Case
from procap_pipeline.sources.names import fold


def matching_case(result: Result, cases: Sequence[Case], *, named: bool) -> Case | None:
    """The worst of the cases that fit. If they are not `named`, they fit any characteristic.

    A case with no supplier fits every supplier that has none of its own.
    """
    supplier = _supplier(result)
    fitting = [
        case
        for case in cases
        if (not named or _names(case.result) & _names(result))
        and _supplier(case.result) in (supplier, None)
        and _same_group(case.result, result)
    ]
    own = [case for case in fitting if _supplier(case.result) == supplier]
    return min(own or fitting, key=lambda c: WORST_FIRST.index(c.result.verdict), default=None)


def _supplier(result: Result) -> str | None:
    return fold(result.about["supplier"]) if "supplier" in result.about else None


def _names(result: Result) -> set[str]:
    return {fold(result.name), fold(result.about.get("characteristic", result.name))}


def _same_group(one: Result, other: Result) -> bool:
    """In the columns that both are grouped by."""
    values = {fold(column): fold(value) for column, value in other.group.items()}
    return all(values.get(fold(c), fold(value)) == fold(value) for c, value in one.group.items())
