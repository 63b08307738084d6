"""Every row is used, left out by the spec, or lost, and a loss holds back a pass."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

import procap_pipeline as procap
from procap_pipeline.results.account import Account
from tests.audit.helpers import (
    audit,
    everything_in,
    revision,
    rows,
    write_audit,
    write_data,
)
from tests.support import (
    capability,
    codes,
    ideal,
    life,
    procap_command,
    refusal,
    run_on,
    study_of,
    write,
)

LIMITS = {"lower": 9.4, "upper": 10.6}
BY_SUPPLIER = {"columns": {"value": "x", "supplier": "supplier", "date": "date"}, "limits": LIMITS}


def blanked(values, where):
    return [None if at in where else value for at, value in enumerate(values)]


def verdicts(study):
    return {"/".join(each.group.values() or [each.name]): each.verdict for each in study.results}


def month_of(path="data.csv", **keys):
    spec = {"analysis": "capability", "data": {"path": path}} | BY_SUPPLIER | keys
    return procap.run(spec, period="2026-11")


def test_a_stray_blank_is_a_note_and_a_large_share_holds_back_a_pass():
    stray = capability(blanked(ideal(), range(0, 120, 20)), limits=LIMITS)
    assert (stray.verdict, codes(stray)["missing_readings"].severity) == ("pass", "info")
    assert stray.summary.endswith("6 readings are missing.")
    many = capability(blanked(ideal(), range(0, 125, 20)), limits=LIMITS)
    assert many.verdict == "review"
    assert "but 7 of 125 readings are missing" in many.summary
    assert many.account == Account(used=118, lost={"no_reading": 7})
    assert [finding.code for finding in many.findings].count("missing_readings") == 1


def test_a_reason_accepts_a_loss_and_is_printed():
    readings = blanked(ideal(), range(0, 125, 5))
    study = study_of(readings, limits=LIMITS, waivers={"missing_readings": "Probe 5 is off"})
    assert (study.verdict, study.result().account.lost) == ("pass", {"no_reading": 25})
    assert study.result().summary.endswith("25 of 125 readings are missing: Probe 5 is off.")
    assert "Accepted: Probe 5 is off." in study.to_html()
    assert "100 used, 25 with no reading" in study.to_html()
    assert capability(readings, limits=LIMITS, waivers={"undated_rows": "No"}).verdict == "review"
    assert "not a key" in refusal(capability, readings, waivers={"unstable": "It is fine"})
    excluded = capability(readings, limits=LIMITS, exclude={"where": {"x": ""}, "reason": "Off"})
    assert (excluded.verdict, excluded.account) == ("pass", Account(100, 0, {"exclude": 25}))


@pytest.mark.parametrize(
    ("beside", "verdict"), [(ideal(200, 3.0), "pass"), (np.arange(200), "review")]
)
def test_a_short_column_has_lost_nothing_unless_its_parts_are_numbered(beside, verdict):
    pl.DataFrame({"other": beside, "x": [*ideal(), *[None] * 75]}).write_csv("data.csv")
    result = run_on("data.csv", limits=LIMITS).result()
    assert (result.verdict, result.account.used) == (verdict, 125)
    assert result.account.lost == ({} if verdict == "pass" else {"no_reading": 75})


@pytest.mark.parametrize("name", ["data.csv", "data.xlsx"])
@pytest.mark.parametrize(("cells", "below"), [("B1:B101", 25), ("B1:B126", 0), ("B1:B", 0)])
def test_rows_below_a_range_are_counted(name, cells, below):
    frame = pl.DataFrame({"beside": range(130), "x": [*ideal(), *[None] * 5]})
    (frame.write_csv if name.endswith("csv") else frame.write_excel)(name)
    study = run_on(name, limits=LIMITS, data={"range": cells})
    result = study.result()
    assert result.account == Account(125 - below, left_out={"range": below} if below else {})
    assert ("rows_below_range" in codes(result)) == bool(below)
    assert ("100 used, 25 below the range" in study.to_html()) == bool(below)


FAILURES = [3100, 3900, 4400, 4800]
REQUIRED = {"requirement": {"time": 5000, "reliability": 0.8}}


@pytest.mark.parametrize(("status", "lost"), [("F", 12), ("F", 1), ("S", 1)])
def test_units_with_no_time_hold_back_a_pass(status, lost):
    times, states = FAILURES + [5000] * 44, ["F"] * 4 + ["S"] * 44
    assert life({"time": times, "status": states}, **REQUIRED).verdict == "pass"
    result = life({"time": times + [None] * lost, "status": states + [status] * lost}, **REQUIRED)
    assert (result.verdict, result.account.lost) == ("review", {"no_time": lost})
    assert codes(result)["missing_times"].severity == "critical"


def test_failures_known_only_by_the_end_of_the_test_count_once_left_censored():
    states = ["F"] * 4 + ["L"] * 12 + ["S"] * 44
    result = life({"time": FAILURES + [5000] * 56, "status": states}, **REQUIRED)
    assert result.verdict == "fail"
    assert result.values["requirement"]["figure"]["estimate"] == pytest.approx(44 / 60, abs=2e-3)


def test_a_life_study_that_lacks_its_survivors_is_refused():
    units = {"time": FAILURES + [None] * 40, "status": ["F"] * 4 + ["S"] * 40}
    assert "40 survivors have no time" in refusal(life, units, **REQUIRED)
    assert life(units, **REQUIRED, waivers={"missing_times": "Never fitted"}).verdict == "fail"


@pytest.mark.parametrize(("size", "verdict"), [(200, "review"), (0, "pass")])
def test_a_blank_count_is_a_loss_if_anything_was_inspected(size, verdict):
    frame = pl.DataFrame({"count": [1, 2, 3] * 10 + [None], "size": [200] * 30 + [size]})
    spec = {"columns": {"count": "count", "size": "size"}, "max_rate": 0.05}
    result = procap.run({"analysis": "attribute_capability"} | spec, frame).result()
    assert (result.verdict, "missing_samples" in codes(result)) == (verdict, True)


def test_rows_with_no_date_hold_back_only_their_own_supplier():
    write_data(
        rows("Acme"), [",Acme,12", ",Checked by JS,"], rows("Borealis"), rows("Acme", "2026-10")
    )
    study = month_of()
    assert verdicts(study) == {"Acme": "review", "Borealis": "pass"}
    assert "rows with no date were left out" in study.results[0].summary
    assert study.results[0].account == Account(40, 40, {"period": 41}, {"no_date": 1})
    assert month_of(waivers={"undated_rows": "Set-up parts"}).verdict == "pass"
    for extra in ({}, {"period": "2026-11"}):
        study = month_of(exclude={"rows": 42, "reason": "Set-up part"} | extra)
        assert (study.verdict, "Set-up part" in study.to_html()) == ("pass", True)


def test_a_supplier_whose_rows_all_lack_a_date_does_not_vanish():
    write_data(rows("Acme"), [",Borealis,12", ",Borealis,13"])
    study = month_of()
    assert verdicts(study) == {"Acme": "pass", "Borealis": "error"}
    assert 'row 42, column "date": This row has no date' in study.results[1].error


@pytest.mark.parametrize("mark", ["", "#N/A", "n/a", "-", "#REF!"])
def test_rows_with_no_supplier_hold_back_those_whose_they_may_be(mark):
    nobodys = rows(mark, mean=12, n=5)
    write_data(rows("Acme"), nobodys, name="in/a.csv")
    write_data(rows("Borealis", sigma=0.09), name="in/b.csv")
    found = verdicts(month_of("in/*.csv"))
    assert found == {"Acme": "review", "": "fail", "Borealis": "pass"}
    accepted = month_of("in/*.csv", waivers={"blank_labels": "Our own master parts"})
    assert verdicts(accepted) == {"Acme": "pass", "Borealis": "pass"}
    write_data(rows("Acme"), nobodys, rows("Borealis", sigma=0.09))
    assert verdicts(month_of()) == {"Acme": "review", "": "fail", "Borealis": "review"}


@pytest.mark.parametrize(
    "keys",
    [
        {"data": {"by": "label"}},
        {"data": {"where": {"label": "A"}}},
        {"columns": {"value": "x", "characteristic": "label"}, "characteristics": ["A"]},
    ],
)
def test_rows_with_no_label_hold_back_a_pass(keys):
    readings, labels = [*ideal(), 12.0, 12.1], {"label": ["A"] * 125 + [None] * 2}
    first = study_of(readings, labels, limits=LIMITS, **keys).results[0]
    assert (first.verdict, first.account.lost) == ("review", {"no_label": 2})
    exclusion = {"where": {"label": ""}, "reason": "Masters"}
    assert study_of(readings, labels, limits=LIMITS, exclude=exclusion, **keys).verdict == "pass"


def test_blanks_that_mean_something_are_no_loss():
    ticks = {"use": ["x"] * 125 + [None] * 20}
    readings = [*ideal(), *[12.0] * 20]
    assert (
        capability(readings, ticks, limits=LIMITS, data={"where": {"use": "x"}}).verdict == "pass"
    )
    labels = {"tool": ["A"] * 125 + ["B"] * 125, "cavity": ["1"] * 125 + [None] * 125}
    study = study_of([*ideal(), *ideal()], labels, limits=LIMITS, data={"by": ["tool", "cavity"]})
    assert verdicts(study) == {"A/1": "pass", "B/": "pass"}


@pytest.mark.parametrize("labels", [["1"] * 125, ["X"] * 100 + ["Y"] * 25])
def test_a_line_or_an_axis_is_no_tick(labels):
    column, where = {"label": [*labels, None]}, {"where": {"label": labels[0]}}
    assert "blank_labels" in codes(result := capability([*ideal(), 12], column, data=where))
    assert result.account.lost == {"no_label": 1}


def features(characteristics):
    names = {"name": ["Bore"] * 125 + ["Length"] * 125, "op": ["10"] * 125 + ["20"] * 125}
    return study_of(
        [*ideal(), *ideal(sigma=0.3)],
        names,
        columns={"value": "x", "characteristic": "name"},
        limits=LIMITS,
        characteristics=characteristics,
    )


def test_a_characteristic_that_is_not_listed_is_named():
    study = features(["Bore"])
    assert '"Length"' in codes(study.result())["unlisted_characteristics"].message
    assert "125 used, 125 of characteristics that are not listed" in study.to_html()


@pytest.mark.parametrize("first", ["Bore", {"match": "*", "data": {"where": {"op": 10}}}])
def test_a_pattern_takes_the_rest(first):
    study = features([first, {"match": "*"}])
    assert verdicts(study) == {"Bore": "pass", "Length": "fail"}
    assert not any("unlisted_characteristics" in codes(result) for result in study.results)


def test_similar_labels_are_reported_where_they_apply():
    names = ["Length"] * 40 + ["Hole 1", "hole 1", "Hole 2", "hole 2"] * 10
    columns = {"value": "x", "characteristic": "name"}
    study = study_of(ideal(80), {"name": names}, columns=columns)
    found = [[f.message for f in r.findings if f.code == "similar_labels"] for r in study.results]
    assert list(map(len, found)) == [0, 1, 1, 1, 1]
    assert '"Hole 2" and "hole 2"' in found[3][0]


def test_filling_down_stops_where_the_supplier_changes():
    write("data.csv", "supplier,lot,x\nBorealis,ZEBRA,1\n,,2\nAcme,,3\n,,5\nacme,L2,4\n,,6\n")
    data = {"fill_down": ["lot", "supplier"], "by": "lot"}
    study = run_on("data.csv", columns={"value": "x", "supplier": "supplier"}, data=data)
    assert list(verdicts(study)) == ["Borealis/ZEBRA", "Acme/", "acme/L2"]


def test_a_pack_keeps_the_account_and_nothing_of_others():
    acme = [
        row.rpartition(",")[0] + "," if at >= 10 else row for at, row in enumerate(rows("Acme"))
    ]
    write_data(acme, [",Acme,10.1"], name="in/a.csv")
    write_data(rows("Borealis", n=77), [",Acme,10.2"], name="in/zebra.csv")
    waivers = {"undated_rows": "Set-up parts"}
    write_audit(["Acme", "Borealis"], {"data": {"path": "../in/*.csv"}, "waivers": waivers})
    audit()
    pack = revision() / "packs/Acme.pdf"
    text = " ".join(everything_in(Path(pack).read_bytes()).split())
    assert "30 of 40 readings are missing" in text
    assert "Accepted: Set-up parts" in text
    assert "Rows: 10 used, 2 with no date, 30 with no reading." in text
    assert [mark for mark in ("zebra", "Borealis", "in other results") if mark in text] == []
    assert procap_command("verify", pack).exit_code == 0


def test_a_blank_count_is_reported_once():
    spec = {"analysis": "attribute_capability", "columns": {"count": "count"}, "size": 100}
    result = procap.run(spec, pl.DataFrame({"count": [1, None, 2, 3, 0, 2]})).result()
    found = [each.severity for each in result.findings if each.code == "missing_samples"]
    assert found == ["critical"]
