"""The figures that a heat plan states, for each network of a case with a map or with pipes."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.registry.units import unit_text
from uie_cli.results.finance.heat_costs import NO_HEAT, heat_costs
from uie_cli.results.formatting import number
from uie_cli.results.metrics.diameters import diameters, has_pipes, of_links, pipe_costs
from uie_cli.results.metrics.headline import finite
from uie_cli.results.metrics.heat_paths import HeatPaths, heat_carriers, network_exchange
from uie_cli.results.reading.flows import NODES
from uie_cli.results.reading.view import View


def heat_plans(result: xr.Dataset) -> dict[str, dict[str, Any]]:
    """Return each network's figures in the last model year. The costs of heat are over the whole horizon."""
    names = [name for name in result["network"].values if uses(result).map or has_pipes(result, name)]
    with np.errstate(all="ignore"):
        return {name: _plan(result, name) for name in names}


def served_carriers(result: xr.Dataset, network: str) -> list[str]:
    """Return the carriers in demand that a network supplies, itself or through plants and stores."""
    view = View(result)
    is_demanded = view("demand", NODES).any(axis=(1, 2, 3, 4))
    return view("carrier", "carrier")[heat_carriers(view, network) & is_demanded].tolist()


def is_connected(result: xr.Dataset, network: str) -> NDArray[np.bool_]:
    """Return, over (region, year), whether a region takes from a network or feeds it."""
    view = View(result)
    return network_exchange(view)[view.position("network", [network])[0]].any(axis=(2, 3))


def _plan(result: xr.Dataset, network: str) -> dict[str, Any]:
    paths = HeatPaths(result, network)
    demand, network_heat = paths.yearly(paths.served)[:, -1], paths.network_heat()[:, -1]
    delivered = paths.delivered()[:, -1].sum()
    taken = (network_exchange(paths.view)[paths.network] * paths.hours)[:, -1]
    fed, lost = (-taken).clip(min=0).sum(), 0.0 - taken.sum()
    stands = of_links(result, "capacity", network)[:, -1] > 0
    length = of_links(result, "length", network)[:, -1] * stands
    network_cost, other_cost = heat_costs(paths)
    figures = {
        "trench_length": length.sum(),
        "buildings": int((demand > 0).sum()),
        "buildings_connected": int((network_heat > NO_HEAT * demand).sum()),
        "share_connected": network_heat.sum() / demand.sum(),
        "delivered": delivered,
        "linear_density": delivered / (1000 * length.sum()),
        "network_heat": network_heat.sum(),
        "fed": fed,
        "loss": lost,
        "loss_share": lost / fed,
        "network_heat_cost": network_cost,
        "other_heat_cost": other_cost,
    }
    plan: dict[str, Any] = {name: value if isinstance(value, int) else finite(value) for name, value in figures.items()}
    if has_pipes(result, network):
        sizes = diameters(result, network, "capacity")[0][:, -1]
        plan["length_by_diameter"] = {str(size): length[sizes == size].sum() for size in np.unique(sizes[sizes > 0])}
        plan["length_without_diameter"] = length[sizes == 0].sum()
        plan |= {name: finite(cost) for name, cost in pipe_costs(result, network).items()}
    return plan


def plan_rows(result: xr.Dataset, plan: dict[str, Any]) -> list[tuple[str, str]]:
    """Return a plan's figures as a planner reads them, each with its title."""

    def shown(name: str, unit: str, factor: float = 1) -> str:
        return "-" if plan[name] is None else f"{number(factor * plan[name])} {unit_text(result.attrs, unit)}"

    is_lifted = plan["network_heat"] > (1 + NO_HEAT) * plan["delivered"]
    lifted = ", with what heat pumps add" if is_lifted else ""
    by_line = ", by the straight line" if "length_by_diameter" in plan and plan["loss"] else ""
    loss = shown("loss", "energy a year")
    if plan["loss_share"] is not None:
        loss += f", or {shown('loss_share', '%', 100)} of what is fed in"
    rows = [
        ("Trench length", shown("trench_length", "km")),
        (
            "Connected",
            f"{plan['buildings_connected']:,} of {plan['buildings']:,}, "
            f"with {shown('share_connected', '%', 100)} of the demand",
        ),
        ("Fed in", shown("fed", "energy a year")),
        ("Delivered", shown("delivered", "energy a year")),
        *([(f"Delivered{lifted}", shown("network_heat", "energy a year"))] if is_lifted else []),
        ("Linear heat density", shown("linear_density", "energy per m and year")),
        (f"Loss{by_line}", loss),
        (f"Cost of heat from the network{lifted}", shown("network_heat_cost", "currency per energy")),
        ("Cost of heat for the rest", shown("other_heat_cost", "currency per energy")),
    ]
    if plan.get("length_by_diameter") or plan.get("length_without_diameter"):
        rows += [(f"DN {size}", f"{number(length)} km") for size, length in plan["length_by_diameter"].items()]
        if plan["length_without_diameter"]:
            rows.append(("Larger than any listed DN", shown("length_without_diameter", "km")))
        rows += [
            ("Pipes before grants, by the straight line", shown("linear_investment", "currency")),
            ("Pipes before grants, with real diameters", shown("real_investment", "currency")),
        ]
    return rows


def plan_tables(results: dict[str, xr.Dataset]) -> dict[str, tuple[list[str], list[list[object]]]]:
    """Return the header and the rows of a table for each network, with a row for each labelled design."""
    tables: dict[str, tuple[list[str], list[list[object]]]] = {}
    for label, result in results.items():
        price = unit_text(result.attrs, "currency per energy")
        header = ["", "Trench (km)", "Connected", "Of the demand (%)", "Loss (%)"]
        header += [f"Network heat ({price})", f"Other heat ({price})"]
        for network, plan in heat_plans(result).items():
            shares = [plan[name] and 100 * plan[name] for name in ("share_connected", "loss_share")]
            row = [label, plan["trench_length"], f"{plan['buildings_connected']:,} of {plan['buildings']:,}", *shares]
            row += [plan["network_heat_cost"], plan["other_heat_cost"]]
            tables.setdefault(network, (header, []))[1].append(["-" if cell is None else cell for cell in row])
    return tables
