"""Planning period by period, seeing only so many years ahead."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.planning.design import find_design
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.formulation.limits import TOTAL_LIMITS, horizon_share
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.time_shares import with_share_of_time
from uie_cli.registry import has
from uie_cli.registry.results import PRICES
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import Status, has_prices
from uie_cli.solver.progress import relative_gap

PERFECT_SHARE = 0.4
"""The plan with perfect foresight may take this share of the time."""
EVEN_SHARES = 2
"""A period may take this many times its even share of the time, since most end well within that share."""
SMALLEST_GAP = 1e-7
"""A plan within this gap of perfect foresight counts as proven, however small a gap was asked for."""


def plan_myopically(request: Request, ahead: int) -> Outcome:
    """Return the plan that is made period by period, with `ahead` years in view.

    The plan with perfect foresight is found first, since it gives a bound for every plan.
    """
    progress = request.progress
    years = request.inputs["year"].values
    years_in_view = _model_years_in_view(years, ahead)
    periods = len(years_in_view)
    if periods == 1:
        perfect = find_design(request)
    else:
        perfect = find_design(with_share_of_time(request, PERFECT_SHARE).with_options(prices=False))
    if perfect.result is None:
        return perfect

    plans: list[xr.Dataset] = []
    outcome = perfect
    is_finished = perfect.is_final
    progress.total = periods
    for period, count in enumerate(years_in_view):
        year = years[period]
        if periods > 1:
            timed = with_share_of_time(request, min(1, EVEN_SHARES / (periods - period)))
            outcome = _plan_period(timed, count, plans[-1] if plans else None, year)
            progress.done = period + 1
        if outcome.status == Status.INFEASIBLE:
            reason = f"Seeing {ahead} years ahead, the plan is at a dead end in {year}; "
            return Outcome(outcome.status, progress.elapsed, error=reason + "with perfect foresight it is not.")
        if outcome.result is None:
            progress.tried.append(f"there is a plan with perfect foresight, but none was found for {year} without")
            return Outcome(outcome.status, progress.elapsed)
        plans.append(outcome.result)
        is_finished &= outcome.is_final

    plan = plans[-1]
    objective = plan["objective"].item()
    bound = min(perfect.result["bound"].item(), objective)
    gap = relative_gap(objective, bound)
    status = outcome.design_status(is_proven=gap <= max(plan["gap_asked"].item(), SMALLEST_GAP))
    result = extended(
        plan,
        foresight=float(ahead),
        foresight_objective=perfect.result["objective"].item(),
        design_held=False,
        bound_for=perfect.result["bound_for"].item(),
        proved_by=perfect.result["proved_by"].item(),
        **_prices_by_period(plans),
        status=status,
        bound=bound,
        gap=gap,
        seconds=progress.elapsed,
    )
    return Outcome(status, progress.elapsed, bound, objective, result, outcome.x, is_finished=is_finished)


def _model_years_in_view(years: np.ndarray, ahead: int) -> list[int]:
    """Return how many model years, from the first on, each period sees. The last period is the first to see all."""
    counts = [int((years < year + ahead).sum()) for year in years]
    return counts[: counts.index(len(years)) + 1]


def _plan_period(request: Request, count: int, past: xr.Dataset | None, year: int) -> Outcome:
    """Plan the first `count` model years, with what the `past` plan decided before `year` held.

    Their share of a limit on the whole horizon is our own rule and not the case's. So where it cannot be kept it
    gives way, and only the limit itself can make a dead end.
    """
    is_last = count == request.inputs.sizes["year"]
    if not is_last:
        request = replace(request, inputs=_first_model_years(request.inputs, count))
    decided = None if past is None else _decided_before(past, year, request.inputs)
    request = request.with_goal(design=decided)
    outcome = find_design(request)
    if outcome.status == Status.INFEASIBLE and not is_last:
        return find_design(request.with_goal(gives=(TOTAL_LIMITS,)))
    return outcome


def _first_model_years(inputs: xr.Dataset, count: int) -> xr.Dataset:
    """Return the inputs of the first `count` model years, with their share of each limit on the whole horizon.

    The reference system's figures are for the whole horizon, and so are left out.
    """
    reference_figures = [name for name in map(str, inputs) if name.startswith("reference_")]
    window = inputs.isel(year=slice(count)).drop_vars(reference_figures).drop_dims("elapsed", errors="ignore")
    return window.assign(horizon_share(inputs, count))


def _decided_before(result: xr.Dataset, year: int, window: xr.Dataset) -> xr.Dataset:
    """Return what was built, closed, given up and left in the stores before `year`, and the connections used by then.

    The design spans the model years of the inputs `window`. It is NaN, and so free, from `year` on.
    """
    design = design_of(result).drop_vars("gate")
    if has(result, "stored_at_end"):
        design = design.assign(stored_at_end=result["stored_at_end"])
    if uses(result).mains:
        # Only what was given up is held. A main whose upkeep starts beyond the years in view was not decided on.
        was_decided = (result["main_upkeep"] > 0).any([dim for dim in result["main_upkeep"].dims if dim != "imports"])
        design = design.assign(main_kept=result["main_kept"].where((result["main_kept"] == 0) & was_decided))
    design = design.reindex(year=window["year"]).where(window["year"] < year)
    is_connected = (result["peak"].sel(year=slice(year - 1)) > 0).any("year")
    return design.assign(gate=xr.where(is_connected, 1.0, math.nan))


def _prices_by_period(plans: list[xr.Dataset]) -> dict[str, xr.DataArray | str]:
    """Return each period's prices from the plan that decided it, since later plans have its capacities fixed."""
    if len(plans) == 1:
        return {}
    last = plans[-1]
    prices: dict[str, xr.DataArray | str] = {}
    for name in PRICES:
        if "year" in last[name].dims:
            earlier = [plan[name].isel(year=[period]) for period, plan in enumerate(plans[:-1])]
            remaining = last[name].isel(year=slice(len(earlier), None))
            prices[name] = xr.concat([*earlier, remaining], "year")
        elif np.isfinite(last[name.removesuffix("_price")]):
            # No plan had all of this limit on the whole horizon to spend, so none has its price.
            prices[name] = xr.DataArray(np.nan)
    prices["price_method"] = _price_method(plans)
    return prices


def _price_method(plans: list[xr.Dataset]) -> str:
    """Say how the prices of all periods were found, given the plan of each period."""
    methods = [plan["price_method"].item() for plan in plans]
    if len(set(methods)) > 1:
        years = plans[-1]["year"].values
        return "; ".join(f"from {years[period]}, {method}" for period, method in enumerate(methods))
    if has_prices(plans[0]):
        return f"{methods[0]}, in the plan of each period"
    return methods[0]
