"""The keys about capacity that technologies, stores and networks share."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from uie_cli.case.schema.base import DESIGN, Regions, Section, Year, key, needed, one_as_list
from uie_cli.case.schema.quantity import Quantity, RegionName
from uie_cli.case.schema.trade import OutageDuration, OutageRate

PEAK = "peak"
Schedule = Annotated[
    list[Annotated[float, Quantity("share", least=0)]],
    Field(min_length=1),
    BeforeValidator(one_as_list, json_schema_input_type=float | list[Annotated[float, Quantity("share", least=0)]]),
]


class Existing(Section):
    """Capacity that stands at the start."""

    capacity: Annotated[float, Quantity("power", least=0)] = needed("Its size")
    retires: Year | None = key("The first year without it. Without it, it stays")
    age: Annotated[float, Quantity("years", least=0)] | None = key(
        "In the first model year, in place of `retires`. Needs the asset's `lifetime`"
    )
    installed: Year | None = key("The year in which it was installed, in place of `age`")
    kept_until: Year | None = key("With `age` or `installed`: it does not retire before this year, however old it is")

    @property
    def wears_out(self) -> bool:
        """Tell whether it ends with its asset's lifetime."""
        return self.age is not None or self.installed is not None


class ExistingInRegion(Existing):
    """Capacity of a technology or a store that stands at the start."""

    region: RegionName | None = key("Where it stands. Without it, in each allowed region")


class ExistingPlant(ExistingInRegion):
    """Capacity of a technology that stands at the start."""

    capacity: Annotated[Any, Quantity("power", least=0, words=(PEAK,))] = needed(
        "Its size, or `peak` for its region's highest demand of the carrier that it is rated on"
    )


class Asset(Section):
    """Keys of every technology, store and network. Each counts per region or link; a network's costs are per km."""

    label: str | None = key("What the report calls it. Without it, its name with spaces for underscores")
    use: str | None = key("An entry of the library (`uie library`) whose keys this one starts from")
    capex: Annotated[Any, Quantity("currency per power", DESIGN, least=0)] = key(
        "Cost of capacity, at the price of the year it is built. Without it nothing new is built"
    )
    lifetime: Annotated[float, Quantity("years", above=0)] | None = key("How long new capacity works. `capex` needs it")
    lead_time: Annotated[int, Quantity("years", integer=True, least=0)] = key("Wait between building and working", 0)
    unit_size: Annotated[float, Quantity("power", above=0)] | None = key(
        "New capacity comes in whole units of this size. Without it, sizes are continuous"
    )
    install_cost: Annotated[Any, Quantity("currency", DESIGN, least=0)] = key(
        "Paid like capex, once in each year and place where anything is built. Needs `max_capacity`", 0.0
    )
    grant: Annotated[Any, Quantity("share", DESIGN, least=0, most=1)] = key(
        "The share of `capex`, `energy_capex` and `install_cost` that someone else pays, of renewals too", 0.0
    )
    subsidy: Annotated[Any, Quantity("currency per power", DESIGN, least=0)] = key(
        "Paid once for new capacity, and not for what replaces it", 0.0
    )
    max_subsidy: Annotated[Any, Quantity("currency", DESIGN, least=0)] = key(
        "The most in each place and model year, for all sizes together"
    )
    tax_credit: Annotated[float, Quantity("share", least=0, below=1)] = key(
        "Of the investment after grants and subsidies. It comes back a year later", 0.0
    )
    depreciation: Schedule | None = key("The years of a straight line, or each year's share. Without it, the lifetime")
    bonus_depreciation: Annotated[float, Quantity("share", least=0, most=1)] = key("Written off in the first year", 0.0)
    fixed_om: Annotated[Any, Quantity("currency per power and year", DESIGN)] = key(
        "Fixed O&M, existing capacity included. Below 0 it is a payment for capacity", 0.0
    )
    max_capacity: Annotated[Any, Quantity("power", DESIGN, least=0)] = key("Highest capacity, existing included")
    min_capacity: Annotated[Any, Quantity("power", DESIGN, least=0)] = key("Least capacity, existing included", 0.0)
    max_build: Annotated[Any, Quantity("power", DESIGN, least=0)] = key("The most that is built in one model year")
    first_year: Year | None = key("Nothing is built before this year")
    last_year: Year | None = key("Nothing is built after this year")
    annual_cost: Annotated[Any, Quantity("currency per year", DESIGN, least=0)] = key(
        "Paid wherever it has any capacity. Needs `max_capacity`", 0.0
    )
    retire_early: bool = key("Whether capacity may close for good before its time, which saves its fixed O&M", False)
    replaces: dict[str, Annotated[float, Quantity("factor", above=0)]] = key(
        "Another asset to how much of its capacity closes for each new unit of capacity in the same place. "
        "So nothing more is built once that is gone",
        {},
    )
    outage_rate: OutageRate = key(
        "Share of the time for which one unit fails; without `unit_size`, all capacity in a place", 0.0
    )
    outage_duration: OutageDuration = key("How long an outage lasts. Without it, no store can bridge one")
    regions: Regions | None = key("Where it may stand (a link: both its ends). Without it, everywhere")
    space: dict[str, Annotated[Any, Quantity("space per power", DESIGN, least=0)]] = key(
        "Kind of space to the amount used. A link takes half at each end", {}
    )


class Plant(Asset):
    """Keys that technologies and stores share."""

    sizes: Annotated[list[Annotated[float, Quantity("power", above=0)]], Field(min_length=1)] | None = key(
        "A catalogue of unit sizes to choose from. The asset's values may then vary by `size`"
    )
    max_units: Annotated[int, Quantity(integer=True, least=1)] = key("With `sizes`: how many may stand in a region", 1)
