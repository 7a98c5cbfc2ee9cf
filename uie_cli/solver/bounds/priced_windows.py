"""A bound from windows of true steps, each of which buys its own design and trades with the others at given prices.

It is Lagrangian relaxation. The rows that tie windows together get prices, and so do the equations that would give all
windows one design. The windows' prices of the design add up to its cost, so any solution of the whole is one of every
window at no more cost in all. That holds at any prices. Those of a step aggregation prove at least as much as it does.
"""

from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.highs import DEVEX, Highs
from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.problem import NEGLIGIBLE, Floats, Problem
from uie_cli.solver.problem.windows import DAY, Windows
from uie_cli.solver.search import Search

NAME = "priced windows"
LENGTH = 2 * DAY


def bound_of_windows(search: Search, problem: Problem, duals: Floats, cores: int) -> float:
    """Return a lower bound for `problem` without its integers, given a price for each of its rows."""
    windows = Windows(problem, LENGTH)
    side = np.where(duals > 0, problem.row_lower, problem.row_upper)
    duals = np.where(np.isfinite(side), duals, 0)
    is_inner = ~(windows.is_limit | windows.is_seam_row | windows.is_design_row)
    # A limit on the design, such as a roof, stays in each window without a price. Its rent is then no window's cost.
    is_design_limit = windows.is_design_row & (problem.row_lower < problem.row_upper)
    # One on sums over many windows, such as a borefield's means, keeps its price: no window alone would bound those.
    is_in_limit = abs(problem.matrix[windows.is_limit]).sum(axis=0) > 0
    is_design_limit[is_design_limit] = abs(problem.matrix[is_design_limit]) @ is_in_limit == 0
    priced = np.flatnonzero(~is_inner & ~is_design_limit & (duals != 0))
    cost = problem.cost - duals[priced] @ problem.matrix[priced]

    design = np.flatnonzero(problem.design)
    design_rows = np.flatnonzero(windows.is_design_row)
    own_rows = [rows[is_inner[rows]] for rows in map(windows.rows, range(windows.count), range(windows.count))]
    on_design = problem.matrix[:, design]
    design_prices = _shared_out(cost[design], np.array([duals[rows] @ on_design[rows] for rows in own_rows]))

    def least_cost(window: int) -> float:
        own = windows.columns(window, window)
        columns = np.r_[design, own]
        rows = np.r_[design_rows, own_rows[window]]
        alone = replace(
            problem,
            cost=np.r_[design_prices[window], cost[own]],
            offset=0.0,
            matrix=problem.matrix[rows][:, columns],
            lower=problem.lower[columns],
            upper=problem.upper[columns],
            row_lower=problem.row_lower[rows],
            row_upper=problem.row_upper[rows],
        )
        with search.timing(NAME):
            lp = Highs(alone, search.is_over, **DEVEX)
            lp.run()
        return lp.bound

    bounds = on_all_cores(least_cost, range(windows.count), cores)
    if not np.isfinite(bounds).all():
        return -np.inf
    return problem.offset + float(duals[priced] @ side[priced]) + sum(bounds)


def _shared_out(cost: Floats, worth: Floats) -> Floats:
    """Return prices over (window, design column) that add up to `cost`, and follow what each is `worth` to a window."""
    total = abs(worth).sum(axis=0)
    share = np.where(total > NEGLIGIBLE, abs(worth) / np.maximum(total, NEGLIGIBLE), 1 / len(worth))
    return worth + share * (cost - worth.sum(axis=0))
