"""What is paid and earned in each calendar year, from the flows and from what stands."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.capacity import paying
from uie_cli.results.audit.payment import Calendar, Payment, design_price, probabilities
from uie_cli.results.audit.tariffs import tariff_payments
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
    fuel_use,
    owners,
    running_and_changes,
)
from uie_cli.results.reading.view import WHERE, View

Priced = tuple[str, str, str, NDArray]
"""A kind of payment, the input that is its price, the dimensions of that, and the quantities that it is paid on."""
PART_OF = {
    "credits": "exports",
    "demand_charges": "peak_charges",
    "standing_charges": "connections",
    "sales": "revenue",
}
"""The kinds of payment that count in `costs` under another name."""
BILL = ("imports", "demand_charges", "standing_charges", "credits")


def running_costs(view: View, calendar: Calendar) -> Iterator[Payment]:
    """Yield the payments of each calendar year, each with the tax that it saves or costs."""
    tax_rate = float(view.get("tax_rate", "", 0))
    for payment in (*_for_flows(view, calendar), *_under_tariffs(view, calendar), *_for_standing(view, calendar)):
        yield payment
        if tax_rate and payment.kind != "lost_load":  # which nobody is paid
            yield payment.times(-tax_rate, "tax_on_sales" if payment.kind == "sales" else "tax", "tax")


def _for_flows(view: View, calendar: Calendar) -> Iterator[Payment]:
    repeats = _repeats(view)
    for kind, name, dims, flows in _priced_flows(view):
        if not view.has(name) or not flows.any() or not view.result.variables[name].values.any():
            continue
        dim = dims.split()[0]
        items = view.pointer(dim, dim, "item")
        # Demand that must be met has an infinite price.
        at_mean_price = np.where(flows == 0, 0, view(name, dims)) * flows * view("step_hours")
        growth = view(f"{name}_growth", f"{dims} within") if view.has(f"{name}_growth") else None
        for period in range(len(calendar.model_years)):
            paid = at_mean_price[:, :, period]
            amounts = _in_a_year(paid.sum(axis=-1), repeats, period)
            for within, year in enumerate(calendar.years_of(period)):
                if growth is not None:
                    amounts = _in_a_year((paid * growth[:, :, period, :, :, within]).sum(axis=-1), repeats, period)
                yield Payment(kind, PART_OF.get(kind, kind), items, period, year, calendar.due(year), *amounts)


def _under_tariffs(view: View, calendar: Calendar) -> Iterator[Payment]:
    kinds = {"peak_charges": "demand_charges", "connections": "standing_charges"}
    repeats = _repeats(view)
    items = view.pointer("imports", "imports", "item")
    for part, charges in tariff_payments(view).items():
        for period in range(len(calendar.model_years)):
            for within, year in enumerate(calendar.years_of(period)):
                amounts = _in_a_year(charges[:, :, period, within], repeats, period)
                yield Payment(kinds.get(part, part), part, items, period, year, calendar.due(year), *amounts)


def _for_standing(view: View, calendar: Calendar) -> Iterator[Payment]:
    length, standing = view("length", SLOTS), view("capacity", SLOTS)
    connections = "imports region year"
    probability = probabilities(view)
    for kind, name, dims, quantity in (
        ("fixed_om", "fixed_om", SLOTS, length * standing),
        ("annual", "annual_cost", SLOTS, length * paying(view, "annual_cost", standing)),
        ("peak_charges", "peak_price", connections, view("imported", BUYS).max(axis=(3, 4))),
        ("connections", "connection_cost", connections, view("gate", connections)),
    ):
        if not view.has(name) or not view.result.variables[name].values.any():
            continue
        dim = dims.split()[0]
        items = view.pointer(dim, dim, "item")
        price, growth = design_price(view, name, dims), design_price(view, f"{name}_growth", dims, 1)
        for period in range(len(calendar.model_years)):
            for within, year in enumerate(calendar.years_of(period)):
                paid = price[..., period, within] * growth[..., period, within] * quantity[..., period]
                mean = np.einsum("k,kip->ip", probability, paid)
                yield Payment(kind, kind, items, period, year, calendar.due(year), mean, paid.sum(axis=(1, 2)))


def _repeats(view: View) -> tuple[NDArray, NDArray]:
    """Return how often each (year, season) comes: on average, and with the scenario in front."""
    mean = view("repeats", "year season")
    return mean, view("scenario_repeats", "scenario year season") if view.has("scenario_repeats") else mean[None]


def _in_a_year(paid: NDArray, repeats: tuple[NDArray, NDArray], period: int) -> tuple[NDArray, NDArray]:
    """Add up what is paid in one run of each (item, region, season): by item and region, and by scenario."""
    on_average, in_scenarios = repeats
    return paid @ on_average[period], in_scenarios[:, period] @ paid.sum(axis=(0, 1))


def _priced_flows(view: View) -> Iterator[Priced]:
    """Yield what is paid for in each step, per hour."""

    def of_plants(flows: NDArray) -> NDArray:
        return view.add_up(flows, owners(view), "technology")

    imported, exported = view("imported", BUYS), view("exported", SELLS)
    is_credited = view.get("is_credited", SELLS, False)
    output = of_plants(view("output", PROCESSES))
    _, starts, stops = running_and_changes(view)
    yield "imports", "import_price", BUYS, imported
    yield "credits", "export_price", SELLS, -exported * is_credited
    yield "exports", "export_price", SELLS, -exported * ~is_credited
    yield "variable_om", "variable_om", PLANTS, output
    yield "variable_om", "store_variable_om", STORES, view("discharge", STORES)
    yield "starts", "start_cost", PLANTS, starts / view("step_hours")
    yield "starts", "stop_cost", PLANTS, stops / view("step_hours")
    yield "lost_load", "lost_load", NODES, view("unserved", NODES)
    if view.has("unfed_loss"):
        yield "lost_load", "unfed_price", f"network {WHERE}", at_end(view, view("unfed_loss", LINKS), "link_from")
    if view.has("sale_price"):
        yield "sales", "sale_price", NODES, view("unserved", NODES) - view("demand", NODES)
    if view.has("import_carbon_price"):
        yield "carbon", "import_carbon_price", BUYS, view("import_co2", BUYS) * imported
    if view.has("technology_carbon_price"):
        yield "carbon", "technology_carbon_price", PLANTS, of_plants(plant_co2(view))
    if view.has("fuel_bonus"):
        burnt = of_plants(fuel_use(view) * (view.each("process_input", "process") != ""))
        yield "bonus", "fuel_bonus", PLANTS, -burnt
    if view.has("premium"):
        yield "bonus", "premium", PLANTS, -(output - of_plants(view.get("unpaid_output", PROCESSES, 0)))


def plant_co2(view: View) -> NDArray:
    """Return what each process emits per hour, less what it captures of its fuel's CO2."""
    return np.sum([rate * flows for rate, flows in plant_co2_terms(view)], axis=0)


def plant_co2_terms(view: View) -> list[tuple[NDArray, NDArray]]:
    """Return the rates of CO2 of each process, each with the flow that it is for."""
    output, owner, fuels = view("output", PROCESSES), owners(view), view("process_input", "process")
    fuel_co2 = np.zeros(output.shape)
    fuel_co2[fuels != ""] = view("carrier_co2", NODES)[view.position("carrier", fuels[fuels != ""])]
    return [
        (view("technology_co2", PLANTS)[owner], output),
        (-view("capture", PLANTS)[owner] * fuel_co2, fuel_use(view)),
    ]
