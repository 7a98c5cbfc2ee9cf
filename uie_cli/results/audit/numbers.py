"""The check that the decisions are numbers at all, on which every other check relies."""

import numpy as np

from uie_cli.registry.results import DECISIONS
from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.view import Misses, View


@check("numbers", order=10, independence=Independence.FULL, role=Role.OPERATION)
def numbers(view: View) -> Misses:
    """Check that every decision is finite, and that none but `flow` is negative."""
    for name, entry in DECISIONS.items():
        values = view(name, entry.dims)
        if name == "running_units":  # it is NaN where units are not counted
            values = np.where(np.isnan(values), 0, values)
        # Zero times a number is 0 only if that is finite.
        yield from view.equal(f"{name} is a finite number", entry.dims, values * 0, 0)
        if name == "level":  # a flexible demand that is overdue has one below 0
            values = values - view.get("lowest_level", entry.dims)
        if name != "flow":
            yield from view.at_most(f"{name} is negative", entry.dims, 0, values)
