"""The levelised cost of a network's heat and of all other heat, from the payments of the ledger.

Each payment starts at its own asset and place, and goes with the energy from there to what that is used for.
"""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.finance.ledger import ledger_of
from uie_cli.results.finance.ledger.sums import break_even_costs
from uie_cli.results.metrics.energy_graph import NODE_TYPE, Edges, propagated, ratio
from uie_cli.results.metrics.heat_paths import HeatPaths, unrepeated
from uie_cli.results.reading.flows import BUYS, NODES, SELLS, at_end, owners
from uie_cli.results.reading.view import View

NO_HEAT = 1e-6
"""Less than this share of all heat is rounding, and has no cost of its own."""
FOR_IMPORTS = {"imports", "peak_charges", "connections", "demand_charges", "standing_charges", "carbon", "mains"}
"""The kinds of payment that belong to an import, where an asset has the same name."""


def heat_costs(paths: HeatPaths) -> tuple[float, float]:
    """Return discounted cost per discounted heat, for the network and for the rest. It is NaN without such heat."""
    heat, _ = paths.final_uses()
    network_heat = heat @ paths.from_network
    all_heat = heat.sum()
    network_cost, all_cost = _CostAllocation(paths).costs_of_heat()

    def levelised(cost: float, energy: float) -> float:
        return cost / energy if energy > NO_HEAT * all_heat else np.nan

    return levelised(network_cost, network_heat), levelised(all_cost - network_cost, all_heat - network_heat)


def _payments(view: View) -> dict[str, NDArray]:
    """Return the break-even costs of the assets, of the imports and of the exports, each over (item, place).

    An asset, an import and an export may share a name, and so an item. The kind of each payment tells them apart.
    """
    ledger = ledger_of(view.result)
    total = break_even_costs(view.result).values.sum(axis=-1)

    def running_costs(kinds: set[str], dim: str) -> NDArray:
        """Return the present value of some kinds of payment, for the items that are labels of `dim`."""
        # Tax takes as much from the revenue that covers such a payment as the payment saves.
        payments = ledger.only(kinds)
        paid = np.zeros(total.shape)
        np.add.at(paid, (payments.item, payments.place), payments.present_values(float(view("discount_rate"))))
        return paid * np.isin(view("item", "item"), view(dim, dim))[:, None]

    exports = running_costs({"exports", "credits"}, "exports")
    assets_and_imports = total - exports - running_costs({"lost_load"}, "item")
    is_asset = np.isin(view("item", "item"), view("asset", "asset"))[:, None]
    imports = np.where(is_asset, running_costs(FOR_IMPORTS, "imports"), assets_and_imports)
    return {"asset": assets_and_imports - imports, "imports": imports, "exports": exports}


class _CostAllocation:
    """The graph of the energy's paths, with a horizon node for each carrier, import and asset in each region.

    A horizon node takes the payments that belong to no step, and spreads them over the steps by their energy.
    """

    def __init__(self, paths: HeatPaths) -> None:
        self.paths = paths
        self.view = paths.view
        sizes = self.view.result.sizes
        self.count = paths.count
        """The number of nodes."""
        self.pools = self._new_nodes(sizes["carrier"], sizes["region"])
        self.imports = self._new_nodes(sizes["imports"], sizes["region"])
        self.plants = self._new_nodes(sizes["technology"], sizes["region"])
        self.stores = self._new_nodes(sizes["store"], sizes["region"])
        self.networks = self._new_nodes(sizes["network"], 1)
        self.payments = _payments(self.view)

    def _new_nodes(self, items: int, regions: int) -> NDArray:
        """Add a node for each item and region, and return their numbers in that shape."""
        first = self.count
        self.count += items * regions
        return np.arange(first, self.count, dtype=NODE_TYPE).reshape(items, regions)

    def costs_of_heat(self) -> tuple[float, float]:
        """Return the costs that end in the network's heat, and those that end in any heat.

        Each node passes its costs on in proportion to its outflows. A main edge also carries the origin of its energy
        on, and a side edge, such as a pump's power, only carries cost.
        """
        paths = self.paths
        horizon_nodes = (0, self.count - paths.count)
        used_as_heat, used = (np.pad(values, horizon_nodes) for values in paths.final_uses())
        from_network = np.pad(paths.from_network, horizon_nodes)
        main = Edges.joined(paths.main)
        side = Edges.joined(paths.side)
        outflow_in_steps = used + Edges.joined([main, side]).outflows(self.count)
        side = Edges.joined([side, self._horizon_edges(outflow_in_steps)])
        outflow = used + Edges.joined([main, side]).outflows(self.count)
        main_shares = main.weighted(ratio(1, outflow)[main.tail])
        side_shares = side.weighted(ratio(1, outflow)[side.tail])
        share_to_heat = propagated(Edges.joined([main_shares, side_shares]), ratio(used_as_heat, outflow))

        # A cost that joins a node is the network's as far as the node's energy is. The rest may become so further on,
        # where a side edge takes it to a node that has the network's energy.
        share_at_once = from_network * share_to_heat
        share_by_next_edge = side_shares.weighted(share_at_once[side.head]).outflows(self.count)
        outside_network = Edges.joined([main_shares, side_shares.weighted(1 - from_network[side.head])])
        share_further_on = propagated(outside_network, share_by_next_edge)
        share_to_network_heat = share_at_once + (1 - from_network) * share_further_on
        costs = self._costs()
        return float(costs @ share_to_network_heat), float(costs @ share_to_heat)

    def _horizon_edges(self, outflow: NDArray) -> Edges:
        """Return the edges of the horizon nodes, given the energy that leaves each node.

        A horizon node leads to each of its steps that passes energy on. A step that passes none on hands its costs
        back to its horizon node. What is idle in all steps leads to the carrier that it stands by for.
        """
        paths = self.paths
        flows = Edges.joined([*paths.main, *paths.side, *paths.by_products])
        is_dead_end = np.zeros(self.count)
        is_dead_end[flows.tail] = 1
        is_dead_end[flows.head] = 1
        is_dead_end[outflow > 0] = 0
        parts = []
        for horizon_nodes, step_nodes in (
            (self.pools, paths.pools),
            (self.imports, paths.imports),
            (self.plants[owners(self.view)], paths.processes),
            (self.stores, paths.stores),
            (self.networks, paths.networks),
        ):
            nodes = horizon_nodes[..., None, None, None]
            is_used = step_nodes > 0
            nodes = np.broadcast_to(nodes, step_nodes.shape)[is_used]
            steps = step_nodes[is_used]
            parts.append(Edges.between(nodes, steps, outflow[steps]))
            parts.append(Edges.between(steps, nodes, is_dead_end[steps]))
        spreading = Edges.joined(parts)
        is_idle = spreading.outflows(self.count) == 0
        standby = [edges.weighted(is_idle[edges.tail]) for edges in self._standby_edges()]
        return Edges.joined([spreading, *standby])

    def _standby_edges(self) -> list[Edges]:
        """Return the edges from each import and asset to the carrier that it stands by for, and on to its networks.

        A plant stands by for its heat if it makes any, and else for all its outputs.
        """
        view = self.view
        efficiency = view("efficiency", f"process {NODES}")
        outputs = np.broadcast_to(unrepeated(efficiency).max(axis=(2, 3, 4, 5), initial=0), efficiency.shape[:2])
        heat_outputs = outputs * self.paths.is_heat
        products = np.where(heat_outputs.any(axis=1, keepdims=True), heat_outputs, outputs)
        has_link = np.sign(view.of_assets("capacity", "network", "link").max(axis=(2, 3, 4)))
        links = at_end(view, has_link, "link_from") + at_end(view, has_link, "link_to")
        return [
            Edges.between(self.plants[owners(view), None], self.pools, products[..., None]),
            Edges.between(self.imports, self.pools[view.pointer("import_carrier", "imports", "carrier")], 1.0),
            Edges.between(self.stores, self.pools[view.pointer("store_carrier", "store", "carrier")], 1.0),
            Edges.between(self.pools[view.pointer("network_carrier", "network", "carrier")], self.networks, links),
        ]

    def _paid(self, dim: str) -> NDArray:
        """Return the payments for each import, export or asset of one kind, over (`dim`, place)."""
        return self.payments.get(dim, self.payments["asset"])[self.view.pointer(dim, dim, "item")]

    def _costs(self) -> NDArray:
        """Return what is paid at each node. A by-product is credited to its plant, and charged to its users."""
        paths = self.paths
        view = self.view
        regions = view.result.sizes["region"]
        costs = np.zeros(self.count)
        costs[self.plants] = self._paid("technology")[:, :regions]
        costs[self.stores] = self._paid("store")[:, :regions]
        costs[self.networks] = self._paid("network").sum(axis=1, keepdims=True)
        # An import's energy is paid in its step, and all its other charges at its horizon node.
        for_energy = view("import_price", BUYS) * view("imported", BUYS) * paths.discounted_hours
        costs[paths.imports] = for_energy
        costs[self.imports] = self._paid("imports")[:, :regions] - for_energy.sum(axis=(2, 3, 4))

        by_products = Edges.joined(paths.by_products)
        if len(by_products.tail):
            unit_value = np.zeros(self.count)
            unit_value[paths.pools] = self._by_product_values()
            credits = by_products.weighted(unit_value[by_products.head])
            costs += credits.reversed().outflows(self.count) - credits.outflows(self.count)
        return costs

    def _by_product_values(self) -> NDArray:
        """Return the worth of a unit that plants make, over (carrier, region, year, season, hour).

        The share that is sold is worth what it earns, and the share that is used is worth what an import would cost.
        """
        view = self.view
        hours = self.paths.discounted_hours
        sold = view("exported", SELLS) * hours
        earned = sold * view("export_price", SELLS)
        # What the ledger has beyond the price in each step is spread over all that is sold.
        other_earnings = -self._paid("exports")[:, : view.result.sizes["region"]] - earned.sum(axis=(2, 3, 4))
        earned += sold * ratio(other_earnings, sold.sum(axis=(2, 3, 4)))[..., None, None, None]
        earned = view.add_up(earned.sum(axis=1), view.pointer("export_carrier", "exports", "carrier"), "carrier")

        made = view("flow", f"technology {NODES}").clip(min=0).sum(axis=(0, 2)) * hours
        all_sold = self.paths.sold.sum(axis=1) * hours
        used = (made - all_sold - view("dumped", NODES).sum(axis=1) * hours).clip(min=0)
        worth_of_sales = ratio(earned, np.maximum(made, all_sold))[:, None]
        worth_of_use = ratio(used, made)[:, None] * self._import_prices()
        return worth_of_sales + worth_of_use

    def _import_prices(self) -> NDArray:
        """Return each carrier's lowest price in a region, or else in any region, or else 0, in each step."""
        view = self.view
        prices = np.full(self.paths.pools.shape, np.inf)
        offered = np.where(view("import_allowed", BUYS), view("import_price", BUYS), np.inf)
        np.minimum.at(prices, view.pointer("import_carrier", "imports", "carrier"), offered)
        prices = np.where(np.isfinite(prices), prices, prices.min(axis=1, keepdims=True))
        return np.where(np.isfinite(prices), prices, 0)
