"""The designs of a front, a sweep or alternatives side by side.

Here `study` is the dataset of them all, and `results` holds its designs by their labels.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.presentation.labels import labels_of
from uie_cli.presentation.phrases import averaged_over_years
from uie_cli.presentation.tables.changes import change_table
from uie_cli.presentation.tables.networks import networks_side_by_side
from uie_cli.presentation.tables.studies import musts_and_choices, rounded_totals
from uie_cli.presentation.tables.town import grade_table
from uie_cli.presentation.titles import ACCOUNT_TITLES
from uie_cli.report.blocks import (
    RED,
    SLATE,
    Block,
    Palette,
    all_escaped,
    axis,
    chart,
    escaped,
    horizontal_bars,
    numbers,
    stacked_horizontal_bars,
    table_block,
)
from uie_cli.report.town.map import grade_map
from uie_cli.results.formatting import number
from uie_cli.results.metrics.sizes import own_units
from uie_cli.results.metrics.totals import asset_names, mean_capacities
from uie_cli.results.metrics.town.grades import study_grades
from uie_cli.results.metrics.town.plan import TownPlan


def study_blocks(study: xr.Dataset, results: dict[str, xr.Dataset], palette: Palette) -> Iterator[Block]:
    """Yield the charts and tables that compare the designs, in the order of the page."""
    dim = study.attrs["members"]
    if dim == "point":
        yield _front_chart(study, results)
    else:
        yield from _total_charts(study, results)
    yield _capacity_chart(study, results, palette)
    grades = study_grades(study, map(TownPlan, results.values()))
    if grades is not None:
        yield from grade_map(next(filter(grades.fits, results.values())), grades)

    tables = [*grade_table(grades), rounded_totals(study, results), *networks_side_by_side(results)]
    if dim == "run" and len(results) > 1:
        tables.append(change_table(results))
    if dim == "alternative":
        tables.append(musts_and_choices(study, labels_of(study)))
    for table in tables:
        yield table_block(table, wide=True)


def _totals(results: dict[str, xr.Dataset], account: str) -> NDArray:
    return np.array([result[account].item() for result in results.values()])


def _account_axis(study: xr.Dataset, account: str) -> dict[str, Any]:
    return axis(f"{ACCOUNT_TITLES[account]} ({study[account].attrs['units']})")


def _design_axis(study: xr.Dataset) -> dict[str, Any]:
    """Return an axis that lists the designs from the top. Runs have names, which need no title."""
    dim = study.attrs["members"]
    return axis("" if dim == "run" else dim.capitalize(), type="category", autorange="reversed")


def _height_of_bars(count: int) -> int:
    """Return the height in pixels of a chart with so many lying bars."""
    return max(340, 130 + 26 * count)


def _front_chart(front: xr.Dataset, results: dict[str, xr.Dataset]) -> Block:
    """Chart the minimised account against the first limited one, with a bubble for each point as large as its water."""
    minimised, limited, *_ = front.attrs["objectives"].split(",")
    water = _totals(results, "water")
    hover_texts = [
        escaped(f"Point {label}: {number(used)} {front['water'].units} of water") if used else ""
        for label, used in zip(results, water, strict=True)
    ]
    bubbles = {
        "x": numbers(_totals(results, limited)),
        "y": numbers(_totals(results, minimised)),
        "mode": "markers+text",
        "text": list(results),
        "textposition": "top center",
        "hovertext": hover_texts,
        "marker": {
            "size": numbers(12 + 30 * np.sqrt(water / (water.max() or 1))),
            "color": [RED if is_suggested else SLATE for is_suggested in front["is_compromise"].values],
            "opacity": 0.55,
        },
        "name": "",
        "cliponaxis": False,
    }
    note = "The red point is suggested. Choose a point to see its design below."
    if water.any():
        note = f"A larger bubble uses more water. {note}"
    return chart(
        "The trade-off",
        [bubbles],
        _account_axis(front, limited),
        _account_axis(front, minimised),
        picks=True,
        note=note,
        showlegend=False,
        hovermode="closest",
    )


def _total_charts(study: xr.Dataset, results: dict[str, xr.Dataset]) -> Iterator[Block]:
    """Chart the cost and the CO2 of each design, unless they are 0 in all."""
    for account in ("cost", "co2"):
        totals = _totals(results, account)
        if totals.any():
            yield chart(
                ACCOUNT_TITLES[account],
                [horizontal_bars(results, numbers(totals), {"color": SLATE})],
                _account_axis(study, account),
                _design_axis(study),
                picks=True,
                height=_height_of_bars(len(results)),
            )


def _capacity_chart(study: xr.Dataset, results: dict[str, xr.Dataset], palette: Palette) -> Block:
    """Chart the mean capacities of each design's plants and stores as one stacked bar, as far as they are powers."""
    sizes_by_asset: dict[str, NDArray] = defaultdict(lambda: np.zeros(len(results)))
    for design, result in enumerate(results.values()):
        left_out = {*result["network"].values, *own_units(result)}
        for asset, size in zip(asset_names(result), mean_capacities(result), strict=True):
            if size and asset not in left_out:
                sizes_by_asset[asset][design] += size
    return chart(
        "Plants and stores side by side",
        stacked_horizontal_bars(all_escaped(results), sizes_by_asset, palette),
        axis(f"Capacity{averaged_over_years(study)} ({study.attrs['power_unit']})"),
        _design_axis(study),
        barmode="stack",
        picks=True,
        wide=study.attrs["members"] != "point",
        height=_height_of_bars(len(results)) + 60,
        showlegend=True,
    )
