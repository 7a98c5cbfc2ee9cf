"""A held design costs what it costs in a solve, and is never changed in silence."""

import pytest
from helpers import FAULTS, keys_at, merged, near, uie, values, written

from uie_cli import api

pytestmark = pytest.mark.usefixtures("here")
SITE = """time: {seasons: {all: 8760}, steps: 1}
carriers: {e: }
regions: [a, b]
demand: {e: 1}
imports: {grid: {carrier: e, price: 100, max: 1}}
technologies: {p: {output: e, capex: 1e6, lifetime: 10}}
"""


@pytest.mark.slow
@pytest.mark.parametrize("annual_cost", [0, 5000])
def test_fixed_charges_count_under_a_loose_max_capacity(annual_cost):
    case, settings = FAULTS / "evaluate_drops_install_cost.yaml", {"technologies.p.annual_cost": annual_cost}
    assert values(api.evaluate(case, samples=2, settings=settings)["sample_cost"]) == near([200_000 + annual_cost] * 2)
    held = api.sweep(case, vary={"imports.grid.price": [1]}, hold_design=True, settings=settings)
    assert values(held["cost"]) == near([200_000 + annual_cost] * 2)


def test_samples_are_run_for_the_objective_of_the_case():
    found = api.evaluate(FAULTS / "evaluate_ignores_co2_objective.yaml", samples=4)
    assert (*values(found["sample_co2"]), found["target_value"].item()) == near([876] * 5)
    assert sorted(values(found["sample_cost"])) == near([876_000, 876_000, 963_600, 963_600])
    assert found["failure_probability"] == 0


def test_a_design_made_for_another_objective_is_named():
    case, cost = FAULTS / "evaluate_ignores_co2_objective.yaml", {"objective": "cost"}
    with pytest.warns(api.CaseWarning, match="--set objective=co2"):
        found = api.evaluate(case, api.solve(case), samples=2, settings=cost)
    assert values(found["sample_co2"]) == near([4380] * 2)


def test_a_sweep_refuses_to_drop_a_year_of_building():
    ran = uie("sweep", FAULTS / "hold_design_drops_builds.yaml", "--hold-design")
    assert (ran.exit_code, "'other years' has no model year 2030" in " ".join(ran.stderr.split())) == (2, True)


@pytest.mark.parametrize(
    ("change", "cost", "words"),
    [
        ("technologies: {p: remove}", 2 * 876_000, "lacks the asset p"),
        ("regions: [a]", 100_000, "lacks the place b"),
        ("technologies: {p: {regions: [a]}}", None, "built where nothing may be"),
        ("demand: {e: 2.5}", None, "leaves 8,760 MWh of e unserved"),
        ("demand: {e: 1.5}, limits: {bill: 1000}", None, "bill limit: 876000 is above 1000"),
    ],
)
def test_a_sweep_says_how_a_held_design_fits_a_run(here, change, cost, words):
    """The base builds 1 MW in each region, for 100,000 a year each."""
    with pytest.warns(api.CaseWarning, match=words):
        found = api.sweep(written(here, merged(SITE, keys_at("variants.other", change))), hold_design=True)
    other = found.sel(run="other")
    assert (other["cost"].item() == near(cost)) if cost else (other["status"].item() == "infeasible")


def test_a_connection_that_a_typed_design_leaves_open_is_chosen_once(here):
    """As written, it saves 40 for a cost of 30. At a tenth of the load it is still paid for: 30 + 6."""
    case = """time: {seasons: {all: 1}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {far: {carrier: e, price: 100}, near: {carrier: e, price: 60, max: 5, connection_cost: 30}}
uncertainty: {d: {target: demand.e, outcomes: [{scale: 0.1, probability: 1}]}}"""
    (here / "design.yaml").write_text("built: {}")
    assert api.evaluate(written(here, case), "design.yaml", samples=1)["sample_cost"].item() == near(36)


def test_a_design_that_is_built_too_late_to_work_is_refused(here):
    (here / "design.yaml").write_text("built: {p: 1}")
    with pytest.raises(api.InputError, match="p is built too late to work"), pytest.warns(api.CaseWarning):
        api.evaluate(
            FAULTS / "evaluate_drops_install_cost.yaml", "design.yaml", settings={"technologies.p.lead_time": 2}
        )
