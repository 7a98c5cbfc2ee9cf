"""Where the energy of a mean year comes from and goes, as a Sankey diagram."""

from dataclasses import dataclass
from typing import Any

import xarray as xr
from numpy.typing import NDArray

from uie_cli.report.blocks import (
    GREY,
    INK,
    Block,
    Palette,
    chart,
    escaped,
)
from uie_cli.report.flows import Series, SeriesKind
from uie_cli.results.reading.view import View

SMALLEST_SHARE = 2e-4
"""A flow below this share of the largest is left out."""
CARRIER_COLOUR = "#666666"


@dataclass(frozen=True)
class _Node:
    """A node of the diagram. Those with the same label are told apart by their `group`."""

    group: str
    label: str
    colour: str


def sankey(result: xr.Dataset, all_series: list[Series], palette: Palette) -> Block:
    """Chart each flow as a link between its carrier and the plant, store, trade or demand that it belongs to."""
    flows = [series for series in all_series if series.is_flow]
    energies = [_in_a_mean_year(result, flow.values) for flow in flows]
    largest = max(map(abs, energies), default=0)
    positions: dict[_Node, int] = {}
    links: dict[str, list[Any]] = {"source": [], "target": [], "value": [], "color": []}
    for flow, energy in zip(flows, energies, strict=True):
        if not abs(energy) > SMALLEST_SHARE * largest:
            continue
        has_one_carrier = sum(other.name == flow.name for other in flows) == 1
        is_loss = flow.kind in (SeriesKind.STORE, SeriesKind.NETWORK) and energy < 0 and has_one_carrier
        colour = flow.colour(palette)
        if flow.kind is SeriesKind.END:
            node = _Node(f"end {flow.carrier}", flow.name.lower(), colour)
        else:
            node = _Node(flow.kind, f"{flow.name} (losses)" if is_loss else flow.name, colour)
        carrier = positions.setdefault(_Node("carrier", flow.carrier, CARRIER_COLOUR), len(positions))
        owner = positions.setdefault(node, len(positions))
        links["source"].append(owner if energy > 0 else carrier)
        links["target"].append(carrier if energy > 0 else owner)
        links["value"].append(abs(energy))
        links["color"].append(_translucent(GREY if colour == INK else colour))

    unit = f"{result.attrs['power_unit']}h"
    trace = {
        "type": "sankey",
        "valuesuffix": escaped(f" {unit}"),
        "valueformat": ",.4~r",
        "node": {
            "align": "left",
            "label": [escaped(node.label) for node in positions],
            "color": [node.colour for node in positions],
            "pad": 18,
            "thickness": 14,
            "line": {"width": 0},
        },
        "link": links,
    }
    note = "What a plant loses, or draws from its surroundings, is not shown."
    return chart(f"Energy in a mean year ({unit})", [trace], wide=True, height=max(340, 20 * len(positions)), note=note)


def _in_a_mean_year(result: xr.Dataset, power: NDArray) -> float:
    """Add up a power over (region, year, season, hour) to the energy of a mean calendar year."""
    view = View(result)
    span = result["year_span"].values
    by_year, _ = view.yearly(power.sum(axis=(0, 3)) * view("step_hours"))
    return float(by_year @ span / span.sum())


def _translucent(colour: str) -> str:
    """Return a colour such as '#0072B2' as one that lets others show through."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},0.4)"
