"""Damage a failing study as people do. It must never pass without its verdict saying why.

The data is simulated: a good process, and a few rows that make it fail.
"""

import numpy as np
import pytest

import procap_pipeline as procap
from tests.support import ideal, write

GOOD, TRIALS = 100, 6
SAYS_SO = ("missing", "blank")


def measured(bad, **keys):
    readings = [f"{x:.4f}" for x in ideal(GOOD)] + [f"{11.5 + 0.1 * at:.4f}" for at in range(bad)]
    columns = {"value": "x", "lower_limit": "lsl", "upper_limit": "usl"}
    return [{"x": x, "lsl": "9.4", "usl": "10.6"} for x in readings], keys | {"columns": columns}


def counted(bad):
    counts = [at % 3 for at in range(GOOD)] + [150] * bad
    keys = {"max_rate": 0.009, "columns": {"count": "x", "size": "size"}}
    return [{"x": str(count), "size": "200"} for count in counts], keys


def lives(bad):
    units = [(3100, "F"), (4400, "F"), *[(5000, "S")] * (GOOD - 2)]
    units += [(900 + 190 * at, "F") for at in range(bad + 6)]
    keys = {
        "columns": {"time": "x", "status": "status"},
        "requirement": {"time": 5000, "reliability": 0.93},
    }
    return [{"x": str(time), "status": status} for time, status in units], keys


def lot(bad):
    keys = {"acceptable": 0.005, "rejectable": 0.05, "n": 80, "c": 0, "columns": {"value": "x"}}
    return [{"x": word} for word in ["pass"] * GOOD + ["fail"] * bad], keys


STUDIES = {
    "capability": measured,
    "tolerance_interval": measured,
    "attribute_capability": counted,
    "life": lives,
    "sampling_plan": lot,
}


def blank_cells(files, random):
    """Of one column, in the bad rows and perhaps in others."""
    column = random.choice([name for name in files[0][0] if name != "bad"])
    share, mark = random.choice([0, 0, 0.3]), random.choice(["", "", "#N/A"])
    for row in (row for rows in files for row in rows):
        if row.get("bad") or random.random() < share:
            row[column] = mark


def drop_a_limit(files, random):
    for row in (row for rows in files for row in rows if "usl" in row):
        row["usl"] = ""


def copy_good_rows(files, random):
    """As an export that overlaps the last one, or a copy of it."""
    for start in random.choice(20, random.integers(1, 6), replace=False):
        files.append([dict(row) for row in files[0][start:]])


def add_summary_rows(files, random):
    for label in random.choice(["Average", "Total", "Min", "Max"], 2):
        files[-1].append(files[0][2] | {"id": label})


DAMAGES = (blank_cells, blank_cells, blank_cells, drop_a_limit, copy_good_rows, add_summary_rows)


def run(analysis, files, keys, folder):
    for number, rows in enumerate(files):
        header = [name for name in rows[0] if name != "bad"]
        lines = [header, *([row[name] for name in header] for row in rows)]
        ending = "\r\n" if number % 2 else "\n"
        write(f"{folder}/{number}.csv", "".join(",".join(x) + ending for x in lines).encode())
    spec = keys | {
        "analysis": analysis,
        "data": {"path": f"{folder}/*.csv", "by": "line"},
        "columns": keys["columns"] | {"supplier": "supplier", "date": "date"},
    }
    return procap.run(spec, period="2026-11")


def failing_files(analysis, bad):
    """A file of good rows, and then one that begins with the bad ones."""
    rows, keys = STUDIES[analysis](bad)
    labels = {"supplier": "Acme", "line": "L1", "date": "2026-11-05"}
    rows = [{"id": f"P{at}"} | labels | row | {"bad": at >= GOOD} for at, row in enumerate(rows)]
    return [rows[:60], rows[GOOD:] + rows[60:GOOD]], keys


@pytest.mark.parametrize("analysis", STUDIES)
def test_the_bad_rows_decide(analysis):
    files, keys = failing_files(analysis, 3)
    assert run(analysis, files, keys, "whole").verdict == "fail"
    good = [[row for row in rows if not row["bad"]] for rows in files]
    assert run(analysis, good, keys, "good").verdict == "pass"


@pytest.mark.parametrize("damage", range(len(DAMAGES)))
@pytest.mark.parametrize("analysis", STUDIES)
def test_no_damage_gives_a_silent_pass(analysis, damage):
    random = np.random.default_rng([list(STUDIES).index(analysis), damage])
    for trial in range(TRIALS):
        files, keys = failing_files(analysis, bad := int(random.integers(3, 15)))
        done = [DAMAGES[damage], *random.choice(DAMAGES, random.integers(2))]
        for each in done:
            each(files, random)
        try:
            study = run(analysis, files, keys, trial)
        except procap.InputError:
            continue
        for result in study.results:
            if result.account:
                counts = result.account
                total = sum([*counts.left_out.values(), *counts.lost.values()], counts.used)
                read = sum(source.rows for source in study.provenance.data)
                assert total + counts.in_other_results == read
            if result.verdict == "pass" and result.group == {"supplier": "Acme", "line": "L1"}:
                story = (trial, bad, [each.__name__ for each in done], result.summary)
                assert any(word in result.summary for word in SAYS_SO), story


@pytest.mark.parametrize("seed", range(4))
def test_overlapping_exports_do_not_dilute_failures(seed):
    files, keys = failing_files("life", 3)
    copy_good_rows(files, np.random.default_rng(seed))
    with pytest.raises(procap.InputError, match="count twice"):
        run("life", files, keys, "exports").result()
