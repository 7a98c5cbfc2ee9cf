"""One piece of a decomposition, as a warm LP that may miss its rows at a price."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import DEVEX, End, Highs, Stop
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.problem import Flags, Floats
from uie_cli.solver.problem.partition import Piece

FIRST_PRICE = 20
"""Of a missed row, in multiples of a dear flow."""


@dataclass(frozen=True)
class Answer:
    value: float
    slope: sp.csr_array
    """How the value changes with the master's columns."""
    x: Floats
    duals: Floats
    missed: float
    """By how much its rows are missed, in all."""


class PricedPiece:
    """A row that limits one column by the design, as most do, is held as that column's bound."""

    def __init__(self, piece: Piece, soft: Flags, stop: Stop) -> None:
        self.piece, problem = piece, piece.problem
        matrix = problem.matrix
        lengths = np.diff(matrix.indptr)
        is_limit = (lengths == 1) & np.isneginf(problem.row_lower) & ~soft & (problem.row_upper >= 0)
        is_limit &= (matrix.sum(axis=1) > 0) & (piece.ties.maximum(0).sum(axis=1) == 0)
        self.limits, self.rows = np.flatnonzero(is_limit), np.flatnonzero(~is_limit)
        self.limited, self.factor = matrix.indices[matrix.indptr[self.limits]], matrix.data[matrix.indptr[self.limits]]
        kept = problem.select(np.arange(problem.size), self.rows)
        self.tied = np.flatnonzero(np.diff(piece.ties[self.rows].indptr))

        # Standing idle breaks only the rows that ask for something, such as a demand.
        pushed = soft[self.rows] | (piece.ties[self.rows].maximum(0).sum(axis=1) > 0)
        short = np.flatnonzero((kept.row_lower > 0) | (pushed & np.isfinite(kept.row_lower)))
        over = np.flatnonzero((kept.row_upper < 0) | (pushed & np.isfinite(kept.row_upper)))
        signs, rows = np.r_[np.ones(len(short)), -np.ones(len(over))], np.r_[short, over]
        slack = sp.csr_array((signs, (rows, np.arange(len(rows)))), shape=(len(self.rows), len(rows)))
        costs = abs(problem.cost[(problem.cost != 0) & problem.sized])
        price = FIRST_PRICE * (np.quantile(costs, 0.9) if len(costs) else 1.0)
        self.cost = np.r_[problem.cost, np.full(len(rows), price)]
        self.elastic = replace(kept.with_columns(slack), cost=self.cost)
        self.lp = Highs(self.elastic, stop, **DEVEX)
        self.raised = 0

    def solve(self, master: Floats, raised: int, guide: Floats | None = None) -> Answer | None:
        """The price has been `raised` so often. With a `guide`, no row is missed and no exclusion broken."""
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
        return Answer(lp.value, sp.csr_array(-(duals @ piece.ties)[None]), x[: problem.size], duals, missed)
