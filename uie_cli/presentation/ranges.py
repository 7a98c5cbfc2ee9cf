"""What the alternatives say of each asset: whether it is a must or a choice, and its range of sizes."""

import xarray as xr

from uie_cli.results.formatting import number


def ranges(dataset: xr.Dataset) -> list[list[object]]:
    """Return a row for each asset: its name, its role, the least and the most found, and the proven range."""
    rows: list[list[object]] = []
    for k, asset in enumerate(dataset["asset"].values):
        floor, least, most, ceiling = (
            dataset[name].values[k]
            for name in ("least_capacity_bound", "least_capacity", "most_capacity", "most_capacity_bound")
        )
        roles = {"a must": floor > 0, "in all found": least > 0, "a choice": most > 0, "never": ceiling == 0}
        role = next((role for role, holds in roles.items() if holds), "in none found")
        if asset in dataset["network"].values:
            role += ", summed over its links"
        rows.append([asset, role, least, most, f"{number(floor)} to {number(ceiling)}"])
    return rows
