"""A design under uncertainty beside the deterministic one, and what knowing more would be worth."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.load import LoadedCase
from uie_cli.case.uncertain.scenarios import choose_scenarios, under
from uie_cli.model.constraints import Role, constraint_names
from uie_cli.planning.design import find_design
from uie_cli.planning.formulation.elastic import DEMAND, DEMAND_FIRST, shortfall_in
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.formulation.limits import own_limits
from uie_cli.planning.goal import Goal, Outcome, Request
from uie_cli.registry import get_or, has
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import NO_BOUND_DETERMINISTIC_WINS, Status
from uie_cli.results.finance.project import informed_objective
from uie_cli.results.metrics.town.grades import last_supplies
from uie_cli.results.metrics.town.plan import TownPlan
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.waiting import awaited

LEAST_SECONDS = 30.0
"""The run of a deterministic design that fails gets as long as all before it took, and at least this."""
LEAST_GAIN = 1e-6
"""The deterministic design takes the place of the stochastic one if its objective is lower by this share."""


def beside_deterministic(result: xr.Dataset, deterministic: Outcome, request: Request) -> xr.Dataset:
    """Return the stochastic result with the `deterministic` design beside it, and how that fares in the scenarios.

    That design was made for the values as written. `request` is the one for the scenarios.
    """
    if deterministic.result is None:
        return result
    entries = {
        "deterministic_capacity": deterministic.result["capacity"],
        "deterministic_objective": deterministic.result["objective"].item(),
    }
    if request.is_out_of_time:
        return extended(result, **entries)
    request.progress.begin("the deterministic design in the scenarios")
    held = request.with_goal(design=design_of(deterministic.result)).aside()
    trial = find_design(held)
    operation = trial.result
    if trial.status in (Status.INFEASIBLE, Status.INVALID):
        entries |= {"deterministic_expected": math.inf, "value_error": 0.0}
        operation = None if held.is_out_of_time else _serving_most(held)
    elif operation is not None:
        entries |= {"deterministic_expected": trial.value, "value_error": trial.value - trial.bound}
        result = _better_of(result, trial, request)
    if operation is not None and uses(operation).scenarios:
        entries["deterministic_unserved"] = _energy_by_scenario(operation, operation["unserved"])
        entries["deterministic_fails"] = _failure_probability(operation)
    return extended(result, **entries)


def _energy_by_scenario(result: xr.Dataset, power: xr.DataArray) -> xr.DataArray:
    """Return the energy over the horizon in each scenario, of a `power` by carrier, region and step."""
    hours = result["scenario_repeats"] * result["year_span"] * result["step_hours"]
    return power.sum(["carrier", "region", "hour"]).dot(hours)


def _failure_probability(operation: xr.Dataset) -> float:
    """Return the probability of the scenarios in which demand that must be met goes unserved."""
    if not uses(operation).elastic_demand:
        return 0.0
    fails = _energy_by_scenario(operation, shortfall_in(operation)) > 0
    return float(operation["probability"].dot(fails))


def _serving_most(held: Request) -> xr.Dataset | None:
    """Return an operation of a held design that leaves the least unserved of the demand that must be met."""
    if not np.isfinite(held.inputs["lost_load"]).any():
        # No demand is shed for its price, so neither the limits nor the cost bear on what goes unserved.
        request = held.with_goal(minimize={}, gives=(DEMAND,), waives=constraint_names(Role.FLOW_LIMIT))
        return find_design(request).result
    elapsed = held.progress.elapsed
    settle_after = min(held.options.settle_after, elapsed + max(elapsed, LEAST_SECONDS))
    return find_design(held.with_goal(gives=DEMAND_FIRST).with_options(settle_after=settle_after)).result


def _better_of(result: xr.Dataset, deterministic: Outcome, request: Request) -> xr.Dataset:
    """Return the stochastic result, or that of the deterministic design if it does better, as it may within the gap."""
    objective = result["objective"].item()
    bound = result["bound"].item()
    if deterministic.value >= objective - LEAST_GAIN * abs(objective):
        return result
    if not uses(request.inputs).refinement:
        better = find_design(request.with_goal(start=deterministic.x, bound=bound)).result
    elif -math.inf < bound <= deterministic.value:
        return result  # the bound belongs to this design's probabilities or linear form, and the gap covers the rest
    else:
        better = deterministic.unproven(design_held=False, bound_for=NO_BOUND_DETERMINISTIC_WINS).result
    if better is None:
        return result
    return extended(better, method=f"{result['method'].item()}, then the deterministic design")


def with_values(result: xr.Dataset, loaded: LoadedCase, goal: Goal, runner: Runner) -> xr.Dataset:
    """Return the result with the value of the stochastic solution, and that of perfect information.

    The second needs a design for each scenario of the `loaded` case, and is left out if the time runs out.
    `value_error` adds up the gaps of all solves that the two values rest on.
    """
    objective = result["objective"].item()
    error = objective - result["bound"].item() + float(get_or(result, "value_error", 0))
    if has(result, "deterministic_expected"):
        result = extended(result, value_of_stochastic_solution=result["deterministic_expected"].item() - objective)
    outcomes = _best_in_each_scenario(result, loaded, goal, runner) if uses(result).scenarios else None
    if outcomes is not None:
        # Who knows the scenario can still build the stochastic design, which within the gap may be the better one.
        stochastic = sum(weight * result[f"scenario_{name}"].values for name, weight in goal.minimize.items())
        best = np.minimum([outcome.value for outcome in outcomes], stochastic)
        result = extended(
            result,
            scenario_best_objective=("scenario", best),
            value_of_perfect_information=objective - informed_objective(result, best),
        )
        result = _with_supplies_of_areas(result, outcomes)
        error += max(abs(value - outcome.bound) for value, outcome in zip(best, outcomes, strict=True))
    return extended(result, value_error=error)


def _with_supplies_of_areas(result: xr.Dataset, outcomes: list[Outcome]) -> xr.Dataset:
    """Return a heat plan with each area's supply in each scenario's own design, from which its grades follow."""
    supplies = []
    for outcome in outcomes:
        plan = None if outcome.result is None else TownPlan(outcome.result)
        if plan is None or plan.zones is None:
            return result
        supplies.append(last_supplies(plan))
    return extended(result, scenario_area_supply=(("scenario", "area"), np.array(supplies, dtype=object)))


def _best_in_each_scenario(result: xr.Dataset, loaded: LoadedCase, goal: Goal, runner: Runner) -> list[Outcome] | None:
    """Solve each scenario of a result on its own, under its part of the limits. Return None if any has no design."""
    draws = choose_scenarios(loaded).draws
    runner.progress.begin("a design for each scenario")
    runner.progress.total = len(draws)
    runner.progress.done = 0
    # The areas of a heat plan are graded by these designs, so their values alone will not do.
    probe = replace(goal, probe=not uses(result).areas)
    futures = []
    for scenario, limits in enumerate(own_limits(result)):
        if runner.is_out_of_time:
            runner.skip()
            return None
        inputs = under(loaded, draws.take([scenario]), merge=False).assign(limits).assign(risk_level=0.0)
        futures.append(runner.start(inputs, probe))
    outcomes = [awaited(future) for future in futures]
    return outcomes if all(math.isfinite(outcome.value) for outcome in outcomes) else None
