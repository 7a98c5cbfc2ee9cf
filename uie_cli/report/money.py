"""The charts of a design's costs, cash flows and bills."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.presentation.business_case import AFTER, BEFORE, bills
from uie_cli.presentation.phrases import horizon
from uie_cli.presentation.titles import cost_titles
from uie_cli.registry import has
from uie_cli.report.blocks import (
    GREY,
    INK,
    SLATE,
    Block,
    Palette,
    axis,
    chart,
    numbers,
    stacked_horizontal_bars,
    vertical_bars,
)
from uie_cli.results.metrics.totals import asset_names


def cost_chart(result: xr.Dataset, palette: Palette) -> Block:
    """Chart each kind of cost as a bar, with a part for each asset, import and export that causes it."""
    costs = result["costs"].sum("year")
    kinds = costs["kind"].values[abs(costs).sum("item").values > 0]
    amounts = costs.sel(kind=kinds).values  # over (item, kind)
    name_in_case = dict(zip(result["asset"].values, asset_names(result), strict=True))
    names = np.array([name_in_case.get(item, item) for item in costs["item"].values])
    by_name = {name: amounts[names == name].sum(axis=0) for name in dict.fromkeys(names)}
    by_name = {name: by_kind for name, by_kind in by_name.items() if by_kind.any()}

    titles = cost_titles(result)
    traces = stacked_horizontal_bars([titles[kind] for kind in kinds], by_name, palette)
    quantity = "Discounted cost" if result["year_span"].sum() > 1 else "Cost"
    cost_axis = axis(f"{quantity}, {horizon(result)} ({result.attrs['currency_unit']})")
    return chart("Cost by part", traces, cost_axis, axis("", autorange="reversed"), barmode="relative", showlegend=True)


def cash_flow_charts(result: xr.Dataset) -> Iterator[Block]:
    """Chart the cash flow of more than one year. Without revenue, that against the reference system says it all."""
    if result.sizes.get("elapsed", 0) <= 2:
        return
    has_reference = has(result, "cash_flow_over_reference")
    if has(result, "cash_flow") and (result["revenue"] or not has_reference):
        yield _cash_flow_chart(result, "Cash flow", result["cash_flow"].values)
    if has_reference:
        yield _cash_flow_chart(
            result, "Cash flow against the reference system", result["cash_flow_over_reference"].values
        )


def _cash_flow_chart(result: xr.Dataset, title: str, cash_flow: NDArray) -> Block:
    """Chart each year's cash flow as a bar, and its discounted sum so far as a line."""
    discount_factor = (1 + result["discount_rate"].item()) ** -result["elapsed"].values.astype(float)
    years = numbers(result["elapsed"])
    sums = numbers(np.cumsum(cash_flow * discount_factor))
    traces = [
        vertical_bars("In that year", years, cash_flow, {"color": GREY}),
        {"name": "Discounted, added up", "x": years, "y": sums, "line": {"color": INK}},
    ]
    return chart(title, traces, axis("Years from the start"), axis(f"Cash flow ({result.attrs['currency_unit']})"))


def scenario_cost_chart(result: xr.Dataset) -> Iterator[Block]:
    """Chart the cumulative distribution of the cost, if the design has scenarios."""
    if not has(result, "scenario_cost"):
        return
    order = np.argsort(result["scenario_cost"].values)
    costs = numbers(result["scenario_cost"].values[order])
    probabilities = numbers(100 * np.cumsum(result["probability"].values[order]))
    steps = {
        "x": [costs[0], *costs],
        "y": [0, *probabilities],
        "mode": "lines",
        "line": {"shape": "hv", "color": SLATE},
        "name": "Scenarios",
    }
    cost_axis = axis(f"Cost ({result.attrs['currency_unit']})")
    yield chart("Cost over the scenarios", [steps], cost_axis, axis("Probability of this or less (%)"))


def bill_chart(result: xr.Dataset) -> Iterator[Block]:
    """Chart the first year's bill by month, before and after, if the case has a tariff."""
    if not has(result, "monthly_bill"):
        return
    colours = {BEFORE: GREY, AFTER: SLATE}
    traces = [
        vertical_bars(title, list(bill.index), bill.sum(axis=1), {"color": colours[title]})
        for title, bill in bills(result).items()
    ]
    bill_axis = axis(f"Bill in the first year ({result.attrs['currency_unit']})")
    yield chart("The bill by month", traces, axis("", type="category"), bill_axis)
