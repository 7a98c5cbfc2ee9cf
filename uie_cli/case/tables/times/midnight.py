"""A time of 00:00 that closes the day whose date it bears, as many meters write 24:00."""

import numpy as np

from uie_cli.case.axes.clock import DAY, HOUR, Seconds


def with_closing_midnights(seconds: Seconds) -> Seconds:
    """Return the times with a day added to each 00:00 that stands next to 23:00 or later, at an end of its date."""
    is_new = np.r_[True, np.diff(seconds) != 0]  # stacked series may repeat each time
    days, clock = np.divmod(seconds[is_new], DAY)
    closes = np.zeros(len(days), dtype=bool)
    for order in (slice(None), slice(None, None, -1)):
        same_day = np.diff(days[order]) == 0
        after_late = np.r_[False, same_day & (clock[order][:-1] >= DAY - HOUR)]
        is_last, is_third = np.r_[~same_day, True], np.r_[False, False, same_day[:-1]][: len(days)]
        closes |= ((clock[order] == 0) & after_late & is_last & is_third)[order]
    return seconds + DAY * closes[np.cumsum(is_new) - 1]
