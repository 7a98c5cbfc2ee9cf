"""The real diameter of each pipe, and what the pipes cost with those beside the straight line that the model pays."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.results.formatting import number
from uie_cli.results.metrics.energy_graph import Edges, propagated, ratio
from uie_cli.results.metrics.heat_paths import network_exchange
from uie_cli.results.reading.flows import LINKS
from uie_cli.results.reading.view import View


def has_pipes(result: xr.Dataset, network: str) -> bool:
    return uses(result).pipes and bool(result["pipe_capacity"].sel(network=network).any())


def of_links(result: xr.Dataset, name: str, network: str) -> NDArray:
    """Return one of a network's variables over (link, year)."""
    view = View(result)
    return view(name, "asset place year")[view.position("asset", [network])[0], result.sizes["region"] :]


def diameters(result: xr.Dataset, network: str, name: str = "built") -> tuple[NDArray, NDArray]:
    """Return the least DN that carries each link's `built` or `capacity`, and its cost per km, over (link, year).

    Where no listed diameter does, the DN is 0 and the cost is NaN.
    """
    pipes, load = result.sel(network=network), design_loads(result, network, name)
    is_listed = pipes["pipe_capacity"].values > 0
    chosen = np.searchsorted(pipes["pipe_capacity"].values[is_listed], load * (1 - 1e-6))
    sizes = np.append(result["diameter"].values[is_listed], 0)[chosen]
    costs = np.append(pipes["pipe_cost"].values[is_listed], np.nan)[chosen]
    return np.where(load > 0, sizes, 0), np.where(load > 0, costs, 0)


def design_loads(result: xr.Dataset, network: str, name: str) -> NDArray:
    """Return what a pipe must carry for each link's `built` or `capacity`, over (link, year).

    That is its size after diversity, and at least the peak of the largest building that it serves in any year.
    """
    size, diversity = of_links(result, name, network), result["diversity"].sel(network=network).item()
    if diversity == 1:
        return size
    view = View(result)
    position = view.position("network", [network])[0]
    start, end = (view.pointer(name, "link", "region") for name in ("link_from", "link_to"))
    # Each link counts twice, once for each direction.
    tail, head = np.r_[start, end], np.r_[end, start]
    sent = np.concatenate([view(name, LINKS)[position] for name in ("sent_forward", "sent_back")])
    energy, peak = view.yearly(sent.sum(axis=-1))[0], sent.max(axis=(2, 3))
    taken = network_exchange(view)[position].max(axis=(2, 3)).clip(min=0)

    factor, needed = np.ones(peak.shape), np.zeros(peak.shape)
    for year in range(peak.shape[1]):
        net = (energy[:, year] - np.roll(energy[:, year], len(start))).clip(min=0)
        users = _users_beyond(Edges(tail, head, net), taken[:, year] > 0)
        factor[:, year] = diversity + (1 - diversity) / users.clip(min=1)
        largest = _largest_beyond(Edges(tail, head, peak[:, year]), taken[:, year])
        needed[:, year] = np.maximum(peak[:, year] * factor[:, year], largest)
    least_share = factor.reshape(2, *size.shape).min(axis=(0, 2))
    needed_share = ratio(needed.reshape(2, *size.shape), of_links(result, "capacity", network)).max(axis=(0, 2))
    return size * np.maximum(least_share, needed_share.clip(max=1))[:, None]


def _users_beyond(flows: Edges, is_user: NDArray) -> NDArray:
    """Return how many regions each flow serves. Where streets join, each counts by its share."""
    shares = flows.weighted(ratio(1, flows.reversed().outflows(len(is_user)))[flows.head])
    return shares.weight * propagated(shares, is_user)[flows.head]


def _largest_beyond(peaks: Edges, taken: NDArray) -> NDArray:
    """Return the highest peak of one region that each flow serves, as far as that passes through it."""
    largest = taken.copy()
    while True:
        through = np.minimum(peaks.weight, largest[peaks.head])
        if (through <= largest[peaks.tail]).all():
            return through
        np.maximum.at(largest, peaks.tail, through)


def overloaded_pipes(result: xr.Dataset) -> Iterator[str]:
    """Yield a warning for each network with a link that none of its diameters carries."""
    for network in (name for name in result["network"].values if has_pipes(result, name)):
        carried, unit = result["pipe_capacity"].sel(network=network).values, result.attrs["power_unit"]
        if of_links(result, "capacity", network).max(initial=0) <= carried.max():
            continue
        load = design_loads(result, network, "capacity").max(axis=1)
        if count := int((load * (1 - 1e-6) > carried.max()).sum()):
            start, end = (result[name].values[load.argmax()] for name in ("link_from", "link_to"))
            yield (
                f"No listed diameter carries {count} link{'s' * (count > 1)} of '{network}'. That from {start} "
                f"to {end} needs {number(load.max())} {unit}, and DN {result['diameter'].values[carried.argmax()]} "
                f"carries {number(carried.max())} {unit}. Add a larger diameter, and solve again."
            )


def pipe_costs(result: xr.Dataset, network: str) -> dict[str, float]:
    """Return the investment in a network's new pipes, by the straight line and by their DN, if each has one."""
    built, length = of_links(result, "built", network), of_links(result, "length", network)
    linear = of_links(result, "capex", network) * built + of_links(result, "install_cost", network) * (built > 0)
    real = diameters(result, network)[1] * result["link_cost_factor"].sel(network=network).values[:, None]
    return {"linear_investment": float((linear * length).sum()), "real_investment": float((real * length).sum())}
