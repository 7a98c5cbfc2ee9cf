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

DEFAULT_HORIZON, DEFAULT_STEP = 48, 24


@dataclass(frozen=True)
class Window:
    """Positions on the timeline. All from `start` to before `end` is planned, and all before `kept` is then run."""

    start: int
    kept: int
    end: int


@dataclass(frozen=True)
class Timeline:
    """Each season of each model year is one cycle of steps. `cycle`, `horizon` and `step` count steps."""

    cycle: int
    horizon: int
    step: int
    dates: Seconds | None
    """When each step begins, if the case has a calendar."""

    @classmethod
    def of(cls, loaded: LoadedCase, horizon: float | None, step: float | None) -> "Timeline":
        """Return the timeline for a horizon and a step in hours. Raises InputError.

        The defaults are rounded up to whole steps; what the user gives must be whole already.
        """
        time = loaded.case.time
        hours = time.step_hours
        for name, value in (("horizon", horizon), ("step", step)):
            if value is not None and not math.isclose(value / hours, round(value / hours), rel_tol=1e-4):
                message = f"is {value:g} hours, which is no whole number of the case's steps of {hours:g} h"
                raise file_error(Path(name), message, f"Give {math.ceil(value / hours) * hours:g}, for example.")
        seen, kept = (
            max(math.ceil(usual / hours - 1e-4), 1) if value is None else round(value / hours)
            for value, usual in ((horizon, DEFAULT_HORIZON), (step, DEFAULT_STEP))
        )
        if step is not None and kept > seen:
            message = f"is {step:g} hours, which is more than the horizon of {seen * hours:g}"
            raise file_error(Path("step"), message, "Only what was planned can be run. Give a longer horizon.")
        dates = step_starts(time, loaded.skips_leap_day) if time.start and len(time.seasons) == 1 else None
        return cls(time.steps, seen, min(kept, seen), dates)

    def positions(self, problem: Problem) -> Ints:
        """Return each column's position, or -1 for one that belongs to no step."""
        return np.where(problem.design, -1, problem.block * self.cycle + problem.step)

    def cycle_start(self, position: int) -> int:
        return position - position % self.cycle

    def window_at(self, start: int) -> Window:
        last = self.cycle_start(start) + self.cycle
        return Window(start, min(start + self.step, last), min(start + self.horizon, last))

    def name(self, position: int, inputs: xr.Dataset) -> str:
        """Say when a step begins: by its date if the case has a calendar. `inputs` are in the model's order."""
        block, step = divmod(position, self.cycle)
        year, season = divmod(block, inputs.sizes["season"])
        hours = step * float(inputs["step_hours"])
        when = f"hour {hours:g} (day {int(hours // 24) + 1})" if self.dates is None else shown(self.dates[step])
        when += f" of {inputs['season'].values[season]}" * (inputs.sizes["season"] > 1)
        return when + f" in the model year {inputs['year'].values[year]}" * (inputs.sizes["year"] > 1)
