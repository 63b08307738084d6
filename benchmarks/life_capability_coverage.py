"""Simulate life tests: how often the interval and the bound on the z-score index hold."""

import numpy as np
from harness import finish
from scipy import special

from procap_pipeline.stats.life.data import Lifetimes
from procap_pipeline.stats.life.distributions import CATALOGUE
from procap_pipeline.stats.life.fitting import fit_distribution
from procap_pipeline.stats.life.z_index import ZIndices

STUDIES, TRUE_INDEX = 1000, 1.33
# The model, the units, and the share that fails before the test stops. None suspends at random.
DESIGNS = [
    ("weibull", 10, 1.0),
    ("weibull", 30, 1.0),
    ("weibull", 125, 1.0),
    ("weibull", 20, 0.25),
    ("weibull", 40, 0.5),
    ("weibull", 200, 0.05),
    ("weibull", 60, None),
    ("lognormal", 30, 1.0),
    ("lognormal", 40, 0.5),
]


def simulate(name: str, n: int, failing: float | None) -> tuple[np.ndarray, int]:
    """Coverage for a lower limit and then an upper one, and the tests with under two failures."""
    rng, model = np.random.default_rng([n, round(100 * (failing or 0))]), CATALOGUE[name]

    def quantile(shares: object) -> np.ndarray:
        return np.exp(model.family.quantile(np.array(shares)) / 2)

    tail = special.ndtr(-3 * TRUE_INDEX)
    held = []
    for _ in range(STUDIES):
        lives = quantile(rng.random(n))
        stop = np.inf if failing == 1 else quantile(failing or rng.random(n))
        data = Lifetimes(
            np.minimum(lives, stop), np.where(lives <= stop, lives, np.inf), np.ones(n)
        ).collapsed()
        if data.failures >= 2:
            indices = ZIndices(fit_distribution(model, data), data, 0.95)
            sides = indices.at(quantile(tail)), indices.at(quantile(1 - tail), upper=True)
            held.append([[x.lower <= TRUE_INDEX <= x.upper, x.bound <= TRUE_INDEX] for x in sides])
    return 100 * np.mean(held, axis=0), STUDIES - len(held)


if __name__ == "__main__":
    print("| Model | Units | Expected failures | Ppl | Ppu | Refused |")
    worst = 100.0
    for name, n, failing in DESIGNS:
        coverage, refused = simulate(name, n, failing)
        expected = f"{n * (failing or 0.5):.0f}" + ", random suspensions" * (failing is None)
        cells = " | ".join(f"{both:.1f} / {one:.1f}" for both, one in coverage)
        print(f"| {name} | {n} | {expected} | {cells} | {refused} |", flush=True)
        worst = min(worst, coverage.min()) if n * (failing or 0.5) >= 10 else worst
    finish({f"limits hold 93 % from 10 failures on: {worst:.1f} % at worst": worst >= 93})
