"""The check that the stored operation of a blackout carries the critical load from each start."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.registry.results import BLACKOUT
from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.reading.island import BoundedSum, IslandStore, Position, island
from uie_cli.results.reading.view import Misses, View

BLACKOUT_STEPS = "year season start dark"
"""The dimensions that name one step of one blackout."""


@check("blackout", order=340, independence=Independence.FULL)
def blackout(view: View) -> Misses:
    """Check each blackout's operation against the design, its fuel, and what the stores hold as it starts."""
    if not view.has("critical_share"):
        return
    rules = island(view)
    hours = (view("start", "start")[:, None] + view("dark", "dark")) % view.result.sizes["hour"]
    for balance in rules.balances:
        supply = _total(view, balance, hours)
        yield from view.at_most("the critical load", BLACKOUT_STEPS, balance.bound[..., hours], supply)
    for capacity in rules.capacities:
        used = _total(view, capacity, hours)
        yield from view.at_most("capacity in a blackout", BLACKOUT_STEPS, used, capacity.bound[..., hours])
    for stock in rules.fuel:
        used = _flow(view, "imported", stock.at).sum(axis=-1)
        yield from view.at_most("fuel in a blackout", "year season start", used, stock.most)
    for store in rules.stores:
        levels = _levels(view, store, hours)
        least = store.least[..., hours]
        yield from view.at_most("a store runs empty in a blackout", BLACKOUT_STEPS, least, levels, 10 * view.energy)


def _flow(view: View, name: str, at: Position) -> NDArray:
    """Return one flow in the blackouts, over BLACKOUT_STEPS, by the name that it has in normal operation."""
    variable = f"blackout_{name}"
    return view(variable, BLACKOUT[variable].dims)[at].clip(min=0)


def _total(view: View, rule: BoundedSum, hours: NDArray) -> NDArray:
    """Add up a rule's terms, over BLACKOUT_STEPS. `hours` has the step of the season for each (start, dark)."""
    return np.sum([term.factor[..., hours] * _flow(view, term.name, term.at) for term in rule.terms], axis=0)


def _levels(view: View, store: IslandStore, hours: NDArray) -> NDArray:
    """Return a store's levels over BLACKOUT_STEPS. What does not fit in is lost. `hours` is as in `_total`."""
    gained = store.gained[..., hours] * _flow(view, "charge", store.at)
    change = gained - store.spent[..., hours] * _flow(view, "discharge", store.at)
    level = store.level[..., hours[:, 0] - 1]
    levels = np.zeros(change.shape)
    for step, hour in enumerate(hours.T):
        level = np.minimum(level * store.kept[..., hour] + change[..., step], store.most[..., hour])
        levels[..., step] = level
    return levels
