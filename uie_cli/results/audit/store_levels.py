"""What the checks of stores, seasonal stores and flexible loads share: how a level follows from the flows."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.flows import STORES
from uie_cli.results.reading.view import View

STORE_SEASONS = "store region year season"


def retention(view: View) -> NDArray:
    """Return the share of its level that a store keeps through each step, over STORES."""
    return (1 - view("standing_loss", STORES)) ** float(view("step_hours"))


def gain_from_flows(view: View) -> NDArray:
    """Return the energy by which charging, discharging and driving raise each level in each step, over STORES."""
    charge = view("charge", STORES)
    discharge = view("discharge", STORES)
    drawn = np.where(discharge == 0, 0, discharge / view("discharge_efficiency", STORES))
    drawn = drawn + view.get("driving", STORES) - view.get("missed_driving", STORES)
    return float(view("step_hours")) * (view("charge_efficiency", STORES) * charge - drawn)


def typical_change(view: View) -> NDArray:
    """Return the size against which a change of level near zero is judged. It allows for a large level's rounding."""
    return view.energy + 1e-6 * abs(view("level", STORES))


def carries_on(view: View) -> NDArray[np.bool_]:
    """Return where a store carries energy on, by store and region. A year of one season is a plain cycle."""
    carry = view.get("carry", "store region")
    has_several_seasons = view.result.sizes.get("visit", 1) > 1
    is_chain = (carry == "years") | ((carry == "seasons") & has_several_seasons)
    return is_chain & view.of_assets("allowed", "store")[..., 0, 0, 0]


def calm_seasons(view: View) -> NDArray[np.intp]:
    """Return for each season the position of its calm season, which is the same season without an outage."""
    return view.pointer("calm_season", "season", "season")


def is_calm(view: View) -> NDArray[np.bool_]:
    """Return which seasons have no outage, to broadcast over (season, hour)."""
    calm = calm_seasons(view)
    return (calm == np.arange(len(calm)))[:, None]


def per_calm_season(view: View, energy: NDArray) -> NDArray:
    """Add up energies over STORES in each calm season, from all its steps and from its states by their probability."""
    calm = calm_seasons(view)
    belongs_to = calm[:, None] == np.arange(len(calm))
    return (energy.sum(axis=-1) * view("outage_share", "year season")) @ belongs_to
