"""Stores of energy."""

from typing import Annotated, Any, Literal

from uie_cli.case.schema.base import DESIGN, Section, key, needed
from uie_cli.case.schema.capacity import ExistingInRegion, Plant
from uie_cli.case.schema.quantity import AXES, CarrierName, Quantity


class ExistingStore(ExistingInRegion):
    """Capacity of a store that stands at the start."""

    energy: Annotated[float, Quantity("energy", least=0)] | None = key("What it holds, for a store without `duration`")


class Vessel(Section):
    """A tank or a pit of water. What it holds and loses follows from its volume and its carrier's temperatures."""

    shape: Literal["tank", "pit"] = key("An upright cylinder, or a basin with sloping banks under a lid", "tank")
    u_value: Annotated[float, Quantity("W per m2 and K", least=0, most=20)] = needed("As a mean over its whole surface")
    ambient_temperature: Annotated[Any, Quantity("degC", AXES, least=-60, most=60)] = key("Of the air or soil", 10.0)
    typical_volume: Annotated[float, Quantity("m3", least=0.01, most=1e8)] | None = key(
        "Without `sizes` or `unit_size`: each m3 has as much surface as in a vessel of this volume"
    )
    power_density: Annotated[float, Quantity("kW per m3", least=1e-3, most=1e4)] = key(
        "The capacity that a m3 counts as, which is how fast it is charged and discharged", 1.0
    )


class Store(Plant):
    """A store. Its capacity is power: it limits what is taken in and what is given out."""

    carrier: CarrierName = needed("What it gives out")
    input: CarrierName | None = key("Another carrier to charge from")
    existing: list[ExistingStore] = key("Capacity that stands at the start", [])
    duration: Annotated[float, Quantity("h", above=0)] | None = key("It holds this many hours of its capacity")
    energy_capex: Annotated[Any, Quantity("currency per energy", DESIGN, least=0)] = key(
        "Without `duration`: cost of the energy it can hold, which is sized on its own"
    )
    vessel: Vessel | None = key("For water: sets `duration` and the losses, and lets sizes and costs be given by m3")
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
