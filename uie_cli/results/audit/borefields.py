"""Checks of borefields. The temperatures are worked out again month by month, from the flows and the g-functions."""

import math

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.units.convert import kilowatts_in
from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.borefields import net_injection
from uie_cli.results.reading.view import Misses, View

SLOTS = "borefield region year"
MONTHS = "borefield region field_year field_month"
YEAR_HOURS = 8760
MOST_SHIFT = 4 * 24
"""The hours by which a month may end before or after its twelfth of the year."""
ALLOWANCE = 0.01
"""The K by which the fluid may pass a limit."""


@check("ground", order=205, independence=Independence.PARTIAL)
def ground(view: View) -> Misses:
    """Check each borefield's length, its holes and its temperatures. The g-function is taken from the result."""
    if not view.has("borefield"):
        return
    kilowatts = kilowatts_in(view.result.attrs["power_unit"])
    length = view("borefield_length", SLOTS)
    holes = view("borefield_holes", SLOTS)
    yield from view.equal("length", SLOTS, length, kilowatts * view.of_assets("capacity", "borefield")[..., 0, 0], 1e3)
    given = np.isfinite(view("hole_x", "borefield hole")).sum(axis=1)[:, None, None]
    max_depth = view("borefield_max_depth", SLOTS)
    fewest = np.ceil(length / max_depth - 1e-6).clip(min=1)
    yield from view.equal("holes", SLOTS, holes, np.where(given, given, fewest) * (length > 0), 1)
    yield from view.at_most("depth within max_depth", SLOTS, length / np.maximum(holes, 1), max_depth, 1)
    ends = view("field_month_end", "field_month")
    yield from view.at_most("end of a month", "field_month", abs(ends - YEAR_HOURS / 12 * np.arange(1, 13)), MOST_SHIFT)

    expected = np.full((3, *view.shape(MONTHS)), np.nan)
    watts = 1000 * kilowatts * net_injection(view)
    for site in zip(*np.nonzero(length.any(axis=2)), strict=True):
        temperatures = _temperatures(view, site, watts[site])
        expected[:, site[0], site[1], : temperatures.shape[1]] = temperatures
    for name, values in zip(("wall", "highest", "lowest"), expected, strict=True):
        stored = view(f"{name}_temperature", MONTHS)
        is_absent = np.isnan(stored) & np.isnan(values)
        stored, values = np.where(is_absent, 0, [stored, values])
        yield from view.equal(f"{name} temperature", MONTHS, stored, values, 10)


@check("ground_limits", order=206, independence=Independence.FULL, role=Role.PROVISIONAL)
def ground_limits(view: View) -> Misses:
    """Check that the true temperature of each borefield's fluid keeps its limits in all of its years."""
    if not view.has("borefield"):
        return
    least = view("borefield_min_temperature", MONTHS)
    most = view("borefield_max_temperature", MONTHS)
    highest = np.fmax(view("highest_temperature", MONTHS), most)
    lowest = np.fmin(view("lowest_temperature", MONTHS), least)
    for rule, left, right in (("max_temperature", highest, most), ("min_temperature", least, lowest)):
        yield from view.at_most(rule, MONTHS, left, np.where(left - right <= ALLOWANCE, left, right), 1)


def _temperatures(view: View, site: tuple[int, ...], watts: NDArray) -> NDArray:
    """Return the wall's expected and the fluid's extreme temperatures of one field, over (3, calendar year, month).

    `watts` is its net injection over (year, season, hour).
    """

    def own(name: str) -> float:
        return float(view(f"borefield_{name}", "borefield")[site[0]])

    length = view("borefield_length", SLOTS)[site]
    year_of = [year for year, span in enumerate(view("year_span", "year")) for _ in range(int(span))]
    built_after = next(count for count, year in enumerate(year_of) if length[year] > 0)
    year_of += year_of[-1:] * (built_after + round(own("years")) - len(year_of))
    month_ends = (YEAR_HOURS * np.arange(len(year_of))[:, None] + view("field_month_end", "field_month")).ravel()
    since_start = month_ends[:, None] - np.r_[0, month_ends[:-1]]
    model_year = np.repeat(year_of, 12)

    log_hours = np.log(view("g_hours", "g_hours"))
    to_step = np.zeros(since_start.shape)
    to_peak = np.zeros(len(month_ends))
    for year in np.flatnonzero(length):
        resistance = view("g_function", f"{SLOTS} g_hours")[site][year] / (2 * math.pi * own("conductivity"))
        hours = since_start[model_year == year]
        to_step[model_year == year] = np.interp(np.log(hours.clip(min=1)), log_hours, resistance) * (hours > 0)
        to_peak[model_year == year] = np.interp(math.log(own("peak_hours")), log_hours, resistance)

    metres = np.where(length > 0, length, np.nan)[model_year]
    by_scenario = []
    for order in np.atleast_2d(view.result["visit_season"].values):
        monthly = np.array([_monthly_loads(view, of_year[view.position("season", order)]) for of_year in watts])
        mean, most, least = monthly[year_of].reshape(-1, 3).T
        wall = own("ground_temperature") + to_step @ np.diff(mean, prepend=0) / metres
        fluid = [wall + ((peak - mean) * to_peak + peak * own("resistance")) / metres for peak in (most, least)]
        by_scenario.append([wall, *fluid])
    walls, highest, lowest = np.swapaxes(by_scenario, 0, 1)
    probability = view("probability", "scenario") if view.has("probability") else np.ones(1)
    return np.array([probability @ walls, highest.max(axis=0), lowest.min(axis=0)]).reshape(3, -1, 12)


def _monthly_loads(view: View, by_visit: NDArray) -> list[tuple[float, float, float]]:
    """Return each month's mean, highest and lowest load, from those of each visit's steps. Rest counts as a load."""
    loads = []
    durations = []
    for of_steps, repeats in zip(by_visit, view("visit_repeats", "visit"), strict=True):
        steps = repeats * len(of_steps)
        loads.append(np.resize(of_steps, math.ceil(steps)))
        durations.append((steps - np.arange(math.ceil(steps))).clip(max=1))
    load = np.concatenate(loads)
    times = np.cumsum(np.concatenate([[0], *durations]))
    times *= YEAR_HOURS / times[-1]
    ends = view("field_month_end", "field_month")
    months = []
    for start, end in zip(np.r_[0, ends[:-1]], ends, strict=True):
        hours = np.diff(times.clip(start, end))
        in_month = load[hours > 1e-9 * (end - start)]
        months.append((hours @ load / (end - start), in_month.max(initial=0), in_month.min(initial=0)))
    return months
