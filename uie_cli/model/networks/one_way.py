"""The capacity limit of a store or a link, which runs both ways, and the rule that it runs one way at a time."""

from dataclasses import dataclass

import xarray as xr

from uie_cli.model.capacity.outages import working_capacity
from uie_cli.model.core.constraints import Constraint, Role, declare
from uie_cli.model.core.expressions import for_subset
from uie_cli.model.core.pairs import Flags, Pairs
from uie_cli.model.core.system import System


@dataclass(frozen=True)
class TwoWayLimit:
    """The constraints that keep two opposite flows within one capacity."""

    together: Constraint
    """The limit on their sum, under the one-way rule."""
    apart: dict[str, Constraint]
    """For each of the two decisions by name, its own limit under `simultaneous`."""


def declare_two_way_limit(thing: str, there: str, back: str) -> TwoWayLimit:
    """Declare the capacity limits of a kind of `thing` whose flows are the decisions `there` and `back`."""
    together = declare(f"{thing}_capacity", Role.OPERATION, f"A {thing} runs one way at a time, within its capacity.")
    apart = {}
    for decision in (there, back):
        meaning = f"If a {thing} may run both ways at once, its {decision} is within its capacity."
        apart[decision] = declare(f"{decision}_capacity", Role.OPERATION, meaning)
    return TwoWayLimit(together, apart)


def add_two_way_limit(
    system: System,
    limit: TwoWayLimit,
    pairs: Pairs,
    *,
    simultaneous: Flags,
    margin: xr.DataArray | None = None,
    share: xr.DataArray | None = None,
) -> None:
    """Keep the two opposite flows of each of `pairs` within its capacity, and let only one run.

    there + back <= share * capacity - margin
    there * back = 0

    Under the one-way rule the sum is as exact as two limits, with half the rows and a tighter relaxation.
    For the pairs that `simultaneous` marks, both may run, and each is at most the capacity.
    """
    one_way = pairs.subset(f"one_way_{pairs.dim}", ~simultaneous)
    if len(one_way):
        there, back = (for_subset(system[decision], one_way) for decision in limit.apart)
        terms = [
            (1, there),
            (1, back),
            *working_capacity(system, one_way, -1 if share is None else -one_way.take(share)),
        ]
        less_margin = 0 if margin is None else -one_way.take(margin)
        system.require(limit.together, one_way, terms, "<=", less_margin)
        system.one_way.append((there, back))

    two_way = pairs.subset(f"two_way_{pairs.dim}", simultaneous)
    if len(two_way):
        for decision, constraint in limit.apart.items():
            terms = [
                (1, for_subset(system[decision], two_way)),
                *working_capacity(system, two_way, -1 if share is None else -two_way.take(share)),
            ]
            system.require(constraint, two_way, terms, "<=")
