"""How two results differ.

Here `differences` is the JSON of `uie compare`, and `names` has what the two results are called.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from uie_cli.presentation.table import Cell, Column, Table, number_column, text_column
from uie_cli.presentation.titles import ACCOUNT_TITLES, COST_TITLES

MOST_ROWS = 60


def differing_totals(differences: dict[str, Any], names: Sequence[str]) -> Table:
    """List the totals that are not 0 in both results."""
    rows = [
        [ACCOUNT_TITLES[account], *_cells(pair)]
        for account, pair in differences["figures"].items()
        if account != "gap" and (pair["first"] or pair["second"])
    ]
    return Table("Totals", [text_column(""), *_columns(names)], rows)


def differing_costs(differences: dict[str, Any], names: Sequence[str]) -> Iterator[Table]:
    """List the kinds of cost that differ, if any."""
    titles = COST_TITLES | {"lost_load": "At the price of lost load"}  # which may be on a link's unfed loss too
    rows = [[titles[entry["kind"]], *_cells(entry)] for entry in differences["costs"]]
    if rows:
        yield Table("Cost by part", [text_column("Part"), *_columns(names)], rows)


def differing_capacities(differences: dict[str, Any], names: Sequence[str]) -> Iterator[Table]:
    """List the capacities that differ, if any."""
    rows = [[_with_unit(entry), entry["place"], entry["year"], *_cells(entry)] for entry in differences["capacity"]]
    if rows:
        columns = [text_column("Asset"), text_column("Where"), text_column("Year"), *_columns(names)]
        note = f"And {len(rows) - MOST_ROWS} more; --json has all." if len(rows) > MOST_ROWS else ""
        yield Table("Capacity", columns, rows[:MOST_ROWS], note=note)


def _with_unit(entry: dict[str, Any]) -> str:
    """Write the asset of an entry, with its unit if that is no power."""
    return f"{entry['asset']} ({entry['unit']})" if "unit" in entry else str(entry["asset"])


def _columns(names: Sequence[str]) -> list[Column]:
    return [*map(number_column, names), number_column("Difference"), number_column("", "", "{:+.1f} %".format)]


def _cells(pair: dict[str, Any]) -> list[Cell]:
    """Return both values, their difference, and that in per cent of the first."""
    change = 100 * pair["difference"] / abs(pair["first"]) if pair["first"] else None
    return [pair["first"], pair["second"], pair["difference"], change]
