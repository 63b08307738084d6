"""Apply `where`, `by` and `exclude` to a dataset."""

from dataclasses import dataclass

import numpy as np

from procap_pipeline.errors import InputError, Key, quote, some_of, suggest
from procap_pipeline.results.outcome import Finding
from procap_pipeline.results.study import ExcludedRows, RowsUsed
from procap_pipeline.sources.dataset import Dataset
from procap_pipeline.sources.names import fold, tidy
from procap_pipeline.sources.table import Table
from procap_pipeline.spec.fields import Filter
from procap_pipeline.spec.models import Exclusion, Spec
from procap_pipeline.stats.base import Ints, Mask


@dataclass(frozen=True)
class Selection:
    group: dict[str, str]
    table: Table
    rows: RowsUsed | None
    findings: list[Finding]
    about: dict[str, str]
    """Header fields that the data gives."""


def named_columns(spec: Spec) -> list[tuple[Key, str]]:
    """Every column that the keys common to all specs name, with the key that names it."""
    named: list[tuple[Key, str]] = [
        (("columns", role), column)
        for role, columns in spec.columns.by_role().items()
        for column in columns
    ]
    named += [(("data", "by"), column) for column in spec.data.by]
    named += [(("data", "where", column), column) for column in spec.data.where]
    for index, exclusion in enumerate(spec.exclude):
        named += [(("exclude", index, "where"), column) for column in exclusion.where]
    return named


def select(dataset: Dataset, spec: Spec) -> list[Selection]:
    """One selection for each group, in order of first appearance."""
    dataset.require(named_columns(spec))
    everything = np.arange(len(dataset))
    kept = everything[dataset.matching(spec.data.where, everything)]
    if not kept.size:
        raise InputError(_why_no_rows(dataset, spec.data.where), key=("data", "where"))
    exclusions = [
        (exclusion.reason, _excluded(dataset, exclusion, ("exclude", index)))
        for index, exclusion in enumerate(spec.exclude)
    ]
    by = list(dict.fromkeys(filter(None, [spec.columns.supplier, *spec.data.by])))
    findings = [finding for sheet in dataset.sheets for finding in sheet.findings]
    findings += _near_misses(dataset, by, spec.data.where)

    measured = spec.columns.by_role().get(spec.columns.main_role)
    unit = measured and dataset.unit(measured[0])
    about = {"unit": unit} if unit else {}

    selections = []
    for positions in _split(dataset, by, kept):
        excluded, listed = np.zeros(positions.size, dtype=bool), []
        for reason, rows in exclusions:
            if (fresh := rows[positions] & ~excluded).any():
                listed.append(
                    ExcludedRows(reason=reason, rows=dataset.rows[positions[fresh]].tolist())
                )
                excluded |= fresh
        used = RowsUsed(
            sources=[sheet.name for sheet in dataset.sheets],
            selected=positions.size,
            where=spec.data.where,
            filtered_out=len(dataset) - kept.size,
            excluded=listed,
        )
        columns = {column: dataset.labels(column) for column in by}
        group = {name: labels.names[labels.codes[positions[0]]] for name, labels in columns.items()}
        table = Table(dataset, positions, excluded)
        selections.append(
            Selection(group, table, used, [*findings, *map(_exclusion_finding, listed)], about)
        )
    return selections


def no_data() -> Selection:
    """For an analysis that works from its spec alone."""
    return Selection({}, Table(Dataset([]), np.empty(0, np.intp), np.empty(0, bool)), None, [], {})


def _split(dataset: Dataset, by: list[str], positions: Ints) -> list[Ints]:
    if not by:
        return [positions]
    codes = np.stack([dataset.labels(column).codes[positions] for column in by])
    order = np.lexsort(codes)
    changes = np.flatnonzero(np.diff(codes[:, order]).any(axis=0)) + 1
    return sorted(np.split(positions[order], changes), key=lambda group: int(group[0]))


def _excluded(dataset: Dataset, exclusion: Exclusion, key: Key) -> Mask:
    """An exclusion that matches nothing is a slip, or is left over from other data."""
    rows = dataset.matching(exclusion.where, np.arange(len(dataset)))
    if exclusion.rows:
        if absent := np.setdiff1d(exclusion.rows, dataset.rows).tolist():
            raise InputError(
                f"The data has no row {some_of(absent)} to exclude. Its rows are numbered from "
                f"{dataset.rows.min()} to {dataset.rows.max()}, as a spreadsheet shows them.",
                key=(*key, "rows"),
            )
        rows &= np.isin(dataset.rows, exclusion.rows)
    if not rows.any():
        raise InputError(_why_no_rows(dataset, exclusion.where), key=(*key, "where"))
    return rows


def _why_no_rows(dataset: Dataset, where: Filter) -> str:
    name = dataset.sheets[0].name
    for column, values in where.items():
        present = dataset.labels(column).names
        if values and set(map(tidy, values)).isdisjoint(present):
            wanted = " or ".join(map(quote, values))
            hint = suggest(values[0], present, "values there")
            return f"No row of {name} has {wanted} in column {quote(column)}. {hint}"
    return f"No row of {name} meets all these conditions together. Loosen one."


def _near_misses(dataset: Dataset, by: list[str], where: Filter) -> list[Finding]:
    """Values that differ only in case or spacing are kept apart, which may not be what is meant."""
    findings = []
    for column in dict.fromkeys([*by, *where]):
        spellings: dict[str, list[str]] = {}
        for name in dataset.labels(column).names:
            spellings.setdefault(fold(name), []).append(name)
        listed = set(map(tidy, where.get(column, [])))
        for names in spellings.values():
            split_by_filter = not listed.isdisjoint(names) and not listed.issuperset(names)
            if len(names) > 1 and (column in by or split_by_filter):
                message = (
                    f"Column {quote(column)} has {some_of(map(quote, names))}, taken as different."
                )
                action = "If they mean the same, spell them alike in the data."
                findings.append(Finding("similar_labels", "warning", message, action))
    return findings


def _exclusion_finding(excluded: ExcludedRows) -> Finding:
    subject = "Row {} is" if len(excluded.rows) == 1 else "Rows {} are"
    message = f"{subject.format(some_of(excluded.rows))} excluded: {excluded.reason.rstrip('.')}."
    return Finding("excluded_rows", "info", message)
