"""What keeps a case from meeting its demand: a kind of rule, or else the bounds that supply runs into."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from uie_cli.model.balance import BALANCE
from uie_cli.model.constraints import Role
from uie_cli.model.economics.trade import AT_MAX
from uie_cli.planning.diagnosis.trials import Trials
from uie_cli.planning.diagnosis.wording import MOST_LINES, thing_in_place
from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.scaling import scale

LEAST_PRICE = 1e-7
"""A dual or a reduced cost of the scaled problem counts as 0 up to this size."""
MOST_OBSTACLES = 2 * MOST_LINES


def explain_held_back(trials: Trials, problem: Problem, x: Floats) -> Iterator[str]:
    """Name the kind of rule without which all demand could be met, or else the bounds that have a price.

    `x` is the solution of the problem that leaves the least unserved.
    """
    transitions = _transitions_at_fault(trials, problem)
    if transitions:
        yield f"How fast plants may change is the cause: their {' and '.join(transitions)}."
        return
    if "new_units" in trials.system.decisions:  # Their own bounds are whole too, and would hide that cause.
        problem = problem.with_bounds(trials.matrix.columns(trials.system["new_units"]).ravel(), upper=np.inf)
    for relaxed, cause in _relaxations(trials, problem):
        if trials.can_serve_all(relaxed):
            yield cause
            return
    obstacles = priced_obstacles(trials, replace(problem, cost=trials.shortfall_weights))
    obstacles += _unavailable_plants(trials, x)
    if obstacles:
        yield holding_back(obstacles)


def holding_back(obstacles: list[str]) -> str:
    """Return the sentence that lists some obstacles to supply."""
    return f"What holds supply back: {'; '.join(sorted(set(obstacles))[:MOST_OBSTACLES])}."


def _transitions_at_fault(trials: Trials, problem: Problem) -> list[str]:
    """Return the first key of the minimum times and ramps without which all demand is met, or all keys, or none."""
    key_of = {name: blame.key for name, blame in trials.system.blames_of(Role.TRANSITION).items()}
    all_keys = list(dict.fromkeys(key_of.values()))
    suspects = [[key] for key in all_keys]
    if len(all_keys) > 1:
        suspects.append(all_keys)
    for keys in suspects:
        constraints = [name for name, key in key_of.items() if key in keys]
        if trials.can_serve_all(trials.without_floors(problem, constraints)):
            return keys
    return []


def _relaxations(trials: Trials, problem: Problem) -> Iterator[tuple[Problem, str]]:
    """Yield the problem without one kind of rule after another, each with the sentence that blames that kind."""
    yield from _without_plan_rules(trials, problem)
    design_integers = problem.integer & problem.design
    running_units = problem.integer & ~problem.design
    scarce_gates = design_integers & np.isinf(problem.priority)
    integer_causes = [
        (running_units, "Whole running units are the cause: their min_load, or one mode to a unit."),
        (scarce_gates, "The number of gates is the cause."),
        (design_integers, "Whole units are the cause: unit_size does not fit max_capacity or the space."),
        (problem.integer, "Whole units and their min_load together are the cause."),
    ]
    for integers, cause in integer_causes:
        if integers.any():
            yield replace(problem, integer=problem.integer & ~integers), cause
    with_any_surplus = trials.without_caps(problem, [BALANCE.name])
    yield with_any_surplus, "A surplus that can go nowhere is the cause. Try 'dump: true' on its carrier."
    if len(problem.exclusive):
        yield problem.without_exclusions(), "The one-way rule, or 'follow', is the cause."


def _without_plan_rules(trials: Trials, problem: Problem) -> Iterator[tuple[Problem, str]]:
    """Yield the problem without each key whose rules are tried alone, and then without all of them."""
    key_of = {name: blame.key for name, blame in trials.system.blames_of(Role.DESIGN).items() if blame.is_tried_alone}
    keys = list(dict.fromkeys(key_of.values()))
    for key in keys:
        constraints = [name for name in key_of if key_of[name] == key]
        yield trials.without_caps(problem, constraints), f"{key} is the cause: without it, all demand can be met."
    if len(keys) > 1:
        yield trials.without_caps(problem, key_of), f"{' and '.join(keys)} together are the cause."


def priced_obstacles(trials: Trials, problem: Problem) -> list[str]:
    """Name the bounds and the rules that have a price when the cost of the problem's linear relaxation is minimised."""
    lp = Highs(scale(problem)[0], trials.clock.is_over)
    if lp.run() is not End.OPTIMAL:
        trials.clock.check()
        return []
    return [
        *_binding_bounds(trials, lp.reduced_costs),
        *_used_up_rules(trials, lp.duals),
        *_imports_wanted_in_blackout(trials, lp.reduced_costs),
    ]


def _binding_bounds(trials: Trials, reduced_costs: Floats) -> Iterator[str]:
    """Name each thing in each place that is held at a bound, for the variables that have words for that."""
    for decision in trials.system.decisions.values():
        if decision.at_bound is None:
            continue
        prices = reduced_costs[trials.matrix.columns(decision.variable)].reshape(len(decision.pairs), -1)
        binds = prices < -LEAST_PRICE
        if decision.at_bound.either_bound:
            binds |= prices > LEAST_PRICE
        for position in np.flatnonzero(binds.any(axis=1)):
            yield f"{thing_in_place(decision.pairs, position)} {decision.at_bound.text}"


def _used_up_rules(trials: Trials, duals: Floats) -> Iterator[str]:
    """Name each rule that shares out something scarce, such as space, in each place where its dual is not 0."""
    for name, blame in trials.system.blames_of(*Role).items():
        if not blame.can_be_used_up:
            continue
        rows = trials.matrix.rows(name)
        binds = (abs(duals[rows]) > LEAST_PRICE) & (rows >= 0)
        for position in np.flatnonzero(binds.reshape(len(rows), -1).any(axis=1)):
            yield f"{blame.key} of {thing_in_place(trials.system.rows[name], position)} is used up"


def _imports_wanted_in_blackout(trials: Trials, reduced_costs: Floats) -> Iterator[str]:
    """Name the imports of which a blackout would take more, and say what stops it."""
    system = trials.system
    if "blackout_imported" not in system.decisions:
        return
    imports = system.pairs_of("blackout_imported")
    prices = reduced_costs[trials.matrix.columns(system["blackout_imported"])].reshape(len(imports), -1)
    for name in imports.names("imports")[prices.min(axis=1) < -LEAST_PRICE]:
        if trials.inputs["blackout_fuel"].sel(imports=name) == 0:
            yield f"{name} gives nothing in a blackout, since it is in neither blackout.fuel nor blackout.remaining"
        else:
            yield f"{name} {AT_MAX.text}"


def _unavailable_plants(trials: Trials, x: Floats) -> list[str]:
    """Name the plants that make a carrier, but cannot run in a step in which the solution `x` is short of it."""
    inputs = trials.inputs
    shortfall = trials.matrix.values("unserved", x * (trials.shortfall_weights > 0))
    is_short = trials.system.pairs_of("unserved").spread(shortfall) > trials.noise
    is_wanted = (inputs["efficiency"] > 0) & is_short.reindex_like(inputs[["carrier", "region", "season"]])
    is_missing = is_wanted & (inputs["availability"].sel(technology=inputs["process_technology"]) == 0)
    is_ever_missing = is_missing.any([dim for dim in is_missing.dims if dim != "process"]).values
    return [f"{name} has an availability of 0 then" for name in inputs["process_technology"].values[is_ever_missing]]
