"""Bills by hand, and those that NREL's SAM and REopt give for public records."""

import json

import numpy as np
import pytest
from helpers import SHARED, at, errors, load, merged, near, needs_shared, parsed, parsed_keys, solved, written

from uie_cli import api

RECORDS = SHARED / "data" / "tariffs"
DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
CASE = """
units: {power: kW, currency: USD}
time: {start: 2018-01-01, steps: 365, step_hours: 24}
carriers: {power: }
imports: {grid: {carrier: power}}
"""
HOURS = "time: {steps: 8760, step_hours: remove}"


def case(tariff, load=100, more=""):
    if np.ndim(load):
        load = {"hour": np.asarray(load, float).tolist()}
    return merged(CASE, at("imports.grid.tariff", tariff), at("demand.power", load), more)


def peaks(**days):
    load = np.full(365, 100)
    load[[int(day[1:]) for day in days]] = list(days.values())
    return load


def lines(result):
    return {
        line.removeprefix("grid: "): own
        for line, own in result["monthly_bill"].sum(["year", "month"]).to_series().items()
    }


@pytest.mark.parametrize(("rule", "expected"), [("of: [Jan, Apr, Dec]", 74_500), ("months: 6", 79_375)])
def test_a_ratchet(rule, expected):
    prices = {10: "[Jan, Feb, Jun]", 20: "[Mar, May, Jul-Nov]", 50: "Apr", 5: "Dec"}
    ratchet = {"share": "75 %"} | parsed_keys(rule)
    charges = {
        f"at {price}": {"when": parsed(when), "price": price, "ratchet": ratchet} for price, when in prices.items()
    }
    load = peaks(d5=200, d100=400, d160=500, d350=300)
    assert solved(case({"demand": charges}, load))["cost"].item() == near(expected)


@pytest.mark.parametrize(
    ("tariff", "expected"),
    [
        ("{energy: {all: {tiers: [{up_to: 10000, price: 1}, {price: 3}]}}}", 876_000 * 3 - 12 * 20_000),
        ("{energy: {all: {tiers: [{up_to: 10000, price: 3}, {price: 1}]}}}", 876_000 + 12 * 20_000),
        ("{energy: {all: {tiers: [{up_to_per_day: 400, price: 3}, {price: 1}]}}}", 876_000 + 365 * 800),
        ("{energy: {all: {tiers: [{up_to_hours: 200, price: 3}, {price: 1}]}}}", 876_000 + 12 * 40_000),
        ("{energy: {all: {tiers: [{up_to_hours_per_day: 5, price: 3}, {price: 1}]}}}", 876_000 + 365 * 1000),
        (
            "{demand: {all: {tiers: [{up_to: 30, price: 5}, {up_to: 50, price: 9}, {price: 2}]}}}",
            12 * (150 + 180 + 100),
        ),
        ("{fixed: 7 USD/month, fixed_per_day: 2}", 84 + 730),
        ("{energy: {all: {price: 1}}, minimum: 72000}", 876_000 + 72_000 - 28 * 2400),
        ("{energy: {all: {price: 1}}, minimum_per_day: 2500, annual_minimum: 1e6}", 1e6),
        # 2018 has 261 weekdays, of which two are holidays.
        (
            "{energy: {work: {when: Mon-Fri, price: 1}, rest: {price: 0}}, holidays: [07-04, 2018-11-22, 07-07]}",
            259 * 2400,
        ),
        ("{energy: {summer: {when: Jun-Aug 12:00-18:00, price: 1}, rest: {price: 0}}}", 92 * 600),
    ],
)
def test_by_hand(tariff, expected):
    result = solved(case(tariff))
    assert [result[name].sum().item() for name in ("cost", "bill", "monthly_bill")] == near([expected] * 3)


@pytest.mark.parametrize(("price", "size"), [(110, 50), (130, 0)])
def test_a_peak_is_shaved_where_that_pays(price, size):
    """Each kW saves 10 in each month. Running costs too much for more than one day."""
    load = np.full(365, 100)
    load[np.cumsum(DAYS) - 1] = 150
    capex = price - 12 * 24 * 0.1
    plant = at("technologies.engine", {"output": "power", "capex": capex, "lifetime": 1, "variable_om": 0.1})
    assert solved(case("{demand: {all: {price: 10}}}", load, more=plant))["capacity"].item() == near(size)


@pytest.mark.parametrize(("price", "made"), [(1.3, 0), (1.2, 100)])
def test_a_falling_tier_is_left_altogether_or_not_at_all(price, made):
    """The grid's mean price is 1.274, though its last kWh costs 1."""
    plant = at("technologies.engine", {"output": "power", "existing": [{"capacity": 100}], "variable_om": price})
    result = solved(case("{energy: {all: {tiers: [{up_to: 10000, price: 3}, {price: 1}]}}}", more=plant))
    assert result["output"].isel(hour=slice(31)).mean().item() == near(made)


def test_net_metering_ends_with_what_is_bought():
    """On 100 days the plant makes 400 too many. 265 days' 100 are credited, and the rest is sold for less."""
    sun = [1] * 100 + [0] * 265
    pv = {"output": "power", "existing": [{"capacity": 500}], "availability": {"hour": sun}}
    exports = "exports: {net: {carrier: power, net_metering: grid}, rest: {carrier: power, net_billing: grid}}"
    more = merged(at("technologies.pv", pv), exports)
    result = solved(case("{energy: {all: {price: 0.2, sell: 0.05}}}", more=more))
    assert result["cost"].item() == near(-0.05 * 24 * (40_000 - 26_500))


@pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")
def test_a_dispatch_carries_the_peak_and_the_tiers_across_its_windows(tmp_path):
    """After the peak on the third day, the engine's fuel pays only in the month's dear tier."""
    plant = "technologies: {engine: {output: power, existing: [{capacity: 20}], variable_om: 2}}"
    tariff = "{demand: {all: {price: 100}}, energy: {all: {tiers: [{up_to: 65000, price: 1}, {price: 3}]}}}"
    file = written(tmp_path, case(tariff, peaks(d2=200), more=plant))
    result = api.dispatch(file, horizon=10 * 24, step=10 * 24, gap=0)
    assert result["extra_cost"].item() == pytest.approx(0, abs=1e-3)
    assert result["monthly_bill"].sel(line="grid: all", month=1).item() == near(100 * 180)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (case("{fixed: 1}", more="time: {steps: 300}"), "needs every step of a year"),
        (case("{fixed: 1}", more="time: {start: remove}"), "needs a year that begins with a month"),
        (case("{energy: {a: {when: Jan, price: 1}}}"), "has no price at 00:00 of some days in Feb"),
        (case("{energy: {a: {when: Jan, price: 1}, b: {when: Mon, price: 1}}}"), "overlaps 'a'"),
        (case("{energy: {a: {when: noon, price: 1}}}"), "is not a time"),
        (case("{demand: {a: {tiers: [{price: 1}, {price: 2}]}}}"), "each tier but the last needs one end"),
        (case("{energy: {a: {tiers: [{up_to_hours: 9, price: 1}, {price: 2}]}}}"), "rise with the hours of use"),
        (
            case("{fixed: 1}", more="exports: {x: {carrier: power, net_billing: grid}}"),
            "no tariff with a price to 'sell'",
        ),
    ],
)
def test_a_bad_tariff_is_refused(text, problem):
    assert any(problem in str(found) for found in errors(text))


def test_a_record_in_its_wrapper_names_what_is_not_applied():
    record = {"flatdemandstructure": [[{"rate": 4, "adj": 1}]], "flatdemandmonths": [0] * 12, "lookbackpercent": 0.5}
    record |= {"lookbackrange": 12, "mincharge": 3, "minchargeunits": "$/day", "demandreactivepowercharge": 1}
    text, files = case("{file: rate.json}", peaks(d9=300)), {"rate.json": json.dumps({"items": [record]})}
    assert solved(text, files=files)["cost"].item() == near(5 * (300 + 11 * 150))
    assert any("is read without demandreactivepowercharge" in str(found) for found in load(text, files).warnings)


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize(
    ("name", "power", "expected"),
    [
        ("sce_gs2_tou_b", 200, (142_639.90, 31_680, 18_728, 3_110.40)),
        ("pge_e19", 200, (184_701.86, 46_872, 32_292, 7_195.07)),
        ("entergy_ar_lps_tou", 200, (53_346.27, 0, 54_105.60, 5_623.20)),
        ("south_central_lp1_tiered", 200, (63_230.40, 32_960, 0, 0)),
        ("fpl_rs1_tiered", 24_000 / 8760, (2_342.88, 0, 0, 90.84)),
    ],
)
def test_the_public_records(name, power, expected):
    found = lines(solved(case({"file": str(RECORDS / f"{name}.json")}, power, HOURS)))
    starts = (("energy", "tiers"), "monthly demand", "demand in", "fixed")
    assert [sum(own for line, own in found.items() if line.startswith(start)) for start in starts] == pytest.approx(
        expected, abs=0.006
    )


@needs_shared
@pytest.mark.parametrize(("name", "cause"), [("rate", "has no rate in the period 0"), ("schedule", "schedule")])
def test_the_bad_records(name, cause):
    assert cause in str(errors(case({"file": str(RECORDS / f"bad_missing_{name}.json")}))[0])


@needs_shared
def test_the_shop_costs_what_reopt_publishes():
    shop = {"file": str(RECORDS / "crb8760_norm_LosAngeles_RetailStore.dat"), "scale": 1e7}
    tariff = {"file": str(RECORDS / "sce_gs2_tou_b.json"), "escalation": "2.6 %", "prices_of": 2016}
    money = "economics: {discount_rate: 8.1 %, paid_at: end, tax_rate: 40 %}"
    result = solved(merged(case(tariff, shop, HOURS), "time: {start: 2017-01-01, years: {2017: 20}}", money))
    assert result["monthly_bill"].sum().item() == pytest.approx(1_551_881.91 * 1.026, abs=0.01)
    assert result["cost"].item() == pytest.approx(11_257_165, rel=1e-6)
