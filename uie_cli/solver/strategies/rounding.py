"""The `round` strategy, for most cases: relax for the bound, round for a design, then improve both at once."""

import itertools
from collections.abc import Iterator

import numpy as np

from uie_cli.solver.backends.highs import Highs
from uie_cli.solver.backends.threads import Task, take_turns
from uie_cli.solver.bounds.aggregated_relaxation import AggregatedRelaxation
from uie_cli.solver.bounds.branch_and_bound import branch
from uie_cli.solver.bounds.lp_relaxation import solve_mean, solve_relaxation
from uie_cli.solver.bounds.root_node import MODEST, solve_root_node
from uie_cli.solver.heuristics.coarse_model import design_carefully, design_from_coarse_model
from uie_cli.solver.heuristics.neighbourhood_search import search_neighbourhoods
from uie_cli.solver.heuristics.relax_and_fix import RelaxAndFix
from uie_cli.solver.problem import TOLERANCE, Ints
from uie_cli.solver.problem.relaxation import Relaxation
from uie_cli.solver.search import Search


class Rounding:
    """One run of the strategy. Work that may be interleaved is a generator, which yields after each step."""

    def __init__(self, search: Search, cores: int) -> None:
        self.search = search
        self.cores = cores
        self.model = Relaxation(search.problem)
        self.rounder = RelaxAndFix(search, self.model, cores)
        self.helper: Task | None = None
        """The thread that raises the bound, if there is a second core."""
        self.aggregated: AggregatedRelaxation | None = None

    def run(self) -> None:
        """Find a design, and improve it and the bound until local search gains no more. The `helper` may go on."""
        search = self.search
        model = self.model
        search.announce("solving the relaxation")
        if model.has_integer_design and model.is_wide:
            bounding = self._start_wide()
        elif model.has_integer_design and model.relaxed.size <= MODEST:
            bounding = self._start_modest()
        else:
            bounding = self._start_plain()
        if not search.is_over():
            search.announce("improving the design and the bound")
            take_turns(bounding, search_neighbourhoods(self.rounder, seed=0), search.is_over)

    def _start_wide(self) -> Iterator[None]:
        """Design from a coarse model, since the relaxation is slow. Return the work on the bound that is left."""
        likely = self._likely_assets()
        bounding = self._in_background(self._raise_bound())
        design_from_coarse_model(self.rounder, likely)
        next(bounding, None)  # On one core, the bound catches up first.
        if self.search.has_searched_design and not self.search.is_over() and not self.model.problem.is_huge:
            design_carefully(self.rounder)
        return bounding

    def _start_modest(self) -> Iterator[None]:
        """Dive for a rough design at once, and run HiGHS's root node. Return the work on the bound that is left."""
        bounding = self._in_background(self._raise_bound())
        if self._dive(solve_relaxation(self.search, self.model), is_rough=True):
            solve_root_node(self.search, self.model.relaxed, self.rounder.complete)
        return bounding

    def _start_plain(self) -> Iterator[None]:
        """Dive in the relaxation. Return the work on the bound that is left, which is to branch from its root."""
        lp = solve_relaxation(self.search, self.model)
        root = lp.save()
        if self._dive(lp) and self.model.has_integer_design:
            return self._in_background(self._branch(lp, root))
        return iter(())

    def _dive(self, lp: Highs, *, is_rough: bool = False) -> bool:
        """Dive in the relaxation's LP. Return whether it had a solution to start from."""
        if not lp.has_solution:
            return False
        with self.search.timing("diving"):
            self.rounder.dive(lp, self.model.with_totals, "diving", is_rough=is_rough)
        return True

    def _aggregated(self) -> AggregatedRelaxation:
        """Return the relaxation with aggregated rows. It is solved on the first call."""
        if self.aggregated is None:
            self.aggregated = AggregatedRelaxation(self.search, self.model.mean)
        return self.aggregated

    def _likely_assets(self) -> Ints | None:
        """Return the families that the search's hint or the aggregated relaxation builds, if there are both."""
        hint = self.search.hint
        if hint is None:
            return None
        in_aggregation = self._aggregated().used
        if in_aggregation is None:
            return None
        problem = self.model.problem
        return np.union1d(problem.family[problem.design & (hint > TOLERANCE)], in_aggregation)

    def _raise_bound(self) -> Iterator[None]:
        """Solve the relaxations from the quickest to the tightest, and then branch."""
        search = self.search
        model = self.model
        if model.is_wide and not search.is_over() and self._aggregated().lp:
            self._aggregated().branch()
            yield
        if model.mean is not model.with_totals:
            solve_mean(search, model)
            yield
        if search.is_over():
            return
        lp = solve_relaxation(search, model)
        if lp.has_solution:
            yield from self._branch(lp, lp.save())

    def _branch(self, lp: Highs, root: object) -> Iterator[None]:
        """Branch from the basis `root`, and complete each node whose design is integer and may beat the incumbent."""
        problem = self.model.with_totals
        for x in branch(lp, problem, self.search, root=root):
            is_integer = not (problem.fractional(x) & problem.design).any()
            if is_integer and problem.value(x) < self.search.cutoff:
                self.rounder.complete(x, "branch and bound")
            yield

    def _in_background(self, work: Iterator[None]) -> Iterator[None]:
        """Hand the work to a second core if there is one, and return what is left for this one.

        When the second core has finished it, that core joins the neighbourhood search.
        """
        if self.cores == 1:
            return work
        self.helper = Task(lambda: list(itertools.chain(work, search_neighbourhoods(self.rounder, seed=1))))
        return iter(())
