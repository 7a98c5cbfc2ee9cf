"""The capacity that is left when units have failed. Each outage state is a season of its own."""

from typing import Any

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Product, bare
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System

HAS_UNITS = declare("has_units", Role.DESIGN, "The units of an asset are counted, so that no more fail than stand.")


def add_unit_counts(system: System) -> None:
    """Add a switch for whether an asset has at least n units, for each n from 2 to the most that fail at once.

    capacity <= unit_size * (n - 1) + max_capacity * has_units[n]

    n runs along the dimension `failure`. The switch for the first unit is `present`.
    """
    inputs = system.inputs
    if not uses(inputs).multiple_units_out or "capacity" not in system.decisions:
        return
    slots = system.pairs_of("capacity")
    counted = slots.subset("fleet_of_units", slots.any(inputs["units_out"] > 1))
    dims = (*YEAR, "failure")
    has_units = system.add_variable("has_units", counted, dims, upper=1, integer=True)
    terms = [
        (1, system.variable_for("capacity", counted)),
        (-counted.take(system.most_capacity), has_units),
    ]
    one_unit_fewer = counted.take(inputs["unit_size"]) * bare(inputs["failure"] - 1)
    system.require(HAS_UNITS, counted, terms, "<=", one_unit_fewer, dims=dims)


def working_capacity(system: System, pairs: Pairs, factor: Any) -> list[Product]:
    """Return `factor` times the capacity of each pair that has not failed. Without outages, that is all of it.

    An asset in units loses those that are out, as far as it has them. An asset without units fails as a whole.
    """
    inputs = system.inputs
    capacity = system.variable_for("capacity", pairs)
    if not uses(inputs).outage_states:
        return [(factor, capacity)]
    is_out = pairs.take(inputs["is_out"])
    unit_size = pairs.take(inputs["unit_size"])
    fails_as_a_whole = is_out & (unit_size == 0)
    terms: list[Product] = [(factor * ~fails_as_a_whole, capacity)]
    if "has_units" in system.decisions:
        nth_unit_is_out = bare(pairs.take(inputs["units_out"])) >= bare(inputs["failure"])
        terms.append((-bare(factor * unit_size) * nth_unit_is_out, system.variable_for("has_units", pairs)))
    if "present" in system.decisions:
        terms.append((-factor * unit_size * is_out, system.variable_for("present", pairs)))
    return terms
