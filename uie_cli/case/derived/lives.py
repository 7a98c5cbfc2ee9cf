"""When an asset's capacity is built, and when its life ends."""

import math

from uie_cli.case.axes.grid import Grid
from uie_cli.case.schema import AnyAsset
from uie_cli.case.schema.capacity import Existing


def building_years(asset: AnyAsset, grid: Grid) -> list[int]:
    """Return the model years in which something of an asset may be built."""
    if asset.capex is None:
        return grid.years if getattr(asset, "energy_capex", None) is not None else []
    last = math.inf if asset.last_year is None else asset.last_year
    return [year for year in grid.years if (asset.first_year or 0) <= year <= last]


def renewal_times(asset: AnyAsset, grid: Grid) -> list[float]:
    """Return the times inside a model year at which the life of new capacity ends, while it counts as working."""
    times = []
    for built in building_years(asset, grid):
        start = built + asset.lead_time
        end = start + (asset.lifetime or math.inf)
        model_year = grid.model_year_around(end)
        if model_year is not None and start <= model_year:
            times.append(end)
    return times


def end_of(old: Existing, asset: AnyAsset, grid: Grid) -> float:
    """Return the year in which the existing capacity `old` of an asset stops working, or infinity if it never does."""
    installed = old.installed if old.age is None else grid.years[0] - old.age
    if installed is not None:
        return max(installed + (asset.lifetime or math.inf), old.kept_until or -math.inf)
    return old.retires if old.retires is not None and grid.has_years else math.inf


def key_of_end(old: Existing) -> str:
    """Return the key from which the end of some existing capacity follows."""
    if not old.wears_out:
        return "retires"
    return "installed" if old.age is None else "age"
