"""A layer of streets as a graph: from lines that are drawn, or from rows that name their ends."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.errors import InputError, file_error, listed, suggest
from uie_cli.case.maps.features import Features
from uie_cli.case.maps.graph import Graph, Street
from uie_cli.case.maps.headings import LIKE_LENGTH, end_columns, length_columns, words_of
from uie_cli.case.maps.positions import METRES, check_system_of_lines
from uie_cli.case.maps.projection import Plane, Points
from uie_cli.case.schema.map import Lines
from uie_cli.case.tables.table import Holds, kind_of
from uie_cli.case.text import as_yaml, describe
from uie_cli.case.units import sense
from uie_cli.case.units.convert import UnitError
from uie_cli.case.values.attributes import Attributes, is_set
from uie_cli.case.values.columns import Asked, Measured

FAR = 500.0
"""In m. A longer way to the nearest street hints at a gap in the streets, or at another coordinate system."""
AGREES = 0.05
"""The share by which two lengths of all streets may differ without a warning."""
TO_THE_WALL = 10.0
"""In m. A street to a building may be this much shorter than the way to its centre."""
FEET_PER_METRE = 1 / 0.3048
UNIT_FIX = "Give its 'unit' beside the layer's 'file'."


@dataclass(frozen=True)
class Ground:
    """What the streets are laid between, in metres."""

    plane: Plane | None
    names: set[str]
    positions: dict[str, Points]
    footprints: dict[str, Any]
    """Of the places that are drawn as areas."""


@dataclass(frozen=True)
class Streets:
    """A layer of streets after it has been read."""

    graph: Graph
    attributes: Attributes
    """Of the features to which the graph's streets point."""
    fact: str
    """Where the lengths come from, as a sentence."""
    line_ends: Points | None = None
    """Where drawn lines end, which is where the tolerance can join them."""
    left_out: tuple[str, ...] = ()
    """Which features do not count, in sentences."""
    is_extract: bool = False

    @property
    def is_drawn(self) -> bool:
        return self.line_ends is not None


def drawn_streets(features: Features, layer: Lines, ground: Ground, tolerance: float) -> Streets:
    """Return the graph of a layer of lines, with a service pipe to each place of `ground`.

    Lines within `tolerance` metres of each other meet. Raises InputError.
    """
    import shapely

    from uie_cli.case.maps.noding import noded

    if ground.plane is None or ground.names - ground.positions.keys():
        raise file_error(features.file, "is drawn, but a building or site has no position", "Add 'x' and 'y'.")
    if layer.start or layer.end:
        raise file_error(features.file, "has its own geometry", "Remove 'from' and 'to'.")
    features = only_lines(features)
    check_system_of_lines(features)
    attributes = features.attributes
    parts, owners = _lines_in(features.shapes)
    lines = shapely.transform(parts, partial(ground.plane.metres, features.file, features.crs))
    graph, doubled = noded(lines, owners.tolist(), ground.positions, ground.footprints, tolerance)
    if not features.is_extract:  # there two ways often share a stretch, and the user cannot mend that
        _warn_of_doubles(attributes, {int(owners[k]) for k in doubled})
    _warn_of_far_places(attributes, graph, ground)
    drawn = np.bincount(owners, shapely.length(lines)).astype(float)
    kept = sum(street.length for street in graph.streets if street.feature is not None)
    if not doubled and drawn.sum() - kept > max(AGREES * drawn.sum(), 4 * tolerance):
        message = (
            f"keeps only {kept:,.0f} m of its {drawn.sum():,.0f} m, since points within {tolerance:g} m are joined"
        )
        attributes.warn((message, "Lower the map's 'tolerance'."))
    ends = shapely.get_coordinates(np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]))
    if layer.length in (None, "none"):
        _refuse_lone_unit(attributes, layer)
        if layer.length is None:
            _warn_of_other_lengths(attributes, drawn.sum(), shapely.length(parts).sum())
        return Streets(graph, attributes, "Lengths are those of the drawn lines.", ends)
    column = attributes.column(str(layer.length))
    measured = stated_lengths(attributes, column, layer)
    _warn_of_detours(attributes, column, measured, drawn, "drawn")
    for street in graph.streets:
        feature = street.feature
        if feature is not None:
            graph.add(replace(street, length=street.length * measured.values[feature] / drawn[feature]))
    return Streets(graph, attributes, _source_of_lengths(attributes, column, measured), ends)


def _warn_of_far_places(attributes: Attributes, graph: Graph, ground: Ground) -> None:
    """Warn of the places whose service pipe, which is their only street, is longer than FAR."""
    far = [name for name in ground.positions if any(pipe.length > FAR for pipe in graph.at[name].values())]
    if far:
        fix = "Check that the streets cover the whole area, and both coordinate systems."
        attributes.warn((f"has no street within {FAR:g} m of {listed(far)}", fix))


def only_lines(features: Features) -> Features:
    """Return the features that have a line of some length. Raises InputError if none has."""
    _, with_lines = _lines_in(features.shapes)
    others = sorted(set(range(len(features.attributes))).difference(with_lines.tolist()))
    if len(others) == len(features.attributes):
        raise features.attributes.refuse(0, "is no line, nor is any other", "Give the streets' centre lines.")
    return features.without(others, "has no line in {}", "Draw their centre lines, or pick the streets with 'where'.")


def _lines_in(shapes: Any) -> tuple[Any, NDArray[np.int_]]:
    """Return the single lines of some length among geometries, and the geometry to which each belongs."""
    import shapely

    groups, outer = shapely.get_parts(shapes, return_index=True)
    parts, inner = shapely.get_parts(groups, return_index=True)
    is_line = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)
    return parts[is_line], outer[inner][is_line]


def _warn_of_other_lengths(attributes: Attributes, metres: float, native: float) -> None:
    """Warn of a column of lengths that is neither the drawn length, nor that length in the file's own coordinates."""
    for column in length_columns(attributes.names)[:1]:
        try:
            measured = attributes.measured(column, Asked(METRES, "m"))
        except InputError:  # a column that is not used is no reason to refuse the layer
            continue
        stated = np.nansum(measured.values)
        if stated and not np.isclose(stated, [metres, metres / 1000, native], rtol=AGREES, atol=0).any():
            name = attributes.names[column]
            message = f"'{name}' adds up to {stated:,.6g} m and is not used: the lines are {metres:,.0f} m as drawn"
            attributes.warn((message, f"Settle it with 'length: {as_yaml(name)}' or 'length: none' on the layer."))


def refuse_missing_ends(attributes: Attributes, columns: tuple[int, int]) -> None:
    """Raise InputError for a row that lacks an end. The spare rows of a template lack both, and can be left out."""
    pairs = list(zip(*map(attributes.texts, columns), strict=True))
    lacking = [k for k, pair in enumerate(pairs) if "" in pair]
    if not lacking:
        return
    fix = "Mend or delete the row."
    is_used = [any(pair) for pair in pairs]
    for column in (*columns, *range(len(attributes.names))):
        if not is_used[lacking[0]] and list(map(is_set, attributes.texts(column))) == is_used:
            name = as_yaml(attributes.names[column])
            fix = f"To leave out all rows without ends ({is_used.count(False):,}), add 'having: {name}' to the layer."
            break
    raise attributes.refuse(lacking[0], "lacks the name of an end", fix)


def listed_streets(features: Features, layer: Lines, ground: Ground, has_junctions: bool) -> Streets:
    """Return the graph of a table whose rows name the two ends of each street. Raises InputError.

    If the map `has_junctions`, each end must be a place of `ground`. Otherwise any other name is a new junction.
    """
    attributes = features.attributes
    columns = ends_of(attributes, layer)
    refuse_missing_ends(attributes, columns)
    spellings = {_as_it_looks(name): name for name in sorted(ground.names)}

    def node_named(text: str) -> str:
        """Return the place of that name, or else the first name so far that looks the same."""
        if text in ground.names:
            return text
        return spellings.setdefault(_as_it_looks(text), text)

    starts = [node_named(text) for text in attributes.texts(columns[0])]
    ends = [node_named(text) for text in attributes.texts(columns[1])]
    for row, pair in enumerate(zip(starts, ends, strict=True)):
        for name in pair:
            if name not in ground.names and has_junctions:
                fix = suggest(name, sorted(ground.names))
                raise attributes.refuse(row, f"{describe(name)} is no junction, building or site", fix)
        if pair[0] == pair[1]:
            raise attributes.refuse(row, "leads from a place to itself", "Mend or delete the row.")
    paths = _straight_paths(starts, ends, ground)
    straight = np.array([np.nan if path is None else np.hypot(*(path[1] - path[0])) for path in paths])
    column = length_column(attributes, layer)
    if column is None:
        lengths = _straight_lengths(attributes, layer, straight, columns)
        fact = "Lengths are the straight lines between the ends."
    else:
        measured = stated_lengths(attributes, column, layer)
        lengths = measured.values
        fact = _source_of_lengths(attributes, column, measured)
        _warn_of_detours(attributes, column, measured, straight, "in a straight line")
    graph = Graph(dict(ground.positions.items()))
    doubled = set()
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        other = graph.at[start].get(end)
        if other:
            doubled.add(row)
        if not other or lengths[row] < other.length:
            graph.add(Street(start, end, float(lengths[row]), paths[row], row))
    _warn_of_doubles(attributes, doubled)
    return Streets(graph, attributes, fact)


def _as_it_looks(name: str) -> str:
    """Return a name with one code for each accent and blank. A table with gaps is often saved with 7.0 for 7."""
    return re.sub(r"^(\d+)\.0$", r"\1", " ".join(unicodedata.normalize("NFC", name).split()))


def ends_of(attributes: Attributes, layer: Lines) -> tuple[int, int]:
    """Return the columns that name the ends of the streets. Raises InputError."""
    if layer.start or layer.end:
        return attributes.column(layer.start or "from"), attributes.column(layer.end or "to")
    columns = end_columns(attributes.names)
    if columns is None:
        fix = f"Name them with 'from' and 'to', or add a column 'wkt'. Its columns are: {listed(attributes.names)}."
        raise file_error(attributes.file, "has no columns for the two ends of each street", fix)
    return columns


def length_column(attributes: Attributes, layer: Lines) -> int | None:
    """Return the column of a table's lengths, if it has one. Raises InputError if it has several."""
    if layer.length:
        return None if layer.length == "none" else attributes.column(layer.length)
    columns = length_columns(attributes.names)
    if len(columns) > 1:
        names = listed(f"'{attributes.names[column]}'" for column in columns)
        raise file_error(attributes.file, f"has lengths under {names}", "Say which with 'length' on the layer.")
    return columns[0] if columns else None


def _straight_paths(starts: list[str], ends: list[str], ground: Ground) -> list[Points | None]:
    """Return the straight way of each street whose ends are placed. It stops at the wall of its last building."""
    streets_at = dict.fromkeys(ground.footprints, 0)
    for name in (*starts, *ends):
        streets_at[name] = streets_at.get(name, 0) + 1
    paths: list[Points | None] = []
    for pair in zip(starts, ends, strict=True):
        if not set(pair) <= ground.positions.keys():
            paths.append(None)
            continue
        path = np.array([ground.positions[name] for name in pair])
        for side, name in enumerate(pair):
            if name in ground.footprints and streets_at[name] == 1:
                path[side] = _wall(ground.footprints[name], path[1 - side], path[side])
        paths.append(path)
    return paths


def _wall(footprint: Any, outside: Points, centre: Points) -> Points:
    """Return where the way to a building's centre first meets its outline."""
    import shapely

    crossings = shapely.get_coordinates(shapely.intersection(shapely.LineString([outside, centre]), footprint))
    distances = np.hypot(*(crossings - outside).T)
    return crossings[distances.argmin()] if len(crossings) and distances.min() > 0 else centre


def _straight_lengths(attributes: Attributes, layer: Lines, straight: Points, ends: tuple[int, int]) -> Points:
    """Return the straight lines as the lengths, and name the columns that might have held the true ones."""
    _refuse_lone_unit(attributes, layer)
    names = attributes.names
    numeric = [k for k, cell in enumerate(attributes.table.rows[attributes.rows[0]]) if kind_of(cell) == Holds.NUMBER]
    others = [k for k in numeric if k not in ends and words_of(names[k]).split()[-1:] != ["id"]]
    unused = [k for k, name in enumerate(names) if LIKE_LENGTH.search(words_of(name))] or others
    example = f"'length: {as_yaml(names[unused[0]])}'" if unused else "'length'"
    unplaced = np.flatnonzero(np.isnan(straight))
    if len(unplaced):
        fix = f"Name the column of lengths with {example} on the layer, or give the map 'junctions' with positions."
        raise attributes.refuse(unplaced[0], "has no length", fix)
    empty = np.flatnonzero(straight == 0)
    if len(empty):
        raise attributes.refuse(empty[0], "has no length, since its ends are in one place", "Mend or delete the row.")
    if unused and not layer.length:
        which = listed((f"'{names[k]}'" for k in unused), 4)
        fix = f"If one holds the lengths, name it on the layer, as in {example}; if not, add 'length: none'."
        attributes.warn((f"is measured in straight lines, and no length is taken from {which}", fix))
    return straight


def _refuse_lone_unit(attributes: Attributes, layer: Lines) -> None:
    """Refuse a layer's `unit` where no column of lengths is read, since it would have no effect."""
    if layer.unit:
        fix = "Name that column with 'length', or remove 'unit'."
        raise file_error(attributes.file, "has a 'unit', but no column of lengths is read", fix)


def stated_lengths(attributes: Attributes, column: int, layer: Lines) -> Measured:
    """Return the lengths in a column, in metres. Raises InputError unless all are above 0."""
    asked = Asked(METRES, "m", layer.unit or "", unit_fix=UNIT_FIX, may_have_gaps=False)
    try:
        measured = attributes.measured(column, asked)
    except UnitError as error:
        raise file_error(attributes.file, f"its 'unit': {error.message}", "Write m, km or ft.") from None
    attributes.warn(*measured.warnings)
    lacking = np.flatnonzero(~(measured.values > 0)).tolist()
    if lacking:
        more = f", nor in {attributes.which(lacking[1:])}" if len(lacking) > 1 else ""
        message = f"has no length above 0 under '{attributes.names[column]}'{more}"
        raise attributes.refuse(lacking[0], message, "Mend or delete each such street.")
    return measured


def _source_of_lengths(attributes: Attributes, column: int, measured: Measured) -> str:
    return f"Lengths are from '{attributes.names[column]}', in {measured.unit.name or 'm'}."


def _warn_of_detours(attributes: Attributes, column: int, measured: Measured, on_map: Points, how: str) -> None:
    """Warn of stated lengths that are shorter than on the map, mostly far longer, or unlike those of any streets.

    `measured` holds the lengths in `column`, and `on_map` those on the map in metres, with NaN where there is none.
    `how` says how the latter were measured, as in 'drawn'.
    """
    name = attributes.names[column]
    lengths = measured.values
    with np.errstate(all="ignore"):
        detours = np.where(on_map > 0, lengths / on_map, np.nan)
        with_allowance = (lengths + np.minimum(TO_THE_WALL, 2 * lengths)) / on_map
    usual = np.nanmedian(detours) if np.isfinite(detours).any() else 1.0
    if not measured.unit.name and np.isclose(usual, FEET_PER_METRE, rtol=0.1):
        message = f"'{name}' is read in m, but is about {usual:.2f} times the length {how}, so it seems to be in feet"
        attributes.warn((message, "If so, add 'unit: ft' beside the layer's 'file'; if not, 'unit: m'."))
        return
    fix = f"{UNIT_FIX} If that is right, check the positions."
    if measured.unit.name:
        fix = f"It is read in {measured.unit.name}. Check those lengths and the positions."
    odd = np.flatnonzero(with_allowance < sense.STREET_DETOUR.least).tolist()
    problem = "shorter than the map allows"
    if not odd and np.isfinite(detours).any() and np.nanmedian(detours) > sense.STREET_DETOUR.most:
        odd = np.flatnonzero(detours > sense.STREET_DETOUR.most).tolist()
        problem = "far longer than on the map"
    if odd:
        example = f"{lengths[odd[0]]:,.6g} m for {on_map[odd[0]]:,.0f} m {how}"
        message = f"'{name}' is {problem} in {attributes.which(odd)}: the first has {example}"
        attributes.warn((message, fix))
    elif sense.STREET_LENGTH.excludes(np.median(lengths)):
        attributes.warn((f"'{name}' makes the middle street {np.median(lengths):,.6g} m long", UNIT_FIX))


def _warn_of_doubles(attributes: Attributes, doubled: set[int]) -> None:
    if doubled:
        attributes.warn((f"repeats a street in {attributes.which(sorted(doubled))}", "It counts once."))
