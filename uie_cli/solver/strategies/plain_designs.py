"""Plain designs, which come before any search: build nothing, keep the reference, or supply each region on its own.

The caller states each as bounds on some columns. What is left is solved as a problem of its own, which is small or
falls into parts. Its bound is for that restriction alone, so it proves nothing of the whole.
"""

from dataclasses import dataclass

import numpy as np

from uie_cli.solver.baseline import Baseline
from uie_cli.solver.bounds.separate_parts import RunSearch
from uie_cli.solver.problem import TOLERANCE, Floats, Ints, Problem
from uie_cli.solver.problem.presolve import Presolved, presolve
from uie_cli.solver.search import Search

ROUGH_GAP = 0.02
"""The gap for a restriction that still has a design to choose."""
PATIENCE = 8.0
"""The seconds after which any valid solution of a restriction will do."""
SHARE_OF_TIME = 0.6
"""One restriction may take at most this share of the time that is left."""
FIRST_STEPS = 24
"""So many steps of a huge problem are checked first."""


@dataclass(frozen=True)
class PlainDesign:
    """A restriction of the problem that fixes some `columns` at `values`."""

    name: str
    """A noun phrase, such as "building nothing"."""
    columns: Ints
    values: Floats
    fixes_design: bool = True
    """Whether it leaves only the operation to choose."""
    is_baseline: bool = False
    """Whether the saving is counted from it, if it is valid."""


def try_plain_design(search: Search, design: PlainDesign, cores: int, run: RunSearch) -> None:
    """Offer the design with a valid operation, or else note why there is none. `run` solves what it leaves open."""
    search.announce(f"trying {design.name}")
    with search.timing("plain designs"):
        restriction = _presolved_restriction(search.problem, design)
    if restriction is None:
        search.progress.tried.append(f"{design.name} cannot meet the case")
        return
    if not design.fixes_design:
        gap = ROUGH_GAP
    elif search.weighs_saving:
        gap = search.gap / 10  # The baseline's own gap widens the range of the saving.
    else:
        gap = search.gap
    trial = search.child(restriction.problem, gap, PATIENCE, most_seconds=SHARE_OF_TIME * search.remaining)

    def offer() -> None:
        if (x := trial.x) is not None:
            search.offer(restriction.postsolve(x), by=design.name, is_plain=True)

    trial.on_design = offer
    run(trial, cores)
    offer()
    if trial.x is None:
        why = "cannot meet the case" if trial.verdict == "infeasible" else "was not solved in time"
        search.progress.tried.append(f"{design.name} {why}")
    elif design.is_baseline and not trial.verdict:
        search.baseline = Baseline(design.name, trial.value, min(trial.bound, trial.value))


def _presolved_restriction(problem: Problem, design: PlainDesign) -> Presolved | None:
    """Return what is left of the problem once the design's columns are fixed, or None if that is plainly infeasible."""
    values = design.values.clip(problem.lower[design.columns], problem.upper[design.columns])
    if (abs(values - design.values) > TOLERANCE * (1 + np.abs(values))).any():
        return None
    restricted = problem.with_bounds(design.columns, values, values)
    return None if _fails_in_first_steps(restricted) else presolve(restricted)


def _fails_in_first_steps(problem: Problem) -> bool:
    """Return whether a huge problem is infeasible in its first steps. Most plain designs fail there, and quickly."""
    if not problem.is_huge or problem.steps <= FIRST_STEPS:
        return False
    is_early = problem.design | (problem.step < FIRST_STEPS)
    is_early_row = abs(problem.matrix) @ ~is_early == 0
    return presolve(problem.select(is_early, is_early_row)) is None
