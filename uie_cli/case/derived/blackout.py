"""The steps at which blackouts start."""

import numpy as np

from uie_cli.case.axes.clock import as_index, step_seconds, step_starts
from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.derived.run_times import steps_in
from uie_cli.case.schema.blackout import Blackout
from uie_cli.case.text import to_number

QUARTERS = 4
MOST_FURTHER_STARTS = 12
"""The most starts that are added to those of the quarters. Each start makes the model larger."""
NEARLY = 1 - 1e-9


def step_at(written: str, grid: Grid) -> int | None:
    """Return the step in which a blackout's start falls, or None if it falls in none.

    `written` is an hour of the season, a date with a time, or a date with a time but without the year.
    """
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
        holds_moment = (starts <= moment) & (moment < starts + step_seconds(grid.time))
        if holds_moment.any():
            return int(holds_moment.argmax())
    return None


def start_steps(blackout: Blackout, grid: Grid, critical: list[Array]) -> list[int]:
    """Return the steps of the starts. `critical` has each carrier's critical load over (region, year, season, step)."""
    steps = {step_at(written, grid) for written in blackout.starts if written != "worst"}
    if "worst" in blackout.starts:
        steps |= worst_starts(critical, int(steps_in(blackout.hours, grid.time.step_hours)))
    return sorted(step for step in steps if step is not None)


def worst_starts(critical: list[Array], length: int) -> set[int]:
    """Return the starts that ask most of a design, for blackouts of `length` steps. Each is run in every season.

    `critical` has each carrier's critical load over (region, year, season, step). Each quarter of the steps gives
    the start with the most energy in any year and season. Further starts are added until the blackouts include the
    most energy and the highest power of every season, first of each carrier and then of each region.
    """
    count = critical[0].shape[-1]
    district_loads = [load.sum(axis=0) for load in critical]
    energy = _energy_from_each_step(sum(district_loads[1:], district_loads[0]), length).max(axis=(0, 1))
    quarters = np.array_split(np.arange(count), min(QUARTERS, count))
    starts = [int(quarter[_first_highest(energy[quarter])]) for quarter in quarters]
    most_starts = len(starts) + MOST_FURTHER_STARTS
    for loads in (district_loads, critical):
        series = np.concatenate([load.reshape(-1, count) for load in loads])
        series = series[np.argsort(-series.max(axis=1), kind="stable")]
        energies = _energy_from_each_step(series, length)
        while len(starts) < most_starts:
            start = _missed_start(series, energies, starts, length)
            if start is None:
                break
            starts.append(start)
    return set(starts)


def _energy_from_each_step(load: Array, length: int) -> Array:
    """Return the sum of a load over `length` steps from each step on. The season's first step follows its last."""
    count = load.shape[-1]
    running = np.cumsum(load[..., np.arange(-1, count + length - 1) % count], axis=-1)
    return running[..., length:] - running[..., :count]


def _first_highest(values: Array) -> int:
    """Return the position of the first value that equals the highest but for rounding."""
    return int(np.argmax(values >= NEARLY * values.max()))


def _missed_start(series: Array, energies: Array, starts: list[int], length: int) -> int | None:
    """Return the worst start of the first series whose most energy or highest power the starts miss, if any.

    `series` has loads over (series, step), and `energies` their sums over `length` steps from each step on.
    """
    blackout_steps = np.unique((np.array(starts)[:, None] + np.arange(length)) % series.shape[1])
    misses_energy = energies[:, starts].max(axis=1) < NEARLY * energies.max(axis=1)
    misses_power = series[:, blackout_steps].max(axis=1) < NEARLY * series.max(axis=1)
    is_missed = misses_energy | misses_power
    if not is_missed.any():
        return None
    first = is_missed.argmax()
    return _first_highest(energies[first] if misses_energy[first] else series[first])
