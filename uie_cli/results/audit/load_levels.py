"""Checks of load levels: that they stand for the steps, and that the proof of a design is that of its levels."""

import numpy as np

from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.reading.view import Misses, View

AGREEMENT = 0.01
"""The levels of a design that is called optimal may be off its run through the year by this share."""


@check("load_levels", order=360, independence=Independence.FULL)
def load_levels(view: View) -> Misses:
    """Check that each level lasts as long as its steps do, and that levels which are called optimal fit the year."""
    if view.has("step_level"):
        yield from _durations(view)
    if not view.has("levels_bound"):
        return
    yield from view.at_most("levels_bound", "", view("levels_bound"), view("levels_objective"), 0)
    is_optimal_by_levels = view("status").item() == "optimal" and view("bound") == -np.inf
    if is_optimal_by_levels:
        for name in ("objective", "cost"):
            difference = abs(view(f"levels_{name}") - view(name))
            yield from view.at_most(f"levels_{name} off the year", "", difference, AGREEMENT * abs(view(name)), 0.1)


def _durations(view: View) -> Misses:
    """Check that every level has steps, and that it repeats in proportion to them."""
    level_count = int(view("load_levels"))
    steps_in_level = np.bincount(view("step_level", "step").astype(int) - 1, minlength=level_count)
    if len(steps_in_level) != level_count or not steps_in_level.all():
        yield "step_level: the steps are not in as many levels as load_levels says"
    elif not view.has("is_out"):
        repeats = view("repeats", "year season")[0].reshape(-1, level_count)
        expected = repeats.sum(axis=1, keepdims=True) * steps_in_level / steps_in_level.sum()
        yield from view.equal("repeats of the levels", "season", repeats.ravel(), expected.ravel(), 0)
