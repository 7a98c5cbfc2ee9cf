"""Valid inequalities on fixed charges: a flow is at most what its place can take, times the switch that it needs.

Under a loose `max_capacity`, a relaxation pays only a sliver of a fixed charge. These rows limit the flow and not the
capacity, so they remove no design, however large, and hold under any objective.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.model.capacity.catalogues import sibling_sizes
from uie_cli.model.capacity.slots import in_life
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Labels, by_vintage, for_subset
from uie_cli.model.core.flows import FlowKind
from uie_cli.model.core.pairs import NOWHERE, Flags, Pairs
from uie_cli.model.core.system import TIME, System
from uie_cli.model.cuts.flow_limits import flow_limits, stated_limit

FLOW_IF_SWITCH = declare("flow_if_switch", Role.CUT, "What its place can take limits a flow that needs a fixed charge.")

WORTHWHILE = 0.5
"""A flow gets cuts if its derived limit is on average below this share of the stated one."""
MARGIN = 1e-3
"""Each limit is raised by this share of its peak. A row whose switch is on then never binds, and takes no price."""


@dataclass(frozen=True)
class Switch:
    """A sum of binaries that must be 1 or more for some flows to run."""

    name: str
    """The name of the variable of the binaries."""
    pairs: Pairs
    """Those of the flow's pairs that have this switch."""
    binaries: Labels
    counts: Any
    """The factor of each binary in the sum. For an installation, it is whether the vintage works in the year."""
    is_needed: xr.DataArray
    """Where the flow needs the switch. It does not if capacity exists that needs no installation."""


def add_fixed_charge_cuts(system: System, nodes: Pairs) -> None:
    """Tie each supply to the switch of its installation, its annual cost or its gate, where that is likely to pay.

    flow <= limit * switch

    The limit is the most that the flow's place can take in that step.
    """
    if not {"installed", "present", "gate"} & system.decisions.keys():
        return
    system.flow_limits = flow_limits(system, nodes)
    for name in system.decisions_of(FlowKind.MADE, FlowKind.DISCHARGE, FlowKind.SENT, FlowKind.IMPORTED):
        decision = system.decisions[name]
        limit = xr.DataArray(system.flow_limits[decision.variable.values], dims=decision.variable.dims)
        is_far_below_stated = limit.sum(TIME) < WORTHWHILE * stated_limit(system, name).sum(TIME)
        is_worthwhile = is_far_below_stated & (limit.max(TIME) > 0)
        limit = (limit + MARGIN * limit.max(TIME)).where(is_worthwhile, 0)
        for switch in switches_of(system, decision.kind, decision.pairs, is_worthwhile.values):
            terms = [
                (1, for_subset(decision.variable, switch.pairs)),
                (-switch.pairs.take(limit) * switch.counts, switch.binaries),
            ]
            row_name = f"{name}_if_{switch.name}"
            system.require(FLOW_IF_SWITCH, switch.pairs, terms, "<=", where=switch.is_needed, name=row_name)


def switches_of(system: System, kind: FlowKind | None, pairs: Pairs, is_wanted: Flags) -> Iterator[Switch]:
    """Yield each switch that a flow of this kind needs, for those of its `pairs` that `is_wanted` marks.

    An import needs its gate. An asset needs an installation that still works, and to be present.
    """
    inputs = system.inputs
    names = ["gate"] if kind is FlowKind.IMPORTED else ["installed", "present"]
    for name in names:
        if name not in system.decisions:
            continue
        sites = system.pairs_of(name)
        site_of = sites.positions_of(pairs)
        has_switch = site_of != NOWHERE
        if name == "installed":  # Another size of a catalogue may pay in place of this one.
            has_switch &= ~np.isin(site_of, sibling_sizes(inputs, sites).at["this"])
        switched = pairs.subset(f"{pairs.dim}_{name}", is_wanted & has_switch)
        if not len(switched):
            continue
        binaries = system.variable_for(name, switched)
        if name == "installed":
            nothing_exists = switched.take(inputs["existing"]) == 0
            yield Switch(name, switched, by_vintage(binaries), in_life(inputs, switched), nothing_exists)
        else:
            yield Switch(name, switched, binaries, counts=1, is_needed=xr.DataArray(True))
