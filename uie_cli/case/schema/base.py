"""What all sections of the schema are made of."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from uie_cli.case.schema.quantity import Quantity, RegionName, refuse

# The axes along which a value may vary, where these are not all of them.
DESIGN = ("region", "year")
YEARLY = ("year",)
TIMELY = ("year", "season", "hour")


def key(meaning: str, default: Any = None, **more: Any) -> Any:
    """Declare a key that may be left out. `meaning` is its line in the reference, and `more` goes to pydantic."""
    return Field(default, description=meaning, **more)


def needed(meaning: str, **more: Any) -> Any:
    """Declare a key that must be given. `meaning` is its line in the reference, and `more` goes to pydantic."""
    return Field(description=meaning, **more)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _has_value(cls, raw: Any, info: Any) -> Any:
        """Refuse a key that is written without a value, unless it holds a mapping, which is then empty."""
        if raw is not None:
            return raw
        default = cls.model_fields[info.field_name].get_default(call_default_factory=True)
        if default != {} and not isinstance(default, Section):
            raise refuse("has no value", "Give it one or remove the key, and check the indent of the next line.")
        return {}


def one_as_list(raw: Any) -> Any:
    """Let a single name stand for a list of one."""
    return [raw] if isinstance(raw, str) else raw


Year = Annotated[int, Quantity(integer=True, least=0, most=9999)]
Number = Annotated[float, Quantity()]
Names = Annotated[list[str], Field(min_length=1), BeforeValidator(one_as_list, json_schema_input_type=str | list[str])]
Regions = Annotated[
    list[RegionName],
    Field(min_length=1),
    BeforeValidator(one_as_list, json_schema_input_type=list[RegionName] | str | dict[Literal["where", "having"], Any]),
]
