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
from uie_cli.registry.results import COST_KINDS, TOTALS
from uie_cli.results.audit import Failure, audit
from uie_cli.results.dataset.assemble import extended, make_result
from uie_cli.results.dataset.claims import bound_for_case, has_selected_scenarios, scenarios_phrase
from uie_cli.results.dataset.complete import completed
from uie_cli.results.finance.project import conditional_value_at_risk
from uie_cli.results.finance.saving_range import BASELINE
from uie_cli.solver.problem import Floats
from uie_cli.solver.progress import relative_gap

PROVISIONAL = ("true_limits", "outages")
"""Checks that a round of refinement may fail. The last one must pass them, or it is marked invalid."""
LIMIT_CHECKS = ("limits", "growth", "energy_limits", "groups")
"""Checks that do not apply where the goal lets limits give. Such a result is never an answer."""
WEIGHED = (*TOTALS, "cvar")


class AuditError(Exception):
    """The solver's answer broke a rule of the case. It is never handed out as a result."""

    def __init__(self, failures: list[Failure]) -> None:
        super().__init__(failures)
        self.failures = failures

    def __str__(self) -> str:
        return "the design failed its audit: " + "; ".join(map(str, self.failures))


def audited_result(matrix: Matrix, request: Request, solved: Solved) -> xr.Dataset:
    """Return the result of a solution. Raises AuditError."""
    x = solved.solution.x
    assert x is not None
    answer: dict[str, Any] = read_out(matrix, x)
    answer |= marginal_prices(matrix, request.goal, solved) | _proof(request, solved, answer)
    inputs = request.inputs.drop_vars(REFERENCE_DECISIONS, errors="ignore")
    result = completed(make_result(_with_caps(inputs, request.goal.caps), answer))
    waived = LIMIT_CHECKS if set(request.goal.gives) - {DEMAND} or request.goal.waives else ()
    failures = [failure for failure in audit(result) if failure.check not in waived]
    if wrong := [failure for failure in failures if failure.check not in PROVISIONAL]:
        raise AuditError(wrong)
    return extended(result, status="invalid") if failures else result


def read_out(matrix: Matrix, x: Floats) -> readout.Arrays:
    """Return the decisions and the accounts of a solution."""
    system, inputs = matrix.model.system, matrix.model.system.inputs
    values = readout.settle(system, {name: matrix.values(name, x) for name in system.decisions})
    answer = readout.decisions(system, values) | readout.accounts(system, values, COST_KINDS)
    del answer["annual_cost"]
    if uses(inputs).scenarios:
        costs, level = answer["scenario_cost"].values, float(inputs.get("risk_level", 0))
        answer["cvar"] = xr.DataArray(conditional_value_at_risk(costs, inputs["probability"].values, level))
    return answer


def _proof(request: Request, solved: Solved, answer: readout.Arrays) -> dict[str, Any]:
    goal, solution, weights = request.goal, solved.solution, request.goal.minimize
    if not weights or not set(weights) <= set(TOTALS):  # nothing is proven of the accounts
        weights, solution = COST, replace(solution, status="feasible", bound=-math.inf, baseline=None)
    baseline = solution.baseline or reference_baseline(request.inputs, weights)
    stake = dict(zip(BASELINE, astuple(baseline), strict=True)) if baseline else {}
    name, weights = goal.name or name_of(weights), with_risk(weights, request.inputs)
    parts = [weight * float(answer[account]) for account, weight in weights.items()]
    objective = sum(parts)
    # A bound truly above the objective stays as it is, for the audit to refuse.
    is_exact = math.isclose(solution.bound, objective, abs_tol=1e-7 * max(map(abs, parts)))
    bound = objective if is_exact or solution.bound == solution.objective else solution.bound
    return stake | {
        "status": solution.status,
        "minimize": name,
        "weights": xr.DataArray([weights.get(n, 0.0) for n in WEIGHED], [("account", np.array(WEIGHED, dtype=object))]),
        "objective": objective,
        "bound": bound,
        "bound_for": _bound_for(request),
        "gap": relative_gap(objective, bound),
        "gap_asked": solution.gap_asked,
        "tie_break_gap": solved.tie_gap,
        "design_held": goal.design is not None,
        "method": solution.method,
        "found_by": solution.found_by,
        "proved_by": solution.proved_by if bound > -math.inf else "none",
        "seconds": request.progress.elapsed,
    }


def _with_caps(inputs: xr.Dataset, caps: dict[str, float]) -> xr.Dataset:
    """Return the inputs with a goal's caps as limits, so that the audit holds the result to them."""
    limits = {}
    for name, cap in caps.items():
        limit = inputs[f"total_{name}_limit"]
        if inputs.get("every_scenario", False):
            limits[f"expected_{name}_limit"] = limit.copy(data=cap)
        else:
            limits[f"total_{name}_limit"] = limit.clip(max=cap, keep_attrs=True)
    return inputs.assign(limits)


def _bound_for(request: Request) -> str:
    """Return the problem that the bound belongs to, in words."""
    inputs, goal, features = request.inputs, request.goal, uses(request.inputs)
    how = inputs.attrs.get("scenarios", "")
    is_shared = how and (not features.scenarios or (inputs["scenario_repeats"] > 0).sum("scenario").max() > 1)
    changes = {
        "the design held": goal.design is not None,
        scenarios_phrase(inputs): has_selected_scenarios(inputs),
        "one operation for each outcome of a season": is_shared and (goal.caps or has_limits(inputs)),
        "fading output at its mean over each model year": "fading" in inputs.attrs,
        "its curves in straight pieces": features.curves,
        "its networks linearised": features.true_flows,
        "its outage states at this design's probabilities": features.outage_states,
        "no import far above all its loads": has_assumed_draw(inputs).any(),
        "your own constraints": request.hook is not None,
    }
    named = [text for text, applies in changes.items() if applies]
    return bound_for_case(named)
