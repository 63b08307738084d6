"""Simulate processes that wander, wear and come in lots: verdicts, coverage and classification.

Name sections as arguments to run only those. All of them take about 15 CPU minutes.
"""

import sys
import zlib
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl
from harness import finish
from scipy import signal, stats

import procap_pipeline as procap

STUDIES = 1000
Draw = Callable[[np.random.Generator, int], np.ndarray]
"""Gives readings with a long-run mean of 0 and a long-run sigma of 1."""


def normal(rng, n):
    return rng.standard_normal(n)


def correlated(rng, n, correlation):
    shocks = rng.standard_normal(n)
    shocks[1:] *= np.sqrt(1 - correlation**2)
    return signal.lfilter([1], [1, -correlation], shocks)


def lots(rng, n, between=1.0, correlation=0.0):
    """Each lot has five readings. `between` is in within sigmas."""
    levels = correlated(rng, n // 5, correlation).repeat(5)
    return (normal(rng, n) + between * levels) / np.hypot(1, between)


def wear(rng, n, travel=4.0, life=50):
    """The study begins at any point in a tool's life."""
    worn = ((np.arange(n) + rng.integers(life)) % life + 0.5) / life - 0.5
    return (normal(rng, n) + travel * worn) / np.sqrt(1 + travel**2 / 12)


def drift(rng, n, travel=4.0):
    return (normal(rng, n) + travel * np.linspace(-0.5, 0.5, n)) / np.sqrt(1 + travel**2 / 12)


def step(rng, n, size=4.0, late=0.5):
    moved = np.arange(n) >= 5 * round(n * late / 5)
    return (normal(rng, n) + size * (moved - moved.mean())) / np.sqrt(1 + size**2 * moved.var())


def changing_spread(rng, n):
    return normal(rng, n) * np.where(np.arange(n) < n / 2, 1, 2.5) / np.sqrt(3.625)


MOVING: dict[str, Draw] = {
    "Stable": normal,
    "Lots, between = within": lots,
    "Lots, between = 3 × within": partial(lots, between=3),
    "Lots, correlated by 0.5": partial(lots, correlation=0.5),
    "Tool wear of 4σ, reset every 50": wear,
    "Tool wear of 10σ, reset every 50": partial(wear, travel=10),
    "Correlated by 0.5": partial(correlated, correlation=0.5),
    "Correlated by 0.8": partial(correlated, correlation=0.8),
    "Lots, correlated by 0.8": partial(lots, correlation=0.8),
}
SKEWED = {
    "Lognormal, skewness 0.78": stats.lognorm(0.25),
    "Lognormal, skewness 1.75": stats.lognorm(0.5),
    "Gamma, skewness 1": stats.gamma(4),
    "Exponential": stats.expon(),
}
HEAVY = {
    "Lognormal, skewness 3.3": stats.lognorm(0.75),
    "Student's t, 5 df": stats.t(5),
    "Student's t, 3 df": stats.t(3),
    "Logistic": stats.logistic(),
}


def simulate(name: str, draw: Draw, n: int, size: int, studies: int = STUDIES, blank=0.0, **keys):
    rng = np.random.default_rng([zlib.crc32(name.encode()), n, size])
    readings = np.concatenate([draw(rng, n) for _ in range(studies)])
    readings[rng.random(readings.size) < blank] = np.nan
    frame = pl.DataFrame({"study": np.arange(studies * n) // n, "x": readings}, nan_to_null=True)
    spec = {"analysis": "capability", "data": {"by": "study"}, "columns": {"value": "x"}}
    spec |= {"subgroup_size": size, "acceptance": {"rule": "performance"}} | keys
    return procap.run(spec, frame).results


def percent(outcomes) -> float:
    return 100 * float(np.mean(list(outcomes)))


def passed(results) -> float:
    return percent(result.verdict == "pass" for result in results)


def held(results, truth: float, key: str = "ppk") -> tuple[float, float]:
    figures = [result.figure(key) for result in results]
    interval = percent(figure.lower <= truth <= figure.upper for figure in figures)
    return interval, percent(figure.bound <= truth for figure in figures)


def row(*cells) -> None:
    def shown(cell) -> str:
        if isinstance(cell, tuple):
            return " / ".join(map(shown, cell))
        return f"{cell:.1f}" if isinstance(cell, float) else str(cell)

    print("|", " | ".join(map(shown, cells)), "|", flush=True)


def verdicts() -> dict[str, bool]:
    """Both limits make a pass hardest, and one limit easiest."""
    row("Process", "Subgroups of", "Pass at 2.75", "At 1.33", "Ppk holds", "Pp holds", "Not normal")
    good, poor, covered = {}, [], []
    for name, draw in MOVING.items():
        for size in (5, 1):
            capable = simulate(name, draw, 125, size, limits={"lower": -8.25, "upper": 8.25})
            weak = simulate(name, draw, 125, size, limits={"upper": 3.99})
            coverage = held(weak, 1.33)
            rejected = percent(result.values["model_rejected"] for result in weak)
            row(
                name,
                size,
                passed(capable),
                passed(weak),
                coverage,
                held(capable, 2.75, "pp"),
                rejected,
            )
            if "0.8" not in name:
                good[name, size] = passed(capable)
                poor.append(passed(weak))
            # As individuals, these lots are readings whose level is correlated by 0.96.
            if (name, size) == ("Lots, correlated by 0.8", 1):
                slowest = min(coverage)
            else:
                covered += coverage
    stable = min(good.pop(("Stable", size)) for size in (5, 1))
    return {
        f"stable processes at 2.75 pass 99 % or more: {stable:.1f}": stable >= 99,
        f"moving ones pass 85 % or more: {min(good.values()):.1f}": min(good.values()) >= 85,
        f"at 1.33 they pass 5 % or less: {max(poor):.1f}": max(poor) <= 5,
        f"intervals and bounds hold 93 % or more: {min(covered):.1f}": min(covered) >= 93,
        f"so they do for lots correlated by 0.8 that are not named: {slowest:.1f}": slowest >= 93,
    }


def shapes() -> dict[str, bool]:
    """The true index is by percentiles, and the study takes the readings as normal."""
    row("Shape", "Correlation", "Pass at 1.1", "At 1.33", "At 2.75", "Under ppap at 1.1")
    worst, lognormal = 0.0, next(iter(SKEWED))
    cases = [(name, 0.0) for name in SKEWED | HEAVY] + [(lognormal, 0.5), (lognormal, 0.8)]
    for name, correlation in cases:
        rate = partial(_pass_rate, name, correlation)
        low = rate(1.1)
        row(name, correlation, low, rate(1.33), rate(2.75), rate(1.1, "ppap"))
        worst = max(worst, low * (name in SKEWED and correlation <= 0.5))
    return {f"skewed processes at 1.1 pass 10 % or less: {worst:.1f}": worst <= 10}


def _pass_rate(name: str, correlation: float, index: float, rule: str = "performance") -> float:
    truth = (SKEWED | HEAVY)[name]

    def draw(rng, n):
        return truth.ppf(stats.norm.cdf(correlated(rng, n, correlation)))

    upper = truth.median() + index * (truth.ppf(0.99865) - truth.median())
    return passed(simulate(name, draw, 125, 5, limits={"upper": upper}, acceptance={"rule": rule}))


def lengths() -> dict[str, bool]:
    """With blanks a tenth of the readings are missing, which also makes subgroups unequal."""
    designs = [(30, 1, 0), (50, 5, 0), (125, 5, 0.1), (125, 1, 0.1), (500, 1, 0), (5000, 5, 0)]
    row("Process", *(f"{n:,} in {size}s{', blanks' * bool(blank)}" for n, size, blank in designs))
    worst = {}
    for name in (
        "Lots, between = within",
        "Tool wear of 4σ, reset every 50",
        "Correlated by 0.5",
        "Correlated by 0.8",
    ):
        cells = [
            held(
                simulate(name, MOVING[name], n, size, STUDIES, blank, limits={"upper": 3.99}), 1.33
            )
            for n, size, blank in designs
        ]
        row(name, *cells)
        for (n, _, _), cell in zip(designs, cells, strict=True):
            worst[n] = min(worst.get(n, 100), *cell)
    return {f"at {n:,} readings they hold 93 % or more: {x:.1f}": x >= 93 for n, x in worst.items()}


def models() -> dict[str, bool]:
    """A lognormal process whose logarithms move, under its own model."""
    row("Logarithms", "Ppk holds", "With the textbook interval", "Model rejected")
    truth = stats.lognorm(0.25)
    upper = truth.median() + 1.33 * (truth.ppf(0.99865) - truth.median())
    worst = 100.0
    for name in ("Lots, between = within", "Correlated by 0.8"):

        def draw(rng, n, name=name):
            return np.exp(0.25 * MOVING[name](rng, n))

        results = simulate(
            name, draw, 125, 5, 300, limits={"upper": upper}, distribution="lognormal"
        )
        usual = [result.values["textbook"].get("ppk", result.values["ppk"]) for result in results]
        textbook = percent(each["lower"] <= 1.33 <= each["upper"] for each in usual)
        rejected = percent(result.values["model_rejected"] for result in results)
        row(name, held(results, 1.33), textbook, rejected)
        worst = min(worst, *held(results, 1.33))
    return {f"under a lognormal model they hold 93 % or more: {worst:.1f}": worst >= 93}


def trends() -> dict[str, bool]:
    """The limit is placed by the index of the period, since these have no long-run index."""
    row("Process", "Pass at 1.8", "At 2.2", "At 2.75", "At 4")
    unsettled = {
        "Drift of 2σ": partial(drift, travel=2),
        "Drift of 4σ": drift,
        "Drift of 10σ": partial(drift, travel=10),
        "Step of 4σ half way": step,
        "Step of 6σ in the last two subgroups": partial(step, size=6, late=0.92),
    }
    for name, draw in unsettled.items():
        limits = ({"upper": 3 * index} for index in (1.8, 2.2, 2.75, 4))
        row(name, *(passed(simulate(name, draw, 125, 5, 300, limits=each)) for each in limits))
    return {}


def kinds() -> dict[str, bool]:
    row("Process", "Model", "Subgroups of 5", "Individuals")
    truths: dict[str, tuple[str, Draw]] = {
        "Stable": ("A1", normal),
        "Stable, lognormal with skewness 1.75": ("A2", lambda rng, n: rng.lognormal(0, 0.5, n)),
        "Spread 2.5 times as wide from half way": ("B", changing_spread),
        "Lots, between = within": ("C1", lots),
        "Correlated by 0.8": ("C1", MOVING["Correlated by 0.8"]),
        "Lots with exponential means": (
            "C2",
            lambda rng, n: normal(rng, n) + 4 * rng.exponential(size=n // 5).repeat(5),
        ),
        "Drift of 4σ": ("C3", drift),
        "Tool wear of 4σ, reset every 50": ("C3", wear),
        "Drift of 6σ, with lots": (
            "C4",
            lambda rng, n: lots(rng, n) * 2**0.5 + np.linspace(0, 6, n),
        ),
        "Lots, and the spread changes": (
            "D",
            lambda rng, n: changing_spread(rng, n) + lots(rng, n, 1e6),
        ),
    }
    for name, (model, draw) in truths.items():
        cells = []
        for size in (5, 1):
            results = simulate(name, draw, 125, size, 400)
            counts = Counter(result.values["process_model"] for result in results).most_common(2)
            cells.append(", ".join(f"{code} {count / 4:.0f}" for code, count in counts))
        row(name, model, *cells)
    return {}


def parts() -> dict[str, bool]:
    """Perfect parts with a Ppk of 3: whole covers of 40 characteristics, and 8-cavity moulds."""
    row("Rule", "Covers that pass", "Moulds that pass")
    for rule in ("ppap", "performance"):
        keys = {"limits": {"lower": -9, "upper": 9}, "acceptance": {"rule": rule}}
        passes = [
            each.verdict == "pass" for each in simulate("cover", normal, 125, 5, 2000, **keys)
        ]
        rng, places = np.random.default_rng(8), np.arange(300 * 240)
        frame = pl.DataFrame(
            {"study": places // 240, "cavity": places % 8, "x": normal(rng, places.size)}
        )
        spec = {"analysis": "capability", "data": {"by": "study"}} | keys
        moulds = procap.run(spec | {"columns": {"value": "x", "stream": "cavity"}}, frame).results
        row(rule, percent(np.reshape(passes, (50, 40)).all(axis=1)), passed(moulds))
    return {}


if __name__ == "__main__":
    sections = {
        each.__name__: each for each in (verdicts, shapes, lengths, models, trends, kinds, parts)
    }
    targets = {}
    for section in sys.argv[1:] or sections:
        print(f"\n{section}")
        targets |= sections[section]()
    finish(targets)
