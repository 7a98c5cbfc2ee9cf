"""Which carriers of a case are heat, electricity and gas. A case does not say so, and the plan states what it took."""

import json
import re

import numpy as np
from numpy.typing import NDArray

from uie_cli.registry import attribute
from uie_cli.results.metrics.heat_paths import heat_carriers, unrepeated
from uie_cli.results.reading.flows import NODES
from uie_cli.results.reading.view import View

POWER_WORDS = {"electricity", "electric", "electrical", "elec", "el", "e", "power", "strom"}
GAS_WORDS = {"gas", "erdgas", "methane"}
OTHER_FUEL_WORDS = {"hydrogen", "h2", "wasserstoff"}
COOLING_WORDS = {"cooling", "cool", "cold", "chilled", "kälte"}


def is_power(view: View) -> NDArray[np.bool_]:
    """Tell which carriers are electricity: those that are named so, and those of a network with a power flow."""
    return _is_called(view, POWER_WORDS) | _is_carried_with(view, ("ac", "dc"))


def is_gas(view: View) -> NDArray[np.bool_]:
    """Tell which carriers are named as gas."""
    return _is_called(view, GAS_WORDS)


def is_demanded(view: View) -> NDArray[np.bool_]:
    """Tell which carriers have a demand."""
    demand = view("demand", NODES)
    return np.broadcast_to(unrepeated(demand).any(axis=(1, 2, 3, 4)), len(demand))


def heat_networks(view: View) -> list[str]:
    """Return the networks that carry neither power nor a fuel, and from which a demand for heat can be served."""
    is_wanted = _may_be_heat(view)
    is_piped_heat = ~_is_power_or_fuel(view)[view.pointer("network_carrier", "network", "carrier")]
    names = view("network", "network")[is_piped_heat].tolist()
    return [name for name in names if (heat_carriers(view, name) & is_wanted).any()]


def is_heat(view: View) -> NDArray[np.bool_]:
    """Tell which demands are heat: those that a heat network can serve, or without one all but power, fuel and cold."""
    reached = [heat_carriers(view, network) for network in heat_networks(view)]
    return _may_be_heat(view) & (np.any(reached, axis=0) if reached else True)


def _may_be_heat(view: View) -> NDArray[np.bool_]:
    return is_demanded(view) & ~_is_power_or_fuel(view) & ~_is_called(view, COOLING_WORDS)


def _is_power_or_fuel(view: View) -> NDArray[np.bool_]:
    return is_power(view) | _is_called(view, GAS_WORDS | OTHER_FUEL_WORDS) | _is_carried_with(view, ("gas",))


def _is_carried_with(view: View, physics: tuple[str, ...]) -> NDArray[np.bool_]:
    """Tell which carriers flow in a network with one of these kinds of physics."""
    is_such = np.isin(view.get("physics", "network"), physics)
    return np.isin(view("carrier", "carrier"), view("network_carrier", "network")[is_such])


def _is_called(view: View, words: set[str]) -> NDArray[np.bool_]:
    """Tell which carriers have one of the words in their name or their label.

    The report puts labels in place of names, and must come to the same answer.
    """
    labels = json.loads(attribute(view.result, "labels"))
    matches = []
    for carrier in view("carrier", "carrier").tolist():
        pairs = [f"{name} {label}" for name, label in labels.items() if carrier in (name, label)]
        own_words = re.findall(r"[^\W_]+", " ".join([carrier, *pairs]).lower())
        matches.append(not words.isdisjoint(own_words))
    return np.array(matches, dtype=bool)
