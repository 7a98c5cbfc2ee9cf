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
    """Solve the relaxation with its totals, prove its bound, and return its LP."""
    return _solve_and_prove(search, model.with_totals, "LP relaxation", is_wide=model.is_wide)


def solve_mean(search: Search, model: Relaxation) -> None:
    """Prove the bound of the relaxation with its like blocks averaged, if it has such blocks."""
    if model.mean is not model.with_totals:
        _solve_and_prove(search, model.mean, "block aggregation", is_wide=model.is_wide)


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


def _solve_and_prove(search: Search, problem: Problem, technique: str, *, is_wide: bool) -> Highs:
    """Solve a relaxation, by the interior-point method if it is wide, and return its LP ready for warm runs."""
    with search.timing(technique):
        lp = Highs(problem, search.is_over, interior_once=True, **DEVEX) if is_wide else Highs(problem, search.is_over)
        lp.run()
    search.prove(Bound(lp.bound, technique))
    lp.set(**DEVEX)
    return lp
