"""What a map says of the regions and links that were made from it."""

from dataclasses import dataclass, field

JUNCTIONS = "junctions"


@dataclass(frozen=True)
class StreetSection:
    name: str
    length: float
    """In km."""
    path: str


@dataclass(frozen=True)
class Partition:
    """Buildings in parts of the town, such as blocks."""

    label_of: dict[str, str]
    """The part of each building that is in one."""
    outlines: dict[str, str]
    """Each part with its outline as WKT, or with ''."""
    hectares: list[float]
    """The size of each part, if they have outlines."""


@dataclass(frozen=True)
class Layout:
    """How a town is divided."""

    streets: dict[str, StreetSection]
    street_of: dict[str, str]
    """The section of each building that stands on one."""
    blocks: Partition | None
    areas: Partition | None
    footprints: dict[str, str]
    """As WKT, for the buildings that have one."""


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
    layout: Layout
    attribute_values: dict[str, str]
    """Each attribute of the buildings, as a list in JSON over all regions."""
    street_networks: list[str] = field(default_factory=list, kw_only=True)
    """The networks that have `links: streets`."""

    @property
    def buildings_and_sites(self) -> list[str]:
        return [name for layer, names in self.layers.items() if layer != JUNCTIONS for name in names]
