"""Index sets. A variable exists only for the pairs of a thing and a place that the case allows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

Positions = NDArray[np.intp]
Flags = NDArray[np.bool_]

NOWHERE = -1
"""The position of a pair that is not in a set."""


@dataclass(frozen=True)
class Pairs:
    """A list of pairs, such as (store, region), that serves as one dimension of variables and constraints."""

    dim: str
    """The name of that dimension."""
    labels: dict[str, NDArray]
    """The labels of the dimensions that a result spreads the pairs over, usually a thing and a place."""
    at: dict[str, Positions]
    """Each pair's position on other dimensions: `at["region"][k]` is the region of pair k."""

    @classmethod
    def where(cls, dim: str, allowed: xr.DataArray) -> "Pairs":
        """Return a pair for each true entry of `allowed`, as the dimension `dim`."""
        dims = [str(name) for name in allowed.dims]
        labels = {name: allowed[name].values for name in dims}
        return cls(dim, labels, dict(zip(dims, np.nonzero(allowed.values), strict=True)))

    def __len__(self) -> int:
        return len(next(iter(self.at.values())))

    @property
    def index(self) -> pd.Index:
        return pd.RangeIndex(len(self), name=self.dim)

    def with_positions(self, **positions: Positions) -> "Pairs":
        """Return the same pairs, each with a position on further dimensions."""
        return Pairs(self.dim, self.labels, self.at | positions)

    def subset(self, dim: str, keep: Flags) -> "Pairs":
        """Return the pairs that `keep` marks, as the dimension `dim`.

        They remember their positions in this set, so their `take` also works on arrays over this set.
        """
        at = {name: positions[keep] for name, positions in self.at.items()}
        return Pairs(dim, self.labels, at | {self.dim: np.flatnonzero(keep)})

    def is_among(self, positions: Positions) -> Flags:
        """Return, for each pair, whether its position is one of these."""
        return np.isin(np.arange(len(self)), positions)

    def array(self, values: NDArray) -> xr.DataArray:
        """Return one value for each pair as an array over the pairs' dimension."""
        return xr.DataArray(values, dims=self.dim)

    def take(self, array: xr.DataArray) -> xr.DataArray:
        """Return an array's values for each pair. Dimensions on which they have no position, such as time, stay."""
        variable = array.variable.to_base_variable()
        indexers = {name: xr.Variable(self.dim, self.at[name]) for name in self.at if name in array.dims}
        taken = variable.isel(indexers) if indexers else variable.set_dims({self.dim: len(self), **array.sizes})
        return xr.DataArray(taken.values, dims=taken.dims)

    def any(self, flags: xr.DataArray) -> Flags:
        """Return, for each pair, whether a flag is set at any time."""
        taken = flags if self.dim in flags.dims else self.take(flags)
        return taken.any([name for name in taken.dims if name != self.dim]).values

    def find(self, **wanted: Positions) -> Positions:
        """Return the position in this set of each wanted thing and place, or NOWHERE.

        `wanted` has an array of positions for each labelled dimension, as in `find(carrier=.., region=..)`.
        """
        table = np.full([len(labels) for labels in self.labels.values()], NOWHERE)
        table[tuple(self.at[name] for name in self.labels)] = np.arange(len(self))
        return table[tuple(wanted[name] for name in self.labels)]

    def positions_of(self, others: "Pairs") -> Positions:
        """Return, for each of `others`, the position of the pair here with the same thing and place, or NOWHERE."""
        return self.find(**others.at)

    def names(self, dim: str) -> NDArray:
        """Return each pair's label on one of the labelled dimensions."""
        return self.labels[dim][self.at[dim]]

    def label(self, position: int | np.integer) -> list[str]:
        """Return the thing and the place of one pair."""
        return [str(labels[self.at[dim][position]]) for dim, labels in self.labels.items()]

    def spread(self, values: xr.DataArray, fill: float = 0.0) -> xr.DataArray:
        """Return values by pair as an array over things and places, with `fill` where there is no pair."""
        values = values.transpose(self.dim, ...)
        dense = np.full((*map(len, self.labels.values()), *values.shape[1:]), fill)
        dense[tuple(self.at[name] for name in self.labels)] = values.values
        coords = self.labels | {name: values[name].values for name in values.dims[1:]}
        return xr.DataArray(dense, coords, list(coords))


SINGLE = Pairs("single", {}, {"single": np.zeros(1, dtype=np.intp)})
"""The index set of a variable that belongs to no thing and no place."""


def matches(left: Positions, right: Positions) -> tuple[Positions, Positions]:
    """Return the positions in both arrays of each two entries that are equal, sorted by the left and then the right.

    This is `np.nonzero(left[:, None] == right)` without its table, which a town's regions would make too large.
    """
    order = np.argsort(right, kind="stable")
    first = np.searchsorted(right[order], left, side="left")
    count = np.searchsorted(right[order], left, side="right") - first
    in_left = np.repeat(np.arange(len(left)), count)
    return in_left, order[first[in_left] + rank_in_group(in_left)]


def rank_in_group(sorted_groups: Positions) -> Positions:
    """Return how many equal entries stand before each entry of a sorted array: [4, 4, 7] gives [0, 1, 0]."""
    return np.arange(len(sorted_groups)) - np.searchsorted(sorted_groups, sorted_groups)
