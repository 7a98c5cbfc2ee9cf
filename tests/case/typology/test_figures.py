"""Annual demand from use, age and floor area. All figures are by hand, from the typology's published values."""

import json

import pytest
from helpers import answer, at, errors, load, merged, near, uie, written

from uie_cli.case.document.files import files_named

CASE = """
units: {power: kW}
time: {steps: 1, seasons: {all: 8760}}
map: {buildings: register.csv}
carriers: {heat: }
imports: {oil: {carrier: heat, price: 0.1}}
"""
REGISTER = """name,x,y,building,built,floor_area,meter [MWh],kind
a,0,0,detached,1978,100,,W
b,10,0,yes,,200,,W
c,20,0,yes,1979,1000,,
d,1000,0,school,,1000,,S
e,1010,0,house,1900,,30,W
f,1020,0,garage,,20,,G
"""
OWN = "use;built_until;space_heat [kWh/m2];hot_water;source\nold;1980;100,5;20;Ours\nold;2000;50;20;Ours\n"
AREAS = """name,wkt
West,"POLYGON ((-9 -9, 99 -9, 99 9, -9 9, -9 -9))"
East,"POLYGON ((900 -9, 1099 -9, 1099 9, 900 9, 900 -9))"
"""
FILES = {"register.csv": REGISTER, "own.csv": OWN, "areas.csv": AREAS}
TYPICAL = [85 * (195 + 10), 170 * (195 + 10), 850 * (123 + 15), 850 * (49.3 + 22.4)]
"""Of a to d. The heated area is 85 % of the floor area."""


def case(keys="{}", *more):
    plain = "{typical: heat, metered: {attribute: meter}, profile: 1}"
    return merged(CASE, at("demand.heat.load", merged(plain, keys, strict=False)), *more, strict=False)


def energies(whole_case, files=FILES):
    return (8760 * load(whole_case, files).inputs["demand"]).values.ravel().tolist()


def test_each_building_takes_its_class_and_a_meter_wins():
    assert energies(case()) == near([*TYPICAL, 30_000, 0])


@pytest.mark.parametrize(
    ("typical", "expected"),
    [("space_heat", 49), ("hot_water", 8.1), ("cooling", 3 * 2.9), ("electricity", 4.7 + 12.9 + 2.8)],
)
def test_one_building_needs_no_map(typical, expected):
    keys = {"typical": typical, "use": "Office", "floor_area": 2000, "profile": 1}
    site = merged(CASE.replace("map: {buildings: register.csv}", "").replace("kW", "MW"), at("demand.heat.load", keys))
    assert energies(site) == near([1.7 * expected])


def test_a_gas_meter_counts_where_it_has_a_figure():
    register = {"register.csv": REGISTER.replace("1978,100,,", "1978,100,0,")}
    gas = case("{metered: {product: [{attribute: meter, missing: 0}, 0.9]}}")
    gas["demand"]["heat"]["load"]["metered"].pop("attribute", None)
    assert energies(gas, register) == near([*TYPICAL, 27_000, 0])


def test_the_rest_is_scaled_to_the_total_of_the_town():
    total = 30_000 + sum(TYPICAL) / 2
    assert energies(case({"total": total})) == near([*(energy / 2 for energy in TYPICAL), 30_000, 0])


def test_each_area_is_scaled_to_its_own_total():
    in_areas = case("{total: {area: {East: 70 MWh}}}", "map: {areas: areas.csv}")
    assert energies(in_areas) == near([*TYPICAL[:3], 40_000, 30_000, 0])


def test_a_total_may_change_over_the_years():
    keys = {"total": {"year": {2030: 30_000 + sum(TYPICAL), 2040: 30_000 + sum(TYPICAL) / 2}}}
    assert energies(case(keys, "time: {years: {2030: 10, 2040: 10}}"))[:2] == near([TYPICAL[0], TYPICAL[0] / 2])


def test_an_own_estimate_comes_before_the_typology():
    loaded = load(case("{energy: {region: {a: 5000, e: 1}}}"), FILES)
    assert (8760 * loaded.inputs["demand"]).values.ravel() == near([5000, *TYPICAL[1:], 30_000, 0])
    assert loaded.origins.of_loads["heat", "heat"]["a"].grade == "derived"


def test_own_classes_of_use_and_own_defaults():
    use = "{attribute: kind, values: {W: terrace, G: unheated}, default: office}"
    keys = f"{{use: {use}, built: {{attribute: built, default: 2020}}}}"
    assert energies(case(keys)) == near([85 * 148, 170 * 69, 850 * 57.1, 850 * 57.1, 30_000, 0])


def test_an_own_typology():
    own = case("{typology: own.csv, use: old, built: {attribute: built, default: 2020}}")
    assert energies(own) == near([12_050, 14_000, 120_500, 70_000, 30_000, 1400])
    assert "own.csv" in [file.name for file in files_named(load(own, FILES).document)]


def test_check_shows_what_is_measured_derived_and_assumed(tmp_path):
    file = written(tmp_path, case(), FILES)
    (record,) = answer("check", file)["demand_origins"]
    assert record["measured"] == {"buildings": 1, "energy": near(30_000)}
    # A school's figure does not depend on its age.
    assert record["derived"] == {"buildings": 2, "energy": near(TYPICAL[0] + TYPICAL[3])}
    assert record["assumed"] == {"buildings": 3, "energy": near(TYPICAL[1] + TYPICAL[2])}
    assert record["assumptions"]["age"] == {"buildings": 1, "energy": near(TYPICAL[1])}
    shown = " ".join(uie("check", file).output.split())
    assert "Where the demand for heat comes from" in shown
    assert "IEE Projects TABULA + EPISCOPE (www.episcope.eu)" in shown


def test_default_storeys_are_an_assumption_unless_the_floor_area_is_known():
    header = "name,use,built,footprint_area,storeys,storeys_from,floor_area,meter\n"
    rows = "a,house,1990,80,2,default,160,\nb,house,1990,80,2,height,160,\nc,house,1990,80,2,default,131,\n"
    origins = load(case(), {"register.csv": header + rows}).origins.of_loads["heat", "heat"]
    assert [origin.assumptions for origin in origins.values()] == [("storeys",), (), ()]
    own_figure = case({"energy": {"product": [{"attribute": "floor_area"}, 120]}})
    origins = load(own_figure, {"register.csv": header + rows}).origins.of_loads["heat", "heat"]
    assert [origin.assumptions for origin in origins.values()] == [("storeys",), (), ()]


def test_further_tags_tell_the_use_where_the_building_does_not():
    header = "name,building,amenity,shop,built,floor_area,meter\n"
    rows = "a,yes,library,,1990,900,\nb,yes,,mall,1990,900,\nc,house,,bakery,1990,900,\nd,yes,bench,,1990,900,\n"
    origins = load(case(), {"register.csv": header + rows}).origins.of_loads["heat", "heat"]
    assert [origin.basis.split(",")[0] for origin in origins.values()] == ["culture", "retail", "house", "apartments"]


def test_the_exported_map_says_where_each_figure_came_from(tmp_path):
    placed = case({"total": 30_000 + sum(TYPICAL) / 2}, "map: {buildings: {file: register.csv, crs: 'EPSG:3857'}}")
    answer("solve", written(tmp_path, placed, FILES), "--out", tmp_path / "plan.nc")
    assert uie("export", tmp_path / "plan.nc", "--out", tmp_path / "plan.geojson").exit_code == 0
    rows = [feature["properties"] for feature in json.loads((tmp_path / "plan.geojson").read_text())["features"]]
    a, b, _, _, e, _ = (row for row in rows if row.get("heat_from"))
    assert [row["heat_from"] for row in (a, b, e)] == ["derived", "assumed", "measured"]
    assert b["heat_basis"].startswith("house, built 1970, 200 m2; assumed: use, age; scaled by 0.5; IEE Projects")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("{typical: gas}", "Write one of heat, space_heat"),
        ("{typical: electricity, hot_water: 10 %}", "has no effect on typical electricity"),
        ("{metered: {attribute: metre}}", "no building has 'metre'"),
        ("{metered: {region: {a: 900}}}", "has no floor area for e"),
        ("{use: {attribute: kind}}", "the typology has no use 'w'"),
        ("{metered: {attribute: meter, default: 0}}", "is no measured figure"),
        ("{use: [house]}", "is no use"),
        ("{built: 50}", "out of range"),
        ("{total: 20 MWh}", "is less than the 30,000 kWh that are metered"),
        ("{total: {area: {West: 1}}}", "needs areas"),
        ("{typology: own.csv}", "the typology has no use 'house'"),
        ("{typology: own.csv, typical: cooling, use: old}", "has no column 'cooling'"),
        ("{typology: none.csv}", "none.csv"),
    ],
)
def test_wrong_keys(keys, words):
    assert words in str(errors(case(keys), FILES)[0])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("use,space_heat,hotwater\nold,1,1", "Did you mean 'hot_water'"),
        ("use,space_heat [MJ/m2],hot_water\nold,1,1", "is not in kWh/m2"),
        ("use,space_heat,hot_water\nold,1,1\nOld,2,2", "own.csv:3: has 'old' twice"),
        ("use,space_heat,hot_water\nold,-1,1", "own.csv:2: 'space_heat' has -1"),
        ("use,space_heat,hot_water\nold,,1", "own.csv:2: 'space_heat' has"),
        ("use,space_heat,hot_water,heat_profile\nold,1,1,H0", "Write one of EFH"),
        ("space_heat,hot_water\n1,1", "has no rows under a heading 'use'"),
    ],
)
def test_wrong_tables(table, words):
    assert words in str(errors(case("{typology: own.csv, use: old}"), FILES | {"own.csv": table})[0])


def test_a_total_in_the_wrong_unit_gets_a_warning():
    assert "scales the buildings without a meter by" in str(load(case("{total: 200 GWh}"), FILES).warnings)


def test_the_keys_of_a_typical_load_need_it():
    assert "needs 'typical'" in str(errors(merged(CASE, at("demand.heat.load", "{energy: 1, total: 1}")), FILES)[0])
