"""The regions of a network with physics, and a squared voltage or pressure in each."""

import numpy as np
import xarray as xr

from uie_cli.model.core.expressions import Labels, pick
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System


def junctions_of(system: System, lines: Pairs, dim: str) -> Pairs:
    """Return the lines' ends. Those of a grid belong to its first network."""
    touched = xr.DataArray(False, system.coords("network", "region"))
    for end in ("start", "end"):
        touched.values[lines.at["grid"], lines.at[end]] = True
    return Pairs.where(dim, touched)


def at_end(variable: Labels, junctions: Pairs, lines: Pairs, end: str) -> Labels:
    return pick(variable, junctions.find(network=lines.at["grid"], region=lines.at[end]), lines)


def is_source(system: System, junctions: Pairs) -> xr.DataArray:
    inputs = system.inputs
    return junctions.take((inputs["network_source"] == inputs["region"]) | inputs.get("is_further_source", False))


def held_levels(system: System, junctions: Pairs, what: str) -> xr.DataArray:
    """Return the voltage or pressure that is held in each junction, and 0 where it is free."""
    inputs = system.inputs
    is_first = inputs["network_source"] == inputs["region"]
    return junctions.take(xr.where(is_first, inputs[f"source_{what}"], inputs.get(f"held_{what}", 0.0)))


def add_levels(system: System, junctions: Pairs, what: str) -> Labels:
    """(voltage or pressure / that of the source)^2 - 1, within the limits less their margins"""
    inputs = system.inputs
    low, high = (
        inputs[f"min_{what}"] + inputs.get("low_margin", 0),
        inputs[f"max_{what}"] - inputs.get("high_margin", 0),
    )
    held, first = held_levels(system, junctions, what), junctions.take(inputs[f"source_{what}"])
    lower, upper = ((junctions.take(end).where(held == 0, held) / first) ** 2 - 1 for end in (low, high))
    return system.add(f"{what}_rise", junctions, lower=lower, upper=np.maximum(lower, upper), is_power=False)
