"""The layers of an exported map, with the attributes of their features."""

import json
import math
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.results.metrics.plan_map import Feature, link_features, place_features, points_of
from uie_cli.results.metrics.renovations import renovation_names
from uie_cli.results.metrics.town.densities import Densities
from uie_cli.results.metrics.town.grades import GRADES, Grades
from uie_cli.results.metrics.town.indicators import has_gas_main
from uie_cli.results.metrics.town.plan import TownPlan
from uie_cli.results.metrics.town.supplies import NONE, held_since
from uie_cli.results.reading.demand import saved_energy

Columns = dict[str, Any]
"""For each attribute, its values in all features."""
RESERVED = ("fid", "geom", "unit", "layer")
"""The names that a format or the writer gives to attributes of its own."""
PREFIX = "source_"
"""It is put before the name of a building's own attribute as long as that is taken."""
LARGEST_INTEGER = 2**63 - 1


def design_layers(result: xr.Dataset, grades: Grades | None) -> dict[str, list[Feature]]:
    """Return the features of each layer. A layer is empty if the case lacks what it shows."""
    places = place_features(result)
    layers = {"pipes": link_features(result), "buildings": places}
    if not uses(result).map:
        return layers
    plan = TownPlan(result)
    is_place = result["region_layer"].values != "junctions"
    columns = _building_columns(plan)
    columns |= _own_attributes(result, taken=[*columns, *places[0].properties])
    rows = _rows({name: np.asarray(values, dtype=object)[is_place] for name, values in columns.items()}, len(places))
    for place, row in zip(places, rows, strict=True):
        place.properties.update(row)
    if uses(result).footprints:
        outlines = zip(places, result["region_outline"].values[is_place].tolist(), strict=True)
        layers["footprints"] = [
            Feature([], place.properties | {"layer": "footprints"}, outline) for place, outline in outlines if outline
        ]
    if plan.zones is not None:
        layers["zones"] = _polygons(_zone_columns(plan) | _grade_columns(grades), result["area_outline"].values)
    if plan.blocks is not None:
        columns = _density_columns(plan, plan.blocks, "mwh_per_ha") | {"size_ha": result["block_size"].values}
        layers["blocks"] = _polygons(columns, result["block_outline"].values)
    if plan.streets is not None:
        layers["streets"] = _streets(plan, plan.streets)
    return layers


def graded_zones(design: xr.Dataset, grades: Grades) -> dict[str, list[Feature]]:
    """Return the one layer of a study: the areas of one of its designs, with their grades."""
    return {"zones": _polygons({"name": grades.areas} | _grade_columns(grades), design["area_outline"].values)}


def _rows(columns: Columns, count: int) -> list[dict[str, Any]]:
    """Return the attributes of each of so many features as plain values, with None for a figure that is not finite."""
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, values in columns.items():
        for row, value in zip(rows, np.asarray(values, dtype=object).tolist(), strict=True):
            row[name] = None if isinstance(value, float) and not math.isfinite(value) else value
    return rows


def _polygons(columns: Columns, outlines: NDArray) -> list[Feature]:
    rows = _rows(columns, len(outlines))
    return [Feature([], row, outline) for row, outline in zip(rows, outlines.tolist(), strict=True) if outline]


def _by_year(plan: TownPlan, name: str, values: NDArray) -> Columns:
    """Return `NAME_YEAR` for each model year of values over (feature, year), if there are several."""
    return {f"{name}_{year}": values[:, k] for k, year in enumerate(plan.years)} if len(plan.years) > 1 else {}


def _supply_columns(plan: TownPlan, name: str, supply: NDArray) -> Columns:
    """Return the last year's supply under this name, since when it has held, and the supply in each year."""
    names = plan.supply_names(supply)
    since = np.array(plan.years, dtype=object)[held_since(supply)[:, -1]]
    since[(supply[:, -1] == NONE) | (not plan.is_dated)] = None
    return {name: names[:, -1], "since": since} | _by_year(plan, "supply", names)


def _building_columns(plan: TownPlan) -> Columns:
    """Return each region's supply of heat, and where it stands."""
    columns = _supply_columns(plan, "heat_supply", plan.supplies.main) if plan.exists else {}
    if plan.view.has("renovated"):
        columns |= _renovation_columns(plan)
    for name, pointer in (("street", "region_street"), ("block", "region_block"), ("zone", "region_area")):
        if plan.view.has(pointer):
            columns[name] = [label or None for label in plan.view(pointer, "region").tolist()]
    return columns


def _renovation_columns(plan: TownPlan) -> Columns:
    """Return each region's renovation in the last year, since when it has stood, what it saves, and that by year."""
    names = renovation_names(plan.view)
    since = np.array(plan.years, dtype=object)[(names == names[:, -1:]).argmax(axis=1)]
    since[~names[:, -1].astype(bool) | (not plan.is_dated)] = None
    saved = saved_energy(plan.view)[..., -1].sum(axis=0)
    return {"renovation": names[:, -1], "renovated_in": since, "saved": saved} | _by_year(plan, "renovation", names)


def _own_attributes(result: xr.Dataset, taken: list[str]) -> Columns:
    """Return the attributes of the buildings' layer, under names that differ from all others in any case of letters."""
    if not uses(result).map_attributes:
        return {}
    used = {name.lower() for name in (*taken, *RESERVED)}
    columns = {}
    for name, text in zip(result["map_attribute"].values.tolist(), result["map_attribute_values"].values, strict=True):
        while name.lower() in used:
            name = PREFIX + name
        used.add(name.lower())
        columns[name] = [_plain(value) for value in json.loads(text)]
    return columns


def _plain(value: Any) -> Any:
    """Return a value as it is if every format can hold it, and else as text."""
    is_too_large = isinstance(value, int) and abs(value) > LARGEST_INTEGER
    return json.dumps(value) if is_too_large or isinstance(value, list | dict) else value


def _zone_columns(plan: TownPlan) -> Columns:
    """Return each area's supply by year, and its figures in the last one."""
    zones = plan.zones
    assert zones is not None
    columns = {"name": zones.areas.names} | _supply_columns(plan, "supply", zones.supply)
    columns |= {
        "buildings": zones.buildings[:, -1],
        "buildings_connected": zones.connected[:, -1],
        "demand": zones.heat[:, -1],
        "share_connected": zones.share_connected[:, -1],
    }
    if plan.power_peaks is not None:
        new_peak = plan.power_peaks.new
        columns |= {"power_peak": plan.power_peaks.peak[:, -1], "new_power_peak": new_peak[:, -1]}
        columns |= _by_year(plan, "new_power_peak", new_peak)
    return columns


def _grade_columns(grades: Grades | None) -> Columns:
    """Return each supply's share of the designs and its grade. An area without heat has neither."""
    if grades is None:
        return {}
    columns = {}
    for name, shares, positions in zip(grades.supplies, grades.shares.T, grades.grades.T, strict=True):
        columns[f"wins_{name}"] = np.where(grades.is_graded, shares, np.nan)
        columns[f"grade_{name}"] = np.array([*GRADES, None], dtype=object)[np.where(grades.is_graded, positions, NONE)]
    return columns | {"grades_by": ["uie's convention"] * len(grades.areas)}


def _density_columns(plan: TownPlan, densities: Densities, name: str) -> Columns:
    """Return the figures of the last model year, with the density under this name, and the density in each year."""
    columns = {
        "name": densities.names,
        "buildings": densities.buildings[:, -1],
        "demand": densities.heat[:, -1],
        name: densities.density[:, -1],
    }
    return columns | _by_year(plan, name, densities.density)


def _streets(plan: TownPlan, densities: Densities) -> list[Feature]:
    """Return the street sections that are drawn."""
    view = plan.view
    columns = _density_columns(plan, densities, "kwh_per_m")
    columns |= {"street": view("street_name", "street"), "length_m": 1000 * view("street_length", "street")}
    if (is_kept := has_gas_main(view)) is not None:
        columns |= {"gas_main": is_kept[:, -1]} | _by_year(plan, "gas_main", is_kept)
    paths = map(points_of, view("street_path", "street").tolist())
    rows = _rows(columns, len(densities.names))
    return [Feature(points, row) for points, row in zip(paths, rows, strict=True) if len(points) > 1]
