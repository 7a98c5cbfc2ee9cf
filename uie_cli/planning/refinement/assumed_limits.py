"""Raising the limits that the model assumes, where they may have shaped the answer."""

import math
from dataclasses import replace

import xarray as xr

from uie_cli.case.derived.choices import has_assumed_limit
from uie_cli.case.derived.headroom import has_assumed_draw
from uie_cli.planning.formulation.formulation import solve_once
from uie_cli.planning.goal import Outcome, Request
from uie_cli.results.dataset.claims import Status
from uie_cli.results.metrics.assumed_limits import assets_near_limit, imports_near_limit

RAISES = (30.0, 1000.0)
"""The factors that are tried in turn. Beyond the last, a switch that is off within tolerance would let power pass."""


def solve_within_reach(request: Request) -> Outcome:
    """Solve, and again with higher limits for as long as an assumed one may bind."""
    outcome = solve_once(request)
    for factor in RAISES:
        if request.is_out_of_time or not _may_bind(request.inputs, outcome):
            break
        inputs = request.inputs.assign(limits_raised=xr.DataArray(factor, attrs={"units": "1"}))
        # A bound that was proven under the lower limits does not hold under these.
        wider = solve_once(replace(request, inputs=inputs).with_goal(bound=-math.inf, start=outcome.x))
        if wider.result is None and outcome.result is not None:
            return outcome.unproven()
        outcome = wider
    return outcome


def _may_bind(inputs: xr.Dataset, outcome: Outcome) -> bool:
    """Return whether a design is near an assumed limit, or a case that has such a limit came out infeasible."""
    if outcome.result is not None:
        return bool(assets_near_limit(outcome.result) or imports_near_limit(outcome.result))
    if outcome.status != Status.INFEASIBLE:
        return False
    return bool(has_assumed_limit(inputs).any() or has_assumed_draw(inputs).any())
