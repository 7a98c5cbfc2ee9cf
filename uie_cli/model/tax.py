"""Money as an investor counts it: subsidies with a cap, and income tax with credits and depreciation."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity import in_life
from uie_cli.model.money import capital_rate
from uie_cli.model.system import YEAR, System
from uie_cli.model.terms import part

INVESTED = ("capital", "installation", "renewal")


def add_subsidies(system: System) -> None:
    """subsidised <= built, and subsidy subsidised <= max_subsidy, in each place and year"""
    inputs = system.inputs
    if not uses(inputs).subsidies:
        return
    slots = system.decisions["built"].pairs
    aided = slots.subset("aided", slots.any((inputs["subsidy"] > 0) & inputs["buildable"]))
    if not len(aided):
        return
    rate = aided.take(inputs["subsidy"]) * aided.take(inputs["length"])
    most = aided.take(inputs.get("max_subsidy", xr.DataArray(np.inf))) / rate.where(rate > 0, 1)
    subsidised = system.add("subsidised", aided, YEAR, upper=most)
    system.require("subsidised", aided, [(1, subsidised), (-1, part(system["built"], aided))], "<=", 0, YEAR)
    paid = capital_rate(inputs, aided.take(inputs["lifetime"]), in_life(inputs, aided))
    rate = rate.rename(year="vintage") if "year" in rate.dims else rate
    system.count("cost", "capital", "subsidised", -rate * paid, aided.names("asset"), by_vintage=True)


def add_tax(system: System) -> None:
    """tax = tax_rate (revenue - running costs + salvage) - the present value of the relief on each investment"""
    inputs = system.inputs
    if not uses(inputs).tax:
        return
    years = xr.DataArray(inputs["age"].values, dims="age")
    nominal = (1 + inputs["discount_rate"]) * (1 + inputs.get("inflation", 0))
    relief = (inputs["tax_relief"] * nominal**-years).sum("age")
    for term in list(system.terms):
        if term.account in ("cost", "revenue") and term.kind != "lost_load":
            pairs = system.decisions[term.decision].pairs
            share = pairs.take(relief) if term.kind in INVESTED else inputs["tax_rate"]
            rate = term.rate * share * (1 if term.account == "revenue" else -1)
            system.count("cost", "tax", term.decision, rate, term.item, by_vintage=term.by_vintage)
