"""What the solver is told of a case before its search: the plain designs, a draft, and the saving's baseline."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.planning.formulation.held import DECISIONS, Holder, design_of, lacking, over_labels_of
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import Goal, Weights
from uie_cli.registry import get, get_or, has
from uie_cli.registry.results import TOTALS
from uie_cli.results.dataset.claims import Plain
from uie_cli.solver.baseline import Baseline
from uie_cli.solver.bounds.earlier_solve import EARLIER
from uie_cli.solver.problem import Floats, Ints
from uie_cli.solver.strategies.first_designs import Leads
from uie_cli.solver.strategies.plain_designs import PlainDesign

PURCHASES = ("built", "built_energy", "renovated")
CARRIED_OVER = tuple(name for name in DECISIONS if name != "gate")
"""The decisions of the reference system that are tried in the case. The case chooses its own gates."""
REFERENCE_DECISIONS = tuple(f"reference_{name}" for name in (*CARRIED_OVER, "running_units"))
"""The inputs that carry the reference system's design to the solver. A result does not keep them."""


def reference_decisions(reference: xr.Dataset, inputs: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return the design and the running units of the result `reference` as inputs of a case, if they fit that case."""
    design = design_of(reference).drop_vars("gate").drop_attrs()
    if lacking(design, inputs):
        return {}
    design = over_labels_of(inputs, design)
    decisions = {f"reference_{name}": array for name, array in design.items()}
    running = reference["running_units"].drop_attrs()
    if running.notnull().any():
        running = running.reindex(process=inputs["process"], region=inputs["region"])
        # In one row of steps, so that nothing which reshapes the case's time takes it for a series.
        steps = running.transpose("process", "region", "year", ...).values.reshape(*running.shape[:3], -1)
        decisions["reference_running_units"] = xr.DataArray(steps, dims=("process", "region", "year", "reference_step"))
    return decisions


def reference_design(inputs: xr.Dataset) -> xr.Dataset:
    """Return the reference system's design, as `Goal.design` holds one."""
    names = [name for name in CARRIED_OVER if has(inputs, f"reference_{name}")]
    return xr.Dataset({name: inputs[f"reference_{name}"] for name in names})


def leads_for(holder: Holder, goal: Goal) -> Leads:
    """Return the designs that the solver tries first, with the goal's draft and the baseline of its saving.

    There are none if the goal holds a design, or if nothing can be built in the model of `holder`.
    """
    matrix = holder.matrix
    inputs = matrix.model.system.inputs
    if goal.design is not None or not _may_be_positive(matrix, _columns(matrix, *PURCHASES)):
        return Leads()
    designs = []
    is_reference_nothing = False
    if uses(inputs).reference_design:
        designs.append(_reference_system(holder))
        is_reference_nothing = not any(np.any(get_or(inputs, f"reference_{name}", 0)) for name in PURCHASES)
    if not is_reference_nothing:
        designs.append(_building_nothing(matrix, is_baseline=not uses(inputs).reference))
    if goal.first_design is not None:
        hold = holder.hold(goal.first_design)
        designs.append(PlainDesign(EARLIER, hold.columns, hold.lower))
    without_links = _without_links(matrix)
    if without_links is not None:
        designs.append(without_links)
    draft = None if goal.draft is None else _as_columns(matrix, goal.draft)
    return Leads(designs, draft, reference_baseline(inputs, goal.minimize))


def _columns(matrix: Matrix, *names: str) -> Ints:
    """Return the columns of those decisions among `names` that the model has."""
    system = matrix.model.system
    columns = [matrix.columns(system[name]).ravel() for name in names if name in system.decisions]
    return np.concatenate([np.empty(0, dtype=int), *columns])


def _may_be_positive(matrix: Matrix, columns: Ints) -> bool:
    """Return whether the bounds of the model let any of these columns be above 0."""
    return bool((matrix.problem.upper[columns] > 0).any())


def _building_nothing(matrix: Matrix, *, is_baseline: bool) -> PlainDesign:
    """Return the design that builds nothing. It must serve all demand, or else any plant would seem a great saving."""
    columns = _columns(matrix, *PURCHASES, "unserved", "missed_driving")
    return PlainDesign(Plain.NOTHING.value, columns, np.zeros(len(columns)), is_baseline=is_baseline)


def _reference_system(holder: Holder) -> PlainDesign:
    """Return the reference system's design, with its units running as they did, so that it costs no more here."""
    matrix = holder.matrix
    system = matrix.model.system
    inputs = system.inputs
    hold = holder.hold(reference_design(inputs))
    columns = hold.columns
    values = hold.lower
    has_same_steps = inputs.sizes.get("reference_step") == inputs.sizes["season"] * inputs.sizes["hour"]
    if has_same_steps and "running_units" in system.decisions:
        running = system.decisions["running_units"].pairs.take(inputs["reference_running_units"]).values.ravel()
        is_known = ~np.isnan(running)
        columns = np.r_[columns, _columns(matrix, "running_units")[is_known]]
        values = np.r_[values, running[is_known]]
    return PlainDesign(Plain.REFERENCE.value, columns, values)


def _without_links(matrix: Matrix) -> PlainDesign | None:
    """Return the design that builds no link and leaves the plants open, or None if the case has no link to build."""
    system = matrix.model.system
    if "built" not in system.decisions:
        return None
    is_link = system.decisions["built"].pairs.at["place"] >= system.inputs.sizes["region"]  # regions come first
    columns = matrix.columns(system["built"])[is_link].ravel()
    if not _may_be_positive(matrix, columns):
        return None
    return PlainDesign(Plain.ALONE.value, columns, np.zeros(len(columns)), fixes_design=False)


def _as_columns(matrix: Matrix, draft: xr.Dataset) -> Floats:
    """Return the value of each column that a draft has a variable for, and NaN for the others."""
    system = matrix.model.system
    x = np.full(matrix.problem.size, np.nan)
    for name in set(map(str, draft)) & set(system.decisions):
        labels = system[name]
        values = draft[name].reindex({dim: system.inputs[dim] for dim in draft[name].dims})
        x[matrix.columns(labels)] = system.decisions[name].pairs.take(values).transpose(*labels.dims).values
    return x


def reference_baseline(inputs: xr.Dataset, weights: Weights) -> Baseline | None:
    """Return the value that the objective `weights` has for the reference system, with a lower bound on that value.

    There is none without a reference system, or if the objective weighs anything but totals of accounts, such as risk.
    """
    weighs_risk = uses(inputs).scenarios and "cost" in weights and float(get(inputs, "risk_weight")) > 0
    is_of_totals = bool(weights) and set(weights) <= set(TOTALS)
    if weighs_risk or not is_of_totals or not uses(inputs).reference:
        return None
    objective = sum(weight * float(inputs[f"reference_{account}"]) for account, weight in weights.items())
    cost_term = weights.get("cost", 0) * abs(float(inputs["reference_cost"]))
    gap = float(get(inputs, "reference_gap"))  # the inputs of an earlier result lack it
    bound = objective - cost_term * gap if cost_term else objective
    return Baseline(Plain.REFERENCE.value, objective, bound)
