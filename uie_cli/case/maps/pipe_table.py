"""A file's table of pipes as the diameters that a user could have typed."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Finding, InputError, Key, Mark, listed, suggest
from uie_cli.case.maps.formats.table import table_of_features
from uie_cli.case.maps.headings import words_of
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.tables.header import TOTAL
from uie_cli.case.tables.select import rows_where
from uie_cli.case.tables.sheet import TOP, Cell, Note, Sheet, is_comment, text_of
from uie_cli.case.tables.source import Source, source_of
from uie_cli.case.tables.table import Table, has_number
from uie_cli.case.text import as_yaml, describe, plain
from uie_cli.case.units import sense
from uie_cli.case.units.convert import Converter, UnitError
from uie_cli.case.values.columns import Asked, Measured, read_column


@dataclass(frozen=True)
class Figure:
    """A column that a table of pipes may have. The patterns are sought in the words of a heading."""

    target: str
    """The unit of the schema in which it is wanted."""
    sure: str
    """Under such a heading a column is read."""
    like: str
    """Under such a heading it is named, if it is not read."""
    unlike: str = "(?!)"
    """Under such a heading it is neither read nor named. The default matches nothing."""
    by_unit: str = "(?!)"
    """The end of a heading, as it is written, under which a column is read where no other is."""


FIGURES = {
    "dn": Figure("", r"\bdn\b|nominal|nennweite|nenndurchm|^(pipe )?size( mm)?$", r"diam|durchm|size", "pressure|flow"),
    "cost": Figure(
        "currency per m",
        r"cost|price|kosten|preis|invest|\binv\b|capex|prix|coût|pris",
        r"\b(eur|usd)\b",
        r"^(?!.*(cost|price|kosten|preis|capex|prix|coût|pris|eur|usd)).*(capacity|kapazit|leistung)",
        by_unit=r"([€$£]|eur|usd|gbp|chf|dkk|sek|nok|pln|czk)[ _]?(/|per|pro|je|_)[ _]?(k?m|tm|ft|met(er|re))[\])]?$",
    ),
    "loss": Figure(
        "W per m",
        r"loss|verlust|pertes?\b|varmetab|verlies",
        r"\bu\b|\bw (per )?m ?k?\b",
        r"pressure|druck|head|friction|\bpa\b|charge",
        by_unit=r"(?<![a-z])k?w[ _]?(/|per|pro|je)[ _]?(k?m|tm)[\])]?$",
    ),
    # Catalogues give a U-value for one pipe as often as for both, so it is read only where the case names its column.
    "u_value": Figure("W per m and K", "(?!)", "(?!)"),
    "bore": Figure(
        "mm",
        r"\bbore\b|(inner|inside|internal) ?(diam|d\b)|diam\w* (inner|inside|int)|innendurchm"
        r"|^d ?(i|in|int|inner)( m?m)?$",
        r"diam|durchm|^id$",
        r"out|ext|au(ß|ss)en|casing|jacket|mantel|insul",
    ),
}
SOURCE_KEYS = ("file", "sheet", "encoding", "separator", "decimal", "where")
PIPE_TABLE_KEYS = (*SOURCE_KEYS, "unit", *FIGURES)
PER_KELVIN = re.compile(r"(?i)w.*m[2²]?[ _/*·.(]*k(?![a-z])|coeff|koeff|^u[ _-]?(value|wert)(?!.*w ?/ ?m)")
PER_KELVIN_FIX = (
    "If it is for both pipes, name it as 'u_value'. Or add a column 'loss (W/m)' for both pipes at the network's "
    "temperatures, or write 'loss: none'."
)
NOT_IN_MM = re.compile(r'(?i)inch|[(\[_](in|m|")[)\]]?$|\bnps\b|zoll')
SIZE = re.compile(r"(?:dn[ -]?)?(\d{1,4})(?:[.,]0{1,2})?(?: ?mm)?")


@dataclass(frozen=True)
class PipeTable:
    diameters: dict[str, dict[str, str]]
    """Each DN with its figures, in the units of the schema."""
    facts: list[str]
    """Which column gave what."""


def read_pipe_table(document: Document, raw: dict[str, Any], key: Key, converter: Converter) -> PipeTable:
    """Read the table that `diameters` names, and add its warnings to the document. Raises InputError.

    `raw` is the mapping with `file` that the case writes at `key`, and `converter` gives the case's units.
    """
    _check_keys(document, raw, key)
    source = source_of(document, {name: raw[name] for name in SOURCE_KEYS if name in raw}, key)
    document.raise_errors()
    assert source is not None
    sheet = Files().sheet(source)
    table = rows_where(_table_of_sizes(sheet), source)
    notes = list(sheet.warnings)
    facts = [*sheet.facts, *table.facts]
    columns = {name: _columns(table, name, raw) for name in FIGURES}
    if not columns["dn"] and not columns["bore"]:
        raise _missing_column_error(table, "dn", "diameters")
    if not columns["cost"]:
        raise _missing_column_error(table, "cost", "costs")
    figures: dict[str, Any] = {}
    for name in ("cost", "loss", "u_value", "bore"):
        for column in list(columns[name]):
            try:
                measured = _measured(table, column, name, source, converter, raw.get("unit", {}).get(name, ""))
            except UnitError as error:
                document.error((*key, "unit", name), error.message, error.fix)
                raise InputError(*document.errors) from None
            if name == "bore" and columns["dn"] and _is_in_metres(measured, _sizes(table, columns["dn"][0])):
                measured = _measured(table, column, name, source, converter, "m")
            notes += measured.warnings
            figures[name] = figures.get(name, 0) + measured.values
            unit = measured.unit.name or converter.shown(FIGURES[name].target)
            facts.append(f"{name} from '{table.name(column)}', in {unit}")
    sizes = _sizes(table, columns["dn"][0]) if columns["dn"] else [f"{bore:.0f}" for bore in figures["bore"]]
    repeated = [k for k, size in enumerate(sizes) if size in sizes[:k]]
    if repeated:
        fix = "Keep one row for each, or pick one kind of pipe with 'where'."
        raise table.refuse(f"has DN {sizes[repeated[0]]} twice", fix, repeated[0])
    notes += _notes_of_unused_columns(table, columns, raw)
    document.warnings += [Finding(Mark(source.file), (), *note) for note in notes]
    diameters = {}
    for row, size in enumerate(sizes):
        diameters[size] = {name: f"{values[row]:.12g}" for name, values in figures.items()}
    return PipeTable(diameters, facts)


def _table_of_sizes(sheet: Sheet) -> Table:
    """Return the header and a row for each size. A last row that is unlike the others may still be a size."""
    top = next((k for k, row in enumerate(sheet.rows[:TOP]) if _is_header(row)), 0)
    kept = [k for k in range(top, len(sheet.rows)) if k == top or not is_comment(sheet.rows[k])]
    while len(kept) > 1 and _is_footer(sheet.rows[kept[-1]]):
        kept.pop()
    table = table_of_features(replace(sheet, rows=[sheet.rows[k] for k in kept], lines=[sheet.lines[k] for k in kept]))
    if not table.rows:
        raise sheet.refuse("has no rows under a header", "Write the column names first, then a row for each DN.")
    footer = sheet.rows[kept[-1] + 1 :][:TOP]
    return replace(table, remarks=[*sheet.rows[:top], *table.remarks, *footer])


def _is_header(row: list[Cell]) -> bool:
    """Tell whether a row has no number, and headings for several figures."""
    words = [words_of(text_of(cell)) for cell in row]
    headings = [text for text in words if any(re.search(figure.sure, text) for figure in FIGURES.values())]
    return len(headings) > 1 and not has_number(row)


def _is_footer(row: list[Cell]) -> bool:
    """Tell whether a row is a total, or has neither a number nor a DN."""
    texts = [plain(text_of(cell)) for cell in row]
    if any(map(TOTAL.fullmatch, texts[:2])):
        return True
    return not has_number(row) and not any(map(SIZE.fullmatch, texts))


def _check_keys(document: Document, raw: dict[str, Any], key: Key) -> None:
    """Report the keys beside a table's `file` that are unknown, or whose values have the wrong form."""
    for name, value in raw.items():
        if name not in PIPE_TABLE_KEYS:
            document.error((*key, name), "is not a key of a table of pipes", suggest(name, PIPE_TABLE_KEYS))
        elif name == "unit":
            is_sound = isinstance(value, dict) and value.keys() <= {"cost", "loss", "u_value", "bore"}
            if not is_sound or not all(isinstance(unit, str) for unit in value.values()):
                fix = "Write it such as {cost: EUR/m, loss: W/m, bore: mm}."
                document.error((*key, name), "needs a unit for each figure", fix)
        elif name in FIGURES:
            names = value if name == "cost" and isinstance(value, list) and value else [value]
            if not all(isinstance(heading, str) for heading in names):
                document.error((*key, name), f"cannot be {describe(value)}", "Write the heading of a column.")


def _looking_like(table: Table, name: str, pattern: str) -> list[int]:
    """Return the columns whose headings fit `pattern`, less those that the figure `name` rules out."""
    words = [words_of(heading) for heading in table.header]
    return [k for k, text in enumerate(words) if re.search(pattern, text) and not re.search(FIGURES[name].unlike, text)]


def _columns(table: Table, name: str, raw: dict[str, Any]) -> list[int]:
    """Return the columns that give a figure. Only costs can have several, which are added up."""
    if name in raw:
        headings = raw[name] if isinstance(raw[name], list) else [raw[name]]
        return [] if headings == ["none"] else [table.position(heading) for heading in headings]
    if name == "u_value" or (name == "loss" and "u_value" in raw):
        return []
    column = table.find(name)
    if column is not None:
        return [column]
    columns = _looking_like(table, name, FIGURES[name].sure)
    if not columns:
        headings = [f"{heading} {unit}".strip() for heading, unit in zip(table.header, table.units, strict=True)]
        columns = [k for k, heading in enumerate(headings) if re.search(FIGURES[name].by_unit, heading.lower())]
    if name == "loss":
        columns = [k for k in columns if not _is_per_kelvin(table, k)]
    if name == "dn":  # 'cost per DN metre' and the like
        columns = [k for k in columns if k not in _looking_like(table, "cost", FIGURES["cost"].sure)]
    if len(columns) > 1:
        headings = [as_yaml(table.name(k)) for k in columns]
        fix = f"Say which beside its 'file', as in '{name}: {headings[0]}'."
        if name == "cost":
            fix += f" To add them up, write 'cost: [{', '.join(headings)}]'."
        raise table.refuse(f"has several columns for '{name}': {listed(map(table.name, columns))}", fix)
    return columns


def _is_per_kelvin(table: Table, column: int) -> bool:
    """Tell whether a column is a U-value, and so not a loss at the network's temperatures."""
    return bool(PER_KELVIN.search(f"{table.header[column]} {table.units[column]}"))


def _missing_column_error(table: Table, name: str, what: str) -> InputError:
    fix = (
        f"Name it with '{name}: HEADING' beside its 'file'. Its columns are: {listed(filter(None, table.header), 20)}."
    )
    return table.refuse(f"has no column of {what}", fix)


def _measured(table: Table, column: int, name: str, source: Source, converter: Converter, unit: str) -> Measured:
    """Return a column as the figure `name` of FIGURES. `unit` is the one that the case gives it, if any."""
    target = FIGURES[name].target
    example = converter.shown(target).replace(" per ", "/").replace(" and ", "/")
    fix = f"Give its unit beside the table's 'file', as in 'unit: {{{name}: {example}}}'."
    if name == "loss" and not unit and _is_per_kelvin(table, column):
        raise table.refuse(f"'{table.name(column)}' is a loss per kelvin", PER_KELVIN_FIX)
    asked = Asked(converter, target, unit, unit_fix=fix, may_have_gaps=False)
    measured = read_column(table, column, range(len(table.rows)), source, asked)
    is_allowed = measured.values >= 0 if name != "bore" else measured.values > 0
    bad = np.flatnonzero(~is_allowed)
    if len(bad):
        cell = describe(text_of(table.rows[bad[0]][column]))
        fix = "Fill in its figure, or leave the row out."
        raise table.refuse(f"'{table.name(column)}' has {cell} for the {name}", fix, bad[0])
    return measured


def _is_in_metres(bores: Measured, sizes: list[str]) -> bool:
    """Tell whether bores without a unit fit their DN if they are metres."""
    return not bores.unit.name and not sense.PIPE_BORE.excludes(1000 * bores.values / np.array(sizes, float)).any()


def _sizes(table: Table, column: int) -> list[str]:
    """Return each row's DN, which may be written as 65, DN 65 or 65 mm."""
    fix = "Give the DN as whole numbers of mm, or name another column with 'dn'."
    if NOT_IN_MM.search(f"{table.header[column]} {table.units[column]}".strip()):
        raise table.refuse(f"'{table.name(column)}' is not in mm", fix)
    sizes = []
    for row, cell in enumerate(table.cells(column)):
        size = SIZE.fullmatch(plain(text_of(cell)))
        if not size or not int(size[1]):
            raise table.refuse(f"'{table.name(column)}' has {describe(text_of(cell))} for a DN", fix, row)
        sizes.append(str(int(size[1])))
    return sizes


def _notes_of_unused_columns(table: Table, columns: dict[str, list[int]], raw: dict[str, Any]) -> list[Note]:
    """Return a warning for each figure that the case leaves open, and that a column which is not read may hold."""
    used = {column for of_figure in columns.values() for column in of_figure}
    notes = []
    for name, consequence in (
        ("cost", ""),
        ("loss", ", so the pipes lose no heat"),
        ("bore", ", so each bore is its DN"),
    ):
        figure = FIGURES[name]
        is_read = bool(columns[name])
        if name in raw or (is_read and name == "bore") or (name == "loss" and columns["u_value"]):
            continue
        pattern = figure.sure if is_read else f"{figure.sure}|{figure.like}"
        unused = [k for k in _looking_like(table, name, pattern) if k not in used]
        if unused:
            message = (
                f"does not use {listed((describe(table.name(k)) for k in unused), 4)}{'' if is_read else consequence}"
            )
            other = as_yaml(table.name(columns[name][0])) if is_read else "none"
            fix = f"Settle it beside its 'file', with '{name}: {as_yaml(table.name(unused[0]))}' or '{name}: {other}'."
            if name == "loss" and not is_read and _is_per_kelvin(table, unused[0]):
                fix = PER_KELVIN_FIX
            notes.append((message, fix))
        elif name == "loss" and not is_read:
            fix = "Name one with 'loss: HEADING' beside its 'file', or write 'loss: none'."
            notes.append((f"has no column of losses{consequence}", fix))
    return notes
