"""The estimate of a model's size against the models that are built, and what a case that is too large is told."""

import pytest
from feature_cases import FEATURES
from helpers import at, errors, load, merged
from identity_cases import identity_case

from uie_cli.case.checks.variables import count_variables
from uie_cli.case.errors import dotted
from uie_cli.case.seasons.outages import with_outages
from uie_cli.model.build import build_model

PLANT = """carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 1}}
technologies: {engine: {output: e, capex: 1, lifetime: 20}}
"""
STORE = "storage: {battery: {carrier: e, capex: 1, energy_capex: 1, lifetime: 10}}\n"
CABLE = "networks: {cable: {carrier: e, capex: 1, lifetime: 10, links: all}}\n"
YEAR = merged(PLANT, "time: {steps: 8760, years: {from: 2025, to: 2025}}")
IN_ONE_REGION = "technologies: {engine: {regions: [r0]}}"


@pytest.fixture(autouse=True)
def single_outages(monkeypatch):
    """States with several outages are not estimated, since they have a small limit of their own."""
    monkeypatch.setattr("uie_cli.case.seasons.outages.MOST_STATES", 0)


def regions(count):
    return {"regions": [f"r{k}" for k in range(count)]}


def until(year):
    return at("time.years.to", year)


def estimated_and_built(case, files=None):
    loaded = load(case, files)
    inputs = with_outages(loaded.inputs)
    return count_variables(loaded.case, len(loaded.case.time.seasons)).total, build_model(inputs).system.lp.nvars


@pytest.mark.slow
@pytest.mark.parametrize("name", FEATURES)
def test_the_estimate_covers_each_feature(name):
    estimated, built = estimated_and_built(FEATURES[name][1])
    assert built <= estimated <= 1.6 * built


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_estimate_is_close_where_features_meet(seed):
    estimated, built = estimated_and_built(*identity_case(seed))
    assert built <= estimated <= 1.3 * built


def test_an_asset_counts_only_where_it_may_stand():
    case = load(merged(PLANT, "time: {steps: 24}", regions(50), IN_ONE_REGION)).case
    # 50 imports and one engine in each step; what is built, the capacity, and one that is fixed at 0.
    assert count_variables(case, 1).total == 24 * 51 + 3


BLACKOUT = at("blackout", {"hours": 720, "critical_load": {"e": 0.5}, "starts": list(range(0, 8760, 24))})


@pytest.mark.parametrize(
    ("case", "key", "fix"),
    [
        (merged(YEAR, until(2049), STORE, BLACKOUT), "blackout.starts", "Keep a few"),
        (
            merged(YEAR, regions(50), "technologies: {engine: {outage_rate: 0.01}}"),
            "technologies.engine.outage_rate",
            "50 ",
        ),
        (merged(YEAR, regions(100), CABLE), "networks.cable.links", "4,950"),
        (merged(YEAR, regions(2000)), "time.steps", "Add 'time.load_levels"),
        (merged(YEAR, regions(2000), STORE), "time.steps", "Use longer steps"),
        (merged(YEAR, until(2124), "time: {load_levels: 8}", regions(20000)), "regions", "20,000 regions"),
        (merged(YEAR, until(2999), STORE), "time.years", "975 model years"),
    ],
    ids=["blackout", "outages", "links", "levels", "no levels with a store", "has levels", "years"],
)
def test_the_error_names_the_key_and_its_fix(case, key, fix):
    (error,) = errors(case)
    assert (dotted(error.key), "at most 30,000,000" in error.message) == (key, True)
    assert fix in error.fix


def test_a_small_model_with_huge_results_is_refused():
    case = merged(YEAR, until(2034), regions(1000), IN_ONE_REGION, "imports: {grid: {price: remove, regions: [r0]}}")
    assert "at most 100,000,000 are held" in errors(case)[0].message
