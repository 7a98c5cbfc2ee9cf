"""The `operate` strategy, for a design that is held: relax once, and round the running units piece by piece."""

from uie_cli.solver.bounds.lp_relaxation import solve_held
from uie_cli.solver.heuristics.fix_and_solve import FixAndSolve
from uie_cli.solver.search import Search

NAME = "operation of a held design"


def operate(search: Search, cores: int) -> None:
    """Prove the relaxation's bound, and offer its solution. If that is not valid, round it first."""
    search.announce("solving the relaxation")
    lp = solve_held(search)
    if not lp.has_solution or search.is_over():
        return
    if not search.offer(lp.x, by=NAME):
        search.announce("rounding")
        FixAndSolve(search, cores).complete(lp.x, NAME)
