"""The steps at which blackouts start."""

import numpy as np

from uie_cli.case.axes.clock import as_index, step_seconds, step_starts
from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.derived.run_times import steps_in
from uie_cli.case.schema.blackout import Blackout
from uie_cli.case.text import to_number

QUARTERS = 4


def step_at(written: str, grid: Grid) -> int | None:
    """Return the step that holds an hour of the season, a date and time, or those without the year; or None."""
    if (hour := to_number(written)) is not None:
        step = int(hour / grid.time.step_hours + 1e-9)
        return step if hour >= 0 and step < grid.steps else None
    if grid.time.start is None:
        return None
    starts = step_starts(grid.time, grid.skips_leap_day)
    for text in (written, *(f"{year}-{written}" for year in as_index(starts).year.unique())):
        try:
            moment = np.datetime64(text.replace(" ", "T"), "s").astype(np.int64)
        except ValueError:
            continue
        if len(found := np.flatnonzero((starts <= moment) & (moment < starts + step_seconds(grid.time)))):
            return int(found[0])
    return None


def start_steps(blackout: Blackout, grid: Grid, critical: Array) -> list[int]:
    """Return the steps of the starts. `critical` is the critical load in each step."""
    steps = {step_at(written, grid) for written in blackout.starts if written != "worst"}
    if "worst" in blackout.starts:
        length = int(steps_in(blackout.hours, grid.time.step_hours))
        energy = np.convolve(np.resize(critical, grid.steps + length - 1), np.ones(length), "valid")
        quarters = np.array_split(np.arange(grid.steps), min(QUARTERS, grid.steps))
        steps |= {int(own[energy[own].argmax()]) for own in quarters}
    return sorted(step for step in steps if step is not None)
