"""Checks of the carriers' temperatures."""

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.checks.rules.keys import needs
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.values.temperatures import temperatures_of

LEAST_SPREAD = 0.1
"""In kelvins. A pipe or a store holds nothing without a spread."""


def check_carriers(document: Document) -> None:
    """Check that a carrier states both of its temperatures or neither."""
    for name, _ in document.entries("carriers"):
        key = ("carriers", name)
        needs(document, key, "supply", "return", "the temperature at which it comes back")
        needs(document, key, "return", "supply", "the temperature at which it is delivered")


def check_spreads(case: Case, values: dict[Key, Array], document: Document) -> None:
    """Check that each carrier either heats in every step or cools in every step."""
    for name in case.carriers:
        temperatures = temperatures_of(values, name)
        if temperatures is None or not document.is_sound(("carriers", name)):
            continue
        supply, back = np.broadcast_arrays(temperatures.supply, temperatures.back)
        rise = (supply - back) * (1 if supply.mean() >= back.mean() else -1)
        if rise.min() < LEAST_SPREAD - 1e-9:
            worst = rise.argmin()
            message = f"is {back.flat[worst]:.4g} °C where the supply is {supply.flat[worst]:.4g} °C"
            fix = f"Keep it at least {LEAST_SPREAD:g} K below the supply at all times, or above it for cooling."
            document.error(("carriers", name, "return"), message, fix)
