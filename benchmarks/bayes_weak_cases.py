"""Bayesian capability where its limits hold least often: few readings, and coarse rounding."""

import numpy as np
from harness import finish

from procap_pipeline.analyses.acceptance import Acceptance
from procap_pipeline.analyses.bayes_capability.findings import rounding_severity
from procap_pipeline.stats.base import Estimate
from procap_pipeline.stats.bayes.grid import integrate
from procap_pipeline.stats.bayes.marginals import Marginal
from procap_pipeline.stats.bayes.posterior import Posterior, posterior_of
from procap_pipeline.stats.bayes.stepped import SteppedPosterior
from procap_pipeline.stats.indices import Tolerance

STUDIES, THRESHOLD, TRUTH = 400, 20.0, 1.33
FEW = [(10, 2), (30, 2), (30, 4), (60, 2)]
ROUNDED_SHAPES = [0.8, 1.2, 3]
# The truth is just on the requirement, so a bound that held 95 % would pass 5 % of the studies.
ON_THE_BOUND = Acceptance.model_validate({"pass": TRUTH, "basis": "lower_bound"})


def indices(posterior: Posterior, shape: float, *names: str) -> list[Estimate]:
    low, median, high = THRESHOLD + (-np.log([0.99865, 0.5, 0.00135])) ** (1 / shape)
    tolerance = Tolerance(median - TRUTH * (median - low), median + TRUTH * (high - median))
    models, weights = integrate(posterior, thresholds=34)
    found = models.indices(tolerance)
    return [Marginal.of(found[name], weights).summary(0.95) for name in names]


def hold(*figures: Estimate) -> list[bool]:
    return [ok for x in figures for ok in (x.lower <= TRUTH <= x.upper, x.bound <= TRUTH)]


def few_readings(n: int, shape: float) -> np.ndarray:
    samples = np.sort(THRESHOLD + np.random.default_rng(n).weibull(shape, (STUDIES, n)))
    held = [hold(*indices(posterior_of(x, 0.0, 0.0), shape, "ppu", "ppl")) for x in samples]
    return 100 * np.mean(held, axis=0)


def rounded(shape: float) -> np.ndarray:
    """125 readings in steps of a third of sigma, with the threshold anywhere in a step."""
    rng, rows = np.random.default_rng(round(10 * shape)), []
    step = rng.weibull(shape, 100_000).std() / 3
    for phase in step * rng.random(STUDIES):
        readings = np.rint((THRESHOLD + rng.weibull(shape, 125) - phase) / step) * step + phase
        posterior = posterior_of(np.sort(readings), step, 0.0)
        [plain] = indices(posterior, shape, "ppu")
        [stepped] = indices(SteppedPosterior.of(posterior, step), shape, "ppu")
        severity = rounding_severity(ON_THE_BOUND, plain, stepped)
        passed = ON_THE_BOUND.verdict(plain) == "pass" and severity != "critical"
        rows.append([*hold(plain, stepped), severity is not None, passed])
    return 100 * np.mean(rows, axis=0)


def show(*cells: object) -> None:
    print("|", " | ".join(f"{x:.1f}" if isinstance(x, float) else str(x) for x in cells), "|")


if __name__ == "__main__":
    show("Shape", "HPD", "Bound", "HPD with rounding", "Bound with rounding", "Flagged", "Passed")
    passed = 0.0
    for shape in ROUNDED_SHAPES:
        show(shape, *(row := rounded(shape)))
        passed = max(passed, row[-1])
    show("Readings", "Shape", "Ppu HPD", "Ppu bound", "Ppl HPD", "Ppl bound")
    for n, shape in FEW:
        show(n, shape, *few_readings(n, shape))
    allowed = 5 + 2.5 * 100 * np.sqrt(0.05 * 0.95 / STUDIES)
    finish({f"rounded studies pass 5 % within simulation error: {passed:.1f} %": passed < allowed})
