"""Where each supplier sends a file of its own, one that is refused need not stop the others."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from procap_pipeline.errors import InputError
from procap_pipeline.sources.readers.files import _matches, read_files
from procap_pipeline.sources.selection import Selection
from procap_pipeline.sources.sheet import Sheet
from procap_pipeline.spec.data import Reading


def readable_sheets(folder: Path, options: Reading, expected: Collection[str]) -> list[Sheet]:
    """Those of a pattern's files that can be read."""
    sheets: list[Sheet] = []
    with suppress(InputError):
        for name in _matches(folder, options.path or ""):
            with suppress(InputError):
                sheets += read_files(folder, name, options, expected)
    return sheets


def has_columns(sheet: Sheet, columns: Collection[str]) -> bool:
    try:
        return all(map(sheet.header_of, columns))
    except InputError:
        return False


def one_file_each(selections: Sequence[Selection], supplier_column: str) -> bool:
    """If not, a refused file may hold some of anyone's rows, and no result can be trusted."""
    pairs = {
        (each.group[supplier_column], source)
        for each in selections
        for source in (each.rows.sources if each.rows else [])
    }
    return len(pairs) == len(dict(pairs)) == len({source for _, source in pairs})


def unread_files(folder: Path, options: Reading, read: Sequence[Sheet]) -> set[str]:
    return set(_matches(folder, options.path or "")) - {sheet.name for sheet in read}


def is_named_after(file: str, supplier: str) -> bool:
    """Then it may hold the rest of that supplier's rows, as acme_week_2.csv does."""

    def words(text: str) -> str:
        return " ".join(["", *re.findall(r"[^\W\d_]+|\d+", text.casefold()), ""])

    return words(supplier) in words(str(Path(file).with_suffix("")))
