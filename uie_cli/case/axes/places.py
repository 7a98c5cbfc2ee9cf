"""What a map says of the regions and links that were made from it."""

from dataclasses import dataclass

JUNCTIONS = "junctions"
Attributes = dict[str, str]
"""A feature's attributes as text. Each feature has all of its layer's, and an empty one is ''."""


@dataclass(frozen=True)
class Places:
    layers: dict[str, list[str]]
    """The regions that are buildings, sites and junctions."""
    attributes: dict[str, Attributes]
    """Of each building and site."""
    paths: dict[tuple[str, str], str]
    """For the ends of each link, its course as 'x y,x y': in degrees if the map has a coordinate system, else in km."""
    crs: str
    """The coordinate system of the buildings' file, if it has one."""
    facts: list[str]
    """What was made, in sentences."""
