"""Whole capability studies of skewed readings: their cost, and how often chance holds them back.

Name models as arguments to measure the false alarms of only those.
"""

import resource
import sys
import time
from contextlib import suppress

import numpy as np
import polars as pl
from harness import finish
from scipy import stats

import procap_pipeline as procap
from procap_pipeline.errors import InputError

TWO_PARAMETERS = (
    *("lognormal", "weibull", "gamma", "exponential", "rayleigh", "folded_normal"),
    *("sev", "lev", "logistic", "loglogistic"),
)
OTHERS = (
    *("weibull3", "lognormal3", "generalized_gamma", "boxcox"),
    *("pearson", "johnson", "empirical", "auto"),
)
TRUTHS = {
    "lognormal": stats.lognorm(0.5),
    "weibull": stats.weibull_min(3),
    "gamma": stats.gamma(6),
    "folded_normal": stats.foldnorm(1),
    "boxcox": stats.gamma(6),
    "empirical": stats.lognorm(0.5),
}
STUDIES = 200
MOST = 9  # 5 %, and 2.6 standard errors


def study(name: str, readings: np.ndarray, **keys):
    spec = {"analysis": "capability", "columns": {"value": "x"}, "distribution": name} | keys
    return procap.run(spec, pl.DataFrame({"x": readings}))


def false_alarms(name: str) -> tuple[float, float]:
    """The percentages called unstable, and rejected. Half the studies have subgroups of 5."""
    rng, truth, found = np.random.default_rng(1), TRUTHS[name], []
    step = truth.std() / 3
    while len(found) < STUDIES:
        readings = step * np.rint(truth.rvs(125, random_state=rng) / step)
        # Some models refuse a reading that rounds to 0.
        with suppress(InputError):
            values = study(name, readings, subgroup_size=(1, 5)[len(found) % 2]).result().values
            found.append((not values["stable"], bool(values["model_rejected"])))
    return tuple(100 * np.mean(found, axis=0))


def main() -> None:
    readings = np.random.default_rng(1).lognormal(0, 0.4, 125).round(2)
    study("lognormal", readings, seed=2)  # Imports are not timed.
    targets = {}
    for seed, name in enumerate(TWO_PARAMETERS + OTHERS, start=3):
        start = time.perf_counter()
        study(name, readings, limits={"lower": 0.1, "upper": 5}, seed=seed).result()
        seconds, allowed = time.perf_counter() - start, 1 if name in TWO_PARAMETERS else 5
        targets[f"{name}: {seconds:.2f} s, under {allowed}"] = seconds < allowed
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    targets[f"{megabytes:.0f} MB at the peak, under 400"] = megabytes < 400

    print(f"Stable processes, 125 readings rounded to a third of sigma, {STUDIES} studies a row")
    for name in sys.argv[1:] or TRUTHS:
        unstable, rejected = false_alarms(name)
        print(f"{name:15} unstable {unstable:4.1f} %, rejected {rejected:4.1f} %", flush=True)
        targets[f"{name}: false alarms within chance of 5 %"] = max(unstable, rejected) <= MOST
    finish(targets)


if __name__ == "__main__":
    main()
