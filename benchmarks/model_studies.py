"""Whole capability studies of skewed readings: their cost, and how often chance holds them back."""

import resource
import time

import numpy as np
import polars as pl
from harness import finish
from scipy import stats

import procap_pipeline as procap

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


def study(name: str, readings: np.ndarray, **keys):
    spec = {"analysis": "capability", "columns": {"value": "x"}, "distribution": name} | keys
    return procap.run(spec, pl.DataFrame({"x": readings}))


def false_alarms(name: str, size: int) -> str:
    rng, truth, found = np.random.default_rng(size), TRUTHS[name], []
    step = truth.std() / 3
    while len(found) < STUDIES:
        readings = step * np.rint(truth.rvs(125, random_state=rng) / step)
        if (result := study(name, readings, subgroup_size=size)).verdict != "error":
            values = result.result().values
            found.append((not values["stable"], bool(values["model_rejected"])))
    return "unstable {:4.1f} %, rejected {:4.1f} %".format(*100 * np.mean(found, axis=0))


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
    for name in TRUTHS:
        for size in (1, 5):
            print(f"{name:15} subgroups of {size}: {false_alarms(name, size)}", flush=True)
    finish(targets)


if __name__ == "__main__":
    main()
