"""Summary and limit rows are never readings. All readings are simulated."""

import numpy as np
import pytest
import xlsxwriter

import procap_pipeline as procap
from tests.support import codes, ideal, readings_of, refusal, run_on, write

X = ideal(40, sigma=0.05).round(4).tolist()
FIGURES = {"min": min(X), "max": max(X), "mean": round(np.mean(X), 4), "sum": round(sum(X), 4)}
FIGURES |= {
    "range": round(np.ptp(X), 4),
    "sd": round(np.std(X, ddof=1), 5),
    "usl": 10.5,
    "lsl": 9.5,
}


def table(header, rows):
    return write("a.csv", "\n".join([header, *(",".join(map(str, row)) for row in rows), ""]))


def assert_skipped(path, count, expected=X):
    assert "marks a summary row" in refusal(run_on, path)
    result = run_on(path, data={"summary_rows": "skip"}).result()
    assert readings_of(result) == expected
    assert result.account.left_out == {"summary_rows": count}


def assert_all_read(path, expected=X, **keys):
    assert readings_of(run_on(path, **keys).result()) == expected


# A header, an ordinary row from its number and reading, and a summary from its label and figure.
LAYOUTS = {
    "among names": ("who,x", lambda i, x: (["Ann", "Bob"][i % 2], x), lambda t, v: (t, v)),
    "no header": ("n,,x", lambda i, x: (i, "", x), lambda t, v: ("", t, v)),
    "third": ("t,n,ok,x", lambda i, x: (f"8:{i:02}", i, "OK", x), lambda t, v: ("", "", t, v)),
    "none blank": ("l,m,who,x", lambda i, x: ("L", "M", "Ann", x), lambda t, v: ("L", "M", t, v)),
    "after": ("n,m,x,", lambda i, x: (i, "M", x, ""), lambda t, v: (99, "M", v, t)),
}
FOOTERS = [
    {"Min": "min", "Max": "max"},
    {"Max.": "max"},
    {"Average": "mean"},
    {"Mittelwert": "mean", "Spannweite": "range", "Std.-Abw.": "sd"},
    {"Mínimo": "min", "Máximo": "max", "Desviación estándar": "sd"},
    {"最大值": "max", "最小值": "min", "平均值": "mean"},
    {"Obere Toleranzgrenze": "usl", "Untere Toleranzgrenze": "lsl"},
    {"Límite superior": "usl", "Límite inferior": "lsl"},
    {"规格上限": "usl", "规格下限": "lsl"},
    {"Max": "usl", "Min": "lsl"},
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_labels_in_any_column_and_at_either_end(layout):
    header, ordinary, summary = LAYOUTS[layout]
    body = [ordinary(*each) for each in enumerate(X, start=1)]
    for index, footer in enumerate(FOOTERS):
        extra = [summary(text, FIGURES[key]) for text, key in footer.items()]
        path = table(header, body + extra if index % 3 < 2 else extra + body)
        assert readings_of(run_on(path, data={"summary_rows": "skip"}).result()) == X, footer
    assert_skipped(path, 2)


def test_limits_in_a_language_that_is_not_known():
    limits = [("", "Верхний предел", 10.5), ("", "Нижний предел", 9.5)]
    assert_skipped(table("n,ok,x", limits + [(i, "OK", x) for i, x in enumerate(X)]), 2)


@pytest.mark.parametrize(("label", "compute"), [("Range", np.ptp), ("R", np.ptp), ("Ср.", np.mean)])
def test_a_summary_under_each_subgroup(label, compute):
    rows = []
    for lot, own in enumerate(np.reshape(X, (8, 5))):
        rows += [(lot, *each) for each in enumerate(own)] + [(lot, label, round(compute(own), 4))]
    assert_skipped(table("lot,piece,x", rows), 8)


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("x", ["sum"]),
        ("x", ["min", "max"]),
        ("x", ["mean", "sd"]),
        ("n,x", ["mean"]),
        ("n,x", ["max"]),
    ],
)
def test_a_footer_with_no_label(header, keys):
    rows = [*enumerate(X), *(("", FIGURES[key]) for key in keys)]
    assert_skipped(table(header, [row[-len(header.split(",")) :] for row in rows]), len(keys))


def test_a_mean_with_no_label_but_more_digits():
    readings = np.round(X, 2).tolist()[:-3]
    assert_skipped(table("x", [[x] for x in [*readings, np.mean(readings)]]), 1, readings)


def test_a_last_reading_may_equal_the_mean_or_the_largest_by_chance():
    coarse = np.round(X, 2).tolist()
    for last in (round(np.mean(coarse), 2), max(coarse), min(coarse)):
        assert_all_read(table("n,x", enumerate([*coarse, last])), [*coarse, last])


@pytest.mark.parametrize(
    "names",
    [
        ["Ann", "Max"] * 20,
        ["Min", "Max"] * 20,
        ["Ann"] * 30 + ["Max"] * 10,
        ["Ann"] * 39 + ["Max"],
        ["Min"] * 10 + ["Nominal"] * 20 + ["Max"] * 10,
        ["Good", "Average", "Poor", "Good"] * 10,
        [*range(30), *["Range"] * 10],
        ["L", "R"] * 20,
    ],
)
def test_honest_names_in_any_column(names):
    if "Average" not in names:  # In the first column, that word is enough.
        assert_all_read(table("name,x", zip(names, X, strict=True)))
    assert_all_read(table("n,name,x", zip(range(40), names, X, strict=True)))


def test_an_operator_called_max_keeps_his_readings_beside_a_footer():
    rows = [*zip(["Ann", "Max"] * 20, X, strict=True), ("Min", min(X)), ("Max", max(X))]
    assert_skipped(table("who,x", rows), 2)


def test_a_box_of_statistics_beside_the_table_takes_no_row():
    box = [("Mean", FIGURES["mean"]), ("Min", min(X)), ("Max", max(X))] + [("", "")] * 37
    for header in ("x,,", "x,Statistic,Figure"):
        assert_all_read(table(header, [(x, *own) for x, own in zip(X, box, strict=True)]))
    assert_all_read(table(",,x", [(*own, x) for x, own in zip(X, box, strict=True)]))


def test_survivors_with_no_serial_number_are_no_summary():
    rows = [(f"U{i}", "Failed", 100 + 37 * i, 1) for i in range(8)] + [("", "Suspended", 500, 40)]
    columns = {role: role for role in ("status", "time", "count")}
    spec = {"analysis": "life", "columns": columns}
    result = procap.run(spec, table("unit,status,time,count", rows)).result()
    assert result.account.used == 9


def test_characteristics_called_max_and_mean():
    rows = []
    for a, b, c in np.reshape(X[:39], (13, 3)):
        rows += [("a", "Size", a), ("b", "Size", b), ("c", "Size", c)]
        rows += [("Max", "Max", max(a, b, c)), ("d", "Mean", (a + b + c) / 3)]
    study = run_on(table("name,kind,x", rows), columns={"value": "x", "characteristic": "name"})
    assert [result.values["n"] for result in study.results] == [13] * 5


GAGE = (32 + 0.008 * ideal(10, 0, 1) + np.random.default_rng(3).normal(0, 0.001, (3, 3, 10))).round(
    4
)


def gage(path, columns, **data):
    spec = {
        "analysis": "gage_rr",
        "columns": columns,
        "tolerance": 0.05,
        "data": {"path": path} | data,
    }
    return procap.run(spec).result()


@pytest.mark.parametrize("header", ["Trial", "", "merged"])
def test_a_gage_form_gives_what_its_readings_alone_give(header):
    clean, form = [], []
    for name, trials in zip("ABC", GAGE, strict=True):
        own = [[name * (trial == 1), trial, *row] for trial, row in enumerate(trials, start=1)]
        clean += own
        form += [*own, ["", "Average", *trials.mean(0)], ["", "Range", *np.ptp(trials, axis=0)]]
    form.append(["Part average", "", *GAGE.mean((0, 1))])
    parts = ",".join(map(str, range(1, 11)))
    roles = {"value": parts.split(","), "operator": "Who"}
    expected = gage(table(f"Who,Trial,{parts}", clean), roles, fill_down="Who")
    path = table(f"Who,{header},{parts}", form)
    if header == "merged":
        with xlsxwriter.Workbook(path := "a.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.merge_range("A1:B1", "Who")
            sheet.write_row("C1", range(1, 11))
            for index, row in enumerate(form, start=1):
                sheet.write_row(index, 0, row)
    result = gage(path, roles, fill_down="Who", summary_rows="skip")
    assert result.headline == expected.headline
    assert result.account.left_out == {"summary_rows": 7}


def test_a_gage_study_s_parts_may_be_called_range_min_and_max():
    names = [*range(1, 8), "Range", "Min", "Max"]
    by_part = GAGE.reshape(9, 10).T
    headers = [f"{who}{trial}" for who in "ABC" for trial in "123"]
    wide = [(name, *row) for name, row in zip(names, by_part, strict=True)]
    long = [(name, at // 3, x) for name, *row in wide for at, x in enumerate(row)]
    first = gage(table(",".join(["part", *headers]), wide), {"value": headers, "part": "part"})
    second = gage(table("part,who,x", long), {"value": "x", "part": "part", "operator": "who"})
    assert (first.account.used, second.account.used) == (10, 90)
    assert "summary_rows" not in codes(first)


def test_survivors_may_leave_at_the_last_failure():
    times = (100 * np.random.default_rng(8).random(60) ** 0.5).round(6)
    rows = [*((time, "F", 1) for time in times), (times.max(), "S", 500)]
    spec = {"analysis": "life", "columns": {role: role for role in ("time", "status", "count")}}
    assert procap.run(spec, table("time,status,count", rows)).result().account.used == 61


def test_limit_rows_that_lack_no_cell():
    body = [("P", "OK", x) for x in X]
    limits = [("P", "Upper limit", 10.5), ("P", "Lower limit", 9.5)]
    assert_skipped(table("p,ok,x", limits + body[:20] + limits + body[20:]), 4)
    assert_skipped(table("p,ok,x", [("P", "Nominal", 10), *body]), 1)


def test_a_reject_that_names_its_limit_is_a_reading():
    verdicts = ["OK"] * 5 + ["USL", "LSL"] + ["OK"] * 31 + ["LSL", "USL"]
    assert_all_read(table("n,m,x,out", zip(range(40), "A" * 40, X, verdicts, strict=True)))
