"""A result as the readers of its report see it: with labels for names, and with the digits that its gap supports."""

import json
from collections import Counter

import numpy as np
import xarray as xr

from uie_cli.registry import attribute, get_or, has
from uie_cli.results.formatting import digits_for

NAMED_DIMS = (
    "asset", "technology", "store", "network", "carrier", "region", "place", "imports", "exports", "item", "renovation",
    "borefield",
)  # fmt: skip
POINTERS = (
    "import_carrier", "export_carrier", "process_technology", "process_input", "rated_on", "store_carrier",
    "store_input", "carrier_in", "network_carrier", "link_from", "link_to", "group_carrier", "charge_import",
    "catalogue", "export_connection", "network_source", "network_grid", "net_metering", "follows",
    "scenario_area_supply", "renovation_carrier", "pump_input",
)  # fmt: skip
"""The variables that hold names."""


def labels_of(result: xr.Dataset) -> dict[str, str]:
    """Return the label of each name. Where two would read alike, the name stands beside the label."""
    given = json.loads(attribute(result, "labels"))
    names = {str(name) for key in (*NAMED_DIMS, "catalogue") if has(result, key) for name in result[key].values.ravel()}
    labels = {name: given.get(name, name.replace("_", " ")) for name in names}
    counts = Counter(labels.values())
    for name, label in labels.items():
        if counts[label] > 1 and label != name:
            labels[name] = f"{label} ({name})"
    return labels


def labelled(result: xr.Dataset, gap: float | None = None) -> xr.Dataset:
    """Return a result for display alone, with labels in place of its names. It is audited under its names.

    Its attribute `digits` says how to round its totals. That follows from `gap`, or else from the result's own.
    """
    labels = labels_of(result)

    def relabelled(key: str) -> xr.Variable:
        names = result.variables[key]
        values = np.array([labels.get(name, name) for name in names.values.ravel()], dtype=object)
        return xr.Variable(names.dims, values.reshape(names.shape), names.attrs)

    shown = result.assign_coords({key: relabelled(key) for key in (*NAMED_DIMS, "process") if has(result, key)})
    shown = shown.assign({key: relabelled(key) for key in POINTERS if has(result, key)})
    sources = {labels.get(name, name): text for name, text in json.loads(attribute(result, "sources")).items()}
    if gap is None:
        # A dispatch has no gap: its figures are those of one run of a given design.
        gap = float(get_or(result, "gap_asked" if has(result, "horizon") else "gap", 0))
    return shown.assign_attrs(digits=digits_for(gap), sources=json.dumps(sources))
