"""The solver's one entry: scale, pick a strategy, keep the time, and hand back what is proven.

- SMALL_COLUMNS, SMALL_INTEGERS: a problem up to this size is small, and goes to `direct`.
- OPTIMUM, PATIENCE: without a given gap, a small problem is solved towards this one for so many seconds.
- AIMING: the seconds for which a large problem is solved towards a finer aim than the default gap.
- LARGE, MANY_PIECES: from so many columns and pieces on, a problem with few integer design columns is decomposed.
- LARGEST_PART: a problem is solved in its separate parts if none has more than this share of its columns.
- LARGEST_HELD: up to so many columns, a held design is operated in one relaxation.
- FEW_PEAKS: a part with at most so many design columns, none of them whole, counts as held.
"""

import math
import time
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from uie_cli.solver.backends.engine import highs_engine
from uie_cli.solver.backends.external import external_engine
from uie_cli.solver.backends.threads import Task, available_cores
from uie_cli.solver.baseline import Baseline
from uie_cli.solver.benders.master import NAME as BENDERS
from uie_cli.solver.bounds.branch_and_cut import branch_and_cut
from uie_cli.solver.bounds.earlier_solve import EARLIER, inherit_bound
from uie_cli.solver.bounds.priced_limits import NAME as PRICED_LIMITS
from uie_cli.solver.bounds.priced_limits import Joined, joined_by_limits, solve_with_priced_limits
from uie_cli.solver.bounds.separate_parts import solve_apart
from uie_cli.solver.duals import Fixed, settle_duals
from uie_cli.solver.options import DEFAULT_GAP, Options
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.graph import FEWEST_LINKS
from uie_cli.solver.problem.partition import count_pieces
from uie_cli.solver.problem.parts import Split, split
from uie_cli.solver.problem.relaxation import with_integer_bounds, with_totals
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.progress import Progress, relative_gap
from uie_cli.solver.search import Search
from uie_cli.solver.strategies.decomposition import FEW_INTEGERS, solve_by_decomposition
from uie_cli.solver.strategies.first_designs import WAIT, Leads, offer_first_designs
from uie_cli.solver.strategies.network import design_network
from uie_cli.solver.strategies.operation import operate
from uie_cli.solver.strategies.rounding import Rounding

SMALL_COLUMNS, SMALL_INTEGERS = 6000, 250
OPTIMUM = 1e-6
PATIENCE = 20.0
AIMING = 5.0
MANY_PIECES = 16
LARGE = 30_000
LARGEST_PART = 0.75
LARGEST_HELD = 600_000
FEW_PEAKS = 2


@dataclass(frozen=True)
class Solution:
    status: str
    """optimal, feasible, infeasible, unbounded or no_solution"""
    method: str
    gap_asked: float
    x: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    duals: Floats | None = None
    fixed: Fixed = Fixed.INTEGERS
    """For the duals."""
    found_by: str = "none"
    proved_by: str = "none"
    baseline: Baseline | None = None
    """What the saving is counted from."""

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


def solve(
    problem: Problem,
    options: Options,
    progress: Progress,
    start: Floats | None = None,
    bound: float = -math.inf,
    hint: Floats | None = None,
    leads: Leads | None = None,
) -> Solution:
    """Solve the problem. `start` is a solution to try first, `bound` is proven already, and `hint` is likely near."""
    if (problem.lower > problem.upper).any():
        return Solution("infeasible", "its bounds", 0.0)
    scaled, scaling = scale(problem)
    gap = options.gap if options.gap is not None else OPTIMUM if is_small(problem) else options.aim
    progress.objective, progress.bound = math.inf, -math.inf
    search = Search(scaled, gap, progress.started + options.time_limit, progress, scaling.objective)
    if options.gap is None:
        search.enough = (time.monotonic() + (PATIENCE if is_small(problem) else AIMING), DEFAULT_GAP)
    leads = (leads or Leads()).scaled(scaling)
    search.baseline, search.weighs_saving = leads.baseline, options.weighs_saving and options.gap is None
    if start is not None:
        # Duals of zero keep a huge problem from being solved again for its prices, unless those are asked for.
        duals = np.zeros(len(scaling.row)) if leads.draft is not None else None
        search.offer(start / scaling.column, duals, by=EARLIER)
    search.hint = None if hint is None else hint / scaling.column
    inherit_bound(search, bound)
    strategy = _choose(scaled, options)
    used: list[str] = []
    _run(search, Task(lambda: _strategies(search, strategy, options, leads, used)))
    method = f"{' then '.join(used) or strategy} on {options.solver}"
    if search.verdict or search.x is None:
        proven = -math.inf if search.verdict else search.bound * scaling.objective
        return Solution(search.verdict or "no_solution", method, gap, bound=proven)
    status = "optimal" if search.is_within(search.gap_asked) else "feasible"
    if status == "optimal" and relative_gap(search.value, search.bound) > search.gap:
        gap = search.gap_asked  # patience ran out
    fixed = settle_duals(search, options.slow_prices, is_small(problem)) if options.prices else Fixed.INTEGERS
    x = search.x * scaling.column
    objective = problem.value(x)
    # Within the solver's tolerance, a bound is the optimum itself.
    is_exact = -1e-6 * (abs(search.value) + 1) <= search.value - search.bound <= 1e-9
    proven = objective if is_exact else search.bound * scaling.objective
    duals = None if search.duals is None else search.duals * scaling.objective / scaling.row
    credit = search.found_by, search.proved_by
    baseline = search.baseline and search.baseline.times(scaling.objective)
    return Solution(status, method, gap, x, objective, proven, duals, fixed, *credit, baseline)


def is_small(problem: Problem) -> bool:
    return bool(problem.size <= SMALL_COLUMNS and problem.integer.sum() <= SMALL_INTEGERS)


def _choose(problem: Problem, options: Options) -> str:
    if options.solver != "highs":
        return "direct"
    if options.strategy != "auto":
        return options.strategy
    if options.remote:
        return "decompose"
    if _free_links(problem) >= (FEW_INTEGERS if problem.is_huge else FEWEST_LINKS):
        return "network"
    if is_small(problem):
        return "direct"
    if options.is_held and problem.size <= LARGEST_HELD:
        return "operate"
    choices = (problem.integer & problem.design & (problem.upper > problem.lower)).sum()
    is_large = problem.is_huge or (problem.size > LARGE and choices <= FEW_INTEGERS)
    return "decompose" if is_large and count_pieces(problem) >= MANY_PIECES else "round"


def _free_links(problem: Problem) -> int:
    """Return how many links of the problem's graph are still to be decided."""
    if (graph := problem.graph) is None:
        return 0
    return len(np.intersect1d(graph.switched[graph.switches @ (problem.upper > problem.lower) > 0], graph.links))


def _strategies(search: Search, strategy: str, options: Options, leads: Leads, used: list[str]) -> None:
    """Run the strategy. Each hands on to a more general one, so that any gap is closed in the end."""
    cores, problem, helper = options.cores or available_cores(), search.problem, None
    is_hurried = options.settle_after - search.progress.elapsed < WAIT
    offer_first_designs(
        search, leads, strategy, cores, partial(_run_child, Options(prices=False)), is_hurried=is_hurried
    )
    # The first designs are quick and often the best that a short run gets, so a start does not settle before them.
    search.settles_at = min(search.settles_at, search.progress.started + options.settle_after)
    if not search.is_over() and (parts := _separate_parts(problem, strategy, options)):
        used.append("separate parts")
        solve_apart(search, parts, cores, partial(_run_part, options, problem.is_huge))
    if not search.is_over() and (joined := _joined_by_limits(problem, strategy, options)):
        used.append(PRICED_LIMITS)
        solve_with_priced_limits(search, joined, cores, partial(_run_child, replace(options, prices=False)))
    if strategy == "operate" and not search.is_over():
        used.append("operate")
        operate(search, cores)
    if strategy == "decompose" and not search.is_over():
        used.append("decompose")
        with search.timing(BENDERS):
            solve_by_decomposition(search, cores, options.remote)
        cores = min(cores, available_cores())
    if strategy == "network" and not search.is_over():
        used.append("network")
        problem = design_network(search, cores)
    elif strategy != "direct" and not search.is_over():
        used.append("round")
        rounding = Rounding(search, cores)
        rounding.run()
        helper, problem = rounding.helper, with_totals(with_integer_bounds(problem))
    if not search.is_over():
        used.append("direct")
        search.announce("solving the whole model")
        engine = highs_engine(1 if helper else cores) if options.solver == "highs" else external_engine(options.solver)
        target = math.inf
        while not search.is_over() and search.target < 0.9 * target:  # the saving may call for a finer run
            target = search.target
            Task(lambda: branch_and_cut(problem, search, engine)).wait()
    search.close()
    if helper:
        helper.wait()


def _may_part(strategy: str, options: Options) -> bool:
    """Return whether a problem may be taken apart: it is no small one or network, and the user has chosen no way."""
    return strategy not in ("direct", "network") and options.strategy == "auto" and not options.remote


def _joined_by_limits(problem: Problem, strategy: str, options: Options) -> Joined | None:
    """Return the parts that only limits join, where they have whole numbers to choose. One LP does for the others."""
    has_choices = (problem.integer & problem.design & (problem.upper > problem.lower)).sum() > FEW_INTEGERS
    return joined_by_limits(problem) if has_choices and _may_part(strategy, options) else None


def _separate_parts(problem: Problem, strategy: str, options: Options) -> Split | None:
    """Return the parts that nothing joins, where solving them apart pays."""
    if not _may_part(strategy, options):
        return None
    parts = split(problem)
    is_worthwhile = parts and parts.largest <= LARGEST_PART * sum(len(part.columns) for part in parts.parts)
    return parts if is_worthwhile else None


def _run_child(options: Options, search: Search, cores: int) -> None:
    """Run the search of a plain design or of a part to its end."""
    problem = search.problem
    has_design_to_choose = (problem.design & problem.integer).any() or problem.design.sum() > FEW_PEAKS
    options = replace(options, cores=cores, settle_after=math.inf, is_held=options.is_held or not has_design_to_choose)
    _run(search, Task(lambda: _strategies(search, _choose(problem, options), options, Leads(), [])))


def _run_part(options: Options, is_of_huge: bool, search: Search, cores: int) -> None:
    """Run the search of a part, and find its duals unless that is too slow for the whole."""
    _run_child(options, search, cores)
    has_seams = search.duals is not None or not (options.is_held or is_small(search.problem))
    is_slow = is_of_huge and has_seams and not options.slow_prices
    if options.prices and search.x is not None and not search.verdict and not is_slow:
        settle_duals(search, options.slow_prices, is_small(search.problem))


def _run(search: Search, task: Task) -> None:
    """Wait until the search is over. HiGHS can be deaf for long stretches, so its work is left behind if need be."""
    try:
        while not search.is_over() and not task.wait(0.02):
            pass
        task.wait(0.3)
    finally:
        search.close()
