"""Whole Bayesian studies of Weibull readings whose mean moves: coverage, misfit and passes."""

from functools import partial
from unittest import mock

import numpy as np
from harness import finish
from scipy import signal, special, stats
from studies.frame import holds, run

from procap_pipeline.analyses.bayes_capability import inference
from procap_pipeline.stats.bayes import grid

STUDIES, TRUTH = 150, stats.weibull_min(2.5, 20)
GOOD, BAD = 2.75, 1.33


def lots(rng) -> np.ndarray:
    return (rng.normal(size=25).repeat(5) + rng.normal(size=125)) / np.sqrt(2)


def correlated(correlation: float, rng) -> np.ndarray:
    shocks = rng.normal(0, np.sqrt(1 - correlation**2), 175)
    return signal.lfilter([1], [1, -correlation], shocks)[50:]


# The normal scores of 125 readings, and the size of a subgroup.
PROCESSES = {
    "Lots, between = within": (lots, 5),
    "Correlated by 0.5": (partial(correlated, 0.5), 1),
    "Correlated by 0.8": (partial(correlated, 0.8), 1),
}


def study(rng, scores, size: int, index: float) -> list[bool]:
    median, high = TRUTH.ppf([0.5, 0.99865])
    result = run(
        "bayes_capability",
        {"value": TRUTH.ppf(special.ndtr(scores(rng)))},
        limits={"upper": median + index * (high - median)},
        subgroup_size=size,
        acceptance={"rule": "performance"},
    )
    values, test = result.values, result.values["fit_tests"]["anderson_darling"]
    return [
        *holds(values["ppk"], index),
        *holds((values["textbook"] or values)["ppk"], index),
        bool(values["model_rejected"]),
        bool(test and test["p"] <= 0.05),
        result.verdict == "pass",
    ]


def quick_grid(posterior, thresholds=34):
    return INTEGRATE(posterior, min(thresholds, 34))


INTEGRATE = grid.integrate

if __name__ == "__main__":
    print("| Process | Coverage | As independent | Rejected | By the usual test | Good | Bad |")
    rows = []
    with (
        mock.patch.object(grid, "integrate", quick_grid),
        mock.patch.object(inference, "_other_bounds", return_value=[]),
    ):
        for seed, (name, process) in enumerate(PROCESSES.items()):
            rng = np.random.default_rng(seed)
            good, bad = (
                100 * np.mean([study(rng, *process, index) for _ in range(STUDIES)], axis=0)
                for index in (GOOD, BAD)
            )
            rows.append([*(good + bad)[:-1] / 2, good[-1], bad[-1]])
            cells = "{:.1f} / {:.1f} | {:.1f} / {:.1f} | {:.1f} | {:.1f} | {:.0f} | {:.0f}"
            print(f"| {name} | {cells.format(*rows[-1])} |", flush=True)
    table = np.array(rows)
    held, good, bad = table[:, :2].min(), table[:2, -2].min(), table[:, -1].max()
    finish(
        {
            f"limits hold 93 %: {held:.1f} % at worst": held >= 93,
            f"good processes pass 85 %, up to a correlation of 0.5: {good:.0f} %": good >= 85,
            f"bad ones pass 5 % or less: {bad:.0f} % at worst": bad <= 5,
        }
    )
