"""A document with its map written out as regions and links, as a user could have typed them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any, get_args, get_origin

import numpy as np

from uie_cli.case.axes.places import JUNCTIONS, Places
from uie_cli.case.conditions import CONDITION_FIX, condition_of
from uie_cli.case.document.tree import REMOVE, Document, Map, Origin, mappings_with, marked
from uie_cli.case.errors import Key, counted, listed, suggest
from uie_cli.case.maps.as_text import attribute_texts, path_texts
from uie_cli.case.maps.graph import Node, Street
from uie_cli.case.maps.layout import facts_of_layout, layout_of
from uie_cli.case.maps.single_values import Feature, LayerPosition, single_values
from uie_cli.case.maps.sources import map_section
from uie_cli.case.maps.town import Town
from uie_cli.case.schema import ASSET_SECTIONS
from uie_cli.case.schema.capacity import PEAK
from uie_cli.case.schema.quantity import Quantity, Refers
from uie_cli.case.schema.walk import fields, is_section, kind_at, unwrap
from uie_cli.case.text import describe
from uie_cli.case.units.convert import Converter, split_measure
from uie_cli.case.values.attributes import Attributes, MappedPlaces, absent_classes, is_set
from uie_cli.case.values.columns import Asked

PLACED = ("imports", "exports", "technologies", "storage", "buildings", "fleets")
"""Without `regions`, the entries of these sections are at the buildings and the sites, and not at the junctions."""
KEYS_OF_AGE = {"age", "installed"}
LEAST_REPORTED_METRES = 5
"""Streets that lead to no building are mentioned if they are longer than this together."""
LONGEST_CRS_CODE = 19
"""A longer text is a whole definition of a coordinate system, which is not shown."""


def expand_map(document: Document, converter: Converter) -> Places | None:
    """Write the regions and links of the document's map into it, and return what the map says of them.

    Return None for a case without a map. `converter` gives the case's units. Raises InputError.
    """
    if "map" not in document.root:
        for name, network in document.entries("networks"):
            fix = "Add 'map', or list the links."
            if network.get("links") == "streets":
                document.error(("networks", name, "links"), "needs a map", fix)
            if "cost_factor" in network:
                document.error(("networks", name, "cost_factor"), "needs a map", fix)
        return None
    if "regions" in document.root:
        document.error(("regions",), "cannot stand beside 'map'", "Add the places to the map's buildings or sites.")
    town = Town(document, map_section(document))
    metres_drawn = sum(street.length for street in town.graph.streets)
    layout = layout_of(town)
    _reduce(document, town)
    names = _names(town)
    streets = [replace(street, start=names[street.start], end=names[street.end]) for street in town.graph.streets]
    attributes = {name: layer.features.attributes for name, layer in town.layers.items() if name != JUNCTIONS}
    layers = {name: town.layers[name].names for name in attributes}
    occupied = set(town.buildings_and_sites)
    layers[JUNCTIONS] = [name for name in names.values() if name not in occupied]
    facts = [*_facts(town, layers, streets, metres_drawn), *facts_of_layout(town, layout)]
    attribute_values = attribute_texts(attributes["buildings"], len(names))
    places = MappedPlaces(layers, _paths(town, streets), town.crs, facts, layout, attribute_values, attributes)
    _put(document, ("regions",), _regions(town, names, converter), ("map",))
    for key, raw in list(_region_lists(document.root, kind_at(()), ())):
        _put(document, key, _selected(document, key, raw, places))
    for section in PLACED:
        for name, entry in document.entries(section):
            if "regions" not in entry:
                _put(document, (section, name, "regions"), town.buildings_and_sites)
    for name, entry in document.entries("renovations"):
        if "regions" not in entry:
            _put(document, ("renovations", name, "regions"), places.layers["buildings"])
    street_layers = {"streets": town.streets.attributes} if town.streets else {}
    places.street_networks.extend(name for name, net in document.entries("networks") if net.get("links") == "streets")
    _write_links(document, converter, streets, street_layers)
    _write_existing(document, converter, places, streets, street_layers)
    document.raise_errors()
    return places


def _reduce(document: Document, town: Town) -> None:
    """Reduce the graph. Two streets become one link only if they are alike in each attribute that a network uses."""
    used = []
    for _, form in mappings_with("attribute", document.root.get("networks"), ("networks",)):
        if town.streets is None:
            break
        column = town.streets.attributes.find(str(form["attribute"]))
        if column is not None:
            used.append([text.strip() for text in town.streets.attributes.texts(column)])

    def kind_of(street: Street) -> list[str | None]:
        return [None if street.feature is None else texts[street.feature] for texts in used]

    town.graph.reduce(set(town.buildings_and_sites), kind_of)


def _put(document: Document, key: Key, value: Any, source: Key = ()) -> None:
    """Write a value at `key`. Errors in it point to the line of `source`, or else to that of `key`."""
    mark = document.mark(source or key)
    node = marked(value, mark)
    if node is not value:
        node.is_written_out = True
    document.put(key, node, mark)


def _names(town: Town) -> dict[Node, str]:
    """Return the name of each node that is left. A junction without one gets a number that no user's name has."""
    taken = {*town.buildings_and_sites, *town.graph.at}
    numbered = (f"junction {number}" for number in count(1))
    free = (name for name in numbered if name not in taken)
    on_streets = [node for node, streets in town.graph.at.items() if streets]
    nodes = dict.fromkeys([*town.buildings_and_sites, *on_streets])
    return {node: node if isinstance(node, str) else next(free) for node in nodes}


def _regions(town: Town, names: dict[Node, str], converter: Converter) -> dict[str, dict[str, Any]]:
    """Return the section `regions`: each node's position, if all have one, and the space from its attributes."""
    regions: dict[str, dict[str, Any]] = {name: {} for name in names.values()}
    if town.plane and names.keys() <= town.graph.positions.keys():
        axes = ("longitude", "latitude") if town.crs else ("x", "y")
        points = town.plane.outward(np.array([town.graph.positions[node] for node in names])).round(8).tolist()
        for region, point in zip(regions.values(), points, strict=True):
            region |= dict(zip(axes, map(repr, point), strict=True))
    in_square_metres = Asked(converter, "space", unit_fix="Put its unit into its heading, as in 'roof (m2)'.")
    for layer, named in town.layers.items():
        attributes = named.features.attributes
        for kind, written in getattr(town.section, layer).space.items():
            measured = attributes.measured(attributes.column(written), in_square_metres)
            attributes.warn(*measured.warnings)
            for name, amount in zip(named.names, np.nan_to_num(measured.values), strict=True):
                regions.get(name, {}).setdefault("space", {})[kind] = f"{amount:.14g}"
    return regions


def _region_lists(raw: Any, kind: Any, key: Key) -> Iterator[tuple[Key, Any]]:
    """Yield all that the document writes where a list of regions belongs."""
    if get_origin(kind) is list and unwrap(get_args(kind)[0]) == Refers("regions"):
        yield key, raw
    elif isinstance(raw, Map) and key[:1] != ("regions",):
        for name, value in raw.items():
            if get_origin(kind) is dict or (is_section(kind) and name in fields(kind)):
                yield from _region_lists(value, kind_at((*key, name)), (*key, name))


def _selected(document: Document, key: Key, raw: Any, places: MappedPlaces) -> Any:
    """Return the regions that `raw` picks at `key`: by their names, by their layers, or by their attributes."""
    if isinstance(raw, dict):
        return _selected_by_attributes(document, key, raw, places)
    written = [raw] if isinstance(raw, str) else raw
    if not isinstance(written, list) or not all(isinstance(name, str) for name in written):
        return raw  # for the schema to refuse
    place_names = set(places.buildings_and_sites)
    regions = []
    for name in written:
        if name in places.layers and name not in place_names:
            regions += places.layers[name]
        else:
            regions.append(name)
    return list(dict.fromkeys(regions))


def _selected_by_attributes(document: Document, key: Key, raw: dict[str, Any], places: MappedPlaces) -> list[str]:
    """Return the buildings and sites that pass {where: .., having: ..}. Errors go to the document."""
    names = places.buildings_and_sites
    where = raw.get("where", {})
    if not raw or raw.keys() - {"where", "having"} or not isinstance(where, dict):
        fix = "Write a layer such as 'buildings', {where: {use: school}} or {having: roof}."
        document.error(key, "picks no regions", fix)
        return names
    notes = []
    for attribute, values in where.items():
        condition = condition_of(values)
        if condition is None:
            document.error((*key, "where", attribute), f"cannot be {describe(values)}", CONDITION_FIX)
            return places.buildings_and_sites
        texts = places.texts(attribute)
        matching = condition.passing({"", *texts.values()})
        # `not` must not bring in the sites by an attribute that only the buildings have.
        candidates = [name for name in names if name in texts] if condition.is_negated else names
        names = [name for name in candidates if texts.get(name, "") in matching]
        if texts:
            notes += absent_classes(attribute, condition.entries, texts.values())
        else:
            # The note has no message, since it only gives the advice for the error below.
            notes.append(("", suggest(attribute, places.attribute_names)))
    if "having" in raw:
        texts = places.texts(str(raw["having"]))
        names = [name for name in names if is_set(texts.get(name, ""))]
    if not names:
        fix = notes[0][1] if notes else f"The map's attributes are: {listed(places.attribute_names, 24)}."
        document.error(key, "no building or site is like that", fix)
        return names
    for message, fix in notes:
        if message:
            document.warn(key, message, fix)
    return names


def _as_features(streets: list[Street]) -> list[Feature]:
    return [None if street.feature is None else LayerPosition("streets", street.feature) for street in streets]


def _write_links(
    document: Document, converter: Converter, streets: list[Street], layers: dict[str, Attributes]
) -> None:
    """Write a link for each street into every network that has `links: streets`, with its cost factor."""
    for name, network in document.entries("networks"):
        key = ("networks", name)
        if network.get("links") != "streets":
            if "cost_factor" in network:
                document.error((*key, "cost_factor"), "needs 'links: streets'", "Give it to each link instead.")
            continue
        if not streets:
            document.error((*key, "links"), "the map has no street that joins two places", "Add 'streets' to it.")
        features = _as_features(streets)
        raw = network.get("cost_factor", "1")
        factors = single_values(document, converter, (*key, "cost_factor"), raw, Quantity("factor"), layers, features)
        without_factor = [feature for feature, factor in zip(features, factors, strict=True) if factor is None]
        lacking = sorted({feature.position for feature in without_factor if feature})
        if lacking and isinstance(raw, dict) and document.is_sound(key):
            message = f"'{raw['attribute']}' is empty in {layers['streets'].which(lacking)}, so the factor there is 1"
            document.warn((*key, "cost_factor"), message, "Fill it in, or add a 'default'.")
        links: list[dict[str, Any]] = []
        for street, factor in zip(streets, factors, strict=True):
            document.origins[(*key, "links", len(links))] = Origin((*key, "links"), f"{street.start} to {street.end}")
            length = f"{street.length / 1000:.9g}"
            links.append({"from": street.start, "to": street.end, "length": length, "cost_factor": factor or "1"})
        _put(document, (*key, "links"), links)
        _put(document, (*key, "cost_factor"), REMOVE)


def _write_existing(
    document: Document,
    converter: Converter,
    places: MappedPlaces,
    streets: list[Street],
    street_layers: dict[str, Attributes],
) -> None:
    """Write out each entry of `existing` that takes a figure from an attribute."""
    feature_of: dict[str, Feature] = {}
    for layer in places.attributes:
        feature_of |= {name: LayerPosition(layer, k) for k, name in enumerate(places.layers[layer])}
    for section in ASSET_SECTIONS:
        for name, asset in document.entries(section):
            key = (section, name, "existing")
            entries = asset.get("existing")
            if not isinstance(entries, list) or not any(mappings_with("attribute", entries, key)):
                continue
            if section == "networks":
                where = [{"from": str(street.start), "to": str(street.end)} for street in streets]
                written = _written_out(document, converter, key, entries, where, _as_features(streets), street_layers)
            else:
                regions = [str(region) for region in asset["regions"]] if isinstance(asset["regions"], list) else []
                where = [{"region": region} for region in regions]
                features: list[Feature] = [feature_of.get(region) for region in regions]
                written = _written_out(document, converter, key, entries, where, features, places.attributes)
            _put(document, key, written)


def _written_out(
    document: Document,
    converter: Converter,
    key: Key,
    entries: list[Any],
    places: list[dict[str, str]],
    features: list[Feature],
    layers: dict[str, Attributes],
) -> list[Any]:
    """Return the entries of `existing` at `key`, with one for each place to which an attribute gives capacity.

    `places` holds the keys that name each region or link, and `features` says where each stands in `layers`.
    """
    written: list[Any] = []
    origins = {}
    for position, entry in enumerate(entries):
        if not isinstance(entry, dict) or not any(isinstance(raw, dict) for raw in entry.values()):
            origins[(*key, len(written))] = Origin((*key, position), "")
            written.append(entry)
            continue
        columns = {}
        for field, raw in entry.items():
            kind = kind_at((*key, position, field))
            kind = kind if isinstance(kind, Quantity) else Quantity()
            columns[field] = single_values(document, converter, (*key, position, field), raw, kind, layers, features)
        ageless = []
        for row, place in enumerate(places):
            figures = {field: column[row] for field, column in columns.items() if column[row] is not None}
            capacity = figures.get("capacity")
            if capacity != PEAK and not split_measure(capacity)[0]:
                continue
            name = " to ".join(place.values())
            if entry.keys() & KEYS_OF_AGE and not figures.keys() & KEYS_OF_AGE:
                ageless.append(name)
                figures.pop("kept_until", None)
            origins[(*key, len(written))] = Origin((*key, position), name)
            written.append(figures | place)
        if ageless and document.is_sound((*key, position)):
            message = f"has no age in {listed(ageless, 5)}, so it never wears out there"
            document.warn((*key, position), message, "Add a 'default' beside the attribute.")
    document.origins |= origins
    return written


def _paths(town: Town, streets: list[Street]) -> dict[tuple[str, str], str]:
    """Return the course of each link as 'x y,x y', by the names of its ends."""
    texts = path_texts(town.plane, [street.path for street in streets])
    return {(str(street.start), str(street.end)): text for street, text in zip(streets, texts, strict=True)}


def _facts(town: Town, layers: dict[str, list[str]], streets: list[Street], metres_drawn: float) -> list[str]:
    """Return what `uie check` says of the map. `metres_drawn` is the length of the streets before any were removed."""
    counts = ", ".join(counted(len(names), layer.removesuffix("s")) for layer, names in layers.items())
    system = town.crs if len(town.crs) <= LONGEST_CRS_CODE else "the file's own"
    facts = [f"The map gives {counts}. Its coordinate system: {system or 'none'}."]
    facts += town.layers["buildings"].features.facts
    if streets and town.streets:
        length = sum(street.length for street in streets)
        links = f"It gives {counted(len(streets), 'link')} of {length / 1000:.2f} km"
        if service := sum(street.service for street in streets):
            links += f", of which {service / 1000:.2f} km join buildings and sites to their streets"
        facts += [f"{links}. {town.streets.fact}", *town.streets.left_out]
        if metres_drawn - length > LEAST_REPORTED_METRES:
            facts.append(f"{(metres_drawn - length) / 1000:.2f} km lead to no building, and are left out.")
    return facts
