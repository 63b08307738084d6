import numpy as np
import polars as pl
import pytest
from scipy import stats

from procap_pipeline.stats import normality
from procap_pipeline.stats.frequencies import chi_square, histogram
from procap_pipeline.stats.summary import summarise
from tests.support import DATA_A, ROOT, ideal

JUICE = pl.read_csv(ROOT / "examples/data/juice_packs.csv")["weight_g"].to_numpy()
SKEWED = np.exp(0.2 * stats.norm.ppf((np.arange(400) + 0.5) / 400))


def apply(test, readings, *more):
    ordered = np.sort(np.array(readings, float))
    return test(ordered, summarise(ordered), *more)


# From R 4.2: nortest::ad.test and nortest::lillie.test.
@pytest.mark.parametrize(
    ("readings", "anderson_darling", "lilliefors"),
    [
        (DATA_A, (0.1215870063, 0.9820907082), (0.09444883482, 0.9933199981)),
        (JUICE[:30], (1.007264775, 0.01010232959), (0.1792969871, 0.01495654822)),
        (JUICE, (0.5235661539, 0.1754630251), (0.1052716976, 0.0955292545)),
        (SKEWED, (1.556955008, 0.0005175065224), (0.040951925, 0.1058053055)),
    ],
)
def test_against_r(readings, anderson_darling, lilliefors):
    found = apply(normality.anderson_darling, readings)
    assert (found.statistic, found.p) == pytest.approx(anderson_darling, rel=1e-7)
    found = apply(normality.lilliefors, readings)
    assert found.statistic == pytest.approx(lilliefors[0], rel=1e-7)
    assert found.p == pytest.approx(lilliefors[1], abs=0.01 if found.p > 0.1 else 1e-8)


@pytest.mark.parametrize("n", [8, 11, 12, 125, 5000])
def test_shapiro_wilk_against_scipy(n):
    readings = np.random.default_rng(n).standard_t(30, n)
    found = apply(normality.shapiro_wilk, readings)
    assert (found.statistic, found.p) == pytest.approx(tuple(stats.shapiro(readings)), rel=1e-4)


def test_no_p_value_outside_the_known_sizes():
    assert apply(normality.anderson_darling, DATA_A[:7]) is None
    assert apply(normality.shapiro_wilk, ideal(5001)) is None


def test_a_gross_outlier_gives_a_finite_statistic_and_a_tiny_p():
    readings = np.append(ideal(20_000).round(2), 1e4)
    for found in (
        apply(normality.anderson_darling, readings),
        apply(normality.rounded_anderson_darling, readings, 0.01),
    ):
        assert np.isfinite(found.statistic)
        assert found.p < 1e-20


def test_rounding_misleads_the_usual_test_but_not_ours():
    samples = np.round(np.random.default_rng(1).normal(0.1, 3, (1000, 125)))
    usual = np.mean([apply(normality.anderson_darling, x).p < 0.05 for x in samples])
    ours = np.mean([apply(normality.rounded_anderson_darling, x, 1.0).p < 0.05 for x in samples])
    assert usual > 0.7
    assert 0.025 < ours < 0.065


def test_the_rounded_statistic_is_the_mean_over_the_readings_that_might_have_been():
    rng = np.random.default_rng(2)
    recorded = np.round(rng.gamma(9, 1, 200))
    model = stats.norm(recorded.mean(), np.sqrt(recorded.var(ddof=1) - 1 / 12))
    shares = np.sort(rng.uniform(model.cdf(recorded - 0.5), model.cdf(recorded + 0.5), (4000, 200)))
    squares = -200 - (np.log(shares) + np.log1p(-shares[:, ::-1])) @ np.arange(1, 400, 2) / 200
    found = apply(normality.rounded_anderson_darling, recorded, 1.0)
    assert found.statistic == pytest.approx(squares.mean(), abs=0.01)


@pytest.mark.parametrize("step", [0, 0.03])
def test_chi_square_against_scipy(step):
    readings = np.random.default_rng(3).normal(10, 0.1, 200)
    readings = np.sort(np.round(readings / step) * step if step else readings)
    model = stats.norm(readings.mean(), readings.std(ddof=1))
    found = chi_square(histogram(readings, step), model.cdf, 2)
    edges = [-np.inf, *(group.upper for group in found.classes[:-1]), np.inf]
    observed, expected = np.histogram(readings, edges)[0], 200 * np.diff(model.cdf(edges))
    assert [group.observed for group in found.classes] == observed.tolist()
    assert min(expected) >= 5
    assert (found.statistic, found.p) == pytest.approx(
        tuple(stats.chisquare(observed, expected, 2))
    )
    if step:
        assert np.array(edges[1:-1]) / step % 1 == pytest.approx(0.5)
