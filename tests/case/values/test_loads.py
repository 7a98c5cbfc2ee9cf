"""Demand from annual figures, and load levels."""

import numpy as np
import pytest
from helpers import at, errors, load, merged, near

from uie_cli.case.derived import load_levels
from uie_cli.results.metrics.totals import annual_energy

CASE = """
units: {power: kW}
regions: [a, b]
carriers: {heat: }
imports: {oil: {carrier: heat, price: 0.1}}
"""
DAYS = "{seasons: {all: 365}, steps: 4, step_hours: 6}"
AIR = "outdoor_temperature: {hour: [-5, 5, 15, 25]}"


def case(keys, time=DAYS):
    """Return CASE with a load that has these keys, as YAML text or a dict."""
    return merged(CASE, at("time", time), at("demand.heat.load", keys))


FILES = {"air.csv": "air\n" + "\n".join(f"{9 - 11 * np.cos(k / 1394) + 4 * np.sin(k / 3.82):.1f}" for k in range(8760))}


def demand(keys, time=DAYS):
    return load(case(keys, time), FILES).inputs["demand"].squeeze("carrier")


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (merged({"energy": 3 * 2190}, AIR), [2, 1, 0, 0]),
        (merged({"energy": 12 * 2190, "hot_water": "50 %"}, AIR), [5.5, 3.5, 1.5, 1.5]),
        (merged("{peak: 6, heating_limit: 25}", AIR), [6, 4, 2, 0]),
        ("{peak: 8, profile: {hour: [1, 2, 4, 1]}}", [2, 4, 8, 2]),
        (merged({"peak": 8, "full_load_hours": 1.25 * 2190}, AIR), [8, 2, 0, 0]),
        (merged({"energy": 10 * 2190, "peak": 8}, AIR), [8, 2, 0, 0]),
    ],
)
def test_by_hand(keys, expected):
    assert demand(keys).values.reshape(-1, 4)[0] == near(expected)


@pytest.mark.parametrize("shape", ["", "outdoor_temperature: {file: air.csv}"])
@pytest.mark.parametrize("levels", [2, 5])
def test_load_levels_keep_each_peak_and_energy(shape, levels):
    keys = "{peak: {region: {a: 10, b: 3}}, full_load_hours: {region: {a: 1500, b: 4000}}, hot_water: 0.2}"
    inputs = load(case(merged(keys, shape), {"load_levels": levels}), FILES).inputs
    assert inputs.sizes["season"] == levels and inputs["repeats"].sum() == 8760
    assert inputs["demand"].max("season").values.ravel() == near([10, 3])
    assert annual_energy(inputs, inputs["demand"]).values.ravel() == near([15_000, 12_000])


def two_peaks():
    peaks = "demand: {heat: {region: {a: {hour: [9, 1, 1, 1]}, b: {hour: [1, 4, 1, 1]}}}}"
    return merged(CASE, at("time", DAYS), "time: {load_levels: 2}", peaks)


def test_a_peak_at_another_hour_is_a_level_of_its_own():
    assert load(two_peaks()).inputs["demand"].values.ravel() == near([9, 1, 1, 1, 4, 1])


def test_too_many_peaks_are_taken_as_if_they_came_at_once(monkeypatch):
    monkeypatch.setattr(load_levels, "regional_peaks", lambda *_: None)
    inputs = load(two_peaks()).inputs
    assert inputs["demand"].values.ravel() == near([9, 1, 4, 1]) and inputs["levels_sum_peaks"]


@pytest.mark.parametrize(
    ("bad_case", "problem"),
    [
        (case("{energy: 5}"), "has no shape"),
        (case(merged("{full_load_hours: 5}", AIR)), "needs 'energy' or 'peak'"),
        (case(merged("{peak: 1, full_load_hours: 500}", AIR)), "cannot have 500 full-load hours in a, b"),
        (case("{peak: 1, outdoor_temperature: 20}"), "its shape is 0 all year"),
        (
            merged(
                case("{peak: 1, profile: 1}", "{load_levels: 3}"),
                "storage: {tank: {carrier: heat, duration: 1, capex: 1, lifetime: 1}}",
            ),
            "load levels lose",
        ),
    ],
)
def test_a_bad_load_is_refused(bad_case, problem):
    assert any(problem in str(found) for found in errors(bad_case))
