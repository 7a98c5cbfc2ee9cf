"""The levelised cost of a network's heat and of all other heat, from the payments of the ledger.

Each payment starts at its own asset and place, and goes with the energy from there to what that is used for.
"""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.finance.ledger import ledger_of
from uie_cli.results.finance.ledger.sums import break_even_costs
from uie_cli.results.metrics.energy_graph import Edges, propagated, ratio
from uie_cli.results.metrics.heat_paths import HeatPaths
from uie_cli.results.reading.flows import BUYS, NODES, SELLS, at_end, owners
from uie_cli.results.reading.view import View

NO_HEAT = 1e-6
"""Less than this share of all heat is rounding, and has no cost of its own."""
FOR_IMPORTS = {"imports", "peak_charges", "connections", "demand_charges", "standing_charges", "carbon"}


def heat_costs(paths: HeatPaths) -> tuple[float, float]:
    """Return discounted cost per discounted heat, for the network and for the rest. It is NaN without such heat."""
    sharing = _Sharing(paths)
    heat = paths.final_uses()[0]
    network_heat, all_heat = heat @ paths.from_network, heat.sum()
    network_cost, all_cost = sharing.costs_of_heat()

    def levelised(cost: float, energy: float) -> float:
        return cost / energy if energy > NO_HEAT * all_heat else np.nan

    return levelised(network_cost, network_heat), levelised(all_cost - network_cost, all_heat - network_heat)


def _payments(view: View) -> dict[str, NDArray]:
    """Return the break-even costs of assets, imports and exports over (item, place). These may share a name."""
    ledger = ledger_of(view.result)
    total = break_even_costs(view.result).values.sum(axis=-1)

    def running(kinds: set[str], dim: str) -> NDArray:
        # Tax takes as much from the revenue that covers such a payment as the payment saves.
        rows, paid = ledger.only(kinds), np.zeros(total.shape)
        np.add.at(paid, (rows.item, rows.place), rows.present_values(float(view("discount_rate"))))
        return paid * np.isin(view("item", "item"), view(dim, dim))[:, None]

    exports = running({"exports", "credits"}, "exports")
    rest = total - exports - running({"lost_load"}, "item")
    is_asset = np.isin(view("item", "item"), view("asset", "asset"))[:, None]
    imports = np.where(is_asset, running(FOR_IMPORTS, "imports"), rest)
    return {"asset": rest - imports, "imports": imports, "exports": exports}


class _Sharing:
    """The paths, with a further node for the whole horizon of each carrier, import and asset in each region.

    That node takes the payments that belong to no step, and spreads them over the steps by their energy.
    """

    def __init__(self, paths: HeatPaths) -> None:
        self.paths = paths
        self.view = view = paths.view
        sizes, regions = view.result.sizes, view.result.sizes["region"]
        self.count = paths.count
        self.pools, self.imports, self.plants, self.stores = (
            self._new_nodes(sizes[dim], regions) for dim in ("carrier", "imports", "technology", "store")
        )
        self.networks = self._new_nodes(sizes["network"], 1)
        self.payments = _payments(view)

    def _new_nodes(self, things: int, regions: int) -> NDArray:
        self.count += things * regions
        return np.arange(self.count - things * regions, self.count).reshape(things, regions)

    def costs_of_heat(self) -> tuple[float, float]:
        """Return the costs that end in the network's heat, and those that end in any heat."""
        paths = self.paths
        heat, used, from_network = (
            np.pad(values, (0, self.count - paths.count)) for values in (*paths.final_uses(), paths.from_network)
        )
        main, side = Edges.joined(paths.main), Edges.joined(paths.side)
        side = Edges.joined([side, self._over_the_horizon(used + Edges.joined([main, side]).outflows(self.count))])
        outflow = used + Edges.joined([main, side]).outflows(self.count)
        main, side = (edges.weighted(ratio(1, outflow)[edges.tail]) for edges in (main, side))
        to_heat = propagated(Edges.joined([main, side]), ratio(heat, outflow))

        # A cost that joins a node is the network's as far as the node's energy is. The rest may become so later.
        at_once = from_network * to_heat
        start = side.weighted(at_once[side.head]).outflows(self.count)
        later = propagated(Edges.joined([main, side.weighted(1 - from_network[side.head])]), start)
        costs = self._costs()
        return float(costs @ (at_once + (1 - from_network) * later)), float(costs @ to_heat)

    def _over_the_horizon(self, outflow: NDArray) -> Edges:
        """Return the edges to the steps that pass energy on, from those that do not, and from what always idles."""
        paths, parts = self.paths, []
        flows = Edges.joined([*paths.main, *paths.side, *paths.by_products])
        is_dead_end = np.zeros(self.count)
        is_dead_end[flows.tail] = is_dead_end[flows.head] = 1
        is_dead_end[outflow > 0] = 0
        for horizon, steps in (
            (self.pools, paths.pools),
            (self.imports, paths.imports),
            (self.plants[owners(self.view)], paths.processes),
            (self.stores, paths.stores),
            (self.networks, paths.networks),
        ):
            nodes = horizon[..., None, None, None]
            parts.append(Edges.between(nodes, steps, outflow[steps]))
            parts.append(Edges.between(steps, nodes, is_dead_end[steps]))
        spread = Edges.joined(parts)
        is_idle = spread.outflows(self.count) == 0
        return Edges.joined([spread, *(edges.weighted(is_idle[edges.tail]) for edges in self._standing_by())])

    def _standing_by(self) -> list[Edges]:
        """Return the edges from each import and asset to the carrier that it stands by for, and on to its networks."""
        view = self.view
        gives = view("efficiency", f"process {NODES}").max(axis=(2, 3, 4, 5), initial=0)
        heat = gives * self.paths.is_heat
        products = np.where(heat.any(axis=1, keepdims=True), heat, gives)
        stands = np.sign(view.of_assets("capacity", "network", "link").max(axis=(2, 3, 4)))
        reaches = at_end(view, stands, "link_from") + at_end(view, stands, "link_to")
        return [
            Edges.between(self.plants[owners(view), None], self.pools, products[..., None]),
            Edges.between(self.imports, self.pools[view.pointer("import_carrier", "imports", "carrier")], 1.0),
            Edges.between(self.stores, self.pools[view.pointer("store_carrier", "store", "carrier")], 1.0),
            Edges.between(self.pools[view.pointer("network_carrier", "network", "carrier")], self.networks, reaches),
        ]

    def _paid(self, dim: str) -> NDArray:
        """Return the payments for each label of `dim`, over (`dim`, place)."""
        return self.payments.get(dim, self.payments["asset"])[self.view.pointer(dim, dim, "item")]

    def _costs(self) -> NDArray:
        """Return what is paid at each node. A by-product is credited to its plant, and charged to its users."""
        paths, view, costs = self.paths, self.view, np.zeros(self.count)
        regions = view.result.sizes["region"]
        costs[self.plants] = self._paid("technology")[:, :regions]
        costs[self.stores] = self._paid("store")[:, :regions]
        costs[self.networks] = self._paid("network").sum(axis=1, keepdims=True)
        costs[paths.imports] = view("import_price", BUYS) * view("imported", BUYS) * paths.discounted_hours
        costs[self.imports] = self._paid("imports")[:, :regions] - costs[paths.imports].sum(axis=(2, 3, 4))

        by_products = Edges.joined(paths.by_products)
        if len(by_products.tail):
            value = np.zeros(self.count)
            value[paths.pools] = self._by_product_values()
            credits = by_products.weighted(value[by_products.head])
            costs += credits.reversed().outflows(self.count) - credits.outflows(self.count)
        return costs

    def _by_product_values(self) -> NDArray:
        """Return the worth of a unit that plants make, over NODES: what sales earn, and what imports would cost."""
        view, hours = self.view, self.paths.discounted_hours
        sold = view("exported", SELLS) * hours
        earned = sold * view("export_price", SELLS)
        unpriced = -self._paid("exports")[:, : view.result.sizes["region"]] - earned.sum(axis=(2, 3, 4))
        earned += sold * ratio(unpriced, sold.sum(axis=(2, 3, 4)))[..., None, None, None]
        earned = view.add_up(earned.sum(axis=1), view.pointer("export_carrier", "exports", "carrier"), "carrier")

        made = view("flow", f"technology {NODES}").clip(min=0).sum(axis=(0, 2)) * hours
        all_sold = self.paths.sold.sum(axis=1) * hours
        used = (made - all_sold - view("dumped", NODES).sum(axis=1) * hours).clip(min=0)
        return ratio(earned, np.maximum(made, all_sold))[:, None] + ratio(used, made)[:, None] * self._import_prices()

    def _import_prices(self) -> NDArray:
        """Return each carrier's lowest price in a region, or else in any region, or else 0, over NODES."""
        view = self.view
        prices = np.full(self.paths.pools.shape, np.inf)
        offered = np.where(view("import_allowed", BUYS), view("import_price", BUYS), np.inf)
        np.minimum.at(prices, view.pointer("import_carrier", "imports", "carrier"), offered)
        prices = np.where(np.isfinite(prices), prices, prices.min(axis=1, keepdims=True))
        return np.where(np.isfinite(prices), prices, 0)
