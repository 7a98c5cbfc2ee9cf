"""A tariff as a price in each step, and as charges in tiers on each month's energy or peak."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Grid
from uie_cli.case.schema.tariffs import DemandCharge, EnergyTier, Period, Tariff
from uie_cli.case.tariffs.calendar import Calendar, Times, times_of

Floats = NDArray[np.float64]
LIMITS = ("up_to", "up_to_per_day", "up_to_hours", "up_to_hours_per_day")


@dataclass(frozen=True)
class Charge:
    """A charge in tiers on each month's energy or peak."""

    name: str
    kind: str
    """`demand`; `energy`; `energy_per_peak`, whose tiers end at hours of the billed demand; or `energy_in_block`,
    whose tiers count only the energy within the first of those hours."""
    window: NDArray[np.bool_]
    """The steps that count."""
    tiers: list[tuple[Floats, Floats]]
    """For each month, the tiers' ends and their prices."""
    ratchet: Floats = field(default_factory=lambda: np.eye(12))
    """For each month, the share of each month's peak that is billed at least."""
    block_hours: Floats = field(default_factory=lambda: np.zeros(12))
    """For each month, the hours of the billed demand at which the block of an `energy_in_block` ends."""


def days_of(calendar: Calendar, grid: Grid) -> Floats:
    """Return how many days the steps cover in each of the twelve months."""
    return np.bincount(calendar.step_month, minlength=12) * grid.time.step_hours / 24


def period_shares(tariff: Tariff, calendar: Calendar) -> dict[str, Floats]:
    """Return how much of each step lies in each time of use. The one without `when` takes the rest."""
    shares = {}
    for name, period in tariff.energy.items():
        times = times_of(period.when) if period.when else None
        if times is not None:
            shares[name] = calendar.share(times)
    rest = (1 - sum(shares.values(), np.zeros(len(calendar.month)))).round(12)
    return {name: shares.get(name, rest) for name in tariff.energy}


def lowest_price(period: Period) -> float:
    if period.tiers:
        return min(tier.price for tier in period.tiers)
    return period.price or 0.0


def step_prices(tariff: Tariff, calendar: Calendar, of_sales: bool = False) -> Floats:
    """Return the price of energy in each step, or with `of_sales` what it earns. Of tiers it is the lowest price."""
    prices = np.zeros(len(calendar.month))
    for name, share in period_shares(tariff, calendar).items():
        period = tariff.energy[name]
        price = (period.sell or 0.0) if of_sales else lowest_price(period)
        prices += share * price
    return prices


def charges_of(tariff: Tariff, calendar: Calendar, grid: Grid, load: Floats) -> Iterator[Charge]:
    """Yield the charges beyond the price in each step. `load` weighs the times of use whose tiers differ."""
    always = np.ones(len(load), dtype=bool)
    days = days_of(calendar, grid)
    weights = period_weights(tariff, calendar, load)
    tiered = {name: period for name, period in tariff.energy.items() if period.tiers}
    by_hours = {name: period for name, period in tiered.items() if has_hours_of_use(period)}
    by_energy = {name: period for name, period in tiered.items() if name not in by_hours}

    def blended(periods: dict[str, Period]) -> list[tuple[Floats, Floats]]:
        """Return each month's tiers, as the mean of these periods' surcharges weighted by their load."""
        by_month = []
        for month in range(12):
            parts = [(weights[name][month], *surcharge(period, days[month])) for name, period in periods.items()]
            by_month.append(_blend(parts))
        return by_month

    if by_energy:
        yield Charge("tiers", "energy", always, blended(by_energy))
    if by_hours:
        yield Charge("tiers by hours of use", "energy_per_peak", always, blended(by_hours))
        yield _billed_demand(tariff, always)
    for name, period in by_hours.items():
        block = first_block(period)
        if len(block) > 1:
            tiers = [_blend([(weights[name][month], *_ends_and_surcharges(block, days[month]))]) for month in range(12)]
            hours = np.array([_tier_end(block[-1], count) for count in days])
            yield Charge(
                f"tiers in the first hours of use ({name})", "energy_in_block", always, tiers, block_hours=hours
            )
    for name in tariff.demand:
        yield _demand_charge(name, tariff, calendar)


def period_weights(tariff: Tariff, calendar: Calendar, load: Floats) -> dict[str, Floats]:
    """Return each time of use's share in each month's load, or in its hours if it has no load."""
    month = calendar.step_month
    load = np.where(np.bincount(month, load, 12)[month] > 0, load, 1)
    total = np.bincount(month, load, 12).clip(min=1e-300)
    return {
        name: np.bincount(month, share * load, 12) / total for name, share in period_shares(tariff, calendar).items()
    }


def is_per_peak(tier: EnergyTier) -> bool:
    """Tell whether a tier ends at so many hours of the billed demand, and not at an amount of energy."""
    return bool(tier.up_to_hours or tier.up_to_hours_per_day)


def has_hours_of_use(period: Period) -> bool:
    """Tell whether any tier of a period ends at hours of the billed demand."""
    return any(is_per_peak(tier) for tier in period.tiers or ())


def first_block(period: Period) -> list[EnergyTier]:
    """Return a period's tiers up to and with the first that ends in hours of use, or else only its first tier."""
    tiers = period.tiers or []
    last = next((position for position, tier in enumerate(tiers) if is_per_peak(tier)), 0)
    return tiers[: last + 1]


def whole_tiers(period: Period) -> list[EnergyTier]:
    """Return a period's tiers with those of its first block as one, at the lowest of their prices."""
    if not period.tiers:
        return []
    block = first_block(period)
    lowest = min(tier.price for tier in block)
    return [block[-1].model_copy(update={"price": lowest}), *period.tiers[len(block) :]]


def surcharge(period: Period, days: float) -> tuple[Floats, Floats]:
    """Return the ends of a period's tiers in a month of so many `days`, and their prices above its lowest."""
    return _ends_and_surcharges(whole_tiers(period), days) if period.tiers else (np.array([np.inf]), np.zeros(1))


def _ends_and_surcharges(tiers: list[EnergyTier], days: float) -> tuple[Floats, Floats]:
    """Return the ends of some tiers, of which the last has none, and their prices above the lowest."""
    prices = np.array([tier.price for tier in tiers])
    return np.array([*(_tier_end(tier, days) for tier in tiers[:-1]), np.inf]), prices - prices.min()


def _tier_end(tier: EnergyTier, days: float) -> float:
    """Return where a tier ends in a month of so many `days`, as energy or as hours of the billed demand."""
    return tier.up_to or tier.up_to_hours or days * (tier.up_to_per_day or tier.up_to_hours_per_day or 0)


def _blend(parts: list[tuple[float, Floats, Floats]]) -> tuple[Floats, Floats]:
    """Return the ends and prices of a weighted sum of several sets of tiers. Neighbours at one price are joined.

    Each part is a weight, the ends of its tiers, and their prices.
    """
    ends = np.unique(np.concatenate([part_ends for _, part_ends, _ in parts]))
    prices = np.sum(
        [weight * part_prices[np.searchsorted(part_ends, ends)] for weight, part_ends, part_prices in parts], axis=0
    )
    differs = np.append(abs(np.diff(prices)) > 1e-12 * prices.max(), True)
    return ends[differs], prices[differs]


def _times(when: list[str] | None) -> Times:
    """Return the times that a `when` covers, which the checks of the case have found to be valid."""
    times = times_of(when)
    assert times is not None
    return times


def _months(when: list[str] | None) -> NDArray[np.bool_]:
    """Return for each of the twelve months whether a `when` covers any time in it."""
    return np.asarray(_times(when).any(axis=(1, 2)))


def _ratchet(charge: DemandCharge, tariff: Tariff) -> Floats:
    """Return, for each month, the share of each month's peak that a charge bills at least.

    Only the months of its `when` count, unless `of` names others. Charges that differ only in their months and prices
    are the seasons of one charge, so the months of each count for all.
    """
    rule = charge.ratchet
    if rule is None:
        return np.eye(12)
    if rule.of:
        counts = _months(rule.of)
    else:
        week = _times(charge.when).any(axis=0)
        alike = [other for other in tariff.demand.values() if other.ratchet == rule]
        seasons = [other for other in alike if (_times(other.when).any(axis=0) == week).all()]
        counts = np.any([_months(season.when) for season in seasons], axis=0)
    months_back = (np.arange(12)[:, None] - np.arange(12)) % 12
    return np.maximum(np.eye(12), rule.share * (counts & (months_back <= (rule.months or 12))))


def _billed_demand(tariff: Tariff, always: NDArray[np.bool_]) -> Charge:
    """Return a charge without a name or a price, which bills the peak as the charges on all times of a month do."""
    ratchet = np.eye(12)
    for charge in tariff.demand.values():
        covers_whole_month = np.asarray(_times(charge.when).all(axis=(1, 2)))
        ratchet = np.maximum(ratchet, _ratchet(charge, tariff) * covers_whole_month[:, None])
    return Charge("", "demand", always, [(np.array([np.inf]), np.zeros(1))] * 12, ratchet)


def _demand_charge(name: str, tariff: Tariff, calendar: Calendar) -> Charge:
    """Return the tariff's charge on peaks of that name. In the months that it leaves out, its prices are 0."""
    charge = tariff.demand[name]
    times = _times(charge.when)
    is_charged = _months(charge.when)
    ratchet = _ratchet(charge, tariff)
    # A month that is free of the charge is measured at the same times of the week, if its peak counts in another.
    is_only_measured = ratchet[is_charged].any(axis=0) & ~is_charged
    times = times | (times.any(axis=0) & is_only_measured[:, None, None])
    ends = np.array([tier.up_to or np.inf for tier in charge.tiers or ()] or [np.inf])
    prices = np.array([tier.price for tier in charge.tiers or ()] or [charge.price or 0.0])
    tiers = [_blend([(float(is_due), ends, prices)]) for is_due in is_charged]
    return Charge(name, "demand", calendar.share(times) > 0, tiers, ratchet)
