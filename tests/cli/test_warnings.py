"""Every warning that a command prints is in its JSON."""

import json

import pytest
from helpers import uie, written

from uie_cli.api import storing
from uie_cli.case.errors import file_error
from uie_cli.results.dataset.files import read_result, write_result

# A minimum load is not kept in a blackout, which gives a warning.
CASE = """time: {steps: 2, seasons: {all: 4380}}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 1}}
technologies: {engine: {output: e, capex: 1, lifetime: 1, unit_size: 1, min_load: 0.5}}
blackout: {hours: 1, critical_load: {e: 0.5}}
"""


def warnings_of(*arguments):
    """The exit code and the JSON's warnings, which must be those on standard error."""
    ran = uie(*arguments, "--json")
    printed = [line.removeprefix("warning: ") for line in ran.stderr.splitlines() if line.startswith("warning: ")]
    assert json.loads(ran.stdout)["warnings"] == printed
    return ran.exit_code, printed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["check"], 0),
        (["solve"], 0),
        (["export"], 0),
        (["batch"], 0),
        (["sweep", "--scale", "demand.e=2"], 0),
        (["solve", "--set", "technologies.engine.max_capacity=0.1"], 3),
        (["solve", "--maximize", "saving"], 2),
    ],
)
def test_a_warning_about_the_input_is_listed_once(here, arguments, code):
    exit_code, (warning,) = warnings_of(arguments[0], written(here, CASE), *arguments[1:])
    assert exit_code == code
    assert "may run at any load in a blackout" in warning


def test_it_is_listed_if_the_result_cannot_be_stored(here, monkeypatch):
    def refuse(result, out):
        raise file_error(here, "cannot be written", "Free some space.")

    monkeypatch.setattr(storing, "write_result", refuse)
    exit_code, warnings = warnings_of("solve", written(here, CASE))
    assert (exit_code, len(warnings)) == (2, 1)


def test_a_spoilt_result_is_a_warning_and_the_next_command_starts_afresh(here):
    uie("solve", written(here, CASE), "--out", "good.nc")
    result = read_result(here / "good.nc")
    result["imported"].values[...] += 1
    write_result(result, here / "bad.nc")
    for arguments in (["show", "bad.nc"], ["compare", "good.nc", "bad.nc"], ["export", "bad.nc"]):
        exit_code, (warning,) = warnings_of(*arguments)
        assert (exit_code, warning.startswith("bad.nc is NOT valid")) == (1, True)
    assert warnings_of("verify", "good.nc") == (0, [])
