"""Floor areas from footprints, and conditions on attributes. The maps are in plain metres, and the figures by hand."""

import json

import pytest
from helpers import errors, load, near, values

CASE = """
time: {seasons: {all: 8760}, steps: 1}
map: {buildings: {file: buildings.csv}, sites: sites.csv}
carriers: {heat: }
demand: {heat: 1}
imports: {main: {carrier: heat, price: 1}}
"""


def box(west, east, depth=10):
    return f'"POLYGON (({west} 0, {east} 0, {east} {depth}, {west} {depth}, {west} 0))"'


FILES = {
    "buildings.csv": f"""name,use,built,levels,height,wkt
hall,school,1948,3,30,{box(0, 20)}
wing,office,1949,,11.9,{box(15, 25)}
house,home,1979,,,{box(40, 50)}
hut,shed,,0,2,{box(60, 62)}
""",
    "sites.csv": "name,x,y\nworks,20,-5\n",
}


def with_keys(keys):
    return CASE.replace("{file: buildings.csv}", "{file: buildings.csv, " + keys[1:])


def attributes(keys="{}", files=FILES):
    places = load(with_keys(keys), files).grid.places
    return {name: json.loads(cells)[:-1] for name, cells in places.attribute_values.items()}


def test_storeys_come_from_a_column_the_height_or_the_default_and_shared_ground_counts_once():
    found = attributes()
    assert found["footprint_area"] == [200, 50, 100, 20]
    assert found["storeys"] == [3, 3, 2, 1]
    assert found["storeys_from"] == ["column", "height", "default", "height"]
    assert found["floor_area"] == [600, 150, 200, 20]


def test_the_rules_can_be_changed():
    found = attributes("{storey_height: 5 m, default_storeys: 1.5, min_footprint: 21 m2}")
    assert found["floor_area"] == [600, 100, 150]


def test_a_building_that_is_left_out_takes_no_ground():
    assert attributes("{where: {use: {not: school}, floor_area: 100..}}")["footprint_area"] == [100, 100]


def test_ground_under_three_footprints_counts_once():
    table = f"name,wkt\na,{box(0, 10)}\nb,{box(0, 10)}\nc,{box(5, 25)}\n"
    assert attributes(files=FILES | {"buildings.csv": table})["footprint_area"] == [50, 0, 200]


def test_a_layers_own_columns_win():
    table = f"name,footprint_area,storeys,wkt\nhall,150,4,{box(0, 20)}\n"
    assert attributes(files=FILES | {"buildings.csv": table})["floor_area"] == [600]


def test_keys_of_footprints_are_refused_for_points():
    case = with_keys("{default_storeys: 3}")
    files = FILES | {"buildings.csv": "name,x,y\nhall,0,0\n"}
    assert "has no footprints for 'default_storeys'" in str(errors(case, files))


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ("{built: 1949..1979}", ["wing", "house"]),
        ("{built: [..1948, 1979]}", ["hall", "house"]),
        ("{built: {not: 1949..}}", ["hall", "hut"]),
        ("{use: {not: [Shed, home]}, floor_area: ..150}", ["wing"]),
    ],
)
def test_where_picks_the_same_on_a_layer_and_under_regions(where, names):
    assert attributes(f"{{where: {where}}}")["name"] == names
    case = CASE.replace("imports: {", f"imports: {{other: {{carrier: heat, price: 1, regions: {{where: {where}}}}}, ")
    assert load(case, FILES).case.imports["other"].regions == names


def demand(classes):
    return load(CASE.replace("{heat: 1}", f"{{heat: {{attribute: built, values: {classes}}}}}"), FILES)


def test_values_take_ranges_of_which_the_first_counts_unless_a_class_fits():
    loaded = demand("{..1900: 9, ..1949: 1, 1949..: 2, 1948: 3, default: 4}")
    assert values(loaded.inputs["demand"])[:4] == near([3, 1, 2, 4])
    assert not [warning for warning in loaded.warnings if "1900" in str(warning)]


@pytest.mark.parametrize("written", ["1949-1978", "1978..1949"])
def test_a_range_that_is_written_otherwise_gets_advice(written):
    assert any("1949..1978" in warning.fix for warning in demand(f"{{{written}: 1, default: 2}}").warnings)


def test_a_condition_that_is_none_is_refused():
    case = with_keys("{where: {built: {from: 1949}}}")
    assert "a range such as 1949..1978" in str(errors(case, FILES))


@pytest.mark.parametrize("where", ["{area: {not: north}}", "{tier: 1.2..2}"])
def test_a_series_is_picked_by_not_or_by_a_range(where):
    case = f"""time: {{steps: 2}}
carriers: {{heat: }}
demand: {{heat: {{file: load.csv, column: load, where: {where}}}}}
imports: {{main: {{carrier: heat, price: 1}}}}"""
    table = "area;tier;load\nnorth;1;1\nnorth;1;2\nsouth;1,5;3\nsouth;1,5;4\n"
    assert values(load(case, {"load.csv": table}).inputs["demand"]) == near([3, 4])
