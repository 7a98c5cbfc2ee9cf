"""A result as its readers see it: with labels for names, and with the digits that its gap supports."""

import json
from collections import Counter

import numpy as np
import xarray as xr

from uie_cli.results.formatting import digits_for

NAMES = ("asset", "technology", "store", "network", "carrier", "region", "place", "imports", "exports", "item")
POINTERS = (
    "import_carrier", "export_carrier", "process_technology", "process_input", "rated_on", "store_carrier",
    "store_input", "carrier_in", "network_carrier", "link_from", "link_to", "group_carrier", "charge_import",
    "catalogue", "export_connection", "network_source", "network_grid", "net_metering", "follows",
)  # fmt: skip
"""The variables that hold names."""


def labels_of(result: xr.Dataset) -> dict[str, str]:
    """Return the label of each name. Where two would read alike, the name stands beside the label."""
    given = json.loads(result.attrs.get("labels", "{}"))
    names = {str(name) for key in (*NAMES, "catalogue") if key in result for name in result[key].values.ravel()}
    labels = {name: given.get(name, name.replace("_", " ")) for name in names}
    counts = Counter(labels.values())
    return {name: own if counts[own] == 1 or own == name else f"{own} ({name})" for name, own in labels.items()}


def labelled(result: xr.Dataset, gap: float | None = None) -> xr.Dataset:
    """Return a result for display alone, rounded by `gap` or else by its own. It is audited under its names."""
    labels = labels_of(result)

    def renamed(key: str) -> xr.Variable:
        own = result.variables[key]
        values = np.array([labels.get(name, name) for name in own.values.ravel()], dtype=object)
        return xr.Variable(own.dims, values.reshape(own.shape), own.attrs)

    shown = result.assign_coords({key: renamed(key) for key in (*NAMES, "process") if key in result})
    shown = shown.assign({key: renamed(key) for key in POINTERS if key in result})
    sources = {labels.get(name, name): text for name, text in json.loads(result.attrs.get("sources", "{}")).items()}
    # A dispatch has no gap: its figures are those of one run of a given design.
    gap = float(result.get("gap_asked" if "horizon" in result else "gap", 0)) if gap is None else gap
    return shown.assign_attrs(digits=digits_for(gap), sources=json.dumps(sources))
