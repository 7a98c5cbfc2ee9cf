"""Plants that do not reach their carrier's supply temperature, and so only preheat or precool it."""

import numpy as np
import xarray as xr

from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.expressions import for_subset, pick, sum_by
from uie_cli.model.core.flows import FlowKind
from uie_cli.model.core.pairs import Pairs, matches
from uie_cli.model.core.system import System
from uie_cli.registry import has

PREHEATING = declare(
    "preheating",
    Role.OPERATION,
    "Plants that do not reach the supply temperature give at most their share of what the region's plants make.",
    Blame("the share of preheating", unit="power", can_be_used_up=True),
)


def add_preheating(system: System) -> None:
    """Keep the plants of a region within the part of the way from return to supply that they reach.

    sum of output over the processes with no more reach than this one <= reach * all that plants make of the carrier

    The water passes the plants in the order of their reach, and the last must bring it to the supply temperature.
    What comes from a store, a link or an import is at that temperature already, and so lifts no other water.
    Nor does a plant with a booster, which has preheated its own.
    """
    inputs = system.inputs
    if not has(inputs, "reach") or "output" not in system.decisions:
        return
    runs = system.pairs_of("output")
    carriers = system.positions("carrier", inputs["rated_on"].values)
    runs = runs.with_positions(carrier=carriers[runs.at["process"]])
    preheaters = runs.subset("preheater", runs.any(inputs["reach"] < 1))
    if not len(preheaters):
        return
    reach = preheaters.take(inputs["reach"])
    regions = inputs.sizes["region"]
    node = preheaters.at["carrier"] * regions + preheaters.at["region"]

    this, other = matches(node, node)
    rivals = Pairs("rival", {}, {"this": this, "other": other})
    has_no_more_reach = _of(reach, other, rivals) <= _of(reach, this, rivals)
    output = pick(for_subset(system["output"], preheaters), other, rivals)
    terms = [sum_by(1 * has_no_more_reach, output, this, preheaters)]
    for flow in system.flows_of(FlowKind.MADE):
        this, port = matches(node, flow.carrier * regions + flow.region)
        if not len(port):  # as for the flows of running units, which only plants with curves have
            continue
        makers = Pairs("maker", {}, {"this": this, flow.pairs.dim: port})
        factor = -_of(reach, this, makers) * makers.take(flow.factor * ~flow.pairs.take(inputs["is_boosted"]))
        terms.append(sum_by(factor, pick(flow.variable, port, makers), this, preheaters))
    system.require(PREHEATING, preheaters, terms, "<=", where=reach < 1)


def _of(by_preheater: xr.DataArray, positions: np.ndarray, pairs: Pairs) -> xr.DataArray:
    """Return an array over the preheaters for each of `pairs`, which stand for the preheaters at `positions`."""
    return by_preheater.isel(preheater=xr.DataArray(positions, dims=pairs.dim))
