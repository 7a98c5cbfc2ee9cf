"""Limits on several assets or imports together."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.limits import require_yearly
from uie_cli.model.pairs import Pairs
from uie_cli.model.system import YEAR, System
from uie_cli.model.terms import Product


def add_groups(system: System) -> None:
    """min_capacity <= sum of capacity <= max_capacity, and sum of built <= max_build

    min_share all supply <= the members' supply <= max_share all supply, and at most max_energy
    """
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

    def supply(own: float, every: xr.DataArray | float) -> list[Product]:
        """Return own times the members' supply, and every times what it is a share of.

        For self-supply the first is less the surplus. So is the second for self-sufficiency, and for self-consumption
        it is the members' whole supply.
        """
        kind, products = of("kind") if uses(inputs).self_supply else xr.DataArray(""), []
        for name in ("exported", "dumped") if uses(inputs).self_supply else ():
            if flow := system.flows.get(name):
                counts = of("carrier") == flow.pairs.array(inputs["carrier"].values[flow.carrier])
                weight = own * (kind != "") + every * (kind == "self_sufficiency")
                products.append((-system.hours * counts * weight, flow.variable))
        for name in ("made", "made_by_units", "imported"):
            if flow := system.flows.get(name):
                is_member = flow.pairs.take(of("has_imports" if name == "imported" else "has_asset"))
                counts = of("carrier") == flow.pairs.array(inputs["carrier"].values[flow.carrier])
                products.append(
                    (
                        counts
                        * (own * is_member + every * (is_member | (kind != "self_consumption")))
                        * flow.factor
                        * system.hours,
                        flow.variable,
                    )
                )
        return products

    if (of("carrier") != "").any():
        least, most = of("min_share"), of("max_share")
        require_yearly(system, "group_max_energy", groups, supply(1, 0), of("max_energy"))
        for name, products, mask in (
            ("group_min_share", supply(-1, least), least > 0),
            ("group_max_share", supply(1, -most), most < 1),
        ):
            allowance = groups.take(inputs.get(f"{name}_allowance", xr.DataArray(0.0)))
            require_yearly(system, name, groups, products, allowance, mask)
