"""Designing plans, with no data."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import procap_pipeline as procap
from tests.support import codes, pdf_pages, procap_command, reference_case, refusal, write

SHARES = {"acceptable": 0.01, "rejectable": 0.05}
MEAN = {"kind": "mean", "acceptable": 50, "rejectable": 51, "sigma": 2}
WALD = {"sequential": True, "acceptable": 0.01, "rejectable": 0.1}


def plan(**keys):
    return procap.run({"analysis": "sampling_plan"} | keys).result()


def plan_for(case, **keys):
    given = case["settings"]
    levels = {"acceptable": given["aql"], "rejectable": given["rql"]}
    return plan(**levels, alpha=given["alpha"], beta=given["beta"], **keys).values


def row_at(values, level):
    return next(row for row in values["operating_characteristic"] if row["level"] == level)


@pytest.mark.parametrize("case_id", ["attribute_plan_1_5", "attribute_plan_1_10"])
def test_reference_attribute_plans(case_id):
    case = reference_case(case_id)
    values = plan_for(case, kind="attribute", levels=0.03)
    values["accept_at_3_pct"] = row_at(values, 0.03)["acceptance"]
    assert {key: values[key] for key in case["values"]} == pytest.approx(case["values"], rel=1e-6)


@pytest.mark.parametrize("levels", ["2_5_10", "1_5"])
@pytest.mark.parametrize("sigma", ["known", "unknown"])
def test_reference_variables_plans(sigma, levels):
    case = reference_case(f"variables_plan_{sigma}_{levels}")
    values = plan_for(case, kind="variables", sigma=3 if sigma == "known" else None)
    values["k_textbook"] = values["k"]
    assert {key: values[key] for key in case["values"]} == pytest.approx(case["values"], rel=1e-6)
    assert values["k_min"] < values["k"] < values["k_max"]
    assert values["producer_risk"] < 0.05
    assert values["consumer_risk"] < 0.10


def test_reference_sequential_plan():
    expected, values = reference_case("wald_sequential")["values"], plan(**WALD).values
    found = [values[key] for key in ("h1", "h2", "slope")]
    assert found == pytest.approx([expected[key] for key in ("h1", "h2", "s")], rel=1e-7)
    for row in expected["rows"]:
        (ours,) = (r for r in values["decision_table"] if r["first"] <= row["n"] <= r["last"])
        assert (ours["accept"], ours["reject"]) == (row["accept"], row["reject"])


def test_reference_demonstration_sizes():
    for row in reference_case("distribution_free_sample_sizes")["values"]["rows"]:
        share, level = row["coverage"], row["confidence"]
        for keys in (
            {"requirement": {"reliability": share}, "confidence": level},
            {"acceptable": 0, "rejectable": 1 - share, "beta": 1 - level},
            {"rejectable": 1 - share, "confidence": level},
        ):
            values = plan(**keys).values
            assert (values["n"], values["c"]) == (row["n_one_sided"], 0)


def test_a_spec_with_no_data_or_columns_runs_from_the_command_line():
    spec = write("plan.yaml", "analysis: sampling_plan\nacceptable: 0.01\nrejectable: 0.05\n")
    assert procap_command("check", spec).exit_code == 0
    assert procap_command("run", spec, "--out", "out", "--format", "json,html,xlsx").exit_code == 0
    (result,) = json.loads(Path("out/plan.json").read_text())["results"]
    assert (result["verdict"], result["values"]["n"], result["values"]["c"]) == ("none", 132, 3)
    assert result["values"]["k"] is result["values"]["h1"] is None


@pytest.mark.parametrize(
    ("keys", "cdf"),
    [
        ({}, stats.binom.cdf),
        ({"distribution": "poisson"}, lambda c, n, p: stats.poisson.cdf(c, n * p)),
        ({"lot_size": 400}, lambda c, n, p: stats.hypergeom.cdf(c, 400, round(400 * p), n)),
    ],
)
@pytest.mark.parametrize(("good", "bad"), [(0.01, 0.05), (0.05, 0.15), (0.3, 0.5)])
def test_no_smaller_attribute_plan_keeps_both_risks(keys, cdf, good, bad):
    n, c = np.arange(1, 160)[:, np.newaxis], np.arange(60)
    keeps = (cdf(c, n, good) >= 0.95) & (cdf(c, n, bad) <= 0.1)
    size, number = np.argwhere(keeps)[0] + [1, 0]
    values = plan(acceptable=good, rejectable=bad, **keys).values
    assert (values["n"], values["c"]) == (size, number)
    assert values["producer_risk"] == pytest.approx(1 - cdf(number, size, good))
    assert values["consumer_risk"] == pytest.approx(cdf(number, size, bad))


def test_a_finite_lot_holds_whole_defectives():
    result = plan(**SHARES, lot_size=150)
    assert (result.values["acceptable"], result.values["rejectable"]) == (1 / 150, 8 / 150)
    assert "1 of 150" in codes(result)["levels_rounded"].message


def test_a_zero_acceptance_plan_says_what_it_costs_the_producer():
    result = plan(**SHARES, c=0)
    assert result.values["n"] == math.ceil(math.log(0.1) / math.log(0.95)) == 45
    assert result.values["producer_risk"] == pytest.approx(1 - 0.99**45)
    assert "n = 132, c = 3" in codes(result)["producer_risk_exceeded"].action


def test_a_given_plan_is_assessed():
    result = plan(**SHARES, n=80, c=2)
    assert result.values["consumer_risk"] == pytest.approx(stats.binom.cdf(2, 80, 0.05))
    assert codes(result)["consumer_risk_exceeded"].severity == "warning"
    assert plan(**SHARES, n=131).values["c"] == 2
    by_variables = plan(**SHARES, kind="variables", n=20, k=1.8).values
    chance = stats.nct.sf(1.8 * 20**0.5, 19, 20**0.5 * stats.norm.isf(0.05))
    assert by_variables["consumer_risk"] == pytest.approx(chance)


@pytest.mark.parametrize(("unit", "offset"), [(1, 0), (1e-6, 0), (1e6, 0), (1, -1e6)])
@pytest.mark.parametrize("sign", [1, -1])
def test_one_sided_plan_for_a_mean(sign, unit, offset):
    keys = {"acceptable": offset, "rejectable": offset + sign * unit, "sigma": 2 * unit}
    values = plan(kind="mean", **keys).values
    assert values["n"] == math.ceil((2 * (1.644854 + 1.281552)) ** 2) == 35
    near, far = ("upper", "lower")[::sign]
    reach = (values["acceptance_limits"][near] - offset) / unit
    assert reach == pytest.approx(sign * 1.644854 * 2 / 35**0.5)
    assert values["acceptance_limits"][far] is None
    assert values["producer_risk"] == pytest.approx(0.05)
    assert values["consumer_risk"] == pytest.approx(
        stats.norm.cdf(1.644854 - 35**0.5 / 2), rel=1e-5
    )


@pytest.mark.parametrize(
    "keys", [{"sides": "both"}, {"rejectable": [49, 51]}, {"rejectable": [40, 51]}]
)
def test_two_sided_plan_for_a_mean(keys):
    values = plan(**MEAN | keys).values
    assert values["n"] == math.ceil((2 * (1.959964 + 1.281552)) ** 2) == 43
    reach = 1.959964 * 2 / 43**0.5
    assert values["acceptance_limits"] == pytest.approx({"lower": 50 - reach, "upper": 50 + reach})


def test_smaller_samples_keep_the_producers_risk_and_lose_power():
    result = plan(**MEAN)
    for smaller, curve in zip(
        *(part["smaller_samples"] for part in (result.values, result.plot_data)), strict=True
    ):
        levels = np.array([row["level"] for row in result.values["operating_characteristic"]])
        assert curve == pytest.approx(
            stats.norm.cdf(1.6448536 - (levels - 50) * smaller["n"] ** 0.5 / 2)
        )
    assert [smaller["n"] for smaller in result.values["smaller_samples"]] == [26, 18, 9]


@pytest.mark.parametrize("sign", [1, -1])
def test_walds_lines_for_a_mean(sign):
    values = plan(**MEAN | {"rejectable": 50 + sign}, sequential=True).values
    h1, h2 = 4 * math.log(0.95 / 0.1), 4 * math.log(0.9 / 0.05)
    assert [values["h1"], values["h2"], values["slope"]] == pytest.approx([h1, h2, 0.5])
    tenth = values["decision_table"][9]
    assert [tenth["accept"], tenth["reject"]] == pytest.approx([5 - h1, 5 + h2])
    assert ("(reading − 50)" if sign > 0 else "(50 − reading)") in values["rule"]


def test_the_two_sided_corridor_cannot_accept_at_first():
    values = plan(**MEAN, sides="both", sequential=True).values
    h1 = 4 * math.log(0.975 / 0.1)
    assert [values["h1"], values["h2"]] == pytest.approx([h1, 4 * math.log(0.9 / 0.025)])
    opens = next(row["first"] for row in values["decision_table"] if row["accept"] is not None)
    assert opens == math.ceil(h1 / 0.5)


@pytest.mark.parametrize(
    "keys",
    [
        WALD,
        WALD | {"truncate_at": 60},
        WALD | {"acceptable": 0.6, "rejectable": 0.85},
        WALD | {"acceptable": 2, "rejectable": 3, "distribution": "poisson"},
        WALD | {"acceptable": 0.1, "rejectable": 0.3, "distribution": "poisson", "truncate_at": 30},
    ],
)
def test_sequential_risks_match_a_plain_item_by_item_recursion(keys):
    values = plan(**keys).values
    h1, h2, slope, last = (values[key] for key in ("h1", "h2", "slope", "truncate_at"))
    for row in values["operating_characteristic"][::8]:
        level = row["level"]
        step = (
            stats.poisson.pmf(np.arange(40), level)
            if "distribution" in keys
            else [1 - level, level]
        )
        going, accepted, items = np.ones(1), 0, 0
        for n in itertools.takewhile(lambda _: going.sum() > 1e-11, itertools.count(1)):  # noqa: B023
            items, going = items + going.sum(), np.convolve(going, step)
            faults = np.arange(going.size)
            accept = faults <= slope * n - h1 * (n != last)
            accepted += going[accept].sum()
            going[accept] = 0
            going = going[(faults < slope * n + h2) & (faults <= slope * (last or np.inf))]
        assert row["acceptance"] == pytest.approx(accepted, abs=1e-7)
        assert row["average_sample_number"] == pytest.approx(items, rel=1e-6)


@pytest.mark.parametrize(
    "keys",
    [
        {"rejectable": 48},
        {"sides": "both"},
        {"sides": "both", "truncate_at": 30},
        {"rejectable": 50.4},
    ],
)
def test_sequential_risks_for_a_mean_match_simulation(keys):
    values, rng = plan(**MEAN | keys, sequential=True).values, np.random.default_rng(2)
    h1, h2, slope, last = (values[key] for key in ("h1", "h2", "slope", "truncate_at"))
    toward = np.sign(values["rejectable"] - 50)
    for level in (50, values["rejectable"]):
        sums, accepted, items, n = np.zeros(20_000), 0, 0, 0
        while sums.size:
            n, items, sums = n + 1, items + sums.size, sums + rng.normal(level - 50, 2, sums.size)
            ahead = (abs(sums) if "sides" in keys else sums * toward) - slope * n
            accepted += (ahead <= -h1 * (n != last)).sum()
            sums = sums[(ahead > -h1) & (ahead < h2) & (n != last)]
        assert row_at(values, level)["acceptance"] == pytest.approx(accepted / 20_000, abs=0.007)
        assert row_at(values, level)["average_sample_number"] == pytest.approx(
            items / 20_000, rel=0.02
        )


def test_a_sigma_too_large_for_the_limits_is_named():
    result = plan(**SHARES, kind="variables", sigma=0.45, limits={"lower": -1, "upper": 1})
    assert "2.63 %" in codes(result)["sigma_too_large"].message
    assert result.values["producer_risk"] is None


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (SHARES | {"rejectable": 0.01}, "no worse than acceptable"),
        (SHARES | {"kind": "variables", "acceptable": 0.1}, "Are they swapped?"),
        (MEAN | {"rejectable": 50}, "the same as acceptable"),
        (MEAN | {"rejectable": [51, 52]}, "on either side"),
        (MEAN | {"sides": "lower"}, "below acceptable"),
        (MEAN | {"sigma": None}, "needs sigma"),
        (MEAN | {"sigma": 0}, "sigma"),
        (MEAN | {"lot_size": 20}, "needs 35 items"),
        (SHARES | {"alpha": 5}, "such as 0.05 for 5 %"),
        (SHARES | {"beta": 0}, "between 0 and 1"),
        (SHARES | {"alpha": 0.5, "beta": 0.5}, "add up to 1"),
        (SHARES | {"rejectable": 5}, "such as 0.05 for 5 %"),
        (SHARES | {"n": 20}, "at least 45"),
        ({"requirement": {"reliability": 0.95}, "n": 59, "c": 1}, "at least 93"),
        (SHARES | {"n": 2, "c": 2}, "every lot would pass"),
        (SHARES | {"lot_size": 40, "c": 2}, "holds only 2"),
        (SHARES | {"sigma": 1}, "sigma is for kind"),
        (SHARES | {"distribution": "hypergeometric"}, "needs lot_size"),
        (SHARES | {"rejectable": 0.0100001}, "so close"),
        (WALD | {"rejectable": 0.0105}, "too close"),
        (WALD | {"acceptable": 0}, "above 0"),
        (WALD | {"kind": "variables"}, "attribute or mean"),
        ({"acceptable": 0.01}, "rejectable is required"),
    ],
)
def test_refusals(keys, cause):
    assert cause in refusal(plan, **keys)


@pytest.mark.parametrize(
    "keys", [WALD | {"rejectable": 0.015}, MEAN | {"sequential": True, "sides": "both"}]
)
def test_a_long_decision_table_fits_two_pages(keys):
    study = procap.run({"analysis": "sampling_plan", "report": {"detail": "full"}} | keys)
    first, second = pdf_pages(study.to_pdf())
    assert "Decision table" in first
    assert "Decision table, continued" in second


@pytest.mark.parametrize(
    "keys", [{"acceptable": 0.6, "rejectable": 0.85}, {"rejectable": 0.02}, {"truncate_at": 60}]
)
def test_the_decision_table_is_the_two_lines_at_every_item(keys):
    values = plan(**WALD | keys).values
    h1, h2, slope, last = (values[key] for key in ("h1", "h2", "slope", "truncate_at"))
    table = [
        (n, row) for row in values["decision_table"] for n in range(row["first"], row["last"] + 1)
    ]
    assert [n for n, _ in table] == list(range(1, (last or 3 * values["single_n"]) + 1))
    for n, row in table:
        accept, reject = math.floor(slope * n - h1 * (n != last)), math.ceil(slope * n + h2)
        reject = min(reject, math.floor(slope * last) + 1) if last else reject
        assert row["accept"] == (accept if accept >= 0 else None)
        assert row["reject"] == (reject if reject <= n else None)


@pytest.mark.parametrize("sigma", [None, 0.38])
def test_the_risk_with_two_limits_matches_simulation(sigma):
    limits = {"lower": -1, "upper": 1}
    values, rng = (
        plan(**SHARES, kind="variables", limits=limits, sigma=sigma).values,
        np.random.default_rng(3),
    )
    n, spread = values["n"], sigma or 1 / stats.norm.isf(0.025)
    # With sigma known, the far limit has 0.015 % of the lot beyond it.
    mean = 1 - sigma * stats.norm.isf(0.05 - 0.00015) if sigma else 0
    means = rng.normal(mean, spread / n**0.5, 400_000)
    if sigma:
        outside = stats.norm.sf(np.stack([1 - means, 1 + means]) / sigma * (n / (n - 1)) ** 0.5)
    else:
        q = np.stack([1 - means, 1 + means]) / (
            spread * stats.chi.rvs(n - 1, size=means.size, random_state=rng) / (n - 1) ** 0.5
        )
        outside = stats.beta.cdf(0.5 - q * n**0.5 / (2 * n - 2), n / 2 - 1, n / 2 - 1)
    accepted = np.mean(outside.sum(axis=0) <= values["m"])
    assert values["consumer_risk"] == pytest.approx(accepted, abs=0.002)


def test_a_measured_plan_may_name_the_normal_distribution():
    assert plan(**SHARES, kind="variables", distribution="normal").values["n"] == 55
    with pytest.raises(procap.InputError, match="normal is for kind: variables or mean"):
        plan(**SHARES, distribution="normal")


def test_a_slight_excess_of_risk_is_a_warning_too():
    result = plan(**SHARES, kind="variables", limits={"lower": 0, "upper": 1})
    assert 0.1 < result.values["consumer_risk"] < 0.11
    finding = codes(result)["consumer_risk_exceeded"]
    assert (finding.severity, finding.action) == ("warning", "Ask for a lower beta.")
