"""Why a town has no design. Its full form would be too large to ask, so each rule is dropped from the compact one."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.derived.town import TownParts
from uie_cli.case.errors import listed
from uie_cli.planning.design import find_design
from uie_cli.planning.diagnosis.clock import Clock
from uie_cli.planning.diagnosis.wording import figure, year_and_season
from uie_cli.planning.goal import Goal, Request
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.plan import short_houses
from uie_cli.planning.town.problem import houses_for_search
from uie_cli.registry import entry_of, has
from uie_cli.registry.accounts import ACCOUNTS, ANNUAL_ACCOUNTS
from uie_cli.registry.units import unit_text
from uie_cli.solver.options import Options
from uie_cli.solver.town.forest import reached
from uie_cli.solver.town.plans import Planner

RULES = {
    **{f"{account}_limit": f"limits.{account}" for account in ANNUAL_ACCOUNTS},
    **{f"total_{account}_limit": f"limits.total_{account}" for account in ACCOUNTS},
    "group_max_energy": "a group's max_energy",
    "group_min_share": "a group's min_share",
    "group_max_share": "a group's max_share",
    "max_trench": "max_trench",
    "max_connections": "max_connections",
    "max_renovations": "limits.renovation_rate",
}
"""The inputs that limit the town as a whole, with their keys."""
ZONES = "map.decide_by"
ROUGH_GAP = 0.02
TRIAL_SHARE = 0.4
"""One trial may take this share of the time for the diagnosis."""


def explain_town(request: Request, parts: TownParts, clock: Clock) -> Iterator[str]:
    """Yield the causes: houses that nothing can serve, or else the rules without which there is a design."""
    inputs = request.inputs
    if lines := list(_houses_without_supply(request, parts)):
        yield from lines
        return
    if request.goal.design is not None:
        yield "Every building has plant enough, so the pipes or the central plants fall short, or a limit is broken."
        return
    in_force = [name for name in RULES if has(inputs, name) and not inputs[name].isin([entry_of(name).default]).all()]
    in_force += [ZONES] * has(inputs, "area_group")
    is_explained = False
    for rule in in_force:
        clock.check()
        account = rule.removeprefix("total_").removesuffix("_limit")
        result = _trial(_without(inputs, [rule]), account if account in ACCOUNTS else "cost", clock)
        if result is not None:
            is_explained = True
            yield f"There is a design without {RULES.get(rule, rule)}.{_nearest(inputs, result, rule, account)}"
    if is_explained:
        return
    clock.check()
    if len(in_force) > 1 and _trial(_without(inputs, in_force), "cost", clock) is not None:
        keys = listed(RULES.get(rule, rule) for rule in in_force)
        yield f"There is a design without {keys} together, but none was found without just one of them."
        return
    clock.check()
    yield "Not all buildings that need the network can be served. Check the largest plants and the largest pipe."


def _houses_without_supply(request: Request, parts: TownParts) -> Iterator[str]:
    """Name the houses that no sequence of supplies can serve, or that the design which is held does not."""
    inputs = request.inputs
    compact = Compact(inputs, parts, {"cost": 1.0})
    names = inputs["region"].values[parts.houses]
    if request.goal.design is not None:
        for year, is_short in enumerate(short_houses(compact, request.goal.design).T):
            if is_short.any():
                yield f"The design has too little plant for {listed(names[is_short])}{_in_year(inputs, year)}."
        return
    houses = houses_for_search(compact, compact.drawn)
    pipes = compact.pipes
    is_open = np.logical_or.accumulate(np.isfinite(pipes.laying), axis=1) | (pipes.existing > 0)[:, None]
    is_reached = [reached(pipes, is_usable, parts.hubs) for is_usable in is_open.T]
    allowed = (houses.peak == 0) | np.column_stack(is_reached)[parts.houses, None]
    is_short = np.isinf(Planner(houses.least_purchases, houses.running, houses.variants).costs(allowed))
    if is_short.any():
        yield (
            f"No supply can serve {listed(names[is_short])} in every model year. Each needs an old plant that is large "
            "enough, a plant that can be built by then, or a pipe that can reach it by then."
        )


def _in_year(inputs: xr.Dataset, year: int) -> str:
    return year_and_season(inputs.isel(season=[0]).assign_coords(season=["all"]), year, 0)


def _without(inputs: xr.Dataset, rules: list[str]) -> xr.Dataset:
    if ZONES in rules:
        inputs = inputs.drop_vars("area_group")
    return inputs.assign({name: xr.full_like(inputs[name], entry_of(name).default) for name in rules if name != ZONES})


def _trial(inputs: xr.Dataset, account: str, clock: Clock) -> xr.Dataset | None:
    """Return a rough design with the least of an account, or None if none is found in time."""
    limit = clock.progress.elapsed + TRIAL_SHARE * clock.seconds
    options = Options(gap=ROUGH_GAP, time_limit=limit, strategy="town", prices=False, weighs_saving=False)
    return find_design(Request(inputs, Goal({account: 1.0}), options, clock.progress.unseen())).result


def _nearest(inputs: xr.Dataset, result: xr.Dataset, rule: str, account: str) -> str:
    """Say how far the design with the least of an account is above the limit on it."""
    if account not in ACCOUNTS:
        return ""
    least = result[account] if rule.startswith("total_") else result[f"annual_{account}"]
    amounts, limits = np.broadcast_arrays(np.atleast_1d(least.values), inputs[rule].values)
    unit = unit_text(inputs.attrs, entry_of(rule).unit)
    misses = []
    for year in np.flatnonzero(amounts > limits).tolist():
        when = _in_year(inputs, year) if least.ndim else ""
        misses.append(f"{figure(amounts[year])} {unit}{when}, where the limit is {figure(limits[year])}")
    return f" The least that was found is {'; '.join(misses)}." if misses else ""
