"""Warnings for weather and temperatures that lie outside all experience, and so are probably in another unit."""

from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.units import sense
from uie_cli.case.values.money import mentions

FAHRENHEIT = "If it is in Fahrenheit, add 'unit: °F'; if in tenths of a degree, 'scale: 0.1'."
ROOM_KEYS = ("heating_limit", "cooling_limit", "heating_setpoint", "cooling_setpoint")


def warn_of_unusual(document: Document, key: Key, raw: Any, values: Array) -> None:
    """Hold the whole value at a key against its range, if it is the weather or a temperature of rooms."""
    name = key[-1]
    if name == "outdoor_temperature" or key[-2:] == ("derating", "temperature"):
        _warn_of_temperature(document, key, raw, values, sense.OUTDOOR_TEMPERATURE, "the outdoor air")
    elif name in ROOM_KEYS:
        _warn_of_temperature(document, key, raw, values, sense.ROOM_TEMPERATURE, f"a {str(name).replace('_', ' ')}")
    elif name == "irradiance" and values.shape[-1] > 1 and mentions(raw, ("file",)):
        highest = float(values.max())
        if highest and sense.HIGHEST_IRRADIANCE.excludes(highest):
            fix = "If it is in another unit, add that, such as 'unit: kW/m2' or 'unit: kJ/m2'."
            document.warn(key, f"is {highest:.4g} W/m2 at its highest, which is unusual for sunshine", fix)
    elif key[-2:] == ("wind", "speed") and values.shape[-1] >= 24:
        mean = float(values.mean(axis=-1).max())
        if sense.MEAN_WIND_SPEED.excludes(mean):
            fix = "If it is in another unit, add that, such as 'unit: km/h'; if in tenths, 'scale: 0.1'."
            document.warn(key, f"is {mean:.3g} m/s on average, which is unusual for wind", fix)


def warn_of_hot_source(document: Document, key: Key, source: Array, sink: Array) -> None:
    """Warn of a heat pump's source that varies as the weather does, but is hotter than any air and than its sink."""
    is_odd = sense.OUTDOOR_TEMPERATURE.excludes(source) & (source > sink)
    if source.shape[-1] > 1 and is_odd.any():
        document.warn(key, f"reaches {source.max():.4g} °C, which is above its sink", FAHRENHEIT)


def _warn_of_temperature(document: Document, key: Key, raw: Any, values: Array, usual: sense.Range, what: str) -> None:
    """Warn of a temperature outside the range `usual`, or of an unusual mean outdoors. `what` names it."""
    odd = values[usual.excludes(values)]
    if len(odd):
        extreme = odd[np.argmax(abs(odd))]
        fix = FAHRENHEIT if isinstance(raw, dict) else f"If it is in Fahrenheit, write '{extreme:g} °F'."
        document.warn(key, f"{extreme:.4g} °C is unusual for {what}", fix)
    elif usual is sense.OUTDOOR_TEMPERATURE and values.shape[-1] >= 24:
        mean = float(values.mean(axis=-1).max())
        if sense.MEAN_OUTDOOR_TEMPERATURE.excludes(mean):
            document.warn(key, f"a mean of {mean:.3g} °C is unusual for {what}", FAHRENHEIT)
