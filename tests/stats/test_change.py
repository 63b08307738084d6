import pytest

from procap_pipeline.stats.base import Estimate
from procap_pipeline.stats.change import exceeds_noise


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("gap", "real"), [(4.99, False), (5.01, True)])
def test_only_the_facing_arms_count(gap, real, unit):
    # Arms of 3 and 4 give noise of 5, although the intervals overlap up to a gap of 7.
    low = Estimate(*(unit * x for x in (0, -100, 3)))
    high = Estimate(*(unit * x for x in (gap, gap - 4, 100)))
    assert exceeds_noise(low, high) is exceeds_noise(high, low) is real


def test_without_an_interval_there_is_no_answer():
    assert exceeds_noise(Estimate(1), Estimate(9, 8, 10)) is None
