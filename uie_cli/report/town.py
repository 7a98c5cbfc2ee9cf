"""The large map of a plan that was made from one, and the figures that a heat plan states."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.report.blocks import GREY, INK, Block, Palette, axis, chart, table, text
from uie_cli.results.formatting import number
from uie_cli.results.metrics.heat_plan import heat_plans, plan_rows
from uie_cli.results.metrics.plan_map import Feature, link_features, place_features

WIDTHS = 5
"""Links of like capacity share one trace, since a trace for each would make the page slow."""
CROWDED = 500
"""With more places than this, buildings are drawn smaller, or they would hide the pipes."""


def plan_blocks(result: xr.Dataset, palette: Palette) -> Iterator[Block]:
    """Draw the map, and list each network's figures."""
    if uses(result).map and uses(result).positions:
        yield _town_map(result, palette)
    for network, plan in heat_plans(result).items():
        when = f" in {result['year'].values[-1]}" * (result.sizes["year"] > 1)
        yield table(f"The network: {network}{when}", ["Figure", "Value"], plan_rows(result, plan), wide=True)


def _town_map(result: xr.Dataset, palette: Palette) -> Block:
    unit, places, links = result.attrs["power_unit"], place_features(result), link_features(result)
    origin, metres = np.min([own.points[0] for own in places], axis=0), np.array([1000.0, 1000.0])
    if uses(result).degrees:
        metres = 111_195 * np.array([np.cos(np.radians(origin[1])), 1])

    def course(features: list[Feature], gap: list[list[float]]) -> dict[str, Any]:
        points = (np.array([p for own in features for p in (*own.points, *gap)]).reshape(-1, 2) - origin) * metres
        return {
            name: [None if np.isnan(v) else v for v in own.round(1)] for name, own in zip("xy", points.T, strict=True)
        }

    def lines(features: list[Feature], name: str, colour: str, width: float, is_first: bool) -> dict[str, Any]:
        style = {"mode": "lines", "line": {"color": colour, "width": width}, "hoverinfo": "skip"}
        return (
            course(features, [[np.nan] * 2])
            | style
            | {"name": text(name), "legendgroup": text(name), "showlegend": is_first}
        )

    unbuilt = link_features(result, are_built=False)
    data = [lines(unbuilt, "Not built", "#cccccc", 1, True)] if unbuilt else []
    largest, groups = max((own.properties["capacity"] for own in links), default=1), defaultdict(list)
    for link in links:
        groups[link.properties["network"], int(WIDTHS * (link.properties["capacity"] / largest) ** 0.5)].append(link)
    for (network, width), features in sorted(groups.items()):
        is_first = width == min(own for name, own in groups if name == network)
        data.append(lines(features, network, palette.colour(network), 1.5 + width, is_first))
    middles = [Feature([np.mean(own.points[(len(own.points) - 1) // 2 :][:2], axis=0).tolist()], {}) for own in links]
    notes = [text(_about_link(own.properties, unit)) for own in links]
    data.append(
        course(middles, [])
        | {"mode": "markers", "marker": {"opacity": 0}, "text": notes, "hoverinfo": "text", "showlegend": False}
    )
    most, supplies = max(own.properties["demand"] for own in places) or 1, defaultdict(list)
    shrink = 0.6 if len(places) > CROWDED else 1
    for place in places:
        supplies[place.properties["layer"] == "sites", place.properties["supply"] or ""].append(place)
    for (is_site, supply), features in sorted(supplies.items()):
        sizes = [
            14 if is_site else round(shrink * (5 + 12 * (own.properties["demand"] / most) ** 0.5), 1)
            for own in features
        ]
        colour = INK if is_site else palette.colour(supply) if supply else GREY
        symbol = "square" if is_site else "circle" if features[0].properties["network"] else "diamond"
        notes = [
            text(f"{own.properties['name']}: {number(own.properties['demand'])} {unit}h a year") for own in features
        ]
        marker = {
            "size": sizes,
            "color": colour,
            "symbol": symbol,
            "opacity": 1,
            "line": {"width": 0.5, "color": "white"},
        }
        name = "Plant site" if is_site else supply or "No demand"
        data.append(
            course(features, [])
            | {"mode": "markers", "marker": marker, "name": text(name), "text": notes, "hoverinfo": "text"}
        )
    note = "Wider lines carry more, and larger buildings use more. Drag to zoom in, and double-click to zoom out."
    x, y = (axis(f"{way} (m)", zeroline=False, showgrid=False) for way in ("East", "North"))
    east, north = np.ptp([own.points[0] for own in places], axis=0) * metres + 1
    height = int(np.clip(120 + 900 * north / east, 420, 760))
    return chart(
        "The plan", data, x, y | {"scaleanchor": "x"}, wide=True, height=height, note=note, hovermode="closest"
    )


def _about_link(own: dict[str, Any], unit: str) -> str:
    parts = [
        f"{number(own['capacity'])} {unit}",
        own["dn"] and f"DN {own['dn']}",
        f"{own['length_m']:.0f} m",
        own["year"],
    ]
    return f"{own['from']} to {own['to']}: " + ", ".join(str(part) for part in parts if part)
