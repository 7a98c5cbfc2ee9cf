"""Generation and conversion: what each process makes, takes in, costs and emits."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.outages import working_capacity
from uie_cli.model.capacity.slots import allowed_pairs
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import pick, sum_by
from uie_cli.model.core.flows import FlowKind
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.plants.commitment import NOT_COMMITTED, add_commitment, commitment_detail
from uie_cli.model.plants.preheating import add_preheating
from uie_cli.model.plants.renovated import add_renovated_output
from uie_cli.model.plants.transitions import add_transitions
from uie_cli.registry import get

AVAILABILITY = declare("availability", Role.OPERATION, "A plant makes at most the available share of its capacity.")


@dataclass(frozen=True)
class Ratios:
    """What a process takes in and gives out for each unit of one of its variables."""

    fuel: xr.DataArray
    """Of its input carrier, by process."""
    made: xr.DataArray
    """By process and carrier."""
    used: xr.DataArray
    """By process and carrier. It is the fuel and any auxiliary use."""


def add_conversion(system: System) -> None:
    """Add the output of each process in each region and step, with its rules, flows and accounts.

    sum over a plant's processes of output <= availability * capacity

    `output` is that of the carrier on which the technology is rated.
    """
    inputs = system.inputs
    technology_names = inputs["process_technology"].values
    runs = allowed_pairs(system, "run", "process", technology_names)
    if not len(runs):
        return
    plants = allowed_pairs(system, "plant", "technology", inputs["technology"].values)
    system.plants = plants
    runs = runs.with_positions(technology=system.positions("technology", technology_names)[runs.at["process"]])
    runs = runs.with_positions(plant=plants.positions_of(runs))

    output = system.add_variable("output", runs, kind=FlowKind.MADE)
    terms = [
        sum_by(1, output, runs.at["plant"], plants),
        *working_capacity(system, plants, -plants.take(inputs["availability"])),
    ]
    system.require(AVAILABILITY, plants, terms, "<=")

    detail = commitment_detail(system, plants)
    system.implied_at[AVAILABILITY.name] = detail  # The rows on running units imply it.
    add_commitment(system, plants, runs, detail)
    add_transitions(system, plants, is_committed=detail.values != NOT_COMMITTED)

    ratios = conversion_ratios(inputs)
    _add_flows(system, "made", FlowKind.MADE, "output", ratios["output"].made)
    _add_flows(system, "used", FlowKind.USED, "output", -ratios["output"].used)
    _count_running_costs(system, "output", ratios["output"].fuel)
    if "running_units" in ratios and "running_units" in system.decisions:
        _add_flows(system, "made_by_units", FlowKind.MADE, "running_units", ratios["running_units"].made)
        _add_flows(system, "used_by_units", FlowKind.USED, "running_units", -ratios["running_units"].used)
        _count_running_costs(system, "running_units", ratios["running_units"].fuel)
    add_preheating(system)
    add_renovated_output(system)


def conversion_ratios(inputs: xr.Dataset) -> dict[str, Ratios]:
    """Return the flows for one unit of `output` and, if the case has curves, for one of `running_units`.

    fuel = output / efficiency[rated_on]
    made[carrier] = fuel * efficiency[carrier]

    On a piece of a curve, (slope * output + base * unit_size * running_units) takes the place of the output.
    """
    rated_efficiency = inputs["efficiency"].sel(carrier=inputs["rated_on"]).drop_vars("carrier")
    is_rated_on_input = (inputs["rated_on"] == inputs["process_input"]) & (rated_efficiency == 0)
    # Otherwise the rated efficiency is 0 only in regions where the technology may not stand.
    fuel = 1 / rated_efficiency.where(rated_efficiency > 0, np.inf)
    fuel = fuel.where(~is_rated_on_input, 1)
    made = inputs["efficiency"] * fuel
    is_input = inputs["carrier"] == inputs["process_input"]
    auxiliary = get(inputs, "auxiliary")
    if not uses(inputs).curves:
        return {"output": Ratios(fuel, made, is_input * fuel + auxiliary)}
    unit_size = inputs["unit_size"].sel(asset=inputs["process_technology"]).drop_vars("asset")
    fuel_per_output = fuel * inputs["input_slope"]
    fuel_per_unit = fuel * inputs["input_base"] * unit_size
    return {
        "output": Ratios(fuel_per_output, made * inputs["output_slope"], is_input * fuel_per_output + auxiliary),
        "running_units": Ratios(fuel_per_unit, made * inputs["output_base"] * unit_size, is_input * fuel_per_unit),
    }


def _add_flows(system: System, name: str, kind: FlowKind, decision: str, ratio: xr.DataArray) -> None:
    """Add `ratio` times a decision to the balance of each carrier whose ratio is not 0 for that process.

    The flow has a pair, called a port, for each such carrier of each run.
    """
    runs = system.pairs_of(decision)
    has_port = (ratio != 0).any([dim for dim in ratio.dims if dim not in ("process", "carrier")])
    run, carrier = np.nonzero(has_port.transpose("process", "carrier").values[runs.at["process"]])
    if not len(run):
        return
    positions = {dim: runs.at[dim][run] for dim in ("process", "region", "technology", "asset", "place")}
    ports = Pairs("port", {}, positions | {"carrier": carrier})
    system.add_flow(
        name,
        kind,
        pick(system[decision], run, ports),
        ports,
        carrier=system.inputs["carrier"].values[carrier],
        factor=ports.take(ratio),
        by_running_units=decision == "running_units",
    )


def _count_running_costs(system: System, decision: str, fuel: xr.DataArray) -> None:
    """Count the CO2, water and money that go with `output` or `running_units`. `fuel` is the input for one unit."""
    inputs = system.inputs
    runs = system.pairs_of(decision)
    technologies = inputs["technology"].values[runs.at["technology"]]

    def count(account: str, kind: str, rate_per_hour: xr.DataArray) -> None:
        system.add_to_account(account, kind, decision, rate_per_hour * system.hours, technologies)

    # The CO2 of a fuel is counted where it is imported, so only what is captured of it counts here.
    co2_of_fuel = (inputs["carrier_co2"] * (inputs["carrier"] == inputs["process_input"])).sum("carrier")
    co2 = -runs.take(inputs["capture"]) * runs.take(co2_of_fuel * fuel)
    if decision == "output":
        co2 = runs.take(inputs["technology_co2"]) + co2
        count("cost", "variable_om", runs.take(inputs["variable_om"]))
        count("water", "consumed", runs.take(inputs["technology_water"]))
    count("co2", "emitted", co2)
    if uses(inputs).technology_carbon_prices:
        count("cost", "carbon", co2 * runs.take(inputs["technology_carbon_price"]))
    if uses(inputs).fuel_bonus:
        has_fuel = inputs["process_input"] != ""
        count("cost", "bonus", -runs.take(inputs["fuel_bonus"]) * runs.take(fuel * has_fuel))
