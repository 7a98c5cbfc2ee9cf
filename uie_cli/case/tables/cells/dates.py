"""Dates and times of day in their usual spellings."""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from uie_cli.case.axes.clock import DAY, HOUR

MONTHS = (
    "jan|jän|ene|gen feb|fév|fev mar|mär|mrz|mrt|maa apr|avr|abr may|mai|mei|mag|maj jun|juin|giu jul|juil|lug "
    "aug|aoû|aou|ago sep|set oct|okt|ott|out nov dec|dez|déc|dic"
)
"""How the names of the months begin in the languages of western Europe."""
NO_YEAR = 2000
"""A leap year, for dates that name none."""
COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[:T _]?(\d\d):?(\d\d)?(?::?\d\d)?)?(Z)?", re.ASCII)
"""A date without marks, with any hour, minute and Z behind it: 20240131, 2024013113 or 20240131T1300Z."""
CLOCK = re.compile(
    r"(?:^|[T\s,_]+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"\s*(?P<suffix>[ap]\.?m\.?|uhr|h)?"
    r"\s*\(?(?P<zone>z|[a-z]{2,3}[tcz])?\)?"
    r"\s*(?P<offset>[+-]\d\d?(?::?\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
)
"""A time of day with a colon at the end of a text: 13:00, 1:00 PM, 13:00 (CET) or T13:00:00.000+01:00."""
RANGE = re.compile(
    r"\s+(?:[-\u2013]|to|bis)\s+|\s*[\u2013~]\s*|(?:(?<=^\d\d:\d\d)|(?<=^\d:\d\d))-(?=\d\d?:\d\d$)"
    r"|(?<=\.\d{4})-(?=\d\d?\.)|(?<=[\dZ])/(?=\d{4}-)"
)
"""What parts the start of a period from its end."""
DATE_AND_CLOCK = re.compile(r"(\d+[-./]\d+[-./]\d+)[ T](\d\d?:\d\d(?::\d\d(?:Z|[+-]\d\d:?\d\d)?)?)", re.ASCII)
"""The commonest timestamps, such as 2024-01-31T13:00:00Z or 31.01.2024 13:00, as their date and their time of day."""
HOURS = re.compile(r"(\d\d?)[\sÂÊ]*[-\u2013][\sÂÊ]*(\d\d?)\s*(?:h|uhr)?", re.IGNORECASE | re.ASCII)
"""A range of hours such as 0-1 or 13 - 14 Uhr. Â and Ê are what becomes of a no-break space in the wrong encoding."""
WHOLE_DATE = r"\d{1,4}[-./]\d\d?[-./]\d{1,4}\.?|\d\d?[- .]*[^\W\d]{3,9}[- .]*\d{4}|\d{4}年\d\d?月\d\d?日"
OTHER_CLOCK = re.compile(
    rf"(?:(?P<date>{WHOLE_DATE})(?:[T\s,_:-]+|(?<=日))(?:(?:klo?|um|at|à|om|godz)\.?\s*)?)?"
    r"(?P<hour>\d\d?)(?:(?P<mark>[.:hu时時])(?P<minute>\d\d)?分?(?:[.:](?P<second>\d\d))?|(?P<joined>\d\d))?"
    r"(?P<rest>\s*(?:[ap]\.?m\.?|uhr|h)?\s*(?:z|[a-z]{2,3}[tcz]|[+-]\d\d?(?:[.:]?\d\d)?)?)",
    re.IGNORECASE,
)
"""A time of day such as 18.00, 18h30, 1800, 18 or 6 PM, mostly behind its date."""
DOTTED_RANGE = re.compile(r"(\d\d?)[.h](\d\d)\s*[-\u2013]\s*\d\d?[.h]\d\d")
"""A period such as 13.00-13.15 or 13h00 - 14h00."""
LEADING_WEEKDAY = re.compile(r"^[^\W\d]{2,10}\.?,?\s+")
"""The word before a date such as 'Mon, 31/01/2024'."""
NUMERIC_DATE = re.compile(r"\d{1,4}\s*[-./年]\s*\d\d?(\s*[-./月]\s*\d{1,4}[.日]?|\.)?")
"""A date of two or three numbers, such as 2024-01-31, 1/31/24 or 31.01."""
OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
OFFSETS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11}
"""Hours ahead of UTC. CST is left out, since it is used in both America and China."""


class Stamp(NamedTuple):
    """What one cell says of a time: its date, its seconds since midnight, and its seconds ahead of UTC."""

    days: tuple[int | None, int | None] | None
    """Since 1970, read with the day first and with the month first; None for a time of day alone."""
    seconds: int | None = None
    offset: int | None = None
    has_year: bool = True


def day_number(year: float, month: float, day: float) -> int | None:
    """Return a date as its day since 1970, or None if it does not exist or lies outside the years 1701 to 2199."""
    try:
        return (date(int(year), int(month), int(day)) - date(1970, 1, 1)).days if 1700 < year < 2200 else None
    except (ValueError, OverflowError):
        return None


def read_stamp(cell: str | float, numbers_too: bool = False) -> Stamp | None:
    """Read a date, a time of day or both, or the start of a period such as '01:00 - 02:00'.

    `numbers_too` also reads what could be something else: 20240131, serial days, Unix time, and hours such as 0-1.
    """
    text = f"{cell:.15g}" if isinstance(cell, float) else cell
    if len(text) > 80:
        return None
    # A long table has few different dates and times of day, so each is read once.
    if parts := DATE_AND_CLOCK.fullmatch(text):
        day = _part(parts[1])
        clock = _part(parts[2])
        if day and clock:
            return Stamp(day.days, clock.seconds, clock.offset)
    return _read(text, numbers_too)


@lru_cache(maxsize=4096)
def _part(text: str) -> Stamp | None:
    """Read a date or a time of day, and remember the result."""
    return _read(text, False)


def _read(text: str, numbers_too: bool) -> Stamp | None:
    """Try each spelling of a time in turn. `numbers_too` also reads plain numbers and ranges of hours."""
    text = text if text.isascii() else unicodedata.normalize("NFKC", text)
    is_number = bool(re.fullmatch(r"\d+([.,]\d+)?", text, re.ASCII))
    if is_number and not numbers_too:
        return None
    if compact := COMPACT.fullmatch(text):
        year, month, day_of_month, hour, minute, utc = compact.groups()
        day = day_number(int(year), int(month), int(day_of_month))
        if day is not None:
            seconds = int(hour) * HOUR + int(minute or 0) * 60 if hour else None
            return Stamp((day, day), seconds, 0 if utc else None)
    if is_number:
        return _of_number(float(text.replace(",", ".")))
    hours = HOURS.fullmatch(text) if numbers_too else None
    if hours and (int(hours[2]) - int(hours[1])) % 24 == 1:
        return Stamp(None, int(hours[1]) * HOUR)
    if dotted_range := DOTTED_RANGE.fullmatch(text):
        text = f"{dotted_range[1]}:{dotted_range[2]}"
    start_of_period = RANGE.split(text)[0]
    # ERCOT marks the second of a doubled hour so.
    return _of_date_and_clock(_with_colon(start_of_period.removesuffix(" DST")))


def _of_date_and_clock(text: str) -> Stamp | None:
    """Read a date, a time of day with a colon, or the one followed by the other."""
    seconds = None
    offset = None
    if clock := CLOCK.search(text):
        hour = int(clock["hour"])
        minute = int(clock["minute"])
        half_of_day = (clock["suffix"] or " ")[0].lower()
        if half_of_day == "a":
            hour = hour % 12
        elif half_of_day == "p":
            hour = hour % 12 + 12
        seconds = hour * HOUR + minute * 60 + int(clock["second"] or 0)
        if seconds > DAY or minute > 59:
            return None
        if clock["offset"]:
            offset = _offset_seconds(clock["offset"])
        elif clock["zone"]:
            if clock["zone"].lower() not in OFFSETS:
                return None
            offset = OFFSETS[clock["zone"].lower()] * HOUR
        text = text[: clock.start()]
        if not text:
            return Stamp(None, seconds, offset)
    days = _days(text, seconds is not None)
    return None if days == (None, None) else Stamp(days, seconds, offset, _has_year(text))


def _offset_seconds(text: str) -> int:
    """Return the seconds of an offset from UTC such as +1, -0500 or +05:30."""
    hours = text[1:]
    minutes = "0"
    if len(hours) > 2:
        minutes = hours[-2:]
        hours = hours[:-2].rstrip(":")
    seconds = int(hours) * HOUR + int(minutes) * 60
    return -seconds if text[0] == "-" else seconds


def _with_colon(text: str) -> str:
    """Return a time with a dot, a letter or a bare hour as one with a colon, and other text as it is."""
    parts = OTHER_CLOCK.fullmatch(text)
    if not parts:
        return text
    has_half = parts["rest"].strip().lower().startswith(("am", "pm", "a.m", "p.m", "uhr"))
    # Without a date, 18.00 is a number and 24h a duration.
    if not parts["date"] and not has_half and not (parts["mark"] in ("h", "H") and parts["minute"]):
        return text
    if parts["date"] and not parts["mark"] and not has_half and not re.match(r"[T\s]", text[parts.end("date") :]):
        return text
    clock = f"{parts['hour']}:{parts['minute'] or parts['joined'] or '00'}:{parts['second'] or '00'}"
    rest = re.sub(r"(?<=\d)\.(?=\d)", ":", parts["rest"])
    return f"{parts['date'] or ''} {clock}{rest}".strip()


def month_number(word: str) -> int | None:
    """Return the month, from 1, whose name begins like a word."""
    return next((k for k, names in enumerate(MONTHS.split(), 1) if re.match(names, word.lower())), None)


@lru_cache(maxsize=4096)
def _has_year(text: str) -> bool:
    """Tell whether a date has more than two numbers, unlike 31.01. or 01/31."""
    return not re.fullmatch(r"\s*\d+[-./]\d+\.?\s*", text)


def _of_number(number: float) -> Stamp | None:
    """Read a number as a spreadsheet's days since 1900 or as Unix time, if it has the size of one of these."""
    if 20_000 < number < 80_000:
        days_since_1970 = number - 25569
        seconds = round(days_since_1970 * 1440) * 60  # to the nearest minute
        offset = None
    elif 3e8 < number < 4e9:
        seconds = round(number)
        offset = 0
    elif 3e11 < number < 4e12:  # milliseconds
        seconds = round(number / 1000)
        offset = 0
    else:
        return None
    day, time_of_day = divmod(seconds, DAY)
    return Stamp((day, day), time_of_day, offset)


@lru_cache(maxsize=4096)
def _days(text: str, has_clock: bool) -> tuple[int | None, int | None]:
    """Return a date's day since 1970 with the day first and with the month first, each None if there is no such day.

    Two numbers without a year are a date only if a time of day follows them, as `has_clock` says.
    """
    words = re.findall(r"[^\W\d_]{3,}", text.lower())
    digits = re.findall(r"\d+", text, re.ASCII)
    numbers = [int(part) for part in digits]
    months = [month for month in map(month_number, words) if month]
    if months and len(numbers) == 2 and len(words) <= 2:
        year, day_of_month = numbers if len(digits[0]) == 4 else numbers[::-1]
        # A weekday such as mardi looks like a month, but comes before it.
        day = day_number(full_year(year), months[-1], day_of_month)
        return day, day
    if not NUMERIC_DATE.fullmatch(LEADING_WEEKDAY.sub("", text.strip())):
        return None, None
    if len(numbers) == 2 and has_clock:
        numbers.append(NO_YEAR)
    if len(numbers) != 3 or len(digits[0]) == 3:
        return None, None
    if len(digits[0]) == 4:
        day = day_number(*numbers)
        return day, day
    first, second, year = numbers
    return day_number(full_year(year), second, first), day_number(full_year(year), first, second)


def full_year(year: int) -> int:
    """Return a year of two digits as one from 1970 to 2069, and any other as it is."""
    return year if year >= 100 else year + (2000 if year < 70 else 1900)
