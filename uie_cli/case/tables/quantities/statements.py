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
from uie_cli.case.tables.table import BRACKETS, Table, kind_of, unit_in_cell, without_unit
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


@dataclass(frozen=True)
class Statement:
    unit: str
    place: str
    is_firm: bool = True
    """Whether it is surely meant as this column's unit. Otherwise it is only mentioned."""
    is_unit: bool = True
    """Whether it is surely meant as a unit at all. Brackets hold other things too."""
    is_set_apart: bool = False
    """Whether it stands in brackets or in a cell of its own, and not in running text."""


def own_statements(table: Table, column: int) -> list[Statement]:
    """Return what the file says of the unit of this very column."""
    heading, under = reworded(table.header[column]), reworded(table.units[column])
    found = [Statement(table.sheet.declared_unit, "its attributes")] * bool(table.sheet.declared_unit)
    for unit in typed_units(table, column)[1][:1]:
        found.append(Statement(unit, "its cells", is_unit=not currency_of(unit)))
    for square, round_ in BRACKETS.findall(f"{heading} {under}"):
        if text := (square or round_).strip().removeprefix("in "):
            is_meant = (square and len(text) > 1) or PHRASE.search(text) or re.fullmatch("(?i)ct|cents?|pence", text)
            found.append(Statement(text, "its heading", is_unit=bool(is_meant)))
    found += [Statement(unit, "its column of units") for unit in units_by_row(table, column)[1][:1]]
    if under.strip() and not BRACKETS.search(under):
        found.append(
            Statement(under.strip().removeprefix("in "), "its row of units", is_unit=bool(PHRASE.search(under)))
        )
    found = [replace(own, is_set_apart=True) for own in found]
    formats = {cell.unit for cell in table.cells(column) if isinstance(cell, Shown)} - {"%"}
    found += [Statement(unit, "its cells' format", is_unit=False) for unit in sorted(formats)]
    found += _in_heading(heading)
    found += [] if unit_in_cell(under) else _in_heading(under)
    if PER_DAY.search(heading.replace("_", " ")):
        of_energy = re.compile(r"(?i)\w*(?:wh|j|btu|therms?|cal|m3|ccf)")
        found = [replace(own, unit=f"{own.unit}/d") if of_energy.fullmatch(own.unit) else own for own in found]
    return [replace(own, unit=qualified(own.unit, heading)) for own in found + _about_column(table, heading)]


def _about_column(table: Table, heading: str) -> list[Statement]:
    """Return the units of remarks such as 'x in kW', 'x: power (W)' and 'x Units'."""
    if not (name := re.escape(without_unit(heading))):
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
    """Return what the file says of units without naming a column: in a remark, a corner or a column of one text."""
    units = [unit for text in labelled(table, UNIT_NAMES, column) if is_unit(unit := text.strip("[] "))]
    lines = [unicodedata.normalize("NFKC", line) for line in remark_lines(table)]
    units += [unit for line in lines for text in OF_VALUES.findall(line) if is_unit(unit := text.rstrip("."))]
    found = [Statement(unit, "a remark", len(set(units)) == 1) for unit in units]
    found += _above_column(table, column)
    if column and (kind_of(table.rows[0][0]) != "n" or is_only_column):
        for corner in (table.header[0], table.units[0]):
            found += [Statement(phrase.unit, "its corner cell", phrase.is_firm) for phrase in _phrases(corner)]
    for k, cell in enumerate(table.rows[0][: len(table.header)]):
        # Such as a column 'Read Type' with 'Active Import (kWh)' in each row.
        own = [own for own in _phrases(text_of(cell)[:200]) if own.is_firm] if is_only_column else []
        if own and all(other == cell or is_missing(other) for other in set(table.cells(k))):
            found.append(Statement(own[0].unit, f"its column '{table.name(k)}'", len(own) == 1))
    names = "|".join(re.escape(name) for name in map(without_unit, table.header) if name) or "(?!)"
    of_a_column = re.compile(rf"(?i)^(?:{names})(?::|  | =)|(?<!\w)(?:{names}) in ")
    legend = _legend(table)
    # Where the remarks name several units, none is that of every column.
    mentioned = {text for line in lines for text in re.findall(r"\[([^\[\]]+)\]", line)}
    for row, line in zip(table.remarks, lines, strict=True):
        # A title names the unit of the table. Beside a figure, the unit is the figure's.
        if (
            not any(kind_of(cell) == "n" for cell in row)
            and not re.search(r"[:=]\s*\d", line)
            and not of_a_column.search(line)
            and row not in legend
        ):
            titles = [own.unit for own in _phrases(line) if own.is_firm]
            is_firm = len(set(titles)) == 1 and len(line) < 100 and (is_only_column or len(mentioned) < 2)
            found += [Statement(unit, "its title", is_firm and (is_only_column or "/" in unit)) for unit in titles]
    # Of several columns, such a unit may be another one's.
    return [replace(own, is_unit=is_only_column) for own in found]


def _above_column(table: Table, column: int) -> list[Statement]:
    """Return a unit that stands by itself above or under the column, and those that are mentioned there."""
    statements = []
    legend = _legend(table)
    for row in (row for row in table.remarks if row not in legend):
        if column < len(row) <= len(table.header) + 1 and (unit := unit_in_cell(row[column])):
            others = [cell for k, cell in enumerate(row) if k != column and not is_missing(cell)]
            is_row_of_units = not others or sum(map(bool, map(unit_in_cell, others))) >= len(others) / 2
            if is_row_of_units and "n" not in map(kind_of, row):
                statements.append(Statement(unit, "a row of units"))
        elif column and len(row) == len(table.header) > 2 and "n" not in map(kind_of, row):
            # It may be an upper line of the heading, or any other remark.
            mentioned = [phrase for phrase in _phrases(text_of(row[column])[:200]) if phrase.is_firm]
            statements += [Statement(phrase.unit, "a remark", is_firm=False) for phrase in mentioned]
    return statements


def units_by_row(table: Table, column: int) -> tuple[list[str], list[str]]:
    """Return the cells of the column of units that is nearest to a column, and the different units among them.

    A gap that has no unit either takes the first.
    """
    near = sorted(range(len(table.header)), key=lambda k: (abs(k - column), k < column))
    for k in (
        k for k in near if re.fullmatch(rf"(?:\w+[ _])?(?:{UNIT_NAMES})", plain(table.header[k])) and k != column
    ):
        known = {cell: reworded(text_of(cell)) for cell in dict.fromkeys(table.cells(k))}
        cells = [known[cell] for cell in table.cells(k)]
        is_gap = [is_missing(row[k]) and is_missing(row[column]) for row in table.rows]
        units = [
            unit for unit in dict.fromkeys(cell for cell, gap in zip(cells, is_gap, strict=True) if not gap) if unit
        ]
        if any(is_unit(unit) or PHRASE.search(unit) for unit in units[:20]):
            return [units[0] if gap else cell for cell, gap in zip(cells, is_gap, strict=True)], units
    return [], []


def typed_units(table: Table, column: int) -> tuple[list[str], list[str]]:
    """Return the unit that was typed in each cell of a column, and the different ones. A gap takes the first."""
    cells = table.cells(column)
    units = list(dict.fromkeys(cell.unit for cell in cells if isinstance(cell, Typed)))
    if not units:
        return [], []
    return [cell.unit if isinstance(cell, Typed) else units[0] * is_missing(cell) for cell in cells], units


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
    found = ([code for text in texts for code in re.findall(CURRENCY, text)] for texts in places)
    return list(dict.fromkeys(next(filter(None, found), [])))


def _in_heading(heading: str) -> Iterator[Statement]:
    """Yield the units in a heading such as USAGE_KWH, 'Load in kW' or temp_f."""
    for text in (BRACKETS.sub("", heading), heading):
        for own in _phrases(text):
            yield Statement(own.unit, "its heading", own.is_firm and not MULTIPLE.search(text))
    if found := DEGREES.search(heading) or SCALE_LETTER.search(heading):
        yield Statement(found[found.lastindex or 0], "its heading", is_unit=found.re is DEGREES)


def _phrases(text: str) -> Iterator[Statement]:
    """Yield the units in a text. One that may be a rating (PV 100 kW) or a name (Block W) is only mentioned."""
    for found in PHRASE.finditer(text):
        before, after, energy = text[: found.start()], text[found.end() :], found["energy"]
        over = found["over"] and re.sub(r"(?i)[ _]?co2(eq?)?", "", found["over"])
        under = re.sub(rf"{PER}|^[ _]?(?=[a-z])|_", "/", found["under"])
        is_rating = re.search(r"(?<![A-Za-z\d])(\d[\d.,]+[ _]?|\d)$", before)
        if re.fullmatch(r"W|J|RT|[kmgt]j|gw", energy) and not (over or under):
            is_firm = energy.isupper() and before.endswith(("_", " in ", "(", "[")) and not after.strip(")]")
        else:
            is_firm = energy not in ("KW", "GW", "MW", "MJ", "TJ", "GJ") or bool(before or under) or not after
        is_divisor = not over and re.search(r"(?i)(/|per[ _])$", before)
        yield Statement(
            f"{over}/" * bool(over) + energy + under, "", bool(is_firm and not is_rating and not is_divisor)
        )
