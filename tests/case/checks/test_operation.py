"""The keys of a plant's operation: what is refused, what gets a warning, and which steps the dates cover."""

import numpy as np
import pytest
from helpers import at, errors, keys_at, load, merged, parsed_keys, values

CASE = """carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 1}}
technologies: {t: {output: e, capex: 1, lifetime: 9}}
"""
DATED = "steps: 365, step_hours: 24, start: 2025-01-01"
DATED_IN_LEAP_YEAR = "steps: 365, step_hours: 24, start: 2024-01-01"
JULY = "maintenance: [{from: 07-01, to: 07-14}]"


def case(time, plant):
    return merged(CASE, keys_at("time", time), keys_at("technologies.t", plant))


@pytest.mark.parametrize(
    ("time", "keys", "message"),
    [
        ("steps: 12, step_hours: 2", "unit_size: 1, min_load: 0.5, min_up: 25", "longer than a season's cycle of 24 h"),
        (
            "steps: 8760, typical_days: 4",
            "unit_size: 1, min_load: 0.5, min_down: 2 days",
            "longer than the cycle of a typical day",
        ),
        ("steps: 8760", "unit_size: 1, min_load: 0.5, min_down: 4000", "too large"),
        ("", "unit_size: 1, min_load: 0.5, min_up: -1", "out of range"),
        ("", "ramp: 0", "out of range"),
        ("", "min_up: 2", "needs 'unit_size'"),
        ("", "min_down: 2", "needs 'unit_size'"),
        ("", "stop_cost: 2", "needs 'unit_size'"),
        ("", "max_starts: 2", "needs 'unit_size'"),
        ("", "sizes: [1, 2], min_load: 0.5, max_starts: 9", "cannot stand beside 'sizes'"),
        ("", "follow: e, ramp: 0.5", "cannot stand beside 'follow'"),
        ("steps: 2", "unit_size: 1, min_load: {hour: [0.2, 0.9]}, ramp: 0.1", "varies by hour"),
        ("", JULY, "the steps have none"),
        ("start: 2025-01-01, seasons: {a: 100, b: 265}", JULY, "several seasons"),
        (DATED, "maintenance: [{from: 31-07, to: 08-14}]", "is not a date"),
        (DATED, "maintenance: [{from: 2025-07-01, to: 07-14}]", "a year in one date only"),
        (DATED, "maintenance: [{from: 2025-07-14, to: 2025-07-01}]", "is not after 'from'"),
        ("", "derating: {temperature: 3}", "says nothing of the output"),
        ("", "derating: {temperature: 3, points: {0: 60, 7: 100}}", "out of range"),
    ],
)
def test_what_is_refused(time, keys, message):
    assert message in errors(case(time, keys))[0].message


@pytest.mark.parametrize(
    ("time", "keys", "message"),
    [
        (DATED, "unit_size: 1, min_up: 48", "has no effect, since without 'min_load'"),
        (DATED, "unit_size: 1, stop_cost: 4", "is never paid"),
        (DATED, "ramp: 10", "has no effect"),
        (DATED, "maintenance: [{from: 2024-07-01, to: 2024-07-14}]", "lies outside the steps"),
        ("start: 2025-07-01, seasons: {all: 365}", JULY, "counts 365 times a year"),
    ],
)
def test_what_gets_a_warning(time, keys, message):
    (warning,) = load(case(time, keys)).warnings
    assert message in warning.message


@pytest.mark.parametrize(
    ("time", "period", "steps"),
    [
        (DATED, "from: 07-01, to: 07-03", [181, 182, 183]),
        (DATED, "from: 12-31, to: 01-02", [0, 1, 364]),
        (DATED, "from: 02-28, to: 02-29", [58]),
        (DATED_IN_LEAP_YEAR, "from: 02-28, to: 02-28", [58]),
        (DATED, "from: 2025-01-02 23:00, to: 2025-01-04 00:00", [1, 2]),
        # In summer, the clock on the wall is an hour ahead of the steps.
        ("steps: 8760, start: 2025-01-01, zone: Europe/Berlin", "from: 2025-07-01 06:00, to: 2025-07-01 08:00",
         [181 * 24 + 5, 181 * 24 + 6]),
    ],
)  # fmt: skip
def test_the_steps_under_maintenance(time, period, steps):
    maintenance = at("technologies.t.maintenance", [parsed_keys(period)])
    inputs = load(merged(case(time, "availability: 0.9"), maintenance)).inputs
    available = inputs["availability"].values.ravel()
    assert (np.flatnonzero(available == 0).tolist(), set(available)) == (steps, {0, 0.9})


def test_dates_follow_a_table_that_passes_over_the_leap_day():
    days = [day for day in np.arange("2024-01-01", "2025-01-01", dtype="datetime64[D]") if str(day) != "2024-02-29"]
    dated = case(DATED_IN_LEAP_YEAR, "maintenance: [{from: 03-01, to: 03-01}]")
    table = "\n".join(["time,load", *(f"{day},1" for day in days)])
    inputs = load(merged(dated, "demand: {e: {file: load.csv, column: load}}"), {"load.csv": table}).inputs
    assert np.flatnonzero(inputs["availability"].values == 0).tolist() == [31 + 28]


def test_derating_multiplies_the_availability_and_reads_other_scales():
    derating = "{temperature: {hour: [-4, 5, 32], unit: degF}, points: {-20: 0.4, 0: 1}, min_temperature: 0 degF}"
    inputs = load(merged(case("steps: 3", "availability: 0.5"), at("technologies.t.derating", derating))).inputs
    assert values(inputs["availability"]) == pytest.approx([0, 0.5 * 0.55, 0.5])
