"""A town as the arrays that its search takes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.case.derived.connections import gives_carrier
from uie_cli.case.derived.zones import area_kinds, permitting_kinds
from uie_cli.case.features import uses
from uie_cli.case.values.shaped import Shaped
from uie_cli.model.economics.accounts import year_weight
from uie_cli.planning.formulation.elastic import rows_of
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.formulation.matrix import NO_ROW, Matrix
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.plant_case import Skeleton, plant_case
from uie_cli.planning.town.search_steps import LEVELS, SearchSteps, search_steps
from uie_cli.planning.town.steps import summed
from uie_cli.planning.town.supplies import running_money
from uie_cli.planning.town.tallies import RENOVATIONS
from uie_cli.registry import get
from uie_cli.solver.problem import Flags, Floats, Ints
from uie_cli.solver.town.problem import NETWORK, Areas, Houses, Plants, Town

HEADROOM = 2.0
AMPLE = 1e3
"""The first is the factor on the town's highest draw for a pipe, and the second for a hub that may sell or store."""


@dataclass(frozen=True)
class Searched:
    """A town for the search, and the steps in which that sees the hubs."""

    town: Town
    steps: SearchSteps


def town_for_search(compact: Compact, *, is_finer: bool = False) -> Searched:
    """Return the arrays of the search."""
    inputs = compact.inputs
    steps = compact.steps
    hubs = plant_case(steps, compact.parts, _star(compact), LEVELS)
    searched = search_steps(steps, compact.parts, hubs, compact.drawn.shapes, is_finer=is_finer)
    drawn = replace(compact.drawn, shapes=searched.shapes)
    shapes_with_peak = _with_peak(compact.drawn, drawn)
    if shapes_with_peak is drawn.shapes:
        drawn = _with_few_shapes(drawn)
        shapes_with_peak = drawn.shapes

    weights = [np.array([compact.objective.get("cost", 0)])]
    for tally in compact.tallies:
        weights.append(compact.objective.get(tally.account, 0) * year_weight(inputs, tally.account).values)
    span = inputs["year_span"].values
    can_lay = np.isfinite(compact.pipes.laying).any(axis=0)
    most_trench = _of_the_network(inputs, "max_trench") * span
    town = Town(
        houses=houses_for_search(compact, drawn),
        pipes=compact.pipes,
        plants=_plants(compact, searched.inputs, drawn.shapes, shapes_with_peak),
        weights=np.concatenate(weights),
        most_trench=np.where(can_lay | np.isinf(most_trench).all(), most_trench, 0),
        most_connections=_of_the_network(inputs, "max_connections") * span,
        fixed_money=compact.fixed_money,
        areas=_areas(compact),
        mains=compact.mains,
    )
    return Searched(town, searched)


def _of_the_network(inputs: xr.Dataset, name: str) -> Floats:
    """Return a limit of the one network in each year."""
    return (xr.ones_like(inputs["year_span"]) * get(inputs, name)).values.ravel()


def _with_peak(drawn: Shaped, in_search: Shaped) -> Floats:
    """Return the shapes of the search, with the town's highest draw in place of their highest if that is less."""
    if in_search.total().max() >= drawn.total().max() * (1 - 1e-9):
        return in_search.shapes
    shapes = in_search.shapes.copy()
    shapes[:, in_search.total().argmax()] = drawn.shapes[:, drawn.total().argmax()]
    return shapes


def _with_few_shapes(drawn: Shaped) -> Shaped:
    """Return the same draws with one shape for each step, if that makes fewer."""
    if len(drawn.shapes) <= drawn.steps + 1:
        return drawn
    dense = drawn.dense()
    index = np.broadcast_to(1 + np.arange(drawn.steps), dense.shape)
    return Shaped(dense, index, np.vstack([np.ones(drawn.steps), np.eye(drawn.steps)]))


def _star(compact: Compact) -> Skeleton:
    """Return the hubs, each linked to one further region, which draws more than the whole town could.

    The cuts of the hubs' model rest on that demand, and so hold whatever the town draws.
    """
    parts = compact.parts
    steps = compact.steps
    hubs = len(parts.hubs)
    unrenovated = compact.drawn[:, compact.variant_of_supply == 0]  # no other variant draws more
    all_supplies = unrenovated.rearranged(lambda part: part.reshape(-1, *part.shape[2:]))
    outlet = np.full(len(all_supplies.weights), hubs)
    drawn = summed(all_supplies, outlet, hubs + 1, (steps.years, steps.blocks))
    drawn = drawn + np.r_[np.zeros(hubs), _most_lost(compact)][:, None, None, None]
    linked = np.flatnonzero(np.isin(parts.hubs, compact.pipes.ends))
    ends = np.c_[linked, np.full(len(linked), hubs)]
    capacity = np.full((len(ends), steps.years), _ample_flow(compact))
    return Skeleton(np.r_[parts.hubs, parts.houses[0]], drawn, ends, capacity)


def _highest_draw(compact: Compact) -> float:
    return float(compact.peak.max(axis=1).sum(axis=0).max())


def _most_lost(compact: Compact) -> float:
    """Return what the pipes would lose if every link had one that carries more than the town can draw."""
    pipes = compact.pipes
    capacity = np.maximum(pipes.existing, HEADROOM * _highest_draw(compact))
    return float(pipes.fixed_loss.sum() + pipes.capacity_loss @ capacity)


def _ample_flow(compact: Compact) -> float:
    """Return a flow far above all that the town and its hubs could use."""
    own = compact.inputs["demand"].isel(region=compact.parts.hubs, missing_dims="ignore").values.max(initial=0)
    return AMPLE * (_highest_draw(compact) + _most_lost(compact) + own * len(compact.parts.hubs)) or 1.0


def houses_for_search(compact: Compact, drawn: Shaped) -> Houses:
    supplies = compact.supplies
    years = compact.steps.years
    count = len(compact.parts.houses)
    purchases = np.zeros((2, count, len(supplies), years, years + 1))
    is_connected = np.zeros(count, dtype=bool)
    for position, supply in enumerate(supplies):
        if supply.purchases is None:
            continue
        is_connected |= (supply.purchases.terms.existing[:, 0] > 0) & compact.peak[:, position].any(axis=1)
        for first in range(years):
            for end in range(first + 1, years + 1):
                cost = supply.purchases.cost(first, end)
                purchases[0, :, position, first, end] = cost
                purchases[1, :, position, first, end] = np.minimum(cost, supply.purchases.least_cost(first, end))
    return Houses(
        node=compact.parts.houses,
        purchases=purchases[0],
        least_purchases=purchases[1],
        running=np.stack([running_money(compact.steps, supply) for supply in supplies], axis=1),
        tallies=np.array([tally.amounts for tally in compact.tallies]).reshape(-1, *compact.peak.shape),
        draw_weights=drawn.weights,
        draw_shapes=drawn.index,
        peak=compact.peak,
        is_connected=is_connected,
        variants=len(compact.variants),
    )


def _plants(compact: Compact, inputs: xr.Dataset, shapes: Floats, shapes_with_peak: Floats) -> Plants:
    """Return the hubs' problem, without the balance of the star's further region."""
    parts = compact.parts
    formulation = Formulation(inputs)
    matrix = formulation.matrix
    system = matrix.model.system
    cost = sum(weight * formulation.account(account) for account, weight in compact.objective.items())
    problem = replace(matrix.problem, cost=np.asarray(cost, dtype=float))
    is_kept = np.ones(problem.matrix.shape[0], dtype=bool)
    steps = compact.steps.years * compact.steps.blocks * shapes.shape[1]
    feed = sp.csr_array((len(parts.hubs) * steps, problem.size))
    # The model has its regions, links and seasons in the order of their names.
    seasons = system.positions("season", inputs["season"].values)
    if "balance" in system.rows:
        is_outlet = matrix.model.nodes.names("region") == inputs["region"].values[-1]
        is_kept[matrix.rows("balance")[is_outlet][matrix.rows("balance")[is_outlet] != NO_ROW]] = False
    if "level" in system.rows and compact.steps.year is not None:
        # In longer steps the stores have no standing loss, so they may lose any amount in its place.
        row_upper = problem.row_upper.copy()
        row_upper[matrix.rows("level")] = np.inf
        problem = replace(problem, row_upper=row_upper)
    if "sent_forward" in system.decisions:
        lines = system.pairs_of("sent_forward")
        hub = inputs.indexes["region"].get_indexer(lines.take(system.inputs["link_from"]).values)
        rows = (hub[:, None] * steps + np.arange(steps)).ravel()
        for name, sign in (("sent_forward", 1.0), ("sent_back", -1.0)):
            columns = matrix.columns(system[name])[:, :, seasons].ravel()
            feed = feed + sp.csr_array((np.full(len(rows), sign), (rows, columns)), shape=feed.shape)
    return Plants(
        problem=problem.select_rows(is_kept),
        node=parts.hubs,
        is_source=_is_source(compact),
        feed=feed,
        shapes=shapes,
        shapes_with_peak=shapes_with_peak,
        most_flow=_ample_flow(compact),
        limits=_limits(compact, matrix)[is_kept],
        is_count=np.isin(np.flatnonzero(is_kept), rows_of(matrix, [RENOVATIONS])),
    )


def _is_source(compact: Compact) -> Flags:
    """Return, for each hub, whether a plant, an import or a store can bring the network's carrier into being."""
    inputs = compact.inputs
    parts = compact.parts
    if parts.network_carrier is None:
        return np.zeros(len(parts.hubs), dtype=bool)
    carrier = inputs["carrier"].values[parts.network_carrier]
    gives = gives_carrier(inputs)[:, parts.network_carrier]
    converters = inputs["store"].values[(inputs["store_carrier"] == carrier) & (inputs["store_input"] != carrier)]
    gives = gives | np.isin(inputs["asset"].values, converters)
    stands = inputs["allowed"].transpose("asset", "place").values[np.ix_(gives, parts.hubs)]
    is_bought = (
        inputs["import_allowed"]
        .transpose("imports", "region")
        .values[np.ix_(inputs["import_carrier"].values == carrier, parts.hubs)]
    )
    return stands.any(axis=0) | is_bought.any(axis=0)


def _limits(compact: Compact, matrix: Matrix) -> sp.csr_array:
    """Return what the money and each tally in each year adds to each row of the hubs' model."""
    system = matrix.model.system
    years = compact.steps.years
    limits = sp.lil_array((matrix.problem.matrix.shape[0], 1 + len(compact.tallies) * years))

    def add(rule: str, columns: Ints, factors: Floats, part: Any = ...) -> None:
        if rule in system.rows:
            for row, column, factor in zip(
                *np.broadcast_arrays(matrix.rows(rule)[part], columns, factors), strict=True
            ):
                if row != NO_ROW:
                    limits[row, column] = factor

    add("total_cost_limit", np.zeros(1, dtype=np.intp), np.ones(1))
    for number, tally in enumerate(compact.tallies):
        columns = 1 + number * years + np.arange(years)
        if tally.account:
            add(f"{tally.account}_limit", columns, np.ones(years))
            add(f"total_{tally.account}_limit", columns, year_weight(compact.inputs, tally.account).values)
        elif tally.rule == RENOVATIONS:
            add(RENOVATIONS, columns, np.ones(years))
        else:
            group = system.positions("group", compact.inputs["group"].values[[tally.group]])[0]
            add(tally.rule, columns, np.ones(years), group)
    return sp.csr_array(limits)


def _areas(compact: Compact) -> Areas | None:
    inputs = compact.inputs
    if not uses(inputs).zones:
        return None
    houses = compact.parts.houses
    kinds = area_kinds(inputs)
    follows = kinds.area_of[houses] >= 0
    if not follows.any():
        return None
    areas, area = np.unique(kinds.area_of[houses[follows]], return_inverse=True)
    of_house = np.full(len(houses), -1)
    of_house[follows] = area
    is_in_use = kinds.is_open.sum(axis=0) > 0
    is_in_use[NETWORK] = True
    allows = np.ones((is_in_use.sum(), *compact.peak.shape), dtype=bool)
    for position, supply in enumerate(compact.supplies):
        if supply.asset is None or supply.purchases is None:
            continue
        bound = np.flatnonzero(inputs["is_offered"].transpose("asset", "region").values[supply.asset, houses])
        permits = permitting_kinds(inputs, kinds, np.full(len(bound), supply.asset), houses[bound])
        # A supply that a house needs none of is no supply that it has.
        terms = supply.purchases.terms
        is_absent = (terms.needed == 0) & ((terms.existing == 0) | supply.purchases.may_close)
        allows[:, bound, position] = (
            permits[:, is_in_use].transpose(1, 0, 2) | (is_absent & ~terms.needed.any(axis=1, keepdims=True))[bound]
        )
    return Areas(of_house, inputs["is_taker"].values[houses] & follows, kinds.is_open[np.ix_(areas, is_in_use)], allows)
