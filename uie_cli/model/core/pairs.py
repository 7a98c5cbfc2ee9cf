"""A dimension of only those (thing, place) pairs that are allowed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

Positions = NDArray[np.intp]


@dataclass(frozen=True)
class Pairs:
    dim: str
    labels: dict[str, NDArray]
    """The two labelled dimensions that a result spreads the pairs over."""
    at: dict[str, Positions]
    """For each dimension of the inputs that a pair has a position on, that position."""

    @classmethod
    def where(cls, dim: str, allowed: xr.DataArray) -> "Pairs":
        dims = [str(name) for name in allowed.dims]
        labels = {name: allowed[name].values for name in dims}
        return cls(dim, labels, dict(zip(dims, np.nonzero(allowed.values), strict=True)))

    def __len__(self) -> int:
        return len(next(iter(self.at.values())))

    @property
    def index(self) -> pd.Index:
        return pd.RangeIndex(len(self), name=self.dim)

    def with_positions(self, **more: Positions) -> "Pairs":
        return Pairs(self.dim, self.labels, self.at | more)

    def subset(self, dim: str, keep: NDArray[np.bool_]) -> "Pairs":
        """Return some of the pairs. They remember their position among all, so `take` works on variables too."""
        at = {name: positions[keep] for name, positions in self.at.items()}
        return Pairs(dim, self.labels, at | {self.dim: np.flatnonzero(keep)})

    def array(self, values: NDArray) -> xr.DataArray:
        return xr.DataArray(values, dims=self.dim)

    def take(self, array: xr.DataArray) -> xr.DataArray:
        """Return an input's values for each pair."""
        variable = array.variable.to_base_variable()
        picks = {name: xr.Variable(self.dim, self.at[name]) for name in self.at if name in array.dims}
        taken = variable.isel(picks) if picks else variable.set_dims({self.dim: len(self), **array.sizes})
        return xr.DataArray(taken.values, dims=taken.dims)

    def any(self, flags: xr.DataArray) -> NDArray[np.bool_]:
        """Return, for each pair, whether a flag is set at any time."""
        taken = flags if self.dim in flags.dims else self.take(flags)
        return taken.any([name for name in taken.dims if name != self.dim]).values

    def find(self, **wanted: Positions) -> Positions:
        """Return where the pairs at the wanted positions stand among these, or -1."""
        table = np.full([len(labels) for labels in self.labels.values()], -1)
        table[tuple(self.at[name] for name in self.labels)] = np.arange(len(self))
        return table[tuple(wanted[name] for name in self.labels)]

    def names(self, dim: str) -> NDArray:
        return self.labels[dim][self.at[dim]]

    def label(self, position: int | np.integer) -> list[str]:
        """Return the thing and the place of one pair."""
        return [str(labels[self.at[dim][position]]) for dim, labels in self.labels.items()]

    def spread(self, values: xr.DataArray, fill: float = 0.0) -> xr.DataArray:
        """Spread values by pair over the two labelled dimensions."""
        values = values.transpose(self.dim, ...)
        dense = np.full((*map(len, self.labels.values()), *values.shape[1:]), fill)
        dense[tuple(self.at[name] for name in self.labels)] = values.values
        coords = self.labels | {name: values[name].values for name in values.dims[1:]}
        return xr.DataArray(dense, coords, list(coords))


SINGLE = Pairs("single", {}, {"single": np.zeros(1, dtype=np.intp)})
"""For a variable that belongs to no thing and no place."""
