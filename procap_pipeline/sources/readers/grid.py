"""Find the table in a grid of cells: below any titles, and without empty rows and columns."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import polars as pl

from procap_pipeline.errors import InputError, Problem, quote
from procap_pipeline.sources.names import count_named, fold, join_header_rows, tidy
from procap_pipeline.sources.numbers import MISSING_MARKS, looks_numeric
from procap_pipeline.sources.sheet import UNHEADED
from procap_pipeline.spec.data import Reading, parse_range
from procap_pipeline.stats.base import Ints, Mask

HEADER_SEARCH_ROWS = 200

_UNITS = """mm cm m km um µm μm nm in inch inches mil thou ft " g kg mg µg lb lbs oz t n kn
    lbf pa kpa mpa gpa bar mbar psi ksi s sec ms min h hr hrs hours days cycles % ppm ° deg rad °c
    °f k v mv a ma ohm ω w kw hz khz rpm l ml db hrc hrb hv hb pcs cp cst micron microns"""
_Row = tuple[str | None, ...]
_KNOWN_UNITS = frozenset(_UNITS.split())
_TWO_ROWS = 'Under a header of two rows, the spec can name a column by both, as "Ann Trial 1".'


@dataclass(frozen=True)
class Body:
    """The table of a grid. `positions` index the grid's rows, so row numbers are one more."""

    filled: Mask
    """Which of the grid's rows have any cell."""
    header_position: int
    headers: list[str]
    """One for each of the grid's columns, blank where it has none."""
    columns: dict[str, pl.Series]
    positions: Ints
    units: dict[str, str]
    read_as: dict[str, str]


def crop(grid: pl.DataFrame, options: Reading) -> pl.DataFrame:
    """Empties the cells outside `data.range`. The rest stay put, and keep their row numbers."""
    if options.range is None:
        return grid
    rows, columns = parse_range(options.range)
    inside = set(grid.columns[columns])
    below_top = pl.int_range(pl.len()) >= rows.start
    return grid[: rows.stop].select(
        pl.when(below_top & (name in inside)).then(pl.col(name)).alias(name)
        for name in grid.columns
    )


def find_body(grid: pl.DataFrame, name: str, options: Reading, wanted: frozenset[str]) -> Body:
    """`grid` holds text, with null for an empty cell. `wanted` are the folded names in the spec."""
    filled = grid.select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_numpy()
    if not filled.any():
        raise InputError(Problem("There is no data in it.", name))
    if options.header_row is None:
        header = find_header(grid.head(HEADER_SEARCH_ROWS + int(filled.argmax())).rows(), wanted)
    elif options.header_row <= grid.height and filled[options.header_row - 1]:
        header = options.header_row - 1
    else:
        message = f"Row {options.header_row} of {name} is empty, so it cannot be data.header_row."
        raise InputError(message, key=("data", "header_row"))

    headers = [tidy(cell or "") for cell in grid.row(header)]
    read_as = {"header_row": str(header + 1)} if header else {}
    for top in range(max(header - 1, 0), min(header + 1, grid.height - 1)):
        joined = join_header_rows(grid.row(top), grid.row(top + 1), wanted)
        # One name could match by chance, as "A 1" would a column A whose first reading is 1.
        if count_named(joined, wanted) > count_named(headers, wanted) + 1:
            header, headers = top + 1, joined
            read_as["header_row"] = f"{top + 1} and {top + 2}"
            break
    _check_headers(headers, f"{name}, row {header + 1}", wanted, header > 0)
    if options.range:
        read_as["range"] = options.range
    positions = np.flatnonzero(filled[header + 1 :]) + header + 1
    units = {}
    first = header + 1
    if positions.size > 1 and _is_units_row(
        grid.row(int(positions[0])), grid[positions[1:9]].rows(), options
    ):
        first = int(positions[0]) + 1
        cells = zip(headers, grid.row(first - 1), strict=True)
        units = {header: cell.strip("[]() ") for header, cell in cells if _is_given(cell)}
        read_as["units_row"], positions = str(first), positions[1:]
    if positions.size and _numbers_the_columns(grid.row(int(positions[0])), headers):
        message = (
            "This row numbers the columns under one header, and holds no readings. "
            f"Give each column its own name, or set data.header_row. {_TWO_ROWS}"
        )
        raise InputError(Problem(message, f"{name}, row {positions[0] + 1}"))
    if not positions.size:
        raise InputError(Problem(f"There are no rows under the header in row {header + 1}.", name))

    if sum(map(bool, headers)) == 1:
        # In a single column, an empty line is how a missing reading is saved.
        positions = np.arange(first, positions[-1] + 1)
    elif empty := positions[-1] + 1 - first - positions.size:
        read_as["empty_rows"] = str(empty)
    # A slice shares the grid's memory, where picking rows would copy it.
    unbroken = positions[-1] - positions[0] + 1 == positions.size
    body = grid.slice(int(positions[0]), positions.size) if unbroken else grid[positions]
    columns = {
        header or f"{UNHEADED}{index + 1})": cells
        for index, (header, cells) in enumerate(zip(headers, body, strict=True))
        if header or cells.null_count() < len(cells)
    }
    return Body(filled, header, headers, columns, positions, units, read_as)


def find_header(rows: list[_Row], wanted: frozenset[str]) -> int:
    """The row with most of the wanted names; failing that, the first full row above numbers."""
    counts = [sum(map(bool, row)) for row in rows]
    named = [count_named(row, wanted) for row in rows]
    if most := max(named):
        # A title block may name the characteristic too. But a header that is repeated, or that
        # has readings under it, must not be passed over, or those readings would be lost.
        candidates = [index for index, count in enumerate(named) if count == most]
        fullest = max(reversed(candidates), key=counts.__getitem__)
        return next(
            index
            for index, end in zip(candidates, [*candidates[1:], len(rows)], strict=True)
            if set(rows[index]) == set(rows[fullest]) or _heads_readings(rows[index:end], wanted)
        )

    # The table is the longest run of rows with numbers, and its header the words above it.
    filled = [index for index, count in enumerate(counts) if count]
    worded = [i for i in filled if not any(map(looks_numeric, filter(None, rows[i])))]
    ends = [*worded[1:], len(rows)]
    lengths = {i: sum(map(bool, counts[i:end])) for i, end in zip(worded, ends, strict=False)}
    header = max(worded, key=lengths.__getitem__, default=filled[0])
    above = filled[max(filled.index(header) - 1, 0)]
    if _has_units(rows[header]) and counts[above] >= counts[header] and above in worded:
        header = above
    usual = Counter(counts[index] for index in filled if index >= header).most_common(1)[0][0]
    # A header may hold numbers itself, as in "sample, 1, 2, 3", and then this found a title.
    return next(index for index in filled if index >= header and 2 * counts[index] > usual)


def _heads_readings(rows: list[_Row], wanted: frozenset[str]) -> bool:
    header, *below = rows
    columns = [index for index, cell in enumerate(header) if cell and fold(cell) in wanted]
    return not _is_caption(header) and any(
        looks_numeric(row[column] or "") for row in below for column in columns if column < len(row)
    )


def _is_caption(row: _Row) -> bool:
    """Such as "Part:", "00123"."""
    first, *rest = filter(None, row)
    return first.endswith(":") and not (rest and rest[0].endswith(":"))


def _check_headers(
    headers: list[str], place: str, wanted: frozenset[str], below_another: bool
) -> None:
    named = [header for header in headers if header]
    has_reading = any(re.fullmatch(r"-?\d+[.,]\d{2,}", header) for header in named)
    if (has_reading or all(map(looks_numeric, named))) and not count_named(named, wanted):
        message = "This row holds numbers, not column names. Add a header, or set data.header_row."
        raise InputError(Problem(message, place))
    refuse_repeats(named, place, f" {_TWO_ROWS}" * below_another)


def refuse_repeats(headers: list[str], place: str, hint: str = "") -> None:
    repeated = [
        Problem(f"{uses} columns are named {quote(header)}. Give each its own name.{hint}", place)
        for header, uses in Counter(headers).items()
        if uses > 1
    ]
    if repeated:
        raise InputError(*repeated)


def _is_units_row(row: _Row, below: list[_Row], options: Reading) -> bool:
    """Only a unit above numbers makes one: a mistyped first reading must be refused, not lost."""
    if options.units_row is not None:
        return options.units_row
    if not any(map(_is_given, row)):
        return None in row and "-" in row  # A dash for no unit, and nothing to identify a reading.
    above_numbers = tuple(
        cell
        for cell, *rest in zip(row, *below, strict=True)
        if any(map(looks_numeric, filter(None, rest)))
    )
    words = all(
        cell is None or _has_units((cell,)) or not re.search(r"[\d<>#]", cell)
        for cell in above_numbers
    )
    return (
        words and _has_units(above_numbers) and not any(cell[0].isdigit() for cell in row if cell)
    )


def _has_units(row: _Row) -> bool:
    cells = [cell for cell in row if cell and _is_given(cell)]
    units = sum(
        bool(re.fullmatch(r"[\[(]\D.*[\])]", cell))
        or all(part in _KNOWN_UNITS for part in re.split("[/·*]", cell.lower().rstrip("²³23")))
        for cell in cells
    )
    return 0 < 2 * units >= len(cells)


def _numbers_the_columns(row: _Row, headers: list[str]) -> bool:
    """Such as 1, 2, 3 under a header that is merged across them."""
    return any(
        row[at : at + 2] == ("1", "2") and headers[at] and not headers[at + 1]
        for at in range(len(row) - 1)
    )


def _is_given(cell: str | None) -> bool:
    return cell is not None and cell.lower() not in MISSING_MARKS
