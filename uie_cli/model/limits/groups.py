"""Limits on several assets or imports together."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.limits.shares import add_supply_limits

GROUP_MIN_CAPACITY = declare(
    "group_min_capacity",
    Role.DESIGN,
    "A group's members have at least its min_capacity together.",
    Blame("the group's min_capacity", shows_limit=True),
)
GROUP_MAX_CAPACITY = declare(
    "group_max_capacity",
    Role.DESIGN,
    "A group's members have at most its max_capacity together.",
    Blame("the group's max_capacity", shows_limit=True, can_be_used_up=True),
)
GROUP_MAX_BUILD = declare(
    "group_max_build",
    Role.DESIGN,
    "A group's members add at most its max_build in a model year.",
    Blame("the group's max_build", shows_limit=True, can_be_used_up=True),
)


def add_groups(system: System) -> None:
    """Add each group's limits on its members' capacity, and on their supply of its carrier."""
    inputs = system.inputs
    if not uses(inputs).groups:
        return
    groups = Pairs.where("limited_group", xr.DataArray(True, system.coords("group")))
    if "capacity" in system.decisions:
        _limit_capacity(system, groups)
    if (inputs["group_carrier"] != "").any():
        add_supply_limits(system, groups)


def _limit_capacity(system: System, groups: Pairs) -> None:
    """Limit the capacity of each group's members in all places together, in each year.

    min_capacity <= sum of capacity <= max_capacity
    sum of built <= max_build
    """
    inputs = system.inputs
    is_member = system.pairs_of("capacity").take(groups.take(inputs["group_has_asset"]))
    capacity = [(is_member, system["capacity"]), system.nothing]
    built = [(is_member, system["built"]), system.nothing]
    min_capacity = groups.take(inputs["group_min_capacity"])
    max_capacity = groups.take(inputs["group_max_capacity"])
    max_build = groups.take(inputs["group_max_build"])
    system.require(GROUP_MIN_CAPACITY, groups, capacity, ">=", min_capacity, dims=YEAR, where=min_capacity > 0)
    system.require(GROUP_MAX_CAPACITY, groups, capacity, "<=", max_capacity, dims=YEAR, where=max_capacity < np.inf)
    system.require(GROUP_MAX_BUILD, groups, built, "<=", max_build, dims=YEAR, where=max_build < np.inf)
