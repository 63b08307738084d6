import pytest

import procap_pipeline as procap
from procap_pipeline.results.figures import headline_figure
from tests.support import ROOT, ideal, procap_command, write_study


def stored(name, **keys):
    procap.run(write_study(**keys)).to_json(name)
    return name


def diff(*arguments):
    finished = procap_command("diff", *arguments)
    assert finished.exit_code == 0
    return finished.stdout


def test_a_change_of_spec():
    said = diff(stored("a.json"), stored("b.json", limits="{lower: 9.4, upper: 10.3}"))
    for text in (
        "Verdict: pass → fail",
        "Spec limits.upper: 10.6 → 10.3",
        "Figure cpu:",
        "Ppk 1.00",
    ):
        assert text in said
    assert "Data " not in said


def test_a_change_of_data():
    said = diff(stored("a.json"), stored("b.json", readings=ideal(100, sigma=0.125)), "--all")
    assert "Data study.csv: its content changed; 125 → 100 rows" in said
    assert "Figure ppk.estimate: 2 → 1.6" in said
    assert "Spec" not in said
    assert "noise" not in said  # Nothing says that the two samples are independent.


def test_two_single_results_are_compared_whatever_their_names():
    renamed = stored("b.json", more="characteristics: [{name: y, columns: {value: x}}]\nseed: 7")
    assert "x → y\n  Spec seed:" in diff(stored("a.json"), renamed)


def test_no_change_and_no_result():
    assert diff(stored("a.json"), stored("b.json")).startswith("No difference")
    assert procap_command("diff", "a.json", "study.csv").exit_code == 2


def test_results_from_before_settings_were_stored():
    old = ROOT / "tests/results/format_1_capability.json"
    assert "only in the first" in diff(old, stored("b.json"))
    result = procap.load(old).results[0]
    assert result.headline.key is None
    assert headline_figure(result).estimate == pytest.approx(result.values["ppk"]["estimate"])
