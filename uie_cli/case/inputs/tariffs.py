"""Inputs of tariffs, and the prices of the imports and exports that fall under them."""

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, along, constant
from uie_cli.case.inputs.builder import Builder
from uie_cli.case.schema.tariffs import Tariff
from uie_cli.case.tariffs.calendar import Calendar
from uie_cli.case.tariffs.charges import Charge, charges_of, days_of, step_prices


def set_tariff_prices(builder: Builder) -> None:
    """Put each tariff's price of energy on top of its import's own, and give the exports under it theirs.

    This changes the builder's values, from which the prices of trade are then taken.
    """
    grid = builder.grid
    for name, entry in builder.case.imports.items():
        price_key = ("imports", name, "price")
        if entry.tariff:
            of_tariff = _energy_price(grid, entry.tariff, of_sales=False)
            builder.values[price_key] = _sum_of_prices(grid, builder.value(price_key), of_tariff)
        for export_name, export in builder.case.exports.items():
            if export.net_metering == name:
                builder.values["exports", export_name, "price"] = builder.value(price_key)
            elif export.net_billing == name and entry.tariff:
                builder.values["exports", export_name, "price"] = _energy_price(grid, entry.tariff, of_sales=True)


def _energy_price(grid: Grid, tariff: Tariff, *, of_sales: bool) -> Array:
    """Return a tariff's price in each step and calendar year: for what is bought, or for what is sold under it."""
    calendar = Calendar.of(grid, tariff.holidays)
    return along(3, step_prices(tariff, calendar, of_sales=of_sales)) * _escalation(grid, tariff)


def _escalation(grid: Grid, tariff: Tariff | None) -> Array:
    """Return the factor on a tariff's prices in each calendar year."""
    if tariff is None or not tariff.escalation:
        return constant(1)
    years_since_prices = np.array(grid.calendar) - (tariff.prices_of or grid.years[0])
    return along(1, (1 + tariff.escalation) ** years_since_prices)


def _sum_of_prices(grid: Grid, first: Array, second: Array) -> Array:
    """Add two prices, of which one may be by calendar year and the other by model year."""
    if grid.is_by_calendar(first) or grid.is_by_calendar(second):
        return grid.over_calendar(first) + grid.over_calendar(second)
    return first + second


def add_tariffs(builder: Builder) -> None:
    """Add net metering, the fixed and the least payments, and the charges on each month's energy and peaks."""
    grid = builder.grid
    exports = builder.case.exports.values()
    if any(export.net_metering for export in exports):
        builder.add("net_metering", [export.net_metering or "" for export in exports])
    tariffs = [entry.tariff for entry in builder.case.imports.values()]
    if not any(tariffs):
        return
    calendar = Calendar.of(grid)
    months = np.arange(1, 13)
    builder.coords["month"] = months
    builder.coords["other_month"] = months
    builder.add("step_month", calendar.step_month + 1)
    builder.add("has_tariff", [tariff is not None for tariff in tariffs])
    builder.add_varying("tariff_index", [_escalation(grid, tariff) for tariff in tariffs])
    days = days_of(calendar, grid)
    nothing = np.zeros(len(months))
    fixed = [tariff.fixed + tariff.fixed_per_day * days if tariff else nothing for tariff in tariffs]
    minimum = [tariff.minimum + tariff.minimum_per_day * days if tariff else nothing for tariff in tariffs]
    builder.add("tariff_fixed", fixed)
    builder.add("tariff_minimum", minimum)
    builder.add("tariff_annual_minimum", [tariff.annual_minimum if tariff else 0 for tariff in tariffs])
    _add_charges(builder)


def _add_charges(builder: Builder) -> None:
    """Add the charges of all tariffs on a month's energy or peak, with their tiers."""
    grid = builder.grid
    import_names: list[str] = []
    charges: list[Charge] = []
    for name, entry in builder.case.imports.items():
        if entry.tariff:
            demand = builder.value(("demand", entry.carrier))
            mean_load = np.broadcast_to(demand.mean(axis=(0, 1, 2)), grid.steps)
            for charge in charges_of(entry.tariff, Calendar.of(grid, entry.tariff.holidays), grid, mean_load):
                import_names.append(name)
                charges.append(charge)
    if not charges:
        return
    builder.label(tariff_charge=map(_charge_label, import_names, charges))
    tier_ends = [[ends for ends, _ in charge.tiers] for charge in charges]
    tier_prices = [[prices for _, prices in charge.tiers] for charge in charges]
    tier_count = max(len(ends) for by_month in tier_ends for ends in by_month)
    builder.coords["tier"] = np.arange(tier_count)
    builder.add("charge_import", import_names)
    builder.add("charge_kind", [charge.kind for charge in charges])
    builder.add("charge_window", [charge.window for charge in charges])
    builder.add("ratchet", [charge.ratchet for charge in charges])
    if any(charge.kind == "energy_in_block" for charge in charges):
        builder.add("block_hours", [charge.block_hours for charge in charges])
    builder.add("tier_end", [_padded(by_month, tier_count) for by_month in tier_ends])
    builder.add("tier_price", [_padded(by_month, tier_count) for by_month in tier_prices])


def _charge_label(import_name: str, charge: Charge) -> str:
    """Return the label of a charge. A user's demand charge is marked if it is named like the tiers of energy."""
    label = f"{import_name}: {charge.name}"
    if charge.kind == "demand" and charge.name.startswith("tiers"):
        return f"{label} (demand)"
    return label


def _padded(by_month: list[Array], tier_count: int) -> list[Array]:
    """Give each month so many tiers, by repeating its last."""
    return [np.pad(tiers, (0, tier_count - len(tiers)), "edge") for tiers in by_month]
