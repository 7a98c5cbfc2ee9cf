"""The large map of a plan whose case was made from a map."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.report.blocks import (
    GREY,
    INK,
    Block,
    Palette,
    Trace,
    axis,
    chart,
    escaped,
)
from uie_cli.results.formatting import number
from uie_cli.results.metrics.plan_map import Feature, link_features, place_features

WIDTHS = 5
"""Links of like capacity share one trace, since a trace for each would make the page slow."""
CROWDED = 500
"""With more places than this, buildings are drawn smaller, or they would hide the pipes."""
METRES_PER_DEGREE = 111_195
SITE_SIZE = 14
PEN_UP = [np.nan, np.nan]
"""A point that ends one line of a trace, so that the next begins anew."""


@dataclass(frozen=True)
class _Frame:
    """Turns positions in degrees or km into metres east and north of the map's corner."""

    origin: NDArray
    metres_per_unit: NDArray

    def coordinates(self, points: list[list[float]]) -> dict[str, list[float | None]]:
        """Return the `x` and `y` of a trace through these points."""
        east, north = ((np.array(points).reshape(-1, 2) - self.origin) * self.metres_per_unit).round(1).T
        return {
            "x": [None if np.isnan(metres) else metres for metres in east],
            "y": [None if np.isnan(metres) else metres for metres in north],
        }


def town_map(result: xr.Dataset, palette: Palette) -> Iterator[Block]:
    """Draw the streets, the pipes, the buildings and the plant sites, if the case has a map with positions."""
    if not (uses(result).map and uses(result).positions):
        return
    unit = result.attrs["power_unit"]
    places = place_features(result)
    links = link_features(result)
    positions = [place.points[0] for place in places]
    origin = np.min(positions, axis=0)
    metres_per_unit = np.array([1000.0, 1000.0])
    if uses(result).degrees:
        metres_per_unit = METRES_PER_DEGREE * np.array([np.cos(np.radians(origin[1])), 1])
    frame = _Frame(origin, metres_per_unit)

    traces = []
    if unbuilt := link_features(result, are_built=False):
        traces.append(_lines(frame, unbuilt, "Not built", {"color": "#cccccc", "width": 1}, is_in_legend=True))
    traces += _link_lines(frame, links, palette)
    traces.append(_link_labels(frame, links, unit))
    traces += _place_markers(frame, places, palette, unit)

    width, depth = np.ptp(positions, axis=0) * metres_per_unit + 1
    yield chart(
        "The plan",
        traces,
        axis("East (m)", zeroline=False, showgrid=False),
        axis("North (m)", zeroline=False, showgrid=False, scaleanchor="x"),
        wide=True,
        height=int(np.clip(120 + 900 * depth / width, 420, 760)),
        note="Wider lines carry more, and larger buildings use more. Drag to zoom in, and double-click to zoom out.",
        hovermode="closest",
    )


def _lines(frame: _Frame, links: list[Feature], name: str, style: dict[str, Any], is_in_legend: bool) -> Trace:
    """Return one trace that draws all these links in the same style."""
    points = [point for link in links for point in (*link.points, PEN_UP)]
    return {
        **frame.coordinates(points),
        "mode": "lines",
        "line": style,
        "hoverinfo": "skip",
        "name": escaped(name),
        "legendgroup": escaped(name),
        "showlegend": is_in_legend,
    }


def _link_lines(frame: _Frame, links: list[Feature], palette: Palette) -> Iterator[Trace]:
    """Yield a trace for each network and width of line. The width grows with the root of the capacity."""
    largest = max((link.properties["capacity"] for link in links), default=1)
    groups = defaultdict(list)
    for link in links:
        width = int(WIDTHS * (link.properties["capacity"] / largest) ** 0.5)
        groups[link.properties["network"], width].append(link)
    in_legend = set()
    for (network, width), alike in sorted(groups.items()):
        style = {"color": palette.colour(network), "width": 1.5 + width}
        yield _lines(frame, alike, network, style, is_in_legend=network not in in_legend)
        in_legend.add(network)


def _link_labels(frame: _Frame, links: list[Feature], unit: str) -> Trace:
    """Return an invisible mark on the middle segment of each link, which describes the link under the pointer."""
    middles = []
    for link in links:
        middle = (len(link.points) - 1) // 2
        middles.append(np.mean(link.points[middle : middle + 2], axis=0).tolist())
    return {
        **frame.coordinates(middles),
        "mode": "markers",
        "marker": {"opacity": 0},
        "text": [escaped(_about_link(link.properties, unit)) for link in links],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _about_link(link: dict[str, Any], unit: str) -> str:
    """Write a link's ends, capacity and length, and its diameter and year of building if it has those."""
    parts = [f"{number(link['capacity'])} {unit}"]
    if link["dn"]:
        parts.append(f"DN {link['dn']}")
    parts.append(f"{link['length_m']:.0f} m")
    if link["year"]:
        parts.append(str(link["year"]))
    return f"{link['from']} to {link['to']}: {', '.join(parts)}"


def _place_markers(frame: _Frame, places: list[Feature], palette: Palette, unit: str) -> Iterator[Trace]:
    """Yield a trace for the buildings of each supply, whose marks grow with their demand, and for the plant sites."""
    largest = max(place.properties["demand"] for place in places) or 1
    scale = 0.6 if len(places) > CROWDED else 1
    groups = defaultdict(list)
    for place in places:
        groups[place.properties["layer"] == "sites", place.properties["supply"] or ""].append(place)
    for (is_site, supply), alike in sorted(groups.items()):
        demands = [place.properties["demand"] for place in alike]
        if is_site:
            name = "Plant site"
            marker = {"size": [SITE_SIZE] * len(alike), "color": INK, "symbol": "square"}
        else:
            name = supply or "No demand"
            marker = {
                "size": [round(scale * (5 + 12 * (demand / largest) ** 0.5), 1) for demand in demands],
                "color": palette.colour(supply) if supply else GREY,
                "symbol": "circle" if alike[0].properties["network"] else "diamond",
            }
        hover_texts = [
            escaped(f"{place.properties['name']}: {number(demand)} {unit}h a year")
            for place, demand in zip(alike, demands, strict=True)
        ]
        yield {
            **frame.coordinates([place.points[0] for place in alike]),
            "mode": "markers",
            "marker": marker | {"opacity": 1, "line": {"width": 0.5, "color": "white"}},
            "name": escaped(name),
            "text": hover_texts,
            "hoverinfo": "text",
        }
