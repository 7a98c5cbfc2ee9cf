"""The bound that goes with rounding: a relaxation, solved the quickest way known, and branching on its design."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from uie_cli.solver.backends.highs import DEVEX, UNSCALED, Highs
from uie_cli.solver.backends.warm_start import WarmStart
from uie_cli.solver.bounds.aggregated_relaxation import QuickBounds
from uie_cli.solver.bounds.branch_and_bound import branch
from uie_cli.solver.bounds.column_pricing import solved_narrowly
from uie_cli.solver.bounds.disjunction import parts_of
from uie_cli.solver.heuristics.coarse_model import Sketch
from uie_cli.solver.heuristics.polishing import is_huge
from uie_cli.solver.problem import TOLERANCE, Floats, Ints, Problem
from uie_cli.solver.problem.block_aggregation import merged
from uie_cli.solver.problem.relaxation import CORE, relaxation, with_sums, with_totals
from uie_cli.solver.problem.row_aggregation import Pool
from uie_cli.solver.search import Search

WIDE_BLOCK = 2000
"""From so many columns in a block on, the interior-point method beats the simplex method."""
MODEST = 12_000
"""Up to so many columns, a relaxation with a whole design is within reach of a mixed-integer search."""
Operate = Callable[[Floats], object]
"""Gets each node whose design is whole."""


class Bounding:
    def __init__(self, search: Search, problem: Problem, relaxed: Problem, kept: Ints) -> None:
        self.search, self.problem, self.relaxed, self.kept = search, problem, relaxed, kept
        self.is_wide = np.bincount(relaxed.block[~relaxed.design], minlength=1).max() >= WIDE_BLOCK
        self.has_units = bool((problem.integer & ~problem.design).any())
        self.warm_starts = sorted(search.warm_starts, key=lambda warm_start: -warm_start.bound(problem))
        if self.warm_starts:
            search.prove(self.warm_starts[0].bound(problem))
        self.quick: QuickBounds | None = None
        self._pool_untried = self.is_wide
        self.node: tuple[float, Floats, Floats, Floats] | None = None
        """The value, the solution and the bounds of the last node of the branching."""

    @cached_property
    def with_totals(self) -> Problem:
        return with_totals(self.relaxed)

    @cached_property
    def mean(self) -> Problem:
        return merged(self.with_totals)[0]

    def pooled(self) -> QuickBounds | None:
        """Solves the pool's root once, if a pool pays."""
        if self._pool_untried and (pool := Pool(self.mean)).pays:
            self.quick = QuickBounds(self.search, pool)
        self._pool_untried = False
        return self.quick

    def solved(self, problem: Problem, sketch: Sketch | None = None) -> Highs:
        """A relaxation's LP, with its bound proven."""
        lp = self._solved(problem, sketch)
        self.search.prove(lp.bound)
        return lp

    def _solved(self, problem: Problem, sketch: Sketch | None) -> Highs:
        search = self.search
        # Without running units the time goes into branching, which does better with HiGHS's defaults.
        options = UNSCALED if self.has_units and not self.is_wide and problem.size > MODEST else {}
        lp = None
        if sketch and not is_huge(problem):
            is_used = np.isin(problem.column_id, self.problem.column_id[sketch.use > TOLERANCE])
            lp = solved_narrowly(problem, is_used, search.is_over)
        if lp is None:
            lp = Highs(problem, search.is_over, interior_once=self.is_wide, **options)
            if not self.is_wide and (warm_start := self._lead_for(problem)):
                lp.restore(warm_start.basis(problem))
            lp.run()
        if math.isfinite(lp.bound) and not self.quick:
            search.warm_start = WarmStart.of(problem, lp)
        lp.set(**DEVEX)
        if (options or self.is_wide) and lp.has_solution:  # only a new instance is spared the dearer pricing
            basis, lp = lp.save(), Highs(problem, search.is_over, **options, **DEVEX)
            lp.restore(basis)
            lp.run()
        return lp

    def _lead_for(self, problem: Problem) -> WarmStart | None:
        return next((warm_start for warm_start in self.warm_starts if warm_start.covers(problem)), None)

    def rising(self, operate: Operate, drawn: Callable[[], Sketch | None] = lambda: None) -> Iterator[None]:
        """`drawn` may wait for a sketch."""
        search, problem = self.search, self.with_totals
        if search.is_over():
            return
        mean = self.mean
        if quick := self.pooled():
            quick.rise()
            yield
        if is_huge(mean):  # its own bound may not come in time
            self.solved(merged(relaxation(self.problem, CORE)[0])[0])
            yield
        sketch, parts, bounds = None if is_huge(mean) else drawn(), [problem], [search.bound]
        if mean is not problem:
            self.solved(mean, sketch)
            yield
        elif quick and sketch:
            loose, x = (with_sums(problem, point[self.kept]) for point in (sketch.loose, sketch.x))
            parts = parts_of(problem, loose, x, search.target)
            bounds = [quick.of_part(part) for part in parts]

        def prove(k: int, bound: float) -> None:
            bounds[k] = max(bounds[k], bound)
            search.prove(min(*bounds, search.value))

        def work(k: int) -> Iterator[None]:
            lp = self._solved(parts[k], sketch)
            prove(k, lp.bound)
            if lp.bound < math.inf:  # the simplex method can take for ever to see the same
                yield from self._branching(operate, lp, parts[k], partial(prove, k))

        prove(0, -math.inf)
        works = [work(k) for k in range(len(parts))]
        while not search.is_over():
            lowest = int(np.argmin(bounds))
            if next(works[lowest], False) is False and bounds[lowest] <= min(bounds):
                return
            yield

    def rising_from(self, operate: Operate, lp: Highs, root: Any) -> Iterator[None]:
        """From an `lp` that was solved with the basis `root`. Whatever rounding has tightened in it is undone."""
        problem = self.with_totals
        lp.reset_bounds(problem.lower, problem.upper)
        lp.set_row_bounds(np.arange(len(problem.row_lower)), problem.row_lower, problem.row_upper)
        lp.restore(root)
        yield from self._branching(operate, lp, problem, self.search.prove)

    def _branching(self, operate: Operate, lp: Highs, part: Problem, prove: Callable[[float], None]) -> Iterator[None]:
        for x in branch(lp, part, self.search, prove):
            self.node = (lp.value, x, lp.lower.copy(), lp.upper.copy())
            if not (part.fractional(x) & part.design).any() and lp.value < self.search.cutoff:
                operate(x)
            yield
