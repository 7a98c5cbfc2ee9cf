"""What stores carry from one model year into the next."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.registry import has
from uie_cli.registry.units import unit_text
from uie_cli.results.formatting import number


def carried_over_years(result: xr.Dataset) -> Iterator[Finding]:
    """Say what each store with `carry: years` holds at both ends of the horizon, and takes from earlier years."""
    if not has(result, "stored_at_start"):
        return
    for store in result["store"].values:
        if result["carry"].sel(store=store) != "years":
            continue
        at_start = _expected_total(result, "stored_at_start", store)
        at_end = _expected_total(result, "stored_at_end", store)
        taken = float((at_start - at_end).clip(min=0).sum())
        if taken or at_start[0] or at_end[-1]:
            text = (
                f"{store} starts with {number(float(at_start[0]))} and ends with {number(float(at_end[-1]))} "
                f"{unit_text(result.attrs, 'energy')}; {number(taken)} are taken from earlier years."
            )
            yield Finding(Topic.STORAGE, Level.INFO, text)


def _expected_total(result: xr.Dataset, variable: str, store: str) -> xr.DataArray:
    """Return a store's level in all regions by model year, as a mean over the scenarios if there are any."""
    level = result[variable].sel(store=store).sum("region")
    return level.dot(result["probability"]) if "scenario" in level.dims else level
