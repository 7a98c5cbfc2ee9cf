"""The bill under a tariff, in each month of each calendar year."""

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
    """The kind of cost that it adds to, or '' if the price in each step has it already."""
    amounts: NDArray
    """Over (region, year, within, season, month), for the regions that have a meter, in each year's own money."""


def tariff_payments(view: View) -> dict[str, NDArray]:
    """Return what the tariffs add to the prices of the flows, by kind, over (imports, region, year, within, season)."""
    if not view.has("has_tariff"):
        return {}
    sizes = view.result.sizes
    span = view("year_span", "year")
    is_due = np.arange(int(span.max())) < span[:, None]
    payments = {kind: np.zeros((sizes["imports"], sizes["region"], *is_due.shape, sizes["season"])) for kind in KINDS}
    for owner in np.flatnonzero(view("has_tariff", "imports")).tolist():
        has_meter = view("import_allowed", "imports region")[owner]
        for line in bill_lines(view, owner):
            if line.kind:
                payments[line.kind][owner, has_meter] += line.amounts.sum(axis=-1) * is_due[..., None]
    return payments


def monthly_bills(view: View) -> dict[str, NDArray]:
    """Return each line's expected amounts over (year, month), in the first calendar year of each model year.

    The imports without a tariff are listed too, so that the lines add up to the bill.
    """
    bills: dict[str, NDArray] = {}
    for owner, has_tariff in enumerate(view("has_tariff", "imports")):
        for line in bill_lines(view, owner):
            amounts = np.einsum("rysm,ys->ym", line.amounts[:, :, 0], view("repeats", "year season"))
            if amounts.any() or (has_tariff and line.title == "energy"):
                title = f"{view('imports', 'imports')[owner]}: {line.title}"
                bills[title] = bills.get(title, 0) + amounts
    return bills


def bill_lines(view: View, owner: int) -> list[Line]:
    """Return the lines of one import's bill."""
    name = view("imports", "imports")[owner]
    has_meter = view("import_allowed", "imports region")[owner]
    index = view("tariff_index", "imports year")[owner, :, None]
    if view.has("tariff_index_growth"):
        index = index * view("tariff_index_growth", "imports year within")[owner]
    index = index[:, :, None, None]

    energy = _priced(view, "import_price", "imported", BUYS, owner, has_meter)
    lines = [Line("energy", "", energy)]
    is_netted = view.get("net_metering", "exports", "") == name
    bought = view("imported", BUYS)[owner, has_meter]
    net = bought - view("exported", SELLS)[is_netted][:, has_meter].sum(axis=0)
    for title, kind, amounts in _charges(view, name, bought, net):
        lines.append(Line(title, kind, amounts[:, :, None] * index))
    nothing = np.zeros_like(energy[:, :, :1])
    lines.append(Line("fixed", "connections", nothing + view("tariff_fixed", "imports month")[owner] * index))

    credits = netted = nothing
    for export in np.flatnonzero(
        view("export_carrier", "exports") == view("import_carrier", "imports")[owner]
    ).tolist():
        earned = _priced(view, "export_price", "exported", SELLS, export, has_meter)
        earned = earned * _is_credited(view, export, owner)[has_meter, None, None, None, None]
        credits = credits + earned
        if is_netted[export]:
            netted = netted + earned
    net_bill = sum(line.amounts for line in lines) - netted
    lines.append(Line("up to the minimum", "connections", _top_up(view, owner, net_bill, index)))
    return [*lines, Line("credits for exports", "", -credits)]


def _is_credited(view: View, export: int, owner: int) -> NDArray:
    """Return, by region, whether an export is on this bill: that of its net metering, or else the carrier's first."""
    if netted_against := view.get("net_metering", "exports", "")[export]:
        return np.full(view.result.sizes["region"], netted_against == view("imports", "imports")[owner])
    carriers = view("import_carrier", "imports")
    is_billed = view("has_tariff", "imports") & (carriers == carriers[owner])
    return is_billed[owner] & ~view("import_allowed", "imports region")[:owner][is_billed[:owner]].any(axis=0)


def _in_month(view: View) -> NDArray:
    return view("step_month", "hour")[:, None] == view("month", "month")


def _priced(view: View, price: str, flow: str, dims: str, position: int, has_meter: NDArray) -> NDArray:
    """Return what an import or an export comes to at its price, over (region, year, within, season, month)."""
    paid = view(price, dims)[position, has_meter] * view(flow, dims)[position, has_meter] * view("step_hours")
    if not view.has(f"{price}_growth"):
        return (paid @ _in_month(view))[:, :, None]
    growth = view(f"{price}_growth", f"{dims} within")[position]
    years = [(paid * growth[has_meter, ..., within]) @ _in_month(view) for within in range(growth.shape[-1])]
    return np.stack(years, axis=2)


def _top_up(view: View, owner: int, bill: NDArray, index: NDArray) -> NDArray:
    """Return what lifts each month to its minimum, and in the last month what lifts the year to its own."""
    monthly = view("tariff_minimum", "imports month")[owner] * index
    top_up = np.where(monthly > 0, (monthly - bill).clip(min=0), 0.0)
    annual = view("tariff_annual_minimum", "imports")[owner] * index[..., 0]
    top_up[..., -1] += np.where(annual > 0, (annual - (bill + top_up).sum(axis=-1)).clip(min=0), 0)
    return top_up


def _charges(view: View, name: str, bought: NDArray, net: NDArray) -> Iterator[tuple[str, str, NDArray]]:
    """Yield each charge's title, its kind of cost and its amounts over (region, year, season, month), unescalated."""
    if not view.has("charge_import"):
        return
    energy = (net @ _in_month(view) * view("step_hours")).clip(min=0)
    titles = {
        view("tariff_charge", "tariff_charge")[charge].removeprefix(f"{name}: "): charge
        for charge in np.flatnonzero(view("charge_import", "tariff_charge") == name).tolist()
    }
    # The charge without a title has no price. It holds the billed demand, at whose hours some tiers end.
    billed_demand = _billed_peaks(view, titles.pop(""), bought) if "" in titles else np.zeros(energy.shape)
    for title, charge in titles.items():
        kind = view("charge_kind", "tariff_charge")[charge]
        ends = view("tier_end", "tariff_charge month tier")[charge]
        amount = energy
        if kind == "demand":
            amount = _billed_peaks(view, charge, bought)
        elif kind == "energy_per_peak":
            ends = np.where(np.isinf(ends), np.inf, np.nan_to_num(ends, posinf=0) * billed_demand[..., None])
        elif kind == "energy_in_block":
            amount = np.minimum(energy, view("block_hours", "tariff_charge month")[charge] * billed_demand)
        in_tier = np.diff(np.minimum(amount[..., None], ends), prepend=0)
        paid = (in_tier * view("tier_price", "tariff_charge month tier")[charge]).sum(axis=-1)
        yield title, "peak_charges" if kind == "demand" else "imports", paid


def _billed_peaks(view: View, charge: int, bought: NDArray) -> NDArray:
    """Return each month's peak within a charge's times, or what its ratchet raises that to."""
    window = view("charge_window", "tariff_charge hour")[charge]
    peaks = np.stack([bought[..., steps & window].max(axis=-1, initial=0) for steps in _in_month(view).T], axis=-1)
    return (peaks[..., None, :] * view("ratchet", "tariff_charge month other_month")[charge]).max(axis=-1)
