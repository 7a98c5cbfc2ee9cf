"""Street sections, blocks and areas. The maps are in metres from a local origin, and all figures are by hand."""

import json
from itertools import combinations

import numpy as np
import pytest
import shapely
from helpers import answer, at, errors, load, merged, near, uie, written
from pyproj import Transformer

from uie_cli.case.checks.rules import load_levels
from uie_cli.case.maps import features, layout
from uie_cli.results.dataset.files import read_result
from uie_cli.results.dataset.stack import members

CASE = """
units: {power: kW, currency: EUR}
time: {seasons: {all: 8760}, steps: 1}
map:
  buildings: {file: buildings.csv, crs: none}
  streets: {file: streets.csv, crs: none}
  sites: {file: sites.csv, crs: none}
carriers: {water: , heat: }
demand: {heat: {region: {buildings: 10, sites: 0}}}
imports: {waste: {carrier: water, price: 0.02, regions: sites}}
technologies:
  station: {input: water, output: {heat: 1}, capex: 100, lifetime: 1, regions: buildings}
  stove: {output: heat, variable_om: 0.1, capex: 100, lifetime: 1, regions: buildings}
groups: {heating: {members: [station, stove], choose: 1}}
networks:
  pipe: {carrier: water, links: streets, capex: 0.001, install_cost: 20 EUR/m, max_capacity: 500, lifetime: 1}
"""


def table(**shapes):
    """A layer of shapes by their names. A number after the name tells apart features of one name."""
    return "name,wkt\n" + "".join(f'{name.split("_")[0]},"{shape.wkt}"\n' for name, shape in shapes.items())


def line(*points):
    return shapely.LineString(points)


def house(x, y):
    return shapely.box(x - 5, y - 5, x + 5, y + 5)


#   +--North--+--North--+
#   West  a   Mid   c   East
#   |   b     |         |
#   +--South--+--South--+--South-- d e
STREETS = {
    "South": line((0, 0), (300, 0)),
    "North_1": line((0, 80), (40, 80)),
    "North_2": line((40, 80), (200, 80)),
    "West": line((0, 0), (0, 80)),
    "Mid": line((100, 0), (100, 80)),
    "East": line((200, 0), (200, 80)),
}
HOUSES = {"a": house(50, 65), "b": house(40, 15), "c": house(115, 40), "d": house(260, 15), "e": house(280, 15)}
FILES = {"streets.csv": table(**STREETS), "buildings.csv": table(**HOUSES), "sites.csv": "name,x,y\nworks,-20,40\n"}


def by_building(loaded, name):
    return loaded.inputs[name].sel(region=loaded.grid.places.layers["buildings"]).values.tolist()


def outlines(loaded, name="area_outline"):
    """The outlines in metres, by their labels."""
    texts = loaded.inputs[name].to_series()
    return {label: shapely.transform(shapely.from_wkt(text), lambda km: 1000 * km) for label, text in texts.items()}


def assert_apart(shapes):
    assert all(shape.is_valid and shape.area for shape in shapes)
    assert all(first.intersection(second).area < 0.1 for first, second in combinations(shapes, 2))


def with_areas(keys="decide_by: area", **shapes):
    case = merged(CASE, at("map.areas", "{file: areas.csv, crs: none}"), f"map: {{{keys}}}")
    return case, FILES | {"areas.csv": table(**shapes)}


def test_a_section_runs_to_the_next_crossing_or_change_of_name():
    loaded = load(CASE, FILES)
    metres = (1000 * loaded.inputs["street_length"]).to_series().round(6).to_dict()
    assert metres == {
        **{"South (1)": 100, "South (2)": 100, "South (3)": 100, "North (1)": 100, "North (2)": 100},
        **{"West": 80, "Mid": 80, "East": 80},
    }
    assert by_building(loaded, "region_street") == ["North (1)", "South (1)", "Mid", "South (3)", "South (3)"]
    assert loaded.inputs["region_street"].sel(region="works").item() == ""
    assert loaded.inputs["street_name"].sel(street="North (2)").item() == "North"
    assert loaded.inputs["street_path"].sel(street="East").item() == "0.2 0.0,0.2 0.08"
    assert "The streets form 8 sections, 4 of them with buildings, and 3 blocks." in loaded.grid.places.facts


def test_streets_without_names_are_numbered_and_run_round_corners():
    files = FILES | {"streets.csv": FILES["streets.csv"].replace("name,", "label,")}
    lengths = load(CASE, files).inputs["street_length"]
    assert lengths["street"].values.tolist() == [f"street {number}" for number in range(1, 6)]
    assert sorted(1000 * lengths.values) == near([80, 100, 100, 180, 280])
    named = load(merged(CASE, at("map.streets", "{file: streets.csv, crs: none, name: label}")), files)
    assert "Mid" in named.inputs["street"]


def test_a_ring_without_a_crossing_is_one_section():
    ring = line((0, 0), (100, 0), (100, 80), (0, 80), (0, 0))
    loaded = load(CASE, FILES | {"streets.csv": table(Ring=ring)})
    assert loaded.inputs["street_length"].values == near([0.36])


def test_a_building_at_a_crossing_stands_on_the_nearer_section():
    files = FILES | {"buildings.csv": "name,x,y\nwest,99.5,-20\neast,100.5,-20\n"}
    assert by_building(load(CASE, files), "region_street") == ["South (1)", "South (2)"]


def test_a_block_is_a_face_or_the_plots_along_an_outer_street():
    """The edge block reaches 25 m beyond the walls of d and e, which span 30 m by 10 m."""
    loaded = load(CASE, FILES)
    assert by_building(loaded, "region_block") == ["block 1", "block 1", "block 2", "block 3", "block 3"]
    assert loaded.inputs["block_size"].values == near([0.8, 0.8, 80 * 60 / 1e4])
    assert outlines(loaded, "block_outline")["block 2"].bounds == near((100, 0, 200, 80))
    assert by_building(loaded, "region_area") == by_building(loaded, "region_block")


def test_open_land_is_trimmed_off_and_far_hamlets_are_blocks_of_their_own():
    ring = line((0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0))
    houses = table(a=house(100, 15), b=house(900, 15), c=house(200, 15))
    loaded = load(CASE, FILES | {"streets.csv": table(Ring=ring), "buildings.csv": houses})
    assert by_building(loaded, "region_block") == ["block 1", "block 2", "block 1"]
    assert loaded.inputs["block_size"].values == near([2 * 60 * 45 / 1e4, 60 * 45 / 1e4])


def test_a_streets_zone_covers_its_buildings_and_no_other_zone():
    hall = shapely.box(15, 25, 90, 57)  # so near to a and b that parts of it are nearer to their centres
    loaded = load(merged(CASE, "map: {decide_by: street}"), FILES | {"buildings.csv": table(**HOUSES, hall=hall)})
    zones = outlines(loaded)
    assert by_building(loaded, "region_area") == by_building(loaded, "region_street")
    assert_apart(zones.values())
    for footprint, label in zip([*HOUSES.values(), hall], by_building(loaded, "region_area"), strict=True):
        assert footprint.difference(zones[label]).area < 0.01


@pytest.mark.parametrize("points", [[(50, 10)], [(50, 10)] * 2, [(x, 10) for x in range(10, 300, 20)]])
def test_zones_are_drawn_for_one_building_and_for_a_row(points):
    rows = "".join(f"{x},{y}\n" for x, y in points)
    loaded = load(merged(CASE, "map: {decide_by: street}"), FILES | {"buildings.csv": f"x,y\n{rows}"})
    assert_apart(outlines(loaded).values())


TABLES = {
    "streets.csv": "from,to,length\nworks,j,5\nj,k,30\nk,a,7\nk,m,40\nm,b,50\nb,c,9\nm,n,60\nn,d,8\nm,o,1\n",
    "buildings.csv": "name\na\nb\nc\nd\n",
    "sites.csv": "name\nworks\n",
}


def test_a_table_of_ends_has_sections_without_its_service_pipes():
    loaded = load(merged(CASE, "map: {decide_by: street}"), TABLES)
    assert 1000 * loaded.inputs["street_length"].values == near([70, 50, 60, 1])
    assert by_building(loaded, "region_area") == ["street 1", "street 2", "street 2", "street 3"]
    assert loaded.inputs["area_outline"].values.tolist() == ["", "", ""]
    assert "region_block" not in loaded.inputs
    assert "needs streets that are drawn" in str(errors(merged(CASE, "map: {decide_by: block}"), TABLES)[0])


@pytest.mark.parametrize("has_shapely", [True, False])
def test_tables_with_positions_get_outlines_if_shapely_is_installed(monkeypatch, has_shapely):
    if not has_shapely:
        monkeypatch.setattr(layout, "find_spec", lambda name: None)
    files = {
        "streets.csv": "from,to\nworks,a\na,b\nb,c\n",
        "buildings.csv": "name,x,y\na,100,0\nb,200,0\nc,300,0\n",
        "sites.csv": "name,x,y\nworks,0,0\n",
    }
    assert bool(load(CASE, files).inputs["area_outline"].item()) == has_shapely


def test_the_users_areas_are_joined_by_name_and_may_leave_buildings_out():
    case, files = with_areas(
        Old_1=shapely.box(0, 0, 100, 30),
        Park=shapely.box(500, 0, 600, 30),
        Old_2=shapely.box(0, 50, 100, 80),
        Edge=shapely.MultiPolygon([shapely.box(250, 0, 270, 30), shapely.box(400, 0, 410, 30)]),
    )
    files["areas.csv"] = files["areas.csv"].replace("Old,", '"Old\u00a0",', 1)
    loaded = load(case, files)
    assert by_building(loaded, "region_area") == ["Old", "Old", "", "Edge", ""]
    assert {label: shape.area for label, shape in outlines(loaded).items()} == near({"Old": 6000, "Edge": 900})
    assert loaded.grid.places.facts[-2:] == [
        "Supply is decided by area, in 2 areas, at a connection rate of 100 %.",
        "In no area, and so deciding alone: 2 buildings (c, e).",
    ]
    assert loaded.warnings == []


def test_of_two_areas_that_overlap_the_smaller_has_the_land():
    town = shapely.box(0, 0, 300, 80)
    loaded = load(*with_areas(Town=town, Centre=shapely.box(100, 0, 200, 80), Again=town, Gate=shapely.Point(0, 0)))
    assert by_building(loaded, "region_area") == ["Town", "Town", "Centre", "Town", "Town"]
    assert {label: shape.area for label, shape in outlines(loaded).items()} == near({"Town": 16000, "Centre": 8000})
    point, overlap = (warning.message for warning in loaded.warnings)
    assert "has no polygon in line 5" in point
    assert "overlap at 5 of the buildings" in overlap


def test_areas_may_have_another_coordinate_system():
    def in_utm(shapes):
        return {name: shapely.transform(shape, lambda xy: xy + np.array([5e5, 55e5])) for name, shape in shapes.items()}

    to_degrees = Transformer.from_crs(25832, 4326, always_xy=True).transform
    corners = [to_degrees(5e5 + x, 55e5 + y) for x, y in ((0, 0), (100, 0), (100, 80), (0, 80))]
    geometry = shapely.geometry.mapping(shapely.Polygon(corners))
    areas = {"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {}, "geometry": geometry}]}
    files = {"buildings.csv": table(**in_utm(HOUSES)), "streets.csv": table(**in_utm(STREETS))}
    files |= {"sites.csv": "name,x,y\nworks,499980,5500040\n", "areas.geojson": json.dumps(areas)}
    systems = {name: {"file": f"{name}.csv", "crs": "EPSG:25832"} for name in ("buildings", "streets", "sites")}
    loaded = load(merged(CASE, {"map": systems | {"areas": "areas.geojson"}}), files)
    assert by_building(loaded, "region_area") == ["area 1", "area 1", "", "", ""]
    outline = shapely.from_wkt(loaded.inputs["area_outline"].item())
    assert shapely.hausdorff_distance(outline, shapely.Polygon(corners)) < 1e-7


@pytest.mark.parametrize(
    ("case", "files", "problem"),
    [
        (merged(CASE, "map: {connection_rate: 80 %}"), FILES, "has no effect while each building decides"),
        (merged(CASE, "map: {decide_by: block, connection_rate: 80}"), FILES, "For 80 %, write 0.8"),
        (merged(CASE, "map: {decide_by: area}"), FILES, "needs a layer of areas"),
        (merged(CASE, "map: {decide_by: blocks}"), FILES, "cannot be 'blocks'"),
        (*with_areas("decide_by: street", All=house(50, 65)), "has no effect with 'decide_by: street'"),
        (*with_areas(Far=house(900, 900)), "has no building in any of its areas"),
        (*with_areas(Gate=shapely.Point(0, 0)), "is no polygon, nor is any other"),
        (with_areas()[0], FILES | {"areas.csv": "name\nOld\n"}, "has no geometry"),
        (with_areas()[0], TABLES | {"areas.csv": table(Old=house(0, 0))}, "the buildings have no positions"),
        (
            merged(CASE, at("map.streets", "{file: streets.csv, crs: none, name: title}")),
            FILES,
            "has no attribute 'title'",
        ),
    ],
)
def test_bad_areas_are_refused(case, files, problem):
    assert problem in str(errors(case, files)[0])


def test_footprints_and_attributes_are_kept():
    rows = f'name,kw,code,wkt\nSüd,10.5,007,"{house(50, 65)}"\nb,,12,POINT (40 15)\n'
    inputs = load(CASE, FILES | {"buildings.csv": rows}).inputs
    lists = {name: json.loads(text) for name, text in inputs["map_attribute_values"].to_series().items()}
    others = [None] * (inputs.sizes["region"] - 2)
    own = {"name": ["Süd", "b", *others], "kw": [10.5, None, *others], "code": ["007", "12", *others]}
    of_footprint = {"footprint_area": 100, "storeys": 2, "storeys_from": "default", "floor_area": 200}
    assert lists == own | {name: [figure, None, *others] for name, figure in of_footprint.items()}
    assert shapely.from_wkt(inputs["region_outline"].values[0]).bounds == near((0.045, 0.06, 0.055, 0.07))
    assert not any(inputs["region_outline"].values[1:])


def test_too_many_features_are_refused(monkeypatch):
    monkeypatch.setattr(features, "MOST_FEATURES", 4)
    assert "has 5 features, and at most 4 are read" in str(errors(CASE, FILES)[0])


def test_a_large_town_is_refused_only_for_a_series_in_each_region(monkeypatch):
    monkeypatch.setattr(load_levels, "MOST_VALUES", 10)
    case = merged(CASE, "time: {steps: 3, load_levels: 2, seasons: {all: 2920}}")
    by_building_and_step = "{product: [{region: {a: 0.5, works: 0, default: 1}}, {hour: [1, 0.9, 0.8]}]}"
    load(merged(case, at("demand.heat", by_building_and_step)), FILES)
    (error,) = errors(merged(case, at("technologies.station.output.heat", by_building_and_step)), FILES)
    assert "technologies.station.output.heat: varies by region and by step" in str(error)


@pytest.mark.slow
def test_a_sweep_stores_the_map_once_and_its_texts_in_their_own_lengths(tmp_path):
    case = written(tmp_path, merged(CASE, "map: {decide_by: block}"), FILES)
    out = tmp_path / "sweep.nc"
    answer("sweep", case, "--vary", "map.connection_rate=0.5,1", "--out", out)
    stored = read_result(out)
    inputs = load(CASE, FILES).inputs
    for name in ("region_outline", "map_attribute_values", "street_path", "block_outline", "area_outline"):
        assert (stored[name].dims, stored[name].dtype) == (inputs[name].dims, object)
        assert all(run[name].values.tolist() == inputs[name].values.tolist() for run in members(stored).values())
    assert uie("verify", out).exit_code == 0
