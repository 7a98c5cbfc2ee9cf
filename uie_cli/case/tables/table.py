"""A header with its rows, and the columns in them."""

import re
import unicodedata
from dataclasses import dataclass, field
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


@dataclass
class Table:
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
        return self.sheet.refuse(message, fix, 0 if row is None else self.lines[row], key)

    def find(self, name: str) -> int | None:
        """Find a column by its name as written, in any letter case or without its unit, or else by its number."""
        for spelling, wanted in ((str, name), (_bare, name), (plain, plain(name)), (without_unit, plain(name))):
            found = [k for k, own in enumerate(self.header) if spelling(own) == wanted]
            if len(found) > 1:
                raise self.refuse(f"has two columns named '{name}'", "Rename one of the two, or give its number.")
            if found:
                return found[0]
        return int(name) - 1 if name.isascii() and name.isdigit() and 0 < int(name[:9]) <= len(self.header) else None

    def position(self, name: str, key: str = "column") -> int:
        if (found := self.find(name)) is None:
            names = [own for own in self.header if own]
            fix = suggest(name, names) if names else "It has no header: give the column's number, counted from 1."
            raise self.refuse(f"has no column '{name}'", fix, key=key)
        return found

    def name(self, position: int) -> str:
        return self.header[position] or f"column {position + 1}"

    def cells(self, position: int) -> list[Cell]:
        return [row[position] for row in self.rows]

    def key_columns(self, taken: list[int]) -> dict[str, int]:
        """Return for each axis the column that says where a row belongs on it."""
        keys = [k for k, name in enumerate(self.header) if plain(name) in AXES and k not in taken]
        if len({plain(self.header[k]) for k in keys}) < len(keys):
            raise self.refuse(f"names an axis twice: {listed(self.header[k] for k in keys)}", "Keep one of each.")
        return {plain(self.header[k]): k for k in keys}

    def numbers(
        self, position: int, decimal: str | None, gaps: bool = False, marks: tuple[str, ...] = ()
    ) -> tuple[NDArray[np.float64], str]:
        """Return a column's numbers and its decimal mark. With `gaps`, empty cells and `marks` become NaN."""
        cells, name = self.cells(position), self.name(position)
        decimal = decimal or self._decimal(position)
        known = {cell: to_float(cell, decimal) for cell in dict.fromkeys(cells)}
        known |= {cell: np.nan for cell in known if plain(text_of(cell)) in marks} if marks else {}
        numbers = np.array([known[cell] for cell in cells])
        if len(bad := np.flatnonzero(np.isinf(numbers) if gaps else ~np.isfinite(numbers))):
            more = f" (so do lines {listed((self.lines[k] for k in bad[1:]), 5)})" if len(bad) > 1 else ""
            fix = f"Write a number below 1e15 with a decimal {decimal}; a unit goes in the header, or under 'unit'."
            if gaps and not any(sign.isdigit() for sign in text_of(cells[bad[0]])):
                fix += f" If it marks a gap, add 'missing: {as_yaml(text_of(cells[bad[0]]))}'."
            raise self.refuse(f"'{name}' has {describe(cells[bad[0]])} for a number{more}", fix, bad[0])
        return numbers, decimal

    def _decimal(self, position: int) -> str:
        cells, fix = self.cells(position), "Settle it with 'decimal: point' or 'decimal: comma'."
        seen = evidence(cells)
        unsure = seen.pop("", None)
        if len(seen) > 1:
            row = max(cells.index(cell) for cell in seen.values())
            raise self.refuse(
                f"'{self.name(position)}' has both {' and '.join(map(describe, seen.values()))}", fix, row
            )
        if unsure is not None and not seen:
            seen = evidence(cell for row in self.rows[:2000] for cell in row)
            seen.pop("", None)
            if len(seen) != 1 and ("," in str(unsure) or self.sheet.separator == "semicolon"):
                raise self.refuse(f"{describe(unsure)} may be a decimal or in the thousands", fix, cells.index(unsure))
        return next(iter(seen)) if len(seen) == 1 else "point"


def _bare(name: str) -> str:
    return BRACKETS.sub("", name).strip()


def without_unit(name: str) -> str:
    return plain(BRACKETS.sub("", unicodedata.normalize("NFKC", name)))


def unit_in_cell(cell: Cell) -> str:
    """Return the unit that a cell holds and nothing else, as in kW, [kW] or 'in kW'."""
    text = text_of(cell).strip()
    if bracketed := BRACKETS.fullmatch(text):
        text = bracketed[1] or bracketed[2] or ""
    text = reworded(text.strip().removeprefix("in ")) if len(text) < 40 else ""
    return text if kind_of(text) == "t" and is_unit(text) else ""


@lru_cache(maxsize=4096)
def kind_of(cell: Cell) -> str:
    """Return n for a number, d for a date or a time, t for text and a blank for nothing."""
    return " " if is_missing(cell) else "n" if readings(cell) else "d" if read_stamp(cell) else "t"
