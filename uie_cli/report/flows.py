"""Where the energy goes: a Sankey diagram, a map, and the series behind the hourly balances."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.report.blocks import GREY, INK, RED, Block, Palette, axis, chart, numbers, text, texts
from uie_cli.results.formatting import number
from uie_cli.results.metrics.headline import asset_names
from uie_cli.results.reading import flows
from uie_cli.results.reading.view import View

FEW_SEASONS = 12
MOST_REGIONS = 60
OWN_COLOURS = {"Demand": INK, "Unserved": RED, "Dumped": GREY}


@dataclass(frozen=True)
class Series:
    """Over (region, year, season, hour). A flow is positive into its carrier's balance."""

    kind: str
    name: str
    carrier: str
    values: NDArray


def series_of(result: xr.Dataset) -> list[Series]:
    """Collect the flows, store levels and running units that are not 0 throughout."""
    view, carriers = View(result), result["carrier"].values
    names, found = (
        dict(zip(result["asset"].values, asset_names(result), strict=True)),
        dict[tuple[str, str, str], Any](),
    )

    def add(kind: str, name: str, carrier: str, values: NDArray) -> None:
        if values.any():
            key = (kind, name if kind in ("import", "export", "end") else names[name], carrier)
            found[key] = found.get(key, 0) + values

    running = view.add_up(np.nan_to_num(view("running_units", flows.PROCESSES)), flows.owners(view), "technology")
    for name, by_carrier, units in zip(result["technology"].values, result["flow"].values, running, strict=True):
        for carrier, values in zip(carriers, by_carrier, strict=True):
            add("plant", name, carrier, values)
            add("units", name, carrier, units * (values.max() > 0))
    for word, dims, sign in (("import", flows.BUYS, 1), ("export", flows.SELLS, -1)):
        for name, carrier, values in zip(
            result[f"{word}s"].values, result[f"{word}_carrier"].values, view(f"{word}ed", dims), strict=True
        ):
            add(word, name, carrier, sign * values)
    stored = (
        flows.by_held_carrier(view, "discharge", "store_carrier"),
        flows.by_held_carrier(view, "charge", "store_input"),
    )
    levels, kinds = view("level", flows.STORES), view.get("store_kind", "store", "")
    for name, given, taken, level, kind in zip(result["store"].values, *stored, levels, kinds, strict=True):
        for carrier, out, into in zip(carriers, given, taken, strict=True):
            add("load" if kind else "store", name, carrier, out - into)
            add("level", name, carrier, level * (into if kind else out).any() * (kind != "flexible"))
    missed = view.get("missed_driving", flows.STORES, 0)
    for name, carrier, values in zip(result["store"].values, result["store_carrier"].values, missed, strict=True):
        add("load", name, carrier, -values)
    for name, carrier, arrived, sent in zip(
        result["network"].values, result["network_carrier"].values, *flows.link_flows(view), strict=True
    ):
        add("network", name, carrier, arrived - sent)
    for name, sign in (("Unserved", 1), ("Dumped", -1), ("Demand", -1)):
        for carrier, values in zip(carriers, view(name.lower(), flows.NODES), strict=True):
            add("end", name, carrier, sign * values)
    return [Series(*key, values) for key, values in found.items()]


def colour_of(series: Series, palette: Palette) -> str:
    """Return the colour of a series."""
    return OWN_COLOURS[series.name] if series.kind == "end" else palette.colour(series.name)


def sankey(result: xr.Dataset, every: list[Series], palette: Palette) -> Block:
    """Chart the energy of a mean year as a Sankey diagram."""
    view, span = View(result), result["year_span"].values
    nodes: dict[tuple[str, str], str] = {}
    links: list[tuple[int, int, float, str]] = []

    def node(key: tuple[str, str], colour: str) -> int:
        nodes.setdefault(key, colour)
        return list(nodes).index(key)

    def energy(power: NDArray) -> float:
        return float(view.yearly(power.sum(axis=(0, 3)) * view("step_hours"))[0] @ span / span.sum())

    flowing = [(one, energy(one.values)) for one in every if one.kind not in ("units", "level")]
    for one, amount in flowing:
        if abs(amount) > 2e-4 * max(abs(other) for _, other in flowing):
            kind, label = (f"end {one.carrier}", one.name.lower()) if one.kind == "end" else (one.kind, one.name)
            label += " (losses)" * (
                one.kind in ("store", "network") and amount < 0 and sum(o.name == one.name for o, _ in flowing) == 1
            )
            colour = colour_of(one, palette)
            ends = node(("carrier", one.carrier), "#666666"), node((kind, label), colour)
            red, green, blue = bytes.fromhex((GREY if colour == INK else colour)[1:])
            links.append((*(ends[::-1] if amount > 0 else ends), abs(amount), f"rgba({red},{green},{blue},0.4)"))
    unit = f"{result.attrs['power_unit']}h"
    data = {
        "type": "sankey",
        "valuesuffix": text(f" {unit}"),
        "valueformat": ",.4~r",
        "node": {
            "align": "left",
            "label": texts(label for _, label in nodes),
            "color": list(nodes.values()),
            "pad": 18,
            "thickness": 14,
            "line": {"width": 0},
        },
        "link": {name: [link[k] for link in links] for k, name in enumerate(("source", "target", "value", "color"))},
    }
    note = "What a plant loses, or draws from its surroundings, is not shown."
    return chart(f"Energy in a mean year ({unit})", [data], wide=True, height=max(340, 20 * len(nodes)), note=note)


def region_map(result: xr.Dataset, palette: Palette) -> Iterator[Block]:
    """Draw the regions and the links between them, if the case has networks."""
    if not result.sizes["network"] or (uses(result).map and uses(result).positions):
        return
    regions, has_positions = result["region"].values.tolist(), "region_x" in result
    turn = np.exp(-2j * np.pi * np.arange(len(regions)) / len(regions)) * 1j
    at = result["region_x"].values + 1j * result["region_y"].values if has_positions else turn
    spacing, data = 0.012 * max(np.ptp(at.real), np.ptp(at.imag)), []
    networks, unit = result["network"].values, result.attrs["power_unit"]
    for k, name in enumerate(networks):
        sizes = result["capacity"].sel(asset=name, place=result["link"].values).values[:, -1]
        for count, link in enumerate(np.flatnonzero(sizes)):
            ends = at[[regions.index(result[end].values[link]) for end in ("link_from", "link_to")]]
            points = np.linspace(ends[0], ends[1], 3) + 1j * np.exp(1j * np.angle(ends[1] - ends[0])) * spacing * (
                k - (len(networks) - 1) / 2
            )
            line = {"color": palette.colour(name), "width": 1 + 4 * sizes[link] / sizes.max()}
            label = text(f"{name}, {result['link'].values[link]}: {number(sizes[link])} {unit}")
            data.append(
                {
                    "x": numbers(points.real),
                    "y": numbers(points.imag),
                    "mode": "lines",
                    "line": line,
                    "name": text(name),
                    "legendgroup": str(k),
                    "showlegend": not count,
                    "hoverinfo": "text",
                    "text": label,
                }
            )
    marker = {"size": 18, "color": "white", "line": {"color": INK, "width": 2}}
    data.append(
        {
            "x": numbers(at.real),
            "y": numbers(at.imag),
            "mode": "markers",
            "marker": marker,
            "showlegend": False,
            "hoverinfo": "skip",
            "cliponaxis": False,
        }
    )
    names = [
        {
            "x": p.real,
            "y": p.imag,
            "text": text(name),
            "showarrow": False,
            "yshift": 19,
            "bgcolor": "rgba(255,255,255,0.85)",
        }
        for name, p in zip(regions, at.tolist(), strict=True)
    ]
    x, y = (axis(f"{way} (km)", visible=has_positions, zeroline=False) for way in ("East", "North"))
    note = (
        "Wider lines carry more, within each network."
        + " The case gives no positions, so the regions stand in a circle." * (not has_positions)
    )
    yield chart(
        "Regions and links" + f" in {result['year'].values[-1]}" * (result.sizes["year"] > 1),
        data,
        x,
        y | {"scaleanchor": "x"},
        annotations=names,
        note=note,
        showlegend=True,
    )


def hourly(result: xr.Dataset, every: list[Series], palette: Palette, room: int) -> dict[str, Any]:
    """Pack the series for the hourly balances into about `room` numbers at most.

    To fit, it leaves out the less likely seasons, then the middle years, and then adds up the regions.
    """
    years, seasons, regions = (
        np.arange(result.sizes["year"]),
        np.arange(result.sizes["season"]),
        result["region"].values.tolist(),
    )
    rows = [(one, k) for one in every for k in range(len(regions)) if one.values[k].any()]
    steps, notes = result.sizes["hour"], []
    names = result["season"].values
    is_on_calendar = "step_level" in result and len(seasons) == result["load_levels"]
    if is_on_calendar:  # each step shows its load level
        seasons, names, steps = np.arange(1), np.array(["all"]), result.sizes["step"]
        if not result["levels_are_exact"]:
            notes.append("each step as the mean of its load level")
    if len(rows) * len(years) * len(seasons) * steps > room and len(seasons) > FEW_SEASONS:
        seasons = np.sort(np.argsort(-View(result)("repeats", "year season")[0], kind="stable")[:FEW_SEASONS])
        notes.append("only the likeliest seasons")
    if len(rows) * len(years) * len(seasons) * steps > room and len(years) > 2:
        years = years[[0, -1]]
        notes.append("only the first and the last year")
    if (len(rows) * len(years) * len(seasons) * steps > room and len(regions) > 1) or len(regions) > MOST_REGIONS:
        rows, regions = [(one, -1) for one in every], []
        notes.append("only all regions together")

    def packed(one: Series, region: int) -> str:
        values = one.values.sum(axis=0) if region < 0 else one.values[region]
        if is_on_calendar:
            values = values[:, result["step_level"].values - 1].swapaxes(1, 2)
        return base64.b64encode(values[np.ix_(years, seasons)].astype("<f4").tobytes()).decode()

    wanted = list(dict.fromkeys(one.carrier for one in sorted(every, key=lambda one: one.name != "Demand")))
    return {
        "carriers": wanted,
        "regions": regions,
        "years": [str(year) for year in result["year"].values[years]],
        "seasons": names[seasons].tolist(),
        "steps": steps,
        "hours": result["step_hours"].item(),
        "unit": text(result.attrs["power_unit"]),
        "note": f"To keep the file small it holds {' and '.join(notes)}." * bool(notes),
        "series": [
            {
                "kind": one.kind,
                "name": text(one.name),
                "carrier": wanted.index(one.carrier),
                "region": region,
                "marker": palette.marker(one.name) | {"color": colour_of(one, palette)},
                "data": packed(one, region),
            }
            for one, region in rows
        ],
    }
