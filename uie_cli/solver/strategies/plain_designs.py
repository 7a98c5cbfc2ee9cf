"""Plain designs, which come before any search: build nothing, keep the reference, or supply each region on its own.

The caller states each as bounds on some columns. What is left is solved as a problem of its own, which is small or
falls into parts. Its bound is for that restriction alone, so it proves nothing of the whole.

- ROUGH_GAP: the gap for a restriction that still has a design to choose.
- PATIENCE: the seconds after which any valid solution of a restriction will do.
- SHARE_OF_TIME: of the time that is left, the most that one restriction may take.
- FIRST_STEPS: so many steps of a huge problem are checked first.
"""

from dataclasses import dataclass

import numpy as np

from uie_cli.solver.baseline import Baseline
from uie_cli.solver.bounds.separate_parts import RunSearch
from uie_cli.solver.problem import TOLERANCE, Floats, Ints, Problem
from uie_cli.solver.problem.presolve import presolve
from uie_cli.solver.search import Search

ROUGH_GAP = 0.02
PATIENCE = 8.0
SHARE_OF_TIME = 0.6
FIRST_STEPS = 24


@dataclass(frozen=True)
class PlainDesign:
    name: str
    """A noun phrase, such as "building nothing"."""
    columns: Ints
    values: Floats
    """The columns that it fixes, and their values."""
    fixes_design: bool = True
    """Whether it leaves only the operation to choose."""
    is_baseline: bool = False
    """Whether the saving is counted from it, if it is valid."""


def try_plain_design(search: Search, design: PlainDesign, cores: int, run: RunSearch) -> None:
    """Offer the design with a valid operation, or else note why there is none."""
    search.announce(f"trying {design.name}")
    with search.timing("plain designs"):
        restricted = _restricted(search.problem, design)
        small = restricted and _may_start(restricted) and presolve(restricted)
    if not small:
        search.progress.tried.append(f"{design.name} cannot meet the case")
        return
    gap = ROUGH_GAP if not design.fixes_design else search.gap / 10 if search.weighs_saving else search.gap
    trial = search.child(small.problem, gap, PATIENCE, most_seconds=SHARE_OF_TIME * search.remaining)

    def offer() -> None:
        if (x := trial.x) is not None:
            search.offer(small.postsolve(x), by=design.name, is_plain=True)

    trial.on_design = offer
    run(trial, cores)
    offer()
    if trial.x is None:
        why = "cannot meet the case" if trial.verdict == "infeasible" else "was not solved in time"
        search.progress.tried.append(f"{design.name} {why}")
    elif design.is_baseline and not trial.verdict:
        search.baseline = Baseline(design.name, trial.value, min(trial.bound, trial.value))


def _may_start(problem: Problem) -> bool:
    """Return whether the first steps of a huge problem might be served. Most plain designs fail there, and quickly."""
    if not problem.is_huge or problem.steps <= FIRST_STEPS:
        return True
    is_early = problem.design | (problem.step < FIRST_STEPS)
    return presolve(problem.select(is_early, abs(problem.matrix) @ ~is_early == 0)) is not None


def _restricted(problem: Problem, design: PlainDesign) -> Problem | None:
    """Return the problem with the design's columns fixed, or None if their own bounds forbid that."""
    values = design.values.clip(problem.lower[design.columns], problem.upper[design.columns])
    if (abs(values - design.values) > TOLERANCE * (1 + np.abs(values))).any():
        return None
    return problem.with_bounds(design.columns, values, values)
