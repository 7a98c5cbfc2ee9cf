"""A town's plan in the summary, the JSON and the exports."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from block_town import CASE, FILES, X, Y
from helpers import answer, merged, near, uie, written
from pyogrio import list_layers, raw

from uie_cli.presentation import export


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    ran = uie("solve", written(folder, CASE, FILES), "--out", folder / "plan.nc")
    assert (
        ran.stdout.splitlines()[1] == "1 of 2 buildings gets district heat from 2026. That is 98 % of all heat in 2026."
    )
    return folder / "plan.nc"


def read(file, layer):
    about, _, shapes, columns = raw.read(file, layer=layer)
    return pd.DataFrame(dict(zip(about["fields"], columns, strict=True))), shapely.from_wkb(shapes)


def test_the_map_has_footprints_with_their_attributes_and_zones(plan, tmp_path):
    file = tmp_path / "plan.gpkg"
    for _ in range(2):
        assert uie("export", plan, "--out", file).exit_code == 0
    kinds = dict(list_layers(file))
    assert kinds.keys() == {"pipes", "buildings", "footprints", "zones", "blocks", "streets"}
    assert (kinds["buildings"], kinds["footprints"]) == ("Point", "MultiPolygon")
    footprints, shapes = read(file, "footprints")
    assert shapes[0].bounds == pytest.approx((X + 30, Y + 10, X + 50, Y + 30), abs=0.1)
    school = footprints.iloc[0]
    assert school[["supply", "supply_2025", "supply_2026", "since"]].tolist() == ["station", "heat_pump", "pipe", 2026]
    assert school[["kw", "use", "source_Supply", "source_fid"]].tolist() == [40, "=public", "coal", 7]
    zones, _ = read(file, "zones")
    [zone] = zones[zones["buildings"] > 0].to_dict("records")
    assert (zone["supply"], zone["share_connected"]) == ("pipe", near(40 / 41))
    assert (zone["new_power_peak_2025"], zone["new_power_peak"]) == near((41 / 3, 1 / 3))
    blocks, outlines = read(file, "blocks")
    assert blocks["mwh_per_ha"] @ shapely.area(outlines) / 1e4 == pytest.approx(41 * 8.76, rel=5e-3)


def test_geojson_tells_its_features_apart_by_their_layer(plan, tmp_path):
    assert uie("export", plan, "--out", tmp_path / "plan.geojson").exit_code == 0
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    kinds = {own["properties"]["layer"]: shapely.geometry.shape(own["geometry"]).geom_type for own in features}
    polygons = dict.fromkeys(("footprints", "zones", "blocks"), "MultiPolygon")
    points = dict.fromkeys(("buildings", "sites"), "Point")
    assert kinds == polygons | points | {"pipes": "LineString", "streets": "MultiLineString"}


def test_the_workbook_of_a_large_town_has_the_plan_and_says_what_it_lacks(plan, tmp_path, monkeypatch):
    file = tmp_path / "plan.xlsx"
    assert uie("export", plan, "--out", file).exit_code == 0
    sheets = pd.read_excel(file, None)
    assert {"flow", "indicators", "zones", "building_supply", "block_density", "street_density"} <= sheets.keys()
    assert sheets["building_supply"]["supply"].tolist() == ["heat_pump", "pipe", "heat_pump", "heat_pump"]
    assert "=public" in sheets["indicators"]["of"].tolist()

    monkeypatch.setattr(export, "MOST_ROWS_OF_A_TOWN", 5)
    assert uie("export", plan, "--out", file).exit_code == 0
    short = pd.read_excel(file, None)
    assert set(short["left_out"]["table"]) == sheets.keys() - short.keys() > {"flow"}
    assert short["zones"].equals(sheets["zones"])
    assert short["ledger"]["value"].sum() == near(sheets["ledger"]["value"].sum())


@pytest.mark.slow
def test_a_sweep_grades_the_zones(tmp_path):
    result = tmp_path / "sweep.nc"
    prices = "imports.waste.price=0.03,0.04,0.5"
    summary = answer("sweep", written(tmp_path, CASE, FILES), "--vary", prices, "--out", result, "--jobs", "1")
    wins = np.mean([run["heat_plan"]["years"]["2026"]["buildings_connected"] for run in summary["runs"]])
    assert wins == near(1 - 1 / len(summary["runs"]))
    [area] = summary["grades"]["areas"].values()
    assert (area["pipe"]["share"], area["heat_pump"]["share"]) == near((wins, 1 - wins))
    assert uie("export", result, "--out", tmp_path / "zones.gpkg").exit_code == 0
    assert area["pipe"]["grade"] in read(tmp_path / "zones.gpkg", "zones")[0]["grade_pipe"].tolist()
    assert uie("export", result, "--out", tmp_path / "tables").exit_code == 0
    assert pd.read_csv(tmp_path / "tables" / "grades.csv")["value"].tolist() == near([wins, 1 - wins])


@pytest.mark.slow
def test_the_designs_for_each_scenario_grade_the_zones(tmp_path):
    outcomes = "[{scale: 1, probability: 0.8}, {scale: 20, probability: 0.2}]"
    uncertain = f"uncertainty: {{waste: {{target: imports.waste.price, outcomes: {outcomes}}}}}"
    case = written(tmp_path, merged(CASE, uncertain), FILES)
    summary = answer("stochastic", case, "--values", "--out", tmp_path / "r.nc", "--jobs", "1")
    [area] = summary["grades"]["areas"].values()
    assert area["pipe"] == {"share": near(0.8), "grade": "very likely suitable"}
    assert uie("report", tmp_path / "r.nc", "--out", tmp_path / "r.html").exit_code == 0
