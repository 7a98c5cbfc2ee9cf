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
CLOCK = re.compile(
    r"(?:^|[T\s,_]+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]\.?m\.?|uhr|h)?\s*\(?(z|[a-z]{2,3}[tcz])?\)?"
    r"\s*([+-]\d\d?(?::?\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
)
RANGE = re.compile(
    r"\s+(?:[-\u2013]|to|bis)\s+|\s*[\u2013~]\s*|(?:(?<=^\d\d:\d\d)|(?<=^\d:\d\d))-(?=\d\d?:\d\d$)"
    r"|(?<=\.\d{4})-(?=\d\d?\.)|(?<=[\dZ])/(?=\d{4}-)"
)
"""What parts the start of a period from its end."""
DATE_AND_CLOCK = re.compile(r"(\d+[-./]\d+[-./]\d+)[ T](\d\d?:\d\d(?::\d\d(?:Z|[+-]\d\d:?\d\d)?)?)", re.ASCII)
HOURS = re.compile(r"(\d\d?)[\sÂÊ]*[-\u2013][\sÂÊ]*(\d\d?)\s*(?:h|uhr)?", re.IGNORECASE | re.ASCII)
"""Â and Ê are what becomes of a no-break space in the wrong encoding."""
WHOLE_DATE = r"\d{1,4}[-./]\d\d?[-./]\d{1,4}\.?|\d\d?[- .]*[^\W\d]{3,9}[- .]*\d{4}|\d{4}年\d\d?月\d\d?日"
OTHER_CLOCK = re.compile(
    rf"(?:(?P<date>{WHOLE_DATE})(?:[T\s,_:-]+|(?<=日))(?:(?:klo?|um|at|à|om|godz)\.?\s*)?)?"
    r"(?P<hour>\d\d?)(?:(?P<mark>[.:hu时時])(?P<minute>\d\d)?分?(?:[.:](?P<second>\d\d))?|(?P<joined>\d\d))?"
    r"(?P<rest>\s*(?:[ap]\.?m\.?|uhr|h)?\s*(?:z|[a-z]{2,3}[tcz]|[+-]\d\d?(?:[.:]?\d\d)?)?)",
    re.IGNORECASE,
)
"""A time of day such as 18.00, 18h30, 1800, 18 or 6 PM, mostly behind its date."""
DOTTED_RANGE = re.compile(r"(\d\d?)[.h](\d\d)\s*[-\u2013]\s*\d\d?[.h]\d\d")
OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
OFFSETS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11}
"""Hours ahead of UTC. CST is left out, since it is used in both America and China."""


class Stamp(NamedTuple):
    days: tuple[int | None, int | None] | None
    """Since 1970, read with the day first and with the month first; None for a time of day alone."""
    seconds: int | None = None
    offset: int | None = None
    has_year: bool = True


def day_number(year: float, month: float, day: float) -> int | None:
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
    if (found := DATE_AND_CLOCK.fullmatch(text)) and (date_ := _part(found[1])) and (clock := _part(found[2])):
        return Stamp(date_.days, clock.seconds, clock.offset)
    return _read(text, numbers_too)


@lru_cache(maxsize=4096)
def _part(text: str) -> Stamp | None:
    return _read(text, False)


def _read(text: str, numbers_too: bool) -> Stamp | None:
    text = text if text.isascii() else unicodedata.normalize("NFKC", text)
    is_number = bool(re.fullmatch(r"\d+([.,]\d+)?", text, re.ASCII))
    if is_number and not numbers_too:
        return None
    if (found := COMPACT.fullmatch(text)) and (day := day_number(*map(int, found.groups()[:3]))) is not None:
        seconds = int(found[4]) * HOUR + int(found[5] or 0) * 60 if found[4] else None
        return Stamp((day, day), seconds, 0 if found[6] else None)
    if is_number:
        return _of_number(float(text.replace(",", ".")))
    if numbers_too and (found := HOURS.fullmatch(text)) and (int(found[2]) - int(found[1])) % 24 == 1:
        return Stamp(None, int(found[1]) * HOUR)
    if found := DOTTED_RANGE.fullmatch(text):
        text = f"{found[1]}:{found[2]}"
    # ERCOT marks the second of a doubled hour so.
    text, seconds, offset = _with_colon(RANGE.split(text)[0].removesuffix(" DST")), None, None
    if found := CLOCK.search(text):
        hour, half = int(found[1]), (found[4] or " ")[0].lower()
        hour = hour % 12 + 12 * (half == "p") if half in "ap" else hour
        seconds, text = hour * HOUR + int(found[2]) * 60 + int(found[3] or 0), text[: found.start()]
        if found[6]:
            hours, minutes = (found[6][1:], "0") if len(found[6]) < 4 else (found[6][1:-2].rstrip(":"), found[6][-2:])
            offset = int(f"{found[6][0]}1") * (int(hours) * HOUR + int(minutes) * 60)
        elif found[5]:
            if found[5].lower() not in OFFSETS:
                return None
            offset = OFFSETS[found[5].lower()] * HOUR
        if seconds > DAY or int(found[2]) > 59:
            return None
        if not text:
            return Stamp(None, seconds, offset)
    days = _days(text, seconds is not None)
    return None if days == (None, None) else Stamp(days, seconds, offset, _has_year(text))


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
    return not re.fullmatch(r"\s*\d+[-./]\d+\.?\s*", text)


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
    months = [month for word in words if (month := month_number(word))][-1:]  # a weekday such as mardi is first
    numbers = [int(part) for part in digits]
    if len(months) == 1 and len(numbers) == 2 and len(words) <= 2:
        year, day = numbers if len(digits[0]) == 4 else numbers[::-1]
        return (day_number(full_year(year), months[0], day),) * 2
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
    return day_number(full_year(year), second, first), day_number(full_year(year), first, second)


def full_year(year: int) -> int:
    return year if year >= 100 else year + (2000 if year < 70 else 1900)
