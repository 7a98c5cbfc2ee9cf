"""The cuts raise the relaxation to values worked out by hand, and remove nothing that the case allows."""

import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import load, merged, near, run, solved, values
from identity_cases import FIRST_SEEDS, TRAITS, drawn, identity_case
from relaxations import assert_same_optimum, formulation, relaxed, with_and_without

from uie_cli.model.cuts.flow_limits import flow_limits
from uie_cli.model.cuts.surplus import Surplus
from uie_cli.planning.diagnosis.infeasible import explain
from uie_cli.planning.formulation.elastic import elastic, rows_of
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Goal, Request
from uie_cli.planning.prepare import prepared
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress

PAID = """
time: {steps: 1, step_hours: 1}
carriers: {e: , h: }
regions: [a, b]
demand: {e: {region: {a: 1, b: 0}}}
imports: {grid: {carrier: e, price: -10, regions: [a]}}
"""
STORE = merged(
    PAID, "storage: {s: {carrier: e, duration: 1, charge_efficiency: 0.5, lifetime: 1, capex: 0, regions: [a]}}"
)
LINK = merged(PAID, "networks: {n: {carrier: e, efficiency: 0.5, lifetime: 1, capex: 0, max_capacity: 6}}")
TRADE = """
time: {steps: 1, step_hours: 1}
carriers: {e: }
demand: {e: 2}
imports: {grid: {carrier: e, price: 1, max: 2}}
exports: {sale: {carrier: e, price: 5, max: 2}}
technologies: {pv: {output: e, existing: [{capacity: 2}]}}
"""


@pytest.mark.parametrize(
    ("case", "tight", "loose"),
    [
        # It charges 4 and gives 2 back. With the cut it gives only the demand of 1, and so charges 2.
        (merged(STORE, "storage: {s: {max_capacity: 6}}"), -20, -30),
        (merged(STORE, "storage: {s: {carrier: h, carrier_in: {all: e}, max_capacity: 6}}"), -20, -30),
        # Two sizes are one store, so that together they give only 1.
        (merged(STORE, "storage: {s: {sizes: [2, 4], max_units: 3}}"), -20, -50),
        (merged(STORE, "storage: {s: {sizes: [2, 6]}}"), -20, -30),
        (merged(STORE, "storage: {s: {max_capacity: 6, simultaneous: true}}"), -40, -40),
        # 4 are sent, 2 are sent back, 1 returns. But b has nothing to send except what it is sent.
        (merged(LINK, "networks: {n: {links: [{from: a, to: b}]}}"), -10, -40),
        (merged(LINK, "networks: {n: {links: [{from: b, to: a}]}}"), -10, -40),
        # It sells 2 and buys 2; with the cut, 1 and 1.
        (TRADE, -4, -8),
    ],
)
def test_relaxation(case, tight, loose):
    study = formulation(case)
    hours = study.inputs["repeats"].item()
    assert [relaxed(problem).fun / hours for problem in with_and_without(study)] == near([tight, loose])


HEAT = """
time: {steps: 2}
carriers: {gas: {}, power: {}, heat: {}}
demand: {power: 1, heat: 1}
imports: {main: {carrier: gas, price: 30}, grid: {carrier: power, price: 90}}
technologies:
  chp: {input: gas, output: {power: 0.4, heat: 0.5}, rated_on: power, capex: 900, lifetime: 20}
storage: {tank: {carrier: heat, duration: 4, charge_efficiency: 0.9, capex: 10, lifetime: 20}}
"""
BOILER = "technologies: {chp: remove, rod: {input: power, output: {heat: 1}, capex: 90, lifetime: 20}}\n"
COOLER = "carriers: {air: {dump: true}}\ntechnologies: {fan: {input: heat, output: {air: 1}, lifetime: 9}}"


@pytest.mark.parametrize(
    ("change", "rows"),
    [
        ("{}", 2),
        ("carriers: {heat: {dump: true}}", 0),
        ("exports: {sale: {carrier: heat, price: 1}}", 0),
        ("exports: {sale: {carrier: heat, price: 1, max: 1}}", 2),
        ("storage: {tank: {charge_efficiency: 1}}", 0),
        ("storage: {tank: {input: power}}", 0),
        # Burning 1 takes a tank of 1.9 / 0.1, which costs 190.
        (merged(COOLER, "technologies: {fan: {capex: 180}}"), 0),
        (merged(COOLER, "technologies: {fan: {capex: 200}}"), 2),
        (BOILER, 0),
        (merged(BOILER, "imports: {grid: {price: {hour: [-10, 90]}}}"), 2),  # 20 years of 10 pay for it
        (merged(BOILER, "imports: {grid: {price: {hour: [-9, 90]}}}"), 0),
        (merged(BOILER, "technologies: {rod: {ramp: 0.1}}"), 2),
        (
            merged(
                BOILER, "imports: {waste: {carrier: heat, price: {hour: [-5, 90]}}}", "storage: {tank: {capex: 1e9}}"
            ),
            1,
        ),
    ],
)
def test_rows_only_where_a_surplus_could_be_burnt(change, rows):
    study = formulation(merged(HEAT, change))
    assert len(rows_of(study.matrix, study.matrix.model.system.cuts)) == rows


def test_a_binding_cut_takes_no_part_of_the_price():
    """More demand in the second step lets the store take 2 more in the first, at -10 and 1 for its capacity."""
    case = """
    time: {steps: 2, step_hours: 1, seasons: {all: 1}}
    carriers: {e: }
    demand: {e: 1}
    imports: {grid: {carrier: e, price: {hour: [-10, -9]}}}
    storage: {s: {carrier: e, duration: 9, charge_efficiency: 0.5, capex: 1, lifetime: 1}}
    """
    assert values(solved(case)["marginal_price"], carrier="e") == near([-10, 2 * (-10 + 1)])


def test_a_cut_does_not_hide_why_demand_is_short():
    case = merged(TRADE, "demand: {e: 5}")
    inputs = prepared(load(case), Progress(), False)
    assert run(case).status == "infeasible"
    assert "grid in site is at its max" in " ".join(
        explain(Request(inputs, Goal(), Options(), Progress()), "infeasible")
    )


WASTEFUL = """
economics: {discount_rate: 0.05}
time: {seasons: {cold: 165, warm: 200}, steps: 2, step_hours: 12}
regions: [a, b]
carriers: {power: {}, heat: {}, gas: {}}
demand:
  power: {region: {a: {hour: [<0..2>, <0..2>]}, b: <0..1>}}
  heat: {season: {cold: {hour: [<0..3>, <0..3>]}, warm: 0}}
imports:
  grid: {carrier: power, price: {sum: [-60, {hour: [<0..70>, <30..200>]}]}, max: <3..6>, regions: [a]}
  main: {carrier: gas, price: <5..40>}
technologies:
  chp: {input: gas, output: {power: 0.4, heat: 0.5}, rated_on: power, existing: [{capacity: 7}]}
  boiler: {input: gas, output: {heat: 0.9}, existing: [{capacity: 7}]}
storage:
  tank: {carrier: heat, duration: 12, charge_efficiency: <0.5..0.95>, capex: <1..900>, lifetime: 9, max_capacity: 9,
         regions: [a]}
networks:
  line: {carrier: power, efficiency: <0.6..0.95>, existing: [{capacity: 4}], links: [{from: a, to: b}]}
"""
BATTERY = "{carrier: power, duration: 12, discharge_efficiency: <0.5..0.9>, regions: [a]}"
BATTERIES = {
    "battery": "{existing: [{capacity: <1..5>}]}",
    "free": "{existing: [{capacity: 1}], simultaneous: true}",
    "turning": "{existing: [{capacity: 2}], carrier_in: {cold: heat}}",
    "fed": "{existing: [{capacity: 2}], input: heat}",
    "listed": "{sizes: [1, 2], max_units: 2, capex: 900, lifetime: 9}",
    "chosen": "{sizes: [1, 3], capex: 900, lifetime: 9}",
}
EXTRAS = (
    *({"storage": {name: merged(BATTERY, keys)}} for name, keys in BATTERIES.items()),
    "exports: {sale: {carrier: power, price: <20..150>, max: <1..4>}}",
    "imports: {second: {carrier: power, price: <0..60>, max: 1}}\nexports: {feed: {carrier: power, price: 70, max: 1}}",
    "imports: {waste: {carrier: heat, price: -5, max: 2, simultaneous: true}}",
    "carriers: {heat: {dump: true}}",
    "carriers: {power: {lost_load: <1..90>}, heat: {lost_load: <1..90>}}",
    "time: {years: {2030: 5, 2035: 5}, seasons: {cold: 365, warm: remove}}\ndemand: {heat: {hour: [<0..3>, <0..3>]}}",
    "uncertainty: {load: {target: demand.power, outcomes: [{scale: 0, probability: 0.5}, {probability: 0.5}]}}",
    "networks: {pipe: {carrier: heat, efficiency: 0.8, existing: [{capacity: 3}], links: [{from: b, to: a}]}}",
    """technologies: {pump: {unit_size: 1, min_load: 0.5, existing: [{capacity: 1}], regions: [a], modes:
         {up: {input: power, output: {heat: 2}}, down: {input: heat, output: {power: 0.1}}}}}""",
)


@pytest.fixture
def everywhere(monkeypatch):
    monkeypatch.setattr(Surplus, "is_burnt", lambda self, taken, round_trip, applies: applies)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(EXTRAS)))
def test_the_optimum_stays(seed, everywhere):
    extras = [EXTRAS[seed], *random.Random(seed).sample(EXTRAS, 2)]
    case = merged(*(drawn(text, seed) for text in (WASTEFUL, *extras)), strict=False)
    study = formulation(case, is_uncertain="uncertainty" in case)
    assert_same_optimum(study if seed % 3 else Formulation(elastic(study.inputs)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(FIRST_SEEDS))
def test_no_one_way_operation_breaks_a_cut_or_a_flow_limit(seed, everywhere):
    """In cases that use every key, each pair is closed on a random side, and the cuts' own sums are maximised."""
    case, files = identity_case(seed)
    tank = {} if "load_levels" in case["time"] else drawn(TRAITS["tank"][1], seed)
    case = merged(case, tank, {"reference": "remove", "limits": "remove", "objective": "cost"}, strict=False)
    study = Formulation(elastic(formulation(case, files).inputs))
    tight, loose = with_and_without(study)
    model, rng = study.matrix.model, np.random.default_rng(seed)
    rows = rows_of(
        study.matrix, [name for name in model.system.cuts if "_if_" not in name]
    )  # switches are fractions here
    limits = flow_limits(model.system, model.nodes)
    flows = [study.matrix.columns(flow.variable).ravel() for flow in model.system.flows.values()]
    pairs = loose.exclusive[np.isin(loose.exclusive[:, 0], np.concatenate(flows))]
    closed = loose.with_bounds(pairs[np.arange(len(pairs)), rng.integers(2, size=len(pairs))], upper=0)
    closed = replace(closed, upper=closed.upper.clip(max=1e7))
    assert len(rows)
    for _ in range(3):
        pushed = rows[rng.random(len(rows)) < 0.2]
        found = relaxed(replace(closed, cost=-tight.matrix[pushed].sum(axis=0)))
        assert (tight.matrix[rows] @ found.x <= tight.row_upper[rows] + 1e-6).all()
        for flow in model.system.flows.values():
            assert (found.x[study.matrix.columns(flow.variable)] <= limits[flow.variable.values] + 1e-6).all()
