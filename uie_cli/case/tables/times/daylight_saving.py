"""The hour that the clocks skip in spring and repeat in autumn."""

from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, Seconds, as_index, as_seconds, standard_offset, zone_of

RULES = ("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney", "Pacific/Auckland")
"""A zone for each of the common rules on when the clocks change."""
FEW_HOURS = 2
"""In a series that lacks more single hours than this, one may be missing by chance when the clocks go forward."""


def ahead_of_utc(seconds: Seconds, zone: tzinfo) -> NDArray[np.float64]:
    """Return each local time's offset, or NaN if the clocks skip it. Of a doubled time, the first is in summer."""
    index = as_index(seconds)
    local = index.tz_localize(zone, ambiguous=~index.duplicated(), nonexistent="NaT")
    return np.where(local.isna(), np.nan, seconds - as_seconds(local.tz_convert("UTC")).astype(float))


def ahead_of_standard(seconds: Seconds, gaps: NDArray, usual: int, own: tzinfo | None) -> NDArray[np.float64]:
    """Return how far each time is ahead of standard time, if the times show the marks of a known rule, and else 0."""
    doubled = len(seconds) - len(np.unique(seconds))
    if not doubled and len(missing_hours(seconds, usual)) <= FEW_HOURS + np.ptp(seconds) // (182 * DAY):
        own = zone_that_skips(seconds, usual, own) or own
    if usual <= HOUR and (doubled or (own and len(missing_hours(seconds, usual)))):
        for zone in filter(None, [own, *(map(zone_of, RULES) if doubled else ())]):
            ahead = ahead_of_utc(seconds, zone) - standard_offset(zone)
            real = ~np.isnan(ahead)
            is_single = len(np.unique((seconds - ahead)[real])) == real.sum()
            if gaps[~real].all() and real.any() and is_single and np.ptp(ahead[real]):
                return ahead
    return np.zeros(len(seconds))


def missing_hours(seconds: Seconds, usual: int) -> Seconds:
    """Return when each stretch of exactly one hour begins that has no rows."""
    return (seconds[:-1] + usual)[np.diff(seconds) == usual + HOUR]


def zone_that_skips(seconds: Seconds, usual: int, own: tzinfo | None) -> tzinfo | None:
    """Return a zone whose clocks skip an hour that the times lack. The case's own is tried first."""
    missing = missing_hours(seconds, usual)
    if usual > HOUR or not len(missing):
        return None
    for zone in filter(None, [own, *map(zone_of, RULES)]):
        if (np.isnan(ahead_of_utc(missing, zone)) & (missing % HOUR == 0)).any():
            return zone
    return None
