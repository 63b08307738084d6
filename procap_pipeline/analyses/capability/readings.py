"""From a table to readings in subgroups, each of which can be named to the user."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from procap_pipeline.analyses.capability.spec import CapabilitySpec
from procap_pipeline.errors import InputError, quote
from procap_pipeline.formatting import as_given
from procap_pipeline.sources.table import Table
from procap_pipeline.stats.base import Floats, Ints, Mask
from procap_pipeline.stats.subgroups import Subgroups, form_subgroups

_NO_SUBGROUP = "This reading has no subgroup. Fill in the cell, or use subgroup_size instead."


@dataclass(frozen=True)
class Readings:
    values: Floats
    """In the table's order, NaN where missing or excluded."""
    with_excluded: Floats
    table_rows: Ints
    """The row of the table that holds each value."""
    file_rows: Ints
    """The same, as numbered in the file."""
    ids: Ints | None
    """Each value's subgroup, counted from 0, or None for individuals."""
    names: list[str] | None = None
    """Each subgroup's name, where a column gives one."""
    ignored_ids: Ints | None = None
    """The subgroups of readings that the spec asks to have charted as individuals."""

    @cached_property
    def groups(self) -> Subgroups:
        return form_subgroups(self.values, self.ids)

    @property
    def noun(self) -> str:
        return "reading" if self.ids is None else "subgroup"

    @property
    def excluded(self) -> int:
        return int(np.isnan(self.values).sum()) - self.missing

    @property
    def missing(self) -> int:
        return int(np.isnan(self.with_excluded).sum())

    def labels(self, positions: Ints) -> list[str]:
        """What the user calls the subgroups at these positions on the chart."""
        ids = self.groups.ids[positions].tolist()
        return [self.names[id_] if self.names else str(id_ + 1) for id_ in ids]

    def describe(self, position: int) -> str:
        """Such as "subgroup 7" or "reading 4 (row 5)"."""
        name = f"{self.noun} {self.labels(np.array([position]))[0]}"
        if self.ids is None:
            return f"{name} (row {self.file_rows[self.groups.ids[position]]})"
        return name


def take_readings(spec: CapabilitySpec, table: Table) -> Readings:
    column = spec.columns.value
    values = table.numbers(column)
    _check_boundaries(spec, table, column, values)
    ids, names = _subgroups(spec, table, values)

    present = ~np.isnan(values)
    one_each = ids is not None and np.bincount(ids[present], minlength=1).max() <= 1
    ignored = None
    if one_each or spec.within == "moving_range" or spec.control_chart.kind == "i_mr":
        ids, names, ignored = None, None, None if one_each else ids
    with_excluded = table.numbers(column, with_excluded=True)
    return Readings(values, with_excluded, np.arange(len(table)), table.rows, ids, names, ignored)


def _subgroups(
    spec: CapabilitySpec, table: Table, values: Floats
) -> tuple[Ints | None, list[str] | None]:
    column, size = spec.columns.subgroup, spec.subgroup_size
    if column is None:
        # A blank keeps its place, so it shortens its own subgroup and shifts no other.
        return np.arange(values.size) // min(size, values.size) if size else None, None

    labels, present = table.labels(column), ~np.isnan(values)
    if "" in labels.names and (unnamed := present & (labels.codes == labels.names.index(""))).any():
        table.refuse(unnamed, column, lambda _: _NO_SUBGROUP)
    sizes = np.bincount(labels.codes[present], minlength=1)
    if size and sizes.max() > size:
        raise InputError(
            f"subgroup_size is {size}, but subgroup {quote(labels.names[sizes.argmax()])} has "
            f"{sizes.max()} readings. Remove subgroup_size or columns.subgroup.",
            key=("subgroup_size",),
        )
    return labels.codes, labels.names


def _check_boundaries(spec: CapabilitySpec, table: Table, column: str, values: Floats) -> None:
    low, high = spec.limits.lower_boundary, spec.limits.upper_boundary

    def refuse(beyond: Mask, side: str, boundary: float) -> None:
        if beyond.any():
            cause = f"is {side} the natural boundary of {as_given(boundary)}. Correct one of them."
            table.refuse(beyond, column, lambda cell: f"The reading {cell} {cause}")

    if low is not None:
        refuse(values < low, "below", low)
    if high is not None:
        refuse(values > high, "above", high)
