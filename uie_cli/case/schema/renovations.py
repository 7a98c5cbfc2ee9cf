"""Renovations, which lower a demand in place of supplying it."""

from typing import Annotated, Any

from uie_cli.case.schema.base import DESIGN, Regions, Section, key, needed
from uie_cli.case.schema.frame import CarrierTemperature
from uie_cli.case.schema.quantity import CarrierName, Quantity


class Renovation(Section):
    """A measure that a region takes wholly or not at all. It keeps that one, or moves on to one that saves more."""

    label: str | None = key("What the report calls it. Without it, its name with spaces for underscores")
    carrier: CarrierName = needed("Whose demand it lowers. A region has at most one renovation of a carrier at a time")
    saves: Annotated[Any, Quantity("share", ("region",), least=0, below=1)] = needed(
        "Of the unrenovated demand in every step; of a `load`, only of its space heat. Where it is 0, it is not offered"
    )
    cost: Annotated[Any, Quantity("currency", DESIGN, least=0)] = needed(
        "For a whole region, whatever it had before. It is paid like `install_cost`"
    )
    lifetime: Annotated[float, Quantity("years", above=0)] = needed("How long it lasts before it is paid for again")
    grant: Annotated[Any, Quantity("share", DESIGN, least=0, most=1)] = key(
        "The share of `cost` that someone else pays", 0.0
    )
    supply: CarrierTemperature = key("The most that its carrier's `supply` is once it is made")
    back: CarrierTemperature = key("The same for its carrier's `return`", alias="return")
    regions: Regions | None = key("Where it is offered. Without it, in every region, or in every building of a map")
