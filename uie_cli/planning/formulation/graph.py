"""The graph that the solver gets of networks with fixed charges, read from the model's flows.

It has a node for each region and model year of each carrier whose links have switches. Node 0 is the root. Each link
is an edge between two nodes, and each other supply is an edge from the root.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.model.core.expressions import ABSENT, bare
from uie_cli.model.core.flows import Flow, FlowKind
from uie_cli.model.core.system import TIME, System
from uie_cli.model.cuts.fixed_charges import switches_of
from uie_cli.model.demand import least_demand
from uie_cli.solver.problem import Flags, Floats, Ints
from uie_cli.solver.problem.graph import FEWEST_LINKS, Graph

ROOT = 0
"""It also stands for the node of a carrier that is not in the graph."""


def graph_of(system: System, column_of_label: Ints, column_count: int) -> Graph | None:
    """Return the graph of all carriers with enough links that have switches, or None if there is no such carrier.

    `column_of_label` has the column of each of linopy's labels, in a problem of `column_count` columns.
    """
    links = system.flows.get("sent_forward")
    if links is None or system.flow_limits is None:
        return None
    has_switch = np.zeros(len(links.pairs), dtype=bool)
    for switch in _yearly_switches(system, links):
        has_switch |= switch.is_needed.any(axis=1)
    carriers = np.flatnonzero(np.bincount(links.carrier[has_switch]) >= FEWEST_LINKS)
    if not len(carriers):
        return None

    builder = _GraphBuilder(system, carriers, column_of_label, column_count)
    for flow in system.flows.values():
        if flow is links:
            builder.add_links(flow)
        elif flow.kind not in (FlowKind.SENT, FlowKind.ARRIVED):
            builder.add_sources(flow)
        if flow.kind in (FlowKind.USED, FlowKind.EXPORTED) and not flow.by_running_units:
            builder.add_users(flow, system.flow_limits)
    builder.add_reverse_arcs(system.flows["sent_back"])
    return builder.graph()


@dataclass(frozen=True)
class _YearlySwitch:
    """One kind of switch of a flow, by the flow's pairs and by year."""

    is_needed: Flags
    binaries: Ints
    """Along a third axis, the labels of which one must be 1 for the flow to run. The rest of that axis is ABSENT."""


def _yearly_switches(system: System, flow: Flow) -> Iterator[_YearlySwitch]:
    """Yield each kind of switch that a link, an import or a plant's output needs. Other flows have none here."""
    if flow.kind not in (FlowKind.SENT, FlowKind.IMPORTED, FlowKind.MADE):
        return
    pair_count = len(flow.pairs)
    year_count = system.inputs.sizes["year"]
    for switch in switches_of(system, flow.kind, flow.pairs, np.ones(pair_count, dtype=bool)):
        switched = switch.pairs.at[flow.pairs.dim]
        pair_years = {switch.pairs.dim: len(switched), "year": year_count}
        labels = xr.where(bare(switch.counts) > 0, switch.binaries, ABSENT)
        labels = labels.set_dims(pair_years | dict(labels.sizes)).values.reshape(len(switched), year_count, -1)
        binaries = np.full((pair_count, *labels.shape[1:]), ABSENT)
        binaries[switched] = labels
        is_needed = np.zeros((pair_count, year_count), dtype=bool)
        is_needed[switched] = bare(switch.is_needed).set_dims(pair_years).values
        yield _YearlySwitch(is_needed, binaries)


class _GraphBuilder:
    """Collects the fields of a `Graph`, a flow at a time."""

    def __init__(self, system: System, carriers: Ints, column_of_label: Ints, column_count: int) -> None:
        self.system = system
        self.column_of_label = column_of_label
        self.column_count = column_count
        sizes = {dim: system.inputs.sizes[dim] for dim in ("carrier", "region", *TIME)}
        self.node = np.full((sizes["carrier"], sizes["region"], sizes["year"]), ROOT)
        """The number of the node of each carrier, region and year."""
        node_count = self.node[carriers].size
        self.node[carriers] = 1 + np.arange(node_count).reshape(self.node[carriers].shape)
        # The cuts ask that this much arrives, so it must be what every design still has.
        demand = bare(least_demand(system.inputs)).set_dims(sizes).values[carriers].reshape(node_count, -1)
        self.demand = np.r_[np.zeros_like(demand[:1]), demand]
        self.ends: list[Ints] = []
        self.carried: list[sp.csr_array] = []
        self.switches: list[sp.csr_array] = []
        self.switched: list[Ints] = []
        self.used = [sp.csr_array((0, column_count))]
        self.user_node = [np.zeros(0, dtype=int)]
        self.most_used = [demand[:0]]

    def add_links(self, sent_forward: Flow) -> None:
        """Add an edge for each link and year, which carries what is sent forward."""
        factors, labels = self._by_year(sent_forward)
        start = self.node[sent_forward.carrier, sent_forward.region]
        end = self.node[sent_forward.carrier, sent_forward.pairs.at["end"]]
        self._add_edges(sent_forward, start, end, -factors, labels)

    def add_sources(self, flow: Flow) -> None:
        """Add an edge from the root for each pair and year in which a flow supplies a node."""
        factors, labels = self._by_year(flow)
        is_supply = (factors > 0).any(axis=2)
        end = np.where(is_supply, self.node[flow.carrier, flow.region], ROOT)
        self._add_edges(flow, np.full_like(end, ROOT), end, factors, labels)

    def _add_edges(self, flow: Flow, start: Ints, end: Ints, factors: Floats, labels: Ints) -> None:
        """Add an edge with its switches for each of a flow's pairs and years whose `end` is not the root.

        `start` and `end` are nodes by pair and year. The edge carries `factors` times `labels`, which are by step too.
        """
        is_edge = end != ROOT
        first_edge = sum(len(ends) for ends in self.ends)
        edge_number = first_edge + np.cumsum(is_edge).reshape(end.shape) - 1
        self.ends.append(np.c_[start[is_edge], end[is_edge]])
        self.carried.append(self._row_for_each_step(factors[is_edge].clip(min=0), labels[is_edge]))
        for switch in _yearly_switches(self.system, flow):
            is_switched = switch.is_needed & is_edge
            binaries = switch.binaries[is_switched]
            self.switched.append(edge_number[is_switched])
            self.switches.append(self._sums(np.ones(binaries.shape), binaries))

    def add_reverse_arcs(self, sent_back: Flow) -> None:
        """Add what each link carries against the direction of its edge. These arcs come after all edges."""
        factors, labels = self._by_year(sent_back)
        is_arc = self.node[sent_back.carrier, sent_back.region] != ROOT
        self.carried.append(self._row_for_each_step(-factors[is_arc], labels[is_arc]))

    def add_users(self, flow: Flow, limits: Floats) -> None:
        """Add each pair and year of a use as a user at its node, in the steps in which `limits`, by label, limit it."""
        factors, labels = self._by_year(flow)
        node = self.node[flow.carrier, flow.region]
        is_limited = (factors < 0) & np.isfinite(limits[labels])
        is_user = (node != ROOT) & is_limited.any(axis=2)
        use_rates = -factors * is_limited
        most_used = use_rates * np.where(is_limited, limits[labels], 0)
        self.used.append(self._row_for_each_step(use_rates[is_user], labels[is_user]))
        self.most_used.append(most_used[is_user])
        self.user_node.append(node[is_user])

    def graph(self) -> Graph:
        return Graph(
            ends=np.concatenate(self.ends),
            switches=sp.vstack(self.switches, format="csr"),
            switched=np.concatenate(self.switched),
            carried=sp.vstack(self.carried, format="csr"),
            demand=self.demand,
            used=sp.vstack(self.used, format="csr"),
            user_node=np.concatenate(self.user_node),
            most_used=np.concatenate(self.most_used),
        )

    def _by_year(self, flow: Flow) -> tuple[Floats, Ints]:
        """Return a flow's factors and labels by pair, year, and all steps of all seasons of a year."""
        sizes = {flow.pairs.dim: len(flow.pairs)} | {dim: self.system.inputs.sizes[dim] for dim in TIME}
        shape = (len(flow.pairs), sizes["year"], -1)
        factors = bare(flow.factor).set_dims(sizes).values.reshape(shape)
        labels = flow.variable.set_dims(sizes).values.reshape(shape)
        return factors, labels

    def _sums(self, factors: Floats, labels: Ints) -> sp.csr_array:
        """Return a row of weights on the problem's columns for each line of `factors` times `labels`."""
        rows, terms = np.nonzero((labels != ABSENT) & (factors != 0))
        columns = self.column_of_label[labels[rows, terms]]
        return sp.csr_array((factors[rows, terms], (rows, columns)), shape=(len(labels), self.column_count))

    def _row_for_each_step(self, factors: Floats, labels: Ints) -> sp.csr_array:
        """Return a row of weights on the problem's columns for each single entry of `factors` times `labels`."""
        return self._sums(factors.reshape(-1, 1), labels.reshape(-1, 1))
