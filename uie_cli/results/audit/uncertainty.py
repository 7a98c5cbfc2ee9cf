"""Checks of probabilities: those of outages, and those of scenarios."""

import numpy as np

from uie_cli.results.reading.outages import not_supplied, outage_probabilities, unserved_if_left_out
from uie_cli.results.reading.view import Misses, View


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
