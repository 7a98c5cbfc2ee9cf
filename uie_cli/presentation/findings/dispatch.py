"""What running a design in rolling windows shows."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.phrases import amount, counted
from uie_cli.registry import has
from uie_cli.results.formatting import number, percent
from uie_cli.results.metrics.within_gaps import EXACT


def against_perfect_foresight(result: xr.Dataset) -> Iterator[Finding]:
    """Say how much more a dispatch costs than one that knows the whole year, and how sure that is."""
    if not has(result, "horizon"):
        return
    foresight_cost = result["foresight_cost"].item()
    share = f" ({100 * result['extra_cost'].item() / abs(foresight_cost):+.2f} %)" if foresight_cost else ""
    text = f"Extra cost against perfect foresight: {amount(result, 'extra_cost')}{share}, on {number(foresight_cost)}."
    yield Finding(Topic.DISPATCH, Level.INFO, text)

    goal = result["minimize"].item()
    objective = result["objective"].item()
    with_foresight = result["foresight_objective"].item()
    bound = result["foresight_bound"].item()
    if goal != "cost":
        text = (
            f"The objective ({goal}) is {amount(result, 'objective')}; with foresight it is {number(with_foresight)}."
        )
        yield Finding(Topic.DISPATCH, Level.INFO, text)
    if not np.isfinite(bound):
        yield Finding(Topic.DISPATCH, Level.INFO, "Nothing is proven of perfect foresight, so it may gain more.")
    elif with_foresight - bound > EXACT * abs(with_foresight):
        text = (
            f"Perfect foresight is solved only to a gap: its true gain is between {number(objective - with_foresight)} "
            f"and {number(objective - bound)}. A smaller --gap narrows that."
        )
        yield Finding(Topic.DISPATCH, Level.INFO, text)


def how_windows_were_run(result: xr.Dataset) -> Iterator[Finding]:
    """Say if a window ran out of time, was planned on a forecast, or followed given levels of seasonal stores."""
    if not has(result, "horizon"):
        return
    if result["window_gap"] > result["gap_asked"] + EXACT:
        text = f"Time was short: a window was left with a gap of {percent(result['window_gap'].item())}."
        yield Finding(Topic.DISPATCH, Level.INFO, text)
    if has(result, "forecast"):
        text = f"Planned on {result['forecast'].item()}, and settled on the true series."
        if recommitted := result["recommitted_windows"].item():
            text += f" In {counted(recommitted, 'window')} the planned units could not be kept."
        yield Finding(Topic.DISPATCH, Level.INFO, text)
    if has(result, "seasonal_stores"):
        text = f"Following the levels of {result['seasonal_levels'].item()}: {result['seasonal_stores'].item()}."
        yield Finding(Topic.DISPATCH, Level.INFO, text)


def reopened_windows(result: xr.Dataset) -> Iterator[Finding]:
    """Warn that some windows had to be planned together, and so saw further ahead than was asked."""
    if not has(result, "horizon"):
        return
    hours = result["reopened_hours"].item()
    if not hours:
        return
    effect = f"up to {hours:g} hours were planned as one window, so the extra cost of the short view may be too low."
    missed = result["missed_windows"].item()
    if not missed:
        yield Finding(Topic.DISPATCH, Level.WARNING, f"To end a cycle as it began and within its limits, {effect}")
        return
    text = (
        f"Seeing {result['horizon'].item():g} hours ahead, {counted(missed, 'window')} could not be served. "
        f"{result['missed_note'].item()} To serve all demand, {effect}"
    )
    must_be_met = (result["demand"] > 0) & np.isinf(result["lost_load"])
    if must_be_met.any():
        text += " To count the shortfall instead, give the carrier a 'lost_load'."
    yield Finding(Topic.DISPATCH, Level.WARNING, text)
