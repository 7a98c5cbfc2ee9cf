"""The hour that the clocks skip in spring and repeat in autumn."""

from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import HOUR, Seconds, as_index, as_seconds, standard_offset, zone_of

RULES = ("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney", "Pacific/Auckland")
"""A zone for each of the common rules on when the clocks change."""


def ahead_of_utc(seconds: Seconds, zone: tzinfo) -> NDArray[np.float64]:
    """Return each local time's offset, or NaN if the clocks skip it. Of a doubled time, the first is in summer."""
    index = as_index(seconds)
    local = index.tz_localize(zone, ambiguous=~index.duplicated(), nonexistent="NaT")
    return np.where(local.isna(), np.nan, seconds - as_seconds(local.tz_convert("UTC")).astype(float))


def ahead_of_standard(seconds: Seconds, gaps: NDArray, usual: int, own: tzinfo | None) -> NDArray[np.float64]:
    """Return how far each time is ahead of standard time, if the times show the marks of a known rule, and else 0."""
    doubled = len(seconds) - len(np.unique(seconds))
    if usual <= HOUR and (doubled or (own and (np.diff(seconds) == usual + HOUR).any())):
        for zone in filter(None, [own, *(map(zone_of, RULES) if doubled else ())]):
            ahead = ahead_of_utc(seconds, zone) - standard_offset(zone)
            real = ~np.isnan(ahead)
            is_single = len(np.unique((seconds - ahead)[real])) == real.sum()
            if gaps[~real].all() and real.any() and is_single and np.ptp(ahead[real]):
                return ahead
    return np.zeros(len(seconds))
