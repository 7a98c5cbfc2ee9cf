"""The demand of a design. The input `demand` is that before any renovation, so figures and checks take it from here."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.results.reading.flows import NODES
from uie_cli.results.reading.view import View

RENOVATIONS = "renovation region year"
"""The dimensions of `renovated`."""


def space_heat(view: View) -> NDArray:
    """Return the part of the demand that a renovation lowers, over NODES."""
    demand = view("demand", NODES)
    return (demand - view("hot_water", NODES)).clip(min=0) if view.has("hot_water") else demand


def saved_shares(view: View) -> NDArray:
    """Return the share of its carrier's space heat that each renovation saves, over RENOVATIONS."""
    return view("renovation_saves", RENOVATIONS) * view("renovated", RENOVATIONS)


def remaining_demand(view: View) -> NDArray:
    """Return the demand that the renovations leave, over NODES. It is either served or `unserved`."""
    demand = view("demand", NODES)
    if not view.has("renovated"):
        return demand
    shares = view.add_up(saved_shares(view), view.pointer("renovation_carrier", "renovation", "carrier"), "carrier")
    return demand - shares[..., None, None] * space_heat(view)


def served_demand(view: View) -> NDArray:
    """Return the demand that is supplied, over NODES."""
    return remaining_demand(view) - view("unserved", NODES)


def remaining_demand_of(result: xr.Dataset) -> xr.DataArray:
    """Return `remaining_demand` with its labels. It may lack the dimensions along which it is constant."""
    view = View(result)
    if not view.has("renovated"):
        return result["demand"]
    return xr.DataArray(remaining_demand(view), [result.indexes[dim] for dim in NODES.split()])


def saved_energy(view: View) -> NDArray:
    """Return what each renovation saves in a calendar year, over RENOVATIONS."""
    hours = view("repeats", "year season") * view("step_hours")
    yearly = np.einsum("crysh,ys->cry", space_heat(view), hours)
    return saved_shares(view) * yearly[view.pointer("renovation_carrier", "renovation", "carrier")]
