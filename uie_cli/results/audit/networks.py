"""Checks of links as a means of transport, and of the rule that nothing runs both ways at once."""

import numpy as np

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.design import sizes_together
from uie_cli.results.reading.flows import BUYS, LINKS, NODES, SELLS, STORES, by_carrier, carrying_capacity, fixed_losses
from uie_cli.results.reading.view import WHERE, Misses, View


@check("networks", order=170, independence=Independence.FULL, role=Role.OPERATION)
def networks(view: View) -> Misses:
    """Check that no link carries more than its working capacity, and that only an outage leaves its loss unfed."""
    for name in ("sent_forward", "sent_back"):
        yield from view.at_most(f"{name} within capacity", LINKS, view(name, LINKS), carrying_capacity(view))
    if view.has("unfed_loss"):
        asset_is_out = view("is_out", "asset place season").any(axis=(0, 1))
        import_is_out = view("import_is_out", "imports region season").any(axis=(0, 1))
        unfed = view("unfed_loss", LINKS)
        most = fixed_losses(view).clip(min=0) * np.asarray(asset_is_out | import_is_out)[:, None]
        yield from view.at_most("unfed loss is part of the standing loss in an outage", LINKS, unfed, most)
        yield from view.at_most("unfed loss is not negative", LINKS, -unfed, 0)


@check("one_way", order=220, independence=Independence.FULL, role=Role.OPERATION)
def one_way(view: View) -> Misses:
    """Check that no store, link or trade runs both ways in one step, unless the case allows it."""
    if view.get("levels_are_means"):  # a level holds steps of both ways
        return
    yield from _not_at_once(view, "sent_forward", "sent_back", LINKS, "network_simultaneous")
    yield from _not_at_once(view, "charge", "discharge", STORES, "store_simultaneous")
    stores = view.pointer("store", "store", "asset")
    for charging, discharging in np.argwhere(sizes_together(view)[np.ix_(stores, stores)]):
        passed_on = np.minimum(view("charge", STORES)[charging], view("discharge", STORES)[discharging])
        is_barred = ~view("store_simultaneous", "store")[charging]
        yield from view.at_most("one size of a store charges another", WHERE, passed_on * is_barred, 0)
    bought = by_carrier(view, view("imported", BUYS) * ~view("import_simultaneous", BUYS), "import_carrier", "imports")
    sold = by_carrier(view, view("exported", SELLS) * ~view("export_simultaneous", SELLS), "export_carrier", "exports")
    yield from view.at_most("import and export at once", NODES, np.minimum(bought, sold), 0)


def _not_at_once(view: View, there: str, back: str, dims: str, allowed_by: str) -> Misses:
    """Check that one of two opposite flows is 0 in each step, except where the input `allowed_by` is true."""
    both_ways = np.minimum(view(there, dims), view(back, dims)) * ~view(allowed_by, dims)
    yield from view.at_most(f"{there} and {back} at once", dims, both_ways, 0)
