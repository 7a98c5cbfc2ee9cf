"""Links between regions: a transport model with losses, to which a network's physics adds its own rules."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.presence import capacity_of, presence_of
from uie_cli.model.capacity.vintages import placed
from uie_cli.model.core.expressions import Labels, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.networks.gas_flow import add_pipes
from uie_cli.model.networks.one_way import add_two_way_limit
from uie_cli.model.networks.power_flow import add_grids, line_loss

SMALLEST_LINK = 0.01
"""Of its own fixed loss, the least capacity of a link that stands."""
STANDING_LOSSES = ("lost", "lost_by_size", "lost_in_iron")


def add_networks(system: System) -> None:
    """arrives = sent efficiency (1 - loss_per_km)^length"""
    inputs = system.inputs
    lines = placed(system, "line", "network", inputs["network"].values, "link")
    if not len(lines):
        return
    start, end = (system.positions("region", lines.take(inputs[name])) for name in ("link_from", "link_to"))
    grid = system.positions("network", lines.take(inputs.get("network_grid", inputs["network"])))
    lines = lines.with_positions(start=start, end=end, grid=grid)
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
    if uses(inputs).fixed_losses:
        _fixed_losses(system, lines)
    if uses(inputs).capacity_losses:
        lossy = lines.subset("warm", lines.any(inputs["capacity_loss"] > 0))
        _lose(system, "lost_by_size", lossy, capacity_of(system, lossy), "capacity_loss")
    if uses(inputs).iron_losses:
        lossy = lines.subset("transformer", lines.any(inputs["iron_loss"] > 0))
        _take_from_ends(system, "lost_in_iron", lossy, capacity_of(system, lossy), lossy.take(inputs["iron_loss"]))
    if uses(inputs).unfed_losses:
        _unfed_losses(system, lines)
    if uses(inputs).physics:
        add_grids(system, lines)
        add_pipes(system, lines)


def _fixed_losses(system: System, lines: Pairs) -> None:
    """Each end loses fixed_loss length present / 2, and capacity >= least present

    Without the second row, a link that is not there could do away with a surplus.
    """
    inputs = system.inputs
    lossy = lines.subset("lossy", lines.any(inputs["fixed_loss"] > 0))
    if not len(lossy):
        return
    loss = _lose(system, "lost", lossy, present := presence_of(system, lossy), "fixed_loss")
    least, existing = SMALLEST_LINK * loss.max(set(loss.dims) - {lossy.dim}), lossy.take(inputs["existing"])
    least = least.where((existing == 0) | (least < existing), existing)
    system.require("lossy_link", lossy, [(1, capacity_of(system, lossy)), (-least, present)], ">=", 0, YEAR)


def _unfed_losses(system: System, lines: Pairs) -> None:
    """unfed_loss <= the link's standing losses, in an outage, at `unfed_price`

    Without it, a link whose every source can fail could never be built.
    """
    inputs = system.inputs
    names = [name for name in STANDING_LOSSES if f"{name}_at_start" in system.flows]
    losses = [system.flows[f"{name}_at_start"] for name in names]
    is_lossy = np.zeros(len(lines), dtype=bool)
    for loss in losses:
        is_lossy[loss.pairs.at["line"]] = True
    exposed = lines.subset("exposed", is_lossy & lines.any(inputs["unfed_price"] < np.inf))
    if not len(exposed):
        return
    price = exposed.take(inputs["unfed_price"])
    unfed = system.add("unfed_loss", exposed, upper=xr.where(price < np.inf, np.inf, 0))
    for end in ("start", "end"):
        system.flow(f"unfed_at_{end}", unfed, exposed, exposed.take(inputs["network_carrier"]), 0.5, exposed.at[end])
    # Each flow is the half of a loss that one end gives, and is negative.
    lost = []
    for loss in losses:
        position = exposed.find(**loss.pairs.at)
        lost.append(total_by(2 * loss.factor, loss.variable, position, exposed))
    system.require("unfed_loss", exposed, [(1, unfed), *lost], "<=")
    rate = price.where(price < np.inf, 0) * system.hours
    system.count("cost", "lost_load", "unfed_loss", rate, exposed.names("network"))


def _lose(system: System, name: str, lines: Pairs, variable: Labels, rate: str) -> xr.DataArray:
    """Take half of rate length variable from each end, and return rate length."""
    loss = lines.take(system.inputs[rate]) * lines.take(system.inputs["length"])
    _take_from_ends(system, name, lines, variable, loss)
    return loss


def _take_from_ends(system: System, name: str, lines: Pairs, variable: Labels, loss: xr.DataArray) -> None:
    """Take half of a standing loss from each end, except while the link has failed as a whole."""
    inputs = system.inputs
    carrier = lines.take(inputs["network_carrier"])
    if uses(inputs).outage_states and lines.any(inputs["outage_rate"] > 0).any():
        loss = loss * ~(lines.take(inputs["is_out"]) & (lines.take(inputs["unit_size"]) == 0))
    for end in ("start", "end"):
        system.flow(f"{name}_at_{end}", variable, lines, carrier, -loss / 2, lines.at[end])
