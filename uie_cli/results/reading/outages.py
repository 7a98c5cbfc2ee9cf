"""How likely the outages of a result are, and what they leave unserved."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import comb

from uie_cli.results.reading.design import SLOTS
from uie_cli.results.reading.flows import NODES
from uie_cli.results.reading.view import View


def outage_probabilities(view: View) -> tuple[NDArray, NDArray]:
    """Return the probability of each season's outages by year for this design, and that of the states left out."""
    size, standing = view("unit_size", SLOTS), view("capacity", SLOTS)
    units = np.where(
        size > 0, np.round(standing / np.where(size > 0, size, 1)), standing > 1e-9 * standing.max(initial=0)
    )
    out = 1.0 * view("units_out" if view.has("units_out") else "is_out", "asset place season")
    is_single = (view.get("catalogue", "asset", "") != "") & (view.get("max_units", "asset", 0) == 1)
    whole = np.where(is_single, view.get("catalogue", "asset", ""), view("asset", "asset"))
    chance = np.ones((out.shape[2], units.shape[2]))
    for name in set(whole[view("outage_rate", "asset") > 0]):
        rate, count = view("outage_rate", "asset")[whole == name][0], units[whole == name].sum(axis=0)[:, None]
        failed = out[whole == name].max(axis=0)[..., None]
        chance *= (comb(count, failed) * rate**failed * (1 - rate) ** (count - failed)).prod(axis=0)
    cut, is_cut = (
        view("import_outage_rate", "imports region") * view("import_allowed", "imports region"),
        view("import_is_out", "imports region season"),
    )
    chance *= np.where(is_cut, cut[..., None], 1 - cut[..., None]).prod(axis=(0, 1))[:, None]
    is_calm = ~(out.any(axis=(0, 1)) | is_cut.any(axis=(0, 1)))
    return chance * ~is_calm[:, None], (1 - chance.sum(axis=0) / is_calm.sum()).clip(min=0)


def unserved_if_left_out(view: View) -> NDArray:
    """Return the most that the states which are left out can add to the unserved energy, by carrier and year."""
    return view.limited(view("demand", NODES).sum(axis=1)) * outage_probabilities(view)[1]


def not_supplied(view: View) -> NDArray:
    """Return the expected unserved energy, by carrier and year."""
    return view.yearly(view("unserved", NODES).sum(axis=(1, 4)) * view("step_hours"))[0]
