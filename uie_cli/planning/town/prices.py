"""The marginal prices of a town: the hubs' own, and in each house what one more unit would cost to buy or to draw."""

import numpy as np
import xarray as xr

from uie_cli.case.schema.limits import ACCOUNT_LIMITS
from uie_cli.model.plants.conversion import conversion_ratios
from uie_cli.planning.goal import Goal
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.means import Means
from uie_cli.planning.town.plan import Plan, outlets_of, supplies_in_use
from uie_cli.planning.town.tallies import RENOVATIONS, Tally
from uie_cli.registry import get
from uie_cli.results.dataset.claims import NO_PRICES_NOT_FOUND, NO_PRICES_NOT_MONEY, has_prices
from uie_cli.results.reading.view import View
from uie_cli.solver.problem import Floats
from uie_cli.solver.town.forest import NONE

WHERE = "region year season hour"
METHOD = "whole numbers and all capacities fixed"
NO_PRICES_OF_LIMITS = "none: each building's supply is fixed, so a limit on a sum that they add to has no price"


def town_prices(compact: Compact, plan: Plan, means: Means, inputs: xr.Dataset, goal: Goal) -> dict[str, object]:
    """Return the prices and `price_method`. They are those of operation alone, as for any design that is held."""
    dims = ("carrier", *WHERE.split())
    coords = [inputs.indexes[dim] for dim in dims]
    hubs = means.hubs
    reason = ""
    if not goal.is_money:
        reason = NO_PRICES_NOT_MONEY
    elif np.isfinite(inputs["total_cost_limit"]) or any(map(_limits_flows, compact.tallies)):
        reason = NO_PRICES_OF_LIMITS
    elif hubs is not None and not has_prices(hubs):
        reason = NO_PRICES_NOT_FOUND
    of_limits: dict[str, object] = {}
    for name in ACCOUNT_LIMITS:
        zero = 0.0 if name.startswith("total_") else xr.zeros_like(inputs["year_span"]).drop_attrs()
        price = zero if hubs is None else hubs[f"{name}_price"].drop_attrs()
        of_limits[f"{name}_price"] = zero + np.nan if reason else price
    prices = np.full([len(index) for index in coords], np.nan)
    if not reason:
        _fill(compact, plan, means, inputs, prices)
    return of_limits | {"marginal_price": xr.DataArray(prices, coords), "price_method": reason or METHOD}


def _limits_flows(tally: Tally) -> bool:
    return tally.account != "revenue" and tally.rule != RENOVATIONS


def _fill(compact: Compact, plan: Plan, means: Means, inputs: xr.Dataset, prices: Floats) -> None:
    """Fill in the prices over (carrier, region, year, season, hour)."""
    parts = compact.parts
    houses = parts.houses
    view = View(inputs)
    after_tax = 1 - float(get(inputs, "tax_rate"))
    if means.hubs is not None:
        at_roots = means.of_hubs(View(means.hubs)("marginal_price", f"carrier {WHERE}"))
        prices[:, parts.hubs] = at_roots[:, : len(parts.hubs)]
        if parts.network_carrier is not None:
            nodes = np.flatnonzero(plan.forest.root != NONE)
            prices[parts.network_carrier, nodes] = at_roots[
                parts.network_carrier, outlets_of(plan)[plan.forest.root[nodes]]
            ]

    def of_houses(name: str, dim: str, position: int) -> Floats:
        return view.get(name, f"{dim} {WHERE}")[position, houses]

    for imports in {imports for supply in compact.supplies for imports in supply.imported}:
        carbon = of_houses("import_co2", "imports", imports) * of_houses("import_carbon_price", "imports", imports)
        price = after_tax * (of_houses("import_price", "imports", imports) + carbon)
        may_import = view("import_allowed", "imports region")[imports, houses]
        carrier = view.position("carrier", [inputs["import_carrier"].values[imports]])[0]
        prices[carrier, houses[may_import]] = price[may_import]
    used = View(conversion_ratios(inputs)["output"].used.rename("auxiliary").to_dataset().assign_coords(inputs.coords))
    for position, supply, _ in supplies_in_use(compact, plan):
        if supply.technology is None:
            continue
        carbon = of_houses("technology_co2", "technology", supply.technology) * of_houses(
            "technology_carbon_price", "technology", supply.technology
        )
        price = after_tax * (of_houses("variable_om", "technology", supply.technology) + carbon)
        for carrier, ratio in enumerate(used("auxiliary", f"process carrier {WHERE}")[supply.process]):
            if ratio.any():
                price = price + np.where(ratio[houses] > 0, ratio[houses] * prices[carrier, houses], 0)
        is_chosen = (plan.supply == position)[..., None, None]
        prices[parts.carrier, houses] = np.where(is_chosen, price, prices[parts.carrier, houses])
