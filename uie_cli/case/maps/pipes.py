"""A network's table of diameters written out as its linear costs and losses, as a user could have typed them."""

import numpy as np

from uie_cli.case.derived.pipes import fitted, kilowatts
from uie_cli.case.document.tree import Document, Map, marked
from uie_cli.case.document.validate import validate_part
from uie_cli.case.errors import Key
from uie_cli.case.maps.pipe_table import read_pipe_table
from uie_cli.case.schema.map import Diameter, Pipes
from uie_cli.case.tables.sheet import Note
from uie_cli.case.units import sense
from uie_cli.case.units.convert import Converter, UnitError, kilowatts_in

FITTED = ("capex", "install_cost", "fixed_loss", "capacity_loss")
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
    """Give each network with `pipes` the linear costs and losses that fit its diameters. Raises InputError."""
    for key, network in _with_pipes(document):
        _fit_network(document, key, network, converter)
    if any("pipes" in finding.key for finding in document.errors):
        document.raise_errors()  # else the costs that were not fitted would be missed as well


def _fit_network(document: Document, key: Key, network: Map, converter: Converter) -> None:
    """Check one network's table of diameters, and write its fitted keys. Errors go to the document."""
    pipes = validate_part(document, (*key, "pipes"), Pipes)
    for name in sorted(network.keys() & FITTED):
        document.error((*key, name), "follows from 'pipes' already", "Remove one of the two.")
    try:
        kilowatts_per_unit = kilowatts_in(converter.labels["power"])
        max_capacity = converter.number(network.get("max_capacity"), "power")
    except UnitError as error:
        document.error((*key, "pipes"), f"needs the case's unit of power: {error.message}", error.fix)
        return
    for message, fix in unlikely_figures(pipes.diameters, converter.labels["currency"]):
        document.warn((*key, "pipes", "diameters"), message, fix)
    for dn, size in pipes.diameters.items():
        if size.bore and size.bore < max(1, dn * LEAST_BORE_PER_DN):
            fix = "Give the bores in mm. For a file in another unit, add it as in 'unit: {bore: inch}'."
            document.error((*key, "pipes", "diameters"), f"has a bore of {size.bore:g} mm for DN {dn}", fix)
            return
    capacities = kilowatts(pipes) / kilowatts_per_unit / pipes.diversity
    if not (np.diff(capacities, prepend=0) > 0).all():
        fix = "Give two different temperatures, and bores in mm that grow with the DN."
        document.error((*key, "pipes"), "a larger pipe must carry more", fix)
        return
    largest = capacities[-1]
    if (max_capacity or 0) > largest * (1 + 1e-9):
        fix = f"The largest carries {largest:.4g} {converter.labels['power']}: add a diameter, or lower it."
        document.error((*key, "max_capacity"), "is more than any of the pipes carries", fix)

    # The fit ends at the first size that carries `max_capacity`, and takes two sizes at least.
    count = max(2, int(np.searchsorted(capacities, max_capacity or np.inf)) + 1)
    sizes = [size for _, size in sorted(pipes.diameters.items())][:count]
    costs_per_km = np.array([1000 * size.cost for size in sizes])
    losses_per_km = np.array([size.loss / kilowatts_per_unit for size in sizes])  # W per m are kW per km
    install_cost, capex = fitted(capacities[:count], costs_per_km)
    fixed_loss, capacity_loss = fitted(capacities[:count], losses_per_km)
    if not capex:
        document.error((*key, "pipes", "diameters"), "a larger pipe must cost more", "Check the costs.")
    keys = {"capex": capex, "install_cost": install_cost, "fixed_loss": fixed_loss, "capacity_loss": capacity_loss}
    if "max_capacity" not in network:
        keys["max_capacity"] = largest
    mark = document.mark((*key, "pipes"))
    for name, value in keys.items():
        if value:
            document.put((*key, name), f"{value:.9g}", mark)
