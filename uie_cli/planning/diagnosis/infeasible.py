"""Why a case is infeasible, in its own words."""

from collections.abc import Iterator

import numpy as np

from uie_cli.case.derived.grids import growing_lines
from uie_cli.case.derived.load_levels import in_operated_levels
from uie_cli.case.derived.town import TownParts, needs_compact_form, town_parts
from uie_cli.case.errors import listed
from uie_cli.case.features import uses
from uie_cli.case.seasons.outages import with_outages
from uie_cli.model.constraints import Role
from uie_cli.model.limits.blackout import CRITICAL_LOAD
from uie_cli.planning.diagnosis.blackout import explain_blackout
from uie_cli.planning.diagnosis.clock import Clock, Unfinished
from uie_cli.planning.diagnosis.held_back import explain_held_back
from uie_cli.planning.diagnosis.missed_rules import explain_missed_limits, explain_missed_rules
from uie_cli.planning.diagnosis.no_solution import explain_no_solution
from uie_cli.planning.diagnosis.town import explain_town
from uie_cli.planning.diagnosis.trials import Trials
from uie_cli.planning.diagnosis.unbounded import explain_unbounded
from uie_cli.planning.diagnosis.wording import MOST_LINES, figure, year_and_season
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Request
from uie_cli.planning.town.design import why_not_compact
from uie_cli.registry.units import unit_text
from uie_cli.solver.problem import Floats, Ints

MOST_HOUR_RANGES = 6


def explain(request: Request, status: str) -> list[str]:
    """Return sentences that say why a request ended with this status and no design, or none if that needs none."""
    has_ended_early = not request.is_out_of_time
    if status == "infeasible" or (status == "no_solution" and has_ended_early):
        parts = town_parts(request.inputs)
        if not isinstance(parts, str) and needs_compact_form(request.inputs) and not why_not_compact(request):
            return _explain_town(request, parts)
    if status == "no_solution":
        return explain_no_solution(request)
    if status not in ("infeasible", "unbounded"):
        return []
    request.progress.begin("finding out why")
    clock = Clock(request.progress)
    if clock.is_over():
        return [clock.excuse]
    if status == "infeasible":
        return _explain_infeasible(request, clock)
    lines = explain_unbounded(Formulation(with_outages(request.inputs), request.hook), request.goal, clock.is_over)
    if not lines and clock.is_over():
        return [clock.excuse]
    return lines


def _explain_town(request: Request, parts: TownParts) -> list[str]:
    """Return the causes that are found in time for a town that is too large for the trials below."""
    request.progress.begin("finding out why")
    clock = Clock(request.progress)
    lines: list[str] = []
    try:
        lines.extend(explain_town(request, parts, clock))
    except Unfinished:
        lines.append(clock.excuse)
    return lines


def _explain_infeasible(request: Request, clock: Clock) -> list[str]:
    """Return the causes that are found in time, with any note that bears on them."""
    lines = []
    if request.hook:
        lines.append("Your own constraints hold in all that follows, and may be the cause.")
    try:
        inputs = with_outages(in_operated_levels(request.inputs))
        for line in _causes(Trials(inputs, request.goal, clock, request.hook)):
            lines.append(line)  # What is found before the time runs out is kept.
    except Unfinished:
        lines.append(clock.excuse)
    networks = growing_lines(request.inputs)
    if networks:
        lines.append(
            f"More capacity in {listed(networks)} leaves its impedance as it is, and so mends no voltage "
            "and moves no flow. Offer a parallel circuit as a network of its own."
        )
    return lines


def _causes(trials: Trials) -> Iterator[str]:
    """Yield the causes, after a first solve in which the limits on sums of flows are off and demand may go unserved.

    If that meets all demand, the limits are at fault. If it does not, something holds supply back. If it has no
    solution at all, the blackout is at fault, or some rule that cannot be kept whatever is served.
    """
    without_limits = trials.without_caps(trials.problem, trials.system.constraints_of(Role.FLOW_LIMIT))
    x = trials.least_shortfall(without_limits)
    if x is None:
        without_blackout = trials.without_floors(without_limits, [CRITICAL_LOAD.name])
        if uses(trials.inputs).blackout and trials.least_shortfall(without_blackout) is not None:
            yield from explain_blackout(trials, without_limits)
        else:
            yield from explain_missed_rules(trials, without_blackout)
    elif trials.is_short(x):
        yield from _shortfalls(trials, x)
        yield from explain_held_back(trials, without_limits, x)
    else:
        yield from explain_missed_limits(trials)


def _shortfalls(trials: Trials, x: Floats) -> Iterator[str]:
    """Say where and when the solution `x` leaves demand unserved, the worst first, and how much that is in all."""
    system = trials.system
    inputs = system.inputs
    nodes = system.pairs_of("unserved")
    columns = trials.matrix.columns(system["unserved"])
    is_short = (trials.shortfall_weights[columns] > 0) & (x[columns] > trials.noise)
    shortfall = np.where(is_short, x[columns], 0)  # It is by node, year, season and step.
    short_seasons = sorted(map(tuple, np.argwhere(shortfall.any(axis=3))), key=lambda at: -shortfall[at].max())
    for node, year, season in short_seasons[:MOST_LINES]:
        power = shortfall[node, year, season]
        hours = np.flatnonzero(power)
        in_hours = "in hours" if len(hours) > 1 else "in hour"
        yield (
            f"{nodes.names('carrier')[node]} in {nodes.names('region')[node]} is short by up to {power.max():.4g} "
            f"{unit_text(inputs.attrs, 'power')}{year_and_season(inputs, year, season)}, {in_hours} {_ranges(hours)}."
        )
    if len(short_seasons) > MOST_LINES:
        yield f"So are {len(short_seasons) - MOST_LINES} more pairs of a place and a season."
    energy = figure(float(trials.shortfall_weights @ x))
    yield f"At least {energy} {unit_text(inputs.attrs, 'energy')} go unserved over the horizon."


def _ranges(hours: Ints) -> str:
    """Return some hours in rising order as a list in which each unbroken run is a range, such as "3 to 5"."""
    runs = np.split(hours, np.flatnonzero(np.diff(hours) > 1) + 1)
    ranges = [f"{run[0]}" if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return listed(ranges, MOST_HOUR_RANGES)
