"""Numbers as reports print them. Results keep full precision; only these functions round."""

import math
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

NOT_DEFINED = "–"
TEST_NAMES = {
    "anderson_darling": "Anderson-Darling",
    "cramer_von_mises": "Cramér-von Mises",
    "mann_scheuer_fertig": "Mann-Scheuer-Fertig",
    "hollander_proschan": "Hollander-Proschan",
}


def fixed(value: float | None, decimals: int, thresholds: Sequence[float] = ()) -> str:
    """`value` to `decimals` places, or to more if that many would carry it across a threshold."""
    if value is None:
        return NOT_DEFINED
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value and (abs(value) >= 1e15 or (decimals > 12 and abs(value) < 1e-9)):
        digits = decimals + math.floor(math.log10(abs(value)))
        return f"{value:.{min(max(digits, 0), 14)}e}"
    while thresholds and any(
        (round(value, decimals) >= limit) != (value >= limit) for limit in thresholds
    ):
        decimals += 1
    return f"{round(value, decimals):z.{max(decimals, 0)}f}"


def significant(value: float | None, digits: int = 4, thresholds: Sequence[float] = ()) -> str:
    """`value` to `digits` significant figures, keeping all its whole digits."""
    if not value:
        return fixed(value, 0)
    decimals = decimals_for(value, digits)
    return fixed(value, decimals if abs(value) >= 1e15 else max(decimals, 0), thresholds)


def grouped(value: float | None, thresholds: Sequence[float] = ()) -> str:
    """Four significant figures or all the whole digits, in thousands where there are many."""
    text = significant(value, 4, thresholds)
    return f"{Decimal(text):,}" if value and 1e4 <= abs(value) < 1e15 else text


def share(value: float | None, thresholds: Sequence[float] = ()) -> str:
    """A probability, with enough nines to show how far it is from 1."""
    if value is None or value in (0, 1):
        return fixed(value, 0)
    if value < 0.0005 and all(limit >= 0.001 for limit in thresholds):
        return "< 0.001"
    if value > 1 - 1e-9:
        return "> 0.999999999"
    return fixed(value, max(decimals_for(1 - value, 2), 3), thresholds)


def as_given(value: float | None, least_decimals: int = 0) -> str:
    """A limit or setting with every digit that the user gave it."""
    if value is None:
        return NOT_DEFINED
    return fixed(value, max(decimals_of(value), least_decimals))


def percent(fraction: float) -> str:
    return f"{as_given(100 * fraction)} %"


def ppm(value: float | None) -> str:
    if not value:
        return fixed(value, 0)
    if value < 0.01:
        return "< 0.01"
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def p_value(p: float | None, level: float = 0.05) -> str:
    return "< 0.001" if p is not None and p < 0.001 else fixed(p, 3, [level])


def p_clause(p: float) -> str:
    text = p_value(p)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def decimals_for(value: float, digits: int) -> int:
    """The decimal places at which `value` shows `digits` significant figures."""
    return digits - 1 - math.floor(math.log10(abs(value)))


@lru_cache(maxsize=256)
def decimals_of(value: float) -> int:
    """The decimal places that `value` has, apart from floating-point noise."""
    return max(-int(Decimal(f"{value:.15g}").normalize().as_tuple().exponent), 0)


def reading_decimals(resolution: float, deviation: float) -> int:
    """The places that readings were recorded to, up to a hundredth of their spread or so."""
    useful = max(decimals_for(deviation, 3), 0)
    return min(decimals_of(float(f"{resolution:.6g}")), useful) if resolution else useful
