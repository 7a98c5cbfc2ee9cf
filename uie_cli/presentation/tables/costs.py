"""The cost of a design, by its parts."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.presentation.phrases import horizon
from uie_cli.presentation.table import Cell, Table, number_column, text_column
from uie_cli.presentation.titles import COST_TITLES, cost_titles
from uie_cli.registry import has


def cost_table(result: xr.Dataset) -> Table:
    """List each kind of cost over the horizon, and the total."""
    by_kind = result["costs"].sum(["item", "year"])
    titles = cost_titles(result)
    parts = zip(by_kind["kind"].values, by_kind.values.tolist(), strict=True)
    rows = [(titles[kind], cost) for kind, cost in parts if cost]
    rows.append(("Total", result["cost"].item()))

    title = f"Cost over {horizon(result)}"
    is_paid_late = "end" in (result.attrs["paid_at"], result.attrs["invested_at"])
    if result["discount_rate"] > 0 and (is_paid_late or result["year_span"].sum() != 1):
        title += ", discounted"
    return Table(title, [text_column("Part"), number_column(result.attrs["currency_unit"])], rows)


def against_foresight(result: xr.Dataset) -> Iterator[Table]:
    """Set the parts of a dispatch's cost beside those with perfect foresight. Any other result has no such table."""
    if not has(result, "horizon"):
        return
    dispatched = result["costs"].sum(["item", "year"]).values.tolist()
    foreseen = result["foresight_costs"].values.tolist()

    def row(title: str, as_dispatched: float, with_foresight: float) -> list[Cell]:
        return [title, as_dispatched, with_foresight, round(as_dispatched - with_foresight, 4)]

    rows = [
        row(COST_TITLES[kind], as_dispatched, with_foresight)
        for kind, as_dispatched, with_foresight in zip(result["kind"].values, dispatched, foreseen, strict=True)
        if as_dispatched or with_foresight
    ]
    rows.append(row("Total", sum(dispatched), sum(foreseen)))
    columns = [text_column("Part"), *map(number_column, ("As dispatched", "With foresight", "Extra"))]
    yield Table("Against perfect foresight", columns, rows, result.attrs["currency_unit"])
