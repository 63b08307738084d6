"""Comma-, semicolon- and tab-separated text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice

import numpy as np
import polars as pl

from procap_pipeline.errors import InputError, Problem, quote
from procap_pipeline.formatting import count_of
from procap_pipeline.sources.names import count_named, fold
from procap_pipeline.sources.numbers import NumberStyle, looks_numeric, seems_cut_off, why_cut_off
from procap_pipeline.sources.readers.encoding import decode, guess_findings
from procap_pipeline.sources.readers.grid import (
    HEADER_SEARCH_ROWS,
    Body,
    crop,
    find_body,
    find_header,
)
from procap_pipeline.sources.sheet import Sheet
from procap_pipeline.sources.size_limits import check_shape
from procap_pipeline.sources.summaries import is_summary_label
from procap_pipeline.spec.data import SEPARATOR_NAMES, Reading
from procap_pipeline.stats.base import Ints

_BLOCK = 2_000_000
_SEPARATORS = "\t;|,"
_NO_SEPARATOR = "\x1f"
_SEP_LINE = re.compile(r'"?sep=(.)"?[ \t,;]*(?=\n)', re.IGNORECASE)
_ONLY_DECIMAL_COMMA = r"^[-+−]?([0-9]+,([0-9]{1,2}|[0-9]{4,})|0,[0-9]+)$"


def read_delimited(
    raw: bytes, name: str, sha256: str, options: Reading, expected: Collection[str]
) -> Sheet:
    """`expected` holds the column names in the spec, which help to find the header."""
    decoded = decode(raw, name, options.encoding, expected)
    text = decoded.text.rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    separator = options.separator
    if declared := _SEP_LINE.match(text):
        separator, text = separator or declared[1], text[declared.end() :]
    wanted = frozenset(map(fold, expected))
    separator = separator or _detect_separator(text, options.header_row, wanted)

    grid, widths = _split(text, separator, name)
    last_row, grid = grid.height - 1, crop(grid, options)
    widths = widths[: grid.height]
    body = find_body(grid, name, options, wanted)
    _check_widths(grid, widths, body, name, separator, ends_whole=text.endswith("\n"))

    if not text.endswith("\n") and body.positions[-1] == last_row:
        _check_last_cell(body, name)
    if separator == ",":
        _check_spilt_decimals(grid, body, name)

    spelt = {mark: word for word, mark in SEPARATOR_NAMES.items()} | {_NO_SEPARATOR: "none"}
    read_as = {"encoding": decoded.encoding, "separator": spelt.get(separator, separator)}
    sample = grid[body.positions[:HEADER_SEARCH_ROWS]]
    comma_seen = separator != "," and any(
        sample.select(pl.all().str.contains(_ONLY_DECIMAL_COMMA).any()).row(0)
    )
    return Sheet(
        name=name,
        sha256=sha256,
        columns=body.columns,
        rows=body.positions + 1,
        style=NumberStyle(options.decimal, separator == ";", comma_seen, tuple(options.missing)),
        read_as=read_as | body.read_as,
        units=body.units,
        findings=guess_findings(decoded, name),
    )


def _detect_separator(text: str, header_row: int | None, wanted: frozenset[str]) -> str:
    """The mark that yields the wanted names, in a header as wide as the rows under it."""
    head = list(islice(io.StringIO(text[:_BLOCK]), HEADER_SEARCH_ROWS + (header_row or 0)))

    def merit(separator: str) -> tuple[int, float]:
        try:
            rows = list(_reader(head, separator, strict=False))
        except csv.Error:
            return -1, 0
        cells = [tuple(cell.strip() or None for cell in row) for row in rows]
        if not any(map(any, cells)):
            return 0, 0
        header = min(header_row, len(rows)) - 1 if header_row else find_header(cells, wanted)
        width = len(rows[header])
        named = count_named(rows[header], wanted)
        # In one column of decimal commas, a comma splits the readings but no header.
        numbers_only = not named and all(map(looks_numeric, rows[header]))
        if separator != _NO_SEPARATOR and (width < 2 or numbers_only):
            return -1, 0
        below = Counter(len(row) for row in rows[header:] if any(row))
        agreement = below[width] / max(below.total(), 1) if width > 1 else 0
        return named, agreement

    merits = {separator: merit(separator) for separator in _NO_SEPARATOR + _SEPARATORS}
    # Commas may be decimal marks, or part of "Diameter, mm". Semicolons on every row are neither.
    if (
        1 in (merits[";"][1], merits["\t"][1])
        and merits[","][0] <= max(merits[";"][0], merits["\t"][0]) + 1
    ):
        del merits[","]
    return max(merits, key=merits.__getitem__)


def _reader(lines: Iterable[str], separator: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _split(text: str, separator: str, name: str) -> tuple[pl.DataFrame, Ints]:
    """A grid with a row for every record, empty ones too, and each record's number of cells."""
    pieces, widths = [], np.empty(0, np.intp)
    for records in (_quoted_records if '"' in text else _plain_records)(text, separator, name):
        widths = np.concatenate([widths, records.list.len().to_numpy()])
        check_shape(widths.size, widths.max(), f"{name}, row {widths.argmax() + 1}")
        fields = [str(index) for index in range(max(widths.max(), 1))]
        cells = records.list.to_struct(fields=fields).struct.unnest()
        pieces.append(cells.select(pl.all().str.strip_chars().replace("", None)))
    return pl.concat(pieces, how="diagonal"), widths


def _plain_records(text: str, separator: str, name: str) -> Iterator[pl.Series]:
    for block in _blocks(text):
        yield pl.Series([block.removesuffix("\n")]).str.split("\n")[0].str.split(separator)


def _quoted_records(text: str, separator: str, name: str) -> Iterator[pl.Series]:
    """Joins each record's cells with NUL, which the text cannot hold, for polars to split."""
    # Strict reading refuses "74.0"12, and would also refuse a harmless space after a quote.
    padding = re.compile(rf'" +(?={re.escape(separator)}|$)', re.MULTILINE)
    lines = chain.from_iterable(io.StringIO(padding.sub('"', block)) for block in _blocks(text))
    edge = f"[{re.escape(separator)}\n]"
    swallowed = re.compile(f"(^|\0){edge}[^\0]*{edge}(\0|$)")
    reader, done = _reader(lines, separator, strict=True), 0
    while True:
        records: list[str] = []
        try:
            records.extend(map("\0".join, islice(reader, _BLOCK // 40)))
        except csv.Error as error:
            message = (
                "Text follows the closing quote of a cell. Correct it, or check data.separator."
                if "expected after" in str(error)
                else "A quote opens here and never closes. Close it, or see if the file is cut off."
            )
            raise InputError(Problem(message, f"{name}, row {done + len(records) + 1}")) from None
        if not records:
            return
        for number, record in enumerate(records, start=done + 1):
            if "\n" in record and swallowed.search(record):
                message = (
                    'A lone ", perhaps a ditto mark, joins this row to the next. Write it out.'
                )
                raise InputError(Problem(message, f"{name}, row {number}"))
        done += len(records)
        yield pl.Series(records).str.split("\0")


def _blocks(text: str) -> Iterator[str]:
    """Whole lines, a few megabytes at a time, so that a large file is never copied at once."""
    start = 0
    while start < len(text) or not start:
        end = text.find("\n", start + _BLOCK) + 1 or len(text) + 1
        yield text[start:end]
        start = end


def _check_widths(
    grid: pl.DataFrame, widths: Ints, body: Body, name: str, separator: str, *, ends_whole: bool
) -> None:
    """A row with too few or too many cells has its readings under the wrong headers."""
    full = int(widths[body.header_position])
    needed = max(index for index, header in enumerate(body.headers) if header) + 1
    ragged = body.filled & (widths < needed)
    for surplus in grid.get_columns()[full:]:
        ragged |= surplus.is_not_null().to_numpy()
    positions = body.positions[ragged[body.positions]]
    # A short summary row is left to be named for what it is.
    short = [
        at for at in positions[-50:] if is_summary_label(next(filter(None, grid.row(int(at)))))
    ]
    positions = np.setdiff1d(positions, short)

    problems = []
    for position in positions[:5]:
        if widths[position] > full:
            cause = (
                "A decimal comma or a comma in text needs" if separator == "," else "Text may need"
            )
            remedy = f"{cause} quotes round its cell."
        elif position == body.positions[-1] and not ends_whole:
            remedy = "The file seems to be cut off."
        else:
            remedy = "Fill in its separators, or if it is a note, end data.range above it."
        cells = count_of(int(widths[position]), "cell")
        message = f"This row has {cells} and the header has {full}. {remedy}"
        problems.append(Problem(message, f"{name}, row {position + 1}"))
    if positions.size > 5:
        problems.append(Problem(f"{positions.size - 5:,} more rows are ragged too.", name))
    if problems:
        raise InputError(*problems)


def _check_last_cell(body: Body, name: str) -> None:
    """A file that stops in the middle of a number still parses."""
    cells = next(reversed(body.columns.values())).tail(30).to_list()
    if seems_cut_off(cells):
        raise InputError(Problem(why_cut_off(cells[-1]), f"{name}, row {body.positions[-1] + 1}"))


def _check_spilt_decimals(grid: pl.DataFrame, body: Body, name: str) -> None:
    """A header padded with commas leaves room for 73,989 to be read as 73 and a stray 989."""
    rows = grid[body.positions] if "" in body.headers[1:] else grid.clear()
    for index in range(1, len(body.headers)):
        if body.headers[index - 1] and not body.headers[index]:
            whole, rest = (rows[:, at].str.contains("^-?[0-9]+$") for at in (index - 1, index))
            if (spilt := whole & rest).any():
                row = body.positions[spilt.fill_null(False).to_numpy().argmax()] + 1
                message = (
                    f"Digits with no header follow column {quote(body.headers[index - 1])}. If "
                    "that is a decimal comma, it needs quotes. If not, give the column a header."
                )
                raise InputError(Problem(message, f"{name}, row {row}"))
