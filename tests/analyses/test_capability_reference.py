"""Public data sets, through the whole pipeline, against R and NIST."""

import pytest
from scipy import stats

import procap_pipeline as procap
from tests.support import codes, reference_case

RINGS = {
    "analysis": "capability",
    "columns": {"value": "diameter", "subgroup": "subgroup"},
    "limits": {"lower": 73.95, "upper": 74.05, "target": 74},
}
RULES = {"beyond_limits": 1, "two_of_three_beyond_2_sigma": 5, "four_of_five_beyond_1_sigma": 6}


def run_case(case_id, spec=RINGS, **keys):
    case = reference_case(case_id)
    return case, procap.run(spec | keys, case["path"]).result()


def check(case, found):
    assert found == pytest.approx({key: case["values"][key] for key in found}, **case["tolerance"])


def estimates(result, *keys):
    return {key: result.figure(key).estimate for key in keys}


def points(result, rule, chart="location"):
    signals = result.values["control_chart"]["signals"]
    return next((s["points"] for s in signals if (s["chart"], s["rule"]) == (chart, rule)), [])


@pytest.mark.parametrize(
    ("case_id", "keys"),
    [
        ("piston_within_rbar", {}),
        ("piston_within_rbar", {"columns": {"value": "diameter"}, "subgroup_size": 5}),
        ("piston_within_sbar", {"within": "sbar"}),
        ("piston_within_pooled", {"within": "pooled"}),
        ("piston_within_pooled", {"convention": "minitab"}),
        ("piston_within_pooled", {"convention": "iso22514"}),
    ],
)
def test_within_indices(case_id, keys):
    case, result = run_case(case_id, **keys)
    ppm = result.values["ppm"]["within"]
    found = {
        "sigma": result.values["sigma_within"],
        "ppm_below": ppm["below"],
        "ppm_above": ppm["above"],
    }
    check(case, found | estimates(result, "cp", "cpl", "cpu", "cpk"))


def test_overall_indices():
    case, result = run_case("piston_overall")
    values = result.values
    found = estimates(result, "n", "mean", "pp", "ppl", "ppu", "ppk", "skewness", "excess_kurtosis")
    found |= {
        f"{key}_{end}": values[key][end] for key in ("pp", "ppk") for end in ("lower", "upper")
    }
    found |= {f"ppm_{side}": values["ppm"]["overall"][side] for side in ("below", "above")}
    check(
        case, found | {"s": values["sigma_overall"], "cpm_about_target": values["cpm"]["estimate"]}
    )
    assert values["ppm_expected"] == pytest.approx(found["ppm_below"] + found["ppm_above"])
    assert result.summary == (
        "Ppk 1.62 (95 %: 1.41 to 1.83) is below 1.67. "
        "The process is stable and fits a normal distribution."
    )


def test_within_intervals_use_the_effective_df():
    case, result = run_case("piston_within_intervals")
    for key in ("cp", "cpl", "cpu", "cpk"):
        on_124_df = case["values"][key]
        assert result.figure(key).lower < on_124_df[0] < on_124_df[1] < result.figure(key).upper
    # Each range of five is worth (d2 / d3)^2 / 2 = 3.623 df, and Patnaik's fit adds a quarter.
    assert result.values["df_within"] == pytest.approx(25 * 3.623 + 0.25, abs=0.02)
    cp = result.figure("cp")
    assert (cp.lower / cp.estimate) ** 2 == pytest.approx(
        stats.chi2.ppf(0.025, 90.82) / 90.82, rel=1e-4
    )


def test_cpm_interval():
    # The case takes Cpm from the within sigma, so only the interval's relative width compares.
    case, result = run_case("piston_within_intervals", limits=RINGS["limits"] | {"target": 74.02})
    lower, upper = case["values"]["cpm_target_74_02"]
    assert result.figure("cpm").upper / result.figure("cpm").lower == pytest.approx(
        upper / lower, rel=4e-3
    )


@pytest.mark.parametrize(("kind", "spread"), [("xbar_r", "r"), ("xbar_s", "s")])
def test_control_limits(kind, spread):
    case, result = run_case("piston_charts", control_chart={"kind": kind})
    (limits,) = result.values["control_chart"]["limits"]
    names = {
        "center": "location_center",
        f"{kind}_lcl": "location_lower",
        f"{kind}_ucl": "location_upper",
        f"{spread}bar": "spread_center",
        f"{spread}_lcl": "spread_lower",
        f"{spread}_ucl": "spread_upper",
    }
    check(case, {theirs: limits[ours] for theirs, ours in names.items()})
    assert points(result, 1) == case["values"]["subgroups_beyond"]


def test_normality():
    case, result = run_case("piston_normality")
    anderson, shapiro = (
        result.values["fit_tests"][key] for key in ("anderson_darling", "shapiro_wilk")
    )
    check(case, {"ad": anderson["statistic"], "ad_p": anderson["p"]})
    check(case, {"shapiro_w": shapiro["statistic"], "shapiro_p": shapiro["p"]})


@pytest.mark.parametrize("run_length", [7, 8, 9])
@pytest.mark.parametrize(
    ("case_id", "limits"),
    [
        ("piston40_all", {}),
        ("piston40_frozen_limits", {"baseline": {"first": 25}}),
        ("piston40_frozen_limits", {"center": 74.001176, "sigma": 0.00978533760741318}),
    ],
)
def test_signals_of_the_forty_subgroups(case_id, limits, run_length):
    case, result = run_case(case_id, control_chart=limits | {"run_length": run_length})
    for name, rule in (RULES | {f"run_of_{run_length}": 2}).items():
        assert points(result, rule) == case["values"][name]
    assert points(result, 1, "spread") == []
    assert result.values["stable"] is False
    assert codes(result)["unstable"].severity == "critical"
    # Frozen limits change the charts, and not the indices.
    check(reference_case("piston40_all"), estimates(result, "mean", "cp", "cpk", "pp", "ppk"))


def test_viscosity():
    spec = {"analysis": "capability", "columns": {"value": "viscosity"}}
    case, result = run_case(
        "viscosity_imr", spec, control_chart={"baseline": {"where": {"phase": 1}}}
    )
    chart = result.values["control_chart"]
    names = {
        "lcl": "location_lower",
        "ucl": "location_upper",
        "mrbar": "spread_center",
        "mr_ucl": "spread_upper",
    }
    check(case, {theirs: chart["limits"][0][ours] for theirs, ours in names.items()})
    check(case, {"center": chart["center"], "sigma": chart["sigma"]})
    assert points(result, 1) == case["values"]["beyond"]
    assert points(result, 1, "spread") == case["values"]["mr_beyond"]

    _, first = run_case("viscosity_imr", spec, data={"where": {"phase": 1}})
    check(case, {"s": first.values["sigma_overall"], "sigma": first.values["sigma_within"]})
    assert "reading 4 (row 5)" in codes(first)["unstable"].message


@pytest.mark.parametrize("case_id", ["nist_numacc3", "nist_numacc4", "nist_michelso"])
def test_nist_means_and_deviations(case_id):
    case, result = run_case(case_id, {"analysis": "capability", "columns": {"value": "value"}})
    check(case, estimates(result, "n", "mean") | {"sd": result.values["sigma_overall"]})
