"""Bonus tolerances, and limits that vary by part."""

import numpy as np
import polars as pl
import pytest

from tests.support import codes, ideal, procap_command, refusal, study_of, write

DEVIATIONS = ideal(60, 0.07, 0.012).round(4)
BONUSES = np.roll(ideal(60, 0.06, 0.012), 11).round(4)


def index_of(margins):
    return margins.mean() / 3 / margins.std(ddof=1)


def with_bonus(bonuses=BONUSES, readings=DEVIATIONS, **keys):
    keys = {"limits": {"upper": 0.1}, "columns": {"value": "x", "bonus": "b"}} | keys
    return study_of(readings, {"b": bonuses}, **keys).result()


def with_own(columns, readings=DEVIATIONS, **keys):
    roles = {"value": "x"} | {role: role for role in columns}
    return study_of(readings, columns, columns=roles, **keys).result()


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"limits": {"lower": 0, "upper": 0.1}},
        {"limits": {"lower_boundary": 0, "upper": 0.1}, "acceptance": {"index": "ppu"}},
    ],
)
def test_each_part_s_margin_is_judged(keys):
    result = with_bonus(**keys)
    assert result.figure("ppk").estimate == pytest.approx(index_of(0.1 + BONUSES - DEVIATIONS))
    assert result.values["margin"] == {
        "side": "upper",
        "limit": 0.1,
        "mean_bonus": pytest.approx(0.06, abs=1e-4),
    }
    assert "upper limit + bonus − reading" in result.methods


def test_a_part_conforms_up_to_its_own_limit():
    readings, bonuses = DEVIATIONS.copy(), BONUSES.copy()
    readings[4], bonuses[4] = 0.3, 0.2
    assert "out_of_specification" not in codes(with_bonus(bonuses, readings))
    readings[4] = 0.3001
    assert with_bonus(bonuses, readings).summary.startswith("1 of 60 readings is out of spec")


def test_a_blank_bonus_is_none_and_a_dimension_with_no_bonus_is_plain():
    result = with_bonus([None, *BONUSES[1:]])
    margins = 0.1 + np.append(0, BONUSES[1:]) - DEVIATIONS
    assert result.figure("ppk").estimate == pytest.approx(index_of(margins))
    assert "blank for 1 part" in codes(result)["blank_bonus"].message
    plain = with_bonus([None] * 59 + [0.0], limits={"lower": 0.01, "upper": 0.2})
    assert "margin" not in plain.values
    assert plain.figure("pp")


def test_a_real_lower_limit_still_counts():
    result = with_bonus(limits={"lower": 0.05, "upper": 0.1})
    assert (result.verdict, result.values["margin"]["side"]) == ("fail", "lower")
    assert result.figure("ppk").estimate == pytest.approx(index_of(DEVIATIONS - 0.05))
    assert {"other_side", "out_of_specification"} <= codes(result).keys()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bonuses": [*BONUSES[:-1], -0.01]}, "is negative"),
        ({"limits": {"lower": 0.01}}, "Add limits.upper"),
        ({"distribution": "rayleigh"}, "describes a deviation"),
        ({"acceptance": {"index": "pp"}}, "Judge on ppk"),
        ({"limits_by_part": "upper"}, "needs columns.upper_limit"),
    ],
)
def test_a_bonus_that_cannot_apply_is_refused(keys, message):
    assert message in refusal(with_bonus, **keys)


@pytest.mark.parametrize(
    ("columns", "margins"),
    [
        ({"upper_limit": 0.1 + BONUSES}, 0.1 + BONUSES - DEVIATIONS),
        ({"lower_limit": -BONUSES}, DEVIATIONS + BONUSES),
        ({"nominal": [0.1] * 60, "plus_tolerance": BONUSES}, 0.1 + BONUSES - DEVIATIONS),
    ],
)
def test_a_limit_that_varies_by_part_is_found_in_the_data(columns, margins):
    assert with_own(columns).figure("ppk").estimate == pytest.approx(index_of(margins))


@pytest.mark.parametrize(
    "columns",
    [
        {"upper_limit": [0.1] * 30 + [0.2] * 30},
        {"upper_limit": [0.1, 0.2, 0.3, 0.4, 0.5, 0.6] * 10},
        {"upper_limit": 0.1 + BONUSES, "lower_limit": -BONUSES},
    ],
)
def test_a_changed_drawing_or_mixed_features_are_refused_unless_the_spec_says_so(columns):
    assert "One result cannot have both" in refusal(with_own, columns)
    result = with_own(columns, limits_by_part=[role[:5] for role in columns])
    expected = index_of(np.array(columns["upper_limit"]) - DEVIATIONS)
    assert result.figure("ppk").estimate == pytest.approx(expected)


def test_a_part_with_no_limit_is_refused():
    assert "this part has none" in refusal(with_own, {"upper_limit": [None, *(0.1 + BONUSES[1:])]})


def test_a_report_with_limits_by_part_verifies():
    pl.DataFrame({"x": DEVIATIONS, "allowed": (0.1 + BONUSES).round(4)}).write_csv("d.csv")
    write(
        "s.yaml",
        "{analysis: capability, data: {path: d.csv}, columns: {value: x, upper_limit: allowed}}",
    )
    assert procap_command("run", "s.yaml", "--out", ".").exit_code == 0
    assert "Verified: 1 result" in procap_command("verify", "s.pdf").stdout
