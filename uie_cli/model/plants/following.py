"""Plants that follow the load of one of their outputs. Such a plant is called a follower."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.outages import working_capacity
from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.expressions import Labels, Product, pick, sum_by
from uie_cli.model.core.flows import FlowKind, net_supply
from uie_cli.model.core.pairs import Pairs, Positions
from uie_cli.model.core.system import System
from uie_cli.model.plants.commitment import NOT_COMMITTED, commitment_detail
from uie_cli.model.plants.conversion import conversion_ratios

BACKUP = declare("backup", Role.OPERATION, "The backup is all supply of a followed carrier by what does not follow it.")
NO_SURPLUS = declare(
    "no_surplus",
    Role.OPERATION,
    "A plant that follows a load makes nothing of it to be dumped or exported.",
    Blame("follow", unit="power"),
)
IDLE = declare("idle", Role.OPERATION, "A follower's units that could run and do not are idle.")
EXCESS_BACKUP = declare("excess_backup", Role.OPERATION, "While a unit is idle, the backup is below its least output.")
HEADROOM = declare("headroom", Role.OPERATION, "There is no backup while a follower could give more.")


def add_following(system: System, nodes: Pairs) -> None:
    """Have each follower serve its load before anything else does, and make no surplus."""
    inputs = system.inputs
    if not uses(inputs).following:
        return
    followers = system.plants.subset("follower", system.plants.any(inputs["follows"] != ""))
    carrier = system.positions("carrier", followers.take(inputs["follows"]))
    node_of = nodes.find(carrier=carrier, region=followers.at["region"])
    loads = nodes.subset("followed", nodes.is_among(node_of))
    load_of = loads.find(carrier=carrier, region=followers.at["region"])
    backup = pick(_add_backup(system, loads), load_of, followers)

    is_committed = commitment_detail(system, followers) != NOT_COMMITTED
    if is_committed.any():
        _forbid_idling(system, followers, carrier, backup, is_committed)
    _forbid_headroom(system, followers, backup, is_committed)


def _add_backup(system: System, loads: Pairs) -> Labels:
    """Add and return the backup of each followed load: its supply by all that do not follow it.

    supply by the others - backup = 0
    backup - dumped - exported >= 0
    """
    inputs = system.inputs
    other_supplies = system.flows_of(FlowKind.IMPORTED, FlowKind.DISCHARGE, FlowKind.ARRIVED, FlowKind.UNSERVED)
    for made in system.flows_of(FlowKind.MADE):
        is_not_followed = made.pairs.take(inputs["follows"]) != made.pairs.take(inputs["carrier"])
        other_supplies.append(made.scaled(is_not_followed))
    backup = system.add_variable("backup", loads)
    system.require(BACKUP, loads, [*net_supply(other_supplies, loads), (-1, backup)], "=")
    outlets = system.flows_of(FlowKind.DUMPED, FlowKind.EXPORTED)
    if outlets:
        system.require(NO_SURPLUS, loads, [(1, backup), *net_supply(outlets, loads)], ">=")
    return backup


def _forbid_idling(
    system: System, followers: Pairs, carrier: Positions, backup: Labels, is_committed: xr.DataArray
) -> None:
    """Let no unit stand still while there is load enough for it.

    idle >= capacity - unit_size * running_units
    excess_backup >= backup - least_flow
    idle * excess_backup = 0

    `least_flow` is what one unit gives at its least load of the `carrier` that it follows. `backup` is the supply of
    that carrier by others, and `is_committed` marks the followers whose units are counted.
    """
    inputs = system.inputs
    least_load, least_flow = _least_load_and_flow(system, followers, carrier)
    idle = system.add_variable("idle", followers)
    excess_backup = system.add_variable("excess_backup", followers)

    unit_size = system.pairs_of("running_units").take(inputs["unit_size"])
    availability = followers.take(inputs["availability"])
    can_run = is_committed & (availability >= least_load) & (availability > 0)
    terms = [
        *working_capacity(system, followers, 1),
        _sum_over_modes(system, -unit_size, "running_units", followers),
        (-1, idle),
    ]
    system.require(IDLE, followers, terms, "<=", where=can_run)
    system.require(EXCESS_BACKUP, followers, [(1, backup), (-1, excess_backup)], "<=", least_flow)
    system.one_way.append((idle, excess_backup))


def _forbid_headroom(system: System, followers: Pairs, backup: Labels, is_committed: xr.DataArray) -> None:
    """Let nothing else supply a load while its follower could give more.

    headroom >= availability * ready capacity - output
    headroom * backup = 0

    The ready capacity is that of the running units where `is_committed` says that they are counted, and else all.
    """
    inputs = system.inputs
    terms = working_capacity(system, followers, followers.take(inputs["availability"]) * ~is_committed)
    if is_committed.any():
        runs = system.pairs_of("running_units")
        most_per_unit = runs.take(inputs["unit_size"]) * runs.take(inputs["availability"])
        terms.append(_sum_over_modes(system, most_per_unit, "running_units", followers))
    headroom = system.add_variable("headroom", followers)
    terms += [
        _sum_over_modes(system, -1, "output", followers),
        (-1, headroom),
    ]
    system.require(HEADROOM, followers, terms, "<=")
    system.one_way.append((headroom, backup))


def _sum_over_modes(system: System, factor: Any, decision: str, followers: Pairs) -> Product:
    """Return, for each follower, the sum over its processes of `factor` times a decision."""
    return sum_by(factor, system[decision], followers.positions_of(system.pairs_of(decision)), followers)


def _least_load_and_flow(system: System, followers: Pairs, carrier: Positions) -> tuple[xr.DataArray, xr.DataArray]:
    """Return the least load of each follower's unit, as a share of its size, and what it then gives of `carrier`."""
    inputs = system.inputs
    technology_of = system.positions("technology", inputs["process_technology"])
    load_from = inputs["load_from"].values if uses(inputs).curves else np.zeros(len(technology_of))
    by_technology_and_load = np.lexsort((load_from, technology_of))
    first_of_technology = np.searchsorted(technology_of[by_technology_and_load], followers.at["technology"])
    lowest_process = by_technology_and_load[first_of_technology]

    least_load = followers.take(inputs["min_load"]).clip(min=followers.array(load_from[lowest_process]))
    ports = followers.with_positions(process=lowest_process, carrier=carrier)
    ratios = conversion_ratios(inputs)
    least_flow = ports.take(ratios["output"].made) * least_load * followers.take(inputs["unit_size"])
    if "running_units" in ratios:
        least_flow = least_flow + ports.take(ratios["running_units"].made)
    return least_load, least_flow
