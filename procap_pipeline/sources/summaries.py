"""Recognise rows that summarise the readings, or give their limits, and are no readings."""

import numpy as np
import polars as pl

from procap_pipeline.stats.base import Mask

_CLEAR = (
    r"averages?|avg|mean|median|x-?bar|(sub)?totals?|sum|summary|variance|"
    r"st(an)?d(ard)?\.? ?dev(iation)?|stdev(\.[sp])?|[cp]pk|"
    r"[ul][stc]l|(upper|lower)( spec(ification)?)?\.? (limit|tol(erance)?)|"
    r"mittelwert|durchschnitt|summe|gesamt|standardabweichung|moyenne|[ée]cart[- ]type|"
    r"promedio|gemiddelde|平均值?|平均値|合計|合计"
)
# These are also names, grades and settings, so they count only among identifiers or clear ones.
_DOUBTFUL = (
    r"min(imum)?|max(imum)?|range|count|sigma|std|sd|[cp]p|nominal|target|[-+]? ?tol(erance)?|"
    r"m[ée]dia"
)
_FRAME = r"(?i)^\s*((grand|overall|(lot|batch|group) \S+) )?({})( value| of .*| ?\(.*\))?[\s.:=]*$"


def is_summary_label(text: str) -> bool:
    return bool(pl.Series([text]).str.contains(_FRAME.format(f"{_CLEAR}|{_DOUBTFUL}"))[0])


def summary_rows(cells: pl.Series, *, leads_the_row: bool) -> Mask:
    """The rows that this column labels as summaries."""
    labelled = _matches(cells, f"{_CLEAR}|{_DOUBTFUL}")
    if not labelled.any():
        return labelled
    others = cells.filter(~labelled).drop_nulls()
    identifiers = others.str.contains("[0-9]").sum() >= 0.9 * len(others)
    # A label on most rows says what each reading is, such as the mean of three passes.
    if identifiers and (len(others) or labelled.mean() <= 0.5):
        return labelled

    runs = np.cumsum(~labelled)
    clear: Mask = np.isin(runs, runs[_matches(cells, _CLEAR)]) & labelled
    at_the_foot = runs[labelled][0] == runs[-1]
    return clear & bool((leads_the_row or at_the_foot) and labelled.mean() <= 0.5)


def _matches(cells: pl.Series, words: str) -> Mask:
    return cells.str.contains(_FRAME.format(words)).fill_null(False).to_numpy()
