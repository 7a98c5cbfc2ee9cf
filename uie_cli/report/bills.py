"""The bill under a tariff, before and after."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.presentation.business_case import bill_by_charge, bills
from uie_cli.presentation.words import mean_output
from uie_cli.report.blocks import GREY, SLATE, Block, axis, chart, numbers, table


def bill_blocks(result: xr.Dataset) -> Iterator[Block]:
    """Chart the first year's bill by month, and list it by charge."""
    if "monthly_bill" not in result:
        return
    currency, found, colours = result.attrs["currency_unit"], bills(result), {"Before": GREY, "After": SLATE}
    data = [
        {"type": "bar", "name": title, "x": list(own.index), "y": numbers(own.sum(axis=1))}
        | {"marker": {"color": colours[title]}}
        for title, own in found.items()
    ]
    yield chart("The bill by month", data, axis("", type="category"), axis(f"Bill in the first year ({currency})"))
    charges = bill_by_charge(result)
    note = f"It is at the first year's prices, {fading}." if (fading := mean_output(result)) else ""
    yield table(f"The bill by charge ({currency})", ["Charge", *charges.columns], charges.itertuples(), note=note)
    for title, own in found.items():
        heading = f"The bill by month and charge, {title.lower()} ({currency})"
        yield table(heading, ["Month", *own.columns], own.itertuples(), folded=True, wide=True)
