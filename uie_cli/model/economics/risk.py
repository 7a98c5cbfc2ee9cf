"""The conditional value at risk of the cost: the mean of the most expensive scenarios."""

import numpy as np

from uie_cli.model.core.expressions import Product, bare
from uie_cli.model.core.pairs import SINGLE
from uie_cli.model.core.system import System
from uie_cli.model.economics.accounts import total


def add_risk(system: System) -> list[Product]:
    """excess[s] >= cost[s] - threshold. Returns threshold + sum of probability excess / (1 - level).

    The least of that sum is the CVaR. The variables are counted in a typical cost per power, to scale like flows.
    """
    inputs = system.inputs
    if not float(inputs.get("risk_weight", 0)):
        return []
    cost = total(system, "cost", by_scenario=True)
    unit = max(float(abs(bare(rate)).mean()) * (inputs.sizes["hour"] if "hour" in v.dims else 1) for rate, v in cost)
    above, below = (system.add(name, SINGLE, ()) for name in ("threshold_above_zero", "threshold_below_zero"))
    excess = system.add("excess", SINGLE, ("scenario",))
    system.require("excess", SINGLE, [*cost, (-unit, above), (unit, below), (-unit, excess)], "<=", 0, ("scenario",))
    tail = inputs["probability"] / np.maximum(1 - inputs["risk_level"], 1e-9)
    return [(unit, above), (-unit, below), (unit * tail, excess)]
