"""The run of a held design through all steps of a year with load levels, in batches that keep its memory small.

Each batch is a fair sample of the steps, and stands for a whole year. It is solved and audited as a case of its own.
What it leaves of a limit, or takes beyond it, is shared out among the batches that follow. A peak that it
sets is free for them.
"""

import gc
import math
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from uie_cli.case.derived.load_levels import Levels, in_levels_alone, levels_of
from uie_cli.case.derived.year import Year
from uie_cli.case.features import uses
from uie_cli.case.seasons.outages import with_outages
from uie_cli.case.uncertain.scenarios import has_limits
from uie_cli.model.constraints import Role, constraint_names
from uie_cli.planning.formulation.elastic import DEMAND, shortfall_in
from uie_cli.planning.formulation.held import fitted
from uie_cli.planning.formulation.lexicographic import Solved
from uie_cli.planning.formulation.limits import Allowances, tightened
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.readout.result import LIMIT_CHECKS, AuditError, audited_answer, with_caps
from uie_cli.planning.refinement.rounds import Solve
from uie_cli.planning.refinement.step_means import StepMeans
from uie_cli.planning.refinement.year_run import SECONDS_TO_START, run_held, variables_in_use
from uie_cli.process import LABELLED_WORK
from uie_cli.registry import has
from uie_cli.results.dataset.claims import Status
from uie_cli.solver.problem import Ints
from uie_cli.solver.solve import Solution

BATCH_VARIABLES = 250_000
SECONDS_PER_VARIABLE = 20e-6
MOST_AT_ONCE = 1_000_000
"""The most variables of a run that cannot be split."""
STORED_LEVELS = 100
STORED_VARIABLES = 500_000
"""The result has up to so many levels, while they stand for no more variables than that."""
LIMITS = constraint_names(Role.FLOW_LIMIT)
EXCESSES = (0.005, 0.02)
"""The shares by which a batch may take more than its part of the limits, if it cannot do with less."""


@dataclass(frozen=True)
class Batched:
    """How the run in batches ended. With neither a run nor a fault, it was broken off."""

    run: Outcome | None = None
    unserved_kinds: list[int] = field(default_factory=list)
    """Kinds of step that the design cannot serve."""
    breaks_a_limit: bool = False
    peak_kinds: list[int] = field(default_factory=list)
    """Kinds of step that raised a peak which is charged."""

    @property
    def has_failed(self) -> bool:
        return self.breaks_a_limit or bool(self.unserved_kinds)


def seconds_in_batches(year: Year, variables_per_step: int) -> float:
    """Return how long the run is likely to take."""
    return SECONDS_TO_START + SECONDS_PER_VARIABLE * variables_per_step * len(year)


def run_in_batches(request: Request, year: Year, like: Ints, solve: Solve, margin: float) -> Batched:
    """Run the design that a request holds through all steps. The batches aim to keep clear of limits by `margin`.

    `like` has the same number for kinds of step that are much alike.
    """
    design = request.goal.design
    assert design is not None
    variables_per_step = variables_in_use(year, design)
    if not _has_time(request, year, variables_per_step):
        return Batched()
    with LABELLED_WORK:
        inputs = with_caps(request.inputs, request.goal.caps)
        means = _empty_means(inputs, year, design)
        batches = _dealt(year, like, math.ceil(variables_per_step * len(year) / BATCH_VARIABLES))
        inputs = tightened(inputs, margin)
    allowances = Allowances(inputs)
    held = _as_a_run(request).with_goal(caps={})
    unserved_kinds: list[int] = []
    peak_kinds: list[int] = []
    for number, kinds in enumerate(batches, 1):
        if request.is_out_of_time:
            return Batched(unserved_kinds=unserved_kinds)
        request.progress.begin(f"running the design through all steps, part {number} of {len(batches)}")
        with LABELLED_WORK:
            batch = replace(held, inputs=_as_a_year(inputs, year, kinds).assign(allowances.limits()))
        gc.collect()  # The last batch's model has cycles, which would otherwise pile up.
        run = _run(batch, solve, year.variables_per_level * len(kinds))
        if run.result is None or run.status == Status.INVALID:
            return Batched(unserved_kinds=unserved_kinds)
        with LABELLED_WORK:
            if uses(run.result).elastic_demand:
                unserved_kinds += _highest_kinds(shortfall_in(run.result), year, kinds)
                continue
            means.add(run.result, kinds)
            if held.goal.paid_peaks is not None:
                is_raised = (run.result["peak"] > held.goal.paid_peaks) & (run.result["peak_price"] > 0)
                peak_kinds += _highest_kinds(run.result["imported"] * is_raised, year, kinds)
                held = held.with_goal(paid_peaks=np.maximum(held.goal.paid_peaks, run.result["peak"]))
            allowances.take(run.result, year.counts[kinds].sum() / year.counts.sum())
    if unserved_kinds:
        return Batched(unserved_kinds=unserved_kinds)
    with LABELLED_WORK:
        return replace(_gathered(means, held), peak_kinds=peak_kinds)


def run_at_once(request: Request, year: Year, solve: Solve) -> Batched:
    """Run the design that a request holds in one model of all steps, for steps that no means can stand for."""
    assert request.goal.design is not None
    variables_per_step = variables_in_use(year, request.goal.design)
    if variables_per_step * len(year) > MOST_AT_ONCE or not _has_time(request, year, variables_per_step):
        return Batched()
    request.progress.begin("running the design through all steps")
    with LABELLED_WORK:
        levels = levels_of(year, len(year), for_design=False)
        whole = replace(_as_a_run(request), inputs=in_levels_alone(request.inputs, year, levels))
    variables = year.variables_per_level * len(year)
    run = run_held(whole, solve, variables)
    if run.status != Status.INFEASIBLE:
        return Batched(None if run.result is None else run)
    lacking = _what_lacks(whole, solve, variables).result
    if lacking is None:
        return Batched()
    with LABELLED_WORK:
        unserved_kinds = _highest_kinds(shortfall_in(lacking), year, np.argsort(levels.level_of_kind))
    return Batched(unserved_kinds=unserved_kinds, breaks_a_limit=not unserved_kinds)


def _has_time(request: Request, year: Year, variables_per_step: int) -> bool:
    return request.progress.elapsed + seconds_in_batches(year, variables_per_step) <= request.options.time_limit


def _as_a_run(request: Request) -> Request:
    """Return the request for the operation alone, without what an earlier search has left in it."""
    run = request.aside().with_goal(start=None, hint=None, probe=False, bound=-math.inf)
    return run.with_options(prices=request.options.prices, strategy="auto", settle_after=math.inf)


def _empty_means(inputs: xr.Dataset, year: Year, design: xr.Dataset) -> StepMeans:
    """Return the means in the levels of the result, before any batch is in them."""
    count = max(int(inputs["levels_asked"]), min(STORED_LEVELS, STORED_VARIABLES // year.variables_per_level))
    levels = replace(levels_of(year, count, for_design=False), sums_peaks=False)
    stored = in_levels_alone(inputs, year, levels)
    if uses(stored).outages:
        stored = with_outages(stored, fitted(design, stored)["capacity"])
    return StepMeans(year, levels, stored)


def _dealt(year: Year, like: Ints, count: int) -> list[Ints]:
    """Deal the kinds of step out to so many batches, to and fro, so that each gets its share of every sort."""
    count = min(count, len(year))
    order = np.lexsort((year.demands.sum(axis=0), like))
    turn, seat = np.divmod(np.arange(len(year)), count)
    batch = np.where(turn % 2, count - 1 - seat, seat)
    return [order[batch == number] for number in range(count)]


def _as_a_year(inputs: xr.Dataset, year: Year, kinds: Ints) -> xr.Dataset:
    """Return the inputs with a level for each of these kinds of step, which together fill the year."""
    level_of_kind = np.full(len(year), len(kinds))
    level_of_kind[kinds] = np.arange(len(kinds))
    levels = Levels(level_of_kind, [])
    batch = in_levels_alone(inputs, year, levels).drop_vars(["step_level", "step"])
    batch = batch.isel(season=np.arange(batch.sizes["season"]) % len(levels) < len(kinds))
    stretch = year.counts.sum() / year.counts[kinds].sum()
    for name in ("repeats", "scenario_repeats"):
        if has(batch, name):
            batch[name] = batch[name].copy(data=batch[name].values * stretch)
    return batch.assign(load_levels=batch["load_levels"].copy(data=float(len(kinds))))


def _run(batch: Request, solve: Solve, variables: int) -> Outcome:
    """Run a batch. If it must, it takes more than its share of a limit, and failing that it shows what it lacks."""
    # The least excess would take far longer to find, and would run the plants at any cost.
    tries = [batch]
    if has_limits(batch.inputs):
        tries += [replace(batch, inputs=tightened(batch.inputs, -excess)) for excess in EXCESSES]
        tries.append(batch.with_goal(waives=LIMITS))
    for request in tries:
        run = run_held(request, solve, variables)
        if run.status != Status.INFEASIBLE:
            return run
    return _what_lacks(batch, solve, variables)


def _what_lacks(held: Request, solve: Solve, variables: int) -> Outcome:
    """Return the run that leaves the least demand unserved, whatever the limits."""
    lacking = held.with_goal(gives=(DEMAND,), waives=LIMITS, minimize={}).with_options(prices=False)
    return run_held(lacking, solve, variables)


def _highest_kinds(flow: xr.DataArray, year: Year, kinds: Ints) -> list[int]:
    """Return the kind of step in which a batch's flow is highest, for each of its things and regions that have any."""
    others = set(flow.dims) - {flow.dims[0], "region", "season"}
    by_season = flow.sum(others).transpose(..., "season").values
    blocks = year.inputs.sizes["block"]
    states = flow.sizes["season"] // (blocks * len(kinds))
    by_kind = by_season.reshape(-1, blocks, len(kinds), states).sum(axis=(1, 3))
    return np.unique(kinds[by_kind[by_kind.any(axis=1)].argmax(axis=1)]).tolist()


def _gathered(means: StepMeans, held: Request) -> Batched:
    """Return the audited result of all batches together. Nothing is proven of it."""
    inputs = means.inputs()
    solution = Solution(Status.FEASIBLE, "batches of steps", held.options.gap or 0.0, None, math.nan, -math.inf)
    try:
        result = audited_answer(means.answer(inputs), replace(held, inputs=inputs), Solved(solution))
    except AuditError as error:
        if all(failure.check in LIMIT_CHECKS for failure in error.failures):
            return Batched(breaks_a_limit=True)
        held.progress.log("the means of the steps do not keep the year's sums: %s", error)
        return Batched()
    return Batched(Outcome(Status.FEASIBLE, held.progress.elapsed, -math.inf, result["objective"].item(), result))
