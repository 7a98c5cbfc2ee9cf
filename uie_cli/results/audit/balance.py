"""The check of each carrier's balance, in each region and step."""

import numpy as np

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.demand import remaining_demand
from uie_cli.results.reading.flows import (
    NODES,
    SELLS,
    STORES,
    brought_in,
    by_carrier,
    by_held_carrier,
    link_flows,
    pump_power,
    vessel_losses,
)
from uie_cli.results.reading.view import Misses, View


@check("balance", order=230, independence=Independence.FULL, role=Role.OPERATION)
def balance(view: View) -> Misses:
    """Check that supply meets use, and that demand is shed and surplus dumped only where the case allows."""
    demand = remaining_demand(view)
    unserved = view("unserved", NODES)
    dumped = view("dumped", NODES)
    converted = view("flow", f"technology {NODES}")
    # Driving that a fleet misses is part of what is unserved, but not of `demand`.
    missed_driving = by_carrier(view, view.get("missed_driving", STORES), "store_carrier", "store")
    use = demand + missed_driving + dumped - converted.clip(max=0).sum(axis=0)
    use += by_carrier(view, view("exported", SELLS), "export_carrier", "exports")
    use += by_held_carrier(view, "charge", "store_input").sum(axis=0)
    _, sent = link_flows(view)
    use += by_carrier(view, sent, "network_carrier", "network")
    if view.has("vessel_loss"):
        use += by_carrier(view, vessel_losses(view), "store_carrier", "store")
    if view.has("has_pump"):
        use += by_carrier(view, pump_power(view), "pump_input", "network")
    supply = brought_in(view) + converted.clip(min=0).sum(axis=0)
    yield from view.equal("supply meets use", NODES, supply, use)
    may_shed = np.where(np.isfinite(view("lost_load", NODES)), demand + missed_driving, 0)
    yield from view.at_most("unserved needs lost_load, and demand", NODES, unserved, may_shed)
    yield from view.at_most("dumped needs dump", NODES, dumped, np.where(view("dump", NODES), np.inf, 0))
