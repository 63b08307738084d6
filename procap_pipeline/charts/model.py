"""What a chart shows. How it looks is the theme's business, so all analyses look alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from procap_pipeline.stats.base import Floats

Numbers: TypeAlias = Sequence[float | None] | Floats
"""None or NaN leaves a gap."""

Style: TypeAlias = Literal[
    "data",
    "signal",
    "suspension",
    "model",
    "second_model",
    "center",
    "control",
    "limit",
    "target",
    "guide",
]


@dataclass(frozen=True)
class Line:
    x: Numbers
    y: Numbers
    style: Style = "data"
    legend: str | None = None
    end_label: str | None = None
    """Written in the right margin, level with the line's end."""


@dataclass(frozen=True)
class Points:
    x: Numbers
    y: Numbers
    style: Style = "data"
    notes: Sequence[str] = ()
    """A few characters beside each point. One that would overlap another is left out."""


@dataclass(frozen=True)
class Bars:
    edges: Numbers
    heights: Numbers


@dataclass(frozen=True)
class Mark:
    """A vertical line, labelled above the plot."""

    x: float
    label: str
    style: Style = "limit"


Layer: TypeAlias = Line | Points | Bars | Mark


@dataclass(frozen=True)
class Axis:
    label: str = ""
    ticks: Sequence[tuple[float, str]] | None = None
    """Positions and their text, where round numbers will not do. Crowded ones are thinned."""
    minimum: float | None = None
    whole_numbers: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    layers: Sequence[Layer]
    x: Axis = Axis()
    y: Axis = Axis()
    shape: Literal["wide", "narrow", "half"] = "half"
    """A wide chart and a narrow one fill a row of the page, as do two halves."""
    tall: bool = False
