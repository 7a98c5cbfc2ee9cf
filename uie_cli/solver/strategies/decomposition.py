"""The strategy for long or many blocks: Benders for the bound and the design, then a repair that makes it exact."""

import numpy as np

from uie_cli.solver.backends.highs import End
from uie_cli.solver.benders.elastic_subproblem import Answer
from uie_cli.solver.benders.master import Benders
from uie_cli.solver.benders.subproblems import Remote
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.fix_and_solve import Operator, repair
from uie_cli.solver.heuristics.polishing import trimmed
from uie_cli.solver.problem import DESIGN, Floats, Ints
from uie_cli.solver.problem.partition import Split
from uie_cli.solver.problem.relaxation import PRICED, relaxation, with_integer_bounds
from uie_cli.solver.search import Search

SHARES_OF_GAP = (8, 0.8, 0.4, 0.15)
"""The tolerance of each round. The first gives an early design; the others leave room for rounding and repair."""
FINEST = 1e-6
FEW_WHOLE = 60
"""Up to so many whole numbers, the master is solved with them once its relaxation has its cuts."""


def solve_by_decomposition(search: Search, cores: int, piece_steps: int, remote: Remote | None = None) -> None:
    """Returns with the gap open if whole numbers or exclusions keep the relaxation too far below."""
    problem = with_integer_bounds(search.problem)
    relaxed, kept = relaxation(problem, PRICED)
    split = Split(relaxed, piece_steps)
    if not split.pieces:
        return
    search.announce(f"decomposing into {len(split.pieces)} pieces")
    benders = Benders(split, search.is_over, cores, 0, remote)
    if search.hint is not None:
        benders.hint = split.extend(search.hint[kept])[split.master]
    master = benders.master
    for share in SHARES_OF_GAP:
        benders.tolerance = max(FINEST, share * search.target * (0.5 if problem.integer.any() else 1))
        benders.is_local, benders.on_bound = False, search.prove
        if benders.run() is not End.OPTIMAL:
            search.prove(benders.wide.bound)
            return
        benders.on_bound = lambda bound: None
        integer = master.integer & split.is_design & (not benders.wide.is_mip)
        if not integer.any() or _round(benders, integer, search):
            _finish(benders, kept, search, cores)
        if integer.any():
            benders.reset_bounds(master.lower, master.upper)
        if 0 < integer.sum() <= FEW_WHOLE:
            benders.tolerance = max(FINEST, 0.5 * search.target)
            benders.insist_on_whole_numbers()
        benders.raise_prices()


def _round(benders: Benders, integer: np.ndarray, search: Search) -> bool:
    benders.is_local = True
    tolerance = max(benders.tolerance, 0.1 * search.target) * abs(benders.value)
    return dive(benders, benders.master.without_exclusions(), integer, lambda: tolerance, pin=True) is not None


def _finish(benders: Benders, kept: Ints, search: Search, cores: int) -> None:
    split, problem = benders.split, search.problem
    x = _assemble(split, benders.x, benders.answers)
    if (problem.integer & ~problem.design).any():
        guide = np.zeros(problem.size)
        guide[kept] = x[: len(kept)]
        Operator(search, cores).complete(guide)
        return
    point = benders.x.copy()
    while True:
        found = benders.farm.solve(point, guide=x)
        answers = [answer for answer in found if answer is not None]
        if len(answers) == len(found):
            break
        # The piece that missed most needs the most, which often serves the others too.
        short = sorted(
            (k for k, answer in enumerate(found) if answer is None), key=lambda k: -benders.answers[k].missed
        )
        before = point.copy()
        for k in short:
            if benders.farm.solve(point, [k], x)[0] is None:
                if not repair(split, split.pieces[k], x, search):
                    return
                point[:] = x[split.master]
        if (point == before).all():
            return
    duals = np.zeros(len(split.row_piece))
    for piece, answer in zip(split.pieces, answers, strict=True):
        duals[piece.rows] = answer.duals
    if not benders.wide.is_mip:
        duals[split.row_piece == DESIGN] = benders.wide.duals[: benders.master.matrix.shape[0]]
    x, duals = _assemble(split, point, answers)[: problem.size], duals[: problem.matrix.shape[0]]
    if not search.offer(trimmed(problem, x, search.is_over), duals):
        search.offer(x, duals)


def _assemble(split: Split, point: Floats, answers: list[Answer]) -> Floats:
    x = np.zeros(split.problem.size)
    x[split.master] = point
    for piece, answer in zip(split.pieces, answers, strict=True):
        x[piece.columns] = answer.x
    return x
