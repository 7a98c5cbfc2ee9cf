"""The figures of a heat plan and the diameters of its pipes, worked out by hand."""

import numpy as np
import pytest
from helpers import at, keys_at, merged, near, solved, uie, written

from uie_cli.presentation.finding import texts_of
from uie_cli.presentation.findings.cautions import cautions
from uie_cli.presentation.tables.networks import plan_rows
from uie_cli.presentation.titles import cost_titles
from uie_cli.results.metrics.diameters import _between_means, diameters
from uie_cli.results.metrics.heat_plan import heat_plans, is_connected
from uie_cli.results.metrics.self_supply import self_supply

TOWN = """
units: {power: kW}
time: {seasons: {all: 4380}, steps: 2}
map:
  buildings: {file: places.csv, having: kw}
  streets: streets.csv
"""
FILES = {
    "places.csv": "name,x,y,kw\nworks,0,0,1\nschool,1000,0,1\nfarm,0,1000,1\n",
    "streets.csv": "from,to,length\nworks,school,1000\nworks,farm,1000\n",
}


def test_only_heat_from_the_pipes_counts_and_each_place_bears_its_own_costs():
    """The works heat themselves, an idle pipe reaches the farm, and the school's own plant takes 40 of its peak."""
    case = """
carriers: {water: , heat: , e: }
demand:
  heat: {region: {works: 10, school: {hour: [100, 40]}, farm: 50}}
  e: {region: {farm: {hour: [0, 30]}, default: 0}}
imports: {grid: {carrier: e, price: {hour: [0.2, 0.4]}}}
technologies:
  boiler: {output: water, variable_om: 0.02, capex: 100, lifetime: 1, regions: [works]}
  substation: {input: water, output: heat, capex: 10, lifetime: 1, max_capacity: 60, regions: [works, school]}
  heat_pump:
    {input: e, output: {heat: 2}, capex: {region: {farm: 1000, default: 200}}, lifetime: 1, regions: [school, farm]}
  spare: {output: heat, existing: [{capacity: 50}], fixed_om: 2, variable_om: 9, regions: [farm]}
networks: {pipe: {carrier: water, links: streets, existing: [{capacity: 300}], fixed_om: 1}}
"""
    result = solved(merged(TOWN, case), files=FILES)
    plan = heat_plans(result)["pipe"]
    assert (plan["buildings_connected"], plan["buildings"]) == (1, 3)
    assert is_connected(result, "pipe").ravel().tolist() == [True, True, False]
    assert (plan["delivered"], plan["share_connected"]) == near((100 * 4380, 100 / 260))
    boiler = 7000 + 0.02 * 120 * 4380
    assert plan["network_heat_cost"] == near((boiler * 100 / 120 + 600 + 600) / (100 * 4380))
    works, school, farm = boiler * 20 / 120 + 100, 8000 + 20 * 4380 * 0.2, 50_000 + 25 * 4380 * 0.6 + 100
    assert plan["other_heat_cost"] == near((works + school + farm) / (160 * 4380))


def test_heat_is_followed_through_a_store_and_a_second_network_and_power_is_credited():
    """The engine runs at 20 kW in the first step. Of its 20 kW of power, 15 are sold and 5 are not bought."""
    case = """
carriers: {hot: , warm: , heat: , e: }
demand: {heat: {region: {farm: {hour: [0, 20]}, default: 0}}, e: {region: {works: 5, default: 0}}}
imports: {grid: {carrier: e, price: 0.03}}
exports: {grid: {carrier: e, price: 0.01}}
technologies:
  engine:
    output: {hot: 1, e: 1}
    rated_on: hot
    existing: [{capacity: 20}]
    availability: {hour: [1, 0]}
    variable_om: 0.1
    regions: [works]
  exchanger: {input: hot, output: warm, existing: [{capacity: 20}], regions: [school]}
storage: {tank: {carrier: heat, input: warm, duration: 1, existing: [{capacity: 20}], fixed_om: 219, regions: [farm]}}
networks:
  main: {carrier: hot, links: streets, existing: [{capacity: 99}]}
  local: {carrier: warm, links: streets, existing: [{capacity: 99}]}
"""
    for plan in heat_plans(solved(merged(TOWN, case), files=FILES)).values():
        assert (plan["buildings_connected"], plan["delivered"]) == (1, near(20 * 4380))
        assert plan["network_heat_cost"] == near(0.1 - (15 * 0.01 + 5 * 0.03) / 20 + 0.05)
        assert plan["other_heat_cost"] is None


def test_a_cold_network_delivers_no_more_than_it_is_fed_and_may_be_left():
    """The school's heat pump takes three quarters of its heat from the pipes. The farm leaves them in 2026."""
    case = """
carriers: {cold: , heat: , e: }
demand: {heat: {region: {works: 0, default: 30}}}
imports:
  grid: {carrier: e, price: 0.3}
  well: {carrier: cold, price: 0.04, regions: [works]}
  oil: {carrier: heat, price: {year: {2025: 1, 2026: 0.1}}, regions: [farm]}
technologies: {heat_pump: {input: e, output: {heat: 4}, auxiliary: {cold: 0.75}, existing: [{capacity: 30}]}}
networks: {pipe: {carrier: cold, links: streets, existing: [{capacity: 99}]}}
"""
    case = merged(TOWN, "time: {years: {2025: 1, 2026: 1}}", case)
    result = solved(case, files=FILES)
    plan = heat_plans(result)["pipe"]
    assert (plan["buildings_connected"], plan["share_connected"]) == (1, near(0.5))
    assert dict(plan_rows(result, plan))["Delivered, with what heat pumps add"].startswith("262,800")
    assert plan["delivered"] == near(22.5 * 8760)
    assert (plan["network_heat_cost"], plan["other_heat_cost"]) == near((0.25 * 0.3 + 0.75 * 0.04, 0.1))


STREET = """
units: {power: kW}
time: {seasons: {all: 8760}, steps: 1}
regions: [works, fork, hospital, a, b]
carriers: {heat: }
demand: {heat: {region: {hospital: 250, a: 1, b: 1, default: 0}}}
imports: {waste: {carrier: heat, price: 0.05, regions: [works]}}
networks:
  pipe:
    carrier: heat
    lifetime: 40
    links:
    - {from: fork, to: works, length: 1}
    - {from: fork, to: hospital, length: 0.1}
    - {from: fork, to: a, length: 0.1}
    - {from: fork, to: b, length: 0.1}
    pipes:
      {supply: 75, return: 45, diversity: 0.62,
       diameters: {25: {cost: 700}, 40: {cost: 770}, 50: {cost: 830}, 65: {cost: 900}}}
"""
"""DN 50 carries 218 kW, and DN 65 carries 437."""


def test_a_main_carries_its_largest_building():
    """The factor for three buildings would leave 0.747 of 252 kW, which DN 50 carries."""
    result = solved(STREET)
    assert diameters(result, "pipe")[0].ravel().tolist() == [65, 65, 25, 25]
    assert cautions(result) == []


def test_diversity_does_not_shrink_a_flow_that_lasts():
    """Three times 80 kW come to 179 with diversity, which DN 50 carries. For 2,400 hours they need DN 65."""
    for cold_days, size in ((10, 50), (100, 65)):
        time = f"time: {{steps: 1, step_hours: 24, seasons: {{cold: {cold_days}, odd: 1, mild: {364 - cold_days}}}}}"
        load = {
            "product": [{"region": {"works": 0, "fork": 0, "default": 80}}, {"season": {"cold": 1, "default": 0.2}}]
        }
        result = solved(merged(STREET, time, "demand: {heat: remove}", {"demand": {"heat": load}}))
        assert diameters(result, "pipe")[0][0].item() == size


def test_a_lasting_flow_lies_between_the_means_of_levels():
    """The levels last 800 and 7,960 hours, so their means stand at 400 and 4,780."""
    flow = _between_means(np.array([100.0, 20]), np.array([400.0, 4780]))
    assert flow == near(100 - 80 * 600 / 4380)


def test_a_load_that_no_diameter_carries_is_named():
    result = solved(merged(STREET, "demand: {heat: {region: {hospital: 500}}}"))
    plan = heat_plans(result)["pipe"]
    assert plan["length_by_diameter"] == near({"25": 0.2})
    assert (plan["length_without_diameter"], plan["real_investment"]) == (pytest.approx(1.1), None)
    (warning,) = texts_of(cautions(result))
    assert "No listed diameter carries 2 links" in warning and "needs 500 kW, and DN 65 carries 437" in warning


def test_a_sweep_gives_the_largest_pipe_and_the_figures_of_each_plan(tmp_path):
    case = written(tmp_path, STREET)
    shown = " ".join(uie("sweep", case, "--scale", "imports.waste.price=2").stdout.split())
    assert "pipe up to 252 up to 252" in shown
    assert "1 1.3 3 of 3 100 0" in shown and "2 1.3 3 of 3 100 0" in shown


SCHOOL = """
demand: {heat: {region: {school: 100, default: 0}}}
networks: {pipe: {carrier: water, links: streets, existing: [{capacity: 999}], fixed_loss: 10}}
"""


def test_the_cost_of_heat_holds_no_price_of_lost_load():
    """While the boiler works it makes 120 kW, of which the two pipes lose 20."""
    case = """
carriers: {water: , heat: {lost_load: 10}}
technologies:
  boiler: {output: water, variable_om: 0.05, existing: [{capacity: 200}], outage_rate: 2 %, regions: [works]}
  substation: {input: water, output: heat, capex: 0, lifetime: 1, regions: [school]}
"""
    result = solved(merged(TOWN, SCHOOL, case), files=FILES)
    assert heat_plans(result)["pipe"]["network_heat_cost"] == near(0.06)
    assert cost_titles(result)["lost_load"] == "Unserved demand and unfed losses"


def test_the_loss_is_a_share_of_what_is_fed_and_imported_water_has_a_self_sufficiency():
    """The substation takes 125 kW and the pipes lose 20. Of those 145, waste heat gives 29."""
    case = """
carriers: {water: , heat: }
imports: {waste: {carrier: water, max: 29, regions: [works]}}
technologies:
  boiler: {output: water, variable_om: 0.05, capex: 0, lifetime: 1, regions: [works]}
  substation: {input: water, output: {heat: 0.8}, capex: 0, lifetime: 1, regions: [school]}
"""
    result = solved(merged(TOWN, SCHOOL, case), files=FILES)
    plan = heat_plans(result)["pipe"]
    assert (plan["fed"], plan["loss_share"]) == near((145 * 8760, 20 / 145))
    assert self_supply(result)["water"]["self_sufficiency"] == near(0.8)


@pytest.mark.parametrize(
    ("group", "efficiency", "share"),
    [
        ("members: [clean], min_share: 0.5", 0.5, "33.3 %"),
        ("members: [oil], max_share: 0.5", 0.5, "66.7 %"),
        ("members: [clean], min_share: 0.5", 1, ""),
    ],
)
def test_a_share_that_is_met_by_the_losses_of_a_tank_says_so(group, efficiency, share):
    """The clean plant runs only into the tank. Its 2 kWh match the oil's 2, but only 1 of them reaches the demand."""
    case = """
time: {steps: 2}
carriers: {heat: }
demand: {heat: {hour: [0, 3]}}
technologies:
  clean: {output: heat, variable_om: 9, existing: [{capacity: 9}], availability: {hour: [1, 0]}}
  oil: {output: heat, variable_om: 1, existing: [{capacity: 9}], availability: {hour: [0, 1]}}
storage: {tank: {carrier: heat, duration: 1, existing: [{capacity: 9}]}}
groups: {rate: {carrier: heat}}
"""
    result = solved(merged(case, at("storage.tank.charge_efficiency", efficiency), keys_at("groups.rate", group)))
    assert [f"may be {share}" in caution.text for caution in cautions(result)] == ([True] if share else [])
