"""The hubs of a town as a small case of their own, in which the houses are only a demand for the network's carrier."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.derived.connections import has_demand, takes_carrier
from uie_cli.case.derived.load_levels import in_first_levels
from uie_cli.case.derived.town import TownParts, has_stores
from uie_cli.case.derived.year import INDEX, WEIGHT, Series, Year, with_year, without_year
from uie_cli.case.features import uses
from uie_cli.case.values.shaped import Shaped, aligned
from uie_cli.planning.town.steps import Steps
from uie_cli.registry import has
from uie_cli.registry.inputs import geography, zones
from uie_cli.solver.problem import Floats, Ints

OF_THE_TOWN = (*geography.ENTRIES, *zones.ENTRIES)
"""The inputs that only the whole town has a use for."""
PAID_OR_LOST = ("capex", "install_cost", "fixed_om", "annual_cost", "fixed_loss", "capacity_loss", "buildable")
DEMAND_DIMS = ("carrier", "region", "year", "season")
OF_LEVELS = ("load_levels", "levels_asked", "levels_are_exact", "levels_sum_peaks", "step_level")


@dataclass(frozen=True)
class Skeleton:
    """The regions of the small case and its links, which exist, cost nothing and lose nothing."""

    regions: Ints
    """Positions in the town. The hubs come first, and the others have nothing but their draws."""
    drawn: Shaped
    """Over (region, year, block, step)."""
    ends: Ints
    """Over (link, end), the position among `regions`."""
    capacity: Floats
    """Over (link, year)."""


def plant_case(steps: Steps, parts: TownParts, skeleton: Skeleton, levels: int) -> xr.Dataset:
    """Return the inputs of the small case.

    If the town has load levels, the case asks for so many `levels`. With a store it has all steps in their order.
    """
    inputs = _with_skeleton(steps.inputs, parts, skeleton)
    # What the houses draw is no demand that a hub's renovation could lower.
    names = ["demand", "hot_water"] if uses(inputs).renovations and inputs["renovation_saves"].any() else ["demand"]
    own = {name: Series(DEMAND_DIMS, _with_draws(steps, parts, skeleton, name)) for name in names}
    attrs = inputs["demand"].attrs
    inputs = inputs.assign(dict.fromkeys(own, inputs["demand"]))
    if steps.year is None:
        return inputs.assign({name: ((*one.dims, "hour"), one.values.dense(), attrs) for name, one in own.items()})

    series = Year(inputs).series | own
    kind_of_step = steps.year.kind_of_step
    series = {
        name: Series(one.dims, Shaped(one.values.weights, one.values.index, one.values.shapes[:, kind_of_step]))
        for name, one in series.items()
    }
    frame = _in_one_step(inputs, steps)
    if has_stores(steps.inputs):
        hourly = {name: ((*one.dims, "hour"), one.values.dense(), frame[name].attrs) for name, one in series.items()}
        return frame.assign(hourly)
    means = frame.assign(
        {name: (one.dims, one.values.average()[..., 0], frame[name].attrs) for name, one in series.items()}
    )
    return in_first_levels(
        with_year(means, series).assign(levels_asked=inputs["levels_asked"].copy(data=float(levels)))
    )


def _with_draws(steps: Steps, parts: TownParts, skeleton: Skeleton, name: str) -> Shaped:
    """Return the hubs' own `demand` or `hot_water` and the skeleton's draws, over DEMAND_DIMS and the steps."""
    is_hub = np.arange(len(skeleton.regions))[:, None, None, None] < len(parts.hubs)
    demands = []
    for carrier in range(steps.inputs.sizes["carrier"]):
        demand = steps.of(name, skeleton.regions, carrier=carrier) * is_hub
        demands.append(demand + skeleton.drawn if carrier == parts.network_carrier else demand)
    demands = aligned([*demands, Shaped.of(np.zeros((1, steps.years, steps.blocks, 1)), len(steps))])[:-1]
    weights = np.stack([demand.weights for demand in demands])
    return Shaped(weights, np.stack([demand.index for demand in demands]), demands[0].shapes).pruned()


def _in_one_step(inputs: xr.Dataset, steps: Steps) -> xr.Dataset:
    """Return inputs with load levels as they were before: with a season for each block, and all steps of the year."""
    assert steps.year is not None
    step_count = len(steps.year.kind_of_step)
    levels = inputs.sizes["season"] // steps.blocks
    frame = without_year(inputs).drop_vars([*OF_LEVELS, "step"], errors="ignore").isel(season=slice(None, None, levels))
    frame = frame.assign_coords(season=inputs["steps_block"].values, hour=np.arange(step_count))
    for name in {"repeats", "scenario_repeats"} & set(inputs):
        repeats = inputs[name].transpose(..., "season")
        by_block = repeats.values.reshape(*repeats.shape[:-1], steps.blocks, levels).sum(axis=-1)
        frame[name] = (repeats.dims, by_block / step_count, repeats.attrs)
    return frame


def _with_skeleton(town: xr.Dataset, parts: TownParts, skeleton: Skeleton) -> xr.Dataset:
    """Return the town's inputs for the skeleton's regions and links alone. The demand is still the regions' own."""
    dropped = [
        name for name in map(str, town) if name in OF_THE_TOWN or "reference" in name or name.startswith("saving_")
    ]
    inputs = town.drop_vars(dropped)
    used_dims = {dim for array in inputs.data_vars.values() for dim in array.dims} | {"year", "season", "hour"}
    inputs = inputs.drop_vars([dim for dim in inputs.coords if dim not in used_dims and dim not in ("link", "place")])
    link_count = len(skeleton.ends)
    # Each link starts as a copy of the town's first.
    places = np.r_[skeleton.regions, np.full(link_count, town.sizes["region"])]
    inputs = inputs.isel(region=skeleton.regions, link=np.zeros(link_count, dtype=np.intp), place=places)
    regions = inputs["region"].values.copy()
    regions[len(parts.hubs) :] = [
        f"{name} (tree {number + 1})" for number, name in enumerate(regions[len(parts.hubs) :])
    ]
    links = np.array([f"tie {number + 1}" for number in range(link_count)], dtype=object)
    inputs = inputs.assign_coords(region=regions, link=links, place=np.r_[regions, links])
    inputs["link_from"] = ("link", regions[skeleton.ends[:, 0]])
    inputs["link_to"] = ("link", regions[skeleton.ends[:, 1]])

    is_hub = xr.Variable("region", np.arange(len(regions)) < len(parts.hubs))
    is_hub_place = xr.Variable("place", np.arange(len(places)) < len(parts.hubs))
    is_link = xr.Variable("place", np.arange(len(places)) >= len(regions))
    is_network = xr.Variable("asset", np.isin(inputs["asset"].values, inputs["network"].values))

    def put(name: str, values: xr.Variable) -> None:
        inputs[name] = (values.dims, values.values, inputs[name].attrs)

    put("allowed", (inputs["allowed"].variable & is_hub_place) | (is_network & is_link))
    put("export_allowed", inputs["export_allowed"].variable & is_hub)
    put("import_allowed", inputs["import_allowed"].variable & is_hub & _is_of_use(inputs))
    if uses(inputs).renovations:
        put("renovation_saves", inputs["renovation_saves"].variable * is_hub)
    for name in PAID_OR_LOST:
        if has(inputs, name):
            put(name, (inputs[name].variable * ~is_network).astype(inputs[name].dtype))
    # What exists cannot grow, so a link that is laid later has a margin until then.
    largest = skeleton.capacity.max(axis=1)
    capacity = xr.Variable("place", np.r_[np.zeros(len(regions)), largest])
    existing = inputs["existing"].variable * is_hub_place + is_network * capacity
    put("existing", existing.transpose("asset", "place", ...))
    if link_count:
        inputs["flow_margin"] = (("network", "link", "year"), [largest[:, None] - skeleton.capacity])
    put("max_capacity", inputs["max_capacity"].variable.where(~is_network, np.inf))
    series = [prefix + name for prefix in (WEIGHT, INDEX) for name in ("demand", "hot_water")]
    return inputs.drop_vars(["fixed_loss", "capacity_loss", "hot_water", *series], errors="ignore")


def _is_of_use(inputs: xr.Dataset) -> xr.Variable:
    """Return, by import and region, whether anything there could take its carrier. Each import costs a flow a step."""
    regions = inputs.sizes["region"]
    stands = inputs["allowed"].transpose("asset", "place").values[:, :regions]
    is_taken = has_demand(inputs) | (takes_carrier(inputs).T.astype(int) @ stands > 0)
    of_others = [inputs[name].values for name in ("store_input", "export_carrier", "network_carrier")]
    is_taken[np.isin(inputs["carrier"].values, np.concatenate(of_others)) | inputs["dump"].values] = True
    has_own_costs = uses(inputs).tariffs or uses(inputs).connection_costs
    carrier = inputs.indexes["carrier"].get_indexer(inputs["import_carrier"].values)
    return xr.Variable(("imports", "region"), is_taken[carrier] | has_own_costs)
