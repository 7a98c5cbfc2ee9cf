"""What a solved relaxation tells of a related problem, such as the same one under another cap."""

import math
from dataclasses import dataclass

import highspy
import numpy as np

from uie_cli.solver.backends.highs import Highs
from uie_cli.solver.problem import Floats, Ints, Problem

Status = highspy.HighsBasisStatus
STATUSES = {status.value: status for status in Status.__members__.values()}
DUAL_TOLERANCE = 1e-7
"""HiGHS's own: a reduced cost below this counts as none."""


@dataclass(frozen=True)
class WarmStart:
    """Plain arrays, so that it can travel between processes. A lead that does not fit only fails to save time."""

    column_id: Ints
    row_id: Ints
    column_status: Ints
    row_status: Ints
    duals: Floats

    @classmethod
    def of(cls, problem: Problem, lp: Highs) -> "WarmStart":
        basis = lp.save()
        columns, rows = (np.array([s.value for s in own], np.int8) for own in (basis.col_status, basis.row_status))
        return cls(problem.column_id, problem.row_id, columns, rows, lp.duals)

    def bound(self, problem: Problem) -> float:
        """Weak duality, worked out on the problem itself, so that it holds wherever the duals came from."""
        duals = _looked_up(problem.row_id, self.row_id, self.duals, 0)
        side = np.where(duals > 0, problem.row_lower, problem.row_upper)
        duals, side = (np.where(np.isfinite(side), values, 0) for values in (duals, side))
        reduced = problem.cost - duals @ problem.matrix
        best = np.where(reduced > 0, problem.lower, problem.upper)
        is_open = np.isinf(best)
        if (abs(reduced[is_open]) > DUAL_TOLERANCE).any():
            return -math.inf
        return float(duals @ side + reduced[~is_open] @ best[~is_open]) + problem.offset

    def covers(self, problem: Problem) -> bool:
        """Whether it knows every column. With some missing, its basis is a worse start than none."""
        return bool(np.isin(problem.column_id, self.column_id).all())

    def basis(self, problem: Problem) -> highspy.HighsBasis:
        """Unknown rows are slack. HiGHS mends the rank of a basis that is marked alien."""
        basis = highspy.HighsBasis()
        columns = _looked_up(problem.column_id, self.column_id, self.column_status, Status.kLower.value)
        rows = _looked_up(problem.row_id, self.row_id, self.row_status, Status.kBasic.value)
        basis.col_status, basis.row_status = ([STATUSES[value] for value in own.tolist()] for own in (columns, rows))
        basis.alien = basis.valid = True
        return basis


def _looked_up(wanted: Ints, known: Ints, values: np.ndarray, default: int) -> np.ndarray:
    found = np.full(len(wanted), default, values.dtype)
    _, here, there = np.intersect1d(wanted, known, assume_unique=True, return_indices=True)
    found[here] = values[there]
    return found
