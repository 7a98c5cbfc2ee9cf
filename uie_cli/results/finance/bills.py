"""The bill under a tariff, in each month of each calendar year.

A `supplier` is the position of an import. The dimension `within` counts the calendar years of a model year.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.flows import BUYS, SELLS
from uie_cli.results.reading.view import View

KINDS = ("imports", "peak_charges", "connections")


class Line(NamedTuple):
    """One line of an import's bill."""

    title: str
    kind: str
    """The kind of cost that it adds to. It is empty if the price in each step has it already."""
    amounts: NDArray
    """The amounts in each year's own money over (region, year, within, season, month), for the regions with a meter."""


def tariff_payments(view: View) -> dict[str, NDArray]:
    """Return what the tariffs add to the prices of the flows, by kind, over (imports, region, year, within, season)."""
    if not view.has("has_tariff"):
        return {}
    sizes = view.result.sizes
    span = view("year_span", "year")
    is_in_span = np.arange(int(span.max())) < span[:, None]
    shape = (sizes["imports"], sizes["region"], *is_in_span.shape, sizes["season"])
    payments = {kind: np.zeros(shape) for kind in KINDS}
    for supplier in np.flatnonzero(view("has_tariff", "imports")).tolist():
        has_meter = view("import_allowed", "imports region")[supplier]
        for line in bill_lines(view, supplier):
            if line.kind:
                payments[line.kind][supplier, has_meter] += line.amounts.sum(axis=-1) * is_in_span[..., None]
    return payments


def monthly_bills(view: View) -> dict[str, NDArray]:
    """Return each line's expected amounts over (year, month), in the first calendar year of each model year.

    The imports without a tariff are listed too, so that the lines add up to the bill.
    """
    bills: dict[str, NDArray] = {}
    for supplier, has_tariff in enumerate(view("has_tariff", "imports")):
        for line in bill_lines(view, supplier):
            in_first_year = line.amounts[:, :, 0]
            amounts = np.einsum("rysm,ys->ym", in_first_year, view("repeats", "year season"))
            if amounts.any() or (has_tariff and line.title == "energy"):
                title = f"{view('imports', 'imports')[supplier]}: {line.title}"
                bills[title] = bills.get(title, 0) + amounts
    return bills


def bill_lines(view: View, supplier: int) -> list[Line]:
    """Return the lines of the bill of the import at the position `supplier`."""
    name = view("imports", "imports")[supplier]
    has_meter = view("import_allowed", "imports region")[supplier]
    escalation = view("tariff_index", "imports year")[supplier, :, None]
    if view.has("tariff_index_growth"):
        escalation = escalation * view("tariff_index_growth", "imports year within")[supplier]
    escalation = escalation[:, :, None, None]

    energy = _monthly_at_price(view, "import_price", "imported", BUYS, supplier, has_meter)
    lines = [Line("energy", "", energy)]
    is_netted = view.get("net_metering", "exports", "") == name
    bought = view("imported", BUYS)[supplier, has_meter]
    net_bought = bought - view("exported", SELLS)[is_netted][:, has_meter].sum(axis=0)
    for title, kind, amounts in _charges(view, name, bought, net_bought):
        lines.append(Line(title, kind, amounts[:, :, None] * escalation))
    zeros = np.zeros_like(energy[:, :, :1])
    lines.append(Line("fixed", "connections", zeros + view("tariff_fixed", "imports month")[supplier] * escalation))

    all_credits = zeros
    netted_credits = zeros
    has_same_carrier = view("export_carrier", "exports") == view("import_carrier", "imports")[supplier]
    for export in np.flatnonzero(has_same_carrier).tolist():
        earned = _monthly_at_price(view, "export_price", "exported", SELLS, export, has_meter)
        earned = earned * _is_credited(view, export, supplier)[has_meter, None, None, None, None]
        all_credits = all_credits + earned
        if is_netted[export]:
            netted_credits = netted_credits + earned
    # Only the credits of net metering count against the minimum bill.
    net_bill = sum(line.amounts for line in lines) - netted_credits
    lines.append(Line("up to the minimum", "connections", _top_up(view, supplier, net_bill, escalation)))
    lines.append(Line("credits for exports", "", -all_credits))
    return lines


def _is_credited(view: View, export: int, supplier: int) -> NDArray:
    """Return, by region, whether an export is credited on the bill of this import.

    It goes to the import that nets it, or else to the first import of its carrier that has a tariff in the region.
    """
    netted_against = view.get("net_metering", "exports", "")[export]
    if netted_against:
        return np.full(view.result.sizes["region"], netted_against == view("imports", "imports")[supplier])
    carriers = view("import_carrier", "imports")
    could_credit = view("has_tariff", "imports") & (carriers == carriers[supplier])
    earlier_meters = view("import_allowed", "imports region")[:supplier][could_credit[:supplier]]
    return could_credit[supplier] & ~earlier_meters.any(axis=0)


def _in_month(view: View) -> NDArray:
    """Return whether each step lies in each month, over (hour, month)."""
    return view("step_month", "hour")[:, None] == view("month", "month")


def _monthly_at_price(view: View, price: str, flow: str, dims: str, position: int, has_meter: NDArray) -> NDArray:
    """Return what one import or export comes to at its price, over (region, year, within, season, month).

    `price` and `flow` name variables over `dims`, and `position` picks the import or export on the first of those.
    Only the regions that `has_meter` marks are kept.
    """
    paid = view(price, dims)[position, has_meter] * view(flow, dims)[position, has_meter] * view("step_hours")
    if not view.grows(price):
        return (paid @ _in_month(view))[:, :, None]
    growth = view(f"{price}_growth", f"{dims} within")[position]
    years = [(paid * growth[has_meter, ..., within]) @ _in_month(view) for within in range(growth.shape[-1])]
    return np.stack(years, axis=2)


def _top_up(view: View, supplier: int, bill: NDArray, escalation: NDArray) -> NDArray:
    """Return what lifts each month's `bill` to its minimum, and in the last month what lifts the year to its own.

    The month is the last axis of `bill`, and `escalation` is the factor on the tariff's amounts.
    """
    monthly_minimum = view("tariff_minimum", "imports month")[supplier] * escalation
    top_up = np.where(monthly_minimum > 0, (monthly_minimum - bill).clip(min=0), 0.0)
    annual_minimum = view("tariff_annual_minimum", "imports")[supplier] * escalation[..., 0]
    annual_bill = (bill + top_up).sum(axis=-1)
    top_up[..., -1] += np.where(annual_minimum > 0, (annual_minimum - annual_bill).clip(min=0), 0)
    return top_up


def _charges(view: View, name: str, bought: NDArray, net_bought: NDArray) -> Iterator[tuple[str, str, NDArray]]:
    """Yield the title, the kind of cost and the amounts of each charge in the tariff of the import `name`.

    The amounts are over (region, year, season, month), before escalation. `bought` is the power that is bought, over
    (region, year, season, hour), and `net_bought` is that less the exports which are netted against it.
    """
    if not view.has("charge_import"):
        return
    energy = (net_bought @ _in_month(view) * view("step_hours")).clip(min=0)
    labels = view("tariff_charge", "tariff_charge")
    positions = np.flatnonzero(view("charge_import", "tariff_charge") == name).tolist()
    charges = {labels[charge].removeprefix(f"{name}: "): charge for charge in positions}
    # The charge without a title has no price. It holds the billed demand, at whose hours some tiers end.
    billed_demand = np.zeros(energy.shape)
    if "" in charges:
        billed_demand = _billed_peaks(view, charges.pop(""), bought)
    for title, charge in charges.items():
        kind = view("charge_kind", "tariff_charge")[charge]
        tier_ends = view("tier_end", "tariff_charge month tier")[charge]
        quantity = energy
        if kind == "demand":
            quantity = _billed_peaks(view, charge, bought)
        elif kind == "energy_per_peak":
            in_energy = np.nan_to_num(tier_ends, posinf=0) * billed_demand[..., None]
            tier_ends = np.where(np.isinf(tier_ends), np.inf, in_energy)
        elif kind == "energy_in_block":
            quantity = np.minimum(energy, view("block_hours", "tariff_charge month")[charge] * billed_demand)
        in_tier = np.diff(np.minimum(quantity[..., None], tier_ends), prepend=0)
        paid = (in_tier * view("tier_price", "tariff_charge month tier")[charge]).sum(axis=-1)
        yield title, "peak_charges" if kind == "demand" else "imports", paid


def _billed_peaks(view: View, charge: int, bought: NDArray) -> NDArray:
    """Return each month's peak of `bought` within a charge's times, or what its ratchet raises that to.

    The month takes the place of the hour as the last axis. A ratchet is the share of each month's peak that counts.
    """
    is_in_window = view("charge_window", "tariff_charge hour")[charge]
    monthly_peaks = [bought[..., steps & is_in_window].max(axis=-1, initial=0) for steps in _in_month(view).T]
    peaks = np.stack(monthly_peaks, axis=-1)
    return (peaks[..., None, :] * view("ratchet", "tariff_charge month other_month")[charge]).max(axis=-1)
