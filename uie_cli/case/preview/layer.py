"""A map's layer or a table of pipes without a case, read as a case would read it."""

import re
import zipfile
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from uie_cli.case.document.tree import Document, parse_value
from uie_cli.case.document.validate import validate_part
from uie_cli.case.errors import InputError, file_error, listed, suggest
from uie_cli.case.maps import headings
from uie_cli.case.maps.buildings import buildings_of
from uie_cli.case.maps.extract_rules import only_streets
from uie_cli.case.maps.features import MOST_FEATURES, Features, read_layer
from uie_cli.case.maps.formats.files import DRAWN, NOT_READ, drawn_members
from uie_cli.case.maps.formats.osm.extract import SUFFIXES
from uie_cli.case.maps.formats.table import geometry_column, table_of_features
from uie_cli.case.maps.islands import without_islands
from uie_cli.case.maps.parts import count_of_parts
from uie_cli.case.maps.pipe_table import FIGURES, PIPE_TABLE_KEYS, read_pipe_table
from uie_cli.case.maps.pipes import unlikely_figures
from uie_cli.case.maps.positions import check_system_of_lines
from uie_cli.case.maps.projection import Plane
from uie_cli.case.maps.streets import ends_of, length_column, only_lines, refuse_missing_ends, stated_lengths
from uie_cli.case.preview.frame import as_mapping
from uie_cli.case.preview.table import NAMES_A_KEY, is_table
from uie_cli.case.schema.map import Buildings, Diameter, Layer, Lines, TownMap
from uie_cli.case.schema.walk import fields
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Holds, Table, kind_of
from uie_cli.case.text import as_yaml
from uie_cli.case.units.convert import Converter
from uie_cli.case.values.attributes import Attributes
from uie_cli.case.values.columns import Asked, is_gap, number_and_unit

SET = Path("--set")
MOST_ATTRIBUTES = 60
TARGETS = ("energy per year", "power", "space", "m")
"""What an attribute may hold."""
OF_TIME = r"hours?|time|timestamp|date|datetime|step|month|stunde|zeit|datum"
OF_DN = r"dn(?: mm)?|nominal (?:pipe )?(?:diameter|size|width|bore).*|nennweite.*|nenndurchmesser.*"
"""The heading of a pipe's nominal size, such as 'dn mm' or 'nominal diameter'."""
OF_OVERPASS = re.compile(rb'<osm\s|"osm3s"|"generator":\s*"overpass|"@id":\s*"(way|relation|node)/')
Part = TypeVar("Part", bound=Layer)


def kind_of_file(file: Path, settings: Sequence[str] = ()) -> str | None:
    """Return 'layer' or 'pipes' for such a file, and None for a case or a table of series."""
    suffix = file.suffix.lower()
    if _is_extract(file):
        return "layer"
    if suffix in (*DRAWN, ".kmz", ".dbf", *NOT_READ) and not is_table(file):
        return "layer" if file.exists() else None
    with suppress(OSError, zipfile.BadZipFile):
        if suffix == ".json":
            with file.open("rb") as stream:
                start = stream.read(100_000)
            return "layer" if re.search(rb'"(features|Feature|Topology)"', start) else None
        if suffix == ".zip":
            with zipfile.ZipFile(file) as archive:
                if drawn_members(archive):
                    return "layer"
    given = {name: value for name, _, value in (setting.partition("=") for setting in settings)}
    if not is_table(file) or "column" in given:
        return None
    if given.keys() & FIGURES.keys():
        return "pipes"
    if given.keys() & {"crs", "x", "y", "from", "to", "length", "name", "having"}:
        return "layer"
    with suppress(InputError):
        sheet = Files().sheet(Source(file, sheet=given.get("layer") or given.get("sheet")))
        if sheet.top is None:
            return _kind_of_table(table_of_features(replace(sheet, rows=sheet.rows[:40], lines=sheet.lines[:40])))
    return None


def _is_extract(file: Path) -> bool:
    """Tell whether a file is named like an extract of OpenStreetMap, or is what Overpass writes."""
    name = file.name.lower().removesuffix(".gz").removesuffix(".bz2")
    with suppress(OSError):
        if file.is_file() and file.suffix.lower() in ("", ".xml", ".json", ".geojson"):
            with file.open("rb") as stream:
                return OF_OVERPASS.search(stream.read(2000)) is not None
    return name.endswith(SUFFIXES) and file.exists()


def _kind_of_table(table: Table) -> str | None:
    """Tell things from series by the first rows. A weather file has a position too, but the same one in each row."""
    if not table.rows:
        return None
    if geometry_column(table) is not None or "wkt" in map(headings.words_of, table.header):
        return "layer"
    words = [headings.words_of(heading) for heading in table.header]
    ends = headings.end_columns(table.header)
    if ends and kind_of(table.rows[0][ends[0]]) != Holds.TIME and headings.length_columns(table.header):
        return "layer"
    if headings.matching(table.header, OF_TIME) or Holds.TIME in map(kind_of, table.rows[0][:2]):
        return None
    figures = {name for name, figure in FIGURES.items() if any(re.search(figure.sure, text) for text in words)}
    if figures & {"dn", "bore"} and (len(figures) > 1 or headings.matching(table.header, OF_DN)):
        return "pipes" if headings.position_columns(table.header) is None else "layer"
    if axes := headings.position_columns(table.header):
        spots = {(row[axes[0]], row[axes[1]]) for row in table.rows}
        return "layer" if len(spots) > len(table.rows) / 2 else None
    return None


def preview_layer(file: Path, kind: str, settings: Sequence[str] = ()) -> dict[str, Any]:
    """Return what `uie check --json` prints for a file whose `kind` is 'layer' or 'pipes'. Raises InputError.

    `settings` are keys of the file, each as KEY=VALUE.
    """
    known = PIPE_TABLE_KEYS if kind == "pipes" else (*fields(Buildings), *fields(Lines))
    keys = {"file": as_yaml(str(file))}
    for name, _, value in (setting.partition("=") for setting in settings):
        if name in ("layer", "sheet"):
            name = "layer" if kind == "layer" else "sheet"
        if name not in known or name == "file":
            raise file_error(SET, f"'{name}' is not a key of this file", suggest(name, set(known) - {"file"}))
        keys[name] = value if value.startswith(("[", "{", '"', "'")) else as_yaml(value)
    document = Document(SET, "")
    try:
        if kind == "pipes":
            facts = _pipes(document, keys)
        elif _is_extract(file) and "layer" not in keys:
            facts = _extract(document, file, keys)
        else:
            facts = _layer(document, file, keys)
    except InputError as error:
        first = error.findings[0]
        if first.mark.file != SET and NAMES_A_KEY.search(first.fix):
            raise InputError(replace(first, fix=f"{first.fix} Here, give a key as --set KEY=VALUE.")) from None
        raise
    return facts | {"warnings": list(map(str, dict.fromkeys(document.warnings)))}


def _pipes(document: Document, keys: dict[str, str]) -> dict[str, Any]:
    """Read a table of pipes by its `keys`, each as YAML, and return its figures and a part of a case that uses it."""
    converter = Converter({"power": "kW", "currency": "money"})
    document.root = parse_value(as_mapping(keys), SET)
    table = read_pipe_table(document, document.root, (), converter)
    currency = converter.adopted or "money"
    sizes = {int(size): {name: float(text) for name, text in row.items()} for size, row in table.diameters.items()}
    diameters = {size: Diameter.model_construct(None, **figures) for size, figures in sizes.items()}
    for message, fix in unlikely_figures(diameters, currency):
        document.warnings += file_error(Path(document.root["file"]), message, fix).findings
    how = [fact.replace("in money per", f"in {currency} per") for fact in table.facts]
    rows = [{"dn": size, "loss": 0.0, "bore": float(size)} | figures for size, figures in sorted(sizes.items())]
    pipes = f"    pipes: {{supply: 75, return: 45, diameters: {as_mapping(keys)}}}\n"
    about = {"file": document.root["file"], "how": how, "currency": currency, "diameters": rows}
    return {"pipes": about, "case": f"networks:\n  pipe:\n{pipes}"}


def _section(document: Document, keys: dict[str, str], section: type[Part]) -> Part:
    """Check those of the `keys` that a `section` of a map has, as if they stood in a case, and return that section."""
    name = "streets" if section is Lines else "buildings"
    given = {key: text for key, text in keys.items() if key in fields(section)}
    document.root = parse_value(f"{{map: {{{name}: {as_mapping(given)}}}}}", SET)
    return validate_part(document, ("map", name), section)


def _extract(document: Document, file: Path, keys: dict[str, str]) -> dict[str, Any]:
    """Read both layers of an extract. Each takes the `keys` that it has. Those of both go to the buildings."""
    of_buildings = {name: text for name, text in keys.items() if name in fields(Buildings)}
    of_streets = {name: text for name, text in keys.items() if name not in of_buildings or name in ("file", "encoding")}
    try:
        facts = _layer(document, file, of_buildings | {"layer": "buildings"})
    except InputError:
        if file.suffix.lower() in (".json", ".geojson"):
            with suppress(InputError):  # it may hold only streets, or other things than buildings
                return _layer(document, file, keys)
        raise
    try:
        streets = _layer(document, file, of_streets | {"layer": "streets"})["layer"]
    except InputError as error:
        document.warnings += error.findings
        return facts
    lines = [f"  osm: {keys['file']}"]
    for layer, given in (("buildings", of_buildings), ("streets", of_streets)):
        if refining := {name: text for name, text in given.items() if name != "file"}:
            lines.append(f"  {layer}: {as_mapping(refining)}")
    return facts | {"streets": streets, "case": _case("\n".join(lines), facts["layer"]["attributes"], True)}


def _layer(document: Document, file: Path, keys: dict[str, str]) -> dict[str, Any]:
    """Read a layer of buildings or streets by its `keys`, each as YAML, and return what it holds and a case for it."""
    as_points = _section(document, keys, Buildings)
    asked = _section(document, keys, Lines) if keys.get("layer") == "streets" else as_points
    features = read_layer(file, asked, Files(), document.warnings, is_limited=False)
    count = len(features.attributes)
    if count > MOST_FEATURES:
        fix = "Cut it down to the area of the plan, or pick some with 'where'."
        features.attributes.warn((f"has {count:,} features, and a case reads at most {MOST_FEATURES:,}", fix))
    holds = "streets" if _holds_streets(features, keys) else "buildings"
    if unused := keys.keys() - fields(Lines if holds == "streets" else Buildings).keys():
        raise file_error(SET, f"a layer of {holds} has no key {listed(sorted(unused))}", "Leave it out.")
    if holds == "streets":
        features, extent = _streets(features, _section(document, keys, Lines))
    else:
        features, extent = _places(features, as_points)
    attributes = features.attributes
    described = [_attribute(attributes, column) for column in range(min(len(attributes.names), MOST_ATTRIBUTES))]
    hidden_count = len(attributes.names) - MOST_ATTRIBUTES
    if hidden_count > 0:
        attributes.warn((f"{hidden_count} more attributes are not shown", "A case can use them all."))
    how = [*attributes.table.sheet.facts, *attributes.table.facts]
    about = {"file": str(file), "holds": holds, "features": len(attributes), "crs": features.crs or None, "how": how}
    about["facts"] = list(features.facts)
    layer = f"  {holds}: {as_mapping(keys)}"
    case = _case(layer, described, features.is_extract) if holds == "buildings" else f"map:\n{layer}\n"
    return {"layer": about | extent | {"attributes": described}, "case": case}


def _holds_streets(features: Features, keys: dict[str, str]) -> bool:
    """Tell whether a layer is mostly lines or, if it has no shapes, names the ends of streets and not positions."""
    if features.shapes is None:
        names = features.attributes.names
        is_placed = "x" in keys or headings.position_columns(names) is not None
        return "from" in keys or "length" in keys or (not is_placed and headings.end_columns(names) is not None)
    import shapely

    return bool((shapely.get_dimensions(features.shapes) == 1).mean() > 0.5)


def _places(features: Features, layer: Buildings) -> tuple[Features, dict[str, Any]]:
    """Return the features that count as buildings, with their first names and, if they have positions, their extent."""
    places = buildings_of(features, layer)
    extent: dict[str, Any] = {"names": places.names[:5]}
    if places.points is not None:
        extent |= _extent(places.features, places.points)
    return places.features, extent


def _streets(features: Features, layer: Lines) -> tuple[Features, dict[str, Any]]:
    """Return the features that count as streets, with their extent, length in km and separate parts, if known."""
    extent: dict[str, Any] = {}
    if features.shapes is not None:
        import shapely

        features = only_streets(only_lines(features), layer)
        check_system_of_lines(features)
        plane = Plane(features.file, features.crs, shapely.get_coordinates(features.shapes))
        tolerance = fields(TownMap)["tolerance"].default
        features = without_islands(features, layer, plane, tolerance)
        extent = _extent(features, shapely.get_coordinates(features.shapes))
        lines = shapely.transform(features.shapes, lambda part: plane.metres(features.file, features.crs, part))
        extent["length"] = float(shapely.length(lines).sum()) / 1000
        extent["parts"] = count_of_parts(lines, tolerance)
    elif layer.start or headings.end_columns(features.attributes.names):
        refuse_missing_ends(features.attributes, ends_of(features.attributes, layer))
    uses_stated_lengths = layer.length or features.shapes is None
    column = length_column(features.attributes, layer) if uses_stated_lengths else None
    if column is not None:
        extent["length"] = float(stated_lengths(features.attributes, column, layer).values.sum()) / 1000
    return features, extent


def _extent(features: Features, points: Any) -> dict[str, Any]:
    """Return the longitude and latitude of the middle, if they are known, and the width and height in km."""
    plane = Plane(features.file, features.crs, points)
    metres = plane.metres(features.file, features.crs, points)
    middle = (metres.min(axis=0) + metres.max(axis=0)) / 2
    centre = plane.outward(middle[None])[0].round(4).tolist() if features.crs else None
    return {"centre": centre, "extent": (np.ptp(metres, axis=0) / 1000).round(3).tolist()}


def _attribute(attributes: Attributes, column: int) -> dict[str, Any]:
    """Return an attribute's figures as they stand in the file, or else its commonest classes."""
    cells = [attributes.table.rows[row][column] for row in attributes.rows]
    filled = [cell for cell in cells if not is_gap(cell, attributes.source)]
    about: dict[str, Any] = {"name": attributes.names[column], "gaps": len(cells) - len(filled)}
    split = [number_and_unit(cell) for cell in set(filled)]
    if filled and all(split):
        with suppress(InputError):
            return about | _figures(attributes, column, has_typed_units=any(pair and pair[1] for pair in split))
    classes = Counter(filter(None, attributes.texts(column)))
    return about | {"classes": len(classes), "commonest": dict(classes.most_common(6))}


def _figures(attributes: Attributes, column: int, has_typed_units: bool) -> dict[str, Any]:
    """Return an attribute's sum, least and most in the first of the TARGETS that its unit fits, or else as they stand.

    `has_typed_units` says that some cells carry a unit. Raises InputError if it is no column of numbers after all.
    """
    converter = Converter({"power": "kW", "currency": "money"})
    holds = ""
    measured = None
    for target in TARGETS:
        with suppress(InputError):
            measured = attributes.measured(column, Asked(converter, target))
            if measured.unit.name or has_typed_units:
                holds = target
                break
    if not holds or measured is None:
        try:
            measured = attributes.measured(column, Asked(converter, ""))
        except InputError as error:
            attributes.warnings.extend(finding for finding in error.findings if "'decimal:" in finding.fix)
            raise
    values = measured.values
    figures = {"sum": np.nansum(values), "least": np.nanmin(values), "most": np.nanmax(values)}
    unit = converter.shown(holds) if holds else None
    how = {"holds": holds or None, "unit": unit, "written_in": measured.unit.name or None, "decimal": measured.decimal}
    return how | {name: float(figure) for name, figure in figures.items()}


def _load(attributes: list[dict[str, Any]]) -> str:
    """Return as YAML the energy or else the peak of a load from the first attribute that fits.

    Without one, it is the heat that is typical of the floor areas, or else a fixed energy.
    """
    for target, key in (("energy per year", "energy"), ("power", "peak")):
        for attribute in attributes:
            if attribute.get("holds") == target and attribute["least"] >= 0:
                default = ", default: 0" if attribute["gaps"] else ""
                return f"{key}: {{attribute: {as_yaml(attribute['name'])}{default}}}"
    if any(attribute["name"] == "floor_area" and not attribute["gaps"] for attribute in attributes):
        has_own_uses = any(attribute["name"].lower() == "use" for attribute in attributes)
        return "typical: heat, use: {attribute: use, default: house}" if has_own_uses else "typical: heat"
    return "energy: 20 MWh"


def _case(layers: str, attributes: list[dict[str, Any]], is_extract: bool) -> str:
    """Return a case with these lines under `map`. Its demand for heat follows an attribute, if one fits."""
    load = "typical: heat" if is_extract else _load(attributes)
    lines = [
        "units: {power: kW}",
        "time: {load_levels: 6}",
        "map:",
        layers,
        "carriers: {heat: }",
        "demand:",
        f"  heat: {{load: {{{load}, full_load_hours: 2000}}}}",
        "imports:",
        "  supply: {carrier: heat, price: 0.1}",
    ]
    return "\n".join(lines) + "\n"
