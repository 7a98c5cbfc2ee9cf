"""The `decompose` strategy, for long or many blocks: Benders for the bound and the design, then an exact operation.

- SHARES_OF_GAP: the tolerance of each round. The first gives an early design; the others leave room for rounding.
- PIECE_COLUMNS: a piece grows to about this size. Longer ones leave fewer levels of stores to the master.
- FINEST: the least tolerance.
- CLEAR_GAIN: a point that cannot close the gap is completed only if it gains so many times the gap.
- MOST_RAISES: how often the penalties are raised within one round.
- FEW_INTEGERS: up to so many integer design columns, the master takes them as integers once it has its first cuts.
"""

import math
from collections.abc import Iterator

import numpy as np

from uie_cli.solver.backends.highs import End
from uie_cli.solver.benders.elastic_subproblem import SubproblemSolution
from uie_cli.solver.benders.master import NAME, Benders
from uie_cli.solver.benders.subproblems import Remote
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.fix_and_optimise import Seams
from uie_cli.solver.heuristics.fix_and_solve import LARGEST_PIECE, FixAndSolve, repair
from uie_cli.solver.heuristics.polishing import trimmed
from uie_cli.solver.problem import DESIGN, Floats, Problem
from uie_cli.solver.problem.partition import PIECE_STEPS, Partition, count_pieces, joined
from uie_cli.solver.problem.relaxation import Relaxation
from uie_cli.solver.search import Search

SHARES_OF_GAP = (8, 0.8, 0.4, 0.15)
PIECE_COLUMNS = 3600
FINEST = 1e-6
FEW_INTEGERS = 60
MOST_RAISES = 4
CLEAR_GAIN = 2


def solve_by_decomposition(search: Search, cores: int, remote: Remote | None = None) -> None:
    """Run the rounds. The gap stays open if integers or exclusions keep the relaxation too far below."""
    model, problem = Relaxation(search.problem), search.problem
    # Minimum times across the seams would double the master for next to no bound. Leaving rows out is a relaxation.
    relaxed = joined(Seams(model.relaxed).without(), LARGEST_PIECE)
    partition = Partition(relaxed, _piece_steps(relaxed))
    if not partition.pieces:
        return
    search.announce(f"decomposing into {len(partition.pieces)} pieces")
    benders = Benders(partition, search, cores, remote)
    hints = (hint for hint in (search.hint, search.second_hint) if hint is not None)
    benders.hints = [partition.extend(hint[model.kept])[partition.master] for hint in hints]
    master = benders.master
    for share in _shares(search):
        benders.tolerance = max(FINEST, share * search.target * (0.5 if problem.integer.any() else 1))
        benders.is_local = False
        if not _converge(benders):
            return
        integer = master.integer & partition.is_design & (not benders.outer.is_mip)
        is_whole = not integer.any() or _round(benders, integer, search)
        can_wait = share != SHARES_OF_GAP[-1] and _may_close_by_bound(benders, search)
        if is_whole and _is_promising(benders, search) and not can_wait:
            _finish(benders, model, search, cores)
        if integer.any():
            benders.reset_bounds(master.lower, master.upper)
        # Over a weak relaxation the integer master is slow, so a finer round finds a good design first.
        is_weak = share == SHARES_OF_GAP[0] and search.value - search.bound > share * search.target * abs(search.bound)
        if 0 < (integer & (master.upper > master.lower)).sum() <= FEW_INTEGERS and not is_weak:
            benders.tolerance = max(FINEST, 0.5 * search.target)
            benders.enforce_integrality()
        benders.raise_penalties()


def _shares(search: Search) -> Iterator[float]:
    """Yield the tolerance of each round. The later rounds come again whenever the saving has narrowed the gap."""
    yield SHARES_OF_GAP[0]
    target = math.inf
    while search.target < 0.9 * target:
        target = search.target
        yield from SHARES_OF_GAP[1:]


def _converge(benders: Benders) -> bool:
    """Run the master until it is within its tolerance at a design that does not live on its penalties."""
    # A level or a budget that is missed a little can be mended later. Without those, only more capacity would help.
    for _ in range(MOST_RAISES if benders.partition.is_design.all() else 0):
        if benders.run() is not End.OPTIMAL:
            return False
        if not benders.raise_penalties(of_all=True):
            return True
    return benders.run() is End.OPTIMAL


def _is_promising(benders: Benders, search: Search) -> bool:
    """Return whether the master's point is worth an exact operation: it may close the gap, or gains much."""
    gap = search.target * abs(benders.value)
    return benders.value - search.bound <= gap or search.value - benders.value > CLEAR_GAIN * gap


def _may_close_by_bound(benders: Benders, search: Search) -> bool:
    """Return whether a finer round may prove the incumbent, which is far cheaper than committing units anew."""
    problem = search.problem
    return bool((problem.integer & ~problem.design).any()) and benders.value >= search.cutoff


def _piece_steps(problem: Problem) -> int:
    if not problem.is_huge and count_pieces(problem) < 4:
        return max(2, min(PIECE_STEPS, problem.steps // 4))
    affordable = PIECE_COLUMNS * count_pieces(problem) * PIECE_STEPS // problem.size
    return max(PIECE_STEPS, min(affordable, 3 * PIECE_STEPS, problem.steps // 16))


def _round(benders: Benders, integer: np.ndarray, search: Search) -> bool:
    benders.is_local = True
    tolerance = max(benders.tolerance, 0.1 * search.target) * abs(benders.value)
    return dive(benders, benders.master.without_exclusions(), integer, lambda: tolerance, pin=True) is not None


def _finish(benders: Benders, model: Relaxation, search: Search, cores: int) -> None:
    partition, problem = benders.partition, search.problem
    x = _assemble(partition, benders.x, benders.solutions)
    if (problem.integer & ~problem.design).any():
        FixAndSolve(search, cores).complete(model.extended(x), NAME)
        return
    point = benders.x.copy()
    while True:
        found = benders.subproblems.solve(point, guide=x)
        solutions = [solution for solution in found if solution is not None]
        if len(solutions) == len(found):
            break
        # The piece that missed most needs the most, which often serves the others too.
        short = sorted(
            (k for k, solution in enumerate(found) if solution is None), key=lambda k: -benders.solutions[k].missed
        )
        before = point.copy()
        for k in short:
            if benders.subproblems.solve(point, [k], x)[0] is None:
                if not repair(partition, partition.pieces[k], x, search):
                    return
                point[:] = x[partition.master]
        if (point == before).all():
            return
    duals = np.zeros(len(partition.row_piece))
    for piece, solution in zip(partition.pieces, solutions, strict=True):
        duals[piece.rows] = solution.duals
    if not benders.outer.is_mip:
        duals[partition.row_piece == DESIGN] = benders.outer.duals[: benders.master.matrix.shape[0]]
    x, duals = _assemble(partition, point, solutions)[: problem.size], duals[: problem.matrix.shape[0]]
    if not search.offer(trimmed(problem, x, search.is_over), duals, by=NAME):
        search.offer(x, duals, by=NAME)


def _assemble(partition: Partition, point: Floats, solutions: list[SubproblemSolution]) -> Floats:
    x = np.zeros(partition.problem.size)
    x[partition.master] = point
    for piece, solution in zip(partition.pieces, solutions, strict=True):
        x[piece.columns] = solution.x
    return x
