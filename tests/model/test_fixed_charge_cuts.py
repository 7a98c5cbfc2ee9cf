"""With the cuts on fixed charges a relaxation pays what was worked out by hand, and no design or price is lost."""

import random

import pytest
from helpers import keys_at, merged, near, solved, values
from identity_cases import drawn
from relaxations import assert_same_optimum, formulation, relaxed, with_and_without

from uie_cli.model.cuts import fixed_charges as fixed_charge_cuts
from uie_cli.planning.formulation.elastic import elastic
from uie_cli.planning.formulation.formulation import Formulation

BOILER = """
economics: {discount_rate: 0}
time: {steps: 2}
carriers: {gas: {}, heat: {}}
demand: {heat: {hour: [2, 4]}}
imports: {main: {carrier: gas, price: 0}}
technologies: {boiler: {input: gas, output: {heat: 0.5}, capex: 0, lifetime: 1, max_capacity: 400}}
"""
INSTALLED = "technologies: {boiler: {install_cost: 1000}}\n"
ROOM = 1 + fixed_charge_cuts.MARGIN
LINE = """
regions: [a, b, c]
technologies: {boiler: {regions: [a]}}
networks:
  pipe: {carrier: heat, capex: 0, lifetime: 1, install_cost: 1000, max_capacity: 400, efficiency: 0.5,
         links: [{from: a, to: b}, {from: c, to: b}]}
"""
TANK = """
demand: {heat: {hour: [0, 4]}}
technologies: {boiler: {availability: {hour: [1, 0]}}}
storage: {tank: {carrier: heat, duration: 1, capex: 0, lifetime: 1, install_cost: 1000, max_capacity: 400}}
"""


def changed(*changes, seed=0):
    return merged(*(drawn(text, seed) for text in changes), strict=False)


@pytest.mark.parametrize(
    ("change", "tight", "loose"),
    [
        (INSTALLED, 1000 / ROOM, 10),
        ("technologies: {boiler: {annual_cost: 1000}}", 1000 / ROOM, 10),
        ("imports: {main: {connection_cost: 1000, max: 400}}", 1000 / ROOM, 20),
        # With the export, 8 could be taken at the peak, of which 4 are.
        (merged(INSTALLED, "exports: {sale: {carrier: heat, price: -1000, max: 4}}"), 500 / ROOM, 10),
        (merged(INSTALLED, "carriers: {heat: {dump: true}}"), 10, 10),
        ("technologies: {boiler: {install_cost: 1000, existing: [{capacity: 4}]}}", 0, 0),
        # 8 are sent to c, and 2 (4 + 8) to b.
        (LINE, 2000 / ROOM, 1000 * (8 + 24) / 400),
        (TANK, 1000 / ROOM, 10),
    ],
)
def test_relaxation(change, tight, loose):
    problems = with_and_without(formulation(merged(BOILER, change)))
    assert [relaxed(problem).fun for problem in problems] == near([tight, loose])


@pytest.mark.parametrize(
    ("change", "capacity"),
    [("min_capacity: 300", 300), ("fixed_om: -1", 400), ("unit_size: 50", 50)],
)
def test_capacity_may_exceed_all_demand(change, capacity):
    result = solved(
        merged(BOILER, INSTALLED, "technologies: {boiler: {capex: 0.5}}", keys_at("technologies.boiler", change))
    )
    assert result["capacity"].item() == near(capacity)


def test_prices_are_those_of_the_plant_that_meets_all_demand():
    change = "imports: {main: {price: 3}}\ntechnologies: {boiler: {capex: 7}}"
    result = solved(merged(BOILER, INSTALLED, change))
    assert values(result["marginal_price"], carrier="heat") == near([6, 6 + 7])


TOWN = """
economics: {discount_rate: 0.05}
time: {seasons: {all: 365}, steps: 2, step_hours: 12}
regions: [a, b, c]
carriers: {power: {}, heat: {}, cold: {}, gas: {}}
demand: {power: <0..1>, heat: {region: {a: 0, b: {hour: [<0..3>, <0..3>]}, c: {hour: [<0..3>, <0..3>]}}}}
imports:
  grid: {carrier: power, price: {hour: [<20..70>, <90..200>]}, max: 90}
  main: {carrier: gas, price: <5..40>, max: 900, connection_cost: <1000..90000>, regions: [a]}
technologies:
  boiler: {input: gas, output: {heat: 0.9}, capex: 9e4, lifetime: 7, install_cost: <1000..90000>, max_capacity: 90,
           regions: [a]}
  pump: {input: power, output: {heat: <2..4>}, capex: 4e5, lifetime: 20, annual_cost: <1000..90000>, max_capacity: 90}
networks:
  pipe: {carrier: heat, efficiency: <0.7..1>, capex: 1e4, lifetime: 30, install_cost: <10000..400000>, max_capacity: 9,
         links: [{from: a, to: b}, {from: c, to: b}]}
"""
EXTRAS = (
    "time: {years: {2030: 5, 2035: 5, 2040: 10}}\ntechnologies: {boiler: {existing: [{capacity: 2, retires: 2035}]}}",
    "time: {years: {2030: 5, 2035: 20}}\neconomics: {capital: upfront}\ntechnologies: {boiler: {lead_time: 5}}",
    "uncertainty: {load: {target: demand.heat, outcomes: [{scale: 0.3, probability: 0.5}, {probability: 0.5}]}}",
    "carriers: {heat: {lost_load: <20..200>}}",
    "exports: {sale: {carrier: heat, price: <60..150>, max: <1..4>, regions: [c]}}",
    "networks: {pipe: {simultaneous: true}}\nimports: {main: {price: -30}}",
    "networks: {pipe: {links: [{from: a, to: b}, {from: b, to: c}, {from: c, to: a}]}}\nimports: {main: {price: -30}}",
    """storage: {tank: {carrier: heat, duration: 12, charge_efficiency: 0.9, capex: 900, lifetime: 20, max_capacity: 2,
         install_cost: 900, regions: [c]}}""",
    """storage: {ice: {carrier: heat, input: power, duration: 12, capex: 900, lifetime: 20, max_capacity: 90,
         annual_cost: 900, regions: [b]}}""",
    """technologies: {chp: {input: gas, output: {power: 0.4, heat: 0.5}, rated_on: power, capex: 2e5, lifetime: 15,
         sizes: [0.3, 40], max_units: 2, install_cost: {size: {0.3: 1000, 40: 2000}}, regions: [a]}}""",
    """demand: {cold: <0..1>}\ntechnologies: {pump: {input: remove, output: remove, modes:
         {up: {input: power, output: {heat: 3}}, down: {input: heat, output: {cold: 0.7}}}}}""",
    """technologies: {rod: {input: power, output: {heat: 1}, capex: 900, lifetime: 9, sizes: [1, 2], max_units: 30,
         install_cost: 900, regions: [c]}}""",
)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(EXTRAS)))
def test_the_optimum_stays(seed, monkeypatch):
    monkeypatch.setattr(fixed_charge_cuts, "WORTHWHILE", 1.0)
    case = changed(TOWN, random.Random(seed).choice(EXTRAS[2:]), EXTRAS[seed], seed=seed)
    study = formulation(case, is_uncertain="uncertainty" in case)
    study = study if seed % 4 else Formulation(elastic(study.inputs))
    assert any("_if_" in name for name in study.matrix.model.system.cuts)
    assert_same_optimum(study)
