"""Columns that hold a part of a date: years, months, days, hours or minutes."""

import re
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Months:
    """The month of each row of a table."""

    columns: list[int]
    """The column of the months, and that of the years if they have one of their own."""
    first_days: NDArray
    """The first day of each month, counted from 1970."""
    has_years: bool


def find_parts(table: Table, among: list[int]) -> dict[str, int]:
    """Return the column of each part of a date that the table has, or that is `among` those which the case names."""
    candidates = among or range(len(table.header))
    # Of two columns with one name, the first counts.
    column_of = {plain(table.header[column]): column for column in reversed(candidates)}
    return {part: column_of[name] for part, spellings in PARTS.items() for name in spellings if name in column_of}


def months_in(table: Table, parts: dict[str, int], among: list[int]) -> Months | None:
    """Find a column of months, `among` the columns that the case names if it names any.

    `parts` gives the column of each part of a date, such as 'year'. A table with a column of days has no such months.
    """
    if "day" in parts:
        return None
    for column in among or range(len(table.header)):
        name = plain(table.header[column])
        first_cell = table.rows[0][column]
        is_named = column == parts.get("month") or bool(OF_MONTHS.search(name))
        first = read_month(first_cell, numbers_too=is_named or bool(among) or bool(OF_PERIODS.search(name)))
        if not first or name == "region":
            continue
        year, _ = first
        if not is_named:
            is_bare_number = not year and not read_month(first_cell)
            # One cell is not enough, since a person or a place may be called May.
            if is_bare_number or not all(read_month(cell, numbers_too=True) for cell in table.cells(column)):
                continue
        return _months(table, column, parts.get("year") if year is None else None)
    return None


def _months(table: Table, column: int, year_column: int | None) -> Months:
    """Read a column of months, with their years from `year_column` if there is one. Raises InputError."""
    years = None if year_column is None else table.numbers(year_column, "point")[0]
    has_years = years is not None
    first_days = []
    for row, cell in enumerate(table.cells(column)):
        year, month = read_month(cell, numbers_too=True) or (None, 0)
        year_of_row = NO_YEAR if years is None else years[row]
        day = day_number(year or year_of_row, month, 1)
        if day is None:
            message = f"'{table.name(column)}' has {describe(text_of(cell))} for a month"
            raise table.refuse(message, "Write it such as 2024-03, Mar 2024 or March.", row)
        first_days.append(day)
        has_years |= year is not None
    columns = [column] if year_column is None else [column, year_column]
    return Months(columns, np.array(first_days), has_years)
