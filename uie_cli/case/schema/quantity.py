"""The kinds of value that the schema is made of."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import PydanticCustomError, core_schema

from uie_cli.case.text import describe, to_number

AXES = ("region", "year", "season", "hour")
NUMBER_FIX = "Write a number below 1e15, with a point for decimals and no other marks: 0.05, 1e5 or 950 EUR/kW."


def refuse(message: str, fix: str) -> PydanticCustomError:
    """Return the error that a validator raises, with the message and the advice that the user sees."""
    return PydanticCustomError("case", "{message}", {"message": message, "fix": fix})


@dataclass(frozen=True)
class Quantity:
    """A number in a unit and a range. `least` and `most` are allowed themselves, and `above` and `below` are not.

    With `axes` it may vary along them. The schema then leaves it as it is written, and values/reader.py reads it.
    """

    unit: str = ""
    axes: tuple[str, ...] = ()
    least: float = -math.inf
    most: float = math.inf
    above: float = -math.inf
    below: float = math.inf
    integer: bool = False
    absent: float | None = None
    """For a limit that may start in a later year: the value that stands for none."""
    words: tuple[str, ...] = ()
    """Words that may stand in place of a single number."""

    def allows(self, values: Any) -> Any:
        """Tell for a number, or for each of an array, whether it is in range."""
        inside = (values >= self.least) & (values <= self.most) & (values > self.above) & (values < self.below)
        return inside & (np.round(values) == values) if self.integer else inside

    @property
    def range(self) -> str:
        """Return the range in words, such as 'at least 0 and below 1'."""
        ends = {"at least": self.least, "above": self.above, "at most": self.most, "below": self.below}
        text = " and ".join(f"{word} {end:g}" for word, end in ends.items() if math.isfinite(end))
        return f"a whole number, {text}".removesuffix(", ") if self.integer else text

    def range_fix(self, value: float) -> str:
        """Return the advice for a value out of range, with a hint if it looks like per cent or like another scale."""
        if self.unit == "degC" and value > self.most:
            return f"It must be {self.range}. Give its unit, such as 'unit: K' or 'unit: °F'; for tenths, 'scale: 0.1'."
        is_share = min(self.most, self.below) == 1 and 1 < value <= 100
        if is_share:
            return f"It must be {self.range}. For {value:g} %, write {value / 100:g}."
        return f"It must be {self.range}."

    def _read(self, raw: Any) -> Any:
        """Validate a single number for pydantic, and pass a value that may vary through unread."""
        if self.axes or raw in self.words:
            return raw
        number = to_number(raw)
        if number is None:
            wanted = " or ".join(["a number", *map(describe, self.words)])
            raise refuse(f"needs {wanted}, but has {describe(raw)}", NUMBER_FIX)
        if not self.allows(number):
            raise refuse(f"{number:g} is out of range", self.range_fix(number))
        return int(number) if self.integer else number

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self._read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        ends = {"minimum": self.least, "exclusiveMinimum": self.above}
        ends |= {"maximum": self.most, "exclusiveMaximum": self.below}
        number: dict[str, Any] = {"type": "integer" if self.integer else "number"}
        number |= {name: end for name, end in ends.items() if math.isfinite(end)}
        # starter/json_schema.py turns each comment into a reference to the definition of that name.
        others = [{"const": word} for word in self.words]
        if self.unit:
            others.append({"$comment": "Measure"})
        if self.axes:
            others.append({"$comment": "Varying"})
        return {"anyOf": [number, *others]} if others else number


@dataclass(frozen=True)
class Refers:
    """A name that another section defines."""

    section: str

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return {"type": ["string", "number"]}


CarrierName = Annotated[str, Refers("carriers")]
RegionName = Annotated[str, Refers("regions")]
