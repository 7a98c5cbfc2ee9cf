"""The form {heating_curve: ..}: a temperature that follows the outdoor air."""

from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.errors import Key, suggest
from uie_cli.case.text import describe
from uie_cli.case.units.convert import UnitError
from uie_cli.case.values.of_attributes import Reads
from uie_cli.case.values.wanted import Wanted

HEATING_CURVE_KEYS = ("outdoor_temperature", "points")
FIX = "Write {heating_curve: {outdoor_temperature: {file: weather.csv}, points: {-12: 75, 15: 55}}}."
MOST_OUTDOOR_DEGREES = 100


def by_heating_curve(reader: Reads, raw: Any, key: Key, wanted: Wanted) -> Array:
    """Return the temperature at each step's outdoor temperature: straight between the points, and held outside them.

    Each point's temperature is itself a value, so that a curve may be lowered over the years.
    """
    if wanted.kind.unit != "degC" or "hour" not in wanted.kind.axes:
        message = "gives a temperature in each step, which this key does not take"
        return reader.fail(key, message, "Use it for a carrier's 'supply' or 'return'.")
    if not isinstance(raw, dict):
        return reader.fail(key, "needs 'outdoor_temperature' and 'points'", FIX)
    for name in raw:
        if name not in HEATING_CURVE_KEYS:
            return reader.fail((*key, name), "is not a key of a heating curve", suggest(name, HEATING_CURVE_KEYS))
    if len(raw) < len(HEATING_CURVE_KEYS):
        return reader.fail(key, "needs 'outdoor_temperature' and 'points'", FIX)
    names = _points_by_degrees(reader, raw["points"], (*key, "points"), wanted)
    if names is None:
        return constant(np.nan)

    air = wanted.other("degC", least=-MOST_OUTDOOR_DEGREES, most=MOST_OUTDOOR_DEGREES)
    outdoors = reader.read(raw["outdoor_temperature"], (*key, "outdoor_temperature"), air)
    degrees = sorted(names)
    total = constant(0)
    for point, is_this_point in zip(degrees, np.eye(len(degrees)), strict=True):
        temperature = reader.read(raw["points"][names[point]], (*key, "points", names[point]), wanted)
        total = total + np.interp(outdoors, degrees, is_this_point) * temperature
    # The weights add up to 1 only within rounding, which must not make a flat curve vary.
    return total.round(10)


def _points_by_degrees(reader: Reads, points: Any, key: Key, wanted: Wanted) -> dict[float, str] | None:
    """Return the name of each point by its outdoor temperature in °C, or None after an error."""
    if not isinstance(points, dict) or len(points) < 2:
        reader.fail(key, "needs two or more outdoor temperatures, each with its value", "Write {-12: 75, 15: 55}.")
        return None
    names: dict[float, str] = {}
    for name in points:
        is_plain = not name.strip()[-1].isalpha()
        try:
            degrees = reader.converter.number(f"{name} {wanted.unit or 'degC'}" if is_plain else name, "degC")
        except UnitError as error:
            reader.fail((*key, name), error.message, error.fix)
            return None
        if degrees is None or abs(degrees) > MOST_OUTDOOR_DEGREES or degrees in names:
            message = f"{describe(name)} is not an outdoor temperature of its own"
            reader.fail((*key, name), message, "Write each once, such as -12 or '10 °F'.")
            return None
        names[degrees] = name
    return names
