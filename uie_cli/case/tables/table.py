"""A header with its rows, and the columns in them."""

import re
import unicodedata
from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.errors import InputError, listed, suggest
from uie_cli.case.schema.quantity import AXES
from uie_cli.case.tables.cells.dates import read_stamp
from uie_cli.case.tables.cells.numbers import evidence, is_missing, readings, to_float
from uie_cli.case.tables.cells.wording import reworded
from uie_cli.case.tables.sheet import Cell, Sheet, text_of
from uie_cli.case.text import as_yaml, describe, plain
from uie_cli.case.units.convert import is_unit

BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
"""What stands in square brackets, as group 1, or in round ones, as group 2: [kW], (kW) or (kWh/(m2 a))."""


class Holds(StrEnum):
    """What a cell holds. Each value is one character, so that the kinds of a row can be joined to a word."""

    NUMBER = "n"
    TIME = "d"
    """A date, a time of day, or both."""
    TEXT = "t"
    NOTHING = " "


@dataclass
class Table:
    """The rows of a sheet that stand under one header, with `facts` on how they were found."""

    sheet: Sheet
    header: list[str]
    units: list[str]
    """From a row under the header."""
    rows: list[list[Cell]]
    lines: list[int]
    facts: list[str]
    remarks: list[list[Cell]]
    """The rows above the header and under the table."""
    selected: tuple[int, ...] = ()
    """The columns by which its rows were picked."""
    cache: dict[Any, Any] = field(default_factory=dict)

    def refuse(self, message: str, fix: str, row: int | None = None, key: str = "") -> InputError:
        """Return an error that points at the line of a `row`, or at the whole file, and at the `key` of the case."""
        return self.sheet.refuse(message, fix, 0 if row is None else self.lines[row], key)

    def find(self, name: str) -> int | None:
        """Find a column by its name as written, in any letter case or without its unit, or else by its number."""
        for spelling, wanted in ((str, name), (_bare, name), (plain, plain(name)), (without_unit, plain(name))):
            matches = [column for column, heading in enumerate(self.header) if spelling(heading) == wanted]
            if len(matches) > 1:
                raise self.refuse(f"has two columns named '{name}'", "Rename one of the two, or give its number.")
            if matches:
                return matches[0]
        if name.isascii() and name.isdigit() and 0 < int(name[:9]) <= len(self.header):
            return int(name) - 1
        return None

    def position(self, name: str, key: str = "column") -> int:
        """Return the column with a name. Raises InputError, which blames the `key` of the case, if there is none."""
        column = self.find(name)
        if column is None:
            names = [heading for heading in self.header if heading]
            fix = suggest(name, names) if names else "It has no header: give the column's number, counted from 1."
            raise self.refuse(f"has no column '{name}'", fix, key=key)
        return column

    def name(self, position: int) -> str:
        """Return what messages call a column: its heading, or else its number."""
        return self.header[position] or f"column {position + 1}"

    def cells(self, position: int) -> list[Cell]:
        """Return the cells of a column."""
        return [row[position] for row in self.rows]

    def key_columns(self, taken: list[int]) -> dict[str, int]:
        """Return for each axis the column that says where a row belongs on it. The columns `taken` are passed over."""
        keys = [k for k, name in enumerate(self.header) if plain(name) in AXES and k not in taken]
        if len({plain(self.header[k]) for k in keys}) < len(keys):
            raise self.refuse(f"names an axis twice: {listed(self.header[k] for k in keys)}", "Keep one of each.")
        return {plain(self.header[k]): k for k in keys}

    def numbers(
        self, position: int, decimal: str | None, gaps: bool = False, marks: tuple[str, ...] = ()
    ) -> tuple[NDArray[np.float64], str]:
        """Return a column's numbers and its decimal mark. With `gaps`, empty cells and `marks` become NaN.

        `decimal` is 'point' or 'comma', or None to work it out. Raises InputError for a cell that is no number.
        """
        cells = self.cells(position)
        decimal = decimal or self._decimal(position)
        number_of = {cell: to_float(cell, decimal) for cell in dict.fromkeys(cells)}
        if marks:
            number_of |= {cell: np.nan for cell in number_of if plain(text_of(cell)) in marks}
        numbers = np.array([number_of[cell] for cell in cells])
        bad_rows = np.flatnonzero(np.isinf(numbers) if gaps else ~np.isfinite(numbers))
        if len(bad_rows):
            raise self._no_number(position, bad_rows, decimal, gaps)
        return numbers, decimal

    def _no_number(self, position: int, bad_rows: NDArray, decimal: str, allows_gaps: bool) -> InputError:
        """Return the error for the rows of a column whose cells are no numbers."""
        cell = self.rows[bad_rows[0]][position]
        message = f"'{self.name(position)}' has {describe(cell)} for a number"
        if len(bad_rows) > 1:
            message += f" (so do lines {listed((self.lines[row] for row in bad_rows[1:]), 5)})"
        fix = f"Write a number below 1e15 with a decimal {decimal}; a unit goes in the header, or under 'unit'."
        if allows_gaps and not any(sign.isdigit() for sign in text_of(cell)):
            fix += f" If it marks a gap, add 'missing: {as_yaml(text_of(cell))}'."
        return self.refuse(message, fix, bad_rows[0])

    def _decimal(self, position: int) -> str:
        """Work out a column's decimal mark from its cells, or else from the whole table's. Raises InputError."""
        cells = self.cells(position)
        fix = "Settle it with 'decimal: point' or 'decimal: comma'."
        proofs = evidence(cells)
        ambiguous = proofs.pop("", None)
        if len(proofs) > 1:
            message = f"'{self.name(position)}' has both {' and '.join(map(describe, proofs.values()))}"
            raise self.refuse(message, fix, max(cells.index(cell) for cell in proofs.values()))
        if ambiguous is not None and not proofs:
            proofs = evidence(cell for row in self.rows[:2000] for cell in row)
            proofs.pop("", None)
            may_be_comma = "," in str(ambiguous) or self.sheet.separator == "semicolon"
            if len(proofs) != 1 and may_be_comma:
                message = f"{describe(ambiguous)} may be a decimal or in the thousands"
                raise self.refuse(message, fix, cells.index(ambiguous))
        return next(iter(proofs)) if len(proofs) == 1 else "point"


def _bare(name: str) -> str:
    """Return a heading without what stands in brackets, and otherwise as it is written."""
    return BRACKETS.sub("", name).strip()


def without_unit(name: str) -> str:
    """Return a heading without what stands in brackets, in lower case and with single blanks."""
    return plain(BRACKETS.sub("", unicodedata.normalize("NFKC", name)))


def unit_in_cell(cell: Cell) -> str:
    """Return the unit that a cell holds and nothing else, as in kW, [kW] or 'in kW'."""
    text = text_of(cell).strip()
    if bracketed := BRACKETS.fullmatch(text):
        text = bracketed[1] or bracketed[2] or ""
    text = reworded(text.strip().removeprefix("in ")) if len(text) < 40 else ""
    return text if kind_of(text) == Holds.TEXT and is_unit(text) else ""


@lru_cache(maxsize=4096)
def kind_of(cell: Cell) -> Holds:
    """Return what a cell holds."""
    if is_missing(cell):
        return Holds.NOTHING
    if readings(cell):
        return Holds.NUMBER
    return Holds.TIME if read_stamp(cell) else Holds.TEXT


def has_number(row: list[Cell]) -> bool:
    """Tell whether a cell of a row is a number."""
    return Holds.NUMBER in map(kind_of, row)
