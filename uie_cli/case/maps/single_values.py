"""The form {attribute: NAME} where a key takes a single number, such as a cost factor or an existing capacity."""

from typing import Any, NamedTuple

import numpy as np

from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, suggest
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.text import to_number
from uie_cli.case.units.convert import Converter, UnitError, split_measure
from uie_cli.case.values.attributes import ATTRIBUTE_KEYS, Attributes, entry_for, warn_of_absent_classes
from uie_cli.case.values.columns import Asked
from uie_cli.case.values.measures import carrier_at
from uie_cli.case.values.of_attributes import UNIT_FIX


class LayerPosition(NamedTuple):
    layer: str
    position: int


Feature = LayerPosition | None
"""Where a region or a link stands in the map's files. A service pipe and a junction stand in none."""


def single_values(
    document: Document,
    converter: Converter,
    key: Key,
    raw: Any,
    kind: Quantity,
    layers: dict[str, Attributes],
    features: list[Feature],
) -> list[Any]:
    """Return each feature's value for a key, as a user could have typed it, or None where it has none.

    `raw` is what the case writes at `key`: a number, or {attribute: NAME}. `kind` gives the unit that is wanted, and
    `layers` the attributes of the layers to which `features` point. Errors go to the document.
    """
    if not isinstance(raw, dict):
        return [_converted(document, converter, key, raw, kind)] * len(features)
    is_sound = "attribute" in raw and isinstance(raw.get("values", {}), dict)
    if not is_sound or raw.keys() - {"attribute", "unit", *ATTRIBUTE_KEYS}:
        document.error(key, "needs a number or an attribute", "Write {attribute: NAME, values: {A: 1, default: 2}}.")
        return [None] * len(features)
    name = str(raw["attribute"])
    layers = {layer: attributes.with_keys_of(document, raw, key) for layer, attributes in layers.items()}
    columns = {}
    for layer, attributes in layers.items():
        column = attributes.find(name)
        if column is not None:
            columns[layer] = column
    if not columns:
        known = [heading for attributes in layers.values() for heading in attributes.names]
        document.error((*key, "attribute"), "is no attribute of the map", suggest(name, known))
        return [None] * len(features)
    if "values" in raw:
        texts: dict[Feature, str] = {}
        for layer, column in columns.items():
            texts |= {LayerPosition(layer, k): text for k, text in enumerate(layers[layer].texts(column))}
        return _by_class(document, converter, key, raw, kind, texts, features)
    unit = str(raw.get("unit", ""))
    asked = Asked(converter, kind.unit, unit, carrier_at(document, key), unit_fix=UNIT_FIX)
    numbers: dict[Feature, str] = {}
    for layer, column in columns.items():
        wanted = sorted({feature.position for feature in features if feature and feature.layer == layer})
        if not wanted:
            continue
        try:
            measured = layers[layer].measured(column, asked, wanted)
        except UnitError as error:
            document.error((*key, "unit"), error.message, error.fix)
            break
        layers[layer].warn(*measured.warnings)
        unit = unit or measured.unit.name
        for position, value in zip(wanted, measured.values, strict=True):
            if not np.isnan(value):
                numbers[LayerPosition(layer, position)] = f"{value:.14g}"
    default = _converted(document, converter, key, _entry(document, key, raw, kind, "", unit), kind)
    return [numbers.get(feature, default) for feature in features]


def _by_class(
    document: Document,
    converter: Converter,
    key: Key,
    raw: dict[str, Any],
    kind: Quantity,
    texts: dict[Feature, str],
    features: list[Feature],
) -> list[str | None]:
    """Return for each feature the entry under `values` for its class, which `texts` gives."""
    warn_of_absent_classes(document, raw, key, texts.values())
    classes = [texts.get(feature, "") for feature in features]
    unit = raw.get("unit", "")
    entries = {text: _entry(document, key, raw, kind, text, unit) for text in dict.fromkeys(classes)}
    numbers = {entry: _converted(document, converter, key, entry, kind) for entry in dict.fromkeys(entries.values())}
    return [numbers[entries[text]] for text in classes]


def _converted(document: Document, converter: Converter, key: Key, raw: Any, kind: Quantity) -> Any:
    """Return a number with a unit as a plain one in the case's units, and anything else as it is."""
    if not split_measure(raw)[1] or not document.is_sound(key):
        return raw
    try:
        number = converter.number(raw, kind.unit, carrier_at(document, key))
    except UnitError as error:
        document.error(key, error.message, error.fix)
        return None
    return raw if number is None else repr(number)


def _entry(document: Document, key: Key, raw: dict[str, Any], kind: Quantity, text: str, unit: str) -> str | None:
    """Return the form's value for a class or a gap, with the unit of its plain numbers."""
    _, value = entry_for(raw, text)
    if value is None and not text.strip():
        return None
    if split_measure(value)[0] is None and value not in kind.words:
        document.error(key, f"has no number for '{text}'", "Give it one under 'values', or add a 'default' there.")
        return None
    return f"{value} {unit}".strip() if to_number(value) else value
