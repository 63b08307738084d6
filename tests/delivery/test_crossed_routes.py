"""Nothing is sent if any of it could reach the wrong supplier."""

import json
from pathlib import Path

import pytest

from tests.audit.helpers import audit, revision, summary, write_audit
from tests.delivery.helpers import ACME, BOREALIS, SUPPLIERS, TEAM, by_email, deliver
from tests.support import procap_command, write

MERGED = {"Acme": {"email": ACME, "aliases": "Borealis"}, "Cinder": None}


def as_release_0_1_0_wrote_it():
    old = {key: value for key, value in summary().items() if key not in ("suppliers", "audit_file")}
    write(revision() / "summary.json", json.dumps(old))


@pytest.mark.parametrize("is_old", [False, True])
def test_deliver_stale_alias(is_old, smtp):
    write_audit(MERGED)
    audit()
    if is_old:
        as_release_0_1_0_wrote_it()
    by_email(box := smtp())
    for options in ([], ["--dry-run"]):
        finished = deliver(*options)
        assert (finished.exit_code, box.asked) == (2, [])
        assert 'changed since 2026-11 was audited: "Borealis"' in finished.stderr
    audit()
    assert (deliver().exit_code, BOREALIS in box.recipients) == (0, True)


@pytest.mark.parametrize(
    ("then", "now"),
    [
        (SUPPLIERS, MERGED),
        (MERGED, {"Acme": {"email": ACME}, "Cinder": None}),
        (SUPPLIERS, SUPPLIERS | {"Dovetail": None}),
    ],
)
def test_any_change_of_whose_rows_are_whose(then, now, smtp):
    write_audit(then)
    audit()
    by_email(box := smtp(), now)
    assert (deliver().exit_code, box.asked) == (2, [])
    audit()
    assert deliver().exit_code == 0


@pytest.mark.parametrize("address", [ACME, "Q@Acme.example", f"Quality <{ACME}>"])
def test_a_supplier_s_address_on_the_team_s_route(address, smtp):
    by_email(box := smtp(), internal=[TEAM, address])
    for finished in (deliver(), procap_command("check", "audit.yaml")):
        assert (finished.exit_code, box.asked) == (2, [])
        assert "is an address of Acme, and would get every supplier's" in finished.stderr


def test_an_address_that_may_be_right_is_pointed_out(smtp):
    shared = {"Cinder": {"email": [BOREALIS, "buyer@example.com"]}}
    shared["Acme"] = {"email": [ACME, "buyer@example.com"]}
    by_email(smtp(), SUPPLIERS | shared, internal="boss@acme.example")
    finished = deliver("--dry-run")
    assert finished.exit_code == 0
    assert finished.stderr.splitlines() == [
        f"{BOREALIS} gets the packs of Borealis and Cinder. Check that it may see each.",
        "boss@acme.example gets the scorecard, and has the domain of Acme.",
    ]


@pytest.mark.parametrize(
    ("acme", "borealis", "team", "refused"),
    [
        ("portal/acme", "portal/b", "portal/acme", True),
        ("portal/acme", "portal/b", "./portal/b/../ACME/", True),
        ("portal/acme", "portal/b", "portal/acme/team", True),
        ("portal/acme", "portal/b", "link", True),
        ("portal/acme", "portal/b", {"url_env": "STORE"}, True),
        ("portal/acme", "portal/acme", "team", True),
        ("portal", "portal/b", "team", True),
        ("out", "portal/b", "team", True),
        ("memory://bucket/acme/", "portal/b", "memory://bucket//acme", True),
        ("portal/acme", "portal/acme2", "portal", False),
    ],
)
def test_a_supplier_s_folder_on_another_route(acme, borealis, team, refused, monkeypatch):
    Path("link").symlink_to("portal/acme")
    monkeypatch.setenv("STORE", Path("portal/acme").absolute().as_uri())
    suppliers = {"Acme": {"folder": acme}, "Borealis": {"folder": borealis}}
    write_audit(suppliers, deliver={"folder": team})
    finished = deliver()
    assert (finished.exit_code, Path("portal").exists()) == (2 * refused, not refused)
    assert ("The folder of Acme is or holds" in finished.stderr) == refused
