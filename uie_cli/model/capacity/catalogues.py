"""Catalogues: an asset that comes in several sizes. In the inputs, each size is an asset of its own."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.expressions import for_subset, sum_by
from uie_cli.model.core.pairs import Flags, Pairs, Positions, matches
from uie_cli.model.core.system import YEAR, System

CATALOGUE = declare(
    "catalogue",
    Role.DESIGN,
    "A place has at most max_units units of a catalogue, over all its sizes.",
    Blame("max_units", shows_limit=True, can_be_used_up=True),
)


def add_catalogues(system: System) -> None:
    """Limit the number of units of each catalogue in each place and year.

    sum over the sizes of capacity / unit_size <= max_units
    """
    inputs = system.inputs
    if not uses(inputs).catalogues or "capacity" not in system.decisions:
        return
    slots = system.pairs_of("capacity")
    sizes = slots.subset("size", slots.any(inputs["catalogue"] != ""))
    catalogues, catalogue_of = catalogues_of(inputs, sizes, "placed_catalogue")
    capacity = for_subset(system["capacity"], sizes)
    units = sum_by(1 / sizes.take(inputs["unit_size"]), capacity, catalogue_of, catalogues)
    system.require(CATALOGUE, catalogues, [units], "<=", catalogues.take(inputs["max_units"]), dims=YEAR)


def catalogues_of(inputs: xr.Dataset, sizes: Pairs, dim: str) -> tuple[Pairs, Positions]:
    """Return a pair for each catalogue in each place, as the dimension `dim`, and the position among them of each size.

    A catalogue is represented by the first of its sizes in that place.
    """
    _, catalogue_number = np.unique(sizes.take(inputs["catalogue"]).values, return_inverse=True)
    keys = np.c_[catalogue_number, sizes.at["place"]]
    _, first_size, key_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    catalogues = sizes.subset(dim, sizes.is_among(first_size))
    return catalogues, np.searchsorted(catalogues.at[sizes.dim], first_size[key_of])


def sibling_sizes(inputs: xr.Dataset, pairs: Pairs) -> Pairs:
    """Return each ordered two of `pairs` that are sizes of one catalogue, and may stand together in a place.

    `at["this"]` and `at["other"]` have the positions of the two in `pairs`.
    """
    if not uses(inputs).catalogues:
        no_positions = np.zeros(0, dtype=np.intp)
        return Pairs("sibling", {}, {"this": no_positions, "other": no_positions})
    catalogue = pairs.take(inputs["catalogue"]).values
    sizes = np.flatnonzero((catalogue != "") & pairs.any(inputs["max_units"] > 1))
    this, other = matches(pairs.at["place"][sizes], pairs.at["place"][sizes])
    are_siblings = (catalogue[sizes[this]] == catalogue[sizes[other]]) & (this != other)
    return Pairs("sibling", {}, {"this": sizes[this[are_siblings]], "other": sizes[other[are_siblings]]})


def has_sibling(inputs: xr.Dataset, pairs: Pairs) -> Flags:
    """Return, for each pair, whether another size of its catalogue may stand beside it."""
    return pairs.is_among(sibling_sizes(inputs, pairs).at["this"])
