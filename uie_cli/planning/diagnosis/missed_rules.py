"""Which limits or rules cannot be kept, and by how much they are missed at the least."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.inputs.builder import unit_text
from uie_cli.model.constraints import Role
from uie_cli.model.core.constraints import Blame
from uie_cli.model.core.system import System
from uie_cli.planning.diagnosis.trials import Trials, loosened
from uie_cli.planning.diagnosis.wording import MOST_LINES, figure, thing_in_place
from uie_cli.planning.formulation.elastic import rows_of
from uie_cli.solver.problem import Problem


def explain_missed_limits(trials: Trials) -> Iterator[str]:
    """Name each limit on a sum of flows that cannot be met on its own, or else those that cannot be met together."""
    limits = trials.system.blames_of(Role.FLOW_LIMIT)
    all_served = trials.problem.with_bounds(trials.shortfall_weights > 0, upper=0)
    lines: list[str] = []
    for name, blame in limits.items():
        this_limit_alone = trials.without_caps(all_served, [other for other in limits if other != name])
        lines += _least_misses(trials, this_limit_alone, {name: blame}, "cannot be met")
    yield from lines or _least_misses(trials, all_served, limits, "cannot be met together with the other limits")


def explain_missed_rules(trials: Trials, problem: Problem) -> Iterator[str]:
    """Name the rules of design and operation that a problem cannot keep, whatever goes unserved."""
    rules = trials.system.blames_of(Role.DESIGN, Role.OPERATION, Role.BALANCE)
    specific_first = dict(sorted(rules.items(), key=lambda item: item[1].is_last_resort))
    yield from _least_misses(trials, problem, specific_first, "cannot be kept")


def _least_misses(trials: Trials, problem: Problem, suspects: dict[str, Blame], verdict: str) -> Iterator[str]:
    """Let the constraints that `suspects` names give way by the least, and yield a sentence for each row that does.

    `verdict` is what the sentence says of the rule, such as "cannot be met".
    """
    rows = rows_of(trials.matrix, suspects)
    if not len(rows):
        return
    x = trials.minimise(loosened(problem, rows))
    if x is None:
        yield "Its rules contradict each other whatever is built and whatever goes unserved."
        return
    row_values = problem.matrix @ x[: problem.size]
    excess, deficit = x[problem.size :].reshape(2, -1)
    missed_rows = rows[np.maximum(excess, deficit) > trials.noise]

    misses = []
    for name in suspects:
        constraint_rows = trials.matrix.rows(name)
        for index in map(tuple, np.argwhere(np.isin(constraint_rows, missed_rows))):
            misses.append((name, index, constraint_rows[index]))
    for name, index, row in misses[:MOST_LINES]:
        blame = suspects[name]
        limit = problem.row_upper[row] if np.isfinite(problem.row_upper[row]) else problem.row_lower[row]
        amount = _by_how_much(blame, limit, row_values[row], is_only_row=len(rows) == 1)
        unit = _unit_of(trials.inputs, name, blame)
        yield f"{blame.key}{_where(trials.system, name, index)} {verdict}: {amount} {unit}".rstrip() + "."
    if len(misses) > MOST_LINES:
        yield f"So it is in {len(misses) - MOST_LINES} more places or years."


def _by_how_much(blame: Blame, limit: float, reached: float, *, is_only_row: bool) -> str:
    """Return the words for how far a row misses its limit. Only a row that gave way alone is at its own least."""
    if not blame.shows_limit:
        return f"it is missed by {abs(reached - limit):.4g}"
    if is_only_row:
        return f"it is {figure(limit)}, and the least that can be reached is {figure(reached)}"
    return f"it is {figure(limit)}, and the nearest design has {figure(reached)}"


def _unit_of(inputs: xr.Dataset, name: str, blame: Blame) -> str:
    """Return the unit of a constraint's rows: the one that it declares, or that of the input of its name, or none."""
    if blame.unit is not None:
        return unit_text(inputs.attrs, blame.unit)
    if name not in inputs.data_vars:
        return ""
    unit = inputs[name].attrs.get("units", "")
    return "" if unit == "1" else unit


def _where(system: System, name: str, index: tuple[int, ...]) -> str:
    """Return a phrase such as " of boiler in north in year 2030" for the row of a constraint at an index.

    A dimension with only one label is left out, and so is one that the case does not know.
    """
    labels = system.lp.constraints[name].labels
    position = dict(zip(labels.dims, index, strict=True))
    pairs = system.rows[name]
    phrase = ""
    if pairs is not None:
        phrase += f" of {thing_in_place(pairs, position.pop(pairs.dim))}"
    if "within" in position:
        calendar_year = labels["year"].values[position.pop("year")] + position.pop("within")
        phrase += f" in year {calendar_year}"
    for dim, at in position.items():
        if labels.sizes[dim] > 1 and dim in system.inputs.dims:
            phrase += f" in {dim} {labels[dim].values[at]}"
    return phrase
