"""The LP of a step aggregation, its bound, and that of the priced windows at its duals.

It is a bound because whatever obeys the rows obeys their sums; see problem/step_aggregation.py. A binary is held at
its value in the best design only once the LP has proven that the other value costs too much, and then the least of
those proofs and of the bound with the binaries held counts.
"""

import math

import numpy as np

from uie_cli.solver.backends.highs import DEVEX, End, Highs
from uie_cli.solver.bounds.priced_windows import NAME as PRICED_WINDOWS
from uie_cli.solver.bounds.priced_windows import bound_of_windows
from uie_cli.solver.problem import Floats, Ints, Problem
from uie_cli.solver.problem.step_aggregation import aggregated_classes
from uie_cli.solver.problem.time_aggregation import RowSeries
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

NAME = "step aggregation"
TRIAL_SHARE = 0.2
"""The time for proving that one binary must stay as it is, as a share of that for the LP. All get no more than it."""
LEAST_SECONDS = 5.0
MARGIN = 0.25
"""A binary is held if the other value is proven this share of the gap beyond the cutoff."""


class SummedSteps:
    """The relaxation of `problem` in these classes of steps. It is solved at once, and its bound is proven."""

    def __init__(self, search: Search, problem: Problem, series: RowSeries, classes: Ints) -> None:
        self.search = search
        self.whole = problem
        with search.timing(NAME):
            self.aggregated = aggregated_classes(problem, series, classes)
            self.problem = self.aggregated.problem
            self.lp = Highs(self.problem, search.is_over, **DEVEX)
            started = search.age
            self.is_solved = self.lp.run() is End.OPTIMAL
            self.seconds = max(LEAST_SECONDS, search.age - started)
        search.prove(Bound(self.lp.bound, NAME))

    @property
    def x(self) -> Floats:
        """Return the LP's solution as a point of the whole problem. It need not obey the rows of single steps."""
        return self.aggregated.point(self.lp.x)

    @property
    def duals(self) -> Floats:
        """Return the LP's duals as those of the whole problem."""
        row = self.aggregated.row
        return (self.lp.duals / np.bincount(row))[row]

    def prove_in_true_steps(self, cores: int) -> None:
        """Settle what binaries it can, and prove the bound of the windows at the duals that the LP then has."""
        search = self.search
        lp = self.lp
        with search.timing(NAME):
            lp.reset_bounds(self.problem.lower, self.problem.upper)
            elsewhere = self._settle_binaries()
            if lp.run() is not End.OPTIMAL:
                return
        search.prove(Bound(min(lp.bound, elsewhere), NAME))
        design = np.flatnonzero(self.whole.design)
        here = self.aggregated.column[design]
        settled = self.whole.with_bounds(design, lp.lower[here], lp.upper[here])
        if not search.is_over():
            search.prove(Bound(min(bound_of_windows(search, settled, self.duals, cores), elsewhere), PRICED_WINDOWS))

    def _settle_binaries(self) -> float:
        """Hold each binary that the best design pays for, if that is proven right. Return a bound for all others."""
        search = self.search
        lp = self.lp
        whole = self.whole
        best = search.x
        if best is None or lp.run() is not End.OPTIMAL:
            return math.inf
        is_paid = (
            whole.design & whole.integer & (whole.lower == 0) & (whole.upper == 1) & (best > 0.5) & (whole.cost > 0)
        )
        binaries = self.aggregated.column[is_paid]
        # Those that carry most are the surest, and once they are paid for, the others are easier to prove.
        binaries = binaries[np.argsort(-lp.x[binaries], kind="stable")]
        threshold = search.cutoff + MARGIN * (search.value - search.cutoff)
        elsewhere = math.inf
        ends_at = search.age + self.seconds
        for binary in binaries[:, None]:
            saved = lp.save()
            lp.set_bounds(binary, 0, 0)
            end = lp.run(TRIAL_SHARE * self.seconds, cutoff=threshold)
            is_proven = end is End.CUT_OFF or lp.bound >= threshold
            lp.set_bounds(binary, float(is_proven), 1)
            lp.restore(saved)
            if is_proven:
                elsewhere = threshold
            if lp.run() is not End.OPTIMAL or search.age > ends_at:
                break
        return elsewhere
