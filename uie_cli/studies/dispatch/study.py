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
from uie_cli.planning.readout.result import audited_result, read_out
from uie_cli.process import LABELLED_WORK
from uie_cli.results.dataset.assemble import extended
from uie_cli.solver.problem import Floats
from uie_cli.solver.solve import Solution
from uie_cli.studies.dispatch.rolling import OutOfTime, Roller, Stuck
from uie_cli.studies.dispatch.seasonal import seasonal_stores
from uie_cli.studies.dispatch.timeline import Timeline
from uie_cli.studies.dispatch.unserved import Diagnosis
from uie_cli.studies.dispatch.window_problem import Cutter

YEAR_SHARE = 0.4
"""Of the time that is left, what a solve of the whole year may take once it has a solution."""


class NotRun(Exception):
    """The design was not run to the end. `reasons` are sentences that say why."""

    def __init__(self, status: str, reasons: list[str]) -> None:
        super().__init__(status, reasons)
        self.status, self.reasons = status, reasons


@dataclass(frozen=True)
class Dispatch:
    """`request` holds the design. Both models are of elastic inputs, so that they can tell what is not served."""

    request: Request
    line: Timeline
    true: Formulation
    forecast: Formulation | None
    source: xr.Dataset | None
    """The result that the design is from."""

    def run(self) -> xr.Dataset:
        """Return the audited result. Raises NotRun."""
        request, true, seen = self.request, self.true, self.forecast or self.true
        with LABELLED_WORK:
            request = replace(request, inputs=in_operated_levels(request.inputs))
            problem, must_serve = true.problem(request.goal), shortfall_weights(true.matrix)
        assert request.goal.design is not None
        diagnosis, best = Diagnosis(true.matrix, self.line, request), self._whole_year(true)
        if best.x is None:
            is_infeasible = best.status == "infeasible"
            raise NotRun(
                best.status, diagnosis.of_the_year(problem) if is_infeasible else explain(request, best.status)
            )
        plan = best.x if self.forecast is None else self._forecast_plan(self.forecast)
        with LABELLED_WORK:
            horizon = self.line.horizon * float(request.inputs["step_hours"])
            seasonal = seasonal_stores(true.matrix, plan, request.goal.design, self.source, horizon)
            forecast = (seen.matrix, seen.problem(request.goal)) if self.forecast else None
            cutter = Cutter(self.line, (true.matrix, problem), forecast, plan)
            guides = seasonal, seen.stages(request.goal), must_serve, _shed(true.matrix, must_serve)
        roller = Roller(cutter, *guides, request.with_options(gap=best.gap_asked), diagnosis.of_a_window)
        try:
            x = roller.run()
        except Stuck as stuck:
            raise NotRun("infeasible", [str(stuck)]) from None
        except OutOfTime:
            done = f"{request.progress.done} of {request.progress.total} windows were run."
            raise NotRun("no_solution", [done]) from None
        with LABELLED_WORK:
            stages = true.stages(request.goal)
        # The stores keep their course, or this would see further ahead than the windows did.
        x = with_least_imports(true.matrix, problem, stages, x, request, kept=("charge", "discharge"))
        request.progress.begin("audit")
        with LABELLED_WORK:
            method = f"{roller.windows} rolling window{'s' * (roller.windows > 1)} on {request.options.solver}"
            solution = Solution("feasible", method, best.gap_asked, x, found_by="rolling horizon")
            result = audited_result(true.matrix, request, Solved(solution))
            return extended(result, **self._facts(roller), **self._beside_foresight(result, best))

    def _whole_year(self, study: Formulation, may_give: bool = False) -> Solution:
        """Solve the held model with perfect foresight."""
        request = self.request.with_options(prices=False)
        with LABELLED_WORK:
            problem, stages = study.problem(request.goal), study.stages(request.goal)
            strict = Shortfall(shortfall_weights(study.matrix)).kept(problem)
        for share in (YEAR_SHARE, 1):
            spent = request.progress.elapsed
            own = request.with_options(time_limit=spent + share * (request.options.time_limit - spent))
            if may_give:
                found = study.giving_way(problem, stages, own.with_goal(gives=DEMAND_FIRST)).solution
            else:
                found = solve_in_stages(strict, stages, own).solution
            if found.status != "no_solution":
                break
        return found

    def _forecast_plan(self, forecast: Formulation) -> Floats:
        """Return the best operation of the year as it is forecast, which may be more than the design can serve."""
        found = self._whole_year(forecast)
        if found.status == "infeasible":
            found = self._whole_year(forecast, may_give=True)
        if found.x is None:
            raise NotRun(found.status, ["That is so for the year as the forecast has it."])
        return found.x

    def _facts(self, roller: Roller) -> dict[str, Any]:
        hours, seasonal = float(self.request.inputs["step_hours"]), roller.seasonal
        found = {
            "horizon": self.line.horizon * hours,
            "window_step": self.line.step * hours,
            "windows": roller.windows,
            "window_gap": roller.widest_gap,
            "reopened_hours": roller.longest * hours,
            "missed_windows": len(roller.missed),
            "bound_for": "none: a short view proves nothing",
            "price_method": "none: each window has prices of its own",
            "seconds": self.request.progress.elapsed,
        }
        if roller.missed:
            found["missed_note"] = " ".join(filter(None, roller.missed))
        if seasonal.names:
            found["seasonal_stores"] = listed(seasonal.names, len(seasonal.names))
            found["seasonal_levels"] = "the design" if seasonal.from_design else "the year's plan"
        if self.forecast:
            found |= {"forecast": self.forecast.inputs.attrs["name"], "recommitted_windows": roller.recommitted}
        return found

    def _beside_foresight(self, result: xr.Dataset, best: Solution) -> dict[str, Any]:
        """Return the best operation that is known with perfect foresight, which may be the dispatch itself."""
        assert best.x is not None
        other, weights = read_out(self.true.matrix, best.x), result["weights"].to_series()
        objective = sum(weight * float(other[name]) for name, weight in weights.items() if weight)
        own, costs = result["objective"].item(), other["costs"]
        is_tie = math.isclose(own, objective, rel_tol=1e-9)
        if (result["cost"] < other["cost"]) if is_tie else own < objective:
            costs = result["costs"]
        objective, cost = min(objective, own), float(costs.sum())
        return {
            "foresight_objective": objective,
            "foresight_bound": min(best.bound, objective),
            "foresight_costs": costs.sum(["item", "year"]),
            "foresight_cost": cost,
            "extra_cost": 0.0
            if math.isclose(result["cost"].item(), cost, rel_tol=1e-9)
            else result["cost"].item() - cost,
        }


def formulation_for(inputs: xr.Dataset) -> Formulation:
    """Return the model that a dispatch cuts its windows from."""
    with LABELLED_WORK:
        study = Formulation(elastic(in_operated_levels(inputs)))
        study.matrix  # noqa: B018
    return study


def have_same_columns(first: Matrix, second: Matrix) -> bool:
    """Return whether two models make the same decisions, so that a plan of one is a plan of the other."""
    own, other = (matrix.model.system.decisions for matrix in (first, second))
    return list(own) == list(other) and all(
        np.array_equal(own[name].variable, other[name].variable)
        and all(np.array_equal(own[name].pairs.names(d), other[name].pairs.names(d)) for d in own[name].pairs.labels)
        for name in own
    )


def _shed(matrix: Matrix, must_serve: Floats) -> Floats:
    """Return 1 for each column that leaves demand unserved at a price."""
    shed, system = np.zeros(len(must_serve)), matrix.model.system
    if "unserved" in system.decisions:
        shed[matrix.columns(system["unserved"])] = 1
    return shed * (must_serve == 0)
