"""Gage bias and linearity."""

import numpy as np
import pytest
from scipy import stats

from procap_pipeline.stats.gage.bias import fit_linearity
from tests.gage_support import estimate, study_by_roles
from tests.support import codes, ideal, refusal

REFERENCES = np.repeat([2.0, 4.0, 6.0, 8.0, 10.0], 12)
NOISE = np.tile(ideal(12, 0, 0.1), 5)
"""It has no mean and no trend."""


def bias(values, **keys):
    return study_by_roles("gage_bias", {"value": values}, **keys).result()


def linearity(biases, references=REFERENCES, **keys):
    data = {"value": references + biases, "reference": references}
    return study_by_roles("gage_linearity", data, **keys).result()


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-6, 0), (1e6, 0), (1, -1e7)])
@pytest.mark.parametrize("mean", [10.02, 9.98])
def test_cg_and_cgk(mean, scale, offset):
    # s = 0.01 and T = 1, so Cg = 0.2 / 0.06 and Cgk = (0.1 - 0.02) / 0.03.
    values = ideal(50, mean, 0.01) * scale + offset
    result = bias(values, reference=10 * scale + offset, tolerance=scale)
    assert (estimate(result, "cg"), estimate(result, "cgk")) == pytest.approx(
        (10 / 3, 8 / 3), rel=1e-5
    )
    assert result.figure("cg").lower == pytest.approx(
        10 / 3 * (stats.chi2.ppf(0.025, 49) / 49) ** 0.5
    )
    assert (result.verdict, codes(result)["significant_bias"].severity) == ("pass", "warning")


def test_other_shares_widths_and_limits():
    values = ideal(50, 10.02, 0.01)
    result = bias(values, reference=10, tolerance=1, tolerance_share=0.15, sigma_width=4)
    assert (estimate(result, "cg"), estimate(result, "cgk")) == pytest.approx((3.75, 2.75))
    for limits in ({"lower": 9.7, "upper": 10.7}, {"upper": 10.5}, {"lower": 9.5}):
        assert estimate(bias(values, reference=10, limits=limits), "cg") == pytest.approx(10 / 3)


@pytest.mark.parametrize(
    ("values", "keys", "verdict"),
    [
        (ideal(50, 0.07, 0.01), {"tolerance": 1}, "fail"),
        (ideal(50, 0.07, 0.01), {"tolerance": 1, "acceptance": {"index": "cg"}}, "pass"),
        (ideal(50, 0.2, 0.01), {"tolerance": 1}, "fail"),
        (ideal(50, 0.07, 0.01), {}, "fail"),
        (ideal(50, 0.001, 0.01), {}, "pass"),
        (ideal(4, 0.001, 0.01), {}, "review"),
        ([0.0] * 49 + [0.06], {"tolerance": 1}, "review"),
    ],
)
def test_bias_verdicts(values, keys, verdict):
    result = bias(values, reference=0, **keys)
    assert result.verdict == verdict
    assert (result.values["cg"] is None) == ("tolerance" not in keys)


def test_bias_refusals_and_blanks():
    assert "reference is required" in refusal(bias, [1.0, 1.1])
    assert "no variation" in refusal(bias, [1.0] * 20, reference=1)
    assert "only one reading" in refusal(bias, [1.0], reference=1)
    data = {"value": [1.0, 1.1, 2.0], "reference": [1, 1, 2]}
    assert "gage_linearity" in refusal(study_by_roles, "gage_bias", data)
    study = study_by_roles("gage_bias", {"value": [1.0, None, 1.2]}, reference=1)
    assert (study.result().values["n"], study.result().values["n_missing"]) == (2, 1)
    assert "Run chart" in study.to_html()


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-6, 0), (1e6, 0), (1, 1e7)])
def test_the_line_is_scipys_with_unequal_numbers_of_readings(scale, offset):
    references = REFERENCES[5:]
    biases = np.random.default_rng(1).normal(0.1 - 0.02 * references, 0.1)
    expected = stats.linregress(references, biases)
    slope = linearity(biases * scale, references * scale + offset).values["slope"]
    assert (slope["estimate"], slope["p"]) == pytest.approx(
        (expected.slope, expected.pvalue), rel=1e-5
    )


@pytest.mark.parametrize(
    ("biases", "keys", "verdict", "finding"),
    [
        (0, {}, "pass", None),
        (0.028, {}, "pass", None),
        (0.1, {}, "fail", "constant_bias"),
        (0.03 * (REFERENCES - 6), {}, "fail", "bias_changes"),
        (0.02 * ((REFERENCES - 6) ** 2 - 8), {}, "review", "not_a_line"),
        (0.1, {"allowed_bias": 0.2}, "pass", "constant_bias"),
        (0.1, {"allowed_bias": 0.12}, "review", "constant_bias"),
        (-0.1, {"allowed_bias": 0.09}, "fail", "constant_bias"),
    ],
)
def test_linearity_verdicts(biases, keys, verdict, finding):
    result = linearity(NOISE + biases, **keys)
    assert (result.verdict, list(codes(result))) == (verdict, [finding] if finding else [])


def test_the_band_is_checked_between_the_reference_values_too():
    rng, references = np.random.default_rng(0), np.repeat([0.0, 10.0], 10)
    for _ in range(100):
        fit = fit_linearity(rng.normal(references + 0.4), references, 0.95)
        everywhere = all(at.lower <= 0 <= at.upper for at in map(fit.at, np.linspace(0, 10, 101)))
        assert fit.band_holds_zero() == everywhere


def test_a_row_of_trials_for_each_reference_part():
    data = {"a": [1.1, 2.0, 3.3], "b": [0.9, 2.2, None], "true": [1, 2, 3]}
    columns = {"value": ["a", "b"], "reference": "true"}
    study = study_by_roles("gage_linearity", data, columns=columns)
    rows = study.result().values["references"]
    assert [row["bias"]["estimate"] for row in rows] == pytest.approx([0, 0.1, 0.3])
    assert rows[2]["bias"]["p"] is None
    assert "Left out as missing: 1 reading" in study.to_html()


def test_linearity_refusals():
    assert "gage_bias" in refusal(linearity, NOISE, np.full(60, 2.0))
    assert "too coarse" in refusal(linearity, 0.1 * (REFERENCES == 4))
    data = {"value": [1.0, 1.1, 2.0, 2.1], "reference": [1, None, 2, 2]}
    assert "no reference value" in refusal(study_by_roles, "gage_linearity", data)
