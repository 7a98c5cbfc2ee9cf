"""A case without a solution is explained in its own words."""

import json

import pytest
from helpers import keys_at, merged, uie, written

HEAT = """time: {steps: 3, seasons: {winter: 1, summer: 1}, years: [2030]}
carriers: {heat: , gas: {co2: 0.2}}
regions: {north: {space: {land: 50}}}
demand: {heat: {season: {winter: {hour: [2, 5, 6]}, summer: 1}}}
imports: {main: {carrier: gas, price: 10}}
technologies: {boiler: {input: gas, output: {heat: 0.5}, capex: 1, lifetime: 1}}
"""


def boiler(keys):
    return merged(HEAT, keys_at("technologies.boiler", keys))


@pytest.mark.parametrize(
    ("case", "phrases"),
    [
        (
            merged("carriers: {e: }", boiler("output: {e: 0.3}, rated_on: e")),
            ["A surplus that can go nowhere"],
        ),
        (
            merged(HEAT, "imports: {main: {max: 8}}"),
            [
                "heat in north is short by up to 2 MW in 2030, season winter, in hours 1 to 2",
                "main in north is at its max",
            ],
        ),
        (
            boiler("max_capacity: 5"),
            ["short by up to 1 MW", "in hour 2", "boiler in north is at its max_capacity"],
        ),
        (boiler("space: {land: 10}"), ["the space of land in north is used up"]),
        (boiler("availability: {hour: [0, 1, 1]}"), ["boiler has an availability of 0"]),
        (boiler("unit_size: 4, max_capacity: 7"), ["Whole units are the cause"]),
        (boiler("unit_size: 3, min_load: 0.5"), ["season summer", "min_load"]),
        (
            merged(HEAT, "limits: {co2: 5}"),
            ["limits.co2 cannot be met: it is 5, and the least that can be reached is 6.4 t per year"],
        ),
        (boiler("min_capacity: 9, space: {land: 10}"), ["cannot be kept"]),
        (
            merged(HEAT, "exports: {sale: {carrier: heat, price: 50}}"),
            ["buying from main, then running boiler, then selling to sale"],
        ),
    ],
)
def test_the_cause_is_named(here, case, phrases):
    ran = uie("solve", written(here, case), "--json")
    reasons = " ".join(json.loads(ran.stdout)["reasons"])
    assert (ran.exit_code, list(here.glob("*.nc"))) == (3, [])
    assert [phrase for phrase in phrases if phrase not in reasons] == [], reasons
