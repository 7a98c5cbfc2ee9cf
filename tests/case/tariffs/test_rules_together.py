"""Bills in which two rules of a tariff meet, by hand or from NREL's SAM."""

import json

import numpy as np
import pytest
from helpers import at, errors, keys_at, load, merged, near, solved

from uie_cli.results.audit import audit

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
CASE = """
units: {power: kW, currency: USD}
time: {start: 2018-01-01, steps: 365, step_hours: 24}
carriers: {power: }
imports: {grid: {carrier: power}}
"""


def by_month(*power):
    return {"hour": np.repeat(power, DAYS).tolist()}


def site(demand, grid, more=""):
    return merged(CASE, at("demand.power", demand), keys_at("imports.grid", grid), more)


def record(*tiers, **fields):
    always = [[0] * 24] * 12
    schedules = {"energyweekdayschedule": always, "energyweekendschedule": always}
    return {"rate.json": json.dumps({**schedules, "energyratestructure": [tiers], **fields})}


def in_hours(rate, end=None):
    return {"rate": rate, "max": end, "unit": "kWh/kW"}


def in_kwh(rate, end=None):
    return {"rate": rate, "max": end, "unit": "kWh"}


def test_net_metering_nets_the_month_before_tiers_and_the_least_bill():
    """The plant runs on the first 14 days of each month, and makes for 28. So 0, 2 or 3 days of 240 kWh are left."""
    sun = [int(day < 14) for days in DAYS for day in range(days)]
    more = """
technologies: {pv: {output: power, existing: [{capacity: 20}]}}
exports: {credited: {carrier: power, net_metering: grid}}
"""
    more = merged(more, at("technologies.pv.availability.hour", sun))
    tariff = "tariff: {minimum: 60, fixed: 5, energy: {all: {tiers: [{up_to: 500, price: 0.1}, {price: 0.3}]}}}"
    result = solved(site(10, tariff, more))
    by_days = {28: 60, 30: 60, 31: 5 + 50 + 220 * 0.3}
    assert result["monthly_bill"].sum(["line", "year"]).values.tolist() == near([by_days[days] for days in DAYS])
    assert result["cost"].item() == near(5 * 60 + 7 * 121)

    result["tariff_minimum"] = result["tariff_minimum"] + 1
    assert "tariffs" in {failure.check for failure in audit(result)}


def test_a_least_bill_holds_in_each_calendar_year():
    grid = "price: {value: 0.3, growth: 9 %}, tariff: {annual_minimum: 3000, minimum_per_day: 7.5, escalation: 1 %}"
    result = solved(site(1, grid, "economics: {discount_rate: 4 %}\ntime: {years: {2025: 3, 2028: 5}}"))
    bills = [max(3000 * 1.01**year, 2628 * 1.09**year) for year in range(8)]
    assert result["cost"].item() == near(sum(bill / 1.04**year for year, bill in enumerate(bills)))
    assert result["monthly_bill"].sum(["line", "month"]).values.tolist() == near([bills[0], bills[3]])


@pytest.mark.parametrize(
    ("charges", "july"),
    [
        ("summer: {when: Jun-Sep, price: 10, ratchet: {share: 0.8, months: 11}}", 0),
        ("summer: {when: Jun-Sep, price: 10, ratchet: {share: 0.8, months: 11, of: Jan-Dec}}", 0.8),
        ("summer: {when: Jun-Sep, price: 10, ratchet: {share: 0.8, months: 5, of: Jan-Dec}}", 0),
    ],
)
def test_which_peaks_a_ratchet_counts(charges, july):
    ratchet = load(site(1, "", keys_at("imports.grid.tariff.demand", charges))).inputs["ratchet"]
    assert ratchet.sel(month=7, other_month=[1, 6]).values.ravel().tolist() == [july, 0.8]


def test_hours_of_use_follow_the_billed_demand():
    """From February on 180 kW are billed. SAM gives the same."""
    flat = {"flatdemandstructure": [[{"rate": 10}]], "flatdemandmonths": [0] * 12}
    files = record(in_hours(0.12, 200), in_hours(0.05), lookbackpercent=0.9, lookbackrange=11, **flat)
    result = solved(site(by_month(200, *[100] * 11), "tariff: {file: rate.json}"), files=files)
    assert result["cost"].item() == near(21_800 + 950_400 * 0.05 + 200 * 2180 * 0.07)


def test_tiers_in_kwh_lie_within_the_first_hours_of_use():
    """At 10 kW the first block ends before the first step does."""
    files = record(in_hours(0, 200), in_kwh(0.15, 3000), in_kwh(0.1), in_hours(0.05))
    result = solved(site(by_month(10, *[100] * 11), "tariff: {file: rate.json}"), files=files)
    january = 2000 * 0.15 + 5440 * 0.05
    assert result["cost"].item() == near(january + 11 * (450 + 1700) + (334 * 2400 - 11 * 20_000) * 0.05)


@pytest.mark.parametrize(
    "tiers",
    [
        (in_kwh(0.15, 3000), in_hours(0.1, 200), in_hours(0.05)),
        (in_hours(0.2, 200), in_hours(0, 400), in_kwh(0.15, 3000), in_kwh(0.1), in_hours(0.05)),
    ],
)
def test_other_mixtures_of_tiers_are_refused_by_the_records_name(tiers):
    (error,) = errors(site(1, "tariff: {file: rate.json}"), record(*tiers))
    assert "rate.json" in str(error) and "kWh/kW" in str(error)
