import functools

import numpy as np
import polars as pl
import pytest
from scipy import special, stats

import procap_pipeline as procap
from procap_pipeline.stats.bayes import convergence, grid, posterior
from procap_pipeline.stats.bayes.marginals import Marginal
from procap_pipeline.stats.indices import Tolerance
from tests.support import ROOT, codes, estimates_of, pdf_pages, refusal

LIMITS = {"lower": 18, "upper": 22}


def study(readings, **keys):
    spec = {"analysis": "bayes_capability", "columns": {"value": "x"}} | keys
    return procap.run(spec, pl.DataFrame({"x": pl.Series(readings, strict=False)}))


def bayes(readings, **keys):
    return study(readings, **keys).result()


def juice(flavour):
    packs = pl.read_csv(ROOT / "examples" / "data" / "juice_packs.csv")
    return packs.filter(flavour=flavour)["weight_g"].to_numpy()


@functools.cache
def juice_result(flavour, method="exact"):
    return bayes(juice(flavour), limits=LIMITS, method=method)


def weibull(n, shape, threshold=20.0, scale=1.0):
    """Its quantiles, in a fixed shuffle."""
    shares = np.random.default_rng(4).permutation((np.arange(n) + 0.5) / n)
    return stats.weibull_min.ppf(shares, shape, threshold, scale)


def ppk_on_the_grid(readings, tolerance, resolution=0.0, lowest_threshold=0.0):
    found = posterior.posterior_of(np.sort(readings), resolution, lowest_threshold)
    models, weights = grid.integrate(found, thresholds=144)
    return Marginal.of(models.indices(tolerance)["ppk"], weights).summary(0.95)


@pytest.mark.parametrize(
    ("flavour", "ml", "ppk", "medians"),
    [
        (
            "grape",
            [1.47519, 0.69311, 20.39186, 0.5468],
            [0.577, 0.574, 0.301, 0.859],
            # The shape is from plain quadrature on 1,500 thresholds and 2,500 shapes.
            pytest.approx([1.651, 0.79, 20.34], abs=0.005),
        ),
        (
            "strawberry",
            [4.24427, 2.63530, 18.73716, 0.4990],
            [0.505, 0.507, 0.317, 0.689],
            pytest.approx([6.5, 4.1, 17.3], abs=0.05),
        ),
    ],
)
def test_juice_packs(flavour, ml, ppk, medians):
    result = juice_result(flavour)
    values = result.values
    found = [values["ml"][key] for key in ("shape", "scale", "threshold", "ppk")]
    assert found == pytest.approx(ml, abs=1e-4)
    found = [values["ppk"][key] for key in ("mean", "estimate", "lower", "upper")]
    assert found == pytest.approx(ppk, abs=0.0015)
    assert list(estimates_of(values["parameters"]).values()) == medians
    assert values["probability_capable"] < 1e-4
    assert (result.verdict, values["stable"], values["model_rejected"]) == ("fail", True, False)


def test_the_sensitivity_to_the_prior_is_reported():
    result = juice_result("strawberry")
    medians = [row["estimate"] for row in result.values["sensitivity"]]
    assert [min(medians), max(medians)] == pytest.approx([0.47, 0.53], abs=0.005)
    assert "from 0.47 to 0.53" in codes(result)["prior_sensitivity"].message
    near = bayes(juice("strawberry"), limits=LIMITS, lowest_threshold=18, acceptance={"pass": 0.5})
    assert near.values["ppk"]["estimate"] == pytest.approx(0.47, abs=0.005)
    assert near.values["parameters"]["threshold"]["lower"] >= 18
    assert codes(near)["prior_sensitivity"].severity == "warning"


def test_the_probability_of_being_capable_by_plain_quadrature():
    """Ppu ≥ c when scale ≤ (USL − threshold) / (m + c (u − m)), a tail of the gamma variable."""
    x, least = np.array([20.4, 20.9, 21.0, 21.3, 22.1]), 0.6
    gaps, shapes = np.geomspace(0.05, 20.4, 401)[:, None], np.geomspace(0.01, 400, 601)
    logs = np.log(x - 20.4 + gaps)[:, None, :]
    log_s = special.logsumexp(shapes[:, None] * logs, axis=2)
    density = np.exp(4 * np.log(shapes) + (shapes - 1) * logs.sum(axis=2) - 5 * log_s) * gaps
    density[[0, -1]] /= 2
    m, u = np.log(2) ** (1 / shapes), 6.60765 ** (1 / shapes)
    log_scale = np.log((23 - 20.4 + gaps) / (m + least * (u - m)))
    capable = special.gammaincc(5, np.exp((log_s - shapes * log_scale).clip(max=50)))
    result = bayes(x, limits={"upper": 23}, acceptance={"review": least})
    expected = (density * capable).sum() / density.sum()
    assert result.values["probability_capable"] == pytest.approx(expected, abs=5e-4)
    assert result.values["ppl"] is result.values["pp"] is None
    assert codes(result)["few_readings"].severity == "critical"


def test_gibbs_agrees_with_the_grid():
    exact, drawn = juice_result("strawberry").values, juice_result("strawberry", "gibbs").values
    for name, check in drawn["gibbs"]["convergence"].items():
        a, b = ((each["parameters"] | each)[name]["estimate"] for each in (exact, drawn))
        assert abs(a - b) < 3.5 * check["median_error"] < 0.04 * a
        assert check["r_hat"] < 1.01
        assert check["effective_size"] > 4000
    assert drawn["fit_tests"] == exact["fit_tests"]


def test_short_chains_are_refused():
    keys = {"method": "gibbs", "gibbs": {"draws": 20, "warmup": 0}}
    message = refusal(bayes, juice("grape"), limits=LIMITS, **keys)
    assert "did not converge" in message
    assert "method: exact" in message


def test_convergence_checks():
    """An AR(1) chain has an effective size of N (1 − r) / (1 + r)."""
    noise = np.random.default_rng(1).normal(size=(8, 4000))
    chains = noise.copy()
    for step in range(1, 4000):
        chains[:, step] += 0.8 * chains[:, step - 1]
    assert convergence.mixing(chains).effective_size == pytest.approx(32_000 / 9, rel=0.15)
    assert convergence.mixing(noise).converged
    assert convergence.median_error(noise) == pytest.approx((np.pi / 2 / 32_000) ** 0.5, rel=0.15)
    one = np.eye(8)[:, :1]
    assert not convergence.mixing(noise + one).converged
    assert not convergence.mixing(noise * (1 + 2 * one)).converged


def test_summaries_of_a_known_distribution():
    gamma = stats.gamma(5)
    values = gamma.ppf((np.arange(50_000) + 0.5) / 50_000)
    found = Marginal.of(values, np.full(values.size, 1 / values.size)).summary(0.9)
    assert [found.mean, found.median] == pytest.approx([5, gamma.median()], abs=1e-3)
    assert found.mode == pytest.approx(4, abs=0.03)
    assert found.bound == pytest.approx(gamma.ppf(0.1), abs=1e-3)
    assert gamma.cdf(found.upper) - gamma.cdf(found.lower) == pytest.approx(0.9, abs=1e-4)
    assert gamma.pdf(found.lower) == pytest.approx(gamma.pdf(found.upper), rel=0.04)


@pytest.mark.parametrize(("factor", "offset"), [(1e-6, 0), (1e6, 0), (1, 1e7), (1, -500)])
def test_unit_origin_and_order_do_not_matter(factor, offset):
    readings = juice("grape")[::-1] * factor + offset
    limits = {side: limit * factor + offset for side, limit in LIMITS.items()}
    moved, plain = bayes(readings, limits=limits, lowest_threshold=offset), juice_result("grape")
    assert moved.values["ppk"] == pytest.approx(plain.values["ppk"], abs=1e-4)
    assert moved.values["ml"]["ppk"] == pytest.approx(plain.values["ml"]["ppk"], abs=1e-4)


@pytest.mark.parametrize(("shape", "threshold"), [(0.6, 20), (2, 1e6), (6, 20)])
def test_a_large_sample_closes_on_the_truth(shape, threshold):
    _, median, high = stats.weibull_min.ppf([0.00135, 0.5, 0.99865], shape, threshold)
    tolerance = Tolerance(upper=median + 1.5 * (high - median))
    ppk = ppk_on_the_grid(weibull(20_000, shape, threshold), tolerance)
    assert ppk.estimate == pytest.approx(1.5, abs=0.003)
    assert 1.43 < ppk.lower < 1.5 < ppk.upper < 1.57


def test_condensing_a_large_sample_changes_nothing(monkeypatch):
    readings, tolerance = 20 + np.random.default_rng(2).weibull(1.5, 1500), Tolerance(19, 25)
    condensed = ppk_on_the_grid(readings, tolerance)
    monkeypatch.setattr(posterior, "_MOST_LEVELS", 10_000)
    assert vars(condensed) == pytest.approx(vars(ppk_on_the_grid(readings, tolerance)), abs=2e-4)


def test_tied_minima_keep_the_threshold_half_a_step_below():
    readings = weibull(60, 1, scale=0.5).round(1)
    assert (readings == 20).sum() > 3
    result = bayes(readings, limits={"upper": 30})
    assert 19.9 < result.values["textbook"]["parameters"]["threshold"]["upper"] <= 19.95
    assert 19.95 < result.values["parameters"]["threshold"]["upper"] <= 20.05
    assert result.values["ml"] is None
    assert "no maximum" in codes(result)["no_ml_fit"].message
    assert result.verdict == "pass"


def test_a_pass_that_rests_on_rounding_is_held_back():
    median, high = stats.weibull_min.ppf([0.5, 0.99865], 1, 20)
    result = bayes(
        (3 * weibull(125, 1)).round() / 3, limits={"upper": median + 1.5 * (high - median)}
    )
    assert result.values["textbook"]["ppk"]["estimate"] > 1.67
    assert result.values["ppk"] == result.values["with_rounding"]
    assert result.values["ppk"]["estimate"] == pytest.approx(1.5, abs=0.12)
    assert (result.verdict, codes(result)["rounding_flatters"].severity) == ("review", "critical")
    assert result.summary.startswith(f"Ppk {result.values['ppk']['estimate']:.2f} ")


def test_rounding_is_noticed_when_the_lowest_reading_is_alone():
    readings = (4 * weibull(125, 1, threshold=20.12)).round() / 4
    assert (readings == readings.min()).sum() == 1
    assert "rounding_flatters" in codes(bayes(readings, limits={"upper": 40}))
    assert "rounding_flatters" not in codes(juice_result("grape"))


def test_the_stepped_posterior_by_quadrature_of_each_steps_probability():
    readings = (4 * weibull(60, 1.2, threshold=20.05)).round() / 4
    levels, counts = np.unique(readings, return_counts=True)
    gap, shape, scale = np.meshgrid(
        np.geomspace(1e-3, 3, 90), np.geomspace(0.6, 6, 70), np.geomspace(0.5, 5, 90), sparse=True
    )
    threshold = levels[0] + 0.125 - gap
    beyond = [np.exp(-(((x - threshold).clip(0) / scale) ** shape)) for x in levels - 0.125]
    top = [np.exp(-(((x - threshold) / scale) ** shape)) for x in levels + 0.125]
    logs = sum(
        k * np.log((a - b).clip(1e-300)) for k, a, b in zip(counts, beyond, top, strict=True)
    )
    weights = gap * np.exp(logs - logs.max())
    median, high = (scale * h ** (1 / shape) for h in (np.log(2), 6.60765))
    exact = Marginal.of((27 - threshold - median) / (high - median), weights / weights.sum())
    found = bayes(readings, limits={"upper": 27}).values["with_rounding"]
    expected = exact.quantiles(np.array([0.5, 0.05]))
    assert [found["estimate"], found["bound"]] == pytest.approx(expected, rel=0.005)


def test_a_bound_is_called_credible_and_few_readings_say_how_often_it_holds():
    result = bayes(juice("grape"), limits=LIMITS, acceptance={"basis": "lower_bound"})
    assert "95 % credible bound" in result.summary
    assert "% of the time" in codes(result)["few_readings"].message


def test_subgroups_enter_the_tests_of_stability_and_not_the_estimate():
    """One subgroup is high, and its readings are scattered through the table."""
    readings, labels = weibull(100, 3).round(3), np.arange(100) % 20
    highest = np.argsort(readings)[-5:]
    labels[labels == 7] = 8
    labels[highest] = 7
    spec = {"analysis": "bayes_capability", "limits": {"upper": 25}}
    spec["columns"] = {"value": "x", "subgroup": "lot"}
    named = procap.run(spec, pl.DataFrame({"x": readings, "lot": labels})).result()
    counted = bayes(readings, limits={"upper": 25}, subgroup_size=5)
    assert named.values["textbook"]["ppk"] == counted.values["ppk"]
    assert (named.verdict, counted.verdict) == ("review", "pass")
    assert "subgroup 7" in codes(named)["unstable"].message


def test_a_capable_process_passes_unless_it_is_unstable_or_misfits():
    readings, limits = weibull(100, 2).round(3), {"lower": 10, "upper": 40}
    assert bayes(readings, limits=limits).verdict == "pass"
    drifting = bayes(np.sort(readings), limits=limits)
    assert (drifting.verdict, drifting.values["model_rejected"]) == ("review", False)
    assert "not stable" in drifting.summary
    mixed = bayes(readings + 3 * (np.random.default_rng(1).random(100) < 0.5), limits=limits)
    assert (mixed.verdict, codes(mixed)["poor_fit"].severity) == ("review", "critical")
    assert not bayes(juice("grape"), stability="strict").values["stable"]


def test_a_prior_that_the_readings_contradict_is_a_misfit():
    readings = weibull(125, 8, threshold=10)
    result = bayes(readings, limits={"upper": 40}, lowest_threshold=readings.min() - 0.002)
    assert (result.verdict, result.values["model_rejected"]) == ("review", True)


def test_ppl_has_a_ceiling_on_skewed_positive_readings():
    result = bayes(weibull(100, 2, threshold=0.05), limits={"lower": 0.001})
    assert result.values["ppl"]["estimate"] < 1.2
    message = codes(result)["index_ceiling"].message
    assert "ppm" in message
    assert "z-score index" in message
    assert "index_ceiling" not in codes(juice_result("grape"))


def test_gaps_are_counted_and_no_limits_give_no_verdict():
    whole = study([None, *juice("grape"), 99], exclude={"where": {"x": "99"}, "reason": "typo"})
    result = whole.result()
    assert [result.values[key] for key in ("n", "n_missing", "n_excluded")] == [30, 1, 1]
    assert (result.verdict, result.values["probability_capable"]) == ("none", None)
    assert len(pdf_pages(whole.to_pdf())) == 1


@pytest.mark.parametrize(
    ("readings", "keys", "expected"),
    [
        ([1, 2, 3, 4], {}, "at least 5 readings"),
        ([2.0] * 9, {}, "no variation"),
        ([2, 3] * 9, {}, "only two values"),
        ([0.4, 0, 0.2, 0.3, 0.7], {}, "Set lowest_threshold"),
        ([4, 5, 6, 7, 9], {"lowest_threshold": 4.5}, "The reading 4 is not above 4.5"),
        ([4, 5, 6, 7, 9], {"lowest_threshold": 3.8}, "no room"),
        ([4, 5, 6, 7, 9], {"limits": {"upper_boundary": 8}}, "above the natural boundary"),
        ([4, 5, 6, 7, 9], {"limits": {"upper": 20}, "acceptance": {"index": "pp"}}, "both limits"),
        ([4, 5, 6, 7, 9], {"acceptance": {"index": "cpm"}}, "has no cpm"),
    ],
)
def test_refusals(readings, keys, expected):
    assert expected in refusal(bayes, readings, **keys)
