"""Pipes rated at the temperatures of their carrier, once the case's values are read."""

import numpy as np

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.derived.pipes import COLDEST_WATER, HOTTEST_WATER, PER_KELVIN
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.maps.pipes import FITTED, STAND_IN, straight_lines
from uie_cli.case.schema import Case
from uie_cli.case.schema.map import Pipes
from uie_cli.case.schema.networks import Network
from uie_cli.case.text import to_number
from uie_cli.case.values.temperatures import Temperatures, temperatures_of


def rate_pipes(case: Case, values: dict[Key, Array], document: Document) -> Case:
    """Fit what depends on temperatures of each network's pipes, and put it into `values`. Raises InputError.

    Return the case in which all pipes have the temperatures that they are rated at.
    """
    networks = dict(case.networks)
    for name, network in case.networks.items():
        if network.pipes:
            pipes = _rated(case, values, document, ("networks", name), network)
            networks[name] = network.model_copy(update={"pipes": pipes})
    document.raise_errors()
    return case.model_copy(update={"networks": networks})


def _rated(case: Case, values: dict[Key, Array], document: Document, key: Key, network: Network) -> Pipes:
    """Return the pipes of the network at `key` with the temperatures of their rating, and put their fit in `values`."""
    pipes = network.pipes
    assert pipes is not None
    water = temperatures_of(values, network.carrier)
    if pipes.follows_carrier:
        assert water is not None
        is_chosen = bool(document.choices) and ("carriers", network.carrier, "supply") in document.origins
        _check_followed(document, key, pipes, water, is_chosen=is_chosen)
        pipes = pipes.rated_at(*_at_widest_spread(water))
    elif water is not None:
        _check_own(document, key, pipes, water)
    if not document.is_sound(key):
        return pipes

    has_own_limit = to_number(network.max_capacity) != STAND_IN
    limit = float(values[*key, "max_capacity"].max()) if has_own_limit else None
    lines = straight_lines(document, key, pipes, case.units.power, limit)
    if lines is None:
        return pipes
    if pipes.has_u_values:
        values |= {(*key, PER_KELVIN, name): constant(loss) for name, loss in lines.per_kelvin.items()}
    if pipes.follows_carrier:
        # A stand-in may have been scaled, and that factor stays.
        for name in FITTED if has_own_limit else (*FITTED, "max_capacity"):
            if (*key, name) in values:
                values[*key, name] = values[*key, name] / STAND_IN * lines.keys[name]
        values[*key, "max_capacity"] = values[*key, "max_capacity"].clip(max=lines.keys["max_capacity"])
    return pipes


def _at_widest_spread(water: Temperatures) -> tuple[float, float]:
    """Return the supply and the return of the step in which they are furthest apart. Of several, the warmest counts."""
    supply, back = np.broadcast_arrays(water.supply, water.back)
    is_widest = np.isclose(water.spread, water.spread.max(), rtol=1e-9)
    step = np.where(is_widest, supply, -np.inf).argmax()
    return float(supply.flat[step]), float(back.flat[step])


def _check_followed(document: Document, key: Key, pipes: Pipes, water: Temperatures, *, is_chosen: bool) -> None:
    """Check that pipes can follow their carrier's temperatures. `is_chosen` tells whether those are from a list."""
    ends = np.r_[water.supply.ravel(), water.back.ravel()]
    if ends.min() < COLDEST_WATER or ends.max() > HOTTEST_WATER:
        message = f"carry water, but their carrier has from {ends.min():.4g} to {ends.max():.4g} °C"
        fix = f"Keep it between {COLDEST_WATER} and {HOTTEST_WATER} °C, or give 'capex' in place of 'pipes'."
        document.error((*key, "pipes"), message, fix)
    if (is_chosen or np.ptp(water.mean)) and any(size.loss for size in pipes.diameters.values()):
        message = "has a 'loss' that stays the same, though the carrier's temperatures change"
        document.warn((*key, "pipes", "diameters"), message, "Give each size a 'u_value' in its place.")


def _check_own(document: Document, key: Key, pipes: Pipes, water: Temperatures) -> None:
    """Warn of pipes with a temperature of their own that their carrier never has."""
    for name, own, of_carrier in (("supply", pipes.supply, water.supply), ("return", pipes.back, water.back)):
        if not of_carrier.min() - 1e-6 <= own <= of_carrier.max() + 1e-6:
            message = f"is {own:g} °C, which its carrier never has. The pipes are sized for it all the same"
            document.warn((*key, "pipes", name), message, "Remove both temperatures here, to take the carrier's.")
