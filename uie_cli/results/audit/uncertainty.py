"""Checks of probabilities: those of outages, and those of scenarios."""

import math

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.view import Misses, View


def outages(view: View) -> Misses:
    """Check that the outages have this design's probabilities, and the energy not supplied in them."""
    if not view.has("outage_rate"):
        return
    chance = np.ones((view.result.sizes["season"], view.result.sizes["year"]))
    has_outage = np.zeros(len(chance), dtype=bool)
    for rate, units, failed in _components(view):
        for year, count in enumerate(units):
            chance[:, year] *= [_binomial(int(count), int(out), rate) for out in failed]
        has_outage |= failed > 0
    # A state that the design cannot be in keeps a share for later designs, and the calm state takes what is left.
    is_stated = has_outage[:, None] & (chance > 0)
    share = view("outage_share", "season year")
    yield from view.equal("the probability of an outage", "season year", share * is_stated, chance * is_stated, 1e-3)

    # Each season of the case has one copy without an outage, and one for each state.
    left_out = np.maximum(1 - chance.sum(axis=0) / np.count_nonzero(~has_outage), 0)
    yield from view.equal("the probability left out", "year", view("probability_left_out", "year"), left_out, 1e-3)

    hours = view("repeats", "year season") * view("step_hours")
    unserved = np.einsum("crysh,ys->cy", view("unserved", "carrier region year season hour"), hours)
    stated = view("energy_not_supplied", "carrier year")
    yield from view.equal("energy not supplied", "carrier year", stated, unserved, view.energy)

    if view.has("unserved_reserve"):
        stated = view("unserved_reserve", "carrier year")
        reserve = _annual_demand(view) * left_out
        yield from view.equal("the reserve for what is left out", "carrier year", stated, reserve, view.yearly_energy)


def _binomial(count: int, failed: int, rate: float) -> float:
    """Return the probability that exactly so many of `count` units have failed."""
    if failed > count:
        return 0.0
    return math.comb(count, failed) * rate**failed * (1 - rate) ** (count - failed)


def _components(view: View) -> list[tuple[float, NDArray, NDArray]]:
    """Return all that fails on its own: its rate, its units in each year, and how many are out in each season."""
    capacity = view("capacity", "asset place year")
    out = view("units_out" if view.has("units_out") else "is_out", "asset place season")
    catalogues = view.get("catalogue", "asset", "")
    components: dict[tuple[str, str, int], tuple[float, NDArray, NDArray]] = {}
    for asset in np.flatnonzero(view("outage_rate", "asset") > 0):
        rate = float(view("outage_rate", "asset")[asset])
        size = view("unit_size", "asset")[asset]
        units = np.round(capacity[asset] / size) if size > 0 else 1.0 * (capacity[asset] > 1e-9 * capacity.max())
        # Where one size of a catalogue may stand, that is the one that fails.
        is_one_of_sizes = catalogues[asset] != "" and view.get("max_units", "asset", 0)[asset] == 1
        name = catalogues[asset] if is_one_of_sizes else view("asset", "asset")[asset]
        for place in np.flatnonzero(units.any(axis=1) | out[asset].any(axis=1)).tolist():
            _, other_units, other_out = components.get(("asset", name, place), (rate, np.zeros(1), np.zeros(1)))
            failed = np.maximum(other_out, out[asset, place])
            components["asset", name, place] = (rate, other_units + units[place], failed)
    rates = view("import_outage_rate", "imports region")
    one_connection = np.ones(view.result.sizes["year"])
    for entry, region in np.argwhere(view("import_allowed", "imports region") & (rates > 0)):
        failed = view("import_is_out", "imports region season")[entry, region]
        components["import", str(entry), region] = (float(rates[entry, region]), one_connection, failed)
    return list(components.values())


def _annual_demand(view: View) -> NDArray:
    """Return each carrier's demand in a year: expected, or its most in any scenario if limits hold in each."""
    in_season = view("demand", "carrier region year season hour").sum(axis=(1, 4)) * view("step_hours")
    if view.get("every_scenario", "", False):
        return np.einsum("cys,kys->kcy", in_season, view("scenario_repeats", "scenario year season")).max(axis=0)
    return np.einsum("cys,ys->cy", in_season, view("repeats", "year season"))


def scenarios(view: View) -> Misses:
    """Check the scenarios' probabilities, the repeats that follow from them, and the CVaR."""
    if not view.has("scenario_repeats"):
        return
    probability, cost = view("probability", "scenario"), view("scenario_cost", "scenario")
    yield from view.equal("the probabilities' sum", "", probability.sum(), 1, 1)
    mean = np.einsum("k,kys->ys", probability, view("scenario_repeats", "scenario year season"))
    yield from view.equal("repeats are the scenarios' mean", "year season", view("repeats", "year season"), mean, 0)
    # The least of threshold + expected excess / (1 - level) lies at one of the costs.
    tails = [threshold + probability @ (cost - threshold).clip(min=0) / (1 - view("risk_level")) for threshold in cost]
    yield from view.equal("CVaR", "", view("cvar"), min(tails), 1e-3 * abs(cost).max())
