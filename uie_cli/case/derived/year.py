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
from uie_cli.registry import has

WEIGHT = "steps_weight_"
INDEX = "steps_index_"
SHAPES = "steps_shapes"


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
    """Return inputs of a single step that carry the full `series` along, by the names of their inputs.

    `means` are the inputs in which each of those series is replaced by its mean.
    """
    steps = means.sizes["hour"]
    # All series share one table of shapes. The constant makes sure of a table if there is no series.
    constant, *pooled_values = pooled([Shaped.of(0, steps), *(item.values for item in series.values())])
    carried = {SHAPES: xr.Variable(("steps_shape", "step"), constant.shapes)}
    for name, values in zip(series, pooled_values, strict=True):
        dims = ["block" if dim == "season" else dim for dim in series[name].dims]
        carried[WEIGHT + name] = xr.Variable([*dims, "steps_term"], values.weights)
        carried[INDEX + name] = xr.Variable([*dims, "steps_term"], values.index)
    carried["steps_block"] = xr.Variable("block", means["season"].values)
    return means.isel(hour=[0]).assign(carried)


def has_year(inputs: xr.Dataset) -> bool:
    """Tell whether the inputs carry the steps of their year along."""
    return has(inputs, SHAPES)


def without_year(inputs: xr.Dataset) -> xr.Dataset:
    """Return the inputs as their levels alone."""
    return inputs.drop_vars([name for name in map(str, inputs) if name.startswith("steps_")])


class Year:
    """The series of a case. Steps that are alike in all of them are one kind of step, and count once.

    `kind_of_step` has the kind of each step, and `counts` how many steps each kind has. The length of a year is the
    number of its kinds.
    """

    def __init__(self, inputs: xr.Dataset) -> None:
        self.inputs = inputs
        shapes = inputs[SHAPES].values
        self.kind_of_step = _kind_of_each_step(shapes)
        _, first, self.counts = np.unique(self.kind_of_step, return_index=True, return_counts=True)
        shapes = shapes[:, first]
        self.series: dict[str, Series] = {}
        """The inputs that vary by step, by their names. Each has one step of each kind."""
        names = [name.removeprefix(WEIGHT) for name in map(str, inputs) if name.startswith(WEIGHT)]
        for name in names:
            weights = inputs[WEIGHT + name]
            dims = tuple("season" if dim == "block" else str(dim) for dim in weights.dims[:-1])
            self.series[name] = Series(dims, Shaped(weights.values, inputs[INDEX + name].values, shapes).pruned())

    def __len__(self) -> int:
        return len(self.counts)

    def items(self, name: str) -> list[Shaped]:
        """Return the input `name` for each carrier, import or plant on its own, or nothing if it does not vary."""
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
        return self.variables_with(self.inputs["allowed"])

    def variables_with(self, allowed: xr.DataArray) -> int:
        """Return the same for a model that has each asset only where it is `allowed`."""
        inputs = self.inputs
        places = allowed.sum("place")
        count = places.sel(asset=inputs["process_technology"].values).sum()
        count += 2 * places.sel(asset=inputs["network"].values).sum()
        count += inputs["import_allowed"].sum() + inputs["export_allowed"].sum()
        states = 1
        if uses(inputs).outages:
            states += int(places[inputs["outage_rate"] > 0].sum() + (inputs["import_outage_rate"] > 0).sum())
        return max(int(count), 1) * inputs.sizes["year"] * inputs.sizes["block"] * states


def _kind_of_each_step(shapes: Array) -> Ints:
    """Return a number for each step, which is the same for steps that are alike in all `shapes` over (shape, step)."""
    steps = shapes.shape[1]
    kinds = np.zeros(steps, dtype=np.intp)
    for shape in shapes:
        _, rank_of_value = np.unique(shape.round(DIGITS), return_inverse=True)
        _, kinds = np.unique(kinds * steps + rank_of_value, return_inverse=True)
        if kinds.max() == steps - 1:  # each step is a kind of its own already
            break
    return kinds
