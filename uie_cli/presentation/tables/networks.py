"""The figures that a heat plan states."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import xarray as xr

from uie_cli.presentation.phrases import in_last_year
from uie_cli.presentation.table import Cell, Table, number_column, text_column
from uie_cli.registry.units import unit_text
from uie_cli.results.finance.heat_costs import NO_HEAT
from uie_cli.results.formatting import number
from uie_cli.results.metrics.heat_paths import Traces
from uie_cli.results.metrics.heat_plan import heat_plans


def network_tables(result: xr.Dataset, traces: Traces | None = None) -> Iterator[Table]:
    """List the figures of one design in its last model year, with a table for each network."""
    for network, plan in heat_plans(result, traces).items():
        columns = [text_column("Figure"), text_column("Value")]
        yield Table(f"The network '{network}'{in_last_year(result)}", columns, plan_rows(result, plan))


def plan_rows(result: xr.Dataset, plan: dict[str, Any]) -> list[tuple[str, str]]:
    """Return the title and the written value of each figure of `plan`, which is one network's part of the JSON."""

    def written(name: str, unit: str, factor: float = 1) -> str:
        return "-" if plan[name] is None else f"{number(factor * plan[name])} {unit_text(result.attrs, unit)}"

    has_heat_pumps = plan["network_heat"] > (1 + NO_HEAT) * plan["delivered"]
    with_heat_pumps = ", with what heat pumps add" if has_heat_pumps else ""
    loss_title = "Loss, by the straight line" if "length_by_diameter" in plan and plan["loss"] else "Loss"
    loss = written("loss", "energy a year")
    if plan["loss"] < 0:
        loss_title = "Gain from the ground, by the straight line"
        loss = written("loss", "energy a year", -1)
    elif plan["loss_share"] is not None:
        loss += f", or {written('loss_share', '%', 100)} of what is fed in"

    rows = [
        ("Trench length", written("trench_length", "km")),
        ("Connected", f"{_connected(plan)}, with {written('share_connected', '%', 100)} of the demand"),
        ("Fed in", written("fed", "energy a year")),
        ("Delivered", written("delivered", "energy a year")),
    ]
    if has_heat_pumps:
        rows.append((f"Delivered{with_heat_pumps}", written("network_heat", "energy a year")))
    rows += [
        ("Linear heat density", written("linear_density", "energy per m and year")),
        (loss_title, loss),
        *([("Pumping", written("pumping", "energy a year"))] if "pumping" in plan else []),
        (f"Cost of heat from the network{with_heat_pumps}", written("network_heat_cost", "currency per energy")),
        ("Cost of heat for the rest", written("other_heat_cost", "currency per energy")),
    ]
    if plan.get("length_by_diameter") or plan.get("length_without_diameter"):
        rows += [(f"DN {size}", f"{number(length)} km") for size, length in plan["length_by_diameter"].items()]
        if plan["length_without_diameter"]:
            rows.append(("Larger than any listed DN", written("length_without_diameter", "km")))
        rows += [
            ("Pipes before grants, by the straight line", written("linear_investment", "currency")),
            ("Pipes before grants, with real diameters", written("real_investment", "currency")),
        ]
    return rows


def networks_side_by_side(results: dict[str, xr.Dataset]) -> Iterator[Table]:
    """List the main figures of each network, with a row for each of the labelled designs."""
    rows_by_network: dict[str, list[list[Cell]]] = defaultdict(list)
    for label, result in results.items():
        for network, plan in heat_plans(result).items():
            rows_by_network[network].append(
                [
                    label,
                    plan["trench_length"],
                    _connected(plan),
                    _in_per_cent(plan["share_connected"]),
                    _in_per_cent(plan["loss_share"]),
                    plan["network_heat_cost"],
                    plan["other_heat_cost"],
                ]
            )
    for network, rows in rows_by_network.items():
        price_unit = unit_text(next(iter(results.values())).attrs, "currency per energy")
        columns = [
            text_column(""),
            number_column("Trench", "km"),
            number_column("Connected"),
            number_column("Of the demand", "%"),
            number_column("Loss", "%"),
            number_column("Network heat", price_unit),
            number_column("Other heat", price_unit),
        ]
        yield Table(f"The network '{network}'", columns, rows)


def _connected(plan: dict[str, Any]) -> str:
    return f"{plan['buildings_connected']:,} of {plan['buildings']:,}"


def _in_per_cent(share: float | None) -> float | None:
    return None if share is None else 100 * share
