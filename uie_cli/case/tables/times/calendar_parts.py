"""Columns that hold a part of a date: years, months, days, hours or minutes."""

import re

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.tables.cells.dates import NO_YEAR, day_number
from uie_cli.case.tables.cells.months import read_month
from uie_cli.case.tables.sheet import text_of
from uie_cli.case.tables.table import Table
from uie_cli.case.text import describe, plain

PARTS = {
    "year": ("year", "yr", "jahr", "année", "annee", "año", "jaar", "anno", "年", "年份"),
    "month": ("month", "mo", "monat", "mois", "mes", "maand", "mese", "月", "月份"),
    "day": ("day", "dy", "tag", "jour", "día", "dia", "dag", "giorno", "日"),
    "day of year": ("doy", "day of year", "day_of_year", "dayofyear", "julian day", "jday", "yday"),
    "hour": ("hour", "hr", "stunde", "heure", "hora", "uur", "ora", "时"),
    "minute": ("minute",),
}
OF_MONTHS = re.compile(rf"{'|'.join(name for name in PARTS['month'] if len(name) != 3 and name != 'mo')}|yyyymm")
OF_PERIODS = re.compile(r"period|date|datum|zeitraum")


def find_parts(table: Table, among: list[int]) -> dict[str, int]:
    """Return the column of each part of a date that the table has, or that is `among` those which the case names."""
    names = {plain(table.header[k]): k for k in reversed(among or range(len(table.header)))}
    return {part: names[name] for part, spellings in PARTS.items() for name in spellings if name in names}


def months_in(table: Table, parts: dict[str, int], among: list[int]) -> tuple[list[int], NDArray, bool] | None:
    """Find a column of months, and return the columns used, each month's first day and whether years are given."""
    for column in among or range(len(table.header)):
        name = plain(table.header[column])
        is_named = column == parts.get("month") or bool(OF_MONTHS.search(name))
        first = read_month(table.rows[0][column], is_named or bool(among) or bool(OF_PERIODS.search(name)))
        is_sure = is_named or read_month(table.rows[0][column]) or (first and first[0])
        if first and is_sure and name != "region" and "day" not in parts:
            if not is_named and not all(read_month(cell, True) for cell in table.cells(column)):
                continue  # a person or a place may be called May
            return _months(table, column, parts.get("year") if first[0] is None else None)
    return None


def _months(table: Table, column: int, year_column: int | None) -> tuple[list[int], NDArray, bool]:
    years = None if year_column is None else table.numbers(year_column, "point")[0]
    days, has_years = [], years is not None
    for row, cell in enumerate(table.cells(column)):
        year, month = read_month(cell, True) or (None, 0)
        if (day := day_number(year or (NO_YEAR if years is None else years[row]), month, 1)) is None:
            message = f"'{table.name(column)}' has {describe(text_of(cell))} for a month"
            raise table.refuse(message, "Write it such as 2024-03, Mar 2024 or March.", row)
        days.append(day)
        has_years |= year is not None
    return [column] if year_column is None else [column, year_column], np.array(days), has_years
