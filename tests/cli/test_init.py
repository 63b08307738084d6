from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

import procap_pipeline as procap
from tests.support import procap_command, write

ROWS = [(1, 10.1, 5.2), (1, 10.3, 5.1), (2, 10.0, 5.4), (2, 10.4, 5.0)]


def lines(header, row):
    return "\n".join([header, *(row.format(*cells) for cells in ROWS), ""])


def started(path, *options):
    """The study that the starter spec gives once its limits are filled in."""
    finished = procap_command("init", path, *options)
    assert finished.exit_code == 0, finished.stderr
    (spec,) = Path().rglob("*.yaml")
    text = spec.read_text("utf-8")
    assert text.startswith("# ")
    spec.write_text(
        text.replace("  lower:\n", "  lower: 4\n").replace("  upper:\n", "  upper: 11\n"), "utf-8"
    )
    return procap.run(spec)


@pytest.mark.parametrize(
    ("text", "means", "subgroups"),
    [
        (lines("sample,diameter", "{},{}"), {"diameter": 10.2}, 2),
        (
            lines("Report\n\nPart no.;Datum;Ø: a #1\n;;mm", "{};01.02.2026;{}") + "Mean;;10.2\n",
            {"Ø: a #1": 10.2},
            None,
        ),
        (
            lines('lot,date,"bore, ""A""",null', "{},2026-11-02,{},{}"),
            {'bore, "A"': 10.2, "null": 5.175},
            2,
        ),
        (lines("Supplier,Acme\nPart,00123\n\nno,d", "{},{}"), {"d": 10.2}, None),
        (lines("x1,x2,Mean,Range", "{1},{2},7,5"), {"x1 to x2": 7.6875}, 4),
        (lines("no,x1,x2", "{},{},{}"), {"x1 to x2": 7.6875}, 4),
        (
            lines("Feature,Nominal,+Tol,-Tol,Dev,Actual", "Bore,10,1,-6,0.1,{1}"),
            {"Bore": 10.2},
            None,
        ),
        (lines("Characteristic,Value", "C{},{}"), {"C1": 10.2, "C2": 10.2}, None),
        ("sample,x\n1,5\n,6\n,8\n2,7\n,9\n,7\n", {"x": 7}, 2),
    ],
)
def test_the_starter_runs_once_its_limits_are_filled_in(text, means, subgroups):
    study = started(write("in/my data.csv", text))
    assert {result.name: result.values["mean"] for result in study.results} == pytest.approx(means)
    for result in study.results:
        assert (result.values["limits"]["lower"], result.values["limits"]["upper"]) == (4, 11)
        assert result.values["n_subgroups"] == subgroups


def test_a_workbook_with_several_sheets_and_a_spec_elsewhere():
    with xlsxwriter.Workbook("a.xlsx") as book:
        for offset, title in enumerate(["Oct", "Nov"]):
            book.add_worksheet(title).write_column(0, 0, ["x", *(np.array([5, 6]) + offset)])
    assert "--sheet" in procap_command("init", "a.xlsx").stderr
    assert (
        started("a.xlsx", "--sheet", "Nov", "--out", "specs/b.yaml").result().values["mean"] == 6.5
    )


def test_a_qdas_file_needs_nothing_filled_in():
    assert (
        started(write("a.dfq", "K0100 1\nK2001 Bore\nK2111 9\n1\n2\n"))
        .result("Bore")
        .values["limits"]["upper"]
        == 9
    )


def test_an_ambiguous_decimal_mark_is_left_to_the_user():
    assert (
        "Fill in the limits and data.decimal"
        in procap_command("init", write("a.csv", "x\n74,030\n74,002\n")).stdout
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("mine.csv", "exists already"),
        ("words.csv", "No column holds numbers"),
        ("absent.csv", "no file"),
    ],
)
def test_refusals_overwrite_nothing(name, cause):
    write("mine.csv", "x\n1\n2\n")
    write("words.csv", "a,b\nc,d\n")
    write("mine.yaml", "mine")
    finished = procap_command("init", name)
    assert (finished.exit_code, cause in finished.stderr) == (2, True)
    assert [path.read_text() for path in Path().glob("*.yaml")] == ["mine"]


def test_a_split_is_suggested_for_categories_and_not_for_occasional_remarks():
    rows = (f"{10 + i / 10},{'AB'[i % 2]},{'Dropped' * (i == 3)}\n" for i in range(12))
    procap_command("init", write("pins.csv", "diameter,spindle,note\n" + "".join(rows)))
    text = Path("pins.yaml").read_text("utf-8")
    assert "by: [spindle]" in text
    assert "by: [note]" not in text
