"""The site as it stands: which plant is only kept, and which connections it does not have."""

import numpy as np
import scipy.sparse as sp
import xarray as xr
from scipy.sparse.csgraph import connected_components

from uie_cli.case.axes.grid import Grid
from uie_cli.case.derived.lives import end_of
from uie_cli.case.features import uses
from uie_cli.case.schema import ASSET_SECTIONS, AnyAsset, Case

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
    takes its carrier, and the plant and the other imports can meet all demand for it.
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
    """Tell for each region whether it, with all that its existing links reach, needs no further import of a carrier."""
    standing = inputs["existing"].isel(year=0, missing_dims="ignore", drop=True)
    standing = standing.clip(min=inputs.get("min_capacity", 0)) * xr.ones_like(inputs["allowed"], float)
    plant = standing.sel(asset=inputs["process_technology"], place=inputs["region"])
    output = plant * inputs["availability"].sel(technology=inputs["process_technology"])
    rated = inputs["efficiency"].where(inputs["carrier"] == inputs["rated_on"], 0).sum("carrier")
    output = output * inputs["efficiency"].sel(carrier=carrier, drop=True) / rated.where(rated > 0, 1)
    is_open = is_connected & inputs["import_allowed"] & (inputs["import_carrier"] == carrier)
    spare = output.sum("process") + inputs["import_max"].where(is_open, 0).sum("imports")
    spare = spare - inputs["demand"].sel(carrier=carrier, drop=True)

    takes = inputs["process_input"] == carrier
    if uses(inputs).auxiliaries:
        auxiliary = inputs["auxiliary"].sel(carrier=carrier, drop=True)
        takes = takes | (auxiliary > 0).any(set(auxiliary.dims) - {"process"})
    is_taken = ((plant > 0) & takes).any(set(plant.dims) - {"region"})
    if uses(inputs).loads:
        charges = (inputs["store_kind"] == "fleet") & (inputs["store_input"] == carrier)
        is_taken = is_taken | (inputs["allowed"].sel(asset=inputs["store"], place=inputs["region"]) & charges).any(
            "store"
        )

    system = _linked_regions(inputs, standing, carrier)
    by_region = spare.transpose("region", ...).values.reshape(len(system), -1)
    by_system = np.zeros((system.max() + 1, by_region.shape[1]))
    np.add.at(by_system, system, by_region)
    is_covered = by_system.min(axis=1) >= -1e-9 * float(inputs["demand"].max())
    return is_covered[system] & ~np.isin(system, system[is_taken.values])


def _linked_regions(inputs: xr.Dataset, standing: xr.DataArray, carrier: str) -> np.ndarray:
    """Return a number for each region, which it shares with those that existing links of a carrier join it to."""
    networks = inputs["network"].values[inputs["network_carrier"].values == carrier]
    links = standing.sel(asset=networks, place=inputs["link"].values) > 0
    is_laid = links.any(set(links.dims) - {"place"}).values
    ends = [inputs.indexes["region"].get_indexer(inputs[end].values[is_laid]) for end in ("link_from", "link_to")]
    graph = sp.coo_array((np.ones(is_laid.sum()), tuple(ends)), shape=(inputs.sizes["region"],) * 2)
    return connected_components(graph, directed=False)[1]
