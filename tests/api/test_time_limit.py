"""The time limit holds for all that a command does. The clock is moved by hand, and nothing is timed."""

import json

import pytest
from helpers import answer, load, merged, near, uie, written

from uie_cli.api import designs
from uie_cli.planning.diagnosis import infeasible
from uie_cli.planning.diagnosis.clock import Clock
from uie_cli.planning.goal import Goal, Outcome, Request
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.time_shares import with_share_of_time
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.studies import sweep
from uie_cli.studies.uncertainty import evaluate

LIMIT = ("--time-limit", 1000)
PLANT = """time: {steps: 2, seasons: {all: 4380}}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 10}}
technologies: {engine: {output: e, capex: 3, lifetime: 1}}
"""
UNCERTAIN = merged(
    PLANT,
    "uncertainty: {load: {target: demand.e, outcomes: [{scale: 1, probability: 0.5}, {scale: 2, probability: 0.5}]}}",
)


@pytest.fixture
def clock(monkeypatch):
    """The seconds since the command began. Append to move the clock."""
    times = [0.0]
    monkeypatch.setattr(Progress, "elapsed", property(lambda progress: times[-1]))
    return times


def late_after(monkeypatch, clock, module, name, calls=1):
    """Let the time run out as a function returns for the so-manieth time. Returns the arguments of its calls."""
    function, seen = getattr(module, name), []

    def slow(*arguments):
        outcome = function(*arguments)
        seen.append(arguments)
        if len(seen) == calls:
            clock.append(2000.0)
        return outcome

    monkeypatch.setattr(module, name, slow)
    return seen


def test_a_share_is_of_the_time_that_is_left(clock):
    clock.append(60)
    request = Request(None, Goal(), Options(time_limit=100), Progress(time_limit=100))
    assert with_share_of_time(request, 0.25).options.time_limit == 70
    assert Clock(request.progress).seconds == 40
    assert Clock(Progress()).seconds == 90


def test_time_is_kept_back_for_survival_and_its_lack_is_a_warning(here, monkeypatch, clock):
    calls = late_after(monkeypatch, clock, designs, "find_design")
    figures = answer("solve", written(here, merged(PLANT, "blackout: {hours: 1, critical_load: {e: 1}}")), *LIMIT)
    assert calls[0][0].options.settle_after == 900
    assert figures["cost"] == near(3)
    assert ["before 'survival' was found" in warning for warning in figures["warnings"]] == [True]


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_no_cause_is_sought_after_the_limit(monkeypatch, clock, status):
    monkeypatch.delattr(infeasible, "Formulation")
    clock.append(11)
    (reason,) = infeasible.explain(Request(load(PLANT).inputs, Goal(), Options(), Progress(time_limit=10)), status)
    assert "ended early, at the time limit" in reason


def test_the_side_studies_of_a_stochastic_design_are_left_out_after_the_limit(here, monkeypatch, clock):
    calls = late_after(monkeypatch, clock, designs, "find_design", calls=2)
    figures = answer("stochastic", written(here, UNCERTAIN), "--values", *LIMIT)
    (deterministic,), (stochastic,) = calls
    assert (deterministic.options.time_limit, stochastic.options.settle_after) == near((300, 700))
    assert deterministic.progress is not stochastic.progress  # or its cost would be shown as the best
    assert figures["cost"] == near(6)
    assert not {"deterministic_expected", "value_of_perfect_information"} & set(figures)
    comparison, values = figures["warnings"]
    assert "deterministic design" in comparison
    assert "perfect information" in values


@pytest.mark.parametrize("command", ["evaluate", "robust"])
def test_samples_that_do_not_fit_are_left_out(here, monkeypatch, clock, command):
    monkeypatch.setattr(evaluate, "BATCH_SAMPLES", 2)
    late_after(monkeypatch, clock, evaluate.Trial, "settle_target")
    search = ["--search-samples", 2] if command == "robust" else []
    figures = answer(command, written(here, UNCERTAIN), "--samples", 20, *search, *LIMIT)
    assert figures["samples"] == 2
    assert "first 2 of 20 samples" in figures["warnings"][0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("failing", "options", "statuses"),
    [
        (2, [], ["optimal", "no_solution", "optimal"]),
        (1, [], ["no_solution", "optimal", "optimal"]),
        (2, ["--hold-design"], ["optimal", "no_solution", "optimal"]),
        (1, ["--hold-design"], []),
    ],
)
def test_a_sweep_goes_on_without_a_run_whose_reference_has_no_design(here, monkeypatch, failing, options, statuses):
    prepared = sweep.prepared

    def prepared_but_one(loaded, progress):
        if loaded.inputs["demand"].max() == failing:
            raise NoDesign("no_solution")
        return prepared(loaded, progress)

    monkeypatch.setattr(sweep, "prepared", prepared_but_one)
    ran = uie(
        "sweep", written(here, merged(PLANT, "reference: do_nothing")), "--vary", "demand.e=2,3", *options, "--json"
    )
    figures = json.loads(ran.stdout)
    assert (ran.exit_code, figures["status"]) == ((0, "feasible") if statuses else (4, "no_solution"))
    assert [run["status"] for run in figures["runs"]] == statuses
    assert "reference: has no design in time" in figures["warnings"][0]


def test_a_run_without_a_design_says_what_was_tried_and_what_would_help(here, monkeypatch, clock):
    def fail(request):
        request.progress.stage = "the relaxation"
        request.progress.tried += ["building nothing cannot meet the case"] * 2
        clock.append(1000)
        return Outcome("no_solution", 1000)

    monkeypatch.setattr(designs, "find_design", fail)
    ran = uie("solve", written(here, merged(PLANT, "time: {steps: 8760, seasons: remove}")), *LIMIT, "--json")
    stage, tried, advice = json.loads(ran.stdout)["reasons"]
    assert stage == "It ended after 1000 s, at the stage 'the relaxation'."
    assert tried == "What was tried: building nothing cannot meet the case."
    assert "8,760 steps: set 'time.typical_days: 12'" in advice
    assert advice in ran.stderr
