"""Plants with temperatures where they meet each other, stores and networks. All values are worked out by hand."""

import pytest
from helpers import errors, load, merged, near, solved

from uie_cli.results.finance.heat_costs import heat_costs
from uie_cli.results.metrics.heat_paths import HeatPaths

SUBSTATIONS = """
time: {steps: 1, seasons: {all: 1}}
carriers: {power: , water: {supply: 50, return: 30}, heat: {supply: 70, return: 40}}
demand: {heat: 100}
imports: {grid: {carrier: power, price: 4}, main: {carrier: water, price: 1}}
technologies:
  plain: {input: water, output: {heat: 1}, approach: 4, existing: [{capacity: 100}]}
  boosted: {input: water, output: {heat: 1}, approach: 4, booster: {power: 1}, existing: [{capacity: 100}]}
"""
LOOP = """
time: {steps: 2, seasons: {all: 1}}
regions: [a, b]
carriers:
  power:
  heat: {supply: 40, return: 30}
  cold: {supply: 6, return: 12}
  loop: {supply: 14, return: 10, dump: true}
demand: {heat: {region: {a: 0, b: {hour: [100, 0]}}}, cold: {region: {a: 0, b: {hour: [0, 300]}}}}
imports: {grid: {carrier: power, price: 20}, well: {carrier: loop, price: 1, regions: [a]}}
technologies:
  pump: {input: power, output: {heat: 4}, source: loop, regions: [b], existing: [{capacity: 100}]}
  chiller: {input: power, output: {cold: 4}, source: loop, regions: [b], existing: [{capacity: 300}]}
networks:
  pipe: {carrier: loop, links: [{from: a, to: b, length: 1}], capex: 0, install_cost: 1, max_capacity: 900, lifetime: 1}
"""


def test_a_plant_with_a_booster_tops_up_no_other():
    """Water of 46 °C gives a fifth of the heat, whichever substation takes it."""
    assert solved(SUBSTATIONS)["cost"].item() == near(20 * 1 + 80 * 4)


def test_a_booster_s_heat_is_not_the_network_s():
    piped = """
    regions: [a, b]
    demand: {heat: {region: {a: 0, b: 100}}}
    imports: {main: {regions: [a]}}
    technologies: {plain: remove, boosted: {regions: [b]}}
    networks: {pipe: {carrier: water, links: [{from: a, to: b, length: 1}], capex: 1, lifetime: 1}}
    """
    assert HeatPaths(solved(merged(SUBSTATIONS, piped)), "pipe").network_heat().sum() == near(20)


def test_a_chiller_on_a_loop_adds_nothing_to_the_cost_of_heat():
    network_cost, _ = heat_costs(HeatPaths(solved(merged(LOOP, "economics: {discount_rate: 0}")), "pipe"))
    assert network_cost == near((25 * 20 + 75 * 1 + 1) / 100)


def test_pumps_that_could_stand_in_a_row_must_be_placed():
    row = """
    regions: [a, b, c]
    demand: {heat: {region: {b: 1, default: 0}}}
    networks:
      pipe: {links: [{from: a, to: b, length: 1}, {from: b, to: c, length: 1}], pumping: {input: power, share: 1 %}}
    """
    case = merged(LOOP, "demand: remove", row)
    assert "would have a pump in b" in str(errors(case)[0])
    assert load(merged(case, "networks: {pipe: {pumping: {regions: [a]}}}")).inputs["has_pump"].sum() == 1


def test_direct_cooling_from_a_loop_is_rated_for_its_borefield():
    """The field may be at 14 °C, which gets a third of the way from 16 to 10 °C."""
    pytest.importorskip("pygfunction")
    case = """
    units: {power: kW, currency: EUR}
    time: {steps: 12, step_hours: 730}
    carriers: {cold: {supply: 10, return: 16, lost_load: 1}, loop: {supply: 13, return: 10}}
    demand: {cold: 10}
    technologies:
      field:
        borefield: {carrier: loop, conductivity: 2, ground_temperature: 11, max_temperature: 14}
        capex: 80
        lifetime: 50
      direct: {output: cold, source: loop, capex: 80, lifetime: 20}
    """
    assert load(case).inputs["reach"].sel(process="direct").item() == near(1 / 3)


def test_a_store_does_not_lift_its_input():
    store = "storage: {tank: {carrier: heat, input: water, duration: 2, capex: 1, lifetime: 1}}"
    assert "'water' does not reach the supply temperature of 'heat'" in str(errors(merged(SUBSTATIONS, store))[0])


def test_a_renovation_that_cools_the_hot_water_is_warned_of():
    shell = """
    demand: {heat: {load: {energy: 876, hot_water: 50 %, profile: 1}}}
    renovations: {shell: {carrier: heat, saves: 30 %, cost: 1, lifetime: 40, supply: 35, return: 28}}
    """
    case = merged(SUBSTATIONS, "time: {seasons: {all: 8760}}", shell)
    assert any("too cool and cheap" in str(warning) for warning in load(case).warnings)
