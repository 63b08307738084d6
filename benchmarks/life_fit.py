"""A censored Weibull fit with its covariance, beside the peers' fits of the same simulated data."""

import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl
from harness import PROCAP, cost_of, finish

from procap_pipeline.stats.life.data import Lifetimes
from procap_pipeline.stats.life.distributions import CATALOGUE
from procap_pipeline.stats.life.fitting import fit_distribution


def sample(n: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(1)
    lives, stops = 1000 * rng.weibull(1.8, n), rng.uniform(200, 2500, n)
    return np.minimum(lives, stops), lives <= stops


def fitters(times: np.ndarray, failed: np.ndarray) -> dict[str, Callable[[], float]]:
    """Each returns the shape, so that their agreement can be checked."""
    import lifelines
    import surpyval
    from reliability.Fitters import Fit_Weibull_2P
    from scipy import stats

    def ours() -> float:
        data = Lifetimes(times, np.where(failed, times, np.inf), np.ones(times.size))
        fit = fit_distribution(CATALOGUE["weibull"], data)
        np.linalg.inv(fit.information)
        return 1 / float(fit.model().sigma)

    quietly = {"show_probability_plot": False, "print_results": False}
    return {
        "procap": ours,
        "reliability": lambda: Fit_Weibull_2P(times[failed], times[~failed], **quietly).beta,
        "surpyval": lambda: surpyval.Weibull.fit(times, c=(~failed).astype(int)).params[1],
        "lifelines": lambda: lifelines.WeibullFitter().fit(times, failed).rho_,
        "scipy.stats": lambda: stats.weibull_min.fit(
            stats.CensoredData.right_censored(times, ~failed), floc=0
        )[0],
    }


def speed_up(n: int, rounds: int) -> float:
    calls = fitters(*sample(n))
    shapes = {name: call() for name, call in calls.items()}
    best = dict.fromkeys(calls, np.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            for _ in range(3 if best[name] < 1 else 1):
                start = time.perf_counter()
                call()
                best[name] = min(best[name], time.perf_counter() - start)
    for name, seconds in best.items():
        print(f"n = {n:<8,}{name:14}{1000 * seconds:10.2f} ms   shape {shapes[name]:.4f}")
    np.testing.assert_allclose(list(shapes.values()), shapes["procap"], rtol=1e-3)
    ours = best.pop("procap")
    return min(best.values()) / ours


def megabytes_for_a_million() -> float:
    times, failed = sample(1_000_000)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pl.DataFrame({"hours": times, "status": np.where(failed, "F", "S")}).write_csv(
            folder / "a.csv"
        )
        spec = "analysis: life\ndata: {path: a.csv}\ncolumns: {time: hours, status: status}\n"
        (folder / "a.yaml").write_text(spec)
        cost = cost_of([*PROCAP, "run", "a.yaml"], folder)
    print(f"A million lifetimes from CSV to HTML, PDF and JSON: {cost}")
    return cost.megabytes


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    megabytes = megabytes_for_a_million()  # First, while this process is too small to count in it.
    ratios = {50: speed_up(50, rounds=10), 100_000: speed_up(100_000, rounds=3)}
    finish(
        {f"10 times the fastest peer at n = {n:,}: {x:.1f}": x >= 10 for n, x in ratios.items()}
        | {f"a million lifetimes under 1 GB: {megabytes:.0f} MB": megabytes < 1000}
    )
