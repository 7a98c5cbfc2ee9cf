"""The design and the operation of a solution, over the labelled dimensions that a result has."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.system import TIME, System
from uie_cli.model.limits.blackout import BLACKOUT_STEPS, islanded_decisions
from uie_cli.model.plants.conversion import conversion_ratios
from uie_cli.model.readout.values import Arrays, sum_by_technology

IN_EVERY_RESULT = {
    "capacity": ("asset", "place", "year"),
    "built": ("asset", "place", "year"),
    "energy_capacity": ("store", "region", "year"),
    "built_energy": ("store", "region", "year"),
    "output": ("process", "region", *TIME),
    "running_units": ("process", "region", *TIME),
    "charge": ("store", "region", *TIME),
    "discharge": ("store", "region", *TIME),
    "level": ("store", "region", *TIME),
    "sent_forward": ("network", "link", *TIME),
    "sent_back": ("network", "link", *TIME),
    "imported": ("imports", "region", *TIME),
    "exported": ("exports", "region", *TIME),
    "unserved": ("carrier", "region", *TIME),
    "dumped": ("carrier", "region", *TIME),
}
"""The variables that a result has even if the model lacks them, with their dimensions there."""
IN_RESULT_IF_USED = ("retired", "unpaid_output", "unfed_loss", "compressor_gas")
"""The variables that a result has, as they are, if the model has them."""


def decisions(system: System, values: Arrays) -> Arrays:
    """Return the design and the operation of a solution, whose `values` are by variable and over the model's pairs.

    What the model has no variable for is 0, and running units that are not counted are NaN.
    """
    inputs = system.inputs
    result = {}
    for name, dims in IN_EVERY_RESULT.items():
        fill = np.nan if name == "running_units" else 0.0
        if name in values:
            result[name] = system.pairs_of(name).spread(values[name], fill)
        else:
            result[name] = xr.DataArray(fill, system.coords(*dims))
    blackout_flows = [f"blackout_{name}" for name in islanded_decisions(system)]
    for name in (*IN_RESULT_IF_USED, *blackout_flows):
        if name in values:
            result[name] = system.pairs_of(name).spread(values[name])

    result["energy_capacity"].values += _energy_by_duration(system, result["capacity"])
    result["built_energy"].values += _energy_by_duration(system, result["built"])
    result["peak"] = result["imported"].reduce(np.max, ["season", "hour"], initial=0)
    result["gate"] = _gates(system, values, result)
    result["flow"] = _plant_flows(system, result)
    if "main_kept" in values:
        result["main_kept"] = system.pairs_of("main_kept").spread(values["main_kept"])
    elif uses(inputs).mains:
        result["main_kept"] = xr.DataArray(0.0, system.coords("imports", "street", "year"))
    if "renovated" in values:
        result["renovated"] = system.pairs_of("renovated").spread(values["renovated"])
    elif uses(inputs).renovations:
        result["renovated"] = xr.DataArray(0.0, system.coords("renovation", "region", "year"))
    if system.needs_renewal is not None:
        result["renewed"] = _renewed(system, values, system.needs_renewal)
    if "carried" in values:
        result |= _carried_levels(system, values, result["level"])
    if uses(inputs).loads:
        result |= _flexible_loads(system, values, result["charge"] - result["discharge"])
    return result | _network_states(system, values)


def _energy_by_duration(system: System, power: xr.DataArray) -> np.ndarray:
    """Return, by store, region and year, each store's `duration` times a power that is by asset, place and year."""
    inputs = system.inputs
    stores_in_regions = np.ix_(system.positions("asset", inputs["store"]), np.arange(inputs.sizes["region"]))
    return inputs["duration"].values[:, None, None] * power.values[stores_in_regions]


def _gates(system: System, values: Arrays, result: Arrays) -> xr.DataArray:
    """Return 1 for each import in each region in which it is used, be it only in a blackout, or is paid for."""
    inputs = system.inputs
    gates = (result["peak"] > 0).any("year").astype(float)
    if "gate" not in values:
        return gates
    if uses(inputs).connection_costs:
        paid_gates = system.pairs_of("gate").spread(values["gate"])
        has_cost = inputs["connection_cost"] > 0
        has_cost = has_cost.any([dim for dim in has_cost.dims if dim not in paid_gates.dims])
        gates = gates.where(~has_cost, paid_gates)
    if uses(inputs).blackout:
        gates = gates.where(result["blackout_imported"].sum(BLACKOUT_STEPS) == 0, 1.0)
    return gates


def _plant_flows(system: System, result: Arrays) -> xr.DataArray:
    """Return what each technology makes of each carrier, less what it takes in, in each region and step."""
    flows = []
    for decision, ratios in conversion_ratios(system.inputs).items():
        flows.append((ratios.made - ratios.used) * result[decision].fillna(0))
    return sum_by_technology(system, sum(flows[1:], start=flows[0])) + 0.0  # Adding 0 turns -0 into 0.


def _renewed(system: System, values: Arrays, needs_renewal: xr.DataArray) -> xr.DataArray:
    """Return how much of each vintage is renewed: all that needs it, or what the model chose if the asset may close."""
    renewed = values["built"] * needs_renewal
    if "renewed" in values:
        renewed.values[system.pairs_of("renewed").at["slot"]] = values["renewed"].values
    return system.pairs_of("built").spread(renewed)


def _flexible_loads(system: System, values: Arrays, net_charge: xr.DataArray) -> Arrays:
    """Return flexible demand and fleets in their own terms, from the net charge of the stores that stand for them."""
    store_kind = system.inputs["store_kind"]
    missed_driving = xr.zeros_like(net_charge)
    if "missed_driving" in values:
        missed_driving = system.pairs_of("missed_driving").spread(values["missed_driving"])
    return {
        "moved_demand": net_charge.where(store_kind == "flexible", 0),
        "fleet_charging": net_charge.where(store_kind == "fleet", 0),
        "missed_driving": missed_driving,
    }


def _carried_levels(system: System, values: Arrays, level: xr.DataArray) -> Arrays:
    """Return what seasonal stores hold around each model year, and their levels on each season's first run in it.

    The model's `level` is a season's run from its lowest start. It is raised here by what is left in each step of the
    difference between the first visit's start and that lowest one.
    """
    inputs = system.inputs
    stores = system.pairs_of("carried")
    carried = values["carried"]
    visit_starts = carried.isel(cycle=0, boundary=slice(-1)).values.reshape(len(stores), inputs.sizes["year"], -1)
    _, first_visit = np.unique(system.positions("season", inputs["visit_season"].values.ravel()), return_index=True)
    first_start = values["lowest_start"].copy(data=visit_starts[..., first_visit])
    retention = (1 - stores.take(inputs["standing_loss"])) ** float(inputs["step_hours"])
    retained = (retention * xr.ones_like(inputs["hour"], float)).cumprod("hour").assign_coords(hour=inputs["hour"])
    return {
        "level": level + stores.spread((first_start - values["lowest_start"]) * retained),
        "stored_at_start": stores.spread(carried.isel(cycle=0, boundary=0, drop=True), np.nan),
        "stored_at_end": stores.spread(carried.isel(cycle=-1, boundary=-1, drop=True), np.nan),
    }


def _network_states(system: System, values: Arrays) -> Arrays:
    """Return the angles, voltages, pressures and compressor ratios as the model's linear forms have them.

    The model has a rise in place of a voltage or a pressure: its square, relative to the source's, less 1.
    """
    inputs = system.inputs
    states = {}
    if "angle" in values:
        states["angle"] = _for_each_network(system, system.pairs_of("angle").spread(values["angle"]))
    for potential in ("voltage", "pressure"):
        rise = f"{potential}_rise"
        if rise in values:
            squares = _for_each_network(system, system.pairs_of(rise).spread(1 + values[rise], np.nan))
            states[f"model_{potential}"] = squares**0.5 * inputs[f"source_{potential}"]
    if "boost" in values:
        compressors = system.pairs_of("boost")
        inlet_of = system.pairs_of("pressure_rise").find(
            network=compressors.at["network"], region=compressors.at["start"]
        )
        inlet_squared = 1 + values["pressure_rise"].values[inlet_of]
        states["compressor_ratio"] = compressors.spread((1 + values["boost"] / inlet_squared) ** 0.5, 1.0)
    return states


def _for_each_network(system: System, by_grid: xr.DataArray) -> xr.DataArray:
    """Give each network the values of its grid, which the model holds under the grid's first network."""
    return by_grid.copy(data=by_grid.values[system.positions("network", system.inputs["network_grid"])])
