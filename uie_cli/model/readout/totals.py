"""The accounts of a solution: by year, over the horizon, in each scenario, and the cost by item and kind."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.model.core.expressions import bare, by_vintage
from uie_cli.model.core.system import AccountEntry, System
from uie_cli.model.economics.accounts import entries_of, scenario_weights, year_weight
from uie_cli.model.readout.values import Arrays

Amounts = list[tuple[AccountEntry, xr.Variable]]
"""Each entry of an account with its amount in a calendar year: by pair, year, and any season or scenario."""


def accounts(system: System, values: Arrays, kinds: tuple[str, ...]) -> Arrays:
    """Return each account of a solution by year and over the horizon, also in each scenario if there are any.

    `values` has the solution by variable. `kinds` are the kinds of payment into which the array `costs` is split.
    """
    inputs = system.inputs
    result = {}
    for account in (*ACCOUNTS, "revenue"):
        amounts = list(_amounts(system, account, values))
        weight = year_weight(inputs, account)
        annual = xr.DataArray(0.0, system.coords("year"))
        for entry, amount in amounts:
            annual += _expected(system, entry, amount).sum(system.pairs_of(entry.decision).dim)
        result[f"annual_{account}"] = annual
        result[account] = (annual * weight).sum()
        if uses(inputs).scenarios:
            by_scenario = _annual_by_scenario(system, amounts)
            result[f"scenario_annual_{account}"] = by_scenario
            result[f"scenario_{account}"] = (by_scenario * weight).sum("year")
        if account == "cost":
            costs = _costs_by_item(system, amounts, kinds)
    return result | {"costs": costs}


def _amounts(system: System, account: str, values: Arrays) -> Iterator[tuple[AccountEntry, xr.Variable]]:
    """Yield each entry of an account with its amount in a calendar year: by pair, year, and any season or scenario."""
    for entry in entries_of(system, account):
        decision = bare(values[entry.decision])
        if entry.by_vintage:
            decision = by_vintage(decision)
        amount = bare(entry.rate) * decision
        summed_dims = [dim for dim in amount.dims if dim in ("vintage", "hour", "month", "tier")]
        yield entry, amount.sum(summed_dims, skipna=False)


def _expected(system: System, entry: AccountEntry, amount: xr.Variable) -> xr.Variable:
    """Return the expectation of an entry's amount in a calendar year, by pair and year."""
    if "season" in amount.dims:
        amount = amount.sum("season")
    return system.expected(amount).transpose(system.pairs_of(entry.decision).dim, "year")


def _annual_by_scenario(system: System, amounts: Amounts) -> xr.DataArray:
    """Return the sum of an account's amounts in a calendar year, by scenario and year."""
    annual = xr.DataArray(0.0, system.coords("scenario", "year"))
    for entry, amount in amounts:
        of_all_pairs = amount.sum(system.pairs_of(entry.decision).dim)
        if "season" in of_all_pairs.dims:
            of_all_pairs = (of_all_pairs * scenario_weights(system.inputs)).sum("season")
        annual += of_all_pairs
    return annual


def _costs_by_item(system: System, amounts: Amounts, kinds: tuple[str, ...]) -> xr.DataArray:
    """Return the present value of the cost by item, model year and kind. An item is whatever pays or earns."""
    inputs = system.inputs
    dims = [dim for dim in ("asset", "imports", "exports", "carrier", "renovation") if dim in inputs.dims]
    names = [name for dim in dims for name in inputs[dim].values]
    items = np.array(list(dict.fromkeys(names)), dtype=object)
    costs = xr.DataArray(0.0, [("item", items), inputs.indexes["year"], ("kind", np.array(kinds, dtype=object))])
    weight = year_weight(inputs, "cost").values
    for entry, amount in amounts:
        item_of = costs.indexes["item"].get_indexer(entry.item)
        present_value = _expected(system, entry, amount).values * weight
        np.add.at(costs.values[:, :, kinds.index(entry.kind)], item_of, present_value)
    return costs
