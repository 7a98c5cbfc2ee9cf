"""A time of 00:00 that closes the day whose date it bears, as many meters write 24:00."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, Seconds


def with_closing_midnights(seconds: Seconds) -> Seconds:
    """Return the times with a day added to each 00:00 that stands next to 23:00 or later, at an end of its date."""
    is_new = np.r_[True, np.diff(seconds) != 0]  # stacked series may repeat each time
    days, time_of_day = np.divmod(seconds[is_new], DAY)
    # A file may have its newest row first.
    closes = _closes_day(days, time_of_day) | _closes_day(days[::-1], time_of_day[::-1])[::-1]
    return seconds + DAY * closes[np.cumsum(is_new) - 1]


def _closes_day(days: NDArray, time_of_day: Seconds) -> NDArray[np.bool_]:
    """Tell for each time whether it is a 00:00 that follows 23:00 or later as the last of three or more on its day."""
    same_day = np.diff(days) == 0
    follows_late_hour = np.r_[False, same_day & (time_of_day[:-1] >= DAY - HOUR)]
    is_last_of_day = np.r_[~same_day, True]
    is_third_or_later = np.r_[False, False, same_day[:-1]][: len(days)]
    return (time_of_day == 0) & follows_late_hour & is_last_of_day & is_third_or_later
