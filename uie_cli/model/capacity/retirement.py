"""Capacity that closes before its time, or that a new plant replaces (Zheng et al., eq. 13)."""

import numpy as np
import xarray as xr

from uie_cli.model.capacity.slots import first_working_year, may_retire
from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.expressions import Product, by_vintage, for_subset, renamed, sum_by, times
from uie_cli.model.core.pairs import Pairs, matches
from uie_cli.model.core.system import YEAR, System

STAYS_CLOSED = declare("stays_closed", Role.DESIGN, "Capacity that has closed does not open again.")
WHOLE_RETIREMENT = declare("whole_retirement", Role.DESIGN, "An asset with a unit_size closes in whole units.")
REPLACEMENT = declare(
    "replacement",
    Role.DESIGN,
    "A new plant closes the capacity that it replaces.",
    Blame("what can be replaced", can_be_used_up=True),
)
ONLY_REPLACED = declare("only_replaced", Role.DESIGN, "Without retire_early, capacity closes only when it is replaced.")

ROUNDING = 1e-6
"""A remainder below this share of a unit counts as none."""


def add_retired(system: System, slots: Pairs) -> list[Product]:
    """Add `retired`, the capacity that would still work but is closed, and return it as a sum for each slot."""
    closable = slots.subset("closable", may_retire(system.inputs, slots))
    if not len(closable):
        return []
    retired = system.add_variable("retired", closable, YEAR)
    return [sum_by(1, retired, closable.at[slots.dim], slots)]


def add_retirement(system: System, slots: Pairs, works: xr.DataArray) -> None:
    """Add the rules on how capacity closes. `works` says, by slot, vintage and year, whether the vintage works."""
    if "retired" not in system.decisions:
        return
    closable = system.pairs_of("retired")
    _keep_closed(system, closable, closable.take(works))
    _retire_in_whole_units(system, closable)
    _add_replacement(system, slots, closable, works)


def _keep_closed(system: System, closable: Pairs, works: xr.DataArray) -> None:
    """Let capacity rise only by new vintages, so that what has closed stays closed.

    capacity[y] <= capacity[e] + sum of built[v] over the vintages v that start after e and work in y

    y is a model year, and e is any earlier one.
    """
    inputs = system.inputs
    earlier = inputs["year"].rename(year="earlier")
    is_new_since = works & (first_working_year(inputs, closable) > earlier)
    capacity = for_subset(system["capacity"], closable)
    terms = [
        (1, capacity),
        (-1, renamed(capacity, year="earlier")),
        (-1 * is_new_since, by_vintage(for_subset(system["built"], closable))),
    ]
    system.require(STAYS_CLOSED, closable, terms, "<=", dims=("year", "earlier"), where=earlier < inputs["year"])


def _retire_in_whole_units(system: System, closable: Pairs) -> None:
    """Have an asset with a unit size close a whole number of units.

    retired = unit_size * retired_units + rest * retired_rest

    `rest` is what exists beyond whole units. It closes as one, so `retired_rest` is 0 or 1.
    """
    inputs = system.inputs
    sized = closable.subset("sized_closable", closable.any(inputs["unit_size"] > 0))
    if not len(sized):
        return
    unit_size = sized.take(inputs["unit_size"])
    existing = sized.take(inputs["existing"])
    fixed_om = abs(sized.take(system.expected(inputs["fixed_om"])))
    retired_units = system.add_variable("retired_units", sized, YEAR, integer=True, priority=fixed_om * unit_size)
    terms = [
        (1, for_subset(system["retired"], sized)),
        (-unit_size, retired_units),
    ]
    rest = existing - unit_size * np.floor(existing / unit_size + ROUNDING)
    has_rest = rest > ROUNDING * unit_size
    if has_rest.any():
        retired_rest = system.add_variable(
            "retired_rest", sized, YEAR, upper=has_rest.astype(int), integer=True, priority=fixed_om * abs(rest)
        )
        terms.append((-rest * has_rest, retired_rest))
    system.require(WHOLE_RETIREMENT, sized, terms, "=", dims=YEAR)


def _add_replacement(system: System, slots: Pairs, closable: Pairs, works: xr.DataArray) -> None:
    """Close the capacity that new plants replace, and no more than that unless the asset may retire early.

    capacity[y] <= capacity[y-1] + what starts to work in y - replaced[y]
    retired[y] <= retired[y-1] + replaced[y]

    Before the first model year y, the capacity is what exists, and nothing is retired.
    """
    inputs = system.inputs
    year = inputs["year"]
    has_year_before = year > int(year[0])
    starts_now = works & (first_working_year(inputs, slots) > year.shift(year=1, fill_value=-1))
    replaced = _replaced_capacity(system, slots, closable, starts_now)

    capacity = for_subset(system["capacity"], closable)
    terms = [
        (1, capacity),
        (-1 * has_year_before, capacity.roll(year=1)),
        (-1 * closable.take(starts_now), by_vintage(for_subset(system["built"], closable))),
        replaced,
    ]
    existing_at_first = closable.take(inputs["existing"]) * ~has_year_before
    system.require(REPLACEMENT, closable, terms, "<=", existing_at_first, dims=YEAR)

    retired = system["retired"]
    terms = [
        (1, retired),
        (-1 * has_year_before, retired.roll(year=1)),
        *times(-1, [replaced]),
    ]
    system.require(ONLY_REPLACED, closable, terms, "<=", dims=YEAR, where=~closable.take(inputs["retire_early"]))


def _replaced_capacity(system: System, slots: Pairs, closable: Pairs, starts_now: xr.DataArray) -> Product:
    """Return, for each closable slot and year, `replaces` times the new capacity in its place that starts to work.

    `starts_now` says, by slot, vintage and year, whether that model year is the first in which the vintage works.
    """
    new_slot, old_slot = matches(slots.at["place"], closable.at["place"])
    ratios = system.inputs["replaces"].values[slots.at["asset"][new_slot], closable.at["asset"][old_slot]]
    replaces = ratios != 0
    if not replaces.any():
        return system.nothing
    swaps = Pairs("swap", {}, {slots.dim: new_slot[replaces]})
    ratio = swaps.array(ratios[replaces])
    built = by_vintage(for_subset(system["built"], swaps))
    return sum_by(ratio * swaps.take(starts_now), built, old_slot[replaces], closable)
