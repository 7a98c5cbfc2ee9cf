"""Whether the series of a case fit each other in time, and fit the sun."""

import numpy as np

from uie_cli.case.axes.clock import DAY, HOUR, shown, standard_offset, zone_of
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, dotted
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.series import Timing
from uie_cli.case.tables.sheet import Note

NOON = (10.75, 14.5)
"""The hours between which the sun is highest, in a zone's east and in its west under daylight saving."""


class Agreement:
    """What has been learnt so far of the zones and the beginnings of a case's series."""

    def __init__(self) -> None:
        self.offsets: dict[int | None, Key] = {}
        """A series in each time zone met; None for local time."""
        self.beginnings: dict[str, Key] = {}
        self.undated: Key | None = None
        """A series whose first step is at midnight, unless the case has a start."""
        self.typed: Key | None = None
        """A list of values by step, which may have been typed to fit the tables."""

    def note_timed(self, key: Key, timing: Timing) -> None:
        """Note the zone and the beginning of a series with timestamps."""
        if timing.period < DAY:
            self.offsets.setdefault(timing.offset, key)
        if timing.begins is not None:
            self.beginnings.setdefault(shown(timing.begins)[5:], key)

    def note_undated(self, key: Key, offset: int | None = None) -> None:
        """Note a series by step or by the clock. It is in local time, unless its file says otherwise."""
        self.offsets.setdefault(offset, key)
        self.undated = self.undated or key

    def note_standard_profile(self, key: Key, time: Time) -> None:
        """Note a load that follows the local clock and the calendar. Without a start, it begins on 1 January."""
        self.note_undated(key)
        if time.start is None:
            self.beginnings.setdefault("01-01 00:00", key)

    def note_list(self, key: Key) -> None:
        """Note a list of values by step that is typed in the case."""
        self.typed = self.typed or key

    def check(self, document: Document, time: Time) -> None:
        """Report series that may not fit each other, where the case does not pin them down."""
        zoned = {offset: key for offset, key in self.offsets.items() if offset is not None}
        has_utc = 0 in zoned
        has_local = None in self.offsets
        after_midnight = [begins for begins in self.beginnings if not begins.endswith("00:00")]
        zone_fix = "Add the district's 'time.zone', such as Europe/Berlin. Times without a zone count as local."
        if time.zone is None and (len(zoned) > 1 or (has_utc and has_local)):
            key = next(iter(zoned.values()))
            others = list(self.offsets.values())
            others.remove(key)
            document.error(key, f"may be in another time zone than {dotted(others[0])}", zone_fix)
        elif len(self.beginnings) > 1:
            first, second, *_ = self.beginnings
            message = f"begins on {second}, but {dotted(self.beginnings[first])} on {first}"
            fix = "Pick the period with 'time.start', or add 'time: none' to take a table's rows in order."
            document.error(self.beginnings[second], message, fix)
        elif time.zone is None and has_utc and self.typed:
            document.warn(zoned[0], f"is in UTC, and is lined up with the steps of {dotted(self.typed)}", zone_fix)
        elif self.undated and after_midnight:
            begins = after_midnight[0]
            message = f"begins at {begins[-5:]}, and is lined up with the first step of {dotted(self.undated)}"
            fix = "Set 'time.start' to the time at which the first step begins."
            document.warn(self.beginnings[begins], message, fix)


def unmoved_note(offset: int, time: Time) -> list[Note]:
    """Return a warning for rows that are taken in order, although the file is in another zone than the case."""
    zone = zone_of(time.zone) if time.zone else None
    if zone is None or standard_offset(zone) == offset:
        return []
    fix = "Name its column of timestamps with 'time', so that it is moved."
    return [(f"is in UTC{offset / HOUR:+g}, but its rows are taken in order as if in {time.zone}", fix)]


def sun_note(name: str, by_hour: list[float] | None, is_irradiance: bool) -> list[Note]:
    """Return a warning if the sun is not highest near noon. An availability is solar if it is 0 through each night.

    `by_hour` has the mean of the column `name` in each hour of the day.
    """
    if by_hour is None or min(by_hour) < -0.02 * max(by_hour) or not max(by_hour) > 0:
        return []
    shares = np.array(by_hour) / max(by_hour)
    is_solar = (shares < 0.005).sum() >= 5 and len(np.unique(shares.round(3))) >= 5
    # The hours lie on a circle. Their weighted mean points to the peak, and is short if there is no clear one.
    circular_mean = (shares * np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)).sum() / shares.sum()
    peak_hour = np.angle(circular_mean) / (2 * np.pi) * 24 % 24
    if not (is_irradiance or is_solar) or abs(circular_mean) < 0.5 or NOON[0] <= peak_hour <= NOON[1]:
        return []
    minute = int(peak_hour % 1 * 6) * 10
    fix = "Unless it faces east or west, its times are not local: give their 'zone', such as UTC, and 'time.zone'."
    return [(f"the sun in '{name}' is highest at about {int(peak_hour):02}:{minute:02}, not near noon", fix)]
