"""The conditional value at risk (CVaR) of the cost: the mean of the most expensive scenarios."""

import numpy as np

from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Product, bare
from uie_cli.model.core.pairs import SINGLE
from uie_cli.model.core.system import System
from uie_cli.model.economics.accounts import total
from uie_cli.registry import get

EXCESS = declare("excess", Role.PAYMENT, "A scenario's excess is what it costs beyond the threshold of the CVaR.")

SMALLEST_TAIL = 1e-9
"""The least probability that the CVaR is the mean over, so that a level of 1 gives the worst scenario."""


def add_risk(system: System) -> list[Product]:
    """Return a sum whose least value is the CVaR of the cost, or an empty one if the case does not weigh risk.

    CVaR = least of threshold + sum over s of probability[s] * excess[s] / (1 - risk_level)
    excess[s] >= cost[s] - threshold

    s is a scenario. The threshold may have either sign, and so is the difference of two variables.
    """
    inputs = system.inputs
    if not float(get(inputs, "risk_weight")):
        return []
    cost = total(system, "cost", by_scenario=True)
    unit = _typical_cost_per_power(cost, inputs.sizes["hour"])
    threshold_above_zero = system.add_variable("threshold_above_zero", SINGLE, ())
    threshold_below_zero = system.add_variable("threshold_below_zero", SINGLE, ())
    excess = system.add_variable("excess", SINGLE, ("scenario",))
    terms = [
        *cost,
        (-unit, threshold_above_zero),
        (unit, threshold_below_zero),
        (-unit, excess),
    ]
    system.require(EXCESS, SINGLE, terms, "<=", dims=("scenario",))
    weight_in_tail = inputs["probability"] / np.maximum(1 - inputs["risk_level"], SMALLEST_TAIL)
    return [
        (unit, threshold_above_zero),
        (-unit, threshold_below_zero),
        (unit * weight_in_tail, excess),
    ]


def _typical_cost_per_power(cost: list[Product], step_count: int) -> float:
    """Return the largest mean rate of any term of the cost, with a flow counted over all steps of a season.

    The variables of the CVaR are counted in this unit, so that they scale like flows.
    """
    mean_rates = []
    for rate, variable in cost:
        steps = step_count if "hour" in variable.dims else 1
        mean_rates.append(float(abs(bare(rate)).mean()) * steps)
    return max(mean_rates)
