"""Plugins that misbehave, found through real entry points by a real process."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import write, write_study

PLUGIN = """\
import os
from procap_pipeline import plugin

def run(spec, table):
    how = spec.about["how"]
    if how == "die":
        os._exit(1)
    findings = [plugin.Finding("doubt", "critical", "Doubtful.")]
    values = {"ratio": plugin.Estimate(1 / int(how), 0.1, 0.9)}
    return plugin.Outcome(values, "pass", findings=findings)

ANALYSIS = plugin.Analysis(
    title="Odd", description="Odd one", spec=plugin.Spec, run=run, needs_data=False
)
"""


@pytest.fixture
def command():
    write("site/odd.py", PLUGIN)
    write("site/odd-1.dist-info/METADATA", "Name: odd\nVersion: 1\n")
    write(
        "site/odd-1.dist-info/entry_points.txt",
        "[procap.analyses]\nodd = odd:ANALYSIS\nbroken = absent:X\n",
    )
    environment = os.environ | {"PYTHONPATH": str(Path("site").absolute())}
    return lambda *arguments: subprocess.run(
        [sys.executable, "-m", "procap_pipeline", *arguments],
        env=environment,
        capture_output=True,
        text=True,
    )


def test_a_crash_is_contained(command):
    entries = "[{name: a, about: {how: 0}}, {name: b, about: {how: 2}}]"
    write("specs/odd.yaml", f"analysis: odd\ncharacteristics: {entries}")
    write("specs/broken.yaml", "analysis: broken")
    finished = command("run", "specs", "--format", "json,html")
    assert finished.returncode == 3
    assert "ZeroDivisionError" in finished.stderr
    assert "absent:X failed to load" in finished.stderr
    assert "Traceback" not in finished.stderr
    results = json.loads(Path("reports/odd.json").read_bytes())["results"]
    assert [result["verdict"] for result in results] == ["error", "review"]
    assert "0.10000 to 0.90000" in Path("reports/odd.html").read_text(encoding="utf-8")


def test_a_worker_that_dies_loses_only_its_own_study(command):
    write("specs/a.yaml", "analysis: odd\nabout: {how: die}")
    write_study("specs/b.yaml")
    finished = command("run", "specs", "--format", "json", "--jobs", "2")
    assert finished.returncode == 3
    assert "a.yaml: The worker died" in finished.stderr
    assert os.listdir("reports") == ["b.json"]  # noqa: PTH208


def test_list_names_a_broken_plugin_and_goes_on(command):
    finished = command("list")
    assert finished.returncode == 3
    assert "Odd one" in finished.stdout
    assert "absent:X" in finished.stderr
