"""Networks, and the links and buses that they are made of."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from uie_cli.case.schema.base import TIMELY, YEARLY, Regions, Section, key, needed
from uie_cli.case.schema.capacity import Asset, Existing
from uie_cli.case.schema.map import Pipes
from uie_cli.case.schema.quantity import AXES, CarrierName, Quantity, RegionName, refuse


class ExistingLink(Existing):
    """Capacity of a network that stands at the start."""

    start: RegionName | None = key("One end. Without `from` and `to`, it stands on each link", alias="from")
    end: RegionName | None = key("The other end", alias="to")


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


class Pumping(Section):
    """The pumps of a heat or cooling network. Each drives all that its region sends into the pipes."""

    input: CarrierName = needed("What drives them")
    pressure: Annotated[Any, Quantity("kPa", TIMELY, least=5, most=5000)] = key(
        "The rise in pressure, for the way there and back. The flow of water follows from the temperatures"
    )
    efficiency: Annotated[Any, Quantity("share", TIMELY, least=0.05, most=1)] = key(
        "With `pressure`: of a pump with its motor", 0.7
    )
    share: Annotated[Any, Quantity("share", TIMELY, least=0, below=1)] = key(
        "In place of `pressure`: what they take for each unit that is sent"
    )
    regions: Regions | None = key("Where they stand. Without it, wherever something can feed the network")


def _all_as_none_listed(raw: Any) -> Any:
    """Turn `all` and `streets` into an empty list, since those links are made elsewhere. Refuse a written one."""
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
    pumping: Pumping | None = key("For heat or cooling: the power that drives the water")
    max_trench: Annotated[Any, Quantity("km per year", YEARLY, least=0, absent=math.inf)] = key(
        "The most length of links on which anything is built, per calendar year"
    )
    max_connections: Annotated[Any, Quantity("buildings per year", YEARLY, least=0, absent=math.inf)] = key(
        "The most buildings that get a plant which draws on it, per calendar year"
    )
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


def link_label(link: Link) -> str:
    """Return what a result calls a link."""
    return f"{link.start} -> {link.end}"
