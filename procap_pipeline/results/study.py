"""The stored result of a study. A change that old files cannot meet needs a new FORMAT_VERSION."""

import json
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from procap_pipeline.errors import InputError, Problem, suggest
from procap_pipeline.results.account import Account
from procap_pipeline.results.outcome import WORST_FIRST, Finding, Headline, Verdict
from procap_pipeline.stats.base import Estimate

FORMAT_VERSION = 1
MOST_INDENTED = 100
"""Indenting a study of thousands of results would treble its size."""


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Source(_Record):
    """A file or frame that was read, and how."""

    name: str
    sha256: str
    rows: int
    read_as: dict[str, str] = {}
    """What was given or detected, such as the encoding and the separator."""


class ExcludedRows(_Record):
    reason: str
    rows: list[int]
    source: str | None = None


class RowsUsed(_Record):
    """Which of the sources' rows one result rests on."""

    sources: list[str]
    columns: dict[str, list[str]] = {}
    """By role."""
    selected: int
    """Rows of this characteristic and group, after `where` and before exclusions."""
    where: dict[str, list[str]] = {}
    filtered_out: int = 0
    excluded: list[ExcludedRows] = []


class Provenance(_Record):
    procap_version: str
    created: str
    period: str | None = None
    spec: str
    spec_sha256: str
    git_commit: str | None = None
    git_modified: bool | None = None
    """Whether the spec differs from that commit, or is not in it."""
    data: list[Source] = []


class Appearance(_Record):
    detail: Literal["summary", "full"] = "summary"
    paper: Literal["a4", "letter"] = "a4"
    organisation: str | None = None
    logo: str | None = None
    """A data URI, so that the report needs no other file."""
    prepared_by: str | None = None
    approved_by: str | None = None
    attach_rows: bool = True


class Link(_Record):
    """Another study whose verdict bears on a result, such as that of its gage."""

    spec: str
    spec_sha256: str = ""
    name: str | None = None
    verdict: Verdict | None = None
    """None if that study has no result for this characteristic and supplier."""
    headline: Headline | None = None
    characteristic: str | None = None
    """What that study measured, if its `about` says."""
    tolerance: float | None = None
    """This result's tolerance, if that study was judged again against it."""


class Result(_Record):
    """One characteristic in one group."""

    name: str
    group: dict[str, str] = {}
    verdict: Verdict
    error: str | None = None
    summary: str = ""
    headline: Headline | None = None
    about: dict[str, str] = {}
    values: dict[str, Any] = Field(default_factory=dict)
    findings: list[Finding] = Field(default_factory=list)
    methods: str = ""
    rows: RowsUsed | None = None
    account: Account | None = None
    settings: dict[str, Any] = Field(default_factory=dict)
    """The spec that was in force, with its defaults and what the data supplied."""
    links: dict[str, Link] = Field(default_factory=dict)
    """By the key of the spec that names each."""
    plot_data: dict[str, Any] = Field(default_factory=dict)

    @property
    def label(self) -> str:
        group = ", ".join(f"{column} {value or '(blank)'}" for column, value in self.group.items())
        return f"{self.name} ({group})" if group else self.name

    def figure(self, key: str) -> Estimate:
        """One of `values` with its interval, for example `result.figure("ppk").lower`."""
        if self.error:
            raise InputError(self.error)
        if key not in self.values:
            raise KeyError(f"{key} is not among the values. {suggest(key, self.values, 'keys')}")
        value = self.values[key]
        if isinstance(value, dict) and "estimate" in value:
            return Estimate(*(value.get(end) for end in ("estimate", "lower", "upper", "bound")))  # type: ignore[arg-type]
        if isinstance(value, int | float):
            return Estimate(value)
        raise KeyError(
            f"{key} is {'not defined' if value is None else 'no figure'} in this result."
        )

    def json_bytes(self) -> bytes:
        return self.__pydantic_serializer__.to_json(self)

    def packed(self) -> "PackedResult":
        return PackedResult(
            name=self.name,
            group=self.group,
            about=self.about,
            verdict=self.verdict,
            error=self.error,
            headline=self.headline,
            whole=self.json_bytes(),
        )


class PackedResult(Result):
    """What a summary needs, and the rest as JSON. It is a fifth the size, and quick to hand over.

    It serves only to be written, in a study of more than MOST_INDENTED results.
    """

    whole: bytes

    def json_bytes(self) -> bytes:
        return self.whole


class StudyResult(_Record):
    """Every result of one spec."""

    format_version: int = FORMAT_VERSION
    analysis: str
    title: str
    verdict: Verdict
    provenance: Provenance
    report: Appearance = Appearance()
    results: list[Result]

    def worst_first(self) -> list[Result]:
        def rank(result: Result) -> tuple[int, float]:
            margin = result.headline.margin if result.headline else None
            return WORST_FIRST.index(result.verdict), margin or 0.0

        return sorted(self.results, key=rank)

    def json_bytes(self) -> bytes:
        if len(self.results) <= MOST_INDENTED:
            return self.__pydantic_serializer__.to_json(self, indent=1) + b"\n"
        head = self.__pydantic_serializer__.to_json(self, exclude={"results"}).removesuffix(b"}")
        pieces = [piece for result in self.results for piece in (b",", result.json_bytes())]
        return b"".join([head, b',"results":[', *pieces[1:], b"]}\n"])

    @classmethod
    def parse(cls, text: str | bytes, name: str) -> Self:
        def refusal(cause: str) -> InputError:
            return InputError(Problem(f"This is not a result that procap can read: {cause}.", name))

        try:
            stored = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise refusal(f"it is not JSON ({error})") from None
        version = stored.get("format_version") if isinstance(stored, dict) else None
        if not isinstance(version, int):
            raise refusal("it has no format_version")
        if version > FORMAT_VERSION:
            raise refusal(f"its format_version {version} needs a newer procap")
        try:
            return cls.model_validate(stored)
        except ValidationError as error:
            first = error.errors()[0]
            raise refusal(f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None
