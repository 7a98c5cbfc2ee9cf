"""One subproblem of Benders decomposition, as a warm LP that may violate its rows at a penalty, so it always has a cut.

- FIRST_PENALTY: the first cost of a violated row, in multiples of an expensive flow.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import DEVEX, End, Highs, Stop
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.problem import Flags, Floats
from uie_cli.solver.problem.partition import Piece

FIRST_PENALTY = 20


@dataclass(frozen=True)
class SubproblemSolution:
    value: float
    slope: sp.csr_array
    """How the value changes with the master's columns."""
    x: Floats
    duals: Floats
    missed: float
    """By how much its rows are missed, in all."""


class ElasticSubproblem:
    """A row that limits one column by the design, as most do, is held as that column's bound."""

    def __init__(self, piece: Piece, soft: Flags, stop: Stop) -> None:
        self.piece, problem = piece, piece.problem
        matrix = problem.matrix
        is_limit = _is_variable_bound(piece) & ~soft
        self.limits, self.rows = np.flatnonzero(is_limit), np.flatnonzero(~is_limit)
        self.limited, self.factor = matrix.indices[matrix.indptr[self.limits]], matrix.data[matrix.indptr[self.limits]]
        kept = problem.select(np.arange(problem.size), self.rows)
        self.tied = np.flatnonzero(np.diff(piece.ties[self.rows].indptr))

        # Standing idle breaks only the rows that ask for something, such as a demand.
        pushed = soft[self.rows] | (piece.ties[self.rows].maximum(0).sum(axis=1) > 0)
        short = (kept.row_lower > 0) | (pushed & np.isfinite(kept.row_lower))
        over = (kept.row_upper < 0) | (pushed & np.isfinite(kept.row_upper))
        costs = abs(problem.cost[(problem.cost != 0) & problem.sized])
        penalty = FIRST_PENALTY * (np.quantile(costs, 0.9) if len(costs) else 1.0)
        self.elastic = kept.with_slacks(short, over, cost=penalty)
        self.cost = self.elastic.cost
        self.lp = Highs(self.elastic, stop, **DEVEX)
        self.raised = 0

    def solve(self, master: Floats, raised: int, guide: Floats | None = None) -> SubproblemSolution | None:
        """Solve with a penalty that was `raised` so often. With a `guide`, no row or exclusion may be violated."""
        piece, lp, problem = self.piece, self.lp, self.piece.given(master)
        if raised != self.raised:
            self.cost[problem.size :] *= 5.0 ** (raised - self.raised)
            self.raised = raised
            lp.set_cost(self.cost)
        guide = None if guide is None else np.pad(guide, (0, len(self.cost) - len(guide)))
        limit = np.maximum(problem.row_upper[self.limits] / self.factor, problem.lower[self.limited])
        upper = np.r_[problem.upper, np.full(len(self.cost) - problem.size, math.inf if guide is None else 0)]
        np.minimum.at(upper, self.limited, limit)
        lp.reset_bounds(lp.lower, upper)
        lp.set_row_bounds(self.tied, problem.row_lower[self.rows[self.tied]], problem.row_upper[self.rows[self.tied]])
        if lp.run() is not End.OPTIMAL:
            return None
        if (
            guide is not None
            and dive(lp, self.elastic, np.zeros(len(guide), dtype=bool), lambda: math.inf, guide) is None
        ):
            return None
        x, duals = lp.x, np.zeros(len(piece.rows))
        duals[self.rows] = lp.duals
        # A column's reduced cost goes to one of the rows that hold it down.
        binding = np.flatnonzero(limit <= upper[self.limited])
        binding = binding[np.unique(self.limited[binding], return_index=True)[1]]
        duals[self.limits[binding]] = np.minimum(lp.reduced_costs[self.limited[binding]], 0) / self.factor[binding]
        missed = float(x[problem.size :].sum())
        return SubproblemSolution(lp.value, sp.csr_array(-(duals @ piece.ties)[None]), x[: problem.size], duals, missed)


def _is_variable_bound(piece: Piece) -> Flags:
    own = piece.problem
    is_upper = (np.diff(own.matrix.indptr) == 1) & np.isneginf(own.row_lower) & (own.row_upper >= 0)
    return is_upper & (own.matrix.sum(axis=1) > 0) & (piece.ties.maximum(0).sum(axis=1) == 0)
