import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from procap_pipeline.audit import packs, run
from procap_pipeline.errors import InputError
from procap_pipeline.runner import provenance
from tests.audit.helpers import (
    audit,
    files_in,
    revision,
    rows,
    statuses,
    summary,
    write_audit,
    write_data,
)
from tests.support import write


def start(out):
    options = ["audit.yaml", "--period", "2026-11", "-j1", "--out", out]
    command = [sys.executable, "-m", "procap_pipeline", "audit", *options]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def pack_revisions():
    return {pack["supplier"]: pack["revision"] for pack in summary()["packs"]}


@pytest.fixture
def _issued(_html_for_pdf):
    write_audit()
    write_data(rows("Acme"), rows("Borealis"))
    assert "Ran 1 study and drew 2 packs" in audit().stdout


def test_a_killed_run_resumes_while_another_waits_and_the_bytes_are_the_same(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1796083200")
    write_audit()
    write_data(rows("Acme"), rows("Borealis"))
    assert audit().exit_code == 0

    with start("second") as doomed:
        while not list(Path("second/2026-11/.cache").glob("*-1")):
            assert doomed.poll() is None
            time.sleep(0.005)
        doomed.kill()
    assert not list(Path("second/2026-11").glob("revision-*"))
    kept = len(list(Path("second/2026-11/.cache").glob("*-1")))
    write("second/2026-11/.staging/packs/Half.pdf", "as if it had died later")

    both = [start("second"), start("second")]
    said = sorted(each.communicate()[0].splitlines()[-1] for each in both)
    assert [each.returncode for each in both] == [0, 0]
    assert "Nothing has changed" in said[0]
    assert f"Ran 0 studies and drew {2 - kept} pack" in said[1]
    assert files_in("second") == files_in("out")


@pytest.mark.usefixtures("_issued")
class TestRevisions:
    def test_an_unchanged_rerun_computes_and_writes_nothing(self, monkeypatch):
        before = files_in("out")
        monkeypatch.setattr("procap_pipeline.runner.study.OpenStudy.run", pytest.fail)
        monkeypatch.setattr(packs, "_pdf", pytest.fail)
        Path("data.csv").touch()
        write_audit({"Acme": {"email": "a@acme.example"}, "Borealis": None})
        assert "Nothing has changed" in audit().stdout
        assert files_in("out") == before

    def test_the_cache_can_be_thrown_away(self):
        shutil.rmtree("out/2026-11/.cache")
        assert "Nothing has changed" in audit().stdout

    def test_one_supplier_s_new_data_revises_its_pack_alone(self):
        issued = files_in(revision())
        write_data(rows("Borealis", sigma=0.2, n=50), rows("Acme"), rows("Acme", "2026-12"))
        assert "drew 1 pack." in audit().stdout
        assert files_in(revision(1)) == issued
        assert files_in(revision(2))["packs/Acme.pdf"] == issued["packs/Acme.pdf"]
        assert pack_revisions() == {"Acme": 1, "Borealis": 2}

        write_data(rows("Acme"), rows("Borealis"))
        audit()
        assert (summary()["revision"], pack_revisions()) == (3, {"Acme": 1, "Borealis": 3})

    @pytest.mark.parametrize("changed", ["spec", "templates", "version"])
    def test_what_else_makes_a_revision(self, changed, monkeypatch):
        if changed == "spec":
            write_audit(study={"confidence": 0.9})
        elif changed == "templates":
            write_audit(report={"templates": "mine"})
            write("mine/custom.css", "")
            audit()
            write("mine/custom.css", "h1 { color: teal }")
        else:
            monkeypatch.setattr(provenance, "__version__", "99.0")
            monkeypatch.setattr(run, "__version__", "99.0")
        provenance.versions_behind.cache_clear()
        said = audit().stdout
        provenance.versions_behind.cache_clear()
        assert ("Ran 0 studies" in said) == (changed == "templates")
        assert set(pack_revisions().values()) == {3 if changed == "templates" else 2}

    def test_a_damaged_file_is_made_again_as_the_same_pack(self):
        write(revision() / "packs/Acme.pdf", "oops")
        assert "drew 1 pack." in audit().stdout
        assert (summary()["revision"], pack_revisions()) == (2, {"Acme": 1, "Borealis": 1})

    @pytest.mark.parametrize(
        ("text", "cause"), [("{", "damaged"), ('{"format_version": 2}', "newer")]
    )
    def test_an_unreadable_summary_is_not_written_over(self, text, cause):
        write(revision() / "summary.json", text)
        for period in ("2026-11", "2026-12"):
            finished = audit(period=period)
            assert (finished.exit_code, cause in finished.stderr) == (2, True)
        assert len(list(Path("out").glob("*/revision-*"))) == 1

    def test_a_pack_that_cannot_be_drawn_costs_nothing_else(self, monkeypatch):
        def refuse(contents):
            raise InputError("No Pango.")

        write_data(rows("Acme"), rows("Borealis", sigma=0.2))
        with monkeypatch.context() as patch:
            patch.setattr(packs, "_pdf", refuse)
            assert [audit().exit_code, audit().exit_code, summary()["revision"]] == [2, 2, 2]
        assert statuses()[0] == ("Borealis", "x", "fail")
        assert [audit().exit_code, summary()["revision"]] == [0, 3]
        assert (revision() / "packs/Borealis.pdf").exists()
