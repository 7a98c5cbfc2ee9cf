"""Energy that crosses the district's border."""

import math
from typing import Annotated, Any

from uie_cli.case.schema.base import DESIGN, YEARLY, Regions, Section, key, needed
from uie_cli.case.schema.quantity import AXES, CarrierName, Quantity
from uie_cli.case.schema.tariffs import Tariff

MaxEnergy = Annotated[Any, Quantity("energy per year", DESIGN, least=0, absent=math.inf)]
CarbonPrice = Annotated[Any, Quantity("currency per co2", AXES, least=0)]
OutageRate = Annotated[float, Quantity("share", least=0, below=1)]
OutageDuration = Annotated[float, Quantity("h", above=0, most=8760)] | None


class Trade(Section):
    carrier: CarrierName = needed("What is traded")
    label: str | None = key("What the report calls it. Without it, its name with spaces for underscores")
    price: Annotated[Any, Quantity("currency per energy", AXES)] = key("Price of the energy", 0.0)
    max: Annotated[Any, Quantity("power", AXES, least=0)] = key("Highest flow, per region")
    regions: Regions | None = key("Where it is possible. Without it, everywhere")
    simultaneous: bool = key("Whether a region may use this while it trades the carrier the other way", False)


class Import(Trade):
    """Energy bought from outside the district."""

    co2: Annotated[Any, Quantity("co2 per energy", AXES)] = key("Emitted. Without it, the carrier's `co2`")
    water: Annotated[Any, Quantity("water per energy", AXES, least=0)] = key("Consumed", 0.0)
    primary_energy: Annotated[Any, Quantity("factor", AXES, least=0)] = key("Without it, the carrier's")
    tariff: Tariff | None = key("A utility's charges, on top of `price`")
    gates: Annotated[int, Quantity("regions", integer=True, least=0)] | None = key(
        "At most so many regions get a connection, chosen once. Needs `max`"
    )
    peak_price: Annotated[Any, Quantity("currency per power and year", DESIGN, least=0)] = key(
        "Paid on each region's highest flow of the year", 0.0
    )
    connection_cost: Annotated[Any, Quantity("currency per year", DESIGN, least=0)] = key(
        "Paid in every year by each region that is connected, which is chosen once. Needs `max`", 0.0
    )
    main_upkeep: Annotated[Any, Quantity("currency per km and year", YEARLY, least=0)] = key(
        "With a map: paid for each street until its last building gives the import up", 0.0
    )
    max_energy: MaxEnergy = key("The most that each region may buy in a calendar year")
    carbon_price: CarbonPrice = key("On its CO2, in place of that under `economics`")
    outage_rate: OutageRate = key("Share of the time for which a region's connection fails", 0.0)
    outage_duration: OutageDuration = key("How long an outage lasts. Without it, no store can bridge one")


class Export(Trade):
    """Energy sold out of the district. It earns no CO2 credit."""

    net_metering: str | None = key(
        "An import whose price it earns in each step, for at most as much as is bought there in the year"
    )
    net_billing: str | None = key("An import whose tariff's prices to `sell` it earns")
    connection: str | None = key("The import with whose outages it fails, or `own`")
