"""Why no design can carry a case's blackout."""

from collections.abc import Iterator

import numpy as np

from uie_cli.case.inputs.builder import unit_text
from uie_cli.model.limits.blackout import CRITICAL_LOAD, FUEL
from uie_cli.planning.diagnosis.held_back import holding_back, priced_obstacles
from uie_cli.planning.diagnosis.trials import Trials, loosened
from uie_cli.planning.diagnosis.wording import MOST_LINES, thing_in_place, year_and_season
from uie_cli.planning.formulation.elastic import rows_of
from uie_cli.solver.problem import Floats, Problem

DIGITS = 4
ROUNDING = 1e-6
"""A figure is not rounded up for less than this share of its last digit."""


def explain_blackout(trials: Trials, problem: Problem) -> Iterator[str]:
    """Name the fuel that is short in a blackout or, if no amount of it would do, the load and the plants."""
    if FUEL.name in trials.system.rows:
        lacking_fuel = _least_miss(trials, problem, FUEL.name)
        if lacking_fuel is not None:
            yield from _short_of_fuel(trials, lacking_fuel)
            return
    with_any_fuel = trials.without_caps(problem, [FUEL.name])
    shortfall = _least_miss(trials, with_any_fuel, CRITICAL_LOAD.name)
    if shortfall is None:
        return
    yield from _short_of_critical_load(trials, shortfall)
    obstacles = priced_obstacles(trials, loosened(with_any_fuel, rows_of(trials.matrix, [CRITICAL_LOAD.name])))
    if obstacles:
        yield holding_back(obstacles)


def _least_miss(trials: Trials, problem: Problem, name: str) -> Floats | None:
    """Return by how much each row of a constraint must give way at the least, in the shape of the constraint.

    Return None if the problem has no solution however far they give.
    """
    layout = trials.matrix.rows(name)
    rows = layout[layout >= 0]
    x = trials.minimise(loosened(problem, rows))
    if x is None:
        return None
    row_values = (problem.matrix @ x[: problem.size])[rows]
    miss = np.zeros(layout.shape)
    miss[layout >= 0] = np.maximum(row_values - problem.row_upper[rows], problem.row_lower[rows] - row_values)
    return miss.clip(min=0)


def _short_of_fuel(trials: Trials, lacking: Floats) -> Iterator[str]:
    """Say how much fuel each import would need. `lacking` is by import in a region, year, season and start."""
    inputs = trials.inputs
    import_names = trials.system.pairs_of("imported").names("imports")
    most_lacking = lacking.reshape(len(import_names), -1).max(axis=1)
    unit = unit_text(inputs.attrs, "energy")
    for name in dict.fromkeys(import_names[most_lacking > trials.noise]):
        at_hand = float(inputs["blackout_fuel"].sel(imports=name))
        needed = _rounded_up(at_hand + most_lacking[import_names == name].max())
        yield (
            f"The blackout needs {needed:,.10g} {unit} of fuel from {name}, but blackout.fuel gives it "
            f"{at_hand:,.10g} {unit}. Raise that, add a store or another plant, or lower 'critical_load'."
        )


def _short_of_critical_load(trials: Trials, shortfall: Floats) -> Iterator[str]:
    """Describe the worst start for each carrier and region. `shortfall` is by node, year, season, start and step."""
    inputs = trials.inputs
    nodes = trials.matrix.model.nodes
    worst = shortfall.reshape(len(nodes), -1).max(axis=1)
    short_nodes = [node for node in np.argsort(-worst) if worst[node] > trials.noise]
    for node in short_nodes[:MOST_LINES]:
        year, season, start, _ = map(int, np.unravel_index(shortfall[node].argmax(), shortfall.shape[1:]))
        hour = inputs["start"].values[start] * float(inputs["step_hours"])
        yield (
            f"In a blackout from hour {hour:g}{year_and_season(inputs, year, season)}, {thing_in_place(nodes, node)} "
            f"is short of its critical load by up to {worst[node]:.4g} {unit_text(inputs.attrs, 'power')}."
        )
    if len(short_nodes) > MOST_LINES:
        yield f"So are {len(short_nodes) - MOST_LINES} more places."


def _rounded_up(value: float) -> float:
    """Round up to a few digits, so that the figure is enough if it is typed in."""
    last_digit = 10.0 ** (np.floor(np.log10(value)) - DIGITS + 1)
    return float(np.ceil(value / last_digit - ROUNDING) * last_digit)
