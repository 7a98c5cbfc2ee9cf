"""An infeasible blackout names the fuel or the plant that is short, and its advice works."""

import json

import pytest
from helpers import merged, run, uie, written

CASE = """
units: {power: kW}
time: {steps: 4, step_hours: 6, seasons: {all: 365}}
carriers: {electricity: , diesel: }
demand: {electricity: 100}
imports: {grid: {carrier: electricity, price: 0.2}, tank: {carrier: diesel, price: 0.16}}
technologies: {generator: {input: diesel, output: {electricity: 33 %}, capex: 600, lifetime: 20, max_capacity: 90}}
blackout: {hours: 12, critical_load: {electricity: 60 %}, starts: [2]}
"""


@pytest.mark.parametrize(
    ("change", "phrases", "mended"),
    [
        # 60 kW for 12 hours at 33 % need 2,181.8 kWh.
        (
            "blackout: {fuel: {tank: 500}}",
            ["needs 2,182 kWh of fuel from tank", "500 kWh"],
            "blackout: {fuel: {tank: 2182}}",
        ),
        (
            "blackout: {fuel: {tank: 5000}}\ntechnologies: {generator: {max_capacity: 40}}",
            ["by up to 20 kW", "generator in site is at its max_capacity"],
            None,
        ),
        ("{}", ["by up to 60 kW", "tank gives nothing in a blackout"], "blackout: {remaining: [tank]}"),
    ],
)
def test_what_is_short_is_named(here, change, phrases, mended):
    reasons = " ".join(json.loads(uie("solve", written(here, merged(CASE, change)), "--json").stdout)["reasons"])
    assert [phrase for phrase in phrases if phrase not in reasons] == [], reasons
    assert not mended or run(merged(CASE, mended)).status == "optimal"
