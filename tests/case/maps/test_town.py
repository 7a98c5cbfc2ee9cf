"""Maps to regions and links, and back. Lengths are by hand, in UTM near its central meridian."""

import json

import numpy as np
import pytest
from helpers import SHARED, answer, at, errors, load, merged, near, needs_shared, solved, uie, values, written
from pyogrio import raw
from pyproj import Geod

from uie_cli.results.metrics.heat_plan import heat_plans

X, Y, SCALE = 500_000, 5_500_000, 0.9996
CASE = """
units: {power: kW, currency: EUR}
time: {seasons: {all: 8760}, steps: 1}
map: {buildings: buildings.geojson, streets: streets.geojson, sites: sites.geojson}
carriers: {water: , heat: }
demand: {heat: {attribute: kw}}
imports:
  waste: {carrier: water, price: 0.02, regions: sites}
  oil: {carrier: heat, price: 0.1, regions: buildings}
technologies: {station: {input: water, output: {heat: 1}, capex: 0, lifetime: 1, regions: buildings}}
networks:
  pipe: {carrier: water, links: streets, capex: 0.001, install_cost: 20 EUR/m, max_capacity: 500, lifetime: 1}
"""


def layer(*features, crs="urn:ogc:def:crs:EPSG::25832"):
    def geometry(points):
        points = [[X + x, Y + y] for x, y in points]
        return points and {
            "type": "LineString" if points[1:] else "Point",
            "coordinates": points if points[1:] else points[0],
        }

    each = [{"type": "Feature", "properties": own, "geometry": geometry(points) or None} for own, *points in features]
    stated = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", "features": each, **stated})


# A main street, a side street that ends half a metre short of it, and one that crosses it and leads to no one.
STREETS = (
    ({"class": "main"}, (0, 0), (200, 0), (1000, 0)),
    ({"class": "side"}, (100, 0.5), (100, 80)),
    ({"class": "side"}, (50, -40), (50, 40)),
)
BUILDINGS = (({"name": "=Süd 007", "kw": 10, "use": "school"}, (110, 60)), ({"name": "farm", "kw": 5}, (900, 30)))
FILES = {
    "streets.geojson": layer(*STREETS),
    "buildings.geojson": layer(*BUILDINGS),
    "sites.geojson": layer(({"name": "works"}, (-20, 0))),
}


def metres(loaded):
    return sorted(round(1000 * SCALE * link.length) for link in loaded.case.networks["pipe"].links)


def test_streets_are_split_joined_and_measured():
    loaded = load(CASE, FILES)
    assert list(loaded.case.regions) == ["=Süd 007", "farm", "works", "junction 1"]
    assert metres(loaded) == [70, 120, 830]
    assert values(loaded.inputs["demand"], carrier="heat") == [10, 5, 0, 0]
    assert loaded.warnings == []


def test_a_cost_class_keeps_streets_apart():
    case = merged(CASE, "networks: {pipe: {capex: 1, cost_factor: {attribute: class, values: {main: 2, side: 3}}}}")
    links = load(case, FILES).case.networks["pipe"].links
    found = sorted((round(1000 * SCALE * link.length), link.cost_factor) for link in links)
    assert found == [(10, 1), (20, 1), (30, 1), (60, 3), (100, 2), (800, 2)]


def test_the_plan_and_its_figures():
    """The school saves 7,008 a year for 190 m at 20. The farm would save 3,504 for 830 m."""
    result = solved(CASE, files=FILES)
    pipes = 190 * 20 / SCALE
    assert result["cost"].item() == pytest.approx(87_600 * 0.02 + pipes + 43_800 * 0.1, rel=2e-3)
    plan = heat_plans(result)["pipe"]
    assert (plan["buildings"], plan["buildings_connected"], plan["loss"]) == (2, 1, near(0))
    assert plan["share_connected"] == near(2 / 3)
    assert plan["linear_density"] == pytest.approx(87_600 / 190, rel=5e-3)
    assert plan["network_heat_cost"] == pytest.approx(0.02 + pipes / 87_600, rel=5e-3)
    assert plan["other_heat_cost"] == near(0.1)


def test_existing_pipes_by_attribute_and_building_out_over_years():
    change = """time: {years: [2030, 2031]}
imports: {oil: {price: {year: {2030: 0.021, 2031: 0.1}}}}
networks:
  pipe: {install_cost: 40 EUR/m, existing: [{capacity: {attribute: class, values: {main: 99, default: 0}}}]}"""
    result = solved(merged(CASE, change), files=FILES)
    assert values(result["built"].sel(asset="station").sum("place")) == near([0, 15])
    assert (result["built"].sel(asset="pipe") * result["length"].sel(asset="pipe") > 0).sum() == 4


@pytest.mark.parametrize(
    ("name", "features", "warning"),
    [
        ("buildings", (*BUILDINGS, ({"name": "twin", "kw": 1}, (900, 30))), "in the same place: farm and twin"),
        ("buildings", (*BUILDINGS, ({"name": "lost", "kw": 1},)), "has no geometry in feature 3"),
        ("buildings", (*BUILDINGS, ({"name": "far", "kw": 1}, (0, 900))), "no street within 500 m of far"),
        ("streets", (*STREETS, STREETS[1]), "repeats a street in feature 4"),
        ("streets", (STREETS[0], ({}, (100, 5), (100, 80))), "cut off from every site: =Süd 007"),
    ],
)
def test_what_looks_wrong_is_named(name, features, warning):
    warnings = load(CASE, FILES | {f"{name}.geojson": layer(*features)}).warnings
    assert any(warning in str(found) for found in warnings)


@pytest.mark.parametrize(
    ("change", "files", "problem"),
    [
        ("", {"streets.geojson": layer(*STREETS, crs=None)}, "is not in degrees"),
        ("", {"streets.geojson": layer(*BUILDINGS)}, "feature 1: is no line"),
        ("", {"streets.geojson": "[1]"}, "is no collection of GeoJSON features"),
        ("", {"buildings.geojson": layer()}, "has no features"),
        ("", {"buildings.geojson": layer(BUILDINGS[0], ({"name": "x", "kw": None}, (5, 5)))}, "'kw' has nothing for x"),
        ("demand: {heat: {attribute: kws}}", {}, "Did you mean 'kw'?"),
        ("imports: {waste: {regions: {where: {use: pool}}}}", {}, "no building or site is like that"),
        ("map: {sites: {file: sites.geojson, crs: +init=/etc/x}}", {}, "is no code of a coordinate"),
        ("map: {sites: a.gpkg}", {"a.gpkg": "<OGRVRTDataSource/>"}, "is no .gpkg file"),
        ("regions: [a]", {}, "cannot stand beside 'map'"),
    ],
)
def test_a_bad_map_is_refused(change, files, problem):
    assert any(problem in str(found) for found in errors(merged(CASE, change), FILES | files))


def test_tables_give_the_same_graph_and_keep_their_names():
    files = {
        "places.csv": "id;kw;plant\n007;10,5;0\n1.10;5;0\nworks;0;1\n",
        "streets.csv": "from,to,length\nworks,j,120\nj,007,70\nj,k,30\nk,1.10,800\nk,dead end,9\n",
    }
    layers = (
        "{buildings: {file: places.csv, having: kw}, sites: {file: places.csv, having: plant}, streets: streets.csv}"
    )
    loaded = load(merged(CASE, at("map", layers)), files)
    assert list(loaded.case.regions) == ["007", "1.10", "works", "j"]
    assert metres(loaded) == [70, 120, 830]
    assert values(loaded.inputs["demand"], carrier="heat") == [10.5, 5, 0, 0]


def test_the_plan_opens_in_the_right_place(tmp_path):
    result = tmp_path / "plan.nc"
    assert answer("solve", written(tmp_path, CASE, FILES), "--out", result)["networks"]["pipe"]["buildings"] == 2
    for name in ("plan.geojson", "plan.gpkg") * 2:
        assert uie("export", result, "--out", tmp_path / name).exit_code == 0
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    pipes = [own for own in features if own["properties"]["layer"] == "pipes"]
    lengths = [Geod(ellps="WGS84").line_length(*np.transpose(own["geometry"]["coordinates"])) for own in pipes]
    assert lengths == pytest.approx([own["properties"]["length_m"] for own in pipes], abs=0.6)
    places = [own["properties"] for own in features if own["properties"]["layer"] in ("buildings", "sites")]
    assert {own["name"]: own["network"] for own in places} == {"=Süd 007": "pipe", "farm": None, "works": "pipe"}
    about, _, shapes, _ = raw.read(tmp_path / "plan.gpkg", layer="buildings")
    assert about["crs"] == "EPSG:25832"
    assert np.frombuffer(shapes[0][5:]) == pytest.approx([X + 110, Y + 60], abs=0.02)
    assert uie("export", result, "--out", tmp_path / "streets.geojson").exit_code == 2
    assert uie("report", result, "--out", tmp_path / "plan.html").exit_code == 0


@needs_shared
@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
def test_the_real_town_has_its_published_demand(suffix):
    names = {"buildings": "sinks", "streets": "roads", "sites": "source"}
    layers = {kind: str(SHARED / "data" / "town" / f"{name}.{suffix}") for kind, name in names.items()}
    loaded = load(merged(CASE, {"map": layers}, "demand: {heat: {product: [{attribute: ts_0}, {attribute: flh_0}]}}"))
    assert len(loaded.grid.places.layers["buildings"]) == 200
    assert loaded.inputs["demand"].sum().item() == pytest.approx(6.25e6, rel=1e-3)
    assert loaded.warnings == []


def test_a_row_of_totals_is_no_building_but_a_building_may_be_called_total():
    case = merged(CASE, "map: {buildings: places.csv, sites: works.csv, streets: streets.csv}")
    files = {"works.csv": "id,plant\nworks,1\n", "streets.csv": "from,to,length\nworks,a,9\na,b,9\nb,Total,9\n"}
    assert "row of totals" in str(errors(case, files | {"places.csv": "id,kw\na,2\nb,3\nTotal,5\n"})[0])
    assert "Total" in load(case, files | {"places.csv": "id,kw\na,2\nb,3\nTotal,4\n"}).case.regions
