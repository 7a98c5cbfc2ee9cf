"""The designs that come before any search, so that a run has an answer early and is never worse than a plain one."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from uie_cli.solver.backends.threads import Task, on_all_cores
from uie_cli.solver.baseline import Baseline
from uie_cli.solver.bounds.separate_parts import RunSearch
from uie_cli.solver.heuristics.long_steps import FEWEST_STEPS, has_long_blocks, point_in_long_steps
from uie_cli.solver.heuristics.rolling_completion import complete_draft
from uie_cli.solver.heuristics.sampled_design import sampled_design
from uie_cli.solver.problem import STATE, Floats
from uie_cli.solver.problem.graph import LARGE_NETWORK
from uie_cli.solver.problem.relaxation import PRICED, relaxation
from uie_cli.solver.problem.scaling import Scaling
from uie_cli.solver.search import Search
from uie_cli.solver.strategies.plain_designs import PlainDesign, try_plain_design

WAIT = 10.0
"""A first design that is itself a hard problem is tried once the search has gone so many seconds without any."""


@dataclass(frozen=True)
class Leads:
    """What the caller knows of a case that its matrix does not show."""

    plain_designs: Sequence[PlainDesign] = ()
    draft: Floats | None = None
    """A design from reduced time with the levels of its stores, and NaN for all else."""
    baseline: Baseline | None = None
    """The baseline of the saving, where that is another case and not one of the plain designs."""

    def scaled(self, scaling: Scaling) -> "Leads":
        """Return the leads in the units of the scaled problem."""
        return Leads(
            [replace(design, values=design.values / scaling.column[design.columns]) for design in self.plain_designs],
            None if self.draft is None else self.draft / scaling.column,
            None if self.baseline is None else self.baseline.times(1 / scaling.objective),
        )


def offer_first_designs(
    search: Search, leads: Leads, strategy: str, cores: int, run: RunSearch, *, is_hurried: bool
) -> None:
    """Try the plain designs, and then one from reduced time. Those that are slow and seldom needed wait in a thread.

    Args:
        strategy: The strategy that runs afterwards.
        run: It solves what a plain design leaves open, on so many `cores`.
        is_hurried: Whether the search will settle for any design before those that wait are tried.
    """
    waiting = []
    for design in leads.plain_designs:
        if not design.fixes_design and strategy != "network":
            waiting.append(design)
        elif not search.is_over():
            try_plain_design(search, design, cores, run)
    wants_draft = leads.draft is not None or _is_slow_to_a_design(search, strategy, is_hurried=is_hurried)
    tries_draft = wants_draft and not search.is_over()
    if tries_draft:
        _from_reduced_time(search, leads.draft, cores)
    if search.x is None and strategy not in ("direct", "classes"):
        Task(lambda: _try_if_still_needed(search, waiting, run, needs_draft=not tries_draft))


def _is_slow_to_a_design(search: Search, strategy: str, *, is_hurried: bool) -> bool:
    """Return whether the strategy takes so long to find a design that one from reduced time should come first."""
    problem = search.problem
    if strategy == "network":
        return problem.size > LARGE_NETWORK and problem.steps >= 2 * FEWEST_STEPS
    is_hard = problem.is_huge or (is_hurried and bool(problem.integer.any()))
    return search.x is None and is_hard and strategy in ("classes", "decompose", "round")


def _try_if_still_needed(search: Search, designs: list[PlainDesign], run: RunSearch, *, needs_draft: bool) -> None:
    """Wait beside the search. If it finds no design in time, try a draft and then the plain `designs` on one core."""

    def is_needed() -> bool:
        return search.x is None and not search.is_over()

    while is_needed() and search.age < WAIT:
        time.sleep(0.1)
    if needs_draft and search.problem.steps > 1 and is_needed():
        _from_reduced_time(search, draft=None, cores=1)
    for design in designs:
        if is_needed():
            try_plain_design(search, design, 1, run)


def _from_reduced_time(search: Search, draft: Floats | None, cores: int) -> None:
    """Run the caller's draft, or else a new one, through all steps. The result becomes the search's hint."""
    if draft is None:
        draft = _make_draft(search, cores)
    if draft is None:
        search.progress.tried.append("fewer steps gave no design")
        return
    search.announce("running that design through all steps")
    x = complete_draft(search, draft, cores)
    if x is None:
        why = "was not yet run" if search.is_over() else "could not be run"
        search.progress.tried.append(f"a design from reduced time {why} through all steps")
    elif search.hint is None:
        search.hint = x


def _make_draft(search: Search, cores: int) -> Floats | None:
    """Return a design from reduced time, with NaN for what it leaves open, or None.

    It comes from a sample of the windows in time. Long steps serve where there are few days, or where a store ties
    the days together. Long blocks get both, and the point in long steps becomes the search's second hint.
    """
    search.announce("designing on fewer steps")
    problem = search.problem
    relaxed, kept = relaxation(problem, PRICED)
    if has_long_blocks(problem):
        heuristics = [sampled_design, point_in_long_steps]
    elif problem.is_huge and not (problem.group == STATE).any():
        heuristics = [sampled_design]
    else:
        heuristics = [point_in_long_steps]
    with search.timing("reduced time"):
        outcomes = on_all_cores(lambda heuristic: heuristic(relaxed, search.is_over), heuristics, cores)
    points = [x for x in outcomes if x is not None]
    if not points:
        return None
    if len(points) > 1 and search.hint is None:
        search.second_hint = np.bincount(kept, points[1], problem.size).astype(float)
    draft = np.full(problem.size, np.nan)
    draft[kept] = points[0]
    return draft
