"""How two results differ."""

from typing import Any

import xarray as xr

from uie_cli.registry.results import TOTALS
from uie_cli.results.metrics.headline import finite
from uie_cli.results.metrics.within_gaps import are_within_gaps

SAME = 1e-6


def differences(first: xr.Dataset, second: xr.Dataset) -> dict[str, Any]:
    """Compare the figures, designs and inputs of two results. Each difference is the second less the first."""
    found: dict[str, Any] = {
        "figures": {name: _pair(first[name].item(), second[name].item()) for name in (*TOTALS, "gap")}
    }
    for title, arrays in (
        ("costs", [r["costs"].sum(["item", "year"]) for r in (first, second)]),
        ("capacity", [r["capacity"] for r in (first, second)]),
    ):
        one, other = xr.align(
            *(a.assign_coords({d: a[d].values.astype(object) for d in a.dims}) for a in arrays),
            join="outer",
            fill_value=0,
        )
        size = max(abs(one.values).max(initial=0), abs(other.values).max(initial=0))
        found[title] = [
            {str(dim): one[dim].values.tolist()[k] for dim, k in zip(one.dims, at, strict=True)}
            | _pair(one.values[at], other.values[at])
            for at in zip(*(abs(other - one).values > SAME * size).nonzero(), strict=True)
        ]
    names = {
        str(name)
        for result in (first, second)
        for name, array in result.data_vars.items()
        if array.attrs.get("role") == "input"
    }
    found["inputs"] = sorted(
        name for name in names if name not in first or name not in second or not _is_same(first[name], second[name])
    )
    found["within_gaps"] = are_within_gaps(first, second)
    return found


def _is_same(one: xr.DataArray, other: xr.DataArray) -> bool:
    """Return whether two inputs agree at the labels that both have."""
    one, other = xr.align(one, other, join="inner")
    return bool((one == other).all())


def _pair(one: float, other: float) -> dict[str, float | None]:
    return {"first": finite(one), "second": finite(other), "difference": finite(other - one)}
