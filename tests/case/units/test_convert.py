"""Quantities with their own units, slips, and the limits on size."""

import pytest
from helpers import errors, keys_at, load, merged, near, values

CASE = """units: {power: MW, currency: EUR}
time: {steps: 1, step_hours: 15 min, seasons: {all: 35040}}
carriers: {e: , gas: {heating_value: 10 kWh/m3}}
demand: {e: 1}
imports: {grid: {carrier: e, price: 50}, main: {carrier: gas}}
"""


@pytest.mark.parametrize(
    ("keys", "name", "expected"),
    [
        ("price: 3 ct/kWh", "import_price", 30),
        ("price: 0.45 €/m³", "import_price", 45),
        ("price: {hour: [0.01], unit: kEUR/GJ}", "import_price", 36),
        ("co2: 200 gCO2/kWh", "import_co2", 0.2),
        ("price: 0.45 EUR m**-3", "import_price", 45),
        ("water: 2 l/kWh", "import_water", 2),
        ("max: 500 m3/h", "import_max", 5),
        ("max_energy: 84.6 TJ", "import_max_energy", 23500),
        ("peak_price: 90 EUR/(kW a)", "peak_price", 90000),
        ("primary_energy: 110 %", "import_primary_energy", 1.1),
    ],
)
def test_units_are_converted(keys, name, expected):
    inputs = load(merged(CASE, keys_at("imports.main", keys))).inputs
    assert (*values(inputs[name], imports="main"), inputs["step_hours"].item()) == near((expected, 0.25))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("price: 3 EUR/kW", "not a unit of this quantity"),
        ("price: 3 USD/MWh", "is in USD"),
        ("price: 3 p/kWh", "is in GBP"),
        ("max: 3 mW", "not a known unit"),
        ("max: 1 W**9**9**9", "not a known"),
    ],
)
def test_wrong_units(keys, words):
    assert words in str(errors(merged(CASE, keys_at("imports.main", keys)))[0])


@pytest.mark.parametrize(
    ("keys", "count"), [("price: 0.04", 1), ("price: 40000", 1), ("co2: 200", 1), ("price: 40, co2: 0.2", 0)]
)
def test_slips_get_a_warning(keys, count):
    loaded = load(merged(CASE, keys_at("imports.main", keys)))
    assert ["off by" in str(warning) for warning in loaded.warnings] == [True] * count


def test_a_huge_model_is_refused_before_it_is_laid_out():
    case = (
        "time: {steps: 1000000, years: {from: 2000, to: 2999}}\ncarriers: {e: }\ndemand: {e: {value: 1, growth: 0.01}}"
    )
    assert "at most 30,000,000" in str(errors(case)[0])
