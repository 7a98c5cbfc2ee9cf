"""Prices that grow count in each calendar year of a model year."""

import pytest
from feature_cases import feature
from helpers import ROOT, at, load, merged, near, run, solved, uie, values, written

GRID = """time: {steps: 1, years: {2020: 2, 2022: 2}}
economics: {discount_rate: 0.1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 1}}
"""
EVERY_PRICE = """time: {steps: 3}
economics: {discount_rate: 0.07, paid_at: end, carbon_price: {value: 2, growth: 9 %}}
carriers:
  e: {sale_price: {value: 90, growth: 1 %}}
  gas: {co2: 0.2}
  cold: {lost_load: {value: 50, growth: 2 %}}
demand: {e: {hour: [0, 2, 5]}, cold: 1}
imports:
  main: {carrier: gas, price: {value: 3, growth: 3 %}, peak_price: {value: 1, growth: 4 %}, max: 99,
         connection_cost: {value: 2, growth: 5 %}}
exports: {sale: {carrier: e, price: {hour: [-90, {value: 40, learning: 2 %}, 0]}, max: 1}}
technologies:
  t: {input: gas, output: {e: 0.5}, co2: 0.1, existing: [{capacity: 4}], unit_size: 4, min_load: 0.25,
      start_cost: {value: 1, growth: 6 %}, variable_om: {value: 1, growth: 7 %}, fuel_bonus: {value: 1, growth: -8 %},
      fixed_om: {value: 3, growth: 2 %}, annual_cost: {value: 5, growth: 3 %}}
storage: {s: {carrier: e, duration: 1, existing: [{capacity: 1}], variable_om: {value: 1, growth: 4 %}}}
"""


def test_a_price_that_grows_through_one_long_model_year():
    result = solved(ROOT / "tests" / "faults" / "growth_within_a_model_year.yaml")
    assert result["cost"].item() == near(876000 * (1.03**20 - 1) / 0.03)


@pytest.mark.parametrize(
    ("price", "each_year"),
    [
        ("{value: 10, growth: 0.5}", [10, 15, 22.5, 33.75]),
        ("{value: 40, learning: 0.5, from: 2021}", [80, 40, 20, 10]),
        ("{value: 10, growth: {year: {2021: 0.5, 2022: 0}}}", [10, 15, 15, 15]),
        ("{sum: [{value: 10, growth: 0.5}, -12.5]}", [-2.5, 2.5, 10, 21.25]),
        ("{product: [{value: 16, growth: 0.5}, {value: 1, growth: 0.5}]}", [16, 36, 81, 182.25]),
        ("{file: p.csv, column: p, scale: {value: 1, growth: 0.5}}", [8, 12, 18, 27]),
        # What is given by year is read at the model years.
        ("{value: {year: {2020: 8, 2022: 16}}, growth: 0.5}", [8, 12, 36, 54]),
    ],
)
def test_the_cost_and_the_cash_flow_follow_each_year(price, each_year):
    result = solved(merged(GRID, at("imports.grid.price", price)), files={"p.csv": "p\n8\n"})
    assert result["cost"].item() == near(sum(paid / 1.1**k for k, paid in enumerate(each_year)))
    assert values(-result["cash_flow"]) == near([*each_year, 0])


def test_every_price_gives_in_long_model_years_what_it_gives_year_by_year():
    long, short = (
        solved(merged(EVERY_PRICE, at("time.years", years)))
        for years in ("{2020: 2, 2022: 3}", "{from: 2020, to: 2024}")
    )
    assert sum(name.endswith("_growth") for name in long.data_vars) == 14
    for name in ("cost", "bill", "revenue", "cash_flow"):
        assert values(long[name]) == near(values(short[name]))


def test_other_values_are_read_at_the_model_year():
    inputs = load(merged(GRID, "demand: {e: {value: 1, growth: 0.1}}")).inputs
    assert values(inputs["demand"]) == near([1, 1.21])


@pytest.mark.parametrize(
    ("limit", "bought"), [("45", 2), ("{value: 30, growth: 0.5}", 3), ("{value: 20, growth: 0.9}", 2)]
)
def test_a_limit_on_the_bill_holds_in_the_year_in_which_it_is_tightest(limit, bought):
    assert solved(merged(feature("growth")[1], at("limits.bill", limit)))["imported"].item() == near(bought)


def test_the_price_of_a_limit_on_the_bill():
    """1 more in each year buys 1 / 22.5 more, which saves 90 - 47.5 over three years."""
    assert values(solved(feature("growth")[1])["bill_limit_price"]) == near([42.5 / 22.5 / 3])


@pytest.mark.parametrize(
    ("reference", "bought"), [("{variant: plain}", 2), ("{variant: plain, year: 2020}", 20 / 22.5)]
)
def test_a_bill_below_the_reference_is_compared_year_by_year(reference, bought):
    below = "limits: {bill: remove, below_reference: {bill: 0.5}}\nvariants: {plain: {technologies: {t: remove}}}"
    case = merged(feature("growth")[1], below, at("reference", reference))
    assert solved(case)["imported"].item() == near(bought)


def test_outcomes_may_grow_at_their_own_rates_and_the_bill_holds_in_each():
    uncertain = """
limits: {hold: in_every_scenario}
uncertainty:
  fuel:
    target: imports.grid.price
    outcomes: [{offset: 7.5, probability: 0.5}, {value: {value: 15, learning: 0.2}, probability: 0.5}]
  upkeep: {target: technologies.t.fixed_om, outcomes: [{value: {value: 1, growth: 0.5}, probability: 1}]}"""
    result = solved(merged(feature("growth")[1], uncertain), is_uncertain=True)
    # 17.5, 22.5 and 30 allow 1.5; 15, 12 and 9.6 allow 3.
    assert values(result["scenario_cost"]) == near([1.5 * 70 + 2.5 * 90 + 19, 3 * 36.6 + 90 + 19])
    assert values(result["cash_flow"], elapsed=2) == near([-(1.5 * 30 + 75 + 3 * 9.6 + 30) / 2 - 9])


def test_typical_days_and_outages_keep_the_growth():
    change = """time: {steps: 4, step_hours: 12, typical_days: 1, years: {2022: remove}}
carriers: {e: {lost_load: 1000}}
imports: {grid: {price: {value: {hour: [1, 0, 2, 1]}, growth: 0.5}, outage_rate: 0.1}}"""
    outcome = run(merged(GRID, change))
    assert values(-outcome.result["cash_flow"]) == near([0.9 * 48 + 4800, 0.9 * 72 + 4800, 0])


def test_a_bill_that_cannot_be_kept_is_named_with_its_calendar_year(here):
    """All 4 must be bought, which costs 90 in the last year."""
    case = merged(feature("growth")[1], "technologies: {t: {existing: [{capacity: 0}]}}", "limits: {bill: 70}")
    assert "limits.bill in year 2022 cannot be met" in " ".join(uie("solve", written(here, case)).stderr.split())
