"""The site as an island, and the check that its stored operation carries the critical load from each start."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.registry.results import BLACKOUT
from uie_cli.results.reading.island import Term, island
from uie_cli.results.reading.view import Misses, View

STARTS = "year season start dark"


def blackout(view: View) -> Misses:
    """Check each blackout's operation against the design, its fuel, and what the stores hold as it starts."""
    if not view.has("critical_share"):
        return
    rules, count = island(view), view.result.sizes["hour"]
    steps = (view("start", "start")[:, None] + view("dark", "dark")) % count

    def flows(name: str, at: tuple[int, int]) -> NDArray:
        return view(f"blackout_{name}", BLACKOUT[f"blackout_{name}"].dims)[at].clip(min=0)

    def total(terms: list[Term]) -> NDArray:
        return np.sum([term.factor[..., steps] * flows(term.name, term.at) for term in terms], axis=0)

    for terms, load in rules.balances:
        yield from view.at_most("the critical load", STARTS, load[..., steps], total(terms))
    for terms, most in rules.capacities:
        yield from view.at_most("capacity in a blackout", STARTS, total(terms), most[..., steps])
    for at, amount in rules.fuel:
        yield from view.at_most("fuel in a blackout", "year season start", flows("imported", at).sum(axis=-1), amount)
    for tank in rules.tanks:
        change = tank.gained[..., steps] * flows("charge", tank.at) - tank.spent[..., steps] * flows(
            "discharge", tank.at
        )
        level, levels = tank.level[..., steps[:, 0] - 1], np.zeros(change.shape)
        for k, step in enumerate(steps.T):
            level = levels[..., k] = np.minimum(level * tank.kept[..., step] + change[..., k], tank.most[..., step])
        yield from view.at_most(
            "a store runs empty in a blackout", STARTS, tank.least[..., steps], levels, 10 * view.energy
        )
