"""The charts of a reliability plot."""

import numpy as np

from procap_pipeline.charts.model import Axis, Bars, Chart, Layer, Line, Mark, Points
from procap_pipeline.charts.scales import clipped
from procap_pipeline.formatting import as_given
from procap_pipeline.results.study import Result
from procap_pipeline.stats.base import Floats
from procap_pipeline.stats.linearising.transforms import XScale, YScale

_TAILS = (50, 10, 1, 0.1, 0.01, 0.001, 1e-4, 1e-6, 1e-8, 30, 5)
"""Percentages for the axis, the most wanted first."""


def charts(result: Result) -> dict[str, Chart]:
    values, series = result.values, result.plot_data
    x_scale = XScale(values["x_transform"], values["x_constant"], series["typical"])
    y_scale = YScale(values["y_transform"], values["y_constant"])
    readings, heights, used = (
        np.array(series["points"][key]) for key in ("values", "heights", "used")
    )
    # Points outside a chosen tail need not be in the transformation's domain.
    x = np.where(np.isfinite(x_scale(readings)), x_scale(readings), np.nan)
    limits = {row["side"]: row["limit"] for row in values["by_limit"]}
    label = ", ".join(
        filter(None, [result.about.get("unit"), f"on the scale of {values['x_title']}"])
    )

    def axis(shown: Floats) -> Axis:
        return Axis(
            label[0].upper() + label[1:] if "unit" not in result.about else label,
            _x_ticks(x_scale, shown),
        )

    layers = _lines(result, x[used], heights)
    layers += [Points(x[used], heights[used]), Points(x[~used], heights[~used], "suspension")]
    for side, limit in limits.items():
        name = "LSL" if side == "lower" else "USL"
        layers.append(Mark(float(x_scale(np.array(limit))), f"{name} {as_given(limit)}"))
    drawn = np.concatenate(
        [np.array(each.y, float) for each in layers if not isinstance(each, Mark | Bars)]
    )
    percents = Axis(f"Percent below, {values['y_title']}", _y_ticks(y_scale, drawn))
    residuals = heights[used] - np.interp(x[used], series["x"], series["line"])
    return {
        "plot": Chart(
            "Reliability plot",
            layers,
            axis(np.append(readings[np.isfinite(x)], [*limits.values()])),
            percents,
            shape="full",
            tall=True,
        ),
        "residuals": Chart(
            "Distance from the line",
            [Line(x[used][[0, -1]], [0, 0], "center"), Points(x[used], residuals)],
            axis(readings[used]),
            Axis("On the Y scale"),
            shape="full",
        ),
    }


def _lines(result: Result, fitted: Floats, heights: Floats) -> list[Layer]:
    """The line, its extension, and the bounds on the sides that the limits need."""
    series = result.plot_data
    x, line, margin = (np.array(series[key]) for key in ("x", "line", "regression_margin"))
    low, high = min(heights.min(), line[0]), max(heights.max(), line[-1])
    low, high = low - 0.3 * (high - low), high + 0.3 * (high - low)
    layers: list[Layer] = [
        Line(fitted[[0, -1]], np.interp(fitted[[0, -1]], x, line), "model", "Line")
    ]
    for ends in ([x[0], fitted[0]], [fitted[-1], x[-1]]):
        if ends[0] < ends[1]:
            layers.append(Line(ends, np.interp(ends, x, line), "target", "Extension"))
    for side in [row["side"] for row in result.values["by_limit"]] or ["lower", "upper"]:
        calibrated = np.array(series["calibrated"][side == "lower"])
        by_article = line + margin if side == "lower" else line - margin
        layers += [
            Line(*clipped(x, calibrated, low, high), "second_model", "Calibrated bound"),
            Line(*clipped(x, by_article, low, high), legend="Regression bound", series=2),
        ]
    return layers


def _x_ticks(scale: XScale, readings: Floats) -> list[tuple[float, str]] | None:
    """Round readings, at their places on the scale."""
    if scale.name == "none":
        return None
    low, high = float(readings.min()), float(readings.max())
    candidates: list[float] = []
    for power in range(8):
        step = 10.0 ** (np.floor(np.log10(high - low)) - power)
        for multiple in (10, 5, 2):
            unit = step * multiple
            near_ends = [np.ceil(low / unit) + np.arange(10), np.floor(high / unit) - np.arange(10)]
            candidates += (np.concatenate(near_ends) * unit).tolist()
    numbers = np.array([float(f"{x:.12g}") + 0.0 for x in candidates if low <= x <= high])
    return _spaced(numbers, scale(numbers), float(np.ptp(scale(np.array([low, high])))) / 12)


def _y_ticks(scale: YScale, heights: Floats) -> list[tuple[float, str]]:
    percents = np.array([each for tail in _TAILS for each in (tail, 100 - tail)], dtype=float)
    return _spaced(
        percents, scale(percents / 100), float(np.nanmax(heights) - np.nanmin(heights)) / 16
    )


def _spaced(numbers: Floats, places: Floats, gap: float) -> list[tuple[float, str]]:
    """Each tick in turn, unless it would crowd one before it."""
    ticks: list[tuple[float, str]] = []
    for number, place in zip(numbers.tolist(), places.tolist(), strict=True):
        if all(abs(place - taken) > gap for taken, _ in ticks):
            ticks.append((place, as_given(number)))
    return sorted(ticks)
