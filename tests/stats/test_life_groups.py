from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, stats

from procap_pipeline.stats.life.data import Lifetimes
from procap_pipeline.stats.life.design import Design
from procap_pipeline.stats.life.distributions import CATALOGUE, Model
from procap_pipeline.stats.life.equal_locations import fit_equal_locations
from procap_pipeline.stats.life.equal_scales import compare_scales
from procap_pipeline.stats.life.groups import fit_groups
from procap_pipeline.stats.life.inspections import Inspections

NORMAL, WEIBULL = CATALOGUE["normal"], CATALOGUE["weibull"]
EXPONENTIAL = Model(WEIBULL, np.array(0.0), np.array(1.0), np.array(0.0))


def exact(values, stress=None):
    return Lifetimes(values, values, np.ones(values.shape[-1]), stress)


def rows(*triples):
    return Lifetimes(*np.array(triples, float).T)


def test_a_common_scale_on_complete_normal_data_is_least_squares():
    rng = np.random.default_rng(1)
    stresses = [rng.normal(3, 1, size) for size in range(3, 63)]
    samples = [rng.normal(x, 2, (5, x.size)) + 100 * x.size for x in stresses]
    fits = fit_groups(NORMAL, list(map(exact, samples, stresses)), common_scale=True)
    lines = [np.polyfit(x, y.T, 1, full=True) for x, y in zip(stresses, samples, strict=True)]
    squares = sum(line[1] for line in lines) / sum(x.size for x in stresses)
    assert fits.found.all()
    assert pytest.approx(np.array([line[0][0] for line in lines]), abs=1e-5) == fits.slope.T
    assert pytest.approx(np.array([line[0][1] for line in lines]), abs=1e-5) == fits.mu.T
    assert fits.sigma[:, 0] == pytest.approx(np.sqrt(squares))


@pytest.mark.parametrize(("unit", "offset"), [(1, 0), (1e-6, 0), (1e6, 0), (1, 1e6)])
def test_lines_that_meet_at_the_stress_in_use_are_least_squares(unit, offset):
    rng = np.random.default_rng(4)
    stresses = [rng.normal(30, 2, size) for size in (4, 7, 12)]
    samples = [rng.normal(10 * index + index * x, 2) for index, x in enumerate(stresses)]
    terms = np.column_stack([np.ones(23), linalg.block_diag(*stresses).T])
    (mu, *slopes), (squares,), *_ = np.linalg.lstsq(terms, np.hstack(samples))
    groups = [exact(y * unit + offset, x / unit) for y, x in zip(samples, stresses, strict=True)]
    models = fit_equal_locations(NORMAL, groups)
    assert [(model.mu - offset) / unit for model in models] == pytest.approx([mu] * 3, 1e-5)
    assert [model.slope / unit**2 for model in models] == pytest.approx(slopes, 1e-5)
    assert models[0].sigma / unit == pytest.approx(np.sqrt(squares / 23), 1e-5)


def test_a_sample_with_no_maximum_does_not_spoil_its_batch():
    values = np.random.default_rng(2).normal(size=(2, 4, 6))
    second = replace(exact(values[1]), upper=values[1].copy())
    second.upper[2] = np.inf
    values[:, 3] = second.upper[3] = 1.5
    fits = fit_groups(NORMAL, [exact(values[0]), second], common_scale=True)
    assert fits.found.all(axis=1).tolist() == [True, True, False, False]
    assert pytest.approx(values[:, :2].mean(axis=2), abs=1e-6) == fits.mu[:2].T


def test_a_group_in_two_touching_intervals_takes_its_limiting_likelihood():
    # As its scale shrinks, the most that it can do is put 3/4 before 20 and 1/4 after.
    narrow, wide = rows((10, 20, 3), (20, 30, 1)), exact(np.array([4.0, 15, 22, 39]))
    common = fit_groups(NORMAL, [narrow, wide], common_scale=True).log_likelihood[0]
    own = stats.norm.logpdf(wide.lower, 20, wide.lower.std()).sum() + np.log(0.75**3 * 0.25)
    assert compare_scales(NORMAL, [narrow, wide]).statistic == pytest.approx(2 * (own - common))


def test_a_crowd_fails_as_its_units_would_one_by_one():
    design = Design(rows((0.001, 0.001, 1), (0.002, np.inf, 4999)), end=0.002)
    samples = design.sample(EXPONENTIAL, 4000, np.random.default_rng(3))
    failures = samples.exact @ samples.counts
    assert (samples.counts.sum(), samples.counts.size < 50) == (5000, True)
    assert (failures.mean(), failures.var()) == pytest.approx((9.99, 9.97), rel=0.06)
    assert stats.kstest(samples.upper[samples.exact] / 0.002, "uniform").statistic < 0.01


def test_samples_that_keep_their_number_of_failures():
    units, rng = rows((0.5, 0.5, 3), (1, np.inf, 70)), np.random.default_rng(4)
    kept = Design(units, end=1.0, keeps_failures=True).sample(EXPONENTIAL, 2000, rng)
    assert set(kept.exact @ kept.counts) == {3}
    assert stats.kstest(kept.upper[kept.exact], stats.truncexpon(1).cdf).pvalue > 0.01
    # The third of 73 exponential lives has the mean 1/73 + 1/72 + 1/71.
    ranked = Design(units, "last_failure").sample(EXPONENTIAL, 4000, rng)
    assert set(ranked.exact @ ranked.counts) == {3}
    assert ranked.lower.max(axis=1).mean() == pytest.approx(1 / 73 + 1 / 72 + 1 / 71, rel=0.03)


@pytest.mark.parametrize(
    "inspections", [Inspections(step=0.5, first=0.5), Inspections(np.array([0.5, 1, 1.5]))]
)
def test_inspections_fill_each_interval_with_its_share(inspections):
    design = Design(rows((0.5, 1, 10)), end=1.2, inspections=inspections)
    samples = design.sample(EXPONENTIAL, 2000, np.random.default_rng(5))
    ends = np.column_stack([samples.lower.ravel(), samples.upper.ravel()])
    cells, counts = np.unique(ends, axis=0, return_counts=True)
    assert cells.tolist() == [[-np.inf, 0.5], [0.5, 1], [1, 1.2], [1.2, np.inf]]
    shares = -np.diff(np.exp(-np.array([0, 0.5, 1, 1.2, np.inf])))
    assert counts / 20_000 == pytest.approx(shares, abs=0.01)
