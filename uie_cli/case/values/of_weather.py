"""The forms that give a plant's availability from weather: {solar: ..} and {wind: ..}."""

from dataclasses import replace
from typing import Any

import numpy as np

from uie_cli.case.axes.clock import offset_name
from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.errors import InputError, Key, suggest
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.text import to_number
from uie_cli.case.values.of_places import Reads
from uie_cli.case.values.wanted import Wanted
from uie_cli.case.weather.records import clock_offset, in_steps, read_weather
from uie_cli.case.weather.solar import irradiance, output

PLANE: dict[str, tuple[str | None, Quantity]] = {
    "tilt": (None, Quantity("degree", ("region",), least=0, most=90)),
    "azimuth": (None, Quantity("degree", ("region",), least=0, most=360)),
}
SOLAR = PLANE | {
    "losses": ("0.14", Quantity("share", ("region",), least=0, below=1)),
    "dc_ac_ratio": ("1.2", Quantity("factor", ("region",), least=0.5, most=3)),
}
WIND = {
    "hub_height": (None, Quantity("m", ("region",), above=0)),
    "measured_at": ("10", Quantity("m", ("region",), above=0)),
    "shear": (repr(1 / 7), Quantity("factor", ("region",), least=0, most=1)),
    "losses": ("0", Quantity("share", ("region",), least=0, below=1)),
}
"""Each key's default, if it has one, and its kind."""
NEARLY_FLAT = 20
"""In degrees of tilt. Up to this, panels may well face away from the sun."""


def _figures(
    reader: Reads, raw: Any, key: Key, wanted: Wanted, kinds: dict[str, Any], *others: str
) -> list[Array] | None:
    """Check the keys of a form, and return its figures in the order of `kinds`, or None after an error.

    `kinds` gives each figure's default and quantity. `others` are the further keys that the form needs.
    """
    if kinds is not PLANE and (wanted.kind.unit != "share" or "hour" not in wanted.kind.axes):
        reader.fail(key, "gives a share in each step, which this key does not take", "Use it for 'availability'.")
        return None
    needed = [*others, *(name for name, (default, _) in kinds.items() if default is None)]
    missing = [name for name in needed if not isinstance(raw, dict) or name not in raw]
    if missing:
        reader.fail(key, f"needs {', '.join(missing)}", "Add what is missing.")
        return None
    unknown = sorted(raw.keys() - {*kinds, *others})
    if unknown:
        reader.fail((*key, unknown[0]), "is not a known key", suggest(unknown[0], [*kinds, *others]))
        return None
    figures = []
    for name, (default, kind) in kinds.items():
        figures.append(reader.read(raw.get(name, default), (*key, name), replace(wanted, kind=kind, unit="")))
    return None if any(np.isnan(figure).any() for figure in figures) else figures


def by_solar(reader: Reads, raw: Any, key: Key, wanted: Wanted) -> Array:
    """Return what PV gives per capacity of its panels, from a weather file, or the sunshine on their plane."""
    time = wanted.grid.time
    document = reader.document
    is_sunshine = wanted.kind.unit == "W per m2" and "irradiance" in key
    figures = _figures(reader, raw, key, wanted, PLANE if is_sunshine else SOLAR, "weather")
    if figures is None:
        return constant(np.nan)
    if len(time.seasons) > 1 or (time.start is None and time.steps * time.step_hours < 8759):
        return reader.fail(
            key, "needs steps with dates", "Give one season with 'steps: 8760'; 'typical_days' shortens it."
        )
    try:
        weather = read_weather(document.mark((*key, "weather")).file.parent / str(raw["weather"]))
    except InputError as error:
        (finding,) = error.findings
        return reader.fail((*key, "weather"), f"{finding.mark}: {finding.message}", finding.fix)
    if weather.offset is None and not time.zone:
        message = f"is in UTC, and the steps are taken to be in {offset_name(clock_offset(weather, time))}"
        document.warn((*key, "weather"), message, "If the loads follow another clock, add 'time.zone'.")
    # Each row holds a region's figures, or those of all regions. Regions with the same roof share one calculation.
    rows = np.column_stack([figure.ravel() for figure in np.broadcast_arrays(*figures)])
    is_wanted = wanted.grid.is_wanted("region").ravel() if len(rows) > 1 else np.ones(1, dtype=bool)
    roofs, roof_of_region = np.unique(rows[is_wanted], axis=0, return_inverse=True)
    tilt, azimuth = roofs.T[:2]
    faces_the_pole = np.cos(np.radians(azimuth)) * np.sign(weather.latitude) > 0.9
    if (faces_the_pole & (tilt > NEARLY_FLAT)).any():
        document.warn((*key, "azimuth"), "faces away from the sun", "North is 0, east 90, south 180 and west 270.")
    on_roof = irradiance if is_sunshine else output
    by_roof = np.array([in_steps(on_roof(weather, *roof), weather, time) for roof in roofs])
    values = np.zeros((len(rows), 1, 1, time.steps))
    values[is_wanted, 0, 0] = by_roof[roof_of_region]
    return values


def by_wind(reader: Reads, raw: Any, key: Key, wanted: Wanted) -> Array:
    """Return a turbine's power as a share of its highest, at the wind speed of its hub by the power law."""
    figures = _figures(reader, raw, key, wanted, WIND, "speed", "power_curve")
    if figures is None:
        return constant(np.nan)
    curve = raw["power_curve"].items() if isinstance(raw["power_curve"], dict) else ()
    points = np.array([(to_number(speed), to_number(power)) for speed, power in curve], dtype=float).reshape(-1, 2)
    if len(points) < 2 or not (points >= 0).all() or not points[:, 1].any():
        fix = "Write speeds in m/s with the power at each, such as {3: 0, 12: 2000, 25: 2000}."
        return reader.fail((*key, "power_curve"), "needs two or more points of plain numbers", fix)
    speeds, power = points[np.argsort(points[:, 0])].T
    hub_height, measured_at, shear, losses = figures
    speed = reader.read(raw["speed"], (*key, "speed"), wanted.other("m per s", least=0, most=90))
    ratio = (hub_height.clip(min=1e-9) / measured_at.clip(min=1e-9)) ** shear
    return np.interp(speed * ratio, speeds, power / power.max(), left=0, right=0) * (1 - losses)
