"""A quick design for hubs with a store: sized in longer steps, and then held and run through all steps in their order.

Sizing in all steps of several years takes minutes, since each capacity ties all steps together. A held design runs in
seconds.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.formulation.limits import tightened
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.refinement.rounds import Solve
from uie_cli.planning.town.longer_steps import flows_per_step, in_longer_steps, length_for
from uie_cli.process import LABELLED_WORK
from uie_cli.results.dataset.claims import Status

MANY_FLOWS = 250_000
"""Hubs with more flows than this in all their steps are sized in longer ones."""
SIZING_FLOWS = 50_000
FEWEST_STEPS = 365
"""The longer steps are as many as make that many flows, but at least so many."""
TRIES = ((0.005, 3), (0.015, 8), (0.04, 32))
"""Each try keeps clear of the limits by a share, and has so many steps at their peak in place of their mean."""


def has_many_flows(hubs: xr.Dataset) -> bool:
    return flows_per_step(hubs) * hubs.sizes["hour"] > MANY_FLOWS


def sized_in_longer_steps(request: Request, solve: Solve) -> Outcome | None:
    """Return the run through all steps of the first such design that serves them, or None if none does."""
    hubs = request.inputs
    length = length_for(hubs, max(FEWEST_STEPS, SIZING_FLOWS // flows_per_step(hubs)))
    for margin, peaks in TRIES:
        with LABELLED_WORK:
            longer = tightened(_with_peaks(in_longer_steps(hubs, length), hubs, peaks), margin)
        sized = solve(replace(request.aside(), inputs=longer))
        if sized.result is None:
            return None
        run = solve(request.with_goal(design=design_of(sized.result)).with_options(is_held=True))
        if run.result is not None and run.status != Status.INVALID:
            return run
    return None


def _with_peaks(longer: xr.Dataset, hubs: xr.Dataset, count: int) -> xr.Dataset:
    """Return the longer steps, with those that hold the highest demands as they are in their highest hour."""
    demand = hubs["demand"]
    by_step = demand.sum([dim for dim in demand.dims if dim != "hour"]).values.reshape(longer.sizes["hour"], -1)
    steps = np.argsort(-by_step.max(axis=1))[:count]
    hours = steps * by_step.shape[1] + by_step[steps].argmax(axis=1)
    peaked = {}
    for name, array in longer.data_vars.items():
        if "hour" in array.dims:
            peaked[name] = array.copy()
            peaked[name][{"hour": steps}] = hubs[name].isel(hour=hours).transpose(*array.dims).values
    return longer.assign(peaked)
