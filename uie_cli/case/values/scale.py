"""A quantity of a case as it is written or by default, and times a factor."""

from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, constant
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.walk import fields, is_section, kind_at
from uie_cli.case.values.hot_water import HOT_WATER
from uie_cli.case.values.shaped import Shaped, range_of
from uie_cli.case.values.wanted import within_regions


def value_at(case: Case, values: dict[Key, Array], key: Key) -> Array | None:
    """Return the value at a key as written or by default, or None if it has neither."""
    if key in values:
        return values[key]
    if key[0] == "imports" and key[-1] in ("co2", "primary_energy"):
        return value_at(case, values, ("carriers", case.imports[str(key[1])].carrier, key[-1]))
    if key[-1] == "carbon_price" and key[0] != "economics":
        return value_at(case, values, ("economics", "carbon_price"))
    section = kind_at(key[:-1])
    default = fields(section)[str(key[-1])].default if is_section(section) else None
    return constant(default) if isinstance(default, float) else None


def may_inherit(key: Key) -> bool:
    """Tell whether a key's default is another key's value, which must then be changed first."""
    return key[0] in ("imports", "technologies") and key[-1] in ("co2", "primary_energy", "carbon_price")


def scaled_with(case: Case, values: dict[Key, Array], key: Key, factor: Any) -> dict[Key, Array]:
    """Return what else a factor on a key changes: one on a demand counts for its buildings and hot water too."""
    changed: dict[Key, Array] = {}
    if key[0] == "demand" and case.buildings:
        changed[*key, "buildings"] = values.get((*key, "buildings"), constant(1)) * factor
    if (*key, HOT_WATER) in values:
        changed[*key, HOT_WATER] = values[*key, HOT_WATER] * factor
    return changed


def scaled(document: Document, case: Case, values: dict[Key, Array], key: Key, factor: float, grid: Grid) -> Array:
    """Return the value at a key times a factor. Errors go to the document."""
    value = value_at(case, values, key)
    if value is None or (key not in values and not value.any()):
        document.error(key, "has no value to scale", "Give it one in the case.")
        return constant(np.nan)
    if isinstance(value, Shaped):
        value = value * factor
    else:
        value = np.where(np.isinf(value), value, np.nan_to_num(value, posinf=0) * factor)
    value, bad = in_range(document, key, value, grid)
    if bad is not None:
        document.error(key, f"is scaled to {bad:g}, which is out of range", f"It must stay {kind_at(key).range}.")
    return value


def in_range(document: Document, key: Key, value: Array, grid: Grid) -> tuple[Array, float | None]:
    """Return a changed value, and a number of it that is out of range. Availability above 1 counts as 1."""
    cut = value.clip(max=1) if key[-1] == "availability" else value
    ends = range_of(cut)
    position = within_regions(document, key, grid).first_outside(ends, kind_at(key))
    out_of_range = None if position is None else float(ends[position])
    # Beside panels it is a factor on the sunshine, and only their product is cut.
    has_panels = key[-1] == "availability" and "panels" in document.root[str(key[0])][key[1]]
    if has_panels:
        return value, out_of_range
    return cut, out_of_range
