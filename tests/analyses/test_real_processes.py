"""Processes that wander, wear and come in lots: their kind, their intervals and their verdict."""

import json
from collections import Counter

import numpy as np
import polars as pl
import pytest
from scipy import stats

import procap_pipeline as procap
from procap_pipeline.analyses.capability.plots import charts
from procap_pipeline.charts.model import Points
from tests.process_support import PERFORMANCE, at_ppk, correlated, drift, limits_at, lots, wear
from tests.support import REFERENCE, capability, codes, ideal, pdf_pages, study_of

HALVES = np.arange(125) >= 60
KINDS = {
    "stable": ("A1", "constant", lambda rng: rng.standard_normal(125)),
    "skewed": ("A2", "constant", lambda rng: rng.lognormal(0, 0.6, 125)),
    "widening": ("B", "spread changes", lambda rng: rng.normal(0, 1 + 2 * HALVES)),
    "lots": ("C1", "from lot to lot", lots),
    "odd lots": (
        "C2",
        "from lot to lot",
        lambda rng: rng.normal(4 * rng.lognormal(size=25).repeat(5)),
    ),
    "drift": ("C3", "a steady drift, as from tool wear", drift),
    "wear": ("C3", "a steady drift with resets", wear),
    "drift and lots": (
        "C4",
        "also moves at random",
        lambda rng: lots(rng) + np.linspace(0, 12, 125),
    ),
    "step": ("C4", "one step", lambda rng: rng.normal(4 * HALVES)),
    "everything": (
        "D",
        "and the spread changes",
        lambda rng: drift(rng, travel=9) + rng.normal(0, 3 * HALVES),
    ),
}


def reference(name):
    if not REFERENCE.is_dir():
        pytest.skip("The reference data sets are not beside this checkout.")
    return REFERENCE / name


def ringed(result):
    drawn = (layer for name in ("location", "spread") for layer in charts(result)[name].layers)
    marks = [layer for layer in drawn if isinstance(layer, Points) and layer.style == "cause"]
    return sum(np.isfinite(layer.y).sum() for layer in marks)


@pytest.mark.parametrize("kind", KINDS)
def test_a_process_is_classified_and_whatever_is_unstable_is_marked(kind):
    model, words, draw = KINDS[kind]
    results = [at_ppk(draw(np.random.default_rng(seed)), 3) for seed in range(12)]
    right = [each for each in results if each.values["process_model"] == model]
    assert len(right) >= 8, Counter(each.values["process_model"] for each in results)
    assert sum(words in each.values["process"]["description"] for each in right) >= 7
    assert all(bool(ringed(each)) != each.values["stable"] for each in results)


@pytest.mark.parametrize(
    "keys",
    [{}, {"distribution": "lognormal"}, {"control_chart": {"center": 99.0, "sigma": 0.5}}],
)
@pytest.mark.parametrize(("n", "size"), [(10, 1), (12, 4), (45, 5), (3000, 1)])
def test_any_instability_is_marked_at_any_length(n, size, keys):
    rng = np.random.default_rng(n)
    alternating = rng.standard_normal(n) + 9 * (-1) ** np.arange(n)
    outlying = rng.standard_normal(n) + 30 * (np.arange(n) == 7)
    results = [
        capability(100 + readings, subgroup_size=size, **keys)
        for readings in (alternating, outlying, drift(rng, n, 30))
    ]
    unstable = [each for each in results if not each.values["stable"]]
    assert len(unstable) >= 2
    assert all(map(ringed, unstable))


@pytest.mark.parametrize("subgroup", [1, 7, 19, 20])
def test_one_far_subgroup_is_named_and_is_no_step(subgroup):
    result = capability(
        ideal(100, 0, 1) + 6 * (np.arange(100) // 5 + 1 == subgroup), subgroup_size=5
    )
    assert result.values["process"]["mean"] == "departure"
    assert f"subgroup {subgroup} " in codes(result)["unstable"].message


@pytest.mark.parametrize("course", [np.arange(40), np.arange(40) // 20, np.arange(40) % 8])
def test_a_course_with_no_noise_is_no_error(course):
    assert at_ppk(course * 1.0, 9, 1).values["process"]["mean"] in ("drift", "step", "wear")


def test_too_few_subgroups_are_not_classified():
    result = capability(ideal(30), subgroup_size=5)
    assert result.values["process_model"] is None
    assert "With 6 subgroups" in codes(result)["not_classified"].message


def test_strict_stability_goes_by_the_chosen_rules_alone():
    readings = ideal(sigma=1) + np.repeat([-0.45, 0.45], [60, 65])
    assert not at_ppk(readings, 3, 1).values["stable"]
    keys = {"stability": "strict", "acceptance": {}}
    by_rule_7 = at_ppk(readings, 3, 1, control_chart={"rules": [7]}, **keys)
    assert by_rule_7.values["control_chart"]["signals"] == []
    assert (by_rule_7.values["stable"], by_rule_7.verdict) == (True, "pass")
    assert codes(by_rule_7)["unmarked_instability"].severity == "warning"
    assert by_rule_7.figure("ppk") == at_ppk(readings, 3, 1).figure("ppk")


@pytest.mark.parametrize("size", [1, 5])
def test_intervals_hold_and_shape_alarms_stay_rare_when_readings_are_correlated(size):
    rng, studies = np.random.default_rng(size), 400
    readings = np.concatenate([correlated(rng) for _ in range(studies)])
    readings[rng.random(readings.size) < 0.03] = np.nan
    by = {"study": np.arange(readings.size) // 125}
    keys = {"limits": {"upper": 4}, "subgroup_size": size, "data": {"by": "study"}}
    values = [result.values for result in study_of(readings, by, **keys).results]

    def share_held(figures):
        return np.mean([each["lower"] <= 4 / 3 <= each["upper"] for each in figures])

    # The standard error of each share is about one point.
    assert share_held(each["ppk"] for each in values) >= 0.92
    assert np.mean([each["ppk"]["bound"] <= 4 / 3 for each in values]) >= 0.92
    assert np.mean([each["model_rejected"] for each in values]) <= 0.08
    assert share_held(each["textbook"].get("ppk", each["ppk"]) for each in values) < 0.8


@pytest.mark.parametrize("distribution", ["normal", "weibull", "boxcox", "empirical"])
def test_movement_only_widens_an_interval_and_keeps_its_estimate(distribution):
    readings = 20 + lots(np.random.default_rng(1), 60)
    limits = limits_at(readings, 2) | {"target": 20}
    values = capability(readings, limits=limits, subgroup_size=5, distribution=distribution).values
    usual = {key: figure for key, figure in values["textbook"].items() if key in values["labels"]}
    assert ("ppk" in usual) == (distribution != "empirical")  # That has no interval to widen.
    for key, before in usual.items():
        after = values[key]
        assert after["estimate"] == before["estimate"]
        assert after["lower"] <= before["lower"] <= before["upper"] <= after["upper"] * (1 + 1e-12)


@pytest.mark.parametrize("draw", [lots, wear, drift, correlated])
@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e6, 0), (1, 1e6), (-1, 0)])
def test_the_unit_and_the_direction_do_not_matter(draw, scale, offset):
    readings = draw(np.random.default_rng(5))
    one, other = (at_ppk(each, 3).values for each in (readings, offset + scale * readings))
    assert other["ppk"] == pytest.approx(one["ppk"], rel=1e-5)
    assert other["process"] == one["process"]
    assert other["performance"]["index"] == pytest.approx(one["performance"]["index"], rel=1e-5)


@pytest.mark.parametrize("draw", [lots, wear, lambda rng: rng.gamma(4, size=125)])
def test_a_good_real_process_passes_only_if_the_spec_asks(draw):
    readings = draw(np.random.default_rng(2))
    released, asked = at_ppk(readings, 3, acceptance={}), at_ppk(readings, 3)
    assert (released.verdict, asked.verdict) == ("review", "pass")
    assert "under the performance rule, it would pass" in released.summary
    assert "judged on its total variation" in asked.summary
    objections = {f.code for f in released.findings if f.severity == "critical"}
    assert objections <= {f.code for f in asked.findings if f.severity == "warning"}
    assert asked.figure("ppk") == released.figure("ppk")
    assert at_ppk(readings, 1.6).verdict == "review"


def test_no_pass_is_promised_where_the_data_objects_too():
    readings = lots(np.random.default_rng(2))
    readings[::6] = np.nan
    result = at_ppk(readings, 4, acceptance={})
    assert {"unstable", "missing_readings"} <= codes(result).keys()
    assert "would pass" not in result.summary + str(result.findings)


def test_a_long_tail_is_screened_by_the_published_formula():
    readings = np.random.default_rng(4).permutation(
        stats.gamma(2).ppf((np.arange(125) + 0.5) / 125)
    )
    upper = readings.mean() + 3 * 1.8 * readings.std(ddof=1)
    result = capability(readings, limits={"upper": upper}, acceptance=PERFORMANCE)
    ordered, median = np.sort(readings), np.median(readings)
    reach = ordered[-26] + (ordered[-25:] - ordered[-26]).mean() * np.log(26 / (126 * 0.00135))
    expected = result.figure("ppk").bound * (upper - median) / (reach - median) / 1.8
    assert result.values["performance"]["index"] == pytest.approx(expected, rel=0.02)
    assert (result.verdict, "the long upper tail" in result.summary) == ("review", True)
    assert "would pass" not in capability(readings, limits={"upper": upper}).summary


def test_a_reading_close_to_the_limit_holds_back_a_pass():
    result = capability(
        np.append(ideal(124, 0, 1), 9), limits={"upper": 10}, acceptance=PERFORMANCE
    )
    assert result.figure("ppk").estimate > 2.5
    assert result.verdict == "review"
    assert result.values["performance"]["index"] == pytest.approx(10 / 9, abs=0.01)


def test_a_drift_toward_a_limit_must_have_room_to_go_on():
    readings = ideal(125, 0, 1) + np.linspace(-2, 2, 125)
    toward, away = (
        capability(readings, limits=limits, acceptance=PERFORMANCE)
        for limits in ({"upper": 9.3}, {"lower": -12})
    )
    assert (toward.verdict, away.verdict) == ("review", "pass")
    # Four more sigmas of drift would leave the mean 3.3 from the limit.
    assert toward.values["performance"]["index"] <= 1.2


def test_a_late_step_is_not_hidden_by_the_readings_before_it():
    readings = ideal(125, 0, 1) + 6 * (np.arange(125) >= 115)
    result = capability(readings, limits={"upper": 13}, subgroup_size=5, acceptance=PERFORMANCE)
    assert result.figure("ppk").estimate > 2
    assert (result.verdict, result.values["performance"]["allowance"]) == ("review", "trend")
    assert "at about subgroup 24" in codes(result)["unstable"].message


def test_a_within_index_cannot_pass_a_process_whose_total_variation_does_not():
    readings = lots(np.random.default_rng(2), between=3)
    result = at_ppk(readings, 1.5, acceptance=PERFORMANCE | {"index": "cpk"})
    assert result.figure("cpk").estimate > 3
    assert result.verdict == "review"
    assert "Ppk 1.50" in codes(result)["performance_not_shown"].message


@pytest.mark.parametrize("rule", ["ppap", "performance"])
def test_a_reject_holds_back_a_pass_and_leads_the_sentence(rule):
    readings = np.append(ideal(2999, 0, 1), 4.3)
    result = capability(readings, limits={"upper": 4.2}, acceptance={"pass": 1.33, "rule": rule})
    assert result.figure("ppk").estimate > 1.33
    assert result.verdict == "review"
    assert result.summary.startswith("1 of 3,000 readings is out of specification.")
    assert "would pass" not in result.summary


@pytest.mark.parametrize(
    ("n", "ppk", "keys", "verdict"),
    [
        (10, 2.5, {}, "review"),  # Bissell's bound is 1.52.
        (10, 2.8, {}, "pass"),  # 1.70
        (29, 1.7, {}, "review"),
        (30, 1.7, {}, "pass"),
        (10, 1.7, {"min_readings": 10}, "pass"),
        (50, 1.7, {"min_readings": 100}, "review"),
        (10, 1.2, {}, "fail"),
    ],
)
def test_a_small_sample_passes_only_on_its_lower_bound(n, ppk, keys, verdict):
    ordered = np.sort(ideal(n))
    readings = ordered[np.argsort(np.arange(n) * 0.382 % 1)]
    assert at_ppk(readings, ppk, 1, acceptance=keys).verdict == verdict


def test_auto_judges_the_overall_index_where_its_choice_has_no_within_one():
    readings = np.random.default_rng(4).permutation(
        stats.lognorm(0.6).ppf((np.arange(100) + 0.5) / 100)
    )
    keys = {"distribution": "auto", "limits": {"upper": 22}, "subgroup_size": 5}
    result = capability(readings, acceptance={"index": "cpk"}, **keys)
    assert (result.verdict, result.headline.key) == ("pass", "ppk")
    assert "has no Cpk" in codes(result)["index_replaced"].message

    keys.pop("distribution")
    fitting = [each["distribution"] for each in result.values["candidates"] if each["fits"]]
    bounds = [
        capability(readings, distribution=name, **keys).figure("ppk").bound for name in fitting
    ]
    assert max(bounds) > result.figure("ppk").bound == pytest.approx(min(bounds))


def test_the_page_says_what_kind_of_process_it_is():
    readings = lots(np.random.default_rng(2))
    study = study_of(
        readings, limits=limits_at(readings, 3), subgroup_size=5, acceptance=PERFORMANCE
    )
    (page,) = pdf_pages(study.to_pdf())
    assert "The mean moves from lot to lot (model C1" in page
    assert f"Cpk {study.result().values['between_within']['cpk']['estimate']:.2f}" in page


def between_within_case(name):
    stored = json.loads(reference("more/expected.json").read_text(encoding="utf-8"))
    cases = stored["cases"] if isinstance(stored, dict) else stored
    case = next(case for case in cases if case["id"] == f"between_within_{name}")
    settings = case["settings"]
    spec = {
        "analysis": "capability",
        "columns": {role: settings[role] for role in ("value", "subgroup")},
        "limits": {side: settings.get(side) for side in ("lower", "upper")},
        "within": settings.get("within"),
    }
    return procap.run(spec, reference("more") / case["file"]).result().values, case["expected"]


@pytest.mark.parametrize("name", ["pooled", "rbar", "sbar", "zero"])
def test_between_and_within_match_other_programs(name):
    values, expected = between_within_case(name)
    both = values["between_within"]
    found = values | both | {"sigma_between_within": both["sigma"]}
    if of_means := expected.pop("charts", {}).get("I"):
        assert values["mean"] + 3 * both["sigma_means"] == pytest.approx(of_means["ucl"])
    for key, figure in expected.items():
        ours = found[key]["estimate"] if isinstance(found[key], dict) else found[key]
        assert ours == pytest.approx(figure, rel=1e-5, abs=1e-9), key


def test_the_analysis_of_variance_matches_reml():
    values, expected = between_within_case("reml")
    assert values["between_within"]["anova"] == pytest.approx(expected, rel=1e-4)


def test_individuals_have_no_variation_between_subgroups():
    assert capability(ideal()).values["between_within"] is None


@pytest.mark.parametrize(("ppk", "least", "most"), [(1.5, 0, 0), (3, 42, 52), (4, 49, 52)])
def test_real_plant_series_pass_where_they_have_room(ppk, least, most):
    series = pl.read_csv(reference("plant/series.csv"), infer_schema_length=None).partition_by(
        "series"
    )
    verdicts = [at_ppk(each["value"].to_numpy(), ppk, 1).verdict for each in series]
    assert len(verdicts) == 52
    assert least <= verdicts.count("pass") <= most
