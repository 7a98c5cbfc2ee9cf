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
    regions, seasons = (grid.is_wanted(axis).ravel() for axis in ("region", "season"))
    by_region = np.broadcast_to(values[:, 0], (len(values), len(seasons), grid.steps))[:, seasons]
    if len(values) == 1:  # a series for all regions is not repeated for each, since a town has thousands
        return by_region[0] * (regions.sum() if is_added else 1)
    return by_region[regions].sum(axis=0) if is_added else by_region[regions].mean(axis=0)


def summarise(values: Array, grid: Grid, start: int | None, unit: str, target: str) -> Summary | None:
    """Sum up a series whose first step begins at `start`, or else at the case's. Return None if it is not wanted."""
    if not all(grid.wanted.values()) or not np.isfinite(series := by_season(values, grid, target == "power")).all():
        return None
    time, step = grid.time, step_seconds(grid.time)
    names, length = [name for name in grid.seasons if name in grid.wanted["season"]], step * grid.steps
    repeats = np.array([time.seasons[name] for name in names])
    start = start if start is not None and len(names) == 1 else start_of(time)
    is_dated = len(grid.seasons) == 1 and (start is not None or length in (365 * DAY, 366 * DAY))
    if start is None:
        start = 730 * DAY if length == 366 * DAY else 0  # 1972 was a leap year
    times = without_leap_day(time, start, np.arange(grid.steps) * min(step, LONGEST))
    mean = repeats @ series / repeats.sum()
    season, at = np.unravel_index(series.argmax(), series.shape)
    when = _day_and_time(int(times[at])) if is_dated and length < LONGEST else f"step {at}"
    by_hour = None
    if DAY <= length < LONGEST and step <= 6 * HOUR:
        elapsed = np.arange(0, length, min(step, HOUR))
        by_hour = [own or 0.0 for own in _means((start + elapsed) % DAY // HOUR, mean[elapsed // step], 24)]
    months = as_index(times).month - 1 if is_dated and 59 * DAY <= length < LONGEST and step <= 31 * DAY else None
    return Summary(
        unit,
        float(mean.sum() * repeats.sum() * time.step_hours) if target in ("power", "W per m2") else None,
        float(mean.mean()),
        float(series.min()),
        float(series.max()),
        when if len(grid.seasons) == 1 else f"{names[season]}, {when}",
        None if months is None else _means(np.asarray(months), mean, 12),
        by_hour,
    )


def _day_and_time(seconds: int) -> str:
    day = as_index(np.array([seconds]))
    return f"{day.day[0]} {day.month_name()[0]} {shown(seconds)[-5:]}"


def _means(group: NDArray, values: NDArray, count: int) -> list[float | None]:
    sums, counts = np.bincount(group, values, count), np.bincount(group, minlength=count)
    return [float(total / n) if n else None for total, n in zip(sums, counts, strict=True)]
