"""The form {attribute: NAME} where a key takes a single number, such as a cost factor or an existing capacity."""

from typing import Any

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

Feature = tuple[str, int] | None
"""A layer and a position in it. A service pipe and a junction are no features."""


def single_values(
    document: Document,
    converter: Converter,
    key: Key,
    raw: Any,
    kind: Quantity,
    layers: dict[str, Attributes],
    features: list[Feature],
) -> list[Any]:
    """Return what each feature has for a key, as a user could have typed it, or None where it has nothing."""
    if not isinstance(raw, dict):
        return [raw] * len(features)
    is_sound = "attribute" in raw and isinstance(raw.get("values", {}), dict)
    if not is_sound or raw.keys() - {"attribute", "unit", *ATTRIBUTE_KEYS}:
        document.error(key, "needs a number or an attribute", "Write {attribute: NAME, values: {A: 1, default: 2}}.")
        return [None] * len(features)
    name = str(raw["attribute"])
    layers = {layer: attributes.with_keys_of(document, raw, key) for layer, attributes in layers.items()}
    columns = {layer: column for layer, each in layers.items() if (column := each.find(name)) is not None}
    if not columns:
        known = [heading for attributes in layers.values() for heading in attributes.names]
        document.error((*key, "attribute"), "is no attribute of the map", suggest(name, known))
        return [None] * len(features)
    if "values" in raw:
        texts = {(layer, k): text for layer in columns for k, text in enumerate(layers[layer].texts(columns[layer]))}
        warn_of_absent_classes(document, raw, key, texts.values())
        classes = [texts.get(feature, "") if feature else "" for feature in features]
        entries = {text: _entry(document, key, raw, text, raw.get("unit", "")) for text in dict.fromkeys(classes)}
        return [entries[text] for text in classes]
    unit = str(raw.get("unit", ""))
    asked = Asked(converter, kind.unit, unit, carrier_at(document, key), unit_fix=UNIT_FIX)
    numbers: dict[Feature, str] = {}
    for layer, column in columns.items():
        if not (wanted := sorted({feature[1] for feature in features if feature and feature[0] == layer})):
            continue
        try:
            measured = layers[layer].measured(column, asked, wanted)
        except UnitError as error:
            document.error((*key, "unit"), error.message, error.fix)
            break
        layers[layer].warn(*measured.warnings)
        unit = unit or measured.unit.name
        for k, value in zip(wanted, measured.values, strict=True):
            if not np.isnan(value):
                numbers[layer, k] = f"{value:.14g}"
    default = _entry(document, key, raw, "", unit)
    return [numbers.get(feature, default) for feature in features]


def _entry(document: Document, key: Key, raw: dict[str, Any], text: str, unit: str) -> str | None:
    """Return the form's value for a class or a gap, with the unit of its plain numbers."""
    value = entry_for(raw, text)[1]
    if value is None and not text.strip():
        return None
    if split_measure(value)[0] is None:
        document.error(key, f"has no number for '{text}'", "Give it one under 'values', or add a 'default' there.")
        return None
    return f"{value} {unit}".strip() if to_number(value) else value
