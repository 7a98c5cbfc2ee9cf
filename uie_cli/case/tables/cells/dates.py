"""Dates and times of day in their usual spellings."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from uie_cli.case.axes.clock import DAY, HOUR

MONTHS = "jan|jän feb mar|mär|mrz apr may|mai jun jul aug sep oct|okt nov dec|dez"
NO_YEAR = 2000
"""A leap year, for dates that name none."""
COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[:T _]?(\d\d):?(\d\d)?(?::?\d\d)?)?(Z)?", re.ASCII)
CLOCK = re.compile(
    r"(?:^|[T\s,_]+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]\.?m\.?|uhr|h)?\s*\(?(z|utc|gmt|ces?t|mes?z)?\)?"
    r"\s*([+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
)
RANGE = re.compile(r"\s+[-\u2013]\s+|(?<=^\d\d:\d\d)[-\u2013](?=\d\d:\d\d$)")
OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "cet": HOUR, "mez": HOUR, "cest": 2 * HOUR, "mesz": 2 * HOUR}


@dataclass(frozen=True)
class Stamp:
    days: tuple[int | None, int | None] | None
    """Since 1970, read with the day first and with the month first; None for a time of day alone."""
    seconds: int | None = None
    offset: int | None = None


def day_number(year: float, month: float, day: float) -> int | None:
    try:
        return (date(int(year), int(month), int(day)) - date(1970, 1, 1)).days if 1700 < year < 2200 else None
    except (ValueError, OverflowError):
        return None


def read_stamp(cell: str | float, numbers_too: bool = False) -> Stamp | None:
    """Of a period such as '01:00 - 02:00', its start. `numbers_too` reads 20240131, serial days and Unix time."""
    text = f"{cell:.15g}" if isinstance(cell, float) else cell
    if len(text) > 80:
        return None
    is_number = bool(re.fullmatch(r"\d+([.,]\d+)?", text, re.ASCII))
    if is_number and not numbers_too:
        return None
    if (found := COMPACT.fullmatch(text)) and (day := day_number(*map(int, found.groups()[:3]))) is not None:
        seconds = int(found[4]) * HOUR + int(found[5] or 0) * 60 if found[4] else None
        return Stamp((day, day), seconds, 0 if found[6] else None)
    if is_number:
        return _of_number(float(text.replace(",", ".")))
    text, seconds, offset = RANGE.split(text)[0], None, None
    if found := CLOCK.search(text):
        hour, half = int(found[1]), (found[4] or " ")[0].lower()
        hour = hour % 12 + 12 * (half == "p") if half in "ap" else hour
        seconds, text = hour * HOUR + int(found[2]) * 60 + int(found[3] or 0), text[: found.start()]
        offset = OFFSETS.get((found[5] or "").lower())
        if found[6]:
            offset = int(f"{found[6][0]}1") * (int(found[6][1:3]) * HOUR + int(found[6][3:].lstrip(":") or 0) * 60)
        if seconds > DAY or int(found[2]) > 59:
            return None
        if not text:
            return Stamp(None, seconds, offset)
    days = _days(text, seconds is not None)
    return None if days == (None, None) else Stamp(days, seconds, offset)


def _of_number(number: float) -> Stamp | None:
    if 20_000 < number < 80_000:  # a spreadsheet's days since 1900
        total, offset = round((number - 25569) * 1440) * 60, None
    elif 3e8 < number < 4e9 or 3e11 < number < 4e12:
        total, offset = round(number if number < 4e9 else number / 1000), 0
    else:
        return None
    return Stamp((total // DAY, total // DAY), total % DAY, offset)


@lru_cache(maxsize=4096)
def _days(text: str, has_clock: bool) -> tuple[int | None, int | None]:
    words, digits = re.findall(r"[^\W\d_]{3,}", text.lower()), re.findall(r"\d+", text, re.ASCII)
    months = [k for word in words for k, names in enumerate(MONTHS.split(), 1) if re.match(names, word)]
    numbers = [int(part) for part in digits]
    if len(months) == 1 and len(numbers) == 2 and len(words) <= 2:
        year, day = numbers if len(digits[0]) == 4 else numbers[::-1]
        return (day_number(_full(year), months[0], day),) * 2
    text = re.sub(r"^[^\W\d]{2,10}\.?,?\s+", "", text.strip())  # a weekday
    if not re.fullmatch(r"\d{1,4}\s*[-./年]\s*\d\d?(\s*[-./月]\s*\d{1,4}[.日]?|\.)?", text):
        return None, None
    if len(numbers) == 2 and has_clock:
        numbers.append(NO_YEAR)
    if len(numbers) != 3 or len(digits[0]) == 3:
        return None, None
    if len(digits[0]) == 4:
        return (day_number(*numbers),) * 2
    first, second, year = numbers
    day_first = day_number(_full(year), second, first)
    return day_first, day_first if "." in text else day_number(_full(year), first, second)


def _full(year: int) -> int:
    return year if year >= 100 else year + (2000 if year < 70 else 1900)
