"""The pumps of networks that carry water."""

from uie_cli.model.core.expressions import for_subset
from uie_cli.model.core.flows import FlowKind
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.registry import has


def add_pumping(system: System, lines: Pairs) -> None:
    """Have each region with a pump pay for all that it sends, from its balance of what drives the pump.

    pumping = pump_share * sum over the region's links of what it sends
    """
    inputs = system.inputs
    if not has(inputs, "has_pump"):
        return
    has_pump = inputs["has_pump"].transpose("network", "region").values
    for decision, sender in (("sent_forward", "start"), ("sent_back", "end")):
        pumped = lines.subset(f"pumped_from_{sender}", has_pump[lines.at["network"], lines.at[sender]])
        if len(pumped):
            system.add_flow(
                f"pumping_at_{sender}",
                FlowKind.PUMPING,
                for_subset(system[decision], pumped),
                pumped,
                carrier=pumped.take(inputs["pump_input"]),
                factor=-pumped.take(inputs["pump_share"]),
                region=pumped.at[sender],
            )
