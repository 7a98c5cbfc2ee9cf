"""Which unit each key of a document is in, and its single numbers converted before the schema sees them."""

from typing import Any

from uie_cli.case.document.tree import Document, Map
from uie_cli.case.errors import Key
from uie_cli.case.schema.frame import Units
from uie_cli.case.schema.paths import NoSuchPath, find_quantity
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.schema.uncertainty import AS_TARGET
from uie_cli.case.schema.walk import is_single_number, leaves
from uie_cli.case.text import to_number
from uie_cli.case.units.convert import BY_COLLECTOR_AREA, BY_VOLUME, Converter, UnitError, split_measure

LABELS = ("power", "currency", "co2", "water")
PER_KM = ("capex", "install_cost", "fixed_om", "annual_cost", "subsidy")
IN_HOURS = {"up_to": "up_to_hours", "up_to_per_day": "up_to_hours_per_day"}


def convert_single_numbers(document: Document) -> Converter:
    """Convert each single number with a unit to the case's units, and return the converter for the values that vary."""
    converter = _converter(document)
    for key, raw, kind in leaves(document.root, is_single_number):
        if split_measure(raw)[1]:
            try:
                _convert(document, converter, key, raw, kind)
            except UnitError as error:
                document.error(key, error.message, _tier_in_hours(converter, key, raw) or error.fix)
    return converter


def _convert(document: Document, converter: Converter, key: Key, raw: Any, kind: Quantity) -> None:
    """Replace the number and unit `raw` at `key` by a plain number in the case's units. Raises UnitError."""
    unit = unit_at(document, key, kind)
    carrier = carrier_at(document, key)
    is_difference = False
    if unit == AS_TARGET:
        unit, carrier = _of_target(document, key)
        is_difference = "offset" in key[2:] or "sd" in key[2:]
    number = converter.number(raw, unit, carrier, is_difference)
    if number is not None:
        document.put(key, repr(number), document.mark(key))


def _tier_in_hours(converter: Converter, key: Key, raw: object) -> str:
    """Return the advice for a tier of energy whose end is given in hours of use, or else nothing."""
    if key[-1] not in IN_HOURS or "energy" not in key:
        return ""
    try:
        converter.number(raw, "h")
    except UnitError:
        return ""
    return f"That is hours of the billed demand. Write it as '{IN_HOURS[str(key[-1])]}'."


def unit_at(document: Document, key: Key, kind: Quantity) -> str:
    """Return the unit of the schema at a key. A network's costs are per km, and its impedances may be per unit."""
    if key[0] == "technologies" and "borefield" in _entry(document, key) and "power" in kind.unit:
        return kind.unit.replace("power", "m")
    if key[0] == "networks" and key[-1] in PER_KM:
        return kind.unit + (" and km" if "per" in kind.unit else " per km")
    if key[0] == "networks" and kind.unit in ("ohm", "S") and "base_power" in _entry(document, key):
        return "per unit"
    return kind.unit


def carrier_at(document: Document, key: Key) -> str:
    """Return the carrier whose heating value converts the amounts at a key, or what stands in for one."""
    if key[0] in ("demand", "carriers"):
        return str(key[1])
    if key[:2] == ("limits", "unserved"):
        return str(key[2])
    if key[:2] == ("blackout", "fuel"):
        key = ("imports", *key[2:])
    if key[0] == "technologies" and "collector" in _entry(document, key):
        return BY_COLLECTOR_AREA
    if key[0] == "storage" and "vessel" in _entry(document, key):
        return BY_VOLUME + str(_mapping(_entry(document, key)["vessel"]).get("power_density", 1))
    name = _entry(document, key).get("input" if key[-1] == "fuel_bonus" else "carrier")
    return name if isinstance(name, str) else ""


def _entry(document: Document, key: Key) -> dict[str, Any]:
    """Return the entry in which a key lies, such as `imports.grid`, or nothing if it is no mapping."""
    if len(key) < 2:
        return {}
    section = _mapping(document.root.get(str(key[0])))
    return _mapping(section.get(str(key[1])))


def _mapping(raw: Any) -> dict[str, Any]:
    return raw if isinstance(raw, Map) else {}


def _of_target(document: Document, key: Key) -> tuple[str, str]:
    """Return the unit and the carrier of an uncertain factor's amount, which are those of its targets."""
    if key[2] == "scale":
        return "factor", ""
    targets = _entry(document, key).get("target")
    units_and_carriers = set()
    for path in targets if isinstance(targets, list) else [targets]:
        try:
            target, kind = find_quantity(document.root, str(path))
            units_and_carriers.add((unit_at(document, target, kind), carrier_at(document, target)))
        except NoSuchPath:
            continue
    if len({unit for unit, _ in units_and_carriers}) != 1:
        raise UnitError("has a unit, but its targets have no one unit", "Mend 'target', or write a plain number.")
    unit, carrier = min(units_and_carriers)
    return unit, carrier if len(units_and_carriers) == 1 else ""


def _converter(document: Document) -> Converter:
    """Return the converter for the case's units, exchange rates and heating values, before they are validated."""
    units = _mapping(document.root.get("units"))
    labels = {name: str(units.get(name) or Units.model_fields[name].default) for name in LABELS}
    rates = {name: to_number(rate) or 1.0 for name, rate in _mapping(units.get("exchange_rates")).items()}
    converter = Converter(labels, rates)
    for name, carrier in _mapping(document.root.get("carriers")).items():
        written = _mapping(carrier).get("heating_value")
        if isinstance(written, str):
            converter.heating_values[name] = written
            try:
                converter.heating_value(name)
            except UnitError as error:
                del converter.heating_values[name]
                document.error(("carriers", name, "heating_value"), error.message, error.fix)
    return converter
