"""Capacity that closes before its time, or that a new plant replaces (Zheng et al., eq. 13)."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import Product, by_vintage, part, pick, renamed, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System


def may_retire(system: System, slots: Pairs) -> np.ndarray:
    inputs = system.inputs
    if not uses(inputs).retirement:
        return np.zeros(len(slots), dtype=bool)
    return slots.any(inputs["retire_early"] | (inputs["replaces"].sum("asset").rename(replaced="asset") > 0))


def add_retired(system: System, slots: Pairs) -> list[Product]:
    """Add what would still work but is closed, and return it as a product for each slot."""
    closers = slots.subset("closer", may_retire(system, slots))
    if not len(closers):
        return []
    return [total_by(1, system.add("retired", closers, YEAR), closers.at["slot"], slots)]


def add_retirement(system: System, slots: Pairs, works: xr.DataArray) -> None:
    """capacity[y] <= capacity[e] + what started after e and works in y, for each earlier year e: closed is closed

    capacity[y] <= capacity[y-1] + what starts in y - replaced[y]
    retired[y] <= retired[y-1] + replaced[y], unless it may retire early
    """
    if "retired" not in system.decisions:
        return
    inputs, closers, retired = system.inputs, system.decisions["retired"].pairs, system["retired"]
    year, earlier = inputs["year"], inputs["year"].rename(year="earlier")
    start = year.rename(year="vintage") + slots.take(inputs["lead_time"])
    capacity, built = part(system["capacity"], closers), by_vintage(part(system["built"], closers))
    since = closers.take(works & (start > earlier))
    products = [(1, capacity), (-1, renamed(capacity, year="earlier")), (-1 * since, built)]
    system.require("stays_closed", closers, products, "<=", 0, ("year", "earlier"), earlier < year)

    _whole_retirement(system, closers)

    is_later = year > int(year[0])
    starts = works & (start > year.shift(year=1, fill_value=-1))
    ratios = inputs["replaces"].values[slots.at["asset"]][:, closers.at["asset"]]
    slot, closer = np.nonzero(ratios * (slots.at["place"][:, None] == closers.at["place"]))
    swaps = Pairs("swap", {}, {"slot": slot})
    replaced = (
        total_by(
            swaps.array(ratios[slot, closer]) * swaps.take(starts),
            by_vintage(pick(system["built"], slot, swaps)),
            closer,
            closers,
        )
        if len(slot)
        else system.nothing
    )
    at_first = closers.take(inputs["existing"]) * ~is_later
    products = [(1, capacity), (-1 * is_later, capacity.roll(year=1)), (-1 * closers.take(starts), built), replaced]
    system.require("replacement", closers, products, "<=", at_first, YEAR)
    products = [(1, retired), (-1 * is_later, retired.roll(year=1)), (-replaced[0], replaced[1])]
    system.require("only_replaced", closers, products, "<=", 0, YEAR, ~closers.take(inputs["retire_early"]))


def _whole_retirement(system: System, closers: Pairs) -> None:
    """retired = unit_size retired_units + rest retired_rest

    The rest is what exists beyond whole units. It closes as one, so `retired_rest` is 0 or 1.
    """
    inputs = system.inputs
    if not len(sized := closers.subset("sized_closer", closers.any(inputs["unit_size"] > 0))):
        return
    size, existing = sized.take(inputs["unit_size"]), sized.take(inputs["existing"])
    fixed_om = abs(sized.take(system.expected(inputs["fixed_om"])))
    units = system.add("retired_units", sized, YEAR, whole=True, stake=fixed_om * size)
    products = [(1, part(system["retired"], sized)), (-size, units)]
    rest = existing - size * np.floor(existing / size + 1e-6)
    if (has_rest := rest > 1e-6 * size).any():
        closes = system.add("retired_rest", sized, YEAR, upper=1 * has_rest, whole=True, stake=fixed_om * abs(rest))
        products.append((-rest * has_rest, closes))
    system.require("whole_retirement", sized, products, "=", 0, YEAR)
