"""HiGHS's root node, with its cuts and heuristics, on the relaxation with an integer design.

It runs where that relaxation is small and not wide. It is a bound because HiGHS proves it for a relaxation.

- MODEST: up to so many columns, the root node is affordable, and finds better designs than a dive.
"""

from collections.abc import Callable

from uie_cli.solver.backends.highs import LEAN_MIP, Highs
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

MODEST = 12_000


def solve_root_node(search: Search, relaxed: Problem, complete: Callable[[Floats, str], object]) -> None:
    """Hand each better design to `complete`. HiGHS gets no start, since its heuristics would only look near one."""
    with search.timing("root node"):
        integer = relaxed.integer & relaxed.design
        mip = Highs(relaxed, search.is_over, integer, mip_max_nodes=1, mip_rel_gap=0, **LEAN_MIP)
        mip.watch(
            lambda x: relaxed.value(x) < search.value and complete(x, "root node"),
            lambda value: search.prove(Bound(value, "root node")),
        )
        mip.run(search.remaining)
