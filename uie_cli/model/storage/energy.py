"""How much energy a store can hold: its `duration` times its power, or a capacity that is built on its own."""

from typing import Any

import numpy as np

from uie_cli.case.features import uses
from uie_cli.model.capacity.renewal import count_renewals, life_ends_inside
from uie_cli.model.capacity.vintages import Stock, add_vintages
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Product
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import BoundWords, System
from uie_cli.model.economics.discounting import net_price

ENERGY_CAPACITY = declare(
    "energy_capacity", Role.DESIGN, "A store without a duration holds what exists, plus what was built and still works."
)
ENERGY_STOCK = Stock(ENERGY_CAPACITY, "built_energy", None, BoundWords("can get no more energy capacity"))


def add_energy_capacity(system: System, stores: Pairs) -> None:
    """Add the energy capacity of the stores without a `duration`, in vintages like any other capacity."""
    inputs = system.inputs
    freely_sized = stores.subset("freely_sized_store", ~stores.any(inputs["duration"] > 0))
    if not len(freely_sized):
        return
    least: Any = 0.0
    most: Any = np.inf
    if uses(inputs).kept_energy:  # Doing nothing keeps just this much. It is infinite for a store that is left free.
        most = freely_sized.take(inputs["kept_energy"])
        least = most.where(most < np.inf, 0)
    works = add_vintages(
        system,
        ENERGY_STOCK,
        freely_sized,
        existing=freely_sized.take(inputs["existing_energy"]),
        buildable=freely_sized.take(inputs["energy_buildable"]),
        capex=net_price(inputs, freely_sized, "energy_capex"),
        least=least,
        most=most,
    )
    count_renewals(system, "built_energy", "energy_capex", life_ends_inside(inputs, freely_sized, works))


def energy_capacity(system: System, stores: Pairs, factor: Any) -> list[Product]:
    """Return `factor` times what each store can hold: its duration times its power, or its own energy capacity."""
    terms = [(factor * stores.take(system.inputs["duration"]), system.variable_for("capacity", stores))]
    if "energy_capacity" in system.decisions:
        terms.append((factor, system.variable_for("energy_capacity", stores)))
    return terms
