"""The upkeep of mains, which the houses of a street share.

While plans are priced, each house that uses a main in a year pays a share of its street's upkeep. The shares of a
street add up to that upkeep, so no plan pays more than it truly costs, and a bound from them is valid.
"""

import numpy as np

from uie_cli.solver.problem import Flags, Floats, Ints
from uie_cli.solver.town.plans import Planner
from uie_cli.solver.town.problem import Mains

INDISPENSABLE = 1e3
"""A house that cannot do without a main is taken to gain so many times its upkeep from it."""
LEAST_GAIN = 1e-6
"""Each house that could use a main is taken to gain at least this share of its upkeep."""


def upkeep_of(mains: Mains, supply: Ints) -> float:
    """Return the true upkeep under a plan over (house, year)."""
    is_used = np.take_along_axis(mains.is_used, supply[:, None, :].astype(np.intp), axis=1)[:, 0]
    is_needed = np.zeros(mains.upkeep.shape, dtype=bool)
    np.logical_or.at(is_needed, mains.street, is_used)
    is_kept = np.logical_or.accumulate(is_needed[:, ::-1], axis=1)[:, ::-1]
    return float((mains.upkeep * is_kept).sum())


def even_shares(mains: Mains) -> Floats:
    """Return each house's share of the upkeep over (house, year), the same for all that could use the main."""
    return _shares(mains, np.zeros((len(mains.street), mains.upkeep.shape[1])))


def fair_shares(mains: Mains, planner: Planner, allowed: Flags) -> Floats:
    """Return shares that follow what each house gains from the main in each year, with its `allowed` supplies.

    All houses of a street then give the main up together, when their gains no longer pay for it.
    """
    year = np.arange(mains.upkeep.shape[1])
    costs = [planner.costs(allowed & ~(mains.is_used & (year >= closed))) for closed in range(len(year) + 1)]
    with np.errstate(invalid="ignore"):
        gains = -np.diff(np.column_stack(costs), axis=1)
    return _shares(mains, np.where(np.isfinite(gains), gains, INDISPENSABLE * mains.upkeep[mains.street]))


def _shares(mains: Mains, gains: Floats) -> Floats:
    """Return each street's upkeep split between its houses in proportion to their gains, over (house, year)."""
    upkeep = mains.upkeep[mains.street]
    weights = (gains.clip(min=0) + LEAST_GAIN * upkeep) * mains.is_used.any(axis=1)
    of_street = np.zeros(mains.upkeep.shape)
    np.add.at(of_street, mains.street, weights)
    return upkeep * weights / np.where(of_street > 0, of_street, 1)[mains.street]
