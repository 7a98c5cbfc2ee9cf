"""Checks of imports and exports."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.flows import BUYS, SELLS
from uie_cli.results.reading.view import TOLERANCE, Misses, View


@check("gates", order=70, independence=Independence.FULL)
def gates(view: View) -> Misses:
    """Check that imports flow only through connection points in use, and that these are few enough."""
    gate = view("gate", "imports region")
    is_open = gate > 0.5
    highest_flow = view("imported", BUYS).max(axis=(2, 3, 4), initial=0)
    yield from view.equal("a connection point is 0 or 1", "imports region", gate, is_open, 1)
    most = np.where(is_open, np.inf, TOLERANCE * view.power)
    yield from view.at_most("import without a connection point", "imports region", highest_flow, most)
    yield from view.at_most("number of connection points", "imports", gate.sum(axis=1), view("gates", "imports"), 1)


@check("trade", order=210, independence=Independence.FULL, role=Role.OPERATION)
def trade(view: View) -> Misses:
    """Check that imports and exports keep their `max` and regions, and that each peak is the highest flow."""
    may_import = view("import_allowed", BUYS) & ~view.get("import_is_out", BUYS)
    yield from _within_max(view, "import", BUYS, view("imported", BUYS), may_import)
    may_export = view("export_allowed", SELLS) & ~_is_export_cut(view)
    yield from _within_max(view, "export", SELLS, view("exported", SELLS), may_export)
    dims = "imports region year"
    highest_flow = view("imported", BUYS).max(axis=(3, 4))
    compare = view.at_most if view.get("levels_are_means") else view.equal
    yield from compare("peak is the highest flow", dims, highest_flow, view("peak", dims))


def _within_max(view: View, direction: str, dims: str, flows: NDArray, may_flow: NDArray) -> Misses:
    """Check the flows of an `import` or an `export` against its `max` where they may flow, and against 0 elsewhere."""
    most = np.nan_to_num(np.where(may_flow, view(f"{direction}_max", dims), 0), posinf=np.inf)
    yield from view.at_most(f"{direction} within its max and regions", dims, flows, most)


def _is_export_cut(view: View) -> NDArray[np.bool_]:
    """Return where the connection that an export shares with an import has failed, to broadcast over SELLS."""
    if not (view.has("export_connection") and view.has("import_is_out")):
        return np.array(False)
    shares_connection = view("export_connection", "exports")[:, None] == view("imports", "imports")
    failures = np.einsum("ei,irs->ers", shares_connection.astype(int), view("import_is_out", "imports region season"))
    return (failures > 0)[:, :, None, :, None]
