"""Zones: each area of a heat plan has one kind of supply in each model year, and its buildings follow it."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.zones import NETWORK, AreaKinds, area_kinds, permitting_kinds
from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.expressions import ABSENT, for_subset, sum_by
from uie_cli.model.core.pairs import NOWHERE, Pairs
from uie_cli.model.core.system import YEAR, System

ONE_KIND = declare("one_kind", Role.DESIGN, "An area has exactly one kind of supply in each model year.")
AREA_SUPPLY = declare(
    "area_supply",
    Role.DESIGN,
    "A building has only the supplies that the kind of its area permits.",
    Blame("map.decide_by", is_tried_alone=True),
)
STAYS_ON_NETWORK = declare("stays_on_network", Role.DESIGN, "An area that has the network never leaves it.")


def add_zones(system: System) -> None:
    """Add `area_kind`, which is 0 or 1 for each open kind of each area in each year, and bind the buildings to it.

    sum over the kinds of area_kind = 1
    area_kind[network, y-1] <= area_kind[network, y]
    """
    inputs = system.inputs
    if not uses(inputs).zones or "present" not in system.decisions:
        return
    kinds = area_kinds(inputs)
    labels = {"supply": np.array(kinds.names, dtype=object), "area": inputs["area"].values}
    options = Pairs.where("area_option", xr.DataArray(kinds.is_open.T, labels))
    if not len(options):
        return
    sites = system.pairs_of("present")
    is_offered = np.pad(inputs["is_offered"].transpose("asset", "region").values, [(0, 0), (0, inputs.sizes["link"])])
    supplies = sites.subset("zoned_supply", is_offered[sites.at["asset"], sites.at["place"]])
    priority = options.array(_priorities(system, kinds, supplies)[options.at["area"]])
    area_kind = system.add_variable("area_kind", options, YEAR, upper=1, integer=True, priority=priority)

    areas = Pairs.where("zoned_area", xr.DataArray(kinds.is_open.any(axis=1), system.coords("area")))
    system.require(ONE_KIND, areas, [sum_by(1, area_kind, areas.positions_of(options), areas)], "=", 1, dims=YEAR)

    networked = options.subset("network_area", options.at["supply"] == NETWORK)
    if len(networked):
        has_network = for_subset(area_kind, networked)
        terms = [
            (1, has_network.roll(year=1)),
            (-1, has_network),
        ]
        system.require(STAYS_ON_NETWORK, networked, terms, "<=", dims=YEAR, where=inputs["year"] > inputs["year"][0])
    if len(supplies):
        _bind_supplies(system, kinds, supplies)


def _bind_supplies(system: System, kinds: AreaKinds, supplies: Pairs) -> None:
    """Let each member stand in a follower only under the kinds that permit it.

    present <= sum over those kinds of area_kind

    There is no row where all open kinds do.
    """
    region = supplies.at["place"]  # The regions are the first places.
    area = kinds.area_of[region]
    permits = permitting_kinds(system.inputs, kinds, supplies.at["asset"], region)
    option_of = system.pairs_of("area_kind").find(supply=np.arange(len(kinds.names)), area=area[:, None])
    labels = np.where((option_of != NOWHERE)[..., None], system["area_kind"].values[option_of], ABSENT)
    dims = (supplies.dim, "supply", "year")
    terms = [
        (1, for_subset(system["present"], supplies)),
        (xr.Variable(dims, -1.0 * permits), xr.Variable(dims, labels)),
    ]
    is_bound = (kinds.is_open[area, :, None] & ~permits).any(axis=1)
    system.require(AREA_SUPPLY, supplies, terms, "<=", dims=YEAR, where=xr.DataArray(is_bound, dims=dims[::2]))


def _priorities(system: System, kinds: AreaKinds, supplies: Pairs) -> np.ndarray:
    """Return, by area, the branching priority of its kind: roughly the price of a plant for each of its buildings."""
    inputs = system.inputs
    demand = inputs["demand"]
    peak = demand.max([dim for dim in demand.dims if dim != "region"])
    price = supplies.take(system.expected(inputs["capex"]))
    price = price.max([dim for dim in price.dims if dim != supplies.dim])
    money = price * supplies.with_positions(region=supplies.at["place"]).take(peak)
    return np.bincount(kinds.area_of[supplies.at["place"]], money.values, inputs.sizes["area"])
