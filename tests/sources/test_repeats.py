"""Rows that would count twice. All readings are simulated."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

import procap_pipeline as procap
from tests.support import codes, ideal, readings_of, refusal, run_on, write

X = ideal(60, sigma=0.05).round(3).tolist()
ROWS = pl.DataFrame(
    {
        "sample": np.arange(60) // 5 + 1,
        "day": [date(2026, 11, 8) + timedelta(index // 5) for index in range(60)],
        "x": X,
    }
)


def save(name, rows, **keys):
    return write(name, rows.write_csv(**keys))


def assert_counted_once(pattern, repeats, expected=X, **keys):
    assert "would count twice" in refusal(run_on, pattern, **keys)
    result = run_on(pattern, data={"repeated_rows": "skip"}, **keys).result()
    assert readings_of(result) == expected
    assert result.account.left_out == {"repeated_rows": repeats}
    assert "repeated_rows" in codes(result)
    kept = run_on(pattern, data={"repeated_rows": "keep"}, **keys).result()
    assert kept.values["n"] == len(expected) + repeats


SAVED_AGAIN = {
    "bytes": lambda rows: save("b.csv", rows),
    "line ends": lambda rows: save("b.csv", rows, line_terminator="\r\n"),
    "german": lambda rows: save(
        "b.csv", rows, separator=";", decimal_comma=True, date_format="%d.%m.%Y", float_precision=4
    ),
    "workbook": lambda rows: rows.write_excel("b.xlsx"),
    "parquet": lambda rows: rows.write_parquet("b.parquet"),
    "columns": lambda rows: save(
        "b.csv", rows.select("x", "day", SAMPLE="sample", by=pl.lit("Al"))
    ),
    "newest first": lambda rows: save("b.csv", rows.reverse()),
    "renumbered": lambda rows: save("b.csv", rows.with_columns(pl.col("sample") + 50, day=None)),
}


@pytest.mark.parametrize("way", SAVED_AGAIN)
@pytest.mark.parametrize("size", [60, 20])
def test_all_or_part_of_a_file_saved_again(way, size):
    save("a.csv", ROWS)
    SAVED_AGAIN[way](ROWS.tail(size))
    assert_counted_once("*.*", size)


def test_an_export_that_rounds_a_workbook_s_readings():
    exact = ROWS.with_columns(x=ideal(60, sigma=0.05))
    save("a.csv", ROWS)
    exact.write_excel("b.xlsx")
    assert_counted_once("*.*", 60)


def test_overlapping_exports_are_joined_within_a_subgroup():
    for name, (start, end) in {"1": (0, 28), "2": (18, 47), "3": (0, 60)}.items():
        save(f"{name}.csv", ROWS[start:end])
    roles = {"value": "x", "subgroup": "sample"}
    assert "2.csv, row 2: This repeats row 20 of 1.csv" in refusal(run_on, "*.csv", columns=roles)
    joined = run_on("*.csv", columns=roles, data={"repeated_rows": "skip"}).result()
    assert joined.values == run_on("3.csv", columns=roles).result().values


def test_a_block_pasted_anywhere_in_a_file():
    random = np.random.default_rng(5)
    for _ in range(6):
        size = int(random.integers(12, 40))
        start = int(random.integers(60 - size))
        at = int(random.integers(start + size, 61))
        pasted = [*X[:at], *X[start : start + size], *X[at:]]
        rows = pl.DataFrame({"x": pasted}).with_row_index("n")
        assert_counted_once(save("a.csv", rows), size)


def test_a_block_pasted_many_times():
    assert_counted_once(save("a.csv", pl.DataFrame({"x": X[:25] * 5})), 100, X[:25])


def test_subgroups_in_rows():
    wide = pl.DataFrame(np.reshape(X, (12, 5)), list("abcde"), orient="row")
    path = save("a.csv", pl.concat([wide, wide[3:6]]).with_row_index())
    assert "row 14: This repeats row 5" in refusal(run_on, path, columns={"value": list("abcde")})


def test_a_part_s_file_saved_again_doubles_no_characteristic():
    parts = np.random.default_rng(6).normal(10, 0.05, (8, 30)).round(3)
    for index, own in enumerate([*parts, parts[2]]):
        printed = pl.lit(f"2026-11-02 08:{index:02}")
        save(f"{index}.csv", pl.DataFrame({"c": np.arange(30), "x": own}).with_columns(at=printed))
    roles = {"value": "x", "characteristic": "c"}
    study = run_on("*.csv", columns=roles, data={"repeated_rows": "skip"})
    assert [readings_of(result) for result in study.results] == parts.T.tolist()


def test_rows_that_are_excluded_or_in_another_result_do_not_count_twice():
    save("a.csv", ROWS)
    save("b.csv", ROWS, line_terminator="\r\n")
    assert [r.values["n"] for r in run_on("*.csv", data={"by": "file"}).results] == [60, 60]
    exclusion = {"where": {"file": "a.csv"}, "reason": "Sent again"}
    result = run_on("*.csv", exclude=exclusion, data={"repeated_rows": "skip"}).result()
    assert result.values["n"] == 60


def inspect(*files, header="id", **data):
    for index, ids in enumerate(files):
        ends = "\r\n" if index else "\n"
        write(f"{index}.csv", ends.join([f"{header},r", *(f"{i},pass" for i in ids), ""]).encode())
    spec = {
        "analysis": "sampling_plan",
        "columns": {"value": "r"},
        "data": {"path": "*.csv"} | data,
    }
    return procap.run(spec | {"requirement": {"reliability": 0.95}}).result()


@pytest.mark.parametrize(
    ("header", "files"),
    [
        ("id", [range(30), range(30)]),
        ("no", [range(30), range(30)]),
        ("Serial no.", [range(30), range(45)]),
        ("Serial no.", [range(30), range(29, 58)]),
        ("no", [range(1, 41), range(21, 51)]),
        ("id", [[*range(30), *range(30)]]),
        ("no", [[*range(1, 41), *range(11, 41)]]),
    ],
)
def test_items_that_passed_twice_do_not_accept_a_lot(header, files):
    """59 items are needed, since 0.95 ** 58 is over 0.05."""
    assert "would count twice" in refusal(inspect, *files, header=header)
    result = inspect(*files, header=header, repeated_rows="skip")
    assert (result.verdict, result.account.used) == ("review", len(set().union(*files)))


@pytest.mark.parametrize(
    ("header", "files"),
    [
        ("id", [range(30), range(30, 59)]),
        ("no", [range(1, 30), range(1, 31)]),
        ("no", [[*range(1, 30), *range(1, 31)]]),
        ("cavity", [[1, 2, 3, 4] * 7, [1, 2, 3, 4] * 7 + [1, 2, 3]]),
    ],
)
def test_other_items_that_passed_are_no_repeats(header, files):
    assert inspect(*files, header=header).verdict == "pass"


def test_equal_lots_under_different_titles_or_dates_are_no_repeats():
    body = "".join(f"{i},{10 + (i == 7)}\n" for i in range(30))
    for lot in "AB":
        write(f"{lot}.csv", f"Lot {lot}\nno,x\n{body}")
    assert run_on("*.csv").result().values["n"] == 60
    write("B.csv", f"no,x\n{body}")
    assert "would count twice" in refusal(run_on, "*.csv")
    for name, day in (("A", "2026-03-11"), ("B", "03.11.2026")):
        write(f"{name}.csv", "day,no,x\n" + "".join(f"{day},{row}\n" for row in body.split()))
    assert run_on("*.csv", data={"date_format": "dmy"}).result().values["n"] == 60


def test_a_coarse_gage_gives_no_repeats():
    random = np.random.default_rng(7)
    for _ in range(8):
        patterns = (
            random.normal(0, 0.6, 320),
            np.cumsum(random.normal(0, 0.2, 320)),
            np.sort(random.normal(0, 3, 320)),
            np.tile(random.normal(0, 3, 16), 20) + random.normal(0, 0.1, 320),
        )
        for true in patterns:
            rows = pl.DataFrame({"s": np.arange(320) // 5, "x": true.round()})
            spec = {"analysis": "tolerance_interval", "columns": {"value": "x"}}
            assert procap.run(spec, rows).result().account.used == 320


def test_a_gage_may_repeat_itself_but_a_study_may_not():
    def study(errors, copies):
        x = (np.tile(X[:10], 9) + errors).round(3)
        rows = pl.DataFrame({"part": np.arange(90) % 10, "who": np.arange(90) // 30, "x": x})
        roles = {"value": "x", "part": "part", "operator": "who"}
        return procap.run({"analysis": "gage_rr", "columns": roles}, pl.concat([rows] * copies))

    assert study(np.eye(90)[-1] / 1000, 1).result().account.used == 90
    assert "row 91: This repeats row 1" in refusal(study, ideal(90, 0, 0.003), 2)


def test_lives_pasted_twice_and_a_schedule_that_groups_share():
    def life(**columns):
        return procap.run(
            {"analysis": "life", "columns": {r: r for r in columns}}, pl.DataFrame(columns)
        )

    times = [24, 48, 96, 168, 250, 500, 750, 1000, 1500, 2000, 3000, 5000]
    counts = [1, 0, 2, 1, 3, 0, 1, 4, 2, 1, 0, 2, 0, 1, 1, 2, 0, 3, 1, 1, 5, 0, 2, 1]
    assert life(time=times * 2, count=counts).result().account.used == 24
    assert "would count twice" in refusal(life, time=times * 2)
