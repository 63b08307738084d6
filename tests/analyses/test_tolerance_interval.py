import numpy as np
import polars as pl
import pytest
from scipy import stats

import procap_pipeline as procap
from procap_pipeline.stats.tolerance.normal import two_sided_factor
from tests.support import codes, estimates_of, ideal, life, pdf_pages, reference_case, refusal

DATA_B = [0.004, 0.007, 0.003, 0.011, 0.006, 0.009, 0.005, 0.014, 0.008, 0.002, 0.006, 0.010]


def study(readings, **keys):
    frame = pl.DataFrame({"x": pl.Series(readings, strict=False)})
    return procap.run({"analysis": "tolerance_interval", "columns": {"value": "x"}} | keys, frame)


def interval(readings, **keys):
    return study(readings, **keys).result()


def test_reference_factors():
    for row in reference_case("normal_tolerance_factors")["values"]["rows"]:
        readings, keys = (
            ideal(row["n"], 10, 2),
            {key: row[key] for key in ("coverage", "confidence")},
        )
        one, two = row["k_one_sided"], row["k_two_sided"]
        for sides, expected in {
            "both": (two, 10 - 2 * two, 10 + 2 * two),
            "lower": (one, 10 - 2 * one, None),
            "upper": (one, None, 10 + 2 * one),
        }.items():
            values = interval(readings, sides=sides, **keys).values
            assert (values["factor"], values["lower"], values["upper"]) == pytest.approx(expected)


def test_reference_distribution_free_sizes():
    for row in reference_case("distribution_free_sample_sizes")["values"]["rows"]:
        keys = {key: row[key] for key in ("coverage", "confidence")} | {"distribution": "empirical"}
        for sides, n in ("both", row["n_two_sided"]), ("upper", row["n_one_sided"]):
            values = interval(np.arange(1.0, n + 1), sides=sides, **keys).values
            assert (values["factor"], values["upper"]) == (None, n)
            assert values["lower"] == (1 if sides == "both" else None)
            assert values["distribution_free"]["sample_size"] == n
            too_few = refusal(interval, np.arange(1.0, n), sides=sides, **keys)
            assert f"at least {n} readings" in too_few


@pytest.mark.parametrize(("n", "coverage"), [(2, 0.99), (3, 0.5), (100_000, 0.999)])
def test_the_two_sided_factor_holds_at_the_extremes_of_n(n, coverage):
    rng, k = np.random.default_rng(1), two_sided_factor(n, coverage, 0.9)
    means, s = rng.normal(0, n**-0.5, 200_000), np.sqrt(rng.chisquare(n - 1, 200_000) / (n - 1))
    held = stats.norm.cdf(means + k * s) - stats.norm.cdf(means - k * s) >= coverage
    assert held.mean() == pytest.approx(0.9, abs=0.003)


def test_a_large_sample_gives_up_its_extremes():
    values = interval(np.arange(1.0, 501), distribution="empirical").values
    rank = max(r for r in range(1, 50) if stats.binom.cdf(500 - 2 * r, 500, 0.95) >= 0.95)
    assert (values["lower"], values["upper"]) == (rank, 501 - rank)
    assert values["achieved_confidence"] == pytest.approx(
        stats.binom.cdf(500 - 2 * rank, 500, 0.95)
    )


def test_lognormal_is_normal_on_the_logarithms():
    values = interval(np.exp(ideal(10, 1, 0.5)), distribution="lognormal").values
    assert values["factor"] == pytest.approx(3.393429)
    assert [values["lower"], values["upper"]] == pytest.approx(
        np.exp(1 + 3.393429 * np.array([-0.5, 0.5]))
    )


def test_the_weibull_is_the_one_that_life_fits():
    parameters = interval(DATA_B, distribution="weibull", sides="upper").values["parameters"]
    assert [parameters["shape"], parameters["scale"]] == pytest.approx(
        [2.26332, 0.00801613], rel=5e-6
    )
    assert parameters == estimates_of(life({"time": DATA_B}).values["parameters"])


def test_the_weibull_bound_agrees_with_the_exact_conditional_one():
    """Given the sample's configuration a, the pivot's distribution is a single integral."""
    readings = stats.weibull_min.ppf((np.arange(20) + 0.5) / 20, 3, scale=100)
    values = interval(readings, distribution="weibull", sides="lower", coverage=0.9).values
    shape, _, scale = stats.weibull_min.fit(readings, floc=0)
    a, z = shape * np.log(readings / scale), np.linspace(0.05, 3, 2000)
    sums = np.exp(np.outer(z, a)).sum(axis=1)
    density = z**18 * np.exp(z * a.sum()) / sums**20
    factor = -shape * np.log(values["lower"] / scale)
    chances = stats.gamma.cdf(-np.log(0.9) * np.exp(factor * z) * sums, 20)
    assert density @ chances / density.sum() == pytest.approx(0.95, abs=0.006)
    assert values["factor"] == pytest.approx(factor, rel=1e-4)


def test_the_exponential_bound_is_the_chi_square_one():
    readings = stats.expon.ppf((np.arange(15) + 0.5) / 15)
    upper = interval(readings, distribution="exponential", sides="upper").values["upper"]
    assert upper == pytest.approx(
        2 * readings.sum() / stats.chi2.ppf(0.05, 30) * -np.log(0.05), rel=0.015
    )


@pytest.mark.parametrize("name", ["normal", "lognormal", "weibull"])
def test_the_unit_and_the_order_do_not_matter(name):
    usual = interval(DATA_B, distribution=name).values
    assert usual["lower"] < min(DATA_B) < max(DATA_B) < usual["upper"]
    for unit in (1e-6, 1e6):
        values = interval([unit * x for x in DATA_B[::-1]], distribution=name).values
        assert [values["lower"] / unit, values["upper"] / unit] == pytest.approx(
            [usual["lower"], usual["upper"]]
        )


def test_a_large_offset_costs_no_digits():
    assert interval(ideal(10, 1e9, 1)).values["upper"] - 1e9 == pytest.approx(3.393429, abs=1e-5)


@pytest.mark.parametrize(
    ("keys", "verdict", "finding"),
    [
        # For 30 readings the factors are 2.555 for two sides and 2.220 for one.
        ({"limits": {"lower": -2.56, "upper": 2.56}}, "pass", None),
        ({"limits": {"lower": -2.55, "upper": 9}}, "fail", "not_proven"),
        ({"limits": {"lower": -9, "upper": 1}}, "fail", "out_of_specification"),
        ({"limits": {"upper": 2.23}}, "pass", None),
        ({"limits": {"upper": 2.23}, "sides": "both"}, "fail", "not_proven"),
        ({"limits": {"lower": -3, "upper": 3}, "sides": "lower"}, "pass", "limit_not_judged"),
        ({"limits": {"lower": -3, "upper": 1}, "sides": "lower"}, "review", "limit_not_judged"),
        ({"limits": {"upper": 3}, "sides": "lower"}, "none", "limit_not_judged"),
        ({"limits": {"lower_boundary": -2.5}}, "none", "beyond_boundary"),
        ({}, "none", "no_limits"),
    ],
)
def test_verdicts(keys, verdict, finding):
    result = interval(ideal(30, 0, 1), **keys)
    assert result.verdict == verdict
    assert finding in codes(result) if finding else not result.findings


def test_an_end_is_not_rounded_onto_its_limit():
    # The ends are ±2.55489.
    found = study(ideal(30, 0, 1), limits={"lower": -2.55, "upper": 2.55})
    assert "from -2.555 to 2.555" in found.result().summary
    assert "<td>-2.555</td><td>2.555</td>" in found.to_html()


@pytest.mark.parametrize(("name", "code"), [("normal", "not_normal"), ("weibull", "poor_fit")])
def test_a_model_that_does_not_fit_cannot_pass(name, code):
    two_lots = np.append(ideal(20, 10, 0.3), ideal(20, 15, 0.3))
    result = interval(two_lots, distribution=name, limits={"upper": 100})
    assert (result.verdict, codes(result)[code].severity) == ("review", "critical")


def test_blanks_are_counted():
    result = interval([*DATA_B, None])
    assert result.values["n"] == 12
    assert "1 reading" in codes(result)["missing_readings"].message


@pytest.mark.parametrize(
    ("readings", "keys", "cause"),
    [
        ([1.0], {}, "only one reading"),
        ([2.0] * 9, {}, "no variation"),
        ([1, 0, 2], {"distribution": "weibull"}, "not above 0"),
        ([1, 2, 3], {"coverage": 99}, "such as 0.99 for 99 %"),
        ([1, 2, 3], {"distribution": "weibull", "confidence": 0.9999}, "at most 0.999"),
        ([1e-50, 1e50], {"distribution": "lognormal"}, "finite limits"),
    ],
)
def test_refusals(readings, keys, cause):
    assert cause in refusal(interval, readings, **keys)


def test_a_distribution_free_report_fits_two_pages():
    found = study(ideal(200), distribution="empirical", report={"detail": "full"})
    first, _ = pdf_pages(found.to_pdf())
    assert "needs 93 readings" in first


@pytest.mark.parametrize(("highest", "verdict"), [(0.1 + 0.2, "pass"), (0.3000001, "fail")])
def test_an_end_on_its_limit_is_within_it_whatever_its_last_bit(highest, verdict):
    result = interval([highest] + [0.1, 0.2] * 29, distribution="empirical", limits={"upper": 0.3})
    assert result.verdict == verdict
    assert ("out_of_specification" in codes(result)) == (verdict == "fail")
