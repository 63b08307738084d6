"""Simulated readings that were copied are found, and those that only coincide are not."""

from itertools import combinations

import numpy as np
import pytest

from procap_pipeline.audit.overlap import _log_chance, count_repeated

SHAPES = {
    "steady": lambda r, n: r.normal(0, 1, n),
    "sorted": lambda r, n: np.sort(r.normal(0, 1, n)),
    "drifting": lambda r, n: np.linspace(-3, 3, n) + r.normal(0, 0.1, n),
    "tool changes": lambda r, n: np.arange(n) % 12 / 2 + r.normal(0, 0.05, n),
    "cavities": lambda r, n: np.arange(n) % 4 * 2 + r.normal(0, 0.1, n),
    "each part thrice": lambda r, n: r.normal(0, 1, n).repeat(3)[:n],
    "mostly zero": lambda r, n: np.maximum(r.normal(-1, 1, n), 0),
}


def gaged(values, step):
    """`step` is the resolution, in standard deviations of the steady process."""
    return np.round(10 + np.round(values / step) / 1000, 3)


@pytest.mark.parametrize("shape", SHAPES)
def test_independent_months_are_no_repeat_on_any_gage(shape):
    random = np.random.default_rng(1)
    for step in (3, 1, 0.3, 0.01):
        for n in (2, 5, 30, 125, 600):
            months = [gaged(SHAPES[shape](random, n), step) for _ in range(4)]
            assert {count_repeated(*pair) for pair in combinations(months, 2)} == {0}, (step, n)


@pytest.mark.parametrize("centre", [10, -10.1, 0])
def test_copies_are_counted(centre):
    random = np.random.default_rng(2)
    before, fresh = (centre + random.normal(0, 0.03, (2, 125))).round(4)
    one_changed = np.where(np.arange(125) == 60, centre + 1, before)
    copies = [
        (before, 125),
        (np.sort(before), 125),
        (before[40:80], 40),
        (before.astype(np.float32).astype(float), 125),
        (one_changed, 124),
        (random.permutation(one_changed), 124),
        (np.concatenate([before[-30:], fresh]), 30),
    ]
    assert [count_repeated(now, before) for now, _ in copies] == [count for _, count in copies]
    # A last digit of 5 may be rounded either way.
    assert count_repeated(np.array([float(f"{x:.3f}") for x in before]), before) > 110
    assert count_repeated(before[:6], before[:6]) == 6


def test_a_coarse_gage_s_readings_are_a_copy_only_in_the_same_order():
    random = np.random.default_rng(3)
    before = gaged(random.normal(0, 1, 125), 1.5)
    assert count_repeated(before, before) == 125
    assert count_repeated(random.permutation(before), before) == 0


@pytest.mark.parametrize("paired", [3, 4, 5])
def test_the_bound_is_above_the_chance_found_by_trying_every_deal(paired):
    pooled = np.array([1, 2, 2, 3, 4])
    levels = np.arange(5).repeat(pooled)
    dealt = [np.bincount(levels[[*hand]], minlength=5) for hand in combinations(range(12), 5)]
    exact = np.mean([np.minimum(each, pooled - each).sum() >= paired for each in dealt])
    assert 0 < exact <= np.exp(_log_chance(pooled, 5, paired))
