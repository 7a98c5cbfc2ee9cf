"""A map, from which the regions and the links are made, and pipes in the trade's terms."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, PrivateAttr

from uie_cli.case.conditions import CONDITION_FIX, Condition, condition_of
from uie_cli.case.schema.base import TIMELY, Names, Section, key, needed, one_as_list
from uie_cli.case.schema.quantity import Quantity, refuse
from uie_cli.case.text import describe

Water = Annotated[float, Quantity("degC", least=0, most=150)]
Marks = Annotated[list[str], BeforeValidator(one_as_list, json_schema_input_type=str | float | list[str | float])]
Longitude = Annotated[float, Quantity(least=-180, most=180)]
Latitude = Annotated[float, Quantity(least=-90, most=90)]
Classes = str | float | list[str | float]


def _as_condition(raw: Any) -> Condition:
    condition = condition_of(raw)
    if condition is None:
        raise refuse(f"cannot be {describe(raw)}", CONDITION_FIX)
    return condition


Asks = Annotated[Any, PlainValidator(_as_condition, json_schema_input_type=Classes | dict[Literal["not"], Classes])]


class Layer(Section):
    """Features from a file. A path alone will do."""

    file: str = key(
        "GeoJSON, a GeoPackage, a shapefile, KML or a table, zipped or not; or an OpenStreetMap extract", ""
    )
    layer: str | None = key("Of a GeoPackage or a zip with several, a folder of KML, or the sheet of a workbook")
    crs: str | None = key("Its coordinate system, such as EPSG:25832, in place of any that the file states")
    where: dict[str, Asks] = key("Attribute to the classes or ranges of which a feature must have one, or `not`", {})
    having: str | None = key("An attribute that a feature must have, and that is not 0")
    encoding: str | None = key("Of its text, such as cp1252, where that is not UTF-8")
    separator: Literal["comma", "semicolon", "tab", "bar", "space", "none"] | None = key("Between a table's cells")
    decimal: Literal["point", "comma"] | None = key("The decimal mark of numbers that are stored as text")
    missing: Marks | None = key("What marks a gap in an attribute, such as -999")


class Points(Layer):
    """Buildings, blocks, plant sites or junctions. A table has the columns `x` and `y` in m, or degrees."""

    name: str | None = key("The attribute that names each. Without it, `name`, `id` or `node`, or else their numbers")
    space: dict[str, str] = key("Kind of space to the attribute that says how much each has", {})
    x: str | None = key("For a table: the column of eastings or longitudes, where its heading is an unusual one")
    y: str | None = key("For a table: the column of northings or latitudes")


class Buildings(Points):
    """Those that are drawn as areas get the attributes `footprint_area`, `storeys`, `storeys_from` and `floor_area`."""

    storeys: str | None = key("The attribute that holds the storeys. Without it, `storeys`, `levels` or the like")
    height: str | None = key("The attribute that holds the height, for a building without storeys")
    storey_height: Annotated[float, Quantity("m", least=2, most=20)] = key("A height gives whole storeys of this", 3.0)
    default_storeys: Annotated[float, Quantity(above=0, most=200)] = key("Of a building with neither", 2.0)
    min_footprint: Annotated[float, Quantity("space", least=0)] | None = key(
        "A building on less ground is left out. Without it, 30 for OpenStreetMap, and else 0"
    )
    leave_out: Names | None = key(
        "For OpenStreetMap: the kinds that do not count. `usual` is sheds and such; or `none`"
    )


class Position(Section):
    """A point in degrees."""

    longitude: Longitude = needed("East of Greenwich")
    latitude: Latitude = needed("North of the equator")


class Sites(Points):
    """Plant sites, from a file or typed into the case."""

    at: dict[str, Position] = key("In place of a file: the name of each site to its `longitude` and `latitude`", {})


class Lines(Layer):
    """Streets. A table has the columns `from` and `to`, which name junctions, buildings or sites."""

    name: str | None = key("The attribute that holds the names of the streets. Without it, `street` or the like")
    start: str | None = key("For a table: the column of one end, where its heading is an unusual one", alias="from")
    end: str | None = key("For a table: the column of the other end", alias="to")
    length: str | None = key(
        "The attribute that holds the lengths, or `none`. Without it, the drawn line; for a table, "
        "a column such as `length`, or else the straight line"
    )
    unit: str | None = key("Of those lengths. Without it, the one in their heading, or m")
    highways: Names | None = key("For OpenStreetMap: the kinds that count. `usual` is roads, but no motorways or paths")
    min_part: Annotated[float, Quantity("m", least=0)] | None = key(
        "A shorter piece that meets no other street is left out. Without it, 500 for OpenStreetMap, and else 0"
    )


class Areas(Layer):
    """Polygons that divide the town. Those of one name are one area, and of two that overlap the smaller counts."""

    name: str | None = key("The attribute that names each. Without it, `name` or `id`, or else their numbers")


class Within(Section):
    """A circle or a box, in degrees. The buildings whose centres lie in it count, and the streets around them."""

    longitude: Longitude = key("Of the middle of a circle")
    latitude: Latitude = key("Of the middle of a circle")
    radius: Annotated[float, Quantity("m", above=0, most=100_000)] = key("Of a circle")
    west: Longitude = key("The least longitude of a box")
    south: Latitude = key("Its least latitude")
    east: Longitude = key("Its greatest longitude")
    north: Latitude = key("Its greatest latitude")


def _path_as_layer(raw: Any) -> Any:
    """Let a path stand for a layer with only a `file`."""
    return {"file": raw} if isinstance(raw, str) else raw


PointLayer = Annotated[Points, BeforeValidator(_path_as_layer, json_schema_input_type=str | Points)]


class TownMap(Section):
    """Files from which the regions and the links are made."""

    osm: str | None = key("An extract of OpenStreetMap. It is the `file` of the buildings and streets that have none")
    within: Within | None = key("The part of the map that counts. Without it, all")
    buildings: Annotated[Buildings, BeforeValidator(_path_as_layer, json_schema_input_type=str | Buildings)] = key(
        "Each becomes a region, and is joined to its nearest street. Needed without `osm`"
    )
    streets: Annotated[Lines, BeforeValidator(_path_as_layer, json_schema_input_type=str | Lines)] | None = key(
        "They become the links of each network that has `links: streets`"
    )
    sites: Annotated[Sites, BeforeValidator(_path_as_layer, json_schema_input_type=str | Sites)] | None = key(
        "Where central plants may stand"
    )
    junctions: PointLayer | None = key("For streets in a table: the positions of their ends")
    tolerance: Annotated[float, Quantity("m", least=0.01, most=50)] = key("Streets this near to each other meet", 1.0)
    areas: Annotated[Areas, BeforeValidator(_path_as_layer, json_schema_input_type=str | Areas)] | None = key(
        "The areas of the plan, in place of its blocks or streets"
    )
    decide_by: Literal["building", "street", "block", "area"] = key(
        "What takes one kind of supply in each model year", "building"
    )
    connection_rate: Annotated[float, Quantity("share", above=0, most=1)] = key(
        "The share of an area's heat that is connected where it takes the network", 1.0
    )


class Diameter(Section):
    """One size of pipe. Its figures are per length of trench, for the supply and the return pipe together."""

    cost: Annotated[float, Quantity("currency per m", above=0)] = needed("Laid in the street")
    loss: Annotated[float, Quantity("W per m", least=0)] = key("At the network's temperatures", 0.0)
    u_value: Annotated[float, Quantity("W per m and K", least=0, most=100)] = key(
        "In place of `loss`: for each kelvin between the ground and the mean of supply and return", 0.0
    )
    bore: Annotated[float, Quantity("mm", above=0)] | None = key("Inner diameter. Without it, the DN")


class Pipes(Section):
    """A table of diameters, from which a network's costs, losses and greatest capacity are fitted."""

    diameters: Annotated[dict[Annotated[int, Quantity(integer=True, least=1)], Diameter], Field(min_length=2)] = needed(
        "DN to its figures; or `{file: ..}` with columns for `dn`, `cost`, `loss` or `u_value`, and `bore`"
    )
    supply: Water | None = key("Temperature of the water that goes out, in all steps. Without it, the carrier's")
    back: Water | None = key("Temperature of the water that comes back. Without it, the carrier's", alias="return")
    ground_temperature: Annotated[Any, Quantity("degC", TIMELY, least=-30, most=50)] = key(
        "With `u_value`: at the depth of the pipes", 10.0
    )
    pressure_drop: Annotated[float, Quantity("Pa per m", least=10, most=5000)] = key("At a pipe's capacity", 200.0)
    roughness: Annotated[float, Quantity("mm", least=0, most=5)] = key("Of the wall", 0.1)
    diversity: Annotated[float, Quantity("share", above=0, most=1)] = key(
        "A pipe to n buildings is sized for `diversity + (1 - diversity) / n` of their summed peaks", 1.0
    )
    _is_rated: bool = PrivateAttr(False)

    def rated_at(self, supply: float, back: float) -> "Pipes":
        """Return pipes that follow their carrier, with those of its temperatures at which their capacity is stated."""
        rated = self.model_copy(update={"supply": supply, "back": back})
        rated._is_rated = True
        return rated

    @property
    def follows_carrier(self) -> bool:
        """Tell whether the case gives the pipes no temperatures of their own."""
        return self.supply is None or self._is_rated

    @property
    def has_u_values(self) -> bool:
        """Tell whether the losses follow from the temperatures of the water and the ground."""
        return any(size.u_value for size in self.diameters.values())
