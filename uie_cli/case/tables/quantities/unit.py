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
    """The unit in which a column is read. Its numbers times `factor`, plus `offset`, are in the case's unit."""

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
        """Tell whether it is a rate by the month, such as kWh/month."""
        return not self.is_energy and period_of(self.name) == "month"

    def agrees_with(self, other: "Unit") -> bool:
        """Tell whether another unit would give the same values."""
        return self.is_energy == other.is_energy and np.allclose(
            [self.factor, self.offset], [other.factor, other.offset], atol=0
        )


def converted(name: str, conversion: Conversion) -> Unit:
    """Return how a unit turns into the case's. Raises UnitError."""
    converter = conversion.converter
    target = conversion.target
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
    """Return the unit in which a column is read. Raises UnitError for one that is stated and cannot be read.

    `is_only_column` says that no other column of the table holds values.
    """
    statements = own_statements(table, column)
    if not any(statement.is_unit or _tried(statement.unit, conversion) for statement in statements):
        statements += general_statements(table, column, is_only_column)
    currencies = []
    if "currency" in conversion.target:
        currencies = stated_currencies(table, column)
        if not currencies and any(statement.unit == "$" for statement in statements):
            currencies = ["$"]
    if currencies:  # ENTSO-E writes 'Currency/MWh' above a column of currencies
        statements = [_in_currency(statement, currencies[0]) for statement in statements]
    tried = [(statement, _tried(statement.unit, conversion)) for statement in statements]
    usable = [(statement, unit) for statement, unit in tried if unit]
    firm_units = [replace(unit, place=statement.place) for statement, unit in usable if statement.is_firm]

    if conversion.unit:
        return _given_by_case(table.name(column), firm_units, conversion)
    if conversion.scale is not None:
        return _beside_scale(table, column, usable, conversion)
    for statement, unit in tried:
        if unit and statement.is_firm:
            return _first_firm(table.name(column), firm_units)
        _refuse_if_misleading(table, statement, conversion)
    fallback = _of_currency(table, column, currencies, conversion)
    return replace(fallback, warnings=_unapplied(table, column, statements, conversion))


def _in_currency(statement: Statement, code: str) -> Statement:
    """Put a currency's code in place of a word such as 'Currency' in a statement's unit."""
    return replace(statement, unit=re.sub(f"(?i){CURRENCY_NAMES}", code, statement.unit))


def _given_by_case(name: str, firm_units: list[Unit], conversion: Conversion) -> Unit:
    """Return the unit that the case gives the column `name`, with a warning if the file's surest one is another."""
    unit = converted(conversion.unit, conversion)
    if not firm_units or unit.agrees_with(firm_units[0]) or conversion.scale is not None:
        return unit
    stated = firm_units[0]
    message = f"'{name}' is in {stated.name} by {stated.place}, but is read as {unit.name}"
    return replace(unit, warnings=[(message, "If the file is right, remove 'unit'; if it is wrong, add 'scale: 1'.")])


def _first_firm(name: str, firm_units: list[Unit]) -> Unit:
    """Return the first of the units that the file gives the column `name`, with a warning if another one differs."""
    unit = firm_units[0]
    for other in firm_units:
        if not unit.agrees_with(other):
            message = f"'{name}' is read as {unit.name}, but {other.place} says {other.name}"
            fix = f"Settle it with 'unit: {as_yaml(unit.name)}' or 'unit: {as_yaml(other.name)}', and 'scale: 1'."
            return replace(unit, warnings=[(message, fix)])
    return unit


def in_one_unit(table: Table, column: int, numbers: NDArray, unit: Unit, conversion: Conversion) -> NDArray:
    """Return a column's numbers all in `unit`, where some cells are in percent or rows name units of their own."""
    if unit.name and unit.factor == 0.01 and re.fullmatch(r"(?i)%|percent|pct", unit.name.split("/")[0].strip()):
        # A cell such as 5% was read as a fraction, and would be divided by 100 a second time.
        numbers = np.where([is_percent(cell) for cell in table.cells(column)], numbers * 100, numbers)
    unit_of_row, names = typed_units(table, column)
    if "currency" not in conversion.target and any(map(currency_of, names)):
        raise table.refuse(f"'{table.name(column)}' holds amounts of money", "Name another column with 'column'.")
    if len(names) > 1 and unit.place != "its cells":
        fix = "Give all its cells one unit. Units of one kind are converted only without 'unit' and 'scale'."
        raise table.refuse(f"'{table.name(column)}' has rows in {listed(names)}", fix)
    if unit.place == "its column of units":
        unit_of_row, names = units_by_row(table, column)
    if len(names) <= 1:
        return numbers
    factors = {}
    for name in names:
        other = _tried(name, conversion)
        if other and other.is_energy == unit.is_energy and other.offset == unit.offset:
            factors[name] = other.factor / unit.factor
    if len(factors) < len(names) or "" in unit_of_row:
        fix = "Pick the rows of one unit with 'where', or give each row a unit of the same kind."
        raise table.refuse(f"'{table.name(column)}' has rows in {listed(names)}", fix)
    return numbers * [factors[name] for name in unit_of_row]


def _tried(name: str, conversion: Conversion) -> Unit | None:
    """Return how a unit turns into the case's, or None if it does not, or has no letter, digit or sign of a unit."""
    try:
        return converted(name, conversion) if re.search(r"[^\W_]|[%€$£°‰]", name) else None
    except UnitError:
        return None


def _refuse_if_misleading(table: Table, statement: Statement, conversion: Conversion) -> None:
    """Raise UnitError for a foreign currency, a unit with two meanings, and an unknown one in a field for units."""
    try:
        converted(statement.unit, conversion)
    except UnitError as error:
        is_declared = statement.unit == table.sheet.declared_unit and "not a known" in error.message
        if error.is_currency:
            raise
        if (
            statement.is_firm
            and statement.is_unit
            and (error.is_ambiguous or (is_declared and not _is_plain(conversion)))
        ):
            fix = f"{error.fix} Give it as the table's 'unit'."
            raise UnitError(f"{table.sheet.file}: {error.message}", fix) from None


def _is_plain(conversion: Conversion) -> bool:
    """Tell whether the case wants a plain number, such as a share."""
    return conversion.converter.shown(conversion.target).startswith("%")


def _of_currency(table: Table, column: int, codes: list[str], conversion: Conversion) -> Unit:
    """Return the rate for a currency that the file names without saying per what."""
    factors = {conversion.converter.scale(code, "currency")[0] for code in codes}
    if len(factors) > 1:
        fix = "Pick the rows of one currency with 'where', or give its 'unit'."
        raise table.refuse(f"'{table.name(column)}' may be in {listed(codes)}", fix)
    return Unit(codes[0], factors.pop(), place="the file") if factors - {1.0} else Unit()


def _beside_scale(table: Table, column: int, usable: list[tuple[Statement, Unit]], conversion: Conversion) -> Unit:
    """Take a column as it stands, and warn if the file's unit would have given something else.

    `usable` are the file's statements that could be applied, each with its unit, and the surest first.
    """
    assert conversion.scale is not None
    if not usable or is_percent(table.rows[0][column]):
        return Unit()
    statement, unit = usable[0]
    scale_does_the_same = np.isclose(unit.factor, [1, *conversion.scale.flat[:1]], atol=0).any() and not unit.offset
    is_clearly_energy = unit.is_energy and statement.is_set_apart
    is_silenced = not statement.is_set_apart and (conversion.scale == 1).all()
    if is_silenced or (scale_does_the_same and not is_clearly_energy):
        return Unit(unapplied_energy=unit.name if unit.is_energy else "")
    fix = f"Beside 'scale', only the key 'unit' converts: add 'unit: {as_yaml(unit.name)}' if that is meant."
    return Unit(warnings=[(f"'{table.name(column)}' is taken as it stands, times its scale", fix)])


def _unapplied(table: Table, column: int, statements: list[Statement], conversion: Conversion) -> list[Note]:
    """Return a warning for the first unit that the file names, unless it is the one in which the column is read."""
    units = [
        statement.unit
        for statement in statements
        if (statement.is_unit and statement.unit not in ("-", "1")) or _tried(statement.unit, conversion)
    ]
    if not units:
        return []
    mentioned = units[0]
    as_it_is = _tried(mentioned, conversion)
    as_price = _tried(f"{conversion.converter.labels['currency']}/{mentioned}", conversion)
    if any(unit and unit.agrees_with(Unit()) for unit in (as_it_is, as_price)):
        return []
    if meant := as_it_is or as_price:
        fix = f"If it is in {meant.name}, add 'unit: {as_yaml(meant.name)}'; if not, 'scale: 1'."
    else:
        fix = "Give its 'unit', or add 'scale: 1' to take it as it stands."
        if conversion.carrier and re.search(r"(?i)m3|ccf|\b(kg|t|l)\b", mentioned):
            fix += f" For a volume or a mass, '{conversion.carrier}' needs a 'heating_value'."
    wanted = conversion.converter.shown(conversion.target).removeprefix("% or as ")
    return [(f"'{table.name(column)}' mentions {mentioned}, but is read as {wanted}", fix)]
