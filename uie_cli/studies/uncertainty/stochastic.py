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
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.finance.project import informed_objective
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.waiting import awaited

LEAST_SECONDS = 30.0
"""The run of a deterministic design that fails gets as long as all before it took, and at least this."""


def beside_deterministic(result: xr.Dataset, plain: Outcome, request: Request) -> xr.Dataset:
    """Return the stochastic result with the `plain` design beside it, and how that fares in the scenarios."""
    if plain.result is None:
        return result
    facts = {
        "deterministic_capacity": plain.result["capacity"],
        "deterministic_objective": plain.result["objective"].item(),
    }
    if request.is_out_of_time:
        return extended(result, **facts)
    request.progress.begin("the deterministic design in the scenarios")
    held = request.with_goal(design=design_of(plain.result)).aside()
    trial = find_design(held)
    if trial.status in ("infeasible", "invalid"):
        facts |= {"deterministic_expected": math.inf, "value_error": 0.0}
        operation = None if held.is_out_of_time else _serving_most(held)
    elif (operation := trial.result) is not None:
        facts |= {"deterministic_expected": trial.value, "value_error": trial.value - trial.bound}
        result = _better_of(result, trial, request)
    if operation is not None and uses(operation).scenarios:
        hours = operation["scenario_repeats"] * operation["year_span"] * operation["step_hours"]
        short = shortfall_in(operation) if uses(operation).elastic_demand else 0 * operation["unserved"]
        unserved, failed = (
            flows.sum(["carrier", "region", "hour"]).dot(hours) for flows in (operation["unserved"], short)
        )
        facts["deterministic_unserved"] = unserved
        facts["deterministic_fails"] = float(operation["probability"].dot(failed > 0))
    return extended(result, **facts)


def _serving_most(held: Request) -> xr.Dataset | None:
    """Return an operation of a held design that leaves the least unserved of the demand that must be met."""
    if not np.isfinite(held.inputs["lost_load"]).any():
        # No demand is shed for its price, so neither the limits nor the cost bear on what goes unserved.
        return find_design(
            held.with_goal(minimize={}, gives=(DEMAND,), waives=constraint_names(Role.FLOW_LIMIT))
        ).result
    elapsed = held.progress.elapsed
    settle_after = min(held.options.settle_after, elapsed + max(elapsed, LEAST_SECONDS))
    return find_design(held.with_goal(gives=DEMAND_FIRST).with_options(settle_after=settle_after)).result


def _better_of(result: xr.Dataset, deterministic: Outcome, request: Request) -> xr.Dataset:
    """Return the result of the deterministic design if that does better, as it may within the gap."""
    objective, bound = result["objective"].item(), result["bound"].item()
    if deterministic.value >= objective - 1e-6 * abs(objective):
        return result
    method = f"{result['method'].item()}, then the deterministic design"
    if not uses(request.inputs).refinement:
        better = find_design(request.with_goal(start=deterministic.x, bound=bound)).result
    elif -math.inf < bound <= deterministic.value:
        return result  # the bound belongs to this design's probabilities or linear form, and the gap covers the rest
    else:
        reason = "none, since the deterministic design beats the one that was refined"
        better = deterministic.unproven(design_held=False, bound_for=reason).result
    return result if better is None else extended(better, method=method)


def with_values(result: xr.Dataset, loaded: LoadedCase, goal: Goal, runner: Runner) -> xr.Dataset:
    """Return the result with the value of the stochastic solution, and that of perfect information."""
    objective, progress = result["objective"].item(), runner.progress
    error = objective - result["bound"].item() + float(result.get("value_error", 0))
    if "deterministic_expected" in result:
        result = extended(result, value_of_stochastic_solution=result["deterministic_expected"].item() - objective)
    if not uses(result).scenarios:
        return extended(result, value_error=error)
    draws = choose_scenarios(loaded).draws
    progress.stage, progress.total, progress.done = "a design for each scenario", len(draws), 0
    probe = replace(goal, probe=True)
    futures = []
    for k, limits in enumerate(own_limits(result)):
        if runner.is_out_of_time:
            runner.skip()
            return extended(result, value_error=error)
        inputs = under(loaded, draws.take([k]), merge=False).assign(limits).assign(risk_level=0.0)
        futures.append(runner.start(inputs, probe))
    outcomes = [awaited(future) for future in futures]
    if all(math.isfinite(outcome.value) for outcome in outcomes):
        # Who knows the scenario can still build the stochastic design, which within the gap may be the better one.
        known = sum(weight * result[f"scenario_{name}"].values for name, weight in goal.minimize.items())
        values = np.minimum([outcome.value for outcome in outcomes], known)
        informed, best = informed_objective(result, values), ("scenario", values)
        result = extended(result, scenario_best_objective=best, value_of_perfect_information=objective - informed)
        error += max(abs(value - outcome.bound) for value, outcome in zip(values, outcomes, strict=True))
    return extended(result, value_error=error)
