"""Minimum times, ramps and starts, against enumeration, against PyPSA, and under every strategy."""

import itertools
import json
import random

import numpy as np
import pytest
from helpers import ROOT, answer, keys_at, load, merged, near, solved, uie, values, written

from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search

# What bench/pypsa_run_times.py prints with PyPSA 1.4.0.
PYPSA = {"min_up": 3365, "min_down": 3695, "both, priced": 4494, "ramp": 4591, "slow unit": 4887.5, "quick unit": 4190}


def plant_and_grid(demand, price, plant, **sections):
    plant = dict(plant)
    existing = [{"capacity": plant.pop("capacity")}] if "capacity" in plant else []
    return {
        "time": {"steps": len(demand)},
        "carriers": {"e": {}},
        "demand": {"e": {"hour": demand}},
        "imports": {"grid": {"carrier": "e", "price": {"hour": price}}},
        "technologies": {"t": {"output": "e", "existing": existing, **plant}},
    } | sections


@pytest.mark.parametrize("name", PYPSA)
def test_the_cost_is_that_of_pypsa(name):
    given = json.loads((ROOT / "bench" / "run_times.json").read_text())
    case = plant_and_grid(given["demand"], given["price"], given["plants"][name])
    assert solved(case, prices=False)["cost"].item() == near(PYPSA[name])


def can_be_run(counts, units, up, down):
    """Follow single units through four laps. The one that has waited longest changes first."""
    is_on, since = [k < counts[-1] for k in range(units)], [-99] * units
    for step, count in enumerate(counts * 4):
        while sum(is_on) != count:
            stops = sum(is_on) > count
            unit = min((k for k in range(units) if is_on[k] == stops), key=since.__getitem__)
            if step - since[unit] < (up if stops else down):
                return False
            is_on[unit], since[unit] = not stops, step
    return True


@pytest.mark.parametrize("seed", range(6))
def test_the_cost_is_the_least_of_all_schedules(seed):
    rng = random.Random(seed)
    demand, price = [rng.choice([1, 2, 4, 4]) for _ in range(7)], [rng.choice([1, 4, 20, 30]) for _ in range(7)]
    up, down, most = rng.randint(1, 4), rng.randint(2, 4), rng.choice([1, 2, 9])

    def cost(counts):
        starts = sum(max(0, now - then) for now, then in zip(counts, np.roll(counts, 1), strict=True))
        if starts > most or any(1.5 * n > d for n, d in zip(counts, demand, strict=True)):
            return np.inf
        made = [min(2 * n, d) if p > 10 else 1.5 * n for n, d, p in zip(counts, demand, price, strict=True)]
        return 3 * starts + sum(10 * m + p * (d - m) for m, d, p in zip(made, demand, price, strict=True))

    least = min(cost(counts) for counts in itertools.product(range(3), repeat=7) if can_be_run(counts, 2, up, down))
    plant = {"capacity": 4, "unit_size": 2, "min_load": 0.75, "variable_om": 10, "start_cost": 1, "stop_cost": 2}
    plant |= {"min_up": up, "min_down": down, "max_starts": most}
    assert solved(plant_and_grid(demand, price, plant), prices=False)["cost"].item() == near(least)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_every_strategy_finds_the_same_optimum_and_never_overstates_its_bound(seed, monkeypatch):
    rng = random.Random(seed)
    demand, price = ([round(rng.uniform(*ends), 1) for _ in range(12)] for ends in ((1, 7), (5, 60)))
    plant = {"unit_size": 2, "min_load": 0.6, "variable_om": 20, "capex": 60, "lifetime": 1, "stop_cost": 2}
    plant |= [{"min_up": 4, "min_down": 2}, {"min_up": 11, "ramp": 0.2}, {"min_down": 3, "max_starts": 4}][seed]
    case = plant_and_grid(demand, price, plant, time={"steps": 12, "seasons": {"a": 3}})
    case["flexible"] = {"f": {"carrier": "e", "share": 0.1, "hours": 2, "price": 1}}
    vans = {"vehicles": 2, "plugged_in": "09:00-05:00", "energy": 1, "charger": 0.3, "efficiency": 0.9}
    case["fleets"] = {"vans": {"carrier": "e", "feed_back": seed == 0, **vans}}
    case["technologies"]["slow"] = {"output": "e", "ramp": 0.1, "variable_om": 24, "capex": 150, "lifetime": 1}
    study = Formulation(load(case).inputs)
    exact = study.solve(Goal(), Options(gap=1e-6, strategy="direct", prices=False), Progress()).result["cost"].item()
    claims, prove = [], Search.prove

    def noted(search, bound):
        if search.parent is None:  # a plain design's own search bounds only that restriction
            claims.append(bound.value * search.unit)
        prove(search, bound)

    monkeypatch.setattr(Search, "prove", noted)
    for strategy in ("round", "decompose"):
        outcome = study.solve(Goal(), Options(gap=1e-6, strategy=strategy, prices=False), Progress())
        assert outcome.result["cost"].item() == pytest.approx(exact, rel=2e-6)
        assert max(outcome.bound, *claims) <= exact * (1 + 1e-7)


def test_a_unit_that_changes_its_mode_keeps_running():
    """It heats, cools and then idles at half load: three hours in one run, not three for each mode."""
    result = solved("""time: {steps: 6}
carriers: {heat: {dump: true}, cold: {dump: true}}
demand: {heat: {hour: [2, 0, 0, 0, 0, 0]}, cold: {hour: [0, 2, 0, 0, 0, 0]}}
technologies:
  t: {modes: {warm: {output: heat}, cool: {output: cold}}, unit_size: 2, min_load: 0.5, min_up: 3, variable_om: 1,
      existing: [{capacity: 2}]}""")
    assert result["cost"].item() == near(2 + 2 + 1)


def test_a_unit_on_a_curve_starts_at_the_first_load_of_the_curve():
    result = solved("""time: {steps: 5}
carriers: {gas: , e: {dump: true}}
demand: {e: {hour: [0, 0, 3, 0, 0]}}
imports: {main: {carrier: gas, price: 1}}
technologies:
  t: {input: gas, output: {e: 0.5}, unit_size: 4, ramp: 0.25, existing: [{capacity: 4}],
      part_load: {e: {points: {0.5: 1, 1: 1}}}}""")
    assert values(result["output"].sum("process")) == near([0, 2, 3, 2, 0])


def test_a_failed_unit_cannot_stand_in_for_one_that_rests():
    """Two units take the two loads in turn. One alone runs through the step between them, at 1 more.

    With both out, the 4 MWh cost 99 each.
    """
    result = solved("""time: {steps: 6}
carriers: {e: {dump: true, lost_load: 99}}
demand: {e: {hour: [2, 0, 2, 0, 0, 0]}}
technologies:
  t: {output: e, unit_size: 2, min_load: 0.5, min_down: 2, variable_om: 1, outage_rate: 0.1,
      existing: [{capacity: 4}]}""")
    assert result["cost"].item() == near(0.81 * 4 + 0.18 * 5 + 0.01 * 4 * 99)


@pytest.mark.parametrize(("hold", "cost"), [("in_expectation", 0.5 * 4), ("in_every_scenario", 0.5 * 5)])
def test_the_cap_on_starts_holds_as_the_other_limits_do(hold, cost):
    """Half of the years have no demand, and leave their start to the others if the cap holds in expectation."""
    plant = {"capacity": 2, "unit_size": 2, "min_load": 0.5, "variable_om": 1, "max_starts": 1}
    outcomes = [{"scale": 0, "probability": 0.5}, {"scale": 1, "probability": 0.5}]
    sections = {"limits": {"hold": hold}, "uncertainty": {"load": {"target": "demand.e", "outcomes": outcomes}}}
    case = plant_and_grid([2, 0, 2, 0], [9] * 4, plant, carriers={"e": {"dump": True}}, **sections)
    assert solved(case, is_uncertain=True)["cost"].item() == near(cost)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [("min_up: 2", "their min_up"), ("ramp: 0.1", "their ramp"), ("max_starts: 1", "it is 1, and the least")],
)
def test_the_rule_that_makes_a_case_infeasible_is_named(tmp_path, rule, cause):
    case = """time: {steps: 4}
carriers: {e: }
demand: {e: {hour: [2, 0, 2, 0]}}
technologies: {t: {output: e, unit_size: 2, min_load: 0.5, existing: [{capacity: 2}]}}"""
    case = merged(case, keys_at("technologies.t", rule))
    ran = uie("solve", written(tmp_path, case), "--out", tmp_path / "r.nc")
    assert (ran.exit_code, cause in " ".join(ran.output.split())) == (3, True)


def test_a_stored_result_keeps_the_rules_for_verify(tmp_path):
    answer("solve", ROOT / "cases" / "small" / "run_times.yaml", "--out", tmp_path / "r.nc")
    assert uie("verify", tmp_path / "r.nc").exit_code == 0
