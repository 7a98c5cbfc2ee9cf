"""Land and roofs that the assets of a region share."""

import numpy as np

from uie_cli.model.core.expressions import pick, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System


def add_space(system: System) -> None:
    """sum of space_use capacity <= space_available, where a link takes half at each end"""
    inputs = system.inputs
    if "capacity" not in system.decisions:
        return
    slots = system.decisions["capacity"].pairs
    available = inputs["space_available"]
    areas = Pairs.where("area", (available < np.inf).any(available.dims[2:]))
    use = slots.take(inputs["space_use"]).transpose("slot", "space", ...)
    slot, kind = np.nonzero((use > 0).any(use.dims[2:]).values)
    if not len(slot):
        return
    users = Pairs("user", {}, {"slot": slot, "space": kind})
    used = []
    for end in ("link_from", "link_to"):
        region = np.r_[np.arange(inputs.sizes["region"]), system.positions("region", inputs[end])]
        area = areas.find(space=kind, region=region[slots.at["place"][slot]])
        used.append(total_by(users.take(use) / 2, pick(system["capacity"], slot, users), area, areas))
    system.require("space", areas, used, "<=", areas.take(available), YEAR)
