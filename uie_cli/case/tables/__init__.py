"""Tables as people save them, read into values, with a record of how each was read."""

from dataclasses import dataclass

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, constant
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Finding, Key, Mark, dotted, listed
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.tables.formats.files import Cell, Files
from uie_cli.case.tables.place import Placing
from uie_cli.case.tables.source import Conversion, Source
from uie_cli.case.tables.table import Table, kind_of, table_in, text_of
from uie_cli.case.tables.times.stamps import stamps_of
from uie_cli.case.units.convert import UnitError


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


class Tables:
    def __init__(self, document: Document) -> None:
        self.document, self.files = document, Files()
        self.readings: list[Reading] = []
        self.offsets: dict[int | None, Key] = {}
        """A series in each time zone met; None for local time."""
        self.beginnings: dict[str, Key] = {}

    def read(self, source: Source, key: Key, conversion: Conversion, grid: Grid, kind: Quantity) -> Array:
        """Raises InputError for the file, and UnitError for its unit."""
        sheet, regions = self.files.sheet(source), grid.wanted["region"] if "region" in kind.axes else []
        table = table_in(sheet, [source.column] if source.column else regions if len(regions) > 1 else [])
        if source.column:
            return self._column(table, table.position(source.column), source, key, conversion, grid, kind)
        stamps = stamps_of(table, source, grid.steps)
        taken = [*(stamps.columns if stamps else ()), *table.key_columns([]).values()]
        found = {name: table.find(name) for name in regions if any(table.header)}
        found = {name: k for name, k in found.items() if k is not None and (not name.isdigit() or name in table.header)}
        if found and len(found) == len(regions):
            total = constant(0)
            for name, column in found.items():
                part = grid.narrowed("region", [name])
                total = np.where(
                    part.is_wanted("region"),
                    self._column(table, column or 0, source, key, conversion, part, kind),
                    total,
                )
            return total
        numeric = [k for k in range(len(table.header)) if k not in taken and "n" in map(kind_of, table.cells(k)[:500])]
        if len(numeric) == 1 and len(table.header) > len(taken) + 1 and _counts_rows(table.cells(numeric[0])):
            fix = "Say which with 'column'. It must hold plain numbers, and a formula its saved value."
            raise table.refuse(f"has numbers only in '{table.name(numeric[0])}', which counts the rows", fix)
        if len(numeric) != 1 or found:
            missing = f" (none is named {listed(name for name in regions if name not in found)})" if found else ""
            fix = "Say which with 'column', or name a column after each region."
            raise table.refuse(f"has the columns {listed(map(table.name, numeric))}{missing}", fix)
        return self._column(table, numeric[0], source, key, conversion, grid, kind)

    def _column(
        self, table: Table, column: int, source: Source, key: Key, conversion: Conversion, grid: Grid, kind: Quantity
    ) -> Array:
        numbers, decimal = table.numbers(column, source.decimal, gaps=True)
        notes: list[tuple[str, str]] = []
        unit, factor, offset, is_energy = _unit(table, column, conversion, notes)
        if (
            is_energy
            and len(rises := np.diff(numbers[~np.isnan(numbers)])) > 20
            and rises.min() >= 0 < np.median(rises)
        ):
            notes.append((f"'{table.name(column)}' only rises, like a meter's total", "Give each period's energy."))
        placing = Placing(table, source, grid, is_energy)
        values, rows = placing.lay_out(column, numbers, kind.axes)
        values = (values * factor + offset) * (1 if conversion.scale is None else conversion.scale)
        if (bad := grid.first_outside(values, kind)) is not None:
            row = int(np.broadcast_to(rows, values.shape)[bad])
            raise table.refuse(
                f"'{table.name(column)}' gives {values[bad]:g}, out of range", kind.range_fix(values[bad]), row
            )
        how = [*table.sheet.facts, *table.facts, *["decimal comma"] * (decimal == "comma"), *placing.facts]
        how += [f"{unit}{' per row' * is_energy} to {conversion.converter.shown(conversion.target)}"] if unit else []
        gaps, total = int(np.isnan(numbers).sum()), float(np.nansum(numbers))
        reading = Reading(
            dotted(key), str(source.file), table.name(column), len(numbers), gaps, total, [*dict.fromkeys(how)]
        )
        self.readings += [reading] if reading not in self.readings else []
        for note in (*table.sheet.warnings, *notes, *placing.warnings):
            self.document.warnings.append(Finding(Mark(source.file), (), *note))
        if placing.is_dated:
            self.offsets.setdefault(placing.offset, key)
        if placing.begins:
            self.beginnings.setdefault(placing.begins, key)
        return values

    def note_local_time(self, key: Key) -> None:
        self.offsets.setdefault(None, key)

    def check_agreement(self, grid: Grid) -> None:
        """Series that the case does not pin down must fit each other."""
        known = {offset: key for offset, key in self.offsets.items() if offset is not None}
        if grid.time.zone is None and (len(known) > 1 or (0 in known and None in self.offsets)):
            key, other = (*known.values(), *self.offsets.values())[0], list(self.offsets.values())
            other.remove(key)
            fix = "Add the district's 'time.zone', such as Europe/Berlin. Times without a zone count as local."
            self.document.error(key, f"may be in another time zone than {dotted(other[0])}", fix)
        elif len(self.beginnings) > 1:
            (first, one), (second, key), *_ = self.beginnings.items()
            fix = "Pick the period with 'time.start', or add 'time: none' to take a table's rows in order."
            self.document.error(key, f"begins on {second}, but {dotted(one)} on {first}", fix)


def _counts_rows(cells: list[Cell]) -> bool:
    return any([text_of(cell) for cell in cells] == [str(k + first) for k in range(len(cells))] for first in (0, 1))


def _unit(
    table: Table, column: int, conversion: Conversion, notes: list[tuple[str, str]]
) -> tuple[str, float, float, bool]:
    """The column's unit, its factor and offset, and whether it is energy where power is wanted."""
    converter, target = conversion.converter, conversion.target

    def convert(unit: str) -> tuple[str, float, float, bool]:
        try:
            factor, offset = converter.scale(unit, target, conversion.carrier)
            return unit, factor, 0 if conversion.is_difference else offset, False
        except UnitError:
            if target not in ("power", "W per m2"):
                raise
            return unit, converter.scale(f"{unit}/h", target, conversion.carrier)[0], 0, True

    if conversion.unit:
        return convert(conversion.unit)
    for word in table.unit_words(column):
        try:
            found = convert(word)
        except UnitError as error:
            if error.is_currency and conversion.scale is None:
                raise
            continue  # brackets hold other things too
        if conversion.scale is None and not str(table.rows[0][column]).endswith("%"):
            return found
        if conversion.scale is not None and (
            found[3] or not np.isclose(found[1], [1, *conversion.scale.flat[:1]]).any()
        ):
            fix = f"Beside 'scale', only the key 'unit' converts: add 'unit: {word}' if that is meant."
            notes.append((f"'{table.name(column)}' is taken as it stands, times its scale", fix))
    if conversion.scale is None and (hint := table.unit_hint(column)):
        try:
            is_same = bool(np.isclose(convert(hint)[1], 1))
        except UnitError:
            is_same = False
        if not is_same:
            fix = f"If it is in another unit, add 'unit: {hint}' or the like; if not, 'scale: 1'."
            wanted = converter.shown(target).removeprefix("% or as ")
            notes.append((f"'{table.name(column)}' mentions {hint}, but is read as {wanted}", fix))
    return "", 1.0, 0.0, False
