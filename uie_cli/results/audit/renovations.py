"""The check of a design's renovations, and the years in which they must be paid for."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.demand import RENOVATIONS
from uie_cli.results.reading.view import Misses, View

DEMANDS = "carrier region year"


@check("renovations", order=66, independence=Independence.FULL, role=Role.BUILDING)
def renovations(view: View) -> Misses:
    """Check that each region has one whole renovation on offer at most, keeps it or a deeper one, and the rate."""
    if not view.has("renovation_saves"):
        return
    renovated = view("renovated", RENOVATIONS)
    saves = view("renovation_saves", RENOVATIONS)
    carriers = view.pointer("renovation_carrier", "renovation", "carrier")
    yield from view.equal("a renovation is whole or not made", RENOVATIONS, renovated, renovated > 0.5, 1)
    yield from view.at_most("a renovation that is not on offer", RENOVATIONS, renovated, saves > 0, 1)
    yield from view.at_most("renovations at a time", DEMANDS, view.add_up(renovated, carriers, "carrier"), 1, 1)

    before = np.concatenate([np.zeros_like(renovated[..., :1]), renovated[..., :-1]], axis=-1)
    depth = view.add_up(renovated * saves, carriers, "carrier")[carriers]
    given_up = (before - renovated) * (depth <= saves)
    yield from view.at_most("a renovation is given up for none that saves more", RENOVATIONS, given_up, 0, 1)
    made = (renovated - before).clip(min=0).sum(axis=(0, 1))
    yield from view.at_most("renovation_rate", "year", made, view.get("max_renovations", "year"), 1)


def paid_for(view: View) -> NDArray:
    """Return 1 over RENOVATIONS where one stands, and no purchase of it in an earlier model year is within its life."""
    years = view("year", "year")
    lifetime = view.each("renovation_lifetime", "renovation", 2)
    stands = view("renovated", RENOVATIONS) > 0.5
    bought = np.zeros(stands.shape)
    for period, year in enumerate(years):
        is_covered = (bought * (year - years < lifetime)).any(axis=2)
        bought[..., period] = stands[..., period] & ~is_covered
    return bought
