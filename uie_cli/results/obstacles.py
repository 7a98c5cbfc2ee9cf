"""What makes a case hard to prove, in the planner's words, and which change to the case would help."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.errors import listed

LOOSE = 20
"""Times the largest size that is built, the `max_capacity` from which on a fixed charge is hard to bound."""
MANY_CHOICES, MANY_STEPS = 50, 2000


def obstacles(result: xr.Dataset) -> Iterator[str]:
    """Yield one warning if the run ended above its gap, with the likeliest causes first."""
    has_no_bound = any(name in result for name in ("horizon", "typical_bound", "foresight"))
    has_no_bound |= result["bound_for"].item().startswith("none")
    if result["status"].item() != "feasible" or not result["gap_asked"] < result["gap"] or has_no_bound:
        return
    causes = [
        cause for find in (_routes, _surplus, _loose_limits, _commitment, _units, _size) for cause in find(result)
    ]
    yield " ".join(["The run ended above its gap.", *causes[:2], "A longer --time-limit or a wider --gap helps too."])


def _anywhere(flags: xr.DataArray, *dims: str) -> xr.DataArray:
    return flags.any(set(flags.dims) - set(dims))


def _is_charged(result: xr.Dataset) -> xr.DataArray:
    charges = result["install_cost"] + result.get("annual_cost", 0)
    return _anywhere(result["allowed"] & result["buildable"] & (charges > 0), "asset", "place")


def _steps(result: xr.Dataset) -> int:
    return result.sizes["year"] * result.sizes["season"] * result.sizes["hour"]


def _routes(result: xr.Dataset) -> Iterator[str]:
    if (count := int(_is_charged(result).sel(asset=result["network"]).sum())) >= MANY_CHOICES:
        yield (
            f"It must choose among {count:,} links with a fixed cost: leave out the routes that are not wanted, join "
            f"buildings into blocks, or use a few 'time.load_levels' in place of many steps."
        )


def _surplus(result: xr.Dataset) -> Iterator[str]:
    gives = _anywhere(result["efficiency"] > 0, "process", "carrier")
    stuck = (gives & (gives.sum("carrier") > 1)).any("process") & ~result["dump"]
    stuck &= result["carrier"].isin(result["store_carrier"]) & ~result["carrier"].isin(result["export_carrier"])
    if stuck.any():
        yield (
            f"A plant with several outputs has nowhere to put a surplus of {listed(result['carrier'].values[stuck])}: "
            f"set 'dump: true' on the carrier if it has a cooler."
        )


def _loose_limits(result: xr.Dataset) -> Iterator[str]:
    largest = result["capacity"].max(["place", "year"])
    is_loose = _anywhere(_is_charged(result) & (result["max_capacity"] > LOOSE * largest) & (largest > 0), "asset")
    if is_loose.any():
        yield (
            f"The fixed cost of {listed(result['asset'].values[is_loose])} is hard to bound under a max_capacity far "
            f"above what is built: lower that to the most that could make sense."
        )


def _commitment(result: xr.Dataset) -> Iterator[str]:
    is_counted = _anywhere(result["running_units"].notnull(), "process", "region")
    if (count := int(is_counted.sum()) * _steps(result)) >= MANY_STEPS:
        names = listed(dict.fromkeys(result["process_technology"].values[is_counted.any("region")]))
        yield (
            f"It must decide {count:,} times how many units of {names} run: take 'min_load' and 'start_cost' off the "
            f"small plants, and check the design with 'uie dispatch'."
        )


def _units(result: xr.Dataset) -> Iterator[str]:
    is_whole = _anywhere(result["allowed"] & result["buildable"] & (result["unit_size"] > 0), "asset", "place")
    if (count := int((is_whole | _is_charged(result)).sum()) * result.sizes["year"]) >= MANY_CHOICES:
        yield (
            f"It has {count:,} choices of whole units or fixed costs: take 'unit_size' off the plants that come in "
            f"many sizes, narrow their 'regions', or use fewer model years."
        )


def _size(result: xr.Dataset) -> Iterator[str]:
    if (steps := _steps(result)) >= MANY_STEPS and np.isfinite(result["objective"]):
        yield f"It runs through {steps:,} steps: use 'time.typical_days', longer steps, or fewer years or scenarios."
