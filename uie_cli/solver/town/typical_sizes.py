"""The sizes by which a town's totals and objective are scaled, so that the solver sees numbers near 1."""

import numpy as np

from uie_cli.solver.problem import TOLERANCE
from uie_cli.solver.town.hubs import Sizes
from uie_cli.solver.town.problem import Town
from uie_cli.solver.town.routes import laying_by_year
from uie_cli.solver.town.totals import MONEY, Totals


def typical_sizes(town: Town, totals: Totals) -> Sizes:
    """Return sizes like those that the totals and the objective have at most."""
    houses = town.houses
    sizes = np.ones(totals.size)
    money = np.where(np.isfinite(houses.running), abs(houses.running), 0).max(axis=1).sum()
    whole_runs = houses.purchases[:, :, 0, -1]
    money += np.where(np.isfinite(whole_runs), abs(whole_runs), 0).max(axis=1).sum()
    laying = laying_by_year(town.pipes)
    sizes[MONEY] = money + np.where(np.isfinite(laying), laying, 0).max(axis=1, initial=0).sum() + abs(town.fixed_money)
    sizes[totals.tallies] = abs(houses.tallies).max(axis=2).sum(axis=1)
    sizes[totals.trench] = town.pipes.length.sum()
    sizes[totals.connections] = len(houses)
    draw = float(houses.peak.max(axis=1).sum(axis=0).max()) or 1.0
    sizes[totals.draws] = np.maximum(draw / np.maximum(abs(town.plants.shapes).max(axis=1), TOLERANCE), 0)
    sizes[sizes == 0] = 1
    objective = float(abs(town.weights) @ sizes[: len(town.weights)])
    return Sizes(sizes, objective or 1.0, draw)
