"""A carrier's temperatures, and the heating curve as a form of value."""

import pytest
from helpers import errors, load, merged, near

from uie_cli.case.values.temperatures import temperatures_of

CASE = """
time: {steps: 4, step_hours: 2190, years: [2030, 2040]}
carriers: {heat: {}}
demand: {heat: 1}
imports: {main: {carrier: heat, price: 1}}
"""
AIR = "outdoor_temperature: {hour: [-20, -10, 0, 20]}"


def with_heat(keys):
    return merged(CASE, f"carriers: {{heat: {{{keys}}}}}")


def curve(points, beside=""):
    return f"supply: {{heating_curve: {{{AIR}, points: {points}}}{beside}}}, return: 30"


def test_a_curve_is_straight_between_its_points_and_may_fall_over_the_years():
    heat = temperatures_of(load(with_heat(curve("{10: 50, -10: {year: {2030: 80, 2040: 60}}}"))).values, "heat")
    assert heat.supply.ravel().tolist() == near([80, 80, 65, 50, 60, 60, 55, 50])
    assert not heat.is_cooling


@pytest.mark.parametrize(
    "keys", [curve("{14 °F: 176 °F, 50 °F: 50}"), curve("{14: 176, 50: 122}", ", unit: °F")], ids=["each", "all"]
)
def test_a_curve_may_be_in_fahrenheit(keys):
    assert temperatures_of(load(with_heat(keys)).values, "heat").supply.ravel().tolist() == near([80, 80, 65, 50])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("supply: 70", "needs 'return'"),
        ("return: 70", "needs 'supply'"),
        ("supply: 40, return: 40", "is 40 °C where the supply is 40 °C"),
        (curve("{-10: 80, 10: 25}"), "is 30 °C where the supply is 25 °C"),
        (curve("{-10: 80}"), "needs two or more"),
        (curve("{cold: 80, 10: 50}"), "is not an outdoor temperature"),
        (curve("{10: 80, 10.0: 50}"), "is not an outdoor temperature of its own"),
        (f"co2: {{heating_curve: {{{AIR}, points: {{0: 1, 9: 2}}}}}}", "which this key does not take"),
    ],
)
def test_bad_temperatures_are_refused(keys, message):
    assert message in str(errors(with_heat(keys)))
