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
from uie_cli.case.tables.quantities.shapes import shaped
from uie_cli.case.tables.quantities.thousands import thousands_note
from uie_cli.case.tables.quantities.unit import Unit, in_one_unit, unit_of
from uie_cli.case.tables.remarks import remark_lines
from uie_cli.case.tables.series import Column
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.source import Conversion, Source
from uie_cli.case.tables.summary import Summary, by_season, summarise
from uie_cli.case.tables.survey import Calendar, survey
from uie_cli.case.tables.table import Table, kind_of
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


class Tables:
    """The tables of one case. With `names_weekdays`, something in the case tells the weekdays apart."""

    def __init__(self, document: Document, time: Time, names_weekdays: bool = False) -> None:
        self.document, self.files, self.agreement = document, Files(), Agreement()
        self.readings: list[Reading] = []
        self.dated: set[Key] = set()
        """The keys whose tables have dates."""
        self.time, self.names_weekdays = time, names_weekdays

    @cached_property
    def calendar(self) -> Calendar | None:
        return survey(self.document, self.files, self.time) if self.names_weekdays and self.time.start else None

    @property
    def skips_leap_day(self) -> bool:
        return self.calendar is not None and self.calendar.skips_leap_day

    def read(self, source: Source, key: Key, conversion: Conversion, grid: Grid, kind: Quantity) -> Array:
        """Return the values that a source names. Raises InputError for the file, and UnitError for its unit."""
        regions = grid.wanted["region"] if "region" in kind.axes else []
        table = open_table(self.files, source, regions)
        found = choose_columns(table, source, grid.time, regions)
        if isinstance(found, int):
            return self._read_column(table, found, source, key, conversion, grid, kind)
        total = constant(0)
        for name, position in found.items():
            part = grid.narrowed("region", [name])
            values = self._read_column(table, position, source, key, conversion, part, kind)
            total = np.where(part.is_wanted("region"), values, total)
        return total

    def _read_column(
        self, table: Table, position: int, source: Source, key: Key, conversion: Conversion, grid: Grid, kind: Quantity
    ) -> Array:
        name, target = table.name(position), conversion.target
        numbers, decimal = table.numbers(position, source.decimal, gaps=True, marks=source.missing or ())
        stamps = stamps_of(table, source, grid.time) if "hour" in kind.axes else None
        marks = gap_marks(numbers, source.missing, "currency" in target, stamps is not None)
        marks = [mark for mark in marks if (numbers == mark).any() and (source.missing or len(numbers) >= grid.steps)]
        numbers = np.where(np.isin(numbers, marks), np.nan, numbers)
        if stamps and stamps.has_dates:
            self.dated.add(key)
        unit = Unit() if _is_profile(key) and not conversion.unit else _unit(table, position, stamps, conversion)
        unit = _of_totals(table, unit, conversion) if source.cumulative else unit
        may_be_total = target == "power" and (unit.is_energy or not unit.name)
        keeps_weekdays = self.calendar is not None and self.calendar.moves(key, target, stamps)
        unread = []
        if "hour" in kind.axes and source.time is None and (stamps or "hour" not in map(plain, table.header)):
            unread = unread_time_note(table, stamps, [position, *table.selected, *table.key_columns([]).values()])
        register = register_fix(table, position, numbers) if target == "power" and not source.cumulative else ""
        placing = Placing(Column(table, position, source, unit, may_be_total, keeps_weekdays), grid)
        try:
            values, rows = placing.lay_out(in_one_unit(table, position, numbers, unit, conversion), kind.axes)
        except InputError as error:
            error = _with_marks(error, marks if source.missing is None else [])
            raise _with_unread_times(_with_register(error, register), unread) from None
        values = _shaped(values * unit.factor + unit.offset, rows, conversion, placing)
        values = values * (1 if conversion.scale is None else conversion.scale)
        if (bad := grid.first_outside(values, kind)) is not None:
            row = int(np.broadcast_to(rows, values.shape)[bad])
            raise table.refuse(f"'{name}' gives {values[bad]:g}, out of range", kind.range_fix(values[bad]), row)
        shown = conversion.converter.shown(target)
        how = [*table.sheet.facts, *table.facts, *["decimal comma"] * (decimal == "comma"), *placing.facts]
        how += [f"{listed(f'{mark:g}' for mark in marks)} taken as a gap"] * bool(marks)
        how += [f"{unit.name}{' per row' * unit.is_energy} to {shown}"] * bool(unit.name)
        start, is_series = placing.timing.start if placing.timing else None, rows.shape[3] > 1
        how += order_fact(table, stamps) if is_series else []
        series = summarise(values, grid, start, "" if shown[0] == "%" else shown, target) if is_series else None
        gaps, total = int(np.isnan(numbers).sum()), float(np.nansum(numbers))
        reading = Reading(dotted(key), str(source.file), name, len(numbers), gaps, total, [*dict.fromkeys(how)], series)
        self.readings += [reading] if reading not in self.readings else []
        notes = [*table.sheet.warnings, *unit.warnings, *placing.warnings]
        notes += stamps.warnings if stamps else ()
        if source.decimal is None and decimal == "point":
            notes += thousands_note(table, position)
        if is_series and stamps is None and source.time is None and not unread and not table.key_columns([position]):
            notes += undated_note(table, [position, *table.selected], grid.time)
            notes += unlabelled_total_note(table, position, numbers)
        if (is_series or placing.timing) and not _is_profile(key):
            notes += _energy_note(placing, key, conversion, numbers)
        if register and source.fill == "0":  # its gaps are no sign of misread dates
            notes = [note for note in notes if note[1] != MUCH_FIX]
        elif register and source.fill in ("linear", "previous", "previous_day"):
            notes.append((f"the gaps of '{name}' are filled in, which may count energy twice", register))
        if target == "power" and unit.is_energy and conversion.scale is None and not source.cumulative:
            notes += sparse_energy_note(name, unit.name, numbers) if source.fill != "0" else []
        notes += [*unread, *self._timing_notes(key, placing, values, series)] if is_series else []
        if is_series and source.time == ():
            notes += other_period_note(table, step_seconds(grid.time))
        self.document.warnings += [Finding(Mark(source.file), (), *note) for note in notes]
        return values

    def _timing_notes(self, key: Key, placing: Placing, values: Array, series: Summary | None) -> list[Note]:
        """Note a series' zone for comparison with the others, and warn if it is at odds with the sun or the week."""
        table, grid, notes = placing.table, placing.grid, []
        name = table.name(placing.column.position)
        if placing.timing:
            self.agreement.note_timed(key, placing.timing)
        elif step_seconds(grid.time) < DAY:
            offset = _offset_of_rows(table)
            self.agreement.note_undated(key, offset)
            notes += [] if offset is None else unmoved_note(offset, grid.time)
        if series and {"irradiance", "availability"} & set(key):
            notes += sun_note(name, series.by_hour, "irradiance" in key)
        if series and self.calendar and key[0] == "demand" and step_seconds(grid.time) <= DAY:
            days = step_starts(grid.time, self.skips_leap_day) // DAY
            if weekend := weekend_of(by_season(values, grid, True).mean(axis=0), days):
                fix = "If that is its weekend, set 'time.start' to a date with the weekday of its first row."
                notes.append((f"'{name}' is lowest on the {weekend}, counted from 'time.start'", fix))
        return notes


def _is_profile(key: Key) -> bool:
    """Tell whether a table gives a profile, or that of some places or seasons, of which only the shape counts."""
    if "profile" not in key:
        return False
    inside = key[len(key) - key[::-1].index("profile") :]
    return not inside or ("profile" in key[2:] and inside[0] in ("values", "default", "region", "season", "year"))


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
    (found,) = error.findings
    if not marks or FILL_FIX not in found.fix:
        return error
    fix = f"{found.fix} {listed(f'{mark:g}' for mark in marks)} counts as a gap; if it is a value, add 'missing: none'."
    return InputError(replace(found, fix=fix))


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
    unit, name = placing.column.unit, placing.table.name(placing.column.position)
    period = placing.timing.period if placing.timing else step_seconds(placing.grid.time)
    words = " ".join([*placing.table.header, *remark_lines(placing.table)])
    # Bills, and tables with a column for each time of day, mostly come from meters that count energy.
    is_by_clock = ROW_PER_DAY in placing.table.sheet.facts and kind_of(placing.table.rows[0][1]) != "n"
    is_metered = period >= 28 * DAY or is_by_clock or OF_ENERGY.search(words)
    heading = f"{name} {placing.table.units[placing.column.position]}".strip()
    is_in_doubt = bool(is_metered or not OF_POWER.search(heading))
    if not placing.timing and HOUR < period < DAY and not OF_ENERGY.search(name):
        # A day of a few long steps is typed for the case, and so in its units.
        names_of_case = {plain(part) for part in (*key, *placing.grid.names("region"))}
        speaks_of_case = plain(name) in names_of_case or bool(placing.table.key_columns([]))
        is_in_doubt = is_in_doubt and not (speaks_of_case and placing.grid.steps <= MOST_TYPED_STEPS)
    # A scale that only changes the prefix leaves it open. Any other settles it, or gives a profile its size.
    is_open = conversion.scale is None or (np.isin(conversion.scale, PREFIXES).all() and (abs(numbers) > 1).any())
    is_likely = is_in_doubt and is_open
    if conversion.target != "power" or unit.name or unit.is_energy or unit.warnings or period == HOUR:
        return []
    if not unit.unapplied_energy and not is_likely:
        return []
    power = conversion.converter.labels["power"]
    fix = f"If it is, add 'unit: {unit.unapplied_energy or power + 'h'}'; if not, 'unit: {power}'."
    if conversion.scale is not None and not unit.unapplied_energy:
        fix = "Give its 'unit' in place of 'scale': one of energy, such as Wh, or one of power, such as W."
    length = f"{period / 60:g} min" if period < HOUR else f"{period / HOUR:g} h"
    length = f"{period / DAY:.0f} days" if period > 2 * DAY else length
    return [(f"'{name}' is read as power, but may be the energy of each row of {length}", fix)]


def _offset_of_rows(table: Table) -> int | None:
    """Return the offset from UTC that a file states, where its rows are taken in order."""
    dates = [k for k in range(len(table.header)) if kind_of(table.rows[0][k]) == "d"]
    stated = stated_zone(table, dates[:1])
    zone = zone_of(stated.name) if isinstance(stated, Zone) else None
    return standard_offset(zone) if zone else None
