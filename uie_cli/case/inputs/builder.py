"""The tools that turn a case's keys and values into labelled arrays.

The registry gives each input its dimensions, its unit, its type and its default, and refuses a name that it lacks.
"""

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
from uie_cli.case.schema import AnyAsset, Case
from uie_cli.case.schema.networks import Network, link_label
from uie_cli.case.schema.quantity import AXES
from uie_cli.case.values.paths import discounted_mean
from uie_cli.case.values.scale import value_at
from uie_cli.case.values.shaped import Shaped, aligned
from uie_cli.registry import Trait, declared, entry_of
from uie_cli.registry.units import BASE_QUANTITIES, unit_text

SECTIONS = {
    "carrier": "carriers",
    "technology": "technologies",
    "store": "storage",
    "network": "networks",
    "imports": "imports",
    "exports": "exports",
    "group": "groups",
    "renovation": "renovations",
}
"""The section of a case whose names are the labels of each dimension."""


def among(labels: Iterable[str], chosen: Iterable[str]) -> list[bool]:
    """Tell for each label whether it is chosen. For texts, numpy's `isin` takes quadratic time."""
    known = set(chosen)
    return [label in known for label in labels]


def default_of(name: str) -> float:
    """Return the number that an input takes where the case says nothing: its declared default, or else 0."""
    return float(entry_of(name).default or 0)


def is_default(name: str, arrays: Iterable[Array]) -> bool:
    """Tell whether all of these values of an input are its default, so that the input can be left out."""
    default = default_of(name)
    return not any((array != default).any() for array in arrays)


class Builder:
    """The inputs of one case while they are collected.

    `values` holds each value of the case that may vary, by its key, over (region, year, season, hour). An axis along
    which it does not vary has length 1. `catalogue` names the catalogue of each asset that is one of its sizes.
    """

    def __init__(self, case: Case, values: Values, catalogue: dict[str, str], grid: Grid) -> None:
        self.case = case
        self.values = values
        self.catalogue = catalogue
        self.grid = grid
        self.units = {f"{quantity}_unit": getattr(case.units, quantity) for quantity in BASE_QUANTITIES}
        self.data: dict[str, xr.Variable] = {}
        self.series: dict[str, Series] = {}
        """With load levels, the inputs that vary by step. `data` then holds their means."""
        self.links = {link_label(link): link for network in case.networks.values() for link in allowed_links(network)}
        self.coords: dict[str, Any] = {"year": grid.years, "hour": np.arange(grid.steps)}
        self.label(region=grid.regions, season=grid.seasons, link=self.links, place=[*grid.regions, *self.links])

    def label(self, **labels: Iterable[str]) -> None:
        """Give dimensions their labels, which are texts."""
        for dim, names in labels.items():
            self.coords[declared(dim)] = np.array(list(names), dtype=object)

    def entries(self, dim: str) -> dict[Key, Any]:
        """Return the case's entries along a dimension, such as its imports, by their keys and in their order."""
        section = SECTIONS[dim]
        return {(section, name): entry for name, entry in getattr(self.case, section).items()}

    def value(self, key: Key, absent: float = 0.0) -> Array:
        """Return the value at a key as it is written or by the key's default. One that has neither is `absent`."""
        value = value_at(self.case, self.values, key)
        return constant(absent) if value is None else value

    def add(self, name: str, values: Any, further_dims: Sequence[str] = ()) -> None:
        """Add an input from its values over its declared dimensions, and then over any `further_dims`."""
        entry = entry_of(name)
        dims = [*entry.dims.split(), *further_dims]
        array: np.ndarray = np.array(values, dtype=object if entry.dtype is str else entry.dtype)
        shape = [len(self.coords[dim]) for dim in dims]
        self.data[name] = xr.Variable(dims, array.reshape(shape), self._attrs(name))

    def add_varying(self, name: str, arrays: Sequence[Array]) -> None:
        """Add an input that may vary in place and time, with only those axes along which it does.

        `arrays` has an array for each combination of labels of the input's declared dimensions. Each is over
        (region, year, season, hour), with `place` for `region` if the input is declared so.
        """
        if self.case.time.load_levels and any(array.shape[-1] > 1 for array in arrays):
            self._add_series(name, [Shaped.of(array, self.grid.steps) for array in arrays])
            return
        if any(map(self.grid.is_by_calendar, arrays)):
            self._add_by_calendar(name, [self.grid.over_calendar(array) for array in arrays])
            return
        shape = np.broadcast_shapes((1, 1, 1, 1), *{array.shape for array in arrays})
        varying = [axis for axis, size in zip(_axes_of(name), shape, strict=True) if size > 1]
        self.add(name, [np.broadcast_to(array, shape) for array in arrays], varying)

    def copy(self, name: str, key: str = "") -> None:
        """Add an input that is one key of each entry along its dimension, and may vary.

        The key has the input's name, unless another is given.
        """
        self.add_varying(name, self._values_of_entries(name, key or name))

    def copy_if_used(self, name: str, key: str = "") -> None:
        """Add an input as `copy` does, but leave it out if all of it is its default."""
        arrays = self._values_of_entries(name, key or name)
        if not is_default(name, arrays):
            self.add_varying(name, arrays)

    def copy_fixed(self, name: str, key: str = "") -> None:
        """Add an input as `copy` does, from a key that cannot vary: a single number, a flag or a name."""
        entries = self.entries(entry_of(name).dims).values()
        self.add(name, [getattr(entry, key or name) for entry in entries])

    def places_of(self, asset: AnyAsset) -> list[str]:
        """Return where an asset may stand: the links of a network, and the regions of any other."""
        if isinstance(asset, Network):
            return [link_label(link) for link in allowed_links(asset)]
        return asset.regions or self.grid.regions

    def over_places(self, array: Array) -> Array:
        """Pad values by region so that they cover all places."""
        return array if len(array) == 1 else np.pad(array, [(0, len(self.links)), (0, 0), (0, 0), (0, 0)])

    def _values_of_entries(self, name: str, key: str) -> list[Array]:
        """Return the value of a key in each entry along the dimension of the input `name`."""
        default = default_of(name)
        return [self.value((*entry_key, key), default) for entry_key in self.entries(entry_of(name).dims)]

    def _attrs(self, name: str) -> dict[str, str]:
        """Return the attributes of an input, which for numbers are their unit."""
        entry = entry_of(name)
        if entry.dtype is not float or Trait.MIXED_UNITS in entry.traits:
            return {}
        return {"units": unit_text(self.units, entry.unit)}

    def _sizes_of(self, name: str) -> dict[str, int]:
        """Return the length of each dimension that an input always has."""
        return {dim: len(self.coords[dim]) for dim in entry_of(name).dims.split()}

    def _add_series(self, name: str, parts: list[Shaped]) -> None:
        """Add an input that varies by step as its mean, and keep its steps aside for the load levels."""
        self.add_varying(name, [part.average() for part in parts])
        rate = self.case.economics.discount_rate
        parts = aligned([discounted_mean(part, self.grid, rate) for part in parts])
        sizes = self._sizes_of(name)
        sizes |= {axis: size for axis, size in zip(AXES[:3], parts[0].shape, strict=False) if size > 1}
        weights = np.reshape([part.weights for part in parts], (*sizes.values(), -1))
        index = np.reshape([part.index for part in parts], weights.shape)
        self.series[name] = Series(tuple(sizes), Shaped(weights, index, parts[0].shapes))

    def _add_by_calendar(self, name: str, arrays: Sequence[Array]) -> None:
        """Add money that differs between the calendar years of a model year. The arrays have every calendar year.

        A price of building is that of the model year, beside `renewal_NAME` if anything is renewed. Any other is its
        discounted mean, beside `NAME_growth`.
        """
        spans = np.array(self.grid.spans)
        if Trait.PURCHASE_PRICE in entry_of(name).traits:
            first_years = np.cumsum(spans) - spans
            self.add_varying(name, [array[:, first_years] for array in arrays])
            is_of_renovations = entry_of(name).dims == "renovation"
            if is_of_renovations or any(renewal_times(asset, self.grid) for asset in self.case.assets().values()):
                self.data[declared(f"renewal_{name}")] = self._within_model_years(name, arrays)
            return
        yearly = self._within_model_years(name, arrays)
        mean, growth = split_growth(yearly, xr.Variable("year", spans), self.case.economics.discount_rate)
        self.data[name] = mean
        self.data[declared(f"{name}_growth")] = growth

    def _within_model_years(self, name: str, arrays: Sequence[Array]) -> xr.Variable:
        """Return an input's calendar years over (year, within). A short model year repeats its last calendar year."""
        spans = np.array(self.grid.spans)
        within = np.arange(spans.max())
        self.coords["within"] = within
        axes = _axes_of(name)
        shape = np.broadcast_shapes(*{array.shape for array in arrays})
        sizes = self._sizes_of(name) | dict(zip(axes, shape, strict=True))
        stacked = np.reshape([np.broadcast_to(array, shape) for array in arrays], list(sizes.values()))
        yearly = xr.Variable(list(sizes), stacked, self._attrs(name))
        yearly = yearly.squeeze([axis for axis in axes if axis != "year" and sizes[axis] == 1])
        first_years = np.cumsum(spans) - spans
        calendar_years = first_years[:, None] + np.minimum(within, spans[:, None] - 1)
        return yearly.isel(year=xr.Variable(("year", "within"), calendar_years))


def _axes_of(name: str) -> tuple[str, ...]:
    """Return the dimensions that the four axes of an input's values become."""
    return ("place", *AXES[1:]) if "place" in entry_of(name).varies.split() else AXES
