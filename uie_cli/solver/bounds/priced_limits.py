"""Many parts that only a few limits join, such as buildings under one cap on CO2: Dantzig-Wolfe decomposition.

Each pass puts a price on the limits in place of their rows, and solves the parts apart. A master problem then picks
for each part one of its solutions so far, and its duals are the next prices. It is a bound because a valid design
keeps the limits, so that at prices of 0 or more it costs no more in a pass than it does in the problem.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.bounds.separate_parts import RunSearch
from uie_cli.solver.heuristics.limit_margin import is_limit
from uie_cli.solver.problem import Floats, Ints, Problem
from uie_cli.solver.problem.parts import part_of_each_column
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

FEWEST_PARTS = 40
MOST_LIMITS = 30
"""With fewer parts or more limits, one choice for each part is too coarse to keep the limits well."""
LARGEST_PART = 6000
"""The most columns of a part, so that a pass is quick."""
MOST_PASSES = 30
PENALTY = 100
"""Breaking a limit by its own size costs so many times the objective, which caps the prices."""
SHARE_OF_GAP = 0.2
"""The share of the target gap that one pass or one choice may leave open."""
PASS_SECONDS = 20.0
"""The time after which any solution of a pass will do."""
CHOICE_SECONDS = 3.0
"""The time for choosing one solution for each part."""
NAME = "priced limits"


@dataclass(frozen=True)
class Joined:
    """A problem's parts, and the limits that join them."""

    limits: Ints
    """The rows of those limits."""
    members: sp.csr_array
    """A row for each part, with a 1 for each of its columns. The columns that are fixed make up the first."""


def joined_by_limits(problem: Problem) -> Joined | None:
    """Return the parts of a problem, if they are many and small, and only a few limits join them."""
    is_limit_row = is_limit(problem)
    if not is_limit_row.any():
        return None
    part = part_of_each_column(problem.select_rows(~is_limit_row))
    if part is None or part.max() + 1 < FEWEST_PARTS:
        return None
    # The fixed columns have the part -1, so they get the first row.
    members = sp.csr_array((np.ones(problem.size), (part + 1, np.arange(problem.size))))
    free_members = members[1:]
    parts_in_limit = np.diff((abs(problem.matrix[is_limit_row]) @ free_members.T).indptr)
    joining_limits = np.flatnonzero(is_limit_row)[parts_in_limit > 1]
    if 0 < len(joining_limits) <= MOST_LIMITS and free_members.sum(axis=1).max() <= LARGEST_PART:
        return Joined(joining_limits, members)
    return None


def solve_with_priced_limits(search: Search, joined: Joined, cores: int, run: RunSearch) -> None:
    """Run passes until the search is over, or until other prices can raise the bound no further.

    `run` solves the priced problem of a pass on so many `cores`.
    """
    search.announce(f"pricing the limits on {joined.members.shape[0] - 1:,} separate parts")
    master = _Master(search.problem, joined)
    prices = np.zeros(len(joined.limits))
    best_pass = -np.inf
    for _ in range(MOST_PASSES):
        priced_problem = _priced(search.problem, joined.limits, prices)
        priced = search.child(priced_problem, SHARE_OF_GAP * search.target, PASS_SECONDS)
        run(priced, cores)
        if priced.verdict == "infeasible":
            search.prove(Bound(np.inf, NAME))
        if priced.x is None or priced.verdict:
            return
        search.prove(Bound(min(priced.bound, priced.value), NAME))
        best_pass = max(best_pass, priced.value)
        with search.timing(NAME):
            master.add(priced.x)
            master_lp = Highs(master.with_penalties(), search.is_over)
            if master_lp.run() is not End.OPTIMAL:
                return
            _offer_choice(search, master, master_lp.x)
        prices = (-master_lp.duals[: len(prices)]).clip(min=0)
        # No prices can give a pass a higher value than the master's.
        possible_rise = master_lp.value - best_pass
        if search.is_over() or possible_rise <= SHARE_OF_GAP * search.target * abs(master_lp.value):
            return


def _priced(problem: Problem, limits: Ints, prices: Floats) -> Problem:
    """Return the problem without the rows `limits`, which pays these prices for what it uses beyond them instead."""
    cost = problem.cost + prices @ problem.matrix[limits]
    offset = problem.offset - float(prices @ problem.row_upper[limits])
    other_rows = np.setdiff1d(np.arange(problem.matrix.shape[0]), limits)
    return replace(problem.select_rows(other_rows), cost=cost, offset=offset)


def _offer_choice(search: Search, master: "_Master", master_x: Floats) -> None:
    """Offer the mixture of solutions that the master's LP gives, or else the best choice of one for each part.

    Nothing is offered while the LP's solution `master_x` still breaks a limit.
    """
    shares = master_x[: master.size]
    excesses = master_x[master.size :]
    if (excesses > 0).any() or search.offer(master.mixture(shares), by=NAME):
        return
    all_integer = np.ones(master.size, dtype=bool)
    mip = Highs(master.problem(), search.is_over, all_integer, mip_rel_gap=SHARE_OF_GAP * search.target)
    mip.run(CHOICE_SECONDS)
    if mip.has_solution:
        search.offer(master.mixture(np.round(mip.x)), by=NAME)


class _Master:
    """The Dantzig-Wolfe master problem, which has a column for the share of each pass's solution in each part."""

    def __init__(self, original: Problem, joined: Joined) -> None:
        self.original = original
        self.members = joined.members
        self.limit_rows = original.matrix[joined.limits]
        self.caps = original.row_upper[joined.limits]
        self.solutions: list[Floats] = []
        self.costs: list[Floats] = []
        """For each solution, what each part costs."""
        self.uses: list[Floats] = []
        """For each solution, what is used, by limit and part."""

    @property
    def size(self) -> int:
        """Return the number of columns."""
        return len(self.solutions) * self.members.shape[0]

    def add(self, x: Floats) -> None:
        """Add the columns of a pass's solution."""
        self.solutions.append(x)
        self.costs.append(self.members @ (self.original.cost * x))
        self.uses.append((self.limit_rows.multiply(x) @ self.members.T).toarray())

    def problem(self) -> Problem:
        """Return the master. Its rows are the limits, and then one for each part, whose shares add up to 1."""
        nothing = np.zeros(0, dtype=int)
        empty = self.original.select(nothing, nothing)
        columns = empty.with_columns(sp.csr_array((0, self.size)), cost=np.concatenate(self.costs), upper=1)
        shares_of_part = sp.hstack([sp.eye_array(self.members.shape[0])] * len(self.solutions))
        return columns.with_rows(np.hstack(self.uses), -np.inf, self.caps).with_rows(shares_of_part, 1, 1)

    def with_penalties(self) -> Problem:
        """Return the master with a costly column for the excess over each limit, so that it always has duals."""
        problem = self.problem()
        is_limit_row = np.arange(problem.matrix.shape[0]) < len(self.caps)
        limit_sizes = np.maximum(abs(self.caps), abs(self.uses[0]).sum(axis=1))
        objective_size = abs(self.costs[0]).sum() or 1.0
        penalty = PENALTY * objective_size / np.where(limit_sizes > 0, limit_sizes, 1)
        return problem.with_slacks(short=np.zeros_like(is_limit_row), over=is_limit_row, cost=penalty)

    def mixture(self, shares: Floats) -> Floats:
        """Return the point of the original problem in which each part has these shares of its solutions."""
        by_solution = shares.reshape(len(self.solutions), -1)
        weighted = [x * (share @ self.members) for x, share in zip(self.solutions, by_solution, strict=True)]
        return np.sum(weighted, axis=0)
