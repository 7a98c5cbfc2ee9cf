"""The designs that come before any search, so that a run has an answer early and is never worse than a plain one.

- WAIT: a plain design that is itself a hard problem is tried only once the search has gone so many seconds without any.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from uie_cli.solver.backends.threads import Task, on_all_cores
from uie_cli.solver.bounds.separate_parts import RunSearch
from uie_cli.solver.heuristics.long_steps import point_in_long_steps
from uie_cli.solver.heuristics.rolling_completion import complete_draft
from uie_cli.solver.heuristics.sampled_design import sampled_design
from uie_cli.solver.problem import Floats
from uie_cli.solver.problem.relaxation import PRICED, relaxation
from uie_cli.solver.problem.scaling import Scaling
from uie_cli.solver.search import Search
from uie_cli.solver.stake import Baseline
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


def offer_first_designs(search: Search, leads: Leads, strategy: str, cores: int, run: RunSearch) -> None:
    """Try the plain designs, and then one from reduced time. A hard plain design waits beside the search."""
    for design in leads.plain_designs:
        if search.is_over():
            break
        if design.is_whole or (strategy == "network" and not search.has_searched_design):
            try_plain_design(search, design, cores, run)
        elif strategy != "direct":
            Task(lambda design=design: _try_if_still_needed(search, design, run))  # type: ignore[misc]
    needs_draft = search.x is None and search.problem.is_huge and strategy in ("decompose", "round")
    if (leads.draft is not None or needs_draft) and not search.is_over():
        _from_reduced_time(search, leads.draft, cores)


def _try_if_still_needed(search: Search, design: PlainDesign, run: RunSearch) -> None:
    while search.age < WAIT:
        if search.x is not None or search.is_over():
            return
        time.sleep(0.1)
    try_plain_design(search, design, 1, run)


def _from_reduced_time(search: Search, draft: Floats | None, cores: int) -> None:
    """Complete the caller's draft or a sampled one, and leave the result as the hint for the search."""
    if draft is None:
        search.announce("designing on a sample of the steps")
        relaxed, kept = relaxation(search.problem, PRICED)
        with search.timing("reduced time"):
            ways = (sampled_design, point_in_long_steps)
            sampled, long = on_all_cores(lambda way: way(relaxed, search.is_over), ways, cores)
        if long is not None and search.hint is None:
            search.second_hint = np.bincount(kept, long, search.problem.size)
        if sampled is None:
            search.progress.tried.append("a sample of the steps gave no design")
            return
        draft = np.full(search.problem.size, np.nan)
        draft[kept] = sampled
    search.announce("running that design through all steps")
    x = complete_draft(search, draft, cores)
    if x is None:
        search.progress.tried.append("a design from reduced time could not be run through all steps")
    elif search.hint is None:
        search.hint = x
