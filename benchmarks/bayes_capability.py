"""Bayesian capability: the sampler's cost, its agreement with the grid, and simulated verdicts."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from harness import PROCAP, compare, finish

import procap_pipeline as procap
from procap_pipeline.stats.bayes.grid import integrate
from procap_pipeline.stats.bayes.marginals import Marginal
from procap_pipeline.stats.bayes.posterior import posterior_of
from procap_pipeline.stats.bayes.stepped import SteppedPosterior
from procap_pipeline.stats.indices import Tolerance

STUDIES, WHOLE_STUDIES = 500, 120
SPEC = {"analysis": "bayes_capability", "columns": {"value": "x"}}
THRESHOLD, TRUE_PPK = 20.0, 1.33
# Readings, shape, and the rounding step in standard deviations.
DESIGNS = [(30, 2, 0), (125, 0.8, 0), (125, 2, 0), (125, 4, 0), (125, 1.2, 1 / 3), (125, 3, 1 / 3)]


def upper_limit(shape: float) -> float:
    median, high = (-np.log([0.5, 0.00135])) ** (1 / shape)
    return THRESHOLD + median + TRUE_PPK * (high - median)


def study(readings: np.ndarray, shape: float, **keys: object) -> dict:
    spec = SPEC | {"limits": {"upper": upper_limit(shape)}} | keys
    return procap.run(spec, pl.DataFrame({"x": readings})).result().values


def simulate(n: int, shape: float, step: float) -> np.ndarray:
    """Coverage needs only the posterior, on a coarser grid. The rest needs whole studies."""
    rng = np.random.default_rng([n, round(10 * shape)])
    step *= rng.weibull(shape, 100_000).std()
    held, alarms = [], []
    for seed in range(STUDIES):
        readings = THRESHOLD + rng.weibull(shape, n)
        readings = np.rint(readings / step) * step if step else readings
        posterior = posterior_of(np.sort(readings), step, 0.0)
        posterior = SteppedPosterior.of(posterior, step) if step else posterior
        models, weights = integrate(posterior, thresholds=55)
        indices = models.indices(Tolerance(upper=upper_limit(shape)))
        ppk = Marginal.of(indices["ppk"], weights).summary(0.95)
        held.append([ppk.lower <= TRUE_PPK <= ppk.upper, ppk.bound <= TRUE_PPK])
        if seed < WHOLE_STUDIES:
            values = study(readings, shape, seed=seed, limits={})
            alarms.append([values["model_rejected"], not values["stable"], not values["ml"]])
    return 100 * np.append(np.mean(held, axis=0), np.mean(alarms, axis=0))


def disagreement() -> np.ndarray:
    """Between the two methods' medians, in the sampler's own standard errors."""
    rng, scores = np.random.default_rng(0), []
    for seed, (n, shape) in enumerate([(n, b) for n in (5, 30, 125) for b in (0.7, 1.5, 3, 10)]):
        readings = (THRESHOLD + rng.weibull(shape, n)).round(4)
        exact, drawn = (study(readings, shape, method=m, seed=seed) for m in ("exact", "gibbs"))
        error = drawn["gibbs"]["convergence"]["ppk"]["median_error"]
        scores.append((drawn["ppk"]["estimate"] - exact["ppk"]["estimate"]) / error)
    return np.array(scores)


def costs() -> dict:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        readings = (THRESHOLD + np.random.default_rng(1).weibull(2, 125)).round(3)
        pl.DataFrame({"x": readings}).write_csv(folder / "x.csv")
        commands = {}
        for method in ("exact", "gibbs"):
            (folder / f"{method}.yaml").write_text(
                "analysis: bayes_capability\ndata: {path: x.csv}\ncolumns: {value: x}\n"
                f"limits: {{lower: 19, upper: 24}}\nmethod: {method}\n"
            )
            commands[method] = [*PROCAP, "run", f"{method}.yaml", "--format", "json"]
        return compare(commands, folder, rounds=3)


if __name__ == "__main__":
    sampler, scores = costs()["gibbs"], disagreement()
    print(f"Gibbs less exact, in standard errors: RMS {np.sqrt(np.mean(scores**2)):.2f}")
    print("| Readings | Shape | Rounded | HPD holds | Bound holds | Rejected | Unstable | No ML |")
    rows = []
    for n, shape, step in DESIGNS:
        rows.append(simulate(n, shape, step))
        cells = " | ".join(f"{cell:.1f}" for cell in rows[-1])
        print(f"| {n} | {shape} | {'σ/3' if step else '–'} | {cells} |", flush=True)
    furthest, alarms = np.abs(scores).max(), np.max(rows, axis=0)[2:4].max()
    allowed = 5 + 2.5 * 100 * np.sqrt(0.05 * 0.95 / WHOLE_STUDIES)
    finish(
        {
            f"Gibbs on 125 readings in under 5 s of CPU: {sampler.cpu:.1f} s": sampler.cpu < 5,
            f"and under 400 MB: {sampler.megabytes:.0f} MB": sampler.megabytes < 400,
            f"the methods agree within 3.5 standard errors: {furthest:.1f}": furthest < 3.5,
            f"false alarms are 5 % within simulation error: {alarms:.1f} %": alarms < allowed,
        }
    )
