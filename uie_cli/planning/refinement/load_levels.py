"""A design made on load levels and run through the year, with the levels refined until the two agree."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.axes.grid import Array
from uie_cli.case.derived.clusters import features_of, relative
from uie_cli.case.derived.load_levels import Levels, in_levels, levels_of
from uie_cli.case.derived.year import Year, has_year, without_year
from uie_cli.case.features import uses
from uie_cli.case.uncertain.scenarios import has_limits
from uie_cli.planning.formulation.elastic import LIMITS_FIRST, shortfall_in
from uie_cli.planning.formulation.leads import reference_design
from uie_cli.planning.formulation.limits import is_at_a_limit, tightened
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.refinement.level_proof import Round, on_levels, short_of, unchecked, with_proof_of_levels
from uie_cli.planning.refinement.rounds import ROUGH_GAP, Refinement, Solve
from uie_cli.planning.refinement.year_run import finest_levels, preview_levels, run_held, seconds_for
from uie_cli.process import LABELLED_WORK
from uie_cli.results.dataset.claims import Plain
from uie_cli.results.metrics.load_levels import AGREEMENT
from uie_cli.solver.options import DEFAULT_GAP
from uie_cli.solver.solve import SMALL_COLUMNS

TINY_VARIABLES, TINY_LEVELS = 3000, 100
"""A case starts with more levels than it asks for, up to so many, while its model stays so small.

Agreement alone does not show a plant that would pay only in rare steps, since the design lacks it in both.
"""
GROWTH = 2
"""Each round has so many times the levels of the last."""
MARGINS = (0.0, 0.001, 0.003, 0.01, 0.03)
"""Of each limit, what the levels keep clear of after the year has broken one so many times."""
SAFE_MARGIN = 0.01
TRIAL_SHARE, TRIAL_RUNS = 0.3, 4
"""Until a design has served the year, a search is a trial, if there is time for so many previews.

Under a limit on flows, it ends after this share of the time if it has a design.
"""
STEPS_A_ROUND = 3
"""The most steps that become levels of their own for one carrier that falls short."""


class LoadLevels(Refinement):
    """The answer is the best run through the year, with the proof of the levels that agree with it."""

    starts_rough = False

    def __init__(self, request: Request, solve: Solve) -> None:
        super().__init__(request.with_goal(bound=-math.inf), solve)
        with LABELLED_WORK:
            self.year = Year(request.inputs)
            self.features = features_of(self.year)
            self.finest = finest_levels(self.year, self._seconds_left)
            self.reserve = seconds_for(self.year, self.finest)
            self.added: list[int] = []
            self.count = int(request.inputs["levels_asked"])
            if not request.goal.holds_all:
                self.count = max(self.count, min(TINY_LEVELS, TINY_VARIABLES // self.year.variables_per_level))
            self.levels = self.finest if request.goal.holds_all else self._levels(self.features)
        self.broken_limits = 0
        self.rounds: list[Round] = []
        self.best: Outcome | None = None
        """The best run through the year."""
        self.on_finest: Outcome | None = None
        """The design that was made on the very levels of that run, and so needs none."""
        self.has_failed = False
        """Whether the last design is known not to serve the year."""
        self.has_served = False
        """Whether any design has served the year, or a preview of it."""
        self.last_run: tuple[xr.Dataset, Outcome] | None = None
        """The last design that was run through the year, and that run."""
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
        request = self._in(self.levels, request)
        if self.levels is self.finest:
            return self._from_last_design(request)
        left = self._seconds_left
        with LABELLED_WORK:
            self.preview = preview_levels(self.year, self.finest, len(self.levels))
        has_time = left > self.reserve + TRIAL_RUNS * seconds_for(self.year, self.preview)
        self.is_trial = has_time and not (self.is_settled or self.has_served)
        is_limited = bool(request.goal.caps) or has_limits(request.inputs)
        if is_limited and not has_time and not self.has_served:
            # There is no time for another search, so this design must keep the year's limits at once.
            self.broken_limits = max(self.broken_limits, MARGINS.index(SAFE_MARGIN))
        with LABELLED_WORK:
            inputs = tightened(request.inputs, self._margin)
        caps = {name: cap - self._margin * abs(cap) for name, cap in request.goal.caps.items()}
        request = replace(request, inputs=inputs).with_goal(caps=caps, probe=False)
        now = request.progress.elapsed
        request = request.with_options(prices=False, time_limit=now + max(left - self.reserve, left / 2))
        # A search that is cut short starts over, which is worth it only if the year may refuse its design.
        if self.is_trial and is_limited:
            request = request.with_options(settle_after=min(request.options.settle_after, now + TRIAL_SHARE * left))
        if self._is_rough:
            return request.with_options(gap=ROUGH_GAP)
        if self._goes_on:
            return request.with_goal(bound=self.rounds[-1].outcome.bound)
        return self._from_last_design(request)

    def review(self, outcome: Outcome, is_late: bool) -> bool:
        if self.levels is self.finest:
            self.on_finest = on_levels(outcome, self.finest)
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
        self.is_trial &= self._seconds_left > 2 * self.reserve
        levels = self.preview if self.is_trial else self.finest
        run = self._check(latest, levels)
        if self.is_settled and outcome.is_final and levels is not self.finest:
            levels = self.finest
            run = self._check(latest, levels)
        if self.is_settled:
            return outcome.is_final or not self.is_trial
        if run.status == "infeasible" and self._seconds_left > self.reserve + 2 * seconds_for(self.year, levels):
            held = self.request.with_goal(design=latest.design, is_floor=False, minimize={}, gives=LIMITS_FIRST)
            run = self._run(held.with_options(prices=False), levels)
        if run.result is None or self._seconds_left < 2 * self.reserve:
            return True
        with LABELLED_WORK:
            self._refine(run.result, levels, outcome.result)
        return False

    def retries(self, outcome: Outcome) -> bool:
        if self.levels is self.finest or outcome.status != "infeasible":
            return False
        self.levels = self.finest  # that fewer levels are infeasible proves nothing of the year
        return True

    def conclude(self, outcome: Outcome) -> Outcome:
        if not self.rounds:
            return on_levels(outcome, self.finest) if self.levels is self.finest else _without_proof(outcome)
        if (direct := self.on_finest) and (not self.best or direct.is_final or _rank(direct) <= _rank(self.best)):
            return direct
        if not self.request.progress.stop.is_set():
            self._finish(self.rounds[-1])
        if self.best is not None:
            return with_proof_of_levels(self.best, self.rounds, self.request)
        if not self.has_failed:
            return unchecked(self.rounds[-1])
        return on_levels(self.solve(self._in(self.finest, self.request)), self.finest)

    def _check(self, latest: Round, levels: Levels) -> Outcome:
        """Run a round's design in these levels, and note whether it serves them and whether the two agree."""
        if levels is self.finest and self.last_run and latest.design.equals(self.last_run[0]):
            run = self.last_run[1]
        else:
            run = self._run(self.request.with_goal(design=latest.design, is_floor=False), levels)
        if levels is self.finest:
            self.last_run = (latest.design, run)
            self._keep(run)
        self.has_failed = run.status in ("infeasible", "invalid")
        self.has_served |= run.result is not None and not self.has_failed
        self.is_settled = not self.has_failed and latest.agrees_with(run)
        return run

    def _finish(self, last: Round) -> None:
        """Run the last design through the year if it has had only a preview, and add what it lacks if none serves."""
        if self.best is None and not self.has_failed:
            self._check(last, self.finest)
        if self.best is None and self.has_failed and self.request.goal.design is None:  # what is held must not grow
            self._keep(self._run(self.request.with_goal(design=last.design, is_floor=True), self.finest))
        if (baseline := self._rival(last)) is not None:
            self._keep(self._run(self.request.with_goal(design=baseline), self.finest))

    def _rival(self, last: Round) -> xr.Dataset | None:
        """Return the baseline's design if it may be the better one in the year, as when the levels flatter a plant."""
        if self.best is None or self.request.goal.design is not None or "baseline" not in last.result:
            return None
        objective = last.result["baseline_objective"].item()
        if last.result["baseline"].item() == Plain.NOTHING:
            is_near = self.best.value > objective - 2 * AGREEMENT * abs(objective)
            return 0 * last.design[["built", "built_energy"]] if is_near and last.design["built"].any() else None
        is_better = uses(self.request.inputs).reference_design and objective < self.best.value
        return reference_design(self.request.inputs) if is_better else None

    def _from_last_design(self, request: Request) -> Request:
        """Return the request with a start from the last design, since the last solution does not fit new levels."""
        if not self.rounds or self.has_failed:
            return request
        held = request.aside().with_goal(design=self.rounds[-1].design, is_floor=False, probe=True)
        outcome = self.solve(held.with_goal(start=None, hint=None).with_options(is_held=True))
        return request.with_goal(start=outcome.x, hint=None)

    def _levels(self, features: Array) -> Levels:
        levels = levels_of(self.year, self.count, for_design=True, added=self.added, features=features)
        return self.finest if len(levels) >= len(self.finest) and not levels.sums_peaks else levels

    def _in(self, levels: Levels, request: Request) -> Request:
        with LABELLED_WORK:
            return replace(request, inputs=without_year(in_levels(request.inputs, self.year, levels)))

    def _run(self, held: Request, levels: Levels) -> Outcome:
        """Run a design through the year. The first to be run may overstay, since it is all that there is to show."""
        self.request.progress.begin("running the design through the year")
        limit = held.options.time_limit
        if self.best is None:
            limit = max(limit, held.progress.elapsed + 2 * self.reserve)
        request = self._in(levels, held).aside().with_goal(start=None, hint=None, probe=False)
        request = request.with_options(prices=held.options.prices, time_limit=limit, strategy="auto")
        if held.goal.is_floor:
            return self.solve(request)
        return run_held(request, self.solve, self.year.variables_per_level * len(levels))

    def _keep(self, run: Outcome) -> None:
        if run.result is not None and (self.best is None or _rank(run) <= _rank(self.best)):
            self.best = run

    def _refine(self, run: xr.Dataset, levels: Levels, planned: xr.Dataset) -> None:
        """Take more levels, which also part the steps by how the design ran in them, and the steps that it missed."""
        flows = [self._by_kind(run[name], levels) for name in ("output", "imported", "exported", "unserved")]
        operation = [relative(flow, self.year.counts) for flow in np.vstack(flows) if np.ptp(flow)]
        if uses(run).elastic_demand:
            for short in self._by_kind(shortfall_in(run), levels):
                self.added += [int(kind) for kind in np.argsort(-short)[:STEPS_A_ROUND] if short[kind] > 0]
            self.broken_limits += is_at_a_limit(run) or bool(self.request.goal.caps)
        else:
            is_beyond = run["peak"] > planned["peak"] * (1 + AGREEMENT)
            charged = self._by_kind(run["imported"] * (is_beyond & (run["peak_price"] > 0)), levels)
            self.added += [int(flow.argmax()) for flow in charged if flow.any()]
        self.count *= GROWTH
        is_too_many = self.count >= len(self.finest)
        self.levels = self.finest if is_too_many else self._levels(np.column_stack([self.features, *operation]))

    def _by_kind(self, flow: xr.DataArray, levels: Levels) -> Array:
        """Return a flow in these levels over (its first dimension, kind of step), added up over the others."""
        by_season = flow.sum(set(flow.dims) - {flow.dims[0], "season"}).values
        blocks = self.request.inputs.sizes["block"]
        states = flow.sizes["season"] // (blocks * len(levels))
        by_level = by_season.reshape(len(by_season), blocks, len(levels), states).sum(axis=(1, 3))
        return by_level[:, levels.level_of_kind]


def _without_proof(outcome: Outcome) -> Outcome:
    """Return the outcome of levels that gave no design. Neither their bound nor their infeasibility is the year's."""
    return Outcome("no_solution" if outcome.status == "infeasible" else outcome.status, outcome.seconds)


def _rank(outcome: Outcome) -> tuple[bool, float]:
    return outcome.status == "invalid", outcome.value
