"""Links between regions: a transport model with losses, to which a network's physics adds its own rules."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.slots import allowed_pairs
from uie_cli.model.core.flows import FlowKind, Opposite
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.networks.gas_flow import add_pipes
from uie_cli.model.networks.losses import add_standing_losses
from uie_cli.model.networks.one_way import add_two_way_limit, declare_two_way_limit
from uie_cli.model.networks.power_flow import add_power_grids, line_loss
from uie_cli.model.networks.pumping import add_pumping
from uie_cli.registry import get_or

LINK_CAPACITY = declare_two_way_limit("link", "sent_forward", "sent_back")


def add_networks(system: System) -> None:
    """Add what each network sends either way along each link in each step, with its limits, losses and physics."""
    inputs = system.inputs
    lines = allowed_pairs(system, "line", "network", inputs["network"].values, "link")
    if not len(lines):
        return
    lines = lines.with_positions(
        start=system.positions("region", lines.take(inputs["link_from"])),
        end=system.positions("region", lines.take(inputs["link_to"])),
        grid=system.positions("network", lines.take(get_or(inputs, "network_grid", inputs["network"]))),
    )
    most_sent_back: Any = np.inf
    if uses(inputs).gas_networks:  # Nothing flows back through a compressor.
        most_sent_back = lines.array(np.where(lines.any(inputs["compressor_max_ratio"] > 0), 0, np.inf))
    system.add_variable("sent_forward", lines, kind=FlowKind.SENT)
    system.add_variable("sent_back", lines, upper=most_sent_back, kind=FlowKind.SENT)
    _add_flows(system, lines, "sent_forward", source="start", target="end", opposite="sent_back")
    _add_flows(system, lines, "sent_back", source="end", target="start", opposite="sent_forward")

    simultaneous = lines.any(inputs["network_simultaneous"])
    margin = get_or(inputs, "flow_margin", None)
    share = get_or(inputs, "carried_share", None)
    add_two_way_limit(system, LINK_CAPACITY, lines, simultaneous=simultaneous, margin=margin, share=share)
    add_standing_losses(system, lines)
    add_pumping(system, lines)
    if uses(inputs).physics:
        add_power_grids(system, lines)
        add_pipes(system, lines)


def _add_flows(system: System, lines: Pairs, decision: str, *, source: str, target: str, opposite: str) -> None:
    """Take what is sent one way from the balance at the lines' `source` end, and add what arrives at the `target` end.

    `opposite` names what is sent the other way.
    """
    inputs = system.inputs
    sent = system[decision]
    carrier = lines.take(inputs["network_carrier"])
    system.add_flow(decision, FlowKind.SENT, sent, lines, carrier=carrier, factor=-1, region=lines.at[source])
    system.add_flow(
        f"{decision}_arrived",
        FlowKind.ARRIVED,
        sent,
        lines,
        carrier=carrier,
        factor=_share_arriving(inputs, lines),
        region=lines.at[target],
        opposite=Opposite(opposite, is_one_way=~lines.any(inputs["network_simultaneous"])),
    )


def _share_arriving(inputs: xr.Dataset, lines: Pairs) -> xr.DataArray:
    """Return the share of what is sent that arrives: efficiency * (1 - loss_per_km)^length, less any AC losses."""
    share_after_distance = (1 - lines.take(inputs["loss_per_km"])) ** lines.take(inputs["length"])
    share = lines.take(inputs["network_efficiency"]) * share_after_distance
    if uses(inputs).ac_networks:
        share = share * (1 - lines.take(line_loss(inputs)))
    return share
