"""Every constraint that the model declares is met in a case whose optimum is worked out by hand."""

import pytest
from feature_cases import FEATURES
from helpers import load, near, solved, written

from tests.model.test_constraints import BY_HAND
from uie_cli.case.load import load_case
from uie_cli.model.build import build_model
from uie_cli.model.constraints import Role, declared_constraints
from uie_cli.planning.design import find_design, first_inputs
from uie_cli.planning.goal import Goal, Request
from uie_cli.planning.prepare import prepared
from uie_cli.planning.reference.comparison import serving_all
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress

# Each case has the account that is minimised, the cost of its optimum, and its text.
FURTHER_CASES = {
    # Both sizes are built, and only the larger pays its two charges.
    "annual_cost annual_cost_size installation_size": ("cost", 4 + 5 + 3, """
time: {steps: 1}
carriers: {e: }
demand: {e: 4}
imports: {grid: {carrier: e, price: 10}}
technologies:
  t: {output: e, sizes: [1, 3], max_units: 2, capex: 1, lifetime: 1,
      annual_cost: {size: {1: 2, 3: 5}}, install_cost: {size: {1: 1, 3: 3}}}
"""),
    # Both sizes are bought twice, and each time only the larger pays for the installation.
    "reinstallation_size": ("cost", 2 * (4 + 3), """
time: {steps: 1, years: {2020: 1, 2021: 3}}
economics: {capital: upfront}
carriers: {e: }
demand: {e: 4}
imports: {grid: {carrier: e, price: 100}}
technologies:
  t: {output: e, sizes: [1, 3], max_units: 2, capex: 1, lifetime: 2, retire_early: true,
      install_cost: {size: {1: 1, 3: 3}}}
"""),
    # The least CO2 that a cost of 30 allows has 5 from each import.
    "total_cost_limit": ("co2", 5 * 1 + 5 * 5, """
time: {steps: 1}
carriers: {e: }
demand: {e: 10}
imports: {dirty: {carrier: e, price: 1, co2: 1}, clean: {carrier: e, price: 5}}
limits: {total_cost: 30}
"""),
    # The two years may buy 4 each, so 6 are built.
    "total_bill_limit": ("cost", 16 + 2 * 6 * 5, """
time: {steps: 1, years: {2020: 2}}
carriers: {e: }
demand: {e: 10}
imports: {grid: {carrier: e, price: 2}}
technologies: {t: {output: e, capex: 10, lifetime: 2}}
limits: {total_bill: 16}
"""),
    # Each of five years has 2 x 3 + 8 x 1 of primary energy.
    "total_primary_energy_limit": ("cost", 5 * (2 * 1 + 8 * 5), """
time: {steps: 1, years: {2020: 5}}
carriers: {e: }
demand: {e: 10}
imports: {dirty: {carrier: e, price: 1, primary_energy: 3}, clean: {carrier: e, price: 5, primary_energy: 1}}
limits: {total_primary_energy: 70}
"""),
    # Of the 4 that are used, 3 are the sun's, and 1 of those passes through the store.
    "traced_part traced_store": ("cost", 3 * 10 + 1, """
time: {steps: 2}
carriers: {e: {dump: true}}
demand: {e: 2}
imports: {grid: {carrier: e, price: 1}}
technologies: {pv: {output: e, capex: 10, lifetime: 1, availability: {hour: [1, 0]}}}
storage: {s: {carrier: e, duration: 1, existing: [{capacity: 5}]}}
groups: {green: {members: [pv], carrier: e, min_share: 75 %}}
"""),
}  # fmt: skip


def constraints_in(case, folder):
    """Return the names of the declared constraints that have rows in a case's first model."""
    loaded = load_case(written(folder, case))
    inputs = prepared(loaded, Progress(), bool(loaded.case.uncertainty))
    system = build_model(first_inputs(inputs)).system
    return {constraint.name for constraint in system.constraints.values()}


@pytest.mark.parametrize("names", FURTHER_CASES)
def test_constraint(names, tmp_path):
    account, cost, case = FURTHER_CASES[names]
    assert set(names.split()) <= constraints_in(case, tmp_path)
    assert solved(case, account)["cost"].item() == near(cost)


@pytest.mark.slow
def test_every_declared_constraint_has_a_case(tmp_path):
    """A cut changes no optimum, so it is tried on random cases in a file of its own."""
    missing = {constraint.name for constraint in declared_constraints() if constraint.role is not Role.CUT}
    for *_, case in [*BY_HAND.values(), *FEATURES.values(), *FURTHER_CASES.values()]:
        missing -= constraints_in(case, tmp_path)
    assert not missing


def test_a_demand_that_nothing_can_supply_keeps_its_row():
    """Linopy drops a row without variables, and the case would then seem to have a design."""
    case = """
time: {steps: 1}
carriers: {e: , heat: {lost_load: 5}}
demand: {e: 1, heat: 2}
imports: {grid: {carrier: e, price: 1}}
"""
    strict_inputs = serving_all(load(case).inputs)
    assert find_design(Request(strict_inputs, Goal(), Options(), Progress())).status == "infeasible"
