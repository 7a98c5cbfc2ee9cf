"""A column of a table as a value of the case."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, standard_offset, step_seconds, step_starts, zone_of
from uie_cli.case.axes.grid import Array, Grid, constant
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Finding, InputError, Key, Mark, dotted, listed
from uie_cli.case.schema.frame import Time
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.tables.agreement import Agreement, sun_note, unmoved_note
from uie_cli.case.tables.columns import choose_columns, open_table, varying_columns
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.tables.layouts.day_rows import ROW_PER_DAY
from uie_cli.case.tables.place import Placing
from uie_cli.case.tables.quantities.gaps import FILL_FIX, MUCH_FIX, gap_marks, register_fix, sparse_energy_note
from uie_cli.case.tables.quantities.outliers import outlier_note
from uie_cli.case.tables.quantities.shapes import shaped
from uie_cli.case.tables.quantities.shares import PLANT_FIX, short_rows_note, unit_of_output
from uie_cli.case.tables.quantities.thousands import thousands_note
from uie_cli.case.tables.quantities.unit import Unit, in_one_unit, unit_of
from uie_cli.case.tables.remarks import remark_lines
from uie_cli.case.tables.series import Column
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.source import Conversion, Source
from uie_cli.case.tables.summary import Summary, by_season, summarise
from uie_cli.case.tables.survey import Calendar, survey
from uie_cli.case.tables.table import Holds, Table, kind_of
from uie_cli.case.tables.times.stamps import Stamps, stamps_of
from uie_cli.case.tables.times.undated import undated_note
from uie_cli.case.tables.times.unread import WRITE_FIX, order_fact, other_period_note, unread_time_note
from uie_cli.case.tables.times.weekdays import weekend_of
from uie_cli.case.tables.times.zones import Zone, stated_zone
from uie_cli.case.tables.totals import unlabelled_total_note
from uie_cli.case.text import plain
from uie_cli.case.units.convert import UnitError

MOST_TYPED_STEPS = 48
PREFIXES = (1e-6, 1e-3, 1e3)
OF_ENERGY = re.compile(
    r"(?i)energ|consum|usage|verbrauch|conso|verbruik|arbeit|f[oö]rbruk|forbrug|kulutus|zużycie|电量"
)
OF_POWER = re.compile(
    r"(?i)power|(?<!down)(?<!up)load|leistung|last$|puissance|poten[czt]|vermogen|effekt|(?<![a-z])(teho|moc|p)(?![a-z])|"
    r"负荷|功率|мощност"
)


@dataclass(frozen=True)
class Reading:
    """How one column was read. `sum` is of its numbers as they stand in the file."""

    key: str
    file: str
    column: str
    rows: int
    gaps: int
    sum: float
    how: list[str]
    series: Summary | None
    """What came of it, if it varies by step."""


@dataclass(frozen=True)
class _Request:
    """What a case asks of a table under one of its keys."""

    source: Source
    key: Key
    conversion: Conversion
    grid: Grid
    kind: Quantity


@dataclass(frozen=True)
class _Parsed:
    """A column's numbers as they stand in the file, and what was noticed in reading them."""

    numbers: NDArray
    """With NaN for each gap."""
    decimal: str
    gap_marks: list[float]
    """The numbers, such as -999, that were taken for gaps."""
    stamps: Stamps | None


class Tables:
    """The tables of one case. With `names_weekdays`, something in the case tells the weekdays apart."""

    def __init__(self, document: Document, time: Time, names_weekdays: bool = False) -> None:
        self.document = document
        self.time = time
        self.names_weekdays = names_weekdays
        self.files = Files()
        self.agreement = Agreement()
        self.readings: list[Reading] = []
        self.dated: set[Key] = set()
        """The keys whose tables have dates."""

    @cached_property
    def calendar(self) -> Calendar | None:
        """Return what the case's tables show of their dates, or None if weekdays do not matter."""
        return survey(self.document, self.files, self.time) if self.names_weekdays and self.time.start else None

    @property
    def skips_leap_day(self) -> bool:
        """Tell whether the steps of the case pass over 29 February."""
        return self.calendar is not None and self.calendar.skips_leap_day

    def read(self, source: Source, key: Key, conversion: Conversion, grid: Grid, kind: Quantity) -> Array:
        """Return the values that a source names. Raises InputError for the file, and UnitError for its unit."""
        regions = grid.wanted["region"] if "region" in kind.axes else []
        table = open_table(self.files, source, regions)
        chosen = choose_columns(table, source, grid.time, regions)
        request = _Request(source, key, conversion, grid, kind)
        if isinstance(chosen, int):
            return self._read_column(table, chosen, request)
        all_regions = constant(0)
        for region, position in chosen.items():
            region_grid = grid.narrowed("region", [region])
            values = self._read_column(table, position, replace(request, grid=region_grid))
            all_regions = np.where(region_grid.is_wanted("region"), values, all_regions)
        return all_regions

    def _read_column(self, table: Table, position: int, request: _Request) -> Array:
        """Return one column over the grid in the case's units, and record how it was read and what is in doubt."""
        source = request.source
        conversion = request.conversion
        parsed = _parsed(table, position, request)
        if parsed.stamps and parsed.stamps.has_dates:
            self.dated.add(request.key)
        column = self._column(table, position, parsed.stamps, request)
        unread_times = _unread_times(column, parsed.stamps, request.kind)
        register_advice = ""
        if conversion.target == "power" and not source.cumulative:
            register_advice = register_fix(table, position, parsed.numbers)

        placing = Placing(column, request.grid)
        try:
            numbers = in_one_unit(table, position, parsed.numbers, column.unit, conversion)
            values, rows = placing.lay_out(numbers, request.kind.axes)
        except InputError as error:
            if source.missing is None:
                error = _with_marks(error, parsed.gap_marks)
            raise _with_unread_times(_with_register(error, register_advice), unread_times) from None
        values = _shaped(values * column.unit.factor + column.unit.offset, rows, conversion, placing)
        if conversion.scale is not None:
            values = values * conversion.scale
        _refuse_out_of_range(column, values, rows, request)

        is_series = rows.shape[3] > 1
        reading = _reading(placing, parsed, values, is_series, request)
        if reading not in self.readings:
            self.readings.append(reading)
        notes = _notes_on_numbers(placing, parsed, is_series, bool(unread_times), request)
        notes = _with_notes_on_gaps(notes, column, parsed.numbers, register_advice, conversion)
        if is_series:
            notes += unread_times
            notes += _notes_on_sense(placing, parsed.numbers, values, request)
            notes += self._timing_notes(request.key, placing, values, reading.series)
        if is_series and source.time == ():
            notes += other_period_note(table, step_seconds(request.grid.time))
        self.document.warnings += [Finding(Mark(source.file), (), *note) for note in notes]
        return values

    def _column(self, table: Table, position: int, stamps: Stamps | None, request: _Request) -> Column:
        """Work out a column's unit, and how it is to be treated in time."""
        conversion = request.conversion
        if _is_profile(request.key) and not conversion.unit:
            unit = Unit()
        else:
            unit = _unit(table, position, stamps, conversion)
        if request.source.cumulative:
            unit = _of_totals(table, unit, conversion)
        may_be_total = conversion.target == "power" and (unit.is_energy or not unit.name)
        keeps_weekdays = self.calendar is not None and self.calendar.moves(request.key, conversion.target, stamps)
        return Column(table, position, request.source, unit, may_be_total, keeps_weekdays)

    def _timing_notes(self, key: Key, placing: Placing, values: Array, series: Summary | None) -> list[Note]:
        """Note a series' zone for comparison with the others, and warn if it is at odds with the sun or the week."""
        table = placing.table
        grid = placing.grid
        name = table.name(placing.column.position)
        notes = []
        if placing.timing:
            self.agreement.note_timed(key, placing.timing)
        elif step_seconds(grid.time) < DAY:
            offset = _offset_of_rows(table)
            self.agreement.note_undated(key, offset)
            if offset is not None:
                notes += unmoved_note(offset, grid.time)
        if series and {"irradiance", "availability"} & set(key):
            notes += sun_note(name, series.by_hour, "irradiance" in key)
        if series and self.calendar and key[0] == "demand" and step_seconds(grid.time) <= DAY:
            days = step_starts(grid.time, self.skips_leap_day) // DAY
            if weekend := weekend_of(by_season(values, grid, is_added=True).mean(axis=0), days):
                fix = "If that is its weekend, set 'time.start' to a date with the weekday of its first row."
                notes.append((f"'{name}' is lowest on the {weekend}, counted from 'time.start'", fix))
        return notes


def _parsed(table: Table, position: int, request: _Request) -> _Parsed:
    """Read a column's numbers and times, and turn the numbers that mark gaps into NaN."""
    source = request.source
    numbers, decimal = table.numbers(position, source.decimal, gaps=True, marks=source.missing or ())
    stamps = stamps_of(table, source, request.grid.time) if "hour" in request.kind.axes else None
    marks = []
    if source.missing or len(numbers) >= request.grid.steps:
        is_price = "currency" in request.conversion.target
        candidates = gap_marks(numbers, source.missing, is_price, is_measured=stamps is not None)
        marks = [mark for mark in candidates if (numbers == mark).any()]
    return _Parsed(np.where(np.isin(numbers, marks), np.nan, numbers), decimal, marks, stamps)


def _unread_times(column: Column, stamps: Stamps | None, kind: Quantity) -> list[Note]:
    """Return a warning if the table of a series has a column of times that is not understood."""
    table = column.table
    is_by_hour_column = not stamps and "hour" in map(plain, table.header)
    if "hour" not in kind.axes or column.source.time is not None or is_by_hour_column:
        return []
    return unread_time_note(table, stamps, [column.position, *table.selected, *table.key_columns([]).values()])


def _refuse_out_of_range(column: Column, values: Array, rows: NDArray, request: _Request) -> None:
    """Refuse the first of the `values` that its quantity does not allow, at its line. `rows` has the row of each."""
    place = request.grid.first_outside(values, request.kind)
    if place is None:
        return
    row = int(np.broadcast_to(rows, values.shape)[place])
    message = f"'{column.table.name(column.position)}' gives {values[place]:g}, out of range"
    fix = request.kind.range_fix(values[place])
    if "availability" in request.key and values[place] > 1:
        is_output = unit_of_output(column.table, column.position, request.conversion) is not None
        if is_output or values.max() > 100:
            fix = f"It must be {request.kind.range}, and reaches {values.max():g}. {PLANT_FIX}"
    raise column.table.refuse(message, fix, row)


def _reading(placing: Placing, parsed: _Parsed, values: Array, is_series: bool, request: _Request) -> Reading:
    """Return the record of how a column was read into `values`. With `is_series`, these vary by step."""
    table = placing.table
    unit = placing.column.unit
    target = request.conversion.target
    case_unit = request.conversion.converter.shown(target)
    how = [*table.sheet.facts, *table.facts]
    if parsed.decimal == "comma":
        how.append("decimal comma")
    how += placing.facts
    if parsed.gap_marks:
        how.append(f"{listed(f'{mark:g}' for mark in parsed.gap_marks)} taken as a gap")
    if unit.name:
        per_row = " per row" if unit.is_energy else ""
        how.append(f"{unit.name}{per_row} to {case_unit}")
    summary = None
    if is_series:
        how += order_fact(table, parsed.stamps)
        start = placing.timing.start if placing.timing else None
        is_plain_number = case_unit[0] == "%"
        summary = summarise(values, request.grid, start, "" if is_plain_number else case_unit, target)
    return Reading(
        key=dotted(request.key),
        file=str(request.source.file),
        column=table.name(placing.column.position),
        rows=len(parsed.numbers),
        gaps=int(np.isnan(parsed.numbers).sum()),
        sum=float(np.nansum(parsed.numbers)),
        how=list(dict.fromkeys(how)),
        series=summary,
    )


def _notes_on_numbers(
    placing: Placing, parsed: _Parsed, is_series: bool, has_unread_times: bool, request: _Request
) -> list[Note]:
    """Collect the warnings of each stage of reading, and add those on numbers and rows that may be misread."""
    table = placing.table
    position = placing.column.position
    notes = [*table.sheet.warnings, *placing.column.unit.warnings, *placing.warnings]
    if parsed.stamps:
        notes += parsed.stamps.warnings
    if request.source.decimal is None and parsed.decimal == "point":
        notes += thousands_note(table, position)
    has_no_times = parsed.stamps is None and request.source.time is None and not has_unread_times
    if is_series and has_no_times and not table.key_columns([position]):
        notes += undated_note(table, [position, *table.selected], request.grid.time)
        notes += unlabelled_total_note(table, position, parsed.numbers)
    if (is_series or placing.timing) and not _is_profile(request.key):
        notes += _energy_note(placing, request.key, request.conversion, parsed.numbers)
    return notes


def _notes_on_sense(placing: Placing, numbers: NDArray, values: Array, request: _Request) -> list[Note]:
    """Return warnings for a series whose `numbers` in the file, or whose `values` in the case, make little sense."""
    table = placing.table
    position = placing.column.position
    notes = []
    if request.source.missing != ():
        notes += outlier_note(table, position, numbers)
    if "availability" in request.key:
        period = placing.timing.period if placing.timing else step_seconds(placing.grid.time)
        notes += short_rows_note(table, position, request.conversion, period, values)
    return notes


def _with_notes_on_gaps(
    notes: list[Note], column: Column, numbers: NDArray, register_advice: str, conversion: Conversion
) -> list[Note]:
    """Return the warnings `notes`, changed for what a column's gaps show.

    `register_advice` is '' unless the column takes turns with another, as the two registers of a meter do.
    """
    name = column.table.name(column.position)
    fill = column.source.fill
    if register_advice and fill == "0":  # its gaps are no sign of misread dates
        notes = [(message, fix) for message, fix in notes if fix != MUCH_FIX]
    elif register_advice and fill in ("linear", "previous", "previous_day"):
        notes = [*notes, (f"the gaps of '{name}' are filled in, which may count energy twice", register_advice)]
    is_energy_by_row = conversion.target == "power" and column.unit.is_energy and not column.source.cumulative
    if is_energy_by_row and conversion.scale is None and fill != "0":
        notes = notes + sparse_energy_note(name, column.unit.name, numbers)
    return notes


def _is_profile(key: Key) -> bool:
    """Tell whether a table gives a profile, or that of some places or seasons, of which only the shape counts."""
    if "profile" not in key:
        return False
    after_last_profile = key[len(key) - key[::-1].index("profile") :]
    if not after_last_profile:
        return True
    # Among the first two parts of a key, 'profile' is a name that the user chose.
    return "profile" in key[2:] and after_last_profile[0] in ("values", "default", "region", "season", "year")


def _unit(table: Table, position: int, stamps: Stamps | None, conversion: Conversion) -> Unit:
    """Return a column's unit. An error about a currency that the file names points at the file."""
    others = set(varying_columns(table)) - {position, *(stamps.columns if stamps else ()), *table.selected}
    try:
        return unit_of(table, position, conversion, not others or table.sheet.value_column is not None)
    except UnitError as error:
        if conversion.unit or not error.is_currency:
            raise
        raise table.refuse(f"'{table.name(position)}' {error.message}", error.fix) from None


def _of_totals(table: Table, unit: Unit, conversion: Conversion) -> Unit:
    """Return the unit of a meter's totals, which is one of energy even where the file names none."""
    if conversion.target not in ("power", "W per m2"):
        raise table.refuse("only power can come from a running total", "Remove 'cumulative'.", key="cumulative")
    if unit.name and not unit.is_energy:
        fix = "Remove 'cumulative', or give a 'unit' of energy, such as kWh."
        raise table.refuse(f"is in {unit.name}, but a running total is energy", fix, key="cumulative")
    return replace(unit, is_energy=True, unapplied_energy="")


def _with_marks(error: InputError, marks: list[float]) -> InputError:
    """Add to an error about gaps which numbers were taken for gaps, and how to keep them as numbers."""
    (finding,) = error.findings
    if not marks or FILL_FIX not in finding.fix:
        return error
    fix = (
        f"{finding.fix} {listed(f'{mark:g}' for mark in marks)} counts as a gap; if it is a value, add 'missing: none'."
    )
    return InputError(replace(finding, fix=fix))


def _with_register(error: InputError, register: str) -> InputError:
    """Put the advice for a meter with two registers before the usual advice on gaps."""
    (finding,) = error.findings
    if not register or FILL_FIX not in finding.fix:
        return error
    return InputError(replace(finding, fix=f"{register} If not: {finding.fix}"))


def _with_unread_times(error: InputError, unread: list[Note]) -> InputError:
    """Add to an error that the table's times were not understood, since that may be its cause."""
    if not unread:
        return error
    (finding,) = error.findings
    return InputError(replace(finding, message=f"{finding.message}; {unread[0][0]}", fix=f"{finding.fix} {WRITE_FIX}"))


def _shaped(values: Array, rows: NDArray, conversion: Conversion, placing: Placing) -> Array:
    """Spread each row's value over its steps by the conversion's shape, if any. `rows` has the row of each value."""
    if conversion.shape is None:
        return values
    if placing.timing is None:
        raise placing.table.refuse("has no periods to shape", "Give its rows months or dates, or use 'product'.")
    wanted = placing.grid.is_wanted("region") & placing.grid.is_wanted("season")
    values, facts, warnings = shaped(values, rows, conversion.shape, wanted)
    placing.facts += facts
    placing.warnings += warnings
    return values


def _energy_note(placing: Placing, key: Key, conversion: Conversion, numbers: NDArray) -> list[Note]:
    """Return a warning for a column that is read as power, although it may be the energy of rows that are no hours."""
    unit = placing.column.unit
    period = placing.timing.period if placing.timing else step_seconds(placing.grid.time)
    is_likely = _may_be_energy(placing, key, period) and _leaves_unit_open(conversion.scale, numbers)
    if conversion.target != "power" or unit.name or unit.is_energy or unit.warnings or period == HOUR:
        return []
    if not unit.unapplied_energy and not is_likely:
        return []
    power = conversion.converter.labels["power"]
    if conversion.scale is not None and not unit.unapplied_energy:
        fix = "Give its 'unit' in place of 'scale': one of energy, such as Wh, or one of power, such as W."
    else:
        fix = f"If it is, add 'unit: {unit.unapplied_energy or power + 'h'}'; if not, 'unit: {power}'."
    name = placing.table.name(placing.column.position)
    return [(f"'{name}' is read as power, but may be the energy of each row of {_duration(period)}", fix)]


def _may_be_energy(placing: Placing, key: Key, period: int) -> bool:
    """Tell whether the words and the layout of a table leave it open that rows of `period` seconds hold energy."""
    table = placing.table
    name = table.name(placing.column.position)
    if not placing.timing and HOUR < period < DAY and not OF_ENERGY.search(name):
        # A day of a few long steps is typed for the case, and so in its units.
        names_of_case = {plain(part) for part in (*key, *placing.grid.names("region"))}
        speaks_of_case = plain(name) in names_of_case or bool(table.key_columns([]))
        if speaks_of_case and placing.grid.steps <= MOST_TYPED_STEPS:
            return False
    # Bills, and tables with a column for each time of day, mostly come from meters that count energy.
    are_bills = period >= 28 * DAY
    is_by_clock = ROW_PER_DAY in table.sheet.facts and kind_of(table.rows[0][1]) != Holds.NUMBER
    speaks_of_energy = OF_ENERGY.search(" ".join([*table.header, *remark_lines(table)]))
    is_named_as_power = OF_POWER.search(f"{name} {table.units[placing.column.position]}".strip())
    return bool(are_bills or is_by_clock or speaks_of_energy or not is_named_as_power)


def _leaves_unit_open(scale: Array | None, numbers: NDArray) -> bool:
    """Tell whether a scale at most changes the prefix. Any other settles the unit, or gives a profile its size."""
    return scale is None or bool(np.isin(scale, PREFIXES).all() and (abs(numbers) > 1).any())


def _duration(seconds: int) -> str:
    """Write a length of time in minutes, hours or days."""
    if seconds < HOUR:
        return f"{seconds / 60:g} min"
    if seconds <= 2 * DAY:
        return f"{seconds / HOUR:g} h"
    return f"{seconds / DAY:.0f} days"


def _offset_of_rows(table: Table) -> int | None:
    """Return the offset from UTC that a file states, where its rows are taken in order."""
    dates = [k for k in range(len(table.header)) if kind_of(table.rows[0][k]) == Holds.TIME]
    stated = stated_zone(table, dates[:1])
    zone = zone_of(stated.name) if isinstance(stated, Zone) else None
    return standard_offset(zone) if zone else None
