"""Probing: try a batch of roundings on the design's own rows, such as a shared area, before the whole LP sees it.

It runs in the dives of wide problems, where it takes a fraction of the time of one LP.
"""

from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.highs import End, Highs, Relaxed, Stop
from uie_cli.solver.problem import Flags, Floats, Ints, Problem


class Probing:
    def __init__(self, problem: Problem, stop: Stop) -> None:
        self.design, self.position = problem.design, np.cumsum(problem.design) - 1
        own = problem.design_alone()
        self.lp = Highs(replace(own, cost=np.zeros(own.size)), stop, presolve="off")

    def refused(self, columns: Ints, goals: Floats, up: Flags, within: Relaxed) -> Flags:
        """Return which design columns cannot reach their goals, once those before them have moved."""
        lp, refused = self.lp, np.zeros(len(columns), dtype=bool)
        lp.reset_bounds(within.lower[self.design], within.upper[self.design])
        for k, (column, goal) in enumerate(zip(self.position[columns, None], goals, strict=True)):
            lower, upper = lp.lower[column], lp.upper[column]
            lp.set_bounds(column, *((goal, upper) if up[k] else (lower, goal)))
            if lp.run() is End.INFEASIBLE:
                refused[k] = True
                lp.set_bounds(column, *((lower, goal - 1) if up[k] else (goal + 1, upper)))
        return refused
