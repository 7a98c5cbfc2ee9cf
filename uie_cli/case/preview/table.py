"""Each column of a table, read as a case would read it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Grid
from uie_cli.case.document.merging import merged
from uie_cli.case.document.tree import Document, parse_value
from uie_cli.case.errors import Finding, InputError, Mark, file_error, listed, suggest
from uie_cli.case.preview.frame import HOURLY_YEAR, as_mapping, frame_for, guessed_step_note
from uie_cli.case.schema import Case
from uie_cli.case.schema.quantity import AXES, Quantity
from uie_cli.case.tables.bookkeeping import bookkeeping, is_constant
from uie_cli.case.tables.columns import open_table, value_columns, varying_columns
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.tables.quantities.gaps import FILL_FIX, REGISTER_FIX
from uie_cli.case.tables.quantities.statements import own_statements
from uie_cli.case.tables.quantities.unit import unit_of
from uie_cli.case.tables.reader import Tables
from uie_cli.case.tables.select import first_series, period_column, stacked_error, stacked_message, stacking_columns
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.source import TABLE_KEYS, Conversion, Source, source_of
from uie_cli.case.tables.table import Table
from uie_cli.case.tables.times.stamps import stamps_of
from uie_cli.case.text import as_yaml, describe, plain
from uie_cli.case.units.convert import Converter, UnitError

SUFFIXES = ".csv .tsv .txt .dat .xlsx .xlsm .xls .ods .nc .epw .gz .zip .xml .html .parquet .pdf"
MOST_COLUMNS = 30
PRICE = "currency per energy"
TARGETS = {
    "power": "load|demand|consum|usage|verbrauch",
    PRICE: r"pri[cs]|preis|prix|precio|^[^(\[]*tarif",
    "degC": "temp",
    "W per m2": r"\b[gd][hn]i\b|irradi",
}
"""What a column may hold, and the words that suggest it where no unit does."""
OF_PRICES = re.compile(
    r"(?i)(?<![a-z])(spot|el|strom|energy)?(prices?|pris(er)?|preise?|prix|precios?)(?![a-z])|elspot|day.?ahead"
)
"""In the name of a file or a sheet."""
NO_DEMAND = re.compile(
    r"generat|export|feed.?in|einspeis|erzeug|produ[ck]|inject|received|solar|reactive|blind|"
    r"(?<![a-z])(pv|net|[apqr] ?-(?!\w)|[qr] ?\+)(?![a-z])"
)
SET = Path("--set")


def is_table(file: Path) -> bool:
    """Tell a table from a case by its name. A case may be saved as plain text too."""
    if file.suffix.lower() not in SUFFIXES.split() or not file.is_file():
        return False
    with suppress(OSError), file.open("rb") as stream:
        return not re.search(rb"(?m)^(carriers|extends):", stream.read(100_000))
    return True


def preview(file: Path, settings: Sequence[str] = ()) -> dict[str, Any]:
    """Read each column of numbers as a case would, and return what `uie check --json` prints. Raises InputError."""
    keys, files = _keys(settings), Files()
    try:
        table, notes = _picked(file, keys, files)
        source = _source(file, keys)
        columns = [table.position(source.column)] if source.column and table.sheet.value_column is None else []
        columns = columns or value_columns(table, source, HOURLY_YEAR)
        if not columns and "where" in keys:
            fix = "Pick other rows with 'where', which may list several values of a column, such as [day, night]."
            raise table.refuse(f"has no numbers in its rows with {keys['where']}", fix)
        if not columns:
            raise table.refuse("has no column of numbers", "Name one with 'column'.")
        frame = _frame(table, source, columns)
    except InputError as error:
        raise _with_hint(error) from None
    sections = {name: parse_value(text, file) for name, text in (frame | {"carriers": "{e: }"}).items()}
    grid = Grid.of(Case.model_validate(sections))
    targets, converter = _targets(table, columns, source)
    found = [_column(file, keys, table, k, target, grid, converter, files) for k, target in targets.items()]
    failures = [own for own in found if isinstance(own, InputError)]
    if not (read := [own for own in found if not isinstance(own, InputError)]):
        raise _with_hint(failures[0])
    findings = [finding for column in read for finding in column.pop("warnings")]
    findings += [finding for failure in failures for finding in failure.findings]
    step_notes = guessed_step_note(table, source)
    if not any("'time: none'" in finding.fix for finding in findings):
        notes += step_notes
    findings += [Finding(Mark(file), (), *note) for note in notes]
    warnings = [str(finding) for finding in merged(findings)]
    if len(columns) > MOST_COLUMNS:
        warnings.append(f"{file}: {len(columns) - MOST_COLUMNS} more columns are not shown. Use --set column=NAME.")
    constant = {table.name(k) for k in targets if len(columns) > 1 and is_constant(table, k)}
    loads = [k for k, target in targets.items() if target == "power"]
    if len(loads) == 1 and any(stated.is_unit for stated in own_statements(table, loads[0])):
        constant.discard(table.name(loads[0]))  # the only column with a unit of power is the load, even if flat
    case = _case_text(frame, converter.labels, read, constant)
    if step_notes:
        case = f"# The steps are a guess: the table {step_notes[0][0]}.\n{case}"
    return {"tables": read, "case": case, "warnings": list(dict.fromkeys(warnings))}


def _frame(table: Table, source: Source, columns: list[int]) -> dict[str, str]:
    """Return the frame of the first column that has one, so that a bad column does not hide the others."""
    errors = []
    for column in columns[:MOST_COLUMNS]:
        try:
            return frame_for(table, source, column)
        except InputError as error:
            if "for a number" not in str(error):
                raise
            errors.append(error)
    raise errors[0]


def _with_hint(error: InputError) -> InputError:
    """Add to each fix that names a key how to give that key without a case."""
    hinted = (replace(own, fix=f"{own.fix} Here, give a key as --set KEY=VALUE.") for own in error.findings)
    return (
        InputError(*hinted)
        if re.search("'[a-z]+[:']", error.findings[0].fix) and error.findings[0].mark.file != SET
        else error
    )


def _keys(settings: Sequence[str]) -> dict[str, str]:
    keys = {}
    for name, _, value in (setting.partition("=") for setting in settings):
        name = "sheet" if name == "layer" else name
        if name not in (*TABLE_KEYS, "unit"):
            raise file_error(SET, f"'{name}' is not a key of a table", suggest(name, (*TABLE_KEYS, "unit")))
        keys[name] = value if value.startswith(("[", "{", '"', "'")) else as_yaml(value)
    return keys


def _value(file: Path, keys: dict[str, str]) -> str:
    return as_mapping({"file": as_yaml(str(file))} | keys)


def _source(file: Path, keys: dict[str, str]) -> Source:
    """Return the source that a case in the working folder would have with these keys."""
    document = Document(SET, "")
    source = source_of(document, parse_value(_value(file, keys), SET), ())
    document.raise_errors()
    assert source is not None
    return source


def _picked(file: Path, keys: dict[str, str], files: Files) -> tuple[Table, list[Note]]:
    """Open the table. Where series are stacked, add to `keys` the `where` that picks the first.

    Raises InputError if what tells them apart may be the time of day.
    """
    table = open_table(files, source := _source(file, keys), [])
    stamps, rows = stamps_of(table, source, HOURLY_YEAR), np.arange(len(table.rows))
    if stamps and stamps.has_dates and (stacked := stacking_columns(table, rows, stamps.seconds, stamps.columns)):
        if stamps.bare_dates is not None and period_column(table, stacked) is not None:
            raise stacked_error(table, stacked, stamps.bare_dates)
        keys["where"] = first_series(table, stacked)
        picked = open_table(files, _source(file, keys), [])
        message = (
            f"{stacked_message(table, stacked)}; only {len(picked.rows):,} of its {len(table.rows):,} rows are read"
        )
        return picked, [
            (message, f"They are those with 'where: {keys['where']}'. Give another 'where' for the others.")
        ]
    return table, []


def _target(table: Table, column: int, converter: Converter, is_only_column: bool) -> str:
    """Return what a column seems to hold by its unit or its name: '' if nothing says, 'factor' for anything else."""
    for target in TARGETS:
        with suppress(UnitError, InputError):
            if unit_of(table, column, Conversion(converter, target, "", "", None, False), is_only_column).name:
                return target
    name = plain(table.header[column])
    named = next((target for target, words in TARGETS.items() if re.search(words, name)), "")
    is_other = any(own.is_unit for own in own_statements(table, column)) or re.search(r"(?<![a-z])(id|nr|no)$", name)
    return named or ("factor" if is_other else "")


def _targets(table: Table, columns: list[int], source: Source) -> tuple[dict[int, str], Converter]:
    """Return what each column holds, and a converter to the units in which they are shown."""
    converter = Converter({"power": "kW", "currency": "money"})
    targets = {k: _target(table, k, converter, len(columns) == 1) for k in columns[:MOST_COLUMNS]}
    converter.labels["currency"] = converter.adopted or "money"
    aside = [] if source.column else [k for k in targets if bookkeeping(table, k)]
    # A unit in a column's own heading outweighs the look of its numbers.
    aside = [k for k in aside if not targets[k] or not any(stated.is_unit for stated in own_statements(table, k))]
    targets = {k: target for k, target in targets.items() if k not in aside}
    if not any(targets.values()) and OF_PRICES.search(" ".join([source.file.stem, *table.sheet.facts])):
        targets = dict.fromkeys(targets, PRICE)
    kinds = set(targets.values())
    if PRICE in kinds and "power" not in kinds:
        first = next(k for k, target in targets.items() if target == PRICE)
        with suppress(InputError):  # exchanges quote per MWh, and often do not say so
            is_high = np.median(np.nan_to_num(abs(table.numbers(first, source.decimal, gaps=True)[0]))) > 5
            converter.labels["power"] = "MW" if is_high else "kW"
    # Beside weather or prices, a column that names nothing is rarely a load.
    loads = [] if kinds - {"power", ""} else [k for k in varying_columns(table) if k in targets] or columns
    targets = {k: target or ("power" if k in loads else "factor") for k, target in targets.items()}
    return {k: targets.get(k, "factor") for k in columns[:MOST_COLUMNS]}, converter


def _column(
    file: Path,
    keys: dict[str, str],
    table: Table,
    column: int,
    target: str,
    grid: Grid,
    converter: Converter,
    files: Files,
) -> dict[str, Any] | InputError:
    """Read one column with the keys that it needs. Gaps are filled, so that the rest of the series can be seen."""
    name = table.header[column] if table.header.count(table.header[column]) == 1 else ""
    keys = ({"column": as_yaml(name or str(column + 1))} if table.sheet.value_column is None else {}) | keys
    unit = str(parse_value(keys["unit"], SET)) if "unit" in keys else ""
    warnings: list[Finding] = []
    target = "power" if unit and target == "factor" else target
    # Under these keys the sun is checked, and a column is taken as it stands.
    key = ({"W per m2": "irradiance", "factor": "profile"}.get(target, "value"),)
    while True:
        tables = Tables(document := Document(file, ""), grid.time)
        tables.files, conversion = files, Conversion(converter, target, "", unit, None, False)
        try:
            tables.read(_source(file, keys), key, conversion, grid, Quantity(target, AXES))
            break
        except UnitError as error:
            return file_error(file, f"'{table.name(column)}': {error.message}", error.fix)
        except InputError as error:
            if FILL_FIX not in str(error) or "fill" in keys:
                return error
            keys, warnings = keys | {"fill": "0" if REGISTER_FIX in str(error) else "linear"}, error.findings
    found: dict[str, Any] = asdict(tables.readings[0]) | {"key": "", "value": _value(file, keys), "holds": target}
    if target != "factor" and not any(fact.endswith(f" to {converter.shown(target)}") for fact in found["how"]):
        found["how"].append(f"no unit was found for it, so it is read as {converter.shown(target)}")
    return found | {"warnings": [*warnings, *document.warnings]}


def _case_text(frame: dict[str, str], labels: dict[str, str], columns: list[dict[str, Any]], constant: set[str]) -> str:
    """Return a case with the likeliest load as its demand and the first price as that of its supply."""
    loads = [own for own in columns if own["holds"] == "power" and own["series"] and own["series"]["lowest"] >= 0]
    loads = [load for load in loads if load["column"] not in constant]
    loads.sort(key=lambda load: _unlikeliness(load["column"]))
    prices = [own for own in columns if own["holds"] == PRICE]
    lines = [f"units: {as_mapping({name: label for name, label in labels.items() if label != 'money'})}"]
    lines += [*(f"{name}: {text}" for name, text in frame.items()), "carriers: {electricity: }", "demand:"]
    lines += [*_guess(loads, "  "), f"  electricity: {loads[0]['value'] if loads else 1}"]
    lines += ["imports:", "  grid:", "    carrier: electricity", *_guess(prices, "    ")]
    lines += [f"    price: {prices[0]['value'] if prices else 0.2}"]
    others = [f"# {own['value']}" for own in columns if own not in (*loads[:1], *prices[:1])]
    return "\n".join([*lines, *["# Other columns, for where a value is wanted:"] * bool(others), *others]) + "\n"


def _unlikeliness(heading: str) -> tuple[bool, bool]:
    """Return a key that sorts the columns named as a demand first, and those of energy that is fed in last."""
    return bool(NO_DEMAND.search(heading.lower())), not re.search(TARGETS["power"], plain(heading))


def _guess(columns: list[dict[str, Any]], indent: str) -> list[str]:
    """Return a comment that names the other columns which may be meant in place of the first."""
    others = listed((describe(column["column"]) for column in columns[1:]), 6)
    return [f"{indent}# This column is a guess. It may also be: {' '.join(others.split())}"] if columns[1:] else []
