"""How likely the outages of a result are, and what they leave unserved."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import comb

from uie_cli.results.reading.demand import remaining_demand
from uie_cli.results.reading.design import SLOTS
from uie_cli.results.reading.flows import NODES
from uie_cli.results.reading.view import View

NEGLIGIBLE_CAPACITY = 1e-9
"""A capacity below this share of the largest cannot fail."""


def outage_probabilities(view: View) -> tuple[NDArray, NDArray]:
    """Return how likely each season's outages are with this design, and how likely the states that are left out.

    The first is over (season, year), and 0 for a season without an outage. The second is by year.
    """
    units_out = view.units_out().astype(float)
    is_cut = view("import_is_out", "imports region season")
    cut_rate = (view("import_outage_rate", "imports region") * view("import_allowed", "imports region"))[..., None]
    chance = _chance_of_units_out(view, units_out)
    chance *= np.where(is_cut, cut_rate, 1 - cut_rate).prod(axis=(0, 1))[:, None]
    is_calm = ~np.asarray(units_out.any(axis=(0, 1)) | is_cut.any(axis=(0, 1)))
    # Each season of the case has one copy without an outage, and one for each state.
    left_out = (1 - chance.sum(axis=0) / is_calm.sum()).clip(min=0)
    return chance * ~is_calm[:, None], left_out


def _chance_of_units_out(view: View, units_out: NDArray) -> NDArray:
    """Return the probability, over (season, year), that just the `units_out` over (asset, place, season) have failed.

    An asset without a unit size is one unit. Where only one size of a catalogue may stand, its sizes fail as one.
    """
    unit_size = view("unit_size", SLOTS)
    capacity = view("capacity", SLOTS)
    stands = capacity > NEGLIGIBLE_CAPACITY * capacity.max(initial=0)
    units = np.where(unit_size > 0, np.round(capacity / np.where(unit_size > 0, unit_size, 1)), stands)
    catalogue = view.get("catalogue", "asset")
    is_only_size = (catalogue != "") & (view.get("max_units", "asset") == 1)
    component = np.where(is_only_size, catalogue, view("asset", "asset"))
    rates = view("outage_rate", "asset")
    chance = np.ones((units_out.shape[2], units.shape[2]))
    for name in set(component[rates > 0]):
        is_part = component == name
        rate = rates[is_part][0]
        count = units[is_part].sum(axis=0)[:, None]
        failed = units_out[is_part].max(axis=0)[..., None]
        chance *= (comb(count, failed) * rate**failed * (1 - rate) ** (count - failed)).prod(axis=0)
    return chance


def unserved_if_left_out(view: View) -> NDArray:
    """Return the most that the states which are left out can add to the unserved energy, by carrier and year."""
    _, left_out = outage_probabilities(view)
    return view.limited(remaining_demand(view).sum(axis=1)) * left_out


def not_supplied(view: View) -> NDArray:
    """Return the expected unserved energy, by carrier and year."""
    expected, _ = view.yearly(view("unserved", NODES).sum(axis=(1, 4)) * view("step_hours"))
    return expected
