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
    """Work that may be interleaved is a generator, which yields after each step."""

    def __init__(self, search: Search, cores: int) -> None:
        self.search, self.cores, self.model = search, cores, Relaxation(search.problem)
        self.rounder = RelaxAndFix(search, self.model, cores)
        self.helper: Task | None = None
        self.aggregated: AggregatedRelaxation | None = None

    def run(self) -> None:
        """Return when local search has dried up. On a second core, the `helper` goes on raising the bound."""
        search, model = self.search, self.model
        search.announce("solving the relaxation")
        way = self._wide if model.is_wide else self._modest if model.relaxed.size <= MODEST else self._plain
        bounding = way() if model.has_choices else self._plain()
        if not search.is_over():
            search.announce("improving the design and the bound")
            take_turns(bounding, search_neighbourhoods(self.rounder, seed=0), search.is_over)

    def _wide(self) -> Iterator[None]:
        """Design from a coarse model, since the relaxation takes as long as a design."""
        likely = self._likely_assets()
        bounding = self._in_background(self._bound())
        design_from_coarse_model(self.rounder, likely)
        next(bounding, None)  # on one core the bound catches up first
        if self.search.has_searched_design and not self.search.is_over() and not self.model.problem.is_huge:
            design_carefully(self.rounder)
        return bounding

    def _modest(self) -> Iterator[None]:
        """Dive for a rough design at once, then run HiGHS's root node."""
        bounding = self._in_background(self._bound())
        if self._dive(solve_relaxation(self.search, self.model), is_rough=True):
            solve_root_node(self.search, self.model.relaxed, self.rounder.complete)
        return bounding

    def _plain(self) -> Iterator[None]:
        """Dive in the relaxation, and branch from its root."""
        lp = solve_relaxation(self.search, self.model)
        root = lp.save()
        return self._in_background(self._branch(lp, root)) if self._dive(lp) and self.model.has_choices else iter(())

    def _dive(self, lp: Highs, is_rough: bool = False) -> bool:
        """Dive in the relaxation's LP. Return whether it had a solution to start from."""
        if is_solved := lp.has_solution:
            with self.search.timing("diving"):
                self.rounder.dive(lp, self.model.with_totals, "diving", is_rough=is_rough)
        return is_solved

    def _aggregated(self) -> AggregatedRelaxation:
        self.aggregated = self.aggregated or AggregatedRelaxation(self.search, self.model.mean)
        return self.aggregated

    def _likely_assets(self) -> Ints | None:
        """Return the families that a related design or the aggregated relaxation builds, if there are both."""
        hint, problem = self.search.hint, self.model.problem
        if hint is None or (used := self._aggregated().used) is None:
            return None
        return np.union1d(problem.family[problem.design & (hint > TOLERANCE)], used)

    def _bound(self) -> Iterator[None]:
        """Solve the relaxations from the quickest to the tightest, then branch."""
        search, model = self.search, self.model
        if model.is_wide and not search.is_over() and self._aggregated().lp:
            self._aggregated().branch()
            yield
        if model.mean is not model.with_totals:
            solve_mean(search, model)
            yield
        if not search.is_over() and (lp := solve_relaxation(search, model)).has_solution:
            yield from self._branch(lp, lp.save())

    def _branch(self, lp: Highs, root: object) -> Iterator[None]:
        problem = self.model.with_totals
        for x in branch(lp, problem, self.search, root=root):
            if not (problem.fractional(x) & problem.design).any() and problem.value(x) < self.search.cutoff:
                self.rounder.complete(x, "branch and bound")
            yield

    def _in_background(self, work: Iterator[None]) -> Iterator[None]:
        """Hand the work to a second core if there is one, and return what is left for this one."""
        if self.cores == 1:
            return work
        self.helper = Task(lambda: list(itertools.chain(work, search_neighbourhoods(self.rounder, seed=1))))
        return iter(())
