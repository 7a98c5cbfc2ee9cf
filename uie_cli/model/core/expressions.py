"""Sums of (factor, variable) terms, turned into a linopy expression in one step.

Linopy's operators realign their operands each time, about 20 ms apiece, which would make even a
one-boiler case take a second to build. A variable is held here as the array of its linopy labels.
Its first dimension is that of its pairs. In a sum, every dimension that the rows lack is summed over.
"""

import math
from collections.abc import Iterable
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from uie_cli.model.core.pairs import Pairs, Positions, rank_in_group

Labels = xr.Variable
Product = tuple[Any, Labels]
"""One term of a sum: a factor, which is a number or an array, times a variable."""
ABSENT = -1
"""The label of a variable that does not exist. A term with it adds nothing."""


def bare(value: Any) -> xr.Variable:
    """Return a number or an array as an array with named dimensions and no coordinates."""
    value = getattr(value, "variable", value)
    return value.to_base_variable() if isinstance(value, xr.Variable) else xr.Variable((), value)


def pick(variable: Labels, positions: Positions, pairs: Pairs) -> Labels:
    """Return a variable over `pairs`, each of which gets the entry at its position. A position below 0 gets none."""
    labels = variable.values[positions]
    labels[positions < 0] = ABSENT
    return xr.Variable((pairs.dim, *variable.dims[1:]), labels)


def for_subset(variable: Labels, subset: Pairs) -> Labels:
    """Return a variable for only a subset of its pairs."""
    return pick(variable, subset.at[str(variable.dims[0])], subset)


def previous_step(variable: Labels) -> Labels:
    """Return the variable one step earlier. The first step of a season follows its last."""
    return variable.roll(hour=1)


def recent_steps(variable: Labels, step_counts: Positions) -> Labels:
    """Return the variable in this step and those before it, along a new dimension `lag`.

    `step_counts` says for each pair how many steps that is, this one included.
    """
    lagged = [variable]
    while len(lagged) < step_counts.max():
        lagged.append(previous_step(lagged[-1]))
    labels = xr.Variable.concat(lagged, "lag").transpose(..., "lag")
    lag = xr.Variable("lag", np.arange(len(lagged)))
    return labels.where(lag < xr.Variable(variable.dims[0], step_counts), ABSENT)


def by_vintage(variable: Labels) -> Labels:
    """Return the variable with its year as `vintage`, the year of building. A row for one year then sums over it."""
    return renamed(variable, year="vintage")


def renamed(variable: Labels, **new_names: str) -> Labels:
    """Return the variable with some of its dimensions renamed, as in `renamed(capacity, year="earlier")`."""
    return xr.Variable([new_names.get(str(dim), dim) for dim in variable.dims], variable.values)


def sum_by(factor: Any, variable: Labels, group_of: Positions, groups: Pairs) -> Product:
    """Return a term that is, for each of `groups`, the sum of `factor` times the variable over the group's members.

    `group_of` has the position in `groups` of each of the variable's pairs. A pair at -1 is in no group.
    """
    members = np.flatnonzero(group_of >= 0)
    members = members[np.argsort(group_of[members], kind="stable")]
    rank = rank_in_group(group_of[members])
    members_by_group = np.full((len(groups), rank.max(initial=0) + 1), ABSENT)
    members_by_group[group_of[members], rank] = members
    indexer = {variable.dims[0]: xr.Variable((groups.dim, "member"), members_by_group)}
    labels = variable.isel(indexer)
    labels.values[members_by_group == ABSENT] = ABSENT
    return bare(factor).isel(indexer, missing_dims="ignore"), labels


def grouped(variable: Labels, group_of: Positions, groups: Pairs) -> Labels:
    """Return the sum of a variable over the members of each group, to stand in a term with a factor by group.

    `group_of` has the position in `groups` of each of the variable's pairs. A pair at -1 is in no group.
    """
    _, labels = sum_by(1, variable, group_of, groups)
    return labels


def times(scale: Any, terms: Iterable[Product]) -> list[Product]:
    """Return a sum multiplied by a number or an array."""
    return [(bare(factor) * bare(scale), variable) for factor, variable in terms]


def expression(lp: linopy.Model, rows: list[pd.Index], terms: list[Product]) -> linopy.LinearExpression:
    """Return the sum of the terms for each combination of the labels in `rows`."""
    coords = {index.name: index for index in rows}
    return linopy.LinearExpression(xr.Dataset(_linopy_arrays(rows, terms), coords), lp)


def linopy_constraint(
    lp: linopy.Model, rows: list[pd.Index], terms: list[Product], sign: str, right: Any
) -> linopy.Constraint:
    """Return `sum of terms  sign  right` for each combination of the labels in `rows`.

    It is made from its arrays, because comparing an expression would align both sides again.
    """
    sizes = {index.name: len(index) for index in rows}
    arrays = _linopy_arrays(rows, terms)
    arrays["sign"] = bare(sign).set_dims(sizes)
    arrays["rhs"] = bare(right).astype(float).set_dims(sizes)
    if np.isnan(arrays["rhs"].values).any():  # Linopy would drop the row.
        raise ValueError("a limit of the model is not a number")
    arrays["scaling"] = bare(1.0).set_dims(sizes)  # Linopy takes milliseconds to fill it in.
    coords = {index.name: index for index in rows}
    return linopy.Constraint(xr.Dataset(arrays, coords), lp, skip_broadcast=True)


def fails_without_variables(rows: linopy.Constraint, sign: str, exists: Any) -> bool:
    """Return whether a row has no variable in it, and does not hold for a sum of 0. Linopy would drop such a row.

    `exists` says which of the rows are part of the model.
    """
    arrays = rows.data.variables
    right = arrays["rhs"]
    zero_fails = {"<=": right < 0, "=": right != 0, ">=": right > 0}[sign] & bare(exists)
    if not zero_fails.any():
        return False
    has_variable = ((arrays["vars"] != ABSENT) & (arrays["coeffs"] != 0)).any("_term")
    return bool((zero_fails & ~has_variable).any())


def _linopy_arrays(rows: list[pd.Index], terms: list[Product]) -> dict[str, xr.Variable]:
    """Return the coefficients and the labels of a sum as linopy holds them: over the rows, and then `_term`."""
    row_sizes = {index.name: len(index) for index in rows}
    factors = []
    labels = []
    for factor, variable in terms:
        factor = bare(factor)
        term_sizes = {**variable.sizes, **factor.sizes}
        summed_sizes = {dim: size for dim, size in term_sizes.items() if dim not in row_sizes}
        all_sizes = row_sizes | summed_sizes
        shape = (*row_sizes.values(), math.prod(summed_sizes.values()))
        factors.append(factor.set_dims(all_sizes).values.reshape(shape))
        labels.append(variable.set_dims(all_sizes).values.reshape(shape))
    coefficients = np.concatenate(factors, axis=-1, dtype=float)
    if not np.isfinite(coefficients).all():
        raise ValueError("a coefficient of the model is not a finite number")
    dims = (*row_sizes, "_term")
    return {"coeffs": xr.Variable(dims, coefficients), "vars": xr.Variable(dims, np.concatenate(labels, axis=-1))}
