"""A design as features of a map: its links, and its buildings and sites with their supply."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.results.metrics.diameters import diameters, has_pipes, of_links
from uie_cli.results.metrics.headline import annual_energy, asset_names
from uie_cli.results.metrics.heat_plan import is_connected, served_carriers


@dataclass(frozen=True)
class Feature:
    points: list[list[float]]
    """In degrees if the case has those, and else in km. One point is a place; several are a link."""
    properties: dict[str, Any]


def _positions(result: xr.Dataset) -> dict[str, list[float]]:
    axes = ("longitude", "latitude") if uses(result).degrees else ("region_x", "region_y")
    return dict(zip(result["region"].values, np.column_stack([result[name] for name in axes]).tolist(), strict=True))


def link_features(result: xr.Dataset, are_built: bool = True) -> list[Feature]:
    """Return the links that stand in some year, or else those that never do."""
    at, years, found = _positions(result), result["year"].values, []
    starts, ends = result["link_from"].values, result["link_to"].values
    paths = result["link_path"].values if uses(result).map else [""] * len(starts)
    for network in result["network"].values:
        capacity, built, length, allowed = (
            of_links(result, n, network) for n in ("capacity", "built", "length", "allowed")
        )
        sizes = diameters(result, network, "capacity")[0] if has_pipes(result, network) else None
        for k in np.flatnonzero((capacity.any(axis=1) == are_built) & allowed[:, 0]):
            last = int(np.flatnonzero(np.r_[True, capacity[k, 1:] > 0])[-1])
            properties = {"network": network, "from": starts[k], "to": ends[k], "length_m": 1000 * length[k, 0]}
            properties |= {"capacity": capacity[k, last], "dn": None if sizes is None else int(sizes[k, last]) or None}
            properties["year"] = int(years[built[k] > 0][0]) if built[k].any() and years[0] > 1 else None
            properties["is_new"] = bool(built[k].any())
            course = [list(map(float, point.split())) for point in paths[k].split(",") if point]
            found.append(Feature(course or [at[starts[k]], at[ends[k]]], properties))
    return found


def place_features(result: xr.Dataset) -> list[Feature]:
    """Return each region but the junctions, with what supplies it most in the last year, and what stands there."""
    at, last, regions = _positions(result), result.isel(year=-1), result["region"].values
    carriers = [name for network in result["network"].values for name in served_carriers(result, network)]
    carriers = list(dict.fromkeys(carriers or result["carrier"].values))
    demand = last["demand"].sel(carrier=carriers).sum("carrier") + 0 * last["unserved"].isel(carrier=0, drop=True)
    energy, peak = annual_energy(last, demand).values, demand.max(["season", "hour"]).values
    names, plants = asset_names(result), ~np.isin(result["asset"].values, result["network"].values)
    capacity = {name: last["capacity"].values[names == name, : len(regions)].sum(axis=0) for name in names[plants]}
    made = annual_energy(last, last["flow"].sel(carrier=carriers).clip(min=0).sum("carrier")).values
    makers = names[np.isin(result["asset"].values, result["technology"].values)]
    linked = {network: is_connected(result, network) for network in result["network"].values}
    layers, found = result["region_layer"].values if uses(result).map else ["regions"] * len(regions), []
    for k in (k for k, layer in enumerate(layers) if layer != "junctions"):
        network = next((name for name, own in linked.items() if own[k, -1]), None)
        supply = makers[made[:, k].argmax()] if made[:, k].sum() > energy[k] / 2 else network if energy[k] else None
        since = int(result["year"].values[linked[network][k].argmax()]) if network else 1
        properties = {"name": regions[k], "layer": layers[k], "supply": supply, "network": network}
        properties |= {"year": since if since > 1 else None, "demand": energy[k], "peak": peak[k]}
        found.append(
            Feature([at[regions[k]]], properties | {f"capacity_{name}": own[k] for name, own in capacity.items()})
        )
    return found
