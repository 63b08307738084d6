"""Lay out a report as a PDF/A-3, with one page for each result wherever it can fit."""

import contextlib
import io
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from types import ModuleType
from typing import Any

from procap_pipeline.errors import InputError
from procap_pipeline.report.attachments import Attachment, attach

_MOST_CROWDING = 2
_VARIANT = "pdf/a-3b"
_NO_PANGO = (
    "A PDF needs the Pango library, which did not load. Install it (Debian or Ubuntu: apt install "
    "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0; macOS: brew install pango; Windows: "
    "pacman -S mingw-w64-x86_64-pango in MSYS2), or use --format html,json."
)


def render_pdf(
    html: Callable[[Mapping[int, int]], str], attachments: Sequence[Attachment], created: str
) -> bytes:
    """`html` is told, by a result's number, how many steps tighter to set its page."""
    weasyprint = _weasyprint()
    crowding: Counter[int] = Counter()
    try:
        for _ in range(_MOST_CROWDING + 1):
            # With only data: allowed, no template, logo or text can read a file or a URL.
            fetcher = weasyprint.URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
            source = weasyprint.HTML(string=html(crowding), url_fetcher=fetcher)
            document = source.render(font_config=_fonts(), pdf_variant=_VARIANT)
            if not (spilled := _spilled(document)):
                break
            crowding.update(spilled)

        def finish(_: object, pdf: Any) -> None:
            _as_pdfa_requires(pdf)
            attach(pdf, attachments, created)

        return bytes(document.write_pdf(pdf_variant=_VARIANT, finisher=finish))
    except weasyprint.urls.FatalURLFetchingError as error:
        raise InputError(
            f"A report may not load files or URLs, but a template or the logo tried to. {error}. "
            "Embed it as a data: URI."
        ) from None


def _as_pdfa_requires(pdf: Any) -> None:
    """WeasyPrint asks for pictures to be smoothed, which PDF/A forbids."""
    for item in pdf.objects:
        getattr(item, "extra", {}).pop("Interpolate", None)


def _spilled(document: Any) -> list[int]:
    """The numbers of the results whose summary page ran on to another."""
    page_of: dict[str, int] = {}
    for index, page in enumerate(document.pages):
        for name in page.anchors:
            page_of.setdefault(name, index)
    numbers = (name.removeprefix("result-") for name in page_of if name.startswith("result-"))
    return [
        int(number)
        for number in numbers
        if number.isdecimal() and page_of.get(f"end-{number}", 0) > page_of[f"result-{number}"]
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
