"""A quick first look at a wide problem: its layout, its weightiest units, and which assets are worth having."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from uie_cli.solver.backends.highs import DEVEX, End, Highs, Stop
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.polishing import is_huge
from uie_cli.solver.heuristics.probing import Screen
from uie_cli.solver.problem import Flags, Floats, Ints, Problem
from uie_cli.solver.problem.block_aggregation import merged
from uie_cli.solver.problem.presolve import restrict
from uie_cli.solver.problem.relaxation import CORE, relaxation
from uie_cli.solver.problem.time_aggregation import thinned

LONG_STEP, FEWEST_STEPS = 3, 8
"""How many steps a sketch takes as one, and how many it leaves at least."""
LARGEST = 30_000
"""A larger problem gets longer steps, until its sketch has about so many columns."""
WEIGHTY, WEIGHTY_LINK = 1, 20
"""A unit whose stake is so many times what a rounding step may cost is chosen on the sketch."""


@dataclass(frozen=True)
class Sketch:
    """Two points with a whole layout."""

    loose: Floats
    x: Floats
    """Its weighty units are whole too."""

    @property
    def use(self) -> Floats:
        return np.maximum(self.loose, self.x)


def is_weighty(problem: Problem, tolerance: float) -> Flags:
    """Links are sized by the peaks, which a sketch hides, so they must weigh far more."""
    return (
        problem.integer
        & problem.design
        & (problem.priority >= tolerance * np.where(problem.group >= 0, WEIGHTY, WEIGHTY_LINK))
    )


def sketches(
    problem: Problem, stop: Stop, tolerance: Callable[[float], float], likely: Ints | None = None
) -> Iterator[Sketch]:
    """The first is in long steps. Those hide the peaks, so a second is in the problem's own.

    Before them comes one with only the `likely` families of assets, if those are known.
    In a huge problem each true step is so slow that the sketch rounds all units.
    """
    coarse, kept = relaxation(problem, CORE)
    coarse, source = merged(coarse)
    steps = int(coarse.step[~coarse.design].max(initial=0)) + 1
    usual, needed = min(LONG_STEP, steps // FEWEST_STEPS), min(round(coarse.size / LARGEST), steps // 4)
    rounded = partial(_rounded, stop=stop, tolerance=tolerance, round_all=is_huge(coarse))
    for length in dict.fromkeys((max(1, usual, needed), 1)):
        sketch, stand_in = thinned(coarse, length)
        for found in _attempts(sketch, rounded, likely):
            if found is not None:
                points = np.zeros((2, problem.size))
                points[:, kept] = found[:, stand_in[source]]
                yield Sketch(*points)
        likely = None


def _attempts(
    sketch: Problem, rounded: Callable[[Problem], Floats | None], likely: Ints | None
) -> Iterator[Floats | None]:
    if likely is not None:
        assets = sketch.integer & sketch.design & np.isfinite(sketch.priority) & (sketch.lower == 0)
        small = restrict(sketch.with_bounds(assets & ~np.isin(sketch.family, likely), upper=0))
        if small and (found := rounded(small.problem)) is not None:
            yield np.array([small.lift(point) for point in found])
    yield rounded(sketch)


def _rounded(sketch: Problem, stop: Stop, tolerance: Callable[[float], float], round_all: bool) -> Floats | None:
    lp = Highs(sketch, stop, interior_once=True, **DEVEX)
    if lp.run() is not End.OPTIMAL:
        return None
    allowed = partial(tolerance, lp.value)
    if (laid_out := dive(lp, sketch, np.isinf(sketch.priority), allowed)) is None:
        return None
    wanted = sketch.design if round_all else is_weighty(sketch, allowed())
    x = dive(lp, sketch, wanted, allowed, screen=Screen(sketch, stop))
    return np.array([laid_out, laid_out if x is None else x])
