"""The `network` strategy, for many links with fixed charges: trees for the design, cuts for the bound."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.threads import Task, take_turns
from uie_cli.solver.bounds.cutting_planes import CuttingPlanes
from uie_cli.solver.heuristics.relax_and_fix import RelaxAndFix
from uie_cli.solver.heuristics.spanning_trees import TreeSearch
from uie_cli.solver.problem import Problem
from uie_cli.solver.problem.graph import LARGE_NETWORK
from uie_cli.solver.problem.orientation import oriented
from uie_cli.solver.problem.relaxation import PRICED, Relaxation, relaxation
from uie_cli.solver.search import Search


def design_network(search: Search, cores: int) -> Problem:
    """Return when the trees have dried up and the cuts are in, with the whole problem and those cuts."""
    if (graph := search.problem.graph) is None:
        return search.problem
    search.announce("laying out the network")
    rounder = RelaxAndFix(search, Relaxation(search.problem), cores=1)
    whole = oriented(rounder.model.problem, graph)
    relaxed, kept = relaxation(whole, PRICED)
    columns = sp.eye_array(whole.size, format="csc")[:, kept]
    graph = graph.over(columns[: search.problem.size])
    cuts, trees = CuttingPlanes(search, relaxed, graph), TreeSearch(rounder, relaxed, graph)

    if search.x is None and search.problem.size > LARGE_NETWORK:
        trees.connect_all()

    def bounding() -> Iterator[None]:
        for trees.relaxed in cuts.rounds():
            yield

    if cores > 1:
        helper = Task(lambda: list(bounding()))
        list(trees.trials())
        helper.wait()
    else:
        take_turns(work := bounding(), trees.trials(), search.is_over)
        list(work)
    rows = slice(cuts.first, None)
    return whole.with_rows(cuts.problem.matrix[rows] @ columns.T, cuts.problem.row_lower[rows], np.inf)
