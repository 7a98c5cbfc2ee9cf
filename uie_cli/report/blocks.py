"""What a page is made of: charts as Plotly's JSON, tables and sentences."""

import html
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from uie_cli.results.formatting import number

Block = dict[str, Any]
COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#332288", "#DDCC77",
    "#882255", "#44AA99", "#999933", "#AA4499", "#117733", "#CC6677", "#6699CC", "#661100",
)  # fmt: skip
"""Okabe and Ito's colours, then Tol's: both sets are made to be told apart by the colour-blind."""
PATTERNS = ("", "/", "x", ".")
INK, GREY, SLATE, RED = "#222222", "#AAAAAA", "#4A5563", "#D55E00"
"""No asset has these. They are for demand, for what is compared with, for the design, and for limits and failures."""


class Palette:
    """One colour for each name throughout; with a pattern once the colours run out."""

    def __init__(self, names: Iterable[str]) -> None:
        styles = itertools.cycle(itertools.product(PATTERNS, COLOURS))
        self.styles = dict(zip(dict.fromkeys(names), styles, strict=False))

    def colour(self, name: str) -> str:
        return self.styles.get(name, ("", GREY))[1]

    def marker(self, name: str) -> dict[str, Any]:
        pattern = self.styles.get(name, ("", GREY))[0]
        shape = {"pattern": {"shape": pattern, "fillmode": "overlay"}} if pattern else {}
        return {"color": self.colour(name), "line": {"color": "white", "width": 0.5}, **shape}


def text(value: object) -> str:
    """Escape a value for a chart, since Plotly reads a few tags in its labels."""
    return html.escape(str(value), quote=False).replace("%{", "%\u200b{")


def texts(values: Iterable[object]) -> list[str]:
    """Escape each value for a chart."""
    return [text(value) for value in values]


def numbers(values: Any) -> list[float | None]:
    """Round the values to seven digits for JSON, with None for those that are not finite."""
    return [float(f"{value:.7g}") if np.isfinite(value) else None for value in np.ravel(values).astype(float)]


def axis(title: str, **more: Any) -> dict[str, Any]:
    """Return the layout of a chart's axis."""
    return {"title": {"text": text(title)}, "automargin": True, **more}


def chart(title: str, data: list[dict[str, Any]], x: dict | None = None, y: dict | None = None, **more: Any) -> Block:
    """Return a block that holds one chart.

    The page reads `wide`, `note` and `picks` (its points choose a design). All other keywords are Plotly's layout.
    """
    own: dict[str, Any] = {name: more.pop(name) for name in ("wide", "note", "picks") if name in more}
    return {"title": title, "figure": {"data": data, "layout": {"xaxis": x or {}, "yaxis": y or {}, **more}}, **own}


def table(title: str, header: Sequence[object], rows: Iterable[Sequence[object]], **more: Any) -> Block:
    """Return a block that holds one table, with its figures rounded for reading."""
    rows = list(rows)
    is_number = [any(isinstance(row[k], float) for row in rows) for k in range(len(header))]
    cells = [[number(cell) if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    return {"title": title, "table": {"header": list(map(str, header)), "rows": cells, "numeric": is_number}, **more}
