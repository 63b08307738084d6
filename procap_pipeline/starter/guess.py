"""Guess what each column is for. The guesses go into a spec for the user to check, never a run."""

import re
from dataclasses import dataclass, field

import numpy as np

from procap_pipeline.sources.dataset import Dataset
from procap_pipeline.sources.names import fold

# Matched against a header without its case, spaces, full stops and any unit in brackets.
_LONG_TABLE_ROLES = {
    "characteristic": r"(characteristic|feature|dimension|merkmal|parameter|element)(name)?",
    "nominal": r"nom(inal)?(value)?|target|soll(wert|mass)?|nennmass",
    "lower_limit": r"lsl|ltl|lower(spec|limit|speclimit)|ugw|usg",
    "upper_limit": r"usl|utl|upper(spec|limit|speclimit)|ogw|osg",
    "minus_tolerance": r"(-|−|minus|lower|lo|l|u)tol(erance)?|tol(erance)?(-|−|minus)",
    "plus_tolerance": r"(\+|plus|upper|up|o)tol(erance)?|tol(erance)?(\+|plus)",
    "unit": r"units?|uom|einheit",
}
_READING = (
    r"(measured|actual)(value|dim(ension)?)?|value|act|meas(urement)?|reading|result|"
    r"ist(wert|mass)?|messwert"
)
_SUBGROUP = r"(subgroup|sample|batch|lot|group|stichprobe|charge)(no|nr|number|id|#)?"
_IDENTIFIER = (
    r"(part|piece|serial|row|order|line|machine|cavity|shift|operator|phase|index|obs(ervation)?|"
    r"trial|run|week|month|year)?(no|nr|number|id|#)?|\(column\d+\)"
)
_DERIVED = r"dev(iation)?|outtol|mean|average|avg|xbar|range|stdev|(feature|char|item)(no|nr|id|#)"
_DATE = r".*(date|datum|timestamp).*|time|day|zeit"
_REPLICATE = r"(x|obs|observation|sample|reading|piece|part|value|meas|measurement|n|)#?(\d+)"


@dataclass
class Guess:
    roles: dict[str, str | list[str]] = field(default_factory=dict)
    characteristics: list[str] = field(default_factory=list)
    """Set where each of several columns is one."""
    categories: list[str] = field(default_factory=list)
    """Columns with a few distinct values, which may be worth splitting by."""
    unsettled_date: str | None = None
    ambiguous_decimal: bool = False


def guess_columns(dataset: Dataset) -> Guess:
    guess, free = Guess(), list(dataset.headers)

    def take(pattern: str, among: list[str]) -> str | None:
        found = next((name for name in among if name in free and _is_called(name, pattern)), None)
        if found:
            free.remove(found)
        return found

    numeric = [name for name in free if _holds_numbers(dataset, name)]
    if date := take(_DATE, [name for name in free if _holds_dates(dataset, name)]):
        dates = dataset.dates(date)
        if dates.ambiguous.any() or dates.unreadable.any():
            guess.unsettled_date = date
        else:
            guess.roles["date"] = date
    if supplier := take("supplier|vendor|lieferant", free):
        guess.roles["supplier"] = supplier
    if any(
        _is_called(name, _LONG_TABLE_ROLES["characteristic"])
        for name in free
        if name not in numeric
    ):
        roles = {role: take(pattern, free) for role, pattern in _LONG_TABLE_ROLES.items()}
        guess.roles |= {role: name for role, name in roles.items() if name}
        for limit, tolerance in (
            ("lower_limit", "minus_tolerance"),
            ("upper_limit", "plus_tolerance"),
        ):
            if roles[limit] or not roles["nominal"]:
                guess.roles.pop(tolerance, None)
    if subgroup := take(_SUBGROUP, [name for name in free if _forms_subgroups(dataset, name)]):
        guess.roles["subgroup"] = subgroup

    candidates = [name for name in numeric if name in free]
    not_readings = "|".join([_DERIVED, _IDENTIFIER, _SUBGROUP, *_LONG_TABLE_ROLES.values()])
    readings = [name for name in candidates if not _is_called(name, not_readings)] or candidates[
        -1:
    ]
    if "characteristic" in guess.roles and not (len(readings) > 1 and _are_replicates(readings)):
        readings = [take(_READING, readings) or name for name in readings[:1]]
    if len(readings) > 1 and not _are_replicates(readings):
        guess.characteristics = readings
    elif readings:
        guess.roles["value"] = readings if len(readings) > 1 else readings[0]
    guess.ambiguous_decimal = any(dataset.numbers(name).ambiguous.any() for name in readings)
    guess.categories = [
        name for name in free if name not in readings and _forms_categories(dataset, name)
    ]
    return guess


def _plain(header: str) -> str:
    return fold(re.sub(r"(?<=.)[\[(].*[\])]|\.", "", header))


def _is_called(header: str, pattern: str) -> bool:
    return re.fullmatch(pattern, _plain(header)) is not None


def _holds_numbers(dataset: Dataset, column: str) -> bool:
    parsed = dataset.numbers(column)
    return bool((parsed.ambiguous | ~np.isnan(parsed.values)).sum() > parsed.unreadable.sum())


def _holds_dates(dataset: Dataset, column: str) -> bool:
    if not _is_called(column, _DATE):
        return False
    parsed = dataset.dates(column)
    return bool((parsed.ambiguous | ~np.isnat(parsed.values)).sum() > parsed.unreadable.sum())


def _forms_subgroups(dataset: Dataset, column: str) -> bool:
    if not _is_called(column, _SUBGROUP):
        return False
    return 1 < len(dataset.labels(column).names) <= len(dataset) / 2


def _forms_categories(dataset: Dataset, column: str) -> bool:
    """A column of occasional remarks does not."""
    is_filled = dataset.missing(column).mean() < 0.5
    return bool(is_filled) and 1 < len(dataset.labels(column).names) <= min(12, len(dataset) / 4)


def _are_replicates(headers: list[str]) -> bool:
    """Such as x1, x2 and x3."""
    matches = [re.fullmatch(_REPLICATE, _plain(header)) for header in headers]
    return [match and int(match[2]) for match in matches] == list(range(1, len(headers) + 1))
