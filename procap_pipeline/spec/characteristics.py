"""Split a study into its characteristics, each with the study's settings under its own."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any, TypeAlias

from procap_pipeline.errors import InputError, Key, Problem, quote, suggest
from procap_pipeline.spec.document import Document
from procap_pipeline.spec.models import Columns, Spec
from procap_pipeline.spec.validation import validate, without_nulls

STUDY_KEYS = ("version", "analysis", "title", "report", "characteristics")
"""Keys that a characteristic cannot override."""


_Settings: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class _Taken:
    """What a pattern leaves to other entries: those with a name, and earlier patterns."""

    names: tuple[str, ...]
    patterns: tuple[str, ...]


@dataclass(frozen=True)
class Characteristic:
    """Settings not yet validated, so that one characteristic's fault need not stop the rest."""

    name: str
    settings: _Settings
    document: Document
    entry: Key | None = None
    """Its key in the document, if it is one of a list."""
    faults: tuple[Problem, ...] = ()
    role: str | None = None
    """The role that its name fills, where the spec does not."""
    taken: _Taken | None = None
    """Set if `name` is a pattern."""
    inherits_readings: bool = False
    """Nothing of its own says where its readings are, so a column of its name should."""

    @property
    def matches_headers(self) -> bool:
        """Whether it is a pattern for columns, and not for names in a long table."""
        return bool(self.taken) and not _has(self.settings, "columns", "characteristic")

    def for_column(self, name: str, *, insist: bool) -> "Characteristic":
        """Reading the column `name`. Unless it insists, a column that the spec gives is kept."""
        settings, columns = self.settings, self.settings.get("columns", {})
        if self.role and isinstance(columns, dict):
            own = {self.role: name}
            settings = settings | {"columns": columns | own if insist else own | columns}
        return replace(self, name=name, settings=settings, taken=None)

    def choose(self, names: list[str], fold: Callable[[str], str]) -> list[str]:
        """Those of the data's `names` that this stands for. `fold` says which are spelt alike."""
        if self.entry is None:
            return names
        if self.taken is None:
            alike = [name for name in names if fold(name) == fold(self.name)]
            chosen = [self.name] if self.name in alike else alike if len(alike) == 1 else []
        else:
            named = set(map(fold, self.taken.names))
            chosen = [
                name
                for name in names
                if _fits(name, self.name)
                and fold(name) not in named
                and not any(_fits(name, pattern) for pattern in self.taken.patterns)
            ]
        if not chosen:
            hint = suggest(self.name, names, "names")
            raise InputError(f"The data has no characteristic {quote(self.name)}. {hint}")
        return chosen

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


def split_characteristics(
    document: Document, model: type[Spec], implied: Callable[[_Settings], _Settings]
) -> list[Characteristic]:
    """`implied` gives the settings that follow from others, such as a file format's columns."""
    study = {key: value for key, value in document.content.items() if key != "characteristics"}
    entries = document.content.get("characteristics")

    def settle(own: _Settings) -> _Settings:
        settings = without_nulls(model, _overlay(study, own))
        if not (extra := implied(settings)):
            return settings
        # Laid under what is written before its nulls are dropped, so that one can remove a key.
        settings = without_nulls(
            model, _overlay({"columns": extra["columns"]}, _overlay(study, own))
        )
        return _overlay(settings, {"data": extra["data"]})

    if entries is None:
        settings = settle({})
        return [Characteristic(_name_of(settings, _main_role(model, settings)), settings, document)]
    if not isinstance(entries, list) or not entries:
        message = "characteristics must be a list of names, or of entries that each have a name."
        raise InputError(Problem(message, document.place(("characteristics",))))

    is_bare = [not isinstance(entry, dict) for entry in entries]
    entries = [entry if isinstance(entry, dict) else {"name": entry} for entry in entries]
    uses = Counter(_text(entry.get("name")) for entry in entries)
    named = tuple(filter(None, uses))
    characteristics: list[Characteristic] = []
    for position, entry in enumerate(entries):
        name, pattern = _text(entry.get("name")), _text(entry.get("match"))
        faults = [
            Problem(f"{key} belongs to the whole study. Move it to the top level.", key=(key,))
            for key in entry
            if key in STUDY_KEYS
        ]
        if not name and not pattern:
            faults.append(Problem("This characteristic has no name. Add one, such as name: bore."))
        elif name and pattern:
            faults.append(Problem("Give a name or a pattern to match, not both.", key=("match",)))
        elif name and uses[name] > 1:
            message = f"{uses[name]} characteristics are named {quote(name)}. Rename one."
            faults.append(Problem(message, key=("name",)))
        own = {
            key: value for key, value in entry.items() if key not in ("name", "match", *STUDY_KEYS)
        }
        earlier = tuple(each.name for each in characteristics if each.taken) if pattern else ()
        settings = settle(own)
        role = _main_role(model, settings)
        locates_itself = (
            "data" in own
            or _has(own, "columns", role)
            or _has(settings, "columns", "characteristic")
        )
        characteristic = Characteristic(
            name=name or pattern or f"characteristic {position + 1}",
            settings=settings,
            document=document,
            entry=("characteristics", position),
            faults=tuple(faults),
            role=role,
            taken=_Taken(named, earlier) if pattern else None,
            inherits_readings=not locates_itself,
        )
        if not pattern:
            bare = characteristic.inherits_readings and is_bare[position]
            characteristic = characteristic.for_column(characteristic.name, insist=bare)
        characteristics.append(characteristic)
    return characteristics


def _has(settings: _Settings, section: str, key: str | None) -> bool:
    return isinstance(settings.get(section), dict) and key in settings[section]


def _fits(name: str, pattern: str) -> bool:
    return fnmatchcase(name.casefold(), pattern.casefold())


def _overlay(study: _Settings, own: _Settings) -> _Settings:
    merged = study | own
    for key in own.keys() & study.keys():
        if key == "exclude":
            merged[key] = _as_list(study[key]) + _as_list(own[key])
        # Limits are replaced whole: a one-sided characteristic must not inherit the other side.
        elif key != "limits" and isinstance(study[key], dict) and isinstance(own[key], dict):
            merged[key] = study[key] | own[key]
    return merged


def _main_role(model: type[Spec], settings: _Settings) -> str | None:
    columns = model.model_fields["columns"].annotation
    if not (isinstance(columns, type) and issubclass(columns, Columns)):
        return None
    if "value" in columns.model_fields and _has(settings, "columns", "value"):
        return "value"
    needless = any(_has(settings, "columns", role) for role in columns.instead_of_main_role)
    return None if needless or columns.main_role not in columns.model_fields else columns.main_role


def _name_of(settings: _Settings, role: str | None) -> str:
    columns = settings.get("columns")
    column = columns.get(role) if isinstance(columns, dict) else None
    if isinstance(column, list) and column:
        return " to ".join(dict.fromkeys([_text(column[0]), _text(column[-1])]))
    return _text(column) or str(settings["analysis"])


def _text(scalar: object) -> str:
    return str(scalar).strip() if isinstance(scalar, str | int | float) else ""


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [] if value is None else [value]
