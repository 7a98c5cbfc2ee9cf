"""The site as an island: the rules that its design sets in a blackout.

All arrays here are over (year, season, hour).
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.demand import remaining_demand
from uie_cli.results.reading.flows import (
    BUYS,
    LINKS,
    NODES,
    PLANTS,
    PROCESSES,
    STORES,
    carrying_capacity,
    link_efficiency,
    owners,
    per_rated,
)
from uie_cli.results.reading.view import View

Position = tuple[int, int]
"""Where a flow lies on the first two dimensions of its variable, such as (store, region) or (network, link)."""


@dataclass(frozen=True)
class Term:
    """A flow, by the name of its variable and its position in that, with its factor in a sum."""

    name: str
    at: Position
    factor: NDArray


@dataclass(frozen=True)
class BoundedSum:
    """A sum of flows, with the bound that it must keep in each step."""

    terms: list[Term]
    bound: NDArray


@dataclass(frozen=True)
class FuelStock:
    """What an import can give in one region in one blackout."""

    at: Position
    most: float
    """The limit on the sum of its flows over the steps, which is an energy per length of a step."""


@dataclass(frozen=True)
class IslandStore:
    """A store in one region. A step takes its level to kept * level + gained * charge - spent * discharge."""

    at: Position
    kept: NDArray
    gained: NDArray
    spent: NDArray
    least: NDArray
    """The lowest level that is allowed."""
    most: NDArray
    """The highest level that is allowed."""
    level: NDArray
    """The level at the end of each step in normal operation, from which a blackout starts."""


@dataclass(frozen=True)
class Island:
    """All rules of a blackout."""

    balances: list[BoundedSum]
    """For each carrier and region: supply less use is at least the critical load."""
    capacities: list[BoundedSum]
    """Each of these sums is at most its bound."""
    fuel: list[FuelStock]
    stores: list[IslandStore]


def island(view: View) -> Island:
    """Return the rules of a blackout for the design of a result."""
    rules = _Rules(view)
    rules.add_plants()
    rules.add_stores()
    rules.add_links()
    rules.add_imports()
    return Island(rules.balances(), rules.capacities, rules.fuel, rules.stores)


class _Rules:
    """The rules of a blackout while they are collected."""

    def __init__(self, view: View) -> None:
        self.view = view
        self.step_hours = float(view("step_hours"))
        self.ones = np.ones(view("demand", NODES).shape[2:])
        self.terms_at: dict[Position, list[Term]] = defaultdict(list)
        """The terms of the balance of each (carrier, region)."""
        self.capacities: list[BoundedSum] = []
        self.fuel: list[FuelStock] = []
        self.stores: list[IslandStore] = []

    def add_plants(self) -> None:
        """Add what each process gives and takes, and that a technology's processes share its available capacity."""
        view = self.view
        intake = per_rated(view, np.ones(view("output", PROCESSES).shape))[:, None]
        is_input = (view("process_input", "process")[:, None] == view("carrier", "carrier"))[
            ..., None, None, None, None
        ]
        net_per_intake = view("efficiency", f"process {NODES}") - is_input
        net_per_output = np.nan_to_num(intake * net_per_intake) - view.get("auxiliary", f"process {NODES}")
        available = view("availability", PLANTS) * view.working("technology")
        for technology, region in self._standing("technology"):
            processes = np.flatnonzero(owners(view) == technology).tolist()
            outputs = [Term("output", (process, region), self.ones) for process in processes]
            self.capacities.append(BoundedSum(outputs, available[technology, region]))
            for process in processes:
                for carrier, factor in enumerate(net_per_output[process, :, region]):
                    self._add_to_balance(carrier, region, Term("output", (process, region), factor * self.ones))

    def add_stores(self) -> None:
        """Add what each store takes and gives, its capacity, and how its level follows."""
        view = self.view
        for at in self._standing("store"):
            store, region = at
            other_carrier = view.get("carrier_in", STORES)[at]
            for flow, usual_carrier, sign in (("charge", "store_input", -1), ("discharge", "store_carrier", 1)):
                held = np.where(other_carrier == "", view(usual_carrier, "store")[store], other_carrier)
                for carrier, name in enumerate(view("carrier", "carrier")):
                    self._add_to_balance(carrier, region, Term(flow, at, sign * (held == name) * self.ones))
            self._add_capacity(("charge", "discharge"), at, view.working("store")[at])
            energy_capacity = view("energy_capacity", STORES)[at]
            self.stores.append(
                IslandStore(
                    at,
                    kept=(1 - view("standing_loss", STORES)[at]) ** self.step_hours,
                    gained=self.step_hours * view("charge_efficiency", STORES)[at],
                    spent=self.step_hours / view("discharge_efficiency", STORES)[at],
                    least=view.get("min_level", STORES)[at] * energy_capacity,
                    most=energy_capacity,
                    level=view("level", STORES)[at],
                )
            )

    def add_links(self) -> None:
        """Add what each link takes at one end and gives at the other, and its capacity."""
        view = self.view
        efficiency = link_efficiency(view)
        capacity = carrying_capacity(view)
        for at in self._standing("network", "link"):
            network, link = at
            carrier = view.pointer("network_carrier", "network", "carrier")[network]
            first = view.pointer("link_from", "link", "region")[link]
            second = view.pointer("link_to", "link", "region")[link]
            for flow, sender, receiver in (("sent_forward", first, second), ("sent_back", second, first)):
                self._add_to_balance(carrier, sender, Term(flow, at, -self.ones))
                self._add_to_balance(carrier, receiver, Term(flow, at, efficiency[at] * self.ones))
                if view.get("has_pump", "network region")[network, sender]:
                    pumping = Term(flow, at, -view("pump_share", LINKS)[at] * self.ones)
                    self._add_to_balance(view.pointer("pump_input", "network", "carrier")[network], sender, pumping)
            self._add_capacity(("sent_forward", "sent_back"), at, capacity[at])

    def add_imports(self) -> None:
        """Add each import that is connected and still gives something in a blackout, with its limits."""
        view = self.view
        is_allowed = view("import_allowed", "imports region")
        has_few_gates = view("gates", "imports") < is_allowed.sum(axis=1)
        costs_to_connect = (view.get("connection_cost", "imports region year") > 0).any(axis=2)
        needs_gate = has_few_gates[:, None] | costs_to_connect
        is_connected = is_allowed & (~needs_gate | (view("gate", "imports region") > 0))
        for entry, region in np.argwhere(is_connected & (view("blackout_fuel", "imports region") > 0)).tolist():
            at = (entry, region)
            carrier = view.pointer("import_carrier", "imports", "carrier")[entry]
            self._add_to_balance(carrier, region, Term("imported", at, self.ones))
            self._add_capacity(("imported",), at, view("import_max", BUYS)[at])
            self.fuel.append(FuelStock(at, float(view("blackout_fuel", "imports")[entry]) / self.step_hours))

    def balances(self) -> list[BoundedSum]:
        """Return the balance of each carrier and region that has a flow or a critical load."""
        critical = remaining_demand(self.view) * self.view("critical_share", NODES)
        with_load = {(carrier, region) for carrier, region in np.argwhere(critical.any(axis=(2, 3, 4))).tolist()}
        return [BoundedSum(self.terms_at[node], critical[node]) for node in sorted(with_load | self.terms_at.keys())]

    def _standing(self, kind: str, where: str = "region") -> list[Position]:
        """Return each asset of a kind with each region or link in which it has capacity in some year."""
        stands = self.view.of_assets("capacity", kind, where).any(axis=(2, 3, 4))
        return [(asset, place) for asset, place in np.argwhere(stands).tolist()]

    def _add_to_balance(self, carrier: int, region: int, term: Term) -> None:
        if term.factor.any():
            self.terms_at[carrier, region].append(term)

    def _add_capacity(self, flows: tuple[str, ...], at: Position, capacity: NDArray) -> None:
        """Add the rule that these flows of one asset in one place together keep within a capacity."""
        self.capacities.append(BoundedSum([Term(flow, at, self.ones) for flow in flows], capacity * self.ones))
