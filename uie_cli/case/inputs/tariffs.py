"""Inputs of tariffs, and the prices of the imports and exports that fall under them."""

import numpy as np

from uie_cli.case.axes.grid import Array, along, constant
from uie_cli.case.inputs.builder import Builder
from uie_cli.case.schema.tariff import Tariff
from uie_cli.case.tariffs.calendar import Calendar
from uie_cli.case.tariffs.charges import Charge, charges_of, days_of, step_prices


def _escalation(b: Builder, tariff: Tariff | None) -> Array:
    if tariff is None or not tariff.escalation:
        return constant(1)
    return along(1, (1 + tariff.escalation) ** (np.array(b.grid.calendar) - (tariff.prices_of or b.grid.years[0])))


def _added(b: Builder, first: Array, second: Array) -> Array:
    if b.grid.is_by_calendar(first) or b.grid.is_by_calendar(second):
        return b.grid.over_calendar(first) + b.grid.over_calendar(second)
    return first + second


def tariff_prices(b: Builder) -> None:
    """Put each tariff's price of energy on top of its import's own, and give the exports under it theirs."""
    for name, entry in b.case.imports.items():
        key, tariff = ("imports", name, "price"), entry.tariff
        calendar = Calendar.of(b.grid, tariff.holidays) if tariff else None
        if tariff and calendar:
            b.values[key] = _added(b, b.value(key), along(3, step_prices(tariff, calendar)) * _escalation(b, tariff))
        for other, sale in b.case.exports.items():
            if sale.net_metering == name:
                b.values["exports", other, "price"] = b.value(key)
            elif sale.net_billing == name and tariff and calendar:
                b.values["exports", other, "price"] = along(3, step_prices(tariff, calendar, True)) * _escalation(
                    b, tariff
                )


def tariffs(b: Builder) -> None:
    """Add the charges on each month's energy and peaks, and the fixed and the least payments."""
    exports = b.case.exports.values()
    if any(sale.net_metering for sale in exports):
        b.plain("net_metering", "exports", [sale.net_metering or "" for sale in exports], dtype=object)
    if not any(each := [entry.tariff for entry in b.case.imports.values()]):
        return
    calendar, owners, charges = Calendar.of(b.grid), list[str](), list[Charge]()
    b.coords["month"] = b.coords["other_month"] = np.arange(1, 13)
    b.plain("step_month", "hour", calendar.step_month + 1, "")
    b.plain("has_tariff", "imports", [tariff is not None for tariff in each], dtype=bool)
    b.stack("tariff_index", "imports", [_escalation(b, tariff) for tariff in each], "")
    for name in ("fixed", "minimum"):
        amounts = [
            getattr(own, name, 0) + getattr(own, f"{name}_per_day", 0) * days_of(calendar, b.grid) for own in each
        ]
        b.plain(f"tariff_{name}", "imports month", amounts, "currency")
    b.plain("tariff_annual_minimum", "imports", [own.annual_minimum if own else 0 for own in each], "currency")
    for name, entry in b.case.imports.items():
        if entry.tariff:
            load = np.broadcast_to(b.value(("demand", entry.carrier)).mean(axis=(0, 1, 2)), b.grid.steps)
            own = list(charges_of(entry.tariff, Calendar.of(b.grid, entry.tariff.holidays), b.grid, load))
            owners, charges = owners + [name] * len(own), charges + own
    if not charges:
        return
    b.label(
        tariff_charge=[
            f"{owner}: {own.name}" + " (demand)" * (own.name.startswith("tiers") and own.kind == "demand")
            for owner, own in zip(owners, charges, strict=True)
        ]
    )
    b.coords["tier"] = np.arange(max(len(ends) for own in charges for ends, _ in own.tiers))
    b.plain("charge_import", "tariff_charge", owners, dtype=object)
    b.plain("charge_kind", "tariff_charge", [own.kind for own in charges], dtype=object)
    b.plain("charge_window", "tariff_charge hour", [own.window for own in charges], dtype=bool)
    b.plain("ratchet", "tariff_charge month other_month", [own.ratchet for own in charges], "")
    if any(charge.kind == "energy_in_block" for charge in charges):
        b.plain("block_hours", "tariff_charge month", [charge.block_hours for charge in charges], "h")
    for k, name in enumerate(("tier_end", "tier_price")):
        rows = [
            [np.pad(month[k], (0, len(b.coords["tier"]) - len(month[k])), "edge") for month in own.tiers]
            for own in charges
        ]
        b.plain(name, "tariff_charge month tier", rows)
