"""Many results in one dataset, along a dimension of their own, and one of them back out."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from uie_cli.registry.results import PAYMENT

FILLS = {"f": np.nan, "b": False, "O": "", "U": "", "i": -1}
OWN = "member"
"""The role of a variable that describes the members and belongs to none."""


def stack(results: Sequence[xr.Dataset | None], dim: str, labels: Sequence[Any], **facts: Sequence[Any]) -> xr.Dataset:
    """Join results along `dim`, keeping once the inputs that all share.

    A member without a result is None, and has only its `facts`.
    """
    present = [result for result in results if result is not None]
    axes = dict.fromkeys(name for result in present for name in result.coords)
    coords = {name: _union([r.variables[name].values for r in present if name in r.coords]) for name in axes}
    data: dict[Any, xr.Variable] = {}
    for name in dict.fromkeys(name for result in present for name in result.data_vars):
        found = [result.variables[name] for result in present if name in result]
        if found[0].dims == (PAYMENT,):
            data[name] = stacked_column([None if r is None else r.variables.get(name) for r in results], dim)
            continue
        is_shared = found[0].attrs.get("role") == "input" and all(variable.equals(found[0]) for variable in found)
        is_shared &= len(found) == len(present)
        if is_shared and all(r.indexes[d].tolist() == coords[d].tolist() for r in present for d in found[0].dims):
            data[name] = found[0]
        else:
            data[name] = _stacked(results, name, dim, coords)
    for name, known in coords.items():
        # Where members differ in their labels, each one's own order is noted.
        if any(name not in r.indexes or r.indexes[name].tolist() != known.tolist() for r in present):
            absent = np.full(len(known), -1)
            order = [
                r.indexes[name].get_indexer(known) if r is not None and name in r.indexes else absent for r in results
            ]
            data[f"{name}_order"] = xr.Variable((dim, name), order, {"role": OWN})
    shared = {key: value for key, value in present[0].attrs.items() if all(r.attrs.get(key) == value for r in present)}
    own = ["" if result is None else _own_facts(result, shared, data, dim) for result in results]
    data["attributes"] = xr.Variable(dim, np.array(own, dtype=object), {"role": OWN})
    for name, values in facts.items():
        data[name] = xr.Variable(dim, _array(values), data[name].attrs if name in data else {"role": OWN})
    return xr.Dataset(data, coords | {dim: _array(labels)}, shared | {"members": dim})


def stacked_column(columns: Sequence[xr.Variable | None], dim: str) -> xr.Variable:
    """Join one column of the members' ledgers. A shorter one is filled up, and its amounts are then NaN."""
    present = [column for column in columns if column is not None]
    dtype = present[0].dtype
    data = np.full((len(columns), max(column.size for column in present)), FILLS[dtype.kind], dtype)
    for row, column in zip(data, columns, strict=True):
        if column is not None:
            row[: column.size] = column.values
    return xr.Variable((dim, PAYMENT), data, present[0].attrs)


def _own_facts(result: xr.Dataset, shared: dict[Any, Any], data: dict[Any, xr.Variable], dim: str) -> str:
    """Return as JSON a member's own attributes, and the dimensions of each variable that it has fewer of.

    A variable that it lacks has null.
    """
    stacked = {name: set(variable.dims) - {dim} for name, variable in data.items() if variable.attrs.get("role") != OWN}
    own = {name: result.variables[name].dims if name in result else None for name in stacked}
    shapes = {name: dims for name, dims in own.items() if dims is None or set(dims) != stacked[name]}
    return json.dumps({key: value for key, value in result.attrs.items() if key not in shared} | {"shapes": shapes})


def members(dataset: xr.Dataset) -> dict[str, xr.Dataset]:
    """Return the results that a file holds, by their labels. An ordinary result is its own one member, labelled ''."""
    dim = dataset.attrs.get("members", "")
    if dim not in dataset.dims:
        return {"": dataset}
    held = dataset["attributes"].values != ""
    return {str(label): _member(dataset, dim, k) for k, label in enumerate(dataset[dim].values) if held[k]}


def _member(dataset: xr.Dataset, dim: str, position: int) -> xr.Dataset:
    one = dataset.isel({dim: position}, drop=True)
    if "payment_amount" in one:
        one = one.isel({PAYMENT: ~np.isnan(one.variables["payment_amount"].values)})
    orders = {name: one[f"{name}_order"].values for name in one.dims if f"{name}_order" in one}
    facts = json.loads(one["attributes"].item())
    first = {name: int((order == 0).argmax()) for name, order in orders.items()}
    for name, dims in facts.pop("shapes").items():
        if dims is None:
            one = one.drop_vars(name)
        else:
            one[name] = one.variables[name].isel({d: first.get(d, 0) for d in one[name].dims if d not in dims})
    one = one.isel({name: np.argsort(order)[(order < 0).sum() :] for name, order in orders.items()})
    attrs = {
        key: value
        for key, value in dataset.attrs.items()
        if key not in ("members", "objectives", "compromise", "study_status")
    }
    data = {name: one.variables[name] for name in one.data_vars if one.variables[name].attrs.get("role") != OWN}
    unused = {name for name in orders if not one.sizes[name]} - {d for array in data.values() for d in array.dims}
    return xr.Dataset(data, one.drop_vars(unused).coords, attrs | facts)


def _array(values: Sequence[Any]) -> np.ndarray:
    return np.array(values, dtype=object if any(isinstance(value, str) for value in values) else None)


def _union(labels: list[np.ndarray]) -> np.ndarray:
    joined = list(dict.fromkeys(label for each in labels for label in each.tolist()))
    return np.array(sorted(joined)) if labels[0].dtype.kind in "if" else np.array(joined, dtype=object)


def _stacked(results: Sequence[xr.Dataset | None], name: Any, dim: str, coords: dict[Any, np.ndarray]) -> xr.Variable:
    found = [result.variables[name] for result in results if result is not None and name in result]
    dims = list(dict.fromkeys(d for variable in sorted(found, key=lambda v: -v.ndim) for d in variable.dims))
    kind = found[0].dtype.kind
    data = np.full(
        (len(results), *(len(coords[d]) for d in dims)), FILLS[kind], object if kind == "U" else found[0].dtype
    )
    for k, result in enumerate(results):
        if result is not None and name in result:
            own = result.variables[name]
            places = [
                pd.Index(coords[d]).get_indexer(result.indexes[d]) if d in own.dims else range(len(coords[d]))
                for d in dims
            ]
            values = own.set_dims({d: len(place) for d, place in zip(dims, places, strict=True)}).values
            data[(k, *np.ix_(*places))] = values if dims else values.item()
    return xr.Variable((dim, *dims), data, found[0].attrs)
