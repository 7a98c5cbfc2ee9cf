"""Flows: the terms that plants, stores, links and trade add to the balance of a carrier in a region."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

import xarray as xr

from uie_cli.model.core.expressions import Labels, Product, sum_by
from uie_cli.model.core.pairs import Flags, Pairs, Positions


class FlowKind(Enum):
    """What a flow is. Rules pick flows by this, and never by their names."""

    MADE = auto()
    """What a plant gives out."""
    USED = auto()
    """What a plant takes in."""
    CHARGE = auto()
    DISCHARGE = auto()
    MISSED_DRIVING = auto()
    SENT = auto()
    """What enters a link."""
    ARRIVED = auto()
    """What leaves a link, after its losses."""
    STANDING_LOSS = auto()
    """What a link or a vessel loses whether it is used or not."""
    UNFED_LOSS = auto()
    """The part of a standing loss that nothing feeds in an outage."""
    COMPRESSOR_GAS = auto()
    PUMPING = auto()
    IMPORTED = auto()
    EXPORTED = auto()
    UNSERVED = auto()
    DUMPED = auto()


@dataclass(frozen=True)
class Opposite:
    """The use that a supply excludes, because its store or link runs one way at a time."""

    name: str
    """The name of that flow. It has the same pairs as the supply."""
    is_one_way: Flags
    """For each pair, whether the rule holds. It does not under `simultaneous`."""


@dataclass(frozen=True)
class Flow:
    """`factor` times the variable enters the balance of a carrier in a region."""

    kind: FlowKind
    variable: Labels
    pairs: Pairs
    carrier: Positions
    """The carrier of each pair."""
    region: Positions
    """The region of each pair."""
    factor: xr.DataArray
    """Above 0 for a supply, and below 0 for a use."""
    opposite: Opposite | None = None
    """It is set on what a store or a link gives."""
    by_running_units: bool = False
    """Whether the variable counts a plant's running units, as on a part-load curve, and not its output."""

    def scaled(self, scale: Any) -> "Flow":
        """Return the flow times a number or an array. An array of Booleans keeps only the part that it marks."""
        return replace(self, factor=self.factor * scale)

    def supply_only(self) -> "Flow":
        """Return the flow with 0 wherever it is a use."""
        return replace(self, factor=self.factor.clip(min=0))

    def node_in(self, nodes: Pairs) -> Positions:
        """Return, for each of the flow's pairs, the position of its carrier and region in `nodes`, or -1."""
        return nodes.find(carrier=self.carrier, region=self.region)


def net_supply(flows: Iterable[Flow], nodes: Pairs) -> list[Product]:
    """Return the supplies less the uses among `flows` at each of `nodes`, which pair a carrier and a region."""
    return [sum_by(flow.factor, flow.variable, flow.node_in(nodes), nodes) for flow in flows]
