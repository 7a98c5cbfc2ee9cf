"""What changes from one run of a study to the next, in the words of the case."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, get_args

import xarray as xr

from uie_cli.case.errors import listed
from uie_cli.case.schema import Case
from uie_cli.case.schema.walk import fields, is_section, unwrap
from uie_cli.report.assumptions import span
from uie_cli.report.blocks import Block, table

OWNERS = ("asset", "technology", "store", "network", "process", "imports", "exports", "carrier", "group")
AFFIXES = re.compile(r"^(?:import|export|technology|store|network|carrier|group|loan|tariff|compressor)_|_limit$")
"""What the name of an input adds to that of its key."""
WORDS = {
    "allowed": "the choice of places",
    "import_allowed": "the choice of places",
    "export_allowed": "the choice of places",
    "blackout_fuel": "fuel in a blackout",
    "critical_share": "critical load",
    "charge_price": "tariff's price",
    "existing_energy": "existing energy capacity",
    "held_voltage": "held voltage",
    "has_tariff": "tariff",
    "repeats": "seasons' weight",
    "space_available": "available space",
    "space_use": "space taken",
    "year_span": "model years' length",
}
"""The inputs that the case gives under another name. Those that are neither here nor keys follow from others."""
MOST_CHANGES = 12


def change_block(results: dict[str, xr.Dataset]) -> Block:
    """List how the inputs of each run differ from those of the first."""
    (name, first), *others = results.items()
    rows = [[label, listed(_changes(first, other, label), MOST_CHANGES) or "nothing"] for label, other in others]
    return table(f"What changes against {name}", ["Run", "Changes"], rows, wide=True)


def _changes(first: xr.Dataset, other: xr.Dataset, label: str) -> list[str]:
    changes = list(_added_and_removed(first, other))
    if first["minimize"] != other["minimize"]:
        changes.append(f"minimises {other['minimize'].item()}")
    written = set(re.findall(r"\w+", f"{other.attrs['case']} {label}"))
    has_unnamed = False
    for name in _figures_given(other):
        key, words = AFFIXES.sub("", name), WORDS.get(name, name.replace("_", " "))
        if name in first:
            moves = list(_moves(words, first[name], other[name]))
            is_named = name in WORDS or bool({name, key} & _keys())
        else:
            # A feature brings inputs for all its keys, and not only for those that were written.
            moves = [f"with {words}"]
            is_named = name in ("has_tariff", "critical_share") or bool({name, key} & _keys() & written)
        changes += moves if is_named else []
        has_unnamed |= bool(moves) and not is_named
    return changes or ["other settings of the case"] * has_unnamed


def _added_and_removed(first: xr.Dataset, other: xr.Dataset) -> Iterator[str]:
    for dim in ("asset", "imports", "exports", "region", "group"):
        before, after = (list(result[dim].values) if dim in result.coords else [] for result in (first, other))
        yield from (f"without {name}" for name in before if name not in after)
        yield from (f"with {name}" for name in after if name not in before)


def _figures_given(result: xr.Dataset) -> Iterator[str]:
    for name, array in result.data_vars.items():
        if array.attrs.get("role") == "input" and array.dtype.kind in "fb" and not str(name).startswith("reference_"):
            yield str(name)


def _moves(words: str, before: xr.DataArray, after: xr.DataArray) -> Iterator[str]:
    """Say how an input differs, for each asset, import or carrier that both runs have."""
    is_flag = after.dtype.kind == "b"
    before, after = xr.align(before.astype(float), after.astype(float))
    owner = next((dim for dim in OWNERS if dim in before.dims and dim in after.dims), None)
    for label in before[owner].values if owner else [None]:
        was, now = (array.sel({owner: label}) if owner else array for array in (before, after))
        if not was.variable.broadcast_equals(now.variable):
            later, earlier = ("none" if text == "-" else text for text in (span(now), span(was)))
            moved = "differs" if is_flag or later == earlier else f"is {later} in place of {earlier}"
            yield f"{words} of {label} {moved}" if owner else f"{words} {moved}"


@cache
def _keys() -> frozenset[str]:
    return frozenset(_keys_under(Case))


def _keys_under(kind: Any) -> Iterator[str]:
    if not is_section(kind):
        for inner in get_args(kind):
            yield from _keys_under(unwrap(inner))
        return
    for name, field in fields(kind).items():
        yield name
        yield from _keys_under(unwrap(field))
