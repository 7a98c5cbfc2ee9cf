"""Checks of a heat plan's rules: its zones, the pace of its networks, and the mains of its imports."""

import numpy as np
import xarray as xr

from uie_cli.case.axes.places import Places
from uie_cli.case.derived.connections import (
    counted_connections,
    ever,
    gives_carrier,
    has_demand,
    reached_regions,
    served_by_mains,
    takes_carrier,
)
from uie_cli.case.derived.followers import decides_by_area, fitting_groups, street_carriers
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed
from uie_cli.case.features import uses
from uie_cli.case.schema import Case

DECIDE_BY = ("map", "decide_by")


def check_plan_rules(
    case: Case, inputs: xr.Dataset, places: Places | None, document: Document, *, is_variant: bool
) -> None:
    """Check zones, pace and mains on the finished inputs, and add what is wrong to the document's errors.

    A variant or a reference system may have removed what a rule is about. The rule then lapses without a message.
    """
    if places is not None and decides_by_area(inputs):
        _check_group(inputs, places, document, is_variant=is_variant)
        if uses(inputs).zones:
            _check_network_supplies(inputs, places, document)
    if uses(inputs).max_trench:
        _check_trench(inputs, document)
    if uses(inputs).max_connections:
        _check_connections(inputs, document, is_variant=is_variant)
    if uses(inputs).mains:
        _check_mains(case, inputs, document, is_variant=is_variant)


def _check_group(inputs: xr.Dataset, places: Places, document: Document, *, is_variant: bool) -> None:
    """Check that exactly one group holds the supplies, and that some building has a choice between them."""
    groups = fitting_groups(inputs, places)
    if len(groups) > 1:
        fix = "Put all supplies into one group with 'choose: 1', or write 'decide_by: building'."
        document.error(DECIDE_BY, f"cannot tell which group the areas choose from: {listed(groups)}", fix)
    elif is_variant:
        return
    elif not groups:
        fix = "Add one, such as 'heating: {members: [substation, heat_pump], choose: 1}', or remove 'decide_by'."
        document.error(DECIDE_BY, "needs a group with 'choose: 1' whose members are the buildings' supplies", fix)
    elif not inputs["follows_area"].any():
        message = f"changes nothing, since no building in an area has a choice between the members of '{groups[0]}'"
        document.warn(DECIDE_BY, message, "Check their 'regions', and the group's 'force' and 'forbid'.")


def _check_network_supplies(inputs: xr.Dataset, places: Places, document: Document) -> None:
    """Check that an area's kind settles who is on the network: there is one, and it serves through the members."""
    carriers = inputs["carrier"].values
    is_carried = street_carriers(inputs, places)
    is_drawn = takes_carrier(inputs)[inputs["is_network_supply"].values].any(axis=0) & is_carried
    if is_drawn.sum() > 1:
        message = f"knows one network, but the supplies draw on those of {listed(carriers[is_drawn])}"
        document.error(DECIDE_BY, message, "Make the others imports. A gas grid can have a 'main_upkeep'.")
    is_made = gives_carrier(inputs)[inputs["is_offered"].any("region").values].any(axis=0)
    is_demanded = has_demand(inputs)[:, inputs["follows_area"].values].any(axis=1)
    is_direct = is_carried & is_made & is_demanded
    if is_direct.any():
        message = f"cannot tell who is connected, since buildings take {listed(carriers[is_direct])} from the pipes"
        fix = "Give the network a carrier of its own, and add a substation to the group that turns it into the demand."
        document.error(DECIDE_BY, message, fix)


def _check_trench(inputs: xr.Dataset, document: Document) -> None:
    """Check that a network with `max_trench` can be built, and has the largest size that its switch needs."""
    is_unlimited = ever((inputs["max_capacity"] == np.inf) & inputs["allowed"], "asset")
    for name in inputs["network"].values[ever(inputs["max_trench"] < np.inf, "network")]:
        key = ("networks", name, "max_trench")
        if not inputs["buildable"].sel(asset=name):
            document.error(key, "needs 'capex'", "Add 'capex', or nothing new is built.")
        elif is_unlimited[inputs.indexes["asset"].get_loc(name)]:
            document.error(key, "needs 'max_capacity'", "Add it for every year: the most that a link could carry.")


def _check_connections(inputs: xr.Dataset, document: Document, *, is_variant: bool) -> None:
    """Check that a network with `max_connections` serves its buildings through plants, by which they are counted."""
    carrier_of = inputs.indexes["carrier"].get_indexer(inputs["network_carrier"].values)
    is_direct = reached_regions(inputs) & has_demand(inputs)[carrier_of]
    is_counted = counted_connections(inputs)
    for network in np.flatnonzero(ever(inputs["max_connections"] < np.inf, "network")):
        key: Key = ("networks", inputs["network"].values[network], "max_connections")
        carrier = inputs["network_carrier"].values[network]
        if is_direct[network].any():
            message = f"cannot count {listed(inputs['region'].values[is_direct[network]])}, with a demand for {carrier}"
            fix = "Give the network a carrier of its own, and add a substation that turns it into the demand."
            document.error(key, message, fix)
        elif not is_counted[network].any() and not is_variant:
            message = f"has nothing to count, since no plant takes {carrier} in a region with a demand"
            document.error(key, message, "Add a substation there, or remove the key.")


def _check_mains(case: Case, inputs: xr.Dataset, document: Document, *, is_variant: bool) -> None:
    """Check that each import with `main_upkeep` serves a building on a street, and not only in a blackout."""
    remaining = (case.blackout.remaining or []) if case.blackout else []
    has_streets = uses(inputs).streets and inputs.sizes["street"] > 0
    for position in np.flatnonzero(ever(inputs["main_upkeep"] > 0, "imports")):
        name = inputs["imports"].values[position]
        key: Key = ("imports", name, "main_upkeep")
        if not has_streets:
            document.error(key, "needs a map with streets", "Add 'map.streets', or use 'connection_cost'.")
        elif name in remaining:
            message = "cannot stand beside 'blackout.remaining', since a main that only stands by would not be paid"
            document.error(key, message, "Use 'connection_cost' for this import.")
        elif not served_by_mains(inputs)[position].any() and not is_variant:
            message = "has no effect, since no building on a street may take this import"
            document.error(key, message, "Add buildings to its 'regions', or remove the key.")
