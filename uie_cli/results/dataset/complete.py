"""What follows from a solution without the model: its true flows, its own errors, and its finance."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.results.dataset.assemble import extended
from uie_cli.results.finance.bills import monthly_bills
from uie_cli.results.finance.ledger import with_ledger
from uie_cli.results.finance.project import finance
from uie_cli.results.physics import gas_flow, power_flow
from uie_cli.results.reading import grids
from uie_cli.results.reading.flows import LINKS
from uie_cli.results.reading.outages import not_supplied, outage_probabilities
from uie_cli.results.reading.plants import curve_error
from uie_cli.results.reading.view import View


@np.errstate(all="ignore")
def completed(result: xr.Dataset) -> xr.Dataset:
    """Return the result with its ledger and finance, the errors of its approximations, and its true flows."""
    result = with_ledger(result)
    view, found = View(result), finance(result)
    if "has_tariff" in result:
        bills = monthly_bills(view)
        coords = [("line", np.array(list(bills), dtype=object)), result.indexes["year"], result.indexes["month"]]
        found["monthly_bill"] = xr.DataArray(list(bills.values()), coords)
    if "is_curved" in result:
        found["curve_error"] = curve_error(view)
    if "is_out" in result:
        found["probability_left_out"] = ("year", outage_probabilities(view)[1])
        found["energy_not_supplied"] = (("carrier", "year"), not_supplied(view))
    result = extended(result, **found)
    return with_true_flows(result) if "typical_flow" in result else result


@np.errstate(all="ignore")
def with_true_flows(result: xr.Dataset) -> xr.Dataset:
    """Solve the true AC and gas flows for what each region draws, and return the result with them."""
    view, junctions = View(result), grids.JUNCTIONS.split()
    taken, flow = grids.drawn(view), np.full(view("sent_back", LINKS).shape, np.nan)
    voltage, pressure = np.full(taken.shape, np.nan + 0j), np.full(taken.shape, np.nan)
    kinds = view("physics", "network")
    grid = view.get("network_grid", "network", view("network", "network"))
    loads = grids.ac_loads(view) if "ac" in kinds else taken
    for k in np.flatnonzero(np.isin(kinds, list(grids.LEVELS)) & (grid == view("network", "network"))):
        stands = grids.links_with(view, kinds[k])[..., 0, 0] & (grid == grid[k])[:, None, None]
        layouts, of_year = np.unique(stands, axis=2, return_inverse=True)
        for layout in range(layouts.shape[2]):
            years, links = np.flatnonzero(of_year == layout), np.nonzero(layouts[..., layout])
            regions, ends = np.unique(
                [view.pointer(end, "link", "region")[links[1]] for end in ("link_from", "link_to")], return_inverse=True
            )
            start, end = ends.reshape(2, -1)
            source = int(np.searchsorted(regions, view.position("region", [view("network_source", "network")[k]])[0]))
            own, shape = loads[k][np.ix_(regions, years)].reshape(len(regions), -1), (-1, len(years), *taken.shape[3:])

            def of_links(name: str, links: Any = links) -> np.ndarray:
                return view(name, "network link")[links]

            if kinds[k] == "ac":
                found = power_flow.voltages(_ac_grid(view, int(k), regions, links, start, end), own)
                voltage[np.ix_(grid == grid[k], regions, years)] = found.reshape(shape)
            else:
                ratio, held = (
                    view.get("compressor_ratio", LINKS, 1.0)[links].reshape(len(start), -1),
                    view("source_pressure", "network")[k],
                )
                pipes = (of_links("pipe_factor"), of_links("compressor_gas_use"))
                solved = gas_flow.flows_and_pressures(start, end, *pipes, ratio, source, held, own.real)
                flow[links], pressure[k, regions] = (values.reshape(shape) for values in solved)
    if "ac" in kinds:
        result = extended(result, voltage=(junctions, abs(voltage)), voltage_angle=(junctions, np.angle(voltage)))
        flow = ac_flows(View(result), flow)
    result = extended(
        result, true_flow=(LINKS.split(), flow), **({"pressure": (junctions, pressure)} if "gas" in kinds else {})
    )
    view = View(result)
    errors = {f"{what}_error": grids.level_error(view, kind) for kind, what in grids.LEVELS.items() if kind in kinds}
    return extended(result, **errors, loss_error=loss_error(view))


def _ac_grid(
    view: View, network: int, regions: np.ndarray, links: Any, start: np.ndarray, end: np.ndarray
) -> power_flow.Grid:
    """Return the grid of these links. `start` and `end` are their ends' positions in `regions`."""

    def of_links(name: str, absent: float = 0.0) -> np.ndarray:
        return view.get(name, "network link", absent)[links]

    def of_buses(values: np.ndarray) -> np.ndarray:
        return values[network, regions, 0, 0, 0]

    shunt = of_buses(view.get("shunt", grids.JUNCTIONS, 0.0))
    for side in (start, end):
        shunt = shunt + np.bincount(side, of_links("charging") / 2, len(regions))
    impedance = of_links("resistance") + 1j * of_links("reactance")
    held, is_source = of_buses(grids.held_levels(view, "voltage")), of_buses(grids.is_source(view))
    return power_flow.Grid(start, end, impedance, of_links("tap_ratio", 1.0), shunt, held, is_source)


def ac_flows(view: View, others: np.ndarray) -> np.ndarray:
    """Return what the true voltages send into each AC line, and `others` for the other links."""
    near, far = (power.real for power in grids.line_powers(view))
    return np.where(grids.links_with(view, "ac"), np.where(near >= far, near, -far), others)


def loss_error(view: View) -> float:
    """Return what the sources must give more or less in the true flows, per energy drawn."""
    taken, off = grids.drawn(view), [0.0]
    for physics in set(view("physics", "network")) & grids.LEVELS.keys():
        is_own = grids.junctions_with(view, physics)
        missed = abs(np.where(is_own, grids.true_draws(view, physics).real - taken, 0).sum(axis=1))
        totals = [
            view.yearly(flows.sum(axis=(0, 3)))[0].sum() for flows in (missed, (taken.clip(min=0) * is_own).sum(axis=1))
        ]
        off.append(totals[0] / max(totals[1], 1e-3 * view.yearly_energy))
    return float(np.max(off))
