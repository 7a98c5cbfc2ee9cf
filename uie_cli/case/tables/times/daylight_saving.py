"""The hour that the clocks skip in spring and repeat in autumn."""

from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, Seconds, as_index, as_seconds, standard_offset, zone_of

RULES = ("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney", "Pacific/Auckland")
"""A zone for each of the common rules on when the clocks change."""
FEW_BLANK_HOURS = 10
"""In a year."""
NIGHT_HOURS = 3
"""How long before or after the clocks a meter may make the change."""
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
            if gaps[~real].all() and real.any() and _are_single(seconds, ahead) and np.ptp(ahead[real]):
                return ahead
    return np.zeros(len(seconds))


def filler_rows(
    readings: list[Seconds], values: NDArray, usual: int, zones: list[tzinfo]
) -> tuple[NDArray[np.bool_], tzinfo] | None:
    """Return the rows that only fill the hour which the clocks skip, and the zone in which they do.

    Either the times repeat the hour in autumn, or that hour in spring is one of very few that are empty or 0.
    `readings` are the times as they may be meant.
    """
    is_blank = np.nan_to_num(values) == 0
    edges = np.flatnonzero(np.diff(np.r_[0, is_blank, 0])).reshape(-1, 2)
    blank_hours = edges[(edges[:, 1] - edges[:, 0]) * usual == HOUR, 0]
    is_rare = len(blank_hours) <= FEW_BLANK_HOURS * (1 + np.ptp(readings[0]) // (366 * DAY)) and is_blank.mean() < 0.1
    doubled = len(values) - len(np.unique(readings[0]))
    if usual > HOUR or doubled > len(values) / 10 or not (doubled or (is_rare and len(blank_hours))):
        return None
    for zone in zones:
        options = [(times, ahead_of_utc(times, zone)) for times in readings]
        if not all(np.isnan(ahead).any() for _, ahead in options):
            if doubled and any(_are_single(*option) for option in options):
                return None  # the times follow these clocks as they are
            continue
        for times, ahead in sorted(options, key=lambda option: not is_blank[np.isnan(option[1])].all()):
            is_skipped = np.isnan(ahead)
            is_blank_hour = is_blank[is_skipped].all() and is_skipped[blank_hours].any()
            if _are_single(times, ahead) if doubled else is_blank_hour:
                return is_skipped, zone
    return None


def _are_single(seconds: Seconds, ahead: NDArray) -> bool:
    """Tell whether each time that exists is another moment."""
    moments = (seconds - ahead)[~np.isnan(ahead)]
    return len(np.unique(moments)) == len(moments)


def zone_that_repeats(second: int, own: tzinfo | None) -> tzinfo | None:
    """Return a zone whose clocks show a time twice. The case's own is tried first."""
    zones = filter(None, [own, *map(zone_of, RULES)])
    return next((zone for zone in zones if np.ptp(ahead_of_utc(np.array([second, second]), zone)) > 0), None)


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


def moves_to_clock_changes(readings: list[Seconds], usual: int, zones: list[tzinfo]) -> Seconds:
    """Return how far to move each time, where a meter skips or repeats another hour of the night than the clocks do.

    `readings` are the times as they may be meant. Times that fit one of the `zones` as they are stay as they are.
    """
    seconds, moves = readings[0], np.zeros(len(readings[0]), dtype=np.int64)
    if usual > HOUR:
        return moves
    is_repeat = as_index(seconds).duplicated()
    few = FEW_HOURS + np.ptp(seconds) // (182 * DAY)
    missing = missing_hours(np.unique(seconds), usual)
    hours, counts = np.unique(seconds[is_repeat] // HOUR * HOUR, return_counts=True)
    doubled = hours[counts == HOUR // usual]
    slack = int(readings[-1][0] - seconds[0])
    for hour in missing[missing % HOUR == 0] if len(missing) <= few else ():
        if (skipped := _change_near(hour, slack, zones, is_spring=True)) is not None:
            moves[(seconds >= skipped) & (seconds < hour)] = HOUR
            moves[(seconds >= hour + HOUR) & (seconds < skipped + HOUR)] = -HOUR
    for hour in doubled if len(hours) <= few else ():
        if (repeated := _change_near(hour, slack, zones, is_spring=False)) is not None:
            moves[(seconds >= repeated + HOUR) & (seconds < hour + HOUR) & ~is_repeat] = -HOUR
            moves[(seconds >= hour) & (seconds < repeated) & (is_repeat | (seconds >= hour + HOUR))] = HOUR
    return moves


def _change_near(hour: int, slack: int, zones: list[tzinfo], is_spring: bool) -> int | None:
    """Return the hour that the clocks skip or repeat in the night of `hour`, unless it is that hour in some zone."""
    night = hour + HOUR * np.arange(-NIGHT_HOURS, NIGHT_HOURS + 1)
    night = night[night // DAY == hour // DAY]  # the evening before is when the clocks of other countries change
    changes: list[int] = []
    for zone in zones:
        first, second = ahead_of_utc(np.r_[night, night], zone).reshape(2, -1)
        changes += night[np.isnan(first) if is_spring else first > second].tolist()
    return changes[0] if changes and hour not in changes and hour + slack not in changes else None
