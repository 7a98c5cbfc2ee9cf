"""Large neighbourhood search: a small mixed-integer problem around the incumbent's design, again and again.

It runs on every core of the `round` strategy while the gap is open. Each neighbourhood adapts its own size.
"""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from uie_cli.solver.backends.highs import LEAN_MIP, End, Highs
from uie_cli.solver.heuristics.relax_and_fix import RelaxAndFix
from uie_cli.solver.problem import Flags, Floats, Problem
from uie_cli.solver.problem.presolve import presolve
from uie_cli.solver.problem.relaxation import with_totals
from uie_cli.solver.search import Search

Chooser = Callable[[Problem, Floats, float, np.random.Generator], Flags]
"""It picks the design columns to set free around a point, which are about the given share of its candidates."""
COLUMNS_PER_SECOND = 2000
LEAST_SECONDS = 1.5
"""A neighbourhood gets a second for COLUMNS_PER_SECOND columns, at least this time, and more after failures."""
PATIENCE = 24
"""After so many neighbourhoods in a row without a gain, the search gives up."""
LEAST_GAIN = 0.005
"""A neighbour is completed only if it gains this share of the target gap."""
FIRST_SHARE = 0.25
LEAST_SHARE = 0.05
"""The share of its candidates that a neighbourhood frees at first, and at least."""
GROWTH_IF_EMPTY = 1.4
GROWTH_IF_SOLVED = 1.3
SHRINKAGE = 0.8
"""The factors on that share after a neighbourhood that had no choice, was searched through, or ran out of time."""
NAME = "neighbourhood search"


def search_neighbourhoods(rounder: RelaxAndFix, seed: int) -> Iterator[None]:
    """Search neighbourhoods of the incumbent's design, and yield after each. `seed` starts the random draws.

    Each design that beats the incumbent in the relaxation is completed and offered.
    """
    search = rounder.search
    relaxed = rounder.model.relaxed
    rng = np.random.default_rng(seed)
    is_choice = relaxed.integer & relaxed.design
    if not is_choice.any():
        return
    has_periods = relaxed.step[is_choice].max() > 0
    shares = dict.fromkeys(CHOOSERS if has_periods else CHOOSERS[1:], FIRST_SHARE)
    incumbent = None
    x = np.zeros(0)
    failures = 0
    for choose in itertools.cycle(shares):
        if failures >= PATIENCE or search.is_over() or search.x is None:
            return
        if incumbent is not search.x:
            incumbent = search.x
            failures = 0
            x = _relaxed_optimum(relaxed, incumbent[rounder.model.kept], search)
        failures += 1
        is_free = choose(relaxed, x, shares[choose], rng) & is_choice
        neighbourhood = presolve(relaxed.fixed_at(is_choice & ~is_free, x)) if is_free.any() else None
        if neighbourhood is None:
            shares[choose] = min(1.0, GROWTH_IF_EMPTY * shares[choose])
            continue
        problem = with_totals(neighbourhood.problem)
        least_gain = LEAST_GAIN * search.target * abs(relaxed.value(x))
        integer = problem.integer & problem.design
        mip = Highs(problem, search.is_over, integer, mip_rel_gap=0, mip_abs_gap=least_gain, **LEAN_MIP)
        mip.start_from(x[neighbourhood.columns])
        seconds = max(LEAST_SECONDS, problem.size / COLUMNS_PER_SECOND) * (1 + failures / 4)
        with search.timing(NAME):
            end = mip.run(seconds)
        factor = GROWTH_IF_SOLVED if end is End.OPTIMAL else SHRINKAGE
        shares[choose] = float(np.clip(shares[choose] * factor, LEAST_SHARE, 1))
        if mip.has_solution and mip.value < relaxed.value(x) - least_gain:
            without_totals = mip.x[: neighbourhood.problem.size]
            rounder.complete(neighbourhood.postsolve(without_totals), NAME)
        yield


def _relaxed_optimum(relaxed: Problem, x: Floats, search: Search) -> Floats:
    """Return the design of `x` with its operation relaxed, which is what a neighbour must be compared with."""
    lp = Highs(relaxed.fixed_at(relaxed.integer & relaxed.design, x), search.is_over)
    return lp.x if lp.run() is End.OPTIMAL else x


def _in_use(problem: Problem, x: Floats) -> Flags:
    """Return the columns of each asset of which `x` builds a unit in any period."""
    is_built = problem.design & problem.integer & (x > 0.5)
    return np.isin(problem.family, problem.family[is_built])


def _draw(values: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    """Return a random share of the distinct values, rounded up."""
    values = np.unique(values)
    return rng.choice(values, int(np.ceil(share * len(values))), replace=False)


def _free_periods(problem: Problem, x: Floats, share: float, rng: np.random.Generator) -> Flags:
    """Return the columns of the assets that `x` builds, within a random run of this share of the periods."""
    count = problem.step[problem.design].max() + 1
    width = max(1, round(share * count))
    first = np.clip(rng.integers(-width // 2, count), 0, count - width)
    return _in_use(problem, x) & (problem.step >= first) & (problem.step < first + width)


def _free_kinds(problem: Problem, x: Floats, share: float, rng: np.random.Generator) -> Flags:
    """Return the columns of some kinds of asset that `x` builds, in all places and periods, and of its links."""
    is_used = _in_use(problem, x)
    groups = _draw(problem.group[is_used & (problem.group >= 0)], share / 2, rng)
    is_used_link = is_used & (problem.group < 0)
    return np.isin(problem.group, groups) | is_used_link


def _free_swaps(problem: Problem, x: Floats, share: float, rng: np.random.Generator) -> Flags:
    """Return the columns of a share of the assets that `x` builds, and of half that share of the others."""
    is_used = _in_use(problem, x)
    is_unused = problem.design & problem.integer & ~is_used
    built = _draw(problem.family[is_used], share, rng)
    unbuilt = _draw(problem.family[is_unused], share / 2, rng)
    return np.isin(problem.family, np.r_[built, unbuilt])


CHOOSERS: tuple[Chooser, ...] = (_free_periods, _free_kinds, _free_swaps)
"""The kinds of neighbourhood. The first is left out if there is only one period."""
