"""Figures on the wrong scale: another unit, another part's tolerance, an AQL in percent."""

import numpy as np
import polars as pl
import pytest

import procap_pipeline as procap
from tests.audit.helpers import write_yaml
from tests.support import capability, codes, ideal, procap_command, study_of, write_study

FRACTIONS = ideal(mean=0.123, sigma=0.0005)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"distribution": "lognormal"},
        {"analysis": "tolerance_interval", "sides": "upper"},
        {"analysis": "sampling_plan", "kind": "variables", "acceptable": 0.01, "rejectable": 0.06},
    ],
)
def test_fractions_do_not_pass_against_a_limit_in_percent(keys):
    result = capability(FRACTIONS, limits={"upper": 12.2}, **keys)
    assert result.verdict == "review"
    assert "their units may differ" in result.summary
    # (12.2 - 0.123) / 0.0005
    assert "24,154 standard deviations" in codes(result)["implausible_index"].message


@pytest.mark.parametrize(
    ("mean", "sigma", "limits", "verdict"),
    [
        (10, 0.01, {"lower": 9.4, "upper": 10.6}, "pass"),
        (25, 0.002, {"lower": 24.5, "upper": 25.5}, "pass"),
        (0.004, 0.001, {"upper": 0.064}, "pass"),
        (0.0, 0.002, {"lower": -0.12, "upper": 0.12}, "pass"),
        (0.002, 0.0003, {"upper": 0.06}, "review"),
        (10, 0.01, {"lower": -10, "upper": 30}, "review"),
    ],
)
def test_a_large_index_passes_until_it_is_absurd(mean, sigma, limits, verdict):
    assert capability(ideal(mean=mean, sigma=sigma), limits=limits).verdict == verdict


def test_a_reason_accepts_a_large_index():
    waivers = {"implausible_index": "The limit is the casting's"}
    result = capability(FRACTIONS, limits={"upper": 12.2}, waivers=waivers)
    assert (result.verdict, "The limit is the casting's" in result.summary) == ("pass", True)


@pytest.mark.parametrize(("tolerance", "verdict"), [(0.1, "pass"), (100, "review")])
def test_a_gage_tolerance_in_another_unit(tolerance, verdict):
    keys = {"analysis": "gage_bias", "reference": 10, "tolerance": tolerance}
    assert capability(ideal(50, sigma=0.001), **keys).verdict == verdict


@pytest.fixture
def gage_of_a_bore():
    """Simulated. Returns the gage's sigma."""
    parts = np.tile(np.arange(10), 9)
    noise = np.random.default_rng(2).normal(0, 0.04, parts.size)
    columns = {"part": parts, "who": np.arange(90) // 30, "y": 32 + 0.2 * parts + noise}
    pl.DataFrame(columns).write_csv("gage.csv")
    spec = {
        "analysis": "gage_rr",
        "about": {"characteristic": "Bore", "unit": "mm"},
        "data": {"path": "gage.csv"},
        "columns": {"value": "y", "part": "part", "operator": "who"},
        "limits": {"lower": 30, "upper": 35},
    }
    own = procap.run(write_yaml("gage.yaml", spec)).result()
    assert own.verdict == "pass"
    return own.figure("sigma_gage").estimate


@pytest.mark.parametrize(
    ("half", "link", "verdict"), [(0.6, "review", "pass"), (0.06, "fail", "review")]
)
def test_a_linked_gage_is_judged_against_this_tolerance(gage_of_a_bore, half, link, verdict):
    limits = f"{{lower: {10 - half}, upper: {10 + half}}}"
    spec = write_study(limits=limits, more="gage: gage.yaml", readings=ideal(sigma=half / 6))
    study = procap.run(spec)
    result = study.result()
    assert (result.links["gage"].verdict, result.verdict) == (link, verdict)
    percent = 100 * 6 * gage_of_a_bore / (2 * half)
    assert result.links["gage"].headline.text.startswith(f"{percent:.1f} % of the tolerance")
    assert "Gage study of Bore" in study.to_html()


def test_the_rejudged_gage_is_verified(gage_of_a_bore):
    procap_command("run", write_study(more="gage: gage.yaml"), "--format", "pdf")
    assert procap_command("verify", "reports/study.pdf").exit_code == 0


def test_a_gage_in_another_unit_keeps_its_own_judgement(gage_of_a_bore):
    result = procap.run(write_study(more="gage: gage.yaml\nabout: {unit: inch}")).result()
    assert (result.links["gage"].verdict, result.links["gage"].tolerance) == ("pass", None)


PLAN = {"analysis": "sampling_plan", "acceptable": 0.0065, "rejectable": 0.034, "n": 200, "c": 3}


@pytest.mark.parametrize("size", [200, 315])
def test_a_sample_that_is_not_the_plans_is_pointed_out(size):
    result = capability([5], {"n": [size]}, columns={"value": "x", "size": "n"}, **PLAN)
    assert (result.verdict, "sample_too_large" in codes(result)) == ("fail", size > 200)


def test_an_aql_in_percent_is_pointed_out_and_accepts_no_lot():
    in_percent = {"analysis": "sampling_plan", "acceptable": 0.65, "rejectable": 0.9}
    plan = procap.run(PLAN | in_percent).result()
    assert "write 0.0065" in codes(plan)["implausible_level"].action
    lot = capability([1, 0] * 20, **in_percent)
    assert (lot.verdict, "takes 65 % defective as acceptable" in lot.summary) == ("review", True)


def test_a_long_title_is_cut_short_on_the_page_alone():
    title = "A long title " * 200 + "ends"
    study = study_of(ideal(), title=title)
    heading = study.to_html().partition("</h1>")[0].rpartition(">")[2]
    assert (len(heading) <= 200, heading[-1], study.title) == (True, "…", title)
