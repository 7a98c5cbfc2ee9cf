"""What heats each building in each model year."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.derived.shares import is_converter
from uie_cli.results.finance.heat_costs import NO_HEAT
from uie_cli.results.metrics.energy_graph import ratio
from uie_cli.results.metrics.heat_paths import Traces, heat_carriers
from uie_cli.results.metrics.totals import asset_names
from uie_cli.results.metrics.town import carriers
from uie_cli.results.reading.demand import remaining_demand
from uie_cli.results.reading.flows import BUYS, NODES, STORES
from uie_cli.results.reading.view import View

NONE = -1
"""Stands in place of a supply's position where there is no supply, and of an area's where there is no area."""


@dataclass(frozen=True)
class Supplies:
    """The heat of each region by what supplies it. Energy is that of a calendar year."""

    names: list[str]
    """The networks, and then the plants and imports from which buildings make their own heat."""
    networks: list[str]
    carriers: list[str]
    """The demands that count as heat."""
    demand: NDArray
    """Over (region, year). The regions with any are the buildings."""
    heat: NDArray
    """Over (supply, region, year). Heat that passes through two networks counts for the first of them in `names`."""

    @property
    def network_heat(self) -> NDArray:
        """Return the heat that comes through any network, over (region, year)."""
        return self.heat[: len(self.networks)].sum(axis=0)

    @property
    def is_connected(self) -> NDArray[np.bool_]:
        """Tell, over (region, year), whether a building gets any heat through a network."""
        return self.network_heat > NO_HEAT * self.demand

    @property
    def main(self) -> NDArray:
        """Return the position of the supply that gives each region the most heat, or NONE, over (region, year)."""
        return largest(self.heat)


def largest(heat: NDArray) -> NDArray:
    """Return the position of the largest value along the first axis, or NONE where none is above 0."""
    return np.concatenate([np.zeros((1, *heat.shape[1:])), heat]).argmax(axis=0) - 1


def held_since(supply: NDArray) -> NDArray:
    """Return the position of the model year since which each supply over (.., year) has held without a break."""
    changes = np.diff(supply, axis=-1, prepend=supply[..., :1]) != 0
    return np.maximum.accumulate(changes * np.arange(supply.shape[-1]), axis=-1)


def yearly(view: View, power: NDArray) -> NDArray:
    """Add up a power over (.., year, season, hour) to a calendar year's energy over (.., year)."""
    return np.einsum("...ysh,ys->...y", power, view("repeats", "year season") * view("step_hours"))


def building_supplies(view: View, traces: Traces) -> Supplies:
    """Return the supplies of a design. In a case without heat, they are those of all its demands and networks."""
    networks = carriers.heat_networks(view)
    is_counted = carriers.is_heat(view)
    if not is_counted.any():
        networks = view("network", "network").tolist()
        is_counted = carriers.is_demanded(view)
    demand = yearly(view, remaining_demand(view))[is_counted].sum(axis=0)
    served = (demand - yearly(view, view("unserved", NODES))[is_counted].sum(axis=0)).clip(min=0)

    heat = []
    piped = np.zeros(demand.shape)
    for network in networks:
        heat.append((traces[network].network_heat(is_counted) - piped).clip(min=0))
        piped = piped + heat[-1]
    own_heat = np.where(served - piped > NO_HEAT * demand, served - piped, 0)
    is_on_the_way = np.any([is_counted, *(heat_carriers(view, network) for network in networks)], axis=0)
    added = {name: energy * (own_heat > 0) for name, energy in heat_sources(view, is_on_the_way).items()}
    added = {name: energy for name, energy in added.items() if energy.any()}
    all_added = sum(added.values(), np.zeros(demand.shape))
    heat += [own_heat * ratio(energy, all_added) for energy in added.values()]
    return Supplies(
        names=[*networks, *added],
        networks=networks,
        carriers=view("carrier", "carrier")[is_counted].tolist(),
        demand=demand,
        heat=np.array(heat).reshape(-1, *demand.shape),
    )


def heat_sources(view: View, is_heat: NDArray[np.bool_]) -> dict[str, NDArray]:
    """Return what each plant, import and converting store adds to some carriers in a year, over (region, year).

    A plant that only passes them on, such as a substation, adds nothing.
    """
    result = view.result
    names = asset_names(result)
    made = yearly(view, view("flow", f"technology {NODES}"))[:, is_heat]
    added = made.sum(axis=1)
    added = np.where(added > NO_HEAT * abs(made).sum(axis=1), added, 0)
    sources = list(zip(names[view.pointer("technology", "technology", "asset")], added, strict=True))

    is_bought = is_heat[view.pointer("import_carrier", "imports", "carrier")]
    bought = yearly(view, view("imported", BUYS))
    sources += zip(view("imports", "imports")[is_bought], bought[is_bought], strict=True)

    converts = is_converter(result).values & is_heat[view.pointer("store_carrier", "store", "carrier")]
    converts &= ~is_heat[view.pointer("store_input", "store", "carrier")]
    given = yearly(view, view("discharge", STORES))
    sources += zip(names[view.pointer("store", "store", "asset")][converts], given[converts], strict=True)

    by_name: dict[str, NDArray] = {}
    for name, energy in sources:
        by_name[str(name)] = by_name.get(str(name), 0) + energy
    return by_name
