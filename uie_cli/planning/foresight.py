"""Planning period by period, seeing only so many years ahead."""

import math
from dataclasses import replace

import xarray as xr

from uie_cli.case.schema.limits import LIMITS
from uie_cli.planning.design import find_design
from uie_cli.planning.formulation import Hook
from uie_cli.planning.goal import Goal, Outcome, design_of
from uie_cli.results.dataset import extended
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress, relative_gap

PERFECT_SHARE = 0.4
"""Of the time, what the plan with perfect foresight may take."""


def plan_myopically(
    inputs: xr.Dataset, goal: Goal, ahead: int, options: Options, progress: Progress, hook: Hook | None
) -> Outcome:
    """The bound is that of perfect foresight, which holds for every plan."""
    perfect = find_design(
        inputs, goal, replace(options, time_limit=PERFECT_SHARE * options.time_limit, prices=False), progress, hook
    )
    if perfect.result is None:
        return perfect
    years, past, is_finished = inputs["year"].values, None, perfect.is_final
    progress.total = len(years)
    for k, year in enumerate(years):
        seen = int((years < year + ahead).sum())
        share = (options.time_limit - progress.elapsed) / (len(years) - k)
        own = replace(
            options, time_limit=min(options.time_limit, progress.elapsed + 2 * share), prices=seen == len(years)
        )
        window = _window(inputs, seen)
        held = None if past is None else _settled(past, year, window)
        outcome, progress.done = find_design(window, replace(goal, design=held), own, progress, hook), k + 1
        if (past := outcome.result) is None:
            reason = (
                f"Seeing {ahead} years ahead, the plan is at a dead end in {year}; with perfect foresight it is not."
            )
            return Outcome(outcome.status, progress.elapsed, error=reason * (outcome.status == "infeasible"))
        is_finished &= outcome.is_final
        if seen == len(years):
            break
    assert past is not None
    objective, best = past["objective"].item(), perfect.result
    bound = min(best["bound"].item(), objective)
    gap = relative_gap(objective, bound)
    status = "invalid" if outcome.status == "invalid" else "optimal" if gap <= past["gap_asked"].item() else "feasible"
    facts = {
        "foresight": float(ahead),
        "foresight_objective": best["objective"].item(),
        "bound_for": best["bound_for"].item(),
    }
    result = extended(past, **facts, status=status, bound=bound, gap=gap, design_held=False, seconds=progress.elapsed)
    return Outcome(status, progress.elapsed, bound, objective, result, is_finished=is_finished)


def _window(inputs: xr.Dataset, count: int) -> xr.Dataset:
    """The first years, with their share of each limit on the whole horizon."""
    if count == inputs.sizes["year"]:
        return inputs
    window = inputs.isel(year=slice(count)).drop_vars(
        [name for name in map(str, inputs) if name.startswith("reference_")]
    )
    share = float(window["year_span"].sum() / inputs["year_span"].sum())
    totals = [f"{name}_limit" for name in LIMITS if name.startswith("total_")]
    return window.drop_dims("elapsed", errors="ignore").assign(
        {name: window[name].copy(data=window[name].values * share) for name in totals}
    )


def _settled(result: xr.Dataset, year: int, window: xr.Dataset) -> xr.Dataset:
    """What was built, closed and left in the stores before `year`, and the gates used by then."""
    design = design_of(result).drop_vars("gate").assign(result[list({"stored_at_end"} & set(result))])
    design = design.reindex(year=window["year"]).where(window["year"] < year)
    used = (result["peak"].sel(year=slice(year - 1)) > 0).any("year")
    return design.assign(gate=xr.where(used, 1.0, math.nan))
