"""The `data` key: where the readings are, how to read them, and which rows to take."""

import codecs
from typing import Literal

from pydantic import PositiveInt, field_validator

from procap_pipeline.errors import InputError, quote
from procap_pipeline.spec.fields import Filter, ListOf, Name, SpecModel, Text

SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|"}


class Reading(SpecModel):
    """How to get a table. Whatever is not given is detected."""

    path: Name | None = None
    """The data file, relative to the spec."""
    encoding: Name | None = None
    """The text encoding, such as utf-8 or cp1252."""
    separator: str | None = None
    """comma, semicolon, tab, pipe, or any one character."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    header_row: PositiveInt | None = None
    """The row that holds the column names, counted from 1."""
    units_row: bool | None = None
    """Whether the row under the header holds units."""
    missing: ListOf[Text] = []
    """Marks for a missing reading, besides a blank, NA, N/A, #N/A, NaN, null, - and *."""

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "ascii")
        except (LookupError, ValueError):
            raise InputError(
                f"data.encoding {quote(name)} is not a text encoding. Try utf-8, utf-16 or cp1252."
            ) from None
        return name and codecs.lookup(name).name

    @field_validator("separator", mode="plain", json_schema_input_type=str)
    @classmethod
    def _is_one_character(cls, given: object) -> str:
        separator = (SEPARATOR_NAMES | {"\\t": "\t"}).get(str(given).lower(), str(given))
        if len(separator) != 1 or separator in '"\r\n':
            raise InputError(f"data.separator {quote(given)} must be one character, or tab.")
        return separator

    @field_validator(
        "decimal", mode="before", json_schema_input_type=Literal[".", ",", "point", "comma"]
    )
    @classmethod
    def _by_name(cls, mark: object) -> object:
        return {"point": ".", "comma": ","}.get(str(mark).lower(), mark)


class Data(Reading):
    """The readings, and which of them to analyse."""

    by: ListOf[Name] = []
    """Gives one result for each value, or combination of values, of these columns."""
    where: Filter = {}
    """Keeps only the rows that have one of the listed values in each of these columns."""
