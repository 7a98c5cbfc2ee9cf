"""Income tax, with credits and depreciation."""

import xarray as xr

from uie_cli.case.derived.renovations import as_assets
from uie_cli.case.features import uses
from uie_cli.model.core.system import System
from uie_cli.registry import get

INVESTED = ("capital", "installation", "renewal")
"""The kinds of payment that are written off over the years."""


def add_tax(system: System) -> None:
    """Count the tax on each revenue and cost that the accounts hold so far.

    tax = tax_rate * (revenue - running costs) - relief * investment + recapture * salvage

    `relief` is the present value of what the credit and the depreciation save for each unit of money invested.
    `recapture` gives back what the depreciation saved on the share of a purchase that comes back as salvage.
    """
    inputs = system.inputs
    if not uses(inputs).tax:
        return
    of_assets = _relief_and_recapture(inputs)
    for entry in list(system.entries):
        if entry.account not in ("cost", "revenue") or entry.kind == "lost_load":
            continue
        pairs = system.pairs_of(entry.decision)
        relief, recapture = _relief_and_recapture(as_assets(inputs)) if "renovation" in pairs.labels else of_assets
        if entry.kind in INVESTED:
            tax_share = pairs.take(relief)
        elif entry.kind == "salvage":
            tax_share = pairs.take(recapture)
        else:
            tax_share = inputs["tax_rate"]
        income = entry.rate if entry.account == "revenue" else -entry.rate
        system.add_to_account(
            "cost", "tax", entry.decision, income * tax_share, entry.item, by_vintage=entry.by_vintage
        )


def _relief_and_recapture(inputs: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """Return both shares for each asset."""
    age = xr.DataArray(inputs["age"].values, dims="age")
    nominal_interest = (1 + inputs["discount_rate"]) * (1 + get(inputs, "inflation"))
    relief = (inputs["tax_relief"] * nominal_interest**-age).sum("age")
    credit = get(inputs, "tax_credit")
    recapture = (inputs["tax_relief"].sum("age") - credit) / (1 - credit)  # Salvage is net of the credit already.
    return relief, recapture
