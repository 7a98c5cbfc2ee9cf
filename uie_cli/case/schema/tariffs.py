"""A utility's tariff: what a site pays for its energy and its peaks, month by month."""

from typing import Annotated

from pydantic import Field

from uie_cli.case.schema.base import Names, Section, Year, key, needed
from uie_cli.case.schema.quantity import Quantity

PerEnergy = Annotated[float, Quantity("currency per energy")]
PerPeak = Annotated[float, Quantity("currency per power and month", least=0)]
Monthly = Annotated[float, Quantity("currency per month", least=0)]
Daily = Annotated[float, Quantity("currency per day", least=0)]


class EnergyTier(Section):
    """A price for a part of a month's energy. All but the last tier end at one of the four limits."""

    price: PerEnergy = needed("Within the tier")
    up_to: Annotated[float, Quantity("energy", above=0)] | None = key("Counted from the month's start")
    up_to_per_day: Annotated[float, Quantity("energy", above=0)] | None = key("The same for each day of the month")
    up_to_hours: Annotated[float, Quantity("h", above=0)] | None = key("The same in hours of the billed demand")
    up_to_hours_per_day: Annotated[float, Quantity("h", above=0)] | None = key(
        "So many hours for each day of the month"
    )


class Period(Section):
    """A time of use, with its price for energy."""

    when: Names | None = key("Such as `Jun-Sep Mon-Fri 12:00-18:00`, or a list. Without it, all other times")
    price: PerEnergy | None = key("On top of the import's own `price`")
    tiers: Annotated[list[EnergyTier], Field(min_length=2)] | None = key("In place of `price`")
    sell: PerEnergy | None = key("Earned by an export with `net_billing`")


class DemandTier(Section):
    """A price for a part of a month's peak."""

    price: PerPeak = needed("Within the tier")
    up_to: Annotated[float, Quantity("power", above=0)] | None = key("Where it ends. The last tier has no end")


class Ratchet(Section):
    """The billed peak is at least a share of the highest peak of other months, around the year."""

    share: Annotated[float, Quantity("share", above=0, most=1)] = needed("Of that peak")
    months: Annotated[int, Quantity(integer=True, least=1, most=12)] | None = key(
        "So many months before each. Without it, all"
    )
    of: Names | None = key("The months whose peaks count, such as `Jun-Sep`. Without it, those of `when`")


class DemandCharge(Section):
    """A charge on each month's highest flow."""

    when: Names | None = key("The months and times that count. Without it, all")
    price: PerPeak | None = key("Paid in each month")
    tiers: Annotated[list[DemandTier], Field(min_length=2)] | None = key("In place of `price`")
    ratchet: Ratchet | None = key("Makes a peak count in later months")


class Tariff(Section):
    """The charges of a utility, which each region of the import pays for itself. It needs a whole year of steps."""

    file: str | None = key("A record of the OpenEI Utility Rate Database. Keys beside it replace what it says")
    energy: dict[str, Period] = key("Name to a time of use", {})
    demand: dict[str, DemandCharge] = key("Name to a charge on peaks. They add up", {})
    fixed: Monthly = key("Paid in each month", 0.0)
    fixed_per_day: Daily = key("Paid for each day", 0.0)
    minimum: Monthly = key("A month's bill is at least this, after net metering", 0.0)
    minimum_per_day: Daily = key("The same for each day of the month", 0.0)
    annual_minimum: Annotated[float, Quantity("currency per year", least=0)] = key("The same for the year", 0.0)
    holidays: Names | None = key("Days that count as Sundays: 07-04 for every year, or a date")
    escalation: Annotated[float, Quantity("per year", above=-1, below=1)] = key(
        "The yearly rise of all its charges", 0.0
    )
    prices_of: Year | None = key("With `escalation`: the year whose prices are given. Without it, the first model year")
