"""Simulate whole studies: false alarms, detection of real faults, and coverage of intervals."""

from collections.abc import Callable

import numpy as np
import polars as pl
from harness import finish

import procap_pipeline as procap

STUDIES, BATCH = 4000, 250
Draw = Callable[[np.random.Generator, int], np.ndarray]


def normal(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.standard_normal(n)


def simulate(draw: Draw, n: int, keys: dict, step: float = 0, studies: int = STUDIES) -> list[dict]:
    """The values and verdict of each study of a process with sigma 1."""
    rng = np.random.default_rng([n, keys.get("subgroup_size", 1), round(step * 100)])
    spec = {"analysis": "capability", "data": {"by": "study"}, "columns": {"value": "x"}} | keys
    found = []
    for _ in range(studies // BATCH):
        # The gage's steps fall anywhere relative to the process mean.
        readings = np.concatenate([draw(rng, n) + step * rng.random() for _ in range(BATCH)])
        readings = np.round(readings / step) * step if step else readings
        frame = pl.DataFrame({"study": np.arange(BATCH * n) // n, "x": readings})
        found += [r.values | {"verdict": r.verdict} for r in procap.run(spec, frame).results]
    return found


def share(studies: list[dict], test: Callable[[dict], bool]) -> float:
    return 100 * sum(map(bool, map(test, studies))) / len(studies)


def false_alarms() -> float:
    print("A stable normal process with Ppk 3, % of studies")
    print("| Readings | Subgroup size | Rounded to | Unstable | Not normal | Held back |")
    worst = 0.0
    for n, size in [(125, 5), (125, 1), (1000, 5), (1000, 1)]:
        for step, rounding in [(0, "–"), (1 / 3, "σ/3")]:
            studies = simulate(
                normal, n, {"subgroup_size": size, "limits": {"lower": -9, "upper": 9}}, step
            )
            unstable = share(studies, lambda v: not v["stable"])
            rejected = share(studies, lambda v: v["model_rejected"])
            held = share(studies, lambda v: v["verdict"] != "pass")
            print(f"| {n:,} | {size} | {rounding} | {unstable:.1f} | {rejected:.1f} | {held:.1f} |")
            worst = max(worst, held)
    return worst


def detection() -> None:
    faults: dict[str, Draw] = {
        "Drift of 1σ over the study": lambda rng, n: normal(rng, n) + np.linspace(0, 1, n),
        "Drift of 2σ": lambda rng, n: normal(rng, n) + np.linspace(0, 2, n),
        "Shift of 1σ half way": lambda rng, n: normal(rng, n) + (np.arange(n) > n / 2),
        "One reading off by 6σ": lambda rng, n: normal(rng, n) + 6 * (np.arange(n) == 40),
        "Spread doubles half way": lambda rng, n: normal(rng, n) * (1 + (np.arange(n) > n / 2)),
        "Skewness 1 (gamma)": lambda rng, n: rng.gamma(4, 0.5, n),
    }
    print("\nA faulty process, 125 readings rounded to σ/3, % held back")
    print("| Fault | 25 × 5 | Individuals |")
    for name, draw in faults.items():
        rates = [
            share(
                simulate(draw, 125, {"subgroup_size": size, "limits": {"upper": 20}}, 1 / 3, 1000),
                lambda v: v["verdict"] != "pass",
            )
            for size in (5, 1)
        ]
        print(f"| {name} | {rates[0]:.0f} | {rates[1]:.0f} |")


def coverage() -> float:
    limits = {"lower": -4, "upper": 6, "target": 0.5}
    truth = {"cp": 10 / 6, "cpk": 4 / 3, "pp": 10 / 6, "ppk": 4 / 3, "cpm": 10 / 6 / 1.25**0.5}
    print("\nCoverage of the 95 % interval / one-sided bound, %")
    print(f"| Readings | Within sigma | {' | '.join(key.title() for key in truth)} |")
    worst = 100.0
    for n in (30, 125):
        for within in ("rbar", "sbar", "pooled", "moving_range"):
            size = 1 if within == "moving_range" else 5
            studies = simulate(
                normal, n, {"subgroup_size": size, "within": within, "limits": limits}
            )
            cells = []
            for key, true in truth.items():
                figures = [values[key] for values in studies]
                both = 100 * np.mean(
                    [figure["lower"] <= true <= figure["upper"] for figure in figures]
                )
                one = 100 * np.mean([figure["bound"] <= true for figure in figures])
                cells.append(f"{both:.1f} / {one:.1f}")
                worst = min(worst, both, one)
            print(f"| {n} | {within} | {' | '.join(cells)} |")
    return worst


if __name__ == "__main__":
    held_back = false_alarms()
    detection()
    covered = coverage()
    finish(
        {
            f"at most 10 % held back by chance: {held_back:.1f} % at worst": held_back <= 10,
            f"intervals and bounds cover at least 93 %: {covered:.1f} % at worst": covered >= 93,
        }
    )
