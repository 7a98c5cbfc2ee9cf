"""What a town's houses and pipes have, be it from the search or from a design that is held."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.values.shaped import Shaped
from uie_cli.planning.formulation.held import fitted
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.plant_case import Skeleton
from uie_cli.planning.town.steps import summed
from uie_cli.planning.town.supplies import Supply, running_money
from uie_cli.registry import has
from uie_cli.solver.problem import Flags, Floats, Ints
from uie_cli.solver.town.designs import Design
from uie_cli.solver.town.forest import NONE, Forest, peeled, reached
from uie_cli.solver.town.mains import upkeep_of
from uie_cli.solver.town.plans import runs_of

SLACK = 1e-6
"""A capacity that is held suffices if the need is above it by less than this share."""


@dataclass(frozen=True)
class Plan:
    """The houses' plants, and pipes that hang as a forest on a few roots, with ties between its trees."""

    supply: Ints
    """Over (house, year)."""
    built: Floats
    capacity: Floats
    """Both are over (house, supply, year)."""
    pipes_built: Floats
    pipes_capacity: Floats
    """Both are over (link, year)."""
    forest: Forest
    """Its first roots are the hubs."""
    ties: Ints
    tie_capacity: Floats
    """What may pass from root to root through each tie, over (tie, year)."""
    most_feeds: Floats
    """The most that each hub may feed or take."""


def chosen(by_supply: np.ndarray, supply: Ints) -> np.ndarray:
    """Return an array over (house, supply, year, ..) for the supplies of a plan, over (house, year, ..)."""
    return by_supply[np.arange(len(supply))[:, None], supply, np.arange(supply.shape[1])]


def supplies_in_use(compact: Compact, plan: Plan) -> Iterator[tuple[int, Supply, Flags]]:
    """Yield the supplies of each variant that a plan has, each with its position and the houses of that variant."""
    variant_of_house = compact.variant_of_supply[plan.supply[:, 0]]
    for position, supply in enumerate(compact.supplies):
        has_variant = variant_of_house == compact.variant_of_supply[position]
        if has_variant.any():
            yield position, supply, has_variant


def plan_of(compact: Compact, design: Design) -> Plan:
    """Return the plan of a design from the search."""
    supply = design.layout.supply.astype(np.intp)
    built = np.zeros(compact.peak.shape)
    capacity = np.zeros(built.shape)
    house, first, end = runs_of(supply)
    runs = np.c_[supply[house, first], first, end]
    for position, run_first, run_end in np.unique(runs, axis=0).tolist():
        purchases = compact.supplies[position].purchases
        if purchases is not None:
            houses = house[(runs == (position, run_first, run_end)).all(axis=1)]
            of_run = purchases.of(houses).schedule(run_first, run_end)
            built[houses, position] += of_run[0]
            capacity[houses, position] += of_run[1]
    year = np.arange(compact.steps.years)
    pipes_built = design.pipes.added[:, None] * (year == design.pipes.years[:, None])
    pipes_capacity = compact.pipes.existing[:, None] + pipes_built.cumsum(axis=1)
    is_used = design.ways.tie_flows > 0
    tie_capacity = design.ways.tie_flows[:, None] * (year >= design.layout.tie_years[:, None])
    return Plan(
        supply,
        built,
        capacity,
        pipes_built,
        pipes_capacity,
        design.forest,
        design.ways.ties[is_used],
        tie_capacity[is_used],
        design.ways.feeds,
    )


def _amounts(compact: Compact, design: xr.Dataset) -> tuple[Floats, Floats, Flags]:
    """Return what a design builds and its capacity, over (asset, place, year), and the supplies of its variants.

    Those are over (house, supply, 1). A house whose renovations break a rule has none.
    """
    design = fitted(design, compact.inputs)
    houses = compact.parts.houses
    is_own = np.ones((len(houses), len(compact.variants)), dtype=bool)
    if has(design, "renovated"):
        renovated = design["renovated"].transpose("region", "renovation", "year").values[houses] > 0.5
        is_own = np.column_stack([(renovated == variant.renovated).all(axis=(1, 2)) for variant in compact.variants])
    built = design["built"].transpose("asset", "place", "year").values
    return built, design["capacity"].values, is_own[:, compact.variant_of_supply, None]


def _of_houses(compact: Compact, amounts: Floats) -> Floats:
    """Turn amounts over (asset, place, year) into those over (house, supply, year)."""
    houses = compact.parts.houses
    none = np.zeros((len(houses), compact.steps.years))
    return np.stack([none if one.asset is None else amounts[one.asset, houses] for one in compact.supplies], axis=1)


def _serves(compact: Compact, capacity: Floats) -> Flags:
    """Return, over (house, supply, year) like the `capacity`, whether that is enough in every step."""
    serves = np.stack([supply.is_possible for supply in compact.supplies], axis=1)
    for position, supply in enumerate(compact.supplies):
        if supply.purchases is not None:
            serves[:, position] &= supply.purchases.terms.needed <= capacity[:, position] * (1 + SLACK)
    return serves


def short_houses(compact: Compact, design: xr.Dataset) -> Flags:
    """Return, over (house, year), where a design that is held has no plant that is enough."""
    _, capacity, is_own = _amounts(compact, design)
    return (_serves(compact, _of_houses(compact, capacity)) & is_own).sum(axis=1) == 0


def held_plan(compact: Compact, design: xr.Dataset) -> Plan | None:
    """Return the plan of a design that is held, or None if its houses or its pipes fall short in any step."""
    inputs = compact.inputs
    parts = compact.parts
    all_built, all_capacity, is_own = _amounts(compact, design)
    built = _of_houses(compact, all_built) * is_own
    capacity = _of_houses(compact, all_capacity) * is_own
    serves = _serves(compact, capacity) & is_own
    if not serves.any(axis=1).all():
        return None

    pipes = compact.pipes
    places = np.ix_(compact.network, inputs.sizes["region"] + compact.links)
    pipes_built = all_built[places].sum(axis=0)
    pipes_capacity = all_capacity[places].sum(axis=0)
    stands = pipes_capacity.max(axis=1, initial=0) > 0
    is_fed = reached(pipes, stands, parts.hubs)
    links = np.flatnonzero(stands & is_fed[pipes.ends[:, 0]])
    is_hub = np.isin(np.arange(pipes.node_count), parts.hubs)
    hanging = np.concatenate([links[:0], *(leaves.link for leaves in peeled(pipes, links, is_hub))])
    ties = np.setdiff1d(links, hanging)
    roots = np.r_[parts.hubs, np.setdiff1d(pipes.ends[ties], parts.hubs)]
    forest = Forest(pipes, hanging, roots)
    plan = Plan(
        serves.argmax(axis=1),
        built,
        capacity,
        pipes_built,
        pipes_capacity,
        forest,
        ties,
        pipes_capacity[ties],
        np.full(len(parts.hubs), np.inf),
    )
    return plan if _carries_all(compact, plan) else None


def losses_of(compact: Compact, plan: Plan) -> Floats:
    """Return what the pipes take from each node in every step, over (node, year)."""
    pipes = compact.pipes
    lost = pipes.fixed_loss[:, None] * (plan.pipes_capacity > 0) + pipes.capacity_loss[:, None] * plan.pipes_capacity
    losses = np.zeros((pipes.node_count, compact.steps.years))
    np.add.at(losses, pipes.ends, lost[:, None] / 2)
    return losses


def drawn_by(compact: Compact, plan: Plan, group_of_node: Ints, count: int) -> Shaped:
    """Return what the houses and the pipes take from groups of nodes, over (group, year, block, step)."""
    steps = compact.steps
    drawn = compact.drawn.rearranged(lambda part: chosen(part, plan.supply))
    # Nodes in no group go into a further one, which is dropped.
    groups = np.where(group_of_node == NONE, count, group_of_node)
    total = summed(drawn, groups[compact.parts.houses], count + 1, (steps.years, steps.blocks))
    np.add.at(total.weights[..., 0], groups, losses_of(compact, plan)[..., None])
    return total[:count]


def outlets_of(plan: Plan) -> Ints:
    """Return where in the skeleton each root's tree draws. A hub whose feed is limited has a further region."""
    outlets = np.arange(len(plan.forest.roots))
    limited = np.flatnonzero(np.isfinite(plan.most_feeds))
    outlets[limited] = len(outlets) + np.arange(len(limited))
    return outlets


def skeleton_of(compact: Compact, plan: Plan) -> Skeleton:
    """Return the roots, each with all that its tree draws. The ties are the first links, and the feeds follow."""
    forest = plan.forest
    outlets = outlets_of(plan)
    limited = np.flatnonzero(np.isfinite(plan.most_feeds))
    regions = np.r_[forest.roots, forest.roots[limited]]
    drawn = drawn_by(compact, plan, np.r_[outlets, NONE][forest.root], len(regions))
    ends = np.r_[outlets[forest.root[compact.pipes.ends[plan.ties]]], np.c_[limited, outlets[limited]]]
    feeds = np.tile(plan.most_feeds[limited, None], compact.steps.years)
    return Skeleton(regions, drawn, ends, np.r_[plan.tie_capacity, feeds])


def _carries_all(compact: Compact, plan: Plan) -> bool:
    """Tell whether all that is drawn hangs on a root, and each pipe of the forest carries its flow in every step."""
    forest = plan.forest
    peaks = losses_of(compact, plan)
    peaks[compact.parts.houses] += chosen(compact.peak, plan.supply)
    if peaks[forest.root == NONE].any():
        return False
    nodes = np.flatnonzero(forest.link != NONE)
    most = plan.pipes_capacity[forest.link[nodes]] * (1 + SLACK)
    doubtful = (forest.beyond(peaks)[nodes] > most).any(axis=1)
    if not doubtful.any():
        return True
    # The peaks beyond those pipes need not come at once.
    at_nodes = drawn_by(compact, plan, np.arange(len(peaks)), len(peaks))
    flows = Shaped(forest.beyond(at_nodes.weights), at_nodes.index, at_nodes.shapes)[nodes[doubtful]]
    return bool((compact.steps.most(flows) <= most[doubtful]).all())


def money_of(compact: Compact, plan: Plan) -> float:
    """Return what the houses and the pipes of a plan cost."""
    inputs = compact.inputs
    money = sum(upkeep_of(mains, plan.supply) for mains in compact.mains)
    places = inputs.sizes["region"] + compact.links
    assets = [(compact.network.repeat(len(places)), places, plan.pipes_built, plan.pipes_capacity)]
    for position, supply, _ in supplies_in_use(compact, plan):
        money += running_money(compact.steps, supply)[plan.supply == position].sum()
        if supply.asset is not None:
            houses = compact.parts.houses
            assets.append(
                (np.full(len(houses), supply.asset), houses, plan.built[:, position], plan.capacity[:, position])
            )
    for asset, place, built, capacity in assets:
        for decision, amount in (
            ("built", built),
            ("installed", built > 0),
            ("capacity", capacity),
            ("present", capacity > 0),
        ):
            money += (compact.rates.of(decision, asset=asset, place=place) * amount).sum()
    return float(money)
