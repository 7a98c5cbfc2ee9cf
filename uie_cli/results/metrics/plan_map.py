"""A design as features of a map: its links, and its buildings and sites with their supply."""

import json
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.results.metrics.diameters import diameters, has_pipes, of_links
from uie_cli.results.metrics.heat_plan import is_connected, served_carriers
from uie_cli.results.metrics.sizes import own_units, sizes
from uie_cli.results.metrics.totals import annual_energy, asset_names
from uie_cli.results.metrics.town.plan import UNDATED
from uie_cli.results.reading.demand import remaining_demand_of
from uie_cli.results.reading.view import View

POINT = re.compile(r"([^\s(),]+) ([^\s(),]+)")


@dataclass(frozen=True)
class Feature:
    """A place or a link on a map."""

    points: list[list[float]]
    """In degrees if the case has those, and else in km. One point is a place; several are a link."""
    properties: dict[str, Any]
    outline: str = ""
    """The WKT of a polygon, in the same coordinates. A feature that has one has no points."""


def polygons_of(outline: str) -> list[list[list[list[float]]]]:
    """Read the WKT of a polygon or of several as their rings of points. It needs no library for maps."""
    if "(" not in outline:
        return []
    kind, _, rest = outline.partition("(")
    bracketed = POINT.sub(r"[\1,\2]", f"({rest}").replace("(", "[").replace(")", "]")
    nested = json.loads(bracketed)
    return nested if kind.strip().upper().startswith("MULTI") else [nested]


def positions_of(result: xr.Dataset) -> dict[str, list[float]]:
    """Return each region's longitude and latitude, or else its x and y in km."""
    axes = ("longitude", "latitude") if uses(result).degrees else ("region_x", "region_y")
    points = np.column_stack([result[name] for name in axes]).tolist()
    return dict(zip(result["region"].values, points, strict=True))


def link_features(result: xr.Dataset) -> list[Feature]:
    """Return the links that stand in some year."""
    positions = positions_of(result)
    years = result["year"].values
    starts = result["link_from"].values
    ends = result["link_to"].values
    paths = result["link_path"].values if uses(result).map else [""] * len(starts)
    features = []
    for network in result["network"].values:
        capacity = of_links(result, "capacity", network)
        is_added = of_links(result, "built", network) > 0
        length = of_links(result, "length", network)[:, 0]
        is_allowed = of_links(result, "allowed", network)[:, 0]
        widths = diameters(result, network, "capacity")[0] if has_pipes(result, network) else np.zeros(capacity.shape)
        for link in np.flatnonzero(capacity.any(axis=1) & is_allowed):
            last_standing = max(np.flatnonzero(capacity[link] > 0), default=0)
            is_new = bool(is_added[link].any())
            properties = {
                "network": network,
                "from": starts[link],
                "to": ends[link],
                "length_m": 1000 * length[link],
                "capacity": capacity[link, last_standing],
                "dn": int(widths[link, last_standing]) or None,
                "year": int(years[is_added[link]][0]) if is_new and years[0] > UNDATED else None,
                "is_new": is_new,
            }
            straight = [positions[starts[link]], positions[ends[link]]]
            features.append(Feature(points_of(paths[link]) or straight, properties))
    return features


def points_of(path: str) -> list[list[float]]:
    """Read the points of a path that is stored as 'x y,x y,...'."""
    return [list(map(float, point.split())) for point in path.split(",") if point]


def place_features(result: xr.Dataset) -> list[Feature]:
    """Return each region but the junctions, with what supplies it most in the last year, and what stands there."""
    positions = positions_of(result)
    regions = result["region"].values
    years = result["year"].values
    last_year = result.isel(year=-1)
    carriers = mapped_carriers(result)
    energy = annual_energy(last_year, _mapped_demand(result).isel(year=-1)).values
    peak = demand_peaks(result)[:, -1]
    made = annual_energy(last_year, last_year["flow"].sel(carrier=carriers).clip(min=0).sum("carrier")).values
    technologies = asset_names(result)[np.isin(result["asset"].values, result["technology"].values)]
    capacities = _last_capacities_by_region(result)
    units = own_units(result)
    headings = {
        name: f"capacity_{name}_{units[name].name}" if name in units else f"capacity_{name}" for name in capacities
    }
    connections = {network: is_connected(result, network) for network in result["network"].values}
    layers = result["region_layer"].values if uses(result).map else ["regions"] * len(regions)

    features = []
    for region, layer in enumerate(layers):
        if layer == "junctions":
            continue
        network = next((name for name, connected in connections.items() if connected[region, -1]), None)
        connected_since = UNDATED
        if network:
            connected_since = int(years[connections[network][region].argmax()])
        supply = None
        if made[:, region].sum() > energy[region] / 2:
            supply = technologies[made[:, region].argmax()]
        elif energy[region]:
            supply = network
        properties = {
            "name": regions[region],
            "layer": layer,
            "supply": supply,
            "network": network,
            "year": connected_since if connected_since > UNDATED else None,
            "demand": energy[region],
            "peak": peak[region],
        }
        properties |= {headings[name]: by_region[region] for name, by_region in capacities.items()}
        features.append(Feature([positions[regions[region]]], properties))
    return features


def demand_peaks(result: xr.Dataset) -> NDArray:
    """Return the highest demand that the map shows, over (region, year)."""
    highest = _mapped_demand(result).max(["season", "hour"]).transpose("region", "year").values
    return np.maximum(highest, View(result).get("demand_peak", "region year"))


def _mapped_demand(result: xr.Dataset) -> xr.DataArray:
    # The demand may lack the dimensions along which it is constant. The unserved demand has them all.
    zeros = 0 * result["unserved"].isel(carrier=0, drop=True)
    return zeros + remaining_demand_of(result).sel(carrier=mapped_carriers(result)).sum("carrier")


def mapped_carriers(result: xr.Dataset) -> list[str]:
    """Return the carriers whose demand the map shows: those that the networks supply, or else all."""
    carriers = [name for network in result["network"].values for name in served_carriers(result, network)]
    return list(dict.fromkeys(carriers or result["carrier"].values))


def _last_capacities_by_region(result: xr.Dataset) -> dict[str, NDArray]:
    """Return the capacity of each plant and store in the last model year, over the regions."""
    names = asset_names(result)
    is_network = np.isin(result["asset"].values, result["network"].values)
    in_regions = sizes(result).values[:, : result.sizes["region"], -1]
    return {name: in_regions[names == name].sum(axis=0) for name in names[~is_network]}
