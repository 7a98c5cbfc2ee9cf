"""The arithmetic behind the forms of a value: times of day, growth, and a heat pump's COP."""

import re

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, step_starts
from uie_cli.case.axes.grid import Array
from uie_cli.case.schema.frame import Time

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MINUTES = 1440
PERIOD = re.compile(
    r"(?:([a-z]{3})(?:\s*-\s*([a-z]{3}))?)?\s*(?:(\d\d?)(?:[:.]([0-5]\d))?\s*-\s*(\d\d?)(?:[:.]([0-5]\d))?)?"
)
COP_KEYS = ("source", "sink", "carnot", "gives", "min_lift")
COP_CURVE = (8.77, -0.15, 0.00073)
"""COP by temperature lift: Zheng et al., Applied Energy 210, 1126, eq. 21."""


def minutes_of(periods: str) -> NDArray[np.bool_] | None:
    """Return the minutes of a week that '22:00-8:00, Sat-Sun' covers, as days by minutes, or None if it is no time."""
    week = np.zeros((7, MINUTES), dtype=bool)
    for period in re.sub("[\u2013\u2014]", "-", periods.lower()).split(","):
        match = PERIOD.fullmatch(period.strip())
        if not match or not match[0]:
            return None
        first_day, last_day, start_hour, start_minute, end_hour, end_minute = match.groups()
        if not {first_day, last_day} <= {*WEEKDAYS, None}:
            return None
        first = WEEKDAYS.index(first_day or "mon")
        last = WEEKDAYS.index(last_day or first_day or "sun")
        start = 60 * int(start_hour or 0) + int(start_minute or 0)
        end = 60 * int(end_hour or 0) + int(end_minute or 0)
        if max(start, end) > MINUTES:
            return None
        # Both ranges may wrap around, and a period that ends when it starts lasts all day.
        days = (first + np.arange((last - first) % 7 + 1)) % 7
        duration = (end - start) % MINUTES or MINUTES
        minutes = (start + np.arange(duration)) % MINUTES
        week[np.ix_(days, minutes)] = True
    return week


def names_weekdays(periods: str) -> bool:
    """Tell whether the times that a name of a clock covers differ between the days of the week."""
    week = minutes_of(periods)
    return week is not None and bool((week != week[0]).any())


def share_of_steps(week: NDArray[np.bool_], time: Time, skips_leap_day: bool) -> NDArray[np.float64]:
    """Return how much of each step lies in the given minutes of the week."""
    edges = np.round(np.arange(time.steps + 1) * time.step_hours * 3600).astype(np.int64)
    start = step_starts(time, skips_leap_day) + 3 * DAY  # 1970 began on a Thursday
    covered = np.r_[0, np.cumsum(week.ravel())] * 60.0

    def covered_until(seconds: NDArray) -> NDArray:
        """Return how many seconds of the given minutes have passed, so many seconds after a Monday's start."""
        weeks, rest = np.divmod(seconds, 7 * DAY)
        return weeks * covered[-1] + np.interp(rest, np.arange(len(covered)) * 60, covered)

    length = np.maximum(np.diff(edges), 1)
    return (covered_until(start + length) - covered_until(start)) / length


def grown(rates: Array, calendar: list[int], base: int, years: list[int]) -> Array:
    """Return what 1 in the year `base` has become in each of `years`, along the year axis.

    `rates` holds the growth into each year of `calendar`, which runs without gaps and includes all those years.
    """
    rates = np.broadcast_to(rates, (len(rates), len(calendar), *rates.shape[2:]))
    logs = np.cumsum(np.log1p(rates), axis=1)
    since_base = logs[:, np.subtract(years, calendar[0])] - logs[:, [base - calendar[0]]]
    return np.exp(since_base.clip(max=700))  # beyond that, a float overflows


def cop(source: Array, sink: Array, min_lift: Array, carnot: Array | None, cools: bool) -> Array:
    """Return the COP of a heat pump that lifts heat from `source` to `sink`, both in °C, by `min_lift` at least.

    `carnot` is its share of the ideal COP, which is that of a chiller if it `cools`. Without it, COP_CURVE is used.
    """
    lift = np.maximum(sink - source, min_lift)
    if carnot is not None:
        useful_kelvin = (source if cools else sink) + 273.15
        return carnot * useful_kelvin / lift
    return np.polynomial.polynomial.polyval(np.minimum(lift, 100), COP_CURVE).astype(float)  # it turns upwards beyond
