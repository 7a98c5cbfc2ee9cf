"""Flexible demand and fleets as stores whose limits are series, and not a capacity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, step_starts, weekday_of
from uie_cli.case.axes.grid import Array, Grid, along, constant
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.frame import Time
from uie_cli.case.schema.storage import Store
from uie_cli.case.values.forms import minutes_of

Values = dict[Key, Array]
SERIES = {
    "max_charge": ("power", np.inf),
    "max_discharge": ("power", np.inf),
    "lowest_level": ("energy", 0.0),
    "highest_level": ("energy", np.inf),
    "driving": ("power", 0.0),
}
"""The inputs of such a store, each with its unit and with its value for any other store."""


@dataclass(frozen=True)
class Schedule:
    """When a fleet is plugged in, by step."""

    share: NDArray[np.float64]
    departs: NDArray[np.bool_]
    """Whether the step holds the last minute before a departure."""
    is_blurred: bool
    """Whether the fleet is back within the step of a departure."""

    @classmethod
    def of(cls, periods: str, time: Time, skips_leap_day: bool = False) -> "Schedule":
        week, per_step = minutes_of(periods), round(60 * time.step_hours)
        assert week is not None
        # Each minute is read off the clock on its own, since a step may hold a change to summer time.
        by_minute = time.model_copy(update={"steps": time.steps * per_step, "step_hours": 1 / 60})
        days, seconds = np.divmod(step_starts(by_minute, skips_leap_day), DAY)
        is_in = week[weekday_of(days), seconds // 60]
        is_in, leaves = (flags.reshape(-1, per_step) for flags in (is_in, is_in & ~np.roll(is_in, -1)))
        return cls(is_in.mean(axis=1), leaves.any(axis=1), bool((is_in & (leaves.cumsum(axis=1) > leaves)).any()))


def whole_steps(hours: float, time: Time) -> int:
    """Return a time in whole steps, rounded down."""
    return int(round(hours / time.step_hours, 2))


def with_load_stores(case: Case, values: Values, grid: Grid) -> tuple[Case, Values]:
    """Return the case with a store for each flexible demand and each fleet, and the values with their series."""
    stores, values = dict(case.storage), dict(values)
    for section, entries in (("flexible", case.flexible), ("fleets", case.fleets)):
        for name, load in entries.items():
            # Only feeding back could burn energy by going both ways at once.
            simultaneous = not getattr(load, "feed_back", False)
            stores[name] = Store.model_construct(
                carrier=load.carrier, duration=1.0, regions=load.regions, simultaneous=simultaneous
            )
            series = (
                _of_flexible(case, values, name, grid) if section == "flexible" else _of_fleet(case, values, name, grid)
            )
            is_there = along(0, np.isin(grid.regions, load.regions)) > 0 if load.regions else True
            values |= {
                ("storage", name, key): np.where(is_there, v, 0) if key in SERIES else v for key, v in series.items()
            }
    return case.model_copy(update={"storage": stores}), values


def _of_flexible(case: Case, values: Values, name: str, grid: Grid) -> dict[str, Array]:
    """Return the series of a store whose level is what has been served ahead of time, or below 0, is overdue.

    It can be ahead by the movable load of the next hours, and behind by that of the last. Served in its order, no
    energy then moves further than that.
    """
    key, entry, hours = ("flexible", name), case.flexible[name], grid.time.step_hours
    movable = values[*key, "share"] * values.get(("demand", entry.carrier), 0) * along(3, np.ones(grid.steps))
    reach, most = whole_steps(entry.hours, grid.time), values.get((*key, "max_power"), np.inf)
    total = np.concatenate([movable] * 3, axis=3).cumsum(axis=3)
    earlier, now, later = (total[..., grid.steps + k : 2 * grid.steps + k] for k in (-reach, 0, reach))
    past, coming = now - earlier, later - now
    return {
        "max_charge": np.minimum(np.roll(past, 1, axis=3) + coming, most),
        "max_discharge": np.minimum(movable, most),
        "lowest_level": 0.0 - hours * past,
        "highest_level": hours * coming,
        "variable_om": values.get((*key, "price"), constant(0)),
    }


def per_vehicle(case: Case, values: Values, name: str, grid: Grid) -> tuple[Array, Array, Array]:
    """Return a vehicle's highest power in each step, the energy that it departs with, and its battery."""
    key, schedule = ("fleets", name), Schedule.of(case.fleets[name].plugged_in, grid.time, grid.skips_leap_day)
    trips = values[*key, "energy"] * along(3, schedule.departs)
    battery = values.get((*key, "battery"), trips.max(axis=3, keepdims=True))
    return values[*key, "charger"] * along(3, schedule.share), trips, battery


def _of_fleet(case: Case, values: Values, name: str, grid: Grid) -> dict[str, Array]:
    """Return the series of all batteries as one store, which each trip's energy leaves at the departure."""
    fleet, count = case.fleets[name], values["fleets", name, "vehicles"]
    power, trips, battery = per_vehicle(case, values, name, grid)
    return {
        "max_charge": count * power,
        "max_discharge": count * power * fleet.feed_back,
        "highest_level": count * (battery - trips).clip(min=0),
        "driving": count * trips / grid.time.step_hours,
        "charge_efficiency": constant(fleet.efficiency),
        "discharge_efficiency": constant(fleet.efficiency),
        "variable_om": values.get(("fleets", name, "variable_om"), constant(0)),
    }
