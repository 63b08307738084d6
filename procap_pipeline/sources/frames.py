"""A polars or pandas frame as a sheet."""

import hashlib
from collections import Counter
from typing import Any

import numpy as np
import polars as pl

from procap_pipeline.errors import InputError, Problem, quote
from procap_pipeline.sources.names import tidy
from procap_pipeline.sources.numbers import NumberStyle
from procap_pipeline.sources.sheet import Sheet
from procap_pipeline.spec.data import Reading

_NAME = "data frame"


def read_frame(frame: object, options: Reading) -> Sheet:
    """Rows are numbered from 1."""
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, pl.DataFrame):
        columns = frame.get_columns()
    elif hasattr(frame, "iloc") and hasattr(frame, "columns"):
        columns = _from_pandas(frame)
    else:
        kind = type(frame).__name__
        raise TypeError(f"data must be a path, or a polars or pandas DataFrame, not {kind}.")

    columns = [_storable(column).alias(tidy(column.name)) for column in columns]
    for header, uses in Counter(column.name for column in columns).items():
        if uses > 1:
            raise InputError(
                Problem(f"{uses} columns are named {quote(header)}. Rename one.", _NAME)
            )
    if not columns or not len(columns[0]):
        raise InputError(Problem("There are no rows.", _NAME))
    digest = hashlib.sha256(pl.DataFrame(columns).write_csv().encode()).hexdigest()
    return Sheet(
        name=_NAME,
        sha256=digest,
        columns={column.name: column for column in columns},
        rows=np.arange(1, len(columns[0]) + 1),
        style=NumberStyle(options.decimal, missing=tuple(options.missing)),
    )


def _storable(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Float32:
        # Widening by way of text gives 74.03, where a cast would give 74.02999877929688.
        return column.cast(pl.String).cast(pl.Float64)
    if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary, pl.Duration):
        return pl.Series([None if cell is None else str(cell) for cell in column], dtype=pl.String)
    return column


def _from_pandas(frame: Any) -> list[pl.Series]:
    """Column by column, because `pl.from_pandas` needs pyarrow."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    columns = []
    for name, cells in frame.items():
        if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "iuf":
            columns.append(pl.Series(str(name), cells.to_numpy()))
        else:
            texts = [
                None if blank else str(cell)
                for cell, blank in zip(cells, cells.isna(), strict=True)
            ]
            columns.append(pl.Series(str(name), texts, dtype=pl.String))
    return columns
