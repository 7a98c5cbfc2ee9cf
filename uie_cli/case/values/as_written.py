"""The unit in which a user wrote a value, so that a message can give its figures in that unit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from uie_cli.case.units.convert import Converter, UnitError, split_measure
from uie_cli.case.values.money import RATES
from uie_cli.case.values.wanted import Wanted


@dataclass(frozen=True)
class WrittenUnit:
    name: str
    factor: float = 1.0
    offset: float = 0.0
    """With the factor, it turns this unit into the case's."""

    def figure(self, value: float) -> str:
        """Return a value in the case's units as a number in this one."""
        return f"{(value - self.offset) / self.factor:.6g}"


def written_unit(raw: Any, wanted: Wanted, converter: Converter) -> WrittenUnit:
    """Return the first unit in a value that fits its quantity, or else the case's own."""
    for name in _units_in(raw):
        with suppress(UnitError):
            return WrittenUnit(name, *converter.scale(name, wanted.kind.unit, wanted.carrier))
    usual = converter.shown(wanted.kind.unit)
    return WrittenUnit("" if usual.startswith("%") else usual)


def _units_in(raw: Any) -> Iterator[str]:
    """Yield the units that a value writes at any depth, other than those of its rates of growth."""
    if isinstance(raw, dict):
        if isinstance(raw.get("unit"), str):
            yield raw["unit"]
        for name, part in raw.items():
            if name not in RATES:
                yield from _units_in(part)
    elif isinstance(raw, list):
        for part in raw:
            yield from _units_in(part)
    elif unit := split_measure(raw)[1]:
        yield unit
