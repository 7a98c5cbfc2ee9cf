"""Junctions, which are the regions of a network with physics, and the voltage or pressure in each."""

from typing import Literal

import numpy as np
import xarray as xr

from uie_cli.model.core.expressions import Labels, pick
from uie_cli.model.core.pairs import Pairs, Positions
from uie_cli.model.core.system import BoundWords, System
from uie_cli.registry import get

Potential = Literal["voltage", "pressure"]
ENDS = ("start", "end")
"""The keys under which lines know the regions at their two ends."""


def junctions_of(system: System, lines: Pairs, dim: str) -> Pairs:
    """Return the ends of the lines as pairs of a network and a region. Networks of one grid use its first network."""
    is_touched = xr.DataArray(False, system.coords("network", "region"))
    for end in ENDS:
        is_touched.values[lines.at["grid"], lines.at[end]] = True
    return Pairs.where(dim, is_touched)


def junction_at(junctions: Pairs, lines: Pairs, end: str) -> Positions:
    """Return the position of the junction at the "start" or the "end" of each line."""
    return junctions.find(network=lines.at["grid"], region=lines.at[end])


def at_end(variable: Labels, junctions: Pairs, lines: Pairs, end: str) -> Labels:
    """Return, for each line, a variable of the junction at its "start" or its "end"."""
    return pick(variable, junction_at(junctions, lines, end), lines)


def is_source(inputs: xr.Dataset, junctions: Pairs) -> xr.DataArray:
    """Return whether each junction is a source of its grid, be it the first or a further one."""
    return junctions.take((inputs["network_source"] == inputs["region"]) | get(inputs, "is_further_source"))


def held_potential(inputs: xr.Dataset, junctions: Pairs, potential: Potential) -> xr.DataArray:
    """Return the voltage or pressure that is held in each junction, and 0 where it is free."""
    is_first_source = inputs["network_source"] == inputs["region"]
    elsewhere = get(inputs, "held_voltage") if potential == "voltage" else 0.0
    held = xr.where(is_first_source, inputs[f"source_{potential}"], elsewhere)
    return junctions.take(held)


def add_potential(system: System, junctions: Pairs, potential: Potential) -> Labels:
    """Add and return `voltage_rise` or `pressure_rise`, in which the laws of the network are linear.

    rise = (voltage or pressure / that of the source)^2 - 1

    Its bounds are the network's limits less their margins, or the value that is held in the junction.
    """
    inputs = system.inputs
    held = held_potential(inputs, junctions, potential)
    at_source = junctions.take(inputs[f"source_{potential}"])

    def rise_at(limit: xr.DataArray) -> xr.DataArray:
        return (junctions.take(limit).where(held == 0, held) / at_source) ** 2 - 1

    lower = rise_at(inputs[f"min_{potential}"] + get(inputs, "low_margin"))
    upper = rise_at(inputs[f"max_{potential}"] - get(inputs, "high_margin"))
    return system.add_variable(
        f"{potential}_rise",
        junctions,
        lower=lower,
        upper=np.maximum(lower, upper),
        is_power=False,
        at_bound=BoundWords(f"is at a {potential} limit", either_bound=True),
    )
