"""Turn an analysis's figures into data that strict JSON can hold."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from functools import cache, partial
from types import NoneType
from typing import Any

import numpy as np

_AS_THEY_ARE = {NoneType, str, int, bool}


def to_plain(value: Any) -> Any:
    """Lists, dicts, text and numbers only. NaN and infinity become None."""
    kind: Any = type(value)
    return _converter(kind)(value)


def _of_fields(fields: dict[str, Any]) -> dict[str, Any]:
    """In place. Most figures need nothing done, and a call for each is a tenth of the time."""
    for key, item in fields.items():
        kind: Any = type(item)
        if kind is float:
            if not math.isfinite(item):
                fields[key] = None
        elif kind not in _AS_THEY_ARE:
            fields[key] = _converter(kind)(item)
    return fields


def _of_dataclass(names: list[str], value: Any) -> dict[str, Any]:
    """Copying the instance's dictionary is quickest, where it holds just the fields."""
    fields = getattr(value, "__dict__", {})
    if list(fields) == names:
        return _of_fields(fields.copy())
    return _of_fields({name: getattr(value, name) for name in names})


def _of_mapping(value: Mapping[Any, Any]) -> dict[str, Any]:
    return _of_fields({str(key): item for key, item in value.items()})


def _of_array(array: Any) -> Any:
    kind = array.dtype.kind
    simple = kind in "biuU" or (kind == "f" and np.count_nonzero(np.isfinite(array)) == array.size)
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
        return _of_mapping
    if issubclass(kind, list | tuple):
        return lambda value: list(map(to_plain, value))
    if dataclasses.is_dataclass(kind):
        return partial(_of_dataclass, [field.name for field in dataclasses.fields(kind)])
    raise TypeError(f"A result cannot hold a {kind.__name__}.")
