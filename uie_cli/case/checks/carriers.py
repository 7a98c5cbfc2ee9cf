"""Checks of the carriers' temperatures, and of those that renovations lower them to."""

from collections.abc import Iterator

import numpy as np

from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.checks.rules.keys import needs
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, dotted
from uie_cli.case.schema import Case
from uie_cli.case.schema.plants import keyed_modes
from uie_cli.case.values.temperatures import temperatures_of

LEAST_SPREAD = 0.1
"""In kelvins. A pipe or a store holds nothing without a spread."""


def check_carriers(case: Case, document: Document) -> None:
    """Check that both temperatures are stated or neither, and that a renovation lowers only those of a demand."""
    for section in ("carriers", "renovations"):
        for name, _ in document.entries(section):
            needs(document, (section, name), "supply", "return", "the temperature at which it comes back")
            needs(document, (section, name), "return", "supply", "the temperature at which it is delivered")
    for name, renovation in case.renovations.items():
        key = ("renovations", name, "supply")
        carrier = renovation.carrier
        if renovation.supply is None or carrier not in case.carriers or not document.is_sound(("carriers", carrier)):
            continue
        if case.carriers[carrier].supply is None:
            fix = "Give it the 'supply' and the 'return' that the buildings need today."
            document.error(key, f"needs the temperatures of '{carrier}'", fix)
        elif user := next(_other_users(case, carrier), None):
            message = f"lowers the temperatures of '{carrier}', which must then go to the demand alone"
            fix = f"'{dotted(user)}' uses it too. Give that a carrier of its own, and join the two by a heat exchanger."
            document.error(key, message, fix)


def _holders(case: Case, carrier: str) -> Iterator[Key]:
    """Yield the networks and the stores that hold a carrier."""
    for name, network in case.networks.items():
        if network.carrier == carrier:
            yield "networks", name
    for name, store in case.storage.items():
        if carrier in (store.carrier, store.input, *store.carrier_in.values()):
            yield "storage", name


def _other_users(case: Case, carrier: str) -> Iterator[Key]:
    """Yield all that takes a carrier beside its demand, and the collectors, which have one yield at a time."""
    yield from _holders(case, carrier)
    for section in ("exports", "fleets"):
        yield from ((section, name) for name, entry in getattr(case, section).items() if entry.carrier == carrier)
    if case.carriers[carrier].dump:
        yield "carriers", carrier, "dump"
    for name, technology in case.technologies.items():
        for key, mode in keyed_modes(name, technology).items():
            is_collected = technology.collector and carrier in (mode.output or ())
            if is_collected or carrier in (mode.input, mode.source, *mode.auxiliary, *mode.booster):
                yield key


def check_temperatures(case: Case, values: dict[Key, Array], grid: Grid, document: Document) -> None:
    """Check that each carrier heats in every step or cools in every step, and is the same wherever it is held."""
    for name in case.carriers:
        key = ("carriers", name)
        temperatures = temperatures_of(values, name)
        if temperatures is None or not document.is_sound(key):
            continue
        _check_spread(values, document, key, grid, cools=temperatures.supply.mean() < temperatures.back.mean())
        holder = next(_holders(case, name), None)
        if holder and len(temperatures.mean) > 1:
            message = f"has temperatures that vary by region, but '{dotted(holder)}' holds it at one"
            fix = "Give the buildings a carrier of their own, and join the two by a heat exchanger."
            document.error(key, message, fix)
    for name, renovation in case.renovations.items():
        key = ("renovations", name)
        temperatures = temperatures_of(values, renovation.carrier)
        if (*key, "supply") not in values or temperatures is None or not document.is_sound(key):
            continue
        if temperatures.is_cooling:
            document.error((*key, "supply"), "counts only for a carrier that heats", "Remove it, and 'return'.")
        else:
            _check_spread(values, document, key, grid.narrowed("region", renovation.regions or grid.regions))


def _check_spread(values: dict[Key, Array], document: Document, key: Key, grid: Grid, cools: bool = False) -> None:
    """Check that the supply of the entry at `key` is above its return in the grid's regions, or below if it cools."""
    supply, back = np.broadcast_arrays(values[*key, "supply"], values[*key, "return"])
    rise = back - supply if cools else supply - back
    if len(rise) > 1:
        rise = np.where(grid.is_wanted("region"), rise, np.inf)
    if rise.min() < LEAST_SPREAD - 1e-9:
        worst = rise.argmin()
        message = f"is {back.flat[worst]:.4g} °C where the supply is {supply.flat[worst]:.4g} °C"
        fix = f"Keep it at least {LEAST_SPREAD:g} K below the supply at all times, or above it for cooling."
        document.error((*key, "return"), message, fix)
