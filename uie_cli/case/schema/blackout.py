"""A blackout that the design must ride through."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from uie_cli.case.schema.base import Names, Section, key, needed, one_as_list
from uie_cli.case.schema.quantity import AXES, CarrierName, Quantity

Starts = Annotated[
    list[str], Field(min_length=1), BeforeValidator(one_as_list, json_schema_input_type=str | list[str | float])
]


class Blackout(Section):
    """The design must carry a critical load without some of its imports. The blackouts themselves add no cost."""

    hours: Annotated[float, Quantity("h", above=0, most=720)] = needed("How long each lasts")
    critical_load: Annotated[
        dict[CarrierName, Annotated[Any, Quantity("share", AXES, least=0, most=1)]], Field(min_length=1)
    ] = needed("Carrier to the share of its demand that must be met")
    starts: Starts = key(
        "Times such as `07-15 14:00`, or hours of the season. `worst` takes the highest critical loads of all seasons",
        ["worst"],
    )
    fuel: dict[str, Annotated[float, Quantity("energy", least=0)]] = key(
        "An import to the most that is on site in each region", {}
    )
    remaining: Names | None = key("Imports that go on as ever. All others fail, but for their `fuel`")
