"""The mains of an import, such as gas, whose upkeep is paid street by street until they are given up."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.connections import served_by_mains, street_of_regions
from uie_cli.case.derived.headroom import assumed_power
from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import for_subset
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import TIME, YEAR, System
from uie_cli.model.cuts.flow_limits import flow_limits
from uie_cli.model.economics.discounting import money_weight

STAYS_GIVEN_UP = declare("stays_given_up", Role.PAYMENT, "A main that has been given up does not come back.")
MAIN = declare("main", Role.PAYMENT, "A building takes an import only while the main of its street is kept.")

MARGIN = 1e-3
"""Each limit is raised by this share of its peak. The row of a main that is kept then never binds, and has no price."""


def add_mains(system: System) -> None:
    """Add `main_kept`, which is 0 or 1 for each import, street and year, and count the upkeep on it.

    main_kept[y] <= main_kept[y-1]

    `tie_imports_to_mains` adds the rows that make it necessary.
    """
    inputs = system.inputs
    if not uses(inputs).mains:
        return
    has_main = xr.DataArray(False, system.coords("imports", "street"))
    imports, region = np.nonzero(served_by_mains(inputs))
    has_main.values[imports, street_of_regions(inputs)[region]] = True
    mains = Pairs.where("street_main", has_main)
    if not len(mains):
        return
    upkeep = mains.take(inputs["main_upkeep"]) * mains.take(inputs["street_length"]) * xr.ones_like(inputs["year_span"])
    priority = system.expected(upkeep) * money_weight(inputs)
    main_kept = system.add_variable("main_kept", mains, YEAR, upper=1, integer=True, priority=priority)
    system.add_to_account("cost", "mains", "main_kept", upkeep, mains.names("imports"))
    terms = [
        (1, main_kept),
        (-1, main_kept.roll(year=1)),
    ]
    system.require(STAYS_GIVEN_UP, mains, terms, "<=", dims=YEAR, where=inputs["year"] > inputs["year"][0])


def tie_imports_to_mains(system: System, nodes: Pairs) -> None:
    """Let a building take an import only while its street keeps the main.

    imported <= most * main_kept

    `most` is all that the building can take in the step. Where nothing limits that, it is far above the town's load.
    """
    if "main_kept" not in system.decisions:
        return
    customers = customers_of_mains(system)
    imported = for_subset(system["imported"], customers)
    limits = flow_limits(system, nodes) if system.flow_limits is None else system.flow_limits
    most = xr.DataArray(limits[imported.values], dims=imported.dims)
    most = most.where(np.isfinite(most), assumed_power(system.inputs))
    terms = [
        (1, imported),
        (-(most + MARGIN * most.max(TIME)), system.variable_for("main_kept", customers)),
    ]
    system.require(MAIN, customers, terms, "<=")


def customers_of_mains(system: System) -> Pairs:
    """Return the pairs of `imported` that come through a main, each with the position of its street."""
    imports = system.pairs_of("imported")
    imports = imports.with_positions(street=street_of_regions(system.inputs)[imports.at["region"]])
    return imports.subset("on_main", served_by_mains(system.inputs)[imports.at["imports"], imports.at["region"]])


def settled_mains(system: System, values: dict[str, xr.DataArray]) -> xr.DataArray:
    """Return `main_kept` at 1 only up to the last year in which a solution's `values` take anything from it."""
    customers = customers_of_mains(system)
    takes = (customers.take(values["imported"]) > 0).any(["season", "hour"]).transpose(customers.dim, "year").values
    is_used = np.zeros(values["main_kept"].shape, dtype=bool)
    np.logical_or.at(is_used, system.pairs_of("main_kept").positions_of(customers), takes)
    is_used_from_then_on = np.logical_or.accumulate(is_used[:, ::-1], axis=1)[:, ::-1]
    return values["main_kept"].round() * is_used_from_then_on
