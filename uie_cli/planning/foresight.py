"""Planning period by period, seeing only so many years ahead."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.planning.design import find_design
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.formulation.limits import TOTAL_LIMITS, horizon_share
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.time_shares import with_share_of_time
from uie_cli.registry.results import PRICES
from uie_cli.results.dataset.assemble import extended
from uie_cli.solver.progress import relative_gap

PERFECT_SHARE = 0.4
"""Of the time, what the plan with perfect foresight may take."""


def plan_myopically(request: Request, ahead: int) -> Outcome:
    """Return the plan that is made with `ahead` years in view. Perfect foresight gives a bound for every plan."""
    progress = request.progress
    years = request.inputs["year"].values
    in_view = [int((years < year + ahead).sum()) for year in years]
    in_view = in_view[: in_view.index(len(years)) + 1]
    if len(in_view) == 1:
        outcome = perfect = find_design(request)
    else:
        outcome = perfect = find_design(with_share_of_time(request, PERFECT_SHARE).with_options(prices=False))
    if perfect.result is None:
        return perfect
    plans, is_finished, progress.total = list[xr.Dataset](), perfect.is_final, len(in_view)
    for k, count in enumerate(in_view):
        if len(in_view) > 1:
            # Most periods end well within their even share of the time.
            period = with_share_of_time(request, min(1, 2 / (len(in_view) - k)))
            outcome = _plan_period(period, count, plans[-1] if plans else None, years[k])
            progress.done = k + 1
        if outcome.status == "infeasible":
            reason = f"Seeing {ahead} years ahead, the plan is at a dead end in {years[k]}; "
            return Outcome(outcome.status, progress.elapsed, error=reason + "with perfect foresight it is not.")
        if outcome.result is None:
            progress.tried.append(f"there is a plan with perfect foresight, but none was found for {years[k]} without")
            return Outcome(outcome.status, progress.elapsed)
        plans.append(outcome.result)
        is_finished &= outcome.is_final
    plan, best = plans[-1], perfect.result
    objective = plan["objective"].item()
    bound = min(best["bound"].item(), objective)
    gap = relative_gap(objective, bound)
    is_proven = gap <= max(plan["gap_asked"].item(), 1e-7)
    status = "invalid" if outcome.status == "invalid" else "optimal" if is_proven else "feasible"
    facts = {"foresight": float(ahead), "foresight_objective": best["objective"].item(), "design_held": False}
    facts |= {name: best[name].item() for name in ("bound_for", "proved_by")} | _prices(plans)
    result = extended(plan, **facts, status=status, bound=bound, gap=gap, seconds=progress.elapsed)
    return Outcome(status, progress.elapsed, bound, objective, result, outcome.x, is_finished=is_finished)


def _plan_period(request: Request, count: int, past: xr.Dataset | None, year: int) -> Outcome:
    """Plan the first `count` model years, with what the `past` plan decided before `year` held.

    Their share of a limit on the whole horizon is our own rule and not the case's. So where it cannot be kept it
    gives way, and only the limit itself can make a dead end.
    """
    is_last = count == request.inputs.sizes["year"]
    request = request if is_last else replace(request, inputs=_window(request.inputs, count))
    request = request.with_goal(design=None if past is None else _settled(past, year, request.inputs))
    outcome = find_design(request)
    if outcome.status == "infeasible" and not is_last:
        return find_design(request.with_goal(gives=(TOTAL_LIMITS,)))
    return outcome


def _window(inputs: xr.Dataset, count: int) -> xr.Dataset:
    """Return the first model years, with their share of each limit on the whole horizon."""
    of_reference = [name for name in map(str, inputs) if name.startswith("reference_")]
    window = inputs.isel(year=slice(count)).drop_vars(of_reference).drop_dims("elapsed", errors="ignore")
    return window.assign(horizon_share(inputs, count))


def _settled(result: xr.Dataset, year: int, window: xr.Dataset) -> xr.Dataset:
    """Return what was built, closed and left in the stores before `year`, and the connections used by then."""
    design = design_of(result).drop_vars("gate").assign(result[list({"stored_at_end"} & set(result))])
    design = design.reindex(year=window["year"]).where(window["year"] < year)
    used = (result["peak"].sel(year=slice(year - 1)) > 0).any("year")
    return design.assign(gate=xr.where(used, 1.0, math.nan))


def _prices(plans: list[xr.Dataset]) -> dict[str, xr.DataArray | str]:
    """Return each period's prices from the plan that decided it, since later plans have its capacities fixed."""
    last = plans[-1]
    if len(plans) == 1:
        return {}
    prices: dict[str, xr.DataArray | str] = {}
    for name in PRICES:
        if "year" in last[name].dims:
            earlier = [plan[name].isel(year=[k]) for k, plan in enumerate(plans[:-1])]
            prices[name] = xr.concat([*earlier, last[name].isel(year=slice(len(earlier), None))], "year")
        elif np.isfinite(last[name.removesuffix("_price")]):  # no plan had all of this limit to spend
            prices[name] = xr.DataArray(np.nan)
    methods = [plan["price_method"].item() for plan in plans]
    if len(set(methods)) > 1:
        years = last["year"].values
        return prices | {"price_method": "; ".join(f"from {years[k]}, {how}" for k, how in enumerate(methods))}
    return prices | {"price_method": methods[0] + ", in the plan of each period" * (not methods[0].startswith("none"))}
