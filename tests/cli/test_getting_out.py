"""The Python API, and the commands that get figures out of a result."""

import csv

import highspy
import openpyxl
import pytest
from feature_cases import feature, plant
from helpers import ROOT, SMALL, answer, merged, near, uie, written

from uie_cli import api

pytestmark = pytest.mark.usefixtures("here")
FIXTURES = ROOT / "tests" / "fixtures" / "format1"
CASE = merged(plant("capex: 1000"), "time: {seasons: {all: 8760}}")


def test_ones_own_constraints(here):
    def rules(model):
        model.linopy.add_constraints(model["capacity"].sel(asset="t").sum() <= 3, name="roof")

    def no_bill(model):
        model.linopy.add_constraints(model["annual_bill"] >= 87600 * 2, name="bill")

    file = written(here, CASE)
    result = api.solve(file, constraints=rules, settings={"imports.grid.price": 20})
    assert (result["cost"].item(), api.verify(result)) == (near(3000 + 8760 * 20), [])
    assert "your own constraints" in result["bound_for"].item()
    assert api.solve(file, constraints=no_bill)["capacity"].item() == near(2)
    assert list(here.glob("*.nc")) == []


def test_the_api_raises_and_warns(here):
    with pytest.raises(api.InputError, match="Choose from"):
        api.solve(written(here, CASE), minimize="c02")
    with (
        pytest.warns(api.CaseWarning, match="1 hours"),
        pytest.raises(api.NoDesign, match="short by up to 1 MW") as caught,
    ):
        api.solve(written(here, plant("capex: 1, max_capacity: 1")), settings=["imports.grid.max=2"])
    assert caught.value.status == "infeasible"


@pytest.mark.slow
def test_a_sweep_whose_runs_use_different_features(here):
    variants = """variants:
  taxed: {economics: {carbon_price: 1}, groups: {g: {members: t, max_capacity: 1}}}
  frail: {carriers: {e: {lost_load: 50}}, technologies: {t: {outage_rate: 0.5}}}
  sized: {technologies: {t: {sizes: [1, 3]}}}
  longer: {time: {years: [2020, 2021]}}"""
    api.sweep(written(here, merged(CASE, variants)), out="s.nc")
    costs = [api.extract("s.nc", k)["cost"].item() for k in range(1, 6)]
    assert (costs, api.verify("s.nc")) == (near([4000, 1000 + 3 * 87600, 4000 + 2 * 87600, 3000 + 87600, 8000]), [])
    assert [uie(*command, "s.nc").exit_code for command in (["show"], ["report"], ["export"])] == [0, 0, 0]


def test_show_and_compare(here):
    file = written(here, CASE)
    first = answer("solve", file, "--out", "a.nc")
    answer("solve", file, "--out", "b.nc", "--set", "technologies.t.max_capacity=3")
    assert answer("show", "a.nc") == first
    found = answer("compare", "a.nc", "b.nc")
    assert (found["figures"]["cost"]["difference"], found["capacity"][0]["difference"]) == near((87600 - 1000, -1))
    assert found["inputs"] == ["max_capacity"]
    assert "Imported energy" in uie("compare", "a.nc", "b.nc").stdout


def test_exported_names_stay_text(here):
    answer("solve", written(here, CASE | {"technologies": {"=1+1": CASE["technologies"]["t"]}}), "--out", "a.nc")
    assert [uie("export", "a.nc", "--out", out).exit_code for out in ("a.xlsx", "a.xlsx", "tables", "tables")] == [
        0
    ] * 4
    cell = openpyxl.load_workbook("a.xlsx")["capacity"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    with open("tables/capacity.csv", encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1] == ["'=1+1", "site", "1", "4.0", "MW"]


def test_an_export_leaves_no_table_of_an_earlier_one(here):
    for setting in ("technologies.t.capex=1000", "technologies.t.capex=1e9"):
        api.export(api.solve(written(here, CASE), settings=[setting]), "tables")
    assert [(here / "tables" / f"{name}.csv").exists() for name in ("capacity", "imported")] == [False, True]


def test_nothing_of_the_users_is_written_over(here):
    answer("solve", file := written(here, CASE), "--out", "a.nc")
    openpyxl.Workbook().save("mine.xlsx")
    for name in ("mine.html", "mine.lp"):
        (here / name).write_text("mine")
    commands = [
        ("export", "a.nc", "--out", "mine.xlsx"),
        ("report", "a.nc", "--out", "mine.html"),
        ("export", file, "--out", "mine.lp"),
    ]
    assert [uie(*command).exit_code for command in commands] == [2, 2, 2]


@pytest.mark.parametrize("out", ["m.lp", "m.mps"])
def test_the_model_file_has_the_same_optimum(here, out):
    assert uie("export", SMALL / "boiler.yaml", "--out", out).exit_code == 0
    highs = highspy.Highs()
    highs.readModel(out)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(620568.52, rel=1e-6)
    assert "capacity(boiler,site,1)" in (here / out).read_text()
    assert "one-way rule" in uie("export", written(here, feature("min_level")[1]), "--out", out).stderr


def test_templates_are_whole(here):
    assert uie("init", "hubs", "--template", "three_hubs").exit_code == 0
    assert sorted(file.name for file in (here / "hubs").iterdir()) == [
        "README.md",
        "case.schema.json",
        "case.yaml",
        "demand.csv",
    ]
    assert uie("init", "x", "--template", "three").exit_code == 2


def test_format_1_still_opens():
    """A regression pin: the result was stored by the first release."""
    stored = answer("show", FIXTURES / "result.nc")
    assert answer("solve", FIXTURES)["cost"] == pytest.approx(stored["cost"], rel=1e-5)
    assert [uie(command, FIXTURES / "result.nc").exit_code for command in ("verify", "report", "export")] == [0, 0, 0]
