"""The hot water in a demand, which is the part of its loads that no renovation lowers."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.errors import Key
from uie_cli.case.schema.walk import kind_at
from uie_cli.case.values.money import mentions
from uie_cli.case.values.reader import Reader
from uie_cli.case.values.shaped import Shaped, range_of

HOT_WATER = "hot_water"
NOISE = 1e-9
"""Space heat below this share of its region's highest demand counts as none."""


def read_hot_water(reader: Reader, values: dict[Key, Array], carriers: Iterable[str]) -> dict[Key, Array]:
    """Return the hot water in the demand of each of these carriers that has any, as `demand.CARRIER.hot_water`.

    A load may stand anywhere in a sum, a product or a choice by region. So the demand is read once more with the space
    heat of its loads alone, and is taken from the whole demand in `values`.
    """
    found: dict[Key, Array] = {}
    for carrier in carriers:
        key = ("demand", carrier)
        raw = (reader.document.root.get("demand") or {}).get(carrier)
        if not mentions(raw, ("load",)):
            continue
        space_heat = _read_space_heat(reader, raw, key)
        hot_water: Any = values[key] + -1 * space_heat
        if isinstance(hot_water, Shaped):
            hot_water = hot_water.collected()
            is_even = len(hot_water.shapes) == 1
            hot_water = hot_water.average() if is_even else hot_water
        if isinstance(hot_water, Shaped) or hot_water.any():
            found[*key, HOT_WATER] = hot_water
    return found


def _read_space_heat(reader: Reader, raw: Any, key: Key) -> Array:
    """Read a demand without its hot water. The first reading has reported on it, so this one reports nothing."""
    logs: list[list[Any]] = [reader.document.errors, reader.document.warnings, reader.tables.readings]
    lengths = [len(log) for log in logs]
    wanted = reader.wanted_at(key, kind_at(key), raw).free()
    space_heat = reader.read(raw, key, replace(wanted, is_space_heat=True))
    for log, length in zip(logs, lengths, strict=True):
        del log[length:]
    return space_heat


def space_heat_range(values: dict[Key, Array], carrier: str) -> Array:
    """Return an array with the least and the most that a demand has beside its hot water, as `range_of` does."""
    demand = values.get(("demand", carrier), constant(0))
    if ("demand", carrier, HOT_WATER) not in values:
        return range_of(demand)
    space_heat = range_of(demand + -1 * values["demand", carrier, HOT_WATER])
    return np.where(abs(space_heat) > NOISE * range_of(demand).max(axis=(1, 2, 3), keepdims=True), space_heat, 0)
