"""A town's plan run through all steps, and the audited result of that."""

import math
from dataclasses import dataclass, replace

import xarray as xr

from uie_cli.case.derived.town import MOST_STEPS
from uie_cli.model.economics.accounts import year_weight
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.formulation.lexicographic import Solved
from uie_cli.planning.goal import Goal, Outcome, Request
from uie_cli.planning.readout.result import audited_answer
from uie_cli.planning.refinement.rounds import Solve
from uie_cli.planning.town.answer import town_answer
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.means import Means
from uie_cli.planning.town.peaks import house_peaks
from uie_cli.planning.town.plan import Plan, chosen, money_of, skeleton_of
from uie_cli.planning.town.plant_case import plant_case
from uie_cli.planning.town.prices import town_prices
from uie_cli.planning.town.search_steps import has_varying_rates
from uie_cli.planning.town.store_sizing import has_many_flows, sized_in_longer_steps
from uie_cli.planning.town.tallies import keeps_limits, with_limits_left
from uie_cli.process import LABELLED_WORK
from uie_cli.registry import get
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import Status
from uie_cli.solver.options import DEFAULT_GAP
from uie_cli.solver.progress import Progress
from uie_cli.solver.solve import Solution

HUB_LEVELS = 48
"""The hubs' plants are sized on at least so many load levels."""
HUB_GAP = 1e-3
HUB_SECONDS = 15.0
"""Their search ends at that gap, or after so long with any design."""
STORE_GAP = 3e-3
STORE_SECONDS = 600.0
"""The same for a year of steps in their order, where the first design is often a poor one."""
LEAST_SECONDS = 120.0
"""They may overstay the time limit by so much, since without them there is nothing to show."""


@dataclass(frozen=True)
class Run:
    """A plan, and the outcome of the hubs that serve it."""

    plan: Plan
    hubs: Outcome | None
    """None for a town without hubs."""
    value: float
    """The objective of the whole town. It is infinite if the hubs cannot serve the plan."""


def run_plan(compact: Compact, plan: Plan, request: Request, solve: Solve) -> Run:
    """Size the hubs for a plan, or hold them if the request does, and run them through all steps."""
    inputs = compact.inputs
    goal = request.goal
    request.progress.begin("running the design through the year")
    with LABELLED_WORK:
        money = money_of(compact, plan)
        used = [(tally, chosen(tally.amounts, plan.supply).sum(axis=0)) for tally in compact.tallies]
        value = goal.minimize.get("cost", 0) * money
        for tally, by_year in used:
            value += goal.minimize.get(tally.account, 0) * float(year_weight(inputs, tally.account).values @ by_year)
        if not len(compact.parts.hubs):
            return Run(plan, None, value if keeps_limits(inputs, money, used) else math.inf)
        hubs = with_limits_left(
            plant_case(compact.steps, compact.parts, skeleton_of(compact, plan), HUB_LEVELS), money, used
        )
        design = goal.design
        if design is not None:
            design = design.reindex(place=hubs["region"].values, region=hubs["region"].values, fill_value=0)
    is_in_order = hubs.sizes["hour"] > MOST_STEPS
    now = request.progress.elapsed
    options = replace(
        request.options,
        gap=min(STORE_GAP if is_in_order else HUB_GAP, request.options.gap or DEFAULT_GAP),
        strategy="auto",
        settle_after=min(now + (STORE_SECONDS if is_in_order else HUB_SECONDS), max(now, request.options.time_limit)),
        time_limit=max(request.options.time_limit, now + LEAST_SECONDS),
        weighs_saving=False,
    )
    # A design that an interrupt has left must still be run, so the hubs have a signal of their own.
    progress = replace(request.progress.unseen(), stop=Progress().stop)
    of_hubs = Request(hubs, Goal(goal.minimize, goal.then, design=design, name=goal.name), options, progress)
    is_large = is_in_order and design is None and has_many_flows(hubs)
    outcome = _with_large_stores(compact, of_hubs, solve) if is_large else solve(of_hubs)
    if outcome.result is None or outcome.status == Status.INVALID:
        return Run(plan, outcome, math.inf)
    return Run(plan, outcome, value + outcome.result["objective"].item())


def _with_large_stores(compact: Compact, of_hubs: Request, solve: Solve) -> Outcome:
    """Size the hubs in longer steps. Where prices or efficiencies vary, those hide what a store earns, so go on."""
    quick = sized_in_longer_steps(of_hubs, solve)
    if quick is None:
        return solve(of_hubs)
    assert quick.result is not None
    has_time = of_hubs.progress.elapsed < of_hubs.options.settle_after
    if not (has_time and has_varying_rates(compact.steps, compact.parts)):
        return quick
    in_all_steps = solve(of_hubs.with_goal(first_design=design_of(quick.result)))
    return min(in_all_steps, quick, key=lambda outcome: outcome.rank)


def result_of(compact: Compact, run: Run, request: Request, solution: Solution) -> xr.Dataset:
    """Return the audited result of a run. `solution` says what is proven of it."""
    request.progress.begin("audit")
    with LABELLED_WORK:
        means = Means(compact, None if run.hubs is None else run.hubs.result)
        inputs = means.weighted_inputs(run.plan)
        answer = town_answer(compact, run.plan, means, inputs)
        prices = town_prices(compact, run.plan, means, inputs, request.goal)
        result = audited_answer(answer | prices, replace(request, inputs=inputs), Solved(solution))
        return extended(result, **house_peaks(compact, run.plan, result)) if get(result, "levels_are_means") else result
