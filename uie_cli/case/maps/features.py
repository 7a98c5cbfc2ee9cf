"""The features that a layer asks for, each with its attributes and a geometry that can be used."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from uie_cli.case.conditions import Condition, range_fix
from uie_cli.case.errors import Finding, InputError, counted, file_error, suggest
from uie_cli.case.maps.formats.files import read_raw_layer
from uie_cli.case.maps.formats.layer import RawLayer, as_cell, require
from uie_cli.case.maps.formats.osm.elements import Bounds
from uie_cli.case.maps.formats.table import geometry_column, with_geometry
from uie_cli.case.maps.headings import end_columns, position_columns
from uie_cli.case.maps.projection import LOCAL, check_crs
from uie_cli.case.schema.map import Buildings, Layer, Lines, Points
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.tables.source import Source
from uie_cli.case.text import plain
from uie_cli.case.values.attributes import Attributes, absent_classes, is_set, with_place_of_keys

MOST_FEATURES = 100_000
"""Of one layer, after `where` and `having`."""
OWN_KEY = "feature_id"
"""The attribute that keeps the id of a building in GeoJSON or in a GeoPackage."""
OF_FOOTPRINTS = ("footprint_area", "storeys", "storeys_from", "floor_area")
"""The attributes that buildings get from their footprints, after they have been picked by their own."""


@dataclass(frozen=True)
class Features:
    """The buildings, sites, junctions or streets of one layer, in the order of its file."""

    attributes: Attributes
    shapes: Any
    """An array of shapely's geometries, or None for a table without them."""
    crs: str = ""
    is_local: bool = False
    """Whether the case says that the coordinates are metres from a local origin. `crs` is then empty."""
    facts: tuple[str, ...] = ()
    """What was left out or worked out, in sentences."""
    is_extract: bool = False
    """Whether they come from OpenStreetMap."""

    @property
    def file(self) -> Path:
        return self.attributes.file

    def noting(self, *facts: str) -> "Features":
        return replace(self, facts=(*self.facts, *facts))

    def only(self, features: Iterable[int]) -> "Features":
        """Return the features at some positions."""
        kept = list(features)
        shapes = None if self.shapes is None else self.shapes[kept]
        return replace(self, attributes=self.attributes.only(kept), shapes=shapes)

    def without(self, features: Iterable[int], problem: str, fix: str) -> "Features":
        """Leave out the features at some positions, with a warning that counts them.

        `problem` has {} in the place of their names, and `fix` is the warning's advice.
        """
        left_out = sorted(features)
        if not left_out:
            return self
        verb = "are" if len(left_out) > 1 else "is"
        count = f"so {len(left_out):,} of {len(self.attributes):,} {verb} left out"
        self.attributes.warn((f"{problem.format(self.attributes.which(left_out))}, {count}", fix))
        return self.only(sorted(set(range(len(self.attributes))).difference(left_out)))


def read_layer(
    file: Path,
    layer: Layer,
    files: Files,
    warnings: list[Finding],
    is_limited: bool = True,
    bounds: Bounds | None = None,
) -> Features:
    """Return the features of `file` that the keys in `layer` ask for. Raises InputError.

    `files` caches the tables that were read, and warnings are added to `warnings`. With `is_limited`, a layer of more
    than MOST_FEATURES is refused. Features beyond the `bounds` are not wanted, and a reader may save the time for them.
    """
    if layer.crs:
        check_crs(file, layer.crs)
    missing = tuple(map(plain, layer.missing)) if layer.missing else None
    source = Source(
        file,
        sheet=layer.layer,
        encoding=layer.encoding,
        separator=layer.separator,
        decimal=layer.decimal,
        missing=missing,
    )
    holds = {Buildings: "buildings", Lines: "streets"}.get(type(layer), "")
    try:
        raw = _with_unnamed_geometry(read_raw_layer(source, files, holds, bounds), layer)
    except InputError as error:
        raise with_place_of_keys(error) from None
    if not raw.table.rows:
        raise file_error(file, "has no features", "Export the layer again, without a selection.")
    attributes = Attributes(raw.table, source, list(range(len(raw.table.rows))), warnings)
    if layer.separator and not attributes.is_table:
        raise file_error(file, "is no table, and has no separator", "Remove 'separator'.")
    attributes.warn(*raw.table.sheet.warnings)
    if holds == "buildings" and any(key is not None for key in raw.keys) and attributes.find(OWN_KEY) is None:
        attributes = attributes.with_columns({OWN_KEY: list(map(as_cell, raw.keys))})
    is_local = layer.crs == LOCAL
    features = Features(attributes, None, "" if is_local else layer.crs or raw.crs, is_local, raw.facts, raw.is_extract)
    later = [name for name in OF_FOOTPRINTS if attributes.find(name) is None]
    if not isinstance(layer, Buildings) or raw.shapes is None:
        later = []
    where = {name: condition for name, condition in layer.where.items() if name not in later}
    features = _selected(features, where, None if layer.having in later else layer.having)
    if is_limited:
        check_count(features)
    if raw.shapes is None:
        return features
    return _with_shapes(features, [raw.shapes[row] for row in features.attributes.rows])


def check_count(features: Features) -> None:
    """Refuse a layer of more than MOST_FEATURES."""
    count = len(features.attributes)
    if count > MOST_FEATURES:
        fix = "Take a part with the map's 'within', pick some with 'where', or join buildings into blocks."
        raise file_error(features.file, f"has {count:,} features, and at most {MOST_FEATURES:,} are read", fix)


def selected_by_floor_areas(features: Features, layer: Buildings) -> Features:
    """Return the buildings that pass what `where` and `having` ask of the attributes from their footprints."""
    where = {name: condition for name, condition in layer.where.items() if name in OF_FOOTPRINTS}
    return _selected(features, where, layer.having if layer.having in OF_FOOTPRINTS else None)


def _with_unnamed_geometry(raw: RawLayer, layer: Layer) -> RawLayer:
    """Take a table's geometry from a column such as the_geom, unless other columns say where its features are."""
    if raw.shapes is not None:
        return raw
    column = geometry_column(raw.table)
    if column is None:
        return raw
    if isinstance(layer, Points) and (layer.x or position_columns(raw.table.header)):
        return raw
    if isinstance(layer, Lines) and (layer.start or end_columns(raw.table.header, only_plain=True)):
        return raw
    return with_geometry(raw.table, column)


def _selected(features: Features, where: dict[str, Condition], having: str | None) -> Features:
    """Return the features that pass a layer's `where` and `having`. Raises InputError if none does."""
    unfiltered = features.attributes
    for name, condition in where.items():
        column = unfiltered.column(name)
        texts = features.attributes.texts(column)
        matching = condition.passing(texts)
        if not matching:
            first = condition.entries[0]
            fix = "Mend 'where'." if condition.is_negated else range_fix(first) or suggest(first, filter(None, texts))
            raise file_error(features.file, f"has no feature whose '{name}' is {condition}", fix)
        unfiltered.warn(*absent_classes(name, condition.entries, unfiltered.texts(column)))
        features = features.only(k for k, text in enumerate(texts) if text in matching)
    if having:
        texts = features.attributes.texts(unfiltered.column(having))
        features = features.only(k for k, text in enumerate(texts) if is_set(text))
        if not features.attributes:
            raise file_error(features.file, f"has no feature with a '{having}'", "Mend 'having'.")
    if left_out := len(unfiltered) - len(features.attributes):
        keys = " and ".join(key for key, given in (("'where'", where), ("'having'", having)) if given)
        features = features.noting(f"Left out by {keys}: {counted(left_out, 'feature')} of {features.file.name}.")
    return features


def _with_shapes(features: Features, written: list[Any]) -> Features:
    """Give each feature its geometry from GeoJSON, WKB or WKT, and leave out those that have no usable one."""
    require(features.file, "shapely")
    from uie_cli.case.maps.geometry import read_geometries

    geometries = read_geometries(written)
    lacking = [k for k, shape in enumerate(geometries.shapes) if shape is None]
    if len(lacking) == len(written):
        problem = "has no geometry that can be read" if geometries.broken else "has no geometry"
        raise file_error(features.file, problem, "Export the layer again, with its geometry.")
    mended = geometries.mended
    if mended and features.is_extract:  # nobody who plans with an extract has drawn it
        features = features.noting(f"Broken or cut outlines were mended in {features.attributes.which(mended)}.")
    elif mended:
        which = features.attributes.which(mended)
        message = f"has broken geometry in {which}, so {len(mended):,} of {len(written):,} had to be mended"
        features.attributes.warn((message, "Check or repair it in a GIS."))
    if lacking and features.is_extract:
        which = f"{counted(len(lacking), 'way')} ({features.attributes.which(lacking)})"
        features = replace(features, shapes=geometries.shapes).noting(f"Left out, with no usable geometry: {which}.")
        return features.only(k for k, shape in enumerate(geometries.shapes) if shape is not None)
    problem = "has no geometry that can be used in {}" if geometries.broken else "has no geometry in {}"
    return replace(features, shapes=geometries.shapes).without(lacking, problem, "Draw or delete each.")
