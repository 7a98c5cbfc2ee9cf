"""The figures that a heat plan states, for each network of a case with a map or with pipes."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.registry import has
from uie_cli.results.finance.heat_costs import NO_HEAT, heat_costs
from uie_cli.results.metrics.diameters import diameters, diversity_shares, has_pipes, of_links, pipe_costs
from uie_cli.results.metrics.heat_paths import HeatPaths, Traces, heat_carriers, network_exchange
from uie_cli.results.metrics.totals import finite
from uie_cli.results.reading.flows import NODES, pump_power
from uie_cli.results.reading.view import View


def heat_plans(result: xr.Dataset, traces: Traces | None = None) -> dict[str, dict[str, Any]]:
    """Return each network's figures in the last model year. The costs of heat are over the whole horizon."""
    names = [
        name
        for name in result["network"].values
        if uses(result).map or has_pipes(result, name) or has_pumps(result, name)
    ]
    traces = Traces(result) if traces is None else traces
    with np.errstate(all="ignore"):
        return {name: _plan(result, name, traces[name]) for name in names}


def has_pumps(result: xr.Dataset, network: str) -> bool:
    """Tell whether the pumping of a network is counted."""
    return has(result, "has_pump") and bool(result["has_pump"].sel(network=network).any())


def served_carriers(result: xr.Dataset, network: str) -> list[str]:
    """Return the carriers in demand that a network supplies, itself or through plants and stores."""
    view = View(result)
    is_demanded = view("demand", NODES).any(axis=(1, 2, 3, 4))
    return view("carrier", "carrier")[heat_carriers(view, network) & is_demanded].tolist()


def is_connected(result: xr.Dataset, network: str) -> NDArray[np.bool_]:
    """Return, over (region, year), whether a region takes from a network or feeds it."""
    view = View(result)
    position = view.position("network", [network])[0]
    return network_exchange(view)[position].any(axis=(2, 3))


def _plan(result: xr.Dataset, network: str, paths: HeatPaths) -> dict[str, Any]:
    """Return one network's figures by their keys in the JSON. Lengths are in km, and energy is that of a year."""
    demand = paths.yearly(paths.served)[:, -1]
    network_heat = paths.network_heat()[:, -1]
    delivered = paths.delivered()[:, -1].sum()
    taken = (paths.exchange[paths.network] * paths.hours)[:, -1]
    fed = (-taken).clip(min=0).sum()
    lost = 0.0 - taken.sum()
    stands = of_links(result, "capacity", network)[:, -1] > 0
    length = of_links(result, "length", network)[:, -1] * stands
    network_cost, other_cost = heat_costs(paths)
    plan: dict[str, Any] = {
        "trench_length": finite(length.sum()),
        "buildings": int((demand > 0).sum()),
        "buildings_connected": int((network_heat > NO_HEAT * demand).sum()),
        "share_connected": finite(network_heat.sum() / demand.sum()),
        "delivered": finite(delivered),
        "linear_density": finite(delivered / (1000 * length.sum())),
        "network_heat": finite(network_heat.sum()),
        "fed": finite(fed),
        "loss": finite(lost),
        "loss_share": finite(lost / fed),
        "network_heat_cost": finite(network_cost),
        "other_heat_cost": finite(other_cost),
    }
    if has_pumps(result, network):
        plan["pumping"] = finite((pump_power(paths.view)[paths.network] * paths.hours)[:, -1].sum())
    if has_pipes(result, network):
        shares = diversity_shares(paths.view, network, paths.exchange)
        sizes_by_year, _ = diameters(result, network, "capacity", shares)
        sizes = sizes_by_year[:, -1]
        plan["length_by_diameter"] = {str(size): length[sizes == size].sum() for size in np.unique(sizes[sizes > 0])}
        plan["length_without_diameter"] = length[sizes == 0].sum()
        plan |= {name: finite(cost) for name, cost in pipe_costs(result, network, shares).items()}
    return plan
