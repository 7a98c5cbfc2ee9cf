"""A network's table of diameters written out as its linear costs and losses, as a user could have typed them."""

from dataclasses import dataclass

import numpy as np

from uie_cli.case.derived.pipes import LOSSES, fitted, kilowatts
from uie_cli.case.document.tree import Document, Map, marked
from uie_cli.case.document.validate import validate_part
from uie_cli.case.errors import Key
from uie_cli.case.maps.pipe_table import read_pipe_table
from uie_cli.case.schema.map import Diameter, Pipes
from uie_cli.case.tables.sheet import Note
from uie_cli.case.units import sense
from uie_cli.case.units.convert import Converter, UnitError, kilowatts_in

FITTED = ("capex", "install_cost", *LOSSES)
STAND_IN = 1.23456789e-6
"""This stands for a key that cannot be fitted yet. It is in every range, and no user writes it."""
LEAST_BORE_PER_DN = 1 / 8
"""A narrower bore is not in mm."""


def _with_pipes(document: Document) -> list[tuple[Key, Map]]:
    """Return the key and the entry of each network that has `pipes`."""
    return [(("networks", name), entry) for name, entry in document.entries("networks") if "pipes" in entry]


def read_diameters(document: Document, converter: Converter) -> None:
    """Write each table of diameters that a file holds into the document. Raises InputError."""
    for key, network in _with_pipes(document):
        raw = network["pipes"].get("diameters") if isinstance(network["pipes"], Map) else None
        if isinstance(raw, Map) and "file" in raw:
            key = (*key, "pipes", "diameters")
            mark = document.mark(key)
            document.put(key, marked(read_pipe_table(document, raw, key, converter).diameters, mark), mark)


def unlikely_figures(diameters: dict[int, Diameter], currency: str) -> list[Note]:
    """Return a warning for each figure that no pipe of that size has."""
    sizes = sorted(diameters)
    costs = np.array([diameters[size].cost for size in sizes])
    losses = np.array([diameters[size].loss or np.nan for size in sizes])
    bores = np.array([diameters[size].bore or size for size in sizes])
    checks = (
        ("cost", costs, f"{currency}/m", sense.PIPE_COST.excludes(costs * sense.in_euros(currency))),
        ("loss", losses, "W/m", sense.PIPE_LOSS.excludes(losses)),
        ("bore", bores, "mm", sense.PIPE_BORE.excludes(bores / sizes)),
    )
    notes = []
    for name, figures, unit, is_odd in checks:
        if is_odd.any():
            first = int(is_odd.argmax())
            fix = f"Give it its unit: after each figure, or for a file as in 'unit: {{{name}: ..}}'."
            notes.append((f"a {name} of {figures[first]:,.6g} {unit} is unlikely for DN {sizes[first]}", fix))
    return notes


def fit_pipes(document: Document, converter: Converter) -> None:
    """Give each network with `pipes` the linear costs and losses that fit its diameters. Raises InputError.

    Pipes that take their temperatures from their carrier get stand-ins, until `rate_pipes` knows those temperatures.
    """
    for key, network in _with_pipes(document):
        _fit_network(document, key, network, converter)
    if any("pipes" in finding.key for finding in document.errors):
        document.raise_errors()  # else the costs that were not fitted would be missed as well


def _fit_network(document: Document, key: Key, network: Map, converter: Converter) -> None:
    """Check one network's table of diameters, and write its fitted keys. Errors go to the document."""
    pipes = validate_part(document, (*key, "pipes"), Pipes)
    for name in sorted(network.keys() & FITTED):
        document.error((*key, name), "follows from 'pipes' already", "Remove one of the two.")
    unit = converter.labels["power"]
    try:
        kilowatts_in(unit)
        max_capacity = converter.number(network.get("max_capacity"), "power")
    except UnitError as error:
        document.error((*key, "pipes"), f"needs the case's unit of power: {error.message}", error.fix)
        return
    if not _is_well_formed(document, (*key, "pipes"), pipes, converter.labels["currency"]):
        return

    if pipes.supply is None:
        has_losses = any(size.loss for size in pipes.diameters.values())
        names = FITTED if has_losses else ("capex", "install_cost")
        keys = dict.fromkeys((*names, "max_capacity"), STAND_IN)
    elif line := straight_lines(document, key, pipes, unit, max_capacity):
        keys = line.keys
        if (max_capacity or 0) > keys["max_capacity"] * (1 + 1e-9):
            fix = f"The largest carries {keys['max_capacity']:.4g} {unit}: add a diameter, or lower it."
            document.error((*key, "max_capacity"), "is more than any of the pipes carries", fix)
    else:
        return
    mark = document.mark((*key, "pipes"))
    for name, value in keys.items():
        if value and name not in network:
            document.put((*key, name), f"{value:.9g}", mark)


def _is_well_formed(document: Document, key: Key, pipes: Pipes, currency: str) -> bool:
    """Check the keys of the `pipes` at `key` against each other, and tell whether they can be fitted."""
    for message, fix in unlikely_figures(pipes.diameters, currency):
        document.warn((*key, "diameters"), message, fix)
    for dn, size in pipes.diameters.items():
        if size.bore and size.bore < max(1, dn * LEAST_BORE_PER_DN):
            fix = "Give the bores in mm. For a file in another unit, add it as in 'unit: {bore: inch}'."
            document.error((*key, "diameters"), f"has a bore of {size.bore:g} mm for DN {dn}", fix)
            return False
    if (pipes.supply is None) != (pipes.back is None):
        missing = "supply" if pipes.supply is None else "return"
        document.error((*key, missing), "is missing", "Give both temperatures here, or both on the carrier.")
    if pipes.has_u_values and any(size.loss for size in pipes.diameters.values()):
        document.error((*key, "diameters"), "has both 'loss' and 'u_value'", "Give all sizes the same one of the two.")
    if "ground_temperature" in pipes.model_fields_set and not pipes.has_u_values:
        fix = "Give the diameters one, or remove the key."
        document.error((*key, "ground_temperature"), "counts only with 'u_value'", fix)
    return document.is_sound(key)


@dataclass(frozen=True)
class StraightLines:
    """What is fitted to a table of diameters, in the case's units and by the names of a network's keys."""

    keys: dict[str, float]
    """The FITTED keys, and as `max_capacity` what the largest diameter carries."""
    per_kelvin: dict[str, float]
    """The two standing losses that follow from U-values."""


def straight_lines(
    document: Document, key: Key, pipes: Pipes, unit: str, max_capacity: float | None
) -> StraightLines | None:
    """Fit the `pipes` of the network at `key`, which have their temperatures. Return None after an error.

    `unit` is the case's unit of power. The fit ends at the first size that carries `max_capacity`, and takes two sizes
    at least.
    """
    kilowatts_per_unit = kilowatts_in(unit)
    capacities = kilowatts(pipes) / kilowatts_per_unit / pipes.diversity
    if not (np.diff(capacities, prepend=0) > 0).all():
        fix = "Give two different temperatures, and bores in mm that grow with the DN."
        document.error((*key, "pipes"), "a larger pipe must carry more", fix)
        return None
    count = max(2, int(np.searchsorted(capacities, max_capacity or np.inf)) + 1)
    sizes = [size for _, size in sorted(pipes.diameters.items())][:count]

    def line_through(figures: list[float]) -> tuple[float, float]:
        return fitted(capacities[:count], np.array(figures))

    install_cost, capex = line_through([1000 * size.cost for size in sizes])
    if not capex:
        document.error((*key, "pipes", "diameters"), "a larger pipe must cost more", "Check the costs.")
        return None
    losses = line_through([size.loss / kilowatts_per_unit for size in sizes])  # W per m are kW per km
    per_kelvin = line_through([size.u_value / kilowatts_per_unit for size in sizes])
    keys = {"capex": capex, "install_cost": install_cost, **dict(zip(LOSSES, losses, strict=True))}
    return StraightLines(keys | {"max_capacity": float(capacities[-1])}, dict(zip(LOSSES, per_kelvin, strict=True)))
