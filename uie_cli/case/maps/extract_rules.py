"""Which buildings and highways of an OpenStreetMap extract count, and what its buildings are called."""

from collections import Counter
from collections.abc import Sequence

from uie_cli.case.errors import counted, file_error, listed
from uie_cli.case.maps.features import Features
from uie_cli.case.maps.formats.osm.tags import KEY
from uie_cli.case.schema.map import Buildings, Lines
from uie_cli.case.text import plain
from uie_cli.case.values.attributes import Attributes, absent_classes

UNHEATED = (
    *("garage", "garages", "carport", "parking", "shed", "hut", "outbuilding", "allotment_house", "container"),
    *("roof", "shelter", "grandstand", "bridge", "bunker", "ruins", "construction"),
    *("barn", "stable", "cowshed", "sty", "farm_auxiliary", "greenhouse", "silo", "storage_tank", "slurry_tank"),
    *("service", "transformer_tower", "water_tower"),
)
STREETS = (
    *("trunk", "primary", "secondary", "tertiary", "trunk_link", "primary_link", "secondary_link", "tertiary_link"),
    *("unclassified", "residential", "living_street", "pedestrian", "road", "service"),
)
MINOR_SERVICE = ("driveway", "parking_aisle", "drive-through", "emergency_access")
"""Kinds of service road that count as highways of their own. Each would end a street section."""
USUAL = "usual"
"""In a list, this stands for the whole default."""
LEAST_FOOTPRINT = 30.0
"""In m2. Most garages are tagged as nothing but a building."""
LEAST_PART = 500.0
"""In m. A yard that only a footpath reaches would cut its buildings off from the network."""


def without_unheated(features: Features, layer: Buildings) -> Features:
    """Return an extract's buildings without the kinds under `leave_out`. Raises InputError."""
    if not features.is_extract:
        _refuse_key(features, "leave_out", layer.leave_out)
        return features
    kinds = list(map(plain, _texts(features.attributes, "building")))
    unwanted = _written_out(features, "building", layer.leave_out, UNHEATED, kinds)
    # A row of garages is often a plain building with `amenity=parking`.
    for tag in ("amenity", "man_made"):
        pairs = zip(kinds, _texts(features.attributes, tag), strict=True)
        kinds = [other if kind == "yes" and other in unwanted else kind for kind, other in pairs]
    return _only_kinds(features, kinds, set(kinds) - unwanted, "leave_out", "building")


def only_streets(features: Features, layer: Lines) -> Features:
    """Return an extract's highways of the kinds under `highways`. Raises InputError."""
    if not features.is_extract:
        _refuse_key(features, "highways", layer.highways)
        return features
    pairs = zip(_texts(features.attributes, "highway"), _texts(features.attributes, "service"), strict=True)
    kinds = [
        service if highway == "service" and service in MINOR_SERVICE else plain(highway) for highway, service in pairs
    ]
    wanted = _written_out(features, "highway", layer.highways, STREETS, kinds)
    return _only_kinds(features, kinds, wanted, "highways", "way")


def _refuse_key(features: Features, key: str, given: list[str] | None) -> None:
    if given:
        fix = "Pick the features of this layer with 'where'."
        raise file_error(features.file, f"is not read as an extract of OpenStreetMap, which '{key}' needs", fix)


def _written_out(
    features: Features, tag: str, given: list[str] | None, usual: Sequence[str], kinds: list[str]
) -> set[str]:
    """Return the kinds that a key lists, and warn of any that is neither among the `usual` ones nor in the extract."""
    names = [plain(name) for name in given or [USUAL] if name != "none"]
    features.attributes.warn(*absent_classes(tag, [name for name in names if name not in (USUAL, *usual)], kinds))
    return {*names, *(usual if USUAL in names else ())}


def _only_kinds(features: Features, kinds: list[str], wanted: set[str], key: str, noun: str) -> Features:
    """Return the features of the wanted kinds, and count the others by kind."""
    left_out = Counter(kind for kind in kinds if kind not in wanted)
    if not left_out:
        return features
    which = listed((f"{kind} {count:,}" for kind, count in left_out.most_common()), 8)
    if left_out.total() == len(kinds):
        raise file_error(features.file, f"has no {noun} that '{key}' lets count", f"Change that key. It has: {which}.")
    kept = features.only(k for k, kind in enumerate(kinds) if kind in wanted)
    return kept.noting(f"Left out by '{key}': {counted(left_out.total(), noun)} ({which}).")


def names_in_extract(attributes: Attributes) -> list[str]:
    """Return each building's address, or else its name, or else its key. Those that repeat get their key too."""
    tags = ("addr:street", "addr:place", "addr:housenumber", "name", KEY)
    names = []
    for street, place, number, name, key in zip(*(_texts(attributes, tag) for tag in tags), strict=True):
        address = f"{street or place} {number}" if number and (street or place) else ""
        names.append(" ".join((address or name).split()) or key)
    return names


def _texts(attributes: Attributes, tag: str) -> list[str]:
    """Return a tag of each feature, or '' where it has none."""
    return attributes.texts(attributes.names.index(tag)) if tag in attributes.names else [""] * len(attributes)
