"""Below a least bill, imports are free. No more is bought than the sun leaves to buy."""

import pytest
from helpers import answer, at, errors, merged, near, written

from uie_cli import api

# PV gives 20 kW for 182 days and 120 kW for 183. A winter month is billed at most 11,904, so each pays the least.
SITE = """
units: {power: kW, currency: EUR}
time: {start: 2025-01-01, steps: 365, step_hours: 24}
carriers: {e: {co2: 4e-4}}
demand: {e: 100}
imports: {grid: {carrier: e, tariff: {energy: {all: {price: 0.2}}, minimum: 13000}}}
exports: {sold: {carrier: e, net_metering: grid}}
technologies:
  pv: {output: e, existing: [{capacity: 200}]}
uncertainty: {u: {target: demand.e, outcomes: [{scale: 1, probability: 1}]}}
"""
CASE = merged(SITE, at("technologies.pv.availability.hour", [0.1] * 90 + [0.6] * 183 + [0.1] * 92))
EMITTED = 182 * 24 * 80 * 4e-4


@pytest.mark.slow
def test_solve_dispatch_and_evaluate_import_the_least(here):
    case = written(here, CASE)
    result = api.solve(case, out="design.nc")
    assert [result[name].item() for name in ("cost", "bound", "co2")] == near([12 * 13000, 12 * 13000, EMITTED])
    assert 24 * result["exported"].sum().item() == near(183 * 24 * 20)
    run = answer("dispatch", case, "--design", "design.nc", "--horizon", 4800, "--step", 4800)
    assert (run["cost"], run["co2"]) == near((12 * 13000, EMITTED))
    sampled = answer("evaluate", case, "--design", "design.nc", "--samples", 2)
    assert sampled["distributions"]["co2"]["max"] == near(EMITTED)


@pytest.mark.parametrize("end", ["200 kWh/kW", "200 h"])
def test_a_tier_in_hours_of_use_is_pointed_to_its_key(end):
    tiers = [{"up_to": end, "price": 0.2}, {"price": 0.1}]
    case = merged(CASE, at("imports.grid.tariff.energy.all", {"price": "remove", "tiers": tiers}))
    assert "'up_to_hours'" in errors(case)[0].fix
