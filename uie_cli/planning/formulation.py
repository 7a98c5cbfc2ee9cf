"""One design for one goal, as an audited result."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import xarray as xr

from uie_cli.case.schema.limits import LIMITS
from uie_cli.case.uncertain.scenarios import has_limits
from uie_cli.model import readout
from uie_cli.model.accounts import mean_capacity, total
from uie_cli.model.build import Model, build_model
from uie_cli.model.semantics import v1_semantics
from uie_cli.planning.goal import CAPACITY, COST, Goal, Outcome, Weights, name_of
from uie_cli.planning.lexicographic import Stage, solve_in_stages
from uie_cli.planning.matrix import Matrix
from uie_cli.process import LABELLED_WORK
from uie_cli.results.audit import Failure, audit
from uie_cli.results.complete import completed
from uie_cli.results.dataset import extended, make_result
from uie_cli.results.finance import conditional_value_at_risk
from uie_cli.results.layout import AS_WRITTEN, COST_KINDS, TOTALS
from uie_cli.solver.options import Options
from uie_cli.solver.problem import Floats, Ints, Problem
from uie_cli.solver.progress import Progress, relative_gap
from uie_cli.solver.solve import Solution


class AuditError(Exception):
    """The solver's answer broke a rule of the case. It is never handed out as a result."""

    def __init__(self, failures: list[Failure]) -> None:
        super().__init__(failures)
        self.failures = failures

    def __str__(self) -> str:
        return "the design failed its audit: " + "; ".join(map(str, self.failures))


Hook = Callable[[Model], None]
PROVISIONAL = ("true_limits", "outages")
"""Checks that a round of refinement may fail. The last one must pass them, or it is marked invalid."""
WEIGHED = (*TOTALS, "cvar")


class Formulation:
    """A case's model, built once, for any number of solves."""

    def __init__(self, inputs: xr.Dataset, hook: Hook | None = None) -> None:
        self.inputs, self.hook = inputs, hook
        self._accounts: dict[str, Floats] = {}

    @cached_property
    @v1_semantics()
    def matrix(self) -> Matrix:
        model = build_model(self.inputs)
        if self.hook:
            self.hook(model)
        return Matrix(model)

    def account(self, name: str) -> Floats:
        """An account, or an asset's capacity, as a weight for each column."""
        if name not in self._accounts:
            model = self.matrix.model
            if name in WEIGHED:
                products = model.risk if name == "cvar" else total(model.system, name)
            else:
                products = mean_capacity(model.system, name.removeprefix(CAPACITY))
            self._accounts[name] = self.matrix.coefficients(products)
        return self._accounts[name]

    def solve(self, goal: Goal, options: Options, progress: Progress) -> Outcome:
        progress.stage = "building the model"
        with LABELLED_WORK:
            problem, stages = self.problem(goal), self.stages(goal)
        options = replace(options, prices=options.prices and not goal.probe)
        solution, tie_gap = solve_in_stages(problem, stages, options, progress, goal)
        result, status = None, solution.status
        is_refined = "typical_flow" in self.inputs or "is_out" in self.inputs  # which takes a result to do
        if solution.x is not None and (is_refined or not goal.probe):
            progress.stage = "audit"
            with LABELLED_WORK:
                result = self._result(goal, solution, tie_gap, progress.elapsed)
            status = "invalid" if result["status"] == "invalid" else status
        return Outcome(
            status,
            progress.elapsed,
            solution.bound,
            solution.objective,
            result,
            solution.x,
            warm_start=solution.warm_start,
        )

    def stages(self, goal: Goal) -> list[Stage]:
        rows, stages = self._cap_rows(goal), list[Stage]()
        for weights in goal.stages:
            cost = np.sum([weight * self.account(name) for name, weight in self._with_risk(weights).items()], axis=0)
            name = goal.name if goal.name and not stages else name_of(weights)
            stages.append(Stage(name, cost, [rows[name] for name in weights] if weights.keys() <= rows.keys() else []))
        if float(self.inputs.get("risk_weight", 0)) == 1 and not goal.probe:
            stages.append(Stage("cost", self.account("cost"), []))  # or the other scenarios could run anyhow
        return stages

    def _with_risk(self, weights: Weights) -> Weights:
        risk, cost = float(self.inputs.get("risk_weight", 0)), weights.get("cost", 0)
        return weights | {"cost": cost * (1 - risk), "cvar": cost * risk} if risk and cost else weights

    def _cap_rows(self, goal: Goal) -> dict[str, int]:
        return {name: row for row, name in enumerate(goal.caps, self.matrix.problem.matrix.shape[0])}

    def problem(self, goal: Goal) -> Problem:
        problem = self.matrix.problem
        for name, cap in goal.caps.items():
            problem = problem.with_rows(self.account(name)[None], -np.inf, cap)
        for columns, values in self.held(goal.design) if goal.design is not None else ():
            # The bounds cross, and so nothing is feasible, where the case now forbids what was built.
            most = problem.upper[columns]
            problem = problem.with_bounds(
                columns, values, most if goal.is_floor else np.minimum(values * (1 + 1e-9), most)
            )
        return problem

    def held(self, design: xr.Dataset) -> Iterator[tuple[Ints, Floats]]:
        """The columns that a design settles, and their values."""
        system = self.matrix.model.system
        for name, array in design.data_vars.items():
            decision = "carried" if name == "stored_at_end" else str(name)
            if decision in system.decisions:
                kept = array.reindex({dim: system.inputs[dim] for dim in array.dims}, fill_value=0)
                labels = system[decision].isel(lap=-1, stop=-1, missing_dims="ignore")
                values = system.decisions[decision].pairs.take(kept).transpose(*labels.dims).values
                yield self.matrix.columns(labels)[~np.isnan(values)], values[~np.isnan(values)]

    def answer(self, x: Floats) -> readout.Arrays:
        """The decisions and the accounts of a solution."""
        matrix, system = self.matrix, self.matrix.model.system
        values = readout.settle(system, {name: matrix.values(name, x) for name in system.decisions})
        answer = readout.decisions(system, values) | readout.accounts(system, values, COST_KINDS)
        del answer["annual_cost"]
        if "risk_level" in self.inputs:
            costs, level = answer["scenario_cost"].values, float(self.inputs["risk_level"])
            answer["cvar"] = xr.DataArray(conditional_value_at_risk(costs, self.inputs["probability"].values, level))
        return answer

    def _result(self, goal: Goal, solution: Solution, tie_gap: float, seconds: float) -> xr.Dataset:
        assert solution.x is not None
        answer, weights, name = self.answer(solution.x), goal.minimize, goal.name
        if not set(weights) <= set(TOTALS):  # nothing is proven of the accounts
            weights, solution = COST, replace(solution, status="feasible", bound=-math.inf, duals=None)
        answer |= readout.prices(self.matrix.model, self._duals(goal, solution))
        name, weights = name or name_of(weights), self._with_risk(weights)
        parts = [weight * float(answer[name]) for name, weight in weights.items()]
        objective = sum(parts)
        # A bound truly above the objective stays as it is, for the audit to refuse.
        is_exact = math.isclose(solution.bound, objective, abs_tol=1e-7 * max(map(abs, parts)))
        bound = objective if is_exact or solution.bound == solution.objective else solution.bound
        proof = {
            "status": solution.status,
            "minimize": name,
            "weights": xr.DataArray(
                [weights.get(n, 0.0) for n in WEIGHED], [("account", np.array(WEIGHED, dtype=object))]
            ),
            "objective": objective,
            "bound": bound,
            "bound_for": self._bound_for(goal),
            "gap": relative_gap(objective, bound),
            "gap_asked": solution.gap_asked,
            "tie_break_gap": tie_gap,
            "design_held": goal.design is not None,
            "method": solution.method,
            "price_method": _price_method(solution),
            "seconds": seconds,
        }
        caps, inputs = {}, self.inputs
        for name, cap in goal.caps.items():
            limit = inputs[f"total_{name}_limit"]
            if inputs.get("every_scenario", False):
                caps[f"expected_{name}_limit"] = limit.copy(data=cap)
            else:
                caps[f"total_{name}_limit"] = limit.clip(max=cap, keep_attrs=True)
        result = completed(make_result(inputs.assign(caps), answer | proof))
        failures = audit(result)
        if wrong := [failure for failure in failures if failure.check not in PROVISIONAL]:
            raise AuditError(wrong)
        return extended(result, status="invalid") if failures else result

    def _bound_for(self, goal: Goal) -> str:
        inputs = self.inputs
        is_shared = "scenarios" in inputs.attrs and (
            "scenario" not in inputs.dims or (inputs["scenario_repeats"] > 0).sum("scenario").max() > 1
        )
        changes = {
            "the design held": goal.design is not None,
            f"these scenarios ({inputs.attrs.get('scenarios')})": "every"
            not in (how := inputs.attrs.get("scenarios", "every"))
            or "reduced" in how,
            "one operation for each outcome of a season": is_shared and (goal.caps or has_limits(inputs)),
            "its curves in straight pieces": "is_curved" in inputs,
            "its networks linearised": "typical_flow" in inputs,
            "single outages at this design's probabilities": "is_out" in inputs,
            "your own constraints": self.hook is not None,
        }
        named = [text for text, applies in changes.items() if applies]
        return f"the case with {', '.join(named)}" if named else AS_WRITTEN

    def _duals(self, goal: Goal, solution: Solution) -> readout.Arrays | None:
        if solution.duals is None:
            return None
        rows = self.matrix.model.system.lp.constraints
        names = [name for name in ("balance", *(f"{limit}_limit" for limit in LIMITS)) if name in rows]
        duals = {name: self.matrix.duals(name, solution.duals) for name in names}
        for name, row in self._cap_rows(goal).items():
            duals[f"total_{name}_limit"] = duals.get(f"total_{name}_limit", xr.DataArray(0.0)) + solution.duals[row]
        return duals


def _price_method(solution: Solution) -> str:
    if solution.duals is None:
        return "none: the objective is not in money, or the run ended before they were found"
    return "whole numbers and all capacities fixed" if solution.design_held else "whole numbers fixed"
