"""Designs for a wide problem, guided by a coarse model in longer time steps.

It runs first on each wide problem with integer design columns, and again with a tighter tolerance after a near miss.
The coarse model settles the connection points and the high-cost units, and shows which assets are worth having.

- LONG_STEP, FEWEST_STEPS: how many steps the coarse model takes as one, and how many it leaves at least.
- LARGEST: a larger problem gets longer steps, until its coarse model has about so many columns.
- HIGH_COST_LINK: a plant is high-cost if its priority reaches the tolerance of a step, and a link at so many times
  as much. Links are sized by the peaks, which long steps hide.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from uie_cli.solver.backends.highs import DEVEX, End, Highs
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.probing import Probing
from uie_cli.solver.heuristics.relax_and_fix import RelaxAndFix
from uie_cli.solver.problem import Flags, Floats, Ints, Problem
from uie_cli.solver.problem.block_aggregation import aggregated_blocks
from uie_cli.solver.problem.presolve import presolve
from uie_cli.solver.problem.relaxation import CORE, relaxation
from uie_cli.solver.problem.time_aggregation import aggregated_steps

LONG_STEP, FEWEST_STEPS = 3, 8
LARGEST = 30_000
HIGH_COST_LINK = 20
NAME = "coarse model"


def design_from_coarse_model(rounder: RelaxAndFix, likely: Ints | None) -> None:
    """Try one coarse solution after the other, until there is an incumbent."""
    with rounder.search.timing(NAME):
        for x, use in coarse_solutions(rounder, likely):
            _refine(rounder, x, use, NAME)
            if rounder.search.has_searched_design:
                return


def design_carefully(rounder: RelaxAndFix) -> None:
    """Round a fresh coarse solution with a tighter tolerance. After a near miss, that is faster than local search."""
    rounder.is_careful = True
    with rounder.search.timing(name := f"second {NAME}"):
        if found := next(coarse_solutions(rounder), None):
            _refine(rounder, *found, name)
    rounder.is_careful = False


def coarse_solutions(rounder: RelaxAndFix, likely: Ints | None = None) -> Iterator[tuple[Floats, Floats]]:
    """Yield points of the relaxation with integer connection points and high-cost units, and what each made use of.

    The first has only the `likely` families of assets, if those are known. The last is in the problem's own steps.
    """
    model = rounder.model
    mean, kept = relaxation(model.problem, CORE)
    mean, source = aggregated_blocks(mean)
    for length in dict.fromkeys((_step_length(mean), 1)):
        coarse, stand_in = aggregated_steps(mean, length)
        attempts = [(coarse, np.asarray)]
        if likely is not None:
            assets = coarse.integer & coarse.design & np.isfinite(coarse.priority) & (coarse.lower == 0)
            if small := presolve(coarse.with_bounds(assets & ~np.isin(coarse.family, likely), upper=0)):
                attempts.insert(0, (small.problem, small.postsolve))  # type: ignore[arg-type]
        for problem, postsolve in attempts:
            if found := _rounded(rounder, problem, mean.is_huge):
                points = np.zeros((2, model.problem.size))
                points[:, kept] = [postsolve(point)[stand_in[source]] for point in found]
                yield points[1, model.kept], points.max(axis=0)[model.kept]
        likely = None


def _step_length(problem: Problem) -> int:
    steps = problem.steps
    return max(1, min(LONG_STEP, steps // FEWEST_STEPS), min(round(problem.size / LARGEST), steps // 4))


def _rounded(rounder: RelaxAndFix, coarse: Problem, is_huge: bool) -> tuple[Floats, Floats] | None:
    """Round the connection points, and then the high-cost units, or all units of a huge problem. Return both points."""
    lp = Highs(coarse, rounder.search.is_over, interior_once=True, **DEVEX)
    if lp.run() is not End.OPTIMAL:
        return None
    tolerance = partial(rounder.tolerance, lp.value)
    if (connected := dive(lp, coarse, np.isinf(coarse.priority), tolerance)) is None:
        return None
    wanted = coarse.design if is_huge else _is_high_cost(coarse, tolerance())
    x = dive(lp, coarse, wanted, tolerance, probing=Probing(coarse, rounder.search.is_over))
    return connected, connected if x is None else x


def _is_high_cost(problem: Problem, tolerance: float) -> Flags:
    least = tolerance * np.where(problem.group >= 0, 1, HIGH_COST_LINK)
    return problem.integer & problem.design & (problem.priority >= least)


def _refine(rounder: RelaxAndFix, x: Floats, use: Floats, by: str) -> None:
    """Dive in the true steps. The high-cost units and the choice of assets are kept for as long as that works."""
    relaxed = rounder.model.relaxed
    choices, has_paid = relaxed.integer & relaxed.design, False
    high_cost = _is_high_cost(relaxed, rounder.tolerance(relaxed.value(x)))
    if not (choices & relaxed.fractional(x)).any():
        settled = relaxed.with_bounds(choices, np.round(x[choices]))
    elif (least := _mean_design(rounder, x, use)) is not None:
        # Most often the true blocks only need a little more of the low-cost assets that their mean has.
        settled = relaxed.with_bounds(choices, least[choices])
        has_paid = rounder.dive_among(settled.fixed_at(high_cost, least), x, least, by)
    else:
        settled = relaxed.fixed_at(high_cost & ~relaxed.fractional(x), x)
    if rounder.dive_among(settled, x, use, by) or has_paid or rounder.is_careful:
        return
    if not rounder.dive_among(relaxed, x, use, by):
        rounder.dive_among(relaxed, x, np.ones(len(x)), by)


def _mean_design(rounder: RelaxAndFix, connections: Floats, use: Floats) -> Floats | None:
    """Return an integer design for the mean of the like blocks, such as scenarios, or None if there are none."""
    mean, source = aggregated_blocks(rounder.model.relaxed)
    points = np.zeros((2, mean.size))
    points[:, source] = connections, use
    if mean is rounder.model.relaxed or not (found := rounder.solve_among(mean, *points)):
        return None
    lp, small = found
    x = dive(lp, small.problem, small.problem.design, partial(rounder.tolerance, lp.value))
    return None if x is None else np.round(small.postsolve(x)[source])
