"""Every account, worked out again from the flows; the limits on them; and what the result claims to have proven."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.results.audit.bills import tariff_charges
from uie_cli.results.audit.calendar import renewal_payments, years_within
from uie_cli.results.audit.design import paying
from uie_cli.results.layout import COST_KINDS
from uie_cli.results.reading.design import SLOTS, TANKS, works
from uie_cli.results.reading.flows import (
    BUYS,
    NODES,
    PLANTS,
    PROCESSES,
    SELLS,
    STORES,
    fuel_use,
    owners,
    running_and_changes,
)
from uie_cli.results.reading.view import Misses, View

Amounts = tuple[NDArray, NDArray | None]
"""By owner and year: expected; and by owner, scenario and year."""
Priced = tuple[str, str, str, NDArray]
"""A kind of cost, the input that is its price, the dimensions of that, and the amounts that it is paid on."""
INVESTED = ("capital", "installation", "renewal")


def costs(view: View) -> Misses:
    """Check the cost of each item, year, kind and scenario against the design and its flows."""
    sizes = view.result.sizes
    expected = np.zeros((sizes["item"], sizes["year"], len(COST_KINDS)))
    each = np.zeros((sizes.get("scenario", 0), sizes["year"]))
    for kind, dim, (amounts, by_scenario) in _cost_parts(view):
        expected[view.pointer(dim, dim, "item"), :, COST_KINDS.index(kind)] += amounts
        each += 0 if by_scenario is None else by_scenario.sum(axis=0)
    known = [COST_KINDS.index(kind) for kind in view("kind", "kind")]  # an earlier release had fewer kinds
    stated = view("costs", "item year kind")
    typical = abs(expected).sum() * 1e-3
    yield from view.equal("cost by item, year and kind", "item year kind", stated, expected[..., known], typical)
    yield from view.equal("total cost", "", view("cost"), expected.sum(), typical)
    yield from view.equal("the sum of the costs", "", stated.sum(), expected.sum(), typical)
    if len(each):
        yield from view.equal(
            "cost of a scenario", "scenario", view("scenario_cost", "scenario"), each.sum(axis=1), typical
        )
        annual, weight = view("scenario_annual_cost", "scenario year"), _year_weights(view, "cost")
        yield from view.equal("annual cost of a scenario", "scenario year", annual, each / weight, typical / weight)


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


def finance(view: View) -> Misses:
    """Check that the cash flow fits the accounts, and the NPV, IRR, payback and saving fit it."""
    elapsed, rate = view("elapsed", "elapsed"), float(view("discount_rate"))
    worth = float(view("revenue") - view("cost"))
    for suffix in ("", "_over_reference") if view.has("reference_cost") else ("",):
        flow = view(f"cash_flow{suffix}", "elapsed")
        value, size = flow * (1 + rate) ** -elapsed.astype(float), 1e-3 * abs(flow).sum() + 1e-9 * abs(worth)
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
    year, span, rate = view("year", "year"), view("year_span", "year"), float(view("discount_rate"))
    if account not in ("cost", "bill", "revenue"):
        return span
    first = year - year[0] + (view.result.attrs["paid_at"] == "end")
    return np.array([sum((1 + rate) ** -float(y + k) for k in range(int(n))) for y, n in zip(first, span, strict=True)])


def _per_year(view: View, flows: NDArray, weight: NDArray | float = 1.0) -> Amounts:
    """Add up flows over (thing, region, year, season, hour) to amounts in a calendar year."""
    expected, each = view.yearly(flows.sum(axis=(1, 4)) * view("step_hours"))
    return expected * weight, None if each is None else each * weight


def _priced(view: View, name: str, dims: str, amounts: NDArray, paid: NDArray) -> Amounts:
    """Multiply a price of the design by amounts over (thing, place, year), paid over (thing, that year, year)."""
    if not view.has("probability"):
        return np.einsum("apv,avy->ay", view.get(name, dims, 0) * amounts, paid), None
    varies = view.has(name) and "scenario" in view.result[name].dims
    price = view(name, f"scenario {dims}") if varies else view.get(name, dims, 0)[None]
    each = np.einsum("kav,avy->aky", (price * amounts).sum(axis=2), paid) * np.ones((view.result.sizes["scenario"], 1))
    return np.einsum("aky,k->ay", each, view("probability", "scenario")), each


def _design_costs(view: View) -> list[tuple[str, str, Amounts]]:
    year, rate, weight = view("year", "year"), float(view("discount_rate")), _year_weights(view, "cost")
    life, shape = view.each("lifetime", "asset", 2), works(view).shape
    if view.result.attrs["capital"] == "upfront":
        delay = year - year[0] + (view.result.attrs["invested_at"] == "end")
        paid = np.broadcast_to(np.diag((1 + rate) ** -delay.astype(float)), shape)
    else:
        paid = works(view) * weight * (rate / (1 - (1 + rate) ** -life) if rate > 1e-9 else 1 / life)
    end = year[-1] + view("year_span", "year")[-1]
    left = np.clip(year[:, None] + view.each("lead_time", "asset", 2) + life - end, 0, life) / life
    back = np.nan_to_num(-left) * (year == year[-1]) * (1 + rate) ** -(end - year[0]) * view.has("salvage")
    built, stores = view("built", SLOTS), view.pointer("store", "store", "asset")
    own = view("length", SLOTS) * (1 - view.get("grant", SLOTS, 0))
    energy = view("built_energy", TANKS) * own[np.ix_(stores, view.pointer("region", "region", "place"))]
    installed, parts = paying(view, "install_cost", built), _renewal_costs(view)
    for kinds, when in ((("capital", "installation"), paid), (("salvage", "salvage"), back)):
        parts += [
            (kinds[0], "asset", _priced(view, "capex", SLOTS, own * built, when)),
            (kinds[0], "store", _priced(view, "energy_capex", TANKS, energy, when[stores])),
            (kinds[1], "asset", _priced(view, "install_cost", SLOTS, own * installed, when)),
        ]
    if view.has("subsidy"):
        aid = -np.einsum("apv,avy->ay", subsidies(view), paid)
        each = aid[:, None] * np.ones((view.result.sizes["scenario"], 1)) if view.has("probability") else None
        parts.append(("capital", "asset", (aid, each)))
    for kind, name, dims, amounts in priced_design(view):
        yearly = np.broadcast_to(np.diag(weight), (len(amounts), *shape[1:]))
        parts.append((kind, dims.split()[0], _priced(view, name, dims, amounts, yearly)))
    return parts


def subsidies(view: View) -> NDArray:
    """Return the subsidy for what is built, over (asset, place, year)."""
    earned = view.get("subsidy", SLOTS, 0) * view("length", SLOTS) * view("built", SLOTS)
    return np.minimum(earned, view.get("max_subsidy", SLOTS, np.inf))


def _renewal_costs(view: View) -> list[tuple[str, str, Amounts]]:
    year, span, worth = view("year", "year"), view("year_span", "year"), 1 / (1 + float(view("discount_rate")))
    probability = view("probability", "scenario") if view.has("probability") else np.ones(1)
    paid, back = np.zeros((2, view.result.sizes["asset"], len(probability), len(year)))
    for asset, y, payments, refund in renewal_payments(view):
        delay = year[y] - year[0] + (view.result.attrs["invested_at"] == "end")
        paid[asset, :, y] += payments @ worth ** (delay + years_within(view))
        back[asset, :, y] -= refund * worth ** (year[y] + span[y] - year[0])
    return [
        (kind, "asset", (probability @ each, each if view.has("probability") else None))
        for kind, each in (("renewal", paid), ("salvage", back))
    ]


def priced_design(view: View) -> list[Priced]:
    """Return what is paid for in every year, whatever the flows in its steps."""
    length, standing, connections = view("length", SLOTS), view("capacity", SLOTS), "imports region year"
    return [
        ("fixed_om", "fixed_om", SLOTS, length * standing),
        ("annual", "annual_cost", SLOTS, length * paying(view, "annual_cost", standing)),
        ("peak_charges", "peak_price", connections, view("imported", BUYS).max(axis=(3, 4))),
        ("connections", "connection_cost", connections, view("gate", connections)),
    ]


def priced_flows(view: View) -> list[Priced]:
    """Return what is paid for in each step, per hour."""

    def of_plants(flows: NDArray) -> NDArray:
        return view.add_up(flows, owners(view), "technology")

    starts, stops = (changes / view("step_hours") for changes in running_and_changes(view)[1:])
    imported = view("imported", BUYS)
    flows = [
        ("variable_om", "variable_om", PLANTS, of_plants(view("output", PROCESSES))),
        ("variable_om", "store_variable_om", STORES, view("discharge", STORES)),
        ("starts", "start_cost", PLANTS, starts),
        ("imports", "import_price", BUYS, imported),
        ("exports", "export_price", SELLS, -view("exported", SELLS)),
        ("lost_load", "lost_load", NODES, view("unserved", NODES)),
    ]
    if view.has("stop_cost"):
        flows.append(("starts", "stop_cost", PLANTS, stops))
    if view.has("import_carbon_price"):
        flows.append(("carbon", "import_carbon_price", BUYS, view("import_co2", BUYS) * imported))
    if view.has("technology_carbon_price"):
        emitted = of_plants(sum(rate * flow for rate, flow in _plant_co2(view)))  # type: ignore[arg-type]
        flows.append(("carbon", "technology_carbon_price", PLANTS, emitted))
    if view.has("fuel_bonus"):
        burnt = of_plants(fuel_use(view) * (view.each("process_input", "process") != ""))
        flows.append(("bonus", "fuel_bonus", PLANTS, -burnt))
    if view.has("premium"):
        flows.append(("bonus", "premium", PLANTS, -flows[0][3]))
    return flows


def _cost_parts(view: View) -> list[tuple[str, str, Amounts]]:
    """Return each discounted cost with its kind and the dimension of its owners."""
    parts, weight = _design_costs(view), _year_weights(view, "cost")
    for kind, name, dims, flows in priced_flows(view):
        paid = np.where(flows == 0, 0, view(name, dims)) * flows  # demand that must be met has an infinite price
        parts.append((kind, dims.split()[0], _per_year(view, paid, weight)))
    for kind, amounts in tariff_charges(view):
        expected, each = view.yearly(amounts)
        parts.append((kind, "imports", (expected * weight, None if each is None else each * weight)))
    return parts + _taxes(view, parts) if view.has("tax_rate") else parts


def _taxes(view: View, parts: list[tuple[str, str, Amounts]]) -> list[tuple[str, str, Amounts]]:
    """Return the tax on the revenue, and what each cost saves of it. Lost load is no payment."""
    sales = view.get("sale_price", NODES, 0) * (view("unserved", NODES) - view("demand", NODES))
    nominal = (1 + view("discount_rate")) * (1 + view.get("inflation", "", 0))
    relief, taxes = view("tax_relief", "asset age") @ nominal ** -view("age", "age").astype(float), []
    for kind, dim, (expected, each) in (
        *parts,
        ("sales", "carrier", _per_year(view, sales, _year_weights(view, "cost"))),
    ):
        share = (
            relief[view.pointer(dim, dim, "asset")]
            if kind in INVESTED
            else view("tax_rate", dim) * (kind != "lost_load")
        )
        taxes.append(("tax", dim, (-share[:, None] * expected, None if each is None else -share[:, None, None] * each)))
    return taxes


def _plant_co2(view: View) -> list[tuple[NDArray, NDArray]]:
    output, owner, fuels = view("output", PROCESSES), owners(view), view("process_input", "process")
    fuel_co2 = np.zeros(output.shape)
    fuel_co2[fuels != ""] = view("carrier_co2", NODES)[view.position("carrier", fuels[fuels != ""])]
    return [
        (view("technology_co2", PLANTS)[owner], output),
        (-view("capture", PLANTS)[owner] * fuel_co2, fuel_use(view)),
    ]


def _annual_accounts(view: View) -> dict[str, tuple[Amounts, float]]:
    """Return each account by year, with the size against which a figure near zero is judged."""
    imported = view("imported", BUYS)
    parts = {
        "co2": [(view("import_co2", BUYS), imported), *_plant_co2(view)],
        "water": [
            (view("import_water", BUYS), imported),
            (view("technology_water", PLANTS)[owners(view)], view("output", PROCESSES)),
        ],
        "primary_energy": [(view("import_primary_energy", BUYS), imported)],
        "bill": [(view("import_price", BUYS), imported)],
        "revenue": [(view.get("sale_price", NODES, 0), view("demand", NODES) - view("unserved", NODES))],
    }
    found = {}
    for account, terms in parts.items():
        steps = np.sum([(rate * flows).sum(axis=(0, 1, 4)) for rate, flows in terms], axis=0)
        size = view.yearly_energy * max(abs(rate).max(initial=0) for rate, _ in terms)
        charged = sum(amounts.sum(axis=0) for _, amounts in tariff_charges(view)) if account == "bill" else 0
        found[account] = (view.yearly(steps * view("step_hours") + charged), size)
    return found
