"""Marginal prices are right or absent, and `price_method` says which."""

import numpy as np
import pytest
from helpers import FAULTS, merged, near, values, written

from uie_cli import api
from uie_cli.planning.readout.prices import NO_PRICES_DECOMPOSED

pytestmark = pytest.mark.usefixtures("here")
PLANT = """time: {seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 100, co2: 1}}
technologies: {p: {output: e, capex: 87600, lifetime: 1, variable_om: 20, max_capacity: 5}}
"""


@pytest.mark.parametrize(("limit", "peak_price"), [(0, 10_050), (1, 10_050), (1e9, 1000)])
def test_lost_load_caps_a_price_only_where_more_may_be_shed(limit, peak_price):
    found = api.solve(FAULTS / "price_cut_under_unserved_limit.yaml", settings={"limits.unserved.e": limit})
    assert found["marginal_price"].sel(season="peak").item() == near(peak_price)


def test_where_all_demand_is_shed_more_would_be_shed_too(here):
    case = merged(PLANT, "carriers: {e: {lost_load: 7}}")
    assert api.solve(written(here, case))["marginal_price"].item() == near(7)


@pytest.mark.parametrize("weight", [0.5, 1])
def test_prices_carry_no_risk_weights(weight):
    found = api.stochastic(FAULTS / "price_under_cvar.yaml", settings={"risk.weight": weight}, compare=False)
    assert values(found["marginal_price"]) == near([100, 500])


def test_each_period_of_limited_foresight_has_its_own_prices():
    found = api.solve(FAULTS / "price_method_foresight.yaml", foresight=5)
    assert values(found["marginal_price"]) == near([110, 110])
    assert found["price_method"].item() == "whole numbers fixed, in the plan of each period"


def test_a_proven_optimum_has_prices():
    found = api.solve(FAULTS / "prices_missing_after_optimum.yaml")
    assert (np.isfinite(found["marginal_price"]).all(), found["price_method"].item()) == (True, "whole numbers fixed")


def test_a_held_design_has_the_prices_of_its_operation(here):
    """Free, one more MW costs 10 of capital and 20 to run. Held at 1 MW, it is bought for 100, or run for 20."""
    found = api.sweep(written(here, PLANT), vary={"demand.e": [2, 0.5]}, hold_design=True)
    assert values(found["marginal_price"]) == near([30, 100, 20])
    assert values(found["price_method"]) == ["whole numbers fixed", *["whole numbers and all capacities fixed"] * 2]


def test_no_price_is_given_after_another_objective(here):
    """More demand would be bought for 100. With the CO2 held at its least, no cost could serve it."""
    found = api.solve(written(here, merged(PLANT, "technologies: {p: {max_capacity: 0.5}}")), minimize="co2")
    assert np.isnan(found["marginal_price"].item())
    assert found["price_method"].item() == "none: the objective is not the cost or the NPV"


STORE = """time: {seasons: {all: 1095}, steps: 8}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: {hour: [10, 50, 51, 52, 53, 54, 55, 56]}}}
storage: {s: {carrier: e, existing: [{capacity: 20}], duration: 5, charge_efficiency: 0.5}}
"""


@pytest.mark.parametrize("strategy", ["direct", "round", "decompose"])
def test_prices_hold_across_the_pieces_of_a_decomposition(here, strategy):
    """All is bought in the first step, and half of what is stored is lost."""
    found = api.solve(written(here, STORE), strategy=strategy, gap=0.01)
    assert values(found["marginal_price"]) == near([10] + [20] * 7)


def test_a_huge_case_in_pieces_has_true_prices_or_none(here, monkeypatch):
    monkeypatch.setattr("uie_cli.solver.problem.HUGE", 0)
    monkeypatch.setattr("uie_cli.solver.strategies.decomposition.PIECE_STEPS", 2)
    plain, asked = (api.solve(written(here, STORE), strategy="decompose", gap=0.01, prices=p) for p in (False, True))
    assert np.isnan(plain["marginal_price"]).all()
    assert plain["price_method"].item() == NO_PRICES_DECOMPOSED  # Only a huge problem is left with such duals.
    assert "--prices" in plain["price_method"].item()
    assert values(asked["marginal_price"]) == near([10] + [20] * 7)
