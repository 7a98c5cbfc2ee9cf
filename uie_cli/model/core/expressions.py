"""Sums of (factor, variable) terms, turned into a linopy expression in one step.

Linopy's operators realign their operands each time, about 20 ms apiece, which would make even a
one-boiler case take a second to build. A variable is held here as the array of its linopy labels.
"""

import math
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from uie_cli.model.core.pairs import Pairs, Positions

Labels = xr.Variable
Product = tuple[Any, Labels]
"""A factor, a number or an array, times a variable."""
ABSENT = -1


def bare(value: Any) -> xr.Variable:
    """Return a number or an array, with named dimensions and no coordinates."""
    value = getattr(value, "variable", value)
    return value.to_base_variable() if isinstance(value, xr.Variable) else xr.Variable((), value)


def pick(variable: Labels, positions: Positions, pairs: Pairs) -> Labels:
    """Return the variable at the given positions of its first dimension, one for each of `pairs`; absent at -1."""
    labels = variable.values[positions]
    labels[positions < 0] = ABSENT
    return xr.Variable((pairs.dim, *variable.dims[1:]), labels)


def part(variable: Labels, pairs: Pairs) -> Labels:
    """Return the variable for a subset of its pairs."""
    return pick(variable, pairs.at[str(variable.dims[0])], pairs)


def before(variable: Labels) -> Labels:
    """Return the variable one step earlier, around the season's cycle."""
    return variable.roll(hour=1)


def recent(variable: Labels, counts: Positions) -> Labels:
    """Return each pair's variable in this step and those before it, so many in all, along the dimension `lag`."""
    lagged = [variable]
    while len(lagged) < counts.max():
        lagged.append(before(lagged[-1]))
    labels = xr.Variable.concat(lagged, "lag").transpose(..., "lag")
    return labels.where(xr.Variable("lag", np.arange(len(lagged))) < xr.Variable(variable.dims[0], counts), ABSENT)


def by_vintage(variable: Labels) -> Labels:
    """Return the variable with its year as the year of building."""
    return renamed(variable, year="vintage")


def renamed(variable: Labels, **names: str) -> Labels:
    return xr.Variable([names.get(str(dim), dim) for dim in variable.dims], variable.values)


def total_by(factor: Any, variable: Labels, group: Positions, groups: Pairs) -> Product:
    """Return, for each of `groups`, the sum over the pairs that `group` puts in it. Group -1 is left out."""
    members = np.flatnonzero(group >= 0)
    members = members[np.argsort(group[members], kind="stable")]
    rank = np.arange(len(members)) - np.searchsorted(group[members], group[members])
    table = np.full((len(groups), rank.max(initial=0) + 1), ABSENT)
    table[group[members], rank] = members
    index = {variable.dims[0]: xr.Variable((groups.dim, "member"), table)}
    labels = variable.isel(index)
    labels.values[table == ABSENT] = ABSENT
    return bare(factor).isel(index, missing_dims="ignore"), labels


def expression(lp: linopy.Model, rows: list[pd.Index], products: list[Product]) -> linopy.LinearExpression:
    """Return the sum of the products for each combination of `rows`. Their other dimensions are summed over."""
    return linopy.LinearExpression(xr.Dataset(_terms(rows, products), {index.name: index for index in rows}), lp)


def constraint(
    lp: linopy.Model, rows: list[pd.Index], products: list[Product], sign: str, right: Any
) -> linopy.Constraint:
    """Return that sum held against `right`. Comparing an expression would align both sides again."""
    sizes = {index.name: len(index) for index in rows}
    data = _terms(rows, products) | {
        "sign": bare(sign).set_dims(sizes),
        "rhs": bare(right).astype(float).set_dims(sizes),
    }
    if np.isnan(data["rhs"].values).any():  # linopy would drop the row
        raise ValueError("a limit of the model is not a number")
    return linopy.Constraint(xr.Dataset(data, {index.name: index for index in rows}), lp, skip_broadcast=True)


def _terms(rows: list[pd.Index], products: list[Product]) -> dict[str, xr.Variable]:
    sizes = {index.name: len(index) for index in rows}
    factors, labels = [], []
    for factor, variable in products:
        factor = bare(factor)
        full = sizes | {dim: size for dim, size in (*variable.sizes.items(), *factor.sizes.items()) if dim not in sizes}
        shape = (*sizes.values(), math.prod(size for dim, size in full.items() if dim not in sizes))
        factors.append(factor.set_dims(full).values.reshape(shape))
        labels.append(variable.set_dims(full).values.reshape(shape))
    coeffs, dims = np.concatenate(factors, axis=-1, dtype=float), (*sizes, "_term")
    if not np.isfinite(coeffs).all():
        raise ValueError("a coefficient of the model is not a finite number")
    return {"coeffs": xr.Variable(dims, coeffs), "vars": xr.Variable(dims, np.concatenate(labels, axis=-1))}
