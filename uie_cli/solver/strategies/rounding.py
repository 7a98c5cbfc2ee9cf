"""The strategy for most cases: relax for the bound, round for a design, then improve both at once."""

import itertools
import math
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

import numpy as np

from uie_cli.solver.backends.highs import DEVEX, End, Highs
from uie_cli.solver.backends.threads import Task, take_turns
from uie_cli.solver.bounds.lp_relaxation import MODEST, Bounding
from uie_cli.solver.heuristics.coarse_model import Sketch, is_weighty, sketches
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.fix_and_solve import LARGEST_PIECE, Operator
from uie_cli.solver.heuristics.limit_margin import leave_room, settle_runs
from uie_cli.solver.heuristics.neighbourhood_search import QUICK, improvements
from uie_cli.solver.heuristics.polishing import is_huge
from uie_cli.solver.heuristics.probing import Screen
from uie_cli.solver.problem import TOLERANCE, Floats, Ints, Problem
from uie_cli.solver.problem.block_aggregation import merged
from uie_cli.solver.problem.presolve import Restriction, restrict
from uie_cli.solver.problem.relaxation import PRICED, is_total, relaxation, with_integer_bounds
from uie_cli.solver.search import Search

SHARE_OF_GAP = 0.12
"""Of the gap asked for, what one rounding step may use."""


class Rounding:
    def __init__(self, search: Search, cores: int) -> None:
        self.search, self.cores = search, cores
        self.problem = with_integer_bounds(search.problem)
        self.relaxed, self.kept = relaxation(self.problem, PRICED)
        self.operator = Operator(search, cores)
        self.bounding = Bounding(search, self.problem, self.relaxed, self.kept)
        self.helper: Task | None = None
        self.is_careful = False
        self.rounded_from = -math.inf
        """The value of the last node that was rounded."""

    def run(self) -> None:
        """Returns when local improvement has dried up. On a second core the bound goes on rising."""
        search = self.search
        search.announce("solving the relaxation")
        has_choices = (self.problem.integer & self.problem.design).any()
        if has_choices and self.bounding.is_wide:
            rising = self._design_from_sketches()
            next(rising, None)  # on one core the bound catches up first
            self._design_again()
        elif has_choices and self.relaxed.size <= MODEST:
            rising = self._in_background(self.bounding.rising(self._operate))
            self._design_by_search()
        else:
            lp = self.bounding.solved(self.bounding.with_totals)
            root = lp.save()
            if lp.has_solution:
                self._design(lp, self.bounding.with_totals, lambda x: x[: self.relaxed.size])
            rising = (
                self._in_background(self.bounding.rising_from(self._operate, lp, root)) if has_choices else iter(())
            )
        if not search.is_over():
            search.announce("improving the design and the bound")
            take_turns(rising, self._improve(is_main=True), search.is_over)

    def _in_background(self, work: Iterator[None]) -> Iterator[None]:
        """Hands the work to a second core if there is one. Returns what is left for this one."""
        if self.cores == 1:
            return work
        self.helper = Task(lambda: list(itertools.chain(work, self._improve(is_main=False))))
        return iter(())

    def _tolerance(self, value: float) -> float:
        """What one rounding step may cost, from a relaxation of this value: less if the gap is nearly used up."""
        search = self.search
        if search.remaining < 0.7 * search.age or math.isinf(value):
            return math.inf
        gap = max(search.target, 0.002) * abs(value)
        left = search.bound + gap - value
        return SHARE_OF_GAP * (gap / 3 if self.is_careful else max(left, gap / 3) if 0 < left < gap / 2 else gap)

    def _design_from_sketches(self) -> Iterator[None]:
        """Returns what is left of the bound's work, which makes use of the first sketch."""
        drawn = sketches(self.problem, self.search.is_over, self._tolerance, self._likely_assets())
        first, handed = None, Future[Sketch | None]()
        rising = self._in_background(self.bounding.rising(self._operate, handed.result))
        try:
            first = next(drawn, None)
        finally:
            handed.set_result(first)
        for sketch in itertools.chain([first] if first else [], drawn):
            self._design_from(sketch)
            if self.search.x is not None:
                break
        return rising

    def _likely_assets(self) -> Ints | None:
        """A related design shows which links the peaks need, and the pool which plants this problem calls for."""
        hint, problem = self.search.hint, self.problem
        if hint is None or not (quick := self.bounding.pooled()):
            return None
        return np.union1d(problem.family[problem.design & (hint > TOLERANCE)], quick.used)

    def _design_again(self) -> None:
        """In smaller steps from a new sketch. That mends a near miss sooner than any search around the design."""
        search = self.search
        if search.x is None or search.is_over() or is_huge(self.problem):
            return
        self.is_careful = True
        if sketch := next(sketches(self.problem, search.is_over, self._tolerance), None):
            self._design_from(sketch)
        self.is_careful = False

    def _design_from(self, sketch: Sketch) -> None:
        """Round with a sketch's layout. Its weighty units are kept, and its choice of assets, as long as that works."""
        relaxed, choices = self.relaxed, self.relaxed.integer & self.relaxed.design
        x, use = sketch.x[self.kept], sketch.use[self.kept]
        weighty, paid = is_weighty(relaxed, self._tolerance(relaxed.value(x))), False
        if not (choices & relaxed.fractional(x)).any():
            settled = relaxed.with_bounds(choices, np.round(x[choices]))
        elif (least := self._merged_design(x, use)) is not None:
            # Most often the true blocks only need a little more of the light assets that their mean has.
            settled = relaxed.with_bounds(choices, least[choices])
            paid = self._design_among(settled.fixed_at(weighty, least), x, least)
        else:
            settled = relaxed.fixed_at(weighty & ~relaxed.fractional(x), x)
        if self._design_among(settled, x, use) or paid or self.is_careful:
            return
        if not self._design_among(relaxed, x, use):
            self._design_among(relaxed, x, np.ones(len(x)))

    def _merged_design(self, layout: Floats, use: Floats) -> Floats | None:
        """A whole design for the mean of the blocks that are alike. What they need beyond it is quickly found."""
        mean, source = merged(self.relaxed)
        points = np.zeros((2, mean.size))
        points[:, source] = layout, use
        if mean is self.relaxed or not (small := _among(mean, *points)) or not (lp := self._restricted(small)):
            return None
        x = dive(lp, small.problem, small.problem.design, partial(self._tolerance, lp.value))
        return None if x is None else np.round(small.lift(x)[source])

    def _design_among(self, problem: Problem, layout: Floats, use: Floats) -> bool:
        """Round with the layout of one point, and only the assets that `use` has. Returns whether that paid."""
        small = None if self.search.is_over() else _among(problem, layout, use)
        if small and (lp := self._restricted(small)) and lp.value < self.search.value:
            return self._design(lp, small.problem, small.lift)
        return False

    def _restricted(self, small: Restriction) -> Highs | None:
        lp = Highs(small.problem, self.search.is_over, interior_once=True, **DEVEX)
        return lp if lp.run() is End.OPTIMAL else None

    def _redesign(self) -> Iterator[None]:
        """Round again from where branching has got to, which has settled the weightiest units."""
        search, node = self.search, self.bounding.node
        if search.x is None or node is None or node[0] <= self.rounded_from + self._tolerance(search.value):
            return
        self.rounded_from, x, lower, upper = node
        best = np.pad(search.x[self.kept], (0, len(x) - self.relaxed.size))
        self._design_among(replace(self.bounding.with_totals, lower=lower, upper=upper), best, x + best)
        yield

    def _design_by_search(self) -> None:
        """A rough design at once; then HiGHS's root heuristics, which beat rounding where they are affordable."""
        search, relaxed = self.search, self.relaxed
        lp = self.bounding.solved(relaxed)
        if not lp.has_solution:
            return
        self._design(lp, relaxed, lambda x: x, is_rough=True)
        # Started from the rough design, the heuristics would only look near it.
        mip = Highs(relaxed, search.is_over, relaxed.integer & relaxed.design, mip_max_nodes=1, mip_rel_gap=0, **QUICK)
        mip.watch(lambda x: relaxed.value(x) < search.value and self._operate(x), search.prove)
        mip.run(search.remaining)

    def _design(self, lp: Highs, problem: Problem, lift: Callable[[Floats], Floats], is_rough: bool = False) -> bool:
        self.search.announce("rounding")
        tolerance = partial(self._tolerance, math.inf if is_rough else lp.value)
        screen = Screen(problem, self.search.is_over) if self.bounding.is_wide else None
        is_early = bool(screen and problem.size <= LARGEST_PIECE and (problem.integer & ~problem.design).any())
        if self.bounding.has_units:
            leave_room(lp, problem, tolerance() / (6 if is_early else 1))
        is_settled = is_early and settle_runs(lp, problem, tolerance, screen)
        wanted = problem.design & ~is_total(problem)
        x = dive(lp, problem, wanted, tolerance, strict=not self.bounding.has_units, screen=screen)
        if x is None:
            return False
        if self.problem.integer.any() or self.relaxed is not self.problem:
            return self._operate(lift(x), is_settled)
        return self.search.offer(lift(x), lp.duals)

    def _operate(self, x: Floats, keep_runs: bool = False) -> bool:
        guide = np.zeros(self.problem.size)
        guide[self.kept] = x[: self.relaxed.size]
        return self.operator.complete(guide, keep_runs=keep_runs)

    def _improve(self, is_main: bool) -> Iterator[None]:
        """The main thread turns to each node that promises a new design."""
        for _ in itertools.chain([None], self._search_nearby(is_main)):
            yield
            if is_main and self.bounding.is_wide:
                yield from self._redesign()

    def _search_nearby(self, is_main: bool) -> Iterator[None]:
        search = self.search
        if is_main and self.bounding.has_units and search.x is not None:
            self.operator.complete(search.x, seconds=max(2.0, 0.3 * search.age))
            yield
        for x in improvements(self.relaxed, self.kept, search, seed=int(not is_main)):
            if x is not None:
                self._operate(x)
            yield


def _among(problem: Problem, layout: Floats, use: Floats) -> Restriction | None:
    choices = problem.integer & problem.design
    unused = choices & ~np.isin(problem.family, problem.family[choices & (use > TOLERANCE)])
    return restrict(problem.with_bounds(unused, upper=0).fixed_at(np.isinf(problem.priority), layout))
