"""The figures that a heat plan states, for each network of a case with a map or with pipes."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.case.inputs.builder import unit_text
from uie_cli.results.cash_flow import present_value
from uie_cli.results.diameters import diameters, has_pipes, of_links, pipe_costs
from uie_cli.results.figures import annual_energy, finite
from uie_cli.results.numbers import number
from uie_cli.results.reading.flows import link_flows
from uie_cli.results.reading.view import View


def heat_plans(result: xr.Dataset) -> dict[str, dict[str, Any]]:
    """Return each network's figures in the last model year. The costs of heat are over the whole horizon."""
    names = [name for name in result["network"].values if uses(result).map or has_pipes(result, name)]
    with np.errstate(all="ignore"):
        return {name: _plan(result, name) for name in names}


def served_carriers(result: xr.Dataset, network: str) -> list[str]:
    """Return the carriers in demand that a network supplies, itself or through plants that take from it."""
    carrier = result["network_carrier"].sel(network=network).item()
    gives = (result["efficiency"] > 0) & (result["process_input"] == carrier)
    is_served = gives.any(set(gives.dims) - {"carrier"}) | (result["carrier"] == carrier)
    return (
        result["carrier"]
        .values[is_served & (result["demand"] > 0).any(set(result["demand"].dims) - {"carrier"})]
        .tolist()
    )


def is_connected(result: xr.Dataset, network: str) -> NDArray[np.bool_]:
    """Return, over (region, year), whether one of a network's links stands there."""
    view, found = View(result), np.zeros((result.sizes["region"], result.sizes["year"]), dtype=bool)
    for end in ("link_from", "link_to"):
        np.logical_or.at(found, view.pointer(end, "link", "region"), of_links(result, "capacity", network) > 0)
    return found


def _plan(result: xr.Dataset, network: str) -> dict[str, Any]:
    view, carriers, connected = View(result), served_carriers(result, network), is_connected(result, network)
    served = (result["demand"] - result["unserved"]).sel(carrier=carriers).sum("carrier")
    energy = annual_energy(result, served).transpose("region", "year").values
    arrived, sent = (flows[view.position("network", [network])[0]] for flows in link_flows(view))
    net = view.yearly((arrived - sent).sum(axis=-1) * view("step_hours"))[0][:, -1]
    delivered = energy[connected[:, -1], -1].sum()
    length = of_links(result, "length", network)[:, -1] * (of_links(result, "capacity", network)[:, -1] > 0)
    lost, users = -net.sum(), energy[:, -1] > 0
    costs = [
        _cost_in(result, network, carriers, where) / np.float64(present_value(result, (energy * where).sum(axis=0)))
        for where in (connected, ~connected)
    ]
    found = {
        "trench_length": length.sum(),
        "buildings": int(users.sum()),
        "buildings_connected": int((users & connected[:, -1]).sum()),
        "share_connected": delivered / energy[:, -1].sum(),
        "delivered": delivered,
        "linear_density": delivered / (1000 * length.sum()),
        "loss": lost,
        "loss_share": lost / (lost + delivered),
        "network_heat_cost": costs[0],
        "other_heat_cost": costs[1],
    }
    plan: dict[str, Any] = {name: own if isinstance(own, int) else finite(own) for name, own in found.items()}
    if has_pipes(result, network):
        sizes = diameters(result, network, "capacity")[0][:, -1]
        plan["length_by_diameter"] = {str(size): length[sizes == size].sum() for size in np.unique(sizes[sizes > 0])}
        plan |= pipe_costs(result, network)
    return plan


def _cost_in(result: xr.Dataset, network: str, carriers: list[str], where: NDArray) -> float:
    """Return the cost of the network, of the plants and stores for its heat, and of their trade, in some regions.

    An asset counts by its share of capacity there. An import or export counts by those plants' share in it.
    """
    own = [*carriers, result["network_carrier"].sel(network=network).item()]
    inside = xr.DataArray(where, dims=("region", "year"))
    gives = (result["efficiency"].sel(carrier=list(set(own))) > 0).any(set(result["efficiency"].dims) - {"process"})
    plants = list(dict.fromkeys(result["process_technology"].values[gives.values]))
    assets = [*plants, *result["store"].values[result["store_carrier"].isin(own).values]]
    capacity = result["capacity"].sel(asset=assets).values[:, : result.sizes["region"]]
    shares = dict(zip(assets, np.nan_to_num((capacity * where).sum(axis=1) / capacity.sum(axis=1)), strict=True))
    shares[network] = 1.0 * (where & is_connected(result, network)).any(axis=0)
    for word, sign in (("import", -1), ("export", 1)):
        flows = (sign * result["flow"]).clip(min=0)
        everyone = flows.sum("technology") + result["demand"] * (sign < 0)
        ours = flows.sel(technology=plants).sum("technology") + result["demand"] * result["carrier"].isin(own) * (
            sign < 0
        )
        for name in result[f"{word}s"].values:
            trade = result.sel({f"{word}s": name})
            carrier, price = trade[f"{word}_carrier"].item(), trade[f"{word}_price"]
            paid = trade[f"{word}ed"] * (abs(price) + 1e-12)
            part = (ours / everyone).sel(carrier=carrier).fillna(0).clip(min=1.0 * (carrier in own)) * inside
            share = annual_energy(result, paid * part).sum("region") / annual_energy(result, paid).sum("region")
            shares[name] = share.fillna(0).values
    costs = result["costs"].sum("kind")
    return float(sum((costs.sel(item=name).values * share).sum() for name, share in shares.items()))


def plan_rows(result: xr.Dataset, plan: dict[str, Any]) -> list[tuple[str, str]]:
    """Return a plan's figures as a planner reads them, each with its title."""

    def shown(name: str, unit: str, factor: float = 1) -> str:
        return "-" if plan[name] is None else f"{number(factor * plan[name])} {unit_text(result.attrs, unit)}"

    rows = [
        ("Trench length", shown("trench_length", "km")),
        (
            "Connected",
            f"{plan['buildings_connected']:,} of {plan['buildings']:,}, "
            f"with {shown('share_connected', '%', 100)} of the demand",
        ),
        ("Linear heat density", shown("linear_density", "energy per m and year")),
        ("Loss", f"{shown('loss', 'energy a year')}, or {shown('loss_share', '%', 100)}"),
        ("Cost of heat from the network", shown("network_heat_cost", "currency per energy")),
        ("Cost of heat for the rest", shown("other_heat_cost", "currency per energy")),
    ]
    if plan.get("length_by_diameter"):
        rows += [(f"DN {size}", f"{number(length)} km") for size, length in plan["length_by_diameter"].items()]
        rows += [
            ("Pipes, by the straight line", shown("linear_investment", "currency")),
            ("Pipes, with real diameters", shown("real_investment", "currency")),
        ]
    return rows
