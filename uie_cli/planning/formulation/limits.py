"""Limits on sums of flows: how much of them a result uses, and the changes that studies make to them."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.case.inputs.calendar import split_growth
from uie_cli.case.schema.limits import ACCOUNT_LIMITS, ACCOUNTS, LIMITS
from uie_cli.model.constraints import Role, constraint_names, declared_constraints
from uie_cli.model.economics.accounts import year_weight
from uie_cli.results.finance.ledger.sums import yearly_bills
from uie_cli.results.reading.plants import limited_flows
from uie_cli.results.reading.view import View

TOTAL_LIMITS = tuple(f"{name}_limit" for name in LIMITS if name.startswith("total_"))
SHARE_LIMITS = [limit.name for limit in declared_constraints() if limit.limits_a_share]
NEAR = 1e-3
"""Of a limit, the room at which it counts as reached."""


def account_limits(inputs: xr.Dataset) -> xr.Dataset:
    """Return the inputs that limit the accounts. They may follow from a reference system too."""
    return inputs[[name for name in (*ACCOUNT_LIMITS, "bill_limit_growth") if name in inputs]].drop_attrs(deep=False)


def _uses(result: xr.Dataset) -> Iterator[tuple[str, xr.DataArray, xr.DataArray]]:
    """Yield each limit's name with what the result uses of it: in expectation, and in each scenario."""
    view = View(result)
    for name in ACCOUNT_LIMITS:
        account = name.removesuffix("_limit")
        figure = account.removeprefix("total_") if account not in ACCOUNTS else f"annual_{account}"
        if name == "bill_limit" and uses(result).growing_bill:
            mean, each = yearly_bills(result)
            yield name, *_labelled("year within", mean, each, 0)
        else:
            yield name, result[figure], result.get(f"scenario_{figure}", result[figure])
    for name, dims, flows in limited_flows(view):
        yield name, *_labelled(dims, *view.yearly(flows.sum(axis=-1) * view("step_hours")), -1)


def _labelled(dims: str, mean: NDArray, each: NDArray | None, position: int) -> tuple[xr.DataArray, xr.DataArray]:
    """Label an expectation and its scenarios, whose axis stands before that `position` of the `dims`."""
    names = dims.split()
    expected = xr.DataArray(mean, dims=names)
    names.insert(position, "scenario")
    return expected, expected if each is None else xr.DataArray(each, dims=names)


def _limit(result: xr.Dataset, name: str) -> xr.DataArray:
    return result[name] * result.get(f"{name}_growth", 1)


def is_at_a_limit(result: xr.Dataset) -> bool:
    """Return whether a little more of some flow would break a limit."""
    in_each, energy = bool(result.get("every_scenario", False)), View(result).yearly_energy
    for name, expected, each in _uses(result):
        used, limit = each if in_each else expected, _limit(result, name)
        if name in SHARE_LIMITS:
            is_reached = (used >= -NEAR * energy) & (limit > 0) & (limit < 1)
        else:
            is_reached = used >= limit - NEAR * abs(limit)
        if is_reached.any():
            return True
    return False


def tightened(inputs: xr.Dataset, margin: float) -> xr.Dataset:
    """Return inputs with every limit tighter by a share of itself."""
    changed = {
        name: inputs[name].values * (1 - margin * np.sign(inputs[name].values))
        for name in (set(constraint_names(Role.FLOW_LIMIT)) - set(SHARE_LIMITS)) & set(inputs)
    }
    for name in set(SHARE_LIMITS) & set(inputs):
        share = inputs[name].values
        moved = share * (1 + margin) if name == "group_min_share" else share * (1 - margin)
        changed[name] = np.where(share < 1, moved.clip(max=1), share)
    return inputs.assign({name: inputs[name].copy(data=values) for name, values in changed.items()})


def own_limits(result: xr.Dataset) -> list[xr.Dataset]:
    """Return the limits for each scenario of a result, when it is solved alone.

    Of a limit in expectation, a scenario gets what it used in the result and what the result left over. So the
    result's own design keeps them, and any designs that keep them keep the limit together.
    """
    if result["every_scenario"]:
        return [account_limits(result)] * result.sizes["scenario"]
    beyond = {name: each - expected + 1e-7 * abs(each) for name, expected, each in _uses(result)}
    return [
        _moved(result, {name: amount.isel(scenario=k, drop=True) for name, amount in beyond.items()})
        for k in range(result.sizes["scenario"])
    ]


def _moved(result: xr.Dataset, amounts: dict[str, xr.DataArray]) -> xr.Dataset:
    """Return a result's limits, each higher by its amount."""
    limits = account_limits(result)
    for name, amount in amounts.items():
        if name in SHARE_LIMITS:
            limits[f"{name}_allowance"] = amount
            continue
        limit = (_limit(result, name) + amount).assign_attrs(result[name].attrs)
        if "within" in limit.dims:
            spans, rate = result.variables["year_span"], float(result["discount_rate"])
            limits[name], limits[f"{name}_growth"] = split_growth(limit.variable, spans, rate)
        else:
            limits[name] = limit
    return limits


def horizon_share(inputs: xr.Dataset, count: int) -> dict[str, xr.DataArray]:
    """Return the part of each limit on the whole horizon that falls to the first `count` model years.

    Years count as they do in the limit's account, so those of a limit on money are discounted.
    """
    shares = {}
    for name in TOTAL_LIMITS:
        weight = year_weight(inputs, name.removeprefix("total_").removesuffix("_limit"))
        shares[name] = inputs[name].copy(data=inputs[name].values * float(weight[:count].sum() / weight.sum()))
    return shares
