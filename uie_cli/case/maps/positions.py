"""Where the buildings, sites and junctions of a layer are, and what they are called."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from uie_cli.case.errors import file_error, listed
from uie_cli.case.maps.features import Features
from uie_cli.case.maps.formats.layer import DEGREES
from uie_cli.case.maps.headings import LIKE_POSITION, position_columns, words_of
from uie_cli.case.maps.projection import CRS_FIX, Points, is_in_degrees, note_of_area_of_use
from uie_cli.case.schema import map as schema
from uie_cli.case.text import as_yaml, plain
from uie_cli.case.units.convert import Converter
from uie_cli.case.values.attributes import Attributes
from uie_cli.case.values.columns import Asked

METRES = Converter({"power": "kW", "currency": "money"})
"""Lengths need none of a case's units."""
WIDEST = 9.0
"""In degrees. No town is wider."""


@dataclass(frozen=True)
class Named:
    """A layer of places."""

    features: Features
    names: list[str]
    points: Points | None
    """In the file's own coordinates."""


def named_places(features: Features, layer: schema.Points, word: str) -> Named:
    """Return the places of a layer. Those without a name are called by `word` and their number."""
    features, points = located(features, layer)
    return Named(features, unique_names(features, layer.name, word), points)


def located(features: Features, layer: schema.Points) -> tuple[Features, Points | None]:
    """Return the features that are places, with their positions if they have any. Raises InputError."""
    if features.shapes is None:
        features, points = _from_columns(features, layer)
    elif layer.x or layer.y:
        raise file_error(features.file, "has its own geometry", "Remove 'x' and 'y'.")
    else:
        features, points = _from_shapes(features)
    if points is not None:
        _check_system(features, points)
        _warn_outside_area_of_use(features, points)
    return features, points


def centres(features: Features) -> Points:
    """Return the centre of each drawn feature."""
    import shapely

    return shapely.get_coordinates(shapely.centroid(features.shapes))


def _from_shapes(features: Features) -> tuple[Features, Points]:
    """Return the features that are places, and the centre of each."""
    import shapely

    shapes = features.shapes
    is_open_line = (shapely.get_dimensions(shapes) == 1) & ~shapely.is_closed(shapes)
    if not is_open_line.all():  # a layer of lines alone may give the demand along each street
        fix = "Pick the buildings with 'where' or 'having'."
        features = features.without(np.flatnonzero(is_open_line), "has lines among its places, in {}", fix)
    return features, centres(features)


def _from_columns(features: Features, layer: schema.Points) -> tuple[Features, Points | None]:
    """Return the rows of a table that have a position, and those positions. Without such columns, all rows stay."""
    attributes = features.attributes
    if bool(layer.x) != bool(layer.y):
        raise file_error(features.file, "needs both 'x' and 'y'", "Name the column of each.")
    if layer.x and layer.y:
        columns = [attributes.column(layer.x), attributes.column(layer.y)]
        headings_say_degrees = False
    elif recognised := position_columns(attributes.names):
        columns = [recognised.east, recognised.north]
        headings_say_degrees = recognised.are_degrees
    else:
        _warn_of_unused_positions(attributes)
        return features, None
    crs = features.crs
    if not crs and headings_say_degrees and not features.is_local:
        crs = DEGREES
    points = np.column_stack([_coordinates(attributes, column, crs) for column in columns])
    is_lacking = np.isnan(points).any(axis=1)
    if crs == DEGREES and len(points) > 1:
        # A failed geocoding gives 0, 0.
        is_town_elsewhere = abs(np.nanmedian(points, axis=0)).max() > 1
        is_lacking |= (points == 0).all(axis=1) & is_town_elsewhere
    if is_lacking.all():
        names = " and ".join(f"'{attributes.names[column]}'" for column in columns)
        raise file_error(features.file, f"has no positions under {names}", "Fill them in, or delete those columns.")
    features = features.without(np.flatnonzero(is_lacking), "has no position in {}", "Fill in or delete each.")
    return replace(features, crs=crs), points[~is_lacking]


def _warn_of_unused_positions(attributes: Attributes) -> None:
    """Name the columns whose headings look like positions, in a table for which none were recognised."""
    unused = [f"'{name}'" for name in attributes.names if LIKE_POSITION.search(words_of(name))]
    if unused:
        fix = "Name one column with 'x' and one with 'y', beside the layer's 'file'."
        attributes.warn((f"has no positions, since {listed(unused, 4)} cannot be taken for them", fix))


def _coordinates(attributes: Attributes, column: int, crs: str) -> Points:
    """Return one coordinate of each row in the unit of `crs`, or in metres without one. A gap is NaN."""
    if crs == DEGREES:  # degrees are never in the thousands
        has_comma = any("," in str(cell) for cell in attributes.table.cells(column))
        attributes = replace(attributes, source=replace(attributes.source, decimal="comma" if has_comma else "point"))
        return attributes.measured(column, Asked(METRES, "")).written
    measured = attributes.measured(column, Asked(METRES, "m"))
    is_in_km = measured.unit.factor == 1000
    if not crs or is_in_km:
        return measured.values
    return measured.written  # a coordinate system in feet converts them itself


def check_system_of_lines(features: Features) -> None:
    """Refuse lines that look like degrees unless the layer says so, and warn of lines far from their system's area."""
    import shapely

    points = shapely.get_coordinates(features.shapes)
    if _look_like_degrees(points):
        _check_system(features, points)
    _warn_outside_area_of_use(features, points)


def _warn_outside_area_of_use(features: Features, points: Points) -> None:
    if features.crs:
        features.attributes.warn(*note_of_area_of_use(features.file, features.crs, points))


def _look_like_degrees(points: Points) -> bool:
    """Tell whether all coordinates are possible degrees and, as a town's would be, less than one apart."""
    return bool((abs(points) <= 180).all() and 0 < np.ptp(points, axis=0).max() < 1)


def _check_system(features: Features, points: Points) -> None:
    """Refuse positions that lack a coordinate system, or that look like degrees and are said to be none."""
    if features.is_local:
        return
    look_like_degrees = _look_like_degrees(points)
    if not features.crs and (look_like_degrees or not features.attributes.is_table):
        fix = f"If it is in degrees, add 'crs: {DEGREES}' to its layer." if look_like_degrees else CRS_FIX
        raise file_error(features.file, "lacks a coordinate system", fix)
    if features.crs == DEGREES and features.shapes is None and np.ptp(points, axis=0).max() > WIDEST:
        fix = "Check them. If they are metres, name their columns with 'x' and 'y', and give no 'crs' of degrees."
        raise file_error(features.file, f"has positions that are over {WIDEST:g} degrees apart", fix)
    if features.crs and look_like_degrees and not is_in_degrees(features.file, features.crs):
        message = f"seems to be in degrees, and not in {features.crs[:40]}"
        raise file_error(features.file, message, f"Give its layer 'crs: {DEGREES}'.")


def _picking_one_of_each(attributes: Attributes, names: list[str]) -> str:
    """Return as YAML the `where` on an attribute of few classes, such as a year, that tells repeated names apart."""
    columns = {name: attributes.texts(k) for k, name in enumerate(attributes.names)}
    most_classes = min(2 * max(Counter(names).values()), len(names) - 1)
    for name, texts in sorted(columns.items(), key=lambda column: len(set(column[1]))):
        tells_apart = len(set(zip(names, texts, strict=True))) == len(names)
        if tells_apart and "" not in texts and len(set(texts)) <= most_classes:
            _, commonest = max((count, text) for text, count in Counter(texts).items())
            return f"{{{as_yaml(name)}: {as_yaml(commonest)}}}"
    return ""


def _name_column(attributes: Attributes, written: str | None) -> int | None:
    """Return the column that the layer's `name` gives, or else the first of `name`, `id` and `node` that exists."""
    if written:
        return attributes.column(written)
    headings = list(map(plain, attributes.names))
    for usual in ("name", "id", "node"):
        if usual in headings:
            return attributes.find(usual)
    return None


def _numbered(attributes: Attributes, word: str) -> list[str]:
    """Return `word` with the number of each feature."""
    return [f"{word} {k + 1 if attributes.is_table else attributes.label(k)}" for k in range(len(attributes))]


def written_names(attributes: Attributes, written: str | None, word: str) -> list[str]:
    """Return each feature's name, or `word` and its number if it has none. `written` is the layer's key `name`."""
    column = _name_column(attributes, written)
    numbered = _numbered(attributes, word)
    if column is None:
        return numbered
    return [text if text.strip() else spare for text, spare in zip(attributes.texts(column), numbered, strict=True)]


def told_apart(attributes: Attributes, names: list[str]) -> list[str]:
    """Return the names, with its feature's number or key after each one that repeats."""
    counts = Counter(names)
    taken = set(names)
    unique = []
    for feature, name in enumerate(names):
        if counts[name] > 1:
            name = f"{name} ({attributes.label(feature)})"
            while name in taken:  # a building may have a name that looks like one of these
                name += "'"
            taken.add(name)
        unique.append(name)
    return unique


def unique_names(features: Features, written: str | None, word: str) -> list[str]:
    """Return a unique name for each feature. One without a name is called by `word` and its number.

    `written` is the layer's key `name`. In a drawn layer, names that repeat are told apart, and without that key all
    its features are numbered. In a table they are an error, since its rows may be several records of one place.
    """
    attributes = features.attributes
    column = _name_column(attributes, written)
    names = written_names(attributes, written, word)
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if column is None or not repeated:
        return names
    problem = f"repeats the {attributes.names[column]} {listed(repeated, 5)}"
    unique = [name for k, name in enumerate(attributes.names) if len(set(attributes.texts(k)) - {""}) == len(names)]
    fix = f"Give 'name' another attribute, such as '{unique[0]}'." if unique else "Give each its own."
    if where := _picking_one_of_each(attributes, names):
        fix = f"If its rows are several records of each {word}, pick one, as with 'where: {where}'. If not: {fix}"
    if written and not attributes.is_table and word != "junction":
        if not features.is_extract:
            attributes.warn((f"{problem}, so each of those has the number of its feature added", fix))
        return told_apart(attributes, names)
    if written or attributes.is_table:
        last_repeat = max(k for k, name in enumerate(names) if name == repeated[0])
        raise attributes.refuse(last_repeat, problem, fix)
    attributes.warn((f"{problem}, so its features are numbered", fix))
    return _numbered(attributes, word)
