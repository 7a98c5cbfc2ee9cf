"""A tariff's charges in tiers, on each month's net energy and on its peaks.

A charge is measured in each month, and what is measured is shared out over its tiers. Its `charge_kind` says on what:

- `demand`: the highest import in the charge's window of hours;
- `energy`: the net energy;
- `energy_per_peak`: the same, in tiers whose widths are hours times the billed demand;
- `energy_in_block`: the net energy up to `block_hours` times the billed demand.

The billed demand is the month's peak at all times, or what a ratchet raises it to.
"""

import numpy as np
import xarray as xr

from uie_cli.case.derived.headroom import assumed_draw
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Labels, Product, for_subset, pick, renamed, sum_by, times
from uie_cli.model.core.pairs import NOWHERE, Pairs
from uie_cli.model.core.system import System
from uie_cli.model.economics.meters import (
    MONTHS,
    count_charge,
    is_in_month,
    month_of_step,
    net_imports,
    net_imports_by_month,
)

MONTHLY_PEAK = declare("monthly_peak", Role.PAYMENT, "A demand charge measures the highest import in its window.")
MONTHLY_ENERGY = declare("monthly_energy", Role.PAYMENT, "An energy charge measures the month's net energy.")
BLOCK_ENERGY = declare("block_energy", Role.PAYMENT, "A first block that is not full holds all of the month's energy.")
BLOCK_HOURS = declare("block_hours", Role.PAYMENT, "A first block that is full holds its hours of the billed demand.")
BLOCK_SHARE = declare("block_share", Role.PAYMENT, "A first block holds at least its hours' share of the energy.")
RATCHET = declare("ratchet", Role.PAYMENT, "The tiers hold what is measured, or what a ratchet raises it to.")
TIER_ORDER = declare("tier_order", Role.PAYMENT, "A cheaper tier is used only once it is reached.")
TIER_FULL = declare("tier_full", Role.PAYMENT, "A tier is reached only when the one before it is full.")
TIER_SHARE = declare(
    "tier_share", Role.PAYMENT, "A first tier in hours of use holds at least their share of the energy."
)

TIERS = (*MONTHS, "tier")
MONTH_HOURS = 730
"""A month's energy is held as a mean power over so many hours, which keeps it on the scale of the flows."""
LONGEST_MONTH_HOURS = 744
TINY_MONTH = 1e-9
"""It stands in for the length of a month without steps, as a divisor."""


def add_tiered_charges(system: System, meters: Pairs) -> Product:
    """Add what each charge measures and what lies in its tiers, count that, and return each meter's monthly charges.

    ratchet[month, other] * measured[other] <= sum over the tiers of in_tier[month]
    in_tier <= the tier's width

    `ratchet` is 1 for the month itself, and the share of another month's peak that is billed at least.
    """
    inputs = system.inputs
    charges = _placed_charges(system, meters)
    kind = charges.take(inputs["charge_kind"])
    is_demand = kind == "demand"
    is_per_peak = kind == "energy_per_peak"
    is_in_block = kind == "energy_in_block"
    width = _widths(inputs, charges)
    has_fixed_width = ~is_per_peak | (width == 0)
    measured = system.add_variable("measured", charges, MONTHS)
    in_tier = system.add_variable("in_tier", charges, TIERS, upper=width.where(has_fixed_width, np.inf))

    _measure_peaks(system, charges.subset("peak_charge", is_demand.values))
    _measure_energy(system, charges.subset("energy_charge", ~(is_demand | is_in_block).values))
    _measure_first_blocks(system, charges.subset("block_charge", is_in_block.values))

    ratchet = charges.take(inputs["ratchet"])
    terms = [
        (ratchet, renamed(measured, month="other_month")),
        (-1, in_tier),
    ]
    system.require(RATCHET, charges, terms, "<=", dims=(*MONTHS, "other_month"), where=ratchet > 0)

    price = _prices(inputs, charges)
    has_cheaper_tier = ((price < price.shift(tier=1)) & (width > 0)).any("tier")
    falling = charges.subset("falling_charge", charges.any(has_cheaper_tier))
    if len(falling):
        _fill_tiers_in_order(system, falling, falling.take(has_cheaper_tier))
    count_charge(system, "peak_charges", "in_tier", price * is_demand)
    count_charge(system, "imports", "in_tier", price * ~is_demand)
    return sum_by(price, in_tier, charges.at[meters.dim], meters)


def _placed_charges(system: System, meters: Pairs) -> Pairs:
    """Return each charge in each region of its import.

    Each knows its import, its meter, and as `billed` the charge that holds its tariff's billed demand, or NOWHERE.
    """
    inputs = system.inputs
    allowed = inputs["import_allowed"].sel(imports=inputs["charge_import"])
    charges = Pairs.where("placed_charge", allowed.transpose("tariff_charge", "region"))
    region = charges.at["region"]
    import_of = system.positions("imports", inputs["charge_import"])[charges.at["tariff_charge"]]
    meter_of = meters.find(imports=import_of, region=region)
    # A charge is labelled "import: title", and the one that holds the billed demand has no title.
    untitled = system.positions("tariff_charge", [f"{name}: " for name in inputs["imports"].values[import_of]])
    billed = np.where(untitled < 0, NOWHERE, charges.find(tariff_charge=untitled, region=region))
    placed_import = meters.at["placed_import"][meter_of]
    return charges.with_positions(imports=import_of, meter=meter_of, placed_import=placed_import, billed=billed)


def _hours_per_unit(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by charge, the factor from the power that the model measures to the power or energy that is billed."""
    return xr.where(inputs["charge_kind"] == "demand", 1, MONTH_HOURS)


def _prices(inputs: xr.Dataset, charges: Pairs) -> xr.DataArray:
    """Return the price of one unit of `in_tier`, by charge, month and tier."""
    return charges.take(inputs["tier_price"] * _hours_per_unit(inputs))


def _widths(inputs: xr.Dataset, charges: Pairs) -> xr.DataArray:
    """Return each tier's width as a power, or as a share of the billed demand. A tier after the last has none."""
    ends = charges.take(inputs["tier_end"] / _hours_per_unit(inputs))
    starts = ends.shift(tier=1, fill_value=0)
    exists = starts < np.inf
    return (ends - starts.where(exists, 0)).where(exists, 0)


def _billed_demand(system: System, charges: Pairs) -> Labels:
    """Return, for each charge and month, its meter's peak at all times, or what a ratchet raises that to."""
    return pick(system["in_tier"], charges.at["billed"], charges).isel(tier=0)


def _most_measured(inputs: xr.Dataset, charges: Pairs) -> xr.DataArray:
    """Return, for each charge, an upper limit on both a month's peak and its energy as a mean power."""
    import_max = charges.take(inputs["import_max"])
    most_drawn = import_max.max(set(import_max.dims) - {charges.dim})
    return most_drawn.where(most_drawn < np.inf, assumed_draw(inputs)) * LONGEST_MONTH_HOURS / MONTH_HOURS


def _least_share(inputs: xr.Dataset, width: xr.DataArray) -> xr.DataArray:
    """Return the share of a month's energy that is sure to lie within `width` times the billed demand.

    No month's energy is above its peak times its hours.
    """
    month_length = (inputs["step_month"] == inputs["month"]).sum("hour") * inputs["step_hours"] / MONTH_HOURS
    return (width / month_length.clip(min=TINY_MONTH)).clip(max=1)


def _monthly_energy(system: System, charges: Pairs) -> list[Product]:
    """Return the net energy of each charge's meter in each month, as a mean power."""
    return net_imports_by_month(system, charges, system.inputs["step_hours"] / MONTH_HOURS)


def _measure_peaks(system: System, charges: Pairs) -> None:
    """Have each demand charge measure the month's highest import in its window.

    imported <= measured[month of the step], in each step of the window
    """
    if not len(charges):
        return
    inputs = system.inputs
    month = xr.Variable("hour", month_of_step(inputs))
    terms = [
        (1, for_subset(system["imported"], charges)),
        (-1, for_subset(system["measured"], charges).isel(month=month)),
    ]
    system.require(MONTHLY_PEAK, charges, terms, "<=", where=charges.take(inputs["charge_window"]))


def _measure_energy(system: System, charges: Pairs) -> None:
    """Have each energy charge measure the month's net energy.

    net energy <= measured
    """
    if not len(charges):
        return
    terms = [
        *_monthly_energy(system, charges),
        (-1, for_subset(system["measured"], charges)),
    ]
    system.require(MONTHLY_ENERGY, charges, terms, "<=", dims=MONTHS)


def _measure_first_blocks(system: System, charges: Pairs) -> None:
    """Have each charge on a first block measure the lesser of the month's net energy and the size of the block.

    measured >= net energy - most * block_full
    measured >= width * billed demand - width * most * (1 - block_full)
    measured >= least share * net energy

    `block_full` is 0 or 1, `width` is `block_hours` as a share of a month, and `most` is the most that can be measured.
    The last row only tightens the relaxation.
    """
    if not len(charges):
        return
    inputs = system.inputs
    measured = for_subset(system["measured"], charges)
    energy = _monthly_energy(system, charges)
    width = charges.take(inputs["block_hours"]) / MONTH_HOURS
    most = _most_measured(inputs, charges)
    most_paid = charges.take((inputs["tier_price"] * MONTH_HOURS).max(["month", "tier"])) * most
    block_full = system.add_variable("block_full", charges, MONTHS, upper=1, integer=True, priority=most_paid)
    terms = [
        *energy,
        (-1, measured),
        (-most, block_full),
    ]
    system.require(BLOCK_ENERGY, charges, terms, "<=", dims=MONTHS)
    terms = [
        (width, _billed_demand(system, charges)),
        (-1, measured),
        (width * most, block_full),
    ]
    system.require(BLOCK_HOURS, charges, terms, "<=", width * most, dims=MONTHS)
    terms = [
        *times(_least_share(inputs, width), energy),
        (-1, measured),
    ]
    system.require(BLOCK_SHARE, charges, terms, "<=", dims=MONTHS)


def _fill_tiers_in_order(system: System, charges: Pairs, has_cheaper_tier: xr.DataArray) -> None:
    """Have the tiers fill in order in the months that `has_cheaper_tier` marks, where the cost alone would skip one.

    in_tier[t] <= width[t] * tier_reached[t]
    in_tier[t] >= width[t] * tier_reached[t+1]

    `tier_reached` is 0 or 1 for each tier t after the first. Where the width is per billed demand, the rows are these,
    with `most` as the most that can be measured. The last one only tightens the relaxation.

    in_tier[t] <= most * tier_reached[t]
    in_tier[t] >= width[t] * (billed demand - most * (1 - tier_reached[t+1]))
    in_tier[first] >= least share * measured
    """
    inputs = system.inputs
    in_tier = for_subset(system["in_tier"], charges)
    is_per_peak = charges.take(inputs["charge_kind"]) == "energy_per_peak"
    most = _most_measured(inputs, charges)
    width = _widths(inputs, charges)
    finite_width = width.where(width < np.inf, 0)
    is_later_tier = xr.DataArray(inputs["tier"].values, dims="tier") > 0
    has_switch = has_cheaper_tier & (width > 0) & is_later_tier
    most_paid = _prices(inputs, charges).max(["month", "tier"]) * finite_width.max(["month", "tier"])
    tier_reached = system.add_variable(
        "tier_reached", charges, TIERS, upper=has_switch.astype(int), integer=True, priority=most_paid
    )

    most_in_tier = width.where(~is_per_peak, np.inf).clip(max=most)
    terms = [
        (1, in_tier),
        (-most_in_tier, tier_reached),
    ]
    system.require(TIER_ORDER, charges, terms, "<=", dims=TIERS, where=has_switch)

    next_has_switch = has_switch.shift(tier=-1, fill_value=False)
    full_tier = finite_width * xr.where(is_per_peak, most, 1)
    terms = [
        (-1, in_tier),
        (full_tier, tier_reached.roll(tier=-1)),
        (finite_width * is_per_peak, _billed_demand(system, charges)),
    ]
    system.require(TIER_FULL, charges, terms, "<=", full_tier * is_per_peak, dims=TIERS, where=next_has_switch)

    terms = [
        (_least_share(inputs, finite_width.isel(tier=0, drop=True)), for_subset(system["measured"], charges)),
        (-1, in_tier.isel(tier=0)),
    ]
    has_row = is_per_peak & next_has_switch.isel(tier=0, drop=True)
    system.require(TIER_SHARE, charges, terms, "<=", dims=MONTHS, where=has_row)


def settled_tiers(system: System, values: dict[str, xr.DataArray]) -> tuple[xr.DataArray, np.ndarray]:
    """Return `in_tier` as the flows of the solution `values` fill it, and what each meter is charged for that.

    The charges are by meter, year, season and month. The arrays below are by charge in place of the meter, and some
    by tier as well.
    """
    inputs = system.inputs
    charges = system.pairs_of("in_tier")
    kind = charges.take(inputs["charge_kind"]).values[:, None, None, None]
    import_of = charges.at["placed_import"]
    in_month = is_in_month(inputs)

    imported_in_window = (
        values["imported"].values[import_of] * charges.take(inputs["charge_window"]).values[:, None, None]
    )
    peaks = np.stack([imported_in_window[..., steps].max(axis=-1, initial=0) for steps in in_month.T], axis=-1)
    ratchet = charges.take(inputs["ratchet"]).values[:, None, None]
    ratcheted_peaks = (ratchet * peaks[..., None, :]).max(axis=-1)
    billed_demand = ratcheted_peaks[charges.at["billed"]]

    energy = net_imports(system, values).values[import_of] @ in_month * float(inputs["step_hours"]) / MONTH_HOURS
    if (kind == "energy_in_block").any():
        block = charges.take(inputs["block_hours"]).values[:, None, None] / MONTH_HOURS * billed_demand
        energy = np.where(kind == "energy_in_block", np.minimum(energy, block), energy)
    measured = np.where(kind == "demand", ratcheted_peaks, energy)[..., None]

    width = _widths(inputs, charges).values[:, None, None]
    is_per_peak = (kind == "energy_per_peak")[..., None] & (width < np.inf)
    width = width * np.where(is_per_peak, billed_demand[..., None], 1)
    tier_starts = np.concatenate([np.zeros_like(measured), np.cumsum(width, axis=-1)[..., :-1]], axis=-1)
    in_tier = (measured - tier_starts).clip(0, width)

    paid = (in_tier * _prices(inputs, charges).values[:, None, None]).sum(axis=-1)
    paid_by_meter = np.zeros((len(system.pairs_of("metered")), *paid.shape[1:]))
    np.add.at(paid_by_meter, charges.at["meter"], paid)
    return values["in_tier"].copy(data=in_tier), paid_by_meter
