"""One solve of a case's model as it is given, for one goal."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.build import build_model
from uie_cli.model.core.semantics import v1_semantics
from uie_cli.model.economics.accounts import mean_capacity, total
from uie_cli.planning.formulation.elastic import (
    DEMAND,
    Excess,
    Shortfall,
    Slack,
    elastic,
    give_way,
    rows_of,
    shortfall_weights,
)
from uie_cli.planning.formulation.fingerprint import fingerprint
from uie_cli.planning.formulation.held import Holder
from uie_cli.planning.formulation.leads import leads_for
from uie_cli.planning.formulation.least_imports import with_least_imports
from uie_cli.planning.formulation.lexicographic import Solved, Stage, solve_in_stages
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import CAPACITY, Goal, Hook, Outcome, Request, name_of, with_risk
from uie_cli.planning.readout.result import WEIGHED, audited_result
from uie_cli.process import LABELLED_WORK
from uie_cli.solver.options import Options
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.progress import Progress
from uie_cli.solver.solve import Solution, solve
from uie_cli.solver.strategies.first_designs import Leads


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

    @cached_property
    def holder(self) -> Holder:
        return Holder(self.matrix)

    def account(self, name: str) -> Floats:
        """Return an account, or an asset's capacity, as a weight for each column."""
        if name not in self._accounts:
            model = self.matrix.model
            if name in WEIGHED:
                products = model.risk if name == "cvar" else total(model.system, name)
            else:
                products = mean_capacity(model.system, name.removeprefix(CAPACITY))
            self._accounts[name] = self.matrix.coefficients(products)
        return self._accounts[name]

    def solve(self, goal: Goal, options: Options, progress: Progress) -> Outcome:
        """Return the outcome of one solve, with an audited result if there is a design."""
        request = Request(self.inputs, goal, options, progress, self.hook)
        progress.begin("building the model")
        with LABELLED_WORK:
            problem, stages = self.problem(goal), self.stages(goal)
            leads = Leads() if goal.gives else leads_for(self.holder, goal)
        if goal.gives:
            solved = self.giving_way(problem, stages, request)
        else:
            solved = solve_in_stages(problem, stages, request, leads)
            if solved.solution.x is not None and not goal.probe:
                x = with_least_imports(self.matrix, problem, stages, solved.solution.x, request)
                solved = replace(solved, solution=replace(solved.solution, x=x))
        solution, result, features = solved.solution, None, uses(self.inputs)
        if solution.x is not None and (features.true_flows or features.outages or not goal.probe):
            progress.begin("audit")
            with LABELLED_WORK:
                result = audited_result(self.matrix, request, solved)
        status = "invalid" if result is not None and result["status"] == "invalid" else solution.status
        found = solution.bound, solution.objective, result, solution.x
        return Outcome(status, progress.elapsed, *found)

    def giving_way(self, problem: Problem, stages: list[Stage], request: Request) -> Solved:
        """Solve with the goal's `gives` missed by the least."""
        aside, runs = request.aside(), list[Solution]()

        def minimise(loose: Problem, start: Floats | None) -> Floats | None:
            # What is missed first is reported as unavoidable, so that search never settles for less than a proof.
            options = aside.options if runs else replace(aside.options, settle_after=math.inf)
            runs.append(solve(loose, options, aside.progress, start, bound=0.0))
            return runs[-1].x

        with LABELLED_WORK:
            order = [self.slack(names, request.goal) for names in request.goal.gives]
            if request.goal.waives:
                problem = self.slack(request.goal.waives, request.goal).freed(problem)
        problem, x = give_way(problem, order, minimise)
        if x is None or not stages:
            return Solved(replace(runs[-1], x=x, bound=-math.inf))
        return solve_in_stages(problem, stages, request.with_goal(start=x))

    def slack(self, names: tuple[str, ...], goal: Goal) -> Slack:
        """Return what one group of `Goal.gives` stands for in the problem. A cap gives with its account's limit."""
        if names == DEMAND:
            return Shortfall(shortfall_weights(self.matrix))
        caps = [row for name, row in self._cap_rows(goal).items() if f"total_{name}_limit" in names]
        return Excess(np.r_[rows_of(self.matrix, names), caps].astype(int))

    def stages(self, goal: Goal) -> list[Stage]:
        """Return the objectives of a goal in their order, as weights for the columns."""
        rows, stages = self._cap_rows(goal), list[Stage]()
        for asked in goal.stages:
            weights = with_risk(asked, self.inputs)
            cost = np.sum([weight * self.account(name) for name, weight in weights.items()], axis=0)
            name = goal.name if goal.name and not stages else name_of(asked)
            caps = [rows[name] for name in asked] if asked.keys() <= rows.keys() else []
            stages.append(Stage(name, cost, caps, weights.get("cost", 0)))
        if stages and float(self.inputs.get("risk_weight", 0)) == 1 and not goal.probe:
            stages.append(Stage("cost", self.account("cost"), [], 1.0))  # or the other scenarios could run anyhow
        return stages

    def _cap_rows(self, goal: Goal) -> dict[str, int]:
        return {name: row for row, name in enumerate(goal.caps, self.matrix.problem.matrix.shape[0])}

    def problem(self, goal: Goal) -> Problem:
        """Return the model's problem with a row for each of the goal's caps, and its design held."""
        problem = self.matrix.problem
        for name, cap in goal.caps.items():
            problem = problem.with_rows(self.account(name)[None], -np.inf, cap)
        return problem if goal.design is None else self.holder.hold(goal.design, goal.is_floor).applied(problem)


_formulations: dict[str, Formulation] = {}


def formulation_of(inputs: xr.Dataset, hook: Hook | None = None) -> Formulation:
    """Return the formulation of these inputs. Each process keeps its last one, so that a front builds it once."""
    if hook:
        return Formulation(inputs, hook)
    with LABELLED_WORK:
        key = fingerprint(inputs) + repr(inputs.attrs)
        if key not in _formulations:
            _formulations.clear()
            _formulations[key] = Formulation(inputs)
        return _formulations[key]


def solve_once(request: Request) -> Outcome:
    """Solve the model of the request's inputs, with nothing refined."""
    if DEMAND in request.goal.gives:
        with LABELLED_WORK:
            request = replace(request, inputs=elastic(request.inputs))
    return formulation_of(request.inputs, request.hook).solve(request.goal, request.options, request.progress)
