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


def _with_pipes(document: Document) -> list[tuple[Key, Map]]:
    networks = document.root.get("networks")
    each = networks.items() if isinstance(networks, Map) else ()
    return [(("networks", name), entry) for name, entry in each if isinstance(entry, Map) and "pipes" in entry]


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
            k = int(is_odd.argmax())
            fix = f"Give it its unit: after each figure, or for a file as in 'unit: {{{name}: ..}}'."
            notes.append((f"a {name} of {figures[k]:,.6g} {unit} is unlikely for DN {sizes[k]}", fix))
    return notes


def fit_pipes(document: Document, converter: Converter) -> None:
    """Write the lines that fit each table of diameters into the document. Raises InputError."""
    for key, network in _with_pipes(document):
        pipes, mark = validate_part(document, (*key, "pipes"), Pipes), document.mark((*key, "pipes"))
        for name in sorted(network.keys() & FITTED):
            document.error((*key, name), "follows from 'pipes' already", "Remove one of the two.")
        try:
            unit = kilowatts_in(converter.labels["power"])
            limit = converter.number(network.get("max_capacity"), "power")
        except UnitError as error:
            document.error((*key, "pipes"), f"needs the case's unit of power: {error.message}", error.fix)
            continue
        for message, fix in unlikely_figures(pipes.diameters, converter.labels["currency"]):
            document.warn((*key, "pipes", "diameters"), message, fix)
        if narrow := [dn for dn, size in pipes.diameters.items() if size.bore and size.bore < max(1, dn / 8)]:
            fix = "Give the bores in mm. For a file in another unit, add it as in 'unit: {bore: inch}'."
            message = f"has a bore of {pipes.diameters[narrow[0]].bore:g} mm for DN {narrow[0]}"
            document.error((*key, "pipes", "diameters"), message, fix)
            continue
        capacity = kilowatts(pipes) / unit / pipes.diversity
        if not (np.diff(capacity, prepend=0) > 0).all():
            fix = "Give two different temperatures, and bores in mm that grow with the DN."
            document.error((*key, "pipes"), "a larger pipe must carry more", fix)
            continue
        if (limit or 0) > capacity[-1] * (1 + 1e-9):
            fix = f"The largest carries {capacity[-1]:.4g} {converter.labels['power']}: add a diameter, or lower it."
            document.error((*key, "max_capacity"), "is more than any of the pipes carries", fix)
        count = max(2, int(np.searchsorted(capacity, limit or np.inf)) + 1)
        sizes = [size for _, size in sorted(pipes.diameters.items())][:count]
        fixed, slope = fitted(capacity[:count], np.array([1000 * size.cost for size in sizes]))
        standing, share = fitted(capacity[:count], np.array([size.loss / unit for size in sizes]))
        if not slope:
            document.error((*key, "pipes", "diameters"), "a larger pipe must cost more", "Check the costs.")
        keys = dict(zip(FITTED, (slope, fixed, standing, share), strict=True))
        keys |= {} if "max_capacity" in network else {"max_capacity": capacity[-1]}
        for name, value in keys.items():
            if value:
                document.put((*key, name), f"{value:.9g}", mark)
    if any("pipes" in finding.key for finding in document.errors):
        document.raise_errors()  # else the costs that were not fitted would be missed as well
