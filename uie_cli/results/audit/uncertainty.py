"""Checks of probabilities: those of outages, and those of scenarios."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import comb

from uie_cli.results.audit.design import SLOTS
from uie_cli.results.audit.operation import NODES
from uie_cli.results.audit.view import Misses, View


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


def outages(view: View) -> Misses:
    """Check that the outages have this design's probabilities, and the energy not supplied in them."""
    if view.has("outage_rate"):
        (each, left_out), share = outage_probabilities(view), view("outage_share", "season year")
        yield from view.equal("the probability of an outage", "season year", np.where(each > 0, share, 0), each, 1e-3)
        yield from view.equal("the probability left out", "year", view("probability_left_out", "year"), left_out, 1e-3)
        stated = view("energy_not_supplied", "carrier year")
        yield from view.equal("energy not supplied", "carrier year", stated, not_supplied(view), view.energy)
        if view.has("unserved_reserve"):
            stated, reserve = view("unserved_reserve", "carrier year"), unserved_if_left_out(view)
            yield from view.equal(
                "the reserve for what is left out", "carrier year", stated, reserve, view.yearly_energy
            )


def scenarios(view: View) -> Misses:
    """Check the scenarios' probabilities, the repeats that follow from them, and the CVaR."""
    if not view.has("scenario_repeats"):
        return
    probability, cost = view("probability", "scenario"), view("scenario_cost", "scenario")
    yield from view.equal("the probabilities' sum", "", probability.sum(), 1, 1)
    mean = np.einsum("k,kys->ys", probability, view("scenario_repeats", "scenario year season"))
    yield from view.equal("repeats are the scenarios' mean", "year season", view("repeats", "year season"), mean, 0)
    # The least of threshold + expected excess / (1 - level) lies at one of the costs.
    tails = [threshold + probability @ (cost - threshold).clip(min=0) / (1 - view("risk_level")) for threshold in cost]
    yield from view.equal("CVaR", "", view("cvar"), min(tails), 1e-3 * abs(cost).max())
