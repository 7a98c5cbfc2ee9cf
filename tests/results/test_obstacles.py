"""What a run that ends above its gap says of the cause."""

import numpy as np
import pytest
from helpers import keys_at, load, merged, solved

from uie_cli.presentation.finding import texts_of
from uie_cli.presentation.findings.obstacles import obstacles, obstacles_to_a_design
from uie_cli.presentation.findings.proof import claim

CASE = """time: {steps: 2, step_hours: 4380}
carriers: {power: , heat: , gas: }
demand: {power: 1, heat: {hour: [0.5, 1.5]}}
imports: {main: {carrier: gas, price: 1}}
technologies:
  chp: {input: gas, output: {power: 0.4, heat: 0.4}, rated_on: power, capex: 1, lifetime: 1, install_cost: 5,
        max_capacity: 1000}
storage: {tank: {carrier: heat, capex: 1, energy_capex: 1, lifetime: 1}}
"""


@pytest.fixture(scope="module")
def result():
    return solved(CASE)


def test_a_run_within_its_gap_gets_no_advice(result):
    assert list(obstacles(result)) == []


def test_a_run_above_its_gap_is_told_what_to_change(result):
    (advice,) = texts_of(obstacles(result.assign(status="feasible", gap=0.05)))
    assert "surplus of heat: set 'dump: true'" in advice
    assert "fixed cost of chp is hard to bound" in advice


YEAR = """time: {steps: 8760, start: 2025-01-01, years: [2025, 2030, 2035]}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 1}}
technologies: {engine: {output: e, capex: 1, lifetime: 20}}
"""


@pytest.mark.parametrize(
    ("case", "advised"),
    [
        (YEAR, {"typical_days", "load_levels"}),
        (merged(YEAR, "storage: {battery: {carrier: e, capex: 1, energy_capex: 1, lifetime: 9}}"), {"typical_days"}),
        (merged(YEAR, "technologies: {engine: {ramp: 0.5}}"), {"typical_days"}),
        (merged(YEAR, "technologies: {engine: {unit_size: 1, start_cost: 1}}"), {"typical_days"}),
        (merged(YEAR, "technologies: {engine: {maintenance: [{from: 07-01, to: 07-09}]}}"), {"typical_days"}),
        (merged(YEAR, "technologies: {engine: {unit_size: 1, min_load: 0.5, min_up: 30}}"), set()),
        (merged(YEAR, "imports: {grid: {tariff: {fixed: 1}}}"), set()),
        (merged(YEAR, "blackout: {hours: 4, critical_load: {e: 0.5}}"), set()),
        (merged(YEAR, "time: {typical_days: 40}"), set()),
    ],
    ids=["plain", "store", "ramp", "starts", "maintenance", "min_up", "tariff", "blackout", "has days"],
)
def test_reduced_time_is_advised_only_where_it_is_new_and_accepted(case, advised):
    advice = " ".join(obstacles_to_a_design(load(case).inputs))
    assert "fewer model years" in advice
    assert {key for key in ("typical_days", "load_levels") if key in advice} == advised
    for key in advised:
        load(merged(case, {"time": {key: 8}}))


@pytest.mark.parametrize(("time", "is_advised"), [("steps: 8760", True), ("load_levels: 4", False)])
def test_many_routes_ask_for_load_levels_only_once(time, is_advised):
    street = """carriers: {heat: }
demand: {heat: 1}
imports: {plant: {carrier: heat, regions: [r0]}}
networks: {pipe: {carrier: heat, capex: 1, install_cost: 1, lifetime: 9, max_capacity: 20, links: all}}
"""
    case = merged(street, keys_at("time", time), {"regions": {f"r{k}": {"x": k, "y": 0} for k in range(11)}})
    (advice,) = (line for line in obstacles_to_a_design(load(case).inputs) if "among 55 links" in line)
    assert ("load_levels" in advice) == is_advised


def test_a_plain_design_that_no_search_has_beaten_is_called_one():
    result = solved("time: {steps: 1}\ncarriers: {e: }\ndemand: {e: 1}\nimports: {grid: {carrier: e, price: 1}}")
    stuck = result.assign(status="feasible", found_by="each region on its own", gap=np.inf, bound=-np.inf)
    assert "only the first design, that of each region on its own" in claim(stuck).text
    assert "does not show that a network would not pay" in claim(stuck).text
    assert "first design" not in claim(stuck.assign(status="optimal", gap=0.0)).text
    assert "--gap" not in next(obstacles(stuck)).text
