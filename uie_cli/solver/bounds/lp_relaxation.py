"""The LP relaxation, which gives the first bound of the `round` strategy and the root of its branching.

It is a bound because it only leaves things out: integrality, exclusions, and columns that cost nothing or more,
with their rows. With its like blocks averaged it is one still, as problem/block_aggregation.py shows.
"""

from typing import Any

from uie_cli.solver.backends.highs import DEVEX, Highs
from uie_cli.solver.bounds.root_node import MODEST
from uie_cli.solver.problem import Problem
from uie_cli.solver.problem.block_aggregation import aggregated_blocks
from uie_cli.solver.problem.relaxation import CORE, Relaxation, relaxation, without_implied_rows
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search


def solve_relaxation(search: Search, model: Relaxation) -> Highs:
    """Solve the relaxation with its totals, and return its LP."""
    lp = _solved(search, model.with_totals, model.is_wide, "LP relaxation", **(options := _unscaled(model)))
    if options and lp.has_solution:  # only a new instance is spared the more expensive pricing
        basis, lp = lp.save(), Highs(model.with_totals, search.is_over, **options, **DEVEX)
        lp.restore(basis)
        lp.run()
    return lp


def _unscaled(model: Relaxation) -> dict[str, Any]:
    """Return the option that skips HiGHS's own scaling. Without units the time goes into branching, which needs it."""
    return (
        {"simplex_scale_strategy": 0} if model.has_units and not model.is_wide and model.relaxed.size > MODEST else {}
    )


def solve_mean(search: Search, model: Relaxation) -> None:
    """Solve the relaxation with its like blocks averaged, if it has some."""
    if model.mean is not model.with_totals:
        _solved(search, model.mean, model.is_wide, "block aggregation")


def solve_core(search: Search, model: Relaxation) -> None:
    """Solve the smallest relaxation, without any commitment. That of a huge problem may be the only one in time."""
    _solved(search, aggregated_blocks(relaxation(model.problem, CORE)[0])[0], model.is_wide, "LP relaxation")


def solve_held(search: Search) -> Highs:
    """Solve the relaxation of a held design, and return its LP.

    With no capacity to tie them together, each step touches only its neighbours. The simplex method then takes a
    tenth of the time of the interior-point method, however long the block.
    """
    with search.timing("LP relaxation"):
        lp = Highs(without_implied_rows(search.problem), search.is_over, simplex_scale_strategy=0, **DEVEX)
        lp.run()
    search.prove(Bound(lp.bound, "LP relaxation"))
    return lp


def _solved(search: Search, problem: Problem, is_wide: bool, technique: str, **options: Any) -> Highs:
    with search.timing(technique):
        lp = Highs(problem, search.is_over, interior_once=is_wide, **(DEVEX if is_wide else options))
        lp.run()
    search.prove(Bound(lp.bound, technique))
    lp.set(**DEVEX)
    return lp
