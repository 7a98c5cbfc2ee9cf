"""A design made on load levels and run through the year, with the levels refined until the two agree.

A load level stands for all steps of the year that are alike. The finest levels have one for each kind of step, or as
many as there is time for, and a run in them counts as a run through the year. A trial is a search on few levels that
another may follow. Its design is first run in a preview, whose levels lie between its own and the finest.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from uie_cli.case.axes.grid import Array
from uie_cli.case.derived.clusters import features_of, relative
from uie_cli.case.derived.load_levels import Levels, in_levels_alone, levels_of
from uie_cli.case.derived.year import Year, has_year
from uie_cli.case.features import uses
from uie_cli.case.uncertain.scenarios import has_limits
from uie_cli.planning.formulation.elastic import LIMITS_FIRST, shortfall_in
from uie_cli.planning.formulation.leads import reference_design
from uie_cli.planning.formulation.limits import is_at_a_limit, tightened
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.refinement.level_proof import Round, naming_levels, short_of, unchecked, with_proof_of_levels
from uie_cli.planning.refinement.rounds import ROUGH_GAP, Refinement, Solve
from uie_cli.planning.refinement.year_run import finest_levels, preview_levels, run_held, seconds_for
from uie_cli.process import LABELLED_WORK
from uie_cli.registry import get_or, has
from uie_cli.results.dataset.claims import Plain, Status
from uie_cli.results.metrics.load_levels import AGREEMENT
from uie_cli.solver.options import DEFAULT_GAP
from uie_cli.solver.solve import SMALL_COLUMNS

TINY_VARIABLES = 3000
TINY_LEVELS = 100
"""A case starts with more levels than it asks for, up to so many, while its model stays within TINY_VARIABLES.

Agreement alone does not show a plant that would pay only in rare steps, since the design lacks it in both.
"""
GROWTH = 2
"""Each round has so many times the levels of the last."""
MARGINS = (0.0, 0.001, 0.003, 0.01, 0.03)
"""The share by which the levels keep clear of each limit, by how many times the year has broken one."""
SAFE_MARGIN = 0.01
"""The least margin for a design that there is no time to make again."""
TRIAL_RUNS = 4
"""Until a design has served the year, a search is a trial, if there is time for so many previews."""
TRIAL_SHARE = 0.3
"""Under a limit on flows, a trial that has a design ends after this share of the time."""
STEPS_A_ROUND = 3
"""The most steps that become levels of their own for one carrier that falls short."""


@dataclass(frozen=True)
class _YearRun:
    """A design, and the outcome of running it through the year."""

    design: xr.Dataset
    outcome: Outcome


class LoadLevels(Refinement):
    """The answer is the best run through the year, with the proof of the levels that agree with it."""

    starts_rough = False

    def __init__(self, request: Request, solve: Solve) -> None:
        super().__init__(request.with_goal(bound=-math.inf), solve)
        with LABELLED_WORK:
            self.year = Year(request.inputs)
            self.features = features_of(self.year)
            """What tells the kinds of step apart, such as their demands and prices."""
            self.finest = finest_levels(self.year, self._seconds_left)
            self.run_seconds = seconds_for(self.year, self.finest)
            """How long a run through the year is likely to take. So much time is kept back from each search."""
            self.added: list[int] = []
            """The kinds of step that get a level of their own."""
            self.count = int(request.inputs["levels_asked"])
            if request.goal.holds_all:
                self.levels = self.finest
            else:
                self.count = max(self.count, min(TINY_LEVELS, TINY_VARIABLES // self.year.variables_per_level))
                self.levels = self._clustered(self.features)
        self.broken_limits = 0
        """How many times a design has broken a limit in the year."""
        self.rounds: list[Round] = []
        self.best: Outcome | None = None
        """The best run through the year."""
        self.on_finest: Outcome | None = None
        """The design that was made on the finest levels, and so needs no run through the year."""
        self.has_failed = False
        """Whether the last design is known not to serve the year."""
        self.has_served = False
        """Whether any design has served the year, or a preview of it."""
        self.last_run: _YearRun | None = None
        self.preview = self.finest
        """The levels in which the design of a trial is run first."""
        self.is_trial = False
        """Whether another search may follow the current one on the same levels."""
        self.is_settled = False
        """Whether the last run agreed with the levels, so that they stay as they are."""

    @staticmethod
    def applies(request: Request) -> bool:
        return has_year(request.inputs)

    @property
    def _seconds_left(self) -> float:
        return self.request.options.time_limit - self.request.progress.elapsed

    @property
    def _margin(self) -> float:
        """The share by which the limits on the levels are tighter than the case's."""
        return MARGINS[min(self.broken_limits, len(MARGINS) - 1)]

    @property
    def _goes_on(self) -> bool:
        """Whether the search goes on with the levels of the last round, which agreed with the year."""
        return bool(self.rounds) and self.rounds[-1].levels is self.levels

    @property
    def _is_rough(self) -> bool:
        """Whether this is the first search of a large case, whose few levels are seldom worth a full proof."""
        is_large = self.year.variables_per_level * len(self.levels) > SMALL_COLUMNS
        return is_large and self.is_trial and not self.rounds and (self.request.options.gap or 0) < ROUGH_GAP

    def approximate(self, request: Request) -> Request:
        """Return the request on the current levels, with its limits tightened and with time kept back for the year."""
        request = self._on_levels(request, self.levels)
        if self.levels is self.finest:
            return self._from_last_design(request)
        seconds_left = self._seconds_left
        with LABELLED_WORK:
            self.preview = preview_levels(self.year, self.finest, len(self.levels))
        has_time = seconds_left > self.run_seconds + TRIAL_RUNS * seconds_for(self.year, self.preview)
        self.is_trial = has_time and not (self.is_settled or self.has_served)
        is_limited = bool(request.goal.caps) or has_limits(request.inputs)
        if is_limited and not has_time and not self.has_served:
            # There is no time for another search, so this design must keep the year's limits at once.
            self.broken_limits = max(self.broken_limits, MARGINS.index(SAFE_MARGIN))
        request = self._with_margin(request).with_goal(probe=False)
        now = request.progress.elapsed
        search_seconds = max(seconds_left - self.run_seconds, seconds_left / 2)
        request = request.with_options(prices=False, time_limit=now + search_seconds)
        # A search that is cut short starts over, which is worth it only if the year may refuse its design.
        if self.is_trial and is_limited:
            trial_end = now + TRIAL_SHARE * seconds_left
            request = request.with_options(settle_after=min(request.options.settle_after, trial_end))
        if self._is_rough:
            return request.with_options(gap=ROUGH_GAP)
        if self._goes_on:
            return request.with_goal(bound=self.rounds[-1].outcome.bound)
        return self._from_last_design(request)

    def _with_margin(self, request: Request) -> Request:
        """Return the request with the case's limits and the goal's caps tightened by the current margin."""
        with LABELLED_WORK:
            inputs = tightened(request.inputs, self._margin)
        caps = {account: cap - self._margin * abs(cap) for account, cap in request.goal.caps.items()}
        return replace(request, inputs=inputs).with_goal(caps=caps)

    def review(self, outcome: Outcome, *, is_late: bool) -> bool:
        """Run the round's design through the year or a preview, and refine the levels if the two do not agree.

        Return True if no further round is needed, or if there is no time for one.
        """
        if self.levels is self.finest:
            self.on_finest = naming_levels(outcome, self.finest)
            return True
        if self._is_rough:
            gap = self.request.options.gap
            outcome = short_of(outcome, DEFAULT_GAP if gap is None else gap)
        assert outcome.result is not None
        latest = Round(outcome, outcome.result, self.levels, self._margin)
        self.rounds.append(latest)
        self.has_failed = False
        if self.request.progress.stop.is_set():
            return True
        self.is_trial &= self._seconds_left > 2 * self.run_seconds
        levels = self.preview if self.is_trial else self.finest
        run = self._check(latest, levels)
        if self.is_settled and outcome.is_final and levels is not self.finest:
            levels = self.finest
            run = self._check(latest, levels)
        if self.is_settled:
            return outcome.is_final or not self.is_trial
        has_time = self._seconds_left > self.run_seconds + 2 * seconds_for(self.year, levels)
        if run.status == Status.INFEASIBLE and has_time:
            # Letting the limits and the demand give shows in which steps the design falls short.
            held = self.request.with_goal(design=latest.design, is_floor=False, minimize={}, gives=LIMITS_FIRST)
            run = self._run(held.with_options(prices=False), levels)
        if run.result is None or self._seconds_left < 2 * self.run_seconds:
            return True
        with LABELLED_WORK:
            self._refine(run.result, levels, outcome.result)
        return False

    def retries(self, outcome: Outcome) -> bool:
        """Go on with the finest levels if fewer are infeasible, since that proves nothing of the year."""
        if self.levels is self.finest or outcome.status != Status.INFEASIBLE:
            return False
        self.levels = self.finest
        return True

    def conclude(self, outcome: Outcome) -> Outcome:
        """Return the best design that serves the year. If every one has failed there, design on the finest levels."""
        if not self.rounds:
            return naming_levels(outcome, self.finest) if self.levels is self.finest else _without_proof(outcome)
        direct = self.on_finest
        if direct is not None and (self.best is None or direct.is_final or direct.rank <= self.best.rank):
            return direct
        if not self.request.progress.stop.is_set():
            self._finish(self.rounds[-1])
        if self.best is not None:
            return with_proof_of_levels(self.best, self.rounds, self.request)
        if not self.has_failed:
            return unchecked(self.rounds[-1])
        return naming_levels(self.solve(self._on_levels(self.request, self.finest)), self.finest)

    def _check(self, latest: Round, levels: Levels) -> Outcome:
        """Run a round's design in these levels, and note whether it serves them and whether the two agree."""
        if levels is self.finest and self.last_run and latest.design.equals(self.last_run.design):
            run = self.last_run.outcome
        else:
            run = self._run(self.request.with_goal(design=latest.design, is_floor=False), levels)
        if levels is self.finest:
            self.last_run = _YearRun(latest.design, run)
            self._keep_if_best(run)
        self.has_failed = run.status in (Status.INFEASIBLE, Status.INVALID)
        self.has_served |= run.result is not None and not self.has_failed
        self.is_settled = not self.has_failed and latest.agrees_with(run)
        return run

    def _finish(self, last: Round) -> None:
        """Run the last design through the year if it has had only a preview, and add what it lacks if none serves.

        Then run the baseline's design too, if that may be the better one.
        """
        if self.best is None and not self.has_failed:
            self._check(last, self.finest)
        if self.best is None and self.has_failed and self.request.goal.design is None:  # what is held must not grow
            self._keep_if_best(self._run(self.request.with_goal(design=last.design, is_floor=True), self.finest))
        baseline = self._rival_baseline(last)
        if baseline is not None:
            self._keep_if_best(self._run(self.request.with_goal(design=baseline), self.finest))

    def _rival_baseline(self, last: Round) -> xr.Dataset | None:
        """Return the baseline's design if it may be the better one in the year, as when the levels flatter a plant."""
        if self.best is None or self.request.goal.design is not None or not has(last.result, "baseline"):
            return None
        objective = last.result["baseline_objective"].item()
        if last.result["baseline"].item() == Plain.NOTHING:
            is_near = self.best.value > objective - 2 * AGREEMENT * abs(objective)
            if is_near and (last.design["built"].any() or np.any(get_or(last.design, "renovated", 0))):
                return 0 * last.design[["built", "built_energy"]]
            return None
        is_better = uses(self.request.inputs).reference_design and objective < self.best.value
        return reference_design(self.request.inputs) if is_better else None

    def _from_last_design(self, request: Request) -> Request:
        """Return the request with a start from the last design, since the last solution does not fit new levels."""
        if not self.rounds or self.has_failed:
            return request
        held = request.aside().with_goal(design=self.rounds[-1].design, is_floor=False, probe=True)
        outcome = self.solve(held.with_goal(start=None, hint=None).with_options(is_held=True))
        return request.with_goal(start=outcome.x, hint=None)

    def _clustered(self, features: Array) -> Levels:
        """Return the current number of levels, clustered by these features, or the finest if they are no fewer."""
        levels = levels_of(self.year, self.count, for_design=True, added=self.added, features=features)
        return self.finest if len(levels) >= len(self.finest) and not levels.sums_peaks else levels

    def _on_levels(self, request: Request, levels: Levels) -> Request:
        """Return the request with these levels in place of the year's steps."""
        with LABELLED_WORK:
            return replace(request, inputs=in_levels_alone(request.inputs, self.year, levels))

    def _run(self, held: Request, levels: Levels) -> Outcome:
        """Run the design that a request holds in these levels.

        The first design may overstay the time limit, since it is all that there is to show.
        """
        self.request.progress.begin("running the design through the year")
        limit = held.options.time_limit
        if self.best is None:
            limit = max(limit, held.progress.elapsed + 2 * self.run_seconds)
        request = self._on_levels(held, levels).aside().with_goal(start=None, hint=None, probe=False)
        request = request.with_options(prices=held.options.prices, time_limit=limit, strategy="auto")
        if held.goal.is_floor:
            return self.solve(request)
        return run_held(request, self.solve, self.year.variables_per_level * len(levels))

    def _keep_if_best(self, run: Outcome) -> None:
        if run.result is not None and (self.best is None or run.rank <= self.best.rank):
            self.best = run

    def _refine(self, run: xr.Dataset, levels: Levels, planned: xr.Dataset) -> None:
        """Take more levels, which also part the steps by how the design ran in them, and the steps that it missed.

        `planned` is the result that gave the design, and `run` is the result of running it in the finer `levels`.
        """
        flows = [self._by_kind(run[name], levels) for name in ("output", "imported", "exported", "unserved")]
        operation = [relative(flow, self.year.counts) for flow in np.vstack(flows) if np.ptp(flow)]
        if uses(run).elastic_demand:
            # The design could not serve the year, so each carrier's worst steps get levels of their own.
            for shortfall in self._by_kind(shortfall_in(run), levels):
                worst = np.argsort(-shortfall)[:STEPS_A_ROUND]
                self.added += [int(kind) for kind in worst if shortfall[kind] > 0]
            if is_at_a_limit(run) or self.request.goal.caps:
                self.broken_limits += 1
        else:
            # So does the step of each charged peak that the levels missed.
            is_above_plan = run["peak"] > planned["peak"] * (1 + AGREEMENT)
            is_charged = run["peak_price"] > 0
            imports = self._by_kind(run["imported"] * (is_above_plan & is_charged), levels)
            self.added += [int(flow.argmax()) for flow in imports if flow.any()]
        self.count *= GROWTH
        if self.count >= len(self.finest):
            self.levels = self.finest
        else:
            self.levels = self._clustered(np.column_stack([self.features, *operation]))

    def _by_kind(self, flow: xr.DataArray, levels: Levels) -> Array:
        """Return a flow in these levels over (its first dimension, kind of step), added up over the others."""
        by_season = flow.sum(set(flow.dims) - {flow.dims[0], "season"}).values
        blocks = self.request.inputs.sizes["block"]
        states = flow.sizes["season"] // (blocks * len(levels))
        by_level = by_season.reshape(len(by_season), blocks, len(levels), states).sum(axis=(1, 3))
        return by_level[:, levels.level_of_kind]


def _without_proof(outcome: Outcome) -> Outcome:
    """Return the outcome of levels that gave no design. Neither their bound nor their infeasibility is the year's."""
    status = Status.NO_SOLUTION if outcome.status == Status.INFEASIBLE else outcome.status
    return Outcome(status, outcome.seconds)
