"""Checks of the limits on the accounts, on a year's energy and starts, and on groups."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.registry import Trait, names_with
from uie_cli.registry.accounts import ACCOUNTS
from uie_cli.results.audit.accounts import annual_accounts
from uie_cli.results.audit.costs import payments
from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.audit.payment import Calendar
from uie_cli.results.audit.running_costs import BILL
from uie_cli.results.audit.shares import GROUPS, shares
from uie_cli.results.reading.design import SLOTS
from uie_cli.results.reading.flows import BUYS, NODES, PROCESSES, by_technology, running_and_changes
from uie_cli.results.reading.view import Misses, View


@check("limits", order=290, independence=Independence.FULL, role=Role.LIMIT)
def limits(view: View) -> Misses:
    """Check that each account keeps its limits: on average or, if the case says so, in every scenario."""
    in_every_scenario = bool(view.get("every_scenario"))
    scenario_dim = "scenario" if in_every_scenario else ""
    for name, account in annual_accounts(view).items():
        if name not in ACCOUNTS:
            continue
        annual = account.by_scenario if in_every_scenario and account.by_scenario is not None else account.expected
        limit = view(f"{name}_limit", "year")
        yield from view.at_most(f"{name} limit", f"{scenario_dim} year", annual, limit, account.typical)
        total = annual @ account.year_weights
        limit = view(f"total_{name}_limit")
        yield from view.at_most(f"total_{name} limit", scenario_dim, total, limit, account.typical_total)
        total = account.expected @ account.year_weights
        limit = view.get(f"expected_{name}_limit")
        yield from view.at_most(f"expected {name}", "", total, limit, account.typical_total)
    cost = view("scenario_cost", "scenario") if in_every_scenario else view("cost")
    yield from view.at_most("total_cost limit", scenario_dim, cost, view("total_cost_limit"), 0)
    yield from view.at_most("total_cost limit", "", view("cost"), view.get("expected_cost_limit"), 0)


@check("growth", order=300, independence=Independence.FULL, role=Role.LIMIT)
def growth(view: View) -> Misses:
    """Check that each growing price is the discounted mean of its calendar years, and the bill in each of them."""
    if "within" not in view.result.dims:
        return
    calendar = Calendar(view)
    within = view("within", "within")
    discounted = (1 + calendar.rate) ** -within * (within < view.each("year_span", "year", 1))
    year_shares = discounted / discounted.sum(axis=1, keepdims=True)
    growth_factors = {f"{price}_growth" for price in names_with(Trait.RUNNING_PRICE)}
    for name in map(str, view.result.data_vars):
        dims = view.result.variables[name].dims
        # A factor by the hour is held to the cost instead, through the payments.
        if name in growth_factors and "hour" not in dims:
            other_dims = " ".join(str(dim) for dim in dims if dim not in ("year", "within"))
            mean = (view(name, f"{other_dims} year within") * year_shares).sum(axis=-1)
            yield from view.equal("the mean of a price's growth", f"{other_dims} year", mean, 1, 1)
    limit = view("bill_limit", "year within") * view.get("bill_limit_growth", "year within")
    yield from _bills_by_calendar_year(view, calendar, np.where(year_shares > 0, limit, np.inf))


def _bills_by_calendar_year(view: View, calendar: Calendar, limit: NDArray) -> Misses:
    """Check the bill of each calendar year against its limit, which is over (year, within)."""
    in_every_scenario = "scenario" in view.result.dims and bool(view.get("every_scenario"))
    dims = "scenario year within" if in_every_scenario else "year within"
    bills = np.zeros(view.shape(dims))
    for payment in payments(view):
        if payment.kind in BILL:
            within = payment.year - calendar.model_years[payment.period]
            bills[..., payment.period, within] += payment.in_scenarios if in_every_scenario else payment.amounts.sum()
    typical = view.yearly_energy * abs(view.result["import_price"].values).max(initial=0)
    yield from view.at_most("bill limit in a calendar year", dims, bills, limit, typical)


@check("energy_limits", order=310, independence=Independence.FULL, role=Role.LIMIT)
def energy_limits(view: View) -> Misses:
    """Check the limits on a year's imports, output, starts and unserved energy."""
    typical = view.yearly_energy
    if view.has("import_max_energy"):
        yield from _within_limit(view, "import_max_energy", "imports region year", view("imported", BUYS), typical)
    if view.has("technology_max_energy"):
        output = by_technology(view, view("output", PROCESSES))
        yield from _within_limit(view, "technology_max_energy", "technology region year", output, typical)
    if view.has("max_starts"):
        _, starts, _ = running_and_changes(view)
        yield from _within_limit(view, "max_starts", "technology region year", starts / view("step_hours"), 1)
    if view.has("unserved_limit"):
        dims = "carrier year"
        unserved = view.limited(view("unserved", NODES).sum(axis=1)) + view.get("unserved_reserve", dims)
        yield from view.at_most("unserved_limit", dims, unserved, view("unserved_limit", dims), typical)


def _within_limit(view: View, limit: str, dims: str, flows: NDArray, typical: float) -> Misses:
    """Check a year's sum of flows per hour, over (`dims`, season, hour), against the input named `limit`."""
    return view.at_most(limit, dims, view.limited(flows), view(limit, dims), typical)


@check("groups", order=320, independence=Independence.FULL, role=Role.LIMIT)
def groups(view: View) -> Misses:
    """Check each group's choice, and its limits on its capacity, its energy and its share."""
    if not view.has("group_carrier"):
        return
    is_member = view("group_has_asset", "group asset")
    standing = is_member @ view("capacity", SLOTS).sum(axis=1)
    built = is_member @ view("built", SLOTS).sum(axis=1)
    yield from view.at_most("a group's min_capacity", GROUPS, view("group_min_capacity", GROUPS), standing)
    yield from view.at_most("a group's max_capacity", GROUPS, standing, view("group_max_capacity", GROUPS))
    yield from view.at_most("a group's max_build", GROUPS, built, view("group_max_build", GROUPS))
    if view.has("group_choose"):
        dims = "group place year"
        yield from view.at_most("members chosen", dims, _members_chosen(view), view("group_choose", dims), 1)
    yield from shares(view)


def _members_chosen(view: View) -> NDArray:
    """Return how many members have capacity, over (group, place, year). The sizes of a catalogue are one member."""
    catalogue = view.get("catalogue", "asset")
    member_names = np.where(catalogue == "", view("asset", "asset"), catalogue)
    _, first_asset, member_of_asset = np.unique(member_names, return_index=True, return_inverse=True)
    has_asset = np.eye(len(first_asset))[:, member_of_asset]
    stands = np.einsum("ma,apy->mpy", has_asset, view("capacity", SLOTS)) > 0
    is_member = view("group_has_asset", "group asset")[:, first_asset]
    return np.einsum("gm,mpy->gpy", is_member.astype(float), stands)
