"""Axis labels, with the unit that the spec gives."""

from procap_pipeline.results.study import Result


def with_unit(label: str, result: Result) -> str:
    return f"{label} ({unit})" if (unit := result.about.get("unit")) else label


def reading_label(result: Result) -> str:
    return with_unit(result.about.get("characteristic", result.name), result)
