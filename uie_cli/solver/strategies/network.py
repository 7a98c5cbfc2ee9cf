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
    """Search spanning trees and add cuts until neither improves. Return the oriented problem with those cuts."""
    graph = search.problem.graph
    if graph is None:
        return search.problem
    search.announce("laying out the network")
    rounder = RelaxAndFix(search, Relaxation(search.problem), cores=1)
    full = oriented(rounder.model.problem, graph)
    relaxed, kept = relaxation(full, PRICED)
    relaxed_to_full = sp.eye_array(full.size, format="csc")[:, kept]
    relaxed_graph = graph.over(relaxed_to_full[: search.problem.size])
    cuts = CuttingPlanes(search, relaxed, relaxed_graph)
    trees = TreeSearch(rounder, relaxed, relaxed_graph)

    if search.x is None and search.problem.size > LARGE_NETWORK:
        trees.connect_all()

    def add_cuts() -> Iterator[None]:
        for x in cuts.rounds():
            trees.relaxed = x
            yield

    cutting = add_cuts()
    if cores > 1:
        helper = Task(lambda: list(cutting))
        list(trees.trials())
        helper.wait()
    else:
        take_turns(cutting, trees.trials(), search.is_over)
        list(cutting)
    cut_rows = slice(cuts.first_cut, None)
    return full.with_rows(cuts.problem.matrix[cut_rows] @ relaxed_to_full.T, cuts.problem.row_lower[cut_rows], np.inf)
