"""The graph that the solver gets of networks with fixed charges, read from the model's flows."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
import xarray as xr
from numpy.typing import NDArray

from uie_cli.model.core.expressions import ABSENT, bare
from uie_cli.model.core.system import TIME, Flow, System
from uie_cli.model.cuts.fixed_charges import switches_of
from uie_cli.solver.problem import Floats, Ints
from uie_cli.solver.problem.graph import FEWEST_LINKS, Graph

SWITCHED = ("sent_forward", "imported", "made", "made_by_units")
"""The flows whose switches are known."""
USES = ("used", "exported")


def graph_of(system: System, columns_of: Callable[[Ints], Ints], size: int) -> Graph | None:
    """Return the graph of all carriers whose links have switches, with a node for each region and model year."""
    inputs, links, limits = system.inputs, system.flows.get("sent_forward"), system.flow_limits
    if links is None or limits is None:
        return None
    is_switched = np.zeros(len(links.pairs), dtype=bool)
    for is_needed, _ in _switches(system, "sent_forward"):
        is_switched |= is_needed.any(axis=1)
    carriers = np.flatnonzero(np.bincount(links.carrier[is_switched]) >= FEWEST_LINKS)
    if not len(carriers):
        return None

    def sums(factors: Floats, labels: Ints) -> sp.csr_array:
        rows, terms = np.nonzero((labels >= 0) & (factors != 0))
        return sp.csr_array((factors[rows, terms], (rows, columns_of(labels[rows, terms]))), shape=(len(labels), size))

    def in_steps(factors: Floats, labels: Ints) -> sp.csr_array:
        return sums(factors.reshape(-1, 1), labels.reshape(-1, 1))

    sizes = {dim: inputs.sizes[dim] for dim in ("carrier", "region", *TIME)}
    node = np.zeros(list(sizes.values())[:3], dtype=int)
    node[carriers] = 1 + np.arange(node[carriers].size).reshape(node[carriers].shape)
    demand = bare(inputs["demand"]).set_dims(sizes).values[carriers].reshape(node.max(), -1)
    ends, carried, switches, switched, used, user_node, most = (list[Any]() for _ in range(7))
    for name, flow in system.flows.items():
        own, (factors, labels) = node[flow.carrier, flow.region], _in_years(system, flow)
        if name == "sent_forward":
            start, end, factors = own, node[flow.carrier, flow.pairs.at["end"]], -factors
        elif not name.startswith("sent_"):
            start, end = 0 * own, own * (factors > 0).any(axis=2)
        else:
            continue
        edge = np.where(end > 0, sum(map(len, ends)) + np.cumsum(end > 0).reshape(end.shape) - 1, ABSENT)
        ends.append(np.c_[start[end > 0], end[end > 0]])
        carried.append(in_steps(factors[end > 0].clip(min=0), labels[end > 0]))
        for is_needed, binaries in _switches(system, name):
            switched.append(edge[is_needed := is_needed & (edge >= 0)])
            switches.append(sums(np.ones(binaries[is_needed].shape), binaries[is_needed]))
        if name in USES:
            is_limited = (factors < 0) & np.isfinite(limits[labels])
            is_user, factors = (own > 0) & is_limited.any(axis=2), -factors * is_limited
            used.append(in_steps(factors[is_user], labels[is_user]))
            most.append((factors * np.where(is_limited, limits[labels], 0))[is_user])
            user_node.append(own[is_user])
    is_link, (factors, labels) = node[links.carrier, links.region] > 0, _in_years(system, system.flows["sent_back"])
    return Graph(
        ends=np.concatenate(ends),
        switches=sp.vstack(switches, format="csr"),
        switched=np.concatenate(switched),
        carried=sp.vstack([*carried, in_steps(-factors[is_link], labels[is_link])], format="csr"),
        demand=np.r_[0 * demand[:1], demand],
        used=sp.vstack([sp.csr_array((0, size)), *used], format="csr"),
        user_node=np.concatenate([np.zeros(0, dtype=int), *user_node]),
        most_used=np.concatenate([demand[:0], *most]),
    )


def _in_years(system: System, flow: Flow) -> tuple[Floats, Ints]:
    """Return a flow's factors and labels over its pairs, the years, and all steps of a year."""
    sizes = {flow.pairs.dim: len(flow.pairs)} | {dim: system.inputs.sizes[dim] for dim in TIME}
    factors, labels = (bare(part).set_dims(sizes).values for part in (flow.factor, flow.variable))
    return factors.reshape(*factors.shape[:2], -1), labels.reshape(*labels.shape[:2], -1)


def _switches(system: System, name: str) -> Iterator[tuple[NDArray[np.bool_], Ints]]:
    """Yield, by pair and year, whether a flow needs a kind of switch, and the binaries of which one must then be 1."""
    pairs, years = system.flows[name].pairs, system.inputs.sizes["year"]
    found = switches_of(system, name, pairs, np.ones(len(pairs), dtype=bool)) if name in SWITCHED else ()
    for _, some, (counts, variable), holds in found:
        sizes = {some.dim: len(some), "year": years}
        terms = xr.where(bare(counts) > 0, variable, ABSENT)
        terms = terms.set_dims(sizes | {dim: size for dim, size in terms.sizes.items() if dim not in sizes})
        binaries = np.full((len(pairs), years, terms.size // len(some) // years), ABSENT)
        is_needed = np.zeros((len(pairs), years), dtype=bool)
        binaries[some.at[pairs.dim]] = terms.values.reshape(len(some), years, -1)
        is_needed[some.at[pairs.dim]] = bare(holds).set_dims(sizes).values
        yield is_needed, binaries
