"""What a design builds, and what stands."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.presentation.phrases import in_last_year
from uie_cli.presentation.table import Cell, Column, Table, number_column, text_column
from uie_cli.presentation.tables.borefields import borefield_table
from uie_cli.presentation.tables.collectors import collector_table
from uie_cli.presentation.tables.sizes import size_cell
from uie_cli.registry import has
from uie_cli.results.formatting import number, significant
from uie_cli.results.metrics.assets import asset_figures
from uie_cli.results.metrics.borefields import is_borefield
from uie_cli.results.metrics.sizes import AREA, LENGTH, VOLUME, own_units, size_factors, sizes
from uie_cli.results.metrics.totals import capacities

MOST_PLACES = 60
"""A table of capacities with more rows than this adds up the places of each asset."""
MOST_ADDITIONS = 400
OTHER_DESIGNS = {"deterministic_capacity": "Deterministic", "start_capacity": "At the start"}
"""The capacities of another design that a result may hold, and the heading of their column."""
SMALLEST_SHARE = 0.005
"""A share of the supply below this would be rounded to 0 %."""


def capacity_tables(result: xr.Dataset) -> Iterator[Table]:
    """List the capacities by place, a table for each unit, and the energy of the stores that size it on its own."""
    titles = {result.attrs["power_unit"]: "Capacity", AREA: "Area", VOLUME: "Volume"}
    if result.sizes["year"] > 1:  # else the table of the borefields says it all
        titles[LENGTH] = "Length"
    units = size_factors(result)[1].values
    standing, built = sizes(result), sizes(result, "built")
    for unit, title in titles.items():
        has_unit = units == unit
        yield from _capacity_table(result, title, standing[has_unit].assign_attrs(units=unit), built[has_unit])
    yield from borefield_table(result)
    yield from collector_table(result)
    stores = result.isel(store=result["duration"].values == 0)
    yield from _capacity_table(result, "Energy capacity", stores["energy_capacity"], stores["built_energy"])


def _capacity_table(result: xr.Dataset, title: str, standing: xr.DataArray, built: xr.DataArray) -> Iterator[Table]:
    """List what is built and what stands in the end, if anything. Both arrays are over (asset, place, year)."""
    assets = standing[standing.dims[0]].values
    places = standing[standing.dims[1]].values
    years = result["year"].values
    unit = standing.attrs["units"]
    additions = built.values
    final = standing.values[:, :, -1]
    is_used = standing.any("year").values | built.any("year").values
    total_column = number_column(f"Total{in_last_year(result)}")
    rows: list[list[Cell]] = []

    if is_used.sum() > MOST_PLACES:
        for asset in np.flatnonzero(is_used.any(axis=1)):
            is_network = assets[asset] in result["network"].values
            totals = [_over_places(additions[asset], is_network), _over_places(final[asset], is_network)]
            rows.append([assets[asset], int(is_used[asset].sum()), *totals])
        columns = [text_column("Asset"), number_column("Places"), number_column("New"), total_column]
        yield Table(f"{title} in {unit} (the result file has each place and year)", columns, rows)
    elif is_used.any():
        for asset, place in np.argwhere(is_used):
            new = additions[asset, place, 0] if len(years) == 1 else _by_year(years, additions[asset, place])
            rows.append([assets[asset], places[place], new, final[asset, place]])
        new_column = number_column("New") if len(years) == 1 else text_column("Built (year: amount)")
        yield Table(title, [text_column("Asset"), text_column("Where"), new_column, total_column], rows, unit)


def _by_year(years: np.ndarray, additions: np.ndarray) -> str | None:
    """Write what is added in each year as 'year: amount', or return None if nothing is."""
    return ", ".join(f"{year}: {number(size)}" for year, size in zip(years, additions, strict=True) if size) or None


def _over_places(by_place: np.ndarray, is_network: bool) -> Cell:
    """Return the sum of an asset's sizes. Those of links in a row do not add up, so a network gives its largest."""
    return f"up to {number(by_place.max())}" if is_network else float(by_place.sum())


def beside_other_design(result: xr.Dataset) -> Iterator[Table]:
    """Set the design's totals in the last year beside those of the design that it is meant to improve on."""
    last_year = str(result["year"].values[-1])
    units = own_units(result)
    for name, heading in OTHER_DESIGNS.items():
        if not has(result, name):
            continue
        other = capacities(result, name)
        rows: list[list[Cell]] = [
            [asset, *(size_cell(units.get(asset), totals[last_year]) for totals in (by_year, other[asset]))]
            for asset, by_year in capacities(result).items()
            if by_year[last_year] or other[asset][last_year]
        ]
        columns = [text_column("Asset"), number_column("This design"), number_column(heading)]
        yield Table("Total capacity", columns, rows, result.attrs["power_unit"])


def additions_table(result: xr.Dataset) -> Table:
    """List what is built, where and when, year by year."""
    built = result["built"].values
    years = result["year"].values
    has_years = len(years) > 1
    units = own_units(result)
    rows = []
    additions = np.argwhere(built.transpose(2, 0, 1) > 0)
    for year, asset, place in additions[:MOST_ADDITIONS]:
        when = [str(years[year])] if has_years else []
        name = result["asset"].values[asset]
        rows.append([name, result["place"].values[place], *when, size_cell(units.get(name), built[asset, place, year])])
    columns = [text_column("Asset"), text_column("Where")]
    if has_years:
        columns.append(text_column("Year"))
    columns.append(number_column("Built", result.attrs["power_unit"]))
    note = ""
    if len(additions) > MOST_ADDITIONS:
        note = f"The first {MOST_ADDITIONS} of {len(additions)} rows; 'uie export' has all."
    return Table("What is built, in detail", columns, rows, note=note)


def asset_table(result: xr.Dataset) -> Table:
    """List each asset with its size, its investment and its work. A column with nothing in it is left out."""
    figures = asset_figures(result)
    # The sizes of links in a row do not add up.
    figures.loc[figures.index.isin(result["network"].values), ["size", "units"]] = np.nan
    # A borefield gives and takes heat, which its own table shows.
    is_field = figures.index.isin(result["asset"].values[is_borefield(result)])
    figures.loc[is_field, "output"] = np.nan
    # Full-load hours are those of a power.
    units = own_units(result)
    figures.loc[figures.index.isin(list(units)), "full_load_hours"] = np.nan
    power = result.attrs["power_unit"]
    possible_columns = {
        "size": number_column(f"Size{in_last_year(result)}", power, _three_digits),
        "storage": number_column("Storage", f"{power}h", _three_digits),
        "units": number_column("Units"),
        "investment": number_column("Investment", result.attrs["currency_unit"], _three_digits),
        "output": number_column("Output", f"{power}h a year", _three_digits),
        "full_load_hours": number_column("Full-load hours", "", _three_digits),
    }
    cells_by_column: dict[Column, list[Any]] = {text_column("Asset"): list(figures.index)}
    for name, column in possible_columns.items():
        values = figures[name].astype(float)
        if values.fillna(0).any():
            cells_by_column[column] = values.tolist()
    if possible_columns["size"] in cells_by_column:
        cells = [size_cell(units.get(name), size) for name, size in figures["size"].items()]
        cells_by_column[possible_columns["size"]] = cells
    if figures["share"].notna().any():
        shares = list(map(_share_of_supply, figures["share"], figures["carrier"]))
        cells_by_column[number_column("Share of supply")] = shares
    rows = list(zip(*cells_by_column.values(), strict=True))
    note = "Investment is paid for new capacity, after grants, without renewals inside a model year or discounting."
    return Table("The assets", list(cells_by_column), rows, note=note)


def _three_digits(value: float) -> str:
    return number(significant(value, 3))


def _share_of_supply(share: float, carrier: str) -> str | None:
    """Write an asset's share of the supply of its main carrier, or return None if it supplies none."""
    if not carrier:
        return None
    return f"under 1 % of {carrier}" if share < SMALLEST_SHARE else f"{100 * share:.0f} % of {carrier}"
