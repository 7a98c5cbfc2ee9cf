"""Each column of a table, read as a case would read it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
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
from uie_cli.case.tables.quantities.gaps import FILL_FIX, NIGHT_FIX, REGISTER_FIX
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
"""In the heading of a column that is no demand, such as 'PV', 'feed-in', or a meter's A- and Q+."""
SET = Path("--set")
"""What stands in a message in place of the file, where a key was given on the command line."""
NAMES_A_KEY = re.compile("'[a-z]+[:']")
"""A key that a fix names, such as 'column' or 'time: none'."""


@dataclass(frozen=True)
class _Trial:
    """A table, and the parts of the case that is made up to read it."""

    file: Path
    keys: dict[str, str]
    """The table's keys, each as YAML."""
    table: Table
    grid: Grid
    converter: Converter
    files: Files


def is_table(file: Path) -> bool:
    """Tell a table from a case by its name. A case may be saved as plain text too."""
    if file.suffix.lower() not in SUFFIXES.split() or not file.is_file():
        return False
    with suppress(OSError), file.open("rb") as stream:
        return not re.search(rb"(?m)^(carriers|extends):", stream.read(100_000))
    return True


def preview(file: Path, settings: Sequence[str] = ()) -> dict[str, Any]:
    """Read each column of numbers as a case would, and return what `uie check --json` prints. Raises InputError.

    `settings` are keys of the table, each as KEY=VALUE.
    """
    keys = _keys(settings)
    files = Files()
    try:
        table, notes = _picked(file, keys, files)
        source = _source(file, keys)
        columns = _columns_to_read(table, source, keys)
        frame = _frame(table, source, columns)
    except InputError as error:
        raise _with_hint(error) from None
    sections = {name: parse_value(text, file) for name, text in (frame | {"carriers": "{e: }"}).items()}
    grid = Grid.of(Case.model_validate(sections))
    targets, converter = _targets(table, columns, source)
    trial = _Trial(file, keys, table, grid, converter, files)
    outcomes = [_column(trial, column, target) for column, target in targets.items()]
    failures = [outcome for outcome in outcomes if isinstance(outcome, InputError)]
    readings = [outcome for outcome in outcomes if not isinstance(outcome, InputError)]
    if not readings:
        raise _with_hint(failures[0])

    findings = []
    for reading in readings:
        findings += reading.pop("warnings")
    for failure in failures:
        findings += failure.findings
    step_notes = guessed_step_note(table, source)
    if not any("'time: none'" in finding.fix for finding in findings):
        notes += step_notes
    findings += [Finding(Mark(file), (), *note) for note in notes]
    warnings = [str(finding) for finding in merged(findings)]
    if len(columns) > MOST_COLUMNS:
        warnings.append(f"{file}: {len(columns) - MOST_COLUMNS} more columns are not shown. Use --set column=NAME.")

    case = _case_text(frame, converter.labels, readings, _too_flat_for_loads(table, targets))
    if step_notes:
        doubt, _ = step_notes[0]
        case = f"# The steps are a guess: the table {doubt}.\n{case}"
    return {"tables": readings, "case": case, "warnings": list(dict.fromkeys(warnings))}


def _columns_to_read(table: Table, source: Source, keys: dict[str, str]) -> list[int]:
    """Return the column that the source names, or else all columns of values. Raises InputError if there is none."""
    if source.column and table.sheet.value_column is None:
        return [table.position(source.column)]
    columns = value_columns(table, source, HOURLY_YEAR)
    if not columns and "where" in keys:
        fix = "Pick other rows with 'where', which may list several values of a column, such as [day, night]."
        raise table.refuse(f"has no numbers in its rows with {keys['where']}", fix)
    if not columns:
        raise table.refuse("has no column of numbers", "Name one with 'column'.")
    return columns


def _too_flat_for_loads(table: Table, targets: dict[int, str]) -> set[str]:
    """Return the names of the constant columns, which beside others are no loads. `targets` says what each holds."""
    if len(targets) <= 1:
        return set()
    names = {table.name(column) for column in targets if is_constant(table, column)}
    loads = [column for column, target in targets.items() if target == "power"]
    if len(loads) == 1 and _names_unit(table, loads[0]):
        names.discard(table.name(loads[0]))  # the only column with a unit of power is the load, even if flat
    return names


def _names_unit(table: Table, column: int) -> bool:
    """Tell whether the file gives this very column something that is surely meant as a unit."""
    return any(statement.is_unit for statement in own_statements(table, column))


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
    """Add to each fix how to give a key without a case, if the first fix names one."""
    first = error.findings[0]
    if first.mark.file == SET or not NAMES_A_KEY.search(first.fix):
        return error
    hint = "Here, give a key as --set KEY=VALUE."
    return InputError(*(replace(finding, fix=f"{finding.fix} {hint}") for finding in error.findings))


def _keys(settings: Sequence[str]) -> dict[str, str]:
    """Turn settings such as column=load into a table's keys, each as YAML. Raises InputError for an unknown key."""
    keys = {}
    for name, _, value in (setting.partition("=") for setting in settings):
        name = "sheet" if name == "layer" else name
        if name not in (*TABLE_KEYS, "unit"):
            raise file_error(SET, f"'{name}' is not a key of a table", suggest(name, (*TABLE_KEYS, "unit")))
        keys[name] = value if value.startswith(("[", "{", '"', "'")) else as_yaml(value)
    return keys


def _value(file: Path, keys: dict[str, str]) -> str:
    """Return the YAML mapping by which a case names a file with these keys."""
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
    source = _source(file, keys)
    table = open_table(files, source, [])
    stamps = stamps_of(table, source, HOURLY_YEAR)
    if not stamps or not stamps.has_dates:
        return table, []
    stacked = stacking_columns(table, np.arange(len(table.rows)), stamps.seconds, stamps.columns)
    if not stacked:
        return table, []
    if stamps.bare_dates is not None and period_column(table, stacked) is not None:
        raise stacked_error(table, stacked, stamps.bare_dates)
    keys["where"] = first_series(table, stacked)
    picked = open_table(files, _source(file, keys), [])
    message = f"{stacked_message(table, stacked)}; only {len(picked.rows):,} of its {len(table.rows):,} rows are read"
    fix = f"They are those with 'where: {keys['where']}'. Give another 'where' for the others."
    return picked, [(message, fix)]


def _target(table: Table, column: int, converter: Converter, is_only_column: bool) -> str:
    """Return what a column seems to hold by its unit or its name: '' if nothing says, 'factor' for anything else."""
    for target in TARGETS:
        conversion = Conversion(converter, target, carrier="", unit="", scale=None, is_difference=False)
        with suppress(UnitError, InputError):
            if unit_of(table, column, conversion, is_only_column).name:
                return target
    name = plain(table.header[column])
    for target, words in TARGETS.items():
        if re.search(words, name):
            return target
    is_identifier = re.search(r"(?<![a-z])(id|nr|no)$", name)
    return "factor" if _names_unit(table, column) or is_identifier else ""


def _targets(table: Table, columns: list[int], source: Source) -> tuple[dict[int, str], Converter]:
    """Return what each column holds, and a converter to the units in which they are shown."""
    converter = Converter({"power": "kW", "currency": "money"})
    shown = columns[:MOST_COLUMNS]
    targets = {column: _target(table, column, converter, len(columns) == 1) for column in shown}
    converter.labels["currency"] = converter.adopted or "money"
    if not source.column:
        targets = {column: target for column, target in targets.items() if _is_measured(table, column, target)}
    if not any(targets.values()) and OF_PRICES.search(" ".join([source.file.stem, *table.sheet.facts])):
        targets = dict.fromkeys(targets, PRICE)
    kinds = set(targets.values())
    if PRICE in kinds and "power" not in kinds:
        first_price = next(column for column, target in targets.items() if target == PRICE)
        if _are_prices_per_mwh(table, first_price, source):
            converter.labels["power"] = "MW"
    # Beside weather or prices, a column that names nothing is rarely a load.
    if kinds <= {"power", ""}:
        loads = [column for column in varying_columns(table) if column in targets] or list(targets)
        targets |= dict.fromkeys(loads, "power")
    return {column: targets.get(column) or "factor" for column in shown}, converter


def _is_measured(table: Table, column: int, target: str) -> bool:
    """Tell whether a column holds values, and not years, counters or the like. `target` is what it seems to hold."""
    if not bookkeeping(table, column):
        return True
    # A unit in a column's own heading outweighs the look of its numbers.
    return bool(target) and _names_unit(table, column)


def _are_prices_per_mwh(table: Table, column: int, source: Source) -> bool:
    """Tell whether prices are too high to be per kWh. Exchanges quote per MWh, and often do not say so."""
    try:
        prices, _ = table.numbers(column, source.decimal, gaps=True)
    except InputError:
        return False
    return bool(np.median(np.nan_to_num(abs(prices))) > 5)


def _column(trial: _Trial, column: int, target: str) -> dict[str, Any] | InputError:
    """Read one column as `target`, such as 'power', and return how it was read, or else the error.

    Gaps are filled, so that the rest of the series can be seen.
    """
    table = trial.table
    keys = trial.keys
    if table.sheet.value_column is None:
        heading = table.header[column]
        is_named = heading != "" and table.header.count(heading) == 1
        keys = {"column": as_yaml(heading if is_named else str(column + 1))} | keys
    unit = str(parse_value(keys["unit"], SET)) if "unit" in keys else ""
    if unit and target == "factor":
        target = "power"
    conversion = Conversion(trial.converter, target, carrier="", unit=unit, scale=None, is_difference=False)
    # Under the key 'irradiance' the sun is checked, and under 'profile' a column is taken as it stands.
    key = ({"W per m2": "irradiance", "factor": "profile"}.get(target, "value"),)
    gap_findings: list[Finding] = []
    while True:  # at most twice: as it is, and with its gaps filled
        document = Document(trial.file, "")
        tables = Tables(document, trial.grid.time)
        tables.files = trial.files
        try:
            tables.read(_source(trial.file, keys), key, conversion, trial.grid, Quantity(target, AXES))
            break
        except UnitError as error:
            return file_error(trial.file, f"'{table.name(column)}': {error.message}", error.fix)
        except InputError as error:
            if FILL_FIX not in str(error) or "fill" in keys:
                return error
            is_zero_in_gaps = REGISTER_FIX in str(error) or NIGHT_FIX in str(error)
            keys = keys | {"fill": "0" if is_zero_in_gaps else "linear"}
            gap_findings = error.findings
    reading: dict[str, Any] = asdict(tables.readings[0])
    reading |= {"key": "", "value": _value(trial.file, keys), "holds": target}
    shown_unit = trial.converter.shown(target)
    if target != "factor" and not any(fact.endswith(f" to {shown_unit}") for fact in reading["how"]):
        reading["how"].append(f"no unit was found for it, so it is read as {shown_unit}")
    return reading | {"warnings": [*gap_findings, *document.warnings]}


def _case_text(frame: dict[str, str], labels: dict[str, str], columns: list[dict[str, Any]], constant: set[str]) -> str:
    """Return a case with the likeliest load as its demand and the first price as that of its supply.

    `frame` has its time and regions as YAML, and `labels` its units. The columns named in `constant` are no loads.
    """
    powers = [column for column in columns if column["holds"] == "power" and column["series"]]
    loads = [column for column in powers if column["series"]["lowest"] >= 0 and column["column"] not in constant]
    loads.sort(key=lambda load: _unlikeliness(load["column"]))
    prices = [column for column in columns if column["holds"] == PRICE]
    units = {name: label for name, label in labels.items() if label != "money"}
    lines = [
        f"units: {as_mapping(units)}",
        *(f"{name}: {text}" for name, text in frame.items()),
        "carriers: {electricity: }",
        "demand:",
        *_guess(loads, "  "),
        f"  electricity: {loads[0]['value'] if loads else 1}",
        "imports:",
        "  grid:",
        "    carrier: electricity",
        *_guess(prices, "    "),
        f"    price: {prices[0]['value'] if prices else 0.2}",
    ]
    used = [*loads[:1], *prices[:1]]
    unused = [column for column in columns if column not in used]
    if unused:
        lines.append("# Other columns, for where a value is wanted:")
        lines += [f"# {column['value']}" for column in unused]
    return "\n".join(lines) + "\n"


def _unlikeliness(heading: str) -> tuple[bool, bool]:
    """Return a key that sorts the columns named as a demand first, and those of energy that is fed in last."""
    return bool(NO_DEMAND.search(heading.lower())), not re.search(TARGETS["power"], plain(heading))


def _guess(columns: list[dict[str, Any]], indent: str) -> list[str]:
    """Return a comment that names the other columns which may be meant in place of the first."""
    others = listed((describe(column["column"]) for column in columns[1:]), 6)
    return [f"{indent}# This column is a guess. It may also be: {' '.join(others.split())}"] if columns[1:] else []
