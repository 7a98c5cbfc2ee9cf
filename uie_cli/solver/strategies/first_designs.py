"""The designs that come before any search, so that a run has an answer early and is never worse than a plain one.

- WAIT: a first design that is itself a hard problem is tried once the search has gone so many seconds without any.
"""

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


@dataclass(frozen=True)
class Leads:
    """What the caller knows of a case that its matrix does not show."""

    plain_designs: Sequence[PlainDesign] = ()
    draft: Floats | None = None
    """A design from reduced time with the levels of its stores, and NaN for all else."""
    baseline: Baseline | None = None
    """Where the baseline is no plain design, but another case."""

    def scaled(self, scaling: Scaling) -> "Leads":
        """Return the leads in the units of the scaled problem."""
        return Leads(
            [replace(design, values=design.values / scaling.column[design.columns]) for design in self.plain_designs],
            None if self.draft is None else self.draft / scaling.column,
            self.baseline and self.baseline.times(1 / scaling.objective),
        )


def offer_first_designs(
    search: Search, leads: Leads, strategy: str, cores: int, run: RunSearch, *, is_hurried: bool
) -> None:
    """Try the plain designs, and then one from reduced time. What is slow, and seldom needed, waits."""
    problem = search.problem
    at_once = [design for design in leads.plain_designs if design.fixes_design or strategy == "network"]
    for design in at_once:
        if not search.is_over():
            try_plain_design(search, design, cores, run)
    if strategy == "network":
        is_slow = problem.size > LARGE_NETWORK and problem.steps >= 2 * FEWEST_STEPS
    else:
        is_hard = problem.is_huge or (is_hurried and bool(problem.integer.any()))
        is_slow = search.x is None and is_hard and strategy in ("decompose", "round")
    if has_draft := (leads.draft is not None or is_slow) and not search.is_over():
        _from_reduced_time(search, leads.draft, cores)
    if search.x is None and strategy != "direct":
        waiting = [design for design in leads.plain_designs if not design.fixes_design and strategy != "network"]
        Task(lambda: _try_if_still_needed(search, waiting, not has_draft, run))


def _try_if_still_needed(search: Search, designs: list[PlainDesign], needs_draft: bool, run: RunSearch) -> None:
    """Wait beside the search, and take a core from it only if it finds no design."""

    def is_needed() -> bool:
        return search.x is None and not search.is_over()

    while is_needed() and search.age < WAIT:
        time.sleep(0.1)
    if needs_draft and search.problem.steps > 1 and is_needed():
        _from_reduced_time(search, None, 1)
    for design in designs:
        if is_needed():
            try_plain_design(search, design, 1, run)


def _from_reduced_time(search: Search, draft: Floats | None, cores: int) -> None:
    """Complete the caller's draft or one of its own, and leave the result as the hint for the search."""
    if draft is None and (draft := _draft(search, cores)) is None:
        search.progress.tried.append("fewer steps gave no design")
        return
    search.announce("running that design through all steps")
    x = complete_draft(search, draft, cores)
    if x is None:
        why = "was not yet run" if search.is_over() else "could not be run"
        search.progress.tried.append(f"a design from reduced time {why} through all steps")
    elif search.hint is None:
        search.hint = x


def _draft(search: Search, cores: int) -> Floats | None:
    """Return a draft from a sample of the windows, or from long steps for a few days or for days that a store ties."""
    search.announce("designing on fewer steps")
    problem = search.problem
    relaxed, kept = relaxation(problem, PRICED)
    if has_long_blocks(problem):
        ways = [sampled_design, point_in_long_steps]
    elif problem.is_huge and not (problem.group == STATE).any():
        ways = [sampled_design]
    else:
        ways = [point_in_long_steps]
    with search.timing("reduced time"):
        points = [x for x in on_all_cores(lambda way: way(relaxed, search.is_over), ways, cores) if x is not None]
    if len(points) > 1 and search.hint is None:
        search.second_hint = np.bincount(kept, points[1], problem.size).astype(float)
    if not points:
        return None
    draft = np.full(problem.size, np.nan)
    draft[kept] = points[0]
    return draft
