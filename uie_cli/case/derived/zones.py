"""The kinds of supply between which each area of a heat plan chooses, and what each kind rules out."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses

Flags = NDArray[np.bool_]
Positions = NDArray[np.intp]

NETWORK = 0
OWN_SUPPLY = 1
"""The positions of the two kinds that every case with zones has. Those of the members follow."""
NO_KIND = -1


@dataclass(frozen=True)
class AreaKinds:
    """What each area may choose. In every model year it has exactly one of its open kinds, or no follower at all."""

    names: list[str]
    """The name of each kind: the network, own supply, and then each buildable member that is no network supply."""
    is_open: Flags
    """By area and kind."""
    area_of: Positions
    """The position of each region's area, or -1 if the region follows none."""
    kind_of: Positions
    """The kind that each asset belongs to. The sizes of a catalogue share one, and any other asset has NO_KIND."""
    is_offered: Flags
    """By region and kind, whether a member of that kind is allowed in the follower. It is False for the first two."""


def area_kinds(inputs: xr.Dataset) -> AreaKinds:
    """Return the kinds of a case with zones. They do not depend on `allowed`, which a held run may have pruned."""
    is_offered = inputs["is_offered"].transpose("asset", "region").values
    is_network_supply = inputs["is_network_supply"].values
    is_own = is_offered.any(axis=1) & inputs["buildable"].values & ~is_network_supply
    own_names, own_number = np.unique(member_names(inputs)[is_own], return_inverse=True)
    names = ["the network", "own supply", *own_names]
    kind_of = np.where(is_network_supply, NETWORK, NO_KIND)
    kind_of[is_own] = OWN_SUPPLY + 1 + own_number

    offered_kinds = np.zeros((inputs.sizes["region"], len(names)), dtype=bool)
    for asset in np.flatnonzero(is_own):
        offered_kinds[:, kind_of[asset]] |= is_offered[asset]

    follows = inputs["follows_area"].values
    area_of = np.where(follows, inputs.indexes["area"].get_indexer(inputs["region_area"].values), -1)
    is_open = np.zeros((inputs.sizes["area"], len(names)), dtype=bool)
    region, kind = np.nonzero(offered_kinds)
    is_open[area_of[region], kind] = True
    is_open[area_of[follows], OWN_SUPPLY] = ~is_open[area_of[follows]].any(axis=1)
    is_open[area_of[inputs["is_taker"].values], NETWORK] = True
    return AreaKinds(names, is_open, area_of, kind_of, offered_kinds)


def permitting_kinds(inputs: xr.Dataset, kinds: AreaKinds, asset: Positions, region: Positions) -> Flags:
    """Return, by pair, kind and year, whether a member may stand in a follower while its area has that kind.

    `asset` and `region` have the positions of each pair's member and follower. A kind that is not open permits none.
    """
    sizes = {dim: inputs.sizes[dim] for dim in ("asset", "place", "year")}
    is_old = inputs.variables["existing"].set_dims(sizes).values[asset, region] > 0
    is_taker = inputs["is_taker"].values[region]
    is_network_supply = inputs["is_network_supply"].values[asset]

    is_rival = kinds.is_offered[region] & (np.arange(len(kinds.names)) != kinds.kind_of[asset, None])
    permits = ~is_rival[:, :, None] | is_old[:, None, :]
    permits[is_network_supply] = False
    permits[:, NETWORK] = (is_network_supply == is_taker)[:, None]
    return permits & kinds.is_open[kinds.area_of[region], :, None]


def member_names(inputs: xr.Dataset) -> NDArray:
    """Return the name under which a group lists each asset, which for a size is that of its catalogue."""
    names = inputs["asset"].values
    if not uses(inputs).catalogues:
        return names
    return np.where(inputs["catalogue"].values == "", names, inputs["catalogue"].values)
