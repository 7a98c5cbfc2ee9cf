"""The charts of a design's networks: a sketch of its regions and links, and its voltages and pressures."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.presentation.phrases import in_last_year
from uie_cli.registry import has
from uie_cli.report.blocks import INK, RED, SLATE, Block, Palette, Trace, all_escaped, axis, chart, escaped, numbers
from uie_cli.results.formatting import number

MOST_REGIONS = 500
"""A sketch of more regions than this could not be read."""
LINK_SPACING = 0.012
"""The links of two networks between the same regions are drawn apart by this share of the map's size."""


def region_map(result: xr.Dataset, palette: Palette) -> Iterator[Block]:
    """Draw the regions and the links between them, if the case has networks and no map of a town."""
    if not result.sizes["network"] or (uses(result).map and uses(result).positions):
        return
    if result.sizes["region"] > MOST_REGIONS:
        return
    has_positions = has(result, "region_x")
    note = "Wider lines carry more, within each network."
    # A position is a complex number, with east as its real part and north as its imaginary part.
    if has_positions:
        positions = result["region_x"].values + 1j * result["region_y"].values
    else:
        count = result.sizes["region"]
        positions = np.exp(-2j * np.pi * np.arange(count) / count) * 1j  # clockwise from the top
        note += " The case gives no positions, so the regions stand in a circle."

    circles = {
        "x": numbers(positions.real),
        "y": numbers(positions.imag),
        "mode": "markers",
        "marker": {"size": 18, "color": "white", "line": {"color": INK, "width": 2}},
        "showlegend": False,
        "hoverinfo": "skip",
        "cliponaxis": False,
    }
    names = [
        {
            "x": position.real,
            "y": position.imag,
            "text": escaped(region),
            "showarrow": False,
            "yshift": 19,
            "bgcolor": "rgba(255,255,255,0.85)",
        }
        for region, position in zip(result["region"].values, positions.tolist(), strict=True)
    ]
    yield chart(
        f"Regions and links{in_last_year(result)}",
        [*_link_lines(result, positions, palette), circles],
        axis("East (km)", visible=has_positions, zeroline=False),
        axis("North (km)", visible=has_positions, zeroline=False, scaleanchor="x"),
        annotations=names,
        note=note,
        showlegend=True,
    )


def _link_lines(result: xr.Dataset, positions: NDArray, palette: Palette) -> Iterator[Trace]:
    """Yield a line for each link that stands in the last year. `positions` has each region's, as east + i north."""
    position_of = dict(zip(result["region"].values, positions, strict=True))
    spacing = LINK_SPACING * max(np.ptp(positions.real), np.ptp(positions.imag))
    networks = result["network"].values
    for index, network in enumerate(networks):
        sizes = result["capacity"].sel(asset=network, place=result["link"].values).values[:, -1]
        lane = index - (len(networks) - 1) / 2
        for count, link in enumerate(np.flatnonzero(sizes)):
            start = position_of[result["link_from"].values[link]]
            end = position_of[result["link_to"].values[link]]
            to_the_left = 1j * np.exp(1j * np.angle(end - start))
            # The point in the middle is there to show the label.
            points = np.linspace(start, end, 3) + to_the_left * spacing * lane
            label = f"{network}, {result['link'].values[link]}: {number(sizes[link])} {result.attrs['power_unit']}"
            yield {
                "x": numbers(points.real),
                "y": numbers(points.imag),
                "mode": "lines",
                "line": {"color": palette.colour(network), "width": 1 + 4 * sizes[link] / sizes.max()},
                "name": escaped(network),
                "legendgroup": str(index),
                "showlegend": count == 0,
                "hoverinfo": "text",
                "text": escaped(label),
            }


def voltage_and_pressure_charts(result: xr.Dataset) -> Iterator[Block]:
    """Chart each region's lowest and highest voltage or pressure against the limits, for each network with any."""
    for quantity, unit in (("voltage", "per unit"), ("pressure", "kPa")):
        if not has(result, quantity):
            continue
        for network in result["network"].values:
            values = result[quantity].sel(network=network).dropna("region", how="all")
            if values.size:
                limits = [result[f"{end}_{quantity}"].sel(network=network).item() for end in ("min", "max")]
                yield chart(
                    f"True {quantity}s in {network}",
                    _extremes_and_limits(values, limits),
                    axis("Region", type="category"),
                    axis(f"{quantity.capitalize()} ({unit})"),
                )


def _extremes_and_limits(values: xr.DataArray, limits: list[float]) -> list[Trace]:
    """Return a mark for each region's highest and lowest value in any step, and a dashed line for each limit."""
    regions = all_escaped(values["region"].values)
    steps = ["year", "season", "hour"]
    traces: list[Trace] = []
    for name, extremes, symbol in (
        ("Highest", values.max(steps), "triangle-up"),
        ("Lowest", values.min(steps), "triangle-down"),
    ):
        marker = {"symbol": symbol, "size": 12, "color": SLATE}
        traces.append({"name": name, "x": regions, "y": numbers(extremes.values), "mode": "markers", "marker": marker})
    for count, limit in enumerate(limits):
        traces.append(
            {
                "name": "Limits",
                "x": regions,
                "y": [limit] * len(regions),
                "mode": "lines",
                "line": {"color": RED, "dash": "dash"},
                "showlegend": count == 0,
            }
        )
    return traces
