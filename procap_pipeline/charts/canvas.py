"""Paths and text, in points from the lower left, on matplotlib's SVG renderer.

A `Figure` and its `Axes` would take several times as long to import and to build, and would still
leave the labels to be placed by hand.
"""

import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from procap_pipeline.charts.theme import FONT_SIZE, MUTED, Pen

_SETTINGS_LOCK = threading.Lock()
# The drawing's own font family is inherited, and WeasyPrint would apply even a turn of 0.
_NEEDLESS = re.compile(
    r'(<text style="[^"]*?)font-family: [^;"]*;? ?| transform="rotate\(-?0 [^"]*"'
)


class Canvas:
    def __init__(self, width: float, height: float) -> None:
        self._output, self._height = io.StringIO(), height
        self._renderer: Any = RendererSVG(width, height, self._output)  # type: ignore[no-untyped-call]
        # The renderer takes a text's anchor from an artist, and one serves for them all.
        self._anchor = Text(rotation_mode="anchor", transform=IdentityTransform())

    def path(self, path: Path, pen: Pen | None, fill: str | None = None) -> None:
        context = self._renderer.new_gc()
        context.set_linewidth(pen.width if pen else 0)
        if pen:
            context.set_foreground(pen.colour)
            context.set_dashes(0, [pen.width * dash for dash in pen.dashes] or None)
        colour = to_rgba(fill) if fill else None
        self._renderer.draw_path(context, path, IdentityTransform(), colour)

    def text(
        self,
        x: float,
        baseline: float,
        text: str,
        align: str,
        *,
        colour: str = MUTED,
        size: float = FONT_SIZE,
        bold: bool = False,
        rotation: float = 0,
    ) -> None:
        if not text:
            return
        context = self._renderer.new_gc()
        context.set_foreground(colour)
        self._anchor.set_position((x, baseline))
        self._anchor.set_horizontalalignment(align)  # type: ignore[arg-type]
        font, down = _font(size, bold), self._height - baseline
        self._renderer.draw_text(context, x, down, text, font, rotation, mtext=self._anchor)

    def body(self) -> str:
        """All that follows the opening tag."""
        self._renderer.finalize()
        return _NEEDLESS.sub(r"\1", self._output.getvalue().partition("</defs>")[2])


@contextmanager
def canvas(width: float, height: float) -> Iterator[Canvas]:
    """Its text stays text, for the viewer's fonts to draw."""
    with _SETTINGS_LOCK, mpl.rc_context({"svg.fonttype": "none"}):
        yield Canvas(width, height)


@cache
def _font(size: float, bold: bool) -> FontProperties:
    weight = 700 if bold else 400
    return FontProperties(
        family=["DejaVu Sans"], style="normal", variant="normal", weight=weight, size=size
    )
