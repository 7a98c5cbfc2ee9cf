"""Many results in one dataset, along a dimension of their own, and one of them back out.

The results are the dataset's members. Two kinds of variable let each be taken out as it was: `attributes`, which has
its own attributes and dimensions, and `DIM_order` for each dimension in whose labels the members differ.
"""

import json
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from uie_cli.registry import ATTRIBUTES, attribute, declared, has
from uie_cli.registry.dimensions import PAYMENT

FILLS = {"f": np.nan, "b": False, "O": "", "U": "", "i": -1}
"""What stands where a member has no value, by numpy's kind of the variable's type."""
OWN = "member"
"""The `role` of a variable that describes the members and belongs to none."""
OF_THE_STUDY = {name for name, entry in ATTRIBUTES.items() if entry.is_of_study}

Results = Sequence[xr.Dataset | None]
Labels = dict[Hashable, np.ndarray]
"""The labels of each dimension."""


def stack(results: Results, dim: str, labels: Sequence[Any], **facts: Sequence[Any]) -> xr.Dataset:
    """Join results along a new dimension, keeping once the inputs that all share.

    Args:
        results: The members. One without a result is None, and has only its `facts`.
        dim: The name of the new dimension.
        labels: Each member's label on it.
        facts: Further variables, each with a value for every member.
    """
    present = [result for result in results if result is not None]
    coords = _all_labels(present)
    data: dict[Hashable, xr.Variable] = {}
    for name in dict.fromkeys(name for result in present for name in result.data_vars):
        first = next(result.variables[name] for result in present if name in result)
        if first.dims == (PAYMENT,):
            columns = [None if result is None else result.variables.get(name) for result in results]
            data[name] = stacked_column(columns, dim)
        elif _is_shared_input(present, name, coords):
            data[name] = first
        else:
            data[name] = _stacked(results, name, dim, coords)
    for axis, all_labels in coords.items():
        if not all(_has_labels(result, axis, all_labels) for result in present):
            positions = [_own_positions(result, axis, all_labels) for result in results]
            data[f"{axis}_order"] = xr.Variable((dim, axis), positions, {"role": OWN})
    shared_attrs = {
        key: value for key, value in present[0].attrs.items() if all(other.attrs.get(key) == value for other in present)
    }
    notes = ["" if result is None else _member_notes(result, shared_attrs, data, dim) for result in results]
    data["attributes"] = xr.Variable(dim, np.array(notes, dtype=object), {"role": OWN})
    for name, values in facts.items():
        attrs = data[name].attrs if name in data else {"role": OWN}
        data[declared(name)] = xr.Variable(dim, _array(values), attrs)
    return xr.Dataset(data, coords | {dim: _array(labels)}, shared_attrs | {"members": dim})


def stacked_column(columns: Sequence[xr.Variable | None], dim: str) -> xr.Variable:
    """Join one column of the members' ledgers along `dim`. A shorter one is filled up, and its amounts are then NaN."""
    present = [column for column in columns if column is not None]
    dtype = present[0].dtype
    data = np.full((len(columns), max(column.size for column in present)), FILLS[dtype.kind], dtype)
    for row, column in zip(data, columns, strict=True):
        if column is not None:
            row[: column.size] = column.values
    return xr.Variable((dim, PAYMENT), data, present[0].attrs)


def _all_labels(results: list[xr.Dataset]) -> Labels:
    """Return the labels that any result has on each dimension: numbers sorted, and texts in the order of first use."""
    coords = {}
    for axis in dict.fromkeys(axis for result in results for axis in result.coords):
        by_result = [result.variables[axis].values for result in results if axis in result.coords]
        joined = list(dict.fromkeys(label for labels in by_result for label in labels.tolist()))
        are_numbers = by_result[0].dtype.kind in "if"
        coords[axis] = np.array(sorted(joined)) if are_numbers else np.array(joined, dtype=object)
    return coords


def _has_labels(result: xr.Dataset, axis: Hashable, labels: np.ndarray) -> bool:
    """Return whether a result has just these labels on a dimension, in this order."""
    return axis in result.indexes and result.indexes[axis].tolist() == labels.tolist()


def _own_positions(result: xr.Dataset | None, axis: Hashable, labels: np.ndarray) -> np.ndarray:
    """Return the position that each label has in a member's own dimension, or -1 if the member lacks it."""
    if result is None or axis not in result.indexes:
        return np.full(len(labels), -1)
    return result.indexes[axis].get_indexer(labels)


def _is_shared_input(results: list[xr.Dataset], name: Hashable, coords: Labels) -> bool:
    """Return whether a variable is an input that all results have alike, and over all labels of its dimensions."""
    if not all(name in result for result in results):
        return False
    first = results[0].variables[name]
    if first.attrs.get("role") != "input" or not all(result.variables[name].equals(first) for result in results):
        return False
    return all(_has_labels(result, axis, coords[axis]) for result in results for axis in first.dims)


def _stacked(results: Results, name: Hashable, dim: str, coords: Labels) -> xr.Variable:
    """Join one variable along `dim`, over all dimensions and labels that it has in any member."""
    variables = [result.variables[name] for result in results if result is not None and name in result]
    widest_first = sorted(variables, key=lambda variable: -variable.ndim)
    axes = list(dict.fromkeys(axis for variable in widest_first for axis in variable.dims))
    dtype = variables[0].dtype
    shape = (len(results), *(len(coords[axis]) for axis in axes))
    data = np.full(shape, FILLS[dtype.kind], object if dtype.kind == "U" else dtype)
    for member, result in enumerate(results):
        if result is None or name not in result:
            continue
        variable = result.variables[name]
        positions = {axis: np.arange(len(coords[axis])) for axis in axes}
        for axis in variable.dims:
            positions[axis] = pd.Index(coords[axis]).get_indexer(result.indexes[axis])
        values = variable.set_dims({axis: len(positions[axis]) for axis in axes}).values
        index: tuple = (member, *np.ix_(*positions.values()))
        data[index] = values if axes else values.item()
    return xr.Variable((dim, *axes), data, variables[0].attrs)


def _member_notes(result: xr.Dataset, shared_attrs: dict[Any, Any], data: dict[Hashable, xr.Variable], dim: str) -> str:
    """Return as JSON a member's own attributes and, under `shapes`, how its variables differ from the stacked `data`.

    A variable that it lacks has null there, and one of whose dimensions it has fewer has those.
    """
    shapes: dict[Hashable, Any] = {}
    for name, stacked in data.items():
        if stacked.attrs.get("role") == OWN:
            continue
        if name not in result:
            shapes[name] = None
        elif set(result.variables[name].dims) != set(stacked.dims) - {dim}:
            shapes[name] = result.variables[name].dims
    own_attrs = {key: value for key, value in result.attrs.items() if key not in shared_attrs}
    return json.dumps(own_attrs | {"shapes": shapes})


def _array(values: Sequence[Any]) -> np.ndarray:
    """Return values as an array, in which texts keep any length."""
    return np.array(values, dtype=object if any(isinstance(value, str) for value in values) else None)


def members(dataset: xr.Dataset) -> dict[str, xr.Dataset]:
    """Return the results that a file holds, by their labels. An ordinary result is its own one member, labelled ''."""
    dim = attribute(dataset, "members")
    if dim not in dataset.dims:
        return {"": dataset}
    has_result = dataset["attributes"].values != ""
    return {str(label): _member(dataset, dim, k) for k, label in enumerate(dataset[dim].values) if has_result[k]}


def _member(dataset: xr.Dataset, dim: str, position: int) -> xr.Dataset:
    """Return the member at a position on `dim`, with the variables, labels and attributes that it had on its own."""
    member = dataset.isel({dim: position}, drop=True)
    if has(member, "payment_amount"):
        member = member.isel({PAYMENT: ~np.isnan(member.variables["payment_amount"].values)})
    # The dimensions are the file's, which may have some that a user has added.
    orders = {axis: member[f"{axis}_order"].values for axis in member.dims if f"{axis}_order" in member}
    own_attrs = json.loads(member["attributes"].item())
    first_label = {axis: int((order == 0).argmax()) for axis, order in orders.items()}
    for name, own_dims in own_attrs.pop("shapes").items():
        if own_dims is None:
            member = member.drop_vars(name)
        else:
            repeated_along = {axis: first_label.get(axis, 0) for axis in member[name].dims if axis not in own_dims}
            member[name] = member.variables[name].isel(repeated_along)
    # The labels that the member lacks have the position -1, so they come first and are cut off.
    member = member.isel({axis: np.argsort(order)[(order < 0).sum() :] for axis, order in orders.items()})
    data = {
        name: member.variables[name] for name in member.data_vars if member.variables[name].attrs.get("role") != OWN
    }
    in_use = {axis for variable in data.values() for axis in variable.dims}
    unused = {axis for axis in orders if not member.sizes[axis]} - in_use
    shared_attrs = {key: value for key, value in dataset.attrs.items() if key not in OF_THE_STUDY}
    return xr.Dataset(data, member.drop_vars(unused).coords, shared_attrs | own_attrs)
