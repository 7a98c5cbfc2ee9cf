"""What is paid and earned in every calendar year: for flows, under tariffs, and for what stands."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.finance.bills import tariff_payments
from uie_cli.results.finance.ledger.prices import expected_price, pays_fixed_charge
from uie_cli.results.finance.ledger.table import Horizon, Ledger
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
    fuel_use,
    owners,
    running_and_changes,
)
from uie_cli.results.reading.streets import buildings_on_streets
from uie_cli.results.reading.view import WHERE, View

CONNECTIONS = "imports region year"
TARIFF_KINDS = {"peak_charges": "demand_charges", "connections": "standing_charges"}
"""The ledger's kinds for a tariff's charges. They are on the bill, unlike `peak_price` and `connection_cost`."""


class Seasonal(NamedTuple):
    """Payments of one kind for one run of each season."""

    kind: str
    dim: str
    """The dimension of what is paid for, such as `imports` or `technology`."""
    amounts: NDArray
    """They are over (`dim`, region, year, within, season). `within` has the length 1 if all its years are alike."""


def running_payments(view: View, horizon: Horizon) -> Iterator[Ledger]:
    """Yield the payments of each calendar year, as their mean over any scenarios."""
    repeats = view("repeats", "year season")
    for kind, dim, amounts in (*on_the_bill(view), *_for_other_flows(view), *_for_plants(view)):
        yield _each_year(view, horizon, kind, dim, np.einsum("tryws,ys->tryw", amounts, repeats))

    length = view("length", SLOTS)
    standing = view("capacity", SLOTS)
    for kind, price, dims, quantity in (
        ("fixed_om", "fixed_om", SLOTS, length * standing),
        ("annual", "annual_cost", SLOTS, length * pays_fixed_charge(view, "annual_cost", standing)),
        ("peak_charges", "peak_price", CONNECTIONS, view("peak", CONNECTIONS)),
        ("connections", "connection_cost", CONNECTIONS, view("gate", CONNECTIONS)),
    ):
        if _is_priced(view, price):
            amounts = expected_price(view, price, dims) * quantity[..., None]
            yield _each_year(view, horizon, kind, dims.split()[0], amounts)
    if _is_priced(view, "main_upkeep"):
        amounts = expected_price(view, "main_upkeep", "imports year")[:, None] * _length_of_mains(view)[..., None]
        yield _each_year(view, horizon, "mains", "imports", amounts)


def _length_of_mains(view: View) -> NDArray:
    """Return the length of main that is kept for each building, over (imports, region, year).

    A street is no place of the ledger. Its length is shared evenly by the buildings that take the import then or later.
    """
    buildings, street = buildings_on_streets(view)
    takes = view("peak", CONNECTIONS)[:, buildings] > 0
    needs_main = np.flip(np.logical_or.accumulate(np.flip(takes, axis=2), axis=2), axis=2).swapaxes(0, 1)
    sharers = view.add_up(needs_main, street, "street")
    kept = view("main_kept", "street imports year") * view.each("street_length", "street", 2)
    lengths = np.zeros(view.shape(CONNECTIONS))
    lengths[:, buildings] = (needs_main * (kept / sharers.clip(min=1))[street]).swapaxes(0, 1)
    return lengths


def on_the_bill(view: View) -> Iterator[Seasonal]:
    """Yield what the suppliers bill: the imports, the tariffs' charges, and the credits for exports."""
    yield from _at_price(view, "imports", "import_price", BUYS, view("imported", BUYS))
    for kind, amounts in tariff_payments(view).items():
        yield Seasonal(TARIFF_KINDS.get(kind, kind), "imports", amounts)
    if view.has("is_credited"):
        credited = view("exported", SELLS) * view("is_credited", SELLS)
        yield from _at_price(view, "credits", "export_price", SELLS, -credited)


def _for_other_flows(view: View) -> Iterator[Seasonal]:
    """Yield the payments off the bill for exports, lost load, stores, sales to the users, and the CO2 of imports."""
    sold = view("exported", SELLS) * ~view.get("is_credited", SELLS, False)
    yield from _at_price(view, "exports", "export_price", SELLS, -sold)
    yield from _at_price(view, "lost_load", "lost_load", NODES, view("unserved", NODES))
    if view.has("unfed_loss"):
        unfed = at_end(view, view("unfed_loss", LINKS), "link_from")
        yield from _at_price(view, "lost_load", "unfed_price", f"network {WHERE}", unfed)
    yield from _at_price(view, "variable_om", "store_variable_om", STORES, view("discharge", STORES))
    if _is_priced(view, "sale_price"):
        yield from _at_price(view, "sales", "sale_price", NODES, -served_demand(view))
    if _is_priced(view, "import_carbon_price"):
        emitted = view("import_co2", BUYS) * view("imported", BUYS)
        yield from _at_price(view, "carbon", "import_carbon_price", BUYS, emitted)


def _for_plants(view: View) -> Iterator[Seasonal]:
    """Yield the plants' variable costs, their costs of starts and stops, their bonuses, and the price of their CO2."""

    def by_technology(by_process: NDArray) -> NDArray:
        return view.add_up(by_process, owners(view), "technology")

    output = by_technology(view("output", PROCESSES))
    yield from _at_price(view, "variable_om", "variable_om", PLANTS, output)
    if _is_priced(view, "start_cost") or _is_priced(view, "stop_cost"):
        _, starts, stops = running_and_changes(view)
        # These prices are per event, so the counts are turned into rates per hour.
        yield from _at_price(view, "starts", "start_cost", PLANTS, starts / view("step_hours"))
        yield from _at_price(view, "starts", "stop_cost", PLANTS, stops / view("step_hours"))
    yield from premiums(view)
    if _is_priced(view, "fuel_bonus"):
        burnt = by_technology(fuel_use(view) * (view.each("process_input", "process") != ""))
        yield from _at_price(view, "bonus", "fuel_bonus", PLANTS, -burnt)
    if _is_priced(view, "technology_carbon_price"):
        fuels = view("process_input", "process")
        has_fuel = fuels != ""
        co2_per_fuel = np.zeros(view("output", PROCESSES).shape)
        co2_per_fuel[has_fuel] = view("carrier_co2", NODES)[view.position("carrier", fuels[has_fuel])]
        captured = view("capture", PLANTS) * by_technology(co2_per_fuel * fuel_use(view))
        emitted = view("technology_co2", PLANTS) * output - captured
        yield from _at_price(view, "carbon", "technology_carbon_price", PLANTS, emitted)


def premiums(view: View) -> Iterator[Seasonal]:
    """Yield the premiums on all output that is not dumped."""
    if _is_priced(view, "premium"):
        paid = view("output", PROCESSES) - view.get("unpaid_output", PROCESSES, 0)
        yield from _at_price(view, "bonus", "premium", PLANTS, -view.add_up(paid, owners(view), "technology"))


def _is_priced(view: View, price: str) -> bool:
    """Return whether the result has the variable `price`, with a value other than 0 anywhere."""
    return view.has(price) and bool(view.result.variables[price].values.any())


def _at_price(view: View, kind: str, price: str, dims: str, flows: NDArray) -> Iterator[Seasonal]:
    """Yield what the `flows` cost as payments of one `kind`, unless that is nothing.

    `price` names a price per energy. It and the flows are over `dims`, which are (item, region, year, season, hour).
    """
    if not _is_priced(view, price) or not flows.any():
        return
    paid = np.where(flows == 0, 0, view(price, dims)) * flows  # Demand that must be met has an infinite price.
    if view.grows(price):
        amounts = np.einsum("trysh,tryshw->tryws", paid, view(f"{price}_growth", f"{dims} within"))
    else:
        amounts = paid.sum(axis=-1)[:, :, :, None]
    yield Seasonal(kind, dims.split()[0], amounts * view("step_hours"))


def _each_year(view: View, horizon: Horizon, kind: str, dim: str, amounts: NDArray) -> Ledger:
    """Return a payment in each calendar year, for amounts over (`dim`, region or place, year, within).

    `within` may have the length 1, if all calendar years of a model year are alike.
    """
    position, place = np.nonzero(amounts.any(axis=(2, 3)))
    within = horizon.within.clip(max=amounts.shape[-1] - 1)
    return Ledger.of(
        kind,
        item=view.pointer(dim, dim, "item")[position, None],
        place=place[:, None],
        model_year=horizon.model_years[horizon.period],
        year=horizon.years,
        due=horizon.running_due,
        amount=amounts[position, place][:, horizon.period, within],
    )
