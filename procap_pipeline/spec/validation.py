"""Validate plain data against a model, and say what is wrong in a user's words."""

import copy
import re
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from procap_pipeline.errors import InputError, Key, Problem, nearest, quote, some_of, suggest

Model = TypeVar("Model", bound=BaseModel)

# What people write for a key, where spelling alone would not lead to it.
_OTHER_NAMES = {
    "lsl": "lower",
    "min": "lower",
    "usl": "upper",
    "max": "upper",
    "nominal": "target",
    "file": "path",
    "delimiter": "separator",
    "name": "title",
}
_EXPECTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "list": "a list, such as [a, b]",
    "dict": "keys and values, such as {key: value}",
    "model": "keys and values, such as {key: value}",
}


def validate(
    model: type[Model], content: dict[str, Any], also_valid: tuple[str, ...] = ()
) -> Model:
    """Raises an InputError that holds every problem, each with its key.

    `also_valid` names top-level keys that the caller has dealt with, to suggest for a misspelling.
    """
    try:
        return model.model_validate(content)
    except ValidationError as error:
        errors = error.errors(include_url=False)

    # An unknown key keeps its model's own checks from running, so try again without it.
    unknown = [error["loc"] for error in errors if error["type"] == "extra_forbidden"]
    if unknown:
        try:
            model.model_validate(_without(content, unknown))
        except ValidationError as error:
            errors += error.errors(include_url=False)

    misspelt = {(*key[:-1], _meant(str(key[-1]), _keys_at(model, key[:-1]))) for key in unknown}
    problems = [
        problem
        for error in errors
        if not (error["type"] == "missing" and error["loc"] in misspelt)
        for problem in _explain(error, model, also_valid)
    ]
    raise InputError(*dict.fromkeys(problems))


def without_nulls(model: type[BaseModel], content: dict[str, Any], at: Key = ()) -> dict[str, Any]:
    """A known key with no value is absent. An unknown one stays, to be refused."""
    fields = _fields_at(model, at)
    return {
        key: without_nulls(model, value, (*at, key))
        if key in fields and isinstance(value, dict)
        else value
        for key, value in content.items()
        # In {supplier: Acme, Inc.} the comma makes a key of Inc., which must not vanish.
        if value is not None
        or not (key in fields or (at == ("about",) and key.isidentifier() and key.islower()))
    }


def dotted(key: Key) -> str:
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key)
    return "".join(parts).removeprefix(".")


def _explain(
    error: ErrorDetails, model: type[BaseModel], also_valid: tuple[str, ...]
) -> list[Problem]:
    key, kind, given = error["loc"], error["type"], error["input"]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return [Problem(problem.message, key=key + problem.key) for problem in cause.problems]

    if (
        given is None
        and (kind == "extra_forbidden" or key[0] == "about")
        and (slip := _stray(str(key[-1])))
    ):
        message = (
            f"{quote(key[-1])} was taken for a key of {dotted(key[:-1]) or 'this study'}. {slip}"
        )
    elif kind == "extra_forbidden":
        message = _unknown_key(
            key, _keys_at(model, key[:-1]) + list(also_valid * (len(key) == 1)), model
        )
    elif kind == "missing":
        needed = [name for name, field in _fields_at(model, key).items() if field.is_required()]
        message = f"{dotted(key)} is required. Add it{', with ' * bool(needed)}{some_of(needed)}."
    elif kind == "literal_error":
        choices = re.findall(r"'([^']*)'", error["ctx"]["expected"])
        message = f"{dotted(key)} cannot be {quote(given)}. {suggest(str(given), choices)}"
    elif kind in ("string_too_short", "too_short"):
        message = f"{dotted(key)} is empty. Give it a value."
    elif kind.endswith(("_type", "_parsing", "_from_float", "finite_number")) and (
        expected := _EXPECTED.get(kind.split("_")[0])
    ):
        message = f"{dotted(key)} must be {expected}, not {_describe(given)}."
        if kind == "float_parsing" and re.fullmatch(r"-?\d+,\d+", str(given)):
            message += " Write decimals with a point, and no thousands mark."
        elif keys := _keys_at(model, key):
            message += f" Its keys are {some_of(keys, most=20)}."
    else:
        reason = re.sub(
            "^(Input should be|Value error,) ", "must be " * (cause is None), error["msg"]
        )
        subject = dotted(key) + ("" if isinstance(given, dict | list) else f" ({given})")
        message = (
            f"{subject}{' ' if reason.startswith(('must', 'is ')) else ': '}{reason.rstrip('.')}."
        )
    return [Problem(message, key=key)]


def _stray(name: str) -> str | None:
    """Why text that was never meant as a key became one. In braces, a comma ends an entry."""
    if name.isdigit():
        return "Is it part of a number? Write decimals with a point, and no thousands mark."
    if ":" in name:
        return "Put a space after the colon."
    if not name.isidentifier() or not name.islower():
        return "Put quotes round text that holds a comma."
    return None


def _unknown_key(key: Key, valid: list[str], model: type[BaseModel]) -> str:
    name, parent = str(key[-1]), key[:-1]
    message = f"{quote(name)} is not a key of {dotted(parent) or 'this study'}."
    sections: list[Key] = [(), *((section,) for section in _keys_at(model, ()))]
    if _OTHER_NAMES.get(name.lower()) in valid or f"{name}s" in valid:
        sections = []
    for section in sections:
        if name in _keys_at(model, section):
            where = f"under {section[0]}" if section else "at the top level"
            return f"{message} It belongs {where}; check its indentation."
    return f"{message} {suggest(_meant(name, valid) or name, valid, 'keys')}"


def _meant(name: str, valid: list[str]) -> str | None:
    other = _OTHER_NAMES.get(name.lower())
    return other if other in valid else nearest(name, valid)


def _describe(given: object) -> str:
    if isinstance(given, list | dict):
        return "a list" if isinstance(given, list) else "keys and values"
    return "empty" if given is None else quote(given)


def _keys_at(model: type[BaseModel], key: Key) -> list[str]:
    return list(_fields_at(model, key))


def _fields_at(model: type[BaseModel] | None, key: Key) -> dict[str, Any]:
    """The fields, by their names in a spec, of the model found at `key`."""
    if model is None:
        return {}
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    if not key:
        return fields
    if isinstance(key[0], int):
        return _fields_at(model, key[1:])
    return _fields_at(_model_in(fields[key[0]].annotation), key[1:]) if key[0] in fields else {}


def _model_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _without(content: dict[str, Any], keys: list[Key]) -> dict[str, Any]:
    pruned = copy.deepcopy(content)
    for *parents, last in keys:
        node: Any = pruned
        for part in parents:
            # A list of one may have been written without its brackets.
            node = node if isinstance(part, int) and isinstance(node, dict) else node[part]
        node.pop(last, None)
    return pruned
