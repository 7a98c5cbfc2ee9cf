"""Where a file names a column's unit or currency, from the surest place to the least sure."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from uie_cli.case.tables.remarks import labelled, remark_lines
from uie_cli.case.tables.sheet import Shown, text_of
from uie_cli.case.tables.table import BRACKETS, Table, kind_of, without_unit
from uie_cli.case.text import plain
from uie_cli.case.units.convert import CODES, is_unit

UNIT_NAMES = r"units?|einheit|ma(?:ß|ss)einheit|unit[ée]s?|unidad|unità|eenheid|enhed|uom|unit of measure(?:ment)?|单位"
CURRENCY_NAMES = r"currency|w[äa]hrung|waehrung|devise|valuta|moneda"
CURRENCY = (
    rf"(?<![A-Z])(?:{CODES.replace(' ', '|')})(?![A-Za-z])|[€£元]"
    r"|(?<![A-Za-z])(?i:euro?|usd|gbp|chf|dkk|nok|sek|pln|czk|huf|cny|jpy|inr|aud|cad|nzd)(?![a-z])"
)
ENERGY = (
    r"(?:(?<![A-Za-z])(?i:[kmgt]?wh|[kmg]w|[kmgt]j|(?:k|mm?)?btu|therms|[kmg]cal|(?:kilo|mega)watts?(?:[ _-]?hours?)?)"
    r"|(?<=[a-z])(?:[KMG]W[hH]?|kWh?)|(?<![A-Za-z])(?:(?:W|J|RT)(?![A-Z\d])|[Nn]?m3|CCF|[Ww]atts?|therm$|w(?=[_/]?m2)))(?:p|el|th)?"
)
NUMERATOR = rf"{CURRENCY}|\$|(?<![A-Za-z])(?:ct|cents?|k?g|t(?=CO2))(?:[ _]?(?i:co2(?:eq?)?))?"
PER = r"(?:\s*/\s*|[ _]per[ _])"
PHRASE = re.compile(
    rf"(?:(?P<over>{NUMERATOR}|[^\W\d_]{{1,4}}(?=/))(?:{PER}|[ _]))?(?P<energy>万?{ENERGY})"
    rf"(?P<under>(?:{PER}(?:\d+ ?)?[A-Za-z]+\^?[23]?|[ _]?m\^?2|_(?:day|month|year|yr))*)(?![a-z])"
)
"""A unit of power or energy in running text, with what stands over and under it: EUR/MWh, w_m2, kWh per day."""
DEGREES = re.compile(r"°\s?[CF]\b|(?i:(?<![a-z])(?:deg_?[cfk]|celsius|fahrenheit|kelvin)(?![a-z]))")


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
    heading, under = (unicodedata.normalize("NFKC", text) for text in (table.header[column], table.units[column]))
    found = [Statement(table.sheet.declared_unit, "its attributes")] * bool(table.sheet.declared_unit)
    for square, round_ in BRACKETS.findall(f"{heading} {under}"):
        if text := (square or round_).strip().removeprefix("in "):
            found.append(
                Statement(text, "its heading", is_unit=bool((square and len(text) > 1) or PHRASE.search(text)))
            )
    found += [Statement(unit, "its column of units") for unit in units_by_row(table, column)[1][:1]]
    if under.strip() and not BRACKETS.search(under):
        found.append(
            Statement(under.strip().removeprefix("in "), "its row of units", is_unit=bool(PHRASE.search(under)))
        )
    found = [replace(own, is_set_apart=True) for own in found]
    formats = {cell.unit for cell in table.cells(column) if isinstance(cell, Shown)} - {"%"}
    found += [Statement(unit, "its cells' format", is_unit=False) for unit in sorted(formats)]
    found += _in_heading(heading)
    name = re.escape(without_unit(heading))
    for line in remark_lines(table) if name else ():
        about = (
            rf"(?i)(?<!\w)(?:{name}|{re.escape(heading)})"
            r"(?: in (\S+?)[,;.]?(?: |$)|(?::|  ).*[(\[]([^()\[\]]+)[)\]])"
        )
        for said in re.findall(about, unicodedata.normalize("NFKC", line)):
            found += [Statement(unit, "a remark") for unit in said if is_unit(unit)]
    found += [Statement(unit, "a remark") for unit in labelled(table, f"{name} units?") if name and is_unit(unit)]
    return found


def general_statements(table: Table, column: int, is_only_column: bool) -> list[Statement]:
    """Return what the file says of units without naming a column: in a remark, or in the corner of the table."""
    units = [unit for text in labelled(table, UNIT_NAMES, column) if is_unit(unit := text.strip("[] "))]
    lines = [unicodedata.normalize("NFKC", line) for line in remark_lines(table)]
    about = (
        r"(?i)\b(?:values|data|figures|werte|angaben|valeurs|units?|einheit)"
        r"(?: are| sind)?(?: in| en|:) \[?([^\s,;\])]+)"
    )
    units += [unit for line in lines for text in re.findall(about, line) if is_unit(unit := text.rstrip("."))]
    found = [Statement(unit, "a remark", len(set(units)) == 1) for unit in units]
    if (column and kind_of(table.rows[0][0]) != "n") or (column and is_only_column):
        found += [Statement(own.unit, "its corner cell", own.is_firm) for own in _phrases(table.header[0])]
    for row, line in zip(table.remarks, lines, strict=True):
        # A title names the unit of the table. Beside a figure, the unit is the figure's.
        has_figure = any(kind_of(cell) == "n" for cell in row) or bool(re.search(r"[:=]\s*\d", line))
        titles = [own for own in _phrases(line) if own.is_firm and is_only_column and not has_figure]
        found += [Statement(own.unit, "its title", len(titles) == 1 and len(line) < 100) for own in titles]
    return found


def units_by_row(table: Table, column: int) -> tuple[list[str], list[str]]:
    """Return the cells of the column of units that is nearest to a column, and the different units among them."""
    near = sorted(range(len(table.header)), key=lambda k: (abs(k - column), k < column))
    for k in (
        k for k in near if re.fullmatch(rf"(?:\w+[ _])?(?:{UNIT_NAMES})", plain(table.header[k])) and k != column
    ):
        cells = [text_of(cell) for cell in table.cells(k)]
        units = [unit for unit in dict.fromkeys(cells) if unit]
        if any(is_unit(unit) or PHRASE.search(unit) for unit in units[:20]):
            return cells, units
    return [], []


def stated_currencies(table: Table, column: int) -> list[str]:
    """Return the currencies that a column's heading names, or else a column of currencies, or else a remark."""
    columns = [k for k, name in enumerate(table.header) if re.fullmatch(CURRENCY_NAMES, plain(name))]
    formats = {cell.unit for cell in table.cells(column) if isinstance(cell, Shown)}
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
    yield from (Statement(own.unit, "its heading", own.is_firm) for own in _phrases(BRACKETS.sub("", heading)))
    yield from (Statement(own.unit, "its heading", False) for own in _phrases(heading))
    if found := DEGREES.search(heading) or re.search(r"(?i)(?<=temp).*[ _]([cfk])$", heading):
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
