"""A town's plan and the result of its hubs, joined into the decisions and accounts of the whole town."""

import numpy as np
import xarray as xr

from uie_cli.model import readout
from uie_cli.model.capacity.renovations import payments_for
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.economics.mains import settled_mains
from uie_cli.model.outline import Outline, whole_outline
from uie_cli.planning.readout.result import with_cvar
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.means import Means
from uie_cli.planning.town.plan import Plan, chosen, losses_of, supplies_in_use
from uie_cli.registry import has
from uie_cli.registry.results import COST_KINDS
from uie_cli.results.reading.demand import remaining_demand_of
from uie_cli.results.reading.view import View
from uie_cli.solver.problem import Floats, Ints
from uie_cli.solver.town.forest import NONE

NOISE = 1e-9
"""A flow in a pipe is 0 if it is below this share of the highest."""


def town_answer(compact: Compact, plan: Plan, means: Means, inputs: xr.Dataset) -> readout.Arrays:
    """Return what the model's readout would. `inputs` are the town's in the steps of the `means`."""
    outline = whole_outline(inputs)
    values = _values(compact, plan, means, outline)
    decisions = readout.decisions(outline, values)
    accounts = readout.accounts(outline, values, COST_KINDS)
    del accounts["annual_cost"], values
    _add_pipe_flows(compact, plan, means, decisions)
    if means.hubs is not None:
        _add_hubs(compact, means, means.hubs, decisions)
        for name, account in accounts.items():
            accounts[name] = account + means.hubs[name].drop_attrs().reindex_like(account, fill_value=0)
    return decisions | with_cvar(accounts, inputs)


def _values(compact: Compact, plan: Plan, means: Means, outline: Outline) -> readout.Arrays:
    """Return the value of each of the outline's variables for the houses and the pipes, and 0 for the hubs."""
    inputs = outline.inputs
    houses = compact.parts.houses
    values = outline.zeros()

    def add(name: str, amounts: np.ndarray, **wanted: Ints | int) -> None:
        if name in values:
            pairs: Pairs = outline.pairs_of(name)
            position = pairs.find(**dict(zip(wanted, np.broadcast_arrays(*wanted.values()), strict=True)))
            values[name].values[position[position >= 0]] += amounts[position >= 0]

    def add_asset(asset: int, places: Ints, built: Floats, capacity: Floats, standing: Floats) -> None:
        amounts = {"built": built, "installed": built > 0, "capacity": capacity, "present": capacity > 0}
        for name, amount in (amounts | {"retired": (standing - capacity).clip(min=0)}).items():
            add(name, amount, asset=asset, place=places)

    for asset in compact.network:
        places = inputs.sizes["region"] + compact.links
        add_asset(asset, places, plan.pipes_built, plan.pipes_capacity, plan.pipes_capacity)
    for position, supply, has_variant in supplies_in_use(compact, plan):
        is_chosen = (plan.supply == position)[..., None, None]
        for imports, flow in supply.imported.items():
            add("imported", means.of_houses(flow) * is_chosen, imports=imports, region=houses)
        if supply.purchases is not None and supply.asset is not None and supply.process is not None:
            built = plan.built[:, position]
            standing = supply.purchases.terms.existing * has_variant[:, None] + built @ supply.purchases.works
            add_asset(supply.asset, houses, built, plan.capacity[:, position], standing)
            add("output", means.of_houses(supply.output) * is_chosen, process=supply.process, region=houses)
    demand = inputs["demand"]
    if "renovated" in values:
        by_variant = np.array([variant.renovated for variant in compact.variants])
        for renovation, stands in enumerate(by_variant[compact.variant_of_supply[plan.supply[:, 0]]].swapaxes(0, 1)):
            add("renovated", stands, renovation=renovation, region=houses)
        values |= payments_for(outline, values["renovated"])
        demand = remaining_demand_of(inputs.assign(renovated=outline.pairs_of("renovated").spread(values["renovated"])))
    if "sold" in values:
        customers = outline.pairs_of("sold")
        is_house = customers.array(np.isin(customers.at["region"], houses))
        values["sold"] += (customers.take(demand) * is_house).variable
    if "main_kept" in values:
        values["main_kept"] += 1
        values["main_kept"] = settled_mains(outline, values)
    return values


def _add_pipe_flows(compact: Compact, plan: Plan, means: Means, decisions: readout.Arrays) -> None:
    """Fill in what each pipe carries: all that is drawn beyond it, and what passes it on the way to a tie."""
    if not len(compact.links):
        return
    pipes = compact.pipes
    forest = plan.forest
    drawn = means.of_houses(compact.drawn.rearranged(lambda part: chosen(part, plan.supply)))
    taken = np.zeros((pipes.node_count, *drawn.shape[1:])) + losses_of(compact, plan)[..., None, None]
    taken[compact.parts.houses] += drawn
    forward = np.zeros((len(pipes), *drawn.shape[1:]))
    if means.hubs is not None and len(plan.ties):
        view = View(means.hubs)
        links = "network link year season hour"
        forward[plan.ties] = means.of_hubs(
            (view("sent_forward", links) - view("sent_back", links))[0, : len(plan.ties)]
        )
        np.add.at(taken, pipes.ends[plan.ties, 0], forward[plan.ties])
        np.subtract.at(taken, pipes.ends[plan.ties, 1], forward[plan.ties])
    nodes = np.flatnonzero(forest.link != NONE)
    links_of_nodes = forest.link[nodes]
    direction = np.where(pipes.ends[links_of_nodes, 1] == nodes, 1, -1)
    forward[links_of_nodes] = forest.beyond(taken)[nodes] * direction[:, None, None, None]
    forward[abs(forward) < NOISE * abs(forward).max()] = 0
    decisions["sent_forward"].values[0, compact.links] = forward.clip(min=0)
    decisions["sent_back"].values[0, compact.links] = (-forward).clip(min=0)


def _add_hubs(compact: Compact, means: Means, hubs: xr.Dataset, decisions: readout.Arrays) -> None:
    """Put the hubs' own decisions into those of the town."""
    regions = compact.parts.hubs
    for name in (*decisions, "unpaid_output"):
        if not has(hubs, name) or not {"region", "place"} & set(hubs[name].dims):
            continue
        array = hubs[name]
        if name not in decisions:
            decisions[name] = xr.zeros_like(decisions["output"])
        decisions[name] = decisions[name].transpose(*array.dims)
        axis = next(axis for axis, dim in enumerate(array.dims) if dim in ("region", "place"))
        values = array.values.take(np.arange(len(regions)), axis=axis)
        if "hour" in array.dims:
            values = means.of_hubs(values)
        np.moveaxis(decisions[name].values, axis, 0)[regions] = np.moveaxis(values, axis, 0)
