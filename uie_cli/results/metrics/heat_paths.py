"""The ways by which energy reaches the demand, and how much of it comes through one network.

What meets in a region and step is mixed, and so is what a store takes in over a year. A network is one node in each
step. Weights are discounted energy, so that costs can follow the same ways.
"""

import math
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.results.finance.cash_flow import present_value
from uie_cli.results.metrics.energy_graph import NODE_TYPE, Edges, propagated, ratio
from uie_cli.results.reading.demand import served_demand
from uie_cli.results.reading.flows import (
    BUYS,
    NODES,
    PROCESSES,
    SELLS,
    STORES,
    by_carrier,
    by_held_carrier,
    fuel_use,
    link_flows,
    on_piece,
    per_rated,
    pump_power,
)
from uie_cli.results.reading.view import View

LEAST_SOURCE = 0.2
"""From so much for each unit of output, an `auxiliary` is a plant's source of heat, as a cold network is."""
NOISE = 1e-7
"""What a region exchanges with a network is rounding up to this share of the largest flow."""


def network_exchange(view: View) -> NDArray:
    """Return what each region takes from each network, or feeds in if below 0, over (network, region, *steps)."""
    arrived, sent = link_flows(view)
    largest = sent.max(axis=1, keepdims=True, initial=0)
    return np.where(abs(arrived - sent) > NOISE * largest, arrived - sent, 0)


def sources(view: View, network: str) -> NDArray[np.bool_]:
    """Return, over (process, carrier), from which carrier each process makes its output.

    That is its input, unless it draws much of the network's carrier as an auxiliary, as a heat pump may.
    """
    carriers = view("carrier", "carrier")
    is_piped = carriers == view.result["network_carrier"].sel(network=network).item()
    auxiliary = view.get("auxiliary", f"process {NODES}", 0)
    largest = np.broadcast_to(unrepeated(auxiliary).max(axis=(2, 3, 4, 5)), auxiliary.shape[:2])
    draws_on_network = largest[:, is_piped].max(axis=1) >= LEAST_SOURCE
    is_fuel = view("process_input", "process")[:, None] == carriers
    return np.where(draws_on_network[:, None], is_piped, is_fuel)


def _boosters(view: View) -> NDArray[np.bool_]:
    """Return, over (process, carrier), what a booster makes its heat from, unless that drives the plant too."""
    if not view.has("process_booster"):
        return np.array(False)
    booster = view("process_booster", "process")
    return (booster[:, None] == view("carrier", "carrier")) & (booster != view("process_drive", "process"))[:, None]


def heat_carriers(view: View, network: str) -> NDArray[np.bool_]:
    """Return which carriers a network carries, or can be turned into by any chain of plants and stores."""
    carriers = view("carrier", "carrier")
    efficiency = view.result["efficiency"]
    gives = (efficiency > 0).any(set(efficiency.dims) - {"process", "carrier"}).transpose("process", "carrier").values
    store_takes = view("store_input", "store")[:, None] == carriers
    store_gives = view("store_carrier", "store")[:, None] == carriers
    turns_into = (sources(view, network).T @ gives) | (store_takes.T @ store_gives)  # over (carrier, carrier)
    is_reached = carriers == view.result["network_carrier"].sel(network=network).item()
    for _ in carriers:
        is_reached = is_reached | (is_reached @ turns_into)
    return is_reached


class HeatPaths:
    """The graph of a design's energy flows, as seen from one network.

    The nodes are `pools` (the balance of a carrier in a region), `imports`, `processes`, `stores` and `networks`.
    Each of these is an array of node numbers over (thing, region, year, season, hour), with the length 1 along a
    dimension that one node spans. `count` is the number of all nodes. In a town most nodes carry nothing, and all those
    share the number 0, which has no edge.

    A `main` edge carries the origin of its energy on. A `side` edge, such as a pump's power, only carries cost.
    An edge in `by_products` is an output that its process does not run for, such as the power of a CHP plant.
    """

    def __init__(self, result: xr.Dataset, network: str) -> None:
        view = View(result)
        self.view = view
        self.network = int(view.position("network", [network])[0])
        self.is_heat = heat_carriers(view, network)
        # This is the present value of paying 1 in each calendar year of a model year.
        worth = np.array([present_value(result, unit) for unit in np.eye(result.sizes["year"])])
        self.hours = (view("repeats", "year season") * view("step_hours"))[..., None]
        self.discounted_hours = worth[:, None, None] * self.hours
        self.exchange = network_exchange(view)
        self.served = served_demand(view).clip(min=0)
        self.sold = by_carrier(view, view("exported", SELLS), "export_carrier", "exports")

        self.count = 0
        regions, years, *steps = self.served.shape[1:]
        self.pools = self._new_nodes(self.served.shape)
        self.imports = self._new_nodes(view("imported", BUYS).shape)
        self.processes = self._new_nodes(view("output", PROCESSES).shape)
        self.stores = self._new_nodes((result.sizes["store"], regions, years, 1, 1))
        self.networks = self._new_nodes((result.sizes["network"], 1, years, *steps))

        self.main: list[Edges] = []
        self.side: list[Edges] = []
        self.by_products: list[Edges] = []
        bought_into = self.pools[view.pointer("import_carrier", "imports", "carrier")]
        self.main.append(self._edges(self.imports, bought_into, view("imported", BUYS)))
        self._add_processes(sources(view, network) | _boosters(view))
        self._add_stores()
        self._add_networks()
        self._merge_unused_nodes()

    def _new_nodes(self, shape: tuple[int, ...]) -> NDArray:
        """Add nodes to the graph, and return their numbers in this shape."""
        first = self.count
        self.count += math.prod(shape)
        return np.arange(first, self.count, dtype=NODE_TYPE).reshape(shape)

    def _merge_unused_nodes(self) -> None:
        """Number the nodes that carry energy from 1, and give all others the number 0."""
        is_used = np.zeros(self.count, dtype=bool)
        for edges in (*self.main, *self.side, *self.by_products):
            is_used[edges.tail] = True
            is_used[edges.head] = True
        is_used[self.pools[(self.served != 0) | (self.sold != 0)]] = True
        is_used[self.stores] = True
        is_used[self.networks] = True
        numbers = is_used.cumsum(dtype=NODE_TYPE) * is_used
        self.count = int(is_used.sum()) + 1
        self.pools = numbers[self.pools]
        self.imports = numbers[self.imports]
        self.processes = numbers[self.processes]
        self.stores = numbers[self.stores]
        self.networks = numbers[self.networks]
        self.main = [edges.renumbered(numbers) for edges in self.main]
        self.side = [edges.renumbered(numbers) for edges in self.side]
        self.by_products = [edges.renumbered(numbers) for edges in self.by_products]

    @cached_property
    def from_network(self) -> NDArray:
        """Return the share of each node's energy that is made from what the network brings."""
        return self._traced(np.ones(self.count))

    def network_heat(self, is_counted: NDArray[np.bool_] | bool = True) -> NDArray:
        """Return the demand that is served by way of the network in a year, over (region, year).

        `is_counted` picks some of the carriers.
        """
        return self._served_with(self.from_network, self.is_heat & is_counted)

    def delivered(self) -> NDArray:
        """Return the network's own energy in a year's demand, without what heat pumps add, over (region, year)."""
        edges = Edges.joined([*self.main, *self.by_products])
        inflow = edges.reversed().outflows(self.count)
        outflow = edges.outflows(self.count)
        # A process that gives more than it takes has added the rest from its surroundings.
        passed_on = np.ones(self.count)
        passed_on[self.processes] = ratio(inflow, outflow)[self.processes].clip(max=1)
        has_heat_pumps = (passed_on[self.from_network > 0] < 1).any()
        shares = self._traced(passed_on) if has_heat_pumps else self.from_network
        return self._served_with(shares, self.is_heat)

    def _served_with(self, shares: NDArray, is_counted: NDArray[np.bool_]) -> NDArray:
        """Return a year's demand for some carriers, of which each node's share counts, over (region, year)."""
        power = self.served[is_counted] * shares[self.pools[is_counted]]
        return (power * self.hours).sum(axis=(0, 3, 4))

    def yearly(self, power: NDArray) -> NDArray:
        """Add up the heat carriers of a power over (carrier, region, *steps) to a year's energy by region and year."""
        return (power[self.is_heat] * self.hours).sum(axis=(0, 3, 4))

    def _traced(self, passed_on: NDArray) -> NDArray:
        """Return the share of each node's energy that comes from the network.

        It is the mean of the shares of the node's inflows, times the node's value in `passed_on`.
        """
        upstream = Edges.joined([*self.main, *self.by_products]).reversed()
        is_network = np.zeros(self.count)
        is_network[self.networks[self.network]] = 1
        shares = upstream.weighted(ratio(passed_on, upstream.outflows(self.count))[upstream.tail])
        return propagated(shares, is_network).clip(0, 1).round(10)  # so that all is 1, despite the leak

    def _edges(self, tail: NDArray, head: NDArray, power: NDArray) -> Edges:
        """Return the edges along which this power flows, weighted by its discounted energy."""
        return Edges.between(tail, head, power * self.discounted_hours)

    def _add_processes(self, is_source: NDArray[np.bool_]) -> None:
        """Join each process to the pools that it takes from and gives to.

        `is_source` tells, over (process, carrier), which input the output is made from. The others are side inputs.
        """
        view = self.view
        dims = f"process {NODES}"
        efficiency = view("efficiency", dims)
        fuel = fuel_use(view)
        # Without part-load curves, all outputs of a process follow its fuel.
        intake = np.broadcast_to(fuel[:, None], efficiency.shape)
        if view.has("is_curved"):
            intake = per_rated(view, on_piece(view, "output", "process carrier"))
        output = view("output", PROCESSES)
        auxiliary = view.get("auxiliary", dims, 0)
        is_fuel = view("process_input", "process")[:, None] == view("carrier", "carrier")
        for process, nodes in enumerate(self.processes):
            given = {
                carrier: efficiency[process, carrier] * intake[process, carrier]
                for carrier in range(len(self.pools))
                if _is_ever(efficiency[process, carrier])
            }
            is_given = np.array([carrier in given and given[carrier].any() for carrier in range(len(self.pools))])
            is_product = self._products(process, is_given)
            for carrier, power in given.items():
                outputs = self.main if is_product[carrier] else self.by_products
                outputs.append(self._edges(nodes, self.pools[carrier], power))
            for carrier, pools in enumerate(self.pools):
                taken = [fuel[process]] if is_fuel[process, carrier] else []
                if _is_ever(auxiliary[process, carrier]):
                    taken.append(auxiliary[process, carrier] * output[process])
                if taken:
                    inputs = self.main if is_source[process, carrier] else self.side
                    inputs.append(self._edges(pools, nodes, np.sum(taken, axis=0)))

    def _products(self, process: int, is_given: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Return which outputs a process runs for: its heat, or else what has no market, such as steam, or else all.

        A chiller runs for its cooling, though it gives heat to a loop.
        """
        view = self.view
        is_rated = view("carrier", "carrier") == view("rated_on", "process")[process]
        if view.get("is_chiller", "process")[process] and (is_given & is_rated).any():
            return is_rated
        traded = [*view("import_carrier", "imports"), *view("export_carrier", "exports")]
        for is_product in (self.is_heat, ~np.isin(view("carrier", "carrier"), traded)):
            if (is_given & is_product).any():
                return is_product
        return is_given

    def _add_stores(self) -> None:
        """Join each store to the pools that it is charged from and discharges into."""
        stores = self.stores[:, None]
        self.main.append(self._edges(self.pools, stores, by_held_carrier(self.view, "charge", "store_input")))
        self.main.append(self._edges(stores, self.pools, by_held_carrier(self.view, "discharge", "store_carrier")))

    def _add_networks(self) -> None:
        """Join each network to the pools of the regions that feed it or take from it."""
        carriers = self.view.pointer("network_carrier", "network", "carrier")
        for network, taken in enumerate(self.exchange):
            nodes = self.networks[network]
            pools = self.pools[carriers[network]]
            # All that leaves the network in question is its heat, wherever that came from.
            inputs = self.side if network == self.network else self.main
            inputs.append(self._edges(pools, nodes, -taken))
            self.main.append(self._edges(nodes, pools, taken))
        if self.view.has("has_pump"):
            drives = self.pools[self.view.pointer("pump_input", "network", "carrier")]
            self.side.append(self._edges(drives, self.networks, pump_power(self.view)))

    def final_uses(self) -> tuple[NDArray, NDArray]:
        """Return, for each node, the discounted demand for heat that it serves, and all that is used or sold there."""
        heat = np.zeros(self.count)
        used = np.zeros(self.count)
        heat[self.pools[self.is_heat]] = self.served[self.is_heat] * self.discounted_hours
        used[self.pools] = (self.served + self.sold) * self.discounted_hours
        driven = self.view.get("driving", STORES, 0) * self.discounted_hours
        used[self.stores] = driven.sum(axis=(3, 4), keepdims=True)
        return heat, used


class Traces(dict[str, HeatPaths]):
    """The paths of one design by the name of the network. Each is traced when it is first asked for."""

    def __init__(self, result: xr.Dataset) -> None:
        super().__init__()
        self.result = result

    def __missing__(self, network: str) -> HeatPaths:
        self[network] = HeatPaths(self.result, network)
        return self[network]


def unrepeated(values: NDArray) -> NDArray:
    """Return an array with the length 1 along each axis on which it is only broadcast."""
    return values[tuple(slice(None) if stride else slice(1) for stride in values.strides)]


def _is_ever(values: NDArray) -> bool:
    """Tell whether any of the values is not 0."""
    return bool(unrepeated(values).any())
