"""A partition into pieces that only design columns tie together, for Benders decomposition and for fix and solve.

- PIECE_STEPS: the length of a piece. Shorter pieces solve faster, but put more levels into the master.
- CROSSING_ROW: a row over two steps has at most so many columns. A longer one is a limit.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from uie_cli.solver.problem import COLUMN_FIELDS, DESIGN, ROW_FIELDS, STATE, Flags, Floats, Ints, Problem

CROSSING_ROW = 12
PIECE_STEPS = 72


@dataclass(frozen=True)
class Piece:
    problem: Problem
    """Its own columns and rows, as if all ties were 0."""
    columns: Ints
    rows: Ints
    ties: sp.csr_array
    """Its rows' coefficients on the master's columns."""

    def given(self, master: Floats) -> Problem:
        used = self.ties @ master
        return replace(self.problem, row_lower=self.problem.row_lower - used, row_upper=self.problem.row_upper - used)


class Partition:
    """An equivalent problem in which no row spans two pieces.

    A long block is cut in time, and the columns that cross a cut (a store's level) join the design.
    A row over many pieces (a limit) gets a design column for each piece's share of it, its budget.
    Columns and rows keep their positions; the new ones follow.
    """

    def __init__(self, original: Problem, piece_steps: int = PIECE_STEPS) -> None:
        self.original = original
        problem = _cut_in_time(original, piece_steps)
        self.problem, self._shares = _with_budgets(problem)
        problem = self.problem
        self.master = np.flatnonzero(problem.design)
        self.is_design = np.pad(original.design & (original.group != STATE), (0, problem.size - original.size))[
            self.master
        ]
        """Which of the master's columns are true design, and not a crossing or a budget."""
        self.row_piece = block_range(problem)[1]
        self.pieces = self._pieces()
        self.is_used = np.zeros(len(self.master), dtype=bool)
        """Which of the master's columns some piece depends on."""
        for piece in self.pieces:
            self.is_used[piece.ties.indices] = True

    def extend(self, x: Floats) -> Floats:
        """Return a point of the original with its budgets."""
        return np.r_[x, self._shares @ x]

    def _pieces(self) -> list[Piece]:
        problem = self.problem
        columns, rows = np.argsort(problem.block, kind="stable"), np.argsort(self.row_piece, kind="stable")
        labels = np.unique(problem.block[~problem.design])
        edges = np.c_[labels, labels + 1]
        column_at, row_at = (
            np.array(np.searchsorted(of, edges)) for of in (problem.block[columns], self.row_piece[rows])
        )
        position = np.argsort(columns)
        matrix = sp.csr_array(
            (problem.matrix.data, position[problem.matrix.indices], problem.matrix.indptr), problem.matrix.shape
        )
        pairs = np.sort(position[problem.exclusive], axis=1)
        pairs = pairs[np.argsort(pairs[:, 0])]
        pieces = []
        for (first, last), (top, bottom) in zip(column_at, row_at, strict=True):
            own, own_rows = columns[first:last], rows[top:bottom]
            band = matrix[own_rows]
            own_pairs = pairs[slice(*np.searchsorted(pairs[:, 0], [first, last]))]
            part = replace(
                problem,
                matrix=band[:, first:last],
                exclusive=own_pairs[own_pairs[:, 1] < last] - first,
                offset=0.0,
                **{name: getattr(problem, name)[own] for name in COLUMN_FIELDS},
                **{name: getattr(problem, name)[own_rows] for name in ROW_FIELDS},
            )
            pieces.append(Piece(part, own, own_rows, band[:, : len(self.master)]))
        return pieces

    def is_soft(self, piece: Piece) -> Flags:
        """Return the piece's rows that hold a crossing or a budget."""
        return abs(piece.ties) @ ~self.is_design > 0


def joined(problem: Problem, largest: int) -> Problem:
    """Return the problem with the blocks that a limit ties together as one, of at most `largest` columns."""
    if problem.steps // PIECE_STEPS > 1:
        return problem
    lowest, highest = block_range(problem)
    entries = problem.matrix[lowest < highest].tocoo()
    ties = ~problem.design[entries.col]
    count = int(problem.block.max()) + 1
    if not ties.any():
        return problem
    edges = lowest[lowest < highest][entries.row[ties]], problem.block[entries.col[ties]]
    _, component = connected_components(
        sp.coo_array((np.ones(ties.sum()), edges), shape=(count, count)), directed=False
    )
    sizes = np.bincount(component[problem.block[~problem.design]], minlength=count)
    label = np.where(sizes[component] <= largest, count + component, np.arange(count))
    return replace(problem, block=np.where(problem.design, DESIGN, label[problem.block]).astype(np.int32))


def block_range(problem: Problem) -> tuple[Ints, Ints]:
    """Return each row's lowest and highest operation block, or DESIGN twice for a row without any."""
    matrix, far = problem.matrix, int(problem.block.max(initial=0)) + 1
    filled = np.flatnonzero(np.diff(matrix.indptr))
    lowest, highest = np.full((2, matrix.shape[0]), DESIGN)
    if len(filled):
        highest[filled] = np.maximum.reduceat(problem.block[matrix.indices], matrix.indptr[filled])
        lowest[filled] = np.minimum.reduceat(
            np.where(problem.design, far, problem.block)[matrix.indices], matrix.indptr[filled]
        )
    return np.where(highest == DESIGN, DESIGN, lowest), highest


def count_pieces(problem: Problem) -> int:
    return len(np.unique(problem.block[~problem.design])) * max(1, problem.steps // PIECE_STEPS)


def pieces_in_time(problem: Problem, piece_steps: int = PIECE_STEPS) -> Ints:
    """Return each column's piece once the long blocks are cut, or DESIGN."""
    steps, parts = problem.steps, max(1, problem.steps // piece_steps)
    piece = problem.block * parts + problem.step.astype(np.int64) * parts // steps
    return np.where(problem.design, DESIGN, piece).astype(np.int32)


def _crossings(problem: Problem, piece_steps: int) -> tuple[Ints, Ints]:
    """Return each column's piece, and the rows that look one step back across a cut."""
    piece, parts = pieces_in_time(problem, piece_steps), problem.steps // piece_steps
    lowest, highest = block_range(replace(problem, block=piece))
    # A limit crosses cuts too, but with very many columns.
    is_short = (np.diff(problem.matrix.indptr) <= CROSSING_ROW) & (parts > 1)
    return piece, np.flatnonzero((lowest < highest) & is_short)


def without_counts_across_cuts(problem: Problem) -> Problem:
    """Leave out the rows that tie integers across a cut, such as starts, so that each piece chooses its own."""
    crossing = _crossings(problem, PIECE_STEPS)[1]
    kept = np.ones(problem.matrix.shape[0], dtype=bool)
    kept[crossing] = abs(problem.matrix[crossing]) @ (problem.integer & ~problem.design) == 0
    return problem if kept.all() else problem.select(np.arange(problem.size), kept)


def _cut_in_time(problem: Problem, piece_steps: int) -> Problem:
    steps, parts = problem.steps, max(1, problem.steps // piece_steps)
    if parts == 1:
        return problem
    piece, crossing = _crossings(problem, piece_steps)
    columns = problem.matrix[crossing].indices
    ends_piece = (problem.step[columns] + 1) * parts // steps > problem.step[columns] * parts // steps
    piece[columns[ends_piece]] = DESIGN
    return replace(problem, block=piece)


def _with_budgets(problem: Problem) -> tuple[Problem, sp.csr_array]:
    lowest, highest = block_range(problem)
    is_wide = lowest < highest
    if not is_wide.any():
        return problem, sp.csr_array((0, problem.size))
    entries = problem.matrix.tocoo()
    moves = is_wide[entries.row] & ~problem.design[entries.col]
    blocks = int(problem.block.max()) + 1
    keys, budget = np.unique(
        entries.row[moves].astype(np.int64) * blocks + problem.block[entries.col[moves]], return_inverse=True
    )
    count, row = len(keys), keys // blocks
    shares = sp.csr_array((entries.data[moves], (budget, entries.col[moves])), shape=(count, problem.size))
    kept = sp.csr_array((entries.data[~moves], (entries.row[~moves], entries.col[~moves])), shape=entries.shape)
    # Each share is rescaled, since a piece of low weight has small coefficients in the wide row.
    size = abs(shares).max(axis=1).toarray().ravel()
    shares = sp.csr_array(sp.diags_array(1 / size) @ shares)
    least = shares.maximum(0) @ problem.lower + shares.multiply(shares < 0) @ problem.upper
    in_row = sp.csr_array((size, (row, np.arange(count))), shape=(entries.shape[0], count))
    grown = replace(problem, matrix=kept).with_columns(in_row, lower=least)
    lower, upper = (np.where(np.isfinite(side[row]), 0, side[row]) for side in (problem.row_lower, problem.row_upper))
    return grown.with_rows(sp.hstack([shares, -sp.eye_array(count)]), lower, upper), shares
