import numpy as np
import pandas as pd
import polars as pl
import pytest

import procap_pipeline as procap
from tests.support import DATA_A, codes, refusal, study_of

LABELS = {"lot": ["007", "7"] * 6, "shift": ["A"] * 8 + ["B"] * 4}
SPEC = {"analysis": "capability", "columns": {"value": "x"}}


def test_groups_are_text_in_order_of_appearance():
    study = study_of(DATA_A, LABELS, data={"by": ["lot", "shift"]})
    assert [list(result.group.values()) for result in study.results] == [
        ["007", "A"], ["7", "A"], ["007", "B"], ["7", "B"]
    ]  # fmt: skip
    assert study.result(lot="7", shift="A").values["mean"] == pytest.approx(np.mean(DATA_A[1:8:2]))


def test_where_and_the_supplier_role():
    study = study_of(
        DATA_A, LABELS, data={"where": {"shift": "A"}}, columns={"value": "x", "supplier": "lot"}
    )
    result = study.result(lot="007")
    assert (result.values["n"], result.rows.filtered_out, result.about["supplier"]) == (4, 4, "007")


def test_one_bad_group_does_not_stop_the_rest():
    study = study_of([*DATA_A[:11], "12.l"], LABELS, data={"by": "shift"})
    assert [result.verdict for result in study.results] == ["none", "error"]
    assert 'row 12, column "x": "12.l" is not a number' in study.results[1].error


def test_text_is_not_refused_in_rows_that_are_left_out():
    cells = [*DATA_A[:11], "broken"]
    assert study_of(cells, LABELS, data={"where": {"shift": "A"}}).result().values["n"] == 8
    assert study_of(cells, exclude={"rows": 12, "reason": "Broke"}).result().values["n"] == 11


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"data": {"where": {"shift": "a"}}}, 'has "a" in column "shift". Did you mean "A"?'),
        ({"data": {"where": {"shift": None}}}, "must be text, not empty"),
        ({"data": {"by": "line"}}, 'no column "line"'),
        ({"exclude": {"where": {"lot": 8}, "reason": "x"}}, 'has "8" in column "lot"'),
        ({"exclude": {"rows": 13, "reason": "x"}}, "no row 13"),
    ],
)
def test_a_selection_that_matches_nothing_is_refused(keys, cause):
    assert cause in refusal(study_of, DATA_A, LABELS, **keys)


@pytest.mark.parametrize("data", [{"by": "maker"}, {"where": {"maker": "Acme"}}])
def test_two_spellings_are_reported(data):
    result = study_of(DATA_A, {"maker": ["Acme", "ACME"] * 6}, data=data).results[0]
    assert '"Acme" and "ACME"' in codes(result)["similar_labels"].message


@pytest.mark.parametrize(
    "frame",
    [
        pl.DataFrame({"x": [*DATA_A, None], "line": 2}).lazy(),
        pl.DataFrame(
            {"x": pl.Series([*DATA_A, np.nan], dtype=pl.Float32), "line": 2.0, "more": [[1]] * 13}
        ),
        pd.DataFrame({"x": [*DATA_A, np.nan], "line": 2.0}),
        pd.DataFrame({"x": pd.array([*DATA_A, None], dtype="Float64"), "line": "2"}).set_index(
            "line"
        ),
        pd.DataFrame(
            {"x": np.array([*DATA_A, np.nan], "float32"), "line": pd.Categorical([2] * 13)}
        ),
    ],
)
def test_frames(frame):
    result = procap.run(SPEC | {"data": {"by": "line"}}, frame).result()
    assert (result.group, result.values["n_missing"]) == ({"line": "2"}, 1)
    assert result.values["mean"] == pytest.approx(12.05, rel=1e-14)


def test_infinity_in_a_frame_is_refused():
    assert "row 3" in refusal(procap.run, SPEC, pl.DataFrame({"x": [1.0, 2.0, np.inf]}))
