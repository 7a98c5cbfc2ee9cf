"""Inputs that place the regions and links on a map, its streets, blocks and areas, and the diameters of pipes."""

import numpy as np

from uie_cli.case.axes.places import Layout, Places
from uie_cli.case.derived.geography import positions
from uie_cli.case.derived.pipes import kilowatts
from uie_cli.case.inputs.builder import Builder
from uie_cli.case.schema.networks import link_label
from uie_cli.case.units.convert import kilowatts_in

METRES_PER_KM = 1000


def add_geography(builder: Builder) -> None:
    """Add the regions' positions, and what a map says of them and of the links."""
    case = builder.case
    regions = builder.grid.regions
    position_of = positions(case)
    if position_of.keys() == set(regions):
        builder.add("region_x", [position_of[region][0] for region in regions])
        builder.add("region_y", [position_of[region][1] for region in regions])
    if all(region.latitude is not None for region in case.regions.values()):
        builder.add("longitude", [case.regions[region].longitude for region in regions])
        builder.add("latitude", [case.regions[region].latitude for region in regions])
    if places := builder.grid.places:
        layer_of = {region: layer for layer, members in places.layers.items() for region in members}
        builder.add("region_layer", [layer_of[region] for region in regions])
        builder.add("link_path", [places.paths.get((link.start, link.end), "") for link in builder.links.values()])
        builder.add("map_crs", places.crs)
        _add_buildings(builder, places)
        _add_streets(builder, places.layout)
        _add_blocks_and_areas(builder, places.layout)
    if case.map:
        builder.add("decide_by", case.map.decide_by)
        builder.add("connection_rate", case.map.connection_rate)


def _add_by_region(builder: Builder, name: str, text_of: dict[str, str]) -> None:
    """Add an input of texts that only some regions have."""
    builder.add(name, [text_of.get(region, "") for region in builder.grid.regions])


def _add_buildings(builder: Builder, places: Places) -> None:
    """Add the buildings' own footprints and attributes, which go back onto the map with the plan."""
    if places.layout.footprints:
        _add_by_region(builder, "region_outline", places.layout.footprints)
    if places.attribute_values:
        builder.label(map_attribute=places.attribute_values)
        builder.add("map_attribute_values", list(places.attribute_values.values()))


def _add_streets(builder: Builder, layout: Layout) -> None:
    """Add the street sections, with those that have no building."""
    if not layout.streets:
        return
    builder.label(street=layout.streets)
    _add_by_region(builder, "region_street", layout.street_of)
    builder.add("street_length", [section.length for section in layout.streets.values()])
    builder.add("street_name", [section.name for section in layout.streets.values()])
    builder.add("street_path", [section.path for section in layout.streets.values()])


def _add_blocks_and_areas(builder: Builder, layout: Layout) -> None:
    """Add the blocks and the areas of the plan. Each has a building."""
    if blocks := layout.blocks:
        builder.label(city_block=blocks.outlines)
        _add_by_region(builder, "region_block", blocks.label_of)
        builder.add("block_size", blocks.hectares)
        builder.add("block_outline", list(blocks.outlines.values()))
    if areas := layout.areas:
        builder.label(area=areas.outlines)
        _add_by_region(builder, "region_area", areas.label_of)
        builder.add("area_outline", list(areas.outlines.values()))


def add_pipes(builder: Builder) -> None:
    """Add each network's table of diameters. A diameter that it lacks carries nothing."""
    networks = builder.case.networks.values()
    tables = [network.pipes for network in networks]
    diameters = sorted({diameter for table in tables if table for diameter in table.diameters})
    if not diameters:
        return
    builder.coords["diameter"] = diameters
    capacity = np.zeros((len(tables), len(diameters)))
    cost = np.zeros(capacity.shape)
    for row, table in enumerate(tables):
        if table:
            columns = np.searchsorted(diameters, sorted(table.diameters))
            capacity[row, columns] = kilowatts(table) / kilowatts_in(builder.case.units.power)
            cost[row, columns] = [METRES_PER_KM * pipe.cost for _, pipe in sorted(table.diameters.items())]
    builder.add("pipe_capacity", capacity)
    builder.add("pipe_cost", cost)
    cost_factors = []
    for network in networks:
        factor_of = {link_label(link): link.cost_factor for link in network.links}
        cost_factors.append([factor_of.get(label, 1) for label in builder.links])
    builder.add("link_cost_factor", cost_factors)
    builder.add("diversity", [table.diversity if table else 1 for table in tables])
