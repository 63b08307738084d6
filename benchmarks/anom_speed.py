"""20,000 simulations of each worked example, beside a loop over the fastest peer's fits.

The loop's time is extrapolated from TIMED samples. The peers get an easier task than ours: plain
two-parameter fits with no stress, and for the router bits one pooled fit in place of a regression.
"""

import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from harness import PROCAP, cost_of, finish

import procap_pipeline as procap

CONFIGS = Path(__file__).parents[1] / "configs"
EXAMPLES = ("router_bits", "rolling_contact", "steel_comparison")
SIMULATIONS, TIMED = 20_000, 15
Fit = Callable[[np.ndarray], object]


def peers(example: str) -> tuple[list[int], dict[str, Fit]]:
    """The sizes of the fits that one sample needs, and each peer's fit of standard normal draws."""
    import lifelines
    import surpyval
    from reliability.Fitters import Fit_Lognormal_2P, Fit_Weibull_2P
    from scipy import stats

    quietly = {"show_probability_plot": False, "print_results": False}

    def weibull(z: np.ndarray, mu: float, b: float) -> np.ndarray:
        return np.exp(mu) * (-stats.norm.logsf(z)) ** b

    def inspected(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        upper = 100 * np.ceil(weibull(z, 6.3, 3.0) / 100)
        return np.minimum(upper - 100, 1700), np.where(upper > 1700, np.inf, upper)

    def surpyval_inspected(z: np.ndarray) -> object:
        lower, upper = inspected(z)
        flags = np.where(np.isinf(upper), 1, np.where(lower == 0, -1, 2))
        ends = np.where(flags == -1, upper, lower), np.where(flags == 1, lower, upper)
        return surpyval.Weibull.fit(x=np.column_stack(ends), c=flags)

    def stopped(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lives = np.exp(15 + 1.3 * z)
        return np.minimum(lives, 1e7), lives < 1e7

    def split(z: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        times, failed = stopped(z)
        return times[failed], None if failed.all() else times[~failed]

    if example == "router_bits":
        return [32], {
            "surpyval": surpyval_inspected,
            "lifelines": lambda z: lifelines.WeibullFitter().fit_interval_censoring(
                inspected(z)[0] + 1e-9, inspected(z)[1]
            ),
            "scipy.stats": lambda z: stats.weibull_min.fit(
                stats.CensoredData.interval_censored(*inspected(z)), floc=0
            ),
        }
    if example == "rolling_contact":
        return [10] * 10, {
            "reliability": lambda z: Fit_Weibull_2P(weibull(z, 5.2, 0.2), **quietly),
            "surpyval": lambda z: surpyval.Weibull.fit(weibull(z, 5.2, 0.2)),
            "lifelines": lambda z: lifelines.WeibullFitter().fit(weibull(z, 5.2, 0.2)),
            "scipy.stats": lambda z: stats.weibull_min.fit(weibull(z, 5.2, 0.2), floc=0),
        }
    return [10, 10, 13, 9], {
        "reliability": lambda z: Fit_Lognormal_2P(*split(z), **quietly),
        "surpyval": lambda z: surpyval.LogNormal.fit(stopped(z)[0], c=1 - stopped(z)[1]),
        "lifelines": lambda z: lifelines.LogNormalFitter().fit(*stopped(z)),
        "scipy.stats": lambda z: stats.lognorm.fit(
            stats.CensoredData.right_censored(stopped(z)[0], ~stopped(z)[1]), floc=0
        ),
    }


def cpu_seconds(call: Callable[[], object]) -> float:
    call()  # The first call pays for imports and caches.
    start = time.process_time()
    call()
    return time.process_time() - start


def speed_up(example: str) -> float:
    ours = cpu_seconds(lambda: procap.run(CONFIGS / f"{example}.yaml").result())
    print(f"{example:18}{'procap':13}{ours:9.2f} s CPU")
    sizes, fits = peers(example)
    rng = np.random.default_rng(1)
    draws = [rng.normal(size=size) for size in sizes * TIMED]
    loops = {}
    for name, fit in fits.items():
        fit(draws[0])
        start = time.process_time()
        for z in draws:
            fit(z)
        loops[name] = (time.process_time() - start) * SIMULATIONS / TIMED
        print(f"{example:18}{name:13}{loops[name]:9.0f} s CPU, from {len(draws)} fits")
    return min(loops.values()) / ours


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    targets = {}
    # First, while this process is too small to count in the memory.
    with tempfile.TemporaryDirectory() as folder:
        for example in EXAMPLES:
            cost = cost_of([*PROCAP, "run", str(CONFIGS / f"{example}.yaml")], Path(folder))
            print(f"{example:18}from a cold start to HTML, PDF and JSON: {cost}")
            targets[f"{example} under 5 s: {cost.cpu:.1f} s CPU"] = cost.cpu < 5
            targets[f"{example} under 500 MB: {cost.megabytes:.0f}"] = cost.megabytes < 500
    for example in EXAMPLES:
        ratio = speed_up(example)
        targets[f"{example} 50 times the fastest peer: {ratio:.0f}"] = ratio >= 50
    finish(targets)
