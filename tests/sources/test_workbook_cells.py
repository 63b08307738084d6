"""Formulas with no result, stray cells and half-converted dates. All readings are simulated."""

import re
import zipfile
from datetime import date, timedelta

import numpy as np
import openpyxl
import polars as pl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

import procap_pipeline as procap
from procap_pipeline.sources.dates import parse_dates
from procap_pipeline.sources.readers import xlsx
from tests.sources.test_workbooks import save_xlsx
from tests.support import ideal, readings_of, refusal, run_on, write

SHEET = "xl/worksheets/sheet1.xml"


def rewritten(path, change):
    """`change` takes and gives the archive's members as text, by name."""
    with zipfile.ZipFile(path) as archive:
        members = change({name: archive.read(name).decode() for name in archive.namelist()})
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def with_third_reading(cell, *, recalculate="", style=str):
    def change(members):
        members["xl/workbook.xml"] = members["xl/workbook.xml"].replace(
            'fullCalcOnLoad="1"', recalculate
        )
        members[SHEET] = style(re.sub('<c r="B4".*?</c>', cell, members[SHEET]))
        return members

    rows = [["n", "x"], [1, 1.5], [2, 2.5], [3, 9], [4, 2]]
    return rewritten(save_xlsx({"Data": rows}), change)


STYLES = {
    "plain": str,
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "indented": lambda xml: re.sub("(?<!<v>)(?<!<f>)(?<=>)(?=<)", "\n  ", xml),
    "no references": lambda xml: re.sub(r' r="\w+"', "", xml),
}


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    "cell",
    [
        '<c r="B4"><f>B2+B3</f></c>',
        '<c t="n" s="0" r="B4"><f>B2+B3</f><v /></c>',
        '<c r="B4" t="str"><f>B2+B3</f></c>',
        '<c r="B4"><f t="shared" si="0"/><v></v></c>',
        '<c r="B4"><!-- sum --><f><![CDATA[IF(B2<B3,1,2)]]></f></c>',
    ],
)
def test_an_uncalculated_formula_however_it_is_written(cell, style):
    message = refusal(run_on, with_third_reading(cell, style=STYLES[style]))
    assert 'row 4, column "x": This formula has no stored result' in message


@pytest.mark.parametrize("style", STYLES)
def test_stored_results_and_errors_however_they_are_written(style):
    def path(inside, kind="n", **keys):
        cell = f'<c r="B4" t="{kind}"><f>B2</f>{inside}</c>'
        return with_third_reading(cell, style=STYLES[style], **keys)

    assert readings_of(run_on(path("<v>0</v>")).result()) == [1.5, 2.5, 0, 2]
    assert readings_of(run_on(path("<v></v>", "str")).result()) == [1.5, 2.5, 2]
    assert '"#SPILL!" is a spreadsheet error' in refusal(run_on, path("<v>#SPILL!</v>", "e"))
    placeholder = path("<v>0</v>", recalculate="fullCalcOnLoad='true'")
    assert "no stored result" in refusal(run_on, placeholder)


def test_an_uncalculated_formula_in_a_part_with_another_name():
    def move(members):
        members["xl/data.xml"] = members.pop(SHEET)
        return {name: xml.replace("worksheets/sheet1", "data") for name, xml in members.items()}

    path = rewritten(with_third_reading('<c r="B4"><f>B2</f></c>'), move)
    assert "no stored result" in refusal(run_on, path)


def ods_of(*rows):
    """Each row is how often it repeats, and then its cells."""
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet := table.Table(name="Data"))
    for repeats, *cells in rows:
        sheet.addElement(line := table.TableRow(numberrowsrepeated=repeats))
        for cell in cells:
            if isinstance(cell, str):
                line.addElement(made := table.TableCell(valuetype="string"))
                made.addElement(text.P(text=cell))
            else:
                keys = cell if isinstance(cell, dict) else {"valuetype": "float", "value": cell}
                line.addElement(table.TableCell(**keys))
    book.save("a.ods")
    return "a.ods"


@pytest.mark.parametrize("keys", [{}, {"valuetype": "float"}, {"valuetype": "string"}])
def test_an_uncalculated_formula_at_the_end_of_an_ods_file(keys):
    formula = {"formula": "of:=[.A2]"}
    path = ods_of((1, "x"), (2, 1.5), (1, 2.5), (1, formula | keys))
    assert 'row 5, column "x": This formula has no stored result' in refusal(run_on, path)
    path = ods_of((1, "x"), (2, 1.5), (1, formula | {"valuetype": "float", "value": 3}))
    assert readings_of(run_on(path).result()) == [1.5, 1.5, 3]


def with_stray(suffix, row, column, cell="note"):
    cells = ["x", 1.5, 2.5, 2.0]
    if suffix == "ods":
        gap = [{"numbercolumnsrepeated": column}] if column else []
        return ods_of(*((1, each) for each in cells), (row - 4, {}), (1, *gap, cell))
    book = xlwt.Workbook() if suffix == "xls" else xlsxwriter.Workbook("a.xlsx")
    sheet = book.add_sheet("Data") if suffix == "xls" else book.add_worksheet("Data")
    for place, each in [*(((at, 0), each) for at, each in enumerate(cells)), ((row, column), cell)]:
        sheet.write(*place, each)
    book.save("a.xls") if suffix == "xls" else book.close()
    return f"a.{suffix}"


@pytest.mark.parametrize(
    ("suffix", "row"), [("xlsx", 1_048_575), ("ods", 1_048_575), ("xls", 65_535)]
)
def test_a_stray_cell_is_named_and_adds_no_rows(suffix, row):
    study = run_on(with_stray(suffix, row, 90))
    assert (readings_of(study.result()), study.result().values["n_missing"]) == ([1.5, 2.5, 2], 0)
    assert study.provenance.data[0].read_as["stray_cells"] == f"CM{row + 1}"

    path = with_stray(suffix, row, 0, 9.5)
    assert f'Cell A{row + 1} is far below the rest of column "x"' in refusal(run_on, path)
    assert readings_of(run_on(path, data={"range": "A1:A4"}).result()) == [1.5, 2.5, 2]


def test_a_note_beside_a_single_column_does_not_lengthen_it():
    assert run_on(with_stray("xlsx", 500, 3)).result().values["n_missing"] <= 1


def test_a_few_cells_spread_over_a_sheet_are_refused():
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = book.add_worksheet()
        for step in range(90):
            sheet.write(step * 900, step, step)
    assert "spread as far as CL80101" in refusal(run_on, "a.xlsx")


def imported(days, written="%d/%m/%Y"):
    """As a spreadsheet with the other order of day and month leaves them."""
    return [date(d.year, d.day, d.month) if d.day <= 12 else d.strftime(written) for d in days]


NOVEMBER = [date(2026, 11, day) for day in range(1, 31)]


@pytest.mark.parametrize("data", [{}, {"date_format": "dmy"}, {"date_format": "%d/%m/%Y"}])
def test_half_converted_dates_lose_no_row_of_the_month(data):
    book = openpyxl.Workbook()
    for row in [("date", "x"), *zip(imported(NOVEMBER), ideal(30), strict=True)]:
        book.active.append(row)
    book.save("a.xlsx")
    spec = {
        "analysis": "capability",
        "data": {"path": "a.xlsx"} | data,
        "columns": {"value": "x", "date": "date"},
    }
    for period in (None, "2026-11"):
        message = refusal(procap.run, spec, period=period)
        assert 'row 2, column "date": This column mixes converted dates' in message


def test_half_converted_dates_saved_as_serial_numbers():
    cells = [
        (c - date(1899, 12, 30)).days if isinstance(c, date) else c for c in imported(NOVEMBER)
    ]
    path = write("a.csv", "d,x\n" + "".join(f"{c},{i % 7}\n" for i, c in enumerate(cells)))
    assert "mixes converted dates" in refusal(run_on, path, columns={"value": "x", "date": "d"})


def doubted(cells):
    return parse_dates(pl.Series([str(cell) for cell in cells]), None).ambiguous.any()


@pytest.mark.parametrize("written", ["%d.%m.%Y", "%m/%d/%y"])
def test_any_span_of_half_converted_dates_is_refused(written):
    random = np.random.default_rng(1)
    for _ in range(25):
        start = date(2026, 1, 1) + timedelta(int(random.integers(365)))
        days = [start + timedelta(step) for step in range(int(random.integers(31, 400)))]
        assert doubted(imported(days, written))


def test_one_swapped_month_among_sound_ones():
    assert doubted([date(2026, 9, 1) + timedelta(step) for step in range(61)] + imported(NOVEMBER))


def test_dates_that_are_only_typed_in_two_ways_are_read():
    assert not doubted([day if day.day <= 12 else f"{day:%d/%m/%Y}" for day in NOVEMBER])
    random = np.random.default_rng(2)
    for _ in range(40):
        start = date(2026, 1, 1) + timedelta(int(random.integers(365)))
        days = [start + timedelta(step) for step in range(int(random.integers(60, 400)))]
        typed = random.random(len(days)) < 0.3
        typed |= np.arange(len(days)) > random.integers(len(days))
        cells = [f"{d:%d.%m.%Y}" if own else d for d, own in zip(days, typed, strict=True)]
        assert not doubted(cells)


def test_a_large_sheet_gets_the_same_care(monkeypatch):
    monkeypatch.setattr(xlsx, "_WORTH_A_SHORT_CUT", 0)
    assert readings_of(run_on(save_xlsx({"Data": [["x"], [1], [3]]})).result()) == [1, 3]
    assert "no stored result" in refusal(run_on, with_third_reading('<c r="B4"><f>B2</f></c>'))
    assert "far below" in refusal(run_on, with_stray("xlsx", 1_048_575, 0))


def test_uncalculated_formulas_do_not_pass_for_a_label():
    path = save_xlsx({"Data": [["line", "x"], ["A", 1], ["A", 2], ["=A2", 9]]})
    message = refusal(run_on, path, data={"where": {"line": "A"}})
    assert 'row 4, column "line": This formula has no stored result' in message
    assert readings_of(run_on(path).result()) == [1, 2, 9]


def test_an_empty_cell_that_is_only_formatted_is_no_stray():
    rule = '<extLst><ext><xm:f xmlns:xm="urn:m">A1</xm:f></ext></extLst></worksheet>'

    def change(members):
        xml = members[SHEET].replace("</worksheet>", rule)
        far = '<row r="9000"><c r="A9000" s="0"/></row></sheetData>'
        return members | {SHEET: xml.replace("</sheetData>", far)}

    path = rewritten(save_xlsx({"Data": [["x"], [1], [3]]}), change)
    assert readings_of(run_on(path).result()) == [1, 3]
