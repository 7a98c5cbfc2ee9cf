"""Values that follow from others: buildings' loads, availability, movable loads, and the sizes of a catalogue."""

from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, along, constant
from uie_cli.case.derived.flexible_loads import with_load_stores
from uie_cli.case.derived.run_times import steps_under
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.units.convert import kilowatts_in
from uie_cli.case.values.scale import value_at
from uie_cli.case.values.shaped import where

Values = dict[Key, Array]
AIR = 0.335
"""Wh to warm a cubic metre of air by one kelvin."""
PERSON = 80.0
"""W of sensible heat."""


def derive(case: Case, values: Values, grid: Grid) -> tuple[Case, Values, dict[str, str]]:
    """Return the case with an asset for each size, all its values, and the catalogue of each such asset."""
    values = dict(values)
    for name in sorted(case.buildings):
        for carrier, load in building_loads(case, values, name, grid):
            if load.any():
                factor = values.get(("demand", carrier, "buildings"), 1)
                values["demand", carrier] = values.get(("demand", carrier), 0) + factor * load
    for key in [key for key in values if key[0] == "demand" and len(key) == 2] if grid.places else ():
        values[key] = where(grid.without_junctions().is_wanted("region"), values[key], 0)
    for name, technology in case.technologies.items():
        if panels := technology.panels:
            key = ("technologies", name)
            share = values.get((*key, "availability"), 1) * values[*key, "panels", "irradiance"] / 1000
            values[*key, "availability"] = share.clip(max=1)
            values[*key, "space", panels.space] = constant(kilowatts_in(case.units.power) / panels.efficiency)
        _lower_availability(case, values, name, grid)
    return _with_sizes(*with_load_stores(case, values, grid))


def _lower_availability(case: Case, values: Values, name: str, grid: Grid) -> None:
    """Take a technology's maintenance and derating off its availability."""
    technology, key = case.technologies[name], ("technologies", name, "availability")
    shares: list[Any] = [
        along(3, ~steps_under(period, grid.time, grid.skips_leap_day)) for period in technology.maintenance
    ]
    if derating := technology.derating:
        temperature = values[*key[:2], "derating", "temperature"]
        if derating.points:
            shares.append(np.interp(temperature, *np.array(sorted(derating.points.items())).T))
        if derating.min_temperature is not None:
            shares.append(1.0 * (temperature >= derating.min_temperature - 1e-9))
    for share in shares:
        values[key] = values.get(key, 1) * share


def building_loads(case: Case, values: Values, name: str, grid: Grid) -> list[tuple[str, Array]]:
    """Return a building's electricity, heat and cooling, each with its carrier.

    All is worked out in W per m2 of floor.
    """
    building = case.buildings[name]

    def of(field: str) -> Any:
        return value_at(case, values, ("buildings", name, field))

    people = of("schedule") / np.maximum(of("area_per_person"), 1e-9)
    electricity = of("base_load") + of("equipment") * of("equipment_use") * of("schedule")
    gains = electricity + PERSON * people * of("occupancy") + of("solar_gain") * of("irradiance")
    conductance = of("heat_loss") + AIR * of("fresh_air") * of("ventilation") * people
    heat = (conductance * (of("heating_setpoint") - of("outdoor_temperature")) - gains).clip(min=0) * of("heating")
    cooling = (conductance * (of("outdoor_temperature") - of("cooling_setpoint")) + gains).clip(min=0) * of("cooling")
    area = of("floor_area") / (1000 * kilowatts_in(case.units.power))
    if building.regions:
        area = area * along(0, np.isin(grid.regions, building.regions))
    carriers = (building.electricity_carrier, building.heat_carrier, building.cooling_carrier)
    return [(carrier, area * load) for carrier, load in zip(carriers, (electricity, heat, cooling), strict=True)]


def size_label(name: str, size: float) -> str:
    return f"{name}/{size:.10g}"


def _with_sizes(case: Case, values: Values) -> tuple[Case, Values, dict[str, str]]:
    catalogue: dict[str, str] = {}
    sections: dict[str, dict[str, Any]] = {"technologies": {}, "storage": {}}
    for section, entries in sections.items():
        for name, asset in getattr(case, section).items():
            if not asset.sizes:
                entries[name] = asset
                continue
            own = {key: values.pop(key) for key in list(values) if key[:2] == (section, name)}
            for k, size in enumerate(asset.sizes):
                label = size_label(name, size)
                entries[label], catalogue[label] = asset.model_copy(update={"unit_size": size}), name
                values |= {(section, label, *key[2:]): v[k] if v.ndim > 4 else v for key, v in own.items()}
                values[section, label, "max_capacity"] = constant(size * asset.max_units)
    return case.model_copy(update=sections), values, catalogue
