"""The rows that one result rests on, as an analysis sees them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NoReturn

import numpy as np

from procap_pipeline.errors import InputError, Key, Problem
from procap_pipeline.sources.dataset import Dataset, Labels
from procap_pipeline.sources.numbers import why_ambiguous, why_unreadable
from procap_pipeline.stats.base import Floats, Ints, Mask

_MOST_CELLS_NAMED = 5


class Table:
    """Excluded rows keep their place, so that they still separate their neighbours in time."""

    def __init__(self, dataset: Dataset, positions: Ints, excluded: Mask) -> None:
        self._dataset = dataset
        self._positions = positions
        self.excluded = excluded
        """True for each row that the spec excludes."""

    def __len__(self) -> int:
        return self._positions.size

    @property
    def rows(self) -> Ints:
        """Each row's number in its file."""
        return self._dataset.rows[self._positions]

    def numbers(self, column: str, *, with_excluded: bool = False) -> Floats:
        """The column's numbers, NaN where missing or excluded. Any other text is refused."""
        parsed = self._dataset.numbers(column)
        ambiguous = parsed.ambiguous[self._positions] & ~self.excluded
        if ambiguous.any():
            self.refuse(np.arange(len(self)) == ambiguous.argmax(), column, why_ambiguous)
        unreadable = parsed.unreadable[self._positions] & ~self.excluded
        if unreadable.any():
            self.refuse(unreadable, column, why_unreadable)
        values = parsed.values[self._positions]
        return values if with_excluded else np.where(self.excluded, np.nan, values)

    def labels(self, column: str) -> Labels:
        """The column's text, coded from 0 in order of first use. A blank cell reads ""."""
        whole = self._dataset.labels(column)
        used, first, codes = np.unique(
            whole.codes[self._positions], return_index=True, return_inverse=True
        )
        order = np.argsort(first)
        return Labels(np.argsort(order)[codes], [whole.names[code] for code in used[order]])

    def require(self, columns: Iterable[str], key: Key) -> None:
        """Refuse, at the spec's `key`, any of `columns` that the data lacks."""
        self._dataset.require((key, column) for column in columns)

    def matching(self, where: Mapping[str, Sequence[str]]) -> Mask:
        """Which rows have one of the listed values in each of the columns."""
        return self._dataset.matching(where, self._positions)

    def refuse(self, rows: Mask, column: str, reason: Callable[[str], str]) -> NoReturn:
        """Raise an error that names the first few of `rows`, with `reason` for each one's cell."""
        positions = self._positions[rows]
        problems = [
            self._dataset.problem(position, column, reason(self._dataset.cell(position, column)))
            for position in positions[:_MOST_CELLS_NAMED]
        ]
        if positions.size > _MOST_CELLS_NAMED:
            more = positions.size - _MOST_CELLS_NAMED
            sheet, _ = self._dataset.locate(positions[_MOST_CELLS_NAMED])
            message = f"{more:,} more cells of this column are refused, {positions.size:,} in all."
            problems.append(Problem(message, sheet.name))
        raise InputError(*problems)
