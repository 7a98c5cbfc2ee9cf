"""The bill under a tariff as a clerk would write it: meter by meter, year by year, month by month, charge by charge."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.reading.flows import BUYS, SELLS
from uie_cli.results.reading.view import Misses, View

MONTHS = range(12)
Month = dict[tuple[str, str], float]
"""One month's bill: the amount of each line, by its title and its kind of payment.

A line that the prices of the flows already hold has the kind ''.
"""


@dataclass(frozen=True)
class Meter:
    """The positions of one import in one region, for a year of steps."""

    imports: int
    region: int
    year: int
    season: int

    def steps_of(self, position: int) -> tuple[int, int, int, int]:
        """Return where the steps of an import or an export at this meter lie in its array."""
        return position, self.region, self.year, self.season


@check("tariffs", order=250, independence=Independence.FULL)
def tariffs(view: View) -> Misses:
    """Check the stated bill, and that no region is credited for more than it buys in a year."""
    if view.has("monthly_bill"):
        yield from _stated_bill(view)
    for name in set(view.get("net_metering", "exports")) - {""}:
        sold = view("exported", SELLS)[view("net_metering", "exports") == name].sum(axis=0)
        net = sold - view("imported", BUYS)[view.position("imports", [name])[0]]
        expected, by_scenario = view.yearly(net.sum(axis=-1) * view("step_hours"))
        most = expected if by_scenario is None else by_scenario.max(axis=-2)
        yield from view.at_most("credited beyond what is bought", "region year", most, 0, 100 * view.yearly_energy)


def tariff_payments(view: View) -> dict[str, NDArray]:
    """Return what the tariffs add to the prices of the flows, by kind of payment.

    Each array is over (imports, region, year, within, season).
    """
    sizes = view.result.sizes
    spans = view("year_span", "year").astype(int)
    shape = (sizes["imports"], sizes["region"], sizes["year"], spans.max(), sizes["season"])
    payments: dict[str, NDArray] = defaultdict(lambda: np.zeros(shape))
    for meter in _meters(view, view.get("has_tariff", "imports")):
        charges = _charges(view, meter)
        for within in range(spans[meter.year]):
            for month in _bill(view, meter, within, charges):
                for (_, kind), amount in month.items():
                    if kind:
                        payments[kind][meter.imports, meter.region, meter.year, within, meter.season] += amount
    return dict(payments)


def _stated_bill(view: View) -> Misses:
    """Check the lines that the result gives for the first calendar year of each model year."""
    stated = view("monthly_bill", "line year month")
    lines: dict[str, NDArray] = defaultdict(lambda: np.zeros(stated.shape[1:]))
    lists_all = view.was_made_with("whole_bill")  # an earlier release left out the imports without a tariff
    for meter in _meters(view, view("has_tariff", "imports") | lists_all):
        name = view("imports", "imports")[meter.imports]
        weight = view("repeats", "year season")[meter.year, meter.season]
        for number, month in enumerate(_bill(view, meter, 0, _charges(view, meter))):
            for (title, _), amount in month.items():
                lines[f"{name}: {title}"][meter.year, number] += weight * amount
    titles = list(view("line", "line"))
    expected = np.array([lines[title] for title in titles])
    size = 1e-3 * abs(expected).max()
    yield from view.equal("the bill", "line year month", stated, expected, size)
    for title, amounts in lines.items():
        if title not in titles and abs(amounts).max() > 1e-5 * size:
            yield f"the bill lacks the line '{title}'"


def _meters(view: View, is_billed: NDArray) -> Iterator[Meter]:
    """Yield a meter for each import that `is_billed`, in each of its regions, model years and seasons."""
    sizes = view.result.sizes
    has_meter = is_billed[:, None] & view("import_allowed", "imports region")
    for (imports, region), year, season in product(
        np.argwhere(has_meter), range(sizes["year"]), range(sizes["season"])
    ):
        yield Meter(imports, region, year, season)


def _bill(view: View, meter: Meter, within: int, charges: list[Month]) -> list[Month]:
    """Return the twelve bills of one calendar year, from the charges before their escalation.

    `within` counts the calendar years since the meter's model year began.
    """
    escalation = view("tariff_index", "imports year")[meter.imports, meter.year]
    if view.grows("tariff_index"):
        escalation *= view("tariff_index_growth", "imports year within")[meter.imports, meter.year, within]
    energy = _money(view, meter, within, "imported", meter.imports)
    netted = _netted_exports(view, meter)
    credits = {export: _money(view, meter, within, "exported", export) for export in netted + _sales(view, meter)}
    fixed = view("tariff_fixed", "imports month")[meter.imports]
    minimum = view("tariff_minimum", "imports month")[meter.imports]

    bills = []
    year_so_far = 0.0
    for month in MONTHS:
        bill = {("energy", ""): energy[month]}
        for line, amount in charges[month].items():
            bill[line] = amount * escalation
        bill["fixed", "standing_charges"] = fixed[month] * escalation
        due = sum(bill.values()) - sum(credits[export][month] for export in netted)
        top_up = max(minimum[month] * escalation - due, 0.0) if minimum[month] > 0 else 0.0
        bill["up to the minimum", "standing_charges"] = top_up
        bill["credits for exports", ""] = -sum(earned[month] for earned in credits.values())
        year_so_far += due + top_up
        bills.append(bill)

    annual_minimum = view("tariff_annual_minimum", "imports")[meter.imports] * escalation
    if annual_minimum > 0 and year_so_far < annual_minimum:
        bills[-1]["up to the minimum", "standing_charges"] += annual_minimum - year_so_far
    return bills


def _netted_exports(view: View, meter: Meter) -> list[int]:
    """Return the positions of the exports that run this meter backwards."""
    name = view("imports", "imports")[meter.imports]
    return [export for export, other in enumerate(view.get("net_metering", "exports")) if other == name]


def _sales(view: View, meter: Meter) -> list[int]:
    """Return the carrier's exports without net metering, if this is the first of its meters in the region."""
    if not view("has_tariff", "imports")[meter.imports]:
        return []
    carriers = view("import_carrier", "imports")
    for earlier in range(meter.imports):
        is_there = view("import_allowed", "imports region")[earlier, meter.region]
        if is_there and view("has_tariff", "imports")[earlier] and carriers[earlier] == carriers[meter.imports]:
            return []
    is_sale = view.get("net_metering", "exports") == ""
    return list(np.flatnonzero(is_sale & (view("export_carrier", "exports") == carriers[meter.imports])))


def _monthly_sums(view: View, power: NDArray) -> list[float]:
    """Add up a rate per hour, which is given for each step of a year, in each month."""
    step_month = view("step_month", "hour")
    hours = float(view("step_hours"))
    return [power[step_month == month + 1].sum() * hours for month in MONTHS]


def _money(view: View, meter: Meter, within: int, flow: str, position: int) -> list[float]:
    """Return what an import or an export comes to in each month, at the prices of one calendar year.

    `flow` is `imported` or `exported`, and `position` is that of the import or the export.
    """
    name, dims = ("import_price", BUYS) if flow == "imported" else ("export_price", SELLS)
    steps = meter.steps_of(position)
    price = view(name, dims)[steps]
    if view.grows(name):
        price = price * view(f"{name}_growth", f"{dims} within")[steps][:, within]
    return _monthly_sums(view, price * view(flow, dims)[steps])


def _charges(view: View, meter: Meter) -> list[Month]:
    """Return each month's charges on its net energy and on its peaks, before escalation."""
    months: list[Month] = [{} for _ in MONTHS]
    if not view.has("charge_import"):
        return months
    name = view("imports", "imports")[meter.imports]
    labels = list(view("tariff_charge", "tariff_charge"))
    power = view("imported", BUYS)[meter.steps_of(meter.imports)]
    for export in _netted_exports(view, meter):
        power = power - view("exported", SELLS)[meter.steps_of(export)]
    net_energy = _monthly_sums(view, power)
    # The charge without a title has no price, and says how the demand is billed at whose hours some tiers end.
    untitled = f"{name}: "
    billed_demand = _billed(view, meter, labels.index(untitled)) if untitled in labels else []

    for charge, label in enumerate(labels):
        if view("charge_import", "tariff_charge")[charge] != name or label == untitled:
            continue
        kind = view("charge_kind", "tariff_charge")[charge]
        line = (label.removeprefix(untitled), "demand_charges" if kind == "demand" else "imports")
        amounts = _billed(view, meter, charge) if kind == "demand" else net_energy
        for month in MONTHS:
            amount = amounts[month]
            ends = list(view("tier_end", "tariff_charge month tier")[charge, month])
            if kind == "energy_per_peak":
                ends = [hours * billed_demand[month] if hours < np.inf else np.inf for hours in ends]
            if kind == "energy_in_block":
                amount = min(amount, view("block_hours", "tariff_charge month")[charge, month] * billed_demand[month])
            months[month][line] = _in_tiers(amount, ends, view("tier_price", "tariff_charge month tier")[charge, month])
    return months


def _billed(view: View, meter: Meter, charge: int) -> list[float]:
    """Return the demand that a charge bills in each month: the highest of the peaks, each times its ratchet."""
    power = view("imported", BUYS)[meter.steps_of(meter.imports)]
    counts = view("charge_window", "tariff_charge hour")[charge]
    step_month = view("step_month", "hour")
    peaks = [power[counts & (step_month == month + 1)].max(initial=0) for month in MONTHS]
    share = view("ratchet", "tariff_charge month other_month")[charge]
    return [max(share[month, other] * peaks[other] for other in MONTHS) for month in MONTHS]


def _in_tiers(amount: float, ends: list[float], prices: NDArray) -> float:
    """Return what an amount costs when it fills one tier after the other."""
    cost = 0.0
    start = 0.0
    for end, price in zip(ends, prices, strict=True):
        if amount <= start:
            break
        cost += price * (min(amount, end) - start)
        start = end
    return cost
