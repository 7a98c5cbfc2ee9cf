"""How large tanks and pits are, and what stores carry from one model year into the next."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.phrases import in_last_year
from uie_cli.registry import has
from uie_cli.registry.units import unit_text
from uie_cli.results.formatting import number, significant
from uie_cli.results.metrics import vessels

MOST_SURFACE_ERROR = 0.15
"""A warning is due if the true surface of a store's vessels is off that in the model by more than this share."""


def volumes(result: xr.Dataset) -> Iterator[Finding]:
    """Say how many m3 stand of each tank and pit in the last model year, and what they hold."""
    if not has(result, "volume_per_power"):
        return
    last = vessels.volumes(result).isel(year=-1).sum("region")
    for store, volume in zip(last["store"].values, last.values, strict=True):
        if volume:
            own = result.sel(store=store)
            energy = float(own["energy_capacity"].isel(year=-1).sum())
            text = (
                f"'{vessels.names_in_case(result)[store]}' has {number(volume)} m3{in_last_year(result)}, which hold "
                f"{number(energy)} {unit_text(result.attrs, 'energy')} between {own['vessel_return'].item():.3g} and "
                f"{own['vessel_supply'].item():.3g} °C."
            )
            yield Finding(Topic.STORAGE, Level.INFO, text)


def untypical_volumes(result: xr.Dataset) -> Iterator[Finding]:
    """Warn of each vessel that is built in any size, and far from the volume that its losses were taken at."""
    if not has(result, "volume_per_power"):
        return
    all_volumes = vessels.volumes(result)
    for store, standing in zip(all_volumes["store"].values, all_volumes.values, strict=True):
        own = result.sel(store=store, asset=store)
        if own["unit_size"].item() or not standing.any() or not own["standing_loss"].any():
            continue
        # A surface grows with the volume to the power of 2/3. This is the volume that gives their true total.
        fitting = (standing.sum() / (standing ** (2 / 3)).sum()) ** 3
        typical = own["loss_volume"].item()
        true_per_modelled = (typical / fitting) ** (1 / 3)
        if abs(true_per_modelled - 1) > MOST_SURFACE_ERROR:
            text = (
                f"The losses of '{store}' are those of a vessel of {number(typical)} m3. As it is built, it would "
                f"lose {true_per_modelled:.2g} times as much. Set its 'typical_volume' to "
                f"{significant(fitting, 2):.10g}, or give it 'sizes', and solve again."
            )
            yield Finding(Topic.STORAGE, Level.WARNING, text)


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
