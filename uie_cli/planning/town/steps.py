"""The inputs of a town over all its steps, as weights on shared shapes."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.derived.year import Year, has_year
from uie_cli.case.values.shaped import Shaped
from uie_cli.registry import get, has
from uie_cli.solver.problem import Floats, Ints

HUGE = 1e30
"""It stands for 1 / 0, so that a demand of 0 still needs nothing."""


class Steps:
    """The steps of a case. Each season is a block. With load levels, a block has each kind of step of the year once."""

    def __init__(self, inputs: xr.Dataset) -> None:
        self.inputs = inputs
        self.year = Year(inputs) if has_year(inputs) else None
        self.years = inputs.sizes["year"]
        self.blocks = inputs.sizes["season" if self.year is None else "block"]
        self.counts = np.ones(inputs.sizes["hour"]) if self.year is None else self.year.counts.astype(float)
        """How many steps of a block each of these stands for."""
        hours = (inputs["repeats"] * inputs["step_hours"]).variable
        hours = hours.set_dims({"year": self.years, "season": inputs.sizes["season"]}).values
        self.hours = hours.reshape(self.years, self.blocks, -1).sum(axis=2)
        """The hours of a calendar year that one step stands for, over (year, block)."""
        if self.year is not None:
            self.hours = self.hours / self.counts.sum()

    def __len__(self) -> int:
        return len(self.counts)

    def of(self, name: str, regions: Ints, **positions: int) -> Shaped:
        """Return an input for one thing, such as `carrier=0`, over (those regions, year, block, step).

        An axis along which it does not vary has length 1.
        """
        if not has(self.inputs, name):
            return Shaped.of(np.full((1, 1, 1, 1), get(self.inputs, name)), len(self))

        def picked(values: Any, dims: tuple[Any, ...]) -> Any:
            """Pick from an array whose last axis is kept, and give it all three axes before that."""
            array = xr.Variable((*dims, "last"), values).isel({**positions, "region": regions}, missing_dims="ignore")
            return array.set_dims(("region", "year", "season", "last")).values

        if self.year is not None and name in self.year.series:
            series = self.year.series[name]
            return series.values.rearranged(lambda part: picked(part, series.dims)).pruned()
        array = self.inputs[name].variable
        if self.year is not None:  # the levels of a block are all alike
            array = array.isel(
                season=slice(None, None, self.inputs.sizes["season"] // self.blocks), missing_dims="ignore"
            )
        array = array.transpose(..., "hour") if "hour" in array.dims else array.set_dims((*array.dims, "hour"))
        return Shaped.of(picked(array.values, array.dims[:-1]), len(self))

    def energy(self, flow: Shaped) -> Floats:
        """Return the sum of a flow over a calendar year, over (region, year)."""
        return (flow.through(flow.shapes @ self.counts[:, None])[..., 0] * self.hours).sum(axis=2)

    def most(self, flow: Shaped) -> Floats:
        """Return the highest value of a flow in a year, over (region, year)."""
        return flow.extremes()[..., 1].max(axis=2) * np.ones(self.years)


def reciprocal(values: Shaped) -> Shaped:
    """Return 1 over each value, or HUGE where that is 0."""
    profiles, profile, factors = values.profiles
    dense = profiles.dense()
    shapes = np.vstack([np.ones(values.steps), np.where(dense > 0, 1 / np.where(dense > 0, dense, 1), HUGE)])
    is_flat = (shapes == shapes[:, :1]).all(axis=1)
    weights = np.where(is_flat, shapes[:, 0], 1)[1 + profile] / np.where(factors > 0, factors, 1)
    index = np.where(is_flat[1 + profile], 0, 1 + profile)
    shape = (*values.shape[:-1], 1)
    return Shaped(weights.reshape(shape), index.reshape(shape), shapes).pruned()


def summed(values: Shaped, groups: Ints, count: int, shape: tuple[int, int]) -> Shaped:
    """Return series over (member, year, block, step) added up by the group of each member.

    `shape` is the number of years and of blocks. The sums have one term for each shape.
    """
    full = (len(groups), *shape, values.weights.shape[-1])
    weights = np.zeros((count, *shape, len(values.shapes)))
    year, block = np.indices(shape)[..., None]
    where = (groups[:, None, None, None], year, block, np.broadcast_to(values.index, full))
    np.add.at(weights, where, np.broadcast_to(values.weights, full))
    return Shaped(weights, np.broadcast_to(np.arange(len(values.shapes)), weights.shape), values.shapes)
