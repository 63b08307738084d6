"""Bayesian capability where its limits hold least often: few readings, and coarse rounding."""

import numpy as np
from harness import finish

from procap_pipeline.analyses.bayes_capability.inference import (
    PARAMETERS,
    is_coarse,
    rounding_matters,
)
from procap_pipeline.stats.base import Estimate
from procap_pipeline.stats.bayes.grid import integrate
from procap_pipeline.stats.bayes.marginals import Marginal
from procap_pipeline.stats.bayes.posterior import Posterior, posterior_of
from procap_pipeline.stats.bayes.stepped import SteppedPosterior
from procap_pipeline.stats.indices import Tolerance

STUDIES, THRESHOLD, TRUTH = 400, 20.0, 1.33
FEW = [(10, 2), (30, 2), (30, 4), (60, 2)]
# Readings, shape, and the step in sigmas.
ROUNDED = [
    (125, 0.8, 1 / 3),
    (125, 1.2, 1 / 3),
    (125, 3, 1 / 3),
    (125, 0.8, 1 / 12),
    (125, 1.5, 1 / 6),
    (50, 1.5, 1 / 2),
]


def indices(posterior: Posterior, shape: float, *names: str) -> list[Estimate]:
    low, median, high = THRESHOLD + (-np.log([0.99865, 0.5, 0.00135])) ** (1 / shape)
    tolerance = Tolerance(median - TRUTH * (median - low), median + TRUTH * (high - median))
    models, weights = integrate(posterior, thresholds=34)
    found = models.indices(tolerance) | {name: getattr(models, name) for name in PARAMETERS}
    return [Marginal.of(found[name], weights).summary(0.95) for name in names]


def hold(*figures: Estimate) -> list[bool]:
    return [ok for x in figures for ok in (x.lower <= TRUTH <= x.upper, x.bound <= TRUTH)]


def few_readings(n: int, shape: float) -> np.ndarray:
    samples = np.sort(THRESHOLD + np.random.default_rng(n).weibull(shape, (STUDIES, n)))
    held = [hold(*indices(posterior_of(x, 0.0, 0.0), shape, "ppu", "ppl")) for x in samples]
    return 100 * np.mean(held, axis=0)


def rounded(n: int, shape: float, step: float) -> np.ndarray:
    """Coverage by the posterior that a study reports, with the threshold anywhere in a step."""
    rng, rows = np.random.default_rng(round(10 * shape)), []
    step *= rng.weibull(shape, 100_000).std()
    for phase in step * rng.random(STUDIES):
        readings = np.rint((THRESHOLD + rng.weibull(shape, n) - phase) / step) * step + phase
        plain = posterior_of(np.sort(readings), step, 0.0)
        [as_exact] = indices(plain, shape, "ppu")
        found = indices(SteppedPosterior.of(plain, step), shape, "ppu", "ppl", *PARAMETERS)
        if not (is_coarse(step, readings.std(ddof=1)) or rounding_matters(as_exact, found[0])):
            found = indices(plain, shape, "ppu", "ppl", *PARAMETERS)
        truths = zip(found[2:], (shape, 1, THRESHOLD), strict=True)
        rows.append(
            [*hold(*found[:2], as_exact), *(x.lower <= true <= x.upper for x, true in truths)]
        )
    return 100 * np.mean(rows, axis=0)


def show(*cells: object) -> None:
    print("|", " | ".join(f"{x:.1f}" if isinstance(x, float) else str(x) for x in cells), "|")


if __name__ == "__main__":
    ends = (f"{index} {end}" for index in ("Ppu", "Ppl", "As exact") for end in ("HPD", "bound"))
    show("Readings", "Shape", "Step", *ends, *PARAMETERS)
    least = 100.0
    for n, shape, step in ROUNDED:
        show(n, shape, f"σ/{1 / step:.0f}", *(row := rounded(n, shape, step)))
        least = min(least, row[1], row[3])
    show("Readings", "Shape", "Ppu HPD", "Ppu bound", "Ppl HPD", "Ppl bound")
    for n, shape in FEW:
        show(n, shape, *few_readings(n, shape))
    allowed = 95 - 2.5 * 100 * np.sqrt(0.05 * 0.95 / STUDIES)
    finish({f"rounded bounds hold 95 % within simulation error: {least:.1f} %": least > allowed})
