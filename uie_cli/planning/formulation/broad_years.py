"""Long years of many places, which the solver takes in classes of like steps."""

from dataclasses import replace

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.planning.formulation.formulation import formulation_of
from uie_cli.planning.formulation.longer_fields import plant_flows
from uie_cli.planning.goal import Request
from uie_cli.process import LABELLED_WORK
from uie_cli.solver.solve import rough_solution
from uie_cli.solver.strategies.like_steps import fewest_columns, suits_classes

MOST_PER_SLOT = 4
"""No asset in one place has many more variables in a step."""


def is_solved_in_classes(request: Request) -> bool:
    """Return whether the solver will take the request in classes. Its model is built only if it is large enough."""
    inputs = request.inputs
    options = request.options
    if options.strategy != "auto" or options.solver != "highs" or options.remote or request.goal.holds_all:
        return False
    steps = inputs.sizes["year"] * inputs.sizes["season"] * inputs.sizes["hour"]
    has_units = bool(inputs["unit_size"].any())
    has_monthly_sums = uses(inputs).borefields
    most_columns = MOST_PER_SLOT * int(inputs["allowed"].sum()) * steps
    if has_units or most_columns < fewest_columns(has_monthly_sums=has_monthly_sums):
        return False
    with LABELLED_WORK:
        return suits_classes(formulation_of(inputs, request.hook).matrix.problem, has_monthly_sums=has_monthly_sums)


def rough_flows(request: Request) -> xr.Dataset | None:
    """Return the inputs with the `capacity` and the `output` of a small relaxation in classes, or None."""
    formulation = formulation_of(request.inputs, request.hook)
    with LABELLED_WORK:
        stages = formulation.stages(request.goal)
        if not stages:
            return None
        problem = replace(formulation.problem(request.goal), cost=stages[0].cost)
    x = rough_solution(problem, request.options, request.progress.unseen())
    if x is None:
        return None
    with LABELLED_WORK:
        return plant_flows(formulation.matrix, x)
