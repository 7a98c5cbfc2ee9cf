"""A town's street sections, blocks and areas, from its streets before they are reduced to links."""

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np

from uie_cli.case.axes.places import Layout, Partition, StreetSection
from uie_cli.case.errors import counted, file_error, listed
from uie_cli.case.maps.as_text import outline_texts, path_texts
from uie_cli.case.maps.headings import street_name_columns
from uie_cli.case.maps.projection import Plane
from uie_cli.case.maps.sections import Section, labelled, sections_of, sections_of_buildings
from uie_cli.case.maps.town import Town

if TYPE_CHECKING:
    from uie_cli.case.maps.plots import Buildings

SQUARE_METRES_PER_HECTARE = 10_000


def layout_of(town: Town) -> Layout:
    """Return how a town is divided. Raises InputError."""
    _check_keys(town)
    names = town.layers["buildings"].names
    sections = _sections(town)
    street_of = sections_of_buildings(town.graph, sections, names)
    blocks = _blocks(town, sections, street_of)
    areas: Partition | None
    if town.section.areas:
        areas = _own_areas(town)
    elif blocks and town.section.decide_by != "street":
        areas = blocks
    else:
        areas = _street_areas(town, sections, street_of)
    paths = path_texts(town.plane, [section.path for section in sections.values()])
    streets = {
        label: StreetSection(section.name, section.length / 1000, path)
        for (label, section), path in zip(sections.items(), paths, strict=True)
    }
    return Layout(streets, street_of, blocks, areas, _footprints(town))


def _check_keys(town: Town) -> None:
    """Refuse a `decide_by` for which the map lacks a layer, and keys that it leaves without an effect."""
    section = town.section
    document = town.document
    key = ("map", "decide_by")
    if section.decide_by == "building" and "connection_rate" in section.model_fields_set:
        fix = "Add 'decide_by: street', 'block' or 'area', or remove it."
        document.error(("map", "connection_rate"), "has no effect while each building decides on its own", fix)
    if section.decide_by == "area" and not section.areas:
        document.error(key, "needs a layer of areas", "Add 'areas' to the map, or decide by 'street' or 'block'.")
    if section.decide_by in ("street", "block"):
        if section.areas:
            fix = "Write 'decide_by: area', or remove 'areas'."
            document.error(("map", "areas"), f"has no effect with 'decide_by: {section.decide_by}'", fix)
        elif not town.streets:
            document.error(key, "needs streets", "Add 'streets' to the map, or give it 'areas' and decide by 'area'.")
        elif section.decide_by == "block" and not town.streets.is_drawn:
            fix = "Give the streets their geometry, or decide by 'street' or 'area'."
            document.error(key, "needs streets that are drawn, and these are a table of their ends", fix)
    document.raise_errors()


def _sections(town: Town) -> dict[str, Section]:
    """Return the street sections by their labels."""
    if town.streets is None or town.section.streets is None:
        return {}
    attributes = town.streets.attributes
    written = town.section.streets.name
    columns = [attributes.column(written)] if written else street_name_columns(attributes.names)
    # In a table of ends, `name` mostly names the row, and would cut each street at every building.
    if not written and not town.streets.is_drawn:
        columns = [column for column in columns if attributes.names[column].lower() != "name"]
    names = [" ".join(text.split()) for text in attributes.texts(columns[0])] if columns else [""] * len(attributes)
    return labelled(sections_of(town.graph, set(town.buildings_and_sites), names))


def _shapes(town: Town, names: list[str]) -> "Buildings":
    """Return the centres and footprints of some buildings."""
    import shapely

    from uie_cli.case.maps.plots import Buildings

    centres = shapely.points([town.positions[name] for name in names])
    shapes = [town.footprints.get(name, centre) for name, centre in zip(names, centres, strict=True)]
    return Buildings(centres, np.array(shapes, dtype=object))


def _numbered(label_of: dict[str, str], labels: list[str]) -> Any:
    """Return the position among `labels` of each building's label."""
    position_of = {label: position for position, label in enumerate(labels)}
    return np.array([position_of[label] for label in label_of.values()], dtype=int)


def _partition(plane: Plane, label_of: dict[str, str], shapes: dict[str, Any]) -> Partition:
    """Return the parts that have these shapes in metres."""
    outlines = outline_texts(plane, np.array(list(shapes.values()), dtype=object))
    hectares = [shape.area / SQUARE_METRES_PER_HECTARE for shape in shapes.values()]
    return Partition(label_of, dict(zip(shapes, outlines, strict=True)), hectares)


def _blocks(town: Town, sections: dict[str, Section], street_of: dict[str, str]) -> Partition | None:
    """Return the blocks, numbered in the order of their first buildings, if the streets are drawn."""
    if not (town.streets and town.streets.is_drawn and town.plane and street_of):
        return None
    from uie_cli.case.maps.blocks import blocks_of

    paths = [section.path for section in sections.values() if section.path is not None]
    block, outlines = blocks_of(_shapes(town, list(street_of)), paths, _numbered(street_of, list(sections)))
    labels = {number: f"block {k}" for k, number in enumerate(dict.fromkeys(block.tolist()), start=1)}
    label_of = {name: labels[number] for name, number in zip(street_of, block.tolist(), strict=True)}
    return _partition(town.plane, label_of, {label: outlines[number] for number, label in labels.items()})


def _street_areas(town: Town, sections: dict[str, Section], street_of: dict[str, str]) -> Partition | None:
    """Return the sections that have a building as areas. Their outlines need positions, and shapely."""
    if not street_of:
        if town.section.decide_by == "street":
            fix = "Add the streets between the junctions, or decide by 'building'."
            town.document.error(("map", "decide_by"), "finds no street with a building, only service pipes", fix)
        return None
    settled = set(street_of.values())
    labels = [label for label in sections if label in settled]
    if town.plane is None or find_spec("shapely") is None:
        return Partition(street_of, dict.fromkeys(labels, ""), [])
    from uie_cli.case.maps.plots import plots

    land = plots(_shapes(town, list(street_of)), _numbered(street_of, labels))
    return _partition(town.plane, street_of, dict(zip(labels, land, strict=True)))


def _own_areas(town: Town) -> Partition:
    """Return those areas of the layer `areas` that have a building."""
    assert town.section.areas is not None
    features = town.features("areas")
    if town.plane is None:
        raise file_error(features.file, "is of no use, since the buildings have no positions", "Add 'x' and 'y'.")
    if features.shapes is None:
        raise file_error(features.file, "has no geometry", "Draw the areas as polygons, or add a column 'wkt'.")
    from uie_cli.case.maps.own_areas import OUTSIDE, own_areas

    buildings = town.layers["buildings"].names
    labels, area, outlines = own_areas(features, town.section.areas.name, town.plane, _shapes(town, buildings).centres)
    label_of = {
        name: labels[number] for name, number in zip(buildings, area.tolist(), strict=True) if number != OUTSIDE
    }
    shapes = {labels[number]: outlines[number] for number in np.unique(area[area != OUTSIDE])}
    return _partition(town.plane, label_of, shapes)


def _footprints(town: Town) -> dict[str, str]:
    """Return the outline of each building that is drawn as an area."""
    names = [name for name in town.layers["buildings"].names if name in town.footprints]
    if town.plane is None or not names:
        return {}
    shapes = np.array([town.footprints[name] for name in names], dtype=object)
    return dict(zip(names, outline_texts(town.plane, shapes), strict=True))


def facts_of_layout(town: Town, layout: Layout) -> list[str]:
    """Return what `uie check` says of the sections, blocks and areas."""
    facts = []
    if layout.streets:
        settled = len(set(layout.street_of.values()))
        fact = f"The streets form {counted(len(layout.streets), 'section')}, {settled:,} of them with buildings"
        if layout.blocks:
            fact += f", and {counted(len(layout.blocks.outlines), 'block')}"
        facts.append(f"{fact}.")
    is_zoned = town.section.decide_by != "building"
    if layout.areas and (is_zoned or town.section.areas):
        areas = counted(len(layout.areas.outlines), "area")
        if is_zoned:
            rate = f"{100 * town.section.connection_rate:g} %"
            facts.append(f"Supply is decided by {town.section.decide_by}, in {areas}, at a connection rate of {rate}.")
        else:
            facts.append(f"Each building decides on its own, and the plan is shown in {areas}.")
        outside = [name for name in town.layers["buildings"].names if name not in layout.areas.label_of]
        if outside:
            consequence = ", and so deciding alone" if is_zoned else ""
            facts.append(f"In no area{consequence}: {counted(len(outside), 'building')} ({listed(outside, 5)}).")
    return facts
