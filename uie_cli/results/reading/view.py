"""A result as plain arrays, and comparisons that say where they fail."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
import xarray as xr
from numpy.typing import NDArray

from uie_cli import registry
from uie_cli.registry.entry import STEPS

Misses = Iterator[str]
"""What a check finds wrong, each in words."""
TOLERANCE = 1e-5
"""A figure may miss by this share of its own size or, if it is near zero, of a typical one."""
WHERE = f"region {STEPS}"
"""The dimensions that name one step in one region."""
NEGLIGIBLE_FLOW = 1e-4
"""A flow below this share of a large one does not count towards the typical flow."""
MANY_ROWS = 100
"""More rows than this, such as the links of a town, are added up by a matrix and not one by one."""
LARGE_ARRAY = 1_000_000
"""A comparison of more values than this is made in parts."""


class View:
    """Reads the variables of a result, or of inputs, as numpy arrays.

    Dimensions are given as one text with spaces between them, such as 'asset place year'.
    """

    def __init__(self, result: xr.Dataset) -> None:
        self.result = result
        self._pointers: dict[tuple[str, str, str], NDArray[np.intp]] = {}

    def __call__(self, name: str, dims: str = "") -> NDArray:
        """Return a variable over exactly these dimensions, repeated along those that it lacks.

        Raises ValueError if the result lacks it, or if it has a further dimension.
        """
        if name not in self.result.variables:
            raise ValueError(f"it has no variable '{name}'")
        variable = self.result.variables[name]
        wanted = dims.split()
        order = [variable.dims.index(dim) for dim in wanted if dim in variable.dims]
        if len(order) < variable.ndim:
            raise ValueError(f"'{name}' has the dimensions {variable.dims}, and not only {tuple(wanted)}")
        values = variable.values.transpose(order)
        if len(order) == len(wanted):
            return values
        if order:
            values = values[tuple(slice(None) if dim in variable.dims else None for dim in wanted)]
        return np.broadcast_to(values, self.shape(dims))

    def has(self, name: str) -> bool:
        """Return whether the result holds a variable. Raises UndeclaredName for a name that the registry lacks."""
        return registry.has(self.result, name)

    def get(self, name: str, dims: str = "", absent: Any = None) -> NDArray:
        """Return a variable that only some results have, or else its declared default, over these dimensions.

        `absent` takes the place of that default. Raises UndeclaredName for a name that the registry lacks.
        """
        default = registry.entry_of(name).default if absent is None else absent
        if self.has(name) or default is None:
            return self(name, dims)
        return np.broadcast_to(default, self.shape(dims))

    def grows(self, name: str) -> bool:
        """Return whether a price moves inside a model year, so that the result holds `NAME_growth`."""
        return registry.grows(self.result, name)

    def was_made_with(self, correction: str) -> bool:
        """Return whether the release that wrote the result had the corrected rule of this name."""
        return correction in registry.attribute(self.result, "corrections").split()

    def shape(self, dims: str) -> list[int]:
        """Return the length of each of these dimensions."""
        return [self.result.sizes[dim] for dim in dims.split()]

    def each(self, name: str, dim: str, extra: int = 4) -> NDArray:
        """Return one number for each label of `dim`, shaped to broadcast over `extra` further axes."""
        return self(name, dim).reshape(-1, *[1] * extra)

    def position(self, dim: str, names: Any) -> NDArray[np.intp]:
        """Return the position of each of these labels on a dimension."""
        labels = self(dim, dim).tolist()
        index = dict(zip(labels, range(len(labels)), strict=True))
        wanted = names.tolist() if isinstance(names, np.ndarray) else names
        return np.array([index[name] for name in wanted], dtype=np.intp)

    def pointer(self, name: str, dim: str, target: str) -> NDArray[np.intp]:
        """Return the position on `target` of the name that each label of `dim` has in the variable `name`.

        For example, `pointer("link_from", "link", "region")` gives the position of each link's first region, and
        `pointer("store", "store", "asset")` that of each store among the assets.
        """
        if (name, dim, target) not in self._pointers:
            self._pointers[name, dim, target] = self.position(target, self(name, dim))
        return self._pointers[name, dim, target].copy()

    def add_up(self, values: NDArray, groups: NDArray[np.intp], dim: str) -> NDArray:
        """Add up along the first axis into the labels of `dim`. `groups` has the position that each row goes to."""
        total = np.zeros((self.result.sizes[dim], *values.shape[1:]))
        if len(groups) > MANY_ROWS:
            rows = np.arange(len(groups))
            sums = sp.csr_array((np.ones(len(rows)), (groups, rows)), shape=(len(total), len(rows)))
            return (sums @ values.reshape(len(rows), -1)).reshape(total.shape)
        for group, part in zip(groups, values, strict=True):
            total[group] += part
        return total

    def of_assets(self, name: str, kind: str, where: str = "region") -> NDArray:
        """Return a variable of the assets for one kind of them, over (kind, where, year, 1, 1).

        `kind` is `technology`, `store` or `network`, and `where` is `region` or `link`.
        """
        return self(name, "asset place year")[self._among_assets(kind, where)][..., None, None]

    def working(self, kind: str, where: str = "region") -> NDArray:
        """Return the capacity that has not failed, over (kind, where, year, season, 1), as `of_assets` has them.

        An asset without a unit size fails as a whole. Without outages, the axis of the seasons has length 1.
        """
        capacity = self.of_assets("capacity", kind, where)
        if not self.has("is_out"):
            return capacity
        units_out = self.units_out()[self._among_assets(kind, where)][:, :, None, :, None]
        unit_size = self.of_assets("unit_size", kind, where)
        left = np.where(unit_size > 0, (capacity - units_out * unit_size).clip(min=0), 0)
        return np.where(units_out > 0, left, capacity)

    def units_out(self) -> NDArray:
        """Return how many units have failed, over (asset, place, season). Where that is at most one, it is a flag."""
        return self("units_out" if self.has("units_out") else "is_out", "asset place season")

    def _among_assets(self, kind: str, where: str) -> tuple[NDArray, ...]:
        """Return the index that picks one kind of asset and one kind of place from an array over (asset, place)."""
        return np.ix_(self.pointer(kind, kind, "asset"), self.pointer(where, where, "place"))

    def yearly(self, amounts: NDArray) -> tuple[NDArray, NDArray | None]:
        """Add up the amounts of one run of each season, over (.., year, season), to those of a calendar year.

        Return their expectation over (.., year) and, if there are scenarios, each one's over (.., scenario, year).
        """
        expected = (amounts * self("repeats", "year season")).sum(axis=-1)
        if not self.has("scenario_repeats"):
            return expected, None
        return expected, np.einsum("...ys,kys->...ky", amounts, self("scenario_repeats", "scenario year season"))

    def limited(self, flows: NDArray) -> NDArray:
        """Return a year's energy as limits count it: its expectation, or its most in any scenario.

        The flows are over (.., year, season, hour), and the energy is over (.., year).
        """
        expected, by_scenario = self.yearly(flows.sum(axis=-1) * self("step_hours"))
        if by_scenario is not None and self.get("every_scenario"):
            return by_scenario.max(axis=-2)
        return expected

    @cached_property
    def power(self) -> float:
        """A typical flow: the geometric mean of the demands, or of the exports where there is no demand."""
        for name in filter(self.has, ("demand", "exported")):
            flows = self.result[name].values
            flows = flows[np.isfinite(flows) & (flows > 0)]
            if len(flows):
                flows = flows[flows > NEGLIGIBLE_FLOW * np.quantile(flows, 0.9)]
                return float(np.exp(np.log(flows).mean()))
        return 1.0

    @property
    def energy(self) -> float:
        """A typical energy: the typical flow for one step, or for an hour if that is longer."""
        return self.power * max(1.0, float(self("step_hours")))

    @property
    def yearly_energy(self) -> float:
        """The size against which a year's energy near zero is judged: 1 % of the typical flow all year."""
        hours_per_step_of_season = float(self("repeats", "year season")[0].sum() * self("step_hours"))
        return 0.01 * self.power * hours_per_step_of_season * self.result.sizes["hour"]

    def at_most(self, rule: str, dims: str, left: Any, right: Any, typical: Any = None) -> Misses:
        """Yield a message with the worst place if `left` is above `right` anywhere, beyond the tolerance.

        Args:
            rule: The words with which the message starts.
            dims: The dimensions of the two sides once they are broadcast, for the labels of that place.
            left: The numbers that are limited.
            right: Their limits.
            typical: The size against which a figure near zero is judged. Without it, that is a typical flow.
        """
        yield from self._misses(rule, dims, left, "is above", right, np.subtract, typical)

    def equal(self, rule: str, dims: str, left: Any, right: Any, typical: Any = None) -> Misses:
        """Yield a message if `left` differs from `right`, which it should be. The arguments are those of `at_most`."""
        yield from self._misses(rule, dims, left, "should be", right, _distance, typical)

    def _misses(
        self, rule: str, dims: str, left: Any, verb: str, right: Any, excess_of: Callable[..., NDArray], typical: Any
    ) -> Misses:
        """Yield one message if the excess of the left side over the right is beyond the tolerance anywhere."""
        left, right, typical = _as_floats(left, right, self.power if typical is None else typical)
        is_wrong = np.empty(left.shape, dtype=bool)
        for part in _parts(left.shape):
            size = np.maximum(np.minimum(abs(left[part]), abs(right[part])), typical[part])
            is_within = excess_of(left[part], right[part]) <= TOLERANCE * size
            is_wrong[part] = ~(is_within | (left[part] == right[part]))  # written so that NaN is wrong
        if not is_wrong.any():
            return
        severity = np.where(is_wrong, np.nan_to_num(excess_of(left, right), nan=np.inf), -1)
        worst = np.unravel_index(severity.argmax(), is_wrong.shape)
        message = f"{rule}: {left[worst]:.8g} {verb} {right[worst]:.8g}"
        labels = [f"{dim} {self(dim, dim)[k]}" for dim, k in zip(dims.split(), worst, strict=True)]
        if labels:
            message += f" at {', '.join(labels)}"
        if is_wrong.sum() > 1:
            message += f", and in {is_wrong.sum() - 1} more"
        yield message


def _as_floats(*figures: Any) -> tuple[NDArray, ...]:
    """Return the figures of a comparison as arrays of one shape."""
    return np.broadcast_arrays(*(np.asarray(figure, dtype=float) for figure in figures))


def _distance(left: NDArray, right: NDArray) -> NDArray:
    return abs(left - right)


def _parts(shape: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Yield the indices that cut an array along its first axes into parts, so that no comparison copies it whole."""
    axes = 0
    while axes < len(shape) - 1 and math.prod(shape[axes:]) > LARGE_ARRAY and shape[axes] <= MANY_ROWS:
        axes += 1
    return np.ndindex(shape[:axes])
