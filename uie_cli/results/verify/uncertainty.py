"""The figures that set a stochastic design beside the deterministic one, and beside perfect information."""

import numpy as np

from uie_cli.results.audit import Independence, check
from uie_cli.results.finance.project import informed_objective
from uie_cli.results.reading.view import Misses, View
from uie_cli.results.verify.compare import same


@check("scenarios", order=70, independence=Independence.NONE)
def values_of_information(view: View) -> Misses:
    """Work out the values of the stochastic solution and of perfect information again, from their objectives."""
    objective = float(view("objective"))
    typical = 1e-3 * abs(objective)
    if view.has("value_of_stochastic_solution"):
        yield from same(view, "value_of_stochastic_solution", view("deterministic_expected") - objective, typical)
    if view.has("scenario_best_objective"):
        informed = informed_objective(view.result, view("scenario_best_objective", "scenario"))
        yield from same(view, "value_of_perfect_information", objective - informed, typical)
    if view.has("value_of_stochastic_solution") or view.has("value_of_perfect_information"):
        yield from view.at_most(
            "the gap within value_error", "", objective - view("bound"), view("value_error"), typical
        )
    if view.has("deterministic_fails"):
        fails = view("deterministic_fails")
        is_short = view("deterministic_unserved", "scenario") > 0
        yield from view.at_most("deterministic_fails", "", fails, view("probability", "scenario") @ is_short, 1)
        yield from view.at_most("deterministic_fails", "", 0, fails, 1)
        if fails > 0:
            yield from same(view, "deterministic_expected", np.inf)
