"""The most that each flow can be in each step, from its capacity and from what its place can take."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
import xarray as xr
from numpy.typing import NDArray

from uie_cli.model.capacity.presence import most_capacity
from uie_cli.model.core.expressions import bare
from uie_cli.model.core.pairs import Pairs, Positions
from uie_cli.model.core.system import TIME, Flow, System
from uie_cli.model.storage.flexible_loads import is_load

BY_CAPACITY = ("output", "charge", "discharge", "sent_forward", "sent_back")
OPPOSITE = {"discharge": "charge", "sent_forward_arrived": "sent_back", "sent_back_arrived": "sent_forward"}
"""For a supply, the use at the same place that the one-way rule excludes."""
MOST_ROUNDS = 50
"""A round passes a limit on by one link or one conversion. Those of every round are valid."""
FAR = 1e9
"""Times the peak demand. A use beyond it counts as unlimited, so that rounding cannot lose a small one beside it."""


@dataclass(frozen=True)
class _Steps:
    """A flow as arrays over its pairs and all steps."""

    labels: Positions
    factor: NDArray[np.float64]
    node: Positions


def own_limit(system: System, name: str) -> xr.DataArray:
    """Return what a decision's own bound and the largest capacity allow it in each step."""
    inputs, pairs = system.inputs, system.decisions[name].pairs
    upper = xr.DataArray(bare(system.lp.variables[name].upper))
    if name not in BY_CAPACITY:
        return upper
    most = pairs.take(most_capacity(inputs).clip(min=inputs["existing"]))
    if name == "output":
        availability = pairs.take(inputs["availability"])
        most = most.where(availability > 0, 0) * availability
    elif name.endswith("charge"):
        most = most.where(pairs.array(~is_load(inputs, pairs)), np.inf)
    return upper.clip(max=most).transpose(*upper.dims)


def flow_limits(system: System, nodes: Pairs) -> NDArray[np.float64]:
    """Return, by label, a limit that each variable keeps in every operation of every design.

    No supply can exceed the demand and all that the uses at its place can take. This is bound propagation.
    """
    upper = np.full(1 + max(int(each.variable.values.max()) for each in system.decisions.values()), np.inf)
    for name in system.decisions:
        upper[system[name].values] = own_limit(system, name).values
    sizes = {dim: system.inputs.sizes[dim] for dim in TIME}
    demand = _in_steps(nodes.take(system.inputs["demand"]), {nodes.dim: len(nodes)} | sizes)
    flows = {name: _steps_of(flow, nodes, sizes) for name, flow in system.flows.items()}
    for _ in range(MOST_ROUNDS):
        before = upper.copy()
        uses = {name: _use(flow, upper, FAR * demand.max()) for name, flow in flows.items() if (flow.factor < 0).any()}
        room = np.stack([demand, 0 * demand], axis=1)
        for name, use in uses.items():
            at = sp.csr_array((np.ones(len(use)), (flows[name].node, np.arange(len(use)))), (len(nodes), len(use)))
            room += (at @ use.reshape(len(use), -1)).reshape(room.shape)
        for name, flow in flows.items():
            own = room[flow.node]
            if (opposite := _opposite(name)) in uses:
                kind = "store" if name.startswith("discharge") else "network"
                is_strict = ~system.flows[name].pairs.any(system.inputs[f"{kind}_simultaneous"])
                own -= uses[opposite] * (is_strict & (flow.node == flows[opposite].node))[:, None, None]
            is_limited = (flow.factor > 0) & (own[:, 1] == 0)
            np.minimum.at(upper, flow.labels[is_limited], own[:, 0][is_limited].clip(min=0) / flow.factor[is_limited])
        if not (upper < 0.99 * before).any():
            break
    return upper


def _opposite(name: str) -> str:
    kind, space, carrier = name.partition(" ")
    return OPPOSITE.get(kind, "") + space + carrier


def _use(flow: _Steps, upper: NDArray[np.float64], far: float) -> NDArray[np.float64]:
    """Return, for each pair, the most that it takes in each step, and 1 in place of that where it is unlimited."""
    most = np.where(flow.factor < 0, upper[flow.labels], 0) * -flow.factor
    return np.stack([np.where(most > far, 0, most), most > far], axis=1)


def _steps_of(flow: Flow, nodes: Pairs, sizes: dict[str, int]) -> _Steps:
    sizes = {flow.pairs.dim: len(flow.pairs)} | sizes
    node = nodes.find(carrier=flow.carrier, region=flow.region)
    return _Steps(_in_steps(flow.variable, sizes), _in_steps(flow.factor, sizes), node)


def _in_steps(array: xr.DataArray | xr.Variable, sizes: dict[str, int]) -> NDArray:
    return bare(array).set_dims(sizes).values.reshape(next(iter(sizes.values())), -1)
