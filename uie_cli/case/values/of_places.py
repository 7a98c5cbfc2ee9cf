"""The form {load: ..}: a demand from the figures that planners' maps and registers give."""

from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.values import loads, of_attributes
from uie_cli.case.values.coldness import Coldness
from uie_cli.case.values.shaped import Shaped
from uie_cli.case.values.wanted import Wanted


class Reads(of_attributes.Reads, Protocol):
    coldness: Coldness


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
    of_attributes.check_load(reader, raw, key, wanted, energy, peak)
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
