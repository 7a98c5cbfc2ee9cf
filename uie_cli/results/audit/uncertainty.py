"""Checks of probabilities: those of outages, and those of scenarios."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.design import SLOTS
from uie_cli.results.audit.operation import NODES
from uie_cli.results.audit.view import Misses, View


def outage_probabilities(view: View) -> tuple[NDArray, NDArray]:
    """Return the probability of each season's outage by year for this design, and that of several at once."""
    size, standing = view("unit_size", SLOTS), view("capacity", SLOTS)
    units = np.where(size > 0, np.round(standing / size), standing > 1e-9 * standing.max(initial=0))
    rate, cut = (
        view("outage_rate", SLOTS),
        view("import_outage_rate", "imports region") * view("import_allowed", "imports region"),
    )
    none_out = ((1 - rate) ** units).prod(axis=(0, 1)) * (1 - cut).prod()
    odds, import_odds = units * rate / (1 - rate), cut / (1 - cut)
    each = np.einsum("apy,aps->sy", odds, view("is_out", "asset place season"))
    each += np.einsum("ir,irs->s", import_odds, view("import_is_out", "imports region season"))[:, None]
    return each * none_out, (1 - none_out * (1 + odds.sum(axis=(0, 1)) + import_odds.sum())).clip(min=0)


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
