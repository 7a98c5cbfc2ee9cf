"""Many results side by side."""

import math
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.cli.output import say, table
from uie_cli.presentation.ranges import ranges
from uie_cli.presentation.words import PARTS, TITLES
from uie_cli.results.dataset.stack import members
from uie_cli.results.formatting import number, percent
from uie_cli.results.metrics.headline import mean_capacities, supplied_energy, unserved_energy
from uie_cli.results.metrics.heat_plan import plan_tables
from uie_cli.results.metrics.tradeoff import avoided_account
from uie_cli.results.metrics.within_gaps import UNSETTLED, close_runs_in_words

MOST_COLUMNS, MOST_ROWS = 12, 60


def show_many(dataset: xr.Dataset) -> None:
    """Print a front, a sweep or a set of alternatives as tables."""
    say(dataset.attrs["name"], "bold")
    results = members(dataset)
    {"point": _show_front, "run": _show_runs, "alternative": _show_alternatives}[dataset.attrs["members"]](
        dataset, results
    )
    if shed := [label for label, result in results.items() if any(unserved_energy(result).values())]:
        say(f"Some demand goes unserved in: {', '.join(shed)}", "yellow")


def _heading(dataset: xr.Dataset, account: str) -> str:
    return f"{TITLES[account]} ({dataset[account].attrs['units']})"


def _show_front(dataset: xr.Dataset, results: dict[str, xr.Dataset]) -> None:
    objectives = dataset.attrs["objectives"].split(",")
    accounts = list(dict.fromkeys([*objectives, "cost", "co2", "water"]))
    avoided = dataset[objectives[avoided_account(objectives)]].attrs["units"]
    rows = []
    for k, (label, result) in enumerate(results.items()):
        notes = [
            word for word, name in (("suggested", "is_compromise"), ("open", "may_be_dominated")) if dataset[name][k]
        ]
        figures = [result[name].item() for name in accounts]
        rows.append([label, ", ".join(notes), *figures, percent(result["gap"].item()), dataset["step_cost"].values[k]])
    header = ["Point", "", *(_heading(dataset, name) for name in accounts), "Gap", f"Per further {avoided} avoided"]
    table("The trade-off", header, rows, names=2)
    say(f"The suggestion is by {dataset.attrs['compromise']}.")
    if dataset["may_be_dominated"].any():
        say("Open: within its gap, a later point may be as good in all objectives. A smaller --gap settles it.")
    _show_capacities(dataset, results)
    _show_networks(results)


def _show_runs(dataset: xr.Dataset, results: dict[str, xr.Dataset]) -> None:
    accounts = ["cost", *(name for name in ("co2", "water", "bill", "primary_energy") if dataset[name].fillna(0).any())]
    accounts, rows = accounts + ["npv"] * bool(dataset["revenue"].fillna(0).any()), []
    base = dataset["cost"].values[0]
    for k, label in enumerate(dataset["run"].values):
        figures = [dataset[name].values[k] for name in accounts]
        change = (
            f"{100 * (figures[0] - base) / abs(base):+.1f} %"
            if k and base and math.isfinite(figures[0] + base)
            else "-"
        )
        rows.append(
            [
                k + 1,
                label,
                dataset["status"].values[k],
                figures[0],
                change,
                *figures[1:],
                percent(dataset["gap"].values[k]),
            ]
        )
    headings = [_heading(dataset, name) for name in accounts]
    table("Runs", ["", "Run", "Status", headings[0], "Change", *headings[1:], "Gap"], rows, names=3)
    if sentence := close_runs_in_words(dataset, [str(k + 1) for k in range(dataset.sizes["run"])]):
        say(sentence, "yellow")
    if dataset["design_held"].any():
        say("The design is held at that of run 1; the other gaps are for its operation alone.")
    numbered = {str(k): results[label] for k, label in enumerate(dataset["run"].values, 1) if label in results}
    if not dataset["design_held"].any():
        _show_capacities(dataset, numbered)
    _show_networks(numbered)
    energies = {label: supplied_energy(result) for label, result in numbered.items()}
    keys = sorted({key for own in energies.values() for key, energy in own.items() if energy})
    for labels in _in_blocks(list(numbered)):
        rows = [[*key, *(energies[label].get(key) or "-" for label in labels)] for key in keys]
        table(f"Supplied in a mean year, in {dataset.attrs['power_unit']}h", ["Carrier", "By", *labels], rows, names=2)


def _show_alternatives(dataset: xr.Dataset, results: dict[str, xr.Dataset]) -> None:
    accounts = ("cost", "co2", "water")
    rows = [[label, *(result[name].item() for name in accounts)] for label, result in results.items()]
    table(
        f"Designs that cost at most {number(dataset['cost_cap'].item())}",
        ["Design", *(_heading(dataset, a) for a in accounts)],
        rows,
    )
    _show_capacities(dataset, results)
    _show_networks(results)
    table(
        f"Range within that cost, in {dataset.attrs['power_unit']}",
        ["Asset", "", "Least", "Most", "Proven within"],
        ranges(dataset),
        names=2,
    )


def _in_blocks(labels: list[str]) -> list[list[str]]:
    """Split the labels into up to three tables' worth. Of more than that, pick one table's worth evenly."""
    if len(labels) > 3 * MOST_COLUMNS:
        return [[labels[k] for k in np.linspace(0, len(labels) - 1, MOST_COLUMNS).round().astype(int)]]
    return [labels[k : k + MOST_COLUMNS] for k in range(0, len(labels), MOST_COLUMNS)]


def _show_capacities(dataset: xr.Dataset, results: dict[str, xr.Dataset]) -> None:
    mean = ", averaged over the years" if dataset.sizes["year"] > 1 else ""
    for labels in _in_blocks(list(results)):
        columns = [_sizes(results[label]) for label in labels]
        rows = [[asset, *(column.get(asset) or "-" for column in columns)] for asset in dataset["asset"].values]
        if rows := [row for row in rows if set(row[1:]) != {"-"}]:
            table(f"Capacity in {dataset.attrs['power_unit']}{mean}", ["Asset", *labels], rows)


def _sizes(result: xr.Dataset) -> dict[str, float | str]:
    """Return each asset's mean capacity. Those of links in a row do not add up, so a network gives its largest."""
    sizes: dict[str, float | str] = dict(zip(result["asset"].values, mean_capacities(result), strict=True))
    span = result["year_span"].values
    for network in result["network"].values:
        largest = result["capacity"].sel(asset=network).values.max(axis=0) @ span / span.sum()
        sizes[network] = f"up to {number(largest)}" if largest else "-"
    return sizes


def _show_networks(results: dict[str, xr.Dataset]) -> None:
    """Print the figures of each heat plan, with a row for each design."""
    labels = [label for block in _in_blocks(list(results)) for label in block]
    for network, (header, rows) in plan_tables({label: results[label] for label in labels}).items():
        table(f"The network '{network}'", header, rows)


def show_differences(found: dict[str, Any], first: str, second: str) -> None:
    """Print how two results differ, under their two names."""

    def cells(pair: dict[str, Any]) -> list[Any]:
        share = f"{100 * pair['difference'] / abs(pair['first']):+.1f} %" if pair["first"] else "-"
        return [pair["first"], pair["second"], pair["difference"], share]

    header = [first, second, "Difference", ""]
    rows = [
        [TITLES[name], *cells(pair)]
        for name, pair in found["figures"].items()
        if name != "gap" and (pair["first"] or pair["second"])
    ]
    table("Totals", ["", *header], rows)
    if found["within_gaps"]:
        say(f"The objectives lie within each other's gaps, {UNSETTLED}", "yellow")
    if found["costs"]:
        titles = PARTS | {"lost_load": "At the price of lost load"}  # which may be on a link's unfed loss too
        table("Cost by part", ["Part", *header], [[titles[row["kind"]], *cells(row)] for row in found["costs"]])
    if changed := found["capacity"]:
        rows = [[row["asset"], row["place"], str(row["year"]), *cells(row)] for row in changed[:MOST_ROWS]]
        table("Capacity", ["Asset", "Where", "Year", *header], rows, names=3)
    say(
        f"And {len(changed) - MOST_ROWS} more; --json has all."
        if len(changed) > MOST_ROWS
        else ""
        if changed
        else "The designs are the same."
    )
    say(f"Inputs that differ: {', '.join(found['inputs']) or 'none'}")
