"""The table in a sheet: its header, and its rows without titles, comments and footers."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.errors import InputError, listed, suggest
from uie_cli.case.schema.quantity import AXES
from uie_cli.case.tables.cells.dates import read_stamp
from uie_cli.case.tables.cells.numbers import evidence, is_missing, readings, to_float
from uie_cli.case.tables.formats.files import Cell, Sheet, is_comment
from uie_cli.case.text import describe, plain

TOP = 300
"""Rows in which a header is sought."""
BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
UNIT = re.compile(
    r"(?i)(?<![a-z])(?:[^\W\d_]{1,4}/|[€$£]/)?万?(?:[kMG]Wh?|Wh|[kMGT]J|k?Btu|therms?)(?![a-z])"
    r"|(?-i:(?<![A-Za-z])(?:W|J|N?m[3³]|RT)(?![A-Za-z]))"
)
"""What is surely meant as a unit, wherever it stands."""
TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|mean|average|mittelwert|max(imum)?|min(imum)?|合计|总计)\W*")


@dataclass
class Table:
    sheet: Sheet
    header: list[str]
    units: list[str]
    """From a row under the header."""
    rows: list[list[Cell]]
    lines: list[int]
    facts: list[str]
    cache: dict[object, object] = field(default_factory=dict)

    def refuse(self, message: str, fix: str, row: int | None = None, key: str = "") -> InputError:
        return self.sheet.refuse(message, fix, 0 if row is None else self.lines[row], key)

    def find(self, name: str) -> int | None:
        """By its name as written; else in any letter case; else without its unit; else by its number."""
        for spelling in (str, plain, _without_unit):
            found = [
                k for k, own in enumerate(self.header) if spelling(own) == (name if spelling is str else plain(name))
            ]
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
        """Axis to the column that says where a row belongs on it."""
        keys = [k for k, name in enumerate(self.header) if plain(name) in AXES and k not in taken]
        if len({plain(self.header[k]) for k in keys}) < len(keys):
            raise self.refuse(f"names an axis twice: {listed(self.header[k] for k in keys)}", "Keep one of each.")
        return {plain(self.header[k]): k for k in keys}

    def unit_words(self, position: int) -> list[str]:
        """What in a column's heading may be its unit."""
        heading = self.header[position].replace("\uff08", "(").replace("\uff09", ")")
        found = [square or round_ for square, round_ in BRACKETS.findall(f"{heading} {self.units[position]}")]
        for k in (k for k, name in enumerate(self.header) if plain(name) in ("unit", "units", "einheit", "uom")):
            if len(named := {text_of(cell) for cell in self.cells(k)} - {""}) == 1:
                found += named
        return [word for word in (*found, self.units[position]) if word.strip()]

    def unit_hint(self, position: int) -> str | None:
        """A unit that the heading or a line above it mentions in passing."""
        above = [text_of(cell) for row in self.sheet.rows[:10] if row is not self.rows[0] for cell in row[:4]]
        about = re.compile(rf"(?i)(?:values|werte|{re.escape(self.header[position] or '?')}) in (\S+)")
        texts = [*self.unit_words(position), self.header[position], *about.findall(" ".join(above))]
        return next((found[0] for text in texts if (found := UNIT.search(text))), None)

    def numbers(self, position: int, decimal: str | None, gaps: bool = False) -> tuple[NDArray[np.float64], str]:
        """A column, with NaN for its gaps if it may have any; and its decimal mark."""
        cells, name = self.cells(position), self.name(position)
        decimal = decimal or self._decimal(position)
        known = {cell: to_float(cell, decimal) for cell in dict.fromkeys(cells)}
        numbers = np.array([known[cell] for cell in cells])
        if len(bad := np.flatnonzero(np.isinf(numbers) if gaps else ~np.isfinite(numbers))):
            more = f" (so do lines {listed((self.lines[k] for k in bad[1:]), 5)})" if len(bad) > 1 else ""
            fix = f"Write a number below 1e15 with a decimal {decimal}; a unit goes in the header, or under 'unit'."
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


def _without_unit(name: str) -> str:
    return plain(BRACKETS.sub("", unicodedata.normalize("NFKC", name)))


@lru_cache(maxsize=4096)
def kind_of(cell: Cell) -> str:
    """n for a number, d for a date or a time, t for text and a blank for nothing."""
    return " " if is_missing(cell) else "n" if readings(cell) else "d" if read_stamp(cell) else "t"


def text_of(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def table_in(sheet: Sheet, names: list[str]) -> Table:
    """The table whose header has one of `names`, or else the sheet's main one."""
    top = _header_by_name(sheet, names)
    top, first = _by_shape(sheet) if top is None else (top, top + 1)
    if (top, first) not in sheet.cache:
        sheet.cache[top, first] = _cut_out(sheet, top, first)
    return sheet.cache[top, first]


def _heading(row: list[Cell]) -> list[str]:
    return [re.sub(r"^(#+|//) *(?=\S)", "", text_of(cell)) if k == 0 else text_of(cell) for k, cell in enumerate(row)]


def _filled(row: list[Cell]) -> int:
    return sum(cell != "" for cell in row)


def _header_by_name(sheet: Sheet, names: list[str]) -> int | None:
    if "names" not in sheet.cache:
        sheet.cache["names"] = [
            {spelling(cell) for cell in _heading(row) if kind_of(cell) == "t" for spelling in (plain, _without_unit)}
            for row in sheet.rows[:TOP]
        ]
    wanted = {plain(name) for name in names}
    found = [k for k, own in enumerate(sheet.cache["names"]) if own & wanted and "region" not in wanted & own]
    if len(names) > 1:  # regions: they head columns, and are no cells of a long table
        found = [k for k in found if len(sheet.cache["names"][k] & wanted) > 1]
    found = [k for k in found if "n" not in map(kind_of, sheet.rows[k])] or found
    return max(found, key=lambda k: (_filled(sheet.rows[k]), not is_comment(sheet.rows[k]))) if found else None


def _by_shape(sheet: Sheet) -> tuple[int | None, int]:
    """The header, if there is one, and the first row like most."""
    shapes = ["" if is_comment(row) else "".join(map(kind_of, row)) for row in sheet.rows[: 2 * TOP]]
    common = Counter(shape for shape in shapes if "n" in shape).most_common()
    if not common:
        raise sheet.refuse("has no rows of numbers", "Write the column names first, then a row per step.")
    usual = max(common, key=lambda entry: (entry[1], entry[0].count("n")))[0]

    def fits(shape: str) -> bool:
        pairs = [own for own, wanted in zip(shape, usual, strict=False) if wanted in "nd"]
        return len(shape) == len(usual) and "t" not in pairs and bool("".join(pairs).strip())

    first = next(k for k, shape in enumerate(shapes) if fits(shape))
    enough = max(len(usual.rstrip()) - 1, min(2, len(usual.rstrip())))
    above = [k for k in (first - 1, first - 2) if k >= 0 and _filled(sheet.rows[k]) >= enough]
    if above[:1] != [first - 1]:
        return None, first
    is_units = len(above) == 2 and any(re.search(r"Wh?\b|%|°", text_of(cell)) for cell in sheet.rows[first - 1])
    top = above[-1] if is_units and all(len(text_of(cell)) < 12 for cell in sheet.rows[first - 1][1:]) else above[0]
    return top, top + 1


def _cut_out(sheet: Sheet, top: int | None, first: int) -> Table:
    header = [""] * len(sheet.rows[first]) if top is None else _heading(sheet.rows[top])
    kept = [
        k
        for k in range(first, len(sheet.rows))
        if not is_comment(row := sheet.rows[k]) and (top is None or row != sheet.rows[top])
    ]
    units = [""] * len(header)
    while kept and not {"n", "d"} & set(map(kind_of, row := sheet.rows[kept[0]])) and "t" in map(kind_of, row):
        units = [old or text_of(new) for old, new in zip(units, [*row, *units], strict=False)]
        kept.pop(0)
    if len(kept) > 1 and all(map(is_missing, sheet.rows[kept[0]])) and "d" in map(kind_of, sheet.rows[kept[1]]):
        kept.pop(0)  # dashes for units: a gap would have its time
    if not kept:
        raise sheet.refuse("has no rows under a header", "Write the column names first, then a row per step.")
    model, count = sheet.rows[kept[0]], len(kept)
    while len(kept) > 1 and _is_footer(sheet.rows[kept[-1]], model, plain(header[0]) in ("region", "season")):
        kept.pop()
    rows, lines = [sheet.rows[k] for k in kept], [sheet.lines[k] for k in kept]
    named = max((k + 1 for k, name in enumerate(header) if name), default=len(header))
    if len(rows) > 1 and {len(row) for row in rows} == {named - 1} and named > 3:
        named -= 1  # ENTSO-E ends its header with the name of the zone
    for row, line in zip(rows, lines, strict=True):
        if len(row) != len(header) and (len(row) < named or _filled(row[named:])):
            fix = "Give each row the same cells. A number with a comma needs quotes, or another 'separator'."
            raise sheet.refuse(
                f"has {len(row)} cells, but the {'first row' if top is None else 'header'} has {named}", fix, line
            )
    width = min(len(header), *map(len, rows))
    facts = ["no header" if top is None else f"header on line {sheet.lines[top]}"] * bool(sheet.lines[0])
    facts += [f"footer from line {lines[-1] + 1} left out"] if len(kept) < count else []
    return Table(sheet, header[:width], units[:width], rows, lines, facts)


def _is_footer(row: list[Cell], model: list[Cell], is_named: bool) -> bool:
    own, usual = "".join(map(kind_of, row)), "".join(map(kind_of, model))
    if any(kind == "t" and TOTAL.fullmatch(plain(cell)) for cell, kind in zip(row[:2], own, strict=False)):
        return usual[0] != "t" or own.count("n") + own.count("t") < usual.count("n") + usual.count("t")
    if "d" in usual:
        return own[usual.index("d") :][:1] != "d"
    return ("n" not in own and "t" in own) or (usual[0] == "n" and own[0] == "t" and len(own) > 1 and not is_named)
