"""The figures that set a stochastic design beside the deterministic one, and beside perfect information."""

import numpy as np

from uie_cli.results.finance.project import informed_objective
from uie_cli.results.reading.view import Misses, View
from uie_cli.results.verify.compare import same


def values(view: View) -> Misses:
    """Work out both values again from the objectives that they compare."""
    objective = float(view("objective"))
    size = 1e-3 * abs(objective)
    if view.has("value_of_stochastic_solution"):
        yield from same(view, "value_of_stochastic_solution", view("deterministic_expected") - objective, size)
    if view.has("scenario_best_objective"):
        informed = informed_objective(view.result, view("scenario_best_objective", "scenario"))
        yield from same(view, "value_of_perfect_information", objective - informed, size)
    if view.has("value_of_stochastic_solution") or view.has("value_of_perfect_information"):
        yield from view.at_most("the gap within value_error", "", objective - view("bound"), view("value_error"), size)
    if view.has("deterministic_fails"):
        fails, is_short = view("deterministic_fails"), view("deterministic_unserved", "scenario") > 0
        yield from view.at_most("deterministic_fails", "", fails, view("probability", "scenario") @ is_short, 1)
        yield from view.at_most("deterministic_fails", "", 0, fails, 1)
        if fails > 0:
            yield from same(view, "deterministic_expected", np.inf)
