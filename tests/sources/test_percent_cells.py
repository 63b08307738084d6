"""A workbook's 12.3 % is stored as 0.123. All readings are simulated."""

import numpy as np
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from tests.support import codes, ideal, procap_command, readings_of, run_on, write

SHOWN = ideal(60, 12.3, 0.04).round(3)
PPK = {"shown": (12.55 - 12.3) / 0.12, "failing": (12.2 - 12.3) / 0.12}


def save(suffix="xlsx", code="0.000%", shown=SHOWN, plain=()):
    """`plain` numbers follow in the same column, with no format."""
    path, stored = f"a.{suffix}", (np.asarray(shown) / 100).tolist()
    if suffix == "ods":
        book = opendocument.OpenDocumentSpreadsheet()
        book.spreadsheet.addElement(sheet := table.Table(name="Data"))
        (header := table.TableCell(valuetype="string")).addElement(text.P(text="x"))
        for cell in [header, *(table.TableCell(valuetype="percentage", value=v) for v in stored)]:
            sheet.addElement(row := table.TableRow())
            row.addElement(cell)
        book.save(path)
        return path
    old = suffix == "xls"
    book = xlwt.Workbook() if old else xlsxwriter.Workbook(path)
    sheet = book.add_sheet("Data") if old else book.add_worksheet()
    style = xlwt.easyxf(num_format_str=code) if old else book.add_format({"num_format": code})
    for row, cell in enumerate([("x",), *((v, style) for v in stored), *((v,) for v in plain)]):
        sheet.write(row, 0, *cell)
    book.save(path) if old else book.close()
    return path


@pytest.mark.parametrize(
    ("suffix", "code"),
    [("xlsx", "0.000%"), ("xlsx", 10), ("xlsx", "[Red]0.0\\ %"), ("xls", "0.00%"), ("ods", "")],
)
def test_percentages_are_read_as_they_are_shown(suffix, code):
    result = run_on(save(suffix, code), limits={"upper": 12.2}).result()
    assert (readings_of(result), result.about["unit"]) == (SHOWN.tolist(), "%")
    assert result.values["ppk"]["estimate"] == pytest.approx(PPK["failing"], rel=0.01)
    assert result.verdict == "fail"


@pytest.mark.parametrize("code", ['0.000"%"', "0.000\\%"])
def test_a_sign_that_is_only_printed_changes_nothing(code):
    result = run_on(save(code=code)).result()
    assert result.values["mean"] == pytest.approx(0.123, rel=1e-4)


@pytest.mark.parametrize("scale", [1, 100])
def test_limits_on_either_scale_give_the_same_index(scale):
    for limits in ({"upper": 12.55}, {"lower": 12.05}, {"lower": 12.05, "upper": 12.55}):
        result = run_on(save(), limits={k: v / scale for k, v in limits.items()}).result()
        assert result.values["ppk"]["estimate"] == pytest.approx(PPK["shown"], rel=0.01)
        assert (result.verdict, codes(result)["percent_cells"].severity) == ("pass", "info")


def test_a_limit_that_fits_neither_scale_passes_only_when_the_spec_says_which():
    path, limits = save(shown=SHOWN / 20), {"upper": 0.05}
    assert "unclear_percent_cells" in codes(run_on(path, limits=limits).result())
    verdicts = [
        run_on(path, limits=limits, data=data).result().verdict
        for data in ({}, {"percent": "fraction"}, {"percent": "shown"})
    ]
    assert verdicts[0] != "pass"
    assert verdicts[2] == "fail"
    assert "unclear_percent_cells" not in codes(
        run_on(path, limits=limits, data={"percent": "fraction"}).result()
    )


def test_cells_that_lack_the_format():
    limits = {"upper": 12.55}
    result = run_on(save(plain=[12.31]), limits=limits).result()
    assert (readings_of(result)[-1], "mixed_percent_cells" in codes(result)) == (12.31, False)
    result = run_on(save(plain=[0.129]), limits=limits).result()
    assert codes(result)["mixed_percent_cells"].severity == "critical"
    assert "row 62" in codes(result)["mixed_percent_cells"].message


def test_a_report_on_percentages_verifies():
    spec = f"analysis: capability\ndata: {{path: {save()}}}\ncolumns: {{value: x}}\n"
    procap_command("run", write("s.yaml", spec + "limits: {upper: 12.55}"), "--format", "pdf")
    assert procap_command("verify", "reports/s.pdf").exit_code == 0
