"""Loads that may be moved in time: a share of a demand, and the charging of vehicles."""

from typing import Annotated, Any

from uie_cli.case.schema.base import DESIGN, Regions, Section, key, needed
from uie_cli.case.schema.quantity import AXES, CarrierName, Quantity

LOAD_SECTIONS = ("flexible", "fleets")


class Flexible(Section):
    """A share of a demand that may be served earlier or later. Its energy is kept."""

    carrier: CarrierName = needed("Whose demand it is")
    share: Annotated[Any, Quantity("share", AXES, least=0, most=1)] = needed("Of each step's demand, what may move")
    hours: Annotated[float, Quantity("h", above=0)] = needed("How far it may move, rounded down to whole steps")
    max_power: Annotated[Any, Quantity("power", AXES, least=0)] = key(
        "The most by which the load may rise or fall, per region"
    )
    price: Annotated[Any, Quantity("currency per energy", AXES, least=0)] = key(
        "Paid on the energy by which the load of a step is lowered", 0.0
    )
    regions: Regions | None = key("Where it may move. Without it, everywhere")


class Fleet(Section):
    """Vehicles that come and go together. Their charging comes on top of `demand`."""

    carrier: CarrierName = needed("What they charge")
    vehicles: Annotated[Any, Quantity("factor", (*DESIGN, "season"), least=0)] = needed(
        "How many there are, per region"
    )
    plugged_in: str = needed("When, as the periods of `clock`: `18:00-07:00, Sat-Sun`. They depart as each one ends")
    energy: Annotated[Any, Quantity("energy", AXES, least=0)] = needed(
        "What a vehicle needs in its battery by each departure, and uses before it is back"
    )
    charger: Annotated[Any, Quantity("power", AXES, least=0)] = needed("The most that a vehicle draws, or feeds back")
    battery: Annotated[Any, Quantity("energy", DESIGN, least=0)] = key(
        "What a vehicle can hold, less any reserve. Without it, the most that a departure needs"
    )
    efficiency: Annotated[float, Quantity("share", above=0, most=1)] = key("Of charging, and of feeding back", 1.0)
    feed_back: bool = key("Whether they may give energy back while they are plugged in", False)
    variable_om: Annotated[Any, Quantity("currency per energy", AXES, least=0)] = key(
        "With `feed_back`: cost of what is fed back, such as wear", 0.0
    )
    regions: Regions | None = key("Where they are based. Without it, in every region")
