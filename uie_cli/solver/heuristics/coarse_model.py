"""Designs for a wide problem, guided by a coarse model in longer time steps.

It runs first on each wide problem with integer design columns, and again with a tighter tolerance after a near miss.
The coarse model settles the connection points and the high-cost units, and shows which assets are worth having.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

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

LONG_STEP = 3
FEWEST_STEPS = 8
"""The coarse model takes LONG_STEP steps as one, as long as a block keeps so many."""
LARGEST = 30_000
FEWEST_STEPS_IF_LARGE = 4
"""A problem gets longer steps until its coarse model has about LARGEST columns, as long as a block keeps so many."""
HIGH_COST_LINK = 20
"""A link is high-cost from so many times the priority of a plant, since long steps hide the peaks that size it."""
NAME = "coarse model"


class CoarseSolution(NamedTuple):
    """What a coarse model suggests. Both fields are points of the relaxation."""

    x: Floats
    """Its connection points and its high-cost units are integers."""
    use: Floats
    """The larger of each column's values before and after the units were rounded. It shows the assets worth having."""


def design_from_coarse_model(rounder: RelaxAndFix, likely: Ints | None) -> None:
    """Refine one coarse solution after the other, until one gives an incumbent.

    `likely` holds the families of assets to try first, if any are known.
    """
    with rounder.search.timing(NAME):
        for coarse in coarse_solutions(rounder, likely):
            _refine(rounder, coarse, NAME)
            if rounder.search.has_searched_design:
                return


def design_carefully(rounder: RelaxAndFix) -> None:
    """Round a fresh coarse solution with a tighter tolerance. After a near miss, that is faster than local search."""
    technique = f"second {NAME}"
    rounder.is_careful = True
    with rounder.search.timing(technique):
        if coarse := next(coarse_solutions(rounder), None):
            _refine(rounder, coarse, technique)
    rounder.is_careful = False


def coarse_solutions(rounder: RelaxAndFix, likely: Ints | None = None) -> Iterator[CoarseSolution]:
    """Yield the solutions of ever finer coarse models, in which like blocks are averaged.

    The first has only the `likely` families of assets, if those are known. The last is in the problem's own steps.
    """
    model = rounder.model
    core, core_columns = relaxation(model.problem, CORE)
    mean, column_in_mean = aggregated_blocks(core)
    longest = _step_length(mean)
    for length in (longest, 1) if longest > 1 else (1,):
        coarse, column_in_coarse = aggregated_steps(mean, length)
        for problem, postsolve in _attempts(coarse, likely if length == longest else None):
            rounded = _round_coarse(rounder, problem, rounds_all=mean.is_huge)
            if rounded is None:
                continue
            points = np.zeros((2, model.problem.size))
            points[:, core_columns] = [postsolve(point)[column_in_coarse[column_in_mean]] for point in rounded]
            before_units, after_units = points[:, model.kept]
            yield CoarseSolution(after_units, use=np.maximum(before_units, after_units))


def _attempts(coarse: Problem, likely: Ints | None) -> Iterator[tuple[Problem, Callable[[Floats], Floats]]]:
    """Yield the coarse problem with only the `likely` families of assets, if there are any, and then with all.

    Each comes with the function that turns its points into those of `coarse`.
    """
    if likely is not None:
        is_optional_asset = coarse.integer & coarse.design & np.isfinite(coarse.priority) & (coarse.lower == 0)
        is_unlikely = is_optional_asset & ~np.isin(coarse.family, likely)
        if restricted := presolve(coarse.with_bounds(is_unlikely, upper=0)):
            yield restricted.problem, restricted.postsolve
    yield coarse, np.asarray


def _step_length(problem: Problem) -> int:
    """Return how many steps the coarse model takes as one."""
    usual = min(LONG_STEP, problem.steps // FEWEST_STEPS)
    for_its_size = min(round(problem.size / LARGEST), problem.steps // FEWEST_STEPS_IF_LARGE)
    return max(1, usual, for_its_size)


def _round_coarse(rounder: RelaxAndFix, coarse: Problem, *, rounds_all: bool) -> tuple[Floats, Floats] | None:
    """Round the connection points, and then the high-cost units or all units. Return the point after each stage."""
    lp = Highs(coarse, rounder.search.is_over, interior_once=True, **DEVEX)
    if lp.run() is not End.OPTIMAL:
        return None
    tolerance = partial(rounder.tolerance, lp.value)
    is_connection_point = np.isinf(coarse.priority)
    connected = dive(lp, coarse, is_connection_point, tolerance)
    if connected is None:
        return None
    wanted = coarse.design if rounds_all else _is_high_cost(coarse, tolerance())
    x = dive(lp, coarse, wanted, tolerance, probing=Probing(coarse, rounder.search.is_over))
    return connected, connected if x is None else x


def _is_high_cost(problem: Problem, tolerance: float) -> Flags:
    """Return the integer design columns of which one unit costs as much as a step of a dive may, its `tolerance`."""
    is_plant = problem.group >= 0
    least_priority = tolerance * np.where(is_plant, 1, HIGH_COST_LINK)
    return problem.integer & problem.design & (problem.priority >= least_priority)


def _refine(rounder: RelaxAndFix, coarse: CoarseSolution, by: str) -> None:
    """Dive in the true steps. The high-cost units and the choice of assets are kept for as long as that works."""
    x, use = coarse
    relaxed = rounder.model.relaxed
    is_choice = relaxed.integer & relaxed.design
    is_high_cost = _is_high_cost(relaxed, rounder.tolerance(relaxed.value(x)))
    has_improved = False
    if not (is_choice & relaxed.fractional(x)).any():
        settled = relaxed.with_bounds(is_choice, lower=np.round(x[is_choice]))
    elif (mean_design := _mean_design(rounder, x, use)) is not None:
        # Most often the true blocks only need a little more of the low-cost assets that their mean has.
        settled = relaxed.with_bounds(is_choice, lower=mean_design[is_choice])
        has_improved = rounder.dive_among(settled.fixed_at(is_high_cost, mean_design), x, mean_design, by)
    else:
        settled = relaxed.fixed_at(is_high_cost & ~relaxed.fractional(x), x)
    if rounder.dive_among(settled, x, use, by) or has_improved or rounder.is_careful:
        return
    if not rounder.dive_among(relaxed, x, use, by):
        all_assets = np.ones(len(x))
        rounder.dive_among(relaxed, x, all_assets, by)


def _mean_design(rounder: RelaxAndFix, connections: Floats, use: Floats) -> Floats | None:
    """Return an integer design for the mean of the like blocks, such as scenarios, or None if there is none.

    It has the connection points of the point `connections`, and only the assets that the point `use` builds.
    """
    mean, column_in_mean = aggregated_blocks(rounder.model.relaxed)
    if mean is rounder.model.relaxed:
        return None
    mean_connections, mean_use = np.zeros((2, mean.size))
    mean_connections[column_in_mean] = connections
    mean_use[column_in_mean] = use
    solved = rounder.solve_among(mean, mean_connections, mean_use)
    if solved is None:
        return None
    lp, restricted = solved
    x = dive(lp, restricted.problem, restricted.problem.design, partial(rounder.tolerance, lp.value))
    return None if x is None else np.round(restricted.postsolve(x)[column_in_mean])
