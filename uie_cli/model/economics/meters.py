"""What the meter of a tariff reads in a month, and how its charges enter the accounts."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import Labels, Product, bare, pick, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System

BILLS = ("year", "season")
MONTHS = (*BILLS, "month")


def count_charge(system: System, kind: str, decision: str, price: xr.DataArray) -> None:
    """Count a charge, which is given before escalation, in the cost and in the bill."""
    inputs = system.inputs
    pairs = system.decisions[decision].pairs
    rate = price * pairs.take(inputs["tariff_index"]) * inputs["repeats"]
    owners = inputs["imports"].values[pairs.at["imports"]]
    for account in ("cost", "bill"):
        system.count(account, kind, decision, rate, owners)


def net_by_month(system: System, pairs: Pairs, factor: xr.DataArray) -> list[Product]:
    """Return each month's sum of `factor` times the import less the exports that are netted against it."""
    bought = pick(system["imported"], pairs.at["buy"], pairs)
    products = [_by_month(system, factor, bought)]
    if _has_netting(system):
        buys = system.decisions["imported"].pairs
        _, sold = total_by(1, system["exported"], _netted_against(system), buys)
        products.append(_by_month(system, -factor, pick(sold, pairs.at["buy"], pairs)))
    return products


def net_flows(system: System, values: dict[str, xr.DataArray]) -> xr.DataArray:
    """Return each import of a solution less the exports that are netted against it."""
    net = values["imported"].copy()
    if _has_netting(system):
        buy = _netted_against(system)
        np.subtract.at(net.values, buy[buy >= 0], values["exported"].values[buy >= 0])
    return net


def is_in_month(inputs: xr.Dataset) -> np.ndarray:
    """Return, by step and month, whether the step lies in the month."""
    return inputs["step_month"].values[:, None] == inputs["month"].values


def _has_netting(system: System) -> bool:
    return uses(system.inputs).net_metering and "exported" in system.decisions


def _netted_against(system: System) -> np.ndarray:
    """Return, for each export in each region, the position of the import that it is netted against, or -1."""
    buys = system.decisions["imported"].pairs
    sells = system.decisions["exported"].pairs
    owner = system.positions("imports", sells.take(system.inputs["net_metering"]))
    return np.where(owner < 0, -1, buys.find(imports=owner, region=sells.at["region"]))


def _by_month(system: System, factor: xr.DataArray, variable: Labels) -> Product:
    """Return a sum over the steps of each month."""
    month = system.inputs["step_month"].values.astype(int) - 1
    counts = np.bincount(month, minlength=12)
    rank = np.arange(counts.max())
    position = (np.cumsum(counts) - counts)[:, None] + rank
    steps = np.argsort(month, kind="stable")[position.clip(max=len(month) - 1)]
    index = {"hour": xr.Variable(("month", "rank"), steps)}
    is_step = xr.Variable(("month", "rank"), rank < counts[:, None])
    return bare(factor).isel(index, missing_dims="ignore") * is_step, variable.isel(index)
