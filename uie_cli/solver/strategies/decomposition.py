"""The `decompose` strategy, for long or many blocks: Benders for the bound and the design, then an exact operation."""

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
from uie_cli.solver.problem import DESIGN, Flags, Floats, Problem
from uie_cli.solver.problem.partition import PIECE_STEPS, Partition, count_pieces, with_joined_blocks
from uie_cli.solver.problem.relaxation import Relaxation
from uie_cli.solver.search import NARROWED, Search

SHARES_OF_GAP = (8, 0.8, 0.4, 0.15)
"""Each round's tolerance, in target gaps. The first gives an early design, and the others leave room for rounding."""
FINEST = 1e-6
"""The least tolerance."""
PIECE_COLUMNS = 3600
"""A piece grows to about this size. Longer ones leave fewer levels of stores to the master."""
FEWEST_PIECES = 4
"""A problem with fewer pieces of the usual length gets shorter ones."""
FEWEST_LONG_PIECES = 16
"""Pieces grow longer than usual only while a block keeps so many."""
FEW_INTEGERS = 60
"""Up to so many integer design columns, the master takes them as integers once it has its first cuts."""
MOST_RAISES = 4
"""How often the penalties are raised within one round."""
CLEAR_GAIN = 2
"""A point that cannot close the gap is completed only if it gains so many times the gap."""
DIVE_SHARE = 0.1
"""A step of a dive on the master may cost at least this share of the target gap."""


def solve_by_decomposition(search: Search, cores: int, remote: Remote | None = None) -> None:
    """Solve the master in rounds of finer tolerance, and round and complete its design after each.

    The pieces are solved `cores` at a time, on the `remote` workers if there are any. The gap stays open if integers
    or exclusions keep the relaxation too far below the optimum.
    """
    model = Relaxation(search.problem)
    # Minimum times across the seams would double the master for next to no bound. Leaving rows out is a relaxation.
    relaxed = with_joined_blocks(Seams(model.relaxed).without_breakable_rules(), LARGEST_PIECE)
    partition = Partition(relaxed, _piece_steps(relaxed))
    if not partition.pieces:
        return
    search.announce(f"decomposing into {len(partition.pieces)} pieces")
    benders = Benders(partition, search, cores, remote)
    hints = [hint for hint in (search.hint, search.second_hint) if hint is not None]
    benders.hints = [partition.extend(hint[model.kept])[partition.master] for hint in hints]
    master = benders.master
    room_for_integers = 0.5 if search.problem.integer.any() else 1
    for share in _shares_of_gap(search):
        benders.tolerance = max(FINEST, share * search.target * room_for_integers)
        benders.is_local = False
        if not _converge(benders):
            return
        needs_rounding = master.integer & partition.is_design
        if benders.outer.is_mip:
            needs_rounding[:] = False
        is_integer = not needs_rounding.any() or _round_master(benders, needs_rounding, search)
        can_wait = share != SHARES_OF_GAP[-1] and _may_close_by_bound(benders, search)
        if is_integer and _is_promising(benders, search) and not can_wait:
            _complete(benders, model, search, cores)
        if needs_rounding.any():
            benders.reset_bounds(master.lower, master.upper)
        # Over a weak relaxation the integer master is slow, so a finer round finds a good design first.
        is_first_round = share == SHARES_OF_GAP[0]
        is_weak = is_first_round and search.value - search.bound > share * search.target * abs(search.bound)
        free_integers = (needs_rounding & (master.upper > master.lower)).sum()
        if 0 < free_integers <= FEW_INTEGERS and not is_weak:
            benders.tolerance = max(FINEST, 0.5 * search.target)
            benders.enforce_integrality()
        benders.raise_penalties()


def _shares_of_gap(search: Search) -> Iterator[float]:
    """Yield each round's share of the gap. The later rounds come again whenever the saving has narrowed the target."""
    yield SHARES_OF_GAP[0]
    last_target = math.inf
    while search.target < NARROWED * last_target:
        last_target = search.target
        yield from SHARES_OF_GAP[1:]


def _converge(benders: Benders) -> bool:
    """Run the master to its tolerance, with higher penalties while its design relies on them. Return if that worked."""
    # A level or a budget that is missed a little can be mended later. Without those, only more capacity would help.
    if benders.partition.is_design.all():
        for _ in range(MOST_RAISES):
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
    """Return the steps of a piece: fewer than usual in a short problem, and more where a step has few columns."""
    if not problem.is_huge and count_pieces(problem) < FEWEST_PIECES:
        return max(2, min(PIECE_STEPS, problem.steps // FEWEST_PIECES))
    affordable = PIECE_COLUMNS * count_pieces(problem) * PIECE_STEPS // problem.size
    return max(PIECE_STEPS, min(affordable, 3 * PIECE_STEPS, problem.steps // FEWEST_LONG_PIECES))


def _round_master(benders: Benders, wanted: Flags, search: Search) -> bool:
    """Dive on the master until its `wanted` columns are integers, and return whether that worked."""
    benders.is_local = True
    tolerance = max(benders.tolerance, DIVE_SHARE * search.target) * abs(benders.value)
    return dive(benders, benders.master.without_exclusions(), wanted, lambda: tolerance, pin=True) is not None


def _complete(benders: Benders, model: Relaxation, search: Search, cores: int) -> None:
    """Turn the master's best point into a solution that violates no row, and offer it."""
    partition = benders.partition
    problem = search.problem
    guide = _assemble(partition, benders.x, benders.solutions)
    if (problem.integer & ~problem.design).any():
        FixAndSolve(search, cores).complete(model.extended(guide), NAME)
        return
    point = benders.x.copy()
    solutions = _solve_without_violations(benders, point, guide, search)
    if solutions is None:
        return
    duals = np.zeros(len(partition.row_piece))
    for piece, solution in zip(partition.pieces, solutions, strict=True):
        duals[piece.rows] = solution.duals
    if not benders.outer.is_mip:
        duals[partition.row_piece == DESIGN] = benders.outer.duals[: benders.master.matrix.shape[0]]
    x = _assemble(partition, point, solutions)[: problem.size]
    duals = duals[: problem.matrix.shape[0]]
    if not search.offer(trimmed(problem, x, search.is_over), duals, by=NAME):
        search.offer(x, duals, by=NAME)


def _solve_without_violations(
    benders: Benders, point: Floats, guide: Floats, search: Search
) -> list[SubproblemSolution] | None:
    """Return a valid solution of every piece, or None. Where a piece has none, capacity is added.

    `point` is one of the master and `guide` one of the partitioned problem. The added capacity is written into both.
    """
    partition = benders.partition
    while True:
        outcomes = benders.subproblems.solve(point, guide=guide)
        failed = [number for number, solution in enumerate(outcomes) if solution is None]
        if not failed:
            return [solution for solution in outcomes if solution is not None]
        # The piece that missed most needs the most, which often serves the others too.
        failed.sort(key=lambda number: -benders.solutions[number].missed)
        point_before = point.copy()
        for number in failed:
            [solution] = benders.subproblems.solve(point, [number], guide)
            if solution is None:
                if not repair(partition, partition.pieces[number], guide, search):
                    return None
                point[:] = guide[partition.master]
        if (point == point_before).all():
            return None


def _assemble(partition: Partition, point: Floats, solutions: list[SubproblemSolution]) -> Floats:
    """Return the point of the partitioned problem that a point of the master and its pieces' solutions make."""
    x = np.zeros(partition.problem.size)
    x[partition.master] = point
    for piece, solution in zip(partition.pieces, solutions, strict=True):
        x[piece.columns] = solution.x
    return x
