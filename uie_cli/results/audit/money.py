"""The audit's own payments, held against the model's costs, the ledger, and the figures of finance."""

from collections import defaultdict
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.registry.results import COST_KINDS, LEDGER, PAYMENT_KINDS
from uie_cli.results.audit.payment import Calendar, Payment
from uie_cli.results.audit.purchases import Purchases
from uie_cli.results.audit.running_costs import running_costs
from uie_cli.results.reading.flows import NODES, PLANTS, PROCESSES, STORES, owners
from uie_cli.results.reading.view import TOLERANCE, Misses, View

INVESTMENT = ("capital", "installation", "subsidy")
AT_ONCE = (*INVESTMENT, "borrowed", "renewal", "salvage")
NOT_RUNNING = (*AT_ONCE, "annuity", "tax", "tax_on_sales")
_worked_out: WeakKeyDictionary[View, list[Payment]] = WeakKeyDictionary()


def payments(view: View) -> list[Payment]:
    """Return every payment of a design. They are worked out once for all checks of one audit."""
    if view not in _worked_out:
        calendar = Calendar(view)
        _worked_out[view] = [*Purchases(view, calendar).payments(), *running_costs(view, calendar)]
    return _worked_out[view]


def costs(view: View) -> Misses:
    """Check the model's cost of each item, year, kind and scenario against the payments."""
    sizes, calendar = view.result.sizes, Calendar(view)
    expected = np.zeros((sizes["item"], sizes["year"], len(COST_KINDS)))
    each = np.zeros((sizes.get("scenario", 1), sizes["year"]))
    for payment in payments(view):
        if payment.part != "revenue":
            worth = calendar.worth(payment.due)
            expected[payment.items, payment.period, COST_KINDS.index(payment.part)] += worth * payment.amounts.sum(1)
            each[:, payment.period] += worth * payment.in_scenarios
    known = [COST_KINDS.index(kind) for kind in view("kind", "kind")]  # an earlier release had fewer kinds
    stated = view("costs", "item year kind")
    typical = abs(expected).sum() * 1e-3
    yield from view.equal("cost by item, year and kind", "item year kind", stated, expected[..., known], typical)
    yield from view.equal("total cost", "", view("cost"), expected.sum(), typical)
    yield from view.equal("the sum of the costs", "", stated.sum(), expected.sum(), typical)
    if "scenario" in sizes:
        stated = view("scenario_cost", "scenario")
        yield from view.equal("cost of a scenario", "scenario", stated, each.sum(axis=1), typical)
        stated, weight = view("scenario_annual_cost", "scenario year"), calendar.weights()
        yield from view.equal("annual cost of a scenario", "scenario year", stated, each / weight, typical / weight)


def ledger(view: View) -> Misses:
    """Check each row of the ledger against the payments, and that it lacks none."""
    if not any(view.has(name) for name in LEDGER):
        return
    model_years, shape = view("year", "year"), (view.result.sizes["item"], view.result.sizes["place"])
    item, place, amount = (view(f"payment_{name}", "payment") for name in ("item", "place", "amount"))
    if (item < 0).any() or (place < 0).any():  # numpy would count such a position from the end
        yield "a payment has no item or no place"
    stated_rows = _rows_by_occasion(view)
    expected_payments: dict[tuple[int, ...], list[Payment]] = defaultdict(list)
    for payment in payments(view):
        kind, model_year = PAYMENT_KINDS.index(payment.kind), int(model_years[payment.period])
        expected_payments[kind, model_year, payment.year, payment.due].append(payment)
    typical = 1e-3 * max((abs(payment.amounts).max(initial=0) for payment in payments(view)), default=0)

    misses, first = 0, ""
    for occasion in sorted({*stated_rows, *expected_payments}):
        stated, expected = np.zeros(shape), np.zeros(shape)
        if (rows := stated_rows.get(occasion)) is not None:
            np.add.at(stated, (item[rows], place[rows]), amount[rows])
        for payment in expected_payments[occasion]:
            expected[payment.items, : payment.amounts.shape[1]] += payment.amounts  # the regions are the first places
        is_right = abs(stated - expected) <= TOLERANCE * np.maximum(abs(expected), typical)
        if not misses and not is_right.all():
            at = tuple(np.argwhere(~is_right)[0])
            kind, _, year, _ = occasion
            what = f"{PAYMENT_KINDS[kind]} of {view('item', 'item')[at[0]]} at {view('place', 'place')[at[1]]}"
            first = f"a payment: {stated[at]:.8g} should be {expected[at]:.8g} for {what} in {year}"
        misses += int((~is_right).sum())
    if misses:
        yield first if misses == 1 else f"{first}, and {misses - 1} more"


def _rows_by_occasion(view: View) -> dict[tuple[int, ...], NDArray]:
    """Return the ledger's rows for each kind, model year, calendar year and time at which they are due."""
    labels = np.array([view(f"payment_{name}", "payment") for name in ("kind", "model_year", "year", "due")])
    order = np.lexsort(labels)
    changes = np.flatnonzero(np.diff(labels[:, order]).any(axis=0)) + 1
    return {tuple(labels[:, rows[0]].tolist()): rows for rows in np.split(order, changes) if len(rows)}


def finance(view: View) -> Misses:
    """Check the cash flow and the other sums against the payments, and that the NPV, IRR, payback and saving fit."""
    yield from _sums(view)
    elapsed, rate = view("elapsed", "elapsed"), float(view("discount_rate"))
    worth = float(view("revenue") - view("cost"))
    for suffix in ("", "_over_reference") if view.has("reference_cost") else ("",):
        flow = view(f"cash_flow{suffix}", "elapsed")
        value = flow * (1 + rate) ** -elapsed.astype(float)
        size = 1e-3 * abs(flow).sum() + 1e-9 * abs(worth)
        worth -= float(view("reference_revenue") - view("reference_cost")) if suffix else 0
        yield from view.equal("net present value", "", view(f"npv{suffix}"), worth, size)
        yield from view.equal("discounted cash flow", "", value.sum(), worth, size)
        if np.isfinite(irr := float(view(f"irr{suffix}"))):
            at_irr = flow * (1 + irr) ** -elapsed.astype(float)
            yield from view.equal("cash flow at the IRR", "", at_irr.sum(), 0, abs(at_irr).sum())
        payback = np.nan_to_num(view(f"payback{suffix}"), nan=np.inf)
        yield from view.at_most("in debt after the payback", "elapsed", -value.cumsum() * (elapsed >= payback), 0, size)
    if view.has("saving"):
        shares = [
            view(f"saving_weight_{name}") * (1 - view(name) / view(f"reference_{name}"))
            for name in ACCOUNTS
            if view.has(f"saving_weight_{name}")
        ]
        yield from view.equal("saving", "", view("saving"), sum(shares), 1)


def _sums(view: View) -> Misses:
    calendar = Calendar(view)
    tax_rate = float(view.get("tax_rate", "", 0))
    cash_flow = np.zeros(calendar.end - calendar.first + 1)
    capital_flow = np.zeros(len(cash_flow))
    sums = dict.fromkeys(("investment", "renewal_investment", "first_year_investment", "first_year_cost"), 0.0)
    sums["first_year_cost"] -= _first_premium_beyond_its_mean(view)
    revenue_needed = turnover = 0.0
    for payment in payments(view):
        amount = float(payment.amounts.sum())
        turnover += abs(amount)
        cash_flow[payment.due] -= amount
        if payment.kind in AT_ONCE:
            capital_flow[payment.due] -= amount
        if payment.kind in INVESTMENT:
            sums["investment"] += amount
        if payment.kind == "renewal":
            sums["renewal_investment"] += amount
        if payment.year == calendar.first and payment.kind in INVESTMENT:
            sums["first_year_investment"] += amount
        if payment.year == calendar.first and payment.kind not in NOT_RUNNING:
            sums["first_year_cost"] += amount
        if payment.kind == "lost_load":
            revenue_needed += amount * calendar.worth(payment.due)
        elif payment.kind not in ("sales", "tax_on_sales"):
            revenue_needed += amount * calendar.worth(payment.due) / (1 - tax_rate)

    size = 1e-3 * turnover / len(cash_flow)
    yield from view.equal("the cash flow", "elapsed", view("cash_flow", "elapsed"), cash_flow, size)
    if view.has("capital_flow"):  # the first release had neither this nor the sums
        yield from view.equal("the capital flow", "elapsed", view("capital_flow", "elapsed"), capital_flow, size)
    for name in filter(view.has, sums):
        yield from view.equal(name, "", view(name), sums[name], size)
    energy = _served(view) @ calendar.weights()
    is_by_todays_rule = not tax_rate or "break_even" in view.result.attrs.get("corrections", "").split()
    if energy > 0 and is_by_todays_rule:
        yield from view.equal("the levelised cost", "", view("levelised_cost"), revenue_needed / energy, size / energy)


def _first_premium_beyond_its_mean(view: View) -> float:
    """Return how much more premium the first year earns than a case of one year pays, which spreads it over a life."""
    if not view.has("first_premium_factor"):
        return 0.0
    extra_price = view("premium", PLANTS) * (view.each("first_premium_factor", "technology") - 1)
    earned = extra_price[owners(view)] * (view("output", PROCESSES) - view.get("unpaid_output", PROCESSES, 0))
    return float(view.yearly(earned.sum(axis=(0, 1, -1)) * view("step_hours"))[0][0])


def _served(view: View) -> NDArray:
    """Return the energy that is served in a calendar year of each model year, with what fleets drive."""
    power = (view("demand", NODES) - view("unserved", NODES)).sum(axis=(0, 1))
    if view.has("driving"):
        power = power + view("driving", STORES).sum(axis=(0, 1))
    return view.yearly(power.sum(axis=-1) * view("step_hours"))[0]
