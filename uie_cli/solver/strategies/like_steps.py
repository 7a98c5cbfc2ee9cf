"""The `classes` strategy, for a long year of many places: steps that are alike are summed, and windows do the rest.

One LP in such classes gives a design, the levels of the stores once a month, and prices. Windows of true steps then
run that design, and other windows raise the LP's bound at its prices.
"""

import math

import numpy as np

from uie_cli.solver.backends.highs import End
from uie_cli.solver.bounds.summed_steps import SummedSteps
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.rolling_completion import NAME as ROLLING
from uie_cli.solver.heuristics.rolling_completion import roll_draft
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.parts import split
from uie_cli.solver.problem.relaxation import with_integer_bounds, without_implied_rows
from uie_cli.solver.problem.step_classes import classes_of, step_features
from uie_cli.solver.problem.time_aggregation import RowSeries
from uie_cli.solver.problem.windows import DAY, Windows
from uie_cli.solver.search import Search

FEWEST_COLUMNS = 600_000
FEWEST_PER_STEP = 80
"""The strategy suits a problem with at least so many columns, in all and in each step."""
FEWEST_TIED_COLUMNS = 40_000
"""It suits a smaller one too if sums over months tie its steps together, which makes any other way slow."""
LARGEST_PART = 0.75
"""A problem whose largest part has a smaller share of the columns is quicker to solve part by part."""
PERIOD = 30 * DAY
"""The steps between two true levels of the stores."""
WINDOW = 3 * DAY
"""The steps of a window that runs the design."""
FIRST_PERIOD = 3 * PERIOD
FIRST_COLUMNS = 15_000
"""The first LP has about so many columns. It only shows what tells the steps apart, and rounds the design."""
COLUMNS = (130_000, 300_000)
SHARES_OF_COLUMNS = (0.25, 0.55)
"""The size of the LP in each round, and its largest share of the problem's."""
DIVE_SHARE = 0.1


def fewest_columns(*, has_monthly_sums: bool) -> int:
    return FEWEST_TIED_COLUMNS if has_monthly_sums else FEWEST_COLUMNS


def suits_classes(problem: Problem, *, has_monthly_sums: bool = False) -> bool:
    """Return whether a problem is long and broad, is of one piece, and has no whole numbers in its operation."""
    if problem.size < fewest_columns(has_monthly_sums=has_monthly_sums) or (problem.integer & ~problem.design).any():
        return False
    if problem.steps < FIRST_PERIOD or (_columns_per_step(problem) < FEWEST_PER_STEP and not has_monthly_sums):
        return False
    separated = split(problem)
    return separated is None or separated.largest > LARGEST_PART * problem.size


def _columns_per_step(problem: Problem) -> float:
    return problem.size / problem.steps / (problem.block.max() + 1)


def rough_point(search: Search) -> Floats | None:
    """Return the solution of a small LP in classes, as a point of the problem. It breaks rows of single steps."""
    problem = search.problem
    first = _first_lp(search, problem, RowSeries.of(problem))
    return first.x if first.is_solved else None


def _first_lp(search: Search, problem: Problem, series: RowSeries) -> SummedSteps:
    """Return the LP in a few classes that follow the demands alone."""
    features = step_features(problem, series, np.zeros(problem.size))
    count = round(FIRST_COLUMNS / _columns_per_step(problem))
    return SummedSteps(search, problem, series, classes_of(features, FIRST_PERIOD, count))


def solve_in_classes(search: Search, cores: int) -> None:
    """Find a design and a bound in rounds with more and more classes. The gap may stay open."""
    search.announce("designing on classes of like steps")
    problem = with_integer_bounds(without_implied_rows(search.problem))
    series = RowSeries.of(problem)
    summed = _first_lp(search, problem, series)
    if not summed.is_solved:
        return
    features = step_features(problem, series, summed.x)
    rounded = _rounded(search, summed)
    for most_columns, share in zip(COLUMNS, SHARES_OF_COLUMNS, strict=False):
        if search.is_over():
            return
        columns = min(most_columns, share * problem.size)
        classes = classes_of(features, PERIOD, round(columns / _columns_per_step(problem)))
        summed = SummedSteps(search, problem, series, classes)
        if not summed.is_solved:
            return
        has_design = search.has_searched_design
        if has_design:
            _prove(search, summed, cores)
        if not search.is_over():
            _run_design(search, summed, rounded, cores)
        if not has_design and not search.is_over():
            _prove(search, summed, cores)


def _rounded(search: Search, summed: SummedSteps) -> Floats | None:
    """Return a point of the whole problem whose integers come from a dive on the LP, or None."""
    small = summed.problem
    tolerance = DIVE_SHARE * search.target * abs(summed.lp.value)
    with search.timing("diving"):
        x = dive(summed.lp, small, small.integer, lambda: tolerance, pin=True)
    return None if x is None else x[summed.aggregated.column]


def _prove(search: Search, summed: SummedSteps, cores: int) -> None:
    search.announce("proving a bound in windows of true steps")
    summed.prove_in_true_steps(cores)


def _run_design(search: Search, summed: SummedSteps, rounded: Floats | None, cores: int) -> None:
    """Offer the LP's design, run through all steps. It takes the integers of `rounded` if they suit it."""
    search.announce("running that design through all steps")
    problem = summed.whole
    lp = summed.lp
    lp.reset_bounds(summed.problem.lower, summed.problem.upper)
    with search.timing("diving"):
        if rounded is not None:
            whole_numbers = np.round(rounded[problem.integer])
            lp.set_bounds(summed.aggregated.column[problem.integer], whole_numbers, whole_numbers)
        if lp.run() is not End.OPTIMAL or rounded is None:
            lp.reset_bounds(summed.problem.lower, summed.problem.upper)
            if lp.run() is not End.OPTIMAL:
                return
            if dive(lp, summed.problem, summed.problem.integer, lambda: math.inf, pin=True) is None:
                return
    x = roll_draft(search, problem, _between_periods(problem, summed.x), cores, length=WINDOW, duals=summed.duals)
    if x is not None:
        # A window's duals are no prices, and zeros tell the search so.
        search.offer(x, np.zeros(search.problem.matrix.shape[0]), by=ROLLING)


def _between_periods(problem: Problem, x: Floats) -> Floats:
    """Return `x` with its levels on straight lines between the periods' ends, since only there they are true."""
    steps = problem.steps
    ends = np.r_[PERIOD * np.arange(1, max(1, steps // PERIOD)) - 1, steps - 1]
    operation = np.flatnonzero(Windows(problem, WINDOW).handed_on())
    if not len(operation):
        return x
    family, block, step = problem.family[operation], problem.block[operation], problem.step[operation]
    following = np.searchsorted(ends, step)
    is_end = step == ends[following]
    at_ends = np.zeros((family.max() + 1, block.max() + 1, len(ends)))
    at_ends[family[is_end], block[is_end], following[is_end]] = x[operation[is_end]]
    start = np.r_[-1, ends][following]
    share = (step - start) / (ends[following] - start)
    x = x.copy()
    x[operation] = (1 - share) * at_ends[family, block, following - 1] + share * at_ends[family, block, following]
    return x
