"""Plants that work better once a renovation has lowered the temperatures. They have a process for each state."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.renovations import space_heat
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import sum_by
from uie_cli.model.core.pairs import NOWHERE, Pairs
from uie_cli.model.core.system import System
from uie_cli.registry import has

RENOVATED_OUTPUT = declare(
    "renovated_output", Role.OPERATION, "A plant works at a renovation's temperatures only where that is made."
)
UNRENOVATED_OUTPUT = declare(
    "unrenovated_output", Role.OPERATION, "It works at the old temperatures only where no renovation has lowered them."
)
ROOM = 1.001
"""The rows allow a little more than the demand, so that they take no part of its marginal price."""


def add_renovated_output(system: System) -> None:
    """Let each process run only in its own state of renovation.

    The demand is the most that can be made, since a case has no other use for a carrier whose temperatures a
    renovation lowers.
    """
    if has(system.inputs, "process_renovation") and "output" in system.decisions:
        renovation_of_process = system.positions("renovation", system.inputs["process_renovation"].values)
        _limit_renovated(system, renovation_of_process)
        if "renovated" in system.decisions:
            _limit_unrenovated(system, renovation_of_process)


def _limit_renovated(system: System, renovation_of_process: np.ndarray) -> None:
    """sum of output over a renovation's processes <= the demand that it leaves * renovated"""
    inputs = system.inputs
    runs = system.pairs_of("output")
    renovation = renovation_of_process[runs.at["process"]]
    needs_one = renovation != NOWHERE
    is_needed = xr.DataArray(False, system.coords("renovation", "region"))
    is_needed.values[renovation[needs_one], runs.at["region"][needs_one]] = True
    states = Pairs.where("renovated_state", is_needed)
    if not len(states):
        return
    carriers = system.positions("carrier", inputs["renovation_carrier"].values)
    states = states.with_positions(carrier=carriers[states.at["renovation"]])
    state_of_run = np.where(needs_one, states.find(renovation=renovation, region=runs.at["region"]), NOWHERE)
    terms = [sum_by(1, system["output"], state_of_run, states)]
    if "renovated" in system.decisions:
        saved = states.take(inputs["renovation_saves"]) * states.take(space_heat(inputs))
        terms.append((ROOM * (saved - states.take(inputs["demand"])), system.variable_for("renovated", states)))
    system.require(RENOVATED_OUTPUT, states, terms, "<=")


def _limit_unrenovated(system: System, renovation_of_process: np.ndarray) -> None:
    """sum of output over the unrenovated processes <= demand * (1 - sum of renovated over those with processes)"""
    inputs = system.inputs
    runs = system.pairs_of("output")
    offers = system.pairs_of("renovated")
    lowers = np.isin(offers.at["renovation"], renovation_of_process)
    has_offer = xr.DataArray(False, system.coords("carrier", "region"))
    has_offer.values[offers.at["carrier"][lowers], offers.at["region"][lowers]] = True
    demands = Pairs.where("unrenovated_demand", has_offer)
    if not len(demands):
        return
    carrier = system.positions("carrier", inputs["rated_on"].values)[runs.at["process"]]
    demand_of_run = demands.find(carrier=carrier, region=runs.at["region"])
    is_unrenovated = inputs["is_unrenovated"].values[runs.at["process"]]
    demand_of_offer = np.where(lowers, demands.positions_of(offers), NOWHERE)
    terms = [
        sum_by(1, system["output"], np.where(is_unrenovated, demand_of_run, NOWHERE), demands),
        sum_by(ROOM * offers.take(inputs["demand"]), system["renovated"], demand_of_offer, demands),
    ]
    system.require(UNRENOVATED_OUTPUT, demands, terms, "<=", ROOM * demands.take(inputs["demand"]))
