"""The worked examples. Figures marked R are from survreg in R's survival package."""

import numpy as np
import pytest
from scipy import stats

import procap_pipeline as procap
from tests.support import ROOT, codes, pdf_pages

ROUTER = "router_bits", {"group": "bit", "lower": "lower_in", "upper": "upper_in"}
ROLLING = "rolling_contact", {"group": "tester", "time": "hours"}
STEEL = (
    "steel_fatigue",
    {"group": "steel", "time": "cycles", "status": "status", "stress": "stress_ksi"},
)
AT_40 = {"distribution": "lognormal", "at_stress": 40}


def study(example, **keys):
    data = {"path": ROOT / f"examples/data/{example[0]}.csv"}
    return procap.run({"analysis": "life_anom", "data": data, "columns": example[1]} | keys)


def worked(example, **keys):
    return study(example, **{"simulations": 1000} | keys).result()


def column(result, key):
    return np.array([group[key] for group in result.values["groups"]])


def test_router_bits():
    result = worked(ROUTER)
    values = result.values
    estimates = [6.426847, 4.007889, 5.326956, 9.250238]
    assert column(result, "estimate") == pytest.approx(estimates, abs=1e-6)
    assert values["center"] == pytest.approx(np.mean(estimates))
    assert values["common_scale"] == pytest.approx(2.723649)
    assert values["log_likelihood"] == pytest.approx(-52.834141)
    assert values["groups"][3]["in_units"]["estimate"] == pytest.approx(np.exp(9.250238))
    assert "stops at 1700 (inferred); inspections are every 100 (inferred)" in result.methods
    # R for bits 1, 3 and 4. Bit 2's scale grows without end, to 7 log(7/8) + log(1/8).
    assert values["equal_scales"]["statistic"] == pytest.approx(12.068751)
    assert values["equal_scales"]["df"] == 3
    assert "cautious" in codes(result)["few_failures"].message


def test_router_bits_limits_against_a_simulation_in_r():
    # From 3,000 samples of the fit to all 32 bits.
    result = worked(ROUTER, simulations=4000)
    assert column(result, "lower_limit") == pytest.approx(3.25, abs=0.3)
    assert column(result, "upper_limit") == pytest.approx(9.18, abs=0.3)


def test_a_stated_design_that_is_the_inferred_one_gives_the_same_limits():
    inferred = column(worked(ROUTER, simulations=200), "upper_limit")
    for inspections in (100, list(range(100, 1800, 100))):
        stated = worked(ROUTER, inspections=inspections, censor_at=1700, simulations=200)
        assert column(stated, "upper_limit") == pytest.approx(inferred)
        assert "(as given)" in stated.methods
        assert "off_schedule" not in codes(stated)
    other = worked(ROUTER, inspections=[100, 500, 1000], simulations=200)
    assert "200, 300, 400" in codes(other)["off_schedule"].message
    assert column(other, "upper_limit") != pytest.approx(inferred)


def test_samples_of_the_router_bits_own_fits_that_have_no_maximum():
    result = worked(ROUTER, simulate="fit", simulations=4000)
    # Nearly all have a bit with no failure by 1,700, or with no survivor at 100.
    mu = column(result, "estimate")
    survives = np.exp(-np.exp((np.log([[1700], [100]]) - mu) / 2.723649))
    expected = 1 - np.prod(1 - survives[0] ** 8 - (1 - survives[1]) ** 8)
    lost = result.values["simulation"]["no_maximum"]
    assert expected == pytest.approx(0.09, abs=0.005)
    assert lost / 4000 == pytest.approx(expected, abs=0.014)
    assert f"{lost} of 4,000" in codes(result)["no_maximum"].message


def test_rolling_contact():
    result = worked(ROLLING, compare="scale", simulations=20_000)
    b = [0.186026, 0.340609, 0.354023, 0.126048, 0.157796]
    b += [0.091756, 0.162975, 0.221453, 0.117828, 0.205651]
    center, test = result.values["center"], result.values["equal_scales"]
    assert column(result, "name").tolist() == [str(tester) for tester in range(1, 11)]
    assert column(result, "estimate") == pytest.approx(b, abs=1e-6)
    assert center == pytest.approx(0.18005, abs=1e-5)
    assert (test["statistic"], test["df"], test["p"]) == pytest.approx((29.459, 9, 5.42e-4), 1e-4)
    assert np.log(column(result, "lower_limit") / center) == pytest.approx(-0.848, abs=0.015)
    assert np.log(column(result, "upper_limit") / center) == pytest.approx(0.655, abs=0.01)
    assert np.flatnonzero(column(result, "differs")).tolist() == [2]
    assert result.verdict == "review"
    assert 'Group "3" varies more' in codes(result)["group_differs"].message


def test_maximum_modulus_at_two_levels():
    keys = {"compare": "scale", "decision_limits": "max_modulus", "levels": 0.9}
    result = worked(ROLLING, simulations=10_000, **keys)
    center, levels = result.values["center"], result.values["groups"][0]["levels"]
    assert [level["confidence"] for level in levels] == [0.9, 0.95]
    for level, reach in zip(levels, (0.691, 0.774), strict=True):
        ends = np.log([center / level["lower_limit"], level["upper_limit"] / center])
        assert ends == pytest.approx(reach, abs=0.015)
    assert result.verdict == "none"


def test_a_point_within_simulation_error_of_its_limit_is_named():
    # Tester 2 is 0.018 inside its limit in log b, and 400 samples place that to about 0.02.
    result = worked(ROLLING, compare="scale", simulations=400)
    assert '"2"' in codes(result)["within_simulation_error"].message
    assert not column(result, "near_limit")[[0, 4, 6]].any()


def test_a_comparison_of_locations_that_assumes_what_the_data_rejects():
    result = worked(ROLLING)
    assert codes(result)["unequal_scales"].severity == "critical"
    assert 0.000542 < result.values["equal_scales"]["simulated"]["p"] < 0.02
    assert "scales differ" in result.summary


def test_steel_fatigue():
    result = worked(STEEL, compare="percentile", percentile=10, simulations=8000, **AT_40)
    sigmas = [fit["sigma"] for fit in column(result, "parameters")]
    test = result.values["equal_scales"]
    assert column(result, "estimate") == pytest.approx([13.3404, 29.879, 17.2196, 20.4732], 1e-5)
    assert sigmas == pytest.approx([1.3079, 1.40435, 1.2485, 0.97561], 1e-4)
    assert (test["statistic"], test["df"], test["p"]) == pytest.approx((0.82857, 3, 0.8426), 1e-4)
    assert column(result, "direction").tolist() == ["below", None, None, None]
    assert '"A-std"' not in codes(result)["stress_extrapolation"].message
    assert "cautious_limits" in codes(result)
    assert 'B10 life of group "A-std" is below the average, at a stress of 40' in result.summary


def test_percentile_limits_against_a_simulation_in_r():
    # The 2.5 and 97.5 % points of 4,000 samples, which Bonferroni's are at 80 % for four groups.
    result = worked(STEEL, percentile=10, confidence=0.8, simulations=8000, **AT_40)
    reach = np.array([[16.98, 13.19, 16.68, 15.89], [23.71, 29.71, 23.57, 24.67]]) - 20.228
    ours = np.array([column(result, "lower_limit"), column(result, "upper_limit")]) - 20.228
    assert ours == pytest.approx(reach, rel=0.08)


def test_locations_at_a_stress_share_only_the_scale():
    result = worked(STEEL, **AT_40)
    in_r = [14.995239, 31.077321, 18.811853, 22.129121]
    assert column(result, "estimate") == pytest.approx(in_r)
    assert result.values["common_scale"] == pytest.approx(1.2389272)
    assert result.values["log_likelihood"] == pytest.approx(-443.145806)
    assert result.values["simulation"]["from"] == "equal"


@pytest.mark.parametrize(
    ("example", "keys", "errors_in_r"),
    [
        (ROUTER, {}, [0.9490896, 1.1258460, 0.9660650, 1.4171021]),
        (ROLLING, {"compare": "scale"}, [0.2310185, 0.2080127, 0.2473436, 0.2283235]),
        (STEEL, AT_40 | {"percentile": 10}, [1.3092165, 3.2350978, 1.4965380, 1.7302617]),
        (STEEL, AT_40, [1.2198749, 2.8210390, 1.4288893, 1.9487670]),
    ],
)
def test_large_sample_limits(example, keys, errors_in_r):
    result = worked(example, decision_limits="large_sample", **keys)
    scale = np.log if example is ROLLING else np.positive
    upper = scale(column(result, "upper_limit")) - scale(result.values["center"])
    assert upper[:4] / stats.norm.isf(0.025 / upper.size) == pytest.approx(errors_in_r, 1e-5)
    assert codes(result)["large_sample"].severity == "warning"
    assert result.values["simulation"] is None


def test_auto_takes_the_likeliest_and_shows_the_others():
    whole = study(ROUTER, distribution="auto", decision_limits="large_sample")
    result = whole.result()
    heights = {each["distribution"]: each["log_likelihood"] for each in result.values["candidates"]}
    assert list(heights) == ["lognormal", "weibull", "normal"]
    assert [heights["lognormal"], heights["weibull"]] == pytest.approx([-52.116671, -52.834141])
    assert "near_tie" in codes(result)
    (page,) = pdf_pages(whole.to_pdf())
    assert "lognormal -52.117; Weibull -52.834" in page
