"""The series that the charts need, thinned so that a result's size has a limit."""

import numpy as np

from procap_pipeline.analyses.capability.study import Study
from procap_pipeline.stats.control_charts import ControlChart
from procap_pipeline.stats.normality import plotting_positions
from procap_pipeline.stats.thinning import thin_ranks, thin_series


def plot_data(study: Study) -> dict[str, object]:
    control, options = study.control, study.spec.quantile_plot
    ranks = thin_ranks(study.sample.n)
    positions = plotting_positions(study.sample.n, options.rank_adjustment, options.size_adjustment)
    baseline_end = None
    if (baseline := control.standard.baseline) is not None:
        inside = np.flatnonzero(baseline)
        if inside[-1] + 1 == inside.size < baseline.size:
            baseline_end = study.readings.groups.ids[inside[-1]] + 1
    return {
        "location": _series(study, "location", control.location),
        "spread": _series(study, "spread", control.spread),
        "baseline_end": baseline_end,
        "histogram": study.fit.histogram,
        "ordered": study.ordered[ranks],
        "positions": positions[ranks],
    }


def _series(study: Study, name: str, chart: ControlChart) -> dict[str, object]:
    readings = study.readings
    shown = thin_series(chart.points)
    # The lowest rule is written last, and so is the one shown at a point that breaks several.
    rules = np.zeros(chart.points.size, dtype=int)
    for signal in reversed(study.control.signals):
        if signal.chart == name:
            rules[signal.positions] = signal.rule
    return {
        "points": readings.groups.ids[shown] + 1,
        "labels": readings.labels(shown) if readings.names else None,
        "sizes": readings.groups.sizes[shown],
        "values": chart.points[shown],
        "rules": rules[shown],
        "thinned": shown.size < chart.points.size,
    }
