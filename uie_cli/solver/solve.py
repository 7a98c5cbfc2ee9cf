"""The solver's one entry. It scales the problem, picks a strategy, keeps the time, and hands back what is proven."""

import math
import time
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from uie_cli.solver.backends.engine import highs_engine
from uie_cli.solver.backends.external import external_engine
from uie_cli.solver.backends.threads import POLL_SECONDS, Task, available_cores
from uie_cli.solver.baseline import Baseline
from uie_cli.solver.benders.master import NAME as BENDERS
from uie_cli.solver.bounds.branch_and_cut import branch_and_cut
from uie_cli.solver.bounds.earlier_solve import EARLIER, inherit_bound
from uie_cli.solver.bounds.priced_limits import NAME as PRICED_LIMITS
from uie_cli.solver.bounds.priced_limits import Joined, joined_by_limits, solve_with_priced_limits
from uie_cli.solver.bounds.separate_parts import solve_apart
from uie_cli.solver.duals import Fixed, settle_duals
from uie_cli.solver.options import DEFAULT_GAP, Options
from uie_cli.solver.problem import NEGLIGIBLE, TOLERANCE, Floats, Problem
from uie_cli.solver.problem.graph import FEWEST_LINKS
from uie_cli.solver.problem.partition import count_pieces
from uie_cli.solver.problem.parts import Split, split
from uie_cli.solver.problem.relaxation import with_integer_bounds, with_totals
from uie_cli.solver.problem.scaling import Scaling, scale
from uie_cli.solver.progress import Progress, relative_gap
from uie_cli.solver.search import NARROWED, Search
from uie_cli.solver.strategies.decomposition import FEW_INTEGERS, solve_by_decomposition
from uie_cli.solver.strategies.first_designs import WAIT, Leads, offer_first_designs
from uie_cli.solver.strategies.like_steps import rough_point, solve_in_classes, suits_classes
from uie_cli.solver.strategies.network import design_network
from uie_cli.solver.strategies.operation import operate
from uie_cli.solver.strategies.rounding import Rounding

SMALL_COLUMNS = 6000
SMALL_INTEGERS = 250
"""A problem with at most so many columns and integers is small, and goes to the `direct` strategy."""
OPTIMUM = 1e-6
PATIENCE = 20.0
"""Without a given gap, a small problem is solved towards the gap OPTIMUM for so many seconds."""
AIMING = 5.0
"""The seconds for which a large problem is solved towards a finer aim than the default gap."""
LARGE = 30_000
MANY_PIECES = 16
"""A problem with few integer design columns is decomposed above LARGE columns, if it has so many pieces."""
LARGEST_PART = 0.75
"""A problem is solved in its separate parts if none has more than this share of its columns."""
LARGEST_HELD = 600_000
"""Up to so many columns, a held design is operated from one relaxation."""
FEW_PEAKS = 2
"""A part counts as held if it has at most so many design columns, such as peaks, and none is an integer."""
WIND_DOWN_SECONDS = 0.3
"""How long the strategies may take to return once the search is over."""


@dataclass(frozen=True)
class Solution:
    """The outcome of a solve, in the units of the original problem."""

    status: str
    """It is optimal, feasible, infeasible, unbounded or no_solution."""
    method: str
    """The strategies that ran and the solver, in words."""
    gap_asked: float
    x: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    duals: Floats | None = None
    fixed: Fixed = Fixed.INTEGERS
    """What is fixed in the LP that the duals belong to."""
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
    """Solve the problem as far as the options ask, and report on the way to `progress`.

    Args:
        start: A solution to try first.
        bound: A lower bound that is proven already.
        hint: The solution of a similar problem. It need not be feasible here.
        leads: The plain designs, the draft and the baseline that the caller knows.
    """
    if (problem.lower > problem.upper).any():
        return Solution("infeasible", "its bounds", 0.0)
    scaled, scaling = scale(problem)
    gap = _first_gap(problem, options)
    progress.objective = math.inf
    progress.bound = -math.inf
    search = Search(scaled, gap, progress.started + options.time_limit, progress, scaling.objective)
    if options.gap is None:
        search.wider_gap = DEFAULT_GAP
        search.wider_gap_at = time.monotonic() + (PATIENCE if is_small(problem) else AIMING)
    leads = (leads or Leads()).scaled(scaling)
    search.baseline = leads.baseline
    search.weighs_saving = options.weighs_saving and options.gap is None
    if start is not None:
        # Duals of zero keep a huge problem from being solved again for its prices, unless those are asked for.
        duals = np.zeros(len(scaling.row)) if leads.draft is not None else None
        search.offer(start / scaling.column, duals, by=EARLIER)
    if hint is not None:
        search.hint = hint / scaling.column
    inherit_bound(search, bound)

    strategy = _choose_strategy(scaled, options)
    used: list[str] = []
    _wait_until_over(search, Task(lambda: _run_strategies(search, strategy, options, leads, used)))
    method = f"{' then '.join(used) or strategy} on {options.solver}"
    return _solution_of(search, problem, scaling, options, method, gap)


def rough_solution(problem: Problem, options: Options, progress: Progress) -> Floats | None:
    """Return the optimum of a small relaxation of a problem that suits classes, or None. It is no valid solution."""
    scaled, scaling = scale(problem)
    x = rough_point(Search(scaled, DEFAULT_GAP, progress.started + options.time_limit, progress, scaling.objective))
    return None if x is None else x * scaling.column


def is_small(problem: Problem) -> bool:
    """Return whether a mixed-integer solver can take the problem as it is and reach its optimum."""
    return bool(problem.size <= SMALL_COLUMNS and problem.integer.sum() <= SMALL_INTEGERS)


def _first_gap(problem: Problem, options: Options) -> float:
    """Return the gap that the search sets out to prove."""
    if options.gap is not None:
        return options.gap
    return OPTIMUM if is_small(problem) else options.aim


def _solution_of(
    search: Search, problem: Problem, scaling: Scaling, options: Options, method: str, gap: float
) -> Solution:
    """Return what a finished search holds, with its duals, in the units of the unscaled `problem`."""
    if search.verdict:
        return Solution(search.verdict, method, gap)
    if search.x is None:
        return Solution("no_solution", method, gap, bound=search.bound * scaling.objective)
    status = "optimal" if search.is_within(search.gap_asked) else "feasible"
    if status == "optimal" and relative_gap(search.value, search.bound) > search.gap:
        gap = search.gap_asked  # The time for the finer gap ran out.
    fixed = Fixed.INTEGERS
    if options.prices:
        fixed = settle_duals(search, may_be_slow=options.slow_prices, is_small=is_small(problem))
    x = search.x * scaling.column
    objective = problem.value(x)
    # Within the solver's tolerance, a bound is the optimum itself.
    is_exact = -TOLERANCE * (abs(search.value) + 1) <= search.value - search.bound <= NEGLIGIBLE
    return Solution(
        status,
        method,
        gap,
        x,
        objective,
        bound=objective if is_exact else search.bound * scaling.objective,
        duals=None if search.duals is None else search.duals * scaling.objective / scaling.row,
        fixed=fixed,
        found_by=search.found_by,
        proved_by=search.proved_by,
        baseline=None if search.baseline is None else search.baseline.times(scaling.objective),
    )


def _choose_strategy(problem: Problem, options: Options) -> str:
    """Return the strategy that the options name, or else the one that suits the problem's size and structure."""
    if options.solver != "highs":
        return "direct"
    if options.strategy != "auto":
        return options.strategy
    if options.remote:
        return "decompose"
    if not options.is_held and suits_classes(problem, has_monthly_sums=options.has_monthly_sums):
        return "classes"
    if _count_free_links(problem) >= (FEW_INTEGERS if problem.is_huge else FEWEST_LINKS):
        return "network"
    if is_small(problem):
        return "direct"
    if options.is_held and problem.size <= LARGEST_HELD:
        return "operate"
    is_large = problem.is_huge or (problem.size > LARGE and _count_design_choices(problem) <= FEW_INTEGERS)
    return "decompose" if is_large and count_pieces(problem) >= MANY_PIECES else "round"


def _count_design_choices(problem: Problem) -> int:
    """Return how many integer design columns are not fixed by their bounds."""
    return int((problem.integer & problem.design & (problem.upper > problem.lower)).sum())


def _count_free_links(problem: Problem) -> int:
    """Return how many links of the problem's graph are still to be decided."""
    graph = problem.graph
    if graph is None:
        return 0
    is_free_switch = graph.switches @ (problem.upper > problem.lower) > 0
    return len(np.intersect1d(graph.switched[is_free_switch], graph.links))


def _run_strategies(search: Search, strategy: str, options: Options, leads: Leads, used: list[str]) -> None:
    """Run the first designs and the strategy, and add the name of each strategy that runs to `used`.

    Each strategy hands on to a more general one, so that any gap is closed in the end.
    """
    cores = options.cores or available_cores()
    problem = search.problem
    bounding_task = None
    is_hurried = options.settle_after - search.progress.elapsed < WAIT
    run_plain_design = partial(_run_child, Options(prices=False))
    offer_first_designs(search, leads, strategy, cores, run_plain_design, is_hurried=is_hurried)
    # The first designs are quick and often the best that a short run gets, so a start does not settle before them.
    search.settles_at = min(search.settles_at, search.progress.started + options.settle_after)
    if strategy == "classes" and not search.is_over():
        used.append("classes")
        solve_in_classes(search, cores)
        strategy = "decompose" if problem.is_huge else "round"
    if not search.is_over() and (parts := _separate_parts(problem, strategy, options)):
        used.append("separate parts")
        solve_apart(search, parts, cores, partial(_run_part, options, is_part_of_huge=problem.is_huge))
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
        cores = min(cores, available_cores())  # Remote workers may have outnumbered this machine's cores.
    if strategy == "network" and not search.is_over():
        used.append("network")
        problem = design_network(search, cores)
    elif strategy != "direct" and not search.is_over():
        used.append("round")
        rounding = Rounding(search, cores)
        rounding.run()
        bounding_task = rounding.helper
        problem = with_totals(with_integer_bounds(problem))
    if not search.is_over():
        used.append("direct")
        _solve_directly(search, problem, options.solver, threads=1 if bounding_task else cores)
    search.close()
    if bounding_task:
        bounding_task.wait()


def _solve_directly(search: Search, problem: Problem, solver: str, threads: int) -> None:
    """Run branch and cut on `problem`, and again whenever proving the saving has narrowed the target gap."""
    search.announce("solving the whole model")
    engine = highs_engine(threads) if solver == "highs" else external_engine(solver)
    last_target = math.inf
    while not search.is_over() and search.target < NARROWED * last_target:
        last_target = search.target
        # HiGHS keeps the thread count of its first run in a thread, so this run gets a fresh thread.
        Task(lambda: branch_and_cut(problem, search, engine)).wait()


def _may_be_split(strategy: str, options: Options) -> bool:
    """Return whether the problem may be solved in parts: it is neither small nor a network, and the choice is ours."""
    return strategy not in ("direct", "network") and options.strategy == "auto" and not options.remote


def _joined_by_limits(problem: Problem, strategy: str, options: Options) -> Joined | None:
    """Return the parts that only limits join, if they have many integers to choose. Otherwise one LP is quicker."""
    if _count_design_choices(problem) > FEW_INTEGERS and _may_be_split(strategy, options):
        return joined_by_limits(problem)
    return None


def _separate_parts(problem: Problem, strategy: str, options: Options) -> Split | None:
    """Return the parts that nothing joins, where solving them apart pays."""
    if not _may_be_split(strategy, options):
        return None
    separated = split(problem)
    if separated is None:
        return None
    free_columns = sum(len(part.columns) for part in separated.parts)
    return separated if separated.largest <= LARGEST_PART * free_columns else None


def _run_child(options: Options, search: Search, cores: int) -> None:
    """Run the search of a plain design or of a part to its end."""
    problem = search.problem
    has_design_to_choose = (problem.design & problem.integer).any() or problem.design.sum() > FEW_PEAKS
    options = replace(options, cores=cores, settle_after=math.inf, is_held=options.is_held or not has_design_to_choose)
    task = Task(lambda: _run_strategies(search, _choose_strategy(problem, options), options, Leads(), used=[]))
    _wait_until_over(search, task)


def _run_part(options: Options, search: Search, cores: int, *, is_part_of_huge: bool) -> None:
    """Run the search of a part, and find its duals unless that would be too slow for a huge problem."""
    _run_child(options, search, cores)
    may_be_in_pieces = search.duals is not None or not (options.is_held or is_small(search.problem))
    is_too_slow = is_part_of_huge and may_be_in_pieces and not options.slow_prices
    if options.prices and search.x is not None and not search.verdict and not is_too_slow:
        settle_duals(search, may_be_slow=options.slow_prices, is_small=is_small(search.problem))


def _wait_until_over(search: Search, task: Task) -> None:
    """Wait until the search is over, and close it. HiGHS can ignore an interrupt for long, so the task may go on."""
    try:
        while not search.is_over() and not task.wait(POLL_SECONDS):
            pass
        task.wait(WIND_DOWN_SECONDS)
    finally:
        search.close()
