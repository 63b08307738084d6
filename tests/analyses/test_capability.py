import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from procap_pipeline import InputError
from tests.support import DATA_A, capability, codes, ideal, refusal, study_of

WIDE = {"lower": 9, "upper": 11}


def with_ppk(ppk, readings=None, **keys):
    """The readings have mean 10 and deviation 0.1, so this limit gives exactly `ppk`."""
    return capability(
        ideal() if readings is None else readings, limits={"upper": 10 + 0.3 * ppk}, **keys
    )


@pytest.mark.parametrize(
    ("ppk", "verdict", "printed"),
    [
        (1.6701, "pass", "Ppk 1.67 ("),
        (1.6699, "review", "Ppk 1.6699 ("),
        (1.3301, "review", "Ppk 1.33 ("),
        (1.3296, "fail", "Ppk 1.3296 ("),
        (-0.5, "fail", "Ppk -0.50 ("),
    ],
)
def test_default_verdicts_are_never_rounded_across(ppk, verdict, printed):
    result = with_ppk(ppk)
    assert result.verdict == verdict
    assert printed in result.summary


def test_judging_on_the_lower_bound():
    result = with_ppk(1.8, acceptance={"basis": "lower_bound"})
    bound = 1.8 - stats.norm.ppf(0.95) * np.sqrt(1 / (9 * 125) + 1.8**2 / (2 * 124))
    assert result.figure("ppk").bound == pytest.approx(bound)
    assert (result.verdict, with_ppk(1.8).verdict) == ("review", "pass")
    assert "not_proven" in codes(result)


def test_a_low_pass_threshold_leaves_no_review_band():
    assert [with_ppk(ppk, acceptance={"pass": 1.0}).verdict for ppk in (0.99, 1.01)] == [
        "fail",
        "pass",
    ]


def test_another_index_can_be_judged():
    off_centre = {"lower": 9.7, "upper": 10.9}
    assert capability(ideal(), limits=off_centre, acceptance={"index": "pp"}).verdict == "pass"
    assert "off_center" in codes(capability(ideal(), limits=off_centre))
    assert "needs both limits" in refusal(with_ppk, 2, acceptance={"index": "cp"})
    assert "limits.target" in refusal(capability, ideal(), limits=WIDE, acceptance={"index": "cpm"})


def test_without_limits_there_is_no_verdict():
    result = capability(ideal())
    assert (result.verdict, result.values["ppk"], result.values["ppm_expected"]) == (
        "none",
        None,
        None,
    )


def test_sigma_width():
    result = capability(ideal(), limits=WIDE | {"target": 10}, sigma_width=8)
    assert [result.figure(key).estimate for key in ("pp", "ppk", "cpm")] == pytest.approx([2.5] * 3)
    usual = capability(ideal(), limits=WIDE)
    assert result.figure("ppk").lower == pytest.approx(usual.figure("ppk").lower * 6 / 8)
    assert result.values["z"] == usual.values["z"]


def test_a_machine_study():
    result = capability(ideal(50), limits={"lower": 9.4, "upper": 10.9}, study="machine")
    assert [result.figure(key).estimate for key in ("cm", "cmk")] == pytest.approx([2.5, 2])
    assert result.summary.startswith("Cmk 2.00")
    assert "few_readings" not in codes(result)


def test_iso_names_the_overall_index_by_stability():
    steady = capability(ideal(), limits=WIDE, convention="iso22514")
    drifting = capability(np.sort(ideal()), limits=WIDE, convention="iso22514")
    assert (steady.headline.label, drifting.headline.label) == ("Cpk", "Ppk")
    assert steady.values["ppk"] == capability(ideal(), limits=WIDE).values["ppk"]


@pytest.mark.parametrize(
    ("size", "within", "chart"),
    [(1, "moving_range", "i_mr"), (9, "rbar", "xbar_r"), (10, "sbar", "xbar_s")],
)
def test_aiag_chooses_by_subgroup_size(size, within, chart):
    values = capability(ideal(90), subgroup_size=size).values
    assert (values["within"], values["control_chart"]["kind"]) == (within, chart)


def test_the_comparison_is_what_each_convention_would_give():
    result = capability(ideal(), limits=WIDE, subgroup_size=5, within="moving_range")
    assert result.values["sigma_within"] == pytest.approx(
        np.abs(np.diff(ideal())).mean() * np.pi**0.5 / 2
    )
    for row in result.values["conventions"]:
        alone = capability(ideal(), limits=WIDE, subgroup_size=5, convention=row["convention"])
        assert row["cpk"] == pytest.approx(alone.figure("cpk").estimate, rel=1e-14)


def test_an_unstable_process_is_review_at_best():
    result = capability(ideal() + np.linspace(0, 0.25, 125), limits=WIDE)
    assert result.figure("ppk").estimate > 2
    assert (result.verdict, result.values["stable"]) == ("review", False)
    assert "a steady drift" in codes(result)["unstable"].message


def test_a_chance_signal_counts_only_when_strict():
    readings = ideal(1000)
    lenient, strict = (
        capability(readings, limits=WIDE, stability=s) for s in ("default", "strict")
    )
    assert (
        lenient.values["control_chart"]["signals"]
        == strict.values["control_chart"]["signals"]
        != []
    )
    assert (lenient.verdict, strict.verdict) == ("pass", "review")


@pytest.mark.parametrize("n", [125, 20_000])
def test_a_skewed_process_is_review_at_best(n):
    result = capability(np.exp(ideal(n, 0, 0.5)).round(1), limits={"upper": 30})
    assert result.verdict == "review"
    assert "skewed to the right" in codes(result)["not_normal"].message


def test_a_slight_departure_in_a_large_sample_matters_only_near_the_threshold():
    readings = np.exp(ideal(50_000, 0, 0.03))
    clear, marginal = (capability(readings, limits={"upper": upper}) for upper in (1.3, 1.153))
    assert clear.values["fit_tests"]["anderson_darling"]["p"] < 0.001
    assert (clear.values["model_rejected"], marginal.values["model_rejected"]) == (False, True)
    assert marginal.figure("ppk").estimate > 1.67


def test_rounding_to_a_good_gage_does_not_hold_back_a_pass():
    result = capability(ideal(sigma=0.025).round(2), limits=WIDE)
    assert result.values["fit_tests"]["anderson_darling"]["p"] < 0.05
    assert result.verdict == "pass"
    assert "rounding_explains_fit" in codes(result)
    assert "coarse_resolution" not in codes(result)


def test_a_coarse_gage():
    assert (
        codes(capability(ideal().round(1), limits=WIDE))["coarse_resolution"].severity == "warning"
    )
    nearly_constant = [10.0] * 60 + [10.1] + [10.0] * 64
    result = capability(nearly_constant, limits={"lower": 9.9, "upper": 10.1})
    assert result.figure("ppk").estimate > 3
    assert result.verdict == "review"
    assert "too coarse" in result.summary


def test_small_samples():
    result = capability(ideal(60), limits=WIDE, subgroup_size=5)
    assert result.verdict == "pass"
    assert {"few_readings", "few_subgroups"} <= codes(result).keys()
    assert capability([10.0, 10.01], limits=WIDE).verdict == "review"


def test_observed_ppm():
    result = capability(DATA_A, limits={"lower": 11.7, "upper": 12.3})
    assert result.values["ppm"]["observed"] == pytest.approx(
        {"below": 1e6 / 12, "above": 2e6 / 12, "total": 25e4}
    )
    assert "1 below the lower limit and 2 above" in codes(result)["out_of_specification"].message


def test_an_exclusion_acts_as_a_blank_and_is_disclosed():
    spoilt, blank = [*DATA_A[:5], 15.0, *DATA_A[5:]], [*DATA_A[:5], None, *DATA_A[5:]]
    result = capability(spoilt, limits={"upper": 13.2}, exclude={"rows": 6, "reason": "Dropped"})
    assert result.values["cpk"] == capability(blank, limits={"upper": 13.2}).values["cpk"]
    assert [result.values[key] for key in ("n", "n_excluded", "n_missing")] == [12, 1, 0]
    assert codes(result)["excluded_rows"].message == "Excluded row 6: Dropped."
    unexcluded = (13.2 - np.mean(spoilt)) / (3 * np.std(spoilt, ddof=1))
    assert f"{unexcluded:.2f}" in codes(result)["effect_of_exclusions"].message


def test_subgroups_are_formed_by_name_wherever_their_rows_are():
    columns = {"value": "x", "subgroup": "lot"}
    stacked = capability(
        ideal().reshape(25, 5).T.ravel(), {"lot": np.tile(np.arange(25), 5)}, columns=columns
    )
    assert stacked.values["sigma_within"] == pytest.approx(
        capability(ideal(), subgroup_size=5).values["sigma_within"]
    )
    assert "scattered_subgroups" in codes(stacked)


def test_plotting_constants():
    result = capability(DATA_A, quantile_plot={"rank_adjustment": 0.3, "size_adjustment": 0.4})
    assert result.plot_data["positions"][0] == pytest.approx(0.7 / 12.4)


@pytest.mark.parametrize(
    ("readings", "keys", "cause"),
    [
        ([5.0] * 10, {}, "All 10 readings are 5"),
        ([5.0], {}, "only one reading"),
        (["", "NA"], {}, "no readings"),
        (["", "NA"], {"subgroup_size": 2}, "no readings"),
        ([1, 1, 2, 2], {"subgroup_size": 2}, "no variation within any subgroup"),
        (DATA_A, {"within": "rbar"}, "needs subgroups"),
        (
            DATA_A,
            {"limits": {"lower_boundary": 11.65}},
            'row 11, column "x": The reading 11.6 is below',
        ),
        (DATA_A, {"control_chart": {"baseline": {"first": 13}}}, "only 12 readings"),
        (DATA_A, {"control_chart": {"baseline": {"where": {"phase": 1}}}}, 'no column "phase"'),
        ([1, 1, 2, 3], {"control_chart": {"baseline": {"first": 2}}}, "baseline cannot set limits"),
    ],
)
def test_refusals(readings, keys, cause):
    assert cause in refusal(capability, readings, **keys)


def test_subgroups_that_contradict_the_spec():
    columns = {"value": "x", "subgroup": "lot"}
    assert "has no subgroup" in refusal(
        capability, [1, 2, 3], {"lot": ["a", None, "a"]}, columns=columns
    )
    assert '"a" has 3' in refusal(
        capability, [1, 2, 3], {"lot": ["a"] * 3}, columns=columns, subgroup_size=2
    )


@given(
    seed=st.integers(0, 1000),
    size=st.sampled_from([1, 4, 12]),
    change=st.sampled_from([(1e-6, 0), (1e6, 0), (25.4, 0), (1, 1e6), (-1, 0)]),
)
def test_the_unit_and_origin_do_not_matter(seed, size, change):
    readings = np.random.default_rng(seed).normal(10, 0.04, 96).round(2)
    scale, offset = change
    lower, target, upper = sorted(np.array([9.8, 10.01, 10.25]) * scale + offset)
    usual = capability(
        readings, subgroup_size=size, limits={"lower": 9.8, "upper": 10.25, "target": 10.01}
    )
    limits = {"lower": lower, "upper": upper, "target": target}
    changed = capability(readings * scale + offset, subgroup_size=size, limits=limits)
    assert (changed.verdict, codes(changed).keys()) == (usual.verdict, codes(usual).keys())
    assert changed.values["control_chart"]["signals"] == usual.values["control_chart"]["signals"]
    for key in ("cp", "cpk", "ppk", "cpm"):
        assert changed.values[key] == pytest.approx(usual.values[key], rel=1e-6)
    key = "anderson_darling_rounded"
    assert changed.values["fit_tests"][key] == pytest.approx(
        usual.values["fit_tests"][key], rel=1e-5
    )


@given(
    st.lists(
        st.sampled_from([None, 0.0, 0.1, 0.2, 0.3, -7.0, 1e-30, 9.9e37]), min_size=1, max_size=25
    ),
    st.sampled_from([1, 2, 3, 30]),
    st.sampled_from(["aiag", "minitab"]),
)
def test_odd_data_gives_a_report_or_a_refusal_and_never_a_crash(readings, size, convention):
    try:
        study = study_of(
            readings, subgroup_size=size, convention=convention, limits={"lower": -1, "upper": 1}
        )
    except InputError as error:
        assert str(error).endswith(".")  # noqa: PT017
    else:
        assert " nan" not in study.to_html()
        assert study.result().figure("ppk").lower <= study.result().figure("ppk").upper


def test_a_drift_inside_a_single_subgroup_is_found():
    result = capability(ideal(50) + np.linspace(0, 0.4, 50), limits=WIDE, subgroup_size=50)
    assert "drifts" in codes(result)["unstable"].message


def test_a_resolution_that_the_readings_contradict():
    assert "finer steps" in refusal(capability, ideal().round(3), resolution=0.2)
    assert capability(ideal().round(2), resolution=0.01).values["resolution"] == 0.01


def test_an_excluded_row_is_not_also_missing():
    result = capability([*DATA_A, "broken", "", ""], exclude={"rows": [13, 14], "reason": "Lost"})
    assert (result.values["n_excluded"], result.values["n_missing"]) == (2, 1)


def test_frozen_limits_that_are_far_too_wide():
    assert "limits_too_wide" in codes(capability(ideal(), control_chart={"sigma": 1}))
