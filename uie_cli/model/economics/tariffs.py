"""Tariffs: each meter's fixed payments, its charges and least bills, and net metering."""

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import sum_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import SEASONS, YEAR, System
from uie_cli.model.economics.accounts import in_each_scenario
from uie_cli.model.economics.least_bills import add_least_bills, settled_top_up, top_up_by_calendar
from uie_cli.model.economics.meters import count_charge, has_net_metering, netted_against
from uie_cli.model.economics.tiers import add_tiered_charges, settled_tiers
from uie_cli.registry import get_or

NET_METERING = declare("net_metering", Role.OPERATION, "Under net metering, a year's exports are at most its imports.")


def add_tariffs(system: System) -> None:
    """Add net metering, and all that a tariff charges beside the price of energy. A meter is an import in a region."""
    inputs = system.inputs
    if "imported" not in system.decisions:
        return
    if has_net_metering(system):
        _limit_net_metering(system)
    if not uses(inputs).tariffs:
        return
    imports = system.pairs_of("imported")
    meters = imports.subset("meter", imports.any(inputs["has_tariff"]))
    # An account holds no constants, so the fixed payments are counted on a variable that is always 1.
    system.add_variable("metered", meters, SEASONS, lower=1, upper=1, is_power=False)
    count_charge(system, "connections", "metered", meters.take(inputs["tariff_fixed"]).sum("month"))
    charges = add_tiered_charges(system, meters) if uses(inputs).tariff_charges else None
    add_least_bills(system, meters, charges)


def charge_growth(system: System, decision: str) -> xr.DataArray:
    """Return the factor from the mean of a tariff's charge over a model year to its amount in each calendar year.

    `decision` names the variable on which the charge is paid.
    """
    if decision == "top_up":
        by_calendar = top_up_by_calendar(system)
        if by_calendar is not None:
            return by_calendar
    return system.pairs_of(decision).take(get_or(system.inputs, "tariff_index_growth", xr.DataArray(1.0)))


def _limit_net_metering(system: System) -> None:
    """Keep the exports that are netted against an import within it, in each region, year and scenario.

    sum over the year of hours * (exported - imported) <= 0
    """
    inputs = system.inputs
    is_netted = inputs["imports"].isin(inputs["net_metering"]) * xr.ones_like(inputs["region"], bool)
    net_meters = Pairs.where("net_meter", is_netted.transpose("imports", "region"))
    terms = [
        sum_by(system.hours, system["exported"], netted_against(system, net_meters), net_meters),
        (-system.hours, system.variable_for("imported", net_meters)),
    ]
    if uses(inputs).scenarios:
        system.require(NET_METERING, net_meters, in_each_scenario(system, terms), "<=", dims=("scenario", *YEAR))
    else:
        system.require(NET_METERING, net_meters, terms, "<=", dims=YEAR)


def settled_bills(system: System, values: dict[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """Return the variables of the tariffs at the least values that the flows of the solution `values` allow."""
    settled = {}
    charges = None
    if "in_tier" in values:
        settled["in_tier"], charges = settled_tiers(system, values)
    if "top_up" in values:
        settled["top_up"] = settled_top_up(system, values, charges)
    return settled
