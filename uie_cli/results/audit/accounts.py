"""The accounts beside the cost, the limits on all of them, and what the result claims to have proven."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.money import payments
from uie_cli.results.audit.payment import Calendar
from uie_cli.results.audit.running_costs import BILL, plant_co2_terms
from uie_cli.results.reading.flows import BUYS, PLANTS, PROCESSES, owners
from uie_cli.results.reading.view import Misses, View

Amounts = tuple[NDArray, NDArray | None]
"""By year: expected; and by scenario and year, if there are scenarios."""


def totals(view: View) -> Misses:
    """Check each account other than cost, by year, in total and in each scenario."""
    for account, ((amounts, each), typical) in _annual_accounts(view).items():
        weight = _year_weights(view, account)
        yield from view.equal(f"annual {account}", "year", view(f"annual_{account}", "year"), amounts, typical)
        yield from view.equal(f"total {account}", "", view(account), amounts @ weight, typical * weight.sum())
        if each is not None:
            stated = view(f"scenario_annual_{account}", "scenario year"), view(f"scenario_{account}", "scenario")
            yield from view.equal(f"annual {account} of a scenario", "scenario year", stated[0], each, typical)
            yield from view.equal(
                f"{account} of a scenario", "scenario", stated[1], each @ weight, typical * weight.sum()
            )


def limits(view: View) -> Misses:
    """Check that each account keeps its limits."""
    in_each = bool(view.get("every_scenario", "", False))
    dims = "scenario " * in_each
    for account, ((expected, each), typical) in _annual_accounts(view).items():
        if account != "revenue":
            amounts, weight = each if in_each and each is not None else expected, _year_weights(view, account)
            limit, size = view(f"total_{account}_limit"), typical * weight.sum()
            yield from view.at_most(
                f"{account} limit", f"{dims}year", amounts, view(f"{account}_limit", "year"), typical
            )
            yield from view.at_most(f"total_{account} limit", dims, amounts @ weight, limit, size)
            yield from view.at_most(
                f"expected {account}", "", expected @ weight, view.get(f"expected_{account}_limit", "", np.inf), size
            )
    cost = view("scenario_cost", "scenario") if in_each else view("cost")
    yield from view.at_most("total_cost limit", dims, cost, view("total_cost_limit"), 0)
    yield from view.at_most("total_cost limit", "", view("cost"), view.get("expected_cost_limit", "", np.inf), 0)


def proof(view: View) -> Misses:
    """Check that objective, bound, gap and status fit together. The bound itself cannot be proven from the file."""
    objective, bound, gap, status = float(view("objective")), float(view("bound")), view("gap"), view("status").item()
    parts = view("weights", "account") * [view.get(name, "", 0) for name in view("account", "account")]
    yield from view.equal("objective", "", objective, parts.sum(), 1e-3 * abs(parts).sum())
    yield from view.at_most("bound", "", bound, objective, 0)
    if view.has("levels_bound") and bound == -np.inf and np.isfinite(gap):
        objective, bound = float(view("levels_objective")), float(view("levels_bound"))
    implied = 0 if bound == objective else (objective - bound) / np.abs(objective)
    yield from view.equal("gap", "", gap, implied, 1e-3)
    if status == "optimal":
        yield from view.at_most("gap of an optimal result", "", gap, view("gap_asked"), 0.1)
    elif status != "feasible":
        yield f"status '{status}' is not that of a valid design"


def _year_weights(view: View, account: str) -> NDArray:
    return Calendar(view).weights() if account in ("bill", "revenue") else view("year_span", "year")


def _annual_accounts(view: View) -> dict[str, tuple[Amounts, float]]:
    """Return each account by year, with the size against which a figure near zero is judged."""
    imported = view("imported", BUYS)
    terms_of = {
        "co2": [(view("import_co2", BUYS), imported), *plant_co2_terms(view)],
        "water": [
            (view("import_water", BUYS), imported),
            (view("technology_water", PLANTS)[owners(view)], view("output", PROCESSES)),
        ],
        "primary_energy": [(view("import_primary_energy", BUYS), imported)],
    }
    energy, accounts = view.yearly_energy, {}
    for account, terms in terms_of.items():
        steps = np.sum([(rate * flows).sum(axis=(0, 1, 4)) for rate, flows in terms], axis=0)
        size = energy * max(abs(rate).max(initial=0) for rate, _ in terms)
        accounts[account] = (view.yearly(steps * view("step_hours")), size)
    for account, kinds, sign, price in (("bill", BILL, 1, "import_price"), ("revenue", ("sales",), -1, "sale_price")):
        highest = abs(view.result.variables[price].values).max(initial=0) if view.has(price) else 0
        accounts[account] = (_annual_money(view, kinds, sign), energy * highest)
    return accounts


def _annual_money(view: View, kinds: tuple[str, ...], sign: int) -> Amounts:
    """Return the discounted mean of some payments over the calendar years of each model year."""
    calendar, sizes = Calendar(view), view.result.sizes
    expected = np.zeros(sizes["year"])
    each = np.zeros((sizes.get("scenario", 1), sizes["year"]))
    for payment in payments(view):
        if payment.kind in kinds:
            worth = sign * calendar.worth(payment.due)
            expected[payment.period] += worth * payment.amounts.sum()
            each[:, payment.period] += worth * payment.in_scenarios
    weights = calendar.weights()
    return expected / weights, each / weights if "scenario" in sizes else None
