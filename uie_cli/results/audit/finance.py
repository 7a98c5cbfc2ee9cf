"""The check of the figures of finance against the audit's own payments."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.registry.accounts import ACCOUNTS
from uie_cli.results.audit.costs import payments
from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.audit.payment import Calendar
from uie_cli.results.reading.demand import served_demand
from uie_cli.results.reading.flows import PLANTS, PROCESSES, STORES, owners
from uie_cli.results.reading.view import Misses, View

# Kinds of payment
INVESTMENT = ("capital", "installation", "subsidy")
CAPITAL_FLOW = (*INVESTMENT, "borrowed", "renewal", "salvage")
NOT_RUNNING = (*CAPITAL_FLOW, "annuity", "tax", "tax_on_sales")


@check("finance", order=370, independence=Independence.FULL)
def finance(view: View) -> Misses:
    """Check the cash flow and the other sums against the payments, and that the NPV, IRR, payback and saving fit."""
    calendar = Calendar(view)
    turnover = sum(abs(float(payment.amounts.sum())) for payment in payments(view))
    typical = 1e-3 * turnover / (calendar.end - calendar.first + 1)
    yield from _cash_flows(view, calendar, typical)
    for name, expected in _sums(view, calendar).items():
        if view.has(name):  # the first release had none of them
            yield from view.equal(name, "", view(name), expected, typical)
    yield from _levelised_cost(view, calendar, typical)

    npv = float(view("revenue") - view("cost"))
    yield from _appraisal(view, "", npv, own_npv=npv)
    if view.has("reference_cost"):
        reference_npv = float(view("reference_revenue") - view("reference_cost"))
        yield from _appraisal(view, "_over_reference", npv - reference_npv, own_npv=npv)
    if view.has("saving"):
        weighed = [name for name in ACCOUNTS if view.has(f"saving_weight_{name}")]
        parts = [view(f"saving_weight_{name}") * (1 - view(name) / view(f"reference_{name}")) for name in weighed]
        yield from view.equal("saving", "", view("saving"), sum(parts), 1)


def _cash_flows(view: View, calendar: Calendar, typical: float) -> Misses:
    """Check the cash flow and its part for capital, by the years since the start at which payments are due."""
    cash_flow = np.zeros(calendar.end - calendar.first + 1)
    capital_flow = np.zeros(len(cash_flow))
    for payment in payments(view):
        amount = float(payment.amounts.sum())
        cash_flow[payment.due] -= amount
        if payment.kind in CAPITAL_FLOW:
            capital_flow[payment.due] -= amount
    yield from view.equal("the cash flow", "elapsed", view("cash_flow", "elapsed"), cash_flow, typical)
    if view.has("capital_flow"):  # the first release lacked it
        yield from view.equal("the capital flow", "elapsed", view("capital_flow", "elapsed"), capital_flow, typical)


def _sums(view: View, calendar: Calendar) -> dict[str, float]:
    """Return the investments and the first year's cost, by the names of their variables. None is discounted."""
    sums = dict.fromkeys(("investment", "renewal_investment", "first_year_investment", "first_year_cost"), 0.0)
    sums["first_year_cost"] -= _first_premium_beyond_its_mean(view)
    for payment in payments(view):
        amount = float(payment.amounts.sum())
        is_in_first_year = payment.year == calendar.first
        if payment.kind in INVESTMENT:
            sums["investment"] += amount
        if payment.kind == "renewal":
            sums["renewal_investment"] += amount
        if is_in_first_year and payment.kind in INVESTMENT:
            sums["first_year_investment"] += amount
        if is_in_first_year and payment.kind not in NOT_RUNNING:
            sums["first_year_cost"] += amount
    return sums


def _levelised_cost(view: View, calendar: Calendar, typical: float) -> Misses:
    """Check the price of the energy served whose revenue, after its own tax, pays for everything."""
    tax_rate = float(view.get("tax_rate"))
    revenue_needed = 0.0
    for payment in payments(view):
        worth = float(payment.amounts.sum()) * calendar.worth(payment.due)
        if payment.kind == "lost_load":  # it is paid to nobody, so no tax is due on what covers it
            revenue_needed += worth
        elif payment.kind not in ("sales", "tax_on_sales"):
            revenue_needed += worth / (1 - tax_rate)
    energy = _served(view) @ calendar.weights()
    is_by_todays_rule = not tax_rate or view.was_made_with("break_even")
    if energy > 0 and is_by_todays_rule:
        yield from view.equal(
            "the levelised cost", "", view("levelised_cost"), revenue_needed / energy, typical / energy
        )


def _appraisal(view: View, suffix: str, npv: float, own_npv: float) -> Misses:
    """Check the cash flow, NPV, IRR and payback whose names have this suffix against the `npv` that they should have.

    `own_npv` is that of the design alone, whose rounding limits how exact a difference from it can be.
    """
    elapsed = view("elapsed", "elapsed")
    cash_flow = view(f"cash_flow{suffix}", "elapsed")
    discounted = cash_flow * (1 + float(view("discount_rate"))) ** -elapsed.astype(float)
    typical = 1e-3 * abs(cash_flow).sum() + 1e-9 * abs(own_npv)
    yield from view.equal("net present value", "", view(f"npv{suffix}"), npv, typical)
    yield from view.equal("discounted cash flow", "", discounted.sum(), npv, typical)
    irr = float(view(f"irr{suffix}"))
    if np.isfinite(irr):
        at_irr = cash_flow * (1 + irr) ** -elapsed.astype(float)
        yield from view.equal("cash flow at the IRR", "", at_irr.sum(), 0, abs(at_irr).sum())
    payback = np.nan_to_num(view(f"payback{suffix}"), nan=np.inf)
    debt = -discounted.cumsum()
    yield from view.at_most("in debt after the payback", "elapsed", debt * (elapsed >= payback), 0, typical)


def _first_premium_beyond_its_mean(view: View) -> float:
    """Return how much more premium the first year earns than a case of one year pays, which spreads it over a life."""
    if not view.has("first_premium_factor"):
        return 0.0
    extra_price = view("premium", PLANTS) * (view.each("first_premium_factor", "technology") - 1)
    earned = extra_price[owners(view)] * (view("output", PROCESSES) - view.get("unpaid_output", PROCESSES))
    by_year, _ = view.yearly(earned.sum(axis=(0, 1, -1)) * view("step_hours"))
    return float(by_year[0])


def _served(view: View) -> NDArray:
    """Return the energy that is served in a calendar year of each model year, with what fleets drive."""
    power = served_demand(view).sum(axis=(0, 1))
    if view.has("driving"):
        power = power + view("driving", STORES).sum(axis=(0, 1))
    by_year, _ = view.yearly(power.sum(axis=-1) * view("step_hours"))
    return by_year
