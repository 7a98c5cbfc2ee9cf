"""What each variant of renovation means for the houses: their demands, and what they pay for it."""

from dataclasses import dataclass

import numpy as np

from uie_cli.case.derived.renovations import purchases_of, stands_at_end_of_life
from uie_cli.case.derived.town import TownParts
from uie_cli.case.derived.variants import variants_of
from uie_cli.case.values.shaped import Shaped
from uie_cli.planning.town.rates import Rates
from uie_cli.planning.town.steps import Steps
from uie_cli.solver.problem import Flags, Floats


@dataclass(frozen=True)
class Variant:
    """One way to renovate through the model years, in all houses. A case without renovations has just one."""

    renovated: Flags
    """Over (renovation, year)."""
    is_possible: Flags
    """For each house."""
    demands: list[Shaped]
    """What is left of each carrier's demand, over (house, year, block, step)."""
    money: Floats
    """The present value of what is bought, over (house, year)."""


def house_variants(steps: Steps, parts: TownParts, rates: Rates) -> list[Variant]:
    """Return the variants that any house may take. The first renovates nothing."""
    inputs = steps.inputs
    houses = parts.houses
    found = variants_of(inputs, houses)
    assert found is not None
    own = [steps.of("demand", houses, carrier=carrier) for carrier in range(inputs.sizes["carrier"])]
    variants = []
    for renovated, is_possible in zip(*found, strict=True):
        demands = own
        money = np.zeros((len(houses), steps.years))
        if renovated.any():
            demands = [_left_of(steps, parts, carrier, demand, renovated) for carrier, demand in enumerate(own)]
            money = _money(steps, parts, rates, renovated)
        variants.append(Variant(renovated, is_possible, demands, money))
    return variants


def _left_of(steps: Steps, parts: TownParts, carrier: int, demand: Shaped, renovated: Flags) -> Shaped:
    """Return the houses' demand for a carrier, less what these renovations save of its space heat."""
    inputs = steps.inputs
    lowers = renovated & (inputs["renovation_carrier"].values == inputs["carrier"].values[carrier])[:, None]
    if not lowers.any():
        return demand
    saves = inputs["renovation_saves"].transpose("region", "renovation").values[parts.houses]
    share = (saves @ lowers)[..., None, None]
    return (demand * (1 - share) + steps.of("hot_water", parts.houses, carrier=carrier) * share).collected()


def _money(steps: Steps, parts: TownParts, rates: Rates, renovated: Flags) -> Floats:
    """Return what each house pays for these renovations, by the year in which it buys them."""
    bought = purchases_of(steps.inputs, renovated[:, None])
    renewed = bought * stands_at_end_of_life(steps.inputs, renovated[:, None])
    money = np.zeros((len(parts.houses), steps.years))
    for renovation in range(len(renovated)):
        for decision, amounts in (("renovation_bought", bought), ("renovation_renewed", renewed)):
            money += rates.of(decision, renovation=renovation, region=parts.houses) * amounts[renovation]
    return money
