"""Standing losses, which a link has whether it carries anything or not. Each of its ends gives half of them."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Labels, sum_by
from uie_cli.model.core.flows import FlowKind
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.networks.junctions import ENDS

LOSSY_LINK = declare("lossy_link", Role.DESIGN, "A link that has a fixed loss also has some capacity.")
UNFED_LOSS = declare("unfed_loss", Role.OPERATION, "In an outage, at most a link's standing losses go unfed.")

SMALLEST_LINK = 0.01
"""A link that stands has at least this share of its own fixed loss as capacity."""


@dataclass(frozen=True)
class StandingLoss:
    """One kind of standing loss, which is `rate` times the variable on each of `lines`."""

    lines: Pairs
    variable: Labels
    rate: xr.DataArray


def add_standing_losses(system: System, lines: Pairs) -> None:
    """Take each line's standing losses from its ends.

    loss = (fixed_loss * present + capacity_loss * capacity) * length + iron_loss * capacity

    A loss below 0 is what a cold pipe gains from the ground.
    """
    inputs = system.inputs
    features = uses(inputs)
    losses = []
    if features.fixed_losses and lines.any(inputs["fixed_loss"] != 0).any():
        lossy = lines.subset("lossy_line", lines.any(inputs["fixed_loss"] != 0))
        fixed_loss = lossy.take(inputs["fixed_loss"]) * lossy.take(inputs["length"])
        losses.append(_take_from_ends(system, "lost", lossy, "present", fixed_loss))
        _require_some_capacity(system, lossy, fixed_loss)
    if features.capacity_losses:
        lossy = lines.subset("warm_line", lines.any(inputs["capacity_loss"] != 0))
        capacity_loss = lossy.take(inputs["capacity_loss"]) * lossy.take(inputs["length"])
        losses.append(_take_from_ends(system, "lost_by_size", lossy, "capacity", capacity_loss))
    if features.iron_losses:
        lossy = lines.subset("transformer", lines.any(inputs["iron_loss"] > 0))
        losses.append(_take_from_ends(system, "lost_in_iron", lossy, "capacity", lossy.take(inputs["iron_loss"])))
    if features.unfed_losses:
        _add_unfed_losses(system, lines, losses)


def _take_from_ends(system: System, name: str, lines: Pairs, decision: str, rate: xr.DataArray) -> StandingLoss:
    """Take half of `rate` times a decision from each end of the lines, except while a line has failed as a whole."""
    inputs = system.inputs
    if uses(inputs).outage_states and lines.any(inputs["outage_rate"] > 0).any():
        has_failed = lines.take(inputs["is_out"]) & (lines.take(inputs["unit_size"]) == 0)
        rate = rate * ~has_failed
    variable = system.variable_for(decision, lines)
    for end in ENDS:
        system.add_flow(
            f"{name}_at_{end}",
            FlowKind.STANDING_LOSS,
            variable,
            lines,
            carrier=lines.take(inputs["network_carrier"]),
            factor=-rate / 2,
            region=lines.at[end],
        )
    return StandingLoss(lines, variable, rate)


def _require_some_capacity(system: System, lines: Pairs, fixed_loss: xr.DataArray) -> None:
    """Have a line count as present only with some capacity. Otherwise its loss alone could do away with a surplus.

    capacity >= least * present

    `least` is a small share of the line's largest `fixed_loss`, but no more than any capacity that exists.
    """
    least = SMALLEST_LINK * abs(fixed_loss).max(set(fixed_loss.dims) - {lines.dim})
    existing = lines.take(system.inputs["existing"])
    least = least.where((existing == 0) | (least < existing), existing)
    terms = [
        (1, system.variable_for("capacity", lines)),
        (-least, system.variable_for("present", lines)),
    ]
    system.require(LOSSY_LINK, lines, terms, ">=", dims=YEAR)


def _add_unfed_losses(system: System, lines: Pairs, losses: list[StandingLoss]) -> None:
    """Let a line's standing losses go unfed in an outage, at `unfed_price`. Each end gets half of that back.

    unfed_loss <= sum of the line's standing losses

    Without this, a link whose every source can fail could never be built.
    """
    inputs = system.inputs
    has_loss = np.zeros(len(lines), dtype=bool)
    for loss in losses:
        has_loss[loss.lines.at[lines.dim]] = True
    exposed = lines.subset("exposed", has_loss & lines.any(inputs["unfed_price"] < np.inf))
    if not len(exposed):
        return
    price = exposed.take(inputs["unfed_price"])
    may_go_unfed = price < np.inf
    unfed_loss = system.add_variable("unfed_loss", exposed, upper=xr.where(may_go_unfed, np.inf, 0))
    for end in ENDS:
        system.add_flow(
            f"unfed_at_{end}",
            FlowKind.UNFED_LOSS,
            unfed_loss,
            exposed,
            carrier=exposed.take(inputs["network_carrier"]),
            factor=0.5,
            region=exposed.at[end],
        )
    less_losses = [
        sum_by(-loss.rate.clip(min=0), loss.variable, exposed.positions_of(loss.lines), exposed) for loss in losses
    ]
    system.require(UNFED_LOSS, exposed, [(1, unfed_loss), *less_losses], "<=")
    cost = price.where(may_go_unfed, 0) * system.hours
    system.add_to_account("cost", "lost_load", "unfed_loss", cost, exposed.names("network"))
