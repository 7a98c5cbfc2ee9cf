"""Limits on the accounts, and on the energy of a year. Each holds in expectation, or in every scenario."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.model.core.constraints import Blame, Constraint, Limited, Role, declare
from uie_cli.model.core.expressions import Product, for_subset, sum_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.economics.accounts import annual, entries_of, in_each_scenario, total
from uie_cli.model.economics.tariffs import charge_growth
from uie_cli.registry import get


@dataclass(frozen=True)
class AccountLimit:
    """The limit on an account in each calendar year, or on its total over the horizon."""

    constraint: Constraint
    account: str
    is_total: bool

    @property
    def name(self) -> str:
        """The name of the constraint, and of the input that holds the limit."""
        return self.constraint.name


def _declare_account_limit(account: str, *, is_total: bool) -> AccountLimit:
    """Declare the limit that the key `limits.ACCOUNT` or `limits.total_ACCOUNT` sets."""
    key = f"total_{account}" if is_total else account
    period = "over the horizon" if is_total else "in each calendar year"
    constraint = declare(
        f"{key}_limit",
        Role.FLOW_LIMIT,
        f"The account of {account} stays within its limit {period}.",
        Blame(f"limits.{key}", shows_limit=True),
        Limited.ACCOUNT,
    )
    return AccountLimit(constraint, account, is_total)


ACCOUNT_LIMITS = (
    *(_declare_account_limit(account, is_total=False) for account in ACCOUNTS if account != "cost"),
    *(_declare_account_limit(account, is_total=True) for account in ACCOUNTS),
)
IMPORT_MAX_ENERGY = declare(
    "import_max_energy",
    Role.FLOW_LIMIT,
    "An import gives a region at most its max_energy in a year.",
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
    "No more of a carrier goes unserved in a year than its limit.",
    Blame("limits.unserved", shows_limit=True),
    Limited.ENERGY,
)


def add_limits(system: System) -> None:
    """Add each limit on an account, or on the energy of a year, that the case sets."""
    inputs = system.inputs
    for limit in ACCOUNT_LIMITS:
        if not np.isfinite(inputs[limit.name]).any():
            continue
        if limit.account == "bill" and not limit.is_total and uses(inputs).growing_bill:
            _limit_growing_bill(system, limit)
        else:
            _limit_account(system, limit)
    if uses(inputs).import_max_energy and "imported" in system.decisions:
        _limit_imported_energy(system)
    if uses(inputs).unserved_limit and "unserved" in system.decisions:
        _limit_unserved_energy(system)
    if uses(inputs).technology_max_energy:
        _limit_plant_energy(system)


def limit_yearly_sum(
    system: System,
    constraint: Constraint,
    pairs: Pairs,
    terms: list[Product],
    most: Any,
    *,
    where: xr.DataArray | None = None,
) -> None:
    """Cap a sum over a calendar year, in expectation or, if the case asks for that, in every scenario.

    Args:
        system: The model so far.
        constraint: The declaration of the limit.
        pairs: The things and places that get a row in each year.
        terms: The sum. A flow needs the factor `system.hours` to give the energy of a year.
        most: The limit, by pair and maybe by year.
        where: Which of the rows exist. Without it, those do whose limit is finite.
    """
    terms = [*terms, system.nothing]
    if system.in_every_scenario:
        terms = in_each_scenario(system, terms)
    if where is None:
        where = np.isfinite(most)
    system.require(constraint, pairs, terms, "<=", most, dims=_limit_dims(system, *YEAR), where=where)


def _limit_dims(system: System, *dims: str) -> tuple[str, ...]:
    """Return the dimensions of a limit's rows: these, after `scenario` if limits hold in every scenario."""
    return ("scenario", *dims) if system.in_every_scenario else dims


def _limit_account(system: System, limit: AccountLimit) -> None:
    """Keep an account within its limit, over the horizon or in each year that has one."""
    most = system.inputs[limit.name]
    if limit.is_total:
        terms = total(system, limit.account, by_scenario=system.in_every_scenario)
        dims = _limit_dims(system)
    else:
        terms = annual(system, limit.account, by_scenario=system.in_every_scenario)
        dims = _limit_dims(system, *YEAR)
    system.require(limit.constraint, None, terms, "<=", most, dims=dims, where=most < np.inf)


def _limit_growing_bill(system: System, limit: AccountLimit) -> None:
    """Keep the bill within its limit in each calendar year of a model year, at that year's prices and limit."""
    inputs = system.inputs
    terms = [system.nothing]
    for entry in entries_of(system, "bill"):
        terms.append((entry.rate * _price_growth(system, entry.decision), system[entry.decision]))
    if system.in_every_scenario:
        terms = in_each_scenario(system, terms)
    most = inputs["bill_limit"] * get(inputs, "bill_limit_growth")
    has_row = (most < np.inf) & (inputs["within"] < inputs["year_span"])
    system.require(limit.constraint, None, terms, "<=", most, dims=_limit_dims(system, "year", "within"), where=has_row)


def _price_growth(system: System, decision: str) -> xr.DataArray | float:
    """Return the factor from the mean price of a part of the bill in a model year to its price in each calendar year.

    `decision` names the variable on which that part is paid: the imports, the exports, or one of a tariff.
    """
    inputs = system.inputs
    pairs = system.pairs_of(decision)
    if decision == "imported":
        return pairs.take(inputs["import_price_growth"]) if uses(inputs).growing_import_prices else 1.0
    if decision == "exported":
        return pairs.take(inputs["export_price_growth"]) if uses(inputs).growing_export_prices else 1.0
    return charge_growth(system, decision)


def _limit_imported_energy(system: System) -> None:
    """Limit what each import gives each region in a year.

    sum over the year of hours * imported <= max_energy
    """
    inputs = system.inputs
    imports = system.pairs_of("imported")
    most = inputs["import_max_energy"]
    capped = imports.subset("capped_import", imports.any(most < np.inf))
    if len(capped):
        energy = [(system.hours, for_subset(system["imported"], capped))]
        limit_yearly_sum(system, IMPORT_MAX_ENERGY, capped, energy, capped.take(most))


def _limit_unserved_energy(system: System) -> None:
    """Limit what goes unserved of each carrier in a year.

    sum over the year and the regions of hours * unserved <= limit - reserve

    The reserve is set aside for the outage states that the model leaves out.
    """
    inputs = system.inputs
    carriers = Pairs.where("capped_carrier", xr.DataArray(True, system.coords("carrier")))
    most = inputs["unserved_limit"] - get(inputs, "unserved_reserve")
    energy = [sum_by(system.hours, system["unserved"], system.pairs_of("unserved").at["carrier"], carriers)]
    limit_yearly_sum(system, UNSERVED_LIMIT, carriers, energy, carriers.take(most))


def _limit_plant_energy(system: System) -> None:
    """Limit what each technology makes in each region in a year.

    sum over the year and the modes of hours * output <= max_energy
    """
    plants = system.plants
    energy = [sum_by(system.hours, system["output"], system.pairs_of("output").at[plants.dim], plants)]
    most = plants.take(system.inputs["technology_max_energy"])
    limit_yearly_sum(system, TECHNOLOGY_MAX_ENERGY, plants, energy, most)
