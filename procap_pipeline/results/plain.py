"""Turn an analysis's figures into data that strict JSON can hold."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from types import NoneType
from typing import Any

import numpy as np

_AS_THEY_ARE = {NoneType, str, int, bool}


def to_plain(value: Any) -> Any:
    """Lists, dicts, text and numbers only. NaN and infinity become None."""
    kind: Any = type(value)
    return _converter(kind)(value)


def _of_pairs(pairs: Iterable[tuple[object, Any]]) -> dict[str, Any]:
    # Most figures need nothing done, and a call for each is a tenth of a study's time.
    return {
        str(key): item
        if (kind := type(item)) in _AS_THEY_ARE or (kind is float and math.isfinite(item))
        else to_plain(item)
        for key, item in pairs
    }


def _of_array(array: Any) -> Any:
    kind = array.dtype.kind
    simple = kind in "biuU" or (kind == "f" and np.isfinite(array).all())
    return array.tolist() if simple else to_plain(array.tolist())


@cache
def _converter(kind: Any) -> Callable[[Any], Any]:
    if issubclass(kind, float):
        return lambda value: float(value) if math.isfinite(value) else None
    if issubclass(kind, NoneType | str | int):
        return lambda value: value
    if issubclass(kind, np.ndarray):
        return _of_array
    if issubclass(kind, np.generic):
        return lambda value: to_plain(value.item())
    if issubclass(kind, Mapping):
        return lambda value: _of_pairs(value.items())
    if issubclass(kind, list | tuple):
        return lambda value: [to_plain(item) for item in value]
    if dataclasses.is_dataclass(kind):
        names = [field.name for field in dataclasses.fields(kind)]
        return lambda value: _of_pairs([(name, getattr(value, name)) for name in names])
    raise TypeError(f"A result cannot hold a {kind.__name__}.")
