"""Inputs of the plants that move heat, and of solar collectors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.derived.collectors import kelvins_above_air
from uie_cli.case.derived.duties import (
    Duty,
    Flows,
    duty_of,
    flows_of,
    is_all_or_nothing,
    of_distinct_regions,
    renovations_that_change,
)
from uie_cli.case.errors import Key
from uie_cli.case.inputs.builder import Builder, is_default
from uie_cli.case.schema.plants import Mode, Technology
from uie_cli.case.units.convert import COLLECTOR_KILOWATTS, kilowatts_in
from uie_cli.case.values.shaped import Shaped, range_of


@dataclass(frozen=True)
class Working:
    """How a mode works in buildings with one state of renovation."""

    duty: Duty
    flows: Flows
    renovation: str = ""
    """The renovation without which it does not run."""
    is_unrenovated: bool = False
    """Whether it runs only while no renovation has lowered the temperatures."""


def workings_of(builder: Builder, key: Key, mode: Mode) -> list[Working]:
    """Return how the mode at `key` works, and how after each renovation that changes that.

    The list is empty if temperatures do not matter to the mode. The reach of a plant's only way to work goes into
    its availability in the builder's values, where that says the same.
    """
    case = builder.case
    duty = duty_of(case, builder.values, key, mode)
    if duty is None:
        return []
    technology = case.technologies[str(key[1])]
    renovations = renovations_that_change(case, builder.values, of_distinct_regions(duty, technology, builder.grid)[0])
    flows, is_switched = _flows(builder, duty, technology)
    if (is_switched or duty.regenerates) and not renovations and len(technology.modes or [mode]) == 1:
        availability = (*key[:2], "availability")
        builder.values[availability] = flows.reach * builder.value(availability)
        flows = replace(flows, reach=constant(1))
    workings = [Working(duty, flows, is_unrenovated=bool(renovations))]
    for name in renovations:
        renovated = duty_of(case, builder.values, key, mode, name)
        assert renovated is not None
        workings.append(Working(renovated, _flows(builder, renovated, technology)[0], name))
    return workings


def _flows(builder: Builder, duty: Duty, technology: Technology) -> tuple[Flows, bool]:
    """Return the flows of a duty in all regions, and whether its reach is all or nothing."""
    distinct, position_of_region = of_distinct_regions(duty, technology, builder.grid)
    flows = flows_of(distinct)

    def in_regions(values: Array) -> Any:
        if len(values) == 1:
            return values
        is_shaped = builder.case.time.load_levels and values.shape[-1] > 1
        return (Shaped.of(values, builder.grid.steps) if is_shaped else values)[position_of_region]

    in_all_regions = Flows(
        input=flows.input,
        efficiency={carrier: in_regions(values) for carrier, values in flows.efficiency.items()},
        auxiliary={carrier: in_regions(values) for carrier, values in flows.auxiliary.items()},
        reach=in_regions(flows.reach),
    )
    return in_all_regions, is_all_or_nothing(flows.reach)


def add_workings(builder: Builder, workings: Sequence[Working | None]) -> None:
    """Add each process's reach, the renovation that it needs, and the temperatures that its flows follow from."""
    reaches = [working.flows.reach if working else constant(1) for working in workings]
    if not is_default("reach", map(range_of, reaches)):
        builder.add_varying("reach", reaches)
        builder.add("is_boosted", [bool(working and working.duty.mode.booster) for working in workings])
    is_chiller = [bool(working and working.duty.cools and working.duty.balanced) for working in workings]
    if any(is_chiller):
        builder.add("is_chiller", is_chiller)
    if any(working and working.renovation for working in workings):
        builder.add("process_renovation", [working.renovation if working else "" for working in workings])
        builder.add("is_unrenovated", [bool(working and working.is_unrenovated) for working in workings])
    if not any(workings):
        return
    duties = [working.duty if working else None for working in workings]
    builder.add("process_drive", [(duty and duty.mode.input) or "" for duty in duties])
    builder.add("process_booster", ["".join(duty.mode.booster) if duty else "" for duty in duties])
    if not builder.case.time.load_levels:
        _add_temperatures(builder, duties)


def _add_temperatures(builder: Builder, duties: Sequence[Duty | None]) -> None:
    """Add the figures from which the audit works the flows of each duty out again."""
    varying = {
        "process_supply": "supply",
        "process_return": "back",
        "reached_temperature": "reached",
        "source_temperature": "useful_source",
        "carnot": "carnot",
        "booster_efficiency": "booster_efficiency",
    }
    for name, field in varying.items():
        arrays = [getattr(duty, field, None) for duty in duties]
        builder.add_varying(name, [constant(0) if array is None else array for array in arrays])
    builder.add("needs_topping_up", [bool(duty and duty.needs_topping_up) for duty in duties])
    builder.add("min_lift", [duty.mode.min_lift if duty else 0 for duty in duties])
    builder.add("process_source", [(duty and duty.balanced) or "" for duty in duties])


def add_collectors(builder: Builder) -> None:
    """Add the area of each collector's capacity, and the figures from which the audit works its yield out again."""
    plants = builder.case.technologies
    if not any(plant.collector for plant in plants.values()):
        return
    area = kilowatts_in(builder.case.units.power) / COLLECTOR_KILOWATTS
    builder.add("collector_area", [area if plant.collector else 0 for plant in plants.values()])
    if builder.case.time.load_levels:
        return
    for field in ("efficiency", "linear_loss", "quadratic_loss"):
        builder.add(f"collector_{field}", [getattr(plant.collector, field, 0) for plant in plants.values()])
    irradiance = [builder.values.get(("technologies", name, "collector", "irradiance"), constant(0)) for name in plants]
    builder.add_varying("collector_irradiance", irradiance)
    above_air = [
        kelvins_above_air(builder.values, name, plant) if plant.collector else constant(0)
        for name, plant in plants.items()
    ]
    builder.add_varying("collector_above_air", above_air)
