"""What changes from one run of a study to the next, in the words of the case."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, get_args

import numpy as np
import xarray as xr

from uie_cli.case.errors import listed
from uie_cli.case.schema import Case
from uie_cli.case.schema.walk import fields, is_section, unwrap
from uie_cli.presentation.phrases import value_range
from uie_cli.presentation.table import Table, text_column

OWNERS = ("asset", "technology", "store", "network", "process", "imports", "exports", "carrier", "group")
"""The dimensions by whose labels a change is told, such as 'price of grid'. The first that an input has counts."""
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


def change_table(results: dict[str, xr.Dataset]) -> Table:
    """List how the inputs of each labelled run differ from those of the first."""
    (first_label, first), *others = results.items()
    rows = [[label, listed(_changes(first, other, label), MOST_CHANGES) or "nothing"] for label, other in others]
    return Table(f"What changes against {first_label}", [text_column("Run"), text_column("Changes")], rows)


def _changes(first: xr.Dataset, other: xr.Dataset, label: str) -> list[str]:
    """Return a phrase for each way in which the run `other`, with this label, differs from the first.

    Only inputs that stand for a key of the case are named, since the planner does not know the others.
    """
    changes = list(_added_and_removed(first, other))
    if first["minimize"] != other["minimize"]:
        changes.append(f"minimises {other['minimize'].item()}")
    written_words = set(re.findall(r"\w+", f"{other.attrs['case']} {label}"))
    has_unnamed_changes = False
    for name in _numeric_inputs(other):
        words = WORDS.get(name, name.replace("_", " "))
        keys = {name, AFFIXES.sub("", name)} & _case_keys()
        if name in first:
            phrases = list(_changed_values(words, first[name], other[name]))
            is_named = name in WORDS or bool(keys)
        else:
            # A feature brings inputs for all its keys, and not only for those that were written.
            phrases = [f"with {words}"]
            is_named = name in ("has_tariff", "critical_share") or bool(keys & written_words)
        if is_named:
            changes += phrases
        elif phrases:
            has_unnamed_changes = True
    if has_unnamed_changes and not changes:
        return ["other settings of the case"]
    return changes


def _added_and_removed(first: xr.Dataset, other: xr.Dataset) -> Iterator[str]:
    """Name the assets, imports, exports, regions and groups that only one of two runs has."""
    for dim in ("asset", "imports", "exports", "region", "group"):
        before = list(first[dim].values) if dim in first.coords else []
        after = list(other[dim].values) if dim in other.coords else []
        yield from (f"without {name}" for name in before if name not in after)
        yield from (f"with {name}" for name in after if name not in before)


def _numeric_inputs(result: xr.Dataset) -> Iterator[str]:
    """Yield the names of the inputs that are numbers or flags, without the figures of the reference system."""
    for name, array in result.data_vars.items():
        if array.attrs.get("role") == "input" and array.dtype.kind in "fb" and not str(name).startswith("reference_"):
            yield str(name)


def _changed_values(words: str, before: xr.DataArray, after: xr.DataArray) -> Iterator[str]:
    """Say how the input that is called `words` differs, for each asset, import or carrier that both runs have."""
    is_flag = after.dtype.kind == "b"
    before, after = xr.align(before.astype(float), after.astype(float))
    owner = next((dim for dim in OWNERS if dim in before.dims and dim in after.dims), None)
    selections = (
        {words: {}} if owner is None else {f"{words} of {name}": {owner: name} for name in before[owner].values}
    )
    for subject, selection in selections.items():
        old = before.sel(selection)
        new = after.sel(selection)
        if old.variable.broadcast_equals(new.variable):
            continue
        if is_flag or _written(new) == _written(old):
            yield f"{subject} differs"
        else:
            yield f"{subject} is {_written(new)} in place of {_written(old)}"


def _written(array: xr.DataArray) -> str:
    """Write the range of an input, or 'none' if it has no finite value, as a limit that is not set."""
    return value_range(array.values) if np.isfinite(array.values).any() else "none"


@cache
def _case_keys() -> frozenset[str]:
    """Return every key that a case can have, at any depth."""
    return frozenset(_keys_under(Case))


def _keys_under(kind: Any) -> Iterator[str]:
    """Yield the keys of a type of the schema, and those of all the types inside it."""
    if not is_section(kind):
        for inner in get_args(kind):
            yield from _keys_under(unwrap(inner))
        return
    for name, field in fields(kind).items():
        yield name
        yield from _keys_under(unwrap(field))
