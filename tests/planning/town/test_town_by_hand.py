"""Two houses on a street, whose plans are worked out by hand. Nothing is discounted, and plant lasts a year."""

import numpy as np
import pytest
from helpers import answer, errors, load, merged, near, run, uie, written

from uie_cli.case.derived.town import town_parts
from uie_cli.case.errors import InputError
from uie_cli.planning import design
from uie_cli.planning.goal import Outcome
from uie_cli.planning.town import means
from uie_cli.results.dataset.claims import Status
from uie_cli.results.metrics.plan_map import demand_peaks
from uie_cli.results.metrics.town.plan import TownPlan

CASE = """
units: {power: kW}
economics: {discount_rate: 0}
time: {load_levels: 2, steps: 4, step_hours: 2190}
map:
  junctions: nodes.csv
  buildings: {file: nodes.csv, having: kw}
  sites: {file: nodes.csv, having: site}
  streets: edges.csv
carriers: {water: , heat: , electricity: {co2: 0.001}}
demand: {heat: {product: [{attribute: kw, default: 0}, {hour: [1, 0.5, 0.25, 0.25]}]}}
imports:
  waste: {carrier: water, price: 0.02, regions: sites}
  grid: {carrier: electricity, price: {hour: [0.3, 0.3, 0.6, 0.1]}, regions: buildings}
technologies:
  station: {input: water, output: {heat: 1}, capex: 10, lifetime: 1, regions: buildings}
  heat_pump: {input: electricity, output: {heat: {hour: [2, 3, 3, 5]}}, capex: 50, lifetime: 1, regions: buildings}
groups: {heating: {members: [station, heat_pump], choose: 1}}
networks:
  pipe: {carrier: water, links: streets, capex: 100, install_cost: 40000, max_capacity: 500, lifetime: 1}
"""
FILES = {
    "nodes.csv": "id,x,y,kw,site\nworks,0,0,,1\na,100,0,,\nschool,100,10,40,\nbarn,300,10,2,",
    "edges.csv": "from,to,length\nworks,a,90\na,school,10\na,barn,200",
}
HEAT_PUMP = 50 + 2190 * (0.3 * 1 / 2 + 0.3 * 0.5 / 3 + 0.6 * 0.25 / 3 + 0.1 * 0.25 / 5)
"""What each kW of peak costs with a heat pump."""
POWER = 2190 * (1 / 2 + 0.5 / 3 + 0.25 / 3 + 0.25 / 5)
SCHOOL = 40 * (10 + 0.02 * 2190 * 2) + 0.1 * (40000 + 100 * 40)
"""The school saves over 20,000 for 4,400 of pipe. The barn would save some 1,000 for 8,000."""
BEST = SCHOOL + 2 * HEAT_PUMP


@pytest.fixture(autouse=True)
def few_levels(monkeypatch):
    monkeypatch.setattr(means, "MOST_LEVELS", 2)


def test_the_figures_are_those_of_all_steps_though_the_result_has_two_levels():
    outcome = run(CASE, files=FILES, strategy="town", gap=1e-4)
    result = outcome.result
    assert result.sizes["season"] < 4
    assert result["levels_are_means"]
    assert (outcome.status, result["bound_for"].item()) == ("optimal", "the case as written")
    assert result["cost"].item() == near(BEST)
    assert result["co2"].item() == near(2 * POWER * 0.001)
    assert result["capacity"].sel(asset="pipe", place="works -> a").item() == near(40)
    prices = result["marginal_price"].sel(carrier="heat", season="peak").squeeze()
    assert prices.sel(region=["school", "barn"]).values == near([0.02, 0.15])


def test_the_peaks_of_a_building_and_of_its_area_are_those_of_all_steps():
    """The barn has its peak of 2 kW in the last step, and takes most power in the second. A mean hides both."""
    load = {"school": {"hour": [40, 20, 10, 10]}, "barn": {"hour": [0.2, 1.5, 0.3, 2]}, "default": 0}
    case = merged(
        CASE,
        {
            "demand": {"heat": {"region": load}},
            "technologies": {"heat_pump": {"output": {"heat": {"hour": [3, 2, 3, 5]}}}},
        },
    )
    files = {
        "nodes.csv": FILES["nodes.csv"] + "\nb,300,0,,",
        "edges.csv": FILES["edges.csv"].replace("a,barn,200", "a,b,190\nb,barn,10"),
    }
    result = run(case, files=files, strategy="town", gap=0.01).result
    barn = result.indexes["region"].get_loc("barn")
    assert result["levels_are_means"]
    assert demand_peaks(result)[barn].item() == near(2)
    assert result["peak"].sel(imports="grid", region="barn").item() == near(0.75)
    assert TownPlan(result).power_peaks.peak.max() == near(0.75)


def test_a_cap_on_co2_brings_the_barn_onto_the_network():
    result = run(merged(CASE, "limits: {co2: 1}"), files=FILES, strategy="town", gap=0.5).result
    barn = 2 * (10 + 0.02 * 2190 * 2) + 0.2 * 40000 + 0.29 * 100 * 2
    assert result["cost"].item() == near(SCHOOL + barn)
    assert result["price_method"].item().startswith("none")


def test_of_the_plans_without_co2_the_cheapest_is_taken():
    """A stove would cost the barn 10,000, and the network costs it some 8,250."""
    stove = """
    technologies: {stove: {output: heat, capex: 5000, lifetime: 1, regions: buildings}}
    groups: {heating: {members: [station, heat_pump, stove], choose: 1}}
    """
    result = run(merged(CASE, stove), files=FILES, minimize="co2", strategy="town", gap=0.01).result
    barn = 2 * (10 + 0.02 * 2190 * 2) + 0.2 * 40000 + 0.29 * 100 * 2
    assert (result["co2"].item(), result["cost"].item()) == near((0, SCHOOL + barn))


def test_enlarging_an_old_pipe_takes_trench_from_the_new_ones():
    """The pace allows for both new pipes, but not once the old one has to grow. So only the school joins."""
    files = FILES | {"nodes.csv": FILES["nodes.csv"].replace("10,2,", "10,30,")}
    old = "networks: {pipe: {max_trench: 0.22, existing: [{from: works, to: a, capacity: 10}]}}"
    result = run(merged(CASE, old), files=files, strategy="town", gap=0.01).result
    assert result["cost"].item() == near(SCHOOL - 0.09 * 100 * 10 + 30 * HEAT_PUMP)


@pytest.mark.parametrize("steps_of_the_search", [1, 4])
def test_a_tank_beside_load_levels_runs_in_the_order_of_the_steps(steps_of_the_search, monkeypatch):
    """The source gives only the school's mean of 20 kW, so the tank holds the 20 kW that the first step lacks.

    A search in the year's mean sees no need for that, so its bound takes a second search.
    """
    monkeypatch.setattr("uie_cli.planning.town.search_steps.MOST_FLOWS", 0)
    monkeypatch.setattr("uie_cli.planning.town.search_steps.FEWEST_STEPS", steps_of_the_search)
    tank = """
    imports: {waste: {max: 20}}
    storage: {tank: {carrier: water, capex: 1, energy_capex: 0.01, lifetime: 1, regions: sites}}
    """
    result = run(merged(CASE, tank), files=FILES, gap=0.01).result
    assert result["energy_capacity"].max().item() == near(20 * 2190)
    assert result["cost"].item() == near(BEST + 20 + 0.01 * 20 * 2190)
    assert result["status"].item() == "optimal"


def test_a_large_store_is_sized_in_longer_steps_that_keep_the_peak(monkeypatch):
    """The source suffices for the mean of any two steps but not for the peak, so a mean alone would build no tank."""
    for name, value in {"MANY_FLOWS": 0, "SIZING_FLOWS": 0, "FEWEST_STEPS": 2, "TRIES": [(0, 1)]}.items():
        monkeypatch.setattr(f"uie_cli.planning.town.store_sizing.{name}", value)
    monkeypatch.setattr("uie_cli.planning.town.run.MOST_STEPS", 0)
    tank = """
    imports: {waste: {max: 35}}
    storage: {tank: {carrier: water, capex: 1, energy_capex: 0.01, lifetime: 1, regions: sites}}
    """
    result = run(merged(CASE, tank), files=FILES, gap=0.5, strategy="town").result
    # The peak lacks 5 kW, which count for two steps.
    assert result["energy_capacity"].max().item() == near(5 * 2 * 2190)
    assert result["cost"].item() == near(BEST + 5 + 0.01 * 5 * 2 * 2190)


def test_a_price_that_varies_at_the_plant_leaves_the_bound_to_its_levels(monkeypatch):
    monkeypatch.setattr("uie_cli.planning.town.search_steps.LEVELS", 2)
    case = merged(CASE, "imports: {waste: {price: {hour: [0.02, 0.02, 0.03, 0.01]}}}")
    result = run(case, files=FILES, strategy="town", gap=0.01).result
    assert result["cost"].item() == near(BEST)
    assert result["bound"].item() == -np.inf
    assert "load levels" in result["bound_for"].item()
    assert result["levels_bound"].item() <= result["levels_objective"].item()


def test_old_plant_that_lasts_is_the_baseline_of_the_saving():
    old = "technologies: {heat_pump: {retire_early: true, existing: [{capacity: {attribute: kw}}]}}"
    result = run(merged(CASE, old), files=FILES, strategy="town", gap=None).result
    assert result["baseline"].item() == "building nothing"
    assert result["baseline_objective"].item() == near(42 * (HEAT_PUMP - 50))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("networks: {pipe: {loss_per_km: 0.01}}", "'pipe' has 'loss_per_km'"),
        ("networks: {pipe: {unit_size: 10}}", "'pipe' has 'unit_size'"),
        ("time: {years: [2025, 2030]}", "the 'lifetime' of 'pipe' ends"),
        ("groups: {heating: {max_capacity: 90}}", "a group limits the 'max_capacity'"),
        ("groups: {heating: remove}", "no building has just one supply"),
        ("carriers: {heat: {lost_load: 5}}", "no building has just one supply"),
        ("technologies: {heat_pump: {subsidy: 5}}", "no building has just one supply"),
        ("imports: {grid: {peak_price: 5}}", "no building has just one supply"),
    ],
)
def test_what_the_compact_form_cannot_carry_is_given_as_a_reason(change, reason):
    assert reason in town_parts(load(merged(CASE, change), FILES).inputs)


def test_a_building_with_a_further_plant_is_a_hub():
    solar = "technologies: {pv: {output: {electricity: 1}, capex: 900, lifetime: 1, regions: [barn]}}"
    inputs = load(merged(CASE, solar), FILES).inputs
    assert set(inputs["region"].values[town_parts(inputs).hubs]) == {"works", "barn"}


def test_the_strategy_is_refused_with_the_reason():
    with pytest.raises(InputError, match="loss_per_km"):
        run(merged(CASE, "networks: {pipe: {loss_per_km: 0.01}}"), files=FILES, strategy="town")


def test_a_tank_in_each_building_is_refused_under_load_levels():
    tank = "storage: {tank: {carrier: heat, capex: 1, duration: 4, lifetime: 1}}"
    (finding,) = errors(merged(CASE, tank), FILES)
    assert "needs the steps in their order" in finding.message


def test_a_small_town_falls_back_on_its_compact_form(monkeypatch):
    in_full_form = design._in_full_form

    def only_the_hubs(request):
        is_town = "barn" in request.inputs["region"]
        return Outcome(Status.NO_SOLUTION, 0) if is_town else in_full_form(request)

    monkeypatch.setattr(design, "_in_full_form", only_the_hubs)
    assert run(CASE, files=FILES, gap=0.01).result["cost"].item() == near(BEST)


@pytest.mark.slow
def test_a_sweep_takes_up_the_saved_runs_of_a_town(tmp_path, monkeypatch):
    monkeypatch.setattr(design, "FEW_CHOICES", 0)
    command = ["sweep", written(tmp_path, CASE, FILES), "--scale", "imports.waste.price=1", "--jobs", "1"]
    for _ in range(2):
        summary = answer(*command, "--out", tmp_path / "runs.nc")
        assert summary["runs"][-1]["cost"] == near(BEST)


@pytest.mark.slow
def test_a_large_town_without_a_design_is_explained_in_its_compact_form(tmp_path, monkeypatch):
    monkeypatch.setattr("uie_cli.case.derived.town.MANY_FLOWS", 0)
    monkeypatch.setattr(design, "FEW_CHOICES", 0)
    case = merged(CASE, "{limits: {co2: 1}, groups: {heating: {forbid: {station: [barn]}}}}")
    ran = uie("solve", written(tmp_path, case, FILES), "--out", tmp_path / "town.nc")
    assert ran.exit_code != 0
    said = " ".join((ran.stdout + ran.stderr).split())
    assert f"There is a design without limits.co2. The least that was found is {2 * POWER * 0.001:.6g}" in said
    assert answer("check", tmp_path / "case.yaml")["integers"] > 0
