"""The share of readings within the limits, with the exact interval of Clopper and Pearson."""

from pathlib import Path

import numpy as np
from pydantic import Field
from scipy import special

from procap_pipeline import plugin


class YieldColumns(plugin.Columns):
    value: str


class YieldSpec(plugin.Spec):
    columns: YieldColumns
    limits: plugin.Limits
    required: float = Field(0.9, gt=0, lt=1)
    """The yield that the lower confidence bound must reach."""


def run(spec: YieldSpec, table: plugin.Table) -> plugin.Outcome:
    readings = table.numbers(spec.columns.value)
    readings = readings[~np.isnan(readings)]
    if not readings.size:
        raise plugin.InputError("The column has no readings.", key=("columns", "value"))
    lower = -np.inf if spec.limits.lower is None else spec.limits.lower
    upper = np.inf if spec.limits.upper is None else spec.limits.upper
    n, good = readings.size, int(((readings >= lower) & (readings <= upper)).sum())

    def at_least(count: int, risk: float) -> float:
        return float(special.betaincinv(count, n - count + 1, risk)) if count else 0.0

    risk = 1 - spec.confidence
    bound = at_least(good, risk)
    share = plugin.Estimate(
        good / n, at_least(good, risk / 2), 1 - at_least(n - good, risk / 2), bound
    )
    return plugin.Outcome(
        values={"n": n, "conforming": good, "yield": share},
        verdict="pass" if bound >= spec.required else "fail",
        summary=f"{good} of {n} conform, which shows a yield of at least {bound:.1%}.",
        headline=plugin.Headline("Yield", f"{good / n:.1%}", margin=bound - spec.required),
        methods="Exact binomial interval (Clopper-Pearson).",
        plot_data={"readings": readings},
    )


def charts(result: plugin.Result) -> dict[str, plugin.Chart]:
    readings = result.plot_data["readings"]
    points = plugin.Points(range(1, len(readings) + 1), readings)
    return {"run": plugin.Chart("Readings in order", [points], plugin.Axis("Reading"))}


ANALYSIS = plugin.Analysis(
    title="First-pass yield",
    description="The share of readings within the limits",
    spec=YieldSpec,
    run=run,
    charts=charts,
    templates=Path(__file__).parent / "templates",
)
