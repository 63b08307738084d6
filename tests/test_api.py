import html
import runpy
from pathlib import Path

import pytest

import procap_pipeline as procap
from tests.support import ROOT, ideal, study_of


def test_the_juice_packs():
    # R: (22 - mean(x)) / (3 * sd(x)).
    study = procap.run(ROOT / "configs/juice_packs.yaml")
    found = [study.result(flavour=name).figure("ppk").estimate for name in ("grape", "strawberry")]
    assert found == pytest.approx([0.7494015666, 0.4445184774])
    with pytest.raises(LookupError, match="2 results match"):
        study.result("weight_g")


def test_an_undefined_or_misspelt_figure_says_so():
    result = study_of(ideal(), limits={"upper": 11}).result()
    with pytest.raises(KeyError, match="not defined"):
        result.figure("cp")
    with pytest.raises(KeyError, match='Did you mean "ppk"'):
        result.figure("Ppk")


def test_shows_in_a_notebook():
    study = study_of(ideal())
    assert html.escape(study.to_html()) in study._repr_html_()
    assert repr(study) == "<Study 'Capability study': none, 1 result>"


def test_the_example_script(capsys):
    runpy.run_path(ROOT / "examples/from_python.py")
    assert "grape): fail, Ppk 0.75" in capsys.readouterr().out
    assert "Juice pack" in Path("reports/from_python.html").read_text(encoding="utf-8")
