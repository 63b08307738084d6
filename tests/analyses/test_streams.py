"""Cavities and spindles on one page."""

import numpy as np
import pytest
from markupsafe import Markup
from scipy import stats

from procap_pipeline.analyses.capability.plots import charts
from procap_pipeline.results.figures import headline_figure
from tests.process_support import PERFORMANCE
from tests.support import ROOT, codes, ideal, pdf_pages, procap_command, refusal, study_of

LIMITS = {"lower": -10, "upper": 10}


def mould(samples, **keys):
    """A study of shots, given each cavity's readings."""
    shots = max(map(len, samples.values()))
    rows = [
        (n, name, own[n]) for n in range(shots) for name, own in samples.items() if n < len(own)
    ]
    shot, cavity, readings = map(list, zip(*rows, strict=True))
    columns = {"value": "x", "stream": "Cavity"} | keys.pop("columns", {})
    keys = {"limits": LIMITS, "columns": columns} | keys
    return study_of(readings, {"Shot": shot, "Cavity": cavity}, **keys)


def cavities(*means, n=40):
    return {str(i + 1): np.roll(ideal(n, mean, 1), 7 * i) for i, mean in enumerate(means)}


@pytest.mark.parametrize("keys", [{}, {"columns": {"subgroup": "Shot"}, "within": "rbar"}])
def test_the_worst_stream_decides_though_the_pooled_figure_passes(keys):
    samples = cavities(*[0] * 7, 4) | {"3": ideal(40, 1, 2.5)}
    result = mould(samples, limits={"upper": 10}, acceptance={"pass": 1.5}, **keys).result()
    pooled = np.concatenate(list(samples.values()))
    assert result.figure("ppk").estimate == pytest.approx(
        (10 - pooled.mean()) / 3 / pooled.std(ddof=1)
    )
    assert result.figure("ppk").estimate > 1.5
    expected = [10 / 3] * 2 + [1.2] + [10 / 3] * 4 + [2]
    assert [each["ppk"]["estimate"] for each in result.values["streams"]] == pytest.approx(expected)
    assert (result.verdict, result.values["worst_stream"]) == ("fail", "3")
    assert result.summary.startswith("The worst of 8 streams is Cavity 3, where Ppk 1.20")
    assert headline_figure(result).estimate == pytest.approx(1.2)
    welch = stats.f_oneway(*samples.values(), equal_var=False)
    assert result.values["stream_tests"]["means"]["statistic"] == pytest.approx(welch.statistic)
    assert "differ in mean" in codes(result)["streams_differ"].message


def test_capable_streams_pass_though_they_differ():
    result = mould(cavities(-4, 0, 4)).result()
    assert (result.verdict, result.figure("ppk").estimate < 1.33) == ("pass", True)
    assert result.values["ppm_expected"] == pytest.approx(1e6 * stats.norm.sf(6) * 2 / 3)


def test_many_good_streams_are_seldom_held_back_by_chance():
    rng = np.random.default_rng(1)
    moulds = [mould({str(i): rng.standard_normal(30) for i in range(16)}) for _ in range(15)]
    assert sum(each.verdict == "pass" for each in moulds) >= 12


def test_an_unstable_stream_is_named_and_charted():
    samples = cavities(3, 0, 0, 0)
    for name in "23":
        samples[name] = samples[name] / 3 + np.linspace(-1, 1, 40)
    study = mould(samples)
    result = study.result()
    assert (result.verdict, result.values["stable"], result.values["worst_stream"]) == (
        "review",
        False,
        "1",
    )
    assert sorted(result.values["charted_streams"]) == ["2", "3"]
    assert "This also applies to Cavity" in codes(result)["unstable"].message
    for name in ("location", "location_2"):
        assert any(layer.style == "cause" for layer in charts(result)[name].layers)
    assert "Other streams that are not stable" in study.to_html()
    assert mould(samples, acceptance=PERFORMANCE).verdict == "pass"


def test_streams_keep_their_own_subgroups():
    readings, places = ideal(200, 0, 1), np.arange(200)
    extra = {"Head": places // 5 % 2, "Sample": places // 5}
    columns = {"value": "x", "stream": "Head", "subgroup": "Sample"}
    first, _ = study_of(readings, extra, columns=columns).result().values["streams"]
    ranges = np.ptp(readings.reshape(-1, 5)[::2], axis=1)
    assert first["sigma_within"] == pytest.approx(ranges.mean() / 2.326, rel=1e-3)


def test_names_are_in_natural_order_and_stay_text():
    names = ["A10", "<b>x</b>", "10", "a2", "2", "B1", *(f"C{i}" for i in range(30))]
    study = mould(dict(zip(names, cavities(*[0] * 36, n=12).values(), strict=True)))
    listed = [each["name"] for each in study.result().values["streams"]]
    assert listed[:6] == ["2", "10", "<b>x</b>", "a2", "A10", "B1"]
    html = study.to_html()
    assert "<b>x</b>" not in html
    assert "of 36. The details list them all" in Markup(html).striptags()
    assert len(pdf_pages(study.to_pdf())) == 1


@pytest.mark.parametrize(
    ("readings", "cause"),
    [
        ([0.5], "Cavity 9 has 1 reading"),
        ([None] * 3, "has 0 readings"),
        ([1.0] * 9, "no variation"),
    ],
)
def test_a_stream_that_cannot_be_judged_holds_back_a_pass(readings, cause):
    study = mould(cavities(0, 0, n=100) | {"9": readings}, acceptance=PERFORMANCE)
    result = study.result()
    assert (result.verdict, result.values["streams"][2]["ppk"]) == ("review", None)
    assert cause in codes(result)["stream_not_judged"].message
    assert "Cavity 9 cannot be judged" in study.to_html()


def test_a_small_stream_must_prove_its_index():
    result = mould(cavities(0, 0) | {"9": np.roll(ideal(12, 4.5, 1), 3)}).result()
    assert result.verdict == "review"
    assert codes(result)["few_readings"].message


def test_one_stream_is_pointed_out():
    result = mould(cavities(0)).result()
    assert (result.verdict, codes(result)["one_stream"].severity) == ("pass", "warning")


def test_bad_columns_of_streams_are_refused():
    assert "has no stream" in refusal(lambda: mould(cavities(0) | {None: [1.0]}).result())
    singles = {str(i): [x] for i, x in enumerate(ideal(300, 0, 1))}
    assert "names 300 streams" in refusal(lambda: mould(singles).result())
    assert "No stream" in refusal(lambda: mould(dict(list(singles.items())[:20])).result())


@pytest.mark.parametrize("example", ["moulded_cap", "hole_position", "turned_shaft"])
def test_the_examples_verify(example):
    assert procap_command("run", ROOT / f"configs/{example}.yaml", "--out", ".").exit_code == 0
    assert "Verified: 1 result" in procap_command("verify", f"{example}.pdf").stdout
