"""Generation and conversion. A process is a technology, one of its modes, or a straight piece of its curves."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.presence import working
from uie_cli.model.capacity.vintages import placed
from uie_cli.model.core.expressions import pick, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.plants.commitment import add_commitment, commitment_detail
from uie_cli.model.plants.transitions import add_transitions


@dataclass(frozen=True)
class Ratios:
    """What a process takes in and gives out for each unit of one of its variables."""

    fuel: xr.DataArray
    made: xr.DataArray
    used: xr.DataArray


def add_conversion(system: System) -> None:
    """sum over modes of output <= availability capacity"""
    inputs = system.inputs
    owners = inputs["process_technology"].values
    runs = placed(system, "run", "process", owners)
    if not len(runs):
        return
    plants = system.plants = placed(system, "plant", "technology", inputs["technology"].values)
    technology = system.positions("technology", owners)[runs.at["process"]]
    plant = plants.find(technology=technology, region=runs.at["region"])
    runs = runs.with_positions(technology=technology, plant=plant)
    output = total_by(1, system.add("output", runs), plant, plants)
    system.require(
        "availability", plants, [output, *working(system, plants, -plants.take(inputs["availability"]))], "<="
    )
    system.stand_ins["availability"] = commitment_detail(system, plants)
    add_commitment(system, plants, runs)
    add_transitions(system, plants)
    for decision, ratios in ratios_of(inputs).items():
        if decision in system.decisions:
            _flows(system, decision, ratios)
            _accounts(system, decision, ratios.fuel)


def ratios_of(inputs: xr.Dataset) -> dict[str, Ratios]:
    """input = output / efficiency[rated_on], and each carrier is made at input times its efficiency

    On a piece of a curve, each flow is that ratio times (slope output + base unit_size running_units).
    """
    rated = inputs["efficiency"].sel(carrier=inputs["rated_on"]).drop_vars("carrier")
    on_input = (inputs["rated_on"] == inputs["process_input"]) & (rated == 0)
    fuel = (1 / rated.where(rated > 0, np.inf)).where(~on_input, 1)  # 0 only in regions where it may not stand
    made, takes = inputs["efficiency"] * fuel, inputs["carrier"] == inputs["process_input"]
    auxiliary = inputs.get("auxiliary", 0)
    if not uses(inputs).curves:
        return {"output": Ratios(fuel, made, takes * fuel + auxiliary)}
    size = inputs["unit_size"].sel(asset=inputs["process_technology"]).drop_vars("asset")
    by_output, by_unit = fuel * inputs["input_slope"], fuel * inputs["input_base"] * size
    return {
        "output": Ratios(by_output, made * inputs["output_slope"], takes * by_output + auxiliary),
        "running_units": Ratios(by_unit, made * inputs["output_base"] * size, takes * by_unit),
    }


def _flows(system: System, decision: str, ratios: Ratios) -> None:
    runs = system.decisions[decision].pairs
    for name, ratio in (("made", ratios.made), ("used", -ratios.used)):
        touches = (ratio != 0).any([dim for dim in ratio.dims if dim not in ("process", "carrier")])
        run, carrier = np.nonzero(touches.transpose("process", "carrier").values[runs.at["process"]])
        if len(run):
            at = {dim: runs.at[dim][run] for dim in ("process", "region", "technology", "asset", "place")}
            ports, names = Pairs("port", {}, at | {"carrier": carrier}), system.inputs["carrier"].values[carrier]
            name += "" if decision == "output" else "_by_units"
            system.flow(name, pick(system[decision], run, ports), ports, names, ports.take(ratio))


def _accounts(system: System, decision: str, fuel: xr.DataArray) -> None:
    inputs, runs = system.inputs, system.decisions[decision].pairs
    names, is_output = inputs["technology"].values[runs.at["technology"]], decision == "output"
    fuel_co2 = (inputs["carrier_co2"] * (inputs["carrier"] == inputs["process_input"])).sum("carrier")
    co2 = is_output * runs.take(inputs["technology_co2"]) - runs.take(inputs["capture"]) * runs.take(fuel_co2 * fuel)
    rates = [("co2", "emitted", co2)]
    if is_output:
        rates.append(("cost", "variable_om", runs.take(inputs["variable_om"])))
        rates.append(("water", "consumed", runs.take(inputs["technology_water"])))
    if uses(inputs).technology_carbon_prices:
        rates.append(("cost", "carbon", co2 * runs.take(inputs["technology_carbon_price"])))
    if uses(inputs).fuel_bonus:
        rates.append(
            ("cost", "bonus", -runs.take(inputs["fuel_bonus"]) * runs.take(fuel * (inputs["process_input"] != "")))
        )
    for account, kind, rate in rates:
        system.count(account, kind, decision, rate * system.hours, names)
