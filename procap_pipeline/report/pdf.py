"""Lay out a report as a PDF, with one page for each result wherever it can fit."""

import contextlib
import io
from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from procap_pipeline.errors import InputError
from procap_pipeline.report.pages import Pages
from procap_pipeline.results.study import StudyResult

_MOST_CROWDING = 2
_NO_PANGO = (
    "A PDF needs the Pango library, which did not load. Install it (Debian or Ubuntu: apt install "
    "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0; macOS: brew install pango; Windows: "
    "pacman -S mingw-w64-x86_64-pango in MSYS2), or use --format html,json."
)


def render_pdf(study: StudyResult, templates: Sequence[Path] = ()) -> bytes:
    weasyprint = _weasyprint()
    pages = Pages(study, templates)
    crowding: Counter[int] = Counter()
    try:
        for _ in range(_MOST_CROWDING + 1):
            # With only data: allowed, no template, logo or text can read a file or a URL.
            fetcher = weasyprint.URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
            html = weasyprint.HTML(
                string=pages.html(for_pdf=True, crowding=crowding), url_fetcher=fetcher
            )
            document = html.render(font_config=_fonts())
            if not (spilled := _spilled(document, len(pages.results))):
                break
            crowding.update(spilled)
        return bytes(document.write_pdf())
    except weasyprint.urls.FatalURLFetchingError as error:
        raise InputError(
            f"A report may not load files or URLs, but a template or the logo tried to. {error}. "
            "Embed it as a data: URI."
        ) from None


def _spilled(document: Any, results: int) -> list[int]:
    """The numbers of the results whose summary page ran on to another."""
    page_of: dict[str, int] = {}
    for index, page in enumerate(document.pages):
        for name in page.anchors:
            page_of.setdefault(name, index)
    return [
        number
        for number in range(1, results + 1)
        if page_of.get(f"end-{number}", 0) > page_of.get(f"result-{number}", len(document.pages))
    ]


def _weasyprint() -> ModuleType:
    try:
        # On failure it prints advice of its own, which would end up among the results.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError:
        raise InputError(_NO_PANGO) from None
    module: ModuleType = weasyprint
    return module


@cache
def _fonts() -> object:
    from weasyprint.text.fonts import FontConfiguration

    return FontConfiguration()
