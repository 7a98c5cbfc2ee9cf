"""Checks of load levels: that they stand for the steps, and that the proof of a design is that of its levels."""

import numpy as np

from uie_cli.results.reading.view import Misses, View

AGREEMENT = 0.01


def load_levels(view: View) -> Misses:
    """Check that each level lasts as long as its steps do, and that levels which are called optimal fit the year."""
    if view.has("step_level"):
        count = int(view("load_levels"))
        steps = np.bincount(view("step_level", "step").astype(int) - 1, minlength=count)
        if len(steps) != count or not steps.all():
            yield "step_level: the steps are not in as many levels as load_levels says"
        elif not view.has("is_out"):
            repeats = view("repeats", "year season")[0].reshape(-1, count)
            expected = repeats.sum(axis=1, keepdims=True) * steps / steps.sum()
            yield from view.equal("repeats of the levels", "season", repeats.ravel(), expected.ravel(), 0)
    if not view.has("levels_bound"):
        return
    yield from view.at_most("levels_bound", "", view("levels_bound"), view("levels_objective"), 0)
    if view("status").item() == "optimal" and view("bound") == -np.inf:
        for name in ("objective", "cost"):
            off = abs(view(f"levels_{name}") - view(name))
            yield from view.at_most(f"levels_{name} off the year", "", off, AGREEMENT * abs(view(name)), 0.1)
