"""The unit of a column: the one that the case or the file gives it is applied, and any other is reported."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.errors import listed
from uie_cli.case.tables.cells.numbers import is_percent
from uie_cli.case.tables.quantities.statements import (
    CURRENCY_NAMES,
    Statement,
    general_statements,
    own_statements,
    stated_currencies,
    typed_units,
    units_by_row,
)
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.source import Conversion
from uie_cli.case.tables.table import Table
from uie_cli.case.text import as_yaml
from uie_cli.case.units.convert import UnitError, currency_of, period_of

RATES = ("power", "W per m2")
"""What a table may give as the energy of each row."""


@dataclass(frozen=True)
class Unit:
    name: str = ""
    factor: float = 1.0
    offset: float = 0.0
    is_energy: bool = False
    """Whether it is energy per row, where power is wanted."""
    place: str = ""
    warnings: list[Note] = field(default_factory=list)
    unapplied_energy: str = ""
    """A unit of energy that the file names and that was left aside in silence."""

    @property
    def is_per_month(self) -> bool:
        return not self.is_energy and period_of(self.name) == "month"

    def agrees_with(self, other: "Unit") -> bool:
        return self.is_energy == other.is_energy and np.allclose(
            [self.factor, self.offset], [other.factor, other.offset], atol=0
        )


def converted(name: str, conversion: Conversion) -> Unit:
    """Return how a unit turns into the case's. Raises UnitError."""
    converter, target = conversion.converter, conversion.target
    try:
        factor, offset = converter.scale(name, target, conversion.carrier)
        return Unit(name, factor, 0 if conversion.is_difference else offset)
    except UnitError as error:
        if target not in RATES:
            raise
        try:
            return Unit(name, converter.scale(f"{name}/h", target, conversion.carrier)[0], is_energy=True)
        except UnitError:
            raise error from None


def unit_of(table: Table, column: int, conversion: Conversion, is_only_column: bool) -> Unit:
    """Return the unit in which a column is read. Raises UnitError for one that is stated and cannot be read."""
    said = own_statements(table, column)
    if not any(own.is_unit or _tried(own.unit, conversion) for own in said):
        said += general_statements(table, column, is_only_column)
    codes = stated_currencies(table, column) if "currency" in conversion.target else []
    if "currency" in conversion.target and not codes:
        codes = [own.unit for own in said if own.unit == "$"][:1]
    if codes:  # ENTSO-E writes 'Currency/MWh' above a column of currencies
        said = [replace(own, unit=re.sub(f"(?i){CURRENCY_NAMES}", codes[0], own.unit)) for own in said]
    usable = [(own, unit) for own in said if (unit := _tried(own.unit, conversion))]
    firm = [replace(unit, place=own.place) for own, unit in usable if own.is_firm]
    name = table.name(column)
    if conversion.unit:
        unit = converted(conversion.unit, conversion)
        others = [other for other in firm[:1] if not unit.agrees_with(other) and conversion.scale is None]
        fix = "If the file is right, remove 'unit'; if it is wrong, add 'scale: 1'."
        return replace(
            unit, warnings=[(f"'{name}' is in {o.name} by {o.place}, but is read as {unit.name}", fix) for o in others]
        )
    if conversion.scale is not None:
        return _beside_scale(table, column, usable, conversion)
    for own in said[: said.index(next(own for own, _ in usable if own.is_firm))] if firm else said:
        _refuse_if_misleading(table, own, conversion)
    if firm:
        fix = f"Settle it with 'unit: {as_yaml(firm[0].name)}' or 'unit: {{}}', and 'scale: 1'."
        others = [other for other in firm if not firm[0].agrees_with(other)][:1]
        warnings = [
            (f"'{name}' is read as {firm[0].name}, but {o.place} says {o.name}", fix.replace("{}", as_yaml(o.name)))
            for o in others
        ]
        return replace(firm[0], warnings=warnings)
    unit = _of_currency(table, column, codes, conversion)
    return replace(unit, warnings=_unapplied(table, column, said, conversion))


def in_one_unit(table: Table, column: int, numbers: NDArray, unit: Unit, conversion: Conversion) -> NDArray:
    """Return a column's numbers all in `unit`, where some cells are in percent or rows name units of their own."""
    if unit.name and unit.factor == 0.01 and re.fullmatch(r"(?i)%|percent|pct", unit.name.split("/")[0].strip()):
        numbers = np.where([is_percent(cell) for cell in table.cells(column)], numbers * 100, numbers)
    cells, names = typed_units(table, column)
    if "currency" not in conversion.target and any(map(currency_of, names)):
        raise table.refuse(f"'{table.name(column)}' holds amounts of money", "Name another column with 'column'.")
    if len(names) > 1 and unit.place != "its cells":
        fix = "Give all its cells one unit. Units of one kind are converted only without 'unit' and 'scale'."
        raise table.refuse(f"'{table.name(column)}' has rows in {listed(names)}", fix)
    if unit.place == "its column of units":
        cells, names = units_by_row(table, column)
    if len(names) > 1:
        units = {name: _tried(name, conversion) for name in names}
        if (
            not all(own and (own.is_energy, own.offset) == (unit.is_energy, unit.offset) for own in units.values())
            or "" in cells
        ):
            fix = "Pick the rows of one unit with 'where', or give each row a unit of the same kind."
            raise table.refuse(f"'{table.name(column)}' has rows in {listed(names)}", fix)
        factors = {name: own.factor / unit.factor for name, own in units.items() if own}
        numbers = numbers * [factors[cell] for cell in cells]
    return numbers


def _tried(name: str, conversion: Conversion) -> Unit | None:
    try:
        return converted(name, conversion) if re.search(r"[^\W_]|[%€$£°‰]", name) else None
    except UnitError:
        return None


def _refuse_if_misleading(table: Table, said: Statement, conversion: Conversion) -> None:
    """Raise UnitError for a foreign currency, a unit with two meanings, and an unknown one in a field for units."""
    try:
        converted(said.unit, conversion)
    except UnitError as error:
        is_declared = said.unit == table.sheet.declared_unit and "not a known" in error.message
        if error.is_currency:
            raise
        if said.is_firm and said.is_unit and (error.is_ambiguous or (is_declared and not _is_plain(conversion))):
            fix = f"{error.fix} Give it as the table's 'unit'."
            raise UnitError(f"{table.sheet.file}: {error.message}", fix) from None


def _is_plain(conversion: Conversion) -> bool:
    return conversion.converter.shown(conversion.target).startswith("%")


def _of_currency(table: Table, column: int, codes: list[str], conversion: Conversion) -> Unit:
    """Return the rate for a currency that the file names without saying per what."""
    factors = {conversion.converter.scale(code, "currency")[0] for code in codes}
    if len(factors) > 1:
        fix = "Pick the rows of one currency with 'where', or give its 'unit'."
        raise table.refuse(f"'{table.name(column)}' may be in {listed(codes)}", fix)
    return Unit(codes[0], factors.pop(), place="the file") if factors - {1.0} else Unit()


def _beside_scale(table: Table, column: int, usable: list[tuple[Statement, Unit]], conversion: Conversion) -> Unit:
    """Take a column as it stands, and warn if the file's unit would have given something else."""
    assert conversion.scale is not None
    if not usable or is_percent(table.rows[0][column]):
        return Unit()
    said, unit = usable[0]
    is_by_hand = np.isclose(unit.factor, [1, *conversion.scale.flat[:1]], atol=0).any() and not unit.offset
    is_silenced = not said.is_set_apart and (conversion.scale == 1).all()
    if is_silenced or (is_by_hand and not (unit.is_energy and said.is_set_apart)):
        return Unit(unapplied_energy=unit.name * unit.is_energy)
    fix = f"Beside 'scale', only the key 'unit' converts: add 'unit: {as_yaml(unit.name)}' if that is meant."
    return Unit(warnings=[(f"'{table.name(column)}' is taken as it stands, times its scale", fix)])


def _unapplied(table: Table, column: int, said: list[Statement], conversion: Conversion) -> list[Note]:
    """Return a warning for the first unit that the file names, unless it is the one in which the column is read."""
    for own in [own for own in said if (own.is_unit and own.unit not in ("-", "1")) or _tried(own.unit, conversion)][
        :1
    ]:
        unit, per_unit = (
            _tried(own.unit, conversion),
            _tried(f"{conversion.converter.labels['currency']}/{own.unit}", conversion),
        )
        if (unit and unit.agrees_with(Unit())) or (per_unit and per_unit.agrees_with(Unit())):
            return []
        wanted = conversion.converter.shown(conversion.target).removeprefix("% or as ")
        if meant := unit or per_unit:
            fix = f"If it is in {meant.name}, add 'unit: {as_yaml(meant.name)}'; if not, 'scale: 1'."
        else:
            fix = "Give its 'unit', or add 'scale: 1' to take it as it stands."
            if conversion.carrier and re.search(r"(?i)m3|ccf|\b(kg|t|l)\b", own.unit):
                fix += f" For a volume or a mass, '{conversion.carrier}' needs a 'heating_value'."
        return [(f"'{table.name(column)}' mentions {own.unit}, but is read as {wanted}", fix)]
    return []
