"""OpenStreetMap extracts. The village lies on the equator, on a grid of 0.0001 degrees, and its figures are by hand."""

import gzip
import json
import math
import re
from xml.etree import ElementTree

import pytest
from helpers import ROOT, answer, errors, load, uie, written

from uie_cli.case.maps.extract_rules import STREETS, UNHEATED
from uie_cli.case.maps.formats.osm.tags import levels_in, metres_in, year_in

pytest.importorskip("pyogrio")
XML = (ROOT / "tests/fixtures/village.osm").read_text(encoding="utf-8")
PBF = (ROOT / "tests/fixtures/village.osm.pbf").read_bytes()
SQUARE = 11.13195 * 11.05743
"""One square of the grid in m2, on the ellipsoid of WGS 84."""
NAMES = ["Mühlweg 1", "Mühlweg 2 (way/12)", "Mühlweg 2 (way/13)", "St Anna", "relation/31"]
SITES = "sites: {at: {works: {longitude: 10, latitude: 0.0002}}}"


def case(keys="", file="village.osm"):
    return f"""time: {{seasons: {{all: 8760}}, steps: 1}}
map: {{osm: {file}, {keys}}}
carriers: {{heat: }}
demand: {{heat: 1}}
imports: {{main: {{carrier: heat, price: 1}}}}
"""


def places(keys="", file="village.osm", content=XML):
    return load(case(keys, file), {file: content}).grid.places


def column(found, name):
    return json.loads(found.attribute_values[name])[: len(found.layers["buildings"])]


def elements():
    """Return the village as Overpass answers `out geom` in JSON."""
    root = ElementTree.fromstring(XML)
    nodes = {node.get("id"): {axis: float(node.get(axis)) for axis in ("lon", "lat")} for node in root.iter("node")}
    courses = {way.get("id"): [nodes[nd.get("ref")] for nd in way.iter("nd")] for way in root.iter("way")}
    found = []
    for entry in (*root.iter("way"), *root.iter("relation")):
        tags = {tag.get("k"): tag.get("v") for tag in entry.iter("tag")}
        members = [member.attrib | {"geometry": courses[member.get("ref")]} for member in entry.iter("member")]
        course = {"members": members} if members else {"geometry": courses[entry.get("id")]}
        if tags:
            found.append({"type": entry.tag, "id": int(entry.get("id")), "tags": tags} | course)
    return found


def geojson():
    features = []
    for entry in elements():
        lines = [[[p["lon"], p["lat"]] for p in way["geometry"]] for way in entry.get("members", [entry])]
        rings = [lines[0] + lines[1][1:], lines[2]] if "members" in entry else lines
        kind, coordinates = ("Polygon", rings) if "building" in entry["tags"] else ("LineString", lines[0])
        properties = {"@id": f"{entry['type']}/{entry['id']}"} | entry["tags"]
        geometry = {"type": kind, "coordinates": coordinates}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return json.dumps({"type": "FeatureCollection", "features": features})


def nodes_last():
    nodes = "".join(re.findall(r"  <node .*\n", XML))
    return XML.replace(nodes, "").replace("</osm>", f"{nodes}</osm>")


FORMS = {
    "village.osm": XML,
    "village.osm.pbf": PBF,
    "village.osm.gz": gzip.compress(XML.encode()),
    "interpreter": nodes_last(),
    "village.json": json.dumps({"osm3s": {}, "elements": elements()}),
    "export.geojson": geojson(),
}


@pytest.mark.parametrize("file", FORMS)
def test_each_format_gives_the_same_village(file):
    found = places(file=file, content=FORMS[file])
    assert found.layers["buildings"] == NAMES
    assert column(found, "osm_id") == ["way/11", "way/12", "way/13", "way/18", "relation/31"]
    assert column(found, "footprint_area") == pytest.approx([SQUARE * n for n in (1, 2, 0.5, 1, 8)], abs=0.06)
    assert column(found, "storeys") == [3.5, 4, 2, 4, 2]
    assert column(found, "built") == [1962, None, None, 1850, None]
    assert column(found, "amenity") == [None, None, None, None, "school"]
    assert "phone" not in found.attribute_values
    assert list(found.layout.streets) == ["Mühlweg"]


def test_what_is_left_out_is_counted_with_its_rule():
    facts = " ".join(places().facts)
    assert "Left out by 'leave_out': 2 buildings (garage 1, parking 1)." in facts
    assert "Left out by 'min_footprint': 1 building of under 30 m2." in facts
    assert "larger footprints leave them under 30 m2: 1 building (feature way/14)." in facts
    assert "'height' cannot be read in 1 feature, as with 'tall' in way/13." in facts
    assert "Left out by 'highways': 2 ways (driveway 1, track 1)." in facts
    assert "Left out by 'min_part': 1 piece" in facts


@pytest.mark.parametrize(
    ("keys", "ways"),
    [
        ("buildings: {leave_out: none, min_footprint: 10}", [11, 12, 13, 15, 16, 17, 18, 31]),
        ("buildings: {leave_out: [usual, church]}", [11, 12, 13, 31]),
        ("buildings: {where: {built: ..1900}}", [18]),
        ("within: {longitude: 10, latitude: 0, radius: 75 m}", [11, 12]),
        ("within: {west: 10, south: 0, east: 10.01, north: 0.0003}", [11, 12, 13]),
    ],
)
def test_keys_change_which_buildings_count(keys, ways):
    found = places(keys, "village.osm.pbf", PBF)
    assert [int(key.partition("/")[2]) for key in column(found, "osm_id")] == ways


@pytest.mark.parametrize(
    ("keys", "metres"),
    [
        ("", 30 * 11.132),
        ("streets: {min_part: 0}", 31 * 11.132),
        ("streets: {highways: [usual, track]}", 31 * 11.132 + 6 * 11.057),
        ("streets: {highways: [usual, track]}, within: {longitude: 10, latitude: 0, radius: 75}", 30 * 11.132),
    ],
)
def test_keys_change_which_streets_count(keys, metres):
    sections = places(keys).layout.streets.values()
    assert sum(1000 * section.length for section in sections) == pytest.approx(metres, abs=0.1)


def test_a_building_that_lacks_a_node_or_was_deleted_is_left_out():
    text = re.sub(r'<node id="8" .*\n', "", XML).replace('<way id="18"', '<way action="delete" id="18"')
    found = places(content=text)
    assert found.layers["buildings"] == [*NAMES[1:3], NAMES[4]]
    assert "Left out, with no whole outline in the extract: 1 building." in found.facts


def test_an_answer_that_overpass_cut_short_gets_a_warning():
    text = XML.replace("</osm>", "<remark> runtime error: Query timed out </remark></osm>")
    (warning,) = load(case(), {"village.osm": text}).warnings
    assert "may be cut short" in warning.message


@pytest.mark.parametrize(
    ("keys", "content", "words"),
    [
        ("", XML[:1500], "is not valid XML"),
        ("", XML.replace('lat="0.00000"', 'lat="north"', 1), "village.osm:4: has a <node> that cannot be read"),
        ("", XML.replace("<osm ", '<!DOCTYPE osm [<!ENTITY a "b">]><osm '), "defines entities"),
        ("", re.sub(r"<node .*", "", XML), "lacks the nodes of its buildings"),
        ("", XML.replace('"highway"', '"railway"'), "has no streets"),
        ("", "name,x,y\n", "is no extract of OpenStreetMap"),
        ("", PBF[:-60], "is damaged or cut short"),
        ("sites: village.osm", XML, "gives only buildings and streets"),
        ("sites: {at: {works: {longitude: 0, latitude: 10}}}", XML, "map.sites.at.works: is far from the town"),
        ("sites: {file: a.csv, at: {works: {longitude: 10, latitude: 0}}}", XML, "cannot stand beside 'at'"),
        ("within: {longitude: 10, latitude: 0}", XML, "is neither a circle nor a box"),
        ("within: {longitude: 0, latitude: 10, radius: 100}", XML, "lie around longitude 10.00"),
        ("streets: {highways: motorway}", XML, "has no way that 'highways' lets count"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_is_named(keys, content, words):
    assert words in str(errors(case(keys), {"village.osm": content})[0])


def test_plain_geojson_keeps_its_features_and_their_ids_and_tells_names_apart():
    root = json.loads(geojson())
    root["features"] = [feature | {"id": 100 + k} for k, feature in enumerate(root["features"][4:9])]
    text = case().replace("osm: village.osm", "buildings: {file: a.geojson, name: building}")
    found = load(text, {"a.geojson": json.dumps(root)}).grid.places
    assert found.layers["buildings"] == ["house", "yes (2)", "yes (3)", "yes (4)", "garage"]
    assert column(found, "feature_id") == [100, 101, 102, 103, 104]


def test_check_shows_both_layers_and_a_case_that_loads(tmp_path):
    (tmp_path / "village.osm.pbf").write_bytes(PBF)
    facts = answer("check", tmp_path / "village.osm.pbf")
    assert (facts["layer"]["features"], facts["streets"]["features"]) == (5, 1)
    assert load(facts["case"]).grid.places.layers["buildings"] == NAMES


@pytest.mark.slow
def test_an_export_keeps_the_ids(tmp_path):
    file = written(tmp_path, case(SITES), {"village.osm": XML})
    uie("solve", file, "--out", tmp_path / "plan.nc")
    uie("export", tmp_path / "plan.nc", "--out", tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text(encoding="utf-8"))["features"]
    assert "relation/31" in {feature["properties"].get("osm_id") for feature in features}


@pytest.mark.parametrize(
    ("read", "numbers"),
    [
        (levels_in, {"3": 3, "3;4": 3.5, "2-3": 2.5, "2,5": 2.5, "-1": math.nan, "many": math.nan}),
        (metres_in, {"12": 12, "12 m": 12, "7,5m": 7.5, "40'": 12.19, "7'6\"": 2.29, "3;4": 3.5, "1 km": math.nan}),
        (year_in, {"1962-05-01": 1962, "~1900": 1900, "1950s": 1950, "late C19": 1850, "1200 BC": math.nan}),
    ],
)
def test_tags_are_read_as_numbers(read, numbers):
    assert {text: read(text) for text in numbers} == pytest.approx(numbers, nan_ok=True)


def test_the_manual_states_the_usual_kinds():
    page = (ROOT / "docs/openstreetmap.md").read_text(encoding="utf-8")
    assert [kind for kind in (*UNHEATED, *STREETS) if f"`{kind.removesuffix('_link')}`" not in page] == []
