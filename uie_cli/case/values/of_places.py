"""The forms that planners' maps and registers give: {attribute: ..} and {load: ..}."""

from collections import defaultdict
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from uie_cli.case.axes.grid import Array, along, constant
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.text import describe
from uie_cli.case.units.convert import split_measure
from uie_cli.case.values import loads
from uie_cli.case.values.attributes import cell_of, entry_for
from uie_cli.case.values.coldness import Coldness
from uie_cli.case.values.shaped import Shaped, where
from uie_cli.case.values.wanted import Wanted


class Reads(Protocol):
    document: Document
    coldness: Coldness

    def read(self, raw: Any, key: Key, wanted: Wanted) -> Array: ...
    def fail(self, key: Key, message: str, fix: str) -> Array: ...


def by_attribute(reader: Reads, raw: dict[str, Any], key: Key, wanted: Wanted) -> Array:
    """Return each region's own value. A demand is 0 in the layers that lack the attribute."""
    grid, name = wanted.grid, raw["attribute"]
    if grid.places is None:
        return reader.fail((*key, "attribute"), "needs a map", "Add 'map', or write {region: {NAME: VALUE}}.")
    if not isinstance(raw.get("values", {}), dict):
        return reader.fail((*key, "values"), "needs classes with their values", "Write {home: 1, default: 2}.")
    known, users = grid.places.attributes, defaultdict(list)
    if all(cell_of(raw, own) is None for own in known.values()):
        fix = suggest(str(name), dict.fromkeys(each for own in known.values() for each in own))
        return reader.fail((*key, "attribute"), f"no building or site has {describe(name)}", fix)
    for region in grid.wanted["region"]:
        cell = cell_of(raw, known.get(region, {}))
        at, entry = entry_for(raw, cell)
        if entry is not None or cell is not None or key[0] != "demand":
            users[at, cell if at == ("attribute",) or entry is None else ""].append(region)
    position, parts = {region: k for k, region in enumerate(grid.regions)}, []
    for (at, cell), regions in users.items():
        entry = cell if at == ("attribute",) else raw["values"][at[1]] if len(at) > 1 else raw.get("default")
        if entry is None or (at == ("attribute",) and split_measure(entry)[0] is None):
            fix = "Give it a number under 'values'." if cell else "Fill it in, or add 'default: 0'."
            return reader.fail(key, f"'{name}' has {describe(cell)} for {listed(regions, 5)}", fix)
        part = replace(wanted, grid=grid.narrowed("region", regions)) if isinstance(entry, dict) else wanted
        parts.append(([position[region] for region in regions], reader.read(entry, (*key, *at), part)))
    if any(isinstance(values, Shaped) for _, values in parts):
        return _by_rows(parts, len(position))
    total = np.zeros(np.broadcast_shapes((len(position), 1, 1, 1), *{values.shape for _, values in parts}))
    for rows, values in parts:
        total[rows] = values[rows] if len(values) > 1 else values
    return total


def _by_rows(parts: list[tuple[list[int], Array]], regions: int) -> Array:
    """Put each of the values in its regions, where some of them are shaped."""
    total = np.zeros((regions, 1, 1, 1))
    for rows, values in sorted(parts, key=lambda part: isinstance(part[1], Shaped)):
        total = where(along(0, np.isin(np.arange(regions), rows)) > 0, values, total)
    return total


def by_load(reader: Reads, raw: Any, key: Key, wanted: Wanted) -> Any:
    """Return a demand from two of its energy, its peak and its full-load hours, or from one of them and a shape."""
    grid, hours = wanted.grid, loads.hours_of(wanted.grid)
    if problem := _problem_of_load(raw, wanted):
        return reader.fail((*key, *problem[0]), *problem[1:])

    def single(name: str, unit: str, **limits: Any) -> Array:
        asked = replace(wanted, kind=Quantity(unit, ("region", "year"), least=0, **limits), unit="")
        return reader.read(raw.get(name, "0"), (*key, name), asked)

    if "outdoor_temperature" in raw:
        air, limit = (
            reader.read(raw.get(name, "15"), (*key, name), wanted.other("degC", least=-100, most=100))
            for name in ("outdoor_temperature", "heating_limit")
        )
        shape = (limit - air).clip(min=0)
    elif "profile" in raw:
        shape = reader.read(raw["profile"], (*key, "profile"), wanted.other("factor", least=0))
    else:
        shape = reader.coldness.laid_out(loads.duration_curve(grid), key)
    energy, peak = single("energy", "energy per year"), single("peak", "power")
    full, water = single("full_load_hours", "hour per year", most=8784), single("hot_water", "share", most=1)
    if any(np.isnan(part).any() for part in (shape, energy, peak, full, water)):
        return constant(np.nan)
    is_used, is_flat = (energy + peak > 0) & grid.is_wanted("region"), shape.max(axis=(2, 3), keepdims=True) == 0
    if (is_used & is_flat).any():
        return reader.fail(key, "its shape is 0 all year", "Give a 'profile' above 0, or a higher 'heating_limit'.")
    shapes = loads.through_the_year(shape + is_flat, hours)
    if len(raw.keys() & loads.LOAD_KEYS[:3]) == 1:
        load = loads.with_energy(shapes, hours, water)
        size = peak / load.extremes()[..., 1:] if "peak" in raw else energy
        return _as_wanted(load * size, wanted)
    with np.errstate(all="ignore"):
        peak, full = peak if "peak" in raw else energy / full, full if "full_load_hours" in raw else energy / peak
    full = np.where(is_used & np.isfinite(full + peak), full, np.where(is_used, 0, hours.sum()))
    load = loads.with_peak(shapes, hours, water, full)
    if (is_bad := np.isnan(load.average()) & is_used).any():
        regions = np.array(grid.regions)[is_bad.any(axis=(1, 2, 3))]
        example = np.broadcast_to(full, is_bad.shape)[is_bad][0]
        fix = "A peak lasts for one step at least, and a year at most. Check the figures, or add a season for the peak."
        return reader.fail(key, f"cannot have {example:.4g} full-load hours in {listed(regions, 5)}", fix)
    return _as_wanted(load * np.where(is_used, peak, 0), wanted)


def _as_wanted(load: Shaped, wanted: Wanted) -> Shaped | Array:
    """Return a load whose steps run through all seasons as it is, or as an array with an axis for the seasons."""
    if wanted.is_shaped and len(wanted.grid.seasons) == 1:
        return load
    return load.dense().reshape(*load.shape[:2], -1, wanted.grid.steps)


def _problem_of_load(raw: Any, wanted: Wanted) -> tuple[Key, str, str] | None:
    fix = "Write {load: {energy: 20 MWh, full_load_hours: 2000}}, or give a 'peak'."
    if wanted.kind.unit != "power" or "hour" not in wanted.kind.axes:
        return (), "gives a power in each step, which this key does not take", "Use it under 'demand'."
    if not isinstance(raw, dict):
        return (), "needs an energy or a peak", fix
    for name in raw.keys() - set(loads.LOAD_KEYS):
        return (name,), "is not a key of a load", suggest(name, loads.LOAD_KEYS)
    sizes, shapes = raw.keys() & loads.LOAD_KEYS[:3], raw.keys() & {"profile", "outdoor_temperature"}
    if len(sizes) == 3 or not sizes & {"energy", "peak"}:
        return (), "needs 'energy' or 'peak', and at most two of those and 'full_load_hours'", fix
    if len(shapes) == 2 or ("heating_limit" in raw and "outdoor_temperature" not in raw):
        return (), "mixes two shapes", "Give a 'profile', or an 'outdoor_temperature' with its 'heating_limit'."
    if not shapes and not (wanted.grid.time.load_levels and len(sizes) == 2):
        fix = "Add a 'profile' or an 'outdoor_temperature'. With 'time.load_levels', 'full_load_hours' will do."
        return (), "has no shape", fix
    return None
