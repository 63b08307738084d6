"""Match column names as people type them."""

import re
import unicodedata
from collections.abc import Iterable

_IGNORED = re.compile(r"[\s_\u200b\ufeff]+")


def fold(name: str) -> str:
    """The name without its case, spacing and Unicode form."""
    return _IGNORED.sub("", unicodedata.normalize("NFKC", name).casefold())


def tidy(text: str) -> str:
    """Text as it is compared and shown: composed, and with single spaces."""
    if text.isascii() and text.isalnum():
        return text
    return " ".join(unicodedata.normalize("NFC", text).replace("\ufeff", "").split())


def count_named(cells: Iterable[str | None], wanted: frozenset[str]) -> int:
    """How many of the folded names in `wanted` are among `cells`."""
    return len(wanted.intersection(fold(cell) for cell in cells if cell))
