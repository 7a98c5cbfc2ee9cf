"""The LP relaxation, which gives the first bound of the `round` strategy and the root of its branching.

It is a bound because it only leaves things out: integrality, exclusions, and columns that cost nothing or more,
with their rows. With its like blocks averaged it is one still, as problem/block_aggregation.py shows.
"""

from uie_cli.solver.backends.highs import DEVEX, Highs
from uie_cli.solver.problem import Problem
from uie_cli.solver.problem.relaxation import Relaxation, with_integer_bounds, without_implied_rows
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search


def solve_relaxation(search: Search, model: Relaxation) -> Highs:
    """Solve the relaxation with its totals, and return its LP."""
    return _solved(search, model.with_totals, model.is_wide, "LP relaxation")


def solve_mean(search: Search, model: Relaxation) -> None:
    """Solve the relaxation with its like blocks averaged, if it has some."""
    if model.mean is not model.with_totals:
        _solved(search, model.mean, model.is_wide, "block aggregation")


def solve_held(search: Search) -> Highs:
    """Solve the relaxation of a held design, and return its LP.

    With no capacity to tie them together, each step touches only its neighbours. The simplex method then takes a
    tenth of the time of the interior-point method, however long the block.
    """
    with search.timing("LP relaxation"):
        problem = with_integer_bounds(without_implied_rows(search.problem))
        lp = Highs(problem, search.is_over, simplex_scale_strategy=0, **DEVEX)
        lp.run()
    search.prove(Bound(lp.bound, "LP relaxation"))
    return lp


def _solved(search: Search, problem: Problem, is_wide: bool, technique: str) -> Highs:
    with search.timing(technique):
        lp = Highs(problem, search.is_over, interior_once=is_wide, **(DEVEX if is_wide else {}))
        lp.run()
    search.prove(Bound(lp.bound, technique))
    lp.set(**DEVEX)
    return lp
