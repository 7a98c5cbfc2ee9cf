"""How two results differ."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.registry.results import TOTALS
from uie_cli.results.metrics.sizes import own_units, sizes
from uie_cli.results.metrics.totals import finite
from uie_cli.results.metrics.within_gaps import are_within_gaps

SAME = 1e-6
"""A difference of up to this share of an array's largest value counts as none."""


def differences(first: xr.Dataset, second: xr.Dataset) -> dict[str, Any]:
    """Compare the figures, designs and inputs of two results. Each difference is the second less the first."""
    return {
        "figures": {name: _compared(first[name].item(), second[name].item()) for name in (*TOTALS, "gap")},
        "costs": _differing_entries(first["costs"].sum(["item", "year"]), second["costs"].sum(["item", "year"])),
        "capacity": _differing_sizes(first, second),
        "inputs": _differing_inputs(first, second),
        "within_gaps": are_within_gaps(first, second),
    }


def _differing_sizes(first: xr.Dataset, second: xr.Dataset) -> list[dict[str, Any]]:
    """Return the capacities that differ. An asset that is not sized as a power has its own `unit`.

    One that the two results size in different units is compared as the power that it counts as.
    """
    first_units, second_units = ({name: unit.name for name, unit in own_units(one).items()} for one in (first, second))
    units = first_units | second_units
    for name in set(first["asset"].values) & set(second["asset"].values):
        if first_units.get(name) != second_units.get(name):
            del units[name]
    before, after = (one["capacity"].where(~one["asset"].isin(list(units)), sizes(one)) for one in (first, second))
    # Each unit has its own scale, against which a difference counts as none.
    entries = _differing_entries(*(one.where(~one["asset"].isin(list(units)), 0) for one in (before, after)))
    for name, unit in units.items():
        own = _differing_entries(*(one.where(one["asset"] == name, 0) for one in (before, after)))
        entries += [entry | {"unit": unit} for entry in own]
    return entries


def _differing_entries(first: xr.DataArray, second: xr.DataArray) -> list[dict[str, Any]]:
    """Return the labels and both values of each entry that differs. An entry that one array lacks is 0 there."""
    first, second = xr.align(_with_object_labels(first), _with_object_labels(second), join="outer", fill_value=0)
    largest = max(abs(first.values).max(initial=0), abs(second.values).max(initial=0))
    entries = []
    for index in np.argwhere(abs(second - first).values > SAME * largest):
        labels = {str(dim): first[dim].values.tolist()[k] for dim, k in zip(first.dims, index, strict=True)}
        entries.append(labels | _compared(first.values[tuple(index)], second.values[tuple(index)]))
    return entries


def _with_object_labels(array: xr.DataArray) -> xr.DataArray:
    """Return the array with Python objects as labels, which can be joined with labels of any type."""
    return array.assign_coords({dim: array[dim].values.astype(object) for dim in array.dims})


def _differing_inputs(first: xr.Dataset, second: xr.Dataset) -> list[str]:
    """Return the names of the inputs that one result lacks, or that differ at labels which both have."""
    differing = []
    for name in sorted(_input_names(first) | _input_names(second)):
        if name not in first or name not in second:
            differing.append(name)
            continue
        in_first, in_second = xr.align(first[name], second[name], join="inner")
        if not (in_first == in_second).all():
            differing.append(name)
    return differing


def _input_names(result: xr.Dataset) -> set[str]:
    return {str(name) for name, array in result.data_vars.items() if array.attrs.get("role") == "input"}


def _compared(first: float, second: float) -> dict[str, float | None]:
    return {"first": finite(first), "second": finite(second), "difference": finite(second - first)}
