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


def ahead_of_standard(seconds: Seconds, gaps: NDArray, usual: int, likely_zone: tzinfo | None) -> NDArray[np.float64]:
    """Return how far each time is ahead of standard time, if the times show the marks of a known rule, and else 0.

    The times are `usual` seconds apart, and `gaps` tells which have no value. `likely_zone` is tried first.
    """
    if usual > HOUR:
        return np.zeros(len(seconds))
    zones = []
    if len(np.unique(seconds)) < len(seconds):
        zones = _zones_to_try(likely_zone)
    elif missing_count := len(missing_hours(seconds, usual)):
        if missing_count <= _few_hours(seconds):
            likely_zone = zone_that_skips(seconds, usual, likely_zone) or likely_zone
        zones = [likely_zone] if likely_zone else []
    for zone in zones:
        ahead = ahead_of_utc(seconds, zone) - standard_offset(zone)
        exists = ~np.isnan(ahead)
        if gaps[~exists].all() and exists.any() and _are_single(seconds, ahead) and np.ptp(ahead[exists]) > 0:
            return ahead
    return np.zeros(len(seconds))


def _zones_to_try(likely_zone: tzinfo | None) -> list[tzinfo]:
    """List the likely zone, if there is one, and then a zone for each common rule."""
    return [zone for zone in (likely_zone, *map(zone_of, RULES)) if zone]


def _few_hours(seconds: Seconds) -> int:
    """Return how many single hours may be odd in a series for them to count as changes of the clocks."""
    half_years = int(np.ptp(seconds)) // (182 * DAY)
    return FEW_HOURS + half_years


def filler_rows(
    readings: list[Seconds], values: NDArray, usual: int, zones: list[tzinfo]
) -> tuple[NDArray[np.bool_], tzinfo] | None:
    """Return the rows that only fill the hour which the clocks skip, and the one of the `zones` in which they do.

    Either the times repeat the hour in autumn, or that hour in spring is one of very few that are empty or 0.
    `readings` are the times as they may be meant, and `usual` is the seconds between two rows.
    """
    is_blank = np.nan_to_num(values) == 0
    run_starts, run_ends = np.flatnonzero(np.diff(np.r_[0, is_blank, 0])).reshape(-1, 2).T
    blank_hours = run_starts[(run_ends - run_starts) * usual == HOUR]
    years = 1 + np.ptp(readings[0]) // (366 * DAY)
    has_rare_blank_hours = 0 < len(blank_hours) <= FEW_BLANK_HOURS * years and is_blank.mean() < 0.1
    doubled = len(values) - len(np.unique(readings[0]))
    if usual > HOUR or doubled > len(values) / 10 or not (doubled or has_rare_blank_hours):
        return None
    for zone in zones:
        options = [(times, ahead_of_utc(times, zone)) for times in readings]
        if not all(np.isnan(ahead).any() for _, ahead in options):
            if doubled and any(_are_single(times, ahead) for times, ahead in options):
                return None  # the times follow these clocks as they are
            continue
        # A reading by which the skipped rows are blank is tried first.
        options.sort(key=lambda option: not is_blank[np.isnan(option[1])].all())
        for times, ahead in options:
            is_skipped = np.isnan(ahead)
            if doubled:
                is_filler = _are_single(times, ahead)
            else:
                is_filler = bool(is_blank[is_skipped].all() and is_skipped[blank_hours].any())
            if is_filler:
                return is_skipped, zone
    return None


def _are_single(seconds: Seconds, ahead: NDArray) -> bool:
    """Tell whether each time that exists is another moment. `ahead` has each one's offset, or NaN if it is skipped."""
    moments = (seconds - ahead)[~np.isnan(ahead)]
    return len(np.unique(moments)) == len(moments)


def zone_that_repeats(second: int, likely_zone: tzinfo | None) -> tzinfo | None:
    """Return a zone whose clocks show the time `second` twice. `likely_zone` is tried first."""
    for zone in _zones_to_try(likely_zone):
        if np.ptp(ahead_of_utc(np.array([second, second]), zone)) > 0:
            return zone
    return None


def missing_hours(seconds: Seconds, usual: int) -> Seconds:
    """Return when each stretch of exactly one hour begins that has no rows. Rows are `usual` seconds apart."""
    return (seconds[:-1] + usual)[np.diff(seconds) == usual + HOUR]


def zone_that_skips(seconds: Seconds, usual: int, likely_zone: tzinfo | None) -> tzinfo | None:
    """Return a zone whose clocks skip an hour that times `usual` seconds apart lack. `likely_zone` is tried first."""
    missing = missing_hours(seconds, usual)
    if usual > HOUR or not len(missing):
        return None
    for zone in _zones_to_try(likely_zone):
        if (np.isnan(ahead_of_utc(missing, zone)) & (missing % HOUR == 0)).any():
            return zone
    return None


def moves_to_clock_changes(readings: list[Seconds], usual: int, zones: list[tzinfo]) -> Seconds:
    """Return how far to move each time, where a meter skips or repeats another hour of the night than the clocks do.

    `readings` are the times as they may be meant, and `usual` is the seconds between two rows. Times that fit one of
    the `zones` as they are stay as they are.
    """
    seconds = readings[0]
    moves = np.zeros(len(seconds), dtype=np.int64)
    if usual > HOUR:
        return moves
    few = _few_hours(seconds)
    slack = int(readings[-1][0] - seconds[0])

    missing = missing_hours(np.unique(seconds), usual)
    if len(missing) <= few:
        for hour in missing[missing % HOUR == 0]:
            skipped = _change_near(hour, slack, zones, is_spring=True)
            if skipped is not None:
                moves[(seconds >= skipped) & (seconds < hour)] = HOUR
                moves[(seconds >= hour + HOUR) & (seconds < skipped + HOUR)] = -HOUR

    is_repeat = as_index(seconds).duplicated()
    hours_with_repeats, counts = np.unique(seconds[is_repeat] // HOUR * HOUR, return_counts=True)
    if len(hours_with_repeats) <= few:
        for hour in hours_with_repeats[counts == HOUR // usual]:
            repeated = _change_near(hour, slack, zones, is_spring=False)
            if repeated is not None:
                moves[(seconds >= repeated + HOUR) & (seconds < hour + HOUR) & ~is_repeat] = -HOUR
                moves[(seconds >= hour) & (seconds < repeated) & (is_repeat | (seconds >= hour + HOUR))] = HOUR
    return moves


def _change_near(hour: int, slack: int, zones: list[tzinfo], is_spring: bool) -> int | None:
    """Return the hour that the clocks skip or repeat in the night of `hour`, unless it is that hour in some zone.

    `hour` may also be meant `slack` seconds later, where the times are the ends of periods.
    """
    night = hour + HOUR * np.arange(-NIGHT_HOURS, NIGHT_HOURS + 1)
    night = night[night // DAY == hour // DAY]  # the evening before is when the clocks of other countries change
    changes: list[int] = []
    for zone in zones:
        first, second = ahead_of_utc(np.r_[night, night], zone).reshape(2, -1)
        changes += night[np.isnan(first) if is_spring else first > second].tolist()
    return changes[0] if changes and hour not in changes and hour + slack not in changes else None
