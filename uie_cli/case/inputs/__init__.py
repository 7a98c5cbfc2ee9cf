"""A checked case to labelled inputs: all that the model and the audit know of it.

An input has only those of region, year, season and hour along which it varies. Infinity means no limit.
The inputs of a feature that the case does not use are left out. `registry/inputs/` declares each of them.
"""

import xarray as xr

from uie_cli.case.axes.grid import Grid
from uie_cli.case.derived.values import Values, derive
from uie_cli.case.derived.year import with_year
from uie_cli.case.ground.shorthand import with_metres_as_capacity
from uie_cli.case.inputs import (
    blackout,
    borefields,
    capacity,
    carriers,
    doing_nothing,
    geography,
    limits,
    money,
    networks,
    outages,
    plants,
    renovations,
    storage,
    tariffs,
    time,
    trade,
)
from uie_cli.case.inputs.builder import Builder
from uie_cli.case.schema import Case

PARTS = (
    time.add_time,
    carriers.add_carriers,
    tariffs.set_tariff_prices,
    trade.add_trade,
    outages.add_connection_outages,
    tariffs.add_tariffs,
    capacity.add_assets,
    capacity.add_optional_rules,
    outages.add_asset_outages,
    capacity.add_space,
    plants.add_technologies,
    borefields.add_borefields,
    storage.add_stores,
    networks.add_networks,
    limits.add_limits,
    limits.add_groups,
    geography.add_geography,
    geography.add_pipes,
    renovations.add_renovations,
    money.add_money,
    blackout.add_blackout,
    doing_nothing.settle_design,
)
"""The functions that add the inputs, in turn. Each may use the labels and the inputs of those before it."""


def build_inputs(case: Case, values: Values, grid: Grid) -> xr.Dataset:
    """Return the inputs of a case, as one dataset with an array for each name in the registry that the case uses.

    A case with load levels gets a single step, in which each series has its mean. The full series are packed into
    further arrays of the same dataset, from which the levels are chosen later and the design is run through the year.

    Args:
        case: The checked case.
        values: Each of its values that may vary, by key, over (region, year, season, hour).
        grid: The labels of those four axes.
    """
    # This writes out the sizes of each catalogue as assets, and adds the values that follow from others.
    full_case, all_values, catalogue_of_size = derive(*with_metres_as_capacity(case, values), grid)
    builder = Builder(full_case, all_values, catalogue_of_size, grid)
    for add_part in PARTS:
        add_part(builder)
    attrs = {
        "capital": case.economics.capital,
        "paid_at": case.economics.paid_at,
        "invested_at": case.economics.invested_at,
        "goal": case.objective,
        **builder.units,
    }
    inputs = xr.Dataset(builder.data, builder.coords, attrs)
    return with_year(inputs, builder.series) if case.time.load_levels else inputs
