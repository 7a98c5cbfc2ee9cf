"""Many designs side by side.

Here `study` is the dataset of a front, a sweep or alternatives, and `results` holds its designs by their labels.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from uie_cli.presentation.phrases import averaged_over_years
from uie_cli.presentation.table import Cell, Column, Table, number_column, text_column
from uie_cli.presentation.tables.sizes import size_cell
from uie_cli.presentation.titles import ACCOUNT_TITLES
from uie_cli.registry import has
from uie_cli.results.dataset.claims import Status
from uie_cli.results.finance.ledger.sums import investments
from uie_cli.results.formatting import number, percent, significant
from uie_cli.results.metrics.sizes import own_units
from uie_cli.results.metrics.totals import mean_capacities, supplied_energy
from uie_cli.results.metrics.tradeoff import avoided_account

ACCOUNTS = ("cost", "co2", "water", "bill", "primary_energy")
MOST_COLUMNS = 12
MOST_TABLES = 3


def _account_column(study: xr.Dataset, account: str) -> Column:
    return number_column(ACCOUNT_TITLES[account], study[account].attrs["units"])


def front_table(front: xr.Dataset, results: dict[str, xr.Dataset]) -> Table:
    """List the points of a front, with what each further step along it costs."""
    objectives = front.attrs["objectives"].split(",")
    accounts = list(dict.fromkeys([*objectives, "cost", "co2", "water"]))
    rows = []
    for point, (label, result) in enumerate(results.items()):
        marks = []
        if front["is_compromise"][point]:
            marks.append("suggested")
        if front["may_be_dominated"][point]:
            marks.append("open")
        totals = [result[account].item() for account in accounts]
        rows.append([label, ", ".join(marks), *totals, result["gap"].item(), front["step_cost"].values[point]])
    avoided_unit = front[objectives[avoided_account(objectives)]].attrs["units"]
    columns = [
        text_column("Point"),
        text_column(""),
        *(_account_column(front, account) for account in accounts),
        number_column("Gap", "", percent),
        number_column(f"Per further {avoided_unit} avoided"),
    ]
    return Table("The trade-off", columns, rows)


def runs_table(sweep: xr.Dataset) -> Table:
    """List the runs of a sweep by their numbers, with the change in cost against the first."""
    other_accounts = [account for account in ACCOUNTS[1:] if sweep[account].fillna(0).any()]
    if sweep["revenue"].fillna(0).any():
        other_accounts.append("npv")
    costs = sweep["cost"].values
    rows = []
    for run, label in enumerate(sweep["run"].values):
        change = None
        if run > 0 and costs[0] and math.isfinite(costs[0]) and math.isfinite(costs[run]):
            change = 100 * (costs[run] - costs[0]) / abs(costs[0])
        totals = [sweep[account].values[run] for account in other_accounts]
        rows.append(
            [run + 1, label, sweep["status"].values[run], costs[run], change, *totals, sweep["gap"].values[run]]
        )
    columns = [
        text_column(""),
        text_column("Run"),
        text_column("Status"),
        _account_column(sweep, "cost"),
        number_column("Change", "", "{:+.1f} %".format),
        *(_account_column(sweep, account) for account in other_accounts),
        number_column("Gap", "", percent),
    ]
    if has(sweep, "chosen_supply"):
        columns.append(text_column("Supply"))
        rows = [[*row, chosen] for row, chosen in zip(rows, sweep["chosen_supply"].values, strict=True)]
    return Table("Runs", columns, rows)


def alternatives_table(study: xr.Dataset, results: dict[str, xr.Dataset]) -> Table:
    """List the cost, the CO2 and the water of each alternative."""
    accounts = ("cost", "co2", "water")
    rows = [[label, *(result[account].item() for account in accounts)] for label, result in results.items()]
    columns = [text_column("Design"), *(_account_column(study, account) for account in accounts)]
    return Table(f"Designs that cost at most {number(study['cost_cap'].item())}", columns, rows)


def rounded_totals(study: xr.Dataset, results: dict[str, xr.Dataset]) -> Table:
    """List the investment, the accounts and the gap of each design, rounded to its attribute `digits`."""
    dim = study.attrs["members"]
    accounts = [account for account in ACCOUNTS if any(result[account].item() for result in results.values())]
    rows: list[list[Cell]] = []
    for label, status in zip(map(str, study[dim].values), study["status"].values, strict=True):
        if label not in results:
            rows.append([label, None, *(None for _ in accounts), f"No design: {status}"])
            continue
        result = results[label]
        totals = [investments(result).sum(), *(result[account].item() for account in accounts)]
        gap = "NOT VALID" if status == Status.INVALID else result["gap"].item()
        rows.append([label, *(significant(total, result.attrs["digits"]) for total in totals), gap])
    columns = [
        text_column(dim.capitalize()),
        number_column("Investment", study.attrs["currency_unit"]),
        *(_account_column(study, account) for account in accounts),
        number_column("The cheapest saves at most" if dim == "alternative" else "Proven within", "", percent),
    ]
    return Table("The figures", columns, rows)


def in_blocks(labels: list[str]) -> list[list[str]]:
    """Split the labels into as many as fit side by side. If that gives too many blocks, pick one block evenly."""
    if len(labels) > MOST_TABLES * MOST_COLUMNS:
        picked = np.linspace(0, len(labels) - 1, MOST_COLUMNS).round().astype(int)
        return [[labels[position] for position in picked]]
    return [labels[start : start + MOST_COLUMNS] for start in range(0, len(labels), MOST_COLUMNS)]


def capacities_side_by_side(study: xr.Dataset, results: dict[str, xr.Dataset]) -> Iterator[Table]:
    """List the mean capacity of each asset that some design has, with a column for each design."""
    title = f"Capacity in {study.attrs['power_unit']}{averaged_over_years(study)}"
    for labels in in_blocks(list(results)):
        sizes_by_design = [_mean_sizes(results[label]) for label in labels]
        rows = []
        for asset in study["asset"].values:
            sizes = [by_asset.get(asset) or None for by_asset in sizes_by_design]
            if any(sizes):
                rows.append([asset, *sizes])
        if rows:
            yield Table(title, [text_column("Asset"), *map(number_column, labels)], rows)


def _mean_sizes(result: xr.Dataset) -> dict[str, Cell]:
    """Return each asset's mean capacity. Those of links in a row do not add up, so a network gives its largest."""
    means = zip(result["asset"].values, mean_capacities(result), strict=True)
    units = own_units(result)
    sizes = {asset: size_cell(units.get(asset), size) for asset, size in means}
    span = result["year_span"].values
    for network in result["network"].values:
        largest = result["capacity"].sel(asset=network).values.max(axis=0) @ span / span.sum()
        sizes[network] = f"up to {number(largest)}" if largest else None
    return sizes


def supply_side_by_side(study: xr.Dataset, results: dict[str, xr.Dataset]) -> Iterator[Table]:
    """List what each import, plant and store supplies in a mean year, with a column for each design."""
    title = f"Supplied in a mean year, in {study.attrs['power_unit']}h"
    supplied = {label: supplied_energy(result) for label, result in results.items()}
    carriers_and_sources = {pair for energies in supplied.values() for pair, energy in energies.items() if energy}
    for labels in in_blocks(list(results)):
        rows: list[list[Cell]] = []
        for pair in sorted(carriers_and_sources):
            rows.append([*pair, *(supplied[label].get(pair) or None for label in labels)])
        yield Table(title, [text_column("Carrier"), text_column("By"), *map(number_column, labels)], rows)


def musts_and_choices(study: xr.Dataset, labels: Mapping[str, str] | None = None) -> Table:
    """List whether each asset is a must or a choice among the alternatives, and its range of sizes.

    The assets go by their `labels`, if those are given.
    """
    units = own_units(study)
    rows = []
    for position, asset in enumerate(study["asset"].values):
        least_found = study["least_capacity"].values[position]
        most_found = study["most_capacity"].values[position]
        least_possible = study["least_capacity_bound"].values[position]
        most_possible = study["most_capacity_bound"].values[position]
        if least_possible > 0:
            role = "a must"
        elif least_found > 0:
            role = "in all found"
        elif most_found > 0:
            role = "a choice"
        elif most_possible == 0:
            role = "never"
        else:
            role = "in none found"
        if asset in study["network"].values:
            role += ", summed over its links"
        least, most, *proven = (
            size_cell(units.get(asset), size) for size in (least_found, most_found, least_possible, most_possible)
        )
        proven_range = " to ".join(size if isinstance(size, str) else number(size or 0) for size in proven)
        rows.append([labels[asset] if labels else asset, role, least, most, proven_range])
    unit = study.attrs["power_unit"]
    size_columns = [number_column(title, unit) for title in ("Least found", "Most found", "Proven range")]
    return Table(
        "Musts and choices within that cost", [text_column("Asset"), text_column("It is"), *size_columns], rows
    )
