"""Tariffs: charges in tiers on each month's energy and peaks, fixed and least payments, and net metering."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.accounts import in_each_scenario
from uie_cli.model.pairs import Pairs
from uie_cli.model.system import System
from uie_cli.model.terms import Product, bare, part, pick, renamed, total_by

BILLS = ("year", "season")
MONTHS, TIERS = (*BILLS, "month"), (*BILLS, "month", "tier")
MONTH_HOURS = 730
"""A month's energy is held as a mean power over so many hours, which keeps it on the scale of the flows."""
HEADROOM = 20
"""Times the district's peak, the most that an import without `max` is taken to draw under falling tiers."""


def add_tariffs(system: System) -> None:
    inputs = system.inputs
    if "imported" not in system.decisions:
        return
    buys = system.decisions["imported"].pairs
    if uses(inputs).net_metering and "exported" in system.decisions:
        _net_metering(system, buys)
    if uses(inputs).tariffs:
        meters = buys.subset("meter", buys.any(inputs["has_tariff"]))
        system.add("metered", meters, BILLS, lower=1, upper=1, is_power=False)
        _count(system, "connections", "metered", meters.take(inputs["tariff_fixed"]).sum("month"))
        charged = _charges(system, meters) if uses(inputs).tariff_charges else []
        _least_bills(system, meters, charged)


def _count(system: System, kind: str, decision: str, price: xr.DataArray) -> None:
    inputs, pairs = system.inputs, system.decisions[decision].pairs
    rate, owners = (
        price * pairs.take(inputs["tariff_index"]) * inputs["repeats"],
        inputs["imports"].values[pairs.at["imports"]],
    )
    for account in ("cost", "bill"):
        system.count(account, kind, decision, rate, owners)


def _by_month(system: System, factor: xr.DataArray, variable: xr.Variable) -> Product:
    """Return a sum over the steps of each month."""
    month = system.inputs["step_month"].values.astype(int) - 1
    counts = np.bincount(month, minlength=12)
    rank = np.arange(counts.max())
    steps = np.argsort(month, kind="stable")[((np.cumsum(counts) - counts)[:, None] + rank).clip(max=len(month) - 1)]
    index = {"hour": xr.Variable(("month", "rank"), steps)}
    return bare(factor).isel(index, missing_dims="ignore") * xr.Variable(
        ("month", "rank"), rank < counts[:, None]
    ), variable.isel(index)


def tier_widths(inputs: xr.Dataset, charges: Pairs) -> xr.DataArray:
    """Return each tier's width as a power, or as a share of the month's peak. One beyond the last has none."""
    ends = charges.take(inputs["tier_end"]) / charges.take(xr.where(inputs["charge_kind"] == "demand", 1, MONTH_HOURS))
    before = ends.shift(tier=1, fill_value=0)
    return (ends - before.where(before < np.inf, 0)).where(before < np.inf, 0)


def _charges(system: System, meters: Pairs) -> list[Product]:
    """imported <= measured in each step of a window, or the month's energy <= measured

    ratchet measured[other month] <= sum of in_tier, and in_tier <= its width. Returns each meter's monthly charges.
    """
    inputs = system.inputs
    charges = Pairs.where(
        "bill_line", inputs["import_allowed"].sel(imports=inputs["charge_import"]).transpose("tariff_charge", "region")
    )
    owner = system.positions("imports", inputs["charge_import"])[charges.at["tariff_charge"]]
    charges = charges.with_positions(
        imports=owner, buy=system.decisions["imported"].pairs.find(imports=owner, region=charges.at["region"])
    )
    is_demand, is_per_peak = (charges.take(inputs["charge_kind"] == kind) for kind in ("demand", "energy_per_peak"))
    measured = system.add("measured", charges, MONTHS)
    if len(peaks := charges.subset("peak_line", is_demand.values)):
        in_step = part(measured, peaks).isel(month=xr.Variable("hour", inputs["step_month"].values.astype(int) - 1))
        products: list = [(1, pick(system["imported"], peaks.at["buy"], peaks)), (-1, in_step)]
        system.require("monthly_peak", peaks, products, "<=", mask=peaks.take(inputs["charge_window"]))
    if len(sums := charges.subset("energy_line", ~is_demand.values)):
        energy = _by_month(system, inputs["step_hours"] / MONTH_HOURS, pick(system["imported"], sums.at["buy"], sums))
        system.require("monthly_energy", sums, [energy, (-1, part(measured, sums))], "<=", 0, MONTHS)
    width, price = (
        tier_widths(inputs, charges),
        charges.take(inputs["tier_price"]) * xr.where(is_demand, 1, MONTH_HOURS),
    )
    in_tier = system.add("in_tier", charges, TIERS, upper=width.where(~is_per_peak | (width == 0), np.inf))
    ratchet = charges.take(inputs["ratchet"])
    products = [(ratchet, renamed(measured, month="other_month")), (-1, in_tier)]
    system.require("ratchet", charges, products, "<=", 0, (*MONTHS, "other_month"), ratchet > 0)
    _falling_tiers(system, charges, width, price, is_per_peak)
    _count(system, "peak_charges", "in_tier", price * is_demand)
    _count(system, "imports", "in_tier", price * ~is_demand)
    return [total_by(price, in_tier, meters.find(imports=owner, region=charges.at["region"]), meters)]


def _falling_tiers(
    system: System, charges: Pairs, width: xr.DataArray, price: xr.DataArray, is_per_peak: xr.DataArray
) -> None:
    """width reached[next] <= in_tier <= most reached, where a later tier is cheaper

    A width in hours of use is times the month's peak. Since its prices fall, only the first of the two is needed there.
    """
    inputs = system.inputs
    falls = ((price < price.shift(tier=1)) & (width > 0)).any("tier")
    if not len(lines := charges.subset("falling_line", charges.any(falls))):
        return
    most = lines.take(inputs["import_max"])
    most = most.max(set(most.dims) - {lines.dim})
    most = most.where(most < np.inf, assumed_draw(inputs)) * 744 / MONTH_HOURS
    width, per_peak, in_tier = lines.take(width), lines.take(is_per_peak), part(system["in_tier"], lines)
    is_open = lines.take(falls) & (width > 0) & (xr.DataArray(inputs["tier"].values, dims="tier") > 0)
    stake = lines.take(price.max(["month", "tier"])) * width.where(width < np.inf, 0).max(["month", "tier"])
    reached = system.add("tier_reached", lines, TIERS, upper=1 * is_open, whole=True, stake=stake)
    top = width.where(~per_peak, np.inf).clip(max=most)
    system.require("tier_order", lines, [(1, in_tier), (-top, reached)], "<=", 0, TIERS, is_open)
    has_next, width = is_open.shift(tier=-1, fill_value=False), width.where(width < np.inf, 0)
    slack = width * xr.where(per_peak, most, 1)
    products = [
        (-1, in_tier),
        (slack, reached.roll(tier=-1)),
        (width * per_peak, pick(system["measured"], peak_lines(inputs, charges, lines), lines)),
    ]
    system.require("tier_full", lines, products, "<=", slack * per_peak, TIERS, has_next)
    # No month's energy is above its peak times its hours, so the first tier holds at least its share of those hours.
    hours = (inputs["step_month"] == inputs["month"]).sum("hour") * inputs["step_hours"] / MONTH_HOURS
    share = (width.isel(tier=0, drop=True) / hours.clip(min=1e-9)).clip(max=1)
    products = [(share, part(system["measured"], lines)), (-1, in_tier.isel(tier=0))]
    system.require("tier_share", lines, products, "<=", 0, MONTHS, per_peak & has_next.isel(tier=0, drop=True))


def has_assumed_draw(inputs: xr.Dataset) -> bool:
    """Tell whether an import with falling tiers lacks a `max`, so that `assumed_draw` stands in for it."""
    if not uses(inputs).tariff_charges:
        return False
    falls = (inputs["tier_price"].diff("tier") < 0).any(["month", "tier"])
    return bool((falls & np.isinf(inputs["import_max"].sel(imports=inputs["charge_import"]))).any())


def assumed_draw(inputs: xr.Dataset) -> float:
    demand = inputs["demand"] * xr.ones_like(inputs["region"], float)
    return HEADROOM * float(demand.sum(["carrier", "region"]).max())


def peak_lines(inputs: xr.Dataset, charges: Pairs, lines: Pairs) -> np.ndarray:
    """Return, for each of some charges, the one that measures its month's peak at all times, or -1."""
    names = [f"{owner}: " for owner in inputs["imports"].values[lines.at["imports"]]]
    own = inputs.indexes["tariff_charge"].get_indexer(names)
    return np.where(own < 0, -1, charges.find(tariff_charge=own, region=lines.at["region"]))


def _least_bills(system: System, meters: Pairs, charged: list[Product]) -> None:
    """energy + charges + fixed + top_up >= minimum in each month, and the same over the year"""
    inputs = system.inputs
    fixed, least, annual = (meters.take(inputs[f"tariff_{name}"]) for name in ("fixed", "minimum", "annual_minimum"))
    if not (least > fixed).any() and not (annual > 0).any():
        return
    unit = float(max(least.max(), annual.max() / 12))
    top_up = system.add("top_up", meters, MONTHS, is_power=False)
    price = meters.take(inputs["import_price"] / inputs["tariff_index"]) * inputs["step_hours"]
    paid = [
        (-factor / unit, own) for factor, own in (_by_month(system, price, part(system["imported"], meters)), *charged)
    ]
    system.require("least_bill", meters, [*paid, (-1, top_up)], "<=", (fixed - least) / unit, MONTHS, least > fixed)
    rest = (fixed.sum("month") - annual) / unit
    system.require("least_annual_bill", meters, [*paid, (-1, top_up)], "<=", rest, BILLS, annual > 0)
    _count(system, "connections", "top_up", unit * meters.array(np.ones(len(meters))))


def _net_metering(system: System, buys: Pairs) -> None:
    """sum over the year of exported <= that of imported, in each region"""
    inputs, sells = system.inputs, system.decisions["exported"].pairs
    owner = system.positions("imports", sells.take(inputs["net_metering"]))
    nets = Pairs.where(
        "net_meter",
        (inputs["imports"].isin(inputs["net_metering"]) * xr.ones_like(inputs["region"], bool)).transpose(
            "imports", "region"
        ),
    )
    row = np.where(owner < 0, -1, nets.find(imports=owner, region=sells.at["region"]))
    products = [
        total_by(system.hours, system["exported"], row, nets),
        (-system.hours, pick(system["imported"], buys.find(**{dim: nets.at[dim] for dim in buys.labels}), nets)),
    ]
    if uses(inputs).scenarios:
        system.require("net_metering", nets, in_each_scenario(system, products), "<=", 0, ("scenario", "year"))
    else:
        system.require("net_metering", nets, products, "<=", 0, ("year",))


def settled_bills(system: System, values: dict[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """Return the variables of the tariffs at the least values that the imports allow."""
    inputs, found = system.inputs, {}
    month, meters = inputs["step_month"].values.astype(int) - 1, system.decisions["metered"].pairs
    in_month = month[:, None] == np.arange(12)
    price = bare(meters.take(inputs["import_price"] / inputs["tariff_index"]))
    bill = (bare(meters.take(values["imported"])) * price).values * float(inputs["step_hours"]) @ in_month
    if "in_tier" in values:
        charges = system.decisions["in_tier"].pairs
        flows = (
            values["imported"].values[charges.at["buy"]] * charges.take(inputs["charge_window"]).values[:, None, None]
        )
        kinds = charges.take(inputs["charge_kind"]).values[:, None, None, None]
        peaks = np.stack([flows[..., own].max(axis=-1, initial=0) for own in in_month.T], axis=-1)
        measured = np.where(kinds == "demand", peaks, flows @ in_month * float(inputs["step_hours"]) / MONTH_HOURS)
        billed = (charges.take(inputs["ratchet"]).values[:, None, None] * measured[..., None, :]).max(axis=-1)
        width = tier_widths(inputs, charges).values[:, None, None]
        width = width * np.where((kinds == "energy_per_peak")[..., None] & (width < np.inf), peaks[..., None], 1)
        starts = np.concatenate([0 * billed[..., None], np.cumsum(width, axis=-1)[..., :-1]], axis=-1)
        found["in_tier"] = values["in_tier"].copy(data=(billed[..., None] - starts).clip(0, width))
        paid = (found["in_tier"].values * charges.take(inputs["tier_price"]).values[:, None, None]).sum(axis=-1)
        owners = meters.find(imports=charges.at["imports"], region=charges.at["region"])
        np.add.at(bill, owners, paid * np.where(kinds == "demand", 1, MONTH_HOURS))
    if "top_up" in values:
        fixed, least = (meters.take(inputs[name]).values[:, None, None] for name in ("tariff_fixed", "tariff_minimum"))
        annual = meters.take(inputs["tariff_annual_minimum"]).values[:, None, None]
        top_up = (least - fixed - bill).clip(min=0) * (least > fixed)
        top_up[..., -1] += (annual - (bill + fixed + top_up).sum(axis=-1)).clip(min=0) * (annual > 0)
        found["top_up"] = values["top_up"].copy(data=top_up / max(least.max(), annual.max() / 12))
    return found
