"""Imports, with their gates and peak charges, and exports."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import part, pick, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.economics.discounting import money_weight


def add_trade(system: System) -> None:
    inputs = system.inputs
    buys = Pairs.where("buy", inputs["import_allowed"].transpose("imports", "region"))
    sells = Pairs.where("sell", inputs["export_allowed"].transpose("exports", "region"))
    if len(buys):
        imported = system.add("imported", buys, upper=buys.take(inputs["import_max"]))
        system.flow("imported", imported, buys, buys.take(inputs["import_carrier"]), 1)
        for account, kind, rate in (
            ("cost", "imports", "import_price"),
            ("bill", "imports", "import_price"),
            ("co2", "emitted", "import_co2"),
            ("water", "consumed", "import_water"),
            ("primary_energy", "consumed", "import_primary_energy"),
        ):
            system.count(account, kind, "imported", buys.take(inputs[rate]) * system.hours, buys.names("imports"))
        if uses(inputs).import_carbon_prices:
            tax = buys.take(inputs["import_carbon_price"] * inputs["import_co2"]) * system.hours
            system.count("cost", "carbon", "imported", tax, buys.names("imports"))
        _gates(system, buys)
        _peaks(system, buys)
    if len(sells):
        exported = system.add("exported", sells, upper=sells.take(inputs["export_max"]))
        system.flow("exported", exported, sells, sells.take(inputs["export_carrier"]), -1)
        earned = sells.take(inputs["export_price"]) * system.hours
        system.count("cost", "exports", "exported", -earned, sells.names("exports"))
        if uses(inputs).credits:
            credited = earned * sells.take(inputs["is_credited"])
            system.count("bill", "exports", "exported", -credited, sells.names("exports"))
    if len(buys) and len(sells):
        _one_way(system, buys, sells)


def _gates(system: System, buys: Pairs) -> None:
    """imported <= max gate, and the sum of an import's gates <= gates"""
    inputs = system.inputs
    scarce = inputs["gates"] < inputs["import_allowed"].sum("region")
    cost = inputs.get("connection_cost", 0 * scarce)
    gated = buys.subset("gated", buys.any(scarce | (cost > 0)))
    if not len(gated):
        return
    paid = (gated.take(system.expected(cost)) * money_weight(inputs)).sum("year")
    stake = paid.where(~gated.take(scarce), np.inf)
    gate = system.add("gate", gated, (), upper=1, whole=True, stake=stake)
    system.count(
        "cost", "connections", "gate", gated.take(cost) * xr.ones_like(inputs["year_span"]), gated.names("imports")
    )
    imported = part(system["imported"], gated)
    system.require("gate", gated, [(1, imported), (-gated.take(inputs["import_max"]), gate)], "<=")
    if len(imports := Pairs.where("gated_import", scarce)):
        opened = total_by(1, gate, imports.find(imports=gated.at["imports"]), imports)
        system.require("gates", imports, [opened], "<=", imports.take(inputs["gates"]), ())


def _peaks(system: System, buys: Pairs) -> None:
    """imported <= peak, in every step of the year"""
    metered = buys.subset("metered", buys.any(system.inputs["peak_price"] > 0))
    if len(metered):
        peak = system.add("peak", metered, YEAR)
        system.require("peak", metered, [(1, part(system["imported"], metered)), (-1, peak)], "<=")
        system.count(
            "cost", "peak_charges", "peak", metered.take(system.inputs["peak_price"]), metered.names("imports")
        )


def _one_way(system: System, buys: Pairs, sells: Pairs) -> None:
    """imported exported = 0, for each import and export of one carrier in one region"""
    inputs, bought, sold = system.inputs, system.flows["imported"], system.flows["exported"]
    meet = (bought.carrier[:, None] == sold.carrier) & (bought.region[:, None] == sold.region)
    meet &= ~buys.any(inputs["import_simultaneous"])[:, None] & ~sells.any(inputs["export_simultaneous"])
    buy, sell = np.nonzero(meet)
    if len(buy):
        both = Pairs("trade", {}, {"buy": buy, "sell": sell})
        system.one_way.append((pick(bought.variable, buy, both), pick(sold.variable, sell, both)))
