"""A result as plain arrays, and comparisons that say where they fail."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.registry.results import STEPS

Misses = Iterator[str]
TOLERANCE = 1e-5
"""Of a figure's own size, or for a figure near zero, of a typical one."""
WHERE = f"region {STEPS}"


class View:
    def __init__(self, result: xr.Dataset) -> None:
        self.result = result

    def __call__(self, name: str, dims: str = "") -> NDArray:
        """Return a variable over exactly these dimensions, repeated along those that it lacks."""
        if name not in self.result.variables:
            raise ValueError(f"it has no variable '{name}'")
        variable, wanted = self.result.variables[name], dims.split()
        order = [variable.dims.index(dim) for dim in wanted if dim in variable.dims]
        if len(order) < variable.ndim:
            raise ValueError(f"'{name}' has the dimensions {variable.dims}, and not only {tuple(wanted)}")
        values = variable.values.transpose(order)
        if len(order) == len(wanted):
            return values
        values = values[tuple(slice(None) if dim in variable.dims else None for dim in wanted)] if order else values
        return np.broadcast_to(values, [self.result.sizes[dim] for dim in wanted])

    def has(self, name: str) -> bool:
        return name in self.result.variables

    def get(self, name: str, dims: str, absent: Any) -> NDArray:
        """Return a variable that only some cases have, or else `absent` in its shape."""
        return (
            self(name, dims)
            if self.has(name)
            else np.broadcast_to(absent, [self.result.sizes[d] for d in dims.split()])
        )

    def working(self, kind: str, where: str = "region") -> NDArray:
        """Return the capacity that has not failed, over (kind, where, year, season), to broadcast over the steps."""
        capacity = self.of_assets("capacity", kind, where)
        if not self.has("is_out"):
            return capacity
        picked = np.ix_(self.pointer(kind, kind, "asset"), self.pointer(where, where, "place"))
        is_out, size = (
            self("units_out" if self.has("units_out") else "is_out", "asset place season")[picked][:, :, None, :, None],
            self.of_assets("unit_size", kind, where),
        )
        return np.where(is_out > 0, np.where(size > 0, (capacity - is_out * size).clip(min=0), 0), capacity)

    def yearly(self, amounts: NDArray) -> tuple[NDArray, NDArray | None]:
        """Add up amounts in one run of each (.., year, season) to a calendar year: expected, and by scenario."""
        expected = (amounts * self("repeats", "year season")).sum(axis=-1)
        if not self.has("scenario_repeats"):
            return expected, None
        return expected, np.einsum("...ys,kys->...ky", amounts, self("scenario_repeats", "scenario year season"))

    def limited(self, flows: NDArray) -> NDArray:
        """Return a year's energy as limits count it: its expectation, or its most in any scenario."""
        expected, each = self.yearly(flows.sum(axis=-1) * self("step_hours"))
        return each.max(axis=-2) if each is not None and self.get("every_scenario", "", False) else expected

    @property
    def yearly_energy(self) -> float:
        """Return the size against which a year's energy near zero is judged."""
        return (
            0.01
            * self.power
            * float(self("repeats", "year season")[0].sum() * self("step_hours"))
            * self.result.sizes["hour"]
        )

    def each(self, name: str, dim: str, extra: int = 4) -> NDArray:
        """Return one number for each label of `dim`, shaped to broadcast over `extra` further axes."""
        return self(name, dim).reshape(-1, *[1] * extra)

    def position(self, dim: str, names: Any) -> NDArray[np.intp]:
        index = {label: k for k, label in enumerate(self(dim, dim))}
        return np.array([index[name] for name in names], dtype=np.intp)

    def pointer(self, name: str, dim: str, target: str) -> NDArray[np.intp]:
        """Return the position on `target` of the name that each label of `dim` has in the variable `name`."""
        return self.position(target, self(name, dim))

    def of_assets(self, name: str, kind: str, where: str = "region") -> NDArray:
        """Return a variable over (asset, place, year) for one kind of asset, to broadcast over the steps."""
        picked = np.ix_(self.pointer(kind, kind, "asset"), self.pointer(where, where, "place"))
        return self(name, "asset place year")[picked][..., None, None]

    def add_up(self, values: NDArray, groups: NDArray[np.intp], dim: str) -> NDArray:
        """Add up along the first axis into the labels of `dim`."""
        total = np.zeros((self.result.sizes[dim], *values.shape[1:]))
        for group, part in zip(groups, values, strict=True):
            total[group] += part
        return total

    @cached_property
    def power(self) -> float:
        """Return a typical flow: the geometric mean of the demands, or of the exports where there is no demand."""
        for name in filter(self.has, ("demand", "exported")):
            flows = self.result[name].values
            if len(flows := flows[np.isfinite(flows) & (flows > 0)]):
                return float(np.exp(np.log(flows[flows > 1e-4 * np.quantile(flows, 0.9)]).mean()))
        return 1.0

    @property
    def energy(self) -> float:
        return self.power * max(1.0, float(self("step_hours")))

    def at_most(self, rule: str, dims: str, left: Any, right: Any, typical: Any = None) -> Misses:
        return self._compare(rule, dims, left, right, typical, "is above")

    def equal(self, rule: str, dims: str, left: Any, right: Any, typical: Any = None) -> Misses:
        return self._compare(rule, dims, left, right, typical, "should be")

    def _compare(self, rule: str, dims: str, left: Any, right: Any, typical: Any, verb: str) -> Misses:
        left, right = np.broadcast_arrays(np.asarray(left, dtype=float), np.asarray(right, dtype=float))
        excess = left - right if verb == "is above" else abs(left - right)
        allowed = TOLERANCE * np.maximum(np.minimum(abs(left), abs(right)), self.power if typical is None else typical)
        wrong = ~((excess <= allowed) | (left == right))  # written so that NaN is wrong
        if wrong.any():
            worst = np.unravel_index(np.where(wrong, np.nan_to_num(excess, nan=np.inf), -1).argmax(), wrong.shape)
            place = ", ".join(f"{dim} {self(dim, dim)[k]}" for dim, k in zip(dims.split(), worst, strict=True))
            more = f", and in {wrong.sum() - 1} more" if wrong.sum() > 1 else ""
            yield f"{rule}: {left[worst]:.8g} {verb} {right[worst]:.8g}" + (f" at {place}{more}" if place else "")
