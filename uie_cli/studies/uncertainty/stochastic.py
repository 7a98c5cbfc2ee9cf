"""A design under uncertainty beside the deterministic one, and what knowing more would be worth."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.load import LoadedCase
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.case.uncertain.scenarios import choose_scenarios, under
from uie_cli.planning.design import find_design
from uie_cli.planning.elastic import elastic, hard_shortfall
from uie_cli.planning.formulation import Hook
from uie_cli.planning.goal import Goal, Outcome, design_of
from uie_cli.results.dataset import extended
from uie_cli.results.finance import conditional_value_at_risk
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.waiting import awaited


def beside_deterministic(
    result: xr.Dataset,
    inputs: xr.Dataset,
    plain: Outcome,
    goal: Goal,
    options: Options,
    progress: Progress,
    hook: Hook | None,
) -> xr.Dataset:
    """The deterministic design, and how it fares in the scenarios."""
    if plain.result is None:
        return result
    facts = {
        "deterministic_capacity": plain.result["capacity"],
        "deterministic_objective": plain.result["objective"].item(),
    }
    design, options = design_of(plain.result), replace(options, prices=False)
    trial = find_design(elastic(inputs), Goal(design=design), options, progress, hook)
    if trial.result is None:
        return extended(
            result, **facts, **({"deterministic_expected": math.inf} if trial.status == "infeasible" else {})
        )
    short = hard_shortfall(inputs, trial.result)
    if "scenario" in inputs.dims:
        hours = trial.result["scenario_repeats"] * trial.result["year_span"] * trial.result["step_hours"]
        unserved, failed = (
            flows.sum(["carrier", "region", "hour"]).dot(hours) for flows in (trial.result["unserved"], short)
        )
        facts |= {
            "deterministic_unserved": unserved,
            "deterministic_fails": float(inputs["probability"].dot(failed > 0)),
        }
    if not short.any() and goal.minimize != {"cost": 1.0}:
        trial = find_design(inputs, replace(goal, design=design), options, progress, hook)
    if short.any() or trial.result is not None:
        facts["deterministic_expected"] = math.inf if short.any() else trial.value
        facts["value_error"] = 0.0 if short.any() else trial.value - trial.bound
    is_plain = not {"typical_days", "typical_flow", "outage_rate"} & set(inputs)
    if is_plain and not short.any() and trial.value < result["objective"] - 1e-6 * abs(result["objective"]):
        # Within the gap, the deterministic design is the better one, so it is the answer.
        held = find_design(inputs, replace(goal, design=design), options, progress, hook)
        if held.value < result["objective"]:
            proven = replace(goal, start=held.x, bound=result["bound"].item())
            better = find_design(inputs, proven, replace(options, prices=True), progress, hook).result
            if better is not None:
                result = extended(better, method=f"{result['method'].item()}, then the deterministic design")
                facts["deterministic_expected"] = held.value
    return extended(result, **facts)


def with_values(result: xr.Dataset, loaded: LoadedCase, goal: Goal, runner: Runner) -> xr.Dataset:
    """The value of the stochastic solution, and that of perfect information."""
    objective, progress = result["objective"].item(), runner.progress
    error = objective - result["bound"].item() + float(result.get("value_error", 0))
    if "deterministic_expected" in result:
        result = extended(result, value_of_stochastic_solution=result["deterministic_expected"].item() - objective)
    if "scenario" not in result.dims:
        return extended(result, value_error=error)
    draws = choose_scenarios(loaded).draws
    progress.stage, progress.total, progress.done = "a design for each scenario", len(draws), 0
    limits = result[[name for name in map(str, result) if name.endswith("_limit")]]
    futures = []
    for k in range(len(draws)):
        alone = under(loaded, draws.take([k]), merge=False).assign(limits)
        alone = _with_own_share(alone, result, k).assign(risk_level=0.0)
        futures.append(runner.start(alone, replace(goal, probe=True)))
    outcomes = [awaited(future) for future in futures]
    values = np.array([outcome.value for outcome in outcomes])
    if np.isfinite(values).all():
        risk = float(result["risk_weight"]) * (result["weights"].sel(account="cvar").item() > 0)
        tail = conditional_value_at_risk(values, draws.probability, float(result["risk_level"]))
        result = extended(
            result, value_of_perfect_information=objective - (1 - risk) * draws.probability @ values - risk * tail
        )
        error += max(outcome.value - outcome.bound for outcome in outcomes)
    return extended(result, value_error=error)


def _with_own_share(alone: xr.Dataset, result: xr.Dataset, k: int) -> xr.Dataset:
    """Of a limit in expectation, a scenario gets what it used in the stochastic design, and what that left over."""
    for account in () if result["every_scenario"] else ACCOUNTS:
        for name, figure in ((f"{account}_limit", f"annual_{account}"), (f"total_{account}_limit", account)):
            if name in alone:
                own = alone[name] - result[figure] + result[f"scenario_{figure}"].isel(scenario=k, drop=True)
                alone[name] = own + 1e-7 * abs(own)
    return alone
