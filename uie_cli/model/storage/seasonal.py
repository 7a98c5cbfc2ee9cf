"""Stores that carry energy from season to season, and from year to year.

A year visits its seasons in order, and a visit repeats its season's operation. The level at the start of a repeat
then moves steadily one way, so the first and the last repeat bound all others. The same holds for the calendar years
of a model year, of which two laps are written out: the first and the last.
"""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import Labels, Product, bare, part, renamed
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System

SEASONS = ("year", "season")


def carrying(inputs: xr.Dataset, stores: Pairs) -> NDArray[np.bool_]:
    """Return the stores that carry energy on. A year of one season is a cycle already."""
    if not uses(inputs).carry:
        return np.zeros(len(stores), dtype=bool)
    return stores.any((inputs["carry"] == "years") | ((inputs["carry"] == "seasons") & (inputs.sizes["visit"] > 1)))


def add_carry(
    system: System, stores: Pairs, kept: xr.DataArray, room: list[Product]
) -> tuple[Labels, Labels, xr.Variable]:
    """Add the levels between seasons, and return the lowest start, the swing, and the share left after each step.

    `level` is a season's run from its lowest start, and the swing is how much higher it may start. `room` is less the
    energy capacity.
    """
    inputs = system.inputs
    sizes = {stores.dim: len(stores), **{dim: inputs.sizes[dim] for dim in (*SEASONS, "hour")}}
    decay = bare(kept).set_dims(sizes).cumprod("hour")
    low, swing, end = (
        system.add(name, stores, SEASONS, is_state=True) for name in ("lowest_start", "swing", "season_end")
    )
    system.require("season_end", stores, [(1, part(system["level"], stores).isel(hour=-1)), (-1, end)], "=", 0, SEASONS)
    system.require("start_fits", stores, [(1, low), (1, swing), *room], "<=", 0, SEASONS)

    visits = inputs["visit_season"]
    visited = {
        "season": xr.Variable(visits.dims, system.positions("season", visits.values.ravel()).reshape(visits.shape))
    }
    laps = ("year", "lap", *map(str, visits.dims[:-1]))
    carried = system.add("carried", stores, (*laps, "stop"), is_state=True)
    first, following = (renamed(carried.isel(stop=where), stop="visit") for where in (slice(-1), slice(1, None)))
    left, repeats = decay.isel(hour=-1).isel(visited), inputs.variables["visit_repeats"]
    low_then, swing_then, end_then = (variable.isel(visited) for variable in (low, swing, end))

    def after(count: xr.Variable) -> list[Product]:
        """left^count start + (1 + left + .. + left^(count-1)) (season_end - left lowest_start)"""
        times = _series(left, count)
        return [(left**count, first), (times, end_then), (-times * left, low_then)]

    dims = (*laps, "visit")
    system.require("carry", stores, [*after(repeats), (-1, following)], "=", 0, dims)
    for name, start, mask in (
        ("first", [(1, first)], None),
        ("last", after((repeats - 1).clip(min=0)), inputs["visit_repeats"] > 1),
    ):
        system.require(f"{name}_start_low", stores, [*start, (-1, low_then)], ">=", 0, dims, mask)
        system.require(f"{name}_start_high", stores, [*start, (-1, low_then), (-1, swing_then)], "<=", 0, dims, mask)
    _years(system, stores, carried, (left**repeats).prod("visit"), laps[2:])
    return low, swing, decay


def _years(system: System, stores: Pairs, carried: Labels, left: xr.Variable, tracks: tuple[str, ...]) -> None:
    """Start each year with what the year before it left, or, as a cycle, with what it leaves itself."""
    inputs, dims = system.inputs, ("year", *tracks)
    start, end = carried.isel(lap=0, stop=0), carried.isel(lap=0, stop=-1)
    goes_on, is_later = stores.take(inputs["carry"] == "years"), inputs["year"] > int(inputs["year"][0])
    products = [
        (1, start),
        (-1 * ~goes_on, end),
        (-1 * (goes_on & is_later), carried.isel(lap=-1, stop=-1).roll(year=1)),
    ]
    system.require("year_start", stores, products, "=", stores.take(inputs["initial_level"]) * ~is_later, dims)
    if carried.sizes["lap"] > 1:
        count = inputs.variables["year_span"] - 1
        times = _series(left, count)
        products = [(left**count - times * left, start), (times, end), (-1, carried.isel(lap=-1, stop=0))]
        system.require("last_lap", stores, products, "=", 0, dims)


def _series(ratio: xr.Variable, count: xr.Variable) -> xr.Variable:
    """1 + ratio + .. + ratio^(count-1)"""
    loses = ratio < 1 - 1e-12
    return ((1 - ratio**count) / (1 - ratio).where(loses, 1)).where(loses, count)
