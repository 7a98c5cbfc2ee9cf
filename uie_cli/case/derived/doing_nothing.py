"""The site as it stands: which plant is only kept, and which connections it does not have."""

import numpy as np
import xarray as xr

from uie_cli.case.axes.grid import Grid
from uie_cli.case.derived.geography import connected_regions
from uie_cli.case.derived.lives import end_of
from uie_cli.case.features import uses
from uie_cli.case.schema import ASSET_SECTIONS, AnyAsset, Case
from uie_cli.registry import get

AT_ANY_TIME = {"lead_time": 0, "first_year": None, "last_year": None}
"""Old plant is renewed when it retires, whatever holds for new plant."""


class DoingNothing(Case):
    """A case in which nothing is built, except to renew old plant like for like."""

    kept: frozenset[str] = frozenset()
    """The assets that keep the capacity that they have."""
    unconnected: dict[str, list[str]] = {}  # noqa: RUF012
    """For an import that needs a connection, the regions that have none."""


def doing_nothing(case: Case, exempt: set[str]) -> DoingNothing:
    """Return the case with all its existing assets kept as they are, except those that are `exempt`."""
    kept = frozenset(name for (_, name), asset in case.assets().items() if asset.existing and name not in exempt)
    sections = dict(case)
    for section in ASSET_SECTIONS:
        sections[section] = {
            name: asset.model_copy(update=AT_ANY_TIME) if name in kept else asset
            for name, asset in sections[section].items()
        }
    return DoingNothing.model_construct(case.model_fields_set, **sections, kept=kept)


def has_price(asset: AnyAsset) -> bool:
    """Tell whether all that exists of an asset can be bought again."""
    holds_energy = any(getattr(old, "energy", None) for old in asset.existing)
    return asset.capex is not None and (not holds_energy or getattr(asset, "energy_capex", None) is not None)


def first_gap(asset: AnyAsset, grid: Grid) -> int | None:
    """Return the first model year in which some existing capacity of an asset has retired."""
    end = min((end_of(old, asset, grid) for old in asset.existing if old.capacity), default=np.inf)
    return next((year for year in grid.years if year >= end), None)


def unconnected_regions(inputs: xr.Dataset, exempt: set[str]) -> dict[str, list[str]]:
    """Return, for each import whose connections are a choice, the regions that do without one today.

    A case does not say which connections stand. One is taken to stand unless the site has no use for it: no plant
    takes its carrier, and the plant and the other imports can meet all demand for it. The imports that are `exempt`
    keep their choice.
    """
    is_chosen = inputs["gates"] < inputs["import_allowed"].sum("region")
    if uses(inputs).connection_costs:
        is_chosen = is_chosen | (inputs["connection_cost"] > 0).any(set(inputs["connection_cost"].dims) - {"imports"})
    is_chosen = is_chosen & ~inputs["imports"].isin(list(exempt))
    unconnected = {}
    for name in inputs["imports"].values[is_chosen.values]:
        carrier = inputs["import_carrier"].sel(imports=name).item()
        is_spare = _is_supplied(inputs, carrier, ~is_chosen) & inputs["import_allowed"].sel(imports=name).values
        if is_spare.any():
            unconnected[name] = inputs["region"].values[is_spare].tolist()
    return unconnected


def _is_supplied(inputs: xr.Dataset, carrier: str, is_connected: xr.DataArray) -> np.ndarray:
    """Tell for each region whether it, with all that its existing links reach, needs no further import of a carrier.

    `is_connected` marks the imports that are there already.
    """
    standing = inputs["existing"].isel(year=0, missing_dims="ignore", drop=True)
    standing = standing.clip(min=get(inputs, "min_capacity")) * xr.ones_like(inputs["allowed"], float)
    plant_capacity = standing.sel(asset=inputs["process_technology"], place=inputs["region"])
    spare = _spare_power(inputs, carrier, plant_capacity, is_connected)

    island = _islands(inputs, standing, carrier)
    spare_by_region = spare.transpose("region", ...).values.reshape(len(island), -1)
    spare_by_island = np.zeros((island.max() + 1, spare_by_region.shape[1]))
    np.add.at(spare_by_island, island, spare_by_region)
    is_covered = spare_by_island.min(axis=1) >= -1e-9 * float(inputs["demand"].max())
    islands_with_takers = island[_has_taker(inputs, carrier, plant_capacity).values]
    return is_covered[island] & ~np.isin(island, islands_with_takers)


def _spare_power(
    inputs: xr.Dataset, carrier: str, plant_capacity: xr.DataArray, is_connected: xr.DataArray
) -> xr.DataArray:
    """Return by region and step how much more of a carrier the plant and the connected imports can give than is asked.

    `plant_capacity` is by process and region, and `is_connected` by import.
    """
    rated_output = plant_capacity * inputs["availability"].sel(technology=inputs["process_technology"])
    rated_efficiency = inputs["efficiency"].where(inputs["carrier"] == inputs["rated_on"], 0).sum("carrier")
    efficiency = inputs["efficiency"].sel(carrier=carrier, drop=True)
    output = rated_output * efficiency / rated_efficiency.where(rated_efficiency > 0, 1)
    is_open = is_connected & inputs["import_allowed"] & (inputs["import_carrier"] == carrier)
    supply = output.sum("process") + inputs["import_max"].where(is_open, 0).sum("imports")
    return supply - inputs["demand"].sel(carrier=carrier, drop=True)


def _has_taker(inputs: xr.Dataset, carrier: str, plant_capacity: xr.DataArray) -> xr.DataArray:
    """Tell for each region whether a plant or a fleet takes a carrier. `plant_capacity` is by process and region."""
    takes = inputs["process_input"] == carrier
    if uses(inputs).auxiliaries:
        auxiliary = inputs["auxiliary"].sel(carrier=carrier, drop=True)
        takes = takes | (auxiliary > 0).any(set(auxiliary.dims) - {"process"})
    has_taker = ((plant_capacity > 0) & takes).any(set(plant_capacity.dims) - {"region"})
    if uses(inputs).loads:
        charges = (inputs["store_kind"] == "fleet") & (inputs["store_input"] == carrier)
        is_in_region = inputs["allowed"].sel(asset=inputs["store"], place=inputs["region"])
        has_taker = has_taker | (is_in_region & charges).any("store")
    return has_taker


def _islands(inputs: xr.Dataset, standing: xr.DataArray, carrier: str) -> np.ndarray:
    """Return a number for each region, which it shares with those that existing links of a carrier join it to.

    `standing` is the capacity by asset and place.
    """
    networks = inputs["network"].values[inputs["network_carrier"].values == carrier]
    is_laid = standing.sel(asset=networks, place=inputs["link"].values) > 0
    return connected_regions(inputs, is_laid.any(set(is_laid.dims) - {"place"}).values)
