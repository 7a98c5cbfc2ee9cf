"""A supply temperature that is chosen from a list, against the cost of each worked out by hand."""

import math

import pytest
from helpers import answer, at, errors, keys_at, merged, near, uie, written

from uie_cli import api
from uie_cli.case.document.compose import Changes
from uie_cli.case.errors import InputError
from uie_cli.case.load import load_case
from uie_cli.planning.goal import Outcome
from uie_cli.planning.supply_choices import best_of
from uie_cli.results.dataset.claims import Status

pytestmark = pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")
CASE = """
time: {steps: 1}
units: {power: kW}
carriers: {e: , water: {supply_choices: [40, 60, 80], return: 30}, heat: {supply: 60, return: 30}}
demand: {heat: 6}
sources: {air: {temperature: 0}}
imports: {grid: {carrier: e, price: 10}}
technologies:
  pump: {input: e, output: water, source: air, carnot: 0.5, capex: 1, lifetime: 1}
  station: {input: water, output: heat, booster: {e: 1}, existing: [{capacity: 6}]}
"""
UNSURE = """
uncertainty:
  price: {target: imports.grid.price, outcomes: [{scale: 0.5, probability: 0.5}, {scale: 1.5, probability: 0.5}]}
"""


def cost_at(supply, price=10):
    """Water at 40 °C gets a third of the way from 30 to 60, and the booster gives the rest."""
    pumped = 6 * min((supply - 30) / 30, 1)
    cop = 0.5 * (supply + 273.15) / supply
    return pumped + price * (pumped / cop + 6 - pumped)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return written(tmp_path_factory.mktemp("choice"), merged(CASE, UNSURE))


@pytest.fixture(scope="module")
def best(case):
    return api.solve(case, out=case.with_name("best.nc"))


def test_the_cheapest_supply_is_chosen_and_the_bound_holds_for_all(best, case):
    assert best["choice_objective"].values == near([cost_at(40), cost_at(60), cost_at(80)])
    assert (best["chosen_supply"].item(), best["status"].item()) == ("water at 60 °C", "optimal")
    assert [best["cost"].item(), best["bound"].item()] == near([cost_at(60)] * 2)
    assert api.verify(api.open_result(case.with_name("best.nc"))) == []
    for name in ("choice_objective", "choice_bound"):
        spoilt = best.assign({name: best[name].copy(data=best[name].values * [0.1, 1, 1])})
        assert ["suppl" in failure for failure in api.verify(spoilt)] == [True]


def test_a_choice_that_is_not_solved_leaves_the_gap_open(best):
    found = Outcome(Status.OPTIMAL, 0.0, result=best.drop_dims("supply_choice"))
    unsolved = best_of({"a": found, "b": Outcome(Status.NO_SOLUTION, 0.0, bound=cost_at(60) / 2)})
    assert (unsolved.status, unsolved.result["gap"].item()) == ("feasible", near(0.5))
    assert best_of({"a": found, "b": Outcome(Status.INFEASIBLE, 0.0)}).status == "optimal"
    unproven = best_of({"a": found, "b": Outcome(Status.NO_SOLUTION, 0.0)}).result
    assert unproven["bound"].item() == -math.inf and api.verify(unproven) == []


def test_the_summary_names_the_choice_and_one_that_cannot_meet_the_case(here):
    """The grid is too weak for the booster."""
    weak = merged(
        CASE, at("imports.grid.max", 3), at("carriers.water.supply_choices", "[40, {supply: 60, name: mild}]")
    )
    said = " ".join(uie("solve", written(here, weak)).stdout.split())
    assert "The design is for water at 'mild'. Beside it, water at 40 °C cannot meet the case." in said


def test_a_design_is_run_at_its_own_supply(best, case, here):
    assert answer("dispatch", case, "--design", case.with_name("best.nc"))["cost"] == near(cost_at(60))


@pytest.mark.slow
def test_each_run_of_a_sweep_has_its_own_best_and_one_reference(tmp_path):
    """With cheap power the booster wins. The reference stays at the first temperature."""
    two = at("carriers.water.supply_choices", "[40, 60]")
    case = written(tmp_path, merged(CASE, two, "reference: {variant: today}\nvariants: {today: {}}"))
    runs = api.sweep(case, vary={"imports.grid.price": [0.1]})
    assert runs["cost"].values == near([cost_at(60), cost_at(40, 0.1)])
    assert runs["reference_cost"].values == near([cost_at(40), cost_at(40, 0.1)])
    assert api.verify(runs) == []


def test_scenarios_share_one_supply(case):
    result = api.stochastic(case, compare=False, settings={"carriers.water.supply_choices": "[80, 60]"})
    assert result["choice_objective"].values == near([cost_at(80), cost_at(60)])


def test_a_supply_that_is_set_takes_the_place_of_the_list(case):
    loaded = load_case(case, Changes(settings=("carriers.water.supply=80",)))
    assert (loaded.document.choices, loaded.values["carriers", "water", "supply"].item()) == ([], 80)


@pytest.mark.parametrize(
    ("study", "options"),
    [
        (api.pareto, {}),
        (api.alternatives, {}),
        (api.evaluate, {}),
        (api.dispatch, {}),
        (api.solve, {"foresight": 1}),
        (api.solve, {"weights": {"cost": 1, "co2": 1}}),
        (api.stochastic, {"values": True}),
    ],
)
def test_a_study_that_cannot_choose_says_so(case, study, options):
    with pytest.raises(InputError, match=r"supply_choices: offers .*--set carriers.water.supply="):
        study(case, **options)


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ("supply: 50", "cannot stand beside 'supply'"),
        ("supply_choices: 50", "needs two or more"),
        ("supply_choices: [50, 50]", "the same choice twice"),
        ("supply_choices: [50, {return: 20}]", "lacks a temperature"),
        ("supply_choices: [50, {supply: 60, retrun: 20}]", "Did you mean 'return'?"),
        ("supply_choices: [warm, 60]", "needs a number"),
        ("return: remove", "needs 'return'"),
    ],
)
def test_a_bad_list_is_refused(keys, problem):
    assert any(problem in str(found) for found in errors(merged(CASE, keys_at("carriers.water", keys))))


def test_a_check_reads_every_choice(tmp_path):
    with pytest.raises(InputError, match=r"out of range \(with water at 600 °C\)"):
        api.check(written(tmp_path, merged(CASE, at("carriers.water.supply_choices", "[60, 600]"))))
