"""No command replaces an input or a file of another origin, and no failed write damages an earlier file."""

import json
import os
import shutil
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest
import typer
import xarray as xr
from helpers import ROOT, answer, at, merged, near, uie, written

from uie_cli import api
from uie_cli.cli.app import app
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.solver.backends.highs import Highs

FIXTURES = ROOT / "tests" / "fixtures"
COST = 4 * 8760 * 10
CASE = """time: {steps: 1, seasons: {all: 8760}}
carriers: {e: }
demand: {e: 4}
imports: {grid: {carrier: e, price: 10, co2: 1}}
uncertainty: {u: {target: demand.e, outcomes: [{scale: 1, probability: 0.5}, {scale: 2, probability: 0.5}]}}
variants: {v: {imports: {grid: {price: 20}}}}
"""
STUDIES = ("solve", "stochastic", "evaluate", "robust", "pareto", "sweep", "alternatives", "dispatch")
WRITERS = {
    "o.nc": "extract many.nc 2 --out",
    "o.html": "report one.nc --out",
    "o.xlsx": "export one.nc --out",
    "o.lp": "export town.yaml --out",
    "o.mps": "export town.yaml --out",
}
LOOKALIKES = {
    "o.html": "<!DOCTYPE html><p>mine",
    "o.lp": "\\ File written by HiGHS .lp file handler\nmin\n obj: x\nend\n",
    "o.mps": "NAME mine\nROWS\n N Obj\nENDATA\n",
    "o.xml": "<?xml version='1.0'?><testsuites><testsuite name='pytest'/></testsuites>",
}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    (folder / "town.yaml").write_text(CASE)
    api.save(many := api.sweep(folder / "town.yaml"), folder / "many.nc")
    api.save(api.extract(many, 1), folder / "one.nc")
    return folder


@pytest.fixture(autouse=True)
def town(here, stored):
    shutil.copytree(stored, here, dirs_exist_ok=True)


def contents(folder="."):
    return {file: file.is_file() and file.read_bytes() for file in Path(folder).rglob("*")}


def refused(command, words):
    """The command must end with exit code 2 and leave every file as it was."""
    before, ran = contents(), uie(*command.split())
    assert (ran.exit_code, words in ran.stderr, contents() == before) == (2, True, True), ran.stderr
    return ran


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(Formulation, "matrix", property(lambda self: pytest.fail("it was not refused before solving")))


@contextmanager
def files_of_at_most(size):
    resource = pytest.importorskip("resource")
    limits, was = resource.getrlimit(resource.RLIMIT_FSIZE), sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # Python would keep a cut-off .pyc
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        sys.dont_write_bytecode = was


def test_every_command_that_writes_is_tried_here_and_has_the_flag():
    commands = typer.main.get_command(app).commands
    options = {name: {option.name for option in command.params} for name, command in commands.items()}
    writing = {name for name in options if options[name] & {"out", "junit"}}
    assert writing == {*STUDIES, "batch", *(command.split()[0] for command in WRITERS.values())}
    assert writing == {name for name in options if "overwrite" in options[name]}


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_refuses_netcdf_of_another_origin_before_it_solves(study, no_solving):
    xr.Dataset({"load": 1.0}).to_netcdf("mine.nc")
    refused(f"{study} town.yaml --out mine.nc", "--overwrite")


@pytest.mark.parametrize("out", ["", "--out link.nc", "--out hard.nc", "--out absent/../town.nc", "--out dot/town.nc"])
def test_a_table_is_kept_under_any_spelling(here, out, no_solving):
    xr.Dataset({"load": ("time", [4.0, 5.0])}).to_netcdf("town.nc")
    written(here, merged(CASE, "time: {steps: 2}", "demand: {e: {file: town.nc, column: load}}"), name="town.yaml")
    os.symlink("town.nc", "link.nc")
    os.symlink(here, "dot")
    os.link("town.nc", "hard.nc")
    refused(f"solve town.yaml {out}", "is an input")


def test_a_result_that_is_read_is_an_input(here, no_solving):
    (here / "base").mkdir()
    priced = merged(CASE, at("variants.v.imports.grid.price", "{file: ../one.nc, column: cost}"))
    written(here / "base", priced, name="b.yaml")
    (here / "child.yaml").write_text("extends: base/b.yaml")
    for command in (
        "solve child.yaml --out one.nc",  # only a variant that is not in use reads it
        "solve child.yaml --out base/b.yaml",
        "evaluate town.yaml --design one.nc --out ./one.nc",
        "robust town.yaml --design one.nc --out one.nc",
        "extract many.nc 1 --out base/../many.nc",
        "report one.nc --out one.nc",
        "batch town.yaml --junit town.yaml",
    ):
        refused(command, "is an input")
    for call in (
        lambda: api.evaluate("town.yaml", api.open_result("one.nc"), out="one.nc"),
        lambda: api.evaluate("town.yaml", api.extract("many.nc", 1), out="many.nc"),
        lambda: api.save(api.extract(api.open_result("many.nc"), 1), "many.nc"),
    ):
        with pytest.raises(api.InputError, match="is an input"):
            call()


@pytest.mark.slow
@pytest.mark.parametrize(("out", "command"), [*WRITERS.items(), ("o.xml", "batch town.yaml --junit")])
def test_a_lookalike_is_replaced_only_with_the_flag(here, out, command):
    if out == "o.nc":
        api.open_result("one.nc")[["capacity"]].drop_encoding().to_netcdf(out)  # it keeps our attributes
    elif out == "o.xlsx":
        openpyxl.Workbook().save(out)
    else:
        (here / out).write_text(LOOKALIKES[out])
    refused(f"{command} {out}", "--overwrite")
    before = (here / out).read_bytes()
    assert uie(*command.split(), out, "--overwrite").exit_code == 0
    assert (here / out).read_bytes() != before


def test_the_flag_lets_a_result_replace_an_input(here):
    assert answer("solve", "town.yaml", "--out", "town.yaml", "--overwrite")["cost"] == near(COST)
    assert api.verify("town.yaml") == []


@pytest.mark.slow
def test_outputs_of_the_first_release_are_replaced_without_the_flag(here):
    shutil.copytree(FIXTURES / "outputs1", here, dirs_exist_ok=True)
    shutil.copy(FIXTURES / "format1" / "result.nc", "o.nc")
    (here / "o.html").write_text('<!DOCTYPE html><!-- uie report -->\n<html lang="en">')
    for command in (
        "solve town.yaml --out o.nc",
        "report one.nc --out o.html",
        "export one.nc --out tables.xlsx",
        "export one.nc --out tables",
        "export town.yaml --out model.lp",
        "export town.yaml --out model.mps",
        "batch town.yaml --junit junit.xml",
    ):
        assert uie(*command.split()).exit_code == 0, command
    assert not (here / "tables" / "capacity.csv").exists()  # this result builds nothing


def test_a_link_and_permissions_outlast_a_replacement(here):
    os.symlink("one.nc", "latest.nc")
    os.chmod("one.nc", 0o600)
    api.save(api.extract("many.nc", 2), "latest.nc")
    assert api.open_result("one.nc")["cost"].item() == near(2 * COST)
    assert ((here / "latest.nc").is_symlink(), os.stat("one.nc").st_mode & 0o777) == (True, 0o600)


def test_an_export_keeps_the_users_tables(here):
    (tables := here / "tables").mkdir()
    (tables / "capacity.csv").write_text(mine := "asset,place,year,value,unit\nmine,site,1,2,MW\n")
    (tables / "demand.csv").write_text("carrier,value,unit\ne,4,MW\n")
    refused("export one.nc --out tables", "demand.csv: is not a table")
    assert [uie("export", "one.nc", "--out", "tables", *flag).exit_code for flag in (["--overwrite"], [])] == [0, 0]
    assert (tables / "capacity.csv").read_text() == mine
    with (tables / "imported.csv").open("a") as edited:
        edited.write("my own row\n")
    refused("export one.nc --out tables", "imported.csv: is not a table")


def test_a_workbook_that_gained_a_sheet_is_kept():
    api.export("one.nc", "o.xlsx")
    book = openpyxl.load_workbook("o.xlsx")
    book.create_sheet("notes").append(["mine"])
    book.save("o.xlsx")
    refused("export one.nc --out o.xlsx", "--overwrite")


@pytest.mark.slow
@pytest.mark.parametrize(("out", "command"), [*WRITERS.items(), ("tables", "export one.nc --out")])
def test_a_write_that_really_fails_leaves_the_earlier_output(here, out, command):
    assert [uie(*command.split(), out).exit_code for _ in range(2)] == [0, 0]
    size = max(file.stat().st_size for file in (here / out, *(here / out).glob("*")) if file.is_file())
    for limit in (1, size // 2, size - 20):
        with files_of_at_most(limit):
            refused(f"{command} {out}", "cannot be written")


def test_a_failed_init_leaves_nothing():
    with files_of_at_most(10_000):  # the case fits, and its schema does not
        refused("init new/town", "cannot be written")


def test_verdicts_are_printed_if_their_file_fails():
    with files_of_at_most(100):
        found = json.loads(refused("batch town.yaml --junit o.xml --json", "cannot be written").stdout)
    assert (found["passed"], len(found["errors"])) == (1, 1)


def test_a_hole_in_a_model_file_is_noticed(monkeypatch):
    write, holes = Highs.write, [slice(30, 40)]

    def failing_once(self, file, *names):
        write(self, file, *names)
        text = bytearray(file.read_bytes())
        del text[holes.pop() if holes else slice(0)]
        file.write_bytes(text)

    monkeypatch.setattr(Highs, "write", failing_once)
    refused("export town.yaml", "incomplete")


def test_a_result_that_fits_nowhere_is_still_printed():
    with files_of_at_most(1000):
        ran = refused("sweep town.yaml --out many.nc --json", "No other place")
    found = json.loads(ran.stdout)
    assert ([run["cost"] for run in found["runs"]], found["file"]) == (near([COST, 2 * COST]), None)
    assert ran.stderr.count("a finished run cannot be written") == 1


@pytest.mark.parametrize("is_folder_gone", [False, True])
def test_a_result_is_rescued_if_its_path_is_taken_during_the_solve(here, monkeypatch, is_folder_gone):
    (here / "out").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(here))

    def meanwhile(model):
        shutil.rmtree("out", ignore_errors=True) if is_folder_gone else Path("out/r.nc").write_text("mine")

    with pytest.raises(api.InputError, match="The result is in") as caught:
        api.solve("town.yaml", constraints=meanwhile, out="out/r.nc")
    assert api.open_result(caught.value.file)["cost"].item() == caught.value.result["cost"].item() == near(COST)
    assert caught.value.file.parent == here if is_folder_gone else Path("out/r.nc").read_text() == "mine"


def test_only_saved_runs_are_pruned(here):
    (runs := here / "r.runs.runs").mkdir()
    mine = shutil.copy("one.nc", runs / f"{'0' * 32}.nc")
    for price in (11, 12):
        api.sweep("town.yaml", vary={"imports.grid.price": [price]}, out="r.runs")
    assert (mine.exists(), len(list(runs.iterdir())), api.verify("r.runs")) == (True, 3, [])
