"""Where a file names a column's unit or currency, from the surest place to the least sure."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from uie_cli.case.tables.cells.numbers import is_missing
from uie_cli.case.tables.cells.typed_units import Typed
from uie_cli.case.tables.cells.unit_words import CURRENCY, DEGREES, PER, PHRASE
from uie_cli.case.tables.cells.wording import reworded
from uie_cli.case.tables.quantities.qualifiers import qualified
from uie_cli.case.tables.remarks import labelled, remark_lines
from uie_cli.case.tables.sheet import Cell, Shown, text_of
from uie_cli.case.tables.table import BRACKETS, Holds, Table, has_number, kind_of, unit_in_cell, without_unit
from uie_cli.case.text import plain
from uie_cli.case.units.convert import currency_of, is_unit

UNIT_NAMES = (
    r"units?|einheit|ma(?:ß|ss)einheit|unit[ée]s?|unidade?|unità|eenheid|enhe[dt]|yksikkö|jednos?tka|uom|"
    r"unit of measure(?:ment)?|单位"
)
CURRENCY_NAMES = r"currency|w[äa]hrung|waehrung|devise|valuta|moneda"
OF_VALUES = re.compile(
    r"(?i)\b(?:values|data|figures|werte|angaben|valeurs|units?|einheit)(?: are| sind)?(?: in| en|:) \[?([^\s,;\])]+)"
)
PER_DAY = re.compile(r"(?i)\b(?:(?:average|avg\.?|mean) daily|daily (?:average|avg|mean)|per day|pro tag|par jour)\b")
"""Words in a heading that make its energy that of a day, however long the row's period is."""
MULTIPLE = re.compile(r"(?i)\b(?:0[.,]0*1|1[.,]?000|10\^\d|x ?10+|tsd|thousands?|mio|millions?|pro|je|par)\b")
"""Words in a heading that may make its unit a multiple or a rate of what it seems."""
SCALE_LETTER = re.compile(
    r"(?i:temp|tmp|bulb|outdoor|outside|ambient|(?<![a-z])(?:oat|air|t|dew)(?![a-z]))"
    r"(?:.*[ _.-]([CFKcfk])|.*(?<=[a-z])([CFK]))$"
    r"|(?i:(?:temp(?:erature)?|tmp|dwp)([cfk]))$"
)
"""The end of a temperature's heading that names its scale, as in temp_f, DryBulbF or tmpf."""
CENTS = re.compile("(?i)ct|cents?|pence")
UNIT_OF_ENERGY = re.compile(r"(?i)\w*(?:wh|j|btu|therms?|cal|m3|ccf)")
"""A unit of energy or of fuel that is divided by nothing, such as kWh, GJ or m3."""
UNIT_HEADING = re.compile(rf"(?:\w+[ _])?(?:{UNIT_NAMES})")
"""The heading of a column of units, such as 'unit' or 'energy_unit'."""
RATING = re.compile(r"(?<![A-Za-z\d])(\d[\d.,]+[ _]?|\d)$")
"""The number at the end of the text before a unit, as in 'PV 100 kW' or 'boiler 5kW'."""


@dataclass(frozen=True)
class Statement:
    """A unit that a file names, and how sure it is that a column is in it."""

    unit: str
    place: str
    """Where it stands, in words for a message."""
    is_firm: bool = True
    """Whether it is surely meant as this column's unit. Otherwise it is only mentioned."""
    is_unit: bool = True
    """Whether it is surely meant as a unit at all. Brackets hold other things too."""
    is_set_apart: bool = False
    """Whether it stands in brackets or in a cell of its own, and not in running text."""


def own_statements(table: Table, column: int) -> list[Statement]:
    """Return what the file says of the unit of this very column."""
    heading = reworded(table.header[column])
    under_heading = reworded(table.units[column])
    statements = _set_apart(table, column, heading, under_heading)
    formats = {cell.unit for cell in table.cells(column) if isinstance(cell, Shown)} - {"%"}
    statements += [Statement(unit, "its cells' format", is_unit=False) for unit in sorted(formats)]
    statements += _in_heading(heading)
    if not unit_in_cell(under_heading):
        statements += _in_heading(under_heading)
    if PER_DAY.search(heading.replace("_", " ")):
        statements = [_per_day(statement) for statement in statements]
    statements += _about_column(table, heading)
    return [replace(statement, unit=qualified(statement.unit, heading)) for statement in statements]


def _set_apart(table: Table, column: int, heading: str, under_heading: str) -> list[Statement]:
    """Return a column's units that stand in a field or a cell of their own, or in brackets in or under its heading."""
    statements = []
    if table.sheet.declared_unit:
        statements.append(Statement(table.sheet.declared_unit, "its attributes"))
    _, typed = typed_units(table, column)
    if typed:
        statements.append(Statement(typed[0], "its cells", is_unit=not currency_of(typed[0])))
    for in_square_brackets, in_round_brackets in BRACKETS.findall(f"{heading} {under_heading}"):
        text = (in_square_brackets or in_round_brackets).strip().removeprefix("in ")
        if text:
            is_meant = (in_square_brackets and len(text) > 1) or PHRASE.search(text) or CENTS.fullmatch(text)
            statements.append(Statement(text, "its heading", is_unit=bool(is_meant)))
    _, by_row = units_by_row(table, column)
    if by_row:
        statements.append(Statement(by_row[0], "its column of units"))
    if under_heading.strip() and not BRACKETS.search(under_heading):
        text = under_heading.strip().removeprefix("in ")
        statements.append(Statement(text, "its row of units", is_unit=bool(PHRASE.search(under_heading))))
    return [replace(statement, is_set_apart=True) for statement in statements]


def _per_day(statement: Statement) -> Statement:
    """Divide a statement's unit by a day if it is one of energy."""
    if UNIT_OF_ENERGY.fullmatch(statement.unit):
        return replace(statement, unit=f"{statement.unit}/d")
    return statement


def _about_column(table: Table, heading: str) -> list[Statement]:
    """Return the units of remarks such as 'x in kW', 'x: power (W)' and 'x Units'."""
    name = re.escape(without_unit(heading))
    if not name:
        return []
    about = re.compile(
        rf"(?i)(?<!\w)(?:{name}|{re.escape(heading)})"
        r"(?: in (\S+?)[,;.]?(?: |$)|(?::|  | =).*[(\[](?:in )?([^()\[\]]+)[)\]])"
    )
    lines = (unicodedata.normalize("NFKC", line) for line in remark_lines(table))
    said = [text for line in lines for pair in about.findall(line) for text in pair]
    said += labelled(table, f"{name} units?")
    for row in _legend(table):
        if row[0] == heading:
            said += [cell[1:-1] for cell in map(text_of, row[1:]) if re.fullmatch(r"\[.+\]", cell)]
    return [
        Statement(text, "a remark") for text in said if is_unit(text) or PHRASE.search(text) or DEGREES.search(text)
    ]


def _legend(table: Table) -> list[list[Cell]]:
    """Return the remarks that each begin with a column's name in a cell of its own, if several columns have one."""
    rows = [row for row in table.remarks if row and row[0] != "" and row[0] in table.header]
    return rows if len({row[0] for row in rows}) > 2 else []


def general_statements(table: Table, column: int, is_only_column: bool) -> list[Statement]:
    """Return what the file says of units without naming a column: in a remark, a corner or a column of one text.

    `is_only_column` says that no other column of the table holds values.
    """
    lines = [unicodedata.normalize("NFKC", line) for line in remark_lines(table)]
    texts = [text.strip("[] ") for text in labelled(table, UNIT_NAMES, column)]
    texts += [text.rstrip(".") for line in lines for text in OF_VALUES.findall(line)]
    units = [text for text in texts if is_unit(text)]
    statements = [Statement(unit, "a remark", is_firm=len(set(units)) == 1) for unit in units]
    statements += _in_remark_rows(table, column)
    if column > 0 and (kind_of(table.rows[0][0]) != Holds.NUMBER or is_only_column):
        for corner in (table.header[0], table.units[0]):
            statements += [replace(phrase, place="its corner cell") for phrase in _phrases(corner)]
    if is_only_column:
        statements += _in_columns_of_one_text(table)
    statements += _in_titles(table, lines, is_only_column)
    # Of several columns, such a unit may be another one's.
    return [replace(statement, is_unit=is_only_column) for statement in statements]


def _in_columns_of_one_text(table: Table) -> Iterator[Statement]:
    """Yield the units in columns such as 'Read Type' with 'Active Import (kWh)' in each row."""
    for column, cell in enumerate(table.rows[0][: len(table.header)]):
        units = _firm_units(text_of(cell)[:200])
        if units and all(other == cell or is_missing(other) for other in set(table.cells(column))):
            yield Statement(units[0], f"its column '{table.name(column)}'", is_firm=len(units) == 1)


def _in_titles(table: Table, lines: list[str], is_only_column: bool) -> Iterator[Statement]:
    """Yield the units in the remarks that speak of the whole table. `lines` has each remark as text."""
    names = "|".join(re.escape(name) for name in map(without_unit, table.header) if name) or "(?!)"
    about_a_column = re.compile(rf"(?i)^(?:{names})(?::|  | =)|(?<!\w)(?:{names}) in ")  # 'load: ...' or 'load in ...'
    legend = _legend(table)
    bracketed = {text for line in lines for text in re.findall(r"\[([^\[\]]+)\]", line)}
    for row, line in zip(table.remarks, lines, strict=True):
        # Beside a figure, the unit is the figure's.
        has_figure = has_number(row) or re.search(r"[:=]\s*\d", line)
        if has_figure or about_a_column.search(line) or row in legend:
            continue
        units = _firm_units(line)
        is_clear = len(set(units)) == 1 and len(line) < 100
        for unit in units:
            # Where the remarks name several units, none is that of every column.
            fits_every_column = len(bracketed) < 2 and "/" in unit
            yield Statement(unit, "its title", is_firm=is_clear and (is_only_column or fits_every_column))


def _firm_units(text: str) -> list[str]:
    """List the units in a text that are surely no rating and no name."""
    return [phrase.unit for phrase in _phrases(text) if phrase.is_firm]


def _in_remark_rows(table: Table, column: int) -> list[Statement]:
    """Return what the rows around a table's header say of a column's unit, in the cells that are in line with it.

    A unit by itself is firm if its row is a row of units: one without a number, in which at least half of the other
    filled cells are units too. A unit that is only mentioned in a cell is not firm.
    """
    statements = []
    legend = _legend(table)
    for row in table.remarks:
        if row in legend:
            continue
        # A separator at the end of the line gives one more cell. A still longer row has other columns than the table.
        is_in_line = column < len(row) <= len(table.header) + 1
        unit = unit_in_cell(row[column]) if is_in_line else ""
        if unit:
            others = [cell for k, cell in enumerate(row) if k != column and not is_missing(cell)]
            other_units = [cell for cell in others if unit_in_cell(cell)]
            if len(other_units) >= len(others) / 2 and not has_number(row):
                statements.append(Statement(unit, "a row of units"))
        elif column > 0 and len(row) == len(table.header) > 2 and not has_number(row):
            # It may be an upper line of the heading, or any other remark.
            mentioned = _firm_units(text_of(row[column])[:200])
            statements += [Statement(name, "a remark", is_firm=False) for name in mentioned]
    return statements


def units_by_row(table: Table, column: int) -> tuple[list[str], list[str]]:
    """Return the cells of the column of units that is nearest to a column, and the different units among them.

    A gap that has no unit either takes the first.
    """
    nearest_first = sorted(range(len(table.header)), key=lambda other: (abs(other - column), other < column))
    for other in nearest_first:
        if other == column or not UNIT_HEADING.fullmatch(plain(table.header[other])):
            continue
        wording = {cell: reworded(text_of(cell)) for cell in dict.fromkeys(table.cells(other))}
        cells = [wording[cell] for cell in table.cells(other)]
        is_gap = [is_missing(row[other]) and is_missing(row[column]) for row in table.rows]
        units = list(dict.fromkeys(cell for cell, gap in zip(cells, is_gap, strict=True) if cell and not gap))
        if any(is_unit(unit) or PHRASE.search(unit) for unit in units[:20]):
            return [units[0] if gap else cell for cell, gap in zip(cells, is_gap, strict=True)], units
    return [], []


def typed_units(table: Table, column: int) -> tuple[list[str], list[str]]:
    """Return the unit that was typed in each cell of a column, and the different ones. A gap takes the first."""
    cells = table.cells(column)
    units = list(dict.fromkeys(cell.unit for cell in cells if isinstance(cell, Typed)))
    if not units:
        return [], []
    unit_of_row = []
    for cell in cells:
        if isinstance(cell, Typed):
            unit_of_row.append(cell.unit)
        else:
            unit_of_row.append(units[0] if is_missing(cell) else "")
    return unit_of_row, units


def stated_currencies(table: Table, column: int) -> list[str]:
    """Return the currencies that a column's heading names, or else a column of currencies, or else a remark."""
    columns = [k for k, name in enumerate(table.header) if re.fullmatch(CURRENCY_NAMES, plain(name))]
    formats = {cell.unit for cell in table.cells(column) if isinstance(cell, Shown | Typed)}
    places = (
        [table.header[column], table.units[column], *formats],
        [cell for k in columns for cell in dict.fromkeys(map(text_of, table.cells(k)))],
        list(labelled(table, CURRENCY_NAMES, column)),
        [said for line in remark_lines(table) for said in re.findall(r"(?:\bin |\bof |[(\[])(\S+)", line)],
    )
    for texts in places:
        codes = [code for text in texts for code in re.findall(CURRENCY, text)]
        if codes:
            return list(dict.fromkeys(codes))
    return []


def _in_heading(heading: str) -> Iterator[Statement]:
    """Yield the units in a heading such as USAGE_KWH, 'Load in kW' or temp_f."""
    for text in (BRACKETS.sub("", heading), heading):
        for phrase in _phrases(text):
            yield Statement(phrase.unit, "its heading", phrase.is_firm and not MULTIPLE.search(text))
    if scale := DEGREES.search(heading) or SCALE_LETTER.search(heading):
        yield Statement(scale[scale.lastindex or 0], "its heading", is_unit=scale.re is DEGREES)


def _phrases(text: str) -> Iterator[Statement]:
    """Yield the units in a text. One that may be a rating (PV 100 kW) or a name (Block W) is only mentioned."""
    for phrase in PHRASE.finditer(text):
        before = text[: phrase.start()]
        after = text[phrase.end() :]
        energy = phrase["energy"]
        numerator = re.sub(r"(?i)[ _]?co2(eq?)?", "", phrase["over"] or "")
        divisors = re.sub(rf"{PER}|^[ _]?(?=[a-z])|_", "/", phrase["under"])  # '_m2' and ' per m2' become '/m2'
        if re.fullmatch(r"W|J|RT|[kmgt]j|gw", energy) and not numerator and not divisors:
            # So short a word is a unit only in capitals, set off at the end of the text.
            is_firm = energy.isupper() and before.endswith(("_", " in ", "(", "[")) and not after.strip(")]")
        else:
            # At the head of a longer text, two capitals may be initials, or a calendar week as in 'KW 12'.
            may_be_initials = energy in ("KW", "GW", "MW", "MJ", "TJ", "GJ") and after and not before and not divisors
            is_firm = not may_be_initials
        is_divisor = not numerator and re.search(r"(?i)(/|per[ _])$", before)
        unit = f"{numerator}/{energy}{divisors}" if numerator else f"{energy}{divisors}"
        yield Statement(unit, place="", is_firm=is_firm and not RATING.search(before) and not is_divisor)
