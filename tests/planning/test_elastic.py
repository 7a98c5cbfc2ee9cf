"""Demand and limits give by the least, in every study that lets them."""

import numpy as np
import pytest
from helpers import FAULTS, merged, near, values, written
from problems import from_arrays

from uie_cli import api
from uie_cli.planning.formulation.elastic import Excess, Shortfall, give_way
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.solver.solve import solve

pytestmark = pytest.mark.usefixtures("here")
FLAT = "time: {seasons: {all: 1000}, steps: 1}\ncarriers: {e: }\ndemand: {e: 1}\n"
LOADS = "uncertainty: {d: {target: demand.e, outcomes: [{scale: 1, probability: 0.5}, {scale: 2, probability: 0.5}]}}"
YEARS = "time: {years: [2025, 2035], seasons: {all: 1000}, steps: 1}\ncarriers: {e: }\n"


def test_a_sample_exceeds_a_limit_by_the_least():
    found = api.evaluate(FAULTS / "evaluate_over_limits_looks_cheap.yaml", samples=2).sortby("sample_cost")
    assert values(found["sample_cost"]) == near([481_800, 604_440])
    assert (values(found["keeps_limits"]), values(found["is_served"])) == ([True, False], [True, True])


def test_a_sample_that_cannot_be_served_still_keeps_what_limits_it_can(here):
    """Heat is short by 1 MW whatever is done. That is no leave to take more than half the power from the contract."""
    case = """time: {seasons: {all: 1000}, steps: 1}
carriers: {e: , heat: }
demand: {e: 1, heat: 1}
imports:
  contract: {carrier: e, price: 10, max_energy: 500}
  spot: {carrier: e, price: 100}
  warm: {carrier: heat, price: 1, max: 1}
uncertainty: {d: {target: demand.heat, outcomes: [{scale: 2, probability: 1}]}}"""
    found = api.evaluate(written(here, case), samples=1)
    assert (found["sample_cost"].item(), found["sample_unserved"].item()) == near((56_000, 1000))
    assert (found["is_served"].item(), found["keeps_limits"].item()) == (False, True)


@pytest.mark.slow
def test_no_start_cost_makes_shedding_look_better():
    case = FAULTS / "deterministic_fails_start_cost.yaml"
    found = api.stochastic(case, values=True)
    assert (found["deterministic_fails"].item(), found["value_of_stochastic_solution"].item()) == near((0, 0))
    # At 2.4 times the load the engine is 0.2 MW short, for one hour a day, and still starts.
    found = api.evaluate(case, samples=2, settings={"uncertainty.d.outcomes": "[{scale: 2.4, probability: 1}]"})
    assert values(found["sample_unserved"]) == near([0.2 * 365] * 2)


def test_a_deterministic_design_that_breaks_only_a_limit_serves_all_demand(here):
    case = """imports: {grid: {carrier: e, price: 10, co2: 1}}
technologies: {clean: {output: e, capex: 50000, lifetime: 1}}
limits: {co2: 1000}
"""
    found = api.stochastic(written(here, merged(FLAT, LOADS, case)))
    assert (found["deterministic_fails"].item(), found["deterministic_expected"].item()) == (0, float("inf"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "rule",
    [
        "groups: {g: {members: [contract], carrier: e, max_energy: 1000}}",
        "groups: {g: {members: [contract], carrier: e, max_share: 0.4}}",
        "groups: {g: {members: [spot], carrier: e, min_share: 0.6}}",
        "technologies: {t: {output: e, existing: [{capacity: 2}], max_energy: 900}}",
        "limits: {bill: 50000}\nobjective: co2",
    ],
)
def test_information_is_worth_nothing_where_nothing_is_built(here, rule):
    """Each limit holds in expectation, and the dear scenario uses more than its even part of it."""
    case = """imports: {contract: {carrier: e, price: {value: 10, growth: 5 %}, co2: 1}, spot: {carrier: e, price: 100}}
uncertainty: {d: {outcomes: [{values: {demand.e: 0.5, imports.spot.price: 20}, probability: 0.5},
                             {values: {demand.e: 1.5}, probability: 0.5}]}}
"""
    found = api.stochastic(written(here, merged(FLAT, "time: {years: {2025: 3}}", case, rule)), values=True)
    size = found["objective"].item()
    assert (found["value_of_perfect_information"].item(), found["value_error"].item()) == pytest.approx(
        (0, 0), abs=1e-5 * size
    )


def test_max_energy_in_expectation_gives_no_negative_value():
    found = api.stochastic(FAULTS / "evpi_negative_max_energy.yaml", values=True)
    assert (found["value_of_perfect_information"].item(), found["value_error"].item()) == pytest.approx((0, 0), abs=0.1)


def test_a_discounted_limit_is_shared_out_by_discounted_years():
    assert api.solve(FAULTS / "foresight_false_dead_end.yaml", foresight=10)["cost"].item() == near(9_288_753)


def test_a_share_of_a_total_limit_is_no_dead_end(here):
    """The first period must emit 30,000 t, which is more than its half of the limit."""
    case = "demand: {e: {year: {2025: 3, 2035: 1}}}\nimports: {grid: {carrier: e, price: 1, co2: 1}}\n"
    file = written(here, merged(YEARS, case, "limits: {total_co2: 40000}"))
    assert api.solve(file, foresight=10)["co2"] == near(40_000)


def test_a_true_dead_end_is_named(here):
    """Only a plant of 2025 can serve 2035, and nothing in view asks for it."""
    case = """demand: {e: {year: {2025: 0, 2035: 1}}}
technologies: {p: {output: e, capex: 1, lifetime: 20, last_year: 2025}}"""
    with pytest.raises(api.NoDesign, match="dead end in 2035"):
        api.solve(written(here, merged(YEARS, case)), foresight=10)


def test_each_group_that_gives_starts_from_the_solution_before_it():
    """A flow of at most 4 meets a demand of 5, and its limit of 6 counts it twice: 1 is short, and it is 1 too high."""
    problem = from_arrays([[1, 1], [2, 0]], [5, -np.inf], [5.0, 6.0], cost=[1, 0], upper=[4, 5], sized=True)
    starts = []

    def minimise(measured, start):
        starts.append(None if start is None else (measured.violation(start), measured.value(start)))
        return solve(measured, Options(), Progress()).x

    _, x = give_way(problem, [Shortfall(np.array([0.0, 1.0])), Excess(np.array([1]))], minimise)
    assert x.tolist() == near([4, 1])
    assert starts[0] is None
    assert starts[1] == pytest.approx((0, 1), abs=1e-6)
