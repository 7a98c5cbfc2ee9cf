"""A document with its map written out as regions and links, as a user could have typed them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any, get_args, get_origin

import numpy as np

from uie_cli.case.axes.places import JUNCTIONS, Attributes, Places
from uie_cli.case.document.tree import REMOVE, Document, Map, mappings_with, marked
from uie_cli.case.document.validate import validate_part
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.maps.features import is_set
from uie_cli.case.maps.graph import Node, Street
from uie_cli.case.maps.town import Town
from uie_cli.case.schema import ASSET_SECTIONS
from uie_cli.case.schema.map import TownMap
from uie_cli.case.schema.quantity import Refers
from uie_cli.case.schema.walk import fields, is_section, kind_at, unwrap
from uie_cli.case.text import plain, to_number
from uie_cli.case.units.convert import split_measure
from uie_cli.case.values.attributes import ATTRIBUTE_KEYS, cell_of, entry_for

PLACED = ("imports", "exports", "technologies", "storage", "buildings", "fleets")
"""Without `regions`, the entries of these sections are at the buildings and the sites, and not at the junctions."""


def expand_map(document: Document) -> Places | None:
    """Write the regions and links of the document's map into it, if it has one. Raises InputError."""
    if "map" not in document.root:
        for name, network in _entries(document, "networks"):
            for field in ["links"] * (network.get("links") == "streets") + ["cost_factor"] * ("cost_factor" in network):
                document.error(("networks", name, field), "needs a map", "Add 'map', or list the links.")
        return None
    if "regions" in document.root:
        document.error(("regions",), "cannot stand beside 'map'", "Add the places to the map's buildings or sites.")
    town = Town(document, validate_part(document, ("map",), TownMap))
    forms = [form for _, form in mappings_with("attribute", document.root.get("networks"), ("networks",))]
    before = sum(street.length for street in town.graph.streets)
    town.graph.reduce(set(town.attributes), lambda street: [cell_of(form, street.attributes) for form in forms])
    names = _names(town)
    streets = [replace(own, start=names[own.start], end=names[own.end]) for own in town.graph.streets]
    layers = {name: layer.names for name, layer in town.layers.items()}
    layers[JUNCTIONS] = [name for name in names.values() if name not in town.attributes]
    _put(document, ("regions",), _regions(town, names), ("map",))
    for key, raw in list(_region_lists(document.root, kind_at(()), ())):
        _put(document, key, _selected(document, key, raw, layers, town.attributes))
    for section in PLACED:
        for name, entry in _entries(document, section):
            if "regions" not in entry:
                _put(document, (section, name, "regions"), list(town.attributes))
    _links(document, streets)
    _existing(document, town, streets)
    document.raise_errors()
    return Places(layers, town.attributes, _paths(town, streets), town.crs, _facts(town, layers, streets, before))


def _put(document: Document, key: Key, value: Any, source: Key = ()) -> None:
    mark = document.mark(source or key)
    document.put(key, marked(value, mark), mark)


def _entries(document: Document, section: str) -> list[tuple[str, Map]]:
    entries = document.root.get(section)
    return [(name, own) for name, own in entries.items() if isinstance(own, Map)] if isinstance(entries, Map) else []


def _names(town: Town) -> dict[Node, str]:
    """Return the name of each node that is left. A junction without one gets a number that no user's name has."""
    free = (name for k in count(1) if (name := f"junction {k}") not in town.attributes)
    nodes = dict.fromkeys([*town.attributes, *(node for node, streets in town.graph.at.items() if streets)])
    return {node: node if isinstance(node, str) else next(free) for node in nodes}


def _regions(town: Town, names: dict[Node, str]) -> dict[str, dict[str, Any]]:
    regions: dict[str, dict[str, Any]] = {name: {} for name in names.values()}
    if town.plane and names.keys() <= town.graph.positions.keys():
        axes = ("longitude", "latitude") if town.crs else ("x", "y")
        points = town.plane.outward(np.array([town.graph.positions[node] for node in names])).round(8).tolist()
        for region, point in zip(regions.values(), points, strict=True):
            region |= dict(zip(axes, map(repr, point), strict=True))
    for layer, named in town.layers.items():
        for kind, written in getattr(town.section, layer).space.items():
            attribute = named.features.attribute(written)
            for name, attributes in zip(named.names, named.features.attributes, strict=True):
                regions.get(name, {}).setdefault("space", {})[kind] = attributes[attribute] or "0"
    return regions


def _region_lists(raw: Any, kind: Any, key: Key) -> Iterator[tuple[Key, Any]]:
    """Yield all that the document writes where a list of regions belongs."""
    if get_origin(kind) is list and unwrap(get_args(kind)[0]) == Refers("regions"):
        yield key, raw
    elif isinstance(raw, Map) and key[:1] != ("regions",):
        for name, value in raw.items():
            if get_origin(kind) is dict or (is_section(kind) and name in fields(kind)):
                yield from _region_lists(value, kind_at((*key, name)), (*key, name))


def _selected(
    document: Document, key: Key, raw: Any, layers: dict[str, list[str]], known: dict[str, Attributes]
) -> Any:
    """Return a list of regions with its layers written out, or those that have some attribute."""
    if not isinstance(raw, dict):
        each = [raw] if isinstance(raw, str) else raw
        if not isinstance(each, list) or not all(isinstance(name, str) for name in each):
            return raw
        return list(
            dict.fromkeys(own for name in each for own in ([name] if name in known else layers.get(name, [name])))
        )
    names, where = list(known), raw.get("where", {})
    if not raw or raw.keys() - {"where", "having"} or not isinstance(where, dict):
        document.error(
            key, "picks no regions", "Write a layer such as 'buildings', {where: {use: school}} or {having: roof}."
        )
        return names
    for attribute, values in where.items():
        wanted = set(map(plain, values if isinstance(values, list) else [values]))
        names = [name for name in names if plain(cell_of({"attribute": attribute}, known[name]) or "") in wanted]
    if "having" in raw:
        names = [name for name in names if is_set(cell_of({"attribute": raw["having"]}, known[name]) or "")]
    if not names:
        attributes = dict.fromkeys(name for own in known.values() for name in own)
        document.error(key, "no building or site is like that", f"The map's attributes are: {listed(attributes, 24)}.")
    return names


def _values(document: Document, key: Key, raw: Any, features: list[Attributes], absent: str | None) -> list[Any]:
    """Return what each feature has for a single number, which may be given by an attribute."""
    if not isinstance(raw, dict):
        return [raw] * len(features)
    if "attribute" not in raw or raw.keys() - {"attribute", "unit", *ATTRIBUTE_KEYS}:
        document.error(key, "needs a number or an attribute", "Write {attribute: NAME, values: {A: 1, default: 2}}.")
        return [absent] * len(features)
    cells, found = [cell_of(raw, own) for own in features], dict[str | None, Any]()
    if set(cells) == {None}:
        known = dict.fromkeys(name for own in features for name in own)
        document.error((*key, "attribute"), "is no attribute of the map", suggest(str(raw["attribute"]), known))
    for cell in dict.fromkeys(cells):
        value = entry_for(raw, cell)[1]
        if (value is None and cell) or (value is not None and split_measure(value)[0] is None):
            document.error(key, f"has no number for '{cell}'", "Give it one under 'values', or add a 'default' there.")
        found[cell] = absent if value is None else f"{value} {raw.get('unit', '') if to_number(value) else ''}".strip()
    return [found[cell] for cell in cells]


def _links(document: Document, streets: list[Street]) -> None:
    for name, network in _entries(document, "networks"):
        key = ("networks", name)
        if network.get("links") != "streets":
            if "cost_factor" in network:
                document.error((*key, "cost_factor"), "needs 'links: streets'", "Give it to each link instead.")
            continue
        if not streets:
            document.error((*key, "links"), "the map has no street that joins two places", "Add 'streets' to it.")
        attributes = [street.attributes for street in streets]
        factors = _values(document, (*key, "cost_factor"), network.get("cost_factor", "1"), attributes, "1")
        links = [
            {"from": street.start, "to": street.end, "length": f"{street.length / 1000:.9g}", "cost_factor": factor}
            for street, factor in zip(streets, factors, strict=True)
        ]
        _put(document, (*key, "links"), links)
        _put(document, (*key, "cost_factor"), REMOVE)


def _existing(document: Document, town: Town, streets: list[Street]) -> None:
    """Write out each entry of `existing` that takes a figure from an attribute."""
    for section in ASSET_SECTIONS:
        for name, asset in _entries(document, section):
            entries, key, written = asset.get("existing"), (section, name, "existing"), []
            if not isinstance(entries, list) or not any(True for _ in mappings_with("attribute", entries, key)):
                continue
            places = [({"from": own.start, "to": own.end}, own.attributes) for own in streets]
            if section != "networks":
                allowed = asset["regions"] if isinstance(asset["regions"], list) else []
                places = [({"region": own}, town.attributes.get(str(own), {})) for own in allowed]
            for k, entry in enumerate(entries):
                if not isinstance(entry, dict) or not any(isinstance(raw, dict) for raw in entry.values()):
                    written.append(entry)
                    continue
                features = [attributes for _, attributes in places]
                columns = {
                    field: _values(document, (*key, k, field), raw, features, None) for field, raw in entry.items()
                }
                for row, (place, _) in enumerate(places):
                    own = {field: column[row] for field, column in columns.items() if column[row] is not None}
                    written += [own | place] if split_measure(own.get("capacity"))[0] else []
            _put(document, key, written)


def _paths(town: Town, streets: list[Street]) -> dict[tuple[str, str], str]:
    paths = {(str(own.start), str(own.end)): own.path for own in streets if own.path is not None}
    if town.plane is None or not paths:
        return {}
    points = town.plane.outward(np.concatenate(list(paths.values()))).round(7).tolist()
    texts = iter(f"{x} {y}" for x, y in points)
    return {ends: ",".join(next(texts) for _ in path) for ends, path in paths.items()}


def _facts(town: Town, layers: dict[str, list[str]], streets: list[Street], before: float) -> list[str]:
    counts = ", ".join(f"{len(names):,} {layer[: -1 if len(names) == 1 else None]}" for layer, names in layers.items())
    system = town.crs if len(town.crs) < 20 else "the file's own"
    facts = [f"The map gives {counts}. Its coordinate system: {system or 'none'}."]
    if streets:
        length, service = (sum(own.length for own in streets if not (only and own.attributes)) for only in (0, 1))
        services = f", of which {service / 1000:.2f} km join buildings and sites to their streets" * bool(service)
        facts.append(f"It gives {len(streets):,} links of {length / 1000:.2f} km{services}.")
        facts += [f"{(before - length) / 1000:.2f} km lead to no building, and are left out."] * (before - length > 5)
    return facts
