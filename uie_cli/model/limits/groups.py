"""Limits on several assets or imports together."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.limits.shares import add_shares


def add_groups(system: System) -> None:
    """min_capacity <= sum of capacity <= max_capacity, and sum of built <= max_build"""
    inputs = system.inputs
    if not uses(inputs).groups:
        return
    groups = Pairs.where("limited", xr.DataArray(True, system.coords("group")))

    def of(name: str) -> xr.DataArray:
        return groups.take(inputs[f"group_{name}"])

    if "capacity" in system.decisions:
        members = system.decisions["capacity"].pairs.take(of("has_asset"))
        capacity, built = [(members, system["capacity"]), system.nothing], [(members, system["built"]), system.nothing]
        least, most, added = of("min_capacity"), of("max_capacity"), of("max_build")
        system.require("group_min_capacity", groups, capacity, ">=", least, YEAR, least > 0)
        system.require("group_max_capacity", groups, capacity, "<=", most, YEAR, most < np.inf)
        system.require("group_max_build", groups, built, "<=", added, YEAR, added < np.inf)

    if (of("carrier") != "").any():
        add_shares(system, groups)
