"""Valid inequalities on fixed charges: a flow is at most what its place can take, times the switch that it needs.

Under a loose `max_capacity`, a relaxation pays only a sliver of a fixed charge. These rows limit the flow and not the
capacity, so they remove no design, however large, and hold under any objective.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.model.capacity.fixed_charges import siblings
from uie_cli.model.capacity.vintages import in_life
from uie_cli.model.core.expressions import Product, by_vintage, part, pick
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import TIME, System
from uie_cli.model.cuts.flow_limits import flow_limits, own_limit

SWITCHED = ("output", "discharge", "sent_forward", "sent_back", "imported")
WORTHWHILE = 0.5
"""Of what the case's own limit allows, the most that a flow's mean limit may be for it to get rows."""
MARGIN = 1e-3
"""Of its peak, the room on each limit. A row whose switch is on then never binds, and so takes no part of a price."""


def add_fixed_charge_cuts(system: System, nodes: Pairs) -> None:
    """flow <= limit switch, for the switch of an installation, an annual cost or a connection"""
    if not {"installed", "present", "gate"} & system.decisions.keys():
        return
    limits = system.flow_limits = flow_limits(system, nodes)
    for name in (name for name in SWITCHED if name in system.decisions):
        pairs, labels = system.decisions[name].pairs, system[name]
        limit = xr.DataArray(limits[labels.values], dims=labels.dims)
        is_tight = (limit.sum(TIME) < WORTHWHILE * own_limit(system, name).sum(TIME)) & (limit.max(TIME) > 0)
        limit = (limit + MARGIN * limit.max(TIME)).where(is_tight, 0)
        for switch, some, (counts, variable), mask in switches_of(system, name, pairs, is_tight.values):
            products = [(1, part(labels, some)), (-some.take(limit) * counts, variable)]
            system.cut(f"{name}_if_{switch}", some, products, 0.0, mask)


def switches_of(
    system: System, name: str, pairs: Pairs, wanted: np.ndarray
) -> Iterator[tuple[str, Pairs, Product, xr.DataArray]]:
    """Yield each kind of switch, the pairs that have it, a sum that is 1 or more if they run, and when that is so."""
    inputs, dims = system.inputs, ("imports", "region") if name == "imported" else ("asset", "place")
    for switch in ("gate",) if name == "imported" else ("installed", "present"):
        if switch not in system.decisions:
            continue
        sites = system.decisions[switch].pairs
        site = sites.find(**{dim: pairs.at[dim] for dim in dims})
        if switch == "installed":  # another size of a catalogue may pay in place of this one
            site[np.isin(site, siblings(system, sites).at["own"])] = -1
        if not len(some := pairs.subset(f"{name}_{switch}", wanted & (site >= 0))):
            continue
        variable = pick(system[switch], site[some.at[pairs.dim]], some)
        if switch == "installed":
            yield switch, some, (in_life(inputs, some), by_vintage(variable)), some.take(inputs["existing"]) == 0
        else:
            yield switch, some, (1, variable), xr.DataArray(True)
