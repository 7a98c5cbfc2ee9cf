"""HiGHS's root node, with its cuts and heuristics, on the relaxation with an integer design.

It runs where that relaxation is small and not wide. It is a bound because HiGHS proves it for a relaxation.
"""

from collections.abc import Callable

from uie_cli.solver.backends.highs import LEAN_MIP, Highs
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

MODEST = 12_000
"""Up to so many columns, the root node is affordable, and finds better designs than a dive."""
NAME = "root node"


def solve_root_node(search: Search, relaxed: Problem, complete: Callable[[Floats, str], object]) -> None:
    """Run the root node of the `relaxed` problem, and hand each design that may beat the incumbent to `complete`.

    HiGHS gets no start, since its heuristics would only look near one.
    """

    def on_design(x: Floats) -> None:
        if relaxed.value(x) < search.value:
            complete(x, NAME)

    with search.timing(NAME):
        integer = relaxed.integer & relaxed.design
        mip = Highs(relaxed, search.is_over, integer, mip_max_nodes=1, mip_rel_gap=0, **LEAN_MIP)
        mip.watch(on_design, lambda value: search.prove(Bound(value, NAME)))
        mip.run(search.remaining)
