"""Split a study into its characteristics, each with the study's settings under its own."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from procap_pipeline.errors import InputError, Key, Problem, quote
from procap_pipeline.spec.document import Document
from procap_pipeline.spec.models import Columns, Spec
from procap_pipeline.spec.validation import validate

STUDY_KEYS = ("version", "analysis", "title", "report", "characteristics")
"""Keys that a characteristic cannot override."""


@dataclass(frozen=True)
class Characteristic:
    """Settings not yet validated, so that one characteristic's fault need not stop the rest."""

    name: str
    settings: dict[str, Any]
    document: Document
    entry: Key | None = None
    """Its key in the document, if it is one of a list."""
    faults: tuple[Problem, ...] = ()

    def validated(self, model: type[Spec]) -> Spec:
        try:
            spec = validate(model, self.settings, also_valid=("characteristics",))
        except InputError as error:
            raise InputError(*self.faults, *error.problems) from None
        if self.faults:
            raise InputError(*self.faults)
        return spec

    def locate(self, problem: Problem) -> Problem:
        """The problem with the file and line where its key was written."""
        if problem.place:
            return problem
        return Problem(problem.message, self.document.place(self._written_at(problem.key)))

    def _written_at(self, key: Key) -> Key:
        if self.entry is None:
            return key
        own = key
        if key[:1] == ("exclude",) and len(key) > 1 and isinstance(key[1], int):
            inherited = len(_as_list(self.document.content.get("exclude")))
            if key[1] < inherited:
                return key
            own = ("exclude", key[1] - inherited, *key[2:])
        lines = self.document.lines
        overridden = key[:1] == ("limits",) and (*self.entry, "limits") in lines
        if key and key in lines and self.entry + own not in lines and not overridden:
            return key
        return self.entry + own


def split_characteristics(document: Document, model: type[Spec]) -> list[Characteristic]:
    study = {key: value for key, value in document.content.items() if key != "characteristics"}
    entries = document.content.get("characteristics")
    role = _main_role(model)
    if entries is None:
        settings = _without_nulls(study)
        return [Characteristic(_name_of(settings, role), settings, document)]
    if not isinstance(entries, list) or not entries:
        message = "characteristics must be a list of names, or of entries that each have a name."
        raise InputError(Problem(message, document.place(("characteristics",))))

    entries = [entry if isinstance(entry, dict) else {"name": entry} for entry in entries]
    names = [_entry_name(entry) for entry in entries]
    uses = Counter(names)
    characteristics = []
    for position, (name, entry) in enumerate(zip(names, entries, strict=True)):
        faults = [
            Problem(f"{key} belongs to the whole study. Move it to the top level.", key=(key,))
            for key in entry
            if key in STUDY_KEYS
        ]
        if not name:
            faults.append(Problem("This characteristic has no name. Add one, such as name: bore."))
        elif uses[name] > 1:
            message = f"{uses[name]} characteristics are named {quote(name)}. Rename one."
            faults.append(Problem(message, key=("name",)))
        own = {key: value for key, value in entry.items() if key not in ("name", *STUDY_KEYS)}
        settings = _without_nulls(_overlay(study, own))
        name = name or f"characteristic {position + 1}"
        if role and isinstance(settings.setdefault("columns", {}), dict):
            settings["columns"].setdefault(role, name)
        key = ("characteristics", position)
        characteristics.append(Characteristic(name, settings, document, key, tuple(faults)))
    return characteristics


def _overlay(study: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    merged = study | own
    for key in own.keys() & study.keys():
        if key == "exclude":
            merged[key] = _as_list(study[key]) + _as_list(own[key])
        # Limits are replaced whole: a one-sided characteristic must not inherit the other side.
        elif key != "limits" and isinstance(study[key], dict) and isinstance(own[key], dict):
            merged[key] = study[key] | own[key]
    return merged


def _without_nulls(settings: dict[str, Any]) -> dict[str, Any]:
    """A key with no value is absent, which is also how a characteristic drops an inherited one."""

    def prune(key: str, value: object) -> object:
        # An empty filter or a stray key must be refused and not vanish.
        if key == "where" or not isinstance(value, dict):
            return value
        return _without_nulls(value)

    return {
        key: prune(key, value)
        for key, value in settings.items()
        if value is not None or not key.isidentifier()
    }


def _main_role(model: type[Spec]) -> str | None:
    columns = model.model_fields["columns"].annotation
    if isinstance(columns, type) and issubclass(columns, Columns):
        return columns.main_role if columns.main_role in columns.model_fields else None
    return None


def _name_of(settings: dict[str, Any], role: str | None) -> str:
    columns = settings.get("columns")
    column = columns.get(role) if isinstance(columns, dict) else None
    return str(column if isinstance(column, str | int) else settings["analysis"])


def _entry_name(entry: dict[str, Any]) -> str:
    name = entry.get("name")
    return str(name).strip() if isinstance(name, str | int | float) else ""


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [] if value is None else [value]
