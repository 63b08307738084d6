"""The eight tests for special causes of Nelson (1984).

A signal is the point that completes a pattern, and each later point that continues it.
"""

from collections.abc import Iterable

import numpy as np

from procap_pipeline.stats.base import Floats, Ints, Mask

ALL_RULES = (1, 2, 3, 4, 5, 6, 7, 8)

# Means of rounded readings tie with each other and with the lines. Closer than this many sigmas
# is a tie, so that floating-point noise cannot make or break a pattern.
TIE = 1e-6


def nelson_signals(
    scores: Floats, rules: Iterable[int] = ALL_RULES, run_length: int = 9
) -> dict[int, Ints]:
    """The positions that signal, by rule. `scores` are in sigmas of the plotted statistic."""
    steps = np.zeros_like(scores)
    steps[1:] = scores[1:] - scores[:-1]
    rises, falls = steps > TIE, steps < -TIE
    turns = np.zeros_like(rises)
    turns[1:] = (rises[1:] & falls[:-1]) | (falls[1:] & rises[:-1])
    distance = np.abs(scores)

    def one_side(sigmas: int, needed: int, window: int) -> Mask:
        above, below = scores > sigmas + TIE, scores < -sigmas - TIE
        return _completes(above, needed, window) | _completes(below, needed, window)

    patterns = {
        1: lambda: distance > 3 + TIE,
        2: lambda: one_side(0, run_length, run_length),
        3: lambda: _completes(rises, 5, 5) | _completes(falls, 5, 5),
        4: lambda: _completes(turns, 12, 12),
        5: lambda: one_side(2, 2, 3),
        6: lambda: one_side(1, 4, 5),
        7: lambda: _completes(distance < 1 - TIE, 15, 15),
        8: lambda: _completes(distance > 1 + TIE, 8, 8),
    }
    return {rule: patterns[rule]().nonzero()[0] for rule in sorted(set(rules))}


def describe_rule(rule: int, run_length: int = 9) -> str:
    return {
        1: "a point beyond a control limit",
        2: f"{run_length} points in a row on one side of the centre line",
        3: "6 points in a row rising or falling",
        4: "14 points in a row alternating up and down",
        5: "2 of 3 points beyond 2 sigma on one side",
        6: "4 of 5 points beyond 1 sigma on one side",
        7: "15 points in a row within 1 sigma",
        8: "8 points in a row beyond 1 sigma",
    }[rule]


def _completes(hits: Mask, needed: int, window: int) -> Mask:
    """Hits that bring the count among the last `window` points to `needed` or more."""
    if np.count_nonzero(hits) < needed:
        return np.zeros(hits.size, bool)
    counts = hits.cumsum()
    counts[window:] = counts[window:] - counts[:-window]
    return hits & (counts >= needed)
