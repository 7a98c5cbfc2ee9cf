"""Limits that the model assumes where a switch needs one."""

from helpers import load, merged, near, solved

from uie_cli.case.derived.headroom import assumed_draw

DEPOT = """
time: {start: 2025-01-01, steps: 365, step_hours: 24}
units: {power: kW, currency: USD}
carriers: {power: , hydrogen: }
demand: {power: 1}
imports: {grid: {carrier: power, tariff: {energy: {all: {tiers: [{up_to: 10000, price: 0.2}, {price: 0.1}]}}}}}
"""
CHOICE = """
time: {seasons: {all: 365}, steps: 1, step_hours: 24}
carriers: {heat: , gas: }
demand: {heat: 1}
imports: {main: {carrier: gas, price: 1}}
groups: {one: {members: [cheap, dear], choose: 1}}
"""


def test_the_draw_counts_a_fleet():
    fleet = "fleets: {buses: {carrier: power, vehicles: 20, plugged_in: 20:00-06:00, energy: 200, charger: 50}}"
    case = merged(DEPOT, "time: {steps: 8760, step_hours: remove}", fleet)
    assert assumed_draw(load(case).inputs) >= 1 + 20 * 50


def test_the_draw_counts_a_converter_that_pays_only_in_the_last_tier():
    more = """
exports: {sale: {carrier: hydrogen, price: 0.3}}
technologies: {electrolyser: {input: power, output: {hydrogen: 0.5}, capex: 1, lifetime: 1, max_capacity: 500}}
"""
    assert solved(merged(DEPOT, more))["cost"].item() == near(500 + 8760 * (1001 * 0.1 - 500 * 0.3) + 12 * 1000)


def test_a_limit_that_leaves_no_design_is_raised():
    """A plant that can run at 1 % of its capacity needs 100 times the demand."""
    plants = """
technologies:
  cheap: {input: gas, output: heat, availability: 0.01, lifetime: 1, capex: 2}
  dear: {input: gas, output: heat, availability: 0.01, lifetime: 1, capex: 3}
"""
    assert solved(merged(CHOICE, plants))["cost"].item() == near(200 + 8760)


def test_a_limit_that_binds_is_raised():
    """Each unit of the cheap plant's capacity saves 87.6 and costs 2, up to 100 times the demand."""
    plants = """
technologies:
  cheap: {output: heat, availability: 0.01, lifetime: 1, capex: 2}
  dear: {output: heat, lifetime: 1, capex: 1e6}
  boiler: {input: gas, output: heat, existing: [{capacity: 1}]}
"""
    assert solved(merged(CHOICE, plants))["cost"].item() == near(200)
