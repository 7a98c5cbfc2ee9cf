"""Each account is one set of terms, used alike as objective, limit and reported figure."""

import numpy as np
import xarray as xr

from uie_cli.model.core.expressions import Product, bare, by_vintage
from uie_cli.model.core.system import System, Term
from uie_cli.model.economics.discounting import money_weight

MONEY = ("cost", "bill", "revenue")


def year_weight(inputs: xr.Dataset, account: str) -> xr.DataArray:
    """Return what each model year counts in an account. Money is discounted; the others count each calendar year."""
    return money_weight(inputs) if account in MONEY else inputs["year_span"]


def terms_of(system: System, account: str) -> list[Term]:
    return [term for term in system.terms if term.account == account]


def annual(system: System, account: str, by_scenario: bool = False) -> list[Product]:
    """Return the account in one calendar year of each model year: its expectation, or in each scenario."""
    products = [system.nothing]
    for term in terms_of(system, account):
        variable = system[term.decision]
        rate = term.rate if by_scenario else system.expected(term.rate)
        products.append((rate, by_vintage(variable) if term.by_vintage else variable))
    return in_each_scenario(system, products) if by_scenario else products


def total(system: System, account: str, by_scenario: bool = False) -> list[Product]:
    """Return the account over the horizon."""
    weight = bare(year_weight(system.inputs, account))
    return [(bare(rate) * weight, variable) for rate, variable in annual(system, account, by_scenario)]


def scenario_weights(inputs: xr.Dataset) -> xr.Variable:
    """Return how much more a season counts in a scenario than in expectation."""
    sizes = {dim: inputs.sizes[dim] for dim in ("scenario", "year", "season")}
    return (inputs.variables["scenario_repeats"] / inputs.variables["repeats"]).set_dims(sizes)


def in_each_scenario(system: System, products: list[Product]) -> list[Product]:
    """Return a year's expected sum as each scenario's own, which holds only the seasons of that scenario."""
    weights = scenario_weights(system.inputs).values
    seasons = np.argsort(weights == 0, axis=2, kind="stable")[..., : np.count_nonzero(weights, axis=2).max()]
    dims = ("scenario", "year", "part")
    index = {"year": xr.Variable("year", np.arange(weights.shape[1])), "season": xr.Variable(dims, seasons)}
    weight = xr.Variable(dims, np.take_along_axis(weights, seasons, axis=2))
    return [
        (bare(factor).isel(index, missing_dims="ignore") * weight, variable.isel(index))
        if "season" in variable.dims
        else (factor, variable)
        for factor, variable in products
    ]


def mean_capacity(system: System, asset: str) -> list[Product]:
    """Return an asset's capacity in all places, averaged over the horizon."""
    slots, span = system.decisions["capacity"].pairs, system.inputs["year_span"]
    return [(slots.array(slots.names("asset") == asset) * span / span.sum(), system["capacity"])]


def annual_amounts(term: Term, values: xr.DataArray) -> xr.Variable:
    """Return a term per calendar year for the values of its variable: by pair, year, and any season or scenario."""
    amounts = bare(term.rate) * (by_vintage(bare(values)) if term.by_vintage else bare(values))
    return amounts.sum([dim for dim in amounts.dims if dim in ("vintage", "hour", "month", "tier")], skipna=False)
