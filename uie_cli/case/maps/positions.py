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
    if features.shapes is None:
        features, points = _from_columns(features, layer)
    elif layer.x or layer.y:
        raise file_error(features.file, "has its own geometry", "Remove 'x' and 'y'.")
    else:
        features, points = _from_shapes(features)
    if points is not None:
        _check_system(features, points)
        _warn_outside_area_of_use(features, points)
    return Named(features, _names(features.attributes, layer.name, word), points)


def _from_shapes(features: Features) -> tuple[Features, Points]:
    import shapely

    shapes = features.shapes
    is_open_line = (shapely.get_dimensions(shapes) == 1) & ~shapely.is_closed(shapes)
    if not is_open_line.all():  # a layer of lines alone may give the demand along each street
        fix = "Pick the buildings with 'where' or 'having'."
        features = features.without(np.flatnonzero(is_open_line), "has lines among its places, in {}", fix)
    return features, shapely.get_coordinates(shapely.centroid(features.shapes))


def _from_columns(features: Features, layer: schema.Points) -> tuple[Features, Points | None]:
    attributes = features.attributes
    if bool(layer.x) != bool(layer.y):
        raise file_error(features.file, "needs both 'x' and 'y'", "Name the column of each.")
    if layer.x and layer.y:
        columns = (attributes.column(layer.x), attributes.column(layer.y), False)
    elif (known := position_columns(attributes.names)) is not None:
        columns = known
    else:
        if unused := [f"'{name}'" for name in attributes.names if LIKE_POSITION.search(words_of(name))]:
            fix = "Name one column with 'x' and one with 'y', beside the layer's 'file'."
            attributes.warn((f"has no positions, since {listed(unused, 4)} cannot be taken for them", fix))
        return features, None
    crs = features.crs or (DEGREES if columns[2] and not features.is_local else "")
    points = np.column_stack([_coordinates(attributes, column, crs) for column in columns[:2]])
    is_lacking = np.isnan(points).any(axis=1)
    if crs == DEGREES and len(points) > 1:
        is_lacking |= (points == 0).all(axis=1) & (abs(np.nanmedian(points, axis=0)).max() > 1)  # a failed geocoding
    if is_lacking.all():
        names = " and ".join(f"'{attributes.names[column]}'" for column in columns[:2])
        raise file_error(features.file, f"has no positions under {names}", "Fill them in, or delete those columns.")
    features = features.without(np.flatnonzero(is_lacking), "has no position in {}", "Fill in or delete each.")
    return replace(features, crs=crs), points[~is_lacking]


def _coordinates(attributes: Attributes, column: int, crs: str) -> Points:
    if crs == DEGREES:  # degrees are never in the thousands
        has_comma = any("," in str(cell) for cell in attributes.table.cells(column))
        attributes = replace(attributes, source=replace(attributes.source, decimal="comma" if has_comma else "point"))
        return attributes.measured(column, Asked(METRES, "")).written
    measured = attributes.measured(column, Asked(METRES, "m"))
    # A coordinate system in feet says so itself.
    return measured.values if not crs or measured.unit.factor == 1000 else measured.written


def check_system_of_lines(features: Features) -> None:
    """Refuse lines whose coordinates look like degrees, unless the layer says that they are."""
    import shapely

    points = shapely.get_coordinates(features.shapes)
    if _look_like_degrees(points):
        _check_system(features, points)
    _warn_outside_area_of_use(features, points)


def _warn_outside_area_of_use(features: Features, points: Points) -> None:
    if features.crs:
        features.attributes.warn(*note_of_area_of_use(features.file, features.crs, points))


def _look_like_degrees(points: Points) -> bool:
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
            commonest = max(Counter(texts).items(), key=lambda entry: (entry[1], entry[0]))[0]
            return f"{{{as_yaml(name)}: {as_yaml(commonest)}}}"
    return ""


def _names(attributes: Attributes, written: str | None, word: str) -> list[str]:
    headings = list(map(plain, attributes.names))
    if written:
        column = attributes.column(written)
    else:
        usual = next((name for name in ("name", "id", "node") if name in headings), None)
        column = attributes.find(usual) if usual else None  # type: ignore[assignment]
    numbers = range(1, len(attributes) + 1) if attributes.is_table else [row + 1 for row in attributes.rows]
    numbered = [f"{word} {number}" for number in numbers]
    if column is None:
        return numbered
    names = [text if text.strip() else spare for text, spare in zip(attributes.texts(column), numbered, strict=True)]
    if not (repeated := [name for name, count in Counter(names).items() if count > 1]):
        return names
    problem = f"repeats the {attributes.names[column]} {listed(repeated, 5)}"
    unique = [name for k, name in enumerate(attributes.names) if len(set(attributes.texts(k)) - {""}) == len(names)]
    fix = f"Give 'name' another attribute, such as '{unique[0]}'." if unique else "Give each its own."
    if where := _picking_one_of_each(attributes, names):
        fix = f"If its rows are several records of each {word}, pick one, as with 'where: {where}'. If not: {fix}"
    if written or attributes.is_table:
        raise attributes.refuse(len(names) - 1 - names[::-1].index(repeated[0]), problem, fix)
    attributes.warn((f"{problem}, so its features are numbered", fix))
    return numbered
