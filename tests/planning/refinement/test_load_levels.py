"""A design from load levels has the figures of all steps, and is nearly as good as one made on all steps."""

import warnings

import numpy as np
import pytest
from helpers import answer, load, merged, near, run, solved, uie, written

from uie_cli import api
from uie_cli.planning.design import find_design
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.goal import Goal, Outcome, Request
from uie_cli.planning.refinement import batches, load_levels, year_run
from uie_cli.presentation.finding import texts_of
from uie_cli.presentation.findings.design import design_findings
from uie_cli.presentation.findings.proof import claim
from uie_cli.presentation.json_summary import figures
from uie_cli.report.page import content
from uie_cli.results.audit import audit
from uie_cli.results.verify import verify
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")]
STEPS = 240
SOLAR = """
time: {load_levels: 6}
carriers: {electricity: }
demand: {electricity: 1}
imports: {grid: {carrier: electricity, price: 100}}
technologies:
  pv: {output: electricity, capex: 1e6, lifetime: 20, availability: {clock: {10:00-14:00: 1, default: 0}}}
"""
SHAPELESS = """
time: {load_levels: 2, steps: 4, step_hours: 2190}
carriers: {electricity: , heat: }
demand: {heat: {load: {peak: 1, full_load_hours: 3000}}}
imports: {grid: {carrier: electricity, price: 100}}
technologies:
  heat_pump:
    {input: electricity, output: {heat: 3}, capex: 1e6, lifetime: 20,
     derating: {temperature: {hour: [10, 20, -10, 0]}, points: {-10: 0.5, 10: 1}}}
"""
COOLING_FOR_HEAT = """
carriers: {heat: remove, cooling: }
demand: {heat: remove, cooling: {load: {peak: 1, full_load_hours: 3000}}}
technologies: {heat_pump: {output: {heat: remove, cooling: 3}}}
"""
TRAITS = ("prices", "derating", "cooling", "solar", "peak_price", "co2", "share", "lost_load", "years", "regions")


@pytest.fixture(autouse=True)
def only_the_levels_asked_for(monkeypatch):
    """These cases are so small that they would else start with nearly all their steps."""
    monkeypatch.setattr(load_levels, "TINY_VARIABLES", 0)


def hourly(series):
    return {"hour": np.round(series, 3).tolist()}


def plant(seed=0, traits=(), levels=4):
    """Return a heat pump and a peak boiler in a year of random weather."""
    random, step = np.random.default_rng(seed), np.arange(STEPS)
    air = 9 - 11 * np.cos(2 * np.pi * step / STEPS) + random.normal(0, 3, STEPS)
    heat = {"load": {"energy": 5000, "hot_water": 0.15, "outdoor_temperature": hourly(air)}}
    cop = {"cop": {"source": hourly(air), "sink": 55, "carnot": 0.45}}
    case = {
        "time": {"steps": STEPS, "step_hours": 8760 / STEPS} | ({"load_levels": levels} if levels else {}),
        "carriers": {"power": {"co2": 0.05}, "gas": {"co2": 0.2}, "heat": {}},
        "demand": {"heat": heat},
        "imports": {"grid": {"carrier": "power", "price": 130}, "main": {"carrier": "gas", "price": 90}},
        "technologies": {
            "heat_pump": {"input": "power", "output": {"heat": cop}, "capex": 1.1e6, "lifetime": 20},
            "boiler": {"input": "gas", "output": {"heat": 0.95}, "capex": 1e5, "lifetime": 20},
        },
    }
    grid, technologies = case["imports"]["grid"], case["technologies"]
    if "prices" in traits:
        grid["price"] = hourly(random.lognormal(4.7, 0.6, STEPS))
    if "derating" in traits:
        technologies["heat_pump"]["derating"] = {"temperature": hourly(air), "points": {-10: 0.5, 10: 1}}
    if "cooling" in traits:
        case["carriers"]["cold"] = {}
        case["demand"]["cold"] = hourly((air - 16).clip(min=0) / 10)
        technologies["chiller"] = {"input": "power", "output": {"cold": 4}, "capex": 4e5, "lifetime": 20}
    if "solar" in traits:
        sun = hourly(step % 2 * random.random(STEPS))
        technologies["pv"] = {"output": "power", "capex": 2.2e6, "lifetime": 20, "availability": sun}
        case["exports"] = {"feed": {"carrier": "power", "price": 20}}
    if "peak_price" in traits:
        grid["peak_price"] = 6e4
    if "co2" in traits:
        case["limits"] = {"co2": 115}
    if "share" in traits:
        case["groups"] = {"fossil": {"members": ["boiler"], "carrier": "heat", "max_share": 0.02}}
    if "lost_load" in traits:
        case["carriers"]["heat"]["lost_load"] = 200
    if "years" in traits:
        case["time"]["years"] = {2030: 5, 2035: 5}
        case["demand"]["heat"] = {"value": heat, "growth": -0.02}
    if "regions" in traits:
        case["regions"] = ["north", "south"]
        case["demand"]["heat"] = {
            "region": {"north": case["demand"]["heat"], "south": hourly(random.random(STEPS) / 9)}
        }
    return case


def in_all_steps(case, design=None):
    inputs = load(case | {"time": {key: value for key, value in case["time"].items() if key != "load_levels"}}).inputs
    goal = Goal(design=None if design is None else design_of(design))
    return find_design(Request(inputs, goal, Options(0, 60), Progress())).result


def test_solar_power_is_not_firm():
    """1 MW at 50,000 a year gives 4 hours a day, and 20 hours are bought. Two kinds of step are the whole year."""
    result = solved(SOLAR)
    assert (result["cost"].item(), result["bound"].item()) == near((50_000 + 730_000,) * 2)
    assert result.sizes["season"] == 2 and figures(result)["figures_are_exact"]


def test_a_load_without_a_shape_has_its_peak_in_the_cold():
    assert solved(SHAPELESS)["capacity"].item() == near(2)
    assert not load(SHAPELESS).warnings


@pytest.mark.parametrize(
    ("case", "warning"),
    [
        (merged(SHAPELESS, "technologies: remove", "imports: {grid: {carrier: heat, price: {hour: [9, 8, 9, 9]}}}"),
         "nothing says in which of its steps 'imports.grid.price' is high"),
        (merged(SHAPELESS, COOLING_FOR_HEAT), "is taken as space heating"),
    ],
)  # fmt: skip
def test_a_load_without_a_shape_that_cannot_be_paired_is_warned_of(case, warning):
    assert any(warning in str(found) for found in load(case).warnings)


@pytest.mark.parametrize("seed", range(len(TRAITS)))
def test_the_figures_are_those_of_all_steps(seed):
    traits = [TRAITS[seed], *np.random.default_rng(seed).choice(TRAITS, 2)]
    case = plant(seed, traits)
    result = solved(case)
    held = in_all_steps(case, result)
    assert (result["cost"].item(), result["co2"].item()) == near((held["cost"].item(), held["co2"].item()))
    assert result["cost"] <= 1.015 * in_all_steps(case)["cost"]
    assert verify(result) == []


def test_the_bound_of_the_levels_does_not_stand_beside_the_year():
    result = solved(plant())
    shown = figures(result)
    assert (shown["bound"], shown["gap"], shown["figures_for"]) == (None, near(0), f"all {STEPS} steps")
    assert shown["levels_bound"] == near(shown["levels_objective"]) != shown["cost"]
    assert "only for the case on" in claim(result).text and "load levels" in shown["bound_for"]
    assert audit(result.assign(levels_cost=0.9 * result["cost"]), ["load_levels"])
    assert audit(result.assign(levels_bound=0.9 * result["levels_bound"]), ["proof"])
    assert content(result)["designs"][0]["hourly"]["steps"] == STEPS


def test_levels_that_stay_off_are_not_called_optimal(monkeypatch):
    monkeypatch.setattr(load_levels, "GROWTH", 1)
    result = run(plant(traits=["prices"], levels=2)).result
    assert result["status"] == "feasible" and any(
        "Those levels are off by" in line for line in texts_of(design_findings(result))
    )


def test_a_design_that_breaks_a_limit_is_enlarged_when_the_rounds_run_out(monkeypatch):
    monkeypatch.setattr("uie_cli.planning.refinement.rounds.MOST_ROUNDS", 1)
    result = run(plant(traits=["co2"], levels=2)).result
    assert result["levels_are_exact"] and result["co2"] <= 115 + 1e-6 and verify(result) == []


@pytest.fixture
def too_large_for_one_model(monkeypatch):
    for name, value in {"MOST_VARIABLES": 120, "FEWEST_VARIABLES": 120, "WORTH_PRUNING": 0}.items():
        monkeypatch.setattr(year_run, name, value)
    monkeypatch.setattr(batches, "BATCH_VARIABLES", 1000)
    monkeypatch.setattr(batches, "STORED_LEVELS", 7)


@pytest.mark.parametrize(
    ("traits", "accuracy"),
    [
        (["prices", "derating", "solar", "regions"], 1e-6),
        (["peak_price", "co2", "share", "lost_load", "solar"], 3e-3),
    ],
)
def test_a_case_too_large_for_one_model_is_run_in_batches(too_large_for_one_model, traits, accuracy):
    """A peak or a limit joins the steps, so that batches run the plants a little less well than one model does."""
    case = plant(traits=traits, levels=30)
    if "regions" in traits:
        case["networks"] = {
            "pipe": {
                "carrier": "heat",
                "links": [{"from": "north", "to": "south", "length": 1}],
                "capex": 1e3,
                "lifetime": 40,
            }
        }
    result = run(case).result
    best = in_all_steps(case, result)["cost"].item()
    assert figures(result)["figures_for"] == f"all {STEPS} steps" and result["levels_are_means"]
    assert best * (1 - 1e-6) <= result["cost"].item() <= best * (1 + accuracy)
    assert verify(result) == []


def test_steps_that_no_means_stand_for_are_run_in_one_model(too_large_for_one_model):
    case = merged(plant(levels=30), {"technologies": {"boiler": {"capture": hourly(np.linspace(0, 0.9, STEPS))}}})
    result = solved(case)
    assert result["levels_are_exact"] and result["co2"].item() == near(in_all_steps(case, result)["co2"].item())


def test_a_case_without_time_for_all_steps_says_what_its_figures_are(too_large_for_one_model, monkeypatch):
    monkeypatch.setattr(batches, "SECONDS_PER_VARIABLE", 1e3)
    case = plant()
    case["technologies"]["dear"] = case["technologies"]["boiler"] | {"capex": 1e7, "unit_size": 1, "min_load": 0.1}
    result = solved(case)
    assert f"which only approximate the {STEPS} steps" in figures(result)["figures_for"]
    assert not figures(result)["figures_are_exact"] and verify(result) == [] and result["allowed"].all()
    assert result["cost"].item() == pytest.approx(in_all_steps(case, result)["cost"].item(), rel=1e-3)


def test_a_large_case_goes_from_a_rough_search_and_a_preview_to_all_steps(monkeypatch):
    monkeypatch.setattr(load_levels, "SMALL_COLUMNS", 0)
    for name in ("FEWEST_VARIABLES", "PREVIEW_VARIABLES"):
        monkeypatch.setattr(year_run, name, 0)
    for traits in ([], ["co2"]):
        result = solved(plant(traits=traits))
        assert result["levels_are_exact"] and result["gap_asked"] == 0 and verify(result) == []


def test_a_design_is_kept_if_its_run_through_the_year_does_not_end(monkeypatch):
    for module in (load_levels, batches):
        monkeypatch.setattr(module, "run_held", lambda *_: Outcome("no_solution", 0.0))
    result = run(plant()).result
    assert result["status"] == "feasible" and "only approximate" in figures(result)["figures_for"]


def test_a_case_that_only_its_steps_show_to_be_infeasible_has_no_design():
    """The boiler must give 1.01 MW times 1,095 h, and may give 1,000 MWh. The mean of a level hides half of that."""
    case = plant(levels=2)
    case["time"] |= {"steps": 8, "step_hours": 1095}
    case["demand"]["heat"] = {"hour": [1.01, 1, 0.1, 0.2, 0.3, 0.1, 0.2, 0.25]}
    case["technologies"]["heat_pump"] |= {"output": {"heat": 3}, "max_capacity": 0.5}
    case["technologies"]["boiler"]["max_energy"] = 1000
    assert run(case).status == "infeasible"


def test_the_studies_take_load_levels(tmp_path):
    outcomes = [{"scale": 0.9, "probability": 0.5}, {"scale": 1.2, "probability": 0.5}]
    case = plant() | {"uncertainty": {"winter": {"target": "demand.heat", "outcomes": outcomes}}}
    file = written(tmp_path, case)
    with warnings.catch_warnings(action="ignore"):
        design, front = api.stochastic(file), api.pareto(file, points=3)
        samples = api.evaluate(file, design, samples=2)
        studies = [design, front, api.alternatives(file, count=2), api.dispatch(file, design), samples]
    assert [api.verify(study) for study in studies] == [[]] * 5
    assert front.sizes["point"] == 3 and front["levels_are_exact"].all()
    assert samples["sample_cost"].mean().item() == pytest.approx(design["cost"].item(), rel=1e-3)
    assert "only approximate" in samples["method"].item()
    assert answer("sweep", file, "--scale", "demand.heat=2", "--out", tmp_path / "sweep.nc")["status"] == "optimal"
    for command in (["verify"], ["report"], ["export", "--out", tmp_path / "tables"]):
        assert uie(command[0], tmp_path / "sweep.nc", *command[1:]).exit_code == 0
