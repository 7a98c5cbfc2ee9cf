"""A column whose rows are things and not times: buildings, streets or sizes of pipe.

Its cells, its decimal mark and its unit are read by the stages in tables/ that read a series. Only what a series does
not need is here: rows that nobody asks for, units of length, and energy that has no period to be divided by.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.conditions import comparable
from uie_cli.case.errors import InputError
from uie_cli.case.tables.cells.numbers import is_missing, is_percent, readings
from uie_cli.case.tables.cells.typed_units import FORM
from uie_cli.case.tables.quantities.qualifiers import qualified
from uie_cli.case.tables.quantities.statements import MULTIPLE, UNIT_NAMES
from uie_cli.case.tables.quantities.thousands import thousands_note
from uie_cli.case.tables.quantities.unit import Unit, converted, in_one_unit, unit_of
from uie_cli.case.tables.sheet import Cell, Note, text_of
from uie_cli.case.tables.source import Conversion, Source
from uie_cli.case.tables.table import BRACKETS, Holds, Table, kind_of
from uie_cli.case.text import as_yaml, describe, plain
from uie_cli.case.units.convert import Converter, UnitError, currency_of, split_measure

LENGTHS = "m km mm cm inch ft feet yd mi miles meter meters metre metres m2 sqm km2 ft2 sqft ha"
UNIT_WORDS = {word: word for word in LENGTHS.split()} | {"w": "W", "kw": "kW", "qm": "m2", "inches": "inch"}
UNIT_WORDS |= {unit.lower(): unit for unit in ("kWh", "MWh", "GWh", "MJ", "GJ", "TJ", "toe")}
UNIT_WORDS |= dict.fromkeys(("lfm", "tm", "trm"), "m")  # German for a metre of trench
UNIT_WORDS |= {f"{prefix}wh{year}".lower(): f"{prefix}Wh/a" for prefix in "kMG" for year in ("a", "yr")}
"""The words with which a heading may end in its unit, as length_km and loss_w_per_m do."""
QUANTITY_OF_SHORT_UNIT = {
    "mi": "len|dist|route|road|street|pipe",
    "ha": "area|fl(ä|ae|a)ch|surf|superf|opp|size",
    "W": "power|peak|load|leist|last|puiss|cap",
}
"""Units with which longer words begin too, and the words of a heading that show that the unit is meant."""
SHAPEFILE_NAME_LENGTH = 10
YEARS = ("a", "yr", "year", "jahr", "jaar", "an", "år", "anno", "año", "rok")
PER = ("per", "pro", "je", "par", "/")
OF_FUEL = re.compile(r"(?i)(?<![a-z])(lit(?:re|er)s?|gal(?:lons?)?|tonnes?|tons?|kg)[\])]?$")
THOUSANDS = re.compile(r"(?i)[\[(](?:in )?(?:1[., ]?000|tsd\.?|thousand) ([kM]Wh(?:/a)?)[\])]$")


@dataclass(frozen=True)
class Asked:
    """What the numbers of a column are wanted in."""

    converter: Converter
    target: str
    """A unit of the schema. Without one, as for a year, the numbers are taken as they stand."""
    unit: str = ""
    """As the case gives it for the column."""
    carrier: str = ""
    is_difference: bool = False
    unit_fix: str = "Give its 'unit'."
    """How the user can state the unit of this column."""
    may_have_gaps: bool = True

    @property
    def conversion(self) -> Conversion:
        return Conversion(self.converter, self.target, self.carrier, self.unit, None, self.is_difference)


@dataclass(frozen=True)
class Measured:
    """The numbers of a column, with the unit and the decimal mark in which they were read."""

    values: NDArray[np.float64]
    """In the unit that was asked for, with NaN for a gap."""
    written: NDArray[np.float64]
    """The numbers as they stand in the file."""
    unit: Unit
    decimal: str
    warnings: list[Note]


def is_gap(cell: Cell, source: Source) -> bool:
    """Tell whether a cell is empty, a usual mark of a gap, or one that the source's `missing` lists."""
    if is_missing(cell.strip() if isinstance(cell, str) else cell):
        return True
    return any(comparable(text_of(cell)) == comparable(mark) for mark in source.missing or ())


def number_and_unit(cell: Cell) -> tuple[Cell, str] | None:
    """Split a cell into its number and the unit that was typed with it. Return None if it holds no number."""
    if isinstance(cell, float) or (readings(cell) and not is_percent(cell)):
        return cell, ""
    typed = FORM.fullmatch(unicodedata.normalize("NFKC", cell).strip()) if len(cell) < 60 else None
    if typed and readings(typed["number"]) and not re.match(r"[-+]|[eE][-+]?\d", typed["unit"] or ""):
        return typed["minus"] + typed["number"], typed["sign"] + (typed["unit"] or "")
    number, unit = split_measure(cell)
    return None if number is None else (number, unit)


def read_column(table: Table, position: int, rows: Sequence[int], source: Source, asked: Asked) -> Measured:
    """Return the numbers in some `rows` of the column at `position`, in the unit that is `asked` for.

    `source` gives the decimal mark and the marks of gaps. A unit typed in a cell wins over that of the column.
    Raises InputError, and UnitError for the case's own `unit`.
    """
    written, decimal, typed_units = _numbers(table, position, rows, source, asked)
    if not asked.target:
        typed = [row for row, unit in zip(rows, typed_units, strict=True) if unit]
        if typed:
            raise _no_number(table, position, typed, asked)
        return Measured(written, written, Unit(), decimal, [])
    column = _alone(table, position, rows, typed_units)
    unit, warnings = _unit(column, asked)
    if source.decimal is None and decimal == "point":
        warnings += thousands_note(table, position)
    values = in_one_unit(column, 0, written, unit, asked.conversion) * unit.factor + unit.offset
    for name in dict.fromkeys(filter(None, typed_units)):
        is_typed = np.array(typed_units) == name
        try:
            factor, offset = asked.converter.scale(_completed(name, unit, asked), asked.target, asked.carrier)
        except UnitError as error:
            row = rows[int(is_typed.argmax())]
            cell = describe(text_of(table.rows[row][position]))
            raise table.refuse(f"'{table.name(position)}' has {cell}: {error.message}", error.fix, row) from None
        values[is_typed] = written[is_typed] * factor + (0 if asked.is_difference else offset)
    # A factor such as 999.9999999999999 must not tell this figure from the same one typed in the case.
    values = np.array([float(f"{value:.14g}") for value in values])
    return Measured(values, written, unit, decimal, warnings)


def _completed(typed: str, of_column: Unit, asked: Asked) -> str:
    """Return a unit that was typed in a cell. A bare currency, as in €650, is per what its column is."""
    per = of_column.name.partition("/")[2] or asked.converter.shown(asked.target).partition(" per ")[2]
    return f"{typed}/{per}" if per and currency_of(typed) else typed


def _numbers(
    table: Table, position: int, rows: Sequence[int], source: Source, asked: Asked
) -> tuple[NDArray, str, list[str]]:
    """Return the numbers of the rows, their decimal mark, and the unit that was typed in each cell."""
    cells = table.cells(position)
    split = {cell: ("", "") if is_gap(cell, source) else number_and_unit(cell) for cell in set(cells)}
    bad = [row for row in rows if split[cells[row]] is None]
    if bad:
        raise _no_number(table, position, bad, asked)
    # The rows that are not asked for still show which decimal mark the column has.
    pairs = [split[cell] or ("", "") for cell in cells]
    bare = [[*row[:position], pair[0], *row[position + 1 :]] for row, pair in zip(table.rows, pairs, strict=True)]
    numbers, decimal = replace(table, rows=bare, cache={}).numbers(position, source.decimal, gaps=True)
    return numbers[list(rows)], decimal, [pairs[row][1] for row in rows]


def _no_number(table: Table, position: int, rows: list[int], asked: Asked) -> InputError:
    """Return the error for `rows` whose cells in a column are no numbers."""
    cell = text_of(table.rows[rows[0]][position])
    more = f", and {len(rows) - 1} more of its cells are no numbers" if len(rows) > 1 else ""
    fix = "Write a number, or leave the row out."
    if asked.may_have_gaps:
        fix = f"Write a number. If it marks a gap, add 'missing: {as_yaml(cell[:40])}'."
    return table.refuse(f"'{table.name(position)}' has {describe(cell)} for a number{more}", fix, rows[0])


def _alone(table: Table, position: int, rows: Sequence[int], typed_units: list[str]) -> Table:
    """Return a table of one column and of any column of units. The other headings say nothing of this one."""
    first = table.rows[rows[0]]
    of_units = [k for k, name in enumerate(table.header) if re.fullmatch(UNIT_NAMES, plain(name)) and k != position]
    # In a register of buildings, 'units' may also count the flats.
    kept = [position, *(k for k in of_units if kind_of(first[k]) == Holds.TEXT)]
    cells = [[table.rows[row][k] for k in kept] for row in rows]
    for row, unit in zip(cells, typed_units, strict=True):
        if unit:
            row[0] = ""
    return replace(
        table,
        header=[table.name(k) for k in kept],
        units=[table.units[k] for k in kept],
        rows=cells,
        lines=[table.lines[row] for row in rows],
        cache={},
    )


def _unit(column: Table, asked: Asked) -> tuple[Unit, list[Note]]:
    """Return the unit in which a column is read, and a warning if the file names another."""
    name = column.name(0)
    if asked.unit:
        asked.converter.scale(asked.unit, asked.target, asked.carrier)  # a series could also take energy for power
    try:
        stated = _stated_unit(column, replace(asked, unit=""))
    except UnitError as error:
        if not asked.unit:
            message = error.message.removeprefix(f"{column.sheet.file}: ")
            fix = error.fix.replace("Give it as the table's 'unit'.", asked.unit_fix)
            raise column.refuse(f"'{name}': {message}", fix) from None
        stated = Unit()
    if not asked.unit:
        return stated, [(message, asked.unit_fix) for message, _ in stated.warnings]
    unit = converted(asked.unit, asked.conversion)
    if stated.name and not unit.agrees_with(stated):
        message = f"'{name}' is in {stated.name} by {stated.place}, but is read as {unit.name}"
        return unit, [(message, "If the file is right, remove 'unit'; if it is wrong, mend it there.")]
    return unit, []


def _stated_unit(column: Table, asked: Asked) -> Unit:
    """Return the unit that the file gives a column. One that cannot be applied is only warned of."""
    unit = unit_of(column, 0, asked.conversion, False)
    if not unit.name or currency_of(unit.name):
        heading = column.units[0] or column.header[0]
        at_end = _unit_at_end(heading, asked)
        if at_end and _is_doubtful(at_end.name, heading):
            message = f"'{column.name(0)}' may be in {qualified(at_end.name, heading)}, but is read as "
            return Unit(warnings=[(message + asked.converter.shown(asked.target), "")])
        unit = at_end or unit
    wanted = asked.converter.shown(asked.target)
    if unit.name and is_of_other_kind(unit, asked):
        return Unit(warnings=[(f"'{column.name(0)}' is in {unit.name}, but is read as {wanted}", "")])
    if not unit.name and not wanted.startswith("%"):
        mentioned = _like_unit(column.units[0] or column.header[0])
        if mentioned and "currency" in asked.target and (currency_of(mentioned) or ("", 0))[1] == 1:
            return Unit()  # a foreign currency has been refused or converted
        if mentioned and not unit.warnings:
            return Unit(warnings=[(f"'{column.name(0)}' mentions {mentioned}, but is read as {wanted}", "")])
    return unit


def _is_doubtful(unit: str, heading: str) -> bool:
    """Tell whether the unit at the end of a heading may be the start of a longer word, or is only part of a rate."""
    if qualified(unit, heading) != unit:
        return True
    if unit not in QUANTITY_OF_SHORT_UNIT or BRACKETS.search(heading) or plain(heading) == plain(unit):
        return False
    names_quantity = re.search(QUANTITY_OF_SHORT_UNIT[unit], heading.lower())
    may_be_cut = len(heading) == SHAPEFILE_NAME_LENGTH
    if unit == "mi":  # min and mittel are common ends of names, and miles are not
        return may_be_cut or not names_quantity
    return may_be_cut and not names_quantity


def _like_unit(heading: str) -> str:
    """Return the part of a heading that looks like a unit, known or not."""
    for text in reversed(["".join(groups).strip() for groups in BRACKETS.findall(heading)]):
        if currency_of(text) or re.search(r"%|[^\W\d] ?/ ?[\w(]|[€$£] ?/", text):
            return text
    fuel = OF_FUEL.search(heading)
    return fuel[1] if fuel else ""


def is_of_other_kind(unit: Unit, asked: Asked) -> bool:
    """Tell whether a unit is one of energy where power is wanted, or the reverse. A peak times a year is no demand."""
    if asked.target not in ("power", "energy per year"):
        return unit.is_energy
    try:
        asked.converter.scale(unit.name.split("/")[0], "power")
    except UnitError:
        is_power = unit.name.endswith("/h")
    else:
        is_power = True
    return is_power != (asked.target == "power")


def _unit_at_end(heading: str, asked: Asked) -> Unit | None:
    """Return the unit with which a heading such as length_km, cost_eur_per_m or 'Kosten [€/Tm]' ends."""
    heading = re.sub(r"(?<=[a-z]{3})(?=K?M$|Km$|Ft$)", "_", unicodedata.normalize("NFKC", heading))
    heading = re.sub(r"(?<=[A-Z]{2})(?=[KMG]WHA?$)", "_", heading)  # a shapefile's names have only ten letters
    heading = THOUSANDS.sub(lambda match: match[1].translate(str.maketrans("kM", "MG")), heading)
    words = re.findall(r"[^\W_]+|[€$£/]", heading.lower())
    parts: list[str] = []
    if len(words) > 1 and words[-1] in YEARS and (words[-2] in PER or words[-2] in UNIT_WORDS):
        words.pop()
        parts.append("a")
    # The unit's words are taken from the end. If the last one taken is 'per', the currency is left unsaid.
    is_divisor = False
    while words and (words[-1] in UNIT_WORDS or words[-1] in PER or currency_of(words[-1])):
        word = words.pop()
        is_divisor = word in PER
        if not is_divisor:
            parts.insert(0, UNIT_WORDS.get(word, word))
    before = words[-1] if words else ""
    if parts in ([], ["a"]) or before.isdigit() or before in ("k", "ct", "cent") or MULTIPLE.fullmatch(before):
        return None
    if is_divisor:
        parts.insert(0, asked.converter.labels["currency"])
    try:
        return replace(converted("/".join(parts), asked.conversion), place="its heading")
    except UnitError as error:
        if error.is_currency and "currency" in asked.target:
            raise
        return None
