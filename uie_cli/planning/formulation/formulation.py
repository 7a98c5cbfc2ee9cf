"""One solve of a case's model as it is given, for one goal."""

import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.case.derived.town import has_stores_in_levels
from uie_cli.case.errors import file_error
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
from uie_cli.planning.formulation.longer_fields import with_longer_fields
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import CAPACITY, Goal, Hook, Outcome, Request, name_of, with_risk
from uie_cli.planning.readout.result import WEIGHED, audited_result
from uie_cli.process import LABELLED_WORK
from uie_cli.registry import get
from uie_cli.results.dataset.claims import Status
from uie_cli.solver.options import Options
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.progress import Progress
from uie_cli.solver.solve import Solution, solve
from uie_cli.solver.strategies.first_designs import Leads


class Formulation:
    """A case's model, built once, for any number of solves. A `hook` adds a caller's own constraints to it."""

    def __init__(self, inputs: xr.Dataset, hook: Hook | None = None) -> None:
        self.inputs = inputs
        self.hook = hook
        self._accounts: dict[str, Floats] = {}

    @cached_property
    @v1_semantics()
    def matrix(self) -> Matrix:
        """The model's rows and columns, which are built on first use."""
        if has_stores_in_levels(self.inputs):
            fix = "Use 'uie solve', or a few seasons of a day each in place of 'load_levels'."
            raise file_error(
                Path("storage"), "needs the steps in their order, which this command loses in load levels", fix
            )
        model = build_model(self.inputs)
        if self.hook:
            self.hook(model)
        return Matrix(model)

    @cached_property
    def holder(self) -> Holder:
        """What turns a design into bounds on this model's columns."""
        return Holder(self.matrix)

    def account(self, name: str) -> Floats:
        """Return one key of an objective, which is an account or an asset's capacity, as a weight for each column."""
        if name not in self._accounts:
            model = self.matrix.model
            if name == "cvar":
                products = model.risk
            elif name in WEIGHED:
                products = total(model.system, name)
            else:
                products = mean_capacity(model.system, name.removeprefix(CAPACITY))
            self._accounts[name] = self.matrix.coefficients(products)
        return self._accounts[name]

    def solve(self, goal: Goal, options: Options, progress: Progress) -> Outcome:
        """Return the outcome of one solve, with an audited result if there is a design."""
        request = Request(self.inputs, goal, options, progress, self.hook)
        progress.begin("building the model")
        with LABELLED_WORK:
            problem = self.problem(goal)
            stages = self.stages(goal)
            leads = Leads() if goal.gives else leads_for(self.holder, goal)
        if goal.gives:
            solved = self.giving_way(problem, stages, request)
        else:
            solved = solve_in_stages(problem, stages, request, leads)
            if solved.solution.x is not None and not goal.probe:
                x = with_least_imports(self.matrix, problem, stages, solved.solution.x, request)
                solved = replace(solved, solution=replace(solved.solution, x=x))

        features = uses(self.inputs)
        if features.borefields and solved.solution.x is not None and not goal.gives:
            with LABELLED_WORK:
                priced = replace(problem, cost=self.account("cost"))
                objective = stages[0].cost if stages else np.zeros(problem.size)
                longer = with_longer_fields(self.matrix, priced, solved.solution, objective, request)
            solved = replace(solved, solution=longer)

        solution = solved.solution
        status = Status(solution.status)
        result = None
        # Even a probe needs a result if a refinement must review it.
        needs_result = not goal.probe or features.true_flows or features.outages or features.borefields
        if solution.x is not None and needs_result:
            progress.begin("audit")
            with LABELLED_WORK:
                result = audited_result(self.matrix, request, solved)
            if result["status"].item() == Status.INVALID:
                status = Status.INVALID
        return Outcome(status, progress.elapsed, solution.bound, solution.objective, result, solution.x)

    def giving_way(self, problem: Problem, stages: list[Stage], request: Request) -> Solved:
        """Miss each group in the goal's `gives` by the least, and then minimise the `stages` with no more missed."""
        aside = request.aside()
        solutions: list[Solution] = []

        def minimise(loosened: Problem, start: Floats | None) -> Floats | None:
            # What is missed first is reported as unavoidable, so that search never settles for less than a proof.
            options = aside.options if solutions else replace(aside.options, settle_after=math.inf)
            solutions.append(solve(loosened, options, aside.progress, start, bound=0.0))
            return solutions[-1].x

        with LABELLED_WORK:
            order = [self.slack(names, request.goal) for names in request.goal.gives]
            if request.goal.waives:
                problem = self.slack(request.goal.waives, request.goal).freed(problem)
        problem, x = give_way(problem, order, minimise)
        if x is None or not stages:
            return Solved(replace(solutions[-1], x=x, bound=-math.inf))
        return solve_in_stages(problem, stages, request.with_goal(start=x))

    def slack(self, names: tuple[str, ...], goal: Goal) -> Slack:
        """Return what one group of `Goal.gives` stands for in the problem. A cap gives with its account's limit."""
        if names == DEMAND:
            return Shortfall(shortfall_weights(self.matrix))
        cap_rows = [row for account, row in self._cap_rows(goal).items() if f"total_{account}_limit" in names]
        return Excess(np.r_[rows_of(self.matrix, names), cap_rows].astype(int))

    def stages(self, goal: Goal) -> list[Stage]:
        """Return the objectives of a goal in their order, as weights for the columns."""
        cap_rows = self._cap_rows(goal)
        stages: list[Stage] = []
        for objective in goal.stages:
            weights = with_risk(objective, self.inputs)
            cost = np.sum([weight * self.account(account) for account, weight in weights.items()], axis=0)
            is_first = not stages
            name = goal.name if goal.name and is_first else name_of(objective)
            is_all_capped = objective.keys() <= cap_rows.keys()
            caps = [cap_rows[account] for account in objective] if is_all_capped else []
            stages.append(Stage(name, cost, caps, cost_weight=weights.get("cost", 0)))
        if stages and float(get(self.inputs, "risk_weight")) == 1 and not goal.probe:
            # With all weight on the expensive scenarios, the others could otherwise run at any cost.
            stages.append(Stage("cost", self.account("cost"), caps=[], cost_weight=1.0))
        return stages

    def _cap_rows(self, goal: Goal) -> dict[str, int]:
        """Return the row that caps each account. Those rows follow the model's own."""
        return {account: row for row, account in enumerate(goal.caps, self.matrix.problem.matrix.shape[0])}

    def problem(self, goal: Goal) -> Problem:
        """Return the model's problem with a row for each of the goal's caps, and its design held."""
        problem = self.matrix.problem
        for account, cap in goal.caps.items():
            problem = problem.with_rows(self.account(account)[None], -np.inf, cap)
        system = self.matrix.model.system
        if goal.paid_peaks is not None and "peak" in system.decisions:
            in_order = goal.paid_peaks.reindex({dim: system.inputs.indexes[dim] for dim in ("imports", "region")})
            paid = system.pairs_of("peak").take(in_order)
            problem = problem.with_bounds(self.matrix.columns(system["peak"]).ravel(), lower=paid.values.ravel())
        if goal.design is None:
            return problem
        return self.holder.hold(goal.design, is_floor=goal.is_floor).applied(problem)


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
