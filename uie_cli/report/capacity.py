"""The charts of a design's plants and stores."""

from collections.abc import Iterator

import xarray as xr
from numpy.typing import NDArray

from uie_cli.presentation.phrases import in_last_year
from uie_cli.report.blocks import Block, Palette, all_escaped, axis, chart, horizontal_bars, numbers, vertical_bars
from uie_cli.results.metrics.sizes import own_units
from uie_cli.results.metrics.totals import asset_names

MOST_REGIONS = 30


def capacity_charts(result: xr.Dataset, palette: Palette) -> Iterator[Block]:
    """Chart the capacity by region and by year where there are several, and else by asset alone."""
    capacities = _capacities_in_regions(result)
    if not capacities:
        return
    power_axis = axis(f"Capacity ({result.attrs['power_unit']})")

    def stacked(title: str, dim: str, dim_title: str, heights: dict[str, NDArray]) -> Block:
        labels = all_escaped(result[dim].values)
        traces = [vertical_bars(name, labels, sizes, palette.marker(name)) for name, sizes in heights.items()]
        return chart(title, traces, axis(dim_title, type="category"), power_axis, barmode="stack", showlegend=True)

    shows_regions = 1 < result.sizes["region"] <= MOST_REGIONS
    if shows_regions:
        by_region = {name: capacity[:, -1] for name, capacity in capacities.items()}
        yield stacked(f"Capacity by region{in_last_year(result)}", "region", "Region", by_region)
    if result.sizes["year"] > 1:
        by_year = {name: capacity.sum(axis=0) for name, capacity in capacities.items()}
        yield stacked("Capacity by year", "year", "Model year", by_year)
    elif not shows_regions:
        traces = [
            horizontal_bars([name], numbers(capacity.sum()), palette.marker(name), name)
            for name, capacity in capacities.items()
        ]
        yield chart("Capacity", traces, power_axis, axis("", type="category", autorange="reversed"), showlegend=False)


def _capacities_in_regions(result: xr.Dataset) -> dict[str, NDArray]:
    """Return the capacity over (region, year) of each plant and store that has any, and is sized as a power."""
    names = asset_names(result)
    in_regions = result["capacity"].values[:, : result.sizes["region"]]  # the other places are links
    others = own_units(result)
    capacities = {name: in_regions[names == name].sum(axis=0) for name in dict.fromkeys(names) if name not in others}
    return {name: capacity for name, capacity in capacities.items() if capacity.any()}
