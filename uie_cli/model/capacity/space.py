"""Land and roofs that the assets of a region share."""

import numpy as np

from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.expressions import for_subset, sum_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System

SPACE = declare(
    "space",
    Role.DESIGN,
    "The assets of a region fit into its land and roofs.",
    Blame("the space", shows_limit=True, can_be_used_up=True),
)


def add_space(system: System) -> None:
    """Limit the use of each kind of space in each region and year.

    sum over the assets of space_use * capacity <= space_available

    A link takes half of its space at each end.
    """
    inputs = system.inputs
    if "capacity" not in system.decisions:
        return
    slots = system.pairs_of("capacity")
    available = inputs["space_available"]
    areas = Pairs.where("area", (available < np.inf).any(available.dims[2:]))
    space_use = slots.take(inputs["space_use"]).transpose(slots.dim, "space", ...)
    slot, space = np.nonzero((space_use > 0).any(space_use.dims[2:]).values)
    if not len(slot):
        return
    users = Pairs("user", {}, {slots.dim: slot, "space": space})
    capacity = for_subset(system["capacity"], users)
    space_used = []
    for end in ("link_from", "link_to"):
        # Places are the regions and then the links. Both ends of a region are the region itself.
        region_of_place = np.r_[np.arange(inputs.sizes["region"]), system.positions("region", inputs[end])]
        area_of = areas.find(space=space, region=region_of_place[slots.at["place"][slot]])
        space_used.append(sum_by(users.take(space_use) / 2, capacity, area_of, areas))
    system.require(SPACE, areas, space_used, "<=", areas.take(available), dims=YEAR)
