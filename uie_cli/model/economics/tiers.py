"""A tariff's charges in tiers, on each month's net energy and on its peaks."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.headroom import assumed_draw
from uie_cli.model.core.expressions import Labels, Product, part, pick, renamed, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.economics.meters import MONTHS, count_charge, is_in_month, net_by_month, net_flows

TIERS = (*MONTHS, "tier")
MONTH_HOURS = 730
"""A month's energy is held as a mean power over so many hours, which keeps it on the scale of the flows."""
LONGEST_MONTH = 744


def add_charges(system: System, meters: Pairs) -> Product:
    """imported <= measured in each step of a window, or the month's net energy <= measured

    ratchet measured[other month] <= sum of in_tier, and in_tier <= its width. Returns each meter's monthly charges.
    """
    inputs = system.inputs
    charges = _charges(system, meters)
    kind = charges.take(inputs["charge_kind"])
    is_demand = kind == "demand"
    is_per_peak = kind == "energy_per_peak"
    is_in_block = kind == "energy_in_block"
    measured = system.add("measured", charges, MONTHS)
    width = _widths(inputs, charges)
    in_tier = system.add("in_tier", charges, TIERS, upper=width.where(~is_per_peak | (width == 0), np.inf))

    if len(peaks := charges.subset("peak_line", is_demand.values)):
        month = xr.Variable("hour", inputs["step_month"].values.astype(int) - 1)
        bought = pick(system["imported"], peaks.at["buy"], peaks)
        products: list[Product] = [(1, bought), (-1, part(measured, peaks).isel(month=month))]
        system.require("monthly_peak", peaks, products, "<=", mask=peaks.take(inputs["charge_window"]))
    if len(sums := charges.subset("energy_line", ~(is_demand | is_in_block).values)):
        energy = net_by_month(system, sums, inputs["step_hours"] / MONTH_HOURS)
        system.require("monthly_energy", sums, [*energy, (-1, part(measured, sums))], "<=", 0, MONTHS)
    if len(blocks := charges.subset("block_line", is_in_block.values)):
        _first_blocks(system, blocks)

    ratchet = charges.take(inputs["ratchet"])
    products = [(ratchet, renamed(measured, month="other_month")), (-1, in_tier)]
    system.require("ratchet", charges, products, "<=", 0, (*MONTHS, "other_month"), ratchet > 0)
    price = _prices(inputs, charges)
    _falling_tiers(system, charges, width, price, is_per_peak)
    count_charge(system, "peak_charges", "in_tier", price * is_demand)
    count_charge(system, "imports", "in_tier", price * ~is_demand)
    return total_by(price, in_tier, charges.at["meter"], meters)


def _charges(system: System, meters: Pairs) -> Pairs:
    """Return each charge in each region, with its meter and with the charge that holds the billed demand, or -1."""
    inputs = system.inputs
    allowed = inputs["import_allowed"].sel(imports=inputs["charge_import"])
    charges = Pairs.where("bill_line", allowed.transpose("tariff_charge", "region"))
    owner = system.positions("imports", inputs["charge_import"])[charges.at["tariff_charge"]]
    meter = meters.find(imports=owner, region=charges.at["region"])
    untitled = system.positions("tariff_charge", [f"{name}: " for name in inputs["imports"].values[owner]])
    billed = np.where(untitled < 0, -1, charges.find(tariff_charge=untitled, region=charges.at["region"]))
    return charges.with_positions(imports=owner, meter=meter, buy=meters.at["buy"][meter], billed=billed)


def _scale(inputs: xr.Dataset) -> xr.DataArray:
    return xr.where(inputs["charge_kind"] == "demand", 1, MONTH_HOURS)


def _prices(inputs: xr.Dataset, charges: Pairs) -> xr.DataArray:
    return charges.take(inputs["tier_price"] * _scale(inputs))


def _widths(inputs: xr.Dataset, charges: Pairs) -> xr.DataArray:
    """Return each tier's width as a power, or as a share of the billed demand. One beyond the last has none."""
    ends = charges.take(inputs["tier_end"] / _scale(inputs))
    starts = ends.shift(tier=1, fill_value=0)
    return (ends - starts.where(starts < np.inf, 0)).where(starts < np.inf, 0)


def _billed_demand(system: System, lines: Pairs) -> Labels:
    """Return each month's peak at all times, or what a ratchet raises it to."""
    return pick(system["in_tier"], lines.at["billed"], lines).isel(tier=0)


def _most_drawn(inputs: xr.Dataset, lines: Pairs) -> xr.DataArray:
    """Return an upper limit on both a month's peak and its energy."""
    most = lines.take(inputs["import_max"])
    most = most.max(set(most.dims) - {lines.dim})
    return most.where(most < np.inf, assumed_draw(inputs)) * LONGEST_MONTH / MONTH_HOURS


def _least_share(inputs: xr.Dataset, width: xr.DataArray) -> xr.DataArray:
    """Return the share of a month's energy that is sure to lie within its first hours of use.

    No month's energy is above its peak times its hours.
    """
    hours = (inputs["step_month"] == inputs["month"]).sum("hour") * inputs["step_hours"] / MONTH_HOURS
    return (width / hours.clip(min=1e-9)).clip(max=1)


def _first_blocks(system: System, blocks: Pairs) -> None:
    """measured >= the lesser of the month's net energy and block_hours times the billed demand"""
    inputs = system.inputs
    measured = part(system["measured"], blocks)
    width = blocks.take(inputs["block_hours"]) / MONTH_HOURS
    most = _most_drawn(inputs, blocks)
    stake = blocks.take((inputs["tier_price"] * MONTH_HOURS).max(["month", "tier"])) * most
    is_full = system.add("block_full", blocks, MONTHS, upper=1, whole=True, stake=stake)
    energy = net_by_month(system, blocks, inputs["step_hours"] / MONTH_HOURS)
    system.require("block_energy", blocks, [*energy, (-1, measured), (-most, is_full)], "<=", 0, MONTHS)
    products = [(width, _billed_demand(system, blocks)), (-1, measured), (width * most, is_full)]
    system.require("block_hours", blocks, products, "<=", width * most, MONTHS)
    share = _least_share(inputs, width).variable
    products = [(factor * share, variable) for factor, variable in energy]
    system.require("block_share", blocks, [*products, (-1, measured)], "<=", 0, MONTHS)


def _falling_tiers(
    system: System, charges: Pairs, width: xr.DataArray, price: xr.DataArray, is_per_peak: xr.DataArray
) -> None:
    """width reached[next] <= in_tier <= most reached, where a later tier is cheaper

    A width in hours of use is times the billed demand. Its prices fall, so only the first of the two is needed there.
    """
    inputs = system.inputs
    falls = ((price < price.shift(tier=1)) & (width > 0)).any("tier")
    if not len(lines := charges.subset("falling_line", charges.any(falls))):
        return
    most = _most_drawn(inputs, lines)
    width = lines.take(width)
    per_peak = lines.take(is_per_peak)
    in_tier = part(system["in_tier"], lines)
    is_open = lines.take(falls) & (width > 0) & (xr.DataArray(inputs["tier"].values, dims="tier") > 0)
    top = width.where(~per_peak, np.inf).clip(max=most)
    width = width.where(width < np.inf, 0)
    stake = lines.take(price.max(["month", "tier"])) * width.max(["month", "tier"])
    reached = system.add("tier_reached", lines, TIERS, upper=1 * is_open, whole=True, stake=stake)
    system.require("tier_order", lines, [(1, in_tier), (-top, reached)], "<=", 0, TIERS, is_open)

    has_next = is_open.shift(tier=-1, fill_value=False)
    slack = width * xr.where(per_peak, most, 1)
    products = [(-1, in_tier), (slack, reached.roll(tier=-1)), (width * per_peak, _billed_demand(system, lines))]
    system.require("tier_full", lines, products, "<=", slack * per_peak, TIERS, has_next)

    share = _least_share(inputs, width.isel(tier=0, drop=True))
    products = [(share, part(system["measured"], lines)), (-1, in_tier.isel(tier=0))]
    system.require("tier_share", lines, products, "<=", 0, MONTHS, per_peak & has_next.isel(tier=0, drop=True))


def settled_tiers(system: System, values: dict[str, xr.DataArray]) -> tuple[xr.DataArray, np.ndarray]:
    """Return what lies in each tier at a solution's flows, and what each meter is charged in each month."""
    inputs = system.inputs
    charges = system.decisions["in_tier"].pairs
    kind = charges.take(inputs["charge_kind"]).values[:, None, None, None]
    in_month = is_in_month(inputs)

    window = charges.take(inputs["charge_window"]).values[:, None, None]
    flows = values["imported"].values[charges.at["buy"]] * window
    peaks = np.stack([flows[..., steps].max(axis=-1, initial=0) for steps in in_month.T], axis=-1)
    ratchet = charges.take(inputs["ratchet"]).values[:, None, None]
    billed_peaks = (ratchet * peaks[..., None, :]).max(axis=-1)
    billed_demand = billed_peaks[charges.at["billed"]]

    net = net_flows(system, values).values[charges.at["buy"]]
    energy = net @ in_month * float(inputs["step_hours"]) / MONTH_HOURS
    if (kind == "energy_in_block").any():
        block = charges.take(inputs["block_hours"]).values[:, None, None] / MONTH_HOURS * billed_demand
        energy = np.where(kind == "energy_in_block", np.minimum(energy, block), energy)
    amount = np.where(kind == "demand", billed_peaks, energy)

    width = _widths(inputs, charges).values[:, None, None]
    is_per_peak = (kind == "energy_per_peak")[..., None] & (width < np.inf)
    width = width * np.where(is_per_peak, billed_demand[..., None], 1)
    starts = np.concatenate([0 * amount[..., None], np.cumsum(width, axis=-1)[..., :-1]], axis=-1)
    in_tier = (amount[..., None] - starts).clip(0, width)

    paid = (in_tier * _prices(inputs, charges).values[:, None, None]).sum(axis=-1)
    by_meter = np.zeros((len(system.decisions["metered"].pairs), *paid.shape[1:]))
    np.add.at(by_meter, charges.at["meter"], paid)
    return values["in_tier"].copy(data=in_tier), by_meter
