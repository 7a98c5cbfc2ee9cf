"""Gas networks: the Weymouth equation and compressors, in a linear form (Salimi et al., eqs. 19 to 25)."""

from typing import Any

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Product, for_subset, sum_by
from uie_cli.model.core.flows import FlowKind
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.networks.junctions import add_potential, at_end, junctions_of
from uie_cli.registry import get_or

WEYMOUTH = declare("weymouth", Role.OPERATION, "The flow in a gas pipe follows the pressures at its ends.")
MIN_RATIO = declare("min_ratio", Role.OPERATION, "A compressor raises the pressure by at least its min_ratio.")
MAX_RATIO = declare("max_ratio", Role.OPERATION, "A compressor raises the pressure by at most its max_ratio.")
COMPRESSOR_GAS = declare("compressor_gas", Role.OPERATION, "A compressor burns gas for its flow and its pressure lift.")

FLATTEST = 0.1
"""No tangent is taken below this share of a typical flow. A flat one would leave the flows of a loop open."""


def add_pipes(system: System, lines: Pairs) -> None:
    """Tie the flow in each gas pipe to the pressures at its ends, by the Weymouth equation.

    flow * abs(flow) = pipe_factor^2 * (inlet pressure^2 - outlet pressure^2)

    The left side is replaced by its tangent at the last true flow, whose slope is 2 * abs(last_flow). The first
    model has no true flow yet, and takes a typical flow as the slope. The rows are divided by the slope.
    """
    inputs = system.inputs
    pipes = lines.subset("pipe", lines.any(inputs["physics"] == "gas"))
    if not len(pipes):
        return
    junctions = junctions_of(system, pipes, "junction")
    pressure_rise = add_potential(system, junctions, "pressure")
    typical_flow = float(inputs["typical_flow"])
    last_flow = pipes.take(get_or(inputs, "last_flow", 0 * inputs["pipe_factor"]))
    slope: Any = typical_flow
    if uses(inputs).relinearised_gas:
        slope = 2 * abs(last_flow).clip(min=FLATTEST * typical_flow)
    flow_per_rise = (pipes.take(inputs["pipe_factor"]) * pipes.take(inputs["source_pressure"])) ** 2 / slope
    terms: list[Product] = [
        (1, for_subset(system["sent_forward"], pipes)),
        (-1, for_subset(system["sent_back"], pipes)),
        (-flow_per_rise, at_end(pressure_rise, junctions, pipes, "start")),
        (flow_per_rise, at_end(pressure_rise, junctions, pipes, "end")),
    ]
    compressors = pipes.subset("compressor", pipes.any(inputs["compressor_max_ratio"] > 0))
    if len(compressors):
        _add_boost(system, compressors, junctions)
        _add_compressor_gas(system, compressors, junctions)
        terms.append(sum_by(-compressors.take(flow_per_rise), system["boost"], compressors.at[pipes.dim], pipes))
    system.require(WEYMOUTH, pipes, terms, "=", last_flow - last_flow * abs(last_flow) / slope)


def _add_boost(system: System, compressors: Pairs, junctions: Pairs) -> None:
    """Add `boost`, by which the compressor at the start of a pipe raises the squared pressure.

    min_ratio^2 * inlet^2 <= inlet^2 + boost <= max_ratio^2 * inlet^2

    Pressures are relative to that of the source, so inlet^2 is 1 + pressure_rise.
    """
    inputs = system.inputs
    inlet_rise = at_end(system["pressure_rise"], junctions, compressors, "start")
    boost = system.add_variable("boost", compressors, is_power=False)
    least_gain = compressors.take(inputs["compressor_min_ratio"]) ** 2 - 1
    most_gain = compressors.take(inputs["compressor_max_ratio"]) ** 2 - 1
    system.require(MIN_RATIO, compressors, [(1, boost), (-least_gain, inlet_rise)], ">=", least_gain)
    system.require(MAX_RATIO, compressors, [(1, boost), (-most_gain, inlet_rise)], "<=", most_gain)


def _add_compressor_gas(system: System, compressors: Pairs, junctions: Pairs) -> None:
    """Add the gas that each compressor burns, as a use at the start of its pipe.

    compressor_gas >= gas_use * flow * (outlet pressure - inlet pressure)

    The right side is replaced by its tangent plane in the flow, the inlet's pressure_rise and the boost. That is
    taken at the last true flow, and in the first model at a small flow, the source's pressure and the least ratio.
    """
    inputs = system.inputs
    source_pressure = compressors.take(inputs["source_pressure"])
    # The point of the tangent. Its pressures are relative to that of the source.
    if uses(inputs).relinearised_gas:
        flow = abs(compressors.take(inputs["last_flow"]))
        inlet = compressors.take(inputs["last_inlet"]) / source_pressure
        outlet = inlet * compressors.take(inputs["last_ratio"])
    else:
        flow = xr.zeros_like(source_pressure)
        inlet = xr.ones_like(source_pressure)
        outlet = compressors.take(inputs["compressor_min_ratio"])
    flow = flow.clip(min=FLATTEST * float(inputs["typical_flow"]))

    gas_use = compressors.take(inputs["compressor_gas_use"]) * source_pressure
    gas_per_flow = gas_use * (outlet - inlet)
    gas_per_inlet_rise = gas_use * flow / 2 * (1 / outlet - 1 / inlet)
    gas_per_boost = gas_use * flow / 2 / outlet
    burnt = system.add_variable("compressor_gas", compressors)
    terms = [
        (gas_per_flow, for_subset(system["sent_forward"], compressors)),
        (gas_per_inlet_rise, at_end(system["pressure_rise"], junctions, compressors, "start")),
        (gas_per_boost, system["boost"]),
        (-1, burnt),
    ]
    at_tangent = gas_per_inlet_rise * (inlet**2 - 1) + gas_per_boost * (outlet**2 - inlet**2)
    system.require(COMPRESSOR_GAS, compressors, terms, "<=", at_tangent)
    system.add_flow(
        "compressor_gas",
        FlowKind.COMPRESSOR_GAS,
        burnt,
        compressors,
        carrier=compressors.take(inputs["network_carrier"]),
        factor=-1,
        region=compressors.at["start"],
    )
