"""Probing: try a batch of roundings on the design's own rows, such as a shared area, before the whole LP sees it.

It runs in the dives of wide problems, where it takes a fraction of the time of one LP.
"""

from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.highs import End, Highs, Relaxed, Stop
from uie_cli.solver.problem import Flags, Floats, Ints, Problem


class Probing:
    """An LP without costs over a problem's design columns and the rows that hold nothing else."""

    def __init__(self, problem: Problem, stop: Stop) -> None:
        self.design = problem.design
        self.position = np.cumsum(problem.design) - 1
        """The position of each of the problem's design columns in the LP."""
        design_alone = problem.design_alone()
        self.lp = Highs(replace(design_alone, cost=np.zeros(design_alone.size)), stop, presolve="off")

    def refused(self, columns: Ints, goals: Floats, up: Flags, within: Relaxed) -> Flags:
        """Return which design columns cannot be rounded to their goals, once those before them have been rounded.

        `up` says which are rounded up, and `within` has the bounds to start from. A refused column goes the other way.
        """
        lp = self.lp
        refused = np.zeros(len(columns), dtype=bool)
        lp.reset_bounds(within.lower[self.design], within.upper[self.design])
        for number, (column, goal) in enumerate(zip(self.position[columns, None], goals, strict=True)):
            lower = lp.lower[column]
            upper = lp.upper[column]
            if up[number]:
                wanted_bounds = (goal, upper)
                opposite_bounds = (lower, goal - 1)
            else:
                wanted_bounds = (lower, goal)
                opposite_bounds = (goal + 1, upper)
            lp.set_bounds(column, *wanted_bounds)
            if lp.run() is End.INFEASIBLE:
                refused[number] = True
                lp.set_bounds(column, *opposite_bounds)
        return refused
