"""What can be built: technologies, stores and networks."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from uie_cli.case.schema.base import DESIGN, TIMELY, Number, Regions, Section, Year, key, needed, one_as_list
from uie_cli.case.schema.map import Pipes
from uie_cli.case.schema.quantity import AXES, CarrierName, Quantity, RegionName, refuse
from uie_cli.case.schema.trade import CarbonPrice, MaxEnergy, OutageDuration, OutageRate

UNIT_RULES = ("start_cost", "stop_cost", "min_up", "min_down", "max_starts")
"""The keys of a technology that are about its units' starting and stopping."""


def _name_as_output(raw: Any) -> Any:
    return {raw: "1"} if isinstance(raw, str) else raw


Outputs = Annotated[
    dict[CarrierName, Annotated[Any, Quantity("out per in", AXES, least=0)]],
    Field(min_length=1),
    BeforeValidator(
        _name_as_output, json_schema_input_type=str | dict[str, Annotated[Any, Quantity("out per in", AXES)]]
    ),
]
Degrees = Annotated[float, Quantity("degC", least=-100, most=250)]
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


class ExistingPlant(Existing):
    """Capacity of a technology that stands at the start."""

    region: RegionName | None = key("Where it stands. Without it, in each allowed region")


class ExistingStore(ExistingPlant):
    """Capacity of a store that stands at the start."""

    energy: Annotated[float, Quantity("energy", least=0)] | None = key("What it holds, for a store without `duration`")


class ExistingLink(Existing):
    """Capacity of a network that stands at the start."""

    start: RegionName | None = key("One end. Without `from` and `to`, it stands on each link", alias="from")
    end: RegionName | None = key("The other end", alias="to")


class Asset(Section):
    """Keys of every technology, store and network. Each counts per region or link; a network's costs are per km."""

    label: str | None = key("What the report calls it. Without it, its name with spaces for underscores")
    use: str | None = key("An entry of the library (`uie library`) whose keys this one starts from")
    capex: Annotated[Any, Quantity("currency per power", DESIGN, least=0)] = key(
        "Cost of capacity, at the price of the year it is built. Without it nothing new is built"
    )
    lifetime: Annotated[float, Quantity("years", above=0)] | None = key("How long new capacity works. `capex` needs it")
    lead_time: Annotated[int, Quantity("years", whole=True, least=0)] = key("Wait between building and working", 0)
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
    max_units: Annotated[int, Quantity(whole=True, least=1)] = key("With `sizes`: how many may stand in a region", 1)


class Curve(Section):
    """A factor on an output's efficiency, as a function of a running unit's load. Give one of the three."""

    points: (
        Annotated[
            dict[Annotated[float, Quantity("share", least=0, most=1)], Annotated[float, Quantity("factor", above=0)]],
            Field(min_length=2),
        ]
        | None
    ) = key("Load to factor, with straight lines between. No unit runs below the first load")
    polynomial: Annotated[list[Number], Field(min_length=1)] | None = key("Coefficients of the factor, constant first")
    flow_polynomial: Annotated[list[Number], Field(min_length=1)] | None = key("The same for factor times load")


class Panels(Section):
    """Solar panels, rated at 1000 W per m2."""

    irradiance: Annotated[Any, Quantity("W per m2", AXES, least=0, most=2000)] = needed("On their plane")
    efficiency: Annotated[float, Quantity("share", above=0, most=1)] = needed("Sets the area that their capacity takes")
    space: str = key("The kind of space that they take, in m2", "roof")


class Maintenance(Section):
    """A period in which a technology stands still."""

    start: str = needed("Its first day: 07-01 for every year, or a date, or a date and a time", alias="from")
    end: str = needed("Its last day, or the time at which it ends", alias="to")


class Derating(Section):
    """How a plant's greatest output depends on a temperature, as a heat pump's does on its source."""

    temperature: Annotated[Any, Quantity("degC", AXES, least=-100, most=250)] = needed("Of the source")
    points: (
        Annotated[dict[Degrees, Annotated[float, Quantity("share", least=0, most=1)]], Field(min_length=2)] | None
    ) = key("Temperature to the share of capacity that can run, with straight lines between and held outside")
    min_temperature: Degrees | None = key("Below it, it cannot run")


class Premium(Section):
    """A payment on a plant's output in the first years of the horizon."""

    price: Annotated[float, Quantity("currency per energy", least=0)] = needed("On its rated output")
    years: Annotated[float, Quantity("years", above=0)] = needed("For so long. In a case of one year, of its lifetime")


class Mode(Section):
    """One way to run a technology."""

    input: CarrierName | None = key("What it takes. Without it, it is a source such as PV")
    output: Outputs | None = key("A carrier (efficiency 1), or carrier to efficiency")
    rated_on: CarrierName | None = key(
        "With several outputs, the one that capacity, `variable_om`, `water` and `co2` refer to. It may be the input"
    )
    auxiliary: dict[CarrierName, Annotated[Any, Quantity("factor", AXES, least=0)]] = key(
        "Further carriers that it takes, per rated output", {}
    )
    part_load: dict[CarrierName, Curve] = key("Output to its curve. Needs `unit_size` or `sizes`", {})


class Technology(Mode, Plant):
    """A plant that generates or converts energy."""

    modes: Annotated[dict[str, Mode], Field(min_length=1)] | None = key(
        "Named alternatives that share the capacity, in place of `input` and `output`"
    )
    existing: list[ExistingPlant] = key("Capacity that stands at the start", [])
    availability: Annotated[Any, Quantity("share", AXES, least=0, most=1)] = key("Share of capacity that can run", 1.0)
    variable_om: Annotated[Any, Quantity("currency per energy", AXES)] = key("Cost of rated output", 0.0)
    co2: Annotated[Any, Quantity("co2 per energy", AXES)] = key("Emitted per rated output, beside its fuel's", 0.0)
    water: Annotated[Any, Quantity("water per energy", AXES, least=0)] = key("Consumed per rated output", 0.0)
    capture: Annotated[Any, Quantity("share", AXES, least=0, most=1)] = key(
        "Share of the input carrier's `co2` that is taken back", 0.0
    )
    min_load: Annotated[Any, Quantity("share", AXES, least=0, most=1)] = key(
        "Least output of a running unit. Needs `unit_size`", 0.0
    )
    start_cost: Annotated[Any, Quantity("currency per start", AXES, least=0)] = key(
        "Paid for each rise in the number of running units. Needs `unit_size`", 0.0
    )
    stop_cost: Annotated[Any, Quantity("currency", AXES, least=0)] = key(
        "Paid for each fall in the number of running units. Needs `unit_size`", 0.0
    )
    min_up: Annotated[float, Quantity("h", least=0)] = key(
        "A unit that starts runs for so long, rounded up to whole steps. Needs `unit_size`", 0.0
    )
    min_down: Annotated[float, Quantity("h", least=0)] = key(
        "A unit that stops rests for so long, rounded up to whole steps. Needs `unit_size`", 0.0
    )
    max_starts: Annotated[Any, Quantity("start per year", DESIGN, least=0, absent=math.inf)] = key(
        "The most starts in a calendar year, of all its units in a region together. Needs `unit_size`"
    )
    ramp: Annotated[float, Quantity("share per hour", above=0)] | None = key(
        "The share of capacity by which rated output may rise or fall in an hour"
    )
    maintenance: list[Maintenance] = key("Periods in which it stands still. Needs `time.start`", [])
    derating: Derating | None = key("For a heat pump in the cold: lowers `availability` by a temperature")
    max_energy: MaxEnergy = key("The most rated output in a calendar year")
    carbon_price: CarbonPrice = key("On its own `co2` and what it captures, in place of that under `economics`")
    fuel_bonus: Annotated[Any, Quantity("currency per energy", AXES, least=0)] = key("Earned on its input", 0.0)
    power_factor: Annotated[float, Quantity("factor", least=-1, most=1)] | None = key(
        "On an `ac` grid; below 0 it gives reactive power. Without it, the grid's for its input and 1 for its output"
    )
    premium: Premium | None = key("Earned for some years on its output that is used or sold")
    panels: Panels | None = key("For solar power: sets `availability` and `space` from the sunshine")
    follow: CarrierName | None = key("An output whose load it follows, ahead of all other supply and with no surplus")


class Store(Plant):
    """A store. Its capacity is power: it limits what is taken in and what is given out."""

    carrier: CarrierName = needed("What it gives out")
    input: CarrierName | None = key("Another carrier to charge from")
    existing: list[ExistingStore] = key("Capacity that stands at the start", [])
    duration: Annotated[float, Quantity("h", above=0)] | None = key("It holds this many hours of its capacity")
    energy_capex: Annotated[Any, Quantity("currency per energy", DESIGN, least=0)] = key(
        "Without `duration`: cost of the energy it can hold, which is sized on its own"
    )
    charge_efficiency: Annotated[Any, Quantity("stored per in", AXES, above=0)] = key(
        "May exceed 1 only with `input`", 1.0
    )
    discharge_efficiency: Annotated[Any, Quantity("share", AXES, above=0, most=1)] = key("Out per stored", 1.0)
    standing_loss: Annotated[Any, Quantity("share per hour", AXES, least=0, below=1)] = key("Of the level", 0.0)
    variable_om: Annotated[Any, Quantity("currency per energy", AXES)] = key("Cost of what is given out", 0.0)
    simultaneous: bool = key("Whether it may charge and discharge in the same step", False)
    carrier_in: dict[str, CarrierName] = key("Season to the carrier that it holds then, in place of `carrier`", {})
    charge_from_imports: bool = key("If false, it takes in no more than the region's own plants make", True)
    carry: Literal["seasons", "years"] | None = key(
        "`seasons` carries energy through the year, which is a cycle; `years` from year to year as well. "
        "Without it, each season is a cycle"
    )
    initial_level: Annotated[Any, Quantity("energy", ("region",), least=0)] = key(
        "With `carry: years`: what it holds at the start", 0.0
    )
    min_level: Annotated[Any, Quantity("share", AXES, least=0, below=1)] = key("Of what it can hold", 0.0)


class Compressor(Section):
    """A compressor at the `from` end of a gas link, which then carries one way only."""

    min_ratio: Annotated[float, Quantity("factor", least=1)] = key("Least outlet per inlet pressure", 1.0)
    max_ratio: Annotated[float, Quantity("factor", least=1)] = needed("The highest")
    gas_use: Annotated[float, Quantity("per kPa", least=0)] = key("Burnt per flow and per rise in pressure", 0.0)


class Link(Section):
    """A route between two regions."""

    start: RegionName = needed("One end", alias="from")
    end: RegionName = needed("The other end", alias="to")
    length: Annotated[float, Quantity("km", above=0)] = key("Without it, from its regions' positions if given", 1.0)
    cost_factor: Annotated[float, Quantity("factor", least=0)] = key("On its `capex` and `install_cost`", 1.0)
    resistance: Annotated[float, Quantity("ohm", least=0)] = key("For `ac`: of the whole link", 0.0)
    reactance: Annotated[float, Quantity("ohm", above=0)] | None = key(
        "For `ac` and `dc`: of the whole link. For `dc`, without it, the length"
    )
    charging: Annotated[float, Quantity("S")] = key(
        "For `ac`: its shunt susceptance. That of a transformer is below 0", 0.0
    )
    tap_ratio: Annotated[float, Quantity("factor", least=0.5, most=2)] = key(
        "For `ac`: the voltage at `from` per that at `to`, both per unit, while nothing flows", 1.0
    )
    iron_loss: Annotated[float, Quantity("share", least=0, below=1)] = key(
        "For `ac`: the share of its capacity that it loses in every step, half at each end", 0.0
    )
    pipe_factor: Annotated[float, Quantity("power per kPa", above=0)] | None = key(
        "For `gas`: the flow is this times the root of the difference of the squared pressures"
    )
    compressor: Compressor | None = key("For `gas`")


class Bus(Section):
    """A region of an `ac` network that holds its voltage, or has a shunt."""

    region: RegionName = needed("Which one")
    voltage: Annotated[float, Quantity("per unit", above=0)] | None = key("Held, with whatever reactive power it takes")
    source: bool = key("Whether it is a further source, in phase with the first. It needs a `voltage`", False)
    shunt: Annotated[float, Quantity("S")] = key("The susceptance of a capacitor, or below 0 of a reactor", 0.0)


def _all_as_none_listed(raw: Any) -> Any:
    if raw == []:
        raise refuse("is empty", "Add a link, or write 'all'.")
    return [] if raw in ("all", "streets") else raw


class Network(Asset):
    """Links that carry one carrier. One capacity serves both directions and limits what is sent."""

    carrier: CarrierName = needed("What it carries")
    links: Annotated[
        list[Link], BeforeValidator(_all_as_none_listed, json_schema_input_type=list[Link] | Literal["all", "streets"])
    ] = needed("Where it may be built; `streets` for those of the map; `all` for every pair of regions with positions")
    cost_factor: Annotated[Any, Quantity("factor", ("region",), least=0)] = key(
        "With `links: streets`: each link's own, by an `attribute` of its street"
    )
    pipes: Pipes | None = key("For heat or cooling: sets `capex`, `install_cost`, the losses and `max_capacity`")
    detour: Annotated[float, Quantity("factor", least=1)] = key("Length per straight line between positions", 1.0)
    existing: list[ExistingLink] = key("Capacity that stands at the start", [])
    efficiency: Annotated[Any, Quantity("share", TIMELY, above=0, most=1)] = key("Arrives of what is sent", 1.0)
    loss_per_km: Annotated[Any, Quantity("share per km", TIMELY, least=0, below=1)] = key("Lost on top of that", 0.0)
    fixed_loss: Annotated[Any, Quantity("power per km", TIMELY, least=0)] = key(
        "Lost in every step while a link has any capacity, half at each end", 0.0
    )
    capacity_loss: Annotated[Any, Quantity("share per km", TIMELY, least=0, below=1)] = key(
        "The share of a link's capacity that it loses in every step, half at each end", 0.0
    )
    simultaneous: bool = key("Whether a link may carry both ways in the same step", False)
    physics: Literal["transport", "dc", "ac", "gas"] = key(
        "`dc` adds Kirchhoff's voltage law, `ac` voltages and losses too, `gas` pressures", "transport"
    )
    source: RegionName | None = key("For `ac` and `gas`: the region whose voltage or pressure is held")
    nominal_voltage: Annotated[float, Quantity("kV", above=0)] | None = key("For `ac`: between two phases")
    base_power: Annotated[float, Quantity("power", above=0)] | None = key(
        "For `ac`, in place of `nominal_voltage`: the links' figures are per unit on this base"
    )
    power_factor: Annotated[float, Quantity("share", above=0, most=1)] = key(
        "For `ac`: of the demand and of what plants take, unless they have their own", 1.0
    )
    rating: Literal["apparent_power", "current"] = key(
        "For `ac`: what the capacity limits. A current is given as its power at the nominal voltage", "apparent_power"
    )
    file: str | None = key("A network of pandapower, as JSON. It gives the regions, the links and their demand")
    load_profile: Annotated[Any, Quantity("factor", TIMELY, least=0)] = key("With `file`: a factor on its loads")
    generation_profile: Annotated[Any, Quantity("share", AXES, least=0, most=1)] = key(
        "With `file`: the availability of its generators"
    )
    buses: list[Bus] = key("For `ac`: further sources, held voltages and shunts", [])
    source_voltage: Annotated[float, Quantity("per unit", above=0)] = key("For `ac`", 1.0)
    min_voltage: Annotated[float, Quantity("per unit", above=0)] = key("For `ac`", 0.9)
    max_voltage: Annotated[float, Quantity("per unit", above=0)] = key("For `ac`", 1.1)
    source_pressure: Annotated[float, Quantity("kPa", above=0)] | None = key("For `gas`. Without it, `max_pressure`")
    min_pressure: Annotated[float, Quantity("kPa", above=0)] | None = key("For `gas`: absolute")
    max_pressure: Annotated[float, Quantity("kPa", above=0)] | None = key("For `gas`: absolute")


AnyAsset = Technology | Store | Network


def modes_of(name: str, technology: Technology) -> dict[str, Mode]:
    """Return a technology's processes, by their labels in a result."""
    if technology.modes is None:
        return {name: technology}
    return {f"{name}/{label}": mode for label, mode in technology.modes.items()}


def link_label(link: Link) -> str:
    return f"{link.start} -> {link.end}"
