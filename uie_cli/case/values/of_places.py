"""The form {load: ..}: a demand from the figures that planners' maps and registers give."""

from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.typology import profiles
from uie_cli.case.typology.profiles import Moments
from uie_cli.case.values import loads, of_attributes, of_profiles
from uie_cli.case.values.coldness import Coldness
from uie_cli.case.values.of_buildings import Buildings
from uie_cli.case.values.of_typology import Typical, typical_of
from uie_cli.case.values.origins import Origins
from uie_cli.case.values.shaped import Shaped, average_of
from uie_cli.case.values.typical_keys import problem_of_typical
from uie_cli.case.values.wanted import Wanted

HOURS_OF_LEAP_YEAR = 8784
DEFAULT_HEATING_LIMIT = "15"
DEFAULT_COOLING_LIMIT = "18"
"""In °C, as a case would write them."""
YEARLY_FIGURES = {
    "energy": ("energy per year", np.inf),
    "peak": ("power", np.inf),
    "full_load_hours": ("hour per year", HOURS_OF_LEAP_YEAR),
    "hot_water": ("share", 1),
}
"""The unit of each, and the most that it may be."""


class Reads(of_attributes.Reads, Protocol):
    """What a load needs of the Reader, which cannot be imported here since it imports this module."""

    coldness: Coldness
    origins: Origins


def by_load(reader: Reads, raw: Any, key: Key, wanted: Wanted) -> Any:
    """Return a demand from two of its energy, its peak and its full-load hours, or from one of them and a shape.

    `raw` is the mapping under `load` at `key`. The demand is an array over (region, year, season, step), or Shaped if
    `wanted` asks for that. Errors go to the reader's document, and leave NaN.
    """
    if problem := _problem_of_load(raw, wanted):
        subkey, message, fix = problem
        return reader.fail((*key, *subkey), message, fix)
    if "typical" in raw:
        return _by_type(reader, raw, key, wanted)
    shape = _shape(reader, raw, key, wanted)
    energy = _yearly_figure(reader, raw, key, wanted, "energy")
    return _sized(reader, raw, key, wanted, shape, energy, _yearly_figure(reader, raw, key, wanted, "hot_water"))


def _yearly_figure(reader: Reads, raw: dict[str, Any], key: Key, wanted: Wanted, name: str) -> Array:
    """Read one of YEARLY_FIGURES, which is 0 if the load does not give it."""
    unit, most = YEARLY_FIGURES[name]
    asked = replace(wanted, kind=Quantity(unit, ("region", "year"), least=0, most=most), unit="")
    return reader.read(raw.get(name, "0"), (*key, name), asked)


def _by_type(reader: Reads, raw: dict[str, Any], key: Key, wanted: Wanted) -> Any:
    """Return a load whose energy and shape are those typical of each building, where it does not give its own."""
    typical = typical_of(Buildings(reader, raw, key, wanted))
    is_standard = of_profiles.has_standard_profile(raw)
    if is_standard and (problem := of_profiles.problem_of_profiles(wanted.grid)):
        return reader.fail(key, *problem)
    if typical is None:
        return constant(np.nan)
    if key[0] == "demand":
        reader.origins.note(str(key[1]), raw["typical"], typical.origins)
    hot_water = typical.hot_water
    if "hot_water" in raw:
        hot_water = _yearly_figure(reader, raw, key, wanted, "hot_water")
    if raw["typical"] == "hot_water":
        if wanted.is_space_heat:
            return constant(0)
        hot_water = constant(0)  # no part of it is set apart from its shape
    if not is_standard:
        return _sized(reader, raw, key, wanted, _shape(reader, raw, key, wanted), typical.energy, hot_water)

    reader.tables.agreement.note_standard_profile(key, wanted.grid.time)
    moments = Moments.of(wanted.grid.time, reader.tables.skips_leap_day)
    shape = _standard_shape(reader, raw, key, wanted, typical, moments)
    if shape is None or np.isnan(hot_water).any():
        return constant(np.nan)
    if raw.keys() & {"peak", "full_load_hours"} or not hot_water.any():
        return _sized(reader, raw, key, wanted, shape, typical.energy, hot_water)
    hours = loads.hours_of(wanted.grid)
    load = loads.with_energy(shape, hours, constant(0)) * (typical.energy * (1 - hot_water))
    if not wanted.is_space_heat:
        taps = of_profiles.by_profile(typical.heat_profiles, profiles.hot_water, moments)
        load = load + loads.with_energy(taps, hours, constant(0)) * (typical.energy * hot_water)
    return _as_wanted(load, wanted)


def _standard_shape(
    reader: Reads, raw: dict[str, Any], key: Key, wanted: Wanted, typical: Typical, moments: Moments
) -> Shaped | None:
    """Return each building's standard profile, which for heat is that of space heat. Return None after an error."""
    if raw["typical"] == "electricity":
        return of_profiles.by_profile(typical.electricity_profiles, profiles.electricity, moments)
    if raw["typical"] == "hot_water":
        return of_profiles.by_profile(typical.heat_profiles, profiles.hot_water, moments)
    air = reader.read(raw["outdoor_temperature"], (*key, "outdoor_temperature"), _in_degrees(wanted))
    return None if np.isnan(air).any() else of_profiles.by_temperature(typical.heat_profiles, air, moments)


def _sized(
    reader: Reads, raw: dict[str, Any], key: Key, wanted: Wanted, shape: Array | Shaped, energy: Array, hot_water: Array
) -> Any:
    """Return the load with this shape and energy, and with any peak or full-load hours among its keys `raw`.

    The share `hot_water` of its energy is even through the year.
    """
    grid = wanted.grid
    peak = _yearly_figure(reader, raw, key, wanted, "peak")
    full_hours = _yearly_figure(reader, raw, key, wanted, "full_load_hours")
    if any(np.isnan(part).any() for part in (average_of(shape), energy, peak, full_hours, hot_water)):
        return constant(np.nan)
    if "typical" not in raw:
        of_attributes.check_figure(reader, raw, key, wanted, "energy", energy)
    of_attributes.check_figure(reader, raw, key, wanted, "peak", peak)
    is_used = (energy + peak > 0) & grid.is_wanted("region")
    hours = loads.hours_of(grid)
    if isinstance(shape, Shaped):
        shapes = shape
    else:
        is_zero = shape.max(axis=(2, 3), keepdims=True) == 0
        if (is_used & is_zero).any():
            limit = "a lower 'cooling_limit'" if raw.get("typical") == "cooling" else "a higher 'heating_limit'"
            return reader.fail(key, "its shape is 0 all year", f"Give a 'profile' above 0, or {limit}.")
        shapes = loads.through_the_year(np.where(is_zero, 1.0, shape), hours)

    has_energy = "energy" in raw or "typical" in raw
    if has_energy + len(raw.keys() & {"peak", "full_load_hours"}) == 1:
        load = loads.with_energy(shapes, hours, hot_water)
        if "peak" in raw:
            peak_per_energy = load.extremes()[..., 1:]
            energy = peak / peak_per_energy
        return _as_wanted(_wanted_part(load * energy, hot_water, wanted), wanted)

    with np.errstate(all="ignore"):
        if "peak" not in raw:
            peak = energy / full_hours
        if "full_load_hours" not in raw:
            full_hours = energy / peak
    # No load has 0 full-load hours, so figures that give none are refused below. Any shape has those of a flat load.
    full_hours = np.where(np.isfinite(full_hours + peak), full_hours, 0)
    full_hours = np.where(is_used, full_hours, hours.sum())
    load = loads.with_peak(shapes, hours, hot_water, full_hours)
    is_impossible = np.isnan(load.average()) & is_used
    if is_impossible.any():
        regions = np.array(grid.regions)[is_impossible.any(axis=(1, 2, 3))]
        example = np.broadcast_to(full_hours, is_impossible.shape)[is_impossible][0]
        fix = "A peak lasts for one step at least, and a year at most. Check the figures, or add a season for the peak."
        return reader.fail(key, f"cannot have {example:.4g} full-load hours in {listed(regions, 5)}", fix)
    return _as_wanted(_wanted_part(load * np.where(is_used, peak, 0), hot_water, wanted), wanted)


def _wanted_part(load: Shaped, hot_water: Array, wanted: Wanted) -> Shaped:
    """Return a load, or only its space heat if that is wanted. The share `hot_water` of its energy is even."""
    if not wanted.is_space_heat:
        return load
    hours = loads.hours_of(wanted.grid)
    mean = load.through(load.shapes @ hours.reshape(-1, 1)) / hours.sum()
    return load + -hot_water * mean


def _shape(reader: Reads, raw: dict[str, Any], key: Key, wanted: Wanted) -> Array:
    """Return a load's shape at any scale: the degrees beyond its limit, its profile, or a duration curve."""
    if "outdoor_temperature" in raw:
        degrees = _in_degrees(wanted)
        air = reader.read(raw["outdoor_temperature"], (*key, "outdoor_temperature"), degrees)
        if raw.get("typical") == "cooling":
            limit = reader.read(raw.get("cooling_limit", DEFAULT_COOLING_LIMIT), (*key, "cooling_limit"), degrees)
            return (air - limit).clip(min=0)
        limit = reader.read(raw.get("heating_limit", DEFAULT_HEATING_LIMIT), (*key, "heating_limit"), degrees)
        return (limit - air).clip(min=0)
    if "profile" in raw:
        return reader.read(raw["profile"], (*key, "profile"), wanted.other("factor", least=0))
    return reader.coldness.laid_out(loads.duration_curve(wanted.grid), key)


def _in_degrees(wanted: Wanted) -> Wanted:
    return wanted.other("degC", least=-100, most=100)


def _as_wanted(load: Shaped, wanted: Wanted) -> Shaped | Array:
    """Return a load whose steps run through all seasons as it is, or as an array with an axis for the seasons."""
    if wanted.is_shaped and len(wanted.grid.seasons) == 1:
        return load
    return load.dense().reshape(*load.shape[:2], -1, wanted.grid.steps)


def _problem_of_load(raw: Any, wanted: Wanted) -> tuple[Key, str, str] | None:
    """Return what is wrong with a load's keys, as the key within it, a message and advice, or else None."""
    fix = "Write {load: {energy: 20 MWh, full_load_hours: 2000}}, or give a 'peak'."
    if wanted.kind.unit != "power" or "hour" not in wanted.kind.axes:
        return (), "gives a power in each step, which this key does not take", "Use it under 'demand'."
    if not isinstance(raw, dict):
        return (), "needs an energy or a peak", fix
    for name in raw.keys() - set(loads.LOAD_KEYS):
        return (name,), "is not a key of a load", suggest(name, loads.LOAD_KEYS)
    if "typical" in raw:
        return problem_of_typical(raw, wanted)
    for name in sorted(raw.keys() & loads.TYPICAL_KEYS):
        return (name,), "needs 'typical'", "Say what the load is, as in 'typical: heat', or remove this key."
    sizes = raw.keys() & loads.SIZE_KEYS
    shapes = raw.keys() & {"profile", "outdoor_temperature"}
    if len(sizes) == 3 or not sizes & {"energy", "peak"}:
        return (), "needs 'energy' or 'peak', and at most two of those and 'full_load_hours'", fix
    if len(shapes) == 2 or ("heating_limit" in raw and "outdoor_temperature" not in raw):
        return (), "mixes two shapes", "Give a 'profile', or an 'outdoor_temperature' with its 'heating_limit'."
    if not shapes and not (wanted.grid.time.load_levels and len(sizes) == 2):
        fix = "Add a 'profile' or an 'outdoor_temperature'. With 'time.load_levels', 'full_load_hours' will do."
        return (), "has no shape", fix
    return None
