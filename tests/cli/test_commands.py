"""The commands, as a user runs them."""

import json
import signal
import subprocess
import sys
import time

import pytest
import xarray as xr
from helpers import ROOT, SMALL, merged, near, parsed, uie, written

from uie_cli.model import readout
from uie_cli.results.dataset.files import read_result, write_result

BOILER = SMALL / "boiler.yaml"
FLAGSHIP = ROOT / "cases" / "north_china"
pytestmark = pytest.mark.usefixtures("here")


def test_help_loads_no_heavy_library():
    traced = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "uie_cli", "--help"], capture_output=True, text=True
    )
    loaded = {line.split("|")[-1].strip() for line in traced.stderr.splitlines()}
    assert "solve" in traced.stdout and "typer" in loaded
    assert not loaded & {"xarray", "linopy", "numpy", "pydantic"}


@pytest.mark.parametrize("command", [[], ["solve"], ["stochastic"], ["export"]])
def test_help_gives_no_type_for_a_switch(command):
    shown = uie(*command, "--help").stdout
    assert ("--help" in shown, "<bool>" in shown) == (True, False)


def test_the_page_of_a_copied_case_gives_commands_for_the_copy(here):
    assert uie("init", "works", "--template", "heat_plant").exit_code == 0
    assert "uie dispatch works --design works.nc" in (here / "works" / "README.md").read_text()


def test_the_page_of_a_copied_case_has_no_dead_links(here):
    assert uie("init", "site", "--template", "blackout").exit_code == 0
    page = (here / "site" / "README.md").read_text(encoding="utf-8")
    assert ("](.." in page, "`docs/physics.md`" in page, "`campus_microgrid`" in page) == (False, True, True)


def test_init_check_solve_verify(here):
    assert uie("init", "town").exit_code == 0
    hint = (here / "town" / "case.yaml").read_text().splitlines()[0]
    assert (here / "town" / hint.split("$schema=")[1]).is_file()
    checked = uie("check", "town/case.yaml")
    assert (checked.exit_code, checked.stderr) == (0, "")
    assert "13,140" in checked.stdout  # 1.5 MW all year
    solved = uie("solve", "town")
    assert all(
        words in solved.stdout for words in ("least cost", "works -> homes", "Capital", "CO2", "All demand is met")
    )
    assert uie("verify", "town.nc").exit_code == 0


def test_init_overwrites_nothing(here):
    (here / "case.schema.json").write_text("mine")
    assert uie("init", ".").exit_code == 0
    (here / "case.yaml").write_text("mine")
    assert uie("init", ".").exit_code == 2
    assert [file.read_text() for file in here.iterdir()] == ["mine", "mine"]


def test_json_is_the_contracts():
    answer = json.loads(uie("solve", BOILER, "--json").stdout)
    assert {"status", "cost", "co2", "water", "bound", "gap", "seconds", "capacity"} <= set(answer)
    assert (answer["status"], answer["gap"], answer["capacity"]) == ("optimal", 0, {"boiler": {"1": near(2)}})
    assert answer["co2"] == near(17520 / 0.9 * 0.2)
    row = {"carrier": "heat", "region": "site", "year": 1, "energy": 17520, "peak": 2}
    assert json.loads(uie("check", BOILER, "--json").stdout)["demand"] == [row]


@pytest.mark.parametrize(
    "option", ["--gap=5", "--gap=nan", "--time-limit=0", "--minimize=fun", "--solver=x", "--out=no/r.nc"]
)
def test_bad_usage(option, here):
    assert uie("solve", BOILER, option).exit_code == 2
    assert not list(here.iterdir())


def test_an_infeasible_case_leaves_the_earlier_result(here):
    uie("solve", BOILER, "--out", "r.nc")
    before = (here / "r.nc").read_bytes()
    written(here, merged(BOILER.read_text(), "limits: {co2: 1}"), name="c.yaml")
    ran = uie("solve", "c.yaml", "--out", "r.nc", "--json")
    assert (ran.exit_code, json.loads(ran.stdout)["status"], json.loads(ran.stdout)["cost"]) == (3, "infeasible", None)
    assert (here / "r.nc").read_bytes() == before and "earlier run" in ran.stderr


def test_no_design_in_time(here):
    ran = uie("solve", BOILER, "--time-limit", "0.001", "--json")
    assert (ran.exit_code, json.loads(ran.stdout)["status"], list(here.iterdir())) == (4, "no_solution", [])


def test_verify_refuses_a_spoilt_file(here):
    uie("solve", BOILER)
    result = read_result(here / "boiler.nc")
    result["imported"].values[..., 7] *= 0.5
    write_result(result, here / "boiler.nc")
    ran = uie("verify", "boiler.nc")
    assert ran.exit_code == 1 and "carrier gas, region site, year 1, season day, hour 7" in ran.stdout


def test_a_design_that_fails_its_audit_is_not_handed_out(here, monkeypatch):
    settle = readout.settle
    monkeypatch.setattr(
        readout, "settle", lambda system, values: settle(system, values) | {"output": values["output"] / 2}
    )
    ran = uie("solve", BOILER)
    assert (ran.exit_code, ran.stdout, list(here.iterdir())) == (1, "", [])
    assert "failed its audit" in ran.stderr


def test_names_stay_text(here):
    case = parsed(BOILER.read_text())
    case["technologies"] = {"[/red]:smile:\x1b[2J": case["technologies"]["boiler"]}
    written(here, case, name="c.yaml")
    shown = uie("solve", "c.yaml").stdout
    assert "[/red]:smile:\\x1b[2J" in shown and "\x1b" not in shown


@pytest.mark.slow
def test_ctrl_c_keeps_the_best_design(here):
    subprocess.run([sys.executable, ROOT / "bench" / "make_cases.py", here], check=True)
    command = [sys.executable, "-m", "uie_cli", "solve", "pathway.yaml", "--gap", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        next(line for line in child.stderr if "best cost" in line)
        child.send_signal(signal.SIGINT)
        answer = json.loads(child.communicate(timeout=120)[0])
    assert (child.returncode, answer["status"]) == (0, "feasible")
    assert answer["bound"] <= 236.96e6 and answer["cost"] >= 230.86e6  # a known design and a known bound
    assert xr.load_dataset("pathway.nc")["cost"].item() == answer["cost"]


@pytest.mark.slow
@pytest.mark.parametrize("study", ["pareto", "alternatives"])
def test_ctrl_c_ends_a_study_in_the_middle_of_a_run(here, study):
    subprocess.run([sys.executable, ROOT / "bench" / "make_cases.py", here], check=True)
    command = [sys.executable, "-m", "uie_cli", study, "pathway.yaml", "--gap", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        try:
            next(line for line in child.stderr if " of " in line)
            time.sleep(1)  # until it waits for a run that would take hours
            child.send_signal(signal.SIGINT)
            assert json.loads(child.communicate(timeout=120)[0])["status"] in ("feasible", "no_solution")
        finally:
            child.kill()


def test_the_flagship_has_the_studys_parts():
    assert "6 regions, 6 carriers, 17 technologies, 3 stores, 4 networks" in uie("check", FLAGSHIP).stdout


def test_what_a_solver_prints_stays_out_of_the_json():
    script = (
        "import os, highspy; from uie_cli.cli.app import main; run = highspy.Highs.run;"
        "highspy.Highs.run = lambda self: (os.write(1, b'chatter'), run(self))[1]; main()"
    )
    ran = subprocess.run([sys.executable, "-c", script, "solve", BOILER, "--json"], capture_output=True, text=True)
    assert json.loads(ran.stdout)["status"] == "optimal"
    assert "chatter" in ran.stderr
