"""The tools that turn a case's keys and values into labelled arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.axes.grid import Array, Grid, constant
from uie_cli.case.derived.geography import allowed_links
from uie_cli.case.derived.lives import renewal_times
from uie_cli.case.derived.values import Values
from uie_cli.case.derived.year import Series
from uie_cli.case.errors import Key
from uie_cli.case.inputs.calendar import split_growth
from uie_cli.case.schema import Case
from uie_cli.case.schema.assets import AnyAsset, Network, link_label
from uie_cli.case.schema.quantity import AXES
from uie_cli.case.schema.walk import kind_at
from uie_cli.case.values.measures import LABELS
from uie_cli.case.values.money import INVESTMENTS
from uie_cli.case.values.paths import discounted_mean
from uie_cli.case.values.scale import value_at
from uie_cli.case.values.shaped import Shaped, aligned
from uie_cli.registry.units import unit_text

SECTIONS = {"carrier": "carriers", "technology": "technologies", "store": "storage", "network": "networks"}
SECTIONS |= {"imports": "imports", "exports": "exports", "group": "groups"}


def among(labels: Iterable[str], chosen: Iterable[str]) -> list[bool]:
    """Tell for each label whether it is chosen. For texts, numpy's `isin` takes quadratic time."""
    known = set(chosen)
    return [label in known for label in labels]


class Builder:
    def __init__(self, case: Case, values: Values, catalogue: dict[str, str], grid: Grid) -> None:
        self.case, self.values, self.catalogue, self.grid = case, values, catalogue, grid
        self.units = {f"{name}_unit": getattr(case.units, name) for name in LABELS}
        self.data: dict[str, xr.Variable] = {}
        self.series: dict[str, Series] = {}
        """With load levels, the inputs that vary by step. `data` then holds their means."""
        self.links = {link_label(link): link for net in case.networks.values() for link in allowed_links(net)}
        self.coords: dict[str, Any] = {"year": grid.years, "hour": np.arange(grid.steps)}
        self.label(region=grid.regions, season=grid.seasons, link=self.links, place=[*grid.regions, *self.links])

    def label(self, **labels: Iterable[str]) -> None:
        self.coords |= {dim: np.array(list(names), dtype=object) for dim, names in labels.items()}

    def entries(self, dim: str) -> dict[Any, Any]:
        """Return the entries along a dimension by their keys, in its order."""
        found = getattr(self.case, SECTIONS[dim])
        self.label(**{dim: found})
        return {(SECTIONS[dim], name): entry for name, entry in found.items()}

    def plain(self, name: str, dims: str, values: Any, unit: str | None = None, dtype: Any = float) -> None:
        """Add an input that does not vary in time."""
        shape = [len(self.coords[dim]) for dim in dims.split()]
        attrs = {} if unit is None else {"units": unit_text(self.units, unit)}
        self.data[name] = xr.Variable(dims.split(), np.array(values, dtype=dtype).reshape(shape), attrs)

    def stack(self, name: str, dims: str, arrays: Sequence[Array], unit: str, first: str = "region") -> None:
        """Add an input from one array for each combination of labels of `dims`."""
        if self.case.time.load_levels and any(array.shape[-1] > 1 for array in arrays):
            self._stack_series(name, dims, [Shaped.of(array, self.grid.steps) for array in arrays], unit)
            return
        if any(map(self.grid.is_by_calendar, arrays)):
            self._stack_by_calendar(name, dims, [self.grid.over_calendar(array) for array in arrays], unit, first)
            return
        shape = np.broadcast_shapes((1, 1, 1, 1), *{array.shape for array in arrays})
        varying = {axis: size for axis, size in zip((first, *AXES[1:]), shape, strict=True) if size > 1}
        self.plain(name, " ".join([dims, *varying]), [np.broadcast_to(array, shape) for array in arrays], unit)

    def _stack_series(self, name: str, dims: str, parts: list[Shaped], unit: str) -> None:
        """Add an input that varies by step as its mean, and keep its steps aside for the load levels."""
        self.stack(name, dims, [part.average() for part in parts], unit)
        rate = self.case.economics.discount_rate
        parts = aligned([discounted_mean(part, self.grid, rate) for part in parts])
        sizes = {dim: len(self.coords[dim]) for dim in dims.split()}
        sizes |= {axis: size for axis, size in zip(AXES[:3], parts[0].shape, strict=False) if size > 1}
        weights = np.reshape([part.weights for part in parts], (*sizes.values(), -1))
        index = np.reshape([part.index for part in parts], weights.shape)
        self.series[name] = Series(tuple(sizes), Shaped(weights, index, parts[0].shapes))

    def _stack_by_calendar(self, name: str, dims: str, arrays: Sequence[Array], unit: str, first: str) -> None:
        """Add money that differs between the calendar years of a model year.

        A price of building is that of the model year, beside `renewal_NAME`. Any other is its discounted mean,
        beside `NAME_growth`.
        """
        spans = np.array(self.grid.spans)
        within, starts = np.arange(spans.max()), np.cumsum(spans) - spans
        if name in INVESTMENTS:
            self.stack(name, dims, [array[:, starts] for array in arrays], unit, first)
            if not any(renewal_times(asset, self.grid) for asset in self.case.assets().values()):
                return
        self.coords["within"] = within
        shape = np.broadcast_shapes(*{array.shape for array in arrays})
        sizes = {dim: len(self.coords[dim]) for dim in dims.split()} | dict(zip((first, *AXES[1:]), shape, strict=True))
        whole = np.reshape([np.broadcast_to(array, shape) for array in arrays], list(sizes.values()))
        yearly = xr.Variable(list(sizes), whole, {"units": unit_text(self.units, unit)})
        yearly = yearly.squeeze([dim for dim in (first, *AXES[2:]) if sizes[dim] == 1])
        yearly = yearly.isel(
            year=xr.Variable(("year", "within"), starts[:, None] + np.minimum(within, spans[:, None] - 1))
        )
        if name in INVESTMENTS:
            self.data[f"renewal_{name}"] = yearly
        else:
            rate = self.case.economics.discount_rate
            self.data[name], self.data[f"{name}_growth"] = split_growth(yearly, xr.Variable("year", spans), rate)

    def value(self, key: Key, absent: float = 0.0) -> Array:
        found = value_at(self.case, self.values, key)
        return constant(absent) if found is None else found

    def copy(self, name: str, dim: str, field: str = "", absent: float = 0.0, unless: float | None = None) -> None:
        """Add an input that is one key of each entry. It is left out if all of it equals `unless`."""
        arrays = [self.value((*key, field or name), absent) for key in self.entries(dim)]
        if unless is None or any((array != unless).any() for array in arrays):
            self.stack(name, dim, arrays, kind_at((SECTIONS[dim], "", field or name)).unit)

    def each(self, name: str, dim: str, field: str, unit: str | None = None, dtype: Any = float) -> None:
        """Add an input that is one plain key of each entry."""
        self.plain(name, dim, [getattr(entry, field) for entry in self.entries(dim).values()], unit, dtype)

    def places_of(self, asset: AnyAsset) -> list[str]:
        if isinstance(asset, Network):
            return [link_label(link) for link in allowed_links(asset)]
        return asset.regions or self.grid.regions

    def over_places(self, array: Array) -> Array:
        """Pad values by region so that they cover all places."""
        return array if len(array) == 1 else np.pad(array, [(0, len(self.links)), (0, 0), (0, 0), (0, 0)])
