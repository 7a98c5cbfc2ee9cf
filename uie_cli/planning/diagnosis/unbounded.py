"""Why a case is unbounded: the flows that could grow for ever."""

from dataclasses import replace

import numpy as np

from uie_cli.case.errors import listed
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.problem.scaling import scale

VERBS = {
    "imported": "buying from", "output": "running", "charge": "cycling", "sent_forward": "sending through",
    "sent_back": "sending through", "exported": "selling to", "dumped": "dumping",
}  # fmt: skip


def explain_unbounded(study: Formulation, goal: Goal, stop: Stop) -> list[str]:
    """Name the flows of a direction in which the objective falls and no row is ever broken."""
    stage = next(iter(study.stages(goal)))
    problem = scale(replace(study.problem(goal), cost=stage.cost))[0]

    def cone(side: np.ndarray, far: float) -> np.ndarray:
        return np.where(np.isfinite(side), 0, far)

    rays = replace(
        problem,
        cost=problem.cost + 1e-7 * ~problem.design,  # leaves out what is free but no part of it
        lower=cone(problem.lower, -1),
        upper=cone(problem.upper, 1),
        row_lower=cone(problem.row_lower, -np.inf),
        row_upper=cone(problem.row_upper, np.inf),
    )
    lp = Highs(rays, stop)
    if lp.run() is not End.OPTIMAL or lp.value >= 0:
        return []
    ray = lp.x
    if (one_way := dive(lp, rays, np.zeros(rays.size, dtype=bool), lambda: np.inf)) is not None and rays.value(
        one_way
    ) < 0:
        ray = one_way
    system, parts = study.matrix.model.system, dict[str, list[str]]()
    for name in (name for name in VERBS if name in system.decisions):
        pairs = system.decisions[name].pairs
        grows = (ray[study.matrix.columns(system[name])] > 1e-6).reshape(len(pairs), -1).any(axis=1)
        for k in np.flatnonzero(grows):
            parts.setdefault(VERBS[name], []).append(pairs.label(k)[0])
    if paid := _paid_to_stand(study, ray):
        return [
            f"This lowers the {stage.name} without end: building {listed(paid, 5)}, whose 'fixed_om' below 0 is a "
            "payment for capacity.",
            "Give it a 'max_capacity', or mend 'fixed_om' or 'capex'.",
        ]
    steps = ", then ".join(f"{verb} {listed(dict.fromkeys(names), 5)}" for verb, names in parts.items())
    source = "" if VERBS["imported"] in parts else " It needs nothing bought: check the efficiencies and the capex."
    return [
        f"This lowers the {stage.name} without end: {steps}.{source}",
        "Give one of them a 'max' or a 'max_capacity', or mend its price.",
    ]


def _paid_to_stand(study: Formulation, ray: np.ndarray) -> list[str]:
    """Return the assets that earn more by standing than they cost, where the ray builds them."""
    system = study.matrix.model.system
    if "capacity" not in system.decisions:
        return []
    slots, cost = system.decisions["capacity"].pairs, study.account("cost")
    columns = np.hstack([study.matrix.columns(system[name]) for name in ("capacity", "built")])
    earns = (cost[columns] * ray[columns]).sum(axis=1) < -1e-9 * abs(cost[columns]).max()
    return list(dict.fromkeys(slots.names("asset")[earns & slots.any(system.inputs["fixed_om"] < 0)]))
