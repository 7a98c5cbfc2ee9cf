"""Unit commitment: how many units run, their minimum load, and one mode to a unit."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.outages import working_capacity
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import for_subset, sum_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import Detail, System
from uie_cli.model.plants.transitions import needs_starts, needs_stops

MAX_LOAD = declare("max_load", Role.OPERATION, "A plant makes no more than its running units can.")
MIN_LOAD = declare("min_load", Role.OPERATION, "A running unit makes at least its min_load.")
RUNNING_UNITS = declare("running_units", Role.OPERATION, "No more units run, over all modes, than the plant has.")

NOT_COMMITTED = np.inf
"""The detail of a plant whose running units are not counted, since that would change nothing."""


def commitment_detail(system: System, plants: Pairs) -> xr.DataArray:
    """Return, for each plant, the `Detail` at which its running units are counted, or NOT_COMMITTED."""
    inputs = system.inputs
    mode_count = np.bincount(system.positions("technology", inputs["process_technology"]))[plants.at["technology"]]
    needs_units = plants.any(inputs["unit_size"] > 0) & (plants.any(inputs["min_load"] > 0) | (mode_count > 1))

    # Fractional units cannot run either where the minimum load exceeds what is available.
    raises_bound = plants.any((inputs["start_cost"] > 0) | (inputs["min_load"] > inputs["availability"]))
    raises_bound = raises_bound | (needs_units & (needs_starts(inputs, plants) | needs_stops(inputs, plants)))

    # On a curve, the running units are part of the flows.
    has_curve = np.zeros(len(plants), dtype=bool)
    if uses(inputs).curves:
        curved_technologies = inputs["process_technology"].values[inputs["is_curved"].values]
        has_curve = np.isin(plants.names("technology"), curved_technologies)

    conditions = [has_curve, raises_bound, needs_units]
    return plants.array(np.select(conditions, [Detail.CORE, Detail.PRICED, Detail.INTEGER], NOT_COMMITTED))


def add_commitment(system: System, plants: Pairs, runs: Pairs, detail: xr.DataArray) -> None:
    """Add the integer number of units that run in each mode and step, for the plants whose `detail` asks for it.

    output <= most_load * unit_size * running_units
    output >= least_load * unit_size * running_units
    sum over the modes of unit_size * running_units <= capacity

    The loads are the `availability` and the `min_load`, or the ends of a piece of a curve where those are tighter.
    """
    inputs = system.inputs
    is_committed = detail.values != NOT_COMMITTED
    if not is_committed.any():
        return
    committed_plants = plants.subset("committed_plant", is_committed)
    committed_runs = runs.subset("committed_run", is_committed[runs.at[plants.dim]])
    output = for_subset(system["output"], committed_runs)
    unit_size = committed_runs.take(inputs["unit_size"])
    running_units = system.add_variable(
        "running_units", committed_runs, integer=True, detail=committed_runs.take(detail), priority=unit_size
    )

    least_load = committed_runs.take(inputs["min_load"])
    most_load = committed_runs.take(inputs["availability"])
    if uses(inputs).curves:
        least_load = least_load.clip(min=committed_runs.take(inputs["load_from"]))
        most_load = most_load.clip(max=committed_runs.take(inputs["load_to"]))
    terms = [
        (1, output),
        (-most_load * unit_size, running_units),
    ]
    system.require(MAX_LOAD, committed_runs, terms, "<=")
    terms = [
        (1, output),
        (-least_load * unit_size, running_units),
    ]
    system.require(MIN_LOAD, committed_runs, terms, ">=", where=least_load > 0)

    terms = [
        sum_by(unit_size, running_units, committed_plants.positions_of(committed_runs), committed_plants),
        *working_capacity(system, committed_plants, -1),
    ]
    system.require(RUNNING_UNITS, committed_plants, terms, "<=")
