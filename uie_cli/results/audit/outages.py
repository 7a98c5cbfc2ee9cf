"""The check of the probabilities of outages, and of the energy that they leave unserved."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.demand import remaining_demand
from uie_cli.results.reading.design import SLOTS
from uie_cli.results.reading.flows import (
    NODES,
)
from uie_cli.results.reading.view import Misses, View

NEGLIGIBLE_CAPACITY = 1e-9
"""A capacity below this share of the largest cannot fail."""
TYPICAL_PROBABILITY = 1e-3


@dataclass(frozen=True)
class Component:
    """What fails on its own: an asset's units in one place, or an import's connection in one region."""

    rate: float
    """The probability that one of its units has failed."""
    units: NDArray
    """How many units it has in each year."""
    failed: NDArray
    """How many of them are out in each season."""


@check("outages", order=330, independence=Independence.FULL, role=Role.PROVISIONAL)
def outages(view: View) -> Misses:
    """Check that the outages have this design's probabilities, and the energy not supplied in them."""
    if not view.has("outage_rate"):
        return
    chance = np.ones(view.shape("season year"))
    has_outage = np.zeros(len(chance), dtype=bool)
    for component in [*_asset_components(view), *_connections(view)]:
        for year, count in enumerate(component.units):
            chance[:, year] *= [_binomial(int(count), int(failed), component.rate) for failed in component.failed]
        has_outage |= component.failed > 0
    # A state that the design cannot be in keeps a share for later designs, and the calm state takes what is left.
    is_checked = has_outage[:, None] & (chance > 0)
    stated = view("outage_share", "season year") * is_checked
    yield from view.equal(
        "the probability of an outage", "season year", stated, chance * is_checked, TYPICAL_PROBABILITY
    )

    # Each season of the case has one copy without an outage, and one for each state.
    left_out = np.maximum(1 - chance.sum(axis=0) / np.count_nonzero(~has_outage), 0)
    stated = view("probability_left_out", "year")
    yield from view.equal("the probability left out", "year", stated, left_out, TYPICAL_PROBABILITY)

    hours = view("repeats", "year season") * view("step_hours")
    unserved = np.einsum("crysh,ys->cy", view("unserved", NODES), hours)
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


def _asset_components(view: View) -> list[Component]:
    """Return each asset that may fail, in each place where it stands or is out. One without a unit size is one unit."""
    capacity = view("capacity", SLOTS)
    units_out = view.units_out()
    catalogue = view.get("catalogue", "asset")
    components: dict[tuple[str, int], Component] = {}
    for asset in np.flatnonzero(view("outage_rate", "asset") > 0):
        rate = float(view("outage_rate", "asset")[asset])
        unit_size = view("unit_size", "asset")[asset]
        if unit_size > 0:
            units = np.round(capacity[asset] / unit_size)
        else:
            units = (capacity[asset] > NEGLIGIBLE_CAPACITY * capacity.max()).astype(float)
        # Where one size of a catalogue may stand, that is the one that fails, so its sizes are one component.
        is_one_of_sizes = catalogue[asset] != "" and view.get("max_units", "asset")[asset] == 1
        name = catalogue[asset] if is_one_of_sizes else view("asset", "asset")[asset]
        for place in np.flatnonzero(units.any(axis=1) | units_out[asset].any(axis=1)).tolist():
            other_sizes = components.get((name, place), Component(rate, np.zeros(1), np.zeros(1)))
            failed = np.maximum(other_sizes.failed, units_out[asset, place])
            components[name, place] = Component(rate, other_sizes.units + units[place], failed)
    return list(components.values())


def _connections(view: View) -> list[Component]:
    """Return each connection of an import that may fail."""
    rates = view("import_outage_rate", "imports region")
    one_unit = np.ones(view.result.sizes["year"])
    may_fail = view("import_allowed", "imports region") & (rates > 0)
    return [
        Component(float(rates[entry, region]), one_unit, view("import_is_out", "imports region season")[entry, region])
        for entry, region in np.argwhere(may_fail)
    ]


def _annual_demand(view: View) -> NDArray:
    """Return each carrier's demand in a year: expected, or its most in any scenario if limits hold in each."""
    in_season = remaining_demand(view).sum(axis=(1, 4)) * view("step_hours")
    if view.get("every_scenario"):
        return np.einsum("cys,kys->kcy", in_season, view("scenario_repeats", "scenario year season")).max(axis=0)
    return np.einsum("cys,ys->cy", in_season, view("repeats", "year season"))
