"""A year's energy, or a bill's, spread over the whole year before `time.start` picks some days out of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from uie_cli.case.axes.clock import DAY, is_leap_day, start_of, step_seconds, years_later
from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.source import SHAPE_KEYS
from uie_cli.case.values.shaped import Shaped

MOST_STEPS = 200_000
"""A year of more steps than this is not laid out."""


@dataclass(frozen=True)
class Year:
    """A whole year of steps, among which lie those of the case."""

    grid: Grid
    steps: slice

    def cut(self, values: Any) -> Array:
        """Return the case's steps out of values for this year."""
        if isinstance(values, Shaped):
            return replace(values, shapes=values.shapes[:, self.steps]).dense()
        return values[..., self.steps] if values.shape[-1] > 1 else values


def is_spread_by_shape(raw: dict[str, Any]) -> bool:
    """Tell whether a value is a load or a table of bills, whose steps depend on the shape at all other times."""
    return "load" in raw or ("file" in raw and any(name in raw for name in SHAPE_KEYS))


def years_around(grid: Grid) -> Iterator[Year]:
    """Yield the years to try for steps that have dates and last less than a year, the calendar year first."""
    time = grid.time
    step = step_seconds(time)
    start = start_of(time)
    if start is None or len(time.seasons) > 1 or time.load_levels or DAY % step:
        return
    if time.steps * step >= 365 * DAY or 365 * DAY // step > MOST_STEPS:
        return
    new_year = datetime.fromisoformat(str(time.start)).strftime("%Y-01-01")
    for written in dict.fromkeys([new_year, time.start]):
        year = time.model_copy(update={"start": written, "seasons": dict.fromkeys(time.seasons, 1.0)})
        begins = start_of(year) or 0
        first, rest = divmod(start - begins, step)
        for days in _lengths(time, begins):
            steps = days * DAY // step
            if not rest and 0 <= first <= steps - time.steps:
                year_grid = replace(grid, time=year.model_copy(update={"steps": steps}))
                yield Year(year_grid, slice(first, first + time.steps))


def _lengths(time: Time, begins: int) -> list[int]:
    """Return the days of the year from `begins`, and also 365 if a 29 February comes after the case's steps."""
    if years_later(begins, 1) - begins == 365 * DAY:
        return [365]
    end = (start_of(time) or 0) + time.steps * step_seconds(time)
    return [366] if is_leap_day(np.r_[np.arange(begins, end, DAY), end - 1]).any() else [366, 365]
