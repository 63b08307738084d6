"""The two F tests of a linearity study share one risk."""

import numpy as np
import pytest
from scipy import stats

from tests.analyses.test_gage_bias import NOISE, REFERENCES, linearity
from tests.support import codes

SQUARES = float(NOISE @ NOISE)
BOW = (REFERENCES - 6) ** 2 - 8


def offset_with(p, squares=SQUARES, n=60):
    """The constant bias at which the F test of no bias has this p."""
    return np.sqrt(stats.f.isf(p, 2, n - 2) * 2 * squares / (n - 2) / n)


def bow_with(p):
    return BOW * np.sqrt(stats.f.isf(p, 3, 55) * 3 * SQUARES / 55 / (BOW @ BOW))


@pytest.mark.parametrize(
    ("biases", "keys", "verdict", "code", "severity"),
    [
        (offset_with(0.026), {}, "pass", "constant_bias", "warning"),
        (offset_with(0.024), {}, "fail", "constant_bias", "warning"),
        (offset_with(0.049), {"confidence": 0.9}, "fail", "constant_bias", "warning"),
        (bow_with(0.026), {}, "pass", "not_a_line", "warning"),
        (bow_with(0.024), {}, "review", "not_a_line", "critical"),
        (bow_with(0.049), {"allowed_bias": 1}, "review", "not_a_line", "critical"),
    ],
)
def test_each_test_has_its_share_of_the_risk(biases, keys, verdict, code, severity):
    result = linearity(NOISE + biases, **keys)
    assert (result.verdict, codes(result)[code].severity) == (verdict, severity)


def test_two_reference_values_leave_one_test_the_whole_risk():
    noise = NOISE[:24]
    result = linearity(noise + offset_with(0.049, noise @ noise, 24), REFERENCES[:24])
    assert (result.verdict, result.values["lack_of_fit"]) == ("fail", None)


def test_a_pass_says_that_zero_left_the_band():
    result = linearity(NOISE + offset_with(0.1))
    assert (result.verdict, result.values["band_holds_zero"]) == ("pass", False)
    assert "leaves the 95 % band in places" in result.summary
