"""The check of the scenarios' probabilities, and of what follows from them."""

import numpy as np

from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.reading.view import Misses, View


@check("scenarios", order=350, independence=Independence.FULL)
def scenarios(view: View) -> Misses:
    """Check the scenarios' probabilities, the repeats that follow from them, and the CVaR."""
    if not view.has("scenario_repeats"):
        return
    probability = view("probability", "scenario")
    cost = view("scenario_cost", "scenario")
    yield from view.equal("the probabilities' sum", "", probability.sum(), 1, 1)
    mean = np.einsum("k,kys->ys", probability, view("scenario_repeats", "scenario year season"))
    yield from view.equal("repeats are the scenarios' mean", "year season", view("repeats", "year season"), mean, 0)
    # The CVaR is the least of threshold + expected excess / (1 - level), which lies at one of the costs.
    tail_share = 1 - view("risk_level")
    candidates = [threshold + probability @ (cost - threshold).clip(min=0) / tail_share for threshold in cost]
    yield from view.equal("CVaR", "", view("cvar"), min(candidates), 1e-3 * abs(cost).max())
