"""Simulate reliability plots: how often does each 95 % bound hold?

Run it with `fixed` or `chosen` for only that half. Whole studies are run, but each simulates 4,000
samples and not 20,000, which adds a little noise to each bound and none to its average level.
"""

import sys

import numpy as np
import polars as pl
from harness import finish
from scipy import stats

import procap_pipeline as procap
from procap_pipeline.analyses.reliability_plot import findings, study

NORMAL, LOGNORMAL, WEIBULL = stats.norm(10, 1), stats.lognorm(0.5), stats.weibull_min(2)
PLAIN = {"x_transform": "none", "y_transform": "normal"}
LOG_SEV = {"x_transform": "ln", "y_transform": "sev"}
# Each has its truth, its keys, the shares beyond the lower and upper limits, and any censoring.
FIXED = {
    "Normal, lower limit": (NORMAL, PLAIN, (0.01, 0), None),
    "Weibull, upper limit": (WEIBULL, LOG_SEV, (0, 0.01), None),
    "Normal, both limits": (NORMAL, PLAIN, (0.005, 0.005), None),
    "Normal, lower half only": (NORMAL, PLAIN | {"tail": {"share": 0.5}}, (0.01, 0), None),
    "Weibull, top 30 % censored": (WEIBULL, LOG_SEV, (0.01, 0), "at a limit"),
    "Weibull, 30 % censored at random": (WEIBULL, LOG_SEV, (0.01, 0), "at random"),
}
CHOSEN = {
    "`auto`, normal": (NORMAL, {}, (0.01, 0), None),
    "`auto`, lognormal, upper limit": (LOGNORMAL, {}, (0, 0.01), None),
    "`auto`, Weibull": (WEIBULL, {}, (0.01, 0), None),
    "Box-Cox searched, lognormal": (LOGNORMAL, PLAIN | {"x_transform": "boxcox"}, (0.01, 0), None),
    "Shift searched, lognormal": (
        LOGNORMAL,
        PLAIN | {"x_transform": "ln_shifted"},
        (0.01, 0),
        None,
    ),
}


def coverage(design: tuple, n: int, studies: int) -> np.ndarray:
    """Of the regression, calibrated and lowest bounds, and how often a plot is called bent."""
    truth, keys, (below, above), censoring = design
    rng, hits = np.random.default_rng([n, studies]), []
    limits = {
        "lower": truth.ppf(below) if below else None,
        "upper": truth.isf(above) if above else None,
    }
    spec = {"analysis": "reliability_plot", "limits": limits, "data": {"by": "study"}} | keys
    spec["columns"] = {"value": "x", "status": "status"}
    # A fresh seed for each batch averages out the error of any one calibration.
    for seed in range(studies // 50):
        x, stops = truth.rvs(50 * n, random_state=rng), np.inf
        if censoring:
            stops = truth.ppf(0.7) if censoring == "at a limit" else rng.weibull(2, x.size) * 1.53
        columns = {"x": np.minimum(x, stops), "status": np.where(x > stops, "S", "F")}
        frame = pl.DataFrame(columns | {"study": np.arange(x.size) // n})
        for result in procap.run(spec | {"seed": seed}, frame).results:
            if values := result.values:
                bounds = (
                    values["regression_bound"],
                    values["reliability"]["bound"],
                    values["lowest_bound"],
                )
                bent = any(finding.code in ("curvature", "poor_fit") for finding in result.findings)
                hits.append([*(bound <= 1 - below - above for bound in bounds), bent])
    return np.append(100 * np.mean(hits, axis=0), studies - len(hits))


def table(designs: dict, studies: int) -> dict[str, np.ndarray]:
    print("| Design | Readings | Regression | Calibrated | Lowest | Called bent | Refused |")
    rows = {}
    for name, design in designs.items():
        rows[name] = np.array([coverage(design, n, studies) for n in (10, 30)])
        for n, (*shares, refused) in zip((10, 30), rows[name], strict=True):
            print(
                f"| {name} | {n} |",
                " | ".join(f"{x:.1f}" for x in shares),
                f"| {refused:.0f} |",
                flush=True,
            )
    return rows


if __name__ == "__main__":
    study.SAMPLES, targets = 4000, {}
    if "chosen" not in sys.argv:
        worst = min(row[:, 1].min() for row in table(FIXED, 1000).values())
        targets[f"the calibrated bound holds 93 %: {worst:.1f} % at worst"] = worst >= 93
    if "fixed" not in sys.argv:
        rows = table(CHOSEN, 600)
        for word, stated in (
            ("auto", findings.AUTO_COVERAGE),
            ("searched", findings.SEARCH_COVERAGE),
        ):
            worst = min(row[:, 1].min() for name, row in rows.items() if word in name)
            targets[f"reports say {stated} % for {word}: {worst:.1f} %"] = abs(worst - stated) < 4
    finish(targets)
