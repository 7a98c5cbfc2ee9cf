"""The frame of a case: units, money, time, carriers, regions and buildings."""

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from uie_cli.case.schema.base import TIMELY, YEARLY, Regions, Section, Year, key, needed
from uie_cli.case.schema.quantity import AXES, CarrierName, Quantity, refuse
from uie_cli.case.text import to_number

RANGE_KEYS = {"from", "to", "step"}


def _years_as_spans(raw: Any) -> Any:
    """Turn a list or a range of years into the span of each.

    A year stands for those up to the next, and the last for as many as the one before it.
    """
    is_range = isinstance(raw, dict) and bool(raw.keys() & RANGE_KEYS)
    if not is_range and not isinstance(raw, list):
        return raw
    fix = "Write [2025, 2030], {from: 2025, to: 2050, step: 5} or {2025: 5, 2030: 10}."
    written = [raw.get("from"), raw.get("to"), raw.get("step", "1")] if is_range else raw
    numbers = [to_number(part) for part in written]
    years = [int(number) for number in numbers if number is not None and number.is_integer() and 0 <= number <= 9999]
    if not years or len(years) < len(numbers) or (is_range and (raw.keys() - RANGE_KEYS or years[2] == 0)):
        raise refuse("needs whole years", fix)
    if is_range:
        first, last, step = years
        if last < first or (last - first) % step:
            raise refuse(f"steps of {step} from {first} do not end at {last}", fix)
        return {str(year): str(step) for year in range(first, last + 1, step)}
    if len(set(years)) < len(years):
        raise refuse("a year is listed twice", "Keep one of the two.")
    spans = [later - year for year, later in pairwise(sorted(years))]
    spans.append(spans[-1] if spans else 1)
    return {str(year): str(span) for year, span in zip(sorted(years), spans, strict=True)}


Spans = dict[Year, Annotated[int, Quantity("years", integer=True, least=1, most=1000)]]
YearRange = dict[Literal["from", "to", "step"], Year]
Share = Annotated[Any, Quantity("share", AXES, least=0, most=1)]
Factor = Annotated[Any, Quantity("factor", AXES, least=0)]
Temperature = Annotated[Any, Quantity("degC", AXES, least=-100, most=100)]
CarrierTemperature = Annotated[Any, Quantity("degC", AXES, least=-50, most=250)]
PerArea = Annotated[Any, Quantity("W per m2", AXES, least=0)]


class Units(Section):
    """The units of the case's plain numbers, and of its results. Energy is power times hours."""

    power: str = key("Unit of power", "MW")
    currency: str = key("Unit of money", "money")
    co2: str = key("Unit of CO2", "t")
    water: str = key("Unit of water", "m3")
    exchange_rates: dict[str, Annotated[float, Quantity("factor", above=0)]] = key(
        "Another currency to what one of it is worth in the case's. Without a rate, a second currency is an error", {}
    )


class Loan(Section):
    """Debt for a share of each investment. It changes the equity's cash flow, and not the design."""

    share: Annotated[float, Quantity("share", above=0, most=1)] = needed("Of what is invested")
    rate: Annotated[float, Quantity("per year", least=0, below=1)] = needed("Its nominal interest")
    years: Annotated[int, Quantity("years", integer=True, least=1)] = needed("Of even yearly payments")


class Economics(Section):
    """How money at different times is compared."""

    discount_rate: Annotated[float, Quantity("per year", least=0, below=1)] = key("A fraction: 0.05 is 5 %", 0.0)
    capital: Literal["annuity", "upfront"] = key(
        "`annuity` pays for capacity in each year in which it works; `upfront` pays all in the year of building, "
        "and again when a life ends inside a model year",
        "annuity",
    )
    salvage: bool = key("With `upfront`: whether the unused share of a lifetime is paid back at the end", False)
    paid_at: Literal["start", "end"] = key("When in a year its running costs, annuities and revenue fall due", "start")
    invested_at: Literal["start", "end"] = key("With `upfront`: when in its year an investment is paid", "start")
    carbon_price: Annotated[Any, Quantity("currency per co2", TIMELY, least=0)] = key("Paid on all CO2", 0.0)
    tax_rate: Annotated[float, Quantity("share", least=0, below=1)] = key("On income. The cost is then after tax", 0.0)
    basis_reduction: Annotated[float, Quantity("share", least=0, most=1)] = key(
        "The share of a `tax_credit` that is taken off what may be depreciated", 0.0
    )
    inflation: Annotated[float, Quantity("per year", above=-0.5, below=1)] = key(
        "The case's prices and rates are real. Inflation erodes tax relief and debt, and gives nominal figures", 0.0
    )
    loan: Loan | None = key("For the equity's cash flow and IRR")


class Time(Section):
    """The horizon. Each model year repeats each season, a cycle of steps."""

    years: (
        Annotated[
            Spans,
            Field(min_length=1),
            BeforeValidator(_years_as_spans, json_schema_input_type=Spans | list[Year] | YearRange),
        ]
        | None
    ) = key(
        "Model year to the number of calendar years it stands for; a list; or `from`, `to` and `step`. "
        "Without it there is one year, labelled 1"
    )
    seasons: Annotated[dict[str, Annotated[float, Quantity("per year", above=0)]], Field(min_length=1)] = key(
        "Season to how often it repeats in a year", {"all": 1.0}
    )
    steps: Annotated[int, Quantity(integer=True, least=1, most=1e6)] = key("Steps in each season", 24)
    step_hours: Annotated[float, Quantity("h", above=0)] = key("Length of a step", 1.0)
    order: Annotated[list[str], Field(min_length=1)] | None = key(
        "The seasons as they follow in a year, for stores with `carry`. One listed twice is split evenly"
    )
    start: str | None = key("When the first step begins, such as 2024-01-01. Tables with timestamps are cut to it")
    zone: str | None = key("Time zone, such as Europe/Berlin or UTC+8. Steps follow its standard time")
    typical_days: Annotated[int, Quantity(integer=True, least=1)] | None = key(
        "Design on so many typical days of the one season, then run the design through all of it"
    )
    load_levels: Annotated[int, Quantity(integer=True, least=2, most=100)] | None = key(
        "Design on at least so many levels, then run the design through the year. `steps` is then 8760 by default"
    )


class Carrier(Section):
    """A form of energy, balanced in each region and step."""

    label: str | None = key("What the report calls it. Without it, its name with spaces for underscores")
    co2: Annotated[Any, Quantity("co2 per energy", AXES)] = key("Emitted for what is imported", 0.0)
    primary_energy: Factor = key("Per energy imported", 1.0)
    dump: bool = key("Whether a surplus may go for free", False)
    lost_load: Annotated[Any, Quantity("currency per energy", AXES, least=0)] = key(
        "Price of demand left unserved. Without it all demand is met"
    )
    sale_price: Annotated[Any, Quantity("currency per energy", AXES)] = key(
        "What customers pay for the demand served. It is revenue, and no part of the cost", 0.0
    )
    power_factor: Annotated[Any, Quantity("factor", AXES, least=-1, most=1)] = key(
        "On an `ac` grid: of its demand, in place of the grid's. Below 0 it is leading"
    )
    heating_value: str | None = key("Such as 10.5 kWh/m3, so that its figures may be given by volume or mass")
    supply: CarrierTemperature = key("The temperature at which it is delivered; of a loop, that of its warm pipe")
    back: CarrierTemperature = key(
        "The temperature at which it comes back. For cooling it is the higher", alias="return"
    )
    supply_choices: Annotated[list[Any], Field(min_length=2)] | None = key(
        "In place of `supply`: those from which the best is chosen. Each is a value, or `{supply, return, name}`"
    )


class Region(Section):
    """A part of the district."""

    label: str | None = key("What the report calls it. Without it, its name with spaces for underscores")
    space: dict[str, Annotated[Any, Quantity("space", YEARLY, least=0)]] = key(
        "Kind of space to the amount there is. A kind that is not listed is unlimited", {}
    )
    x: Annotated[float, Quantity("km")] | None = key("Position towards the east, for lengths and the map")
    y: Annotated[float, Quantity("km")] | None = key("Position towards the north")
    latitude: Annotated[float, Quantity("degree", least=-90, most=90)] | None = key("In place of `y`")
    longitude: Annotated[float, Quantity("degree", least=-180, most=180)] | None = key("In place of `x`")


class Building(Section):
    """Buildings whose loads follow from a steady heat balance. They add to `demand`."""

    floor_area: Annotated[Any, Quantity("m2", AXES, least=0)] = needed("In each of its regions")
    outdoor_temperature: Temperature = needed("Of the air")
    regions: Regions | None = key("Where it stands. Without it, in each region")
    irradiance: Annotated[Any, Quantity("W per m2", AXES, least=0, most=2000)] = key("Sunshine on the horizontal", 0.0)
    heating_setpoint: Temperature = key("Heated up to this", 20.0)
    cooling_setpoint: Temperature = key("Cooled down to this", 26.0)
    heating: Share = key("Share of the floor that is heated; 0 outside the heating season", 1.0)
    cooling: Share = key("Share of the floor that is cooled", 1.0)
    heat_loss: Annotated[Any, Quantity("W per m2 and K", AXES, least=0)] = key("Through the shell, per floor area", 0.8)
    solar_gain: Share = key("Sunshine that gets in, as a share of what would fall on the floor area", 0.03)
    schedule: Share = key("How far it is in use", 1.0)
    occupancy: Share = key("Share of its people that are in while it is in use", 1.0)
    area_per_person: Annotated[Any, Quantity("m2", AXES, above=0)] = key("When it is full", 15.0)
    fresh_air: Annotated[Any, Quantity("m3 per h", AXES, least=0)] = key("Designed for, per person", 30.0)
    ventilation: Factor = key("Air supplied, against what it is designed for", 1.0)
    equipment: PerArea = key("Installed lights and appliances", 15.0)
    equipment_use: Factor = key("Share of them that run while it is in use", 1.0)
    base_load: PerArea = key("Electricity at all times", 0.0)
    heat_carrier: CarrierName = key("What its heating takes", "heat")
    cooling_carrier: CarrierName = key("What its cooling takes", "cooling")
    electricity_carrier: CarrierName = key("What its equipment takes", "electricity")
