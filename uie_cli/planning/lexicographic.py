"""Objectives in order of priority: each is minimised while those before it keep their best values."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uie_cli.planning.goal import Goal
from uie_cli.solver.options import Options
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.relaxation import without_implied_rows
from uie_cli.solver.progress import Progress, relative_gap
from uie_cli.solver.solve import Solution, solve

FIRST_SHARE = 0.6
"""Of the time, what the first objective may take when cost follows."""
HOLD = 1e-9
"""Room on an objective that is held at its best value, so that rounding cannot make that infeasible."""
FINE_GAP = 1e-4
"""With a wider gap, ties in anything but cost are broken with the whole numbers fixed; finer would mean nothing."""


@dataclass(frozen=True)
class Stage:
    name: str
    cost: Floats
    caps: list[int]
    """The rows that cap its accounts, if all of them are capped."""


def solve_in_stages(
    problem: Problem, stages: list[Stage], options: Options, progress: Progress, goal: Goal
) -> tuple[Solution, float]:
    """The solution with the first objective's proof and the duals of cost; and the gap of cost as a tie-break."""
    problem = replace(problem, cost=stages[0].cost)
    first = _first(problem, stages, options, progress, goal)
    if first.x is None or len(stages) == 1:
        return first, math.nan
    best, x, held, tie_gap = first, first.x, problem, math.nan
    for stage in stages[1:]:
        value = held.value(x)
        held = replace(held.with_rows(held.cost[None], -np.inf, value + HOLD * abs(value)), cost=stage.cost)
        is_cost, progress.objective_name = stage.name == "cost", stage.name
        asked = held
        if not is_cost and first.gap_asked > FINE_GAP:
            if first.duals is not None and stage.caps and (first.duals[stage.caps] < 0).all():
                continue  # less of an account whose cap has a price would cost more
            linear: dict[str, Any] = {"integer": np.zeros_like(held.integer), "detail": np.zeros_like(held.detail)}
            asked = replace(without_implied_rows(held).fixed_at(held.integer, x), **linear)
        found = solve(asked, replace(options, prices=options.prices and is_cost), progress, start=x)
        if found.status == "unbounded":
            return found, math.nan
        if found.x is not None and (is_cost or found.objective < held.value(x) - 1e-6 * abs(held.value(x))):
            x = found.x
        if is_cost:
            best, tie_gap = replace(best, duals=found.duals, design_held=found.design_held), found.gap
        if found.status != "optimal":
            best = replace(best, status="feasible")
    if stages[0].name == "cost" and (x != first.x)[problem.integer].any():
        best = replace(best, duals=solve(problem, options, progress, start=x, bound=problem.value(x)).duals)
    value = problem.value(x)
    bound = value if relative_gap(value, first.bound) <= 10 * HOLD else first.bound
    return replace(best, x=x, objective=value, bound=bound), tie_gap


def _first(problem: Problem, stages: list[Stage], options: Options, progress: Progress, goal: Goal) -> Solution:
    progress.objective_name = stages[0].name
    is_money = stages[0].name in ("cost", "-npv")
    options = replace(options, prices=options.prices and is_money)
    start, hint = (x if x is not None and len(x) == problem.size else None for x in (goal.start, goal.hint))
    known = (start, goal.bound, hint, goal.warm_starts)
    if is_money or len(stages) == 1:
        return solve(problem, options, progress, *known)
    first = solve(problem, replace(options, time_limit=options.time_limit * FIRST_SHARE), progress, *known)
    return solve(problem, options, progress, bound=first.bound) if first.status == "no_solution" else first
