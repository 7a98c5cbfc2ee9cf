"""The saving against a baseline: how far it is proven, and how it is stated."""

import json

import numpy as np
import pytest
from helpers import answer, at, merged, near, run, uie, written

from uie_cli import api
from uie_cli.results.finance.saving_range import saving_findings, saving_range
from uie_cli.results.verify import verify

SITE = """units: {power: MW, currency: EUR}
time: {steps: 1, seasons: {all: 8760}}
carriers: {e: {co2: 0.5}}
demand: {e: 100}
imports: {grid: {carrier: e, price: 100}}
technologies: {plant: {output: e, unit_size: 1, max_capacity: 1, capex: 438000, lifetime: 1}}
economics: {discount_rate: 0}
"""
"""The bill is 87.6 million. The one unit saves 876,000 of it for 438,000, which is half a per cent."""
BILL, SAVING = 87_600_000, 438_000
BASELINES = pytest.mark.parametrize(
    ("reference", "baseline"), [("", "building nothing"), ("reference: do_nothing", "the reference system")]
)


@pytest.fixture
def none_is_small(monkeypatch):
    monkeypatch.setattr("uie_cli.solver.solve.SMALL_COLUMNS", 0)


@BASELINES
def test_without_a_gap_a_saving_below_one_per_cent_is_found_and_proven(here, none_is_small, reference, baseline):
    figures = answer("solve", written(here, merged(SITE, reference)))
    assert (figures["cost"], figures["status"], figures["baseline"]) == (near(BILL - SAVING), "optimal", baseline)
    assert figures["saving_range"] == near([SAVING, SAVING])


@BASELINES
def test_a_given_gap_ends_the_search_and_the_range_says_what_is_open(here, none_is_small, reference, baseline):
    case = written(here, merged(SITE, reference))
    figures = answer("solve", case, "--gap", 0.01)
    assert (figures["cost"], figures["found_by"]) == (near(BILL), baseline)
    assert figures["saving_range"] == near([0, SAVING])
    said = " ".join(uie("show", figures["file"]).stdout.split())
    assert f"Against {baseline}, the saving in cost is proven to be at least 0 EUR" in said
    assert "no design gives more than 438,000 EUR" in said


def test_the_extra_time_is_bounded(here, none_is_small, monkeypatch):
    monkeypatch.setattr("uie_cli.solver.search.EXTRA_SECONDS", 0)
    monkeypatch.setattr("uie_cli.solver.search.Search.age", 0)
    figures = answer("solve", written(here, SITE))
    assert (figures["cost"], figures["status"]) == (near(BILL), "optimal")


@pytest.mark.parametrize(
    "change",
    [
        "limits: {co2: 435000}",  # which is less than the 438,000 t of the grid alone
        "imports: {grid: {max: 99}}",
    ],
)
def test_building_nothing_is_no_baseline_where_it_is_not_valid(change):
    assert saving_range(run(merged(SITE, change)).result) is None


def test_unserved_demand_is_no_saving():
    case = merged(SITE, "carriers: {e: {co2: remove, lost_load: 1e4}}", "imports: {grid: {max: 99}}")
    assert saving_range(run(case).result) is None


def test_a_limit_that_costs_more_than_the_reference_gives_a_negative_range():
    case = merged(SITE, "technologies: {plant: {capex: 900000}}", "reference: do_nothing\nlimits: {co2: 435000}")
    saving = saving_range(run(case).result)
    assert (saving.least, saving.most) == near((876_000 - 900_000,) * 2)


@BASELINES
def test_the_saving_is_in_whatever_is_minimised(reference, baseline):
    result = run(merged(SITE, reference), "co2").result
    baseline += " as it is run for the least cost" if reference else ""
    assert saving_findings(result) == [f"Against {baseline}, the saving in CO2 is 4,380 t, and no design gives more."]


def test_the_gap_of_the_reference_widens_the_range():
    result = run(merged(SITE, "reference: do_nothing")).result
    loose = result.assign(reference_gap=0.001, baseline_bound=result["baseline_bound"] * 0.999)
    assert (saving_range(loose).least, saving_range(loose).most) == near((SAVING - 0.001 * BILL, SAVING))
    assert "baseline" not in [failure.check for failure in verify(loose)]


@BASELINES
@pytest.mark.parametrize(("name", "value"), [("baseline_objective", BILL / 2), ("baseline_bound", 2 * BILL)])
def test_a_changed_baseline_fails_the_check(reference, baseline, name, value):
    result = run(merged(SITE, reference)).result
    changed = result.assign({name: result[name].copy(data=value)})
    assert (verify(result), {failure.check for failure in verify(changed)}) == ([], {"baseline"})


@BASELINES
def test_a_plant_that_pays_only_on_the_load_levels_is_not_built(reference, baseline, monkeypatch):
    """The levels average the sun, so that nearly 4 MWh a day seem used for 3.5 EUR. In the hours it is 3."""
    monkeypatch.setattr("uie_cli.planning.refinement.load_levels.TINY_VARIABLES", 0)
    monkeypatch.setattr("uie_cli.planning.refinement.load_levels.features_of", lambda year: np.zeros((len(year), 1)))
    sun = [0] * 20 + [1, 1, 0.3, 0.35]
    case = """time: {load_levels: 2, steps: 24, seasons: {all: 365}}
economics: {discount_rate: 0}
carriers: {e: , bulk: }
demand: {e: 1, bulk: 1000}
imports: {grid: {carrier: e, price: 1}, other: {carrier: bulk, price: 1}}
technologies:
  pv: {output: e, unit_size: 1.5, max_capacity: 1.5, capex: 860, lifetime: 1}
"""
    result = run(merged(case, at("technologies.pv.availability.hour", sun), reference)).result
    assert "levels_cost" in result
    assert (result["cost"].item(), result["built"].sum().item()) == near((8760 * 1001, 0))


def test_the_variant_of_a_reference_that_is_removed_is_a_plain_variant(here):
    case = written(here, merged(SITE, "reference: {variant: old}\nvariants: {old: {imports: {grid: {price: 1}}}}"))
    assert answer("solve", case, "--variant", "old", "--set", "reference=remove")["cost"] == near(BILL / 100)


def test_a_given_design_claims_nothing_of_others(here):
    case = written(here, merged(SITE, "reference: do_nothing"))
    assert saving_range(api.dispatch(case, design=api.solve(case))) is None


def test_the_reference_keeps_to_the_time_limit(here, monkeypatch):
    monkeypatch.setattr("uie_cli.planning.reference.solving._references", {})
    ran = uie("solve", written(here, merged(SITE, "reference: do_nothing")), "--time-limit", 1e-9, "--json")
    assert (ran.exit_code, "reference system" in json.loads(ran.stdout)["reasons"][0]) == (4, True)
