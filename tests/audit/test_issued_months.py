"""What was issued stays, and an archive serves one audit."""

import shutil
from pathlib import Path

import pytest

from tests.audit.helpers import (
    STUDY,
    audit,
    files_in,
    revision,
    rows,
    statuses,
    summary,
    write_audit,
    write_data,
    write_yaml,
)
from tests.support import procap_command, write

pytestmark = pytest.mark.usefixtures("_html_for_pdf")
SEPTEMBER, OCTOBER = "2026-09", "2026-10"
OLD = {"data": {"path": "../in/{period}/*.csv"}, "characteristics": ["x"]}
NEW = OLD | {"characteristics": [{"name": "x", "columns": {"value": "X (mm)"}}]}


def catch_up(*options):
    return audit("--since", SEPTEMBER, *options, period=OCTOBER)


class TestLayoutChange:
    @pytest.fixture(autouse=True)
    def _september(self, _html_for_pdf):
        write_audit(["Elm"], OLD)
        write_data(rows("Elm", SEPTEMBER), name="in/2026-09/elm.csv")
        assert audit(period=SEPTEMBER).exit_code == 0
        october = rows("Elm", OCTOBER, sigma=0.09)
        write_data(october, name="in/2026-10/elm.csv", header="date,supplier,X (mm)")
        self.issued = files_in("out/2026-09")

    @pytest.mark.parametrize(
        "edit", [NEW, NEW | {"limits": {"upper": 10.9}}, NEW | {"data": {"path": "../in/*10/*"}}]
    )
    def test_since_keeps_the_month_and_its_trend(self, edit):
        write_audit(["Elm"], edit)
        finished = catch_up()
        assert (finished.exit_code, files_in("out/2026-09")) == (0, self.issued)
        assert "2026-09 is kept as it was issued" in finished.stderr
        (line,) = summary(period=OCTOBER)["lines"]
        assert [point["status"] for point in line["trend"]] == ["pass", "pass"]

    @pytest.mark.parametrize("edit", ["limits", "removed", "added"])
    def test_since_applies_no_other_edit(self, edit):
        if edit == "limits":
            write_audit(["Elm"], OLD | {"limits": {"upper": 10.2}})
        else:
            write_yaml("studies/pin.yaml", STUDY | {"data": {"path": "../pins/{period}.csv"}})
        if edit == "removed":
            Path("studies/bore.yaml").unlink()
        catch_up()
        assert files_in("out/2026-09") == self.issued

    def test_naming_the_month_loses_no_result_unless_that_is_asked_for(self):
        write_audit(["Elm"], NEW)
        finished = audit(period=SEPTEMBER)
        assert (finished.exit_code, files_in("out/2026-09")) == (2, self.issued)
        assert "--reissue" in finished.stderr
        catch_up("--reissue")
        assert statuses(SEPTEMBER)[0][2] == "error"

        write_audit(["Elm"], OLD)
        catch_up()
        assert statuses(SEPTEMBER) == [("Elm", "x", "pass")]

    def test_since_still_takes_corrected_data(self):
        write_data(rows("Elm", SEPTEMBER, sigma=0.2), name="in/2026-09/elm.csv")
        catch_up()
        assert statuses(SEPTEMBER) == [("Elm", "x", "fail")]

    def test_a_layout_starts_at_its_month(self):
        write_yaml("studies/bore_new.yaml", STUDY | NEW)
        layout = {"study": "studies/bore.yaml", "since": OCTOBER, "spec": "studies/bore_new.yaml"}
        write_audit(["Elm"], OLD, layouts=[layout])
        finished = catch_up("--reissue")
        assert (finished.exit_code, finished.stderr) == (0, "")
        assert files_in("out/2026-09") == self.issued
        (line,) = summary(period=OCTOBER)["lines"]
        assert (line["study"], line["change"]["movement"]) == ("studies/bore", "within_noise")

        write_audit(["Elm"], OLD, layouts=[layout | {"study": "studies/boer.yaml"}])
        assert "is not one of the audit's studies" in audit(period=OCTOBER).stderr


class TestTwoAuditsOneArchive:
    @pytest.fixture(autouse=True)
    def _first(self, _html_for_pdf):
        write_audit()
        write_data(rows("Acme"), rows("Borealis"))
        audit()
        write_yaml("plant/other.yaml", STUDY)

    def run(self, path, period="2026-11"):
        return procap_command("audit", path, "--period", period, "-o", "out", "-j1")

    @pytest.mark.parametrize("period", ["2026-11", "2026-12", "2026-01"])
    @pytest.mark.parametrize(
        ("title", "studies"),
        [("Plant 2", "plant"), ("Monthly audit", "plant"), ("Plant 2", "studies")],
    )
    def test_the_second_is_refused(self, title, studies, period):
        before = files_in("out")
        finished = self.run(write_yaml("b.yaml", {"audit": title, "studies": studies}), period)
        assert (finished.exit_code, files_in("out")) == (2, before)
        assert "an archive serves one audit" in finished.stderr

    def test_a_copy_for_another_plant_is_refused_and_a_move_is_not(self):
        for name in ("audit.yaml", "studies/bore.yaml", "data.csv"):
            write(f"second/{name}", Path(name).read_bytes())
        assert self.run("second/audit.yaml").exit_code == 2
        Path("audit.yaml").unlink()
        assert self.run("second/audit.yaml").exit_code == 0

    def test_a_new_title_or_file_name_is_the_same_audit(self):
        write_audit(audit="Supplier review")
        assert audit().exit_code == 0
        assert self.run(Path("audit.yaml").rename("review.yaml")).exit_code == 0


@pytest.mark.parametrize("damage", ["cut", "swapped", "edited"])
def test_a_cached_file_that_was_altered_is_made_again(damage, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1796083200")
    write_audit()
    write_data(rows("Acme"), rows("Borealis", sigma=0.2))
    with monkeypatch.context() as patch:
        # As when a run is killed, the packs stay in the cache.
        patch.setattr("procap_pipeline.audit.archive.Archive.forget_all_but", lambda *_: None)
        audit()
    sound = files_in(revision())
    shutil.rmtree(revision())
    cached = {path: path.read_bytes() for path in Path("out/2026-11/.cache").iterdir()}
    others = [*cached.values()][1:] + [*cached.values()][:1]
    for (path, content), other in zip(cached.items(), others, strict=True):
        edited = content.replace(b'"fail"', b'"pass"').replace(b"Acme", b"Acne")
        write(path, {"cut": content[:-9], "swapped": other, "edited": edited + b" "}[damage])
    assert "Ran 1 study and drew 2 packs" in audit().stdout
    assert files_in(revision()) == sound
