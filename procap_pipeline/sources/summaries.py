"""Recognise rows that summarise the readings, or give their limits, and are no readings."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from procap_pipeline.sources.numbers import is_missing
from procap_pipeline.stats.base import Mask

_CLEAR = (
    r"averages?|avg|ave|mean|median|x[- ]?bar|x̄|(sub)?totals?|sum|summary|variance|"
    r"st(an)?d(ard)?\.? ?dev(iation)?|stdev(\.[sp])?|[cp]pk|[ul][stc]l|"
    r"(upper|lower) (spec(ification)?\.?( limit)?|limit|tol(erance)?)|"
    r"mittel(wert)?|durchschnitt|summe|(gesamt)?ergebnis|gesamt|standardabweichung|moyenne|"
    r"[ée]cart[- ]type|promedio|gemiddelde|平均值?|平均値|合計|合计"
)
# These are also names, grades and settings, so they need the company of other evidence.
_DOUBTFUL = (
    r"min(imum)?|max(imum)?|range|count|sigma|std|sd|[cp]p|nom(inal)?|target|sollwert|"
    r"[-+]? ?tol(erance)?|m[ée]dia"
)
_WHOLE = r"(?i)^\s*((grand|overall|sample|lot) )?({})( value| of .*| ?\(.*\))?[\s.:=]*$"
_AS_A_WORD = r"(?i)(^|\s)({})([\s.:]|$)"


def is_summary_label(text: str) -> bool:
    return bool(_matches(pl.Series([text]), _WHOLE, f"{_CLEAR}|{_DOUBTFUL}")[0])


def summary_rows(cells: pl.Series, to_the_left: Sequence[pl.Series]) -> Mask:
    """The rows that this column labels as summaries, given the columns before it."""
    filled = cells.is_not_null().to_numpy()
    worded = cells.str.contains(r"\p{L}").fill_null(False).to_numpy()
    if not worded.any():
        return worded
    if not _could_label_any(cells.unique()):
        return np.zeros_like(worded)
    worded = worded & ~is_missing(cells).to_numpy()
    coded = cells.str.contains("[0-9]").fill_null(False).to_numpy()
    clear = _matches(cells, _WHOLE, _CLEAR)
    labelled = clear | _matches(cells, _WHOLE, _DOUBTFUL)
    others = filled & ~labelled
    identifiers = coded[others].sum() >= 0.7 * others.sum()
    if identifiers:
        # Among numbers and codes, "L1 Average" is a summary, and so is any word at either end.
        clear |= _matches(cells, _AS_A_WORD, _CLEAR)
        labelled |= clear | (worded & ~coded & (not to_the_left))
    # A label on most rows says what each reading is, such as the mean of three passes.
    if not labelled.any() or labelled.mean() > 0.5 + 0.2 * (filled & ~labelled).any():
        return np.zeros_like(labelled)

    runs = np.cumsum(~labelled)
    at_an_end = np.isin(runs, [0, runs[-1]]) & labelled
    with_a_clear_one = np.isin(runs, runs[clear]) & labelled
    found: Mask = with_a_clear_one
    if identifiers and at_an_end.sum() + (with_a_clear_one & ~at_an_end).sum() == labelled.sum():
        found = labelled
    elif not identifiers and to_the_left and (labelled & ~at_an_end).any():
        return np.zeros_like(labelled)

    # A label after a row's identifier and reading belongs to a box beside the table.
    if len(to_the_left) > 1:
        found = found & np.logical_or.reduce([left.is_null().to_numpy() for left in to_the_left])
    return found


def _could_label_any(distinct: pl.Series) -> bool:
    """A long table repeats its names, so it is quicker to clear each once."""
    plain_words = distinct.str.contains(r"\p{L}") & ~distinct.str.contains("[0-9]")
    return bool(
        plain_words.any()
        or _matches(distinct, _WHOLE, f"{_CLEAR}|{_DOUBTFUL}").any()
        or _matches(distinct, _AS_A_WORD, _CLEAR).any()
    )


def _matches(cells: pl.Series, frame: str, words: str) -> Mask:
    return cells.str.contains(frame.format(words)).fill_null(False).to_numpy().copy()
