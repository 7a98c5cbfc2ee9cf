"""What follows from a solution without the model: its true flows, its own errors, and its finance."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.results.dataset.assemble import extended
from uie_cli.results.finance.bills import monthly_bills
from uie_cli.results.finance.ledger import with_ledger
from uie_cli.results.finance.project import finance
from uie_cli.results.physics import gas_flow, power_flow
from uie_cli.results.physics.ground import ground_figures
from uie_cli.results.reading import grids
from uie_cli.results.reading.flows import LINKS
from uie_cli.results.reading.outages import not_supplied, outage_probabilities
from uie_cli.results.reading.plants import curve_error
from uie_cli.results.reading.view import View


@dataclass(frozen=True)
class Topology:
    """The links of one grid that stand together in some model years. All numbers are positions."""

    network: int
    """The first network of the grid."""
    years: NDArray
    links: tuple[NDArray, ...]
    """The network and the link of each, as an index into an array over (network, link)."""
    regions: NDArray
    """The regions at their ends."""
    start: NDArray
    """Each link's first region, among `regions`."""
    end: NDArray
    """Each link's second region, among `regions`."""


@np.errstate(all="ignore")
def completed(result: xr.Dataset) -> xr.Dataset:
    """Return the result with its ledger and finance, the errors of its approximations, and its true flows."""
    result = with_ledger(result)
    view = View(result)
    figures = finance(result)
    if view.has("has_tariff"):
        bills = monthly_bills(view)
        coords = [("line", np.array(list(bills), dtype=object)), result.indexes["year"], result.indexes["month"]]
        figures["monthly_bill"] = xr.DataArray(list(bills.values()), coords)
    if view.has("is_curved"):
        figures["curve_error"] = curve_error(view)
    if view.has("is_out"):
        _, left_out = outage_probabilities(view)
        figures["probability_left_out"] = ("year", left_out)
        figures["energy_not_supplied"] = (("carrier", "year"), not_supplied(view))
    if view.has("borefield"):
        figures |= ground_figures(result)
    result = extended(result, **figures)
    return with_true_flows(result) if view.has("typical_flow") else result


@np.errstate(all="ignore")
def with_true_flows(result: xr.Dataset) -> xr.Dataset:
    """Solve the true AC and gas flows for what each region draws, and return the result with them and their errors."""
    view = View(result)
    physics = view("physics", "network")
    junction_dims = grids.JUNCTIONS.split()
    flow, pressure = _gas_flows_and_pressures(view)
    if "ac" in physics:
        voltage = _ac_voltages(view)
        result = extended(
            result, voltage=(junction_dims, abs(voltage)), voltage_angle=(junction_dims, np.angle(voltage))
        )
        flow = ac_flows(View(result), flow)
    result = extended(result, true_flow=(LINKS.split(), flow))
    if "gas" in physics:
        result = extended(result, pressure=(junction_dims, pressure))
    view = View(result)
    errors = {
        f"{level}_error": grids.level_error(view, kind) for kind, level in grids.LEVELS.items() if kind in physics
    }
    return extended(result, **errors, loss_error=loss_error(view))


def _topologies(view: View, physics: str) -> list[Topology]:
    """Return each set of links that a grid with this physics has in some model years."""
    grid_of = grids.grid_names(view)
    is_first_of_grid = (view("physics", "network") == physics) & (grid_of == view("network", "network"))
    link_ends = np.array([view.pointer(end, "link", "region") for end in ("link_from", "link_to")])
    topologies = []
    for network in np.flatnonzero(is_first_of_grid).tolist():
        stands = grids.links_with(view, physics)[..., 0, 0] & (grid_of == grid_of[network])[:, None, None]
        layouts, layout_of_year = np.unique(stands, axis=2, return_inverse=True)
        for layout in range(layouts.shape[2]):
            links = np.nonzero(layouts[..., layout])
            regions, ends = np.unique(link_ends[:, links[1]], return_inverse=True)
            start, end = ends.reshape(2, -1)
            topologies.append(Topology(network, np.flatnonzero(layout_of_year == layout), links, regions, start, end))
    return topologies


def _loads_on(topology: Topology, loads: NDArray) -> NDArray:
    """Return loads over (network, region, year, season, hour) for a topology: a row of all its steps per region."""
    return loads[topology.network][np.ix_(topology.regions, topology.years)].reshape(len(topology.regions), -1)


def _ac_voltages(view: View) -> NDArray:
    """Return the true complex voltages over (network, region, year, season, hour), with NaN outside the AC grids."""
    loads = grids.ac_loads(view)
    grid_of = grids.grid_names(view)
    voltage = np.full(loads.shape, np.nan + 0j)
    for topology in _topologies(view, "ac"):
        solved = power_flow.voltages(_ac_grid(view, topology), _loads_on(topology, loads))
        in_grid = grid_of == grid_of[topology.network]
        by_step = solved.reshape(-1, len(topology.years), *loads.shape[3:])
        voltage[np.ix_(in_grid, topology.regions, topology.years)] = by_step
    return voltage


def _ac_grid(view: View, topology: Topology) -> power_flow.Grid:
    """Return the lines and buses of a topology. Half of each line's charging joins the shunt at each of its ends."""

    def of_links(name: str) -> NDArray:
        return view.get(name, "network link")[topology.links]

    def of_buses(values: NDArray) -> NDArray:
        return values[topology.network, topology.regions, 0, 0, 0]

    shunt = of_buses(view.get("shunt", grids.JUNCTIONS))
    for side in (topology.start, topology.end):
        shunt = shunt + np.bincount(side, of_links("charging") / 2, len(topology.regions))
    impedance = of_links("resistance") + 1j * of_links("reactance")
    held = of_buses(grids.held_levels(view, "voltage"))
    is_source = of_buses(grids.is_source(view))
    return power_flow.Grid(topology.start, topology.end, impedance, of_links("tap_ratio"), shunt, held, is_source)


def _gas_flows_and_pressures(view: View) -> tuple[NDArray, NDArray]:
    """Return the true flow in each gas pipe and the pressure in each region, in every step, and NaN elsewhere."""
    flow = np.full(view.shape(LINKS), np.nan)
    pressure = np.full(view.shape(grids.JUNCTIONS), np.nan)
    topologies = _topologies(view, "gas")
    if not topologies:
        return flow, pressure
    loads = grids.drawn(view)
    for topology in topologies:
        network = topology.network
        source_region = view.position("region", [view("network_source", "network")[network]])[0]
        pipe_flows, pressures = gas_flow.flows_and_pressures(
            topology.start,
            topology.end,
            view("pipe_factor", "network link")[topology.links],
            view("compressor_gas_use", "network link")[topology.links],
            view.get("compressor_ratio", LINKS)[topology.links].reshape(len(topology.start), -1),
            int(np.searchsorted(topology.regions, source_region)),
            view("source_pressure", "network")[network],
            _loads_on(topology, loads),
        )
        # A gas network has the same pipes in all years.
        shape = (-1, len(topology.years), *loads.shape[3:])
        flow[topology.links] = pipe_flows.reshape(shape)
        pressure[network, topology.regions] = pressures.reshape(shape)
    return flow, pressure


def ac_flows(view: View, others: NDArray) -> NDArray:
    """Return what the true voltages send into each AC line, and `others` for the other links. Below 0 is backwards."""
    into_first, into_second = grids.line_powers(view)
    sent = np.where(into_first.real >= into_second.real, into_first.real, -into_second.real)
    return np.where(grids.links_with(view, "ac"), sent, others)


def loss_error(view: View) -> float:
    """Return what the sources must give more or less in the true flows, per energy drawn, for the worse physics."""

    def total(flows: NDArray) -> float:
        """Add up flows over (network, year, season, hour) for one calendar year of each model year."""
        expected, _ = view.yearly(flows.sum(axis=(0, 3)))
        return expected.sum()

    drawn = grids.drawn(view)
    errors = [0.0]
    for physics in set(view("physics", "network")) & grids.LEVELS.keys():
        is_junction = grids.junctions_with(view, physics)
        missed = abs(np.where(is_junction, grids.true_draws(view, physics).real - drawn, 0).sum(axis=1))
        delivered = (drawn.clip(min=0) * is_junction).sum(axis=1)
        errors.append(total(missed) / max(total(delivered), 1e-3 * view.yearly_energy))
    return float(np.max(errors))
