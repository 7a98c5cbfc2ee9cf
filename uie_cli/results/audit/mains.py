"""The check of the mains that are kept, and the length of main that each building pays for."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.reading.flows import BUYS
from uie_cli.results.reading.streets import buildings_on_streets
from uie_cli.results.reading.view import TOLERANCE, Misses, View

MAINS = "imports street year"


@check("mains", order=75, independence=Independence.FULL)
def mains(view: View) -> Misses:
    """Check that a street keeps its main from the first year to the last in which a building takes from it."""
    if not view.has("main_upkeep"):
        return
    kept = view("main_kept", MAINS)
    yield from view.equal("a main is kept or not", MAINS, kept, kept > 0.5, 1)
    yield from view.at_most("a main that was given up is back", MAINS, np.diff(kept, prepend=1), 0, 1)

    buildings, street = buildings_on_streets(view)
    upkeep = view.result.variables["main_upkeep"]
    has_upkeep = (upkeep > 0).any([dim for dim in upkeep.dims if dim != "imports"]).values
    highest_flow = np.zeros(kept.shape)
    np.maximum.at(highest_flow.swapaxes(0, 1), street, _highest_flow_from_then_on(view).swapaxes(0, 1)[buildings])
    highest_flow[~has_upkeep] = 0
    most = np.where(kept > 0.5, np.inf, TOLERANCE * view.power)
    yield from view.at_most("import without a main", MAINS, highest_flow, most)
    yield from view.at_most("a main is kept that nobody needs", MAINS, kept, highest_flow > 0, 1)


def paid_lengths(view: View) -> NDArray:
    """Return each building's even share of the main that is kept for it, in km over (imports, region, year)."""
    buildings, street = buildings_on_streets(view)
    needs_main = _highest_flow_from_then_on(view)[:, buildings] > 0
    kept_length = view("main_kept", MAINS) * view("street_length", MAINS)
    lengths = np.zeros(view.shape("imports region year"))
    for imports, year in np.argwhere(kept_length.any(axis=1)):
        payers = needs_main[imports, :, year]
        their_street = street[payers]
        share = 1 / np.bincount(their_street)[their_street]
        lengths[imports, buildings[payers], year] = share * kept_length[imports, their_street, year]
    return lengths


def _highest_flow_from_then_on(view: View) -> NDArray:
    """Return the highest flow of a model year and all later ones, over (imports, region, year)."""
    highest_flow = view("imported", BUYS).max(axis=(3, 4), initial=0)
    return np.maximum.accumulate(highest_flow[..., ::-1], axis=2)[..., ::-1]
