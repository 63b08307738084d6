"""Other kinds of data, on simulated groups, and what is refused."""

import json
import tracemalloc

import numpy as np
import polars as pl
import pytest
from scipy import stats

import procap_pipeline as procap
from tests.support import codes, pdf_pages, refusal


def study(columns, /, **keys):
    spec = {"analysis": "life_anom", "columns": {role: role for role in columns}}
    return procap.run(spec | keys, pl.DataFrame(columns, strict=False))


def anom(columns, /, **keys):
    return study(columns, **{"simulations": 400} | keys).result()


def column(result, key):
    return np.array([group[key] for group in result.values["groups"]])


def labelled(*groups):
    names = [chr(65 + index) for index, group in enumerate(groups) for _ in group]
    return {"group": names, "time": np.concatenate(groups)}


def lives(*sizes):
    rng = np.random.default_rng(3)
    return labelled(*(100 * rng.weibull(2, size) for size in sizes))


def stopped(columns, stops):
    times = columns["time"]
    status = np.where(times <= stops, "F", "S")
    return columns | {"time": np.minimum(times, stops), "status": status}


def inspected(columns, step, origin=0.0):
    upper = origin + step * np.ceil((columns["time"] - origin) / step)
    return {"group": columns["group"], "lower": np.maximum(upper - step, 0), "upper": upper}


@pytest.mark.parametrize("kind", ["bonferroni", "max_modulus"])
def test_two_unequal_groups_of_negative_readings_get_the_t_test(kind):
    a, b = np.random.default_rng(1).normal(-5, 0.1, 6), np.random.default_rng(2).normal(-5, 0.1, 15)
    result = anom(labelled(a, b), distribution="normal", decision_limits=kind, simulations=20_000)
    low, high = stats.ttest_ind(a, b).confidence_interval()
    center = result.values["center"]
    assert column(result, "estimate") == pytest.approx([a.mean(), b.mean()])
    assert center == pytest.approx((a.mean() + b.mean()) / 2)
    assert column(result, "upper_limit") - center == pytest.approx((high - low) / 4, rel=0.025)
    assert center - column(result, "lower_limit") == pytest.approx((high - low) / 4, rel=0.025)


def test_unequal_normal_groups_get_students_limits():
    rng, sizes = np.random.default_rng(5), np.array([1, 6, 20])
    groups = [rng.normal(74, 0.002, size) for size in sizes]
    whole = study(labelled(*groups), distribution="normal")
    result, df = whole.result(), sizes.sum() - 3
    pooled = np.sqrt(sum(group.var() * group.size for group in groups) / df)
    reach = stats.t.isf(0.05 / 6, df) * pooled * np.sqrt((np.eye(3) - 1 / 3) ** 2 @ (1 / sizes))
    assert column(result, "upper_limit") - result.values["center"] == pytest.approx(reach, 0.04)
    assert result.values["equal_scales"]["df"] == 1
    assert '"A"' in codes(result)["scales_not_tested"].message
    assert f"{groups[2].mean():.5f}" in whole.to_html()


def test_two_normal_scales_get_the_f_test():
    columns = lives(6, 12)
    result = anom(columns, distribution="normal", compare="scale", simulations=20_000)
    # The first sigma over the centre is the fourth root of the ratio of the ML variances.
    ratios = (stats.f.ppf([0.025, 0.975], 5, 11) * (5 / 6) / (11 / 12)) ** 0.25
    first = result.values["groups"][0]
    ours = np.array([first["lower_limit"], first["upper_limit"]]) / result.values["center"]
    assert ours == pytest.approx(ratios, rel=0.015)


def test_two_groups_percentiles_get_one_answer():
    result = anom(lives(8, 30), percentile=10)
    center = result.values["center"]
    assert column(result, "upper_limit") - center == pytest.approx(
        center - column(result, "lower_limit")[::-1]
    )


@pytest.mark.parametrize("compare", ["location", "scale", "percentile"])
def test_units_offsets_and_row_order_do_not_matter(compare):
    columns = stopped(lives(8, 10, 12), 120)

    def figures(columns, **keys):
        groups = anom(columns, compare=compare, **keys).values["groups"]
        groups.sort(key=lambda group: group["name"])
        return np.array([list(group["in_units"].values()) for group in groups])

    plain = figures(columns)
    assert figures({key: value[::-1] for key, value in columns.items()}) == pytest.approx(plain)
    for factor in (1e-6, 1e6):
        scaled = figures(columns | {"time": columns["time"] * factor})
        assert scaled / (1 if compare == "scale" else factor) == pytest.approx(plain, 1e-5)
    moved = figures(columns | {"time": columns["time"] - 1e8}, distribution="normal")
    assert moved + 1e8 * (compare != "scale") == pytest.approx(
        figures(columns, distribution="normal"), abs=1e-3
    )


def designs():
    base, rng = lives(15, 15, 15), np.random.default_rng(8)
    times, each = base["time"], rng.uniform(30, 150, 45)
    tenth = np.repeat(np.sort(times.reshape(3, 15))[:, 9], 15)
    edges = np.array([0, 40, 60, 100, 150, np.nan])
    cell = np.searchsorted(edges[:-1], times)
    coarse, floor = inspected(base, 25), np.where(times < 50, np.nan, times)
    exact = np.arange(45) % 2 == 0
    return {
        "none is suspended": base,
        "the test stops at 110": stopped(base, 110),
        '"B", the test stops at 100': stopped(base, np.repeat([80, 100, 120], 15)),
        "stops after as many failures": stopped(base, tenth),
        "a failure draws a later one": stopped(base, each),
        "rounded to 20": base | {"time": 20 * np.ceil(times / 20)},
        "inspections are every 25": coarse,
        "at 40, 60, 100 and 150": coarse | {"lower": edges[cell - 1], "upper": edges[cell]},
        '"C", inspections are every 35': inspected(base, np.repeat([20, 30, 35], 15)),
        "spacing of its own interval": inspected(base, each / 4),
        "inspected once": coarse
        | {"lower": np.where(times < each, 0, each), "upper": np.where(times < each, each, np.nan)},
        "values up to 50 are censored": coarse | {"lower": floor, "upper": np.maximum(times, 50)},
        "except for the units that were timed exactly": coarse
        | {end: np.where(exact, times, coarse[end]) for end in ("lower", "upper")},
    }


@pytest.mark.parametrize("rule", designs())
def test_the_design_is_inferred_and_stated(rule):
    result = anom(designs()[rule], simulations=800)
    assert rule in result.methods
    # With 15 units a group, the right design's limits are a little wider than large-sample ones.
    large = anom(designs()[rule], decision_limits="large_sample")
    widths = [np.mean(column(r, "upper_limit") - column(r, "lower_limit")) for r in (result, large)]
    assert 0.85 < widths[0] / widths[1] < 1.4


def test_a_crowd_of_survivors_costs_nothing_and_gives_the_poisson_limits():
    rng = np.random.default_rng(2)
    groups = [np.append(100 * rng.random(60) ** 0.5, 100) for _ in range(2)]
    columns = labelled(*groups) | {"status": [*"F" * 60, "S"] * 2, "count": [*[1] * 60, 10**8] * 2}
    result = anom(columns, simulations=4000)
    # The locations differ by b times the log of the ratio of two counts, each of variance 1 / 60.
    reach = 1.96 * np.sqrt(2 / 60) / 2 * result.values["common_scale"]
    assert column(result, "upper_limit") - result.values["center"] == pytest.approx(reach, 0.06)


def test_memory_does_not_grow_with_the_samples():
    columns, peaks = lives(600, 600), []
    for simulations in (200, 1600):
        tracemalloc.start()
        anom(columns, simulations=simulations)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_very_large_groups_get_large_sample_limits_and_are_told():
    columns = inspected(lives(20, 20), 25) | {"count": [10**6] * 40}
    result = study(columns).result()
    assert result.values["decision_limits"] == "large_sample"
    assert codes(result)["large_sample"].severity == "info"
    assert "too many to simulate" in refusal(anom, columns)


def test_the_coverage_check_finds_out_large_sample_limits():
    keys = {"distribution": "normal", "decision_limits": "large_sample", "confidence": 0.8}
    result = anom(lives(2, 2), check_coverage=True, coverage_studies=200, **keys)
    found = {each["kind"]: each["coverage"] for each in result.values["coverage"]["limits"]}
    # The statistic is Student's on 2 df, and the ML sigma is smaller than its by root 2.
    assert found["large_sample"] == pytest.approx(1 - 2 * stats.t.sf(1.2816 / 2**0.5, 2), abs=0.1)
    assert [found["bonferroni"], found["max_modulus"]] == pytest.approx([0.8, 0.8], abs=0.08)
    assert "low_coverage" in codes(result)


def test_many_groups_with_awkward_names_fit_one_page():
    rng = np.random.default_rng(1)
    names = [f"<b>Supplier</b> $x$ & sons, works {index}" for index in range(25)]
    times = np.repeat(np.geomspace(10, 1e4, 25), 6) * rng.weibull(3, 150)
    whole = study({"group": np.repeat(names, 6), "time": times}, simulations=1000)
    assert len(pdf_pages(whole.to_pdf())) == 1
    assert "<b>Supplier" not in whole.to_html()
    groups = json.loads(whole.to_json())["results"][0]["values"]["groups"]
    assert "fails sooner" in groups[0]["statement"]
    assert "lasts longer" in groups[-1]["statement"]


def test_limits_that_rest_on_few_samples_say_how_many_would_do():
    # Three groups have 0.05 / 6 in each tail, unless they are alike and so pool their samples.
    assert "above 1,200" in codes(anom(lives(5, 6, 7)))["few_simulations"].action
    assert "few_simulations" not in codes(anom(lives(6, 6, 6)))


def test_blank_times_are_counted():
    columns = lives(6, 6)
    columns["time"][2] = np.nan
    result = anom(columns)
    assert column(result, "n").tolist() == [5, 6]
    assert "missing_times" in codes(result)


BASE = lives(6, 6, 6)
IN_B = np.array(BASE["group"]) == "B"
STRESS = np.tile([1.0, 2.0], 9)


@pytest.mark.parametrize(
    ("columns", "keys", "cause"),
    [
        (lives(6), {}, 'only one group, "A"'),
        (stopped(BASE, np.where(IN_B, 1, 1e3)), {}, 'Group "B" has no failures'),
        (inspected(BASE, np.where(IN_B, 1e3, 20)), {}, 'Group "B" had all failed by the first'),
        (BASE | {"stress": np.where(IN_B, 1, STRESS)}, {}, 'Group "B" ran at only one stress'),
        (BASE | {"stress": np.ones(18)}, {}, 'Group "A" ran at only one stress'),
        (
            stopped(BASE, np.where(IN_B & (STRESS == 1), 1, 1e3)) | {"stress": STRESS},
            {},
            'Group "B" has failures at only one stress',
        ),
        (lives(6, 1), {"compare": "scale"}, 'Group "B" has no scale of its own'),
        (labelled([5.0] * 3, [7.0] * 3), {}, "no group shows how its values spread"),
        (BASE | {"group": [None, *BASE["group"][1:]]}, {}, "The group is blank"),
        (BASE | {"time": BASE["time"] - 90}, {}, "needs times above 0"),
        (BASE, {"censor_at": 50}, "after censor_at (50)"),
        (BASE, {"censor_at": {"D": 500}}, 'no group "D"'),
        (BASE, {"censor_at": "soon"}, "censor_at must be a number"),
        (BASE, {"inspections": 10}, "needs failures in intervals"),
        (BASE, {"levels": [90]}, "Did you mean 0.9?"),
        (BASE, {"confidence": 0.999}, "need 5,999"),
        (BASE, {"percentile": 10, "simulate": "equal"}, "need simulate: fit"),
        (BASE, {"data": {"by": "group"}}, "also splits the study"),
    ],
)
def test_refusals(columns, keys, cause):
    assert cause in refusal(anom, columns, **keys)


def test_measurements_go_under_value_and_are_normal_by_default():
    readings = {"group": list("AAABBB"), "value": [-1, -2, -3, 4, 6, 8]}
    result = anom(readings)
    assert result.values["distribution"] == "normal"
    assert column(result, "estimate") == pytest.approx([-2, 6])
    assert 'mean of group "A" is below the average, and that of group "B" is' in result.summary
    assert "Two groups make one comparison" in result.methods
    assert anom(readings, distribution="sev").values["distribution"] == "sev"
    with pytest.raises(procap.InputError, match="both time and value"):
        anom(readings | {"time": readings["value"]})


@pytest.mark.parametrize(
    ("size", "stop", "kind", "expected"),
    [
        (10, np.inf, "bonferroni", {"narrow_limits": "info"}),
        (10, 70, "bonferroni", {"narrow_limits": "warning"}),
        (10, 70, "max_modulus", {"cautious_limits": "info"}),
        (30, np.inf, "bonferroni", {}),
    ],
)
def test_a_percentiles_report_says_which_way_its_level_errs(size, stop, kind, expected):
    result = anom(stopped(lives(size, size, size), stop), percentile=10, decision_limits=kind)
    found = {code: each.severity for code, each in codes(result).items() if "_limits" in code}
    assert found == expected
