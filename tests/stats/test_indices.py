import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from procap_pipeline.stats import indices
from procap_pipeline.stats.indices import Tolerance
from procap_pipeline.stats.summary import summarise
from tests.support import DATA_A, ideal

SAMPLE = summarise(np.sort(ideal(mean=0, sigma=1)))


def test_summary_against_scipy():
    found = summarise(np.sort(DATA_A))
    assert found.skewness == pytest.approx(stats.skew(DATA_A, bias=False), abs=1e-12)
    assert found.excess_kurtosis == pytest.approx(stats.kurtosis(DATA_A, bias=False))
    assert found.median == pytest.approx(12.05)


def test_z_bench():
    # R: -qnorm(pnorm(-2) + pnorm(-3)) and -qnorm(pnorm(1) + pnorm(-3)).
    assert indices.z_scores(0, 1, Tolerance(-2, 3)).bench == pytest.approx(1.975600341)
    assert indices.z_scores(0, 1, Tolerance(1, 3)).bench == pytest.approx(-1.005594415)


@pytest.mark.parametrize(("limits", "nearest"), [((-60, 80), 60), ((60, 80), -60)])
def test_z_bench_where_the_tails_underflow(limits, nearest):
    assert indices.z_scores(0, 1, Tolerance(*limits)).bench == pytest.approx(nearest)


def test_k_takes_its_interval_from_the_mean():
    # R's t.test gives 11.87547036 to 12.22452964 for the mean. Mid-tolerance is 11, and half is 2.
    k = indices.centring(summarise(np.sort(DATA_A)), Tolerance(9, 13), 0.95)
    assert (k.estimate, k.lower, k.upper) == pytest.approx((0.525, 0.43773518, 0.61226482))


def test_a_reading_on_a_limit_conforms():
    readings = np.array([10.1 + 0.2, 10.3, 10.31, 0.1 + 0.2])
    assert indices.count_outside(readings, Tolerance(0.3, 10.3)) == (0, 1)


@given(st.floats(-50, 50), st.floats(0.01, 100), st.floats(0.5, 0.9999))
def test_every_estimate_lies_in_its_interval(lower, width, confidence):
    tolerance = Tolerance(lower, lower + width, lower + width / 3)
    family = indices.normal_indices(SAMPLE, SAMPLE.sigma, tolerance, confidence)
    for index in (*vars(family).values(), indices.taguchi_index(SAMPLE, tolerance, confidence)):
        assert index.lower <= index.bound <= index.estimate <= index.upper
    ratio = indices.capability_ratio(family.potential)
    assert ratio.lower <= ratio.estimate <= ratio.bound <= ratio.upper
    k = indices.centring(SAMPLE, tolerance, confidence).estimate
    assert family.worst_side.estimate == pytest.approx(
        (1 - k) * family.potential.estimate, abs=1e-9
    )
