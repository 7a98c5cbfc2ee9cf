"""Large neighbourhood search: a small mixed-integer problem around the incumbent's design, again and again.

It runs on every core of the `round` strategy while the gap is open. Each neighbourhood adapts its own size.

- COLUMNS_PER_SECOND: a neighbourhood gets a second for so many columns, and more after failures.
- PATIENCE: after so many neighbourhoods in a row without a gain, the search gives up.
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
"""Picks the design columns to set free, about the given share of those it draws from."""
COLUMNS_PER_SECOND = 2000
PATIENCE = 24
NAME = "neighbourhood search"


def search_neighbourhoods(rounder: RelaxAndFix, seed: int) -> Iterator[None]:
    """Complete each design that promises to beat the incumbent, and yield after each neighbourhood."""
    search, relaxed, kept, rng = rounder.search, rounder.model.relaxed, rounder.model.kept, np.random.default_rng(seed)
    design = relaxed.integer & relaxed.design
    if not design.any():
        return
    shares = dict.fromkeys(CHOOSERS if relaxed.step[design].max() > 0 else CHOOSERS[1:], 0.25)
    seen, x, failures = None, np.zeros(0), 0
    for choose in itertools.cycle(shares):
        if failures >= PATIENCE or search.is_over() or search.x is None:
            return
        if seen is not search.x:
            seen, failures = search.x, 0
            x = _relaxed_optimum(relaxed, seen[kept], search)
        failures += 1
        free = choose(relaxed, x, shares[choose], rng) & design
        if not free.any() or not (small := presolve(relaxed.fixed_at(design & ~free, x))):
            shares[choose] = min(1.0, 1.4 * shares[choose])
            continue
        problem = with_totals(small.problem)
        gain = 0.005 * search.target * abs(relaxed.value(x))
        mip = Highs(
            problem, search.is_over, problem.integer & problem.design, mip_rel_gap=0, mip_abs_gap=gain, **LEAN_MIP
        )
        mip.start_from(x[small.columns])
        with search.timing(NAME):
            end = mip.run(max(1.5, problem.size / COLUMNS_PER_SECOND) * (1 + failures / 4))
        # A neighbourhood that was searched through was too small; one that ran out of time, too large.
        shares[choose] = float(np.clip(shares[choose] * (1.3 if end is End.OPTIMAL else 0.8), 0.05, 1))
        if mip.has_solution and mip.value < relaxed.value(x) - gain:
            rounder.complete(small.postsolve(mip.x[: small.problem.size]), NAME)
        yield


def _relaxed_optimum(relaxed: Problem, x: Floats, search: Search) -> Floats:
    """Return the design with its operation relaxed, which is what a neighbour must be compared with."""
    lp = Highs(relaxed.fixed_at(relaxed.integer & relaxed.design, x), search.is_over)
    return lp.x if lp.run() is End.OPTIMAL else x


def _in_use(problem: Problem, x: Floats) -> Flags:
    return np.isin(problem.family, problem.family[problem.design & problem.integer & (x > 0.5)])


def _some(values: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    values = np.unique(values)
    return rng.choice(values, int(np.ceil(share * len(values))), replace=False)


def _periods(problem: Problem, x: Floats, share: float, rng: np.random.Generator) -> Flags:
    """Free when to build what is in use, within a run of periods."""
    count = problem.step[problem.design].max() + 1
    width = max(1, round(share * count))
    first = np.clip(rng.integers(-width // 2, count), 0, count - width)
    return _in_use(problem, x) & (problem.step >= first) & (problem.step < first + width)


def _kinds(problem: Problem, x: Floats, share: float, rng: np.random.Generator) -> Flags:
    """Free where and when to build some kinds of thing, and which of the links in use they need."""
    used = _in_use(problem, x)
    chosen = _some(problem.group[used & (problem.group >= 0)], share / 2, rng)
    return np.isin(problem.group, chosen) | (used & (problem.group < 0))


def _swaps(problem: Problem, x: Floats, share: float, rng: np.random.Generator) -> Flags:
    """Free some of what is in use, and some of what is not."""
    used, design = _in_use(problem, x), problem.design & problem.integer
    families = np.r_[_some(problem.family[used], share, rng), _some(problem.family[design & ~used], share / 2, rng)]
    return np.isin(problem.family, families)


CHOOSERS: tuple[Chooser, ...] = (_periods, _kinds, _swaps)
