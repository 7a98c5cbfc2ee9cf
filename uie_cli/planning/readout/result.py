"""A solution of the model as a labelled result that says what is proven of it, and has passed the audit."""

import math
from dataclasses import astuple, replace
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.derived.headroom import has_assumed_draw
from uie_cli.case.features import uses
from uie_cli.case.uncertain.scenarios import has_limits
from uie_cli.model import readout
from uie_cli.planning.formulation.elastic import DEMAND
from uie_cli.planning.formulation.leads import REFERENCE_DECISIONS, reference_baseline
from uie_cli.planning.formulation.lexicographic import Solved
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import COST, Request, name_of, with_risk
from uie_cli.planning.readout.prices import marginal_prices
from uie_cli.registry import attribute, get, has_attribute
from uie_cli.registry.results import COST_KINDS, TOTALS
from uie_cli.results.audit import Failure, Role, audit, checks_with
from uie_cli.results.dataset.assemble import extended, make_result
from uie_cli.results.dataset.claims import ABSENT, Status, bound_for_case, has_selected_scenarios, scenarios_phrase
from uie_cli.results.dataset.complete import completed
from uie_cli.results.finance.project import conditional_value_at_risk
from uie_cli.results.finance.saving_range import BASELINE
from uie_cli.solver.problem import Floats
from uie_cli.solver.progress import relative_gap

PROVISIONAL = checks_with(Role.PROVISIONAL)
"""Checks that a round of refinement may fail. The last one must pass them, or it is marked invalid."""
LIMIT_CHECKS = checks_with(Role.LIMIT)
"""Checks that do not apply where the goal lets limits give. Such a result is never an answer."""
WEIGHED = (*TOTALS, "cvar")
"""The accounts that an objective can weigh."""
SAME_OBJECTIVE = 1e-7
"""A bound is the objective itself if they differ by less than this share of the objective's largest term."""


class AuditError(Exception):
    """The solver's answer broke a rule of the case. It is never handed out as a result."""

    def __init__(self, failures: list[Failure]) -> None:
        super().__init__(failures)
        self.failures = failures

    def __str__(self) -> str:
        return "the design failed its audit: " + "; ".join(map(str, self.failures))


def audited_result(matrix: Matrix, request: Request, solved: Solved) -> xr.Dataset:
    """Return the result of a solution of the model in `matrix`.

    The result is marked invalid if it fails only checks that a further round of refinement may mend. Any other
    failure raises AuditError.
    """
    x = solved.solution.x
    assert x is not None
    return audited_answer(read_out(matrix, x) | marginal_prices(matrix, request.goal, solved), request, solved)


def audited_answer(answer: dict[str, Any], request: Request, solved: Solved) -> xr.Dataset:
    """Return the result that has these decisions, accounts and prices, as `audited_result` does."""
    goal = request.goal
    answer = answer | _proof(request, solved, answer)
    inputs = request.inputs.drop_vars(REFERENCE_DECISIONS, errors="ignore")
    result = completed(make_result(with_caps(inputs, goal.caps), answer))
    may_miss_limits = bool(goal.waives) or any(group != DEMAND for group in goal.gives)
    waived = LIMIT_CHECKS if may_miss_limits else ()
    failures = [failure for failure in audit(result) if failure.check not in waived]
    if fatal := [failure for failure in failures if failure.check not in PROVISIONAL]:
        raise AuditError(fatal)
    return extended(result, status=Status.INVALID) if failures else result


def read_out(matrix: Matrix, x: Floats) -> readout.Arrays:
    """Return the decisions and the accounts of the solution `x`, which has a value for each column of `matrix`."""
    system = matrix.model.system
    inputs = system.inputs
    values = readout.settle(system, {name: matrix.values(name, x) for name in system.decisions})
    answer = readout.decisions(system, values) | readout.accounts(system, values, COST_KINDS)
    del answer["annual_cost"]
    return with_cvar(answer, inputs)


def with_cvar(accounts: readout.Arrays, inputs: xr.Dataset) -> readout.Arrays:
    """Return the accounts with the conditional value at risk of their cost, if the case has scenarios."""
    if not uses(inputs).scenarios:
        return accounts
    costs = accounts["scenario_cost"].values
    cvar = conditional_value_at_risk(costs, inputs["probability"].values, float(get(inputs, "risk_level")))
    return accounts | {"cvar": xr.DataArray(cvar)}


def _proof(request: Request, solved: Solved, accounts: readout.Arrays) -> dict[str, Any]:
    """Return the entries of a result that say what was minimised and what is proven, given its `accounts`."""
    goal = request.goal
    solution = solved.solution
    weights = goal.minimize
    if not weights or not set(weights) <= set(TOTALS):
        # The objective was not one of accounts, so the result states its cost with nothing proven.
        weights = COST
        solution = replace(solution, status=Status.FEASIBLE, bound=-math.inf, baseline=None)
    if goal.paid_peaks is not None:  # the solver paid for higher peaks than the result has
        solution = replace(solution, status=Status.FEASIBLE, bound=-math.inf)
    baseline = solution.baseline or reference_baseline(request.inputs, weights)
    baseline_entries = dict(zip(BASELINE, astuple(baseline), strict=True)) if baseline else {}
    name = goal.name or name_of(weights)
    weights = with_risk(weights, request.inputs)
    terms = [weight * float(accounts[account]) for account, weight in weights.items()]
    objective = sum(terms)
    # A bound truly above the objective stays as it is, for the audit to refuse.
    is_exact = math.isclose(solution.bound, objective, abs_tol=SAME_OBJECTIVE * max(map(abs, terms)))
    bound = objective if is_exact or solution.bound == solution.objective else solution.bound
    all_weights = [weights.get(account, 0.0) for account in WEIGHED]
    return baseline_entries | {
        "status": solution.status,
        "minimize": name,
        "weights": xr.DataArray(all_weights, [("account", np.array(WEIGHED, dtype=object))]),
        "objective": objective,
        "bound": bound,
        "bound_for": _bound_for(request),
        "gap": relative_gap(objective, bound),
        "gap_asked": solution.gap_asked,
        "tie_break_gap": solved.tie_gap,
        "design_held": goal.design is not None,
        "method": solution.method,
        "found_by": solution.found_by,
        "proved_by": solution.proved_by if bound > -math.inf else ABSENT,
        "seconds": request.progress.elapsed,
    }


def with_caps(inputs: xr.Dataset, caps: dict[str, float]) -> xr.Dataset:
    """Return the inputs with a goal's caps as limits, so that the audit holds the result to them."""
    limits = {}
    for name, cap in caps.items():
        limit = inputs[f"total_{name}_limit"]
        if get(inputs, "every_scenario"):
            limits[f"expected_{name}_limit"] = limit.copy(data=cap)
        else:
            limits[f"total_{name}_limit"] = limit.clip(max=cap, keep_attrs=True)
    return inputs.assign(limits)


def _bound_for(request: Request) -> str:
    """Return the problem that the bound belongs to, in words: the case, with each way in which the model differs."""
    inputs = request.inputs
    goal = request.goal
    features = uses(inputs)
    changes = {
        "the design held": goal.design is not None,
        scenarios_phrase(inputs): has_selected_scenarios(inputs),
        "one operation for each outcome of a season": _shares_seasons(inputs) and (goal.caps or has_limits(inputs)),
        "fading output at its mean over each model year": has_attribute(inputs, "fading"),
        "its curves in straight pieces": features.curves,
        "its networks linearised": features.true_flows,
        "its borefields linearised near these sizes": features.borefields,
        "its outage states at this design's probabilities": features.outage_states,
        "no import far above all its loads": has_assumed_draw(inputs).any(),
        "your own constraints": request.hook is not None,
    }
    return bound_for_case([phrase for phrase, applies in changes.items() if applies])


def _shares_seasons(inputs: xr.Dataset) -> bool:
    """Return whether the case is solved under uncertainty, with the operation of a season shared between outcomes."""
    if not attribute(inputs, "scenarios"):
        return False
    if not uses(inputs).scenarios:
        return True
    scenarios_per_season = (inputs["scenario_repeats"] > 0).sum("scenario")
    return bool(scenarios_per_season.max() > 1)
