"""Links between regions: a transport model with losses, to which a network's physics adds its own rules."""

import numpy as np

from uie_cli.case.features import uses
from uie_cli.model.capacity import placed
from uie_cli.model.grids import add_grids, line_loss
from uie_cli.model.one_way import add_two_way_limit
from uie_cli.model.pipes import add_pipes
from uie_cli.model.system import System


def add_networks(system: System) -> None:
    """arrives = sent efficiency (1 - loss_per_km)^length"""
    inputs = system.inputs
    lines = placed(system, "line", "network", inputs["network"].values, "link")
    if not len(lines):
        return
    start, end = (system.positions("region", lines.take(inputs[name])) for name in ("link_from", "link_to"))
    lines = lines.with_positions(start=start, end=end)
    arrives = lines.take(inputs["network_efficiency"]) * (1 - lines.take(inputs["loss_per_km"])) ** lines.take(
        inputs["length"]
    )
    if uses(inputs).ac_networks:
        arrives = arrives * (1 - lines.take(line_loss(inputs)))
    carrier, one_way = lines.take(inputs["network_carrier"]), np.inf
    if uses(inputs).gas_networks:
        one_way = lines.array(np.where(lines.any(inputs["compressor_max_ratio"] > 0), 0, np.inf))  # type: ignore[assignment]
    for name, source, target, most in (("sent_forward", start, end, np.inf), ("sent_back", end, start, one_way)):
        sent = system.add(name, lines, upper=most)
        system.flow(name, sent, lines, carrier, -1, source)
        system.flow(f"{name}_arrived", sent, lines, carrier, arrives, target)
    add_two_way_limit(
        system,
        "link",
        lines,
        "sent_forward",
        "sent_back",
        lines.any(inputs["network_simultaneous"]),
        inputs.get("flow_margin"),
    )
    if uses(inputs).physics:
        add_grids(system, lines)
        add_pipes(system, lines)
