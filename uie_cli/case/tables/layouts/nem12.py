"""Australian meter data (NEM12): a record 200 for each channel, and under it a record 300 for each day."""

from itertools import pairwise

from uie_cli.case.errors import listed
from uie_cli.case.tables.sheet import Cell, Sheet, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.text import plain

MARKET_TIME = "UTC+10"


def from_nem12(sheet: Sheet, source: Source) -> Sheet | None:
    """Return the periods of the channel that `column` names, such as E1."""
    kinds = [text_of(row[0]) for row in sheet.rows[:10]]
    if kinds[:1] == ["100"] and sheet.rows[0][1:2] == ["NEM13"]:
        raise sheet.refuse("is a NEM13 file, which is not read", "Ask for interval data (NEM12), or type in the bills.")
    days = [k for k, pair in enumerate(pairwise(kinds), 1) if pair == ("200", "300")]
    if not days or len(sheet.rows[days[0]]) < 27 or not text_of(sheet.rows[days[0]][1]).startswith(("19", "20")):
        return None
    channels = list(dict.fromkeys(text_of(row[4]) for row in sheet.rows if text_of(row[0]) == "200" and len(row) > 8))
    wanted = [name for name in channels if source.column is None or plain(name) == plain(source.column)]
    if len(wanted) != 1:
        fix = f"Say which, such as 'column: {(channels or ['E1'])[0]}'. E is energy taken, and B energy fed in."
        raise sheet.refuse(f"is a NEM12 file with the channels {listed(channels)}", fix, key="column")
    numbered: list[tuple[int, list[Cell]]] = []
    channel: list[str] = []
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        if (kind := text_of(row[0])) == "200":
            channel = [text_of(cell) for cell in row]
        elif channel[4:5] == wanted and kind == "300":
            numbered += [(line, period) for period in _periods(sheet, line, row, channel)]
        elif channel[4:5] == wanted and kind == "400" and row[3:4] == ["N"] and numbered:
            day = numbered[-1440 // int(channel[8]) :]
            first, last = (int(text) if (text := text_of(cell)).isdecimal() else 1 for cell in row[1:3])
            for _, period in day[first - 1 : last]:
                period[-1] = ""
    header: list[Cell] = ["start", "NMI", "meter", "unit", wanted[0]]
    return sheet.rearranged(0, header, numbered, "NEM12", zone=MARKET_TIME, value_column=4)


def _periods(sheet: Sheet, line: int, row: list[Cell], channel: list[str]) -> list[list[Cell]]:
    """Return a row for each period of a day. The quality N says that the meter gave no values."""
    minutes = int(channel[8]) if len(channel) > 8 and channel[8] in ("1", "5", "10", "15", "30", "60") else 0
    count = 1440 // minutes if minutes else 0
    quality = text_of(row[2 + count]) if len(row) > 2 + count else ""
    if not count or not quality[:1].isalpha():
        raise sheet.refuse("this day has other periods than its NEM12 record 200 says", "Fetch the file again.", line)
    starts = (f"{text_of(row[1])} {k * minutes // 60:02}:{k * minutes % 60:02}" for k in range(count))
    values = [""] * count if quality == "N" else row[2 : 2 + count]
    return [[start, channel[1], channel[6], channel[7], value] for start, value in zip(starts, values, strict=True)]
