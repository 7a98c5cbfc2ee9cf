"""A network's table of diameters written out as its linear costs and losses, as a user could have typed them."""

import numpy as np

from uie_cli.case.derived.pipes import fitted, kilowatts
from uie_cli.case.document.tree import Document, Map, marked
from uie_cli.case.document.validate import validate_part
from uie_cli.case.errors import Key
from uie_cli.case.schema.map import Pipes
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.tables.header import table_in
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import BRACKETS
from uie_cli.case.text import plain
from uie_cli.case.units.convert import Converter, UnitError, kilowatts_in

FITTED = ("capex", "install_cost", "fixed_loss", "capacity_loss")


def _with_pipes(document: Document) -> list[tuple[Key, Map]]:
    networks = document.root.get("networks")
    each = networks.items() if isinstance(networks, Map) else ()
    return [(("networks", name), own) for name, own in each if isinstance(own, Map) and "pipes" in own]


def read_diameters(document: Document) -> None:
    """Write each table of diameters that a file holds into the document. Raises InputError."""
    for key, network in _with_pipes(document):
        raw = network["pipes"].get("diameters") if isinstance(network["pipes"], Map) else None
        if not isinstance(raw, Map) or raw.keys() - {"sheet"} != {"file"}:
            continue
        mark = document.mark(key := (*key, "pipes", "diameters"))
        source = Source(raw.marks["file"].file.parent / str(raw["file"]), sheet=raw.get("sheet") and str(raw["sheet"]))
        table, columns = table_in(Files().sheet(source), []), {}
        for name in ("cost", "loss", "bore"):
            if (position := table.position(name) if name == "cost" else table.find(name)) is not None:
                found = BRACKETS.search(table.header[position])
                unit = (found[1] or found[2]) if found else table.units[position]
                columns[name] = [f"{number:.12g} {unit}".strip() for number in table.numbers(position, None)[0]]
        sizes = [
            plain(cell).removeprefix("dn").strip().removesuffix(".0") for cell in table.cells(table.position("dn"))
        ]
        if len(set(sizes)) < len(sizes):
            raise table.refuse("has a DN twice", "Keep one row for each.")
        rows = {size: {name: cells[k] for name, cells in columns.items()} for k, size in enumerate(sizes)}
        document.put(key, marked(rows, mark), mark)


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
        found = dict(zip(FITTED, (slope, fixed, standing, share), strict=True))
        found |= {} if "max_capacity" in network else {"max_capacity": capacity[-1]}
        for name, value in found.items():
            if value:
                document.put((*key, name), f"{value:.9g}", mark)
