"""Layers and tables of pipes as users bring them: what is read, what is named, and whether the advice works."""

import copy
import json
import sqlite3
from contextlib import closing
from functools import reduce

import numpy as np
import pytest
import shapely
from helpers import answer, at, errors, load, merged, near, parsed, parsed_keys, uie, written
from pyogrio import raw

from uie_cli import api
from uie_cli.case.errors import InputError
from uie_cli.case.preview.layer import kind_of_file

X, Y = 500_000, 5_500_000
TOWN = """
units: {power: kW, currency: EUR}
time: {seasons: {all: 8760}, steps: 1}
map: {buildings: {file: b.csv, crs: "EPSG:25832"}, sites: {file: s.csv, crs: "EPSG:25832"}, streets: {file: e.csv}}
carriers: {heat: }
demand: {heat: {load: {energy: {attribute: heat}, profile: 1}}}
imports: {waste: {carrier: heat, price: 0.02, regions: sites}}
networks:
  pipe: {carrier: heat, links: streets, lifetime: 30, pipes: {supply: 80, return: 50, diameters: {file: p.csv}}}
"""
FILES = {
    "b.csv": f"id,x,y,heat,use\na,{X + 100},{Y},20000,school\n",
    "s.csv": f"id,x,y\nw,{X},{Y}\n",
    "e.csv": "from,to,length\nw,a,400\n",
    "p.csv": "dn,cost,loss\n50,700,12\n100,900,18\n",
}
HOUSES = """
units: {power: kW, currency: EUR}
time: {seasons: {all: 8760}, steps: 1}
map: {buildings: {file: b.csv}}
carriers: {heat: }
demand: {heat: {load: {energy: {attribute: heat}, profile: 1}}}
imports: {oil: {carrier: heat, price: 0.1}}
"""
BUILDINGS = "map.buildings"
STREETS = "map.streets"
DIAMETERS = "networks.pipe.pipes.diameters"
ENERGY = "demand.heat.load.energy"


def with_keys(case, path, keys):
    """Return a case with further keys for the layer or the value at a dotted path, which keeps its other keys."""
    case = copy.deepcopy(parsed(case))
    reduce(dict.get, path.split("."), case).update(parsed_keys(keys))
    return case


def energy(loaded):
    return 8760 * loaded.inputs["demand"].sum().item()


def said(case, files):
    return " ".join(map(str, load(case, files).warnings))


def geojson(*features):
    features = [
        {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}
        for properties, kind, coordinates in features
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:25832"}}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": features})


def path(*points):
    return [[X + x, Y + y] for x, y in points]


@pytest.mark.parametrize(
    ("heading", "kilowatt_hours"),
    [
        ("heat [MWh]", 1000),
        ("WBMWH", 1000),
        ("conso (MWh/an)", 1000),
        ("heat (1000 kWh)", 1000),
        ("heat_gj", 1 / 0.0036),
    ],
)
def test_a_heading_gives_the_unit_of_an_attribute(heading, kilowatt_hours):
    loaded = load(with_keys(HOUSES, ENERGY, {"attribute": heading}), {"b.csv": f"id,{heading}\na,142.5\n"})
    assert energy(loaded) == near(142.5 * kilowatt_hours)
    assert loaded.warnings == []


@pytest.mark.parametrize("top", ["who,what,what\nid,heat,use", "Survey\n\nid,heat,use", "id,heat,use\n,-,-"])
def test_rows_around_the_header_are_no_buildings(top):
    assert energy(load(HOUSES, {"b.csv": f"{top}\na,20000,school\nb,30000,home\n"})) == near(50_000)


@pytest.mark.parametrize(
    ("factors", "expected", "warnings"),
    [
        ("[{attribute: heat_mwh}, 0.8]", 16_000, 0),
        ("[{attribute: heat_mwh}, 1000]", 20_000, 0),
        ("[1000, {attribute: heat_mwh}]", 20_000, 0),
        ("[{attribute: heat_mwh}, 850]", 17_000, 1),
        ("[{attribute: heat_mwh}, {attribute: share}]", 10_000, 0),
        ("[{attribute: peak_kw}, {attribute: hours}]", 30_000, 0),
    ],
)
def test_a_unit_in_a_product_is_converted_once(factors, expected, warnings):
    files = {"b.csv": "id,heat_mwh,peak_kw,hours (h/a),share (%)\na,20,15,2000,50\n"}
    loaded = load(merged(HOUSES, at("demand.heat.load", {"energy": {"product": parsed(factors)}, "profile": 1})), files)
    assert (energy(loaded), len(loaded.warnings)) == (near(expected), warnings)


def test_an_unsure_decimal_mark_is_refused_and_the_advice_works():
    files = {"b.csv": "id;heat\na;142.500\nb;96.700\n"}
    assert "'decimal: comma'" in errors(HOUSES, files)[0].fix
    assert energy(load(with_keys(HOUSES, BUILDINGS, "decimal: comma"), files)) == near(239_200)


@pytest.mark.parametrize(
    ("file", "slip", "warning", "advice"),
    [
        ("b.csv", ("20000", "20"), "a (20 kWh a year)", (ENERGY, "unit: MWh")),
        ("b.csv", ("20000", "342.500"), "a (342.5 kWh a year)", (BUILDINGS, "decimal: comma")),
        ("b.csv", ("heat", "heat (litres)"), "mentions litres", (ENERGY, "unit: kWh")),
        ("e.csv", ("400", "0.4"), "0.4 m for 100 m in a straight line", (STREETS, "unit: km")),
        ("e.csv", ("length", "weight"), "no length is taken from 'weight'", (STREETS, "length: weight")),
        ("p.csv", ("loss", "q"), "the pipes lose no heat", (DIAMETERS, "loss: q")),
        ("p.csv", ("loss", "U-value"), "does not use 'U-value'", (DIAMETERS, "loss: none")),
        ("p.csv", ("loss", "loss (%)"), "mentions %", (DIAMETERS, "unit: {loss: W/m}")),
        ("p.csv", ("00,1", "00,0.01"), "0.012 W/m is unlikely", (DIAMETERS, "unit: {loss: kW/m}")),
    ],
)
def test_a_doubt_is_named_and_the_advice_ends_it(file, slip, warning, advice):
    files = FILES | {file: FILES[file].replace(*slip)}
    assert warning in said(TOWN, files)
    assert said(with_keys(TOWN, *advice), files) == ""


def test_a_class_that_no_feature_has_is_named():
    case = with_keys(TOWN, ENERGY, "attribute: use, values: {scool: 50000, default: 10000}")
    assert "no feature has the use 'scool'. Did you mean 'school'?" in said(case, FILES)


def test_columns_that_look_like_positions_are_named():
    files = {"b.csv": f"id,heat,koord_o,koord_n\na,20000,{X},{Y}\n"}
    assert "'koord_o', 'koord_n' cannot be taken" in said(HOUSES, files)
    loaded = load(with_keys(HOUSES, BUILDINGS, "x: koord_o, y: koord_n, crs: 'EPSG:25832'"), files)
    assert loaded.case.regions["a"].longitude == near(9)


@pytest.mark.parametrize(
    "table",
    [
        "DN;Costs [eur];Loss [kW/m];Di\n50;700;0.012;0.0545\n100;900;0.018;0.1071\n",
        "Offer,2024\ndn,cost,loss,bore\n,EUR/m,W/m,mm\n25,500,9,28.5\nDN 50,700,12,54.5\nPrices without tax\n",
        "dn,cost,loss,bore\n50,€700,12 W/m,54.5\n100,€900,18 W/m,107.1\n",
        "Size,EUR/m,q (W/m),Pressure loss,bore\nDN50,700,12,90,54.5\nDN100,900,18,80,107.1\n",
    ],
)
def test_a_table_of_pipes_is_read_by_its_headings(table):
    loaded = load(TOWN, FILES | {"p.csv": table})
    size = loaded.case.networks["pipe"].pipes.diameters[50]
    assert [size.cost, size.loss, size.bore] == near([700, 12, 54.5])
    assert loaded.warnings == []


def test_keys_settle_what_a_table_leaves_open():
    files = FILES | {
        "b.csv": f"id|x|y|heat\na|{X + 100}|{Y}|-999.0\n",
        "e.csv": "here,there,way\nw,a,0.4\n",
    }
    case = with_keys(TOWN, BUILDINGS, "separator: bar, missing: -999")
    case = with_keys(case, ENERGY, "default: 5000")
    loaded = load(with_keys(case, STREETS, "from: here, to: there, length: way, unit: km"), files)
    assert 8760 * loaded.inputs["demand"].sel(region="a").item() == near(5000)
    assert loaded.case.networks["pipe"].links[0].length == near(0.4)


def test_the_ends_of_streets_meet_however_their_letters_are_coded():
    streets = "from,to,length\nw,Su\u0308d 1,100\nSüd\xa01,7,100\n7.0,a,200\n"
    (link,) = load(TOWN, FILES | {"e.csv": streets}).case.networks["pipe"].links
    assert link.length == near(0.4)


def test_a_last_size_without_its_figures_is_no_footer():
    files = FILES | {"p.csv": FILES["p.csv"] + "DN 150,on request,on request\n"}
    assert "p.csv:4: 'cost' has 'on request' for a number" in str(errors(TOWN, files)[0])


def test_bores_in_inches_are_refused_once_and_the_advice_works():
    files = FILES | {"p.csv": "dn,cost,loss,bore\n50,700,12,2\n100,900,18,4\n"}
    (finding,) = errors(TOWN, files)
    assert "'unit: {bore: inch}'" in finding.fix
    loaded = load(with_keys(TOWN, DIAMETERS, "unit: {bore: inch}"), files)
    assert loaded.case.networks["pipe"].pipes.diameters[50].bore == near(50.8)


def test_broken_footprints_are_mended_or_left_out_and_counted():
    layer = geojson(
        ({"name": "whole", "heat": 1000}, "Polygon", [path((0, 0), (9, 0), (9, 9), (0, 0))]),
        ({"name": "clipped", "heat": 2000}, "Polygon", [path((20, 0), (29, 0))]),
        ({"name": "crossed", "heat": 4000}, "Polygon", [path((40, 0), (49, 9), (49, 0), (40, 9), (40, 0))]),
        ({"name": "lost", "heat": 8000}, "Polygon", [[["x"]]]),
    )
    loaded = load(with_keys(HOUSES, BUILDINGS, "file: b.geojson"), {"b.geojson": layer})
    assert energy(loaded) == near(7000)
    assert [warning.message for warning in loaded.warnings] == [
        "has broken geometry in features 2, 3, so 2 of 4 had to be mended",
        "has no geometry that can be used in feature 4, so 1 of 4 is left out",
    ]


def test_parts_that_do_not_meet_are_named_with_their_gap(tmp_path):
    streets = geojson(({}, "LineString", path((0, 20), (50, 20))), ({}, "LineString", path((52, 20), (100, 20))))
    case = with_keys(TOWN, STREETS, "file: e.geojson")
    files = FILES | {"e.geojson": streets, "s.csv": f"id,x,y\nw,{X},{Y}\nv,{X + 90},{Y}\n"}
    assert "2 parts that do not meet: that of w is 2.0 m from the rest" in said(case, files)
    assert "'tolerance: 2.5'" in said(case, files)
    loaded = load(merged(case, "map: {tolerance: 2.5}"), files)
    assert loaded.warnings == []
    assert "of which 0.06 km join buildings" in " ".join(loaded.grid.places.facts)
    written(tmp_path, case, files)
    layer = answer("check", tmp_path / "e.geojson")["layer"]
    assert (layer["holds"], layer["parts"], layer["length"]) == ("streets", 2, pytest.approx(0.098, rel=1e-3))


def test_a_shapefile_with_a_few_damaged_letters_is_still_utf8(tmp_path):
    names = np.array(["Büro", "Mühle", "Straße"], dtype=object)
    shapes = shapely.to_wkb(shapely.points(path((0, 0), (9, 0), (20, 0))))
    raw.write(tmp_path / "b.shp", shapes, [names], ["name"], geometry_type="Point", crs="EPSG:25832", encoding="UTF-8")
    (tmp_path / "b.cpg").unlink()
    table = tmp_path / "b.dbf"
    table.write_bytes(table.read_bytes().replace("ß".encode(), b"\xc3?"))
    facts = answer("check", tmp_path / "b.shp")
    assert facts["layer"]["names"][:2] == ["Büro", "Mühle"]
    assert "has damaged letters in 'Stra" in facts["warnings"][0]


def test_check_shows_a_layer_and_prints_a_case_that_works(tmp_path):
    layer = geojson(*(({"heat (MWh)": heat}, "Point", path((heat, 0))[0]) for heat in (142.5, 96.7)))
    written(tmp_path, "", {"b.geojson": layer})
    assert "96700 to 142500 kWh per year" in " ".join(uie("check", tmp_path / "b.geojson").stdout.split())
    case = written(tmp_path, answer("check", tmp_path / "b.geojson")["case"])
    assert sum(demand["energy"] for demand in answer("check", case)["demand"]) == near(239_200)


def test_check_tells_streets_and_pipes_from_series(tmp_path):
    files = {"e.csv": "id,pre_node,suc_node,length_m\n1,0,1,250\n", "bare.csv": "DN,Di\n20,21.7\n25,27.3\n"}
    written(tmp_path, "", FILES | files)
    assert answer("check", tmp_path / "e.csv")["layer"]["length"] == near(0.25)
    assert answer("check", tmp_path / "p.csv")["pipes"]["diameters"][0] == {
        "dn": 50,
        "bore": 50,
        "cost": 700,
        "loss": 12,
    }
    assert "has no column of costs" in uie("check", tmp_path / "bare.csv").stderr


def test_an_edited_map_is_kept(tmp_path):
    result = tmp_path / "plan.nc"
    answer("solve", written(tmp_path, TOWN, FILES), "--out", result)
    maps = [tmp_path / "plan.geojson", tmp_path / "plan.gpkg"]
    for file in maps:
        assert uie("export", result, "--out", file).exit_code == 0
    maps[0].write_text(maps[0].read_text().replace('"name"', '"note": "agreed", "name"'))
    with closing(sqlite3.connect(maps[1])) as database:
        database.execute("alter table buildings add column agreed text")
    for file in maps:
        assert uie("export", result, "--out", file).exit_code == 2
        assert b"agreed" in file.read_bytes()
        assert uie("export", result, "--out", file, "--overwrite").exit_code == 0
        assert b"agreed" not in file.read_bytes()


def test_several_records_of_each_building():
    files = {"b.csv": "Data Year,id,heat\n2015,a,10000\n2016,a,20000\n2016,b,30000\n"}
    assert "'where: {Data Year: 2016}'" in str(errors(HOUSES, files)[0])
    assert energy(load(with_keys(HOUSES, BUILDINGS, "where: {Data Year: 2016}"), files)) == near(50000)


def test_the_spare_rows_of_a_template():
    files = FILES | {"e.csv": "Nr,Anfangsknoten,Endknoten,Länge der Leitung [m]\n1,w,a,400\n2,,,\n3,,,\n"}
    assert "'having: Anfangsknoten'" in str(errors(TOWN, files)[0])
    assert said(with_keys(TOWN, STREETS, "having: Anfangsknoten"), files) == ""


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("roads.gpkg", b"SQLite format 3\0\0\0", "a layer of a map"),
        ("load.csv", b"kW\n1\n", "a table"),
        ("rate.json", b'{"items": [{"energyratestructure": []}]}', "a rate record of OpenEI"),
    ],
)
def test_a_file_that_is_no_case(tmp_path, name, content, kind):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"is {kind}, and no case"):
        api.check(tmp_path / name)


def test_sizes_of_pipe_are_no_series(tmp_path):
    (tmp_path / "p.csv").write_text("Nominal diameter (DN);Roughness (mm)\n20;0.15\n25;0.15\n")
    assert kind_of_file(tmp_path / "p.csv") == "pipes"


def kml(*geometries):
    placemarks = "".join(f"<Placemark>{geometry}</Placemark>" for geometry in geometries)
    return f"<kml><Document>{placemarks}</Document></kml>"


LOCAL_FILES = {
    "b.kml": kml(*(f"<Point><coordinates>{x},2010</coordinates></Point>" for x in (1000, 1300))),
    "e.kml": kml("<LineString><coordinates>1000,2000 1300,2000</coordinates></LineString>"),
}
LOCAL_TOWN = """
units: {power: kW, currency: EUR}
time: {seasons: {all: 8760}, steps: 1}
map: {buildings: {file: b.kml}, streets: {file: e.kml}}
carriers: {heat: }
demand: {heat: 10}
imports: {oil: {carrier: heat, price: 0.1}}
networks: {pipe: {carrier: heat, links: streets, capex: 1, lifetime: 30}}
"""


def local_town(keys):
    return with_keys(with_keys(LOCAL_TOWN, BUILDINGS, keys), STREETS, keys)


@pytest.mark.parametrize("crs", ["", "crs: 'EPSG:4326'"])
def test_local_coordinates_are_not_taken_for_degrees(crs):
    with pytest.raises(InputError, match=r"is not in degrees .* such as 1000, 2010\. .*'crs: none'"):
        load(local_town(crs), LOCAL_FILES)


def test_layers_far_outside_the_area_of_their_system_are_warned_of():
    # 2 km north of the equator is latitude 0.02, and zone 32 of ETRS89 is meant for Europe.
    warnings = said(local_town("crs: 'EPSG:25832'"), LOCAL_FILES)
    assert warnings.count("latitude 0.02 if it is in EPSG:25832") == 2
    assert "'crs: none'" in warnings


def test_local_coordinates_are_metres_with_crs_none():
    loaded = load(local_town("crs: none"), LOCAL_FILES)
    assert "crs" not in " ".join(warning.fix for warning in loaded.warnings)
    # The street is 300 m long, and each of the two buildings stands 10 m from it.
    assert [link.length for link in loaded.case.networks["pipe"].links] == [pytest.approx(0.32)]


@pytest.mark.parametrize(
    ("crs", "x", "y"),
    [("EPSG:25832", 915_000, 5_680_000), ("EPSG:3460", 2_140_000, 4_020_000), ("EPSG:4326", -179.9, -16.8)],
    ids=["Goerlitz is 3 degrees east of zone 32", "Fiji lies across the date line", "degrees hold everywhere"],
)
def test_a_layer_in_or_near_the_area_of_its_system_gets_no_warning(crs, x, y):
    case = with_keys(HOUSES, BUILDINGS, {"crs": crs})
    assert "outside the area" not in said(case, {"b.csv": f"id,x,y,heat\na,{x},{y},20000\n"})
