"""The inputs that place regions and links on a map, its streets, blocks and areas, and the diameters of pipes."""

from uie_cli.registry.entry import Entry, Trait

ENTRIES = {
    "region_x": Entry("region", "km", "A region's position to the east"),
    "region_y": Entry("region", "km", "Its position to the north"),
    "longitude": Entry("region", "degree", "Its longitude"),
    "latitude": Entry("region", "degree", "Its latitude"),
    "region_layer": Entry("region", "", "The layer of the map that it comes from", dtype=str),
    "link_path": Entry("link", "", "The course of a link on the map", dtype=str, traits=Trait.LONG_TEXT),
    "map_crs": Entry("", "", "The map's coordinate system", dtype=str),
    "region_outline": Entry(
        "region", "", "A building's footprint as WKT, or nothing", dtype=str, traits=Trait.LONG_TEXT
    ),
    "map_attribute_values": Entry(
        "map_attribute", "", "Its value in each region, as a list in JSON", dtype=str, traits=Trait.LONG_TEXT
    ),
    "region_street": Entry("region", "", "The street section on which a building stands, or nothing", dtype=str),
    "street_length": Entry("street", "km", "The length of a street section"),
    "street_name": Entry("street", "", "The name of its street, or nothing", dtype=str),
    "street_path": Entry("street", "", "Its course on the map", dtype=str, traits=Trait.LONG_TEXT),
    "region_block": Entry("region", "", "The block in which a building stands, or nothing", dtype=str),
    "block_size": Entry("city_block", "ha", "The land that a block covers"),
    "block_outline": Entry("city_block", "", "Its outline as WKT", dtype=str, traits=Trait.LONG_TEXT),
    "region_area": Entry("region", "", "The area of the plan in which a building stands, or nothing", dtype=str),
    "area_outline": Entry("area", "", "An area's outline as WKT, or nothing", dtype=str, traits=Trait.LONG_TEXT),
    "decide_by": Entry("", "", "What takes one kind of supply", default="building", dtype=str),
    "connection_rate": Entry("", "", "The share of a network area's heat that is connected", default=1.0),
    "pipe_capacity": Entry(
        "network diameter", "power", "What a pipe carries. It is 0 for a diameter that a network lacks"
    ),
    "pipe_cost": Entry("network diameter", "currency per km", "The price of a pipe"),
    "link_cost_factor": Entry("network link", "", "The factor on that price for a link", default=1.0),
    "diversity": Entry(
        "network", "", "The share of their summed peaks that a pipe to very many buildings is sized for", default=1.0
    ),
}
