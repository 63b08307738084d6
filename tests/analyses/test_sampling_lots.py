"""Judging a lot by its plan."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

import procap_pipeline as procap
from tests.support import codes, ideal, refusal

N52_C2 = {"acceptable": 0.01, "rejectable": 0.1}
WALD = N52_C2 | {"sequential": True}
N55 = {"kind": "variables", "acceptable": 0.01, "rejectable": 0.05}  # k is 1.948 to 1.952
N35 = {"kind": "mean", "acceptable": 50, "rejectable": 51, "sigma": 2}  # accepts up to 50.556


def study(readings, extra_columns=None, **keys):
    frame = pl.DataFrame({"x": pl.Series(readings, strict=False)} | (extra_columns or {}))
    return procap.run({"analysis": "sampling_plan", "columns": {"value": "x"}} | keys, frame)


def lot(readings, extra_columns=None, **keys):
    return study(readings, extra_columns, **keys).result()


@pytest.mark.parametrize(
    ("readings", "verdict", "finding"),
    [
        ([1] * 2 + [0] * 50, "pass", None),
        ([1] * 3 + [0] * 49, "fail", None),
        ([0] * 51, "review", "undecided"),
        ([0] * 51 + [None], "review", "missing_readings"),
        ([1] * 3, "fail", None),
        ([0] * 59 + [1], "pass", "extra_readings"),
        ([0] * 52 + [1] * 3, "review", "extra_readings_disagree"),
        ([1] * 3 + [0] * 200, "review", "extra_readings_disagree"),
        (["OK"] * 50 + ["nok", "Fail"], "pass", None),
        (["pass"] * 49 + ["fail"] * 3, "fail", None),
    ],
)
def test_by_attributes(readings, verdict, finding):
    result = lot(readings, **N52_C2)
    assert result.verdict == verdict
    assert finding in codes(result) if finding else not result.findings


def test_a_demonstration_states_what_it_shows():
    result = lot([0] * 59, requirement={"reliability": 0.95})
    assert result.verdict == "pass"
    assert "reliability of 0.95 or more, with 95 % confidence" in result.summary


def test_an_excluded_item_must_be_replaced():
    result = lot([0] * 52, **N52_C2, exclude={"rows": 3, "reason": "dropped"})
    assert codes(result)["undecided"].action == "Inspect 1 more item."


def test_measurements_are_counted_against_the_limits():
    result = lot([5.0] * 48 + [4, 6, 3.9, 6.1], **N52_C2, limits={"lower": 4, "upper": 6})
    assert (result.verdict, result.values["lot"]["faults"]) == ("pass", 2)


def test_one_row_for_each_lot():
    columns = {"size": [52, 52, 30], "lot": ["a", "b", "c"]}
    keys = {"columns": {"value": "x", "size": "size"}, "data": {"by": "lot"}}
    results = study([2, 3, 0], columns, **N52_C2, **keys).results
    assert [result.verdict for result in results] == ["pass", "fail", "review"]


@pytest.mark.parametrize(
    ("readings", "verdict", "used"),
    [
        ([0] * 23, "review", 23),
        ([0] * 24, "pass", 24),
        ([1] + [0] * 47, "review", 48),
        ([1] + [0] * 60, "pass", 49),
        ([1, 1] + [0] * 200, "fail", 2),
        ([0] * 24 + [1] * 3, "review", 24),
    ],
)
def test_sequential_by_attributes(readings, verdict, used):
    result = lot(readings, **WALD)
    assert (result.verdict, result.values["lot"]["used"]) == (verdict, used)


def test_a_truncated_plan_decides_at_its_last_item():
    assert lot([1] + [0] * 29, **WALD, truncate_at=30).verdict == "pass"
    assert lot([1] + [0] * 28 + [1], **WALD, truncate_at=30).verdict == "fail"


@pytest.mark.parametrize(
    ("keys", "reading", "count", "verdict"),
    [
        # One side has h1 9.005 and h2 11.56. Two have 9.109 and 14.33. The slope is 0.5.
        ({}, 50, 18, "review"),
        ({}, 50, 19, "pass"),
        ({}, 52, 7, "review"),
        ({}, 52, 8, "fail"),
        ({}, 48, 4, "pass"),
        ({"rejectable": 49}, 48, 8, "fail"),
        ({"rejectable": 49}, 52, 4, "pass"),
        ({"sides": "both"}, 48, 9, "review"),
        ({"sides": "both"}, 48, 10, "fail"),
        ({"sides": "both"}, 52, 10, "fail"),
        ({"sides": "both"}, 50, 18, "review"),
        ({"sides": "both"}, 50, 19, "pass"),
    ],
)
def test_sequential_for_a_mean(keys, reading, count, verdict):
    assert lot([reading] * count, **N35 | keys, sequential=True).verdict == verdict


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("shift", "verdict"), [(0.55, "pass"), (0.56, "fail"), (-5, "pass")])
def test_single_plan_for_a_mean(sign, shift, verdict):
    readings = ideal(35, 50 + sign * shift, 2)
    assert lot(readings, **N35 | {"rejectable": 50 + sign}).verdict == verdict


def test_readings_that_vary_more_than_sigma_hold_a_pass_back():
    result = lot(ideal(35, 50, 3), **N35)
    assert (result.verdict, codes(result)["sigma_exceeded"].severity) == ("review", "critical")


@pytest.mark.parametrize(("unit", "offset"), [(1, 0), (1e-6, 0), (1e6, 0), (1, -1e7)])
@pytest.mark.parametrize(
    ("limits", "verdict"),
    [
        ({"upper": 1.96}, "pass"),
        ({"upper": 1.94}, "fail"),
        ({"lower": -1.96}, "pass"),
        ({"lower": -1.94}, "fail"),
        ({"lower": 1}, "fail"),
        ({"lower": -6, "upper": 1.96}, "pass"),
        ({"lower": -1.94, "upper": 6}, "fail"),
        # Each limit would pass alone, but 4.6 % is outside the two.
        ({"lower": -2, "upper": 2}, "fail"),
    ],
)
def test_by_variables(limits, verdict, unit, offset):
    moved = {side: offset + unit * limit for side, limit in limits.items()}
    result = lot(ideal(55, offset, unit), **N55, limits=moved)
    assert result.verdict == verdict
    for side, limit in limits.items():
        assert result.values["lot"][f"q_{side}"] == pytest.approx(
            limit if side == "upper" else -limit
        )


def test_a_known_sigma_is_used_in_place_of_s():
    readings, keys = ideal(19, 0, 0.5), N55 | {"limits": {"upper": 1.9}}
    assert lot(readings, **keys, sigma=1).verdict == "fail"
    assert lot(readings, **keys, sigma=0.9).verdict == "pass"


def test_a_short_sample_by_variables_is_no_pass():
    result = lot(ideal(54, 0, 1), **N55, limits={"upper": 50})
    assert (result.verdict, result.values["lot"]["decision"]) == ("review", "continue")
    assert lot([None, None], **N35).verdict == "review"


def test_later_readings_cannot_be_hidden_behind_the_first_n():
    readings = np.append(ideal(55, 0, 1), ideal(30, 3, 1))
    result = lot(readings, **N55, limits={"upper": 3})
    assert result.verdict == "review"
    assert "extra_readings_disagree" in codes(result)


def test_a_skewed_lot_is_not_passed_by_variables():
    readings = stats.lognorm.ppf(stats.norm.cdf(ideal(55, 0, 1)), 1)
    result = lot(readings, **N55, limits={"upper": 30})
    assert (result.verdict, codes(result)["not_normal"].severity) == ("review", "critical")


@pytest.mark.parametrize(
    ("readings", "keys", "cause"),
    [
        ([0, 3], N52_C2, "more than the row has items"),
        ([0, 0.5], N52_C2, "not a count"),
        ([0, -1], N52_C2, "not a count"),
        (["pass", "maybe"], N52_C2, "neither pass nor fail"),
        ([0, 1, 1], N52_C2 | {"limits": {"upper": 10}}, "Remove limits"),
        ([0] * 120, N52_C2 | {"lot_size": 100}, "several lots"),
        ([0, 1], N52_C2 | {"columns": {}}, "name its column"),
        ([1.0, 2.0], N55, "Add limits"),
        ([1.0] * 55, N55 | {"limits": {"upper": 2}}, "no variation"),
    ],
)
def test_refusals(readings, keys, cause):
    assert cause in refusal(lot, readings, **keys)


@pytest.mark.parametrize(("sign", "side"), [(1, "upper"), (-1, "lower")])
@pytest.mark.parametrize(("reading", "faults"), [(0.1 + 0.2, 0), (0.3000001, 3)])
def test_a_reading_on_a_limit_conforms_whatever_its_last_bit(sign, side, reading, faults):
    result = lot([sign * reading] * 3 + [sign * 0.2] * 49, **N52_C2, limits={side: sign * 0.3})
    assert result.values["lot"]["faults"] == faults


@pytest.mark.parametrize(
    ("keys", "readings", "formula", "total"),
    [
        (WALD, [0, 1, 0], "sum(faults)", 1),
        (N35, [47, 49, 51], "sum(reading - acceptable)", -3),
        (N35 | {"rejectable": 49}, [47, 49, 51], "sum(acceptable - reading)", 3),
        (N35 | {"sides": "both"}, [47, 49, 51], "abs(sum(reading - acceptable))", 3),
    ],
)
def test_one_pair_of_lines_serves_every_sequential_plan(keys, readings, formula, total):
    values = lot(readings, **keys | {"sequential": True}).values
    assert (values["running_total"], values["lot"]["running_total"]) == (formula, total)
    assert 3 * values["slope"] - values["h1"] < total < 3 * values["slope"] + values["h2"]
    assert values["slope"] > 0


@pytest.mark.parametrize("readings", [[True, False], ["Yes", "no"]])
def test_yes_and_no_are_refused_as_unclear(readings):
    with pytest.raises(procap.InputError, match="could mean sound or defective"):
        lot(readings, **N52_C2)
