"""The charts of CO2 and the other accounts against their limits."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.presentation.phrases import amount
from uie_cli.presentation.titles import ACCOUNT_TITLES
from uie_cli.registry import has
from uie_cli.report.blocks import GREY, RED, SLATE, Block, all_escaped, axis, chart, numbers, vertical_bars
from uie_cli.results.formatting import number


def account_charts(result: xr.Dataset) -> Iterator[Block]:
    """Chart by year each account that has a limit, and the CO2 of several model years even without one."""
    for account in ("co2", "water", "bill", "primary_energy"):
        has_limit = np.isfinite(result[f"{account}_limit"]).any() or np.isfinite(result[f"total_{account}_limit"])
        is_co2_pathway = account == "co2" and result["annual_co2"].any() and result.sizes["year"] > 1
        if has_limit or is_co2_pathway:
            yield _account_chart(result, account)


def _account_chart(result: xr.Dataset, account: str) -> Block:
    """Chart an account's amount in each model year, beside the reference system's and the limit."""
    is_dated = result["year"][0] > 1
    years = all_escaped(result["year"].values) if is_dated else ["Each year"]
    is_one_year = len(years) == 1
    annual = result[f"annual_{account}"]
    traces = [vertical_bars("This design", years, annual, {"color": SLATE})]
    if has(result, f"reference_annual_{account}"):
        traces.append(vertical_bars("Reference", years, result[f"reference_annual_{account}"], {"color": GREY}))
    limit = result[f"{account}_limit"].broadcast_like(annual)
    if np.isfinite(limit).any():
        dash = {"symbol": "line-ew", "size": 60 if is_one_year else 14, "line": {"color": RED, "width": 3}}
        traces.append({"name": "Limit", "x": years, "y": numbers(limit), "mode": "markers", "marker": dash})
    note = ""
    total_limit = result[f"total_{account}_limit"].item()
    if np.isfinite(total_limit):
        note = f"In all {amount(result, account)}, against a limit of {number(total_limit)}."
    return chart(
        f"{ACCOUNT_TITLES[account]} by year",
        traces,
        axis("Model year", type="category"),
        axis(f"{ACCOUNT_TITLES[account]} ({annual.attrs['units']})", rangemode="tozero"),
        note=note,
        bargap=0.6 if is_one_year else 0.2,
    )
