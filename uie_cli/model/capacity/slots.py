"""Where assets may stand, and what is known of their capacity before the model is solved."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.pairs import Flags, Pairs
from uie_cli.model.core.system import System
from uie_cli.registry import get


def allowed_pairs(system: System, dim: str, thing: str, assets: np.ndarray, place: str = "region") -> Pairs:
    """Return each thing in each place where it is allowed. The pairs also know their `asset` and their `place`.

    Args:
        system: The model so far.
        dim: The name of the pairs' dimension.
        thing: The dimension of the things, such as "store" or "process".
        assets: For each thing, the name of the asset whose capacity it uses.
        place: The dimension of the places, "region" or "link".
    """
    inputs = system.inputs
    asset_of = system.positions("asset", assets)
    place_of = system.positions("place", inputs[place])
    allowed = inputs["allowed"].transpose("asset", "place").values[np.ix_(asset_of, place_of)]
    pairs = Pairs.where(dim, xr.DataArray(allowed, system.coords(thing, place)))
    return pairs.with_positions(asset=asset_of[pairs.at[thing]], place=place_of[pairs.at[place]])


def first_working_year(inputs: xr.Dataset, pairs: Pairs) -> xr.DataArray:
    """Return the year in which each vintage starts to work, after its lead time."""
    return inputs["year"].rename(year="vintage") + pairs.take(inputs["lead_time"])


def in_life(inputs: xr.Dataset, pairs: Pairs) -> xr.DataArray:
    """Return whether each vintage is past its lead time, and within its lifetime, in each year."""
    age = inputs["year"] - inputs["year"].rename(year="vintage") - pairs.take(inputs["lead_time"])
    return (age >= 0) & (age < pairs.take(inputs["lifetime"]))


def is_sure_to_stand(inputs: xr.Dataset) -> xr.DataArray:
    """Return where an asset has some capacity in every design: it exists and cannot close, or has a `min_capacity`."""
    stays = inputs["existing"] > 0
    if uses(inputs).retirement:
        stays = stays & ~inputs["retire_early"] & ~_is_replaceable(inputs)
    return stays | (get(inputs, "min_capacity") > 0)


def may_retire(inputs: xr.Dataset, slots: Pairs) -> Flags:
    """Return, for each slot, whether its capacity may close before the end of its life."""
    if not uses(inputs).retirement:
        return np.zeros(len(slots), dtype=bool)
    return slots.any(inputs["retire_early"] | _is_replaceable(inputs))


def _is_replaceable(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by asset, whether another asset `replaces` it."""
    return inputs["replaces"].sum("asset").rename(replaced="asset") > 0
