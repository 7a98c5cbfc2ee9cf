"""Objectives in order of priority: each is minimised while those before it keep their best values."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uie_cli.planning.goal import Request
from uie_cli.solver.bounds.earlier_solve import EARLIER
from uie_cli.solver.duals import Fixed
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.relaxation import without_implied_rows
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.progress import relative_gap
from uie_cli.solver.solve import Solution, solve
from uie_cli.solver.strategies.first_designs import Leads

FIRST_SHARE = 0.6
"""Of the time, what the first objective may take when cost follows."""
HOLD = 1e-9
"""Room on an objective that is held at its best value, so that rounding cannot make that infeasible."""
NOISE = 1e-6
"""The feasibility tolerance of a variable. An objective below this times its largest coefficient is 0."""
FINE_GAP = 1e-4
"""With a wider gap, ties in anything but cost are broken with the whole numbers fixed; finer would mean nothing."""


@dataclass(frozen=True)
class Stage:
    name: str
    cost: Floats
    caps: list[int]
    """The rows that cap its accounts, if all of them are capped."""
    cost_weight: float


@dataclass(frozen=True)
class Duals:
    """The duals of the stage that was in money."""

    rows: Floats
    problem: Problem
    design_held: bool
    cost_weight: float
    """What the expected cost counts in that stage's objective."""

    @staticmethod
    def of(solution: Solution, problem: Problem, stage: Stage) -> "Duals | None":
        rows = None if solution.fixed is Fixed.SEAMS else solution.duals
        return None if rows is None else Duals(rows, problem, solution.fixed is Fixed.DESIGN, stage.cost_weight)


@dataclass(frozen=True)
class Solved:
    solution: Solution
    """With the first objective's value and proof."""
    duals: Duals | None = None
    tie_gap: float = math.nan
    """The gap of the cost, where it breaks ties."""


def solve_in_stages(problem: Problem, stages: list[Stage], request: Request, leads: Leads | None = None) -> Solved:
    """Minimise each stage in turn.

    Only a goal in money has prices. After another objective, the duals of cost would be those of serving more demand
    with no more CO2, say, which no run of the case would do.
    """
    request = request.with_options(prices=request.options.prices and request.goal.is_money and not request.goal.probe)
    problem, options, progress = replace(problem, cost=stages[0].cost), request.options, request.progress
    first = _first(problem, stages, request, leads)
    duals = Duals.of(first, problem, stages[0]) if options.prices else None
    if first.x is None or len(stages) == 1:
        return Solved(first, duals)
    best, x, held, tie_gap = first, first.x, problem, math.nan
    for stage in stages[1:]:
        held = replace(at_its_best(held, x), cost=stage.cost)
        is_cost, progress.objective_name = stage.name == "cost", stage.name
        asked = held
        if not is_cost and first.gap_asked > FINE_GAP:
            if first.duals is not None and stage.caps and (first.duals[stage.caps] < 0).all():
                continue  # less of an account whose cap has a price would cost more
            linear: dict[str, Any] = {"integer": np.zeros_like(held.integer), "detail": np.zeros_like(held.detail)}
            asked = replace(without_implied_rows(held).fixed_at(held.integer, x), **linear)
        found = solve(asked, replace(options, prices=options.prices and is_cost), progress, start=x)
        if found.status == "unbounded":
            return Solved(found)
        if found.x is not None and (is_cost or found.objective < held.value(x) - 1e-6 * abs(held.value(x))):
            x, best = found.x, best if found.found_by == EARLIER else replace(best, found_by=found.found_by)
        if is_cost:
            duals, tie_gap = Duals.of(found, held, stage) if options.prices else None, found.gap
        if found.status != "optimal":
            best = replace(best, status="feasible")
    if options.prices and stages[-1].name != "cost" and (x != first.x)[problem.integer].any():
        duals = Duals.of(solve(problem, options, progress, start=x, bound=problem.value(x)), problem, stages[0])
    value = problem.value(x)
    # An objective that is held at 0 has no relative room, but comes back with the solver's tolerance in it.
    is_noise = first.gap <= HOLD and max(abs(first.objective), value) <= _noise(problem)
    bound = value if is_noise or relative_gap(value, first.bound) <= 10 * HOLD else first.bound
    return Solved(replace(best, x=x, objective=value, bound=bound), duals, tie_gap)


def _noise(problem: Problem) -> float:
    """Return the objective that the solver's tolerance can make. That tolerance is one of the scaled variables."""
    units = np.maximum(scale(problem)[1].column, 1)
    return NOISE * float(abs(problem.cost * units).max(initial=0))


def at_its_best(problem: Problem, x: Floats, room: float = HOLD) -> Problem:
    """Return the problem with a row that keeps its objective at the value that `x` has."""
    value = float(problem.cost @ x)
    return problem.with_rows(problem.cost[None], -np.inf, value + room * abs(value))


def _first(problem: Problem, stages: list[Stage], request: Request, leads: Leads | None) -> Solution:
    goal, options, progress = request.goal, request.options, request.progress
    progress.objective_name = stages[0].name
    start, hint = (x if x is not None and len(x) == problem.size else None for x in (goal.start, goal.hint))
    known = (start, goal.bound, hint, leads)
    if goal.is_money or len(stages) == 1:
        return solve(problem, options, progress, *known)
    enough = progress.elapsed + FIRST_SHARE * (min(options.time_limit, options.settle_after) - progress.elapsed)
    return solve(problem, replace(options, settle_after=enough), progress, *known)
