"""Wide sheets give the same gage study as a long table."""

import pytest

import procap_pipeline as procap
from tests.gage_support import SHEET_G, estimate, gage_rr, variances
from tests.support import codes, refusal, write

FORM = """\
Gage R&R data sheet,,,,,,
Appraiser,Trial,1,2,3,4,5
A,1,10.02,10.31,9.84,10.15,9.96
,2,10.06,10.27,9.88,10.19,9.93
,Average,10.04,10.29,9.86,10.17,9.945
,Range,0.04,0.04,0.04,0.04,0.03
B,1,10.08,10.33,9.90,10.18,9.99
,2,10.05,10.36,9.86,10.23,10.01
,Average,10.065,10.345,9.88,10.205,10.0
,Range,0.03,0.03,0.04,0.05,0.02
"""


def run(content, **keys):
    return procap.run({"analysis": "gage_rr"} | keys, write("sheet.csv", content)).result()


def headed(headers, **keys):
    content = SHEET_G.replace("A1,A2,B1,B2", ",".join(headers))
    return run(content, columns={"part": "part", "value": headers}, **keys)


def names(result):
    return [operator["name"] for operator in result.values["operators"]]


@pytest.mark.parametrize(
    ("headers", "operators"),
    [
        (["A1", "A2", "B1", "B2"], ["A", "B"]),
        (["R1", "R2", "T1", "T2"], ["R", "T"]),
        (["Pat1", "pat2", "Tim1", "Tim2"], ["Pat", "Tim"]),
        (["Ann trial 1", "Ann trial 2", "Jörg (1)", "Jörg (2)"], ["Ann", "Jörg"]),
        (["Op1_T1", "Op1_T2", "Op2T1", "Op2T2"], ["Op1", "Op2"]),
        (["T1 Op1", "T2 Op1", "T1 Op2", "T2 Op2"], ["Op1", "Op2"]),
        (["Trial 1 (Ann)", "Trial 2 (Ann)", "Trial 1 (Bob)", "Trial 2 (Bob)"], ["Ann", "Bob"]),
        (["Ann 1st try", "Ann 2nd try", "Bob 1st", "Bob 2nd"], ["Ann", "Bob"]),
        (["A1 (mm)", "A2 (mm)", "B1 (mm)", "B2 (mm)"], ["A", "B"]),
        (["Shift R 1", "Shift R 2", "Shift T 1", "Shift T 2"], ["Shift R", "Shift T"]),
    ],
)
def test_operators_are_read_from_the_headers_and_stated(headers, operators):
    result = headed(headers)
    assert names(result) == operators
    assert variances(result) == pytest.approx(variances(gage_rr()))
    assert f"{operators[0]} ({headers[0]}, {headers[1]})" in result.findings[-1].message


@pytest.mark.parametrize("operators", [["Ann", "Bob"], ["Ann", "Ann", "Bob", "Bob"]])
def test_operators_can_be_named(operators):
    result = headed(["w", "x", "y", "z"], operators=operators)
    assert names(result) == ["Ann", "Bob"]
    assert variances(result) == pytest.approx(variances(gage_rr()))
    assert "operators_from_headers" not in codes(result)


def test_headers_that_do_not_say():
    assert "list who in operators" in refusal(headed, ["w", "x", "y", "z"])
    assert "which number" in refusal(headed, ["T1_1", "T2_1", "T1_2", "T2_2"])
    assert "evenly" in refusal(headed, ["w", "x", "y", "z"], operators=["a", "b", "c"])
    for stem, severity in (("Trial ", "info"), ("Bore", "warning")):
        result = headed([f"{stem}{number}" for number in range(1, 5)])
        assert result.values["n_operators"] == 1
        assert codes(result)["operators_from_headers"].severity == severity


def test_rows_are_parts_without_a_column_to_name_them():
    result = run(SHEET_G, columns={"value": ["A1", "B1", "A2", "B2"]})
    assert variances(result) == pytest.approx(variances(gage_rr()))
    content = "first,second\n3.10,3.13\n3.24,3.22\n3.05,3.09\n3.18,3.17\n3.30,3.35\n"
    keys = {"columns": {"value": ["first", "second"]}, "method": "short_range", "tolerance": 0.4}
    assert estimate(run(content, **keys), "percent_tolerance") == pytest.approx(37.7819, rel=2e-6)


def test_a_column_for_each_trial_beside_an_operator_column():
    rows = [line.split(",") for line in SHEET_G.splitlines()[1:]]
    content = "part,who,t1,t2\n" + "".join(
        f"{p},A,{a},{b}\n{p},B,{c},{d}\n" for p, a, b, c, d in rows
    )
    result = run(content, columns={"part": "part", "operator": "who", "value": ["t1", "t2"]})
    assert variances(result) == pytest.approx(variances(gage_rr()))


def test_a_column_for_each_numbered_operator():
    rows = [line.split(",") for line in SHEET_G.splitlines()[1:]]
    content = "part,Operator 1,Operator 2\n" + "".join(
        f"{p},{a},{c}\n{p},{b},{d}\n" for p, a, b, c, d in rows
    )
    result = run(content, columns={"part": "part", "value": ["Operator 1", "Operator 2"]})
    assert variances(result) == pytest.approx(variances(gage_rr()))


def test_trials_are_not_taken_for_parts():
    columns = {"operator": "who", "value": ["Trial 1", "Trial 2"]}
    content = "who,Trial 1,Trial 2\nA,1.0,1.1\nA,2.0,2.1\nB,1.1,1.1\nB,2.0,2.2\n"
    assert "columns.part is required" in refusal(run, content, columns=columns)


@pytest.mark.parametrize(
    ("header", "word"),
    [
        (",Ann,,Bob,\npart,Trial 1,Trial 2,Trial 1,Trial 2", "Trial "),
        ("Bore gage,,,,\n\npart,Ann,,Bob,\n,1,2,1,2", ""),
        ("Appraiser,Ann,Ann,Bob,Bob\npart,T1,T2,T1,T2", "T"),
    ],
)
@pytest.mark.parametrize("roles", [{"part": "part"}, {}])
def test_operators_above_their_trials(header, word, roles):
    content = SHEET_G.replace("part,A1,A2,B1,B2", header)
    value = [f"{name} {word}{trial}" for name in ("Ann", "Bob") for trial in (1, 2)]
    result = run(content, columns=roles | {"value": value})
    assert names(result) == ["Ann", "Bob"]
    assert variances(result) == pytest.approx(variances(gage_rr()))
    assert "by both" in refusal(run, content, columns={"part": "part", "value": ["x", "y"]})


def test_the_paper_form_with_a_column_for_each_part():
    result = run(
        FORM,
        columns={"operator": "Appraiser", "trial": "Trial", "value": [1, 2, 3, 4, 5]},
        data={"fill_down": "Appraiser", "summary_rows": "skip"},
    )
    assert variances(result) == pytest.approx(variances(gage_rr()))


def test_an_automatic_gage_must_say_that_its_columns_are_parts():
    content, columns = "P1,P2,P3\n1.0,2.0,3.1\n1.1,2.0,3.0\n", {"value": ["P1", "P2", "P3"]}
    assert "trials_outnumber_parts" in codes(run(content, columns=columns))
    result = run(content, columns=columns, layout="column_per_part")
    assert variances(result)["repeatability"] == pytest.approx(0.01 / 3)
    headed_so = run(
        content.replace("P", "Part "), columns={"value": ["Part 1", "Part 2", "Part 3"]}
    )
    assert variances(headed_so) == variances(result)


def test_a_blank_cell_and_a_bad_one():
    columns = {"part": "part", "value": ["A1", "A2", "B1", "B2"]}
    result = run(SHEET_G.replace("10.27", ""), columns=columns)
    assert (result.values["estimator"], result.values["n_missing"]) == ("reml", 1)
    assert 'row 3, column "A2"' in refusal(run, SHEET_G.replace("10.27", "1O.27"), columns=columns)


def test_operators_who_differ_only_in_case_are_named():
    content = "part,who,x\n" + "".join(
        f"{part},{who},{part + trial / 10}\n"
        for part in (1, 2, 3)
        for who in ("Ann", "ann")
        for trial in (1, 2)
    )
    result = run(content, columns={"part": "part", "operator": "who", "value": "x"})
    assert '"Ann" and "ann"' in codes(result)["similar_labels"].message
