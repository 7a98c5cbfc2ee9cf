"""Why a case is unbounded: the flows that could grow for ever."""

from dataclasses import replace

import numpy as np

from uie_cli.case.errors import listed
from uie_cli.model.core.flows import FlowKind
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import Goal
from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.scaling import scale

VERBS = {
    FlowKind.IMPORTED: "buying from",
    FlowKind.MADE: "running",
    FlowKind.CHARGE: "cycling",
    FlowKind.SENT: "sending through",
    FlowKind.EXPORTED: "selling to",
    FlowKind.DUMPED: "dumping",
}
"""What is said of each kind of flow, in the order in which energy passes through them."""
MOST_NAMES = 5
SMALL_COST = 1e-7
"""It is put on all operation, so that a ray leaves out what is free but plays no part."""
LEAST_GROWTH = 1e-6
"""A column belongs to a ray if its entry is above this."""
NOISE = 1e-9
"""An income below this share of the largest cost counts as none."""


def explain_unbounded(study: Formulation, goal: Goal, stop: Stop) -> list[str]:
    """Name the assets or flows that lower the goal's first objective without end. Return nothing if none is found."""
    stage = next(iter(study.stages(goal)))
    ray = _improving_ray(scale(replace(study.problem(goal), cost=stage.cost))[0], stop)
    if ray is None:
        return []
    paid_assets = _paid_to_stand(study, ray)
    if paid_assets:
        return [
            f"This lowers the {stage.name} without end: building {listed(paid_assets, MOST_NAMES)}, whose 'fixed_om' "
            "below 0 is a payment for capacity.",
            "Give it a 'max_capacity', or mend 'fixed_om' or 'capex'.",
        ]
    growing = {kind: _growing_things(study.matrix, ray, kind) for kind in VERBS}
    steps = [f"{VERBS[kind]} {listed(names, MOST_NAMES)}" for kind, names in growing.items() if names]
    cause = f"This lowers the {stage.name} without end: {', then '.join(steps)}."
    if not growing[FlowKind.IMPORTED]:
        cause += " It needs nothing bought: check the efficiencies and the capex."
    return [cause, "Give one of them a 'max' or a 'max_capacity', or mend its price."]


def _improving_ray(problem: Problem, stop: Stop) -> Floats | None:
    """Return a direction in which the objective falls and no row or bound is ever broken, or None.

    One that keeps the one-way rule is preferred.
    """

    def in_cone(bounds: Floats, where_infinite: float) -> Floats:
        return np.where(np.isfinite(bounds), 0, where_infinite)

    rays = replace(
        problem,
        cost=problem.cost + np.where(problem.design, 0, SMALL_COST),
        lower=in_cone(problem.lower, -1),
        upper=in_cone(problem.upper, 1),
        row_lower=in_cone(problem.row_lower, -np.inf),
        row_upper=in_cone(problem.row_upper, np.inf),
    )
    lp = Highs(rays, stop)
    if lp.run() is not End.OPTIMAL or lp.value >= 0:
        return None
    any_ray = lp.x
    no_integers = np.zeros(rays.size, dtype=bool)
    one_way_ray = dive(lp, rays, no_integers, lambda: np.inf)
    if one_way_ray is not None and rays.value(one_way_ray) < 0:
        return one_way_ray
    return any_ray


def _growing_things(matrix: Matrix, ray: Floats, kind: FlowKind) -> list[str]:
    """Return the names of the imports, plants, stores or other things whose flow of this kind grows along the ray."""
    system = matrix.model.system
    names = []
    for decision in system.decisions_of(kind):
        pairs = system.pairs_of(decision)
        growth = ray[matrix.columns(system[decision])].reshape(len(pairs), -1)
        names += [pairs.label(position)[0] for position in np.flatnonzero((growth > LEAST_GROWTH).any(axis=1))]
    return list(dict.fromkeys(names))


def _paid_to_stand(study: Formulation, ray: Floats) -> list[str]:
    """Return the assets that earn more by standing than they cost, where the ray builds them."""
    system = study.matrix.model.system
    if "capacity" not in system.decisions:
        return []
    slots = system.pairs_of("capacity")
    columns = np.hstack([study.matrix.columns(system["capacity"]), study.matrix.columns(system["built"])])
    cost = study.account("cost")[columns]
    earns = (cost * ray[columns]).sum(axis=1) < -NOISE * abs(cost).max()
    is_paid = slots.any(system.inputs["fixed_om"] < 0)
    return list(dict.fromkeys(slots.names("asset")[earns & is_paid]))
