"""A solution whose borefields are too short for their true temperatures, with just the metres added that they lack."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import Request
from uie_cli.results.physics.ground import LoadedField, loaded_fields
from uie_cli.solver.heuristics.polishing import trimmed
from uie_cli.solver.options import DEFAULT_GAP
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.solve import Solution

ROUNDING = 1e-7
SPARE = 1e-4
"""A field that is made longer is to have at most this share of the way to its limit to spare."""
MOST_TRIALS = 12


def with_longer_fields(
    matrix: Matrix, problem: Problem, solution: Solution, objective: Floats, request: Request
) -> Solution:
    """Return the solution with the same operation and fields that are long enough, or as it is if they cannot be.

    The longer design solves the same `problem`, whose cost is to be that of money, and so the bound stays. `objective`
    has the weights of the first objective.
    """
    x = solution.x
    assert x is not None
    system = matrix.model.system
    if "peak_injection" not in system.decisions:
        return solution
    lower = problem.lower.copy()
    sites = system.pairs_of("peak_injection")
    capacities = matrix.columns(system.variable_for("capacity", sites))
    for (field, region), loaded in loaded_fields(plant_flows(matrix, x)).items():
        columns = capacities[sites.find(borefield=np.array(field), region=np.array(region))]
        most = np.min(problem.upper[columns][loaded.length > 0] / x[columns][loaded.length > 0])
        if not request.goal.holds_all and (factor := factor_needed(loaded, most)) > 1:
            lower[columns] = np.minimum(factor * x[columns], problem.upper[columns])
    if (lower == problem.lower).all():
        return solution
    # All else stays at least as it is, since the objective may reward a capacity.
    for name in {"built", "built_energy"} & set(system.decisions):
        columns = matrix.columns(system[name])
        lower[columns] = np.minimum(x[columns], problem.upper[columns])
    scaled, scaling = scale(replace(problem, lower=lower))
    # Even a run that is interrupted waits for this, since its design would otherwise be invalid.
    longer = scaling.column * trimmed(scaled, x / scaling.column, stop=lambda: False)
    longer = np.where(problem.integer, np.round(longer), longer).clip(problem.lower, problem.upper)
    solution = replace(solution, x=longer, objective=float(objective @ longer))
    if solution.gap <= solution.gap_asked or solution.status != "optimal":
        return solution
    gap_asked = DEFAULT_GAP if request.options.gap is None else request.options.gap
    return replace(solution, gap_asked=gap_asked, status="optimal" if solution.gap <= gap_asked else "feasible")


def plant_flows(matrix: Matrix, x: Floats) -> xr.Dataset:
    """Return the model's inputs with the `capacity` and the `output` of the point `x`."""
    system = matrix.model.system
    flows = {name: system.pairs_of(name).spread(matrix.values(name, x)) for name in ("capacity", "output")}
    return system.inputs.assign(flows)


def factor_needed(loaded: LoadedField, most: float) -> float:
    """Return the factor on a field's length at which its loads just keep its limits. It lies from 1 to `most`.

    The strain falls about as a power of the length, so the secant method works on their logarithms.
    """
    strain = loaded.strain()
    if strain <= 1 + ROUNDING:
        return 1.0
    too_short = 1.0
    enough = math.inf
    factor = 1.0
    power = 0.8
    for _ in range(MOST_TRIALS):
        trial = factor * (strain / (1 - SPARE / 2)) ** (1 / power)
        if not too_short < trial < enough:
            trial = math.sqrt(too_short * enough)
        trial = min(trial, most)
        if trial <= too_short:
            break
        new_strain = replace(loaded, length=trial * loaded.length).strain()
        power = float(np.clip(math.log(strain / new_strain) / math.log(trial / factor), 0.2, 2))
        factor, strain = trial, new_strain
        if strain > 1:
            too_short = factor
        elif strain >= 1 - SPARE:
            return factor
        else:
            enough = factor
    return min(enough, most) if enough < math.inf else factor
