import numpy as np
import pytest

from procap_pipeline.stats.resolution import infer_resolution
from procap_pipeline.stats.thinning import thin_ranks, thin_series

SCORES = np.sort(np.random.default_rng(1).normal(size=125))


@pytest.mark.parametrize("step", [1e-9, 0.001, 0.002, 0.0254, 0.25, 1 / 3, 5, 1e6])
@pytest.mark.parametrize("steps_per_sigma", [1, 3, 10])
@pytest.mark.parametrize("offset_in_steps", [0, 1e7])
def test_finds_the_step(step, steps_per_sigma, offset_in_steps):
    readings = (np.round(SCORES * steps_per_sigma) + offset_in_steps) * step
    assert infer_resolution(readings) == pytest.approx(step, rel=1e-6)


def test_unrounded_readings_have_none():
    assert infer_resolution(SCORES) == 0


def test_a_converted_step_that_was_rounded_again():
    inches = np.round(74 + SCORES * 0.03, 2) / 25.4
    assert infer_resolution(inches.round(5)) == pytest.approx(0.01 / 25.4, rel=0.01)


def test_a_few_finer_readings_do_not_hide_it():
    readings = np.sort([*np.round(SCORES * 0.03, 2), 0.013, -0.027])
    assert infer_resolution(readings) == pytest.approx(0.01)


def test_thinning_keeps_every_spike_and_both_tails():
    series = np.random.default_rng(1).normal(size=100_003)
    series[[17, 55_555, 100_002]] = 9, -9, 8
    series[18] = np.nan
    kept = thin_series(series)
    assert {17, 55_555, 100_002} <= set(kept)
    assert kept.size <= 1000
    assert {0, 1, 99_998, 99_999} <= set(thin_ranks(100_000))


@pytest.mark.parametrize("steps_per_sigma", [2, 3])
def test_tenths_of_a_thou_printed_in_micrometres(steps_per_sigma):
    for scores in np.sort(np.random.default_rng(2).normal(size=(50, 125))):
        readings = np.round(25 + np.round(scores * steps_per_sigma) * 0.00254, 3)
        assert infer_resolution(readings) == pytest.approx(0.00254, rel=0.05)
