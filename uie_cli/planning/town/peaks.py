"""The peaks of a town's houses in all steps, which the means of its result hide."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.values.shaped import Shaped, pooled
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.plan import Plan, supplies_in_use
from uie_cli.planning.town.steps import summed
from uie_cli.planning.town.supplies import Supply
from uie_cli.results.metrics.energy_graph import ratio
from uie_cli.results.metrics.plan_map import mapped_carriers
from uie_cli.results.metrics.town.carriers import is_power
from uie_cli.results.metrics.town.supplies import NONE
from uie_cli.results.metrics.town.zones import Grouping
from uie_cli.results.reading.view import View
from uie_cli.solver.problem import Floats, Ints


def house_peaks(compact: Compact, plan: Plan, result: xr.Dataset) -> dict[str, Any]:
    """Return the entries of a result with means that have the highest flows of any step."""
    entries = {"peak": _import_peaks(compact, plan, result), "demand_peak": _demand_peaks(compact, plan, result)}
    view = View(result)
    power = np.flatnonzero(is_power(view))
    if uses(result).areas and len(power):
        entries |= _area_peaks(compact, plan, Grouping(view, "region_area", "area"), power)
    return entries


def _import_peaks(compact: Compact, plan: Plan, result: xr.Dataset) -> Any:
    peak = result["peak"].transpose("imports", "region", "year").copy()
    for position, supply, _ in supplies_in_use(compact, plan):
        for imports, flow in supply.imported.items():
            most = compact.steps.most(flow) * (plan.supply == position)
            peak.values[imports, compact.parts.houses] = np.maximum(peak.values[imports, compact.parts.houses], most)
    return peak


def _demand_peaks(compact: Compact, plan: Plan, result: xr.Dataset) -> Any:
    carriers = result.indexes["carrier"].get_indexer(mapped_carriers(result))
    peak = np.zeros((result.sizes["region"], compact.steps.years))
    variant_of_house = compact.variant_of_supply[plan.supply[:, 0]]
    for number in np.unique(variant_of_house):
        demand = _sum(compact, [compact.variants[number].demands[carrier] for carrier in carriers])
        peak[compact.parts.houses] += compact.steps.most(demand) * (variant_of_house == number)[:, None]
    return ("region", "year"), peak


def _area_peaks(compact: Compact, plan: Plan, areas: Grouping, power: Ints) -> dict[str, Any]:
    """Return the most power that each area's houses take together, and took with their old plant."""
    steps = compact.steps
    area_of_house = areas.of_region[compact.parts.houses]
    is_inside = area_of_house != NONE

    def by_area(flow: Shaped, shares: Floats) -> Shaped:
        counted = flow * (shares * is_inside[:, None])[..., None, None]
        return summed(counted, area_of_house.clip(min=0), len(areas.names), (steps.years, steps.blocks))

    taken = []
    before = []
    for position, supply, _ in supplies_in_use(compact, plan):
        is_chosen = plan.supply == position
        bought = _power_taken(compact, supply, power)
        own = _sum(compact, [supply.variant.demands[carrier] for carrier in power])
        old_share = np.zeros(is_chosen.shape)
        if supply.purchases is not None:
            old_share = ratio(supply.purchases.terms.existing, plan.capacity[:, position]).clip(max=1)
        taken.append(by_area(bought, is_chosen))
        before += [by_area(own, is_chosen * (1 - old_share)), by_area(bought, is_chosen * old_share)]
    return {
        "area_power_peak": (("area", "year"), steps.most(_added_by_shape(taken))),
        "area_power_before": ("area", steps.most(_added_by_shape(before))[:, 0]),
    }


def _power_taken(compact: Compact, supply: Supply, power: Ints) -> Shaped:
    carrier_of_import = compact.inputs.indexes["carrier"].get_indexer(compact.inputs["import_carrier"].values)
    flows = [flow for imports, flow in supply.imported.items() if carrier_of_import[imports] in power]
    return _sum(compact, [*flows, supply.drawn] if compact.parts.network_carrier in power else flows)


def _added_by_shape(sums: list[Shaped]) -> Shaped:
    """Add up sums over the same groups, with one term for each shape."""
    sums = pooled(sums)
    weights = np.concatenate([one.weights for one in sums])
    index = np.concatenate([one.index for one in sums])
    count, years, blocks, _ = sums[0].shape
    groups = np.tile(np.arange(count), len(sums))
    return summed(Shaped(weights, index, sums[0].shapes), groups, count, (years, blocks)).pruned()


def _sum(compact: Compact, flows: list[Shaped]) -> Shaped:
    return sum(flows, Shaped.of(np.zeros((1, 1, 1, 1)), len(compact.steps)))
