"""Settings stored by one release, against those of a release that has more keys."""

import json
from pathlib import Path

import pytest
from pydantic import Field

import procap_pipeline as procap
from procap_pipeline.analyses.registry import spec_model
from procap_pipeline.audit.lines import _change
from procap_pipeline.audit.summary import Line
from procap_pipeline.results.difference import method_changes
from procap_pipeline.spec.fields import Filter, ListOf, SpecModel
from procap_pipeline.spec.models import Columns, Spec
from tests.support import procap_command, write_study


class Target(SpecModel):
    pass_at: float = Field(1.67, alias="pass")
    rule: str = "usual"


class Window(SpecModel):
    days: int
    open_ended: bool = True


class PluginColumns(Columns):
    stream: str | None = None


class PluginSpec(Spec):
    columns: PluginColumns = PluginColumns()
    target: Target = Target()
    either: Target | Window | None = None
    windows: ListOf[Window] = []
    classes: dict[str, Target] = Field(default_factory=dict)
    where: Filter = {}
    span: tuple[int, int] = (1, 2)


def changes(before, after, model=PluginSpec):
    return [str(change) for change in method_changes(before, after, model)]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({}, {"target": {"pass": 1.67, "rule": "usual"}, "span": [1, 2], "classes": {}}),
        ({"target": {"rule": "odd"}}, {"target": {"pass": 1.67, "rule": "odd"}}),
        ({"columns": {"unit": "a"}}, {"columns": {"unit": "b", "stream": None}}),
        ({"either": {"days": 3}}, {"either": {"days": 3, "open_ended": True}}),
        ({"windows": [{"days": 3}]}, {"windows": [{"days": 3, "open_ended": True}]}),
        ({"classes": {"a": {"pass": 2.0}}}, {"classes": {"a": {"pass": 2.0, "rule": "usual"}}}),
        ({}, {"unknown": None}),
    ],
)
def test_a_key_at_its_default_is_no_change(before, after):
    assert changes(before, after) == changes(after, before) == []


@pytest.mark.parametrize(
    ("before", "after", "said"),
    [
        ({}, {"target": {"pass": 1.67, "rule": "odd"}}, "target.rule: usual → odd"),
        ({"target": {}}, {"target": {"pass": 1.33}}, "target.pass: 1.67 → 1.33"),
        ({"columns": {}}, {"columns": {"stream": "cavity"}}, "columns.stream: false → true"),
        (
            {"windows": [{"days": 3}]},
            {"windows": [{"days": 3, "open_ended": False}]},
            "windows[1].open_ended: true → false",
        ),
        ({"where": {}}, {"where": {"shift": ["A"]}}, "where.shift: none → [A]"),
        ({}, {"unknown": 0}, "unknown: none → 0"),
    ],
)
def test_a_key_that_is_newly_set_or_has_vanished_is_a_change(before, after, said):
    assert changes(before, after) == [said]
    assert [each.split(":")[0] for each in changes(after, before)] == [said.split(":")[0]]


def test_a_plugin_that_is_gone_has_only_the_shared_defaults():
    assert changes({}, {"confidence": 0.95, "own": 3}, spec_model("gone")) == ["own: none → 3"]


def test_diff_and_the_scorecard_name_a_newly_set_key():
    procap.run(write_study()).to_json("same.json")
    procap.run(write_study(more="acceptance: {basis: lower_bound}")).to_json("set.json")
    study = json.loads(Path("same.json").read_text())
    del study["results"][0]["settings"]["acceptance"]["basis"]
    Path("old.json").write_text(json.dumps(study))

    assert procap_command("diff", "old.json", "same.json").stdout.startswith("No difference")
    said = procap_command("diff", "old.json", "set.json").stdout
    assert "Spec acceptance.basis: estimate → lower_bound" in said

    def line(name):
        settings = procap.load(name).results[0].settings
        keys = {"supplier": "Acme", "characteristic": "x", "status": "pass"}
        return Line(analysis="capability", settings=settings, **keys)

    assert _change(line("old.json"), line("same.json"), "2026-10").method == []
    change = _change(line("old.json"), line("set.json"), "2026-10")
    assert (change.movement, change.method) == ("not_comparable", ["acceptance.basis"])
