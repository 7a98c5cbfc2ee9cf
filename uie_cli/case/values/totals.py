"""The key `total` of a typical load: the figures that no meter gives are scaled to what a town or an area takes."""

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.errors import Key, suggest
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.values.of_buildings import Buildings, Mask
from uie_cli.case.values.wanted import Wanted

TOTAL = Quantity("energy per year", ("year",), least=0)
LIKELY_SCALES = (0.2, 5)
"""Typologies differ by a factor of about two. One far beyond that tells of a wrong unit."""


def scales_to_total(buildings: Buildings, energy: Array, is_metered: Mask) -> Array:
    """Return the factor on each region's `energy` with which the buildings add up to their totals."""
    reader = buildings.reader
    scales = np.ones(energy.shape)
    for key, raw, is_part in _parts(buildings):
        total = reader.read(raw, key, Wanted(TOTAL, buildings.wanted.grid, buildings.wanted.carrier))
        is_scaled = is_part & ~is_metered
        metered = energy[is_part & is_metered].sum(axis=0)
        estimated = energy[is_scaled].sum(axis=0)
        rest = np.where(np.isclose(total, metered), 0, total - metered)
        unit = reader.converter.shown("energy")
        if (rest < 0).any():
            reader.fail(key, f"is less than the {metered.max():,.0f} {unit} that are metered", "Check their units.")
        elif ((rest > 0) & (estimated == 0)).any():
            reader.fail(key, "has no building to scale: all are metered, or need nothing", "Remove it.")
        else:
            scale = rest / np.where(estimated > 0, estimated, np.inf) + (estimated == 0)
            scales = np.where(is_scaled.reshape(-1, 1, 1, 1), scale, scales)
            first = scale.flat[0]
            if first < LIKELY_SCALES[0] or first > LIKELY_SCALES[1]:
                message = f"scales the buildings without a meter by {first:.3g}"
                reader.document.warn(key, message, "Check its unit, and that it is for the same buildings as the map.")
    return scales


def _parts(buildings: Buildings) -> list[tuple[Key, object, Mask]]:
    """Return each total with its key and its buildings."""
    if "total" not in buildings.raw:
        return []
    raw = buildings.raw["total"]
    key = (*buildings.key, "total")
    is_wanted = buildings.are_wanted
    if not isinstance(raw, dict) or "area" not in raw:
        return [(key, raw, is_wanted)]
    areas = buildings.places.layout.areas if buildings.places else None
    if len(raw) > 1 or not isinstance(raw["area"], dict) or not raw["area"]:
        buildings.reader.fail(key, "needs areas with their totals", "Write {area: {North: 12 GWh, South: 8 GWh}}.")
        return []
    if areas is None:
        buildings.reader.fail((*key, "area"), "needs areas", "Add 'map.areas', or give one total for the town.")
        return []
    area_of = np.array([areas.label_of.get(region, "") for region in buildings.regions])
    parts: list[tuple[Key, object, Mask]] = []
    for name, total in raw["area"].items():
        if name in areas.outlines:
            parts.append(((*key, "area", name), total, is_wanted & (area_of == name)))
        else:
            buildings.reader.fail((*key, "area", name), "is no area with a building", suggest(name, areas.outlines))
    return parts
