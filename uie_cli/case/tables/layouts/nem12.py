"""Australian meter data (NEM12): a record 200 for each channel, and under it a record 300 for each day."""

from itertools import pairwise

from uie_cli.case.errors import listed
from uie_cli.case.tables.sheet import Cell, Sheet, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.text import plain

MARKET_TIME = "UTC+10"
NMI = 1
SUFFIX = 4
METER = 6
UNIT = 7
MINUTES = 8
"""The fields of a record 200. The suffix names the channel, and the minutes are those of each period."""


def from_nem12(sheet: Sheet, source: Source) -> Sheet | None:
    """Return the periods of the channel that `column` names, such as E1."""
    if text_of(sheet.rows[0][0]) == "100" and sheet.rows[0][1:2] == ["NEM13"]:
        raise sheet.refuse("is a NEM13 file, which is not read", "Ask for interval data (NEM12), or type in the bills.")
    if not _is_nem12(sheet):
        return None
    wanted = _channel(sheet, source.column)
    numbered: list[tuple[int, list[Cell]]] = []
    channel: list[str] = []
    is_wanted = False
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        record = text_of(row[0])
        if record == "200":
            channel = [text_of(cell) for cell in row]
            is_wanted = len(channel) > SUFFIX and channel[SUFFIX] == wanted
        elif is_wanted and record == "300":
            numbered += [(line, period) for period in _periods(sheet, line, row, channel)]
        elif is_wanted and record == "400" and row[3:4] == ["N"] and numbered:
            # Such a record names the first and the last period of the day above it for which there are no values.
            day = numbered[-1440 // int(channel[MINUTES]) :]
            first, last = (int(text) if text.isdecimal() else 1 for text in map(text_of, row[1:3]))
            for _, period in day[first - 1 : last]:
                period[-1] = ""
    header: list[Cell] = ["start", "NMI", "meter", "unit", wanted]
    return sheet.rearranged(0, header, numbered, "NEM12", zone=MARKET_TIME, value_column=4)


def _is_nem12(sheet: Sheet) -> bool:
    """Tell whether a record 200 among the first rows is followed by a record 300 with a date and a day's values."""
    for above, row in pairwise(sheet.rows[:10]):
        if text_of(above[0]) == "200" and text_of(row[0]) == "300":
            return len(row) >= 27 and text_of(row[1]).startswith(("19", "20"))
    return False


def _channel(sheet: Sheet, column: str | None) -> str:
    """Return the channel that `column` names, or else the only one. Raises InputError."""
    records = [row for row in sheet.rows if text_of(row[0]) == "200" and len(row) > MINUTES]
    channels = list(dict.fromkeys(text_of(row[SUFFIX]) for row in records))
    matches = [name for name in channels if column is None or plain(name) == plain(column)]
    if len(matches) != 1:
        example = channels[0] if channels else "E1"
        fix = f"Say which, such as 'column: {example}'. E is energy taken, and B energy fed in."
        raise sheet.refuse(f"is a NEM12 file with the channels {listed(channels)}", fix, key="column")
    return matches[0]


def _periods(sheet: Sheet, line: int, row: list[Cell], channel: list[str]) -> list[list[Cell]]:
    """Return a row for each period of a day. The quality N says that the meter gave no values."""
    has_usual_periods = len(channel) > MINUTES and channel[MINUTES] in ("1", "5", "10", "15", "30", "60")
    minutes = int(channel[MINUTES]) if has_usual_periods else 0
    count = 1440 // minutes if minutes else 0
    quality = text_of(row[2 + count]) if len(row) > 2 + count else ""
    if not count or not quality[:1].isalpha():
        raise sheet.refuse("this day has other periods than its NEM12 record 200 says", "Fetch the file again.", line)
    starts = (f"{text_of(row[1])} {k * minutes // 60:02}:{k * minutes % 60:02}" for k in range(count))
    values = [""] * count if quality == "N" else row[2 : 2 + count]
    return [
        [start, channel[NMI], channel[METER], channel[UNIT], value] for start, value in zip(starts, values, strict=True)
    ]
