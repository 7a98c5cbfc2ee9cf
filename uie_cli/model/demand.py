"""The demand that is to be supplied. With renovations it is no constant, but `demand` less what they save.

A row that needs it has `saved` on its left side and the input `demand` on its right. What is saved is no flow, so no
rule on supplies, shares or surpluses sees it. A cut may take `demand` as the most that is supplied, and `least_demand`
as the least.
"""

import numpy as np
import xarray as xr

from uie_cli.case.derived.renovations import space_heat
from uie_cli.case.features import uses
from uie_cli.model.core.expressions import Product, sum_by
from uie_cli.model.core.pairs import Flags, Pairs, Positions
from uie_cli.model.core.system import System


def saved(system: System, nodes: Pairs) -> list[Product]:
    """Return what renovations take off the demand at each of `nodes`, which pair a carrier and a region."""
    if "renovated" not in system.decisions:
        return []
    offers = system.pairs_of("renovated")
    saving = offers.take(system.inputs["renovation_saves"]) * offers.take(space_heat(system.inputs))
    return [sum_by(saving, system["renovated"], _node_of_offers(system, nodes), nodes)]


def may_be_renovated(system: System, nodes: Pairs) -> Flags:
    """Tell for each of `nodes` whether a renovation of its demand is on offer."""
    if "renovated" not in system.decisions:
        return np.zeros(len(nodes), dtype=bool)
    return nodes.is_among(_node_of_offers(system, nodes))


def least_demand(inputs: xr.Dataset) -> xr.DataArray:
    """Return the demand that is left with the deepest renovation in every region."""
    if not uses(inputs).renovations:
        return inputs["demand"]
    deepest = (inputs["renovation_saves"] * (inputs["renovation_carrier"] == inputs["carrier"])).max("renovation")
    return inputs["demand"] - deepest * space_heat(inputs)


def _node_of_offers(system: System, nodes: Pairs) -> Positions:
    return nodes.positions_of(system.pairs_of("renovated"))
