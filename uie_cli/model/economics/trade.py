"""Imports, with their gates and peak charges, and exports. A gate is an import's connection in one region."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.expressions import for_subset, sum_by
from uie_cli.model.core.flows import FlowKind
from uie_cli.model.core.pairs import Pairs, matches
from uie_cli.model.core.system import YEAR, BoundWords, System
from uie_cli.model.economics.discounting import money_weight
from uie_cli.registry import get_or

GATE = declare("gate", Role.OPERATION, "An import flows only where it has a gate.")
GATES = declare(
    "gates",
    Role.DESIGN,
    "An import has a gate in at most so many regions.",
    Blame("the number of gates", shows_limit=True, can_be_used_up=True),
)
PEAK = declare("peak", Role.PAYMENT, "The peak_price is paid on the highest import of the year.")

AT_MAX = BoundWords("is at its max")


def add_trade(system: System) -> None:
    """Add what is imported and exported in each region and step, with its rules and its accounts."""
    inputs = system.inputs
    imports = Pairs.where("placed_import", inputs["import_allowed"].transpose("imports", "region"))
    exports = Pairs.where("placed_export", inputs["export_allowed"].transpose("exports", "region"))
    if len(imports):
        _add_imports(system, imports)
        _add_gates(system, imports)
        _add_peaks(system, imports)
    if len(exports):
        _add_exports(system, exports)
    if len(imports) and len(exports):
        _trade_one_way(system)


def _add_imports(system: System, imports: Pairs) -> None:
    """Add `imported`, as a supply in the balance, and count what it costs, emits and consumes."""
    inputs = system.inputs
    imported = system.add_variable(
        "imported", imports, upper=imports.take(inputs["import_max"]), kind=FlowKind.IMPORTED, at_bound=AT_MAX
    )
    carrier = imports.take(inputs["import_carrier"])
    system.add_flow("imported", FlowKind.IMPORTED, imported, imports, carrier=carrier, factor=1)

    def count(account: str, kind: str, rate_per_energy: xr.DataArray) -> None:
        rate = imports.take(rate_per_energy) * system.hours
        system.add_to_account(account, kind, "imported", rate, imports.names("imports"))

    count("cost", "imports", inputs["import_price"])
    count("bill", "imports", inputs["import_price"])
    count("co2", "emitted", inputs["import_co2"])
    count("water", "consumed", inputs["import_water"])
    count("primary_energy", "consumed", inputs["import_primary_energy"])
    if uses(inputs).import_carbon_prices:
        count("cost", "carbon", inputs["import_carbon_price"] * inputs["import_co2"])


def _add_exports(system: System, exports: Pairs) -> None:
    """Add `exported`, as a use in the balance, and count what it earns. A credited export also lowers the bill."""
    inputs = system.inputs
    exported = system.add_variable(
        "exported", exports, upper=exports.take(inputs["export_max"]), kind=FlowKind.EXPORTED
    )
    carrier = exports.take(inputs["export_carrier"])
    system.add_flow("exported", FlowKind.EXPORTED, exported, exports, carrier=carrier, factor=-1)
    earned = exports.take(inputs["export_price"]) * system.hours
    system.add_to_account("cost", "exports", "exported", -earned, exports.names("exports"))
    if uses(inputs).credits:
        credited = earned * exports.take(inputs["is_credited"])
        system.add_to_account("bill", "exports", "exported", -credited, exports.names("exports"))


def _add_gates(system: System, imports: Pairs) -> None:
    """Add `gate`, which is 0 or 1 for the whole horizon, where gates have a cost or are fewer than the regions.

    imported <= max * gate
    sum over the regions of gate <= gates
    """
    inputs = system.inputs
    is_scarce = inputs["gates"] < inputs["import_allowed"].sum("region")
    connection_cost = get_or(inputs, "connection_cost", 0 * is_scarce)
    gated = imports.subset("gated", imports.any(is_scarce | (connection_cost > 0)))
    if not len(gated):
        return
    present_cost = (gated.take(system.expected(connection_cost)) * money_weight(inputs)).sum("year")
    priority = present_cost.where(~gated.take(is_scarce), np.inf)  # Where to connect is decided first.
    gate = system.add_variable("gate", gated, (), upper=1, integer=True, priority=priority, at_bound=AT_MAX)
    cost_in_each_year = gated.take(connection_cost) * xr.ones_like(inputs["year_span"])
    system.add_to_account("cost", "connections", "gate", cost_in_each_year, gated.names("imports"))
    terms = [
        (1, for_subset(system["imported"], gated)),
        (-gated.take(inputs["import_max"]), gate),
    ]
    system.require(GATE, gated, terms, "<=")

    scarce_imports = Pairs.where("gated_import", is_scarce)
    if len(scarce_imports):
        open_gates = sum_by(1, gate, scarce_imports.positions_of(gated), scarce_imports)
        system.require(GATES, scarce_imports, [open_gates], "<=", scarce_imports.take(inputs["gates"]), dims=())


def _add_peaks(system: System, imports: Pairs) -> None:
    """Add the yearly `peak` of each import with a `peak_price`, and count it.

    imported <= peak, in every step of the year
    """
    inputs = system.inputs
    priced = imports.subset("peak_priced", imports.any(inputs["peak_price"] > 0))
    if not len(priced):
        return
    peak = system.add_variable("peak", priced, YEAR)
    terms = [
        (1, for_subset(system["imported"], priced)),
        (-1, peak),
    ]
    system.require(PEAK, priced, terms, "<=")
    system.add_to_account("cost", "peak_charges", "peak", priced.take(inputs["peak_price"]), priced.names("imports"))


def _trade_one_way(system: System) -> None:
    """Keep a region from importing and exporting a carrier in the same step, unless either is `simultaneous`."""
    inputs = system.inputs
    imported = system.flows["imported"]
    exported = system.flows["exported"]
    import_of, export_of = matches(imported.region, exported.region)
    same_carrier = imported.carrier[import_of] == exported.carrier[export_of]
    is_one_way_import = ~imported.pairs.any(inputs["import_simultaneous"])
    is_one_way_export = ~exported.pairs.any(inputs["export_simultaneous"])
    is_barred = same_carrier & is_one_way_import[import_of] & is_one_way_export[export_of]
    if is_barred.any():
        positions = {imported.pairs.dim: import_of[is_barred], exported.pairs.dim: export_of[is_barred]}
        trades = Pairs("trade", {}, positions)
        system.one_way.append((for_subset(imported.variable, trades), for_subset(exported.variable, trades)))
