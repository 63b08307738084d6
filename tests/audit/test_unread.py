"""A file that arrived and that no study reads is named. All data is simulated."""

import shutil

import pytest

from tests.audit.helpers import (
    STUDY,
    audit,
    files_in,
    pack_text,
    rows,
    scorecard_text,
    standings,
    summary,
    write_audit,
    write_data,
    write_yaml,
)
from tests.support import write

pytestmark = pytest.mark.usefixtures("_html_for_pdf")
BAD = rows("Acme", sigma=0.3)
PASSING = {"Acme": "pass", "Borealis": "pass"}


def write_inbox(pattern="in/{period}/*.csv", **keys):
    write_audit(study={"data": {"path": f"../{pattern}"}}, **keys)
    for name in PASSING:
        write_data(rows(name), name=f"in/2026-11/{name}.csv")


@pytest.mark.parametrize(
    "name",
    [
        "in/2026-11/more.txt",
        "in/2026-11/late/a.csv",
        "in/2026_11/a.csv",
        "in/Nov/a.csv",
        "in/a.csv",
    ],
)
def test_readings_that_were_not_read_hold_back_their_supplier(name):
    write_inbox()
    write_data(BAD, name=name)
    finished = audit()
    assert (finished.exit_code, summary()["unread"]) == (0, [name])
    assert f'No study reads "{name}"' in finished.stderr
    assert name in scorecard_text()
    assert standings() == PASSING | {"Acme": "review"}
    assert ["was received, but" in pack_text(each) for each in PASSING] == [True, False]
    assert name not in pack_text("Acme")


def test_a_file_of_several_suppliers_is_not_named_to_them():
    write_inbox()
    write_data(BAD, rows("Borealis", sigma=0.2), name="in/2026-11/secret.txt")
    audit()
    assert set(standings().values()) == {"review"}
    assert "secret" not in pack_text("Acme")


def test_other_files_are_named_and_change_no_verdict():
    write_inbox(ignore_files=["*.jpg", "in/old/*"])
    shutil.copy("in/2026-11/Acme.csv", "in/2026-11/Acme.csv.bak")
    write("in/2026-11/Acme certificate.pdf", "%PDF-1.7")
    write("in/2026-11/prices.txt", "part,price\nA,1\n")
    write_data(rows("Acme", "2025-01", 0.3), name="in/history.csv")
    for name in ("2026-11/a.jpg", "old/a.csv", "2026-10/a.txt", "2026-11/~$a.xlsx", "README.txt"):
        write_data(BAD, name=f"in/{name}")
    audit()
    assert [name.rpartition("/")[2] for name in summary()["unread"]] == [
        "Acme certificate.pdf",
        "Acme.csv.bak",
        "prices.txt",
        "history.csv",
    ]
    assert standings() == PASSING


def test_beside_one_fixed_file_only_its_namesakes_are_named():
    write_audit(study={"gage": "../gage.yaml"})
    write_yaml("gage.yaml", STUDY | {"data": {"path": "data_of_gage.csv"}})
    write_data(rows("Acme"), rows("Borealis"), name="data_of_gage.csv")
    write_data(rows("Acme"), rows("Borealis"))
    write_data(BAD, name="unrelated.csv")
    write_data(BAD, name="data (1).csv")
    audit()
    assert (summary()["unread"], standings()["Acme"]) == (["data (1).csv"], "review")


def test_a_later_stray_reissues_no_earlier_month():
    write_inbox()
    write_data(rows("Acme", "2026-10", 0.09), name="in/2026-10/Acme.csv")
    audit(period="2026-10")
    october = files_in("out/2026-10")
    write_data(BAD, name="in/stray.csv")
    audit("--since", "2026-10")
    assert (files_in("out/2026-10"), summary()["unread"]) == (october, ["in/stray.csv"])
