"""Whether a case is a town that has a compact form, and which of its regions are houses and which are hubs.

A house is a region whose choice of one supply fixes all its flows. A hub is any other region with a demand, a plant or
a store. What is left are junctions.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.derived.pipes import LOSSES
from uie_cli.case.derived.variants import MOST_VARIANTS, variants_of
from uie_cli.case.derived.year import WEIGHT, has_year
from uie_cli.case.derived.zones import area_kinds
from uie_cli.case.errors import listed
from uie_cli.case.features import uses
from uie_cli.registry import entry_of, get, has

Flags = NDArray[np.bool_]
Ints = NDArray[np.intp]

MOST_HUBS = 40
MANY_FLOWS = 50_000
TOO_MANY_FLOWS = 3_000_000
MOST_STEPS = 400
"""The most steps of a model year in a town without load levels."""
MOST_SEQUENCES = 400
"""The most sequences of kinds of supply that an area may have to choose from."""
MEANS = {
    "efficiency": "fuel",
    "auxiliary": "output",
    "reach": "output",
    "variable_om": "output",
    "technology_co2": "output",
    "technology_water": "output",
    "import_price": "imported",
    "import_co2": "imported",
    "import_water": "imported",
    "import_primary_energy": "imported",
    "export_price": "exported",
}
"""The inputs that multiply a flow, with that flow. Weighted by it, their mean in a load level keeps every sum exact."""
PLAIN_MEANS = ("demand", "hot_water", "availability", "import_max", "export_max", "carrier_co2", "vessel_loss")
"""The other inputs that may vary by step under load levels."""
OTHER_FEATURES = {
    "outages": "outages",
    "blackout": "a blackout",
    "physics": "a network with 'physics'",
    "typical_days": "'typical_days'",
    "loads": "flexible demand or fleets",
    "carry": "a store with 'carry'",
    "elastic_demand": "demand that may give way",
}
"""The features that have no compact form, in words."""


@dataclass(frozen=True)
class TownParts:
    """Positions on the dimensions of the inputs."""

    houses: Ints
    hubs: Ints
    supplies: Ints
    """The technologies that may stand in a house."""
    carrier: int
    """What those make."""
    network_carrier: int | None


def town_parts(inputs: xr.Dataset) -> TownParts | str:
    """Return the parts of a town, or else what keeps the case from having a compact form, as in "it has outages"."""
    if not uses(inputs).map:
        return "it has no map"
    if reason := next(_reasons_of_the_case(inputs), None):
        return reason
    stands = _in_regions(inputs, "technology")
    has_demand = _anywhere(inputs, inputs["demand"] > 0, "carrier", "region")
    network_carrier = _positions(inputs, "carrier", inputs["network_carrier"])[0] if inputs.sizes["network"] else None
    makes = _made_carriers(inputs)
    carrier = int((makes.T.astype(int) @ stands.sum(axis=1)).argmax())

    is_hub = np.zeros(inputs.sizes["region"], dtype=bool)
    causes = {}
    for cause, regions in _causes_of_hubs(inputs, stands, has_demand, makes, carrier, network_carrier):
        is_hub |= regions
        causes[cause] = int(regions.sum())
    if is_hub.sum() > MOST_HUBS:
        cause = max(causes, key=lambda cause: causes[cause])
        return f"{causes[cause]:,} of its places have {cause}"
    is_house = ~is_hub & (has_demand.any(axis=0) | stands.any(axis=0))
    if not is_house.any():
        return "no building has just one supply at a time"
    supplies = np.flatnonzero(stands[:, is_house].any(axis=1))
    parts = TownParts(np.flatnonzero(is_house), np.flatnonzero(is_hub), supplies, carrier, network_carrier)
    return next(_reasons_of_the_parts(inputs, parts), parts)


def has_stores(inputs: xr.Dataset) -> bool:
    return bool(_in_regions(inputs, "store").any())


def has_stores_in_levels(inputs: xr.Dataset) -> bool:
    """Tell whether a town has load levels and a store, which only its compact form can run."""
    return uses(inputs).load_levels and has_stores(inputs)


def _flows_in_full_form(inputs: xr.Dataset) -> int:
    """Return about how many flows the full form has."""
    per_step = inputs["allowed"].sum() + inputs.sizes["link"] + inputs["import_allowed"].sum()
    return int(per_step) * inputs.sizes["year"] * inputs.sizes["season"] * inputs.sizes["hour"]


def needs_compact_form(inputs: xr.Dataset) -> bool:
    """Tell whether the full form of a town would be slow even to build and to ask simple things of."""
    return has_stores_in_levels(inputs) or _flows_in_full_form(inputs) > MANY_FLOWS


def is_beyond_full_form(inputs: xr.Dataset) -> bool:
    """Tell whether the full form of a town would not fit the memory of a laptop."""
    return _flows_in_full_form(inputs) > TOO_MANY_FLOWS


def _anywhere(inputs: xr.Dataset, flags: xr.DataArray, *dims: str) -> Flags:
    """Return over `dims` whether a flag is set anywhere along its other dimensions."""
    flags = flags.any([dim for dim in flags.dims if dim not in dims])
    return flags.variable.set_dims({dim: inputs.sizes[dim] for dim in dims}).values


def _positions(inputs: xr.Dataset, dim: str, names: xr.DataArray) -> Ints:
    return inputs.indexes[dim].get_indexer(names.values)


def _in_regions(inputs: xr.Dataset, dim: str) -> Flags:
    """Return over (technology or store, region) where each may stand."""
    assets = _positions(inputs, "asset", inputs[dim])
    return inputs["allowed"].transpose("asset", "place").values[assets, : inputs.sizes["region"]]


def _made_carriers(inputs: xr.Dataset) -> Flags:
    """Return over (technology, carrier) what each makes in any of its modes."""
    makes = np.zeros((inputs.sizes["technology"], inputs.sizes["carrier"]), dtype=bool)
    by_process = _anywhere(inputs, inputs["efficiency"] > 0, "process", "carrier")
    np.logical_or.at(makes, _positions(inputs, "technology", inputs["process_technology"]), by_process)
    return makes


def _is_set(inputs: xr.Dataset, name: str, dim: str) -> Flags:
    """Return, for each label of `dim`, whether an input differs from its default anywhere."""
    if not has(inputs, name):
        return np.zeros(inputs.sizes[dim], dtype=bool)
    return _anywhere(inputs, inputs[name] != (entry_of(name).default or 0), dim)


def _reasons_of_the_case(inputs: xr.Dataset) -> Iterator[str]:
    """Yield what rules out a compact form whatever the regions are."""
    features = uses(inputs)
    for feature, words in OTHER_FEATURES.items():
        if getattr(features, feature):
            yield f"it has {words}"
    if float(get(inputs, "risk_weight")):
        yield "it weighs risk"
    if bool(get(inputs, "every_scenario")):
        yield "its limits hold in every scenario"
    if features.growing_bill and np.isfinite(inputs["bill_limit"]).any():
        yield "it limits a bill that grows"
    yield from _reasons_of_the_water(inputs)
    if has_year(inputs):
        varying = {name.removeprefix(WEIGHT) for name in map(str, inputs) if name.startswith(WEIGHT)}
        if others := sorted(varying - {*MEANS, *PLAIN_MEANS}):
            yield f"its {listed(others)} varies by step"
        if "carrier_co2" in varying and inputs["capture"].any():
            yield "it captures CO2 of a fuel whose CO2 varies by step"
        days = inputs.sizes["step"] * float(inputs["step_hours"]) / 24
        has_whole_days = float(days).is_integer() and (inputs.sizes["step"] / days).is_integer()
        if has_stores(inputs) and inputs.sizes["step"] > MOST_STEPS and not has_whole_days:
            yield "it has a store, and its steps are not whole days"
        if features.curves or features.following:
            yield "it has a plant with 'part_load' or 'follow'"
    elif inputs.sizes["season"] * inputs.sizes["hour"] > MOST_STEPS * inputs.sizes.get("scenario", 1):
        yield f"it has more than {MOST_STEPS} steps and no 'time.load_levels'"
    if inputs.sizes["network"] > 1:
        yield "it has more than one network"
    elif inputs.sizes["network"]:
        yield from _reasons_of_the_network(inputs)


def _reasons_of_the_water(inputs: xr.Dataset) -> Iterator[str]:
    """Yield what of a network's pumps and temperatures rules out a compact form, with the way around it."""
    if has(inputs, "has_pump"):
        yield "its network has 'pumping' (an 'auxiliary' on the plants that feed it can count that power)"
    losses = [inputs[name].sel(asset=inputs["network"]) for name in LOSSES if has(inputs, name)]
    if has(inputs, "rated_supply"):
        by_step = any(has(inputs, WEIGHT + name) for name in LOSSES)
        if has(inputs, "carried_share") or by_step or any(np.ptp(loss.values) for loss in losses):
            yield "its pipes follow temperatures that vary (a 'supply' and a 'return' under 'pipes' hold theirs fixed)"
    if any((loss < 0).any() for loss in losses):
        yield "its pipes gain from the ground"


def _reasons_of_the_network(inputs: xr.Dataset) -> Iterator[str]:
    """Yield what keeps the one network from being pipes that are laid once, in any size, and then stay."""
    name = inputs["network"].item()
    pipes = inputs.sel(asset=[name])
    for key in ("unit_size", "lead_time", "retire_early", "min_capacity", "subsidy", "space_use", "loss_per_km"):
        if has(pipes, key) and pipes[key].any():
            yield f"'{name}' has '{key.removesuffix('_use')}'"
    if (inputs["network_efficiency"] != 1).any():
        yield f"'{name}' has an 'efficiency'"
    for key in LOSSES:
        if has(pipes, key) and np.ptp(pipes[key].values):
            yield f"the '{key}' of '{name}' varies"
    if (pipes["fixed_om"] < 0).any() or _is_replaced(inputs)[inputs.indexes["asset"].get_loc(name)]:
        yield f"'{name}' is paid for its capacity, or replaces or is replaced"
    most_built = xr.ones_like(inputs["year"]) * get(pipes, "max_build")
    if ((most_built > 0) & (most_built < np.inf)).any():
        yield f"'{name}' has a 'max_build'"
    open_years = inputs["year"].values[_anywhere(inputs, most_built > 0, "year")]
    if len(open_years) and pipes["lifetime"].item() <= inputs["year"].values[-1] - open_years[0]:
        yield f"the 'lifetime' of '{name}' ends before the last model year"
    is_upfront = inputs.attrs["capital"] == "upfront"
    horizon_end = int(inputs["year"][-1] + inputs["year_span"][-1])
    if is_upfront and len(open_years) and pipes["lifetime"].item() < horizon_end - open_years[0]:
        yield f"the 'lifetime' of '{name}' ends before the horizon does"
    if "year" in pipes["existing"].dims and np.ptp(pipes["existing"].transpose("year", ...).values, axis=0).any():
        yield f"some of what exists of '{name}' retires"
    carrier = inputs.sel(carrier=inputs["network_carrier"].item())
    if (carrier["lost_load"] < np.inf).any() or np.any(get(carrier, "sale_price")):
        yield f"the carrier of '{name}' has a 'lost_load' or a 'sale_price'"


def _is_replaced(inputs: xr.Dataset) -> Flags:
    """Return, for each asset, whether it replaces another or is replaced."""
    if not uses(inputs).retirement:
        return np.zeros(inputs.sizes["asset"], dtype=bool)
    return inputs["replaces"].values.sum(axis=0) + inputs["replaces"].values.sum(axis=1) > 0


def _causes_of_hubs(
    inputs: xr.Dataset, stands: Flags, has_demand: Flags, makes: Flags, carrier: int, network_carrier: int | None
) -> Iterator[tuple[str, Flags]]:
    """Yield what makes regions hubs, in words, each with those regions. `carrier` is what the houses' plants make."""
    names = inputs["technology"].values
    for cause, technologies in _unfit_supplies(inputs, makes, carrier, network_carrier):
        for technology in np.flatnonzero(technologies):
            yield f"'{names[technology]}', {cause}", stands[technology]
    yield "a store", _in_regions(inputs, "store").sum(axis=0) > 0
    yield "an export", inputs["export_allowed"].any("exports").values
    yield (
        "several plants and no group with 'choose: 1' over them",
        (stands.sum(axis=0) > 1) & ~_is_one_choice(inputs, stands),
    )
    may_shed = _anywhere(inputs, inputs["lost_load"] < np.inf, "carrier", "region")
    yield "a demand with 'lost_load'", (may_shed & has_demand).sum(axis=0) > 0

    imported = _positions(inputs, "carrier", inputs["import_carrier"])
    may_import = inputs["import_allowed"].transpose("imports", "region").values
    takes = _anywhere(inputs, inputs["carrier"] == inputs["process_input"], "process", "carrier")
    takes = takes | _anywhere(
        inputs, xr.zeros_like(inputs["efficiency"]) + get(inputs, "auxiliary") > 0, "process", "carrier"
    )
    stands_by_process = stands[_positions(inputs, "technology", inputs["process_technology"])]
    is_wanted = has_demand | (takes.T.astype(int) @ stands_by_process > 0)
    is_used = may_import & is_wanted[imported]
    for position, name in enumerate(inputs["imports"].values):
        if imported[position] == network_carrier:
            yield f"'{name}', which feeds the network", may_import[position]
        if imported[position] == carrier:
            yield f"'{name}' beside a plant", may_import[position] & stands.any(axis=0)
        yield (
            f"'{name}' beside another import",
            is_used[position] & (is_used[imported == imported[position]].sum(axis=0) > 1),
        )
    for key, is_unfit in _unfit_imports(inputs):
        yield f"an import with {key}", (is_used & is_unfit).sum(axis=0) > 0


def _unfit_supplies(
    inputs: xr.Dataset, makes: Flags, carrier: int, network_carrier: int | None
) -> Iterator[tuple[str, Flags]]:
    """Yield what keeps technologies from being the supply of a house, each with those technologies."""
    asset = _positions(inputs, "asset", inputs["technology"])
    owner = _positions(inputs, "technology", inputs["process_technology"])
    count = len(asset)
    yield "which makes another carrier", (makes.sum(axis=1) > 1) | ~makes[:, carrier]
    yield "which feeds the network", np.full(count, carrier == network_carrier)
    only_preheats = np.bincount(owner, _is_set(inputs, "reach", "process"), count) > 0
    yield "which does not always reach the supply temperature, and has no 'booster'", only_preheats
    is_renovated = np.bincount(owner, _is_set(inputs, "is_unrenovated", "process"), count) > 0
    yield "which works otherwise once a renovation has lowered the temperatures", is_renovated
    yield "which has modes", np.bincount(owner, minlength=count) > 1
    name = inputs["carrier"].values[carrier]
    takes_own = (inputs["process_input"] == name).values | _is_set(inputs.sel(carrier=[name]), "auxiliary", "process")
    is_odd = (inputs["rated_on"] != name).values | takes_own | _is_set(inputs, "is_curved", "process")
    yield "which is rated on its input, takes what it makes, or has a curve", np.bincount(owner, is_odd, count) > 0
    plant_rules = ("min_load", "start_cost", "stop_cost", "min_up", "min_down", "ramp", "max_starts", "follows")
    for key in (*plant_rules, "capture", "fuel_bonus", "premium", "technology_max_energy"):
        if has(inputs, key):
            is_set = _anywhere(inputs, ~inputs[key].isin([entry_of(key).default]), "technology")
            yield f"which has '{key.removeprefix('technology_')}'", is_set
    if uses(inputs).catalogues:
        yield "which has 'sizes'", (inputs["catalogue"] != "").values[asset]
    for key in ("min_capacity", "subsidy", "space_use"):
        yield f"which has '{key.removesuffix('_use')}'", _is_set(inputs, key, "asset")[asset]
    yield "which is paid for its capacity", _anywhere(inputs, inputs["fixed_om"] < 0, "asset")[asset]
    yield "which replaces or is replaced", _is_replaced(inputs)[asset]
    may_close = _is_set(inputs, "retire_early", "asset")
    is_renewed = inputs["buildable"].values & (inputs.attrs["capital"] == "upfront")
    yield "which has 'retire_early' and a 'unit_size'", (may_close & (inputs["unit_size"].values > 0))[asset]
    yield "which has 'retire_early' and is paid up front", (may_close & is_renewed)[asset]


def _is_one_choice(inputs: xr.Dataset, stands: Flags) -> Flags:
    """Return, for each region, whether a group lets only one of all its technologies stand."""
    if not uses(inputs).choices:
        return np.zeros(stands.shape[1], dtype=bool)
    members = inputs["group_has_asset"].transpose("group", "asset").values[inputs["group_choose"].values == 1]
    outside = ~members[:, _positions(inputs, "asset", inputs["technology"])]
    return (outside.astype(int) @ stands == 0).any(axis=0)


def _unfit_imports(inputs: xr.Dataset) -> Iterator[tuple[str, Flags]]:
    """Yield the keys that make an import more than a price, each with where they are set, over (imports, region)."""
    keys = {
        "import_max": "a 'max'",
        "import_max_energy": "a 'max_energy'",
        "peak_price": "a 'peak_price'",
        "connection_cost": "a 'connection_cost'",
        "gates": "'gates'",
        "has_tariff": "a 'tariff'",
    }
    for name, words in keys.items():
        if has(inputs, name):
            yield words, _anywhere(inputs, inputs[name] != (entry_of(name).default or 0), "imports", "region")
    if inputs["dump"].any():
        for name in ("import_price", "import_co2"):
            # The mean of a load level can hide a step below 0.
            is_negative = inputs[name] < 0
            if has(inputs, WEIGHT + name):
                is_negative = is_negative | (inputs["steps_shapes"] < 0).any()
            yield "a price below 0, and a surplus may be dumped", _anywhere(inputs, is_negative, "imports", "region")


def _reasons_of_the_parts(inputs: xr.Dataset, parts: TownParts) -> Iterator[str]:
    """Yield the rules that tie houses, pipes and hubs together in more than the sums that the compact form has."""
    features = uses(inputs)
    if features.groups:
        assets = [*inputs["technology"].values[parts.supplies], *inputs["network"].values]
        has_member = inputs["group_has_asset"].sel(asset=assets).any("asset").values
        for key in ("min_capacity", "max_capacity", "max_build"):
            if (has_member & _is_set(inputs, f"group_{key}", "group")).any():
                yield f"a group limits the '{key}' of the buildings' plants or of the pipes"
        exported = np.isin(inputs["group_carrier"].values, inputs["export_carrier"].values)
        if (
            exported & (_is_set(inputs, "group_min_share", "group") | _is_set(inputs, "group_max_share", "group"))
        ).any():
            yield "it has a share of a carrier that is exported"
    if features.zones:
        if inputs["follows_area"].values[parts.hubs].any():
            yield "a building that follows its area has more than one supply at a time"
        own_kinds = int(area_kinds(inputs).is_open[:, 1:].any(axis=0).sum())
        if sum(own_kinds**years for years in range(inputs.sizes["year"] + 1)) > MOST_SEQUENCES:
            yield "its areas have too many supplies and model years to choose from"
    if variants_of(inputs, parts.houses) is None:
        yield f"its renovations and model years leave more than {MOST_VARIANTS} ways to renovate a building"
    is_building = inputs["region_layer"].values[parts.hubs] == "buildings"
    if (features.mains or features.max_connections) and is_building.any():
        yield "it has 'main_upkeep' or 'max_connections', and a building with more than one supply at a time"
    if features.max_connections and "year" in inputs["demand"].dims:
        has_demand = _anywhere(inputs, inputs["demand"].isel(carrier=parts.carrier) > 0, "region", "year")
        if np.diff(has_demand, axis=1).any():
            yield "it has 'max_connections', and a building whose demand starts or ends"
