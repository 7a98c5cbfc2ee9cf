"""The inputs that place regions and links on a map, and the diameters of pipes. The model needs none."""

from uie_cli.registry.entry import Entry

ENTRIES = {
    "region_x": Entry("region", "km", "A region's position to the east"),
    "region_y": Entry("region", "km", "Its position to the north"),
    "longitude": Entry("region", "degree", "Its longitude"),
    "latitude": Entry("region", "degree", "Its latitude"),
    "region_layer": Entry("region", "", "The layer of the map that it comes from", dtype=str),
    "link_path": Entry("link", "", "The course of a link on the map", dtype=str),
    "map_crs": Entry("", "", "The map's coordinate system", dtype=str),
    "pipe_capacity": Entry(
        "network diameter", "power", "What a pipe carries. It is 0 for a diameter that a network lacks"
    ),
    "pipe_cost": Entry("network diameter", "currency per km", "The price of a pipe"),
    "link_cost_factor": Entry("network link", "", "The factor on that price for a link", default=1.0),
    "diversity": Entry(
        "network", "", "The share of their summed peaks that a pipe to very many buildings is sized for", default=1.0
    ),
}
