"""The steps of a year, which the inputs of a case with load levels carry along in a compact form.

An input NAME that varies by step has `steps_weight_NAME` and `steps_index_NAME`, which point into `steps_shapes`.
Each season of the case is a `block` there; it has several only under scenarios.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from uie_cli.case.axes.grid import Array
from uie_cli.case.features import uses
from uie_cli.case.values.shaped import DIGITS, Ints, Shaped, pooled

WEIGHT, INDEX, SHAPES = "steps_weight_", "steps_index_", "steps_shapes"


@dataclass(frozen=True)
class Series:
    """An input over its dimensions, and then over the steps."""

    dims: tuple[str, ...]
    values: Shaped

    def items(self) -> list[Shaped]:
        """Return the series of each carrier, import or plant on their own, each over regions, years and seasons."""
        count = sum(dim not in ("region", "year", "season") for dim in self.dims)
        return [self.values[cell] for cell in np.ndindex(self.values.shape[:count])]


def with_year(means: xr.Dataset, series: dict[str, Series]) -> xr.Dataset:
    """Return inputs that hold the `means` of some series, with those series."""
    steps = means.sizes["hour"]
    constant, *parts = pooled([Shaped.of(0, steps), *(one.values for one in series.values())])
    carried = {SHAPES: xr.Variable(("steps_shape", "step"), constant.shapes)}
    for (name, one), part in zip(series.items(), parts, strict=True):
        dims = [*("block" if dim == "season" else dim for dim in one.dims), "steps_term"]
        carried[WEIGHT + name] = xr.Variable(dims, part.weights)
        carried[INDEX + name] = xr.Variable(dims, part.index)
    carried["steps_block"] = xr.Variable("block", means["season"].values)
    return means.isel(hour=[0]).assign(carried)


def has_year(inputs: xr.Dataset) -> bool:
    return SHAPES in inputs


def without_year(inputs: xr.Dataset) -> xr.Dataset:
    """Return the inputs as their levels alone."""
    return inputs.drop_vars([name for name in map(str, inputs) if name.startswith("steps_")])


class Year:
    """The series of a case. Steps that are alike in all of them are one kind of step, and count once."""

    def __init__(self, inputs: xr.Dataset) -> None:
        self.inputs = inputs
        shapes = inputs[SHAPES].values
        self.kind_of_step = _kinds(shapes)
        _, first, self.counts = np.unique(self.kind_of_step, return_index=True, return_counts=True)
        shapes = shapes[:, first]
        self.series: dict[str, Series] = {}
        """Each has one step of each kind."""
        for name in (name.removeprefix(WEIGHT) for name in map(str, inputs) if name.startswith(WEIGHT)):
            weights = inputs[WEIGHT + name]
            dims = tuple("season" if dim == "block" else str(dim) for dim in weights.dims[:-1])
            self.series[name] = Series(dims, Shaped(weights.values, inputs[INDEX + name].values, shapes).pruned())

    def __len__(self) -> int:
        return len(self.counts)

    def items(self, name: str) -> list[Shaped]:
        return self.series[name].items() if name in self.series else []

    @cached_property
    def demands(self) -> Array:
        """Each carrier's demand over (carrier, kind of step), added up over the regions, the years and the blocks."""
        if "demand" in self.series:
            return np.array([demand.total() for demand in self.items("demand")])
        demand = self.inputs["demand"]
        return np.outer(demand.values.reshape(len(demand), -1).mean(axis=1), np.ones(len(self)))

    @cached_property
    def variables_per_level(self) -> int:
        """About how many variables the model has for each level."""
        inputs = self.inputs
        places = inputs["allowed"].sum("place")
        count = places.sel(asset=inputs["process_technology"].values).sum()
        count += 2 * places.sel(asset=inputs["network"].values).sum()
        count += inputs["import_allowed"].sum() + inputs["export_allowed"].sum()
        states = 1
        if uses(inputs).outages:
            states += int(places[inputs["outage_rate"] > 0].sum() + (inputs["import_outage_rate"] > 0).sum())
        return max(int(count), 1) * inputs.sizes["year"] * inputs.sizes["block"] * states


def _kinds(shapes: Array) -> Ints:
    """Return a number for each step, which is the same for steps that are alike in every shape."""
    steps = shapes.shape[1]
    kinds = np.zeros(steps, dtype=np.intp)
    for shape in shapes:
        alike = np.unique(shape.round(DIGITS), return_inverse=True)[1]
        kinds = np.unique(kinds * steps + alike, return_inverse=True)[1]
        if kinds.max() == steps - 1:
            break
    return kinds
