"""Attribute agreement, on cases small enough to work by hand."""

import numpy as np
import pytest
from scipy import stats

from procap_pipeline.stats.gage.agreement import error_rate, grey_zones
from tests.gage_support import study_by_roles
from tests.support import codes, pdf_pages, refusal


def table(reference, labels=None, **trials_of):
    """Each operator's trials are strings with a letter for each part. A space is no rating."""
    labels = {" ": None} | (labels or {})
    rows = [
        {"rating": labels.get(letter, letter), "part": part, "operator": name, "trial": trial}
        | ({"reference": labels.get(reference[part - 1], reference[part - 1])} if reference else {})
        for name, trials in trials_of.items()
        for trial, letters in enumerate(trials, 1)
        for part, letter in enumerate(letters, 1)
    ]
    return {role: [row[role] for row in rows] for role in rows[0]}


def agreement(data, **keys):
    return study_by_roles("attribute_agreement", data, **keys).result()


def one_miss(labels):
    """One miss in 8 ratings of bad parts, and two false alarms in 12 of good ones."""
    return table("yyyyyynnnn", labels, Ann=["yyyyyynnny", "nnyyyynnnn"])


@pytest.mark.parametrize(
    ("good", "bad", "severity"),
    [
        ("OK", "NOK", "info"),
        ("Go", "No-Go", "info"),
        ("i.O.", "n.i.O.", "info"),
        ("pass", "FAIL", "info"),
        (1, 0, "warning"),
        ("P", "F", "warning"),
        ("+", "-", "warning"),
        ("✓", "✗", "info"),
        ("OK", "X", "warning"),
        ("Clean", "Reject", "warning"),
    ],
)
def test_an_accepting_label_that_is_inferred_is_stated(good, bad, severity):
    result = agreement(one_miss({"y": good, "n": bad}))
    (ann,) = result.values["operators"]
    assert (ann["miss_rate"], ann["false_alarm_rate"]) == pytest.approx((1 / 8, 2 / 12))
    # 17 of 20 agree, and chance gives (12 × 11 + 8 × 9) / 400.
    assert ann["kappa"] == pytest.approx((0.85 - 0.51) / 0.49)
    assert ann["effectiveness"]["estimate"] == pytest.approx(0.7)
    finding = codes(result)["accept_assumed"]
    assert (finding.severity, finding.message.startswith(f'"{good}" was')) == (severity, True)


@pytest.mark.parametrize("trials", [1, 3])
def test_repeating_the_same_ratings_does_not_narrow_the_rates_intervals(trials):
    data = table("F" * 8 + "P" * 12, Ann=["PP" + "F" * 6 + "P" * 12] * trials)
    (ann,) = agreement(data).values["operators"]
    for key, count, parts in (("misses", 2, 8), ("false_alarms", 0, 12)):
        exact = stats.binomtest(count, parts).proportion_ci()
        assert [ann[key]["lower"], ann[key]["upper"]] == pytest.approx([*exact])
        assert (ann[key]["count"], ann[key]["total"]) == (count * trials, parts * trials)


@pytest.mark.parametrize("correlation", [0.01, 0.5, 0.99])
@pytest.mark.parametrize("rate", [0.05, 0.3])
def test_a_rate_s_interval_covers_when_some_parts_are_harder(rate, correlation):
    rng, ratings, weight = np.random.default_rng(0), np.tile([3, 3, 9, 2], 5), 1 / correlation - 1
    chances = rng.beta(rate * weight, (1 - rate) * weight, (1000, ratings.size))
    found = [error_rate(wrong, ratings, 0.95) for wrong in rng.binomial(ratings, chances)]
    assert np.mean([each.lower <= rate <= each.upper for each in found]) >= 0.95


def test_other_labels_are_never_guessed():
    data = one_miss({"y": "yes", "n": "no"})
    result = agreement(data)
    assert result.values["operators"][0]["miss_rate"] is None
    assert codes(result)["accept_unknown"].severity == "critical"
    reverse = agreement(data, accept="No")
    assert reverse.values["operators"][0]["miss_rate"] == pytest.approx(2 / 12)
    assert not codes(reverse).keys() & {"accept_unknown", "accept_assumed"}
    assert 'Did you mean "yes"' in refusal(agreement, data, accept="yess")


def test_a_one_under_a_header_of_defects_is_not_taken_to_accept():
    data = one_miss({"y": 0, "n": 1})
    columns = {role: role for role in data} | {"rating": "Defective"}
    assert "accept_unknown" in codes(
        agreement(data | {"Defective": data["rating"]}, columns=columns)
    )


def test_a_misspelt_rating_is_named_and_cannot_hide_the_miss_rate():
    reference = "PF" * 30
    result = agreement(table(reference, {"x": "Pas"}, Ann=[reference, "xFx" + reference[3:]]))
    assert '"Pas"' in codes(result)["rare_rating"].message
    assert (result.verdict, codes(result)["accept_unknown"].severity) == ("review", "critical")


def test_three_categories():
    data = table("aabbcc", Ann=["aabbcc", "aabccc"], Bob=["aabbcc", "abbbcc"])
    values = agreement(data, accept=["a", "b"]).values
    ann, bob = values["operators"]
    # Five of Ann's six parts agree, and she gave 4, 3 and 5 of her 12 ratings to a, b and c.
    assert ann["fleiss_kappa"] == pytest.approx((5 / 6 - 50 / 144) / (1 - 50 / 144))
    assert ann["kappa"] == pytest.approx((11 / 12 - 1 / 3) / (2 / 3))
    assert (ann["false_alarm_rate"], bob["false_alarm_rate"]) == (1 / 8, 0)
    # Bob gave 3, 5 and 4, and the two agree on 10 of 12.
    assert values["pairs"][0]["kappa"] == pytest.approx((10 / 12 - 47 / 144) / (1 - 47 / 144))
    assert [part["part"] for part in values["disputed_parts"]] == ["2", "4"]
    assert codes(agreement(data))["accept_unknown"].severity == "info"


def test_case_and_a_decimal_point_make_no_new_category():
    data = one_miss({"y": "1", "n": "0"})
    result = agreement(data | {"reference": [f"{label}.0" for label in data["reference"]]})
    assert result.values["categories"] == ["1", "0"]
    data = one_miss({"y": "OK", "n": "NG"})
    result = agreement(data | {"reference": [label.lower() for label in data["reference"]]})
    assert result.values["operators"][0]["miss_rate"] == 1 / 8


def test_with_no_reference_the_verdict_rests_on_fleiss_kappa():
    same, opposite = "PF" * 20, "FP" * 20
    result = agreement(table(None, Ann=[same, same], Bob=[same, same]))
    assert (result.verdict, result.values["operators"][0]["kappa"]) == ("pass", None)
    assert "no_reference" in codes(result)
    study = study_by_roles("attribute_agreement", table(None, A=[same] * 2, B=[opposite] * 2))
    assert study.verdict == "fail"
    assert study.result().values["overall"]["fleiss_kappa"] == pytest.approx(-1 / 3)
    assert "kappa of all ratings together is -0.33" in study.to_html()


def test_missing_ratings_and_references_are_counted_and_shift_nothing():
    data = table("PPFF ", {"x": "N/A"}, Ann=["xPFFP", "FPFFP"], Bob=["PPFFP", "FPF F"])
    result = agreement(data)
    values = result.values
    assert (values["n"], values["n_missing"], values["categories"]) == (18, 2, ["P", "F"])
    assert values["overall"]["effectiveness"]["total"] == 4
    assert "part 5" in codes(result)["missing_reference"].message
    # Of the 8 pairs, 7 agree. Ann passed 4, and Bob 3.
    assert values["pairs"][0]["kappa"] == pytest.approx((7 / 8 - 1 / 2) / (1 / 2))


def test_row_order_a_running_trial_number_and_a_wide_sheet_change_nothing():
    trials = {"A": ["PPFFP", "PFFFP"], "B": ["PPFPP", "PFFFF"]}
    data = table("PPFFP", **trials)
    wide = {f"{name}{t}": [*trials[name][t - 1]] for name in trials for t in (1, 2)}
    order = np.random.default_rng(0).permutation(20)

    def figures(result):
        overall = result.values["overall"]
        return [result.values["pairs"][0]["kappa"], overall["fleiss_kappa"], overall["miss_rate"]]

    for other in (
        agreement({role: np.array(column)[order] for role, column in data.items()}),
        agreement(data | {"trial": list(range(20))}),
        agreement({role: data[role] for role in data if role != "trial"}),
        agreement(wide | {"true": [*"PPFFP"]}, columns={"rating": [*wide], "reference": "true"}),
    ):
        assert figures(other) == pytest.approx(figures(agreement(data)))


@pytest.mark.parametrize(
    ("misses", "verdict"), [(2, "pass"), (3, "review"), (5, "review"), (6, "fail")]
)
def test_a_rate_may_equal_its_threshold(misses, verdict):
    reference = "F" * 100 + "P" * 100
    data = table(reference, Ann=["P" * misses + reference[misses:]])
    assert agreement(data).verdict == verdict
    assert agreement(data, acceptance={"miss_rate": {"pass": 0.06}}).verdict == "pass"


def test_good_parts_alone_cannot_pass():
    result = agreement(table("P" * 40, Ann=["P" * 40, "F" + "P" * 39]))
    assert (result.verdict, result.values["operators"][0]["miss_rate"]) == ("review", None)
    assert "one_kind_of_part" in codes(result)


@pytest.mark.parametrize(
    ("parts", "lower", "upper"),
    [
        ("rr??aaa?r", 3, 2),
        ("r?r?a?aaaaa", 6, None),
        ("aaa?a?rr", None, 4),
        ("?aaar", None, 1),
        ("rr??r", None, None),
    ],
)
def test_a_grey_zone_spans_every_doubtful_part_on_its_side(parts, lower, upper):
    kinds = np.array([*parts])
    zones = grey_zones(np.arange(float(kinds.size)), kinds == "a", kinds == "r")
    assert [zone and zone.width for zone in zones] == [lower, upper]


@pytest.mark.parametrize(
    ("data", "keys", "message"),
    [
        (table("PP", Ann=["PP", "PP"]), {}, 'Every rating is "P"'),
        (table(None, Ann=["X ", "X "]), {}, "A blank counts as no rating"),
        (table(None, Ann=["PF"]), {}, "nothing to compare"),
        (table("  ", Ann=["PF", "PF"]), {}, "is empty"),
        (table("10", Ann=["PF"]), {}, "Use the same labels"),
        (table("PF", A=["PF", "PF"]) | {"reference": [*"PFFF"]}, {}, "only one reference"),
        ({"rating": np.arange(50) / 7, "part": np.arange(50)}, {}, "looks like measurements"),
        (one_miss({}), {"acceptance": {"kappa": {"pass": 0.4, "review": 0.7}}}, "swapped"),
    ],
)
def test_refusals(data, keys, message):
    assert message in refusal(agreement, data, **keys)


def test_many_operators_keep_to_one_page_with_the_worst_shown():
    reference = "PF" * 20
    trials = {f"Inspector {number}": [reference] * 2 for number in range(24)}
    data = table(reference, **trials, **{"<b>Last": [reference, "P" * 40]})
    (page,) = pdf_pages(study_by_roles("attribute_agreement", data).to_pdf())
    assert "<b>Last 20/40" in page
