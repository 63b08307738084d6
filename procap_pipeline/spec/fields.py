"""Building blocks of spec models."""

from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    WithJsonSchema,
)
from pydantic_core import CoreSchema, core_schema

T = TypeVar("T")


class SpecModel(BaseModel):
    """A part of a spec. Unknown keys, NaN and infinity are refused."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


class _OneOrMany:
    """Lets a list of one be written without its brackets."""

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_before_validator_function(
            lambda value: value if isinstance(value, list | tuple) else [value], handler(source)
        )

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        many = handler(schema)
        return {"anyOf": [many, many["items"]]}


def _date_as_text(value: object) -> object:
    return value.isoformat() if hasattr(value, "isoformat") else value


# An editor's YAML parser sees 00123 as a number and NO as false. Ours keeps both as text.
Text = Annotated[
    str, BeforeValidator(_date_as_text), WithJsonSchema({"type": ["string", "number", "boolean"]})
]
Name = Annotated[Text, Field(min_length=1)]
ListOf = Annotated[list[T], _OneOrMany()]
Filter = dict[Name, ListOf[Text]]
"""Column names, each with the values that a row may have there."""
