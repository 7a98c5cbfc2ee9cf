"""Tariffs: each meter's fixed payments, its charges and least bills, and net metering."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import pick, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.economics.accounts import in_each_scenario
from uie_cli.model.economics.least_bills import add_least_bills, settled_top_up, top_up_by_calendar
from uie_cli.model.economics.meters import BILLS, count_charge
from uie_cli.model.economics.tiers import add_charges, settled_tiers

CHARGED = ("metered", "in_tier", "top_up")
"""The decisions on which a tariff's charges are paid."""


def add_tariffs(system: System) -> None:
    inputs = system.inputs
    if "imported" not in system.decisions:
        return
    buys = system.decisions["imported"].pairs
    if uses(inputs).net_metering and "exported" in system.decisions:
        _net_metering(system, buys)
    if uses(inputs).tariffs:
        meters = buys.subset("meter", buys.any(inputs["has_tariff"]))
        system.add("metered", meters, BILLS, lower=1, upper=1, is_power=False)
        count_charge(system, "connections", "metered", meters.take(inputs["tariff_fixed"]).sum("month"))
        charges = add_charges(system, meters) if uses(inputs).tariff_charges else None
        add_least_bills(system, meters, charges)


def calendar_factor(system: System, decision: str) -> xr.DataArray | float:
    """Return the factor from a charge's mean over a model year to each of its calendar years."""
    if decision not in CHARGED:
        return 1.0
    if decision == "top_up" and (factor := top_up_by_calendar(system)) is not None:
        return factor
    return system.decisions[decision].pairs.take(system.inputs.get("tariff_index_growth", xr.DataArray(1.0)))


def _net_metering(system: System, buys: Pairs) -> None:
    """sum over the year of exported <= that of imported, in each region"""
    inputs = system.inputs
    sells = system.decisions["exported"].pairs
    owner = system.positions("imports", sells.take(inputs["net_metering"]))
    is_netted = inputs["imports"].isin(inputs["net_metering"]) * xr.ones_like(inputs["region"], bool)
    nets = Pairs.where("net_meter", is_netted.transpose("imports", "region"))
    row = np.where(owner < 0, -1, nets.find(imports=owner, region=sells.at["region"]))
    bought = pick(system["imported"], buys.find(**{dim: nets.at[dim] for dim in buys.labels}), nets)
    products = [total_by(system.hours, system["exported"], row, nets), (-system.hours, bought)]
    if uses(inputs).scenarios:
        system.require("net_metering", nets, in_each_scenario(system, products), "<=", 0, ("scenario", "year"))
    else:
        system.require("net_metering", nets, products, "<=", 0, ("year",))


def settled_bills(system: System, values: dict[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """Return the variables of the tariffs at the least values that the flows allow."""
    settled = {}
    charged = None
    if "in_tier" in values:
        settled["in_tier"], charged = settled_tiers(system, values)
    if "top_up" in values:
        settled["top_up"] = settled_top_up(system, values, charged)
    return settled
