"""Many parts that only a few limits join, such as buildings under one cap on CO2: Dantzig-Wolfe decomposition.

Each pass puts a price on the limits in place of their rows, and solves the parts apart. A master problem then picks
for each part one of its solutions so far, and its duals are the next prices. It is a bound because a valid design
keeps the limits, so that at prices of 0 or more it costs no more in a pass than it does in the problem.

- FEWEST_PARTS, MOST_LIMITS: with fewer parts or more limits, one choice for each part is too coarse to keep them well.
- LARGEST_PART, MOST_PASSES: the most columns of a part, so that a pass is quick, and the most passes.
- PENALTY: breaking a limit by its own size costs so many times the objective, which caps the prices.
- SHARE_OF_GAP: of the gap asked for, what one pass or one choice may leave open.
- PASS_SECONDS, CHOICE_SECONDS: the time after which any solution of a pass will do, and the time for a choice.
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

FEWEST_PARTS, MOST_LIMITS = 40, 30
LARGEST_PART = 6000
MOST_PASSES = 30
PENALTY = 100
SHARE_OF_GAP = 0.2
PASS_SECONDS, CHOICE_SECONDS = 20.0, 3.0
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
    is_cap = is_limit(problem)
    if not is_cap.any():
        return None
    part = part_of_each_column(problem.select(np.arange(problem.size), ~is_cap))
    if part is None or part.max() + 1 < FEWEST_PARTS:
        return None
    members = sp.csr_array((np.ones(problem.size), (part + 1, np.arange(problem.size))))
    parts_in_row = np.diff((abs(problem.matrix[is_cap]) @ members[1:].T).indptr)
    limits = np.flatnonzero(is_cap)[parts_in_row > 1]
    is_worthwhile = 0 < len(limits) <= MOST_LIMITS and members[1:].sum(axis=1).max() <= LARGEST_PART
    return Joined(limits, members) if is_worthwhile else None


def solve_with_priced_limits(search: Search, joined: Joined, cores: int, run: RunSearch) -> None:
    """Run until the search is over, or until other prices can raise the bound no further."""
    search.announce(f"pricing the limits on {joined.members.shape[0] - 1:,} separate parts")
    master = _Master(search.problem, joined)
    prices = np.zeros(len(joined.limits))
    best_pass = -np.inf
    for _ in range(MOST_PASSES):
        priced = search.child(
            _priced(search.problem, joined.limits, prices), SHARE_OF_GAP * search.target, PASS_SECONDS
        )
        run(priced, cores)
        if priced.verdict == "infeasible":
            search.prove(Bound(np.inf, NAME))
        if priced.x is None or priced.verdict:
            return
        search.prove(Bound(min(priced.bound, priced.value), NAME))
        best_pass = max(best_pass, priced.value)
        with search.timing(NAME):
            master.add(priced.x)
            mixed = Highs(master.with_penalties(), search.is_over)
            if mixed.run() is not End.OPTIMAL:
                return
            _offer_choice(search, master, mixed.x)
        prices = (-mixed.duals[: len(prices)]).clip(min=0)
        if search.is_over() or mixed.value - best_pass <= SHARE_OF_GAP * search.target * abs(mixed.value):
            return


def _priced(problem: Problem, limits: Ints, prices: Floats) -> Problem:
    """Return the problem that pays these prices for what it uses beyond its limits, and has none."""
    cost = problem.cost + prices @ problem.matrix[limits]
    offset = problem.offset - float(prices @ problem.row_upper[limits])
    others = np.setdiff1d(np.arange(problem.matrix.shape[0]), limits)
    return replace(problem.select(np.arange(problem.size), others), cost=cost, offset=offset)


def _offer_choice(search: Search, master: "_Master", shares: Floats) -> None:
    """Offer the mixture of the solutions if it is a design, and else the best choice of one for each part."""
    count = master.size
    if (shares[count:] > 0).any() or search.offer(master.mixture(shares[:count]), by=NAME):
        return
    choice = master.problem()
    mip = Highs(choice, search.is_over, np.ones(count, dtype=bool), mip_rel_gap=SHARE_OF_GAP * search.target)
    mip.run(CHOICE_SECONDS)
    if mip.has_solution:
        search.offer(master.mixture(np.round(mip.x)), by=NAME)


class _Master:
    """A column for each solution of each part. The limits are the first rows, and each part has one that sums to 1."""

    def __init__(self, whole: Problem, joined: Joined) -> None:
        self.whole, self.members = whole, joined.members
        self.limits, self.most = whole.matrix[joined.limits], whole.row_upper[joined.limits]
        self.solutions: list[Floats] = []
        self.costs: list[Floats] = []
        self.uses: list[Floats] = []
        """For each solution, what each part uses of each limit."""

    @property
    def size(self) -> int:
        return len(self.solutions) * self.members.shape[0]

    def add(self, x: Floats) -> None:
        self.solutions.append(x)
        self.costs.append(self.members @ (self.whole.cost * x))
        self.uses.append((self.limits.multiply(x) @ self.members.T).toarray())

    def problem(self) -> Problem:
        nothing = np.zeros(0, dtype=int)
        empty = self.whole.select(nothing, nothing)
        columns = empty.with_columns(sp.csr_array((0, self.size)), cost=np.concatenate(self.costs), upper=1)
        one_each = sp.hstack([sp.eye_array(self.members.shape[0])] * len(self.solutions))
        return columns.with_rows(np.hstack(self.uses), -np.inf, self.most).with_rows(one_each, 1, 1)

    def with_penalties(self) -> Problem:
        """Return the problem with a column for each limit by which it may be broken, so that it always has duals."""
        problem = self.problem()
        is_limit_row = np.arange(problem.matrix.shape[0]) < len(self.most)
        sizes = np.maximum(abs(self.most), abs(self.uses[0]).sum(axis=1))
        penalty = PENALTY * (abs(self.costs[0]).sum() or 1.0) / np.where(sizes > 0, sizes, 1)
        return problem.with_slacks(np.zeros_like(is_limit_row), is_limit_row, cost=penalty)

    def mixture(self, shares: Floats) -> Floats:
        """Return the point in which each part has these shares of its solutions."""
        by_solution = shares.reshape(len(self.solutions), -1)
        return np.sum(
            [x * (share @ self.members) for x, share in zip(self.solutions, by_solution, strict=True)], axis=0
        )
