"""The steps of a case in one line, cycle after cycle, and the windows that roll along it."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.case.axes.clock import Seconds, shown, step_starts
from uie_cli.case.errors import file_error
from uie_cli.case.load import LoadedCase
from uie_cli.solver.problem import Ints, Problem

DEFAULT_HORIZON = 48
DEFAULT_STEP = 24
"""By default a window plans that many hours, and runs so many."""
ROUNDING = 1e-4
"""A number of steps counts as whole if it is off by less than this."""


@dataclass(frozen=True)
class Window:
    """Positions on the timeline. All from `start` to before `end` is planned, and all before `kept` is then run."""

    start: int
    kept: int
    end: int


@dataclass(frozen=True)
class Timeline:
    """All steps of a case in one line. Each season of each model year is one cycle, which ends as it began."""

    cycle: int
    """The number of steps in a cycle."""
    horizon: int
    """The number of steps that a window plans."""
    step: int
    """The number of steps that a window runs."""
    dates: Seconds | None
    """When each step begins, if the case has a calendar."""

    @classmethod
    def of(cls, loaded: LoadedCase, horizon: float | None, step: float | None) -> "Timeline":
        """Return the timeline for a horizon and a step in hours, or for their defaults. Raises InputError."""
        time = loaded.case.time
        planned_steps = _whole_steps("horizon", horizon, DEFAULT_HORIZON, time.step_hours)
        run_steps = _whole_steps("step", step, DEFAULT_STEP, time.step_hours)
        if step is not None and run_steps > planned_steps:
            message = f"is {step:g} hours, which is more than the horizon of {planned_steps * time.step_hours:g}"
            raise file_error(Path("step"), message, "Only what was planned can be run. Give a longer horizon.")
        dates = step_starts(time, loaded.skips_leap_day) if time.start and len(time.seasons) == 1 else None
        return cls(time.steps, planned_steps, min(run_steps, planned_steps), dates)

    def positions(self, problem: Problem) -> Ints:
        """Return each column's position, or -1 for one that belongs to no step."""
        return np.where(problem.design, -1, problem.block * self.cycle + problem.step)

    def cycle_start(self, position: int) -> int:
        """Return the first position of the cycle that holds this one."""
        return position - position % self.cycle

    def window_at(self, start: int) -> Window:
        """Return the window that starts at this position. It is cut off at the end of its cycle."""
        cycle_end = self.cycle_start(start) + self.cycle
        return Window(start, kept=min(start + self.step, cycle_end), end=min(start + self.horizon, cycle_end))

    def name(self, position: int, inputs: xr.Dataset) -> str:
        """Say when a step begins: by its date if the case has a calendar. `inputs` are in the model's order."""
        cycle_number, step = divmod(position, self.cycle)
        year, season = divmod(cycle_number, inputs.sizes["season"])
        hours = step * float(inputs["step_hours"])
        when = f"hour {hours:g} (day {int(hours // 24) + 1})" if self.dates is None else shown(self.dates[step])
        if inputs.sizes["season"] > 1:
            when += f" of {inputs['season'].values[season]}"
        if inputs.sizes["year"] > 1:
            when += f" in the model year {inputs['year'].values[year]}"
        return when


def _whole_steps(option: str, hours: float | None, default_hours: float, step_hours: float) -> int:
    """Return an option's hours as a number of steps. Raises InputError unless they are a whole number of steps.

    If the option is not given, its default is rounded up to whole steps.
    """
    if hours is None:
        return max(math.ceil(default_hours / step_hours - ROUNDING), 1)
    steps = hours / step_hours
    if not math.isclose(steps, round(steps), rel_tol=ROUNDING):
        message = f"is {hours:g} hours, which is no whole number of the case's steps of {step_hours:g} h"
        raise file_error(Path(option), message, f"Give {math.ceil(steps) * step_hours:g}, for example.")
    return round(steps)
