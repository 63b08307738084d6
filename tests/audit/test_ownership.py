"""Whose a row is, from its cells, its file's name and its folder. All data is simulated."""

from pathlib import Path

import polars as pl
import pytest

from tests.audit.helpers import (
    STUDY,
    audit,
    lines_of,
    pack_text,
    rows,
    standings,
    write_audit,
    write_data,
    write_yaml,
)
from tests.support import ideal, write

pytestmark = pytest.mark.usefixtures("_html_for_pdf")
MARK = "10.01234"
NAMES = {
    "Acme": None,
    "Borex Castings GmbH": {"aliases": ["Borex", "4711"]},
    "Bolt Co": None,
    "Delta": None,
    "Müller": None,
    "Nordwerk Stahl": None,
    "ZF": None,
}
IN_FILES = {"data": {"path": "../in/**/*.csv"}}
ALL_ACME = IN_FILES | {"about": {"supplier": "Acme"}, "columns": {"value": "x"}}


def write_files(name, column=None, cells=""):
    """One file of Acme's, and a marked one. `cells` is for every row, or a list for the first."""
    write("in/1.csv", "x\n" + "".join(f"{x:.4f}\n" for x in ideal(40)))
    values = [MARK, *(f"{x:.4f}" for x in ideal(39, sigma=0.09))]
    cells = [*cells, *[""] * 40] if isinstance(cells, list) else [cells] * 40
    extra = {column: cells[:40]} if column else {}
    Path("in", name).parent.mkdir(exist_ok=True)
    pl.DataFrame({"x": values} | extra).write_csv(Path("in", name))


def is_withheld():
    finished = audit()
    withheld = MARK not in pack_text("Acme")
    assert (finished.exit_code, standings()["Acme"]) == ((2, "error") if withheld else (0, "pass"))
    assert lines_of("Acme")[0]["status"] == standings()["Acme"]
    assert ("is withheld from the pack of Acme" in finished.stderr) == withheld
    return withheld


@pytest.mark.parametrize(
    ("name", "withheld"),
    [
        ("Borex_nov.csv", True),
        ("bores from BOREX, week 2.csv", True),
        ("Borex/2.csv", True),
        ("Borex/acme.csv", True),
        ("Acme/borex.csv", True),
        ("mueller.csv", True),
        ("nordwerk-2026-11.csv", True),
        ("ZF_nov.csv", True),
        ("Delta/2.csv", True),
        ("4711.csv", True),
        ("Acme_nov.csv", False),
        ("bolt.csv", False),
        ("delta_e.csv", False),
        ("lot_4711.csv", False),
    ],
)
def test_a_misfiled_file(name, withheld):
    write_audit(NAMES, ALL_ACME)
    write_files(name)
    assert is_withheld() == withheld


@pytest.mark.parametrize(
    ("column", "cells", "withheld"),
    [
        ("supplier", "Borex", True),
        ("Lieferant", "Zenith AG", True),
        ("Vendor No.", "4711", True),
        ("vendor", ["V1", "V2"], True),
        ("source", "ZF", True),
        ("source", ["Acme", "Delta"], True),
        ("plant", "MÜLLER Werk 2", True),
        ("lot", ["BOREX-0412"], True),
        ("supplier", "Acme Inc.", False),
        ("supplier", "V-1207", False),
        ("supplier", ["Acme", "#N/A"], False),
        ("note", ["Same fixture as Borex uses"], False),
        ("phase", ["Delta", "Star"], False),
    ],
)
def test_a_column_that_only_one_file_has(column, cells, withheld):
    write_audit(NAMES, ALL_ACME)
    write_files("2.csv", column, cells)
    assert is_withheld() == withheld


def test_a_column_can_be_declared_harmless():
    write_audit(NAMES, ALL_ACME, not_suppliers=["steel from"])
    write_files("2.csv", "Steel from", "Nordwerk Stahl")
    assert not is_withheld()


def test_a_supplier_that_only_another_study_names():
    write_audit([], ALL_ACME)
    write_yaml(
        "studies/other.yaml", STUDY | {"about": {"supplier": "Borex"}, "columns": {"value": "x"}}
    )
    write_data(rows("Borex"))
    write_files("borex.csv")
    assert is_withheld()
    assert standings()["Borex"] == "review"


def test_a_file_on_another_s_template_holds_back_both():
    write_audit(study=IN_FILES)
    write_data(rows("Acme"), name="in/acme/1.csv")
    write_data(rows("Borealis"), name="in/borealis/1.csv")
    write_data([f"2026-11-15,Acme,{MARK}"], name="in/borealis/2.csv")
    assert is_withheld()
    assert standings()["Borealis"] == "review"
    assert "acme" not in pack_text("Borealis").lower()


def test_a_withheld_month_s_limits_reach_no_later_pack():
    study = {"columns": STUDY["columns"] | {"upper_limit": "hi"}, "limits": None}
    write_audit(study=IN_FILES | study)
    header = "date,supplier,x,hi"
    write_data(
        [f"{r},10.4321" for r in rows("Acme", "2026-10")], name="in/borealis.csv", header=header
    )
    write_data([f"{r},10.6" for r in rows("Acme", sigma=0.09)], name="in/acme.csv", header=header)
    audit("--since", "2026-10")
    assert (standings()["Acme"], "10.4321" in pack_text("Acme")) == ("pass", False)


@pytest.mark.parametrize("by", [[], ["file"]])
def test_packs_print_no_paths(by, tmp_path):
    folder = tmp_path / "private"
    data = {"path": f"{folder}/**/*.csv", "by": by}
    exclusion = {"where": {"file": f"{folder}/w1/acme.csv"}, "rows": [2], "reason": "Dropped"}
    write_audit(["Acme"], {"data": data, "exclude": [exclusion], "gage": "../private/gage.yaml"})
    write_data(rows("Acme"), name="private/w1/acme.csv")
    write_data(rows("Acme", sigma=0.09), name="private/w2/acme.csv")
    write_yaml("private/gage.yaml", STUDY | {"data": {"path": "../private/gage.txt"}})
    write_data(rows("Acme", sigma=0.08), name="private/gage.txt")
    assert audit().exit_code == 0
    pack = pack_text("Acme")
    assert "row 2 of acme.csv" in pack
    assert [word for word in ("private", tmp_path.name, "w1/", "../") if word in pack] == []


def test_undated_rows_pass():
    write_audit()
    undated = [row.removeprefix("2026-11-15") for row in rows("Acme", sigma=0.4, n=100)]
    write_data(rows("Acme"), undated, rows("Borealis"))
    audit()
    assert standings() == {"Acme": "review", "Borealis": "pass"}
    assert "100 rows with no date" in pack_text("Acme")


@pytest.mark.parametrize("blank", ["", "#N/A"])
@pytest.mark.parametrize(
    ("file", "borealis"), [("Acme", "pass"), ("Acme_2", "review"), ("extra", "review")]
)
def test_blank_supplier_passes(blank, file, borealis):
    write_audit(study=IN_FILES)
    write_data(rows("Borealis"), name="in/Borealis.csv")
    bad = rows(blank, mean=12, n=5)
    write_data(rows("Acme"), bad * (file == "Acme"), name="in/Acme.csv")
    if file != "Acme":
        write_data(bad, name=f"in/{file}.csv")
    audit()
    assert standings()["Acme"] == "review"
    assert standings().keys() == {"Acme", "Borealis"}
    assert standings()["Borealis"] == borealis
    assert bad[0].split(",")[2] not in pack_text("Acme") + pack_text("Borealis")


def test_a_whole_characteristic_with_no_supplier():
    write_audit(study={"columns": STUDY["columns"] | {"characteristic": "what"}})
    data = [f"{row},bore" for row in rows("Acme")], [f"{row},depth" for row in rows("", sigma=0.3)]
    write_data(*data, header="date,supplier,x,what")
    audit()
    assert standings()["Acme"] == "review"


def test_fill_down_leak():
    filled = {"data": STUDY["data"] | {"fill_down": "sample"}}
    write_audit(study=filled | {"columns": STUDY["columns"] | {"subgroup": "sample"}})
    borealis = [f"{row},ZEBRA-{i // 5}" for i, row in enumerate(rows("Borealis"))]
    acme = [f"{row},{f'S{i // 5}' * (i > 4)}" for i, row in enumerate(rows("Acme"))]
    write_data(borealis, acme, header="date,supplier,x,sample")
    audit()
    assert ["ZEBRA" in pack_text(name) for name in ("Acme", "Borealis")] == [False, True]
