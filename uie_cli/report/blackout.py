"""The chart of how long a design lasts in a blackout."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.registry import has
from uie_cli.report.blocks import (
    RED,
    SLATE,
    Block,
    axis,
    chart,
    numbers,
)


def survival_chart(result: xr.Dataset) -> Iterator[Block]:
    """Chart the share of all starts from which the design carries the critical load for each length of time."""
    if not has(result, "survival"):
        return
    designed_hours = result.sizes["dark"] * float(result["step_hours"])
    survived = {
        "x": numbers(result["blackout_hours"]),
        "y": numbers(100 * result["survival"]),
        "name": "Survived",
        "mode": "lines",
        "line": {"color": SLATE},
    }
    designed_for = {
        "x": [designed_hours, designed_hours],
        "y": [0, 100],
        "name": "Designed for",
        "line": {"color": RED, "dash": "dash"},
        "mode": "lines",
    }
    yield chart(
        "Riding through a blackout",
        [survived, designed_for],
        axis("Length of the blackout (h)"),
        axis("Share of starts survived (%)", range=[0, 102]),
        note="The design is run from every hour of the first year, with what its stores hold at that time.",
    )
