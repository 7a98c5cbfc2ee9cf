"""The form {attribute: NAME}: a value that each building and site of a map has for itself."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from uie_cli.case.axes.grid import Array, along
from uie_cli.case.document.tree import Document, mappings_with
from uie_cli.case.errors import InputError, Key, dotted, listed, suggest
from uie_cli.case.schema.paths import written_at
from uie_cli.case.tables.cells.unit_words import PHRASE
from uie_cli.case.tables.quantities.qualifiers import area_divisor
from uie_cli.case.tables.quantities.unit import Unit
from uie_cli.case.tables.reader import Reading, Tables
from uie_cli.case.tables.sheet import Note
from uie_cli.case.text import describe, to_number
from uie_cli.case.units import sense
from uie_cli.case.units.convert import Converter, UnitError
from uie_cli.case.values.attributes import Attributes, MappedPlaces, entry_for, warn_of_absent_classes
from uie_cli.case.values.columns import Asked, Measured
from uie_cli.case.values.shaped import Shaped, where
from uie_cli.case.values.wanted import Wanted

UNIT_FIX = "Give its 'unit' beside 'attribute'."
ENERGY_FIX = f"{UNIT_FIX} A year's energy goes under {{load: {{energy: ..}}}}."
NEAR_IN_DECADES = 0.7
"""A constant within a factor of about five of a unit's conversion is taken to include it."""


class Reads(Protocol):
    """What a form needs of the Reader, which cannot be imported here since it imports this module."""

    document: Document
    converter: Converter
    tables: Tables

    def read(self, raw: Any, key: Key, wanted: Wanted) -> Array: ...
    def fail(self, key: Key, message: str, fix: str) -> Array: ...


def by_attribute(reader: Reads, raw: dict[str, Any], key: Key, wanted: Wanted) -> Array:
    """Return each region's own value for the form `raw`, which is {attribute: NAME} at `key`.

    With `values`, the attribute is a class that picks an entry. Without, it is the number itself, and `default` fills
    its gaps. A demand is 0 in the layers that lack the attribute. Errors go to the reader's document, and leave NaN.
    """
    grid = wanted.grid
    name = str(raw["attribute"])
    places = grid.places
    if not isinstance(places, MappedPlaces):
        return reader.fail((*key, "attribute"), "needs a map", "Add 'map', or write {region: {NAME: VALUE}}.")
    if not isinstance(raw.get("values", {}), dict):
        return reader.fail((*key, "values"), "needs classes with their values", "Write {home: 1, default: 2}.")
    layers = {
        layer: attributes.with_keys_of(reader.document, raw, key) for layer, attributes in places.attributes.items()
    }
    places = replace(places, attributes=layers)
    texts = places.texts(name)
    if not texts:
        fix = suggest(name, places.attribute_names)
        return reader.fail((*key, "attribute"), f"no building or site has {describe(name)}", fix)
    numbers: dict[str, float] = {}
    unit = Unit()
    if "values" in raw:
        warn_of_absent_classes(reader.document, raw, key, texts.values())
    else:
        try:
            numbers, unit = _numbers(reader, places, name, key, wanted)
        except UnitError as error:
            return reader.fail((*key, "unit"), error.message, error.fix)
        except InputError as error:
            (finding,) = error.findings
            return reader.fail(key, f"{finding.mark}: {finding.message}", finding.fix)
    position = {region: k for k, region in enumerate(grid.regions)}
    measured_values = along(0, np.array([numbers.get(region, 0.0) for region in grid.regions]))
    parts = [([position[region] for region in numbers], measured_values)]
    unmeasured = [region for region in grid.wanted["region"] if region not in numbers]
    for (subkey, text), regions in _regions_by_entry(raw, unmeasured, texts, is_demand=key[0] == "demand").items():
        entry = written_at(raw, subkey)
        if entry is None:
            fix = "Give it a number under 'values'." if text else "Fill it in, or add 'default: 0'."
            return reader.fail(key, f"'{name}' has {describe(text)} for {listed(regions, 5)}", fix)
        part = replace(wanted, grid=grid.narrowed("region", regions)) if isinstance(entry, dict) else wanted
        if unit.name and not wanted.unit and to_number(entry) and not unit.agrees_with(Unit()):
            part = replace(part, unit=unit.name)
            message = f"is taken to be in {unit.name}, as '{name}' is"
            reader.document.warn((*key, *subkey), message, f"Write it with its unit, such as {entry} {unit.name}.")
        parts.append(([position[region] for region in regions], reader.read(entry, (*key, *subkey), part)))
    values = _combined(parts, len(position))
    if key[0] == "demand" and len(key) == 2 and numbers:
        _warn_if_unlikely(reader, key, wanted, measured_values, sense.BUILDING_POWER)
    return values


def _regions_by_entry(
    form: dict[str, Any], regions: list[str], texts: dict[str, str], is_demand: bool
) -> dict[tuple[Key, str], list[str]]:
    """Group regions by the key within the form that gives their value, and by their class if nothing stands there.

    `texts` holds the attribute of each region whose layer has it. For a demand, the other regions need no entry.
    """
    classes = texts if "values" in form else {}
    entries = {text: entry_for(form, text) for text in {"", *classes.values()}}
    groups: dict[tuple[Key, str], list[str]] = defaultdict(list)
    for region in regions:
        text = classes.get(region, "")
        subkey, entry = entries[text]
        if entry is not None:
            groups[subkey, ""].append(region)
        elif region in texts or not is_demand:
            groups[subkey, text].append(region)
    return groups


def _numbers(reader: Reads, places: MappedPlaces, name: str, key: Key, wanted: Wanted) -> tuple[dict[str, float], Unit]:
    """Return the number of each wanted region that has one, and the unit in which the buildings' were read."""
    fix = ENERGY_FIX if wanted.kind.unit == "power" and key[0] == "demand" else UNIT_FIX
    asked = Asked(reader.converter, wanted.kind.unit, wanted.unit, wanted.carrier, wanted.is_difference, fix)
    wanted_regions = set(wanted.grid.wanted["region"])
    numbers: dict[str, float] = {}
    units = []
    for layer, attributes in places.attributes.items():
        regions = places.layers[layer]
        features = [k for k, region in enumerate(regions) if region in wanted_regions]
        column = attributes.find(name)
        if column is None or not features:
            continue
        measured = attributes.measured(column, asked, features)
        if "product" in key[-2:-1] and not wanted.unit:
            measured = _as_factor(reader, key, attributes.names[column], measured)
        attributes.warn(*(_density_note(key, attributes.names[column], wanted) or measured.warnings))
        is_filled = ~np.isnan(measured.values)
        outside = np.flatnonzero(is_filled & ~wanted.kind.allows(measured.values))
        if len(outside):
            value = measured.values[outside[0]]
            fix = f"{wanted.kind.range_fix(value)} If it marks a gap, add 'missing: {measured.written[outside[0]]:g}'."
            raise attributes.refuse(features[outside[0]], f"'{name}' gives {value:g}, which is out of range", fix)
        numbers |= {regions[features[k]]: float(measured.values[k]) for k in np.flatnonzero(is_filled)}
        units.append(measured.unit)
        reading = _reading(key, attributes, column, measured, asked)
        if reading not in reader.tables.readings:
            reader.tables.readings.append(reading)
    return numbers, units[0] if units else Unit()


def _density_note(key: Key, heading: str, wanted: Wanted) -> list[Note]:
    """Return a warning for an energy or a power per area that is read as a whole feature's. No `unit` mends that."""
    area = area_divisor(heading)
    if not area or "product" in key or wanted.kind.unit not in ("power", "energy per year"):
        return []
    message = f"'{heading}' is per {area}, but is read as the figure of a whole feature"
    return [(message, f"Take its 'product' with an attribute that holds the area in {area}, which a GIS can add.")]


def _as_factor(reader: Reads, key: Key, heading: str, measured: Measured) -> Measured:
    """Return a column as one factor of a product, whose other factors may convert it or complete its unit."""
    factors = written_at(reader.document.root, key[:-1])
    constants = [number for number in map(to_number, factors) if number]
    # The numbers with which the user may have converted the column's unit by hand.
    by_hand = np.array([*constants, math.prod(constants)])
    unit = measured.unit
    as_written = replace(measured, values=measured.written, unit=Unit(), warnings=[])
    is_first_factor = key[-1] == 0
    is_percent = unit.factor == 0.01
    if not is_first_factor and unit.name and not is_percent:
        return as_written  # hours a year times kW are kWh a year, and no share of a year
    if unit.factor != 1 and np.isclose(by_hand, unit.factor, rtol=0.01, atol=0).any():
        return as_written
    # A constant such as 850 beside MWh may be the conversion times an efficiency.
    is_large_conversion = not 0.1 < unit.factor < 10
    if is_large_conversion and (abs(np.log10(abs(by_hand) / unit.factor)) < NEAR_IN_DECADES).any():
        message = f"'{heading}' is taken as it stands, since the product's other factors seem to convert {unit.name}"
        return replace(as_written, warnings=[(message, f"Give it 'unit: {unit.name}', and convert nothing by hand.")])
    # Floor area times kWh/m2 needs no warning, but floor area times MWh/m2 does in a case that counts in kW.
    power = reader.converter.labels["power"].lower()
    if all(phrase["energy"].lower().startswith(power) for phrase in PHRASE.finditer(heading)):
        return replace(measured, warnings=[])
    fix = "Give the first factor the 'unit' that the whole product has."
    is_settled = (isinstance(factors[0], dict) and "unit" in factors[0]) or np.isin(by_hand, (1e-3, 1e3)).any()
    return replace(measured, warnings=[(message, fix) for message, _ in measured.warnings if not is_settled])


def _reading(key: Key, attributes: Attributes, column: int, measured: Measured, asked: Asked) -> Reading:
    """Return what `uie check` shows of an attribute."""
    how = [*attributes.table.sheet.facts, *attributes.table.facts]
    if measured.decimal == "comma":
        how.append("decimal comma")
    shown = asked.converter.shown(asked.target)
    if measured.unit.name:
        how.append(f"{measured.unit.name} to {shown}")
    elif not shown.startswith("%"):
        how.append(f"plain numbers taken as {shown}")
    gaps = int(np.isnan(measured.written).sum())
    total = float(np.nansum(measured.written))
    name = attributes.names[column]
    return Reading(dotted(key), str(attributes.file), name, len(measured.written), gaps, total, how, None)


def _combined(parts: list[tuple[list[int], Array]], regions: int) -> Array:
    """Return one array over so many `regions`. Each part gives some regions' positions, and the values for them."""
    if any(isinstance(values, Shaped) for _, values in parts):
        total: Array = np.zeros((regions, 1, 1, 1))
        for rows, values in sorted(parts, key=lambda part: isinstance(part[1], Shaped)):
            total = where(along(0, np.isin(np.arange(regions), rows)) > 0, values, total)
        return total
    total = np.zeros(np.broadcast_shapes((regions, 1, 1, 1), *{values.shape for _, values in parts}))
    for rows, values in parts:
        total[rows] = values[rows] if len(values) > 1 else values
    return total


def check_figure(reader: Reads, raw: dict[str, Any], key: Key, wanted: Wanted, name: str, values: Array) -> None:
    """Warn of buildings whose energy or peak, under a load's key `name`, is an attribute and unlike any building's."""
    usual = sense.BUILDING_PEAK if name == "peak" else sense.BUILDING_ENERGY
    if wanted.grid.places and any(mappings_with("attribute", raw.get(name))):
        _warn_if_unlikely(reader, (*key, name), wanted, values, usual)


def _warn_if_unlikely(reader: Reads, key: Key, wanted: Wanted, values: Array, usual: sense.Range) -> None:
    """Warn of buildings outside a range. A shed or a factory is common, so the middle one has a narrower range."""
    grid = wanted.grid
    power = reader.converter.labels["power"]
    figures = np.broadcast_to(values.max(axis=(1, 2, 3)), len(grid.regions))
    in_kilowatts = figures * sense.in_kilowatts(power)
    is_building = np.isin(grid.regions, grid.places.layers["buildings"] if grid.places else []) & (in_kilowatts > 0)
    if not is_building.any():
        return
    middle = np.median(in_kilowatts[is_building])
    narrower = sense.MIDDLE_BUILDING[usual]
    if middle < narrower.least or (middle > narrower.most and is_building.sum() > 2):
        usual = narrower
    odd = np.flatnonzero(is_building & usual.excludes(in_kilowatts))
    if len(odd):
        unit = usual.unit.replace("kW", power)
        examples = listed((f"{grid.regions[k]} ({figures[k]:,.6g} {unit})" for k in odd), 3)
        message = f"is unlikely for a building in {len(odd):,} of {is_building.sum():,}: {examples}"
        reader.document.warn(key, message, "Check the attribute's 'unit' and its 'decimal' mark.")
