"""What a design must keep to, and the system that it is measured against."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field

from uie_cli.case.schema.base import YEARLY, Names, Regions, Section, Year, key, needed
from uie_cli.case.schema.quantity import CarrierName, Quantity

ACCOUNTS = ("cost", "co2", "water", "bill", "primary_energy")
LIMITS = (*ACCOUNTS[1:], *(f"total_{account}" for account in ACCOUNTS))
ACCOUNT_LIMITS = tuple(f"{name}_limit" for name in LIMITS)
"""The inputs that cap the energy of a year."""
Account = Literal["cost", "co2", "water", "bill", "primary_energy"]
MostPower = Annotated[Any, Quantity("power", YEARLY, least=0, absent=math.inf)]
MostEnergy = Annotated[Any, Quantity("energy per year", YEARLY, least=0, absent=math.inf)]
LeastShare = Annotated[Any, Quantity("share", YEARLY, least=0, most=1, absent=0)]
SELF_SUPPLY = ("self_sufficiency", "self_consumption")


class Limits(Section):
    """Upper limits on the accounts."""

    co2: Annotated[Any, Quantity("co2 per year", YEARLY, absent=math.inf)] = key("In each calendar year")
    water: Annotated[Any, Quantity("water per year", YEARLY, least=0, absent=math.inf)] = key("In each calendar year")
    bill: Annotated[Any, Quantity("currency per year", YEARLY, absent=math.inf)] = key(
        "Price times energy of the imports, per year"
    )
    primary_energy: MostEnergy = key("In each calendar year")
    total_cost: Annotated[float, Quantity("currency")] | None = key("Over the horizon, discounted")
    total_bill: Annotated[float, Quantity("currency")] | None = key("Over the horizon, discounted")
    total_primary_energy: Annotated[float, Quantity("energy", least=0)] | None = key("Over the horizon")
    total_co2: Annotated[float, Quantity("co2")] | None = key("Over the horizon")
    total_water: Annotated[float, Quantity("water", least=0)] | None = key("Over the horizon")
    below_reference: dict[
        Literal["co2", "water", "bill", "primary_energy"],
        Annotated[Any, Quantity("share", YEARLY, most=1, absent=-math.inf)],
    ] = key("Account to the share by which it stays below that of the `reference`, in each calendar year", {})
    unserved: dict[CarrierName, MostEnergy] = key("Carrier to the most left unserved. It needs `lost_load`", {})
    self_sufficiency: dict[CarrierName, LeastShare] = key(
        "Carrier to the least share of its use in a year that the district's own plants make", {}
    )
    self_consumption: dict[CarrierName, LeastShare] = key(
        "Carrier to the least share of what they make that is neither exported nor dumped", {}
    )
    renovation_rate: Annotated[Any, Quantity("share", YEARLY, least=0, most=1, absent=math.inf)] = key(
        "The most that get a renovation in a calendar year, of the regions with a demand that one could lower"
    )
    hold: Literal["in_expectation", "in_every_scenario"] = key(
        "Under uncertainty: how these, `max_energy` and the groups' limits hold", "in_expectation"
    )


class Group(Section):
    """A choice between several assets in each place, or limits on assets and imports together, over all places."""

    members: Names = needed("Names of assets and imports")
    choose: Annotated[int, Quantity(integer=True, least=1)] | None = key(
        "At most so many members have capacity in each region and model year; of networks, on each link"
    )
    force: dict[str, Regions] = key("With `choose`: a member to the regions in which no other member may stand", {})
    forbid: dict[str, Regions] = key("With `choose`: a member to the regions in which it may not stand", {})
    min_capacity: Annotated[Any, Quantity("power", YEARLY, least=0, absent=0)] = key("Of its assets", 0.0)
    max_capacity: MostPower = key("Of its assets")
    max_build: MostPower = key("The most that is built in one model year")
    carrier: CarrierName | None = key("What `max_energy` and the shares count")
    max_energy: MostEnergy = key("The most that its members supply in a calendar year")
    min_share: Annotated[Any, Quantity("share", YEARLY, least=0, most=1, absent=0)] = key(
        "Of what the district uses in a year. What is dumped or sold does not count", 0.0
    )
    max_share: Annotated[Any, Quantity("share", YEARLY, least=0, most=1, absent=1)] = key("Of the same", 1.0)


class Reference(Section):
    """The system that a design is compared with. It is solved first, for the least cost.

    Of the `limits` it keeps only `renovation_rate`.
    """

    variant: str = needed("The variant that describes it")
    year: Year | None = key("The model year that `below_reference` starts from. Without it, each year's own")
    saving: Annotated[dict[Account, Annotated[float, Quantity("factor", above=0)]], Field(min_length=1)] = key(
        "Account to its weight in the saving. Without it cost, primary energy and CO2 count alike",
        {"cost": 1.0, "primary_energy": 1.0, "co2": 1.0},
    )
