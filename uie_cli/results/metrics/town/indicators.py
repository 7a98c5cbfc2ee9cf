"""The figures that a statutory heat plan states for each model year."""

import json
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.derived.renovations import begun
from uie_cli.results.finance.heat_costs import NO_HEAT
from uie_cli.results.metrics.diameters import of_links
from uie_cli.results.metrics.energy_graph import ratio
from uie_cli.results.metrics.town import carriers
from uie_cli.results.metrics.town.supplies import Supplies, heat_sources, yearly
from uie_cli.results.reading.demand import RENOVATIONS, saved_energy
from uie_cli.results.reading.flows import BUYS, at_end
from uie_cli.results.reading.view import View

SECTOR_COLUMNS = ("sector", "use")
"""The first of these that the buildings' layer has, in any case of letters, gives each building's sector."""
NO_SECTOR = "not stated"


@dataclass(frozen=True)
class Indicator:
    """One figure in each model year."""

    key: str
    """Its key in the JSON. Figures that are the parts of a whole share one."""
    unit: str
    """In the general words of the registry. A share has 'share', and a count has none."""
    values: NDArray
    part: str = ""
    """The supply, source, carrier or sector that it is for."""
    sector: str = ""
    """Where it is for a carrier in one sector."""


def indicators(view: View, supplies: Supplies, exchange: NDArray) -> list[Indicator]:
    """Return all figures. `exchange` is the yearly energy that is taken from each network, by region and year."""
    has_demand = supplies.demand > 0
    buildings = has_demand.sum(axis=0)
    heat = supplies.demand.sum(axis=0)
    connected = supplies.is_connected.sum(axis=0)
    piped = supplies.network_heat.sum(axis=0)
    main = supplies.main
    from_pipes = exchange[view.position("network", supplies.networks)]
    # What a building buys to feed a network is not its own final energy.
    fed = (-from_pipes.sum(axis=0)).clip(min=0)
    own_share = np.where(fed > 0, ratio(supplies.demand, supplies.demand + fed), has_demand)
    bought = yearly(view, view("imported", BUYS))
    taken = view.add_up(bought * own_share, view.pointer("import_carrier", "imports", "carrier"), "carrier")
    taken[view.get("is_source", "carrier")] = 0  # Heat from the surroundings counts neither with a limit nor without.
    from_networks = exchange.clip(min=0) * has_demand
    taken += view.add_up(from_networks, view.pointer("network_carrier", "network", "carrier"), "carrier")
    return [
        Indicator("buildings", "", buildings),
        Indicator("heat", "energy a year", heat),
        *_renovations(view, supplies),
        *(
            Indicator("buildings_by_supply", "", (main == position).sum(axis=0), name)
            for position, name in enumerate(supplies.names)
        ),
        Indicator("buildings_connected", "", connected),
        Indicator("share_of_buildings_connected", "share", ratio(connected, buildings)),
        Indicator("piped_heat", "energy a year", piped),
        Indicator("share_of_heat_piped", "share", ratio(piped, heat)),
        *_sources(view, supplies, from_pipes),
        Indicator("new_trench", "km", _new_trench(view, supplies)),
        Indicator("new_connections", "", _new_connections(view, supplies)),
        *_final_energy(view, taken),
        *_gas_grid(view, bought, own_share, from_networks, buildings),
        Indicator("co2", "co2 a year", view("annual_co2", "year")),
    ]


def _renovations(view: View, supplies: Supplies) -> list[Indicator]:
    """Return the figures of the renovations that lower a demand for heat, or none if the case offers no such."""
    if not view.has("renovated"):
        return []
    is_of_heat = np.isin(view("renovation_carrier", "renovation"), supplies.carriers)
    if not is_of_heat.any():
        return []
    renovated = view("renovated", RENOVATIONS)[is_of_heat]
    return [
        Indicator("heat_saved", "energy a year", saved_energy(view)[is_of_heat].sum(axis=(0, 1))),
        Indicator("buildings_renovated", "", (renovated > 0.5).any(axis=0).sum(axis=0)),
        Indicator("new_renovations", "", begun(renovated).sum(axis=(0, 1))),
    ]


def _sources(view: View, supplies: Supplies, from_pipes: NDArray) -> list[Indicator]:
    """Return what each source feeds into the networks. What a region feeds is split as its sources give in a year."""
    piped_carriers = view.pointer("network_carrier", "network", "carrier")[view.position("network", supplies.networks)]
    is_piped = np.isin(np.arange(view.result.sizes["carrier"]), piped_carriers)
    # What a region passes from one network to another has been counted where it entered the first.
    fed = (-from_pipes.sum(axis=0)).clip(min=0)
    if not fed.any():
        return []
    sources = heat_sources(view, is_piped)
    all_given = sum(sources.values(), np.zeros(fed.shape))
    by_source = {name: (fed * ratio(given, all_given)).sum(axis=0) for name, given in sources.items()}
    return [Indicator("fed_by_source", "energy a year", part, name) for name, part in by_source.items() if part.any()]


def _new_trench(view: View, supplies: Supplies) -> NDArray:
    """Return the length of the links on which any heat pipe is laid in each model year."""
    length = np.zeros(view.result.sizes["year"])
    for network in supplies.networks:
        is_laid = of_links(view.result, "built", network) > 0
        length += (of_links(view.result, "length", network) * is_laid).sum(axis=0)
    return length


def _new_connections(view: View, supplies: Supplies) -> NDArray:
    """Return how many buildings are on a network that were on none in the model year before.

    At the start, a building is on one if it has an existing plant that draws on it. Where it needs no such plant, an
    existing pipe to it is enough.
    """
    networks = view.position("network", supplies.networks)
    piped_carriers = view("network_carrier", "network")[networks]
    draws = np.isin(view("process_input", "process"), piped_carriers)
    is_piped = np.isin(view("carrier", "carrier"), piped_carriers)
    if view.has("auxiliary"):
        auxiliary = view.result["auxiliary"].isel(carrier=is_piped) > 0
        draws |= auxiliary.any(set(auxiliary.dims) - {"process"}).values
    plants = view.pointer("process_technology", "process", "technology")[draws]
    needs_plant = view.of_assets("allowed", "technology")[plants, :, 0, 0, 0].any(axis=0)
    has_plant = view.of_assets("existing", "technology")[plants, :, 0, 0, 0].any(axis=0)
    old_pipes = view.of_assets("existing", "network", "link")[:, :, 0, 0, 0]
    has_pipe = (at_end(view, old_pipes, "link_from") + at_end(view, old_pipes, "link_to"))[networks].any(axis=0)
    was_connected = np.column_stack([np.where(needs_plant, has_plant, has_pipe), supplies.is_connected[:, :-1]])
    return (supplies.is_connected & ~was_connected).sum(axis=0)


def sector_column(view: View) -> str | None:
    """Return the attribute of the buildings that gives their sector, if there is one."""
    names = view("map_attribute", "map_attribute").tolist() if view.has("map_attribute_values") else []
    return next((name for wanted in SECTOR_COLUMNS for name in names if name.lower() == wanted), None)


def _final_energy(view: View, taken: NDArray) -> list[Indicator]:
    """Return what the buildings take, over (carrier, region, year), by carrier, by sector, and by both."""
    names = view("carrier", "carrier").tolist()
    used = {name: energy for name, energy in zip(names, taken, strict=True) if energy.any()}
    unit = "energy a year"
    figures = [Indicator("final_energy", unit, taken.sum(axis=(0, 1)))]
    figures += [Indicator("final_energy_by_carrier", unit, energy.sum(axis=0), name) for name, energy in used.items()]
    column = sector_column(view)
    if column is None:
        return figures
    cells = json.loads(view.result["map_attribute_values"].sel(map_attribute=column).item())
    sectors, of_region = np.unique(
        [NO_SECTOR if cell in (None, "") else str(cell) for cell in cells], return_inverse=True
    )
    by_sector = np.zeros((len(sectors), len(names), taken.shape[-1]))
    np.add.at(by_sector, of_region, taken.swapaxes(0, 1))
    both = []
    for sector, by_carrier in zip(sectors.tolist(), by_sector, strict=True):
        if by_carrier.any():
            figures.append(Indicator("final_energy_by_sector", unit, by_carrier.sum(axis=0), sector))
        for name, energy in zip(names, by_carrier, strict=True):
            if energy.any():
                both.append(Indicator("final_energy_by_sector_and_carrier", unit, energy, name, sector))
    return figures + both


def is_gas_grid(view: View) -> NDArray[np.bool_]:
    """Tell which imports are the gas grid: those with a `main_upkeep`, or without any those whose carrier is gas."""
    if view.has("main_upkeep"):
        upkeep = view.result["main_upkeep"] > 0
        has_mains = np.broadcast_to(upkeep.any(set(upkeep.dims) - {"imports"}), view.shape("imports"))
        if has_mains.any():
            return has_mains
    return carriers.is_gas(view)[view.pointer("import_carrier", "imports", "carrier")]


def has_gas_main(view: View) -> NDArray | None:
    """Tell, over (street, year), whether a main is kept. Return None if the case pays for no mains."""
    if not view.has("main_upkeep"):
        return None
    return view("main_kept", "imports street year").sum(axis=0) > 0.5


def _gas_grid(
    view: View, bought: NDArray, own_share: NDArray, from_networks: NDArray, buildings: NDArray
) -> list[Indicator]:
    """Return the figures of the gas grid, or none if the case has no import that is known as one.

    `bought` and `from_networks` are a year's energy over (imports or network, region, year). `own_share` is how much of
    what a region buys is for a building's own use.
    """
    is_grid = is_gas_grid(view)
    if not is_grid.any():
        return []
    is_gas_network = np.isin(view("network_carrier", "network"), view("import_carrier", "imports")[is_grid])
    gas = bought[is_grid].sum(axis=0)
    in_buildings = gas * own_share + from_networks[is_gas_network].sum(axis=0)
    on_gas = (in_buildings > NO_HEAT * in_buildings.mean()).sum(axis=0)
    figures = [
        Indicator("gas_grid_energy", "energy a year", gas.sum(axis=0)),
        Indicator("gas_grid_energy_in_buildings", "energy a year", in_buildings.sum(axis=0)),
        Indicator("buildings_on_gas", "", on_gas),
        Indicator("share_of_buildings_on_gas", "share", ratio(on_gas, buildings)),
    ]
    if (is_kept := has_gas_main(view)) is not None:
        figures.append(Indicator("gas_main_kept", "km", view("street_length", "street") @ is_kept))
    return figures
