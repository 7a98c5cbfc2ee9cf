"""An infeasible blackout names the fuel or the plant that is short, and its advice works."""

import json

import pytest
from helpers import run, uie, written

CASE = """
units: {power: kW}
time: {steps: 4, step_hours: 6, seasons: {all: 365}}
carriers: {electricity: , diesel: }
demand: {electricity: 100}
imports: {grid: {carrier: electricity, price: 0.2}, tank: {carrier: diesel, price: 0.16}}
technologies: {generator: {input: diesel, output: {electricity: 33 %%}, capex: 600, lifetime: 20, max_capacity: %s}}
blackout: {hours: 12, critical_load: {electricity: 60 %%}, starts: [2], %s}
"""


@pytest.mark.parametrize(
    ("keys", "phrases", "mended"),
    [
        # 60 kW for 12 hours at 33 % need 2,181.8 kWh.
        ((90, "fuel: {tank: 500}"), ["needs 2,182 kWh of fuel from tank", "500 kWh"], (90, "fuel: {tank: 2182}")),
        ((40, "fuel: {tank: 5000}"), ["by up to 20 kW", "generator in site is at its max_capacity"], None),
        ((90, ""), ["by up to 60 kW", "tank gives nothing in a blackout"], (90, "remaining: [tank]")),
    ],
)
def test_what_is_short_is_named(here, keys, phrases, mended):
    reasons = " ".join(json.loads(uie("solve", written(here, CASE % keys), "--json").stdout)["reasons"])
    assert [phrase for phrase in phrases if phrase not in reasons] == [], reasons
    assert not mended or run(CASE % mended).status == "optimal"
