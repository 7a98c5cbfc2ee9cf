"""What a run that ends above its gap says of the cause."""

import pytest
from helpers import solved

from uie_cli.results.obstacles import obstacles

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
    (advice,) = obstacles(result.assign(status="feasible", gap=0.05))
    assert "surplus of heat: set 'dump: true'" in advice
    assert "fixed cost of chp is hard to bound" in advice
