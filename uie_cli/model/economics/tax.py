"""Income tax, with credits and depreciation."""

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.system import System

INVESTED = ("capital", "installation", "renewal")


def add_tax(system: System) -> None:
    """tax = tax_rate (revenue - running costs) - the present value of the relief on each investment + recapture

    The share of a purchase that comes back as salvage gives back that share of what its depreciation saved.
    """
    inputs = system.inputs
    if not uses(inputs).tax:
        return
    years = xr.DataArray(inputs["age"].values, dims="age")
    nominal = (1 + inputs["discount_rate"]) * (1 + inputs.get("inflation", 0))
    relief = (inputs["tax_relief"] * nominal**-years).sum("age")
    credit = inputs.get("tax_credit", 0)
    recapture = (inputs["tax_relief"].sum("age") - credit) / (1 - credit)  # salvage is net of the credit already
    for term in list(system.terms):
        if term.account not in ("cost", "revenue") or term.kind == "lost_load":
            continue
        pairs = system.decisions[term.decision].pairs
        if term.kind in INVESTED:
            share = pairs.take(relief)
        elif term.kind == "salvage":
            share = pairs.take(recapture)
        else:
            share = inputs["tax_rate"]
        rate = term.rate * share * (1 if term.account == "revenue" else -1)
        system.count("cost", "tax", term.decision, rate, term.item, by_vintage=term.by_vintage)
