"""The real diameter of each pipe, and what the pipes cost with those beside the straight line that the model pays."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.registry.entry import STEPS
from uie_cli.results.metrics.energy_graph import Edges, propagated, ratio
from uie_cli.results.metrics.heat_paths import network_exchange
from uie_cli.results.reading.flows import LINKS
from uie_cli.results.reading.view import View

OVERLOAD_TOLERANCE = 1e-6
"""A pipe still carries a load that is above its capacity by this share, which is the solver's noise."""
PEAK_HOURS = 1000
"""A flow that lasts longer than this in a year is no peak that diversity could level."""


def has_pipes(result: xr.Dataset, network: str) -> bool:
    """Tell whether a network has a list of diameters."""
    return uses(result).pipes and bool(result["pipe_capacity"].sel(network=network).any())


def of_links(result: xr.Dataset, name: str, network: str) -> NDArray:
    """Return a network's part of the variable `name`, over (link, year). An uncertain price is at its mean."""
    if "scenario" in result[name].dims:
        result = result.assign({name: result[name].dot(result["probability"])})
    view = View(result)
    asset = view.position("asset", [network])[0]
    first_link = result.sizes["region"]  # the places are the regions, and then the links
    return view(name, "asset place year")[asset, first_link:]


def diameters(
    result: xr.Dataset, network: str, variable: str = "built", shares: NDArray | None = None
) -> tuple[NDArray, NDArray]:
    """Return the least nominal diameter (DN) that carries each link's load, and its cost per km, over (link, year).

    `variable` is `built` for what is added in each year, or `capacity` for all that stands.
    Where no listed diameter carries the load, the DN is 0 and the cost is NaN.
    `shares` are the network's `diversity_shares`, if the caller has them.
    """
    pipes = result.sel(network=network)
    load = design_loads(result, network, variable, shares)
    is_listed = pipes["pipe_capacity"].values > 0
    chosen = np.searchsorted(pipes["pipe_capacity"].values[is_listed], load * (1 - OVERLOAD_TOLERANCE))
    sizes = np.append(result["diameter"].values[is_listed], 0)[chosen]
    costs = np.append(pipes["pipe_cost"].values[is_listed], np.nan)[chosen]
    return np.where(load > 0, sizes, 0), np.where(load > 0, costs, 0)


def design_loads(result: xr.Dataset, network: str, variable: str, shares: NDArray | None = None) -> NDArray:
    """Return what a pipe must carry for each link's `built` or `capacity`, over (link, year)."""
    if shares is None:
        shares = diversity_shares(View(result), network)
    return of_links(result, variable, network) * shares[:, None]


def diversity_shares(view: View, network: str, exchange: NDArray | None = None) -> NDArray:
    """Return the share of each link's size that its pipe must carry. `exchange` is the `network_exchange`, if known.

    That is its size after diversity, and at least the peak of the largest building that it serves in any year.
    Where the flow varies, it is also at least the flow that lasts, such as that of a source which runs for months.
    With the network's diversity d, a pipe that serves n buildings needs d + (1 - d) / n of the sum of their peaks.
    """
    result = view.result
    capacity = of_links(result, "capacity", network)
    diversity = result["diversity"].sel(network=network).item()
    if diversity == 1:
        return np.ones(len(capacity))
    if exchange is None:
        exchange = network_exchange(view)
    position = view.position("network", [network])[0]
    starts = view.pointer("link_from", "link", "region")
    ends = view.pointer("link_to", "link", "region")
    # Each link gives two arcs: first all forward, and then all back.
    tail = np.r_[starts, ends]
    head = np.r_[ends, starts]
    sent = np.concatenate([view("sent_forward", LINKS)[position], view("sent_back", LINKS)[position]])
    energy, _ = view.yearly(sent.sum(axis=-1))
    # A pipe is sized for its water, so each flow counts as the capacity that it takes up.
    carried_share = view.get("carried_share", f"network {STEPS}")[position]
    taken_up = sent / carried_share
    peak = taken_up.max(axis=(2, 3))
    peak_taken = (exchange[position] / carried_share).max(axis=(2, 3)).clip(min=0)

    is_two_way = (np.minimum(peak[: len(starts)], peak[len(starts) :]) > 0).any()
    factor = np.ones(peak.shape)
    needed = np.zeros(peak.shape)
    for year in range(peak.shape[1]):
        users = np.zeros(len(tail))
        # Between two sources, the peak may flow the other way than most of the energy.
        for flow in (energy[:, year], peak[:, year]) if is_two_way else (energy[:, year],):
            net_flow = (flow - np.roll(flow, len(starts))).clip(min=0)
            users = np.maximum(users, _users_beyond(Edges(tail, head, net_flow), peak_taken[:, year] > 0))
        factor[:, year] = diversity + (1 - diversity) / users.clip(min=1)
        largest_user = _largest_beyond(Edges(tail, head, peak[:, year]), peak_taken[:, year])
        needed[:, year] = np.maximum(peak[:, year] * factor[:, year], largest_user)

    needed = np.maximum(needed, _lasting_flow(view, taken_up))
    by_direction = (2, *capacity.shape)
    least_share = factor.reshape(by_direction).min(axis=(0, 2))
    needed_share = ratio(needed.reshape(by_direction), capacity).max(axis=(0, 2))
    return np.maximum(least_share, needed_share.clip(max=1))


def _lasting_flow(view: View, flows: NDArray) -> NDArray:
    """Return the flow that is reached for more than PEAK_HOURS, over (arc, year). `flows` are over the steps too.

    A case in a few long steps has its peaks in those, so nothing counts as lasting there.
    """
    hours = (view("repeats", "year season") * view("step_hours"))[..., None] * np.ones(flows.shape[-1])
    hours = hours.reshape(len(hours), -1)
    flows = flows.reshape(*flows.shape[:2], -1)
    if hours.min() > PEAK_HOURS:
        return np.zeros(flows.shape[:2])
    order = np.argsort(-flows, axis=-1)
    hours = np.take_along_axis(hours[None], order, axis=-1)
    flows = np.take_along_axis(flows, order, axis=-1)
    if view.has("load_levels") and not view.get("levels_are_exact", "", False):
        return _between_means(flows, hours.cumsum(axis=-1) - hours / 2)
    return (flows * (hours.cumsum(axis=-1) > PEAK_HOURS)).max(axis=-1)


def _between_means(flows: NDArray, middles: NDArray) -> NDArray:
    """Return the flow at PEAK_HOURS on a straight line between the falling means of load levels.

    A long level's mean is far below its highest steps, so each mean stands at the middle of its hours.
    """
    after = (middles <= PEAK_HOURS).sum(axis=-1, keepdims=True).clip(max=flows.shape[-1] - 1)
    around = np.concatenate([(after - 1).clip(min=0), after], axis=-1)
    high, low = np.moveaxis(np.take_along_axis(flows, around, axis=-1), -1, 0)
    early, late = np.moveaxis(np.take_along_axis(middles, around, axis=-1), -1, 0)
    return high + (low - high) * ratio(PEAK_HOURS - early, late - early).clip(0, 1)


def _users_beyond(flows: Edges, is_user: NDArray) -> NDArray:
    """Return how many regions each flow serves. Where streets join, each counts by its share of the inflow."""
    inflow = flows.reversed().outflows(len(is_user))
    shares = flows.weighted(ratio(1, inflow)[flows.head])
    return shares.weight * propagated(shares.where(shares.weight > 0), is_user)[flows.head]


def _largest_beyond(peaks: Edges, peak_taken: NDArray) -> NDArray:
    """Return the highest peak of one region that each flow serves, as far as that passes through it."""
    largest = peak_taken.copy()
    in_use = peaks.where(peaks.weight > 0)
    has_risen = np.ones(len(largest), dtype=bool)
    while has_risen.any():
        arcs = in_use.where(has_risen[in_use.head])
        before = largest.copy()
        np.maximum.at(largest, arcs.tail, np.minimum(arcs.weight, largest[arcs.head]))
        has_risen = largest > before
    return np.minimum(peaks.weight, largest[peaks.head])


def pipe_costs(result: xr.Dataset, network: str, shares: NDArray | None = None) -> dict[str, float]:
    """Return the investment in a network's new pipes, by the model's straight line and by their real diameters."""
    built = of_links(result, "built", network)
    length = of_links(result, "length", network)
    fixed_per_km = of_links(result, "install_cost", network) * (built > 0)
    linear_per_km = of_links(result, "capex", network) * built + fixed_per_km
    _, listed_per_km = diameters(result, network, "built", shares)
    real_per_km = listed_per_km * result["link_cost_factor"].sel(network=network).values[:, None]
    return {
        "linear_investment": float((linear_per_km * length).sum()),
        "real_investment": float((real_per_km * length).sum()),
    }
