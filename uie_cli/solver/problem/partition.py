"""A partition into pieces that only design columns tie together, for Benders decomposition and for fix and solve.

A piece is an operation block, or a stretch of time in a long one. The design columns make up the master.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from uie_cli.solver.problem import COLUMN_FIELDS, DESIGN, ROW_FIELDS, STATE, Flags, Floats, Ints, Problem

CROSSING_ROW = 12
"""A row that ties two steps has at most so many columns. A longer row is a limit."""
PIECE_STEPS = 72
"""The steps of a piece. Shorter pieces solve faster, but put more levels into the master."""


@dataclass(frozen=True)
class Piece:
    """A subproblem of the operation."""

    problem: Problem
    """Its own columns and rows, as if all the master's columns were 0."""
    columns: Ints
    rows: Ints
    """The positions of its columns and rows in the partitioned problem."""
    ties: sp.csr_array
    """Its rows' coefficients on the master's columns."""

    def given(self, master: Floats) -> Problem:
        """Return the piece's problem with the master's columns fixed at these values."""
        used = self.ties @ master
        return replace(self.problem, row_lower=self.problem.row_lower - used, row_upper=self.problem.row_upper - used)


class Partition:
    """An equivalent problem in which no row spans two pieces.

    A long block is cut in time, and the columns that cross a cut (a store's level) join the design.
    A row over many pieces (a limit) gets a design column for each piece's share of it, its budget.
    Columns and rows keep their positions, and the new ones follow.
    """

    def __init__(self, original: Problem, piece_steps: int = PIECE_STEPS) -> None:
        self.original = original
        self.problem, self._shares = _with_budgets(_cut_in_time(original, piece_steps))
        self.master = np.flatnonzero(self.problem.design)
        """The positions of the master's columns."""
        is_true_design = original.design & (original.group != STATE)
        self.is_design = np.pad(is_true_design, (0, self.problem.size - original.size))[self.master]
        """Which of the master's columns are true design, and not a level at a cut or a budget."""
        _, self.row_piece = block_range(self.problem)
        """Each row's piece, or DESIGN for a row of the master."""
        self.pieces = self._make_pieces()
        self.is_used = np.zeros(len(self.master), dtype=bool)
        """Which of the master's columns some piece depends on."""
        for piece in self.pieces:
            self.is_used[piece.ties.indices] = True

    def extend(self, x: Floats) -> Floats:
        """Return a point of the original problem as one of the partitioned problem, with the budgets that it uses."""
        return np.r_[x, self._shares @ x]

    def _make_pieces(self) -> list[Piece]:
        """Return the pieces. The columns are sorted by piece once, master first, so that each piece is a slice."""
        problem = self.problem
        column_order = np.argsort(problem.block, kind="stable")
        row_order = np.argsort(self.row_piece, kind="stable")
        labels = np.unique(problem.block[~problem.design])
        label_ranges = np.c_[labels, labels + 1]
        column_ranges = np.array(np.searchsorted(problem.block[column_order], label_ranges))
        row_ranges = np.array(np.searchsorted(self.row_piece[row_order], label_ranges))
        sorted_position = np.argsort(column_order)
        sorted_matrix = sp.csr_array(
            (problem.matrix.data, sorted_position[problem.matrix.indices], problem.matrix.indptr), problem.matrix.shape
        )
        sorted_pairs = np.sort(sorted_position[problem.exclusive], axis=1)
        sorted_pairs = sorted_pairs[np.argsort(sorted_pairs[:, 0])]
        pieces = []
        for (start, end), (row_start, row_end) in zip(column_ranges, row_ranges, strict=True):
            columns = column_order[start:end]
            rows = row_order[row_start:row_end]
            band = sorted_matrix[rows]
            pair_start, pair_end = np.searchsorted(sorted_pairs[:, 0], [start, end])
            pairs = sorted_pairs[pair_start:pair_end]
            subproblem = replace(
                problem,
                matrix=band[:, start:end],
                exclusive=pairs[pairs[:, 1] < end] - start,
                offset=0.0,
                **{name: getattr(problem, name)[columns] for name in COLUMN_FIELDS},
                **{name: getattr(problem, name)[rows] for name in ROW_FIELDS},
            )
            pieces.append(Piece(subproblem, columns, rows, ties=band[:, : len(self.master)]))
        return pieces

    def is_soft(self, piece: Piece) -> Flags:
        """Return the piece's rows that hold a level at a cut or a budget. Other pieces can make up for a miss there."""
        return abs(piece.ties) @ ~self.is_design > 0


def with_joined_blocks(problem: Problem, largest: int) -> Problem:
    """Return the problem in which blocks that share a row are one block, if that has at most `largest` columns.

    Blocks that are long enough to be cut in time are never joined.
    """
    if problem.steps // PIECE_STEPS > 1:
        return problem
    lowest, highest = block_range(problem)
    is_shared = lowest < highest
    entries = problem.matrix[is_shared].tocoo()
    is_operation = ~problem.design[entries.col]
    if not is_operation.any():
        return problem
    # Each block in a shared row is linked to the row's lowest block.
    count = int(problem.block.max()) + 1
    edges = lowest[is_shared][entries.row[is_operation]], problem.block[entries.col[is_operation]]
    links = sp.coo_array((np.ones(is_operation.sum()), edges), shape=(count, count))
    _, component = connected_components(links, directed=False)
    sizes = np.bincount(component[problem.block[~problem.design]], minlength=count)
    new_block = np.where(sizes[component] <= largest, count + component, np.arange(count))
    return replace(problem, block=np.where(problem.design, DESIGN, new_block[problem.block]).astype(np.int32))


def block_range(problem: Problem) -> tuple[Ints, Ints]:
    """Return each row's lowest and highest operation block, or DESIGN twice for a row without any."""
    matrix = problem.matrix
    filled = np.flatnonzero(np.diff(matrix.indptr))
    lowest, highest = np.full((2, matrix.shape[0]), DESIGN)
    if len(filled):
        starts = matrix.indptr[filled]
        above_all = int(problem.block.max(initial=0)) + 1
        block_with_design_last = np.where(problem.design, above_all, problem.block)
        highest[filled] = np.maximum.reduceat(problem.block[matrix.indices], starts)
        lowest[filled] = np.minimum.reduceat(block_with_design_last[matrix.indices], starts)
    return np.where(highest == DESIGN, DESIGN, lowest), highest


def count_pieces(problem: Problem) -> int:
    """Return how many pieces of the usual length the problem's operation makes."""
    blocks = len(np.unique(problem.block[~problem.design]))
    return blocks * max(1, problem.steps // PIECE_STEPS)


def pieces_in_time(problem: Problem, piece_steps: int = PIECE_STEPS) -> Ints:
    """Return each column's piece once the long blocks are cut, or DESIGN."""
    steps = problem.steps
    per_block = max(1, steps // piece_steps)
    piece = problem.block * per_block + problem.step.astype(np.int64) * per_block // steps
    return np.where(problem.design, DESIGN, piece).astype(np.int32)


def _crossings(problem: Problem, piece_steps: int) -> tuple[Ints, Ints]:
    """Return each column's piece, and the rows that look one step back across a cut."""
    piece = pieces_in_time(problem, piece_steps)
    has_cuts = problem.steps // piece_steps > 1
    lowest, highest = block_range(replace(problem, block=piece))
    # A limit crosses cuts too, but with very many columns.
    is_short = np.diff(problem.matrix.indptr) <= CROSSING_ROW
    return piece, np.flatnonzero((lowest < highest) & is_short & has_cuts)


def without_counts_across_cuts(problem: Problem) -> Problem:
    """Leave out the rows that tie integers across a cut, such as starts, so that each piece chooses its own."""
    _, crossing = _crossings(problem, PIECE_STEPS)
    is_kept = np.ones(problem.matrix.shape[0], dtype=bool)
    is_kept[crossing] = abs(problem.matrix[crossing]) @ (problem.integer & ~problem.design) == 0
    return problem if is_kept.all() else problem.select_rows(is_kept)


def _cut_in_time(problem: Problem, piece_steps: int) -> Problem:
    """Return the problem with a block for each piece. A column that the next piece looks back at joins the design."""
    steps = problem.steps
    per_block = max(1, steps // piece_steps)
    if per_block == 1:
        return problem
    piece, crossing = _crossings(problem, piece_steps)
    columns = problem.matrix[crossing].indices
    step = problem.step[columns]
    ends_piece = (step + 1) * per_block // steps > step * per_block // steps
    piece[columns[ends_piece]] = DESIGN
    return replace(problem, block=piece)


def _with_budgets(problem: Problem) -> tuple[Problem, sp.csr_array]:
    """Split each row that spans several blocks into one row for each block, and one that sums their budgets.

    A budget is a new design column that limits a block's share of the row. Return the new problem, and the matrix
    that gives each share at a point of the old problem.
    """
    lowest, highest = block_range(problem)
    is_shared = lowest < highest
    if not is_shared.any():
        return problem, sp.csr_array((0, problem.size))
    entries = problem.matrix.tocoo()
    moves = is_shared[entries.row] & ~problem.design[entries.col]
    blocks = int(problem.block.max()) + 1
    row_and_block = entries.row[moves].astype(np.int64) * blocks + problem.block[entries.col[moves]]
    keys, budget_of_entry = np.unique(row_and_block, return_inverse=True)
    count = len(keys)
    row_of_budget = keys // blocks
    shares = sp.csr_array((entries.data[moves], (budget_of_entry, entries.col[moves])), shape=(count, problem.size))
    kept = sp.csr_array((entries.data[~moves], (entries.row[~moves], entries.col[~moves])), shape=entries.shape)
    # Each share is rescaled, since a piece of low weight has small coefficients in the shared row.
    size = abs(shares).max(axis=1).toarray().ravel()
    shares = sp.csr_array(sp.diags_array(1 / size) @ shares)
    least_share = shares.maximum(0) @ problem.lower + shares.multiply(shares < 0) @ problem.upper
    budgets_in_rows = sp.csr_array((size, (row_of_budget, np.arange(count))), shape=(entries.shape[0], count))
    grown = replace(problem, matrix=kept).with_columns(budgets_in_rows, lower=least_share)
    # The row share - budget has the sense of the row that it comes from.
    lower = np.where(np.isfinite(problem.row_lower[row_of_budget]), 0, problem.row_lower[row_of_budget])
    upper = np.where(np.isfinite(problem.row_upper[row_of_budget]), 0, problem.row_upper[row_of_budget])
    return grown.with_rows(sp.hstack([shares, -sp.eye_array(count)]), lower, upper), shares
