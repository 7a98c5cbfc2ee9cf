"""The cheapest of a town's plans that are as good as one that was found for another objective than cost."""

import math
from dataclasses import replace

from uie_cli.planning.goal import COST, Request
from uie_cli.planning.readout.result import with_caps
from uie_cli.planning.refinement.rounds import Solve
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.plan import money_of
from uie_cli.planning.town.run import Run, run_plan
from uie_cli.planning.town.search import Aim, Found, search_town
from uie_cli.process import LABELLED_WORK
from uie_cli.solver.progress import relative_gap

ROOM = 2e-3
"""The search keeps clear of its limits, so the first objective is capped at this share above its value."""


def cost_follows(request: Request) -> bool:
    """Tell whether a request minimises one account, and then the cost."""
    first, *later = request.goal.stages
    return later == [COST] and list(first.values()) == [1]


def with_least_cost(compact: Compact, found: Found, request: Request, gap: float, solve: Solve) -> Found:
    """Return what was found with a cheaper plan, if there is one that is proven to the gap as well."""
    first = found.run
    if first is None or request.is_out_of_time or request.progress.stop.is_set():
        return found
    [account] = request.goal.minimize
    caps = request.goal.caps
    cap = min(first.value + ROOM * abs(first.value), caps.get(account, math.inf))
    capped = request.aside().with_goal(minimize=COST, then=(), name="", caps=caps | {account: cap})
    request.progress.begin("looking for the cheapest such design")
    with LABELLED_WORK:
        for_cost = Compact(with_caps(request.inputs, capped.goal.caps), compact.parts, COST)
    cheap = search_town(for_cost, capped, Aim(capped, None), solve).run
    if cheap is None:
        return found
    second = run_plan(compact, cheap.plan, request, solve)
    estimate = found.estimate + second.value - first.value
    is_proven = relative_gap(estimate if found.steps.words else second.value, found.bound) <= gap
    is_as_good = second.value <= first.value or math.isclose(second.value, first.value)
    if second.value < math.inf and (is_as_good or is_proven) and _cost(compact, second) < _cost(compact, first):
        return replace(found, run=second, estimate=estimate)
    return found


def _cost(compact: Compact, run: Run) -> float:
    with LABELLED_WORK:
        money = money_of(compact, run.plan)
    return money if run.hubs is None or run.hubs.result is None else money + run.hubs.result["cost"].item()
