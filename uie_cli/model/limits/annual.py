"""Limits on the accounts, and on the energy of a year."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.schema.limits import LIMITS
from uie_cli.model.core.constraints import Blame, Limited, Role, declare
from uie_cli.model.core.expressions import Product, part, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.economics.accounts import annual, in_each_scenario, terms_of, total
from uie_cli.model.economics.tariffs import calendar_factor

ACCOUNT_LIMITS = [
    declare(
        f"{name}_limit",
        Role.FLOW_LIMIT,
        "An account stays within its limit.",
        Blame(f"limits.{name}", shows_limit=True),
        Limited.ACCOUNT,
    )
    for name in LIMITS
]
IMPORT_MAX_ENERGY = declare(
    "import_max_energy",
    Role.FLOW_LIMIT,
    "An import gives at most its max_energy in a year.",
    Blame("max_energy", shows_limit=True),
    Limited.ENERGY,
)
TECHNOLOGY_MAX_ENERGY = declare(
    "technology_max_energy",
    Role.FLOW_LIMIT,
    "A plant makes at most its max_energy in a year.",
    Blame("max_energy", shows_limit=True),
    Limited.ENERGY,
)
UNSERVED_LIMIT = declare(
    "unserved_limit",
    Role.FLOW_LIMIT,
    "No more goes unserved in a year than its limit.",
    Blame("limits.unserved", shows_limit=True),
    Limited.ENERGY,
)


def add_limits(system: System) -> None:
    """annual[y] <= limit[y], and total <= total limit"""
    inputs, each = system.inputs, system.in_every_scenario
    for name in LIMITS:
        limit, account = inputs[f"{name}_limit"], name.removeprefix("total_")
        if not np.isfinite(limit).any():
            continue
        if name == "bill" and uses(inputs).growing_bill:
            _growing_bill(system)
        else:
            products, dims = (
                (annual(system, account, each), YEAR) if name == account else (total(system, account, each), ())
            )
            system.require(f"{name}_limit", None, products, "<=", limit, ("scenario",) * each + dims, limit < np.inf)
    if uses(inputs).import_max_energy and "imported" in system.decisions:
        _cap(system, "import_max_energy", "imported")
    if uses(inputs).unserved_limit and "unserved" in system.decisions:
        _cap(system, "unserved_limit", "unserved")
    if uses(inputs).technology_max_energy:
        runs, plants = system.decisions["output"].pairs, system.plants
        made = total_by(system.hours, system["output"], runs.at["plant"], plants)
        require_yearly(system, "technology_max_energy", plants, [made], plants.take(inputs["technology_max_energy"]))


def _growing_bill(system: System) -> None:
    """bill <= limit in each calendar year, at that year's prices"""
    inputs, each, products = system.inputs, system.in_every_scenario, [system.nothing]
    for term in terms_of(system, "bill"):
        products.append((term.rate * _price_growth(system, term.decision), system[term.decision]))
    limit = inputs["bill_limit"] * inputs.get("bill_limit_growth", 1)
    products, dims = in_each_scenario(system, products) if each else products, ("scenario",) * each + ("year", "within")
    counts = (limit < np.inf) & (inputs["within"] < inputs["year_span"])
    system.require("bill_limit", None, products, "<=", limit, dims, counts)


def _price_growth(system: System, decision: str) -> xr.DataArray | float:
    """Return the factor from the mean price of a part of the bill to its price in each calendar year."""
    inputs, pairs = system.inputs, system.decisions[decision].pairs
    if decision == "imported" and uses(inputs).growing_import_prices:
        return pairs.take(inputs["import_price_growth"])
    if decision == "exported" and uses(inputs).growing_export_prices:
        return pairs.take(inputs["export_price_growth"])
    return calendar_factor(system, decision)


def require_yearly(
    system: System, name: str, pairs: Pairs, products: list[Product], most: Any, mask: Any = None
) -> None:
    """Cap a sum over a calendar year, in expectation or in every scenario."""
    each, products = system.in_every_scenario, [*products, system.nothing]
    products = in_each_scenario(system, products) if each else products
    system.require(
        name, pairs, products, "<=", most, ("scenario",) * each + YEAR, np.isfinite(most) if mask is None else mask
    )


def _cap(system: System, name: str, decision: str) -> None:
    """sum over the year of imported <= max_energy, by region; the same of unserved, over all regions"""
    pairs, limit = system.decisions[decision].pairs, system.inputs[name]
    limit = limit - system.inputs.get(f"{decision}_reserve", 0)  # for the outage states that are left out
    if decision == "imported":
        capped = pairs.subset("capped", pairs.any(limit < np.inf))
        product = (system.hours, part(system[decision], capped))
    else:
        capped = Pairs.where("capped_carrier", xr.DataArray(True, system.coords("carrier")))
        product = total_by(system.hours, system[decision], pairs.at["carrier"], capped)
    if len(capped):
        require_yearly(system, name, capped, [product], capped.take(limit))
