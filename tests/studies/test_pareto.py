import itertools
import json
import math

import numpy as np
import pytest
import xarray as xr
from helpers import SMALL, answer, near, uie

from uie_cli.results.metrics.tradeoff import choose_weights

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("here")]
LUMPY = SMALL / "lumpy.yaml"
# Size, cost, CO2 and water of a unit, which runs at full load or not at all.
PLANTS = {"a": (2, 3, 4, 0), "b": (3, 7, 0, 3), "c": (4, 9, 1, 2), "d": (1, 4, 0, 0)}


def whole_case(here):
    plants = {
        name: {"output": "e", "unit_size": size, "min_load": 1, "capex": cost / size, "lifetime": 1}
        | {"co2": co2 / size, "water": water / size}
        for name, (size, cost, co2, water) in PLANTS.items()
    }
    case = {"time": {"steps": 1}, "carriers": {"e": {"dump": True}}, "demand": {"e": 7}, "technologies": plants}
    (here / "c.yaml").write_text(json.dumps(case))
    return "c.yaml"


def enumerated(columns):
    counts = np.array(list(itertools.product(range(8), repeat=len(PLANTS))))
    totals = counts @ np.array(list(PLANTS.values()))
    points = np.unique(totals[totals[:, 0] >= 7][:, columns], axis=0)
    return [p.tolist() for p in points if (points <= p).all(axis=1).sum() == 1]


def front(found, names):
    return [[round(point[name], 5) for name in names] for point in found["points"]]


@pytest.mark.parametrize(
    ("names", "columns"),
    [(["cost", "co2"], [1, 2]), (["cost", "water"], [1, 3]), (["cost", "co2", "water"], [1, 2, 3])],
)
def test_the_front_is_the_enumerated_one(here, names, columns):
    found = answer("pareto", whole_case(here), "--objectives", ",".join(names), "--points", 40)
    assert sorted(front(found, names)) == enumerated(columns)
    assert found["solves"] <= 3 * len(found["points"]) + 4  # of 40 or 1600 cells
    assert all(
        p["status"] == "optimal" and p["bound"] == near(p["cost"]) and not p["may_be_dominated"]
        for p in found["points"]
    )


def test_points_off_the_convex_hull_the_knee_and_the_cost_per_tonne():
    found = answer("pareto", LUMPY, "--points", 11)
    hourly = [(100, 10), (102, 8), (115, 7), (117, 5), (122, 3), (135, 2), (137, 0)]
    assert front(found, ["cost", "co2"]) == [[8760 * cost, 8760 * co2] for cost, co2 in hourly]
    assert found["solves"] == 1 + 7
    assert [point["step_cost"] for point in found["points"][1:]] == near([1, 13, 1, 2.5, 13, 1])
    # 2/37 + 8/10 is the least sum of the normalised figures.
    assert [point["point"] for point in found["points"] if point["is_compromise"]] == [2]
    by_hand = answer("pareto", LUMPY, "--points", 11, "--weights", "cost=1,co2=9")
    assert (by_hand["points"][-1]["is_compromise"], by_hand["solves"], by_hand["reused"]) == (True, 0, 8)


def test_a_front_without_cost_ends_at_the_cheapest_of_equal_designs(here):
    found = answer("pareto", whole_case(here), "--objectives", "co2,water")
    assert front(found, ["cost", "co2", "water"]) == [[28, 0, 0]]


def test_entropy_weights():
    values = np.array([[0.0, 4], [1, 1], [2, 0]])
    first, second = (
        1 + sum(p * math.log(p) for p in shares) / math.log(3) for shares in ((2 / 3, 1 / 3), (3 / 7, 4 / 7))
    )
    assert choose_weights(values, ["cost", "co2"], "entropy") == near(
        [first / (first + second), second / (first + second)]
    )


def test_a_point_is_an_ordinary_result(here):
    assert "suggested" in uie("pareto", SMALL / "capture.yaml", "--points", 3, "--out", "f.nc").stdout
    stored = xr.load_dataset("f.nc")
    assert stored["capacity"].dims[0] == "point" and "point" not in stored["demand"].dims
    assert uie("verify", "f.nc").exit_code == 0
    point = answer("extract", "f.nc", 2)
    assert uie("verify", "f-2.nc").exit_code == 0
    cap = xr.load_dataset("f-2.nc")["total_co2_limit"].item()
    assert answer("solve", SMALL / "capture.yaml", "--set", f"limits.total_co2={cap}")["cost"] == near(point["cost"])
    assert [uie("extract", "f.nc", *rest).exit_code for rest in (["9"], ["2", "--out", "f.nc"])] == [2, 2]
    stored["cost"][1] *= 0.9
    stored.to_netcdf("f.nc")
    assert "point 2" in uie("verify", "f.nc").stdout


def test_an_infeasible_case_has_no_front():
    ran = uie("pareto", LUMPY, "--variant", "no large plant", "--json")
    assert (ran.exit_code, json.loads(ran.stdout)["points"]) == (3, [])


@pytest.mark.parametrize(
    ("weights", "hourly_cost"), [("cost=1,co2=1", 102), ("cost=9,co2=1", 100), ("cost=1,co2=2", 137)]
)
def test_a_weighted_sum_divides_by_the_ranges(weights, hourly_cost):
    found = answer("solve", LUMPY, "--weights", weights)
    assert (found["cost"], found["minimize"]) == (near(8760 * hourly_cost), "weighted")


@pytest.mark.parametrize("account", ["bill", "primary_energy"])
def test_the_other_accounts(account):
    found = answer("pareto", LUMPY, "--objectives", f"cost,{account}", "--points", 2)
    assert front(found, [account]) == [[876000 if account == "bill" else 87600], [0]]
