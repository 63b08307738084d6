"""No damage that people do to files passes a failing supplier, or shows it to another.

Acme's simulated data fails only by its second file. Each supplier's values and lots are marked.
"""

import shutil
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from tests.audit.helpers import audit, html_for_pdf, pack_text, standings, write_audit, write_yaml

MARKS = {"Acme": ("10.0777", "ALPHALOT"), "Borealis": ("10.0888", "BRAVOLOT")}
BAD = Path("in/2026-11/Acme/week_2.csv")
ROLES = {"value": "x", "date": "date", "subgroup": "lot", "lower_limit": "lo", "upper_limit": "hi"}


def write_month(month, random):
    for supplier, (value, lot) in MARKS.items():
        for week in (1, 2):
            mean = 10.5 if (supplier, week) == ("Acme", 2) else 10
            values = [f"{x:.3f}" for x in random.normal(mean, 0.08, 40)]
            table = {
                "date": f"{month}-1{week}",
                "supplier": supplier,
                "lot": [f"{lot}-{week}{row // 5}" for row in range(40)],
                "x": [value, *values[1:]],
                "lo": "9.4",
                "hi": "10.9",
            }
            write_table(pl.DataFrame(table), Path("in", month, supplier, f"week_{week}.csv"))


def read_table(path=BAD):
    return pl.read_csv(path, infer_schema=False)


def write_table(table, path=BAD, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    table.write_csv(path, **options)


def fill(paths, cells, share=1.0, random=None):
    for path in paths:
        table = read_table(path)
        hit = pl.Series(random.random(len(table)) < share if random else [True] * len(table))
        changed = (pl.when(hit).then(pl.lit(v)).otherwise(k).alias(k) for k, v in cells.items())
        write_table(table.with_columns(changed), path)


def blank_a_column(random):
    column, mark = random.choice(["date", "supplier", "x", "lot"]), random.choice(["", "#N/A"])
    fill([BAD], {str(column): str(mark)}, random.choice([0.5, 0.9, 1]), random)


def relax_limits(random):
    cells = [{"hi": ""}, {"lo": "", "hi": ""}, {"hi": "13"}, {"lo": "0", "hi": "0"}]
    fill(Path("in/2026-11/Acme").glob("*.csv"), cells[random.integers(4)])


def copy_good_rows(random):
    good = read_table(BAD.with_name("week_1.csv"))
    for number in range(3, 12):
        part = good[int(random.integers(3)) * 5 :]
        write_table(part, BAD.with_name(f"week_{number}.csv"), line_terminator="\r\n")


def resend_a_good_week(random):
    old = read_table(Path("in/2026-10/Acme/week_1.csv"))
    write_table(
        old.with_columns(date=pl.lit("2026-11-20")).sample(
            40, shuffle=random.random() < 0.5, seed=1
        )
    )


def add_summary_rows(random):
    table, label = read_table(), random.choice(["Average", "Max", "Total"])
    write_table(pl.concat([table, table[-1].with_columns(lot=pl.lit(str(label)))]))


def misname(random):
    names = ["week_2.txt", "week_2.csv.bak", "week_2", "Borealis_2.csv", "old/week_2.csv"]
    move(BAD.parent / random.choice(names))


def misplace(random):
    folders = ["2026-11/Borealis", "2026-11", "Nov/Acme", "2026_11/Acme", "."]
    move(Path("in", random.choice(folders), "week_9.csv"))


def use_another_s_template(random):
    fill([BAD], {"supplier": "Borealis"}, random.choice([0.3, 1]), random)


def move(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    BAD.rename(path)


IN_PLACE = [blank_a_column, relax_limits, copy_good_rows, add_summary_rows]
DAMAGE = [*IN_PLACE, resend_a_good_week, use_another_s_template, misname, misplace]


@pytest.fixture(scope="module", params=["by a column", "by a study for each"])
def october(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("damage")
    with pytest.MonkeyPatch.context() as patch, html_for_pdf():
        patch.chdir(folder)
        write_audit()
        Path("studies/bore.yaml").unlink()
        for name in ["*"] if request.param == "by a column" else MARKS:
            own = {"columns": ROLES, "about": {"supplier": name}}
            whose = {"columns": ROLES | {"supplier": "supplier"}} if name == "*" else own
            data = {"path": f"../in/{{period}}/{name}/*.csv"}
            study = {"analysis": "capability", "data": data} | whose
            write_yaml(f"studies/{name.replace('*', 'all')}.yaml", study)
        for month in ("2026-10", "2026-11"):
            write_month(month, np.random.default_rng(int(month[-2:])))
        audit(period="2026-10")
    return folder


@pytest.fixture(autouse=True)
def _november(october, _html_for_pdf):
    shutil.copytree(october, ".", dirs_exist_ok=True)


def test_acme_fails_by_its_second_file_alone():
    audit()
    assert standings() == {"Acme": "fail", "Borealis": "pass"}
    assert all(mark in pack_text(name) for name, marks in MARKS.items() for mark in marks)
    BAD.unlink()
    audit()
    assert standings() == {"Acme": "pass", "Borealis": "pass"}


@pytest.mark.parametrize("seed", [*range(2 * len(DAMAGE)), 47])
def test_damage_gives_no_pass_and_no_leak(seed):
    random = np.random.default_rng(seed)
    done = [IN_PLACE[random.integers(len(IN_PLACE))]] * (seed >= len(DAMAGE))
    for damage in (done := [*done, DAMAGE[seed % len(DAMAGE)]]):
        damage(random)
    assert audit().exit_code in (0, 2)
    assert standings()["Acme"] != "pass", done
    for supplier in standings():
        others = [mark for name, marks in MARKS.items() if name != supplier for mark in marks]
        assert [mark for mark in others if mark in pack_text(supplier)] == [], done
