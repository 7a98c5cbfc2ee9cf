"""Values that follow from others: buildings' loads, availability, movable loads, and the sizes of a catalogue."""

from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, along, constant
from uie_cli.case.derived.collectors import collector_share
from uie_cli.case.derived.duties import temperature_of_source
from uie_cli.case.derived.flexible_loads import with_load_stores
from uie_cli.case.derived.run_times import steps_under
from uie_cli.case.derived.sources import with_metered_sources
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.plants import modes_of
from uie_cli.case.units.convert import kilowatts_in
from uie_cli.case.values.hot_water import HOT_WATER
from uie_cli.case.values.scale import value_at
from uie_cli.case.values.shaped import where

Values = dict[Key, Array]
AIR_HEAT_CAPACITY = 0.335
"""The energy in Wh that warms a cubic metre of air by one kelvin."""
HEAT_PER_PERSON = 80.0
"""The sensible heat that a person gives off, in W."""
RATED_IRRADIANCE = 1000
"""The irradiance in W per m2 at which a panel gives its capacity."""


def derive(case: Case, values: Values, grid: Grid) -> tuple[Case, Values, dict[str, str]]:
    """Work out the values that follow from others, and write out the assets that a catalogue or a load stands for.

    `values` has the case's values by their keys, each over (region, year, season, step) of `grid`. Return the case
    with those assets, all its values, and for each asset that is a size the name of its catalogue.
    """
    values = with_whole_demand(case, values, grid)
    for name in case.technologies:
        _add_panels(case, values, name)
        _lower_availability(case, values, name, grid)
    case, values = with_metered_sources(case, values)
    case, values = with_load_stores(case, values, grid)
    return _with_sizes(case, values)


def with_whole_demand(case: Case, values: Values, grid: Grid) -> Values:
    """Return a copy of the values in which the demands include the buildings' loads, and junctions have none."""
    values = dict(values)
    _add_building_loads(case, values, grid)
    if grid.places:
        _clear_demand_at_junctions(values, grid)
    return values


def _add_building_loads(case: Case, values: Values, grid: Grid) -> None:
    """Add each building's loads to the demands in `values`, times any factor that scales the demand."""
    for name in sorted(case.buildings):
        for carrier, load in building_loads(case, values, name, grid):
            if load.any():
                factor = values.get(("demand", carrier, "buildings"), 1)
                values["demand", carrier] = values.get(("demand", carrier), 0) + factor * load


def _clear_demand_at_junctions(values: Values, grid: Grid) -> None:
    """Set the demands in `values` to 0 in the regions that are only junctions of a map's streets."""
    demand_keys = [key for key in values if key[0] == "demand" and key[2:] in ((), (HOT_WATER,))]
    for key in demand_keys:
        values[key] = where(grid.without_junctions().is_wanted("region"), values[key], 0)


def _add_panels(case: Case, values: Values, name: str) -> None:
    """Put into `values` the availability of the technology `name` and the space that it takes, if it has panels."""
    panels = case.technologies[name].panels
    if not panels:
        return
    key = ("technologies", name)
    share = values.get((*key, "availability"), 1) * values[*key, "panels", "irradiance"] / RATED_IRRADIANCE
    values[*key, "availability"] = share.clip(max=1)
    values[*key, "space", panels.space] = constant(kilowatts_in(case.units.power) / panels.efficiency)


def _lower_availability(case: Case, values: Values, name: str, grid: Grid) -> None:
    """Take the maintenance, the derating and a collector's yield off the availability of `name` in `values`."""
    technology = case.technologies[name]
    shares: list[Any] = [
        along(3, ~steps_under(period, grid.time, grid.skips_leap_day)) for period in technology.maintenance
    ]
    if derating := technology.derating:
        source = next(iter(modes_of(name, technology).values())).source or ""
        temperature = values.get(
            ("technologies", name, "derating", "temperature"), temperature_of_source(values, source)
        )
        assert temperature is not None
        if derating.points:
            temperatures, outputs = np.array(sorted(derating.points.items())).T
            shares.append(np.interp(temperature, temperatures, outputs))
        if derating.min_temperature is not None:
            shares.append(np.where(temperature >= derating.min_temperature - 1e-9, 1.0, 0.0))
    if technology.collector:
        shares.append(collector_share(values, name, technology))
    key = ("technologies", name, "availability")
    for share in shares:
        values[key] = values.get(key, 1) * share


def building_loads(case: Case, values: Values, name: str, grid: Grid) -> list[tuple[str, Array]]:
    """Return the electricity, heat and cooling of the building `name`, each as its carrier and its load.

    The loads come from a steady heat balance in W per m2 of floor. They are returned in the case's unit of power,
    over (region, year, season, step).
    """
    building = case.buildings[name]

    def value(field: str) -> Any:
        return value_at(case, values, ("buildings", name, field))

    people = value("schedule") / np.maximum(value("area_per_person"), 1e-9)
    electricity = value("base_load") + value("equipment") * value("equipment_use") * value("schedule")
    solar_gains = value("solar_gain") * value("irradiance")
    gains = electricity + HEAT_PER_PERSON * people * value("occupancy") + solar_gains
    conductance = value("heat_loss") + AIR_HEAT_CAPACITY * value("fresh_air") * value("ventilation") * people
    outdoors = value("outdoor_temperature")
    heat = (conductance * (value("heating_setpoint") - outdoors) - gains).clip(min=0) * value("heating")
    cooling = (conductance * (outdoors - value("cooling_setpoint")) + gains).clip(min=0) * value("cooling")

    watts_per_unit = 1000 * kilowatts_in(case.units.power)
    scale = value("floor_area") / watts_per_unit
    if building.regions:
        scale = scale * along(0, np.isin(grid.regions, building.regions))
    return [
        (building.electricity_carrier, scale * electricity),
        (building.heat_carrier, scale * heat),
        (building.cooling_carrier, scale * cooling),
    ]


def size_label(name: str, size: float) -> str:
    """Return the name of the asset that is one size of the catalogue `name`, such as 'boiler/2.5'."""
    return f"{name}/{size:.10g}"


def _with_sizes(case: Case, values: Values) -> tuple[Case, Values, dict[str, str]]:
    """Replace each catalogue by an asset for each of its sizes, in the case and in `values`.

    Return both, and the name of the catalogue that each such asset comes from.
    """
    catalogue_of: dict[str, str] = {}
    sections: dict[str, dict[str, Any]] = {"technologies": {}, "storage": {}}
    for section, entries in sections.items():
        for name, asset in getattr(case, section).items():
            if not asset.sizes:
                entries[name] = asset
                continue
            catalogue_values = {key: values.pop(key) for key in list(values) if key[:2] == (section, name)}
            for position, size in enumerate(asset.sizes):
                label = size_label(name, size)
                entries[label] = asset.model_copy(update={"unit_size": size})
                catalogue_of[label] = name
                for key, value in catalogue_values.items():
                    is_by_size = value.ndim > 4  # the sizes come before region, year, season and step
                    values[section, label, *key[2:]] = value[position] if is_by_size else value
                values[section, label, "max_capacity"] = constant(size * asset.max_units)
    return case.model_copy(update=sections), values, catalogue_of
