"""A series in a few figures, by which a planner can see that it was read as it is meant."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, as_index, shown, start_of, step_seconds, without_leap_day
from uie_cli.case.axes.grid import Array, Grid

LONGEST = 40 * 366 * DAY
"""A season longer than this is not shown by the hour."""


@dataclass(frozen=True)
class Summary:
    """The figures of the first model year. Power is added up over the regions, and anything else is averaged."""

    unit: str
    energy: float | None
    """In a year, for power and irradiance."""
    mean: float
    lowest: float
    peak: float
    peak_at: str
    by_month: list[float | None] | None
    """The mean of each month from January on, for a series of two months or more."""
    by_hour: list[float] | None
    """The mean of each hour of the day, for a series of a day or more."""


def by_season(values: Array, grid: Grid, is_added: bool) -> NDArray:
    """Return the first model year's values of the wanted seasons by step, with the wanted regions taken together."""
    regions = grid.is_wanted("region").ravel()
    seasons = grid.is_wanted("season").ravel()
    by_region = np.broadcast_to(values[:, 0], (len(values), len(seasons), grid.steps))[:, seasons]
    if len(values) == 1:  # a series for all regions is not repeated for each, since a town has thousands
        return by_region[0] * (regions.sum() if is_added else 1)
    return by_region[regions].sum(axis=0) if is_added else by_region[regions].mean(axis=0)


def summarise(values: Array, grid: Grid, start: int | None, unit: str, target: str) -> Summary | None:
    """Sum up a series whose first step begins at `start`, or else at the case's. Return None if it is not wanted.

    `unit` is the one to show, and `target` the kind of quantity in the schema's words, such as 'power'.
    """
    if not all(grid.wanted.values()):
        return None
    series = by_season(values, grid, is_added=target == "power")
    if not np.isfinite(series).all():
        return None
    time = grid.time
    step = step_seconds(time)
    length = step * grid.steps
    seasons = [name for name in grid.seasons if name in grid.wanted["season"]]
    repeats = np.array([time.seasons[name] for name in seasons])
    mean = repeats @ series / repeats.sum()

    if start is None or len(seasons) != 1:
        start = start_of(time)
    is_dated = len(grid.seasons) == 1 and (start is not None or length in (365 * DAY, 366 * DAY)) and length < LONGEST
    if start is None:
        start = 730 * DAY if length == 366 * DAY else 0  # 1972 was a leap year
    times = without_leap_day(time, start, np.arange(grid.steps) * min(step, LONGEST))

    peak_season, peak_step = np.unravel_index(series.argmax(), series.shape)
    peak_at = _day_and_time(int(times[peak_step])) if is_dated else f"step {peak_step}"
    if len(grid.seasons) != 1:
        peak_at = f"{seasons[peak_season]}, {peak_at}"
    by_month = None
    if is_dated and length >= 59 * DAY and step <= 31 * DAY:
        by_month = _means(np.asarray(as_index(times).month - 1), mean, 12)
    has_hours = DAY <= length < LONGEST and step <= 6 * HOUR
    return Summary(
        unit=unit,
        energy=float(mean.sum() * repeats.sum() * time.step_hours) if target in ("power", "W per m2") else None,
        mean=float(mean.mean()),
        lowest=float(series.min()),
        peak=float(series.max()),
        peak_at=peak_at,
        by_month=by_month,
        by_hour=_by_hour(mean, start, step) if has_hours else None,
    )


def _by_hour(series: NDArray, start: int, step: int) -> list[float]:
    """Return the mean in each hour of the day of a series that begins at `start` and has steps of `step` seconds."""
    elapsed = np.arange(0, step * len(series), min(step, HOUR))
    hour_of_day = (start + elapsed) % DAY // HOUR
    return [mean or 0.0 for mean in _means(hour_of_day, series[elapsed // step], 24)]


def _day_and_time(seconds: int) -> str:
    """Write a time without its year, such as '3 February 18:00'."""
    day = as_index(np.array([seconds]))
    return f"{day.day[0]} {day.month_name()[0]} {shown(seconds)[-5:]}"


def _means(group: NDArray, values: NDArray, count: int) -> list[float | None]:
    """Return the mean of the values in each of `count` groups, or None for an empty one. `group` has each value's."""
    sums = np.bincount(group, values, count)
    sizes = np.bincount(group, minlength=count)
    return [float(total / size) if size else None for total, size in zip(sums, sizes, strict=True)]
