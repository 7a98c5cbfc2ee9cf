"""Accounts, such as the cost or the CO2. Each is one sum, which serves as objective, limit and reported figure."""

import numpy as np
import xarray as xr

from uie_cli.model.core.expressions import Product, bare, by_vintage, times
from uie_cli.model.core.system import AccountEntry, System
from uie_cli.model.economics.discounting import money_weight

MONEY = ("cost", "bill", "revenue")


def year_weight(inputs: xr.Dataset, account: str) -> xr.DataArray:
    """Return what each model year counts in an account. Money is discounted; the others count each calendar year."""
    return money_weight(inputs) if account in MONEY else inputs["year_span"]


def entries_of(system: System, account: str) -> list[AccountEntry]:
    return [entry for entry in system.entries if entry.account == account]


def annual(system: System, account: str, *, by_scenario: bool = False) -> list[Product]:
    """Return an account in one calendar year of each model year: its expectation, or its value in each scenario."""
    terms = [system.nothing]
    for entry in entries_of(system, account):
        variable = system[entry.decision]
        if entry.by_vintage:
            variable = by_vintage(variable)
        rate = entry.rate if by_scenario else system.expected(entry.rate)
        terms.append((rate, variable))
    return in_each_scenario(system, terms) if by_scenario else terms


def total(system: System, account: str, *, by_scenario: bool = False) -> list[Product]:
    """Return an account over the horizon: its expectation, or its value in each scenario. Money is discounted."""
    return times(year_weight(system.inputs, account), annual(system, account, by_scenario=by_scenario))


def scenario_weights(inputs: xr.Dataset) -> xr.Variable:
    """Return, by scenario, year and season, how many times more the season counts there than in expectation."""
    sizes = {dim: inputs.sizes[dim] for dim in ("scenario", "year", "season")}
    return (inputs.variables["scenario_repeats"] / inputs.variables["repeats"]).set_dims(sizes)


def in_each_scenario(system: System, terms: list[Product]) -> list[Product]:
    """Turn a year's expected sum into the sum of each scenario, along a new dimension `scenario`.

    Each scenario's sum holds only its own seasons, which keeps the terms few. Terms without seasons stay as they are.
    """
    weights = scenario_weights(system.inputs).values
    most_seasons = np.count_nonzero(weights, axis=2).max()
    own_seasons = np.argsort(weights == 0, axis=2, kind="stable")[..., :most_seasons]
    dims = ("scenario", "year", "own_season")
    indexer = {"year": xr.Variable("year", np.arange(weights.shape[1])), "season": xr.Variable(dims, own_seasons)}
    weight = xr.Variable(dims, np.take_along_axis(weights, own_seasons, axis=2))
    scenario_terms = []
    for factor, variable in terms:
        if "season" in variable.dims:
            factor = bare(factor).isel(indexer, missing_dims="ignore") * weight
            variable = variable.isel(indexer)
        scenario_terms.append((factor, variable))
    return scenario_terms


def mean_capacity(system: System, asset: str) -> list[Product]:
    """Return an asset's capacity in all places, averaged over the horizon."""
    slots = system.pairs_of("capacity")
    year_span = system.inputs["year_span"]
    is_asset = slots.array(slots.names("asset") == asset)
    return [(is_asset * year_span / year_span.sum(), system["capacity"])]
