"""Objectives in order of priority: each is minimised while those before it keep their best values."""

import math
from dataclasses import dataclass, replace

import numpy as np

from uie_cli.planning.goal import Request
from uie_cli.results.dataset.claims import Status
from uie_cli.solver.bounds.earlier_solve import EARLIER
from uie_cli.solver.duals import Fixed
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.relaxation import without_implied_rows
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.progress import relative_gap
from uie_cli.solver.solve import Solution, solve
from uie_cli.solver.strategies.first_designs import Leads

FIRST_SHARE = 0.6
"""When cost follows another objective, that one may take this share of the time."""
HOLD = 1e-9
"""An objective that is held at its best value may rise by this share, so that rounding cannot make that infeasible."""
NOISE = 1e-6
"""The feasibility tolerance of a variable. An objective below this times its largest coefficient is 0."""
FINE_GAP = 1e-4
"""With a wider gap, ties in anything but cost are broken with the whole numbers fixed; finer would mean nothing."""
LEAST_GAIN = 1e-6
"""A tie in anything but cost is broken only if that lowers the stage's objective by this share."""


@dataclass(frozen=True)
class Stage:
    """One objective in the order of priority."""

    name: str
    cost: Floats
    """The objective's weight on each column."""
    caps: list[int]
    """The rows that cap its accounts, if all of them are capped."""
    cost_weight: float
    """What the expected cost counts in this objective."""


@dataclass(frozen=True)
class Duals:
    """The duals of the stage that was in money."""

    rows: Floats
    """The dual of each row of `problem`."""
    problem: Problem
    design_held: bool
    """Whether the capacities were fixed while the duals were found."""
    cost_weight: float
    """What the expected cost counts in that stage's objective."""

    @staticmethod
    def of(solution: Solution, problem: Problem, stage: Stage) -> "Duals | None":
        """Return a solution's duals, or None if it has none or they are from pieces that do not fit together."""
        if solution.duals is None or solution.fixed is Fixed.SEAMS:
            return None
        design_held = solution.fixed is Fixed.DESIGN
        return Duals(solution.duals, problem, design_held, stage.cost_weight)


@dataclass(frozen=True)
class Solved:
    """What came of minimising all stages."""

    solution: Solution
    """The last stage's solution, with the first objective's value and proof."""
    duals: Duals | None = None
    tie_gap: float = math.nan
    """The gap of the cost, where it breaks ties."""


def solve_in_stages(problem: Problem, stages: list[Stage], request: Request, leads: Leads | None = None) -> Solved:
    """Minimise each stage in turn, with those before it held at their best. `leads` are designs to try first.

    Only a goal in money has prices. After another objective, the duals of cost would be those of serving more demand
    with no more CO2, say, which no run of the case would do.
    """
    wants_prices = request.options.prices and request.goal.is_money and not request.goal.probe
    request = request.with_options(prices=wants_prices)
    problem = replace(problem, cost=stages[0].cost)
    first = _solve_first_stage(problem, stages, request, leads)
    duals = Duals.of(first, problem, stages[0]) if wants_prices else None
    if first.x is None or len(stages) == 1:
        return Solved(first, duals)
    return _break_ties(problem, stages, request, Solved(first, duals))


def _solve_first_stage(problem: Problem, stages: list[Stage], request: Request, leads: Leads | None) -> Solution:
    """Minimise the first objective from what the goal knows beforehand, and leave time for the cost if that follows."""
    goal = request.goal
    options = request.options
    progress = request.progress
    progress.objective_name = stages[0].name
    if not goal.is_money and len(stages) > 1:
        seconds_left = min(options.time_limit, options.settle_after) - progress.elapsed
        options = replace(options, settle_after=progress.elapsed + FIRST_SHARE * seconds_left)
    start = _if_it_fits(goal.start, problem)
    hint = _if_it_fits(goal.hint, problem)
    return solve(problem, options, progress, start=start, bound=goal.bound, hint=hint, leads=leads)


def _if_it_fits(x: Floats | None, problem: Problem) -> Floats | None:
    """Return a solution if it has a value for each column of the problem. One of another model may not."""
    return x if x is not None and len(x) == problem.size else None


def _break_ties(problem: Problem, stages: list[Stage], request: Request, first_stage: Solved) -> Solved:
    """Minimise the stages after the first, given what came of that one. `problem` has the first objective."""
    options = request.options
    progress = request.progress
    first = first_stage.solution
    assert first.x is not None
    x = first.x
    best = first
    duals = first_stage.duals
    tie_gap = math.nan
    held = problem
    for stage in stages[1:]:
        held = replace(at_its_best(held, x), cost=stage.cost)
        is_cost = stage.name == "cost"
        progress.objective_name = stage.name
        stage_problem = held
        if not is_cost and first.gap_asked > FINE_GAP:
            if first.duals is not None and stage.caps and (first.duals[stage.caps] < 0).all():
                continue  # less of an account whose cap has a price would cost more
            stage_problem = with_whole_numbers_held(held, x)
        solution = solve(stage_problem, replace(options, prices=options.prices and is_cost), progress, start=x)
        if solution.status == Status.UNBOUNDED:
            return Solved(solution)
        before = held.value(x)
        if solution.x is not None and (is_cost or solution.objective < before - LEAST_GAIN * abs(before)):
            x = solution.x
            if solution.found_by != EARLIER:
                best = replace(best, found_by=solution.found_by)
        if is_cost:
            duals = Duals.of(solution, held, stage) if options.prices else None
            tie_gap = solution.gap
        if solution.status != Status.OPTIMAL:
            best = replace(best, status=Status.FEASIBLE)

    value = problem.value(x)
    if options.prices and stages[-1].name != "cost" and (x != first.x)[problem.integer].any():
        # The first stage's duals belong to other whole numbers.
        duals = Duals.of(solve(problem, options, progress, start=x, bound=value), problem, stages[0])
    # An objective that is held at 0 has no relative room, but comes back with the solver's tolerance in it.
    is_noise = first.gap <= HOLD and max(abs(first.objective), value) <= _objective_noise(problem)
    is_exact = is_noise or relative_gap(value, first.bound) <= 10 * HOLD
    bound = value if is_exact else first.bound
    return Solved(replace(best, x=x, objective=value, bound=bound), duals, tie_gap)


def _objective_noise(problem: Problem) -> float:
    """Return the objective that the solver's tolerance can make. That tolerance is one of the scaled variables."""
    _, scaling = scale(problem)
    units = np.maximum(scaling.column, 1)
    return NOISE * float(abs(problem.cost * units).max(initial=0))


def at_its_best(problem: Problem, x: Floats, room: float = HOLD) -> Problem:
    """Return the problem with a row that keeps its objective at the value that `x` has, or the share `room` above."""
    value = float(problem.cost @ x)
    return problem.with_rows(problem.cost[None], -np.inf, value + room * abs(value))


def with_whole_numbers_held(problem: Problem, x: Floats) -> Problem:
    """Return the linear problem that is left with all whole numbers as in `x`."""
    held = without_implied_rows(problem).fixed_at(problem.integer, x)
    return replace(held, integer=np.zeros_like(held.integer), detail=np.zeros_like(held.detail))
