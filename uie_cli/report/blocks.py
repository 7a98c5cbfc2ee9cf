"""What a page is made of: charts as Plotly's JSON, and tables."""

import html
import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from uie_cli.presentation.table import ColumnKind, Table
from uie_cli.results.formatting import significant

Block = dict[str, Any]
"""One card of the page, as `addBlocks` in page.js reads it."""
Trace = dict[str, Any]
"""One series of a chart, as Plotly reads it."""
COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#332288", "#DDCC77",
    "#882255", "#44AA99", "#999933", "#AA4499", "#117733", "#CC6677", "#6699CC", "#661100",
)  # fmt: skip
"""Okabe and Ito's colours, then Tol's: both sets are made to be told apart by the colour-blind."""
PATTERNS = ("", "/", "x", ".")
# No asset has one of these four colours.
INK = "#222222"  # demand
GREY = "#AAAAAA"  # what the design is compared with
SLATE = "#4A5563"  # the design
RED = "#D55E00"  # limits and failures


class Palette:
    """One colour for each name throughout; with a pattern once the colours run out. An unknown name is grey.

    The names in `fixed` have the colours given there, and the other names share the rest.
    """

    def __init__(self, names: Iterable[str], fixed: Mapping[str, str]) -> None:
        self.styles = {name: ("", colour) for name, colour in fixed.items()}
        free_styles = [style for style in itertools.product(PATTERNS, COLOURS) if style not in self.styles.values()]
        others = [name for name in dict.fromkeys(names) if name not in fixed]
        self.styles.update(zip(others, itertools.cycle(free_styles)))

    def colour(self, name: str) -> str:
        _, colour = self.styles.get(name, ("", GREY))
        return colour

    def marker(self, name: str) -> dict[str, Any]:
        """Return how Plotly is to fill the bars of this name."""
        pattern, colour = self.styles.get(name, ("", GREY))
        marker = {"color": colour, "line": {"color": "white", "width": 0.5}}
        if pattern:
            marker["pattern"] = {"shape": pattern, "fillmode": "overlay"}
        return marker


def escaped(value: object) -> str:
    """Escape a value for a chart, since Plotly reads a few tags and templates in its labels."""
    return html.escape(str(value), quote=False).replace("%{", "%\u200b{")


def all_escaped(values: Iterable[object]) -> list[str]:
    """Escape each value for a chart."""
    return [escaped(value) for value in values]


def numbers(values: Any) -> list[float | None]:
    """Round the values to seven digits for JSON, with None for those that are not finite."""
    return [significant(value, 7) if np.isfinite(value) else None for value in np.ravel(values).astype(float)]


def axis(title: str, **layout: Any) -> dict[str, Any]:
    """Return the layout of a chart's axis."""
    return {"title": {"text": escaped(title)}, "automargin": True, **layout}


def vertical_bars(name: str, positions: list[Any], heights: Any, marker: dict[str, Any]) -> Trace:
    """Return a series of upright bars, at positions that are numbers or escaped labels."""
    return {"type": "bar", "name": escaped(name), "x": positions, "y": numbers(heights), "marker": marker}


def horizontal_bars(labels: Iterable[str], lengths: list[Any], marker: dict[str, Any], name: str = "") -> Trace:
    """Return a series with a lying bar for each label."""
    return {
        "type": "bar",
        "orientation": "h",
        "y": all_escaped(labels),
        "x": lengths,
        "marker": marker,
        "name": escaped(name),
    }


def stacked_horizontal_bars(labels: list[str], lengths_by_name: dict[str, Any], palette: Palette) -> list[Trace]:
    """Return a series for each name in its own colour, to be stacked into one lying bar for each escaped label."""
    return [
        {
            "type": "bar",
            "orientation": "h",
            "name": escaped(name),
            "y": labels,
            "x": numbers(lengths),
            "marker": palette.marker(name),
        }
        for name, lengths in lengths_by_name.items()
    ]


def chart(
    title: str, traces: list[Trace], x_axis: dict | None = None, y_axis: dict | None = None, **more: Any
) -> Block:
    """Return a block that holds one chart.

    The page reads `wide`, `note` and `picks` (its points choose a design). All other keywords are Plotly's layout.
    """
    for_page: Block = {name: more.pop(name) for name in ("wide", "note", "picks") if name in more}
    layout = {"xaxis": x_axis or {}, "yaxis": y_axis or {}, **more}
    return {"title": title, "figure": {"data": traces, "layout": layout}, **for_page}


def table_block(table: Table, **for_page: Any) -> Block:
    """Return a block that shows a table. The page reads `wide`, `note`, and `folded` (it opens at a click)."""
    block = {
        "title": f"{table.title} ({table.unit})" if table.unit else table.title,
        "table": {
            "header": [column.heading for column in table.columns],
            "rows": table.written_rows(),
            "numeric": [column.kind is ColumnKind.NUMBER for column in table.columns],
        },
        **for_page,
    }
    if table.note is not None:
        block["note"] = table.note
    return block
