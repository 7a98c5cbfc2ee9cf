"""What a design builds, in a sentence."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.errors import listed
from uie_cli.case.features import uses
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.phrases import counted, horizon, in_last_year
from uie_cli.registry import has
from uie_cli.results.formatting import rounded
from uie_cli.results.metrics.sizes import SizeUnit, own_units
from uie_cli.results.metrics.totals import asset_names

MOST_NAMED = 10
DIGITS = 3


def what_to_build(result: xr.Dataset) -> Finding:
    """Say in one sentence what the design builds, and in another what it renovates."""
    parts = [*_new_plants(result), *_new_links(result)]
    is_dispatch = has(result, "horizon")
    renovations = _renovations(result)
    if not parts:
        text = "The existing plant, run in rolling windows." if is_dispatch else "Build nothing new."
        return Finding(Topic.PLAN, Level.INFO, text + renovations)
    if is_dispatch:
        opening = "Run in rolling windows, having built"
    elif result.sizes["year"] > 1:
        opening = f"From {horizon(result)}, build"
    else:
        opening = "Build"
    if len(parts) > MOST_NAMED:
        enumeration = listed(parts, MOST_NAMED - 1)
    elif len(parts) > 1:
        enumeration = f"{', '.join(parts[:-1])} and {parts[-1]}"
    else:
        enumeration = parts[0]
    return Finding(Topic.PLAN, Level.INFO, f"{opening} {enumeration}.{renovations}")


def _renovations(result: xr.Dataset) -> str:
    """Write a further sentence on the renovations that stand in the last model year, if any do."""
    if not has(result, "renovated"):
        return ""
    counts = (result["renovated"].isel(year=-1) > 0.5).sum("region").to_series()
    place = "building" if uses(result).map else "region"
    parts = [f"{name} in {counted(count, place)}" for name, count in counts.items() if count]
    return f" Renovations{in_last_year(result)}: {listed(parts, MOST_NAMED)}." if parts else ""


def _new_plants(result: xr.Dataset) -> Iterator[str]:
    """Write what is built of each plant and store in all places and years, the largest first."""
    names = asset_names(result)
    unit = result.attrs["power_unit"]
    is_network = np.isin(result["asset"], result["network"])
    built = {name: result["built"].values[names == name].sum() for name in dict.fromkeys(names[~is_network])}
    storage = result["built_energy"].sum(["region", "year"]).reindex(store=result["asset"].values, fill_value=0).values
    units = own_units(result)
    for name in sorted(built, key=lambda name: -built[name]):
        if built[name]:
            own = units.get(name, SizeUnit(unit, 1))
            energy = storage[names == name].sum()
            holds = f" ({rounded(energy, DIGITS)} {unit}h)" if energy else ""
            yield f"{rounded(built[name] * own.per_capacity, DIGITS)} {own.name}{holds} of {name}"


def _new_links(result: xr.Dataset) -> Iterator[str]:
    """Write the length that is built of each network, or only its name if the case gives no lengths."""
    names = asset_names(result)
    is_network = np.isin(result["asset"], result["network"])
    is_built = result["built"].any("year").values
    lengths = result["length"].broadcast_like(result["allowed"]).transpose("asset", "place").values * is_built
    for name in dict.fromkeys(names[is_network]):
        if is_built[names == name].any():
            built_lengths = lengths[names == name]
            has_lengths = not np.isin(built_lengths, (0, 1)).all()  # a link without a length has the length 1
            yield f"{rounded(built_lengths.sum(), DIGITS)} km of {name}" if has_lengths else f"links of {name}"


def nothing_is_built(result: xr.Dataset) -> Iterator[Finding]:
    """Say so if no asset has any capacity in any year."""
    if not result["capacity"].values.any() and not result["built"].values.any():
        yield Finding(Topic.PLAN, Level.INFO, "Nothing is built.")


def connection_points(result: xr.Dataset) -> Iterator[Finding]:
    """Name the regions in which each import is connected, if the case limits their number."""
    for name in result["imports"].values[np.isfinite(result["gates"].values)]:
        connected = result["region"].values[result["gate"].sel(imports=name).values > 0]
        yield Finding(Topic.PLAN, Level.INFO, f"Connection points of {name}: {', '.join(connected) or 'none'}")
