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
    """The share of each step in which it is plugged in."""
    departs: NDArray[np.bool_]
    """Whether the step holds the last minute before a departure."""
    returns_within_step: bool
    """Whether the fleet is ever back within the step of a departure."""

    @classmethod
    def of(cls, periods: str, time: Time, skips_leap_day: bool = False) -> "Schedule":
        """Lay valid `periods`, such as '18:00-07:00, Sat-Sun', on the steps of `time`."""
        by_weekday_and_minute = minutes_of(periods)
        assert by_weekday_and_minute is not None
        step_minutes = round(60 * time.step_hours)
        # Each minute is read off the clock on its own, since a step may hold a change to summer time.
        by_minute = time.model_copy(update={"steps": time.steps * step_minutes, "step_hours": 1 / 60})
        days, seconds = np.divmod(step_starts(by_minute, skips_leap_day), DAY)
        is_plugged_in = by_weekday_and_minute[weekday_of(days), seconds // 60]
        departs = is_plugged_in & ~np.roll(is_plugged_in, -1)

        is_plugged_in = is_plugged_in.reshape(-1, step_minutes)
        departs = departs.reshape(-1, step_minutes)
        has_departed_in_step = departs.cumsum(axis=1) > departs
        return cls(
            share=is_plugged_in.mean(axis=1),
            departs=departs.any(axis=1),
            returns_within_step=bool((is_plugged_in & has_departed_in_step).any()),
        )


def whole_steps(hours: float, time: Time) -> int:
    """Return a time in whole steps, rounded down."""
    return int(round(hours / time.step_hours, 2))


def with_load_stores(case: Case, values: Values, grid: Grid) -> tuple[Case, Values]:
    """Return the case with a store for each flexible demand and each fleet, and the values with their series."""
    stores = dict(case.storage)
    values = dict(values)
    for section, series_of in (("flexible", _series_of_flexible), ("fleets", _series_of_fleet)):
        for name, load in getattr(case, section).items():
            # Only feeding back could burn energy by going both ways at once.
            simultaneous = not getattr(load, "feed_back", False)
            stores[name] = Store.model_construct(
                carrier=load.carrier, duration=1.0, regions=load.regions, simultaneous=simultaneous
            )
            is_in_region = along(0, np.isin(grid.regions, load.regions)) > 0 if load.regions else True
            for field, series in series_of(case, values, name, grid).items():
                values["storage", name, field] = np.where(is_in_region, series, 0) if field in SERIES else series
    return case.model_copy(update={"storage": stores}), values


def _series_of_flexible(case: Case, values: Values, name: str, grid: Grid) -> dict[str, Array]:
    """Return the series of a store whose level is what has been served ahead of time, or below 0, is overdue.

    It can be ahead by the movable load of the next hours, and behind by that of the last. Served in its order, no
    energy then moves further than that.
    """
    key = ("flexible", name)
    flexible = case.flexible[name]
    steps = grid.steps
    movable = values[*key, "share"] * values.get(("demand", flexible.carrier), 0) * along(3, np.ones(steps))
    reach = whole_steps(flexible.hours, grid.time)
    # The season is a cycle, so its steps are taken from the middle one of three copies.
    cumulative = np.concatenate([movable] * 3, axis=3).cumsum(axis=3)
    until_now = cumulative[..., steps : 2 * steps]
    past = until_now - cumulative[..., steps - reach : 2 * steps - reach]
    coming = cumulative[..., steps + reach : 2 * steps + reach] - until_now
    max_power = values.get((*key, "max_power"), np.inf)
    return {
        "max_charge": np.minimum(np.roll(past, 1, axis=3) + coming, max_power),
        "max_discharge": np.minimum(movable, max_power),
        "lowest_level": 0.0 - grid.time.step_hours * past,
        "highest_level": grid.time.step_hours * coming,
        "variable_om": values.get((*key, "price"), constant(0)),
    }


def per_vehicle(case: Case, values: Values, name: str, grid: Grid) -> tuple[Array, Array, Array]:
    """Return the highest power of a vehicle of the fleet `name`, the energy that it departs with, and its battery.

    Each is over (region, year, season, step). By default, the battery holds just the longest trip.
    """
    key = ("fleets", name)
    schedule = Schedule.of(case.fleets[name].plugged_in, grid.time, grid.skips_leap_day)
    trips = values[*key, "energy"] * along(3, schedule.departs)
    battery = values.get((*key, "battery"), trips.max(axis=3, keepdims=True))
    return values[*key, "charger"] * along(3, schedule.share), trips, battery


def _series_of_fleet(case: Case, values: Values, name: str, grid: Grid) -> dict[str, Array]:
    """Return the series of all of a fleet's batteries as one store, which a trip's energy leaves at the departure."""
    fleet = case.fleets[name]
    vehicles = values["fleets", name, "vehicles"]
    power, trips, battery = per_vehicle(case, values, name, grid)
    max_charge = vehicles * power
    return {
        "max_charge": max_charge,
        "max_discharge": max_charge.copy() if fleet.feed_back else np.zeros_like(max_charge),
        "highest_level": vehicles * (battery - trips).clip(min=0),
        "driving": vehicles * trips / grid.time.step_hours,
        "charge_efficiency": constant(fleet.efficiency),
        "discharge_efficiency": constant(fleet.efficiency),
        "variable_om": values.get(("fleets", name, "variable_om"), constant(0)),
    }
