"""A design run with a short view, beside the same design with perfect foresight."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.derived.load_levels import in_operated_levels
from uie_cli.case.errors import listed
from uie_cli.planning.diagnosis.infeasible import explain
from uie_cli.planning.formulation.elastic import DEMAND_FIRST, Shortfall, elastic, shortfall_weights
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.formulation.least_imports import with_least_imports
from uie_cli.planning.formulation.lexicographic import Solved, solve_in_stages
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import Request
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.readout.result import audited_result, read_out
from uie_cli.process import LABELLED_WORK
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import NO_BOUND_IN_WINDOWS, NO_PRICES_IN_WINDOWS, Status
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.solve import Solution
from uie_cli.studies.dispatch.rolling import OutOfTime, Roller, Stuck
from uie_cli.studies.dispatch.seasonal import seasonal_stores
from uie_cli.studies.dispatch.timeline import Timeline
from uie_cli.studies.dispatch.unserved import Diagnosis
from uie_cli.studies.dispatch.window_problem import Cutter, HeldModel

YEAR_SHARE = 0.4
"""A solve of the whole year that has a solution may take this share of the time that is left."""
SAME = 1e-9
"""Two figures are the same if they differ by less than this share."""


@dataclass(frozen=True)
class Dispatch:
    """The study of one design. In both models all demand may go unserved, so that they can tell what is not served."""

    request: Request
    """The request, whose goal holds the design."""
    timeline: Timeline
    true: Formulation
    """The model of the case itself, on which each window is settled."""
    forecast: Formulation | None
    """The model on which each window is planned, if that is another."""
    source: xr.Dataset | None
    """The result that the design is from."""

    def run(self) -> xr.Dataset:
        """Return the audited result. Raises NoDesign, with the reasons, if the design was not run to the end."""
        matrix = self.true.matrix
        with LABELLED_WORK:
            request = replace(self.request, inputs=in_operated_levels(self.request.inputs))
            problem = self.true.problem(request.goal)
        diagnosis = Diagnosis(matrix, self.timeline, request)
        perfect = self._whole_year(self.true)
        if perfect.status == Status.INFEASIBLE:
            raise NoDesign(perfect.status, diagnosis.of_the_year(problem))
        if perfect.x is None:
            raise NoDesign(perfect.status, explain(request, perfect.status))

        plan = perfect.x if self.forecast is None else self._forecast_plan(self.forecast)
        roller = self._roller(request.with_options(gap=perfect.gap_asked), problem, plan, diagnosis)
        try:
            x = roller.run()
        except Stuck as stuck:
            raise NoDesign(Status.INFEASIBLE, [str(stuck)]) from None
        except OutOfTime:
            done = f"{request.progress.done} of {request.progress.total} windows were run."
            raise NoDesign(Status.NO_SOLUTION, [done]) from None

        with LABELLED_WORK:
            stages = self.true.stages(request.goal)
        # The stores keep their course, or this would see further ahead than the windows did.
        x = with_least_imports(matrix, problem, stages, x, request, kept=("charge", "discharge"))
        request.progress.begin("audit")
        with LABELLED_WORK:
            noun = "windows" if roller.windows > 1 else "window"
            method = f"{roller.windows} rolling {noun} on {request.options.solver}"
            solution = Solution(Status.FEASIBLE, method, perfect.gap_asked, x, found_by="rolling horizon")
            result = audited_result(matrix, request, Solved(solution))
            return extended(result, **self._window_entries(roller), **self._foresight_entries(result, perfect))

    def _roller(self, request: Request, problem: Problem, plan: Floats, diagnosis: Diagnosis) -> Roller:
        """Return what runs the windows of the true `problem`, given the solution that is the `plan` for the year."""
        goal = request.goal
        assert goal.design is not None
        matrix = self.true.matrix
        with LABELLED_WORK:
            horizon_hours = self.timeline.horizon * float(request.inputs["step_hours"])
            forecast = HeldModel(self.forecast.matrix, self.forecast.problem(goal)) if self.forecast else None
            must_serve = shortfall_weights(matrix)
            return Roller(
                cutter=Cutter(self.timeline, HeldModel(matrix, problem), forecast, plan),
                seasonal=seasonal_stores(matrix, plan, goal.design, self.source, horizon_hours),
                stages=(self.forecast or self.true).stages(goal),
                must_serve=must_serve,
                priced_shedding=_priced_shedding(matrix, must_serve),
                request=request,
                explain=diagnosis.of_a_window,
            )

    def _whole_year(self, formulation: Formulation, *, may_give: bool = False) -> Solution:
        """Solve the held model with perfect foresight. With `may_give`, demand and limits are missed if they must be.

        If its share of the time gives no answer, it gets all that is left.
        """
        request = self.request.with_options(prices=False)
        with LABELLED_WORK:
            problem = formulation.problem(request.goal)
            stages = formulation.stages(request.goal)
            serving_all = Shortfall(shortfall_weights(formulation.matrix)).kept(problem)
        for share in (YEAR_SHARE, 1):
            spent = request.progress.elapsed
            timed = request.with_options(time_limit=spent + share * (request.options.time_limit - spent))
            if may_give:
                solution = formulation.giving_way(problem, stages, timed.with_goal(gives=DEMAND_FIRST)).solution
            else:
                solution = solve_in_stages(serving_all, stages, timed).solution
            if solution.status != Status.NO_SOLUTION:
                break
        return solution

    def _forecast_plan(self, forecast: Formulation) -> Floats:
        """Return the best operation of the year as it is forecast, which may be more than the design can serve."""
        solution = self._whole_year(forecast)
        if solution.status == Status.INFEASIBLE:
            solution = self._whole_year(forecast, may_give=True)
        if solution.x is None:
            raise NoDesign(solution.status, ["That is so for the year as the forecast has it."])
        return solution.x

    def _window_entries(self, roller: Roller) -> dict[str, Any]:
        """Return the entries of the result that say how the windows were run."""
        step_hours = float(self.request.inputs["step_hours"])
        entries = {
            "horizon": self.timeline.horizon * step_hours,
            "window_step": self.timeline.step * step_hours,
            "windows": roller.windows,
            "window_gap": roller.widest_gap,
            "reopened_hours": roller.longest_reopened * step_hours,
            "missed_windows": len(roller.missed),
            "bound_for": NO_BOUND_IN_WINDOWS,
            "price_method": NO_PRICES_IN_WINDOWS,
            "seconds": self.request.progress.elapsed,
        }
        if roller.missed:
            entries["missed_note"] = " ".join(reason for reason in roller.missed if reason)
        seasonal = roller.seasonal
        if seasonal.names:
            entries["seasonal_stores"] = listed(seasonal.names, len(seasonal.names))
            entries["seasonal_levels"] = "the design" if seasonal.from_design else "the year's plan"
        if self.forecast:
            entries["forecast"] = self.forecast.inputs.attrs["name"]
            entries["recommitted_windows"] = roller.recommitted
        return entries

    def _foresight_entries(self, result: xr.Dataset, perfect: Solution) -> dict[str, Any]:
        """Return the entries that compare a dispatch with the best operation that is known with perfect foresight.

        That is the solution `perfect`, or the dispatch itself where it did better within the gap.
        """
        assert perfect.x is not None
        accounts = read_out(self.true.matrix, perfect.x)
        weights = result["weights"].to_series()
        perfect_objective = sum(weight * float(accounts[name]) for name, weight in weights.items() if weight)
        dispatch_objective = result["objective"].item()
        dispatch_cost = result["cost"].item()
        if math.isclose(dispatch_objective, perfect_objective, rel_tol=SAME):
            is_dispatch_better = dispatch_cost < float(accounts["cost"])
        else:
            is_dispatch_better = dispatch_objective < perfect_objective
        best_costs = result["costs"] if is_dispatch_better else accounts["costs"]
        best_cost = float(best_costs.sum())
        best_objective = min(perfect_objective, dispatch_objective)
        return {
            "foresight_objective": best_objective,
            "foresight_bound": min(perfect.bound, best_objective),
            "foresight_costs": best_costs.sum(["item", "year"]),
            "foresight_cost": best_cost,
            "extra_cost": 0.0 if math.isclose(dispatch_cost, best_cost, rel_tol=SAME) else dispatch_cost - best_cost,
        }


def formulation_for(inputs: xr.Dataset) -> Formulation:
    """Return the model that a dispatch cuts its windows from."""
    with LABELLED_WORK:
        formulation = Formulation(elastic(in_operated_levels(inputs)))
        _ = formulation.matrix  # builds the model while the lock is held
    return formulation


def have_same_columns(first: Matrix, second: Matrix) -> bool:
    """Return whether two models make the same decisions, so that a plan of one is a plan of the other."""
    first_decisions = first.model.system.decisions
    second_decisions = second.model.system.decisions
    if list(first_decisions) != list(second_decisions):
        return False
    for name, decision in first_decisions.items():
        other = second_decisions[name]
        if not np.array_equal(decision.variable, other.variable):
            return False
        if not all(np.array_equal(decision.pairs.names(dim), other.pairs.names(dim)) for dim in decision.pairs.labels):
            return False
    return True


def _priced_shedding(matrix: Matrix, must_serve: Floats) -> Floats:
    """Return 1 for each column that leaves demand unserved at a price. `must_serve` is above 0 for the other demand."""
    system = matrix.model.system
    is_unserved = np.zeros(len(must_serve), dtype=bool)
    if "unserved" in system.decisions:
        is_unserved[matrix.columns(system["unserved"])] = True
    return (is_unserved & (must_serve == 0)).astype(float)
