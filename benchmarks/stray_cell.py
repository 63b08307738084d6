"""A workbook of 50 simulated readings with one far cell, beside the same workbook without it."""

import tempfile
from pathlib import Path

import numpy as np
import xlsxwriter
import xlwt
from harness import PROCAP, compare, finish
from odf import opendocument, table, text

CELLS = ["x", *np.random.default_rng(1).normal(10, 0.1, 50).round(3).tolist()]
STRAYS = {
    "xlsx": {"corner": (1_048_575, 90), "right": (20, 16_383), "near": (1_000, 100)},
    "ods": {"corner": (1_048_575, 90)},
    "xls": {"corner": (65_535, 255)},
}


def save_excel(path: Path, stray: tuple[int, int] | None) -> None:
    old = path.suffix == ".xls"
    book = xlwt.Workbook() if old else xlsxwriter.Workbook(path)
    sheet = book.add_sheet("Data") if old else book.add_worksheet()
    for row, cell in enumerate(CELLS):
        sheet.write(row, 0, cell)
    if stray:
        sheet.write(*stray, "stray")
    book.save(path) if old else book.close()


def save_ods(path: Path, stray: tuple[int, int] | None) -> None:
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet := table.Table(name="Data"))

    def add_row(cell: str | float, indent: int = 0) -> None:
        sheet.addElement(row := table.TableRow())
        if indent:
            row.addElement(table.TableCell(numbercolumnsrepeated=indent))
        kind = (
            {"valuetype": "string"}
            if isinstance(cell, str)
            else {"valuetype": "float", "value": cell}
        )
        row.addElement(made := table.TableCell(**kind))
        made.addElement(text.P(text=str(cell)))

    for cell in CELLS:
        add_row(cell)
    if stray:
        sheet.addElement(gap := table.TableRow(numberrowsrepeated=stray[0] - len(CELLS)))
        gap.addElement(table.TableCell())
        add_row("stray", stray[1])
    book.save(str(path))


def targets_for(suffix: str, folder: Path) -> dict[str, bool]:
    commands = {}
    for place, stray in ({"clean": None} | STRAYS[suffix]).items():
        name = f"{place}.{suffix}"
        (save_ods if suffix == "ods" else save_excel)(folder / name, stray)
        (folder / f"{name}.yaml").write_text(
            f"analysis: capability\ndata: {{path: {name}}}\ncolumns: {{value: x}}\n"
        )
        commands[name] = [*PROCAP, "run", f"{name}.yaml", "--format", "json"]
    costs = compare(commands, folder, rounds=3)
    clean, targets = costs.pop(f"clean.{suffix}"), {}
    for name, cost in costs.items():
        more = cost.cpu - clean.cpu
        targets[f"{name}: under 1 s more CPU than without it: {more:+.2f} s"] = more < 1
        targets[f"{name}: under 300 MB: {cost.megabytes:.0f} MB"] = cost.megabytes < 300
    return targets


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        finish({k: met for each in STRAYS for k, met in targets_for(each, Path(scratch)).items()})
