"""The figures that are reported with one design."""

import numpy as np

from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.registry.results import LAYOUT, PRICES, SAMPLED
from uie_cli.registry.units import unit_text
from uie_cli.results.dataset.assemble import is_like_objective
from uie_cli.results.dataset.claims import Plain, has_prices
from uie_cli.results.dataset.complete import ac_flows, loss_error
from uie_cli.results.dataset.corrections import corrections_since
from uie_cli.results.finance.project import finance, saving_weights
from uie_cli.results.reading.flows import PROCESSES, has_running_units
from uie_cli.results.reading.view import Misses, View
from uie_cli.results.verify.compare import same, same_words

LATER = {"capital_flow": "payback", "irr_timing": "payback", "investment": "grids", "first_year_cost": "grids"}
LATER |= {"first_year_investment": "simple_payback", "simple_payback": "simple_payback"}
LATER |= {"renewal_investment": "subsidy_once"}
"""What an earlier result lacks, with the correction that it then lacks too."""
REDEFINED = {
    "payback": ("payback",),
    "returns": ("payback", "irr", "irr_note", "nominal_irr", "equity_irr"),
    "break_even": ("levelised_cost",),
}
"""The figures that follow an earlier rule where a correction is due, which `verify` then names."""


def appraisal(view: View) -> Misses:
    """Work out the cash flow, NPV, IRR, payback, levelised cost and saving again."""
    result, found = view.result, finance(view.result)
    made_after = result.attrs.get("corrections", "").split()
    skipped = [name for name, correction in LATER.items() if name not in result and correction not in made_after]
    if result.attrs["invested_at"] == "end" and "subsidy_once" not in made_after:
        skipped.append("irr_timing")  # it did not name the investments then
    for correction in corrections_since(result):
        skipped += [name + suffix for name in REDEFINED.get(correction.name, ()) for suffix in ("", "_over_reference")]
    money = 1e-3 * float(abs(found["cash_flow"]).max())
    sizes = {"cash_flow": money, "capital_flow": money, "npv": money, "irr": 1e-3, "payback": 1e-3, "saving": 1}
    sizes |= dict.fromkeys(("investment", "first_year_cost", "first_year_saving", "equity_cash_flow"), money)
    sizes |= dict.fromkeys(("first_year_investment", "renewal_investment"), money)
    sizes["levelised_cost"] = 1e-3 * abs(found["levelised_cost"])
    for name in (name for name in found if name not in skipped):
        yield from same(view, name, found[name], sizes.get(name.removesuffix("_over_reference"), 0))


def proof(view: View) -> Misses:
    """Check that the weights are those of the objective that is named, and that no other figure beats its bound."""
    name, risk = view("minimize").item(), float(view.get("risk_weight", "", 0))
    stated = dict(zip(view("account", "account"), view("weights", "account"), strict=True))
    if name == "weighted":
        weights = {account: stated[account] for account in ACCOUNTS} | {"cost": stated["cost"] + stated["cvar"]}
        if sum(weight > 0 for weight in weights.values()) < 2:
            yield "minimize: a weighted objective needs two accounts"
    elif name == "1 - saving":
        weights = saving_weights(view.result)
    else:
        weights = {"cost": 1.0, "revenue": -1.0} if name == "-npv" else {name: 1.0}
    weights |= {"cost": weights.get("cost", 0) * (1 - risk), "cvar": weights.get("cost", 0) * risk}
    yield from same(view, "weights", [weights.get(account, 0) for account in stated])
    for bound, objective in (("typical_bound", "typical_objective"), ("bound", "foresight_objective")):
        if view.has(objective):
            yield from view.at_most(f"{bound} of {objective}", "", view(bound), view(objective), 0)


def baseline(view: View) -> Misses:
    """Check that the saving is counted from the reference system's own figures, or from a design that is no better."""
    if not view.has("baseline"):
        return
    objective = float(view("baseline_objective"))
    yield from view.at_most("baseline_bound", "", view("baseline_bound"), objective, 0)
    if view("baseline").item() == Plain.REFERENCE:
        weights = dict(zip(view("account", "account"), view("weights", "account"), strict=True))
        parts = [weight * float(view(f"reference_{name}")) for name, weight in weights.items() if weight]
        cost = weights["cost"] * abs(float(view("reference_cost")))
        size = 1e-3 * sum(map(abs, parts))
        yield from same(view, "baseline_objective", sum(parts), size)
        yield from same(view, "baseline_bound", sum(parts) - (cost * view("reference_gap") if cost else 0), size)
    else:
        yield from same_words("baseline", view("baseline").item(), Plain.NOTHING.value)
        best = view("levels_objective" if view.has("levels_objective") else "objective")
        yield from view.at_most("objective against building nothing", "", best, objective, 1e-3 * abs(objective))


def dispatch(view: View) -> Misses:
    """Check that the comparison with perfect foresight adds up, and that the windows cover the steps."""
    if not view.has("horizon"):
        return
    cost, best, hours = view("foresight_cost"), view("foresight_objective"), float(view("step_hours"))
    money = float(abs(view("foresight_costs", "kind")).sum())
    yield from same(view, "foresight_cost", view("foresight_costs", "kind").sum(), 1e-3 * money)
    yield from same(view, "extra_cost", view("cost") - cost, 1e-2 * money)
    if view("minimize").item() == "cost":
        yield from same(view, "foresight_objective", cost, 1e-3 * money)
    yield from view.at_most("foresight_objective", "", best, view("objective"), 0)
    yield from view.at_most("foresight_bound", "", view("foresight_bound"), best, 0)
    if view("bound") != -np.inf:
        yield "bound: a dispatch proves none"
    sizes = view.result.sizes
    seen, step = (round(float(view(name)) / hours) for name in ("horizon", "window_step"))
    for name, steps in (("horizon", seen), ("window_step", min(step, seen))):
        yield from same(view, name, steps * hours)
    last = step if view.has("forecast") else seen
    count = sizes["year"] * sizes["season"] * (1 + max(0, -((last - sizes["hour"]) // step)))
    if view("reopened_hours") == 0:
        yield from same(view, "windows", count)
        yield from same(view, "missed_windows", 0)
    else:
        yield from view.at_most("windows", "", view("windows"), count, 0)
        yield from view.at_most("reopened_hours", "", view("reopened_hours"), sizes["hour"] * hours, 0)


def running_units(view: View) -> Misses:
    """Check that running units are given only where the case counts them. The audit has checked those."""
    yield from same(view, "running_units", np.where(has_running_units(view), view("running_units", PROCESSES), np.nan))


def true_flows(view: View) -> Misses:
    """Work out what follows from the true voltages and pressures, which the audit has checked."""
    if view.has("loss_error"):
        yield from same(view, "loss_error", loss_error(view), 1e-3)
    if view.has("voltage"):
        yield from same(view, "true_flow", ac_flows(view, view.result["true_flow"].values), view.power)


def prices(view: View) -> Misses:
    """Check that no price is given where none was found, and none for a limit that the case does not set."""
    is_absent = not has_prices(view.result)
    for name in PRICES:
        price, limit = view.result[name].values, name.removesuffix("_price")
        if is_absent:
            yield from same(view, name, np.nan)
        elif view.has(limit) and not view.has(limit.replace("total_", "expected_")):
            is_free = np.isinf(view(limit, PRICES[name].dims)) & ~np.isnan(price)
            yield from same(view, name, np.where(is_free, 0, price))


def units(view: View) -> Misses:
    """Check that each output is labelled with the unit that it has in the file's own units."""
    attrs = view.result.attrs
    for name, entry in (LAYOUT | SAMPLED).items():
        if view.has(name) and (variable := view.result.variables[name]).dtype.kind == "f":
            # A sweep whose runs have different objectives labels them all like its first.
            others = [LAYOUT[account].unit for account in ACCOUNTS] if is_like_objective(name) else []
            if variable.attrs.get("units") not in [unit_text(attrs, unit) for unit in others]:
                yield from same_words(f"the unit of {name}", variable.attrs.get("units"), unit_text(attrs, entry.unit))
