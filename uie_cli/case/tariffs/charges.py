"""A tariff as a price in each step, and as charges in tiers on each month's energy or peak."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Grid
from uie_cli.case.schema.tariff import DemandCharge, EnergyTier, Period, Tariff
from uie_cli.case.tariffs.calendar import Calendar, times_of

Floats = NDArray[np.float64]
LIMITS = ("up_to", "up_to_per_day", "up_to_hours", "up_to_hours_per_day")


@dataclass(frozen=True)
class Charge:
    name: str
    kind: str
    """`demand`, `energy`, or `energy_per_peak`, whose tiers end at hours of the month's peak."""
    window: NDArray[np.bool_]
    """The steps that count."""
    tiers: list[tuple[Floats, Floats]]
    """For each month, the tiers' ends and their prices."""
    ratchet: Floats = field(default_factory=lambda: np.eye(12))
    """For each month, the share of each month's peak that is billed at least."""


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
    always, days = np.ones(len(load), dtype=bool), days_of(calendar, grid)
    weights = period_weights(tariff, calendar, load)
    for kind, title in (("energy", "tiers"), ("energy_per_peak", "tiers by hours of use")):
        own = {
            name: p for name, p in tariff.energy.items() if p.tiers and is_per_peak(p.tiers[0]) == (kind != "energy")
        }
        if own:
            months = [[(weights[name][m], *surcharge(p, days[m])) for name, p in own.items()] for m in range(12)]
            yield Charge(title, kind, always, [_blend(parts) for parts in months])
            if kind == "energy_per_peak":
                yield Charge("", "demand", always, [(np.array([np.inf]), np.zeros(1))] * 12)
    for name, charge in tariff.demand.items():
        yield _demand_charge(name, charge, calendar)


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


def surcharge(period: Period, days: float) -> tuple[Floats, Floats]:
    """Return the ends of a period's tiers in a month, and their prices above its lowest."""
    tiers = period.tiers or []
    ends = [t.up_to or t.up_to_hours or days * (t.up_to_per_day or t.up_to_hours_per_day or 0) for t in tiers[:-1]]
    return np.array([*ends, np.inf]), np.array([tier.price - lowest_price(period) for tier in tiers] or [0.0])


def _blend(parts: list[tuple[float, Floats, Floats]]) -> tuple[Floats, Floats]:
    """Return the weighted sum of several rows of tiers, with no two tiers in a row at one price."""
    ends = np.unique(np.concatenate([own for _, own, _ in parts]))
    prices = np.sum([weight * price[np.searchsorted(own, ends)] for weight, own, price in parts], axis=0)
    differs = np.append(abs(np.diff(prices)) > 1e-12 * prices.max(), True)
    return ends[differs], prices[differs]


def _demand_charge(name: str, charge: DemandCharge, calendar: Calendar) -> Charge:
    times, ratchet, months = times_of(charge.when), np.eye(12), np.arange(12)
    assert times is not None
    is_charged = np.asarray(times.any(axis=(1, 2)))
    if rule := charge.ratchet:
        times = times | (times.any(axis=0) & ~is_charged[:, None, None])  # a peak counts even in a month that is free
        earlier = times_of(rule.of)
        counts = (months[:, None] - months) % 12 <= rule.months if rule.months else np.any(earlier, axis=(1, 2))
        ratchet = np.maximum(ratchet, rule.share * counts)
    ends = np.array([tier.up_to or np.inf for tier in charge.tiers or ()] or [np.inf])
    prices = np.array([tier.price for tier in charge.tiers or ()] or [charge.price or 0.0])
    tiers = [_blend([(1.0 * is_due, ends, prices)]) for is_due in is_charged]
    return Charge(name, "demand", calendar.share(times) > 0, tiers, ratchet)
