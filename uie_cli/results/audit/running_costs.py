"""What is paid and earned in each calendar year, from the flows and from what stands."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.mains import paid_lengths
from uie_cli.results.audit.payment import Calendar, Payment, design_price, paying, probabilities
from uie_cli.results.audit.tariffs import tariff_payments
from uie_cli.results.reading.demand import served_demand
from uie_cli.results.reading.design import SLOTS
from uie_cli.results.reading.flows import (
    BUYS,
    LINKS,
    NODES,
    PLANTS,
    PROCESSES,
    SELLS,
    STORES,
    at_end,
    by_technology,
    fuel_use,
    owners,
    running_and_changes,
)
from uie_cli.results.reading.view import WHERE, View

PART_OF = {
    "credits": "exports",
    "demand_charges": "peak_charges",
    "standing_charges": "connections",
    "sales": "revenue",
}
"""The kinds of payment that count in `costs` under another name."""
BILL = ("imports", "demand_charges", "standing_charges", "credits")
"""The kinds of payment that make up the bill."""


@dataclass(frozen=True)
class Priced:
    """Something that is paid for at a price. A quantity below 0 earns money."""

    kind: str
    """The kind of the payment."""
    price: str
    """The name of the input that is its price."""
    dims: str
    """The dimensions of the quantity. The first holds the items that pay."""
    quantity: NDArray


@dataclass(frozen=True)
class RatedFlow:
    """A flow, with what each unit of its energy adds to an account."""

    rate: NDArray
    flow: NDArray


def running_costs(view: View, calendar: Calendar) -> Iterator[Payment]:
    """Yield the payments of each calendar year, each with the tax that it saves or costs."""
    tax_rate = float(view.get("tax_rate"))
    for payment in (*_for_flows(view, calendar), *_under_tariffs(view, calendar), *_for_standing(view, calendar)):
        yield payment
        if tax_rate and payment.kind != "lost_load":  # which nobody is paid
            yield payment.times(-tax_rate, "tax_on_sales" if payment.kind == "sales" else "tax", "tax")


def _for_flows(view: View, calendar: Calendar) -> Iterator[Payment]:
    """Yield what is paid on the flows of each calendar year, at that year's prices."""
    seasons = _Seasons(view, calendar)
    for priced in _priced_flows(view):
        if not _has_price(view, priced) or not priced.quantity.any():
            continue
        items = _items(view, priced)
        # Demand that must be met has an infinite price.
        price = np.where(priced.quantity == 0, 0, view(priced.price, priced.dims))
        at_mean_price = price * priced.quantity * view("step_hours")
        growth = view(f"{priced.price}_growth", f"{priced.dims} within") if view.grows(priced.price) else None
        for period in range(len(calendar.model_years)):
            by_step = at_mean_price[:, :, period]
            by_season = by_step.sum(axis=-1)
            for within, year in enumerate(calendar.years_of(period)):
                if growth is not None:
                    by_season = (by_step * growth[:, :, period, :, :, within]).sum(axis=-1)
                yield seasons.payment(priced.kind, items, period, year, by_season)


def _under_tariffs(view: View, calendar: Calendar) -> Iterator[Payment]:
    """Yield what the tariffs add to the prices of the flows in each calendar year."""
    seasons = _Seasons(view, calendar)
    items = view.pointer("imports", "imports", "item")
    for kind, charges in tariff_payments(view).items():
        for period in range(len(calendar.model_years)):
            for within, year in enumerate(calendar.years_of(period)):
                yield seasons.payment(kind, items, period, year, charges[:, :, period, within])


def _for_standing(view: View, calendar: Calendar) -> Iterator[Payment]:
    """Yield what is paid in each calendar year on mains, capacities, peaks and connections."""
    length = view("length", SLOTS)
    standing = view("capacity", SLOTS)
    connections = "imports region year"
    probability = probabilities(view)
    mains = [Priced("mains", "main_upkeep", connections, paid_lengths(view))] if view.has("main_upkeep") else []
    for priced in (
        *mains,
        Priced("fixed_om", "fixed_om", SLOTS, length * standing),
        Priced("annual", "annual_cost", SLOTS, length * paying(view, "annual_cost", standing)),
        Priced("peak_charges", "peak_price", connections, _charged_peaks(view, connections)),
        Priced("connections", "connection_cost", connections, view("gate", connections)),
    ):
        if not _has_price(view, priced):
            continue
        items = _items(view, priced)
        price = design_price(view, priced.price, priced.dims)
        growth = design_price(view, f"{priced.price}_growth", priced.dims)
        for period in range(len(calendar.model_years)):
            for within, year in enumerate(calendar.years_of(period)):
                paid = price[..., period, within] * growth[..., period, within] * priced.quantity[..., period]
                mean = np.einsum("k,kip->ip", probability, paid)
                due = calendar.due(year)
                yield Payment(priced.kind, priced.kind, items, period, year, due, mean, paid.sum(axis=(1, 2)))


def _has_price(view: View, priced: Priced) -> bool:
    """Return whether the case has this price, and it is not 0 everywhere."""
    return view.has(priced.price) and bool(view.result.variables[priced.price].values.any())


def _items(view: View, priced: Priced) -> NDArray:
    """Return the position on `item` of each label of the quantity's first dimension."""
    dim = priced.dims.split()[0]
    return view.pointer(dim, dim, "item")


class _Seasons:
    """How often each season comes, by which what is paid in one run of each adds up to a calendar year."""

    def __init__(self, view: View, calendar: Calendar) -> None:
        self.calendar = calendar
        self.repeats = view("repeats", "year season")
        has_scenarios = view.has("scenario_repeats")
        self.scenario_repeats = (
            view("scenario_repeats", "scenario year season") if has_scenarios else self.repeats[None]
        )

    def payment(self, kind: str, items: NDArray, period: int, year: int, by_season: NDArray) -> Payment:
        """Return a calendar year's payment, from what is paid in one run over (item, region, season)."""
        amounts = by_season @ self.repeats[period]
        in_scenarios = self.scenario_repeats[:, period] @ by_season.sum(axis=(0, 1))
        return Payment(
            kind, PART_OF.get(kind, kind), items, period, year, self.calendar.due(year), amounts, in_scenarios
        )


def _priced_flows(view: View) -> Iterator[Priced]:
    """Yield what is paid for in each step, per hour."""
    imported = view("imported", BUYS)
    exported = view("exported", SELLS)
    is_credited = view.get("is_credited", SELLS)
    output = by_technology(view, view("output", PROCESSES))
    _, starts, stops = running_and_changes(view)
    yield Priced("imports", "import_price", BUYS, imported)
    yield Priced("credits", "export_price", SELLS, -exported * is_credited)
    yield Priced("exports", "export_price", SELLS, -exported * ~is_credited)
    yield Priced("variable_om", "variable_om", PLANTS, output)
    yield Priced("variable_om", "store_variable_om", STORES, view("discharge", STORES))
    yield Priced("starts", "start_cost", PLANTS, starts / view("step_hours"))
    yield Priced("starts", "stop_cost", PLANTS, stops / view("step_hours"))
    yield Priced("lost_load", "lost_load", NODES, view("unserved", NODES))
    if view.has("unfed_loss"):
        unfed = at_end(view, view("unfed_loss", LINKS), "link_from")
        yield Priced("lost_load", "unfed_price", f"network {WHERE}", unfed)
    if view.has("sale_price"):
        yield Priced("sales", "sale_price", NODES, -served_demand(view))
    if view.has("import_carbon_price"):
        yield Priced("carbon", "import_carbon_price", BUYS, view("import_co2", BUYS) * imported)
    if view.has("technology_carbon_price"):
        emitted = np.sum([term.rate * term.flow for term in plant_co2_terms(view)], axis=0)
        yield Priced("carbon", "technology_carbon_price", PLANTS, by_technology(view, emitted))
    if view.has("fuel_bonus"):
        burnt = by_technology(view, fuel_use(view) * (view.each("process_input", "process") != ""))
        yield Priced("bonus", "fuel_bonus", PLANTS, -burnt)
    if view.has("premium"):
        paid_output = output - by_technology(view, view.get("unpaid_output", PROCESSES))
        yield Priced("bonus", "premium", PLANTS, -paid_output)


def plant_co2_terms(view: View) -> list[RatedFlow]:
    """Return what each process emits for its output and, below 0, captures of its fuel's CO2, over PROCESSES."""
    output = view("output", PROCESSES)
    owner = owners(view)
    fuels = view("process_input", "process")
    has_fuel = fuels != ""
    fuel_co2 = np.zeros(output.shape)
    fuel_co2[has_fuel] = view("carrier_co2", NODES)[view.position("carrier", fuels[has_fuel])]
    return [
        RatedFlow(view("technology_co2", PLANTS)[owner], output),
        RatedFlow(-view("capture", PLANTS)[owner] * fuel_co2, fuel_use(view)),
    ]


def _charged_peaks(view: View, dims: str) -> NDArray:
    """Return the highest flow of each import. Means hide it, so then it is the one that the result states."""
    return view("peak", dims) if view.get("levels_are_means") else view("imported", BUYS).max(axis=(3, 4))
