"""Flexible demand and fleets, by hand and against a model that moves each step's energy on its own."""

import json
import random

import numpy as np
import pytest
from feature_cases import FLEET, feature
from helpers import answer, merged, near, solved, uie, values, written
from scipy.optimize import linprog

from uie_cli import api
from uie_cli.results.metrics.flexible_loads import load_figures

VANS = """time: {steps: 4, step_hours: 6}
carriers: {e: }
imports: {grid: {carrier: e, price: {hour: [2, 1, 0, 30]}}}
fleets: {vans: {carrier: e, vehicles: 2, plugged_in: 18:00-06:00, energy: 9, charger: 9}}
"""


@pytest.mark.parametrize("seed", range(4))
def test_flexible_demand_costs_what_moving_each_steps_energy_would(seed):
    rng, steps, share, most, price = random.Random(seed), 9, 0.6, 2.5, 3
    demand = np.array([rng.choice([0, 0, 1, 3, 6]) for _ in range(steps)])
    tariff, reach = np.array([rng.randint(1, 40) for _ in range(steps)]), 1 + seed % 3
    # A column for what moves from each step to each within reach, then one for each step's fall in load.
    moves = [(h, (h + k) % steps) for h in range(steps) for k in range(-reach, reach + 1)]
    leaves, arrives = (np.array([[move[end] == h for move in moves] for h in range(steps)], float) for end in (0, 1))
    rise, none = arrives - leaves, np.zeros((steps, steps))
    rows = np.block([[leaves, none], [rise, none], [-rise, -np.eye(steps)]])
    limits = np.r_[share * demand, np.full(steps, most), np.zeros(steps)]
    bounds = [(0, None)] * len(moves) + [(0, most)] * steps
    least = tariff @ demand + linprog(np.r_[tariff @ rise, np.full(steps, price)], rows, limits, bounds=bounds).fun

    case = {
        "time": {"steps": steps, "step_hours": 2},
        "carriers": {"e": {}},
        "demand": {"e": {"hour": demand.tolist()}},
        "imports": {"grid": {"carrier": "e", "price": {"hour": tariff.tolist()}}},
        "flexible": {"f": {"carrier": "e", "share": share, "hours": 2 * reach + 1, "max_power": most, "price": price}},
    }
    result = solved(case, prices=False)
    assert (result["cost"].item(), result["moved_demand"].sum().item()) == near((2 * least, 0))


def test_demand_that_is_moved_away_cannot_also_be_shed_and_sold():
    """All is shed at 5. Shedding the first step's demand and moving it too would leave 2 to sell at 50."""
    result = solved(feature("shedding")[1])
    assert values(result["exported"]) == near([0, 0])
    assert values(result["marginal_price"])[0] == near(5)


def test_only_the_regions_that_are_named_move_their_demand_or_have_a_fleet():
    result = solved("""time: {steps: 2, step_hours: 12}
carriers: {e: }
regions: [a, b]
demand: {e: 1}
imports: {grid: {carrier: e, price: {hour: [1, 9]}}}
flexible: {f: {carrier: e, share: {region: {a: 0.5}}, hours: 12, regions: [a]}}
fleets: {v: {carrier: e, vehicles: {region: {b: 3}}, plugged_in: 00:00-12:00, energy: 4, charger: 1, regions: [b]}}""")
    assert values(result["imported"]) == near([1.5, 0.5, 2, 1])


def test_a_fleet_charges_in_the_cheapest_hours_that_it_is_plugged_in():
    """It leaves half way through the second step, and needs 2 x 9 / 0.9 from the grid."""
    result = solved(merged(VANS, "fleets: {vans: {plugged_in: 18:00-09:00, charger: 1, efficiency: 0.9}}"))
    assert values(result["fleet_charging"]) == near([2, 1, 0, 1 / 3])
    own = load_figures(result)["fleets"]["vans"]
    assert own == near({"charged": 20, "fed_back": 0, "driven": 18, "missed": 0, "peak": 2})
    assert result["levelised_cost"].item() == near((12 * 2 + 6 * 1 + 2 * 30) / 18)


def test_a_fleet_does_not_burn_energy_that_it_is_paid_to_take():
    """In its one step at the charger, it can take no more than the 2 x 9 / 0.5 that it drives on."""
    vans = "fleets: {vans: {plugged_in: 00:00-06:00, charger: 20, efficiency: 0.5, feed_back: true}}"
    case = merged(VANS, vans, "imports: {grid: {price: {hour: [-1, 1, 1, 1]}}}")
    assert solved(case)["cost"].item() == near(-36)


def test_a_fleet_rests_at_the_weekend():
    """From Friday to Monday there are two departures. The battery holds both trips, bought on the cheap Saturday."""
    result = solved("""time: {steps: 8, step_hours: 12, start: 2025-01-03}
carriers: {e: }
imports: {grid: {carrier: e, price: {clock: {Sat: 1, default: 10}}}}
fleets: {vans: {carrier: e, vehicles: 1, plugged_in: '00:00-12:00, Sat-Sun', energy: 5, battery: 10, charger: 1}}""")
    assert (values(result["driving"] * 12), result["cost"].item()) == (near([5, 0, 0, 0, 0, 0, 5, 0]), near(10))


def test_a_fleet_grows_over_the_years_and_differs_between_scenarios():
    change = """time: {years: [2030, 2031]}
fleets: {vans: {vehicles: {year: {2030: 1, 2031: 3}}}}
uncertainty:
  u: {target: fleets.vans.energy, outcomes: [{scale: 1, probability: 0.5}, {scale: 2, probability: 0.5}]}"""
    case = merged(VANS, change)
    assert values(solved(case, is_uncertain=True)["scenario_cost"]) == near([4 * 9 * 2, 4 * 18 * 2])


def test_a_fleet_that_the_grid_cannot_charge_is_explained(tmp_path):
    ran = uie("solve", written(tmp_path, merged(VANS, "imports: {grid: {max: 1}}")), "--out", tmp_path / "r.nc")
    assert (ran.exit_code, "At least 6 MWh go unserved" in " ".join(ran.output.split())) == (3, True)


@pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")
def test_load_that_one_window_puts_off_is_due_in_the_next(tmp_path):
    result = api.dispatch(written(tmp_path, feature("flexible")[1]), horizon=2, step=2)
    assert values(result["moved_demand"]) == near([0, -3, 3, 0])


@pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")
@pytest.mark.parametrize(("horizon", "cost"), [(12, 18 * 5), (18, 18 * 1)])
def test_a_fleet_charges_early_only_in_a_window_that_sees_its_departure(tmp_path, horizon, cost):
    case = merged(VANS, "fleets: {vans: {plugged_in: 06:00-18:00}}", "imports: {grid: {price: {hour: [2, 1, 5, 30]}}}")
    result = api.dispatch(written(tmp_path, case), horizon=horizon, step=12)
    assert (result["cost"].item(), api.verify(result)) == (near(cost), [])


def test_a_sweep_holds_runs_with_and_without_them(tmp_path):
    file = written(tmp_path, merged(FLEET, "variants: {with: {}, without: {fleets: remove}}"))
    out = tmp_path / "s.nc"
    runs = answer("sweep", file, "--out", out)["runs"]
    assert [(run["cost"], "fleets" in run) for run in runs][-2:] == [(near(100), True), (near(80), False)]
    assert (uie("verify", out).exit_code, uie("report", out, "--out", tmp_path / "s.html").exit_code) == (0, 0)


def test_both_are_shown_in_their_own_terms(tmp_path):
    case = merged(FLEET, "flexible: {laundry: {carrier: e, share: 0.5, hours: 1, price: 2}}")
    file, out = written(tmp_path, case), tmp_path / "r.nc"
    found = answer("solve", file, "--out", out)
    assert found["flexible"]["laundry"] == near({"moved": 2, "most_raised": 2, "most_lowered": 2, "paid": 4})
    assert (found["fleets"]["vans"]["charged"], found["capacity"]) == (near(4), {})
    assert "The fleet 'vans' departs 1 time a year, and drives on 4 MWh." in uie("check", file).stdout
    said = " ".join(uie("solve", file, "--out", out).stdout.split())
    assert "The fleet 'vans' charges 4 MWh a year" in said
    assert "The flexible demand 'laundry' moves 2 MWh a year" in said
    assert (uie("verify", out).exit_code, uie("report", out, "--out", tmp_path / "r.html").exit_code) == (0, 0)
    page = (tmp_path / "r.html").read_text()
    assert all(json.dumps(words) in page for words in ("Fleets", "Flexible demand", "Driven (MWh a year)"))
