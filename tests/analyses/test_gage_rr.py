"""Gage R&R: its models, intervals and verdicts. Expected values are from R 4.2 and lme4 1.1."""

import numpy as np
import pytest
from scipy import stats

from tests.gage_support import (
    DATA_G,
    estimate,
    gage_rr,
    simulated,
    study_by_roles,
    variances,
    without,
)
from tests.support import codes, pdf_pages, refusal

LOST = [1, 10, 11]
"""One trial of part 1, and all that operator B read of part 3."""
APART = DATA_G | {"value": DATA_G["value"] + 0.5 * (DATA_G["operator"] == "B")}
TWO_PASSES = {
    "value": [3.10, 3.24, 3.05, 3.18, 3.30, 3.13, 3.22, 3.09, 3.17, 3.35],
    "part": [1, 2, 3, 4, 5] * 2,
    "operator": ["A"] * 5 + ["B"] * 5,
}


def test_distinct_categories():
    result = gage_rr(tolerance=1, interaction_alpha=0.05)
    expected = {"repeatability": 0.000562857, "operator": 0.000665714, "part": 0.0309530}
    assert {name: variances(result)[name] for name in expected} == pytest.approx(expected, rel=2e-6)
    assert variances(result)["interaction"] == 0
    assert result.values["interaction_p"] == pytest.approx(0.806465, rel=1e-6)
    assert estimate(result, "percent_study_variation") == pytest.approx(19.5387, rel=3e-6)
    assert estimate(result, "percent_tolerance") == pytest.approx(21.0306, rel=3e-6)
    assert (estimate(result, "ndc_unrounded"), result.values["ndc"]) == (pytest.approx(7.07735), 7)
    kept = gage_rr(interaction_alpha=1)
    assert (estimate(kept, "ndc_unrounded"), kept.values["ndc"]) == (pytest.approx(6.69780), 6)


@pytest.mark.parametrize("roles", [("value", "part", "operator"), ("value", "part")])
def test_short_range_gives_a_percentage_and_not_a_fraction(roles):
    data = {role: TWO_PASSES[role] for role in roles}
    result = gage_rr(data, method="short_range", tolerance=0.4)
    assert result.values["ranges"]["mean_range"] == pytest.approx(0.03)
    assert estimate(result, "sigma_gage") == pytest.approx(0.0251879, rel=2e-6)
    assert estimate(result, "percent_tolerance") == pytest.approx(37.7819, rel=2e-6)
    assert (result.verdict, result.values["ndc"]) == ("fail", None)
    assert gage_rr(data, method="short_range").verdict == "none"


def test_swapped_parts_and_operators():
    result = gage_rr(columns={"value": "value", "part": "operator", "operator": "part"})
    assert estimate(result, "percent_study_variation") == pytest.approx(98.9603, rel=1e-6)
    finding = codes(result)["operators_outnumber_parts"]
    assert finding.severity == "warning"
    assert '2 parts, 5 operators: parts from column "operator"' in finding.message
    assert "operators_outnumber_parts" not in codes(gage_rr())


def test_the_convention_sets_when_the_interaction_is_pooled():
    studies = (simulated(seed, interaction=0.4) for seed in range(50))
    data = next(each for each in studies if 0.05 < gage_rr(each).values["interaction_p"] < 0.25)
    results = {name: gage_rr(data, convention=name) for name in ("aiag", "minitab", "iso22514")}
    assert [r.values["interaction_pooled"] for r in results.values()] == [False, True, True]
    assert gage_rr(data, interaction_alpha=0.05).values["interaction_pooled"]
    own = [estimate(result, "percent_study_variation") for result in results.values()]
    assert [row["percent"] for row in results["aiag"].values["conventions"]] == pytest.approx(own)


@pytest.mark.parametrize(
    ("data", "keys", "expected", "criterion"),
    [
        (
            without(LOST),
            {"interaction_alpha": 1},
            {"part": 0.02980226, "operator": 0.001091142, "interaction": 0},
            -49.51292002,
        ),
        (without(LOST), {}, {"part": 0.02980226, "repeatability": 0.0004967967}, -49.51292002),
        (
            without(LOST, APART),
            {"design": "nested"},
            {"part": 0.02692049, "operator": 0.1718665, "repeatability": 0.0006493048},
            -31.01340447,
        ),
        (without(LOST), {"design": "nested"}, {"part": 0.02610417, "operator": 0}, -34.62329018),
        (
            without(LOST),
            {"columns": {"value": "value", "part": "part"}},
            {"part": 0.03177367, "repeatability": 0.001152431},
            -41.97527565,
        ),
    ],
)
def test_reml_agrees_with_lme4(data, keys, expected, criterion):
    result = gage_rr(data, **keys)
    found = variances(result)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-5, abs=0)
    assert result.values["reml"]["criterion"] == pytest.approx(criterion, abs=1e-7)
    assert ("negative_variance" in codes(result)) == (0 in expected.values())


def test_an_unbalanced_table_adjusts_each_effect_for_the_other():
    rows = gage_rr(without(LOST)).values["anova"]
    assert [row["df"] for row in rows.values()] == [4, 1, 3, 8]
    squares = [row["ss"] for row in rows.values()]
    assert squares == pytest.approx([0.37920366, 0.00835227, 0.00027273, 0.0052], abs=1e-8)
    assert rows["interaction"]["p"] == pytest.approx(0.9333129)


@pytest.mark.parametrize("seed", range(4))
def test_reml_finds_the_gage_among_parts_a_million_times_as_far_apart(seed):
    near = without([0, 7, 31], simulated(seed, part=300, operator=100))
    far = near | {"value": near["value"] + 1e6 * near["part"]}
    assert variances(gage_rr(far))["gage"] == pytest.approx(
        variances(gage_rr(near))["gage"], rel=1e-2
    )


def test_a_nested_study_with_shared_or_unique_part_names():
    # R gives mean squares of 1.44722, 0.0623225 and 0.00068.
    expected = {
        "operator": (1.44722 - 0.0623225) / 10,
        "part": (0.0623225 - 0.00068) / 2,
        "repeatability": 0.00068,
    }
    unique = APART | {"part": np.char.add(APART["operator"], APART["part"].astype(str))}
    for data in (APART, unique):
        result = gage_rr(data, design="nested")
        assert {name: variances(result)[name] for name in expected} == pytest.approx(expected)
        assert (result.values["n_parts"], result.values["interaction_p"]) == (10, None)
    assert "set design: nested" in refusal(gage_rr, unique)


@pytest.mark.parametrize(("shift", "in_doubt"), [(0.15, True), (0.3, False)])
def test_nested_operators_may_differ_only_by_their_parts(shift, in_doubt):
    # F is 5 (shift + 0.038)² / 0.0623, so 2.8 or 9.2, and its 5 % point is 5.3.
    data = DATA_G | {"value": DATA_G["value"] + shift * (DATA_G["operator"] == "B")}
    found = codes(gage_rr(data, design="nested"))
    assert "reproducibility_dominates" in found
    assert ("operators_or_parts" in found) == in_doubt


@pytest.mark.parametrize("method", ["anova", "range"])
def test_one_operator_has_no_reproducibility(method):
    result = gage_rr({role: DATA_G[role] for role in ("value", "part")}, method=method)
    assert result.values["variance"]["operator"] is None
    assert variances(result)["gage"] == variances(result)["repeatability"]
    assert "one_operator" in codes(result)


def test_intervals_are_exact_where_an_exact_one_exists():
    data = {role: DATA_G[role] for role in ("value", "part")}
    result = gage_rr(data, confidence=0.9)
    part, error = result.values["anova"].values()
    gage = result.values["variance"]["gage"]
    ends = error["ss"] / stats.chi2.ppf([0.95, 0.05, 0.1], 15)
    assert [gage["lower"], gage["upper"], gage["bound"]] == pytest.approx(ends)
    # With four readings of a part, F / (1 + 4 × part variance / gage variance) has Fisher's law.
    ratios = (part["f"] / stats.f.ppf([0.05, 0.95, 0.9], 4, 15) - 1) / 4
    share = result.figure("percent_contribution")
    assert [share.lower, share.upper, share.bound] == pytest.approx(100 / (1 + ratios), rel=1e-6)


def test_the_upper_limit_on_the_gage_is_graybill_and_wangs():
    result = gage_rr(simulated(operator=1, interaction=1))
    rows = [result.values["anova"][name] for name in ("operator", "interaction", "repeatability")]
    terms = np.array([row["ms"] for row in rows]) * [1 / 30, 9 / 30, 2 / 3]
    df = np.array([2, 18, 60])
    margin = np.linalg.norm(terms * (df / stats.chi2.ppf(0.025, df) - 1))
    assert result.values["variance"]["gage"]["upper"] == pytest.approx(
        terms.sum() + margin, rel=1e-3
    )


def test_limits_on_a_difference_of_mean_squares_are_those_of_ting_and_others():
    values = gage_rr(simulated(operator=2, interaction=1), interaction_alpha=1).values
    for name, against, divisor in (("part", "interaction", 9), ("interaction", "repeatability", 3)):
        (a, m), (b, n) = (
            (values["anova"][row]["ms"], values["anova"][row]["df"]) for row in (name, against)
        )
        g, h = (
            1 - [m, n] / stats.chi2.ppf(0.975, [m, n]),
            [m, n] / stats.chi2.ppf(0.025, [m, n]) - 1,
        )
        high, low = stats.f.ppf([0.975, 0.025], m, n)
        g12 = ((high - 1) ** 2 - (g[0] * high) ** 2 - h[1] ** 2) / high
        h12 = ((1 - low) ** 2 - (h[0] * low) ** 2 - g[1] ** 2) / low
        lower = a - b - np.sqrt((g[0] * a) ** 2 + (h[1] * b) ** 2 + g12 * a * b)
        upper = a - b + np.sqrt((h[0] * a) ** 2 + (g[1] * b) ** 2 + h12 * a * b)
        found = values["variance"][name]
        assert [found["lower"], found["upper"]] == pytest.approx([lower / divisor, upper / divisor])


KINDS = [
    (simulated(1, interaction=1), {}),
    (simulated(2, part=0, operator=0), {"confidence": 0.5}),
    (simulated(3, (3, 2, 2)), {"confidence": 0.999}),
    (without([3, 40, 41], simulated(4)), {}),
    (simulated(5), {"design": "nested"}),
    (simulated(6), {"method": "range"}),
    (simulated(7, (5, 2, 1)), {"method": "short_range"}),
]


@pytest.mark.parametrize(("data", "keys"), KINDS)
def test_results_keep_order_and_ignore_unit_offset_and_row_order(data, keys):
    def figures(scale=1.0, offset=0.0, rows=slice(None)):
        moved = data | {"value": data["value"] * scale + offset}
        result = gage_rr({role: moved[role][rows] for role in moved}, tolerance=50 * scale, **keys)
        return [
            [figure[end] for end in ("lower", "estimate", "upper")]
            for component in result.values["components"].values()
            for name, figure in component.items()
            if figure and name != "sigma"
        ]

    usual = np.array(figures())
    assert usual.min() >= 0
    assert (np.diff(usual) >= 0).all()
    shuffled = np.random.default_rng(0).permutation(data["value"].size)
    for changed in (figures(1e-6), figures(1e6), figures(offset=-1e8), figures(rows=shuffled)):
        assert np.array(changed) == pytest.approx(usual, rel=1e-4, abs=1e-5)


@pytest.mark.parametrize(
    ("keys", "width"),
    [
        ({"tolerance": 2}, 2),
        ({"limits": {"lower": 9.5, "upper": 10.7}}, 1.2),
        ({"limits": {"lower_boundary": 9, "upper": 10.5}}, 1.5),
        ({"limits": {"upper": 10.5}}, 2 * (10.5 - 10.08)),
        ({"limits": {"lower": 9.5}}, 2 * (10.08 - 9.5)),
        ({"tolerance": 2, "limits": {"lower": 9, "upper": 12}}, 2),
        ({"tolerance": 2, "sigma_width": 5.15}, 2 * 6 / 5.15),
    ],
)
def test_the_tolerance(keys, width):
    result = gage_rr(**keys)
    assert estimate(result, "percent_tolerance") == pytest.approx(21.0306 / width, rel=3e-6)
    assert ("tolerance_differs" in codes(result)) == ({"tolerance", "limits"} == set(keys))


def test_limits_from_columns_and_a_mean_beyond_its_one_limit():
    result = gage_rr(DATA_G | {"lower_limit": [9.5] * 20, "upper_limit": [10.5] * 20})
    assert estimate(result, "percent_tolerance") == pytest.approx(21.0306, rel=3e-6)
    result = gage_rr(limits={"upper": 10})
    assert result.values["percent_tolerance"] is None
    assert "beyond_one_limit" in codes(result)


@pytest.mark.parametrize(
    ("keys", "whole", "verdict"),
    [
        ({}, "study variation", "review"),
        ({"tolerance": 3}, "tolerance", "pass"),
        ({"tolerance": 0.7}, "tolerance", "fail"),
        ({"process_sigma": 0.5}, "process variation", "pass"),
        ({"limits": {"upper": 20}}, "study variation", "review"),
        ({"tolerance": 3, "acceptance": {"index": "percent_study_variation"}}, "study", "review"),
        ({"tolerance": 3, "acceptance": {"basis": "upper_bound"}}, "tolerance", "fail"),
        ({"tolerance": 3, "acceptance": {"ndc": 8}}, "tolerance", "review"),
        ({"acceptance": {"pass": 20}}, "study variation", "pass"),
    ],
)
def test_the_verdict_names_its_percentage(keys, whole, verdict):
    result = gage_rr(**keys)
    assert result.verdict == verdict
    assert f"% of the {whole}" in result.summary


def test_no_percentage_is_rounded_across_a_threshold():
    assert "30.04 % of" in gage_rr(tolerance=21.0306 / 30.04).summary
    assert "9.97 % of" in gage_rr(tolerance=21.0306 / 9.97).summary


def test_a_worse_percentage_and_the_larger_source_are_named():
    assert "study variation (19.5 %)" in codes(gage_rr(tolerance=3))["other_percentage"].message
    assert "reproducibility_dominates" in codes(gage_rr(APART))
    assert "repeatability_dominates" in codes(gage_rr(simulated(operator=0)))


def test_a_gage_that_hardly_ever_changes_its_reading_cannot_pass():
    data = simulated(part=0, operator=0)
    values = data["part"] * 1.0
    values[0] += 1
    result = gage_rr(data | {"value": values})
    assert estimate(result, "percent_study_variation") < 10
    assert (result.verdict, codes(result)["coarse_resolution"].severity) == ("review", "critical")
    assert "too coarse" in refusal(gage_rr, data | {"value": data["part"] + data["operator"] / 10})


def test_missing_and_excluded_readings_are_counted():
    values = np.where(np.arange(20) == 1, np.nan, DATA_G["value"])
    exclude = {"where": {"part": 3, "operator": "B"}, "reason": "Dropped"}
    result = gage_rr(DATA_G | {"value": values}, exclude=exclude)
    assert [result.values[key] for key in ("n", "n_missing", "n_excluded")] == [17, 1, 2]
    assert variances(result) == variances(gage_rr(without(LOST)))
    assert {"missing_readings", "excluded_rows"} <= codes(result).keys()


@pytest.mark.parametrize(
    ("data", "keys", "message"),
    [
        (TWO_PASSES, {}, "only one trial"),
        (TWO_PASSES, {"method": "range"}, "use method: short_range"),
        (
            without(LOST),
            {"method": "range"},
            "part 1, operator A has 1 and part 3, operator B has none",
        ),
        (without([9], TWO_PASSES), {"method": "short_range"}, "part 5 has 1"),
        (DATA_G, {"method": "short_range"}, "part 1, operator A has 2"),
        (DATA_G, {"method": "range", "design": "nested"}, "needs a crossed design"),
        (without(range(4, 20)), {}, "only one part"),
        (without(range(4, 20)), {"design": "nested"}, "Each operator has only one part"),
        (DATA_G | {"operator": [*"AABB" * 3, *"CCDD" * 2]}, {}, "groups that share no part"),
        (DATA_G | {"trial": [1, 2, 1, 1] * 5}, {}, 'already have a trial "1"'),
        (DATA_G | {"operator": ["A", "", "B", "B"] * 5}, {}, "data.fill_down"),
        (DATA_G | {"value": [None] * 20}, {}, "no readings"),
        (DATA_G, {"columns": {"value": "value"}}, "columns.part is required"),
        (DATA_G, {"columns": {"value": "value", "part": "value"}}, "already under columns.value"),
        (DATA_G, {"acceptance": {"index": "percent_tolerance"}}, "Add tolerance"),
        (DATA_G, {"acceptance": {"index": "percent_process"}}, "needs process_sigma"),
        (DATA_G, {"acceptance": {"pass": 0.1}}, "a percentage from 1 to 100"),
    ],
)
def test_refusals(data, keys, message):
    assert message in refusal(gage_rr, data, **keys)


def test_every_kind_of_study_renders_and_keeps_names_as_text():
    for data, keys in KINDS[3:]:
        named = data | {"operator": [f"<i>{operator}" for operator in data["operator"]]}
        html = study_by_roles("gage_rr", named, spread_chart="sigma", **keys).to_html()
        assert "Sigmas (S) by part" in html
        assert "<i>1" not in html
        assert "&lt;i&gt;1" in html


def test_a_large_study_with_many_findings_keeps_to_one_page():
    data = without([3, 40], simulated(shape=(40, 9, 2), part=2, interaction=1))
    study = study_by_roles("gage_rr", data, tolerance=60, process_sigma=4)
    (page,) = pdf_pages(study.to_pdf())
    assert "40 parts, 9 operators, 1 to 2 trials" in page
