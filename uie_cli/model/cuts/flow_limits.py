"""The most that each flow can be in each step, from its capacity and from what its place can take."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
import xarray as xr
from numpy.typing import NDArray

from uie_cli.model.core.expressions import bare
from uie_cli.model.core.flows import Flow, FlowKind, Opposite
from uie_cli.model.core.pairs import Pairs, Positions
from uie_cli.model.core.system import TIME, System
from uie_cli.model.storage.flexible_loads import is_load
from uie_cli.registry import has

Floats = NDArray[np.float64]

MOST_ROUNDS = 50
"""A round passes a limit on by one link or one conversion. The limits of every round are valid."""
PROGRESS = 0.99
"""The rounds end when no limit falls below this share of what it was."""
FAR = 1e9
"""A use above so many times the peak demand counts as unlimited, so that rounding cannot lose a small one beside it."""


@dataclass(frozen=True)
class FlatFlow:
    """A flow as plain arrays, by pair and by all steps of all years and seasons."""

    labels: Positions
    factor: Floats
    node: Positions
    """The node of each pair."""
    opposite: Opposite | None


@dataclass(frozen=True)
class Uptake:
    """The most that some uses can take, by pair or by node, and by step."""

    limited: Floats
    """The sum of the uses that have a limit."""
    unlimited: Floats
    """The number of those that have none."""


def stated_limit(system: System, name: str) -> xr.DataArray:
    """Return what a decision's own bound and its asset's largest capacity allow it in each step."""
    inputs = system.inputs
    decision = system.decisions[name]
    pairs = decision.pairs
    upper = xr.DataArray(bare(system.lp.variables[name].upper))
    if decision.kind not in (FlowKind.MADE, FlowKind.CHARGE, FlowKind.DISCHARGE, FlowKind.SENT):
        return upper
    most = pairs.take(system.most_capacity.clip(min=inputs["existing"]))
    if decision.kind is FlowKind.MADE:
        availability = pairs.take(inputs["availability"])
        most = most.where(availability > 0, 0) * availability
    elif decision.kind in (FlowKind.CHARGE, FlowKind.DISCHARGE):
        most = most.where(pairs.array(~is_load(inputs, pairs)), np.inf)  # Flexible loads have no capacity.
    elif has(inputs, "carried_share"):
        most = most * pairs.take(inputs["carried_share"])
    return upper.clip(max=most).transpose(*upper.dims)


def flow_limits(system: System, nodes: Pairs) -> Floats:
    """Return, by label, a limit that each variable keeps in every operation of every design.

    No supply can exceed the demand at its node and all that the uses there can take. This is bound propagation:
    a lower limit on a supply is also one on what it uses elsewhere, and so the rounds go on until little changes.
    """
    label_count = 1 + max(int(decision.variable.values.max()) for decision in system.decisions.values())
    limits = np.full(label_count, np.inf)
    for name in system.decisions:
        limits[system[name].values] = stated_limit(system, name).values
    # A renovation only lowers the demand, so the limits hold with any.
    demand = _flattened(system, nodes, nodes.take(system.inputs["demand"]))
    flows = {name: _flat_flow(system, flow, nodes) for name, flow in system.flows.items()}
    uses = {name: flow for name, flow in flows.items() if (flow.factor < 0).any()}
    for _ in range(MOST_ROUNDS):
        limits_before = limits.copy()
        uptakes = {name: _uptake(flow, limits, FAR * demand.max()) for name, flow in uses.items()}
        at_nodes = _uptake_at_nodes(demand, uses, uptakes)
        for flow in flows.values():
            room = _room_for(flow, at_nodes, uses, uptakes)
            is_limited = (flow.factor > 0) & (room.unlimited == 0)
            most = room.limited[is_limited].clip(min=0) / flow.factor[is_limited]
            np.minimum.at(limits, flow.labels[is_limited], most)
        if not (limits < PROGRESS * limits_before).any():
            break
    return limits


def _uptake(flow: FlatFlow, limits: Floats, far: float) -> Uptake:
    """Return the most that each pair of a flow takes in each step, by the labels' `limits`. Above `far` is no limit."""
    most = np.where(flow.factor < 0, limits[flow.labels], 0) * -flow.factor
    is_unlimited = most > far
    return Uptake(np.where(is_unlimited, 0, most), is_unlimited.astype(float))


def _uptake_at_nodes(demand: Floats, uses: dict[str, FlatFlow], uptakes: dict[str, Uptake]) -> Uptake:
    """Return the most that the demand and all uses can take at each node in each step."""
    limited = demand.astype(float)
    unlimited = np.zeros(demand.shape)
    for name, flow in uses.items():
        pair_count = len(flow.node)
        entries = (np.ones(pair_count), (flow.node, np.arange(pair_count)))
        to_nodes = sp.csr_array(entries, shape=(len(demand), pair_count))
        limited += to_nodes @ uptakes[name].limited
        unlimited += to_nodes @ uptakes[name].unlimited
    return Uptake(limited, unlimited)


def _room_for(flow: FlatFlow, at_nodes: Uptake, uses: dict[str, FlatFlow], uptakes: dict[str, Uptake]) -> Uptake:
    """Return the most that can be taken of each pair of a flow: all at its node, less the use that it excludes."""
    limited = at_nodes.limited[flow.node]
    unlimited = at_nodes.unlimited[flow.node]
    opposite = flow.opposite
    if opposite is not None and opposite.name in uses:
        is_excluded = (opposite.is_one_way & (flow.node == uses[opposite.name].node))[:, None]
        limited -= uptakes[opposite.name].limited * is_excluded
        unlimited -= uptakes[opposite.name].unlimited * is_excluded
    return Uptake(limited, unlimited)


def _flat_flow(system: System, flow: Flow, nodes: Pairs) -> FlatFlow:
    labels = _flattened(system, flow.pairs, flow.variable)
    factor = _flattened(system, flow.pairs, flow.factor)
    return FlatFlow(labels, factor, flow.node_in(nodes), flow.opposite)


def _flattened(system: System, pairs: Pairs, array: xr.DataArray | xr.Variable) -> NDArray:
    """Return an array with a row for each pair, and a column for each step of each season and year."""
    sizes = {pairs.dim: len(pairs)} | {dim: system.inputs.sizes[dim] for dim in TIME}
    return bare(array).set_dims(sizes).values.reshape(len(pairs), -1)
