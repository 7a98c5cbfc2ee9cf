"""The way from a request to one audited design. Each function calls the one below it."""

import xarray as xr

from uie_cli.planning.formulation.formulation import solve_once
from uie_cli.planning.goal import Goal, Outcome, Request
from uie_cli.planning.refinement.assumed_limits import solve_within_reach
from uie_cli.planning.refinement.load_levels import LoadLevels
from uie_cli.planning.refinement.outages import Outages
from uie_cli.planning.refinement.rounds import refine
from uie_cli.planning.refinement.true_flows import TrueFlows
from uie_cli.planning.refinement.typical_days import TypicalDays
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress


def find_design(request: Request) -> Outcome:
    """Return the best design for a request. One from typical days or load levels is run through the year."""
    return refine(request, [TypicalDays, LoadLevels], _in_all_steps)


def _in_all_steps(request: Request) -> Outcome:
    """Solve for the steps as they are given, until the outage probabilities and the network flows are true.

    The two share their rounds, since a change in either calls for a new solve.
    """
    return refine(request, [Outages, TrueFlows], solve_within_reach)


def first_inputs(inputs: xr.Dataset) -> xr.Dataset:
    """Return the inputs of the first model that `find_design` builds."""
    request = Request(inputs, Goal(), Options(), Progress())
    for kind in (TypicalDays, LoadLevels, Outages, TrueFlows):
        if kind.applies(request):
            request = kind(request, solve_once).approximate(request)
    return request.inputs
