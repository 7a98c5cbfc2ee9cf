"""What a tank or a pit loses even when it is empty, since its water is then still at the return temperature."""

from uie_cli.case.features import uses
from uie_cli.model.core.flows import FlowKind
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.registry import has


def add_vessel_losses(system: System, stores: Pairs) -> None:
    """Take each vessel's loss from the balance of its carrier. In an outage its water is left to cool.

    loss = vessel_loss * capacity
    """
    inputs = system.inputs
    if not has(inputs, "vessel_loss"):
        return
    vessels = stores.subset("vessel", stores.any(inputs["vessel_loss"] > 0))
    if not len(vessels):
        return
    share = vessels.take(inputs["vessel_loss"])
    if uses(inputs).outage_states:
        for name in ("is_out", "import_is_out"):
            share = share * ~inputs[name].any(set(inputs[name].dims) - {"season"})
    capacity = system.variable_for("capacity", vessels)
    carrier = vessels.take(inputs["store_carrier"])
    system.add_flow("lost_by_vessel", FlowKind.STANDING_LOSS, capacity, vessels, carrier=carrier, factor=-share)
