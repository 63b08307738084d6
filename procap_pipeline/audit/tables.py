"""A period's summary as a CSV file and as a workbook, at full precision."""

import csv
import io
from datetime import datetime

import xlsxwriter

from procap_pipeline.audit.summary import Line, Summary, by_supplier, overall, tally
from procap_pipeline.report.workbook import add_table

_FIGURE = ("estimate", "lower", "upper", "bound", "threshold")
_POINT = ("period", "status", "estimate", "lower", "upper", "threshold", "changed")
_COLUMNS = [
    *("period", "supplier", "study", "characteristic", "group", "status", "index", *_FIGURE),
    *("compared_with", "before", "difference", "movement", "limits_changed", "method_changed"),
    *("reason", "part_number", "reject", "concerns"),
]


def summary_csv(summary: Summary) -> bytes:
    text = io.StringIO()
    rows = ([_inert(cell) for cell in _row(summary.period, line)] for line in summary.lines)
    csv.writer(text).writerows([_COLUMNS, *rows])
    # Without the mark, Excel reads UTF-8 as its own code page.
    return text.getvalue().encode("utf-8-sig")


def scorecard_workbook(summary: Summary) -> bytes:
    output, lines = io.BytesIO(), summary.lines
    ranked = sorted(lines, key=lambda line: line.rank)
    names = list(dict.fromkeys(line.characteristic for line in ranked if line.study))
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        created = datetime.fromisoformat(summary.created)
        book.set_properties({"title": f"{summary.audit}, {summary.period}", "created": created})
        add_table(
            book,
            "Scorecard",
            ["supplier", "status", "results", *names],
            (
                [
                    supplier,
                    overall(own),
                    tally(line.status for line in own),
                    *(_cell([line for line in own if line.characteristic == n]) for n in names),
                ]
                for supplier, own in by_supplier(lines).items()
            ),
        )
        add_table(book, "Results", _COLUMNS, (_row(summary.period, line) for line in lines))
        add_table(
            book,
            "Trends",
            ["supplier", "study", "characteristic", *_POINT],
            (
                [line.supplier, line.study, line.label, *(getattr(point, key) for key in _POINT)]
                for line in lines
                for point in line.trend
            ),
        )
        add_table(book, "Notes", ["note"], ([note] for note in summary.notes))
    return output.getvalue()


def _cell(lines: list[Line]) -> str | None:
    if not lines:
        return None
    line = lines[0]
    figure = f": {line.index} {line.figure.shown if line.figure else line.text}" * bool(line.index)
    reject = ", reject" * any(each.reject for each in lines)
    return line.status + reject + figure + f" (worst of {len(lines)})" * (len(lines) > 1)


def _row(period: str, line: Line) -> list[object]:
    group = "; ".join(f"{column}={value}" for column, value in line.group.items())
    row: list[object] = [period, line.supplier, line.study, line.characteristic, group]
    row += [line.status, line.index, *(getattr(line.figure, key, None) for key in _FIGURE)]
    last = [line.reason, line.part_number, line.reject, "; ".join(dict.fromkeys(line.concerns))]
    if not (change := line.change):
        return [*row, *[None] * 6, *last]
    row += [change.since, change.before and change.before.estimate, change.difference]
    return [*row, change.movement, "; ".join(change.limits), "; ".join(change.method), *last]


def _inert(cell: object) -> object:
    """A spreadsheet would run some text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell
