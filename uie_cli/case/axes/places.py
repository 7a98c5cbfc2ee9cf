"""What a map says of the regions and links that were made from it."""

from dataclasses import dataclass, field

JUNCTIONS = "junctions"


@dataclass(frozen=True)
class Places:
    layers: dict[str, list[str]]
    """The regions that are buildings, sites and junctions."""
    paths: dict[tuple[str, str], str]
    """For the ends of each link, its course as 'x y,x y': in degrees if the map has a coordinate system, else in km."""
    crs: str
    """The coordinate system of the buildings' file, if it has one."""
    facts: list[str]
    """What was made, in sentences."""
    street_networks: list[str] = field(default_factory=list, kw_only=True)
    """The networks that have `links: streets`."""

    @property
    def buildings_and_sites(self) -> list[str]:
        return [name for layer, names in self.layers.items() if layer != JUNCTIONS for name in names]
