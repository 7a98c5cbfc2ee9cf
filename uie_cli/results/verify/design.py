"""The figures that are reported with one design."""

import math

import numpy as np

from uie_cli.registry import Trait
from uie_cli.registry.accounts import ACCOUNT_UNITS, ACCOUNTS
from uie_cli.registry.results import LAYOUT, PRICES, SAMPLED
from uie_cli.registry.units import unit_text
from uie_cli.results.audit import Independence, Subject, check
from uie_cli.results.dataset.claims import Plain, has_prices
from uie_cli.results.dataset.complete import ac_flows, loss_error
from uie_cli.results.dataset.corrections import corrections_since
from uie_cli.results.finance.project import finance, saving_weights
from uie_cli.results.reading.flows import PROCESSES, has_running_units
from uie_cli.results.reading.view import Misses, View
from uie_cli.results.verify.compare import same, same_words

ADDED_WITH = {
    "capital_flow": "payback",
    "irr_timing": "payback",
    "investment": "grids",
    "first_year_cost": "grids",
    "first_year_investment": "simple_payback",
    "simple_payback": "simple_payback",
    "renewal_investment": "subsidy_once",
}
"""The figures that an earlier result lacks, each with the correction that it then lacks too."""
REDEFINED_BY = {
    "payback": ("payback",),
    "returns": ("payback", "irr", "irr_note", "nominal_irr", "equity_irr"),
    "break_even": ("levelised_cost",),
}
"""For each correction, the figures that follow an earlier rule in a result that it touches."""


@check("loads", order=10, independence=Independence.NONE)
def running_units(view: View) -> Misses:
    """Check that running units are given only where the case counts them. The audit has checked those."""
    yield from same(view, "running_units", np.where(has_running_units(view), view("running_units", PROCESSES), np.nan))


@check("finance", order=20, independence=Independence.NONE)
def appraisal(view: View) -> Misses:
    """Work out the cash flow, NPV, IRR, payback, levelised cost and saving again."""
    figures = finance(view.result)
    skipped = _figures_of_earlier_rules(view)
    typical_money = 1e-3 * float(abs(figures["cash_flow"]).max())
    sums = ("cash_flow", "capital_flow", "equity_cash_flow", "npv", "first_year_cost", "first_year_saving")
    investments = ("investment", "first_year_investment", "renewal_investment")
    typical = dict.fromkeys((*sums, *investments), typical_money)
    typical |= {"irr": 1e-3, "payback": 1e-3, "saving": 1, "levelised_cost": 1e-3 * abs(figures["levelised_cost"])}
    typical |= {f"{name}_over_reference": size for name, size in typical.items()}
    for name, expected in figures.items():
        if name not in skipped:
            yield from same(view, name, expected, typical.get(name, 0))


def _figures_of_earlier_rules(view: View) -> set[str]:
    """Return the figures of finance that the release which wrote a result did not have, or worked out otherwise."""
    names = {
        name for name, correction in ADDED_WITH.items() if not view.has(name) and not view.was_made_with(correction)
    }
    if view.result.attrs["invested_at"] == "end" and not view.was_made_with("subsidy_once"):
        names.add("irr_timing")  # it did not name the investments then
    for correction in corrections_since(view.result):
        for name in REDEFINED_BY.get(correction.name, ()):
            names |= {name, f"{name}_over_reference"}
    return names


def _stated_weights(view: View) -> dict[str, float]:
    return dict(zip(view("account", "account"), view("weights", "account"), strict=True))


@check("proof", order=30, independence=Independence.NONE)
def proof(view: View) -> Misses:
    """Check that the weights are those of the objective that is named, and that no other figure beats its bound."""
    minimized = view("minimize").item()
    risk_weight = float(view.get("risk_weight"))
    stated = _stated_weights(view)
    if minimized == "weighted":
        weights = {account: stated[account] for account in ACCOUNTS} | {"cost": stated["cost"] + stated["cvar"]}
        if sum(weight > 0 for weight in weights.values()) < 2:
            yield "minimize: a weighted objective needs two accounts"
    elif minimized == "1 - saving":
        weights = saving_weights(view.result)
    elif minimized == "-npv":
        weights = {"cost": 1.0, "revenue": -1.0}
    else:
        weights = {minimized: 1.0}
    cost_weight = weights.get("cost", 0)
    weights |= {"cost": cost_weight * (1 - risk_weight), "cvar": cost_weight * risk_weight}
    yield from same(view, "weights", [weights.get(account, 0) for account in stated])
    for bound, objective in (("typical_bound", "typical_objective"), ("bound", "foresight_objective")):
        if view.has(objective):
            yield from view.at_most(f"{bound} of {objective}", "", view(bound), view(objective), 0)


@check("baseline", order=40, independence=Independence.NONE)
def baseline(view: View) -> Misses:
    """Check that the saving is counted from the reference system's own figures, or from a design that is no better."""
    if not view.has("baseline"):
        return
    objective = float(view("baseline_objective"))
    yield from view.at_most("baseline_bound", "", view("baseline_bound"), objective, 0)
    if view("baseline").item() == Plain.REFERENCE:
        weights = _stated_weights(view)
        parts = [weight * float(view(f"reference_{name}")) for name, weight in weights.items() if weight]
        weighted_cost = weights["cost"] * abs(float(view("reference_cost")))
        typical = 1e-3 * sum(map(abs, parts))
        yield from same(view, "baseline_objective", sum(parts), typical)
        unproven = weighted_cost * view("reference_gap") if weighted_cost else 0
        yield from same(view, "baseline_bound", sum(parts) - unproven, typical)
    else:
        yield from same_words("baseline", view("baseline").item(), Plain.NOTHING.value)
        best = view("levels_objective" if view.has("levels_objective") else "objective")
        yield from view.at_most("objective against building nothing", "", best, objective, 1e-3 * abs(objective))


@check("dispatch", order=50, independence=Independence.NONE)
def dispatch(view: View) -> Misses:
    """Check that the comparison with perfect foresight adds up, and that the windows cover the steps."""
    if not view.has("horizon"):
        return
    foresight_cost = view("foresight_cost")
    foresight_objective = view("foresight_objective")
    parts = view("foresight_costs", "kind")
    turnover = float(abs(parts).sum())
    yield from same(view, "foresight_cost", parts.sum(), 1e-3 * turnover)
    yield from same(view, "extra_cost", view("cost") - foresight_cost, 1e-2 * turnover)
    if view("minimize").item() == "cost":
        yield from same(view, "foresight_objective", foresight_cost, 1e-3 * turnover)
    yield from view.at_most("foresight_objective", "", foresight_objective, view("objective"), 0)
    yield from view.at_most("foresight_bound", "", view("foresight_bound"), foresight_objective, 0)
    if view("bound") != -np.inf:
        yield "bound: a dispatch proves none"
    yield from _windows(view)


def _windows(view: View) -> Misses:
    """Check that a dispatch's windows are whole steps long, and as many as it takes to cover every season."""
    sizes = view.result.sizes
    step_hours = float(view("step_hours"))
    steps_seen = round(float(view("horizon")) / step_hours)
    steps_run = round(float(view("window_step")) / step_hours)
    yield from same(view, "horizon", steps_seen * step_hours)
    yield from same(view, "window_step", min(steps_run, steps_seen) * step_hours)
    # Without a forecast, the last window runs all that it sees.
    steps_of_last = steps_run if view.has("forecast") else steps_seen
    earlier_windows = max(0, math.ceil((sizes["hour"] - steps_of_last) / steps_run))
    count = sizes["year"] * sizes["season"] * (earlier_windows + 1)
    if view("reopened_hours") == 0:
        yield from same(view, "windows", count)
        yield from same(view, "missed_windows", 0)
    else:
        yield from view.at_most("windows", "", view("windows"), count, 0)
        yield from view.at_most("reopened_hours", "", view("reopened_hours"), sizes["hour"] * step_hours, 0)


@check("true_flows", order=60, independence=Independence.NONE)
def true_flows(view: View) -> Misses:
    """Work out what follows from the true voltages and pressures, which the audit has checked."""
    if view.has("loss_error"):
        yield from same(view, "loss_error", loss_error(view), 1e-3)
    if view.has("voltage"):
        yield from same(view, "true_flow", ac_flows(view, view.result["true_flow"].values), view.power)


@check("prices", order=80, independence=Independence.NONE)
def prices(view: View) -> Misses:
    """Check that no price is given where none was found, and none for a limit on a total that the case does not set."""
    if not has_prices(view.result):
        for name in PRICES:
            yield from same(view, name, np.nan)
        return
    stated = {name: view.result[name].values for name in PRICES}
    for account in ACCOUNTS:
        limit = f"total_{account}_limit"
        # A study's cap on the mean has a price too.
        if view.has(limit) and not view.has(f"expected_{account}_limit"):
            price = stated[f"{limit}_price"]
            is_free = np.isinf(view(limit)) & ~np.isnan(price)
            yield from same(view, f"{limit}_price", np.where(is_free, 0, price))


@check("units", order=110, independence=Independence.NONE, subject=Subject.DESIGN | Subject.EVALUATION)
def units(view: View) -> Misses:
    """Check that each output is labelled with the unit that it has in the file's own units."""
    attrs = view.result.attrs
    for name, entry in (LAYOUT | SAMPLED).items():
        if not view.has(name) or view.result.variables[name].dtype.kind != "f":
            continue
        stated = view.result.variables[name].attrs.get("units")
        # A sweep whose runs have different objectives labels them all like its first, so any account's unit passes.
        if Trait.OBJECTIVE_UNIT in entry.traits and stated in [
            unit_text(attrs, unit) for unit in ACCOUNT_UNITS.values()
        ]:
            continue
        yield from same_words(f"the unit of {name}", stated, unit_text(attrs, entry.unit))
