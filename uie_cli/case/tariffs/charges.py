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
    return np.bincount(calendar.step_month, minlength=12) * grid.time.step_hours / 24


def period_shares(tariff: Tariff, calendar: Calendar) -> dict[str, Floats]:
    """Return how much of each step lies in each time of use."""
    shares = {
        name: calendar.share(own)
        for name, p in tariff.energy.items()
        if p.when and (own := times_of(p.when)) is not None
    }
    rest = (1 - sum(shares.values(), np.zeros(len(calendar.month)))).round(12)
    return {name: shares.get(name, rest) for name in tariff.energy}


def lowest_price(period: Period) -> float:
    return min(tier.price for tier in period.tiers) if period.tiers else period.price or 0.0


def step_prices(tariff: Tariff, calendar: Calendar, of_sales: bool = False) -> Floats:
    """Return the price of energy in each step. Of tiers it is the lowest, so that none is below it."""
    prices = {name: (own.sell or 0.0) if of_sales else lowest_price(own) for name, own in tariff.energy.items()}
    return sum(
        (share * prices[name] for name, share in period_shares(tariff, calendar).items()), np.zeros(len(calendar.month))
    )


def charges_of(tariff: Tariff, calendar: Calendar, grid: Grid, load: Floats) -> Iterator[Charge]:
    """Yield the charges beyond the price in each step. `load` weighs the times of use whose tiers differ."""
    always = np.ones(len(load), dtype=bool)
    days = days_of(calendar, grid)
    weights = period_weights(tariff, calendar, load)
    tiered = {name: period for name, period in tariff.energy.items() if period.tiers}
    by_hours = {name: period for name, period in tiered.items() if has_hours_of_use(period)}
    by_energy = {name: period for name, period in tiered.items() if name not in by_hours}

    def blended(periods: dict[str, Period]) -> list[tuple[Floats, Floats]]:
        return [
            _blend([(weights[name][month], *surcharge(period, days[month])) for name, period in periods.items()])
            for month in range(12)
        ]

    if by_energy:
        yield Charge("tiers", "energy", always, blended(by_energy))
    if by_hours:
        yield Charge("tiers by hours of use", "energy_per_peak", always, blended(by_hours))
        yield _billed_demand(tariff, always)
    for name, period in by_hours.items():
        if len(block := first_block(period)) > 1:
            tiers = [_blend([(weights[name][month], *_steps(block, days[month]))]) for month in range(12)]
            hours = np.array([_end(block[-1], count) for count in days])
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
    return bool(tier.up_to_hours or tier.up_to_hours_per_day)


def has_hours_of_use(period: Period) -> bool:
    return any(is_per_peak(tier) for tier in period.tiers or ())


def first_block(period: Period) -> list[EnergyTier]:
    """Return the tiers up to the first that ends in hours of use, which ends them all; or only the first tier."""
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
    """Return the ends of a period's tiers in a month, and their prices above its lowest."""
    return _steps(whole_tiers(period), days) if period.tiers else (np.array([np.inf]), np.zeros(1))


def _steps(tiers: list[EnergyTier], days: float) -> tuple[Floats, Floats]:
    """Return the ends of some tiers, of which the last has none, and their prices above the lowest."""
    prices = np.array([tier.price for tier in tiers])
    return np.array([*(_end(tier, days) for tier in tiers[:-1]), np.inf]), prices - prices.min()


def _end(tier: EnergyTier, days: float) -> float:
    return tier.up_to or tier.up_to_hours or days * (tier.up_to_per_day or tier.up_to_hours_per_day or 0)


def _blend(parts: list[tuple[float, Floats, Floats]]) -> tuple[Floats, Floats]:
    """Return the weighted sum of several rows of tiers, with no two tiers in a row at one price."""
    ends = np.unique(np.concatenate([own for _, own, _ in parts]))
    prices = np.sum([weight * price[np.searchsorted(own, ends)] for weight, own, price in parts], axis=0)
    differs = np.append(abs(np.diff(prices)) > 1e-12 * prices.max(), True)
    return ends[differs], prices[differs]


def _times(when: list[str] | None) -> Times:
    times = times_of(when)
    assert times is not None
    return times


def _months(when: list[str] | None) -> NDArray[np.bool_]:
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
        is_whole = np.asarray(_times(charge.when).all(axis=(1, 2)))
        ratchet = np.maximum(ratchet, _ratchet(charge, tariff) * is_whole[:, None])
    return Charge("", "demand", always, [(np.array([np.inf]), np.zeros(1))] * 12, ratchet)


def _demand_charge(name: str, tariff: Tariff, calendar: Calendar) -> Charge:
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
