"""A checked case to labelled inputs: all that the model and the audit know of it.

An input has only those of region, year, season and hour along which it varies. Infinity means no limit.
The inputs of a feature that the case does not use are left out.
"""

import xarray as xr

from uie_cli.case.axes.grid import Grid
from uie_cli.case.derived.values import Values, derive
from uie_cli.case.derived.year import with_year
from uie_cli.case.inputs import blackout, doing_nothing, frame, geography, money, networks, plants, tariffs
from uie_cli.case.inputs import capacity as assets
from uie_cli.case.inputs.builder import Builder
from uie_cli.case.schema import Case

PARTS = (
    frame.time, frame.carriers, tariffs.tariff_prices, frame.trade, tariffs.tariffs,
    assets.assets, assets.rules, assets.space,
    plants.technologies, plants.storage, networks.networks, frame.limits, frame.groups,
    geography.geography, geography.pipes, money.money, blackout.blackout, doing_nothing.keep_the_site,
)  # fmt: skip


def build_inputs(case: Case, values: Values, grid: Grid) -> xr.Dataset:
    """Return the inputs. With load levels they are the year's means, and carry its steps along."""
    builder, economics = Builder(*derive(case, values, grid), grid), case.economics
    for part in PARTS:
        part(builder)
    attrs = {name: getattr(economics, name) for name in ("capital", "paid_at", "invested_at")}
    inputs = xr.Dataset(builder.data, builder.coords, attrs | {"goal": case.objective, **builder.units})
    return with_year(inputs, builder.series) if case.time.load_levels else inputs
