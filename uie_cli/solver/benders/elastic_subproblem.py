"""One subproblem of Benders decomposition. It may violate its rows at a penalty, so it always gives a cut."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import DEVEX, End, Highs, Stop
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.problem import Flags, Floats
from uie_cli.solver.problem.partition import Piece

FIRST_PENALTY = 20
"""The first cost of a violated row, in multiples of the cost of an expensive flow."""
PENALTY_GROWTH = 5.0
"""The factor on the penalty each time that it is raised."""


@dataclass(frozen=True)
class SubproblemSolution:
    """A piece's optimum at one point of the master."""

    value: float
    slope: sp.csr_array
    """How the value changes with the master's columns."""
    x: Floats
    duals: Floats
    missed: float
    """By how much its rows are violated, in all."""


class ElasticSubproblem:
    """A piece as a warm LP with slack columns. `soft` marks the rows that hold a level at a cut or a budget.

    Most rows limit one column by the design. Such a variable bound is held as that column's bound, and not as a row.
    """

    def __init__(self, piece: Piece, soft: Flags, stop: Stop) -> None:
        self.piece = piece
        problem = piece.problem
        matrix = problem.matrix
        is_variable_bound = _is_variable_bound(piece) & ~soft
        self.bound_rows = np.flatnonzero(is_variable_bound)
        self.bounded_columns = matrix.indices[matrix.indptr[self.bound_rows]]
        self.bound_factors = matrix.data[matrix.indptr[self.bound_rows]]
        self.rows = np.flatnonzero(~is_variable_bound)
        """The piece's rows that are rows of the LP."""
        self.tied = np.flatnonzero(np.diff(piece.ties[self.rows].indptr))
        """The LP's rows that depend on the master."""

        # Standing idle breaks only the rows that ask for something, such as a demand. So only those get a slack.
        kept = problem.select_rows(self.rows)
        master_may_ask = soft[self.rows] | (piece.ties[self.rows].maximum(0).sum(axis=1) > 0)
        may_fall_short = (kept.row_lower > 0) | (master_may_ask & np.isfinite(kept.row_lower))
        may_go_over = (kept.row_upper < 0) | (master_may_ask & np.isfinite(kept.row_upper))
        flow_costs = abs(problem.cost[(problem.cost != 0) & problem.sized])
        expensive_flow = np.quantile(flow_costs, 0.9) if len(flow_costs) else 1.0
        self.elastic = kept.with_slacks(may_fall_short, may_go_over, cost=FIRST_PENALTY * expensive_flow)
        self.cost = self.elastic.cost
        self.lp = Highs(self.elastic, stop, **DEVEX)
        self.raised = 0
        """How often the penalty in `cost` has been raised."""

    def solve(self, master: Floats, raised: int, guide: Floats | None = None) -> SubproblemSolution | None:
        """Solve the piece at a point of the master, with a penalty that was `raised` so often. None is a failure.

        With a `guide`, no row or exclusion may be violated. It is a point of the piece, and shows which column of each
        exclusive pair should stay open.
        """
        lp = self.lp
        problem = self.piece.given(master)
        slack_count = len(self.cost) - problem.size
        if raised != self.raised:
            self.cost[problem.size :] *= PENALTY_GROWTH ** (raised - self.raised)
            self.raised = raised
            lp.set_cost(self.cost)
        limits = np.maximum(
            problem.row_upper[self.bound_rows] / self.bound_factors, problem.lower[self.bounded_columns]
        )
        upper = np.r_[problem.upper, np.full(slack_count, math.inf if guide is None else 0)]
        np.minimum.at(upper, self.bounded_columns, limits)
        lp.reset_bounds(lp.lower, upper)
        tied_rows = self.rows[self.tied]
        lp.set_row_bounds(self.tied, problem.row_lower[tied_rows], problem.row_upper[tied_rows])
        if lp.run() is not End.OPTIMAL:
            return None
        if guide is not None:
            guide = np.pad(guide, (0, len(self.cost) - len(guide)))
            no_integers = np.zeros(len(guide), dtype=bool)
            if dive(lp, self.elastic, no_integers, lambda: math.inf, guide) is None:
                return None
        x = lp.x
        duals = self._duals(is_tightest=limits <= upper[self.bounded_columns])
        slope = sp.csr_array(-(duals @ self.piece.ties)[None])
        return SubproblemSolution(lp.value, slope, x[: problem.size], duals, missed=float(x[problem.size :].sum()))

    def _duals(self, is_tightest: Flags) -> Floats:
        """Return a dual for each row of the piece, given which variable bounds are the tightest on their columns.

        A column's reduced cost becomes the dual of the first of its tightest bounds.
        """
        duals = np.zeros(len(self.piece.rows))
        duals[self.rows] = self.lp.duals
        tightest = np.flatnonzero(is_tightest)
        _, first = np.unique(self.bounded_columns[tightest], return_index=True)
        chosen = tightest[first]
        reduced_costs = self.lp.reduced_costs[self.bounded_columns[chosen]]
        duals[self.bound_rows[chosen]] = np.minimum(reduced_costs, 0) / self.bound_factors[chosen]
        return duals


def _is_variable_bound(piece: Piece) -> Flags:
    """Return the rows that only cap one column of the piece, at a level that the master's columns can only raise."""
    problem = piece.problem
    has_one_column = np.diff(problem.matrix.indptr) == 1
    is_cap = np.isneginf(problem.row_lower) & (problem.row_upper >= 0) & (problem.matrix.sum(axis=1) > 0)
    master_only_loosens = piece.ties.maximum(0).sum(axis=1) == 0
    return has_one_column & is_cap & master_only_loosens
