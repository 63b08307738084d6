"""Fill the templates with a study's result."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from markupsafe import Markup

from procap_pipeline.analyses.registry import load_analysis
from procap_pipeline.charts.draw import to_svg
from procap_pipeline.charts.model import Chart
from procap_pipeline.charts.theme import HEIGHT
from procap_pipeline.report.environment import environment, template_errors
from procap_pipeline.results.study import Result, StudyResult

# Each step of crowding gives this share of the charts' height to the text.
_CHART_SHRINKAGE = 0.16


class Pages:
    """In a pack, `after` counts the results of the studies before this one."""

    def __init__(
        self, study: StudyResult, templates: Sequence[Path] = (), after: int | None = None
    ) -> None:
        self._study, self._after = study, after
        self._analysis = load_analysis(study.analysis)
        self._overrides = [folder.absolute() for folder in templates]
        plugin = [self._analysis.templates] if self._analysis.templates else []
        self._environment = environment((*self._overrides, *plugin))
        self.results = study.worst_first()

    def html(self, *, for_pdf: bool = False, crowding: Mapping[int, int] | None = None) -> str:
        """`crowding` says, by a result's number, how many steps tighter to set its page."""
        study = self._study
        overview = {"kind": self._analysis.title, "about": _shared_fields(study.results)}
        with template_errors(self._overrides):
            body = self._environment.select_template(
                [f"{study.analysis}.html.j2", "generic.html.j2"]
            )
            return self._environment.get_template("report.html.j2").render(
                study=study.model_dump(exclude={"results"}) | overview,
                pages=[
                    self._page(result, number, for_pdf, (crowding or {}).get(number, 0))
                    for number, result in enumerate(self.results, start=(self._after or 0) + 1)
                ],
                body=body.name,
                for_pdf=for_pdf,
                in_pack=self._after is not None,
                full=not for_pdf or study.report.detail == "full",
            )

    def _page(self, result: Result, number: int, for_pdf: bool, crowding: int) -> dict[str, Any]:
        draw = None if result.error else self._analysis.charts
        charts = draw(result) if draw else {}
        height = round(HEIGHT * (1 - _CHART_SHRINKAGE * crowding))
        return {
            "number": number,
            "crowding": crowding,
            "result": result.model_dump(exclude={"plot_data"}) | {"label": result.label},
            "charts": {name: _Figure(chart, height, for_pdf) for name, chart in charts.items()},
        }


def _shared_fields(results: Sequence[Result]) -> dict[str, str]:
    headers = [result.about for result in results if result.about] or [{}]
    return {
        key: value
        for key, value in headers[0].items()
        if all(header.get(key) == value for header in headers)
    }


@dataclass(frozen=True)
class _Figure:
    """A chart that is drawn when, and only if, a template prints it."""

    _chart: Chart
    _height: float
    _as_image: bool

    def __html__(self) -> str:
        drawing = Markup(to_svg(self._chart, self._height))
        if self._as_image:
            # WeasyPrint would run the page's stylesheet over every element of an inline drawing.
            source = base64.b64encode(drawing.encode()).decode()
            drawing = Markup('<img alt="{}" src="data:image/svg+xml;base64,{}">').format(
                self._chart.title, source
            )
        return Markup('<div class="chart {}">{}</div>').format(self._chart.shape, drawing)
