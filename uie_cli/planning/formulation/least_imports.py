"""Of the operations that are equally good, the one that imports least.

Below a least bill, more imports cost nothing. Cost alone would then as soon buy power as use the sun's.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from uie_cli.case.features import uses
from uie_cli.model.constraints import Role, constraint_names
from uie_cli.planning.formulation.elastic import rows_of
from uie_cli.planning.formulation.lexicographic import Stage, at_its_best, with_whole_numbers_held
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import Request
from uie_cli.planning.readout.result import read_out
from uie_cli.process import LABELLED_WORK
from uie_cli.solver.problem import Floats, Ints, Problem
from uie_cli.solver.solve import solve

DESIGN = ("built", "built_energy", "capacity", "energy_capacity", "renewed")
"""The decisions that stay. The solver's own design columns include a bill's peaks and top-ups, which must move."""
EXPORT_WEIGHT = 1e-3
"""What a credited export counts against an import. It only decides between selling a surplus and curtailing it."""
NOISE = 1e-6
SAME_COST = 1e-8
"""The operation with fewer imports is taken only if its cost is higher by no more than this share."""


def is_at_least_bill(problem: Problem, rows: Ints, x: Floats) -> bool:
    """Return whether the solution `x` pays just the least in any of the `rows` of least bills."""
    if not len(rows):
        return False
    bills = problem.matrix[rows]
    slack = problem.row_upper[rows] - bills @ x
    return bool((slack <= NOISE * (1 + abs(bills) @ abs(x))).any())


def import_weights(matrix: Matrix) -> Floats:
    """Return the energy that is imported over the horizon, as a weight for each column. The largest is 1."""
    system = matrix.model.system
    hours = system.hours * system.inputs["year_span"]
    products = [(hours / hours.max(), system["imported"])]
    if uses(system.inputs).credits and "exported" in system.decisions:
        is_credited = system.decisions["exported"].pairs.take(system.inputs["is_credited"])
        products.append((-EXPORT_WEIGHT * is_credited * hours / hours.max(), system["exported"]))
    return matrix.coefficients(products)


def with_least_imports(
    matrix: Matrix, problem: Problem, stages: list[Stage], x: Floats, request: Request, kept: Sequence[str] = ()
) -> Floats:
    """Return a solution of `problem` that is as good as `x` in each stage and imports least.

    That is `x` itself where no least bill binds. The design, the whole numbers, what is unserved and the decisions
    that `kept` names stay as they are.
    """
    system = matrix.model.system
    if "top_up" not in system.decisions or request.is_out_of_time:
        return x
    with LABELLED_WORK:
        # A search that ends early may leave a top-up higher than the least bill asks for.
        is_topped_up = (matrix.values("top_up", x) > NOISE).any()
        least_bills = rows_of(matrix, constraint_names(Role.LEAST_BILL))
        if not is_topped_up and not is_at_least_bill(problem, least_bills, x):
            return x
        is_kept = np.zeros(problem.size, dtype=bool)
        for name in system.decisions.keys() & {*DESIGN, "unserved", *kept}:
            is_kept[matrix.columns(system[name])] = True
        weights = import_weights(matrix)
    tied = with_whole_numbers_held(problem, x).fixed_at(is_kept, x)
    for stage in stages:
        tied = at_its_best(replace(tied, cost=stage.cost), x, room=0)
    aside = request.aside()
    options = replace(aside.options, gap=0, settle_after=math.inf, strategy="direct")
    least = solve(replace(tied, cost=weights, offset=0.0), options, aside.progress, start=x).x
    if least is None or weights @ (x - least) <= NOISE * abs(weights @ x):
        return x
    with LABELLED_WORK:
        cost_before = float(read_out(matrix, x)["cost"])
        cost_after = float(read_out(matrix, least)["cost"])
    return least if cost_after <= cost_before + SAME_COST * abs(cost_before) else x
