"""Technologies: the plants that generate or convert energy."""

import math
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from uie_cli.case.errors import Key
from uie_cli.case.schema.base import DESIGN, Number, Section, key, needed
from uie_cli.case.schema.borefields import Borefield
from uie_cli.case.schema.capacity import ExistingPlant, Plant
from uie_cli.case.schema.quantity import AXES, CarrierName, Quantity
from uie_cli.case.schema.trade import CarbonPrice, MaxEnergy

UNIT_RULES = ("start_cost", "stop_cost", "min_up", "min_down", "max_starts")
"""The keys of a technology that are about its units' starting and stopping."""


def _name_as_output(raw: Any) -> Any:
    """Let a carrier's name stand for that output at an efficiency of 1."""
    return {raw: "1"} if isinstance(raw, str) else raw


Outputs = Annotated[
    dict[CarrierName, Annotated[Any, Quantity("out per in", AXES, least=0)]],
    Field(min_length=1),
    BeforeValidator(
        _name_as_output, json_schema_input_type=str | dict[str, Annotated[Any, Quantity("out per in", AXES)]]
    ),
]


Degrees = Annotated[float, Quantity("degC", least=-100, most=250)]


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


class Collector(Section):
    """Solar collectors, by the curve of their data sheet. A square metre counts as a capacity of 1 kW."""

    irradiance: Annotated[Any, Quantity("W per m2", AXES, least=0, most=2000)] = needed("On their plane")
    outdoor_temperature: Annotated[Any, Quantity("degC", AXES, least=-100, most=100)] = needed("Of the air")
    efficiency: Annotated[float, Quantity("share", above=0, most=1)] = needed("At the air's temperature: eta0")
    linear_loss: Annotated[float, Quantity("W per m2 and K", least=0)] = needed("Per kelvin above the air: a1")
    quadratic_loss: Annotated[float, Quantity("W per m2 and K and K", least=0)] = key("Per kelvin squared: a2", 0.0)


class Maintenance(Section):
    """A period in which a technology stands still."""

    start: str = needed("Its first day: 07-01 for every year, or a date, or a date and a time", alias="from")
    end: str = needed("Its last day, or the time at which it ends", alias="to")


class Derating(Section):
    """How a plant's greatest output depends on a temperature, as a heat pump's does on its source."""

    temperature: Annotated[Any, Quantity("degC", AXES, least=-100, most=250)] = key(
        "Without it, that of the plant's `source`"
    )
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
    source: str | None = key(
        "One of `sources`, or a carrier with temperatures: where it takes heat from, or gives it to if it cools. "
        "With an `input` it is a heat pump or a chiller, and without one a heat exchanger"
    )
    carnot: Annotated[Any, Quantity("share", AXES, above=0, most=1)] = key(
        "Its COP as a share of the ideal one between its source and its output's supply"
    )
    min_lift: Annotated[float, Quantity("K", above=0)] = key("With `carnot`: the least lift that counts", 10.0)
    approach: Annotated[float, Quantity("K", least=0, most=100)] = key(
        "Lost in the exchange with its source, its input or a collector's fluid. Beside `modes`, for all of them", 0.0
    )
    max_temperature: Degrees | None = key("The most that it heats to. Below its output's supply, it only preheats")
    booster: Annotated[
        dict[CarrierName, Annotated[Any, Quantity("out per in", AXES, above=0)]], Field(max_length=1)
    ] = key("A carrier to the efficiency of a built-in heater, which gives what lies beyond the plant's reach", {})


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
    collector: Collector | None = key("For solar heat: sets `availability`, and lets sizes and costs be given by m2")
    borefield: Borefield | None = key("Makes it a field of boreholes, whose sizes are in m and whose prices are per m")
    follow: CarrierName | None = key("An output whose load it follows, ahead of all other supply and with no surplus")


def modes_of(name: str, technology: Technology) -> dict[str, Mode]:
    """Return a technology's processes, by their labels in a result."""
    if technology.modes is None:
        return {name: technology}
    return {f"{name}/{label}": mode for label, mode in technology.modes.items()}


def keyed_modes(name: str, technology: Technology) -> dict[Key, Mode]:
    """Return a technology's modes, by the keys at which the case gives them. One without `modes` is its own."""
    if technology.modes is None:
        return {("technologies", name): technology}
    return {("technologies", name, "modes", label): mode for label, mode in technology.modes.items()}
