"""Premiums on what is used or sold, paths of prices, and fading output, each worked out by hand."""

import numpy as np
from helpers import load, merged, near, solved

from uie_cli.results.audit import audit
from uie_cli.results.dataset.corrections import corrections_since

SUN = """
time: {seasons: {all: 365}, steps: 2, step_hours: 12}
carriers: {power: {dump: true}}
imports: {grid: {carrier: power, price: 100}}
technologies:
  pv: {output: power, availability: {hour: [1, 0]}, premium: {price: 40, years: 1}, existing: [{capacity: 10}]}
"""
HALF_YEAR = 4380


def test_no_premium_for_dumping_even_through_a_link_and_a_store():
    case = """
regions: [roof, cellar]
demand: {power: {region: {roof: 1, cellar: 0}}}
networks: {cable: {carrier: power, links: [{from: roof, to: cellar}], existing: [{capacity: 9}]}}
storage: {battery: {carrier: power, duration: 12, existing: [{capacity: 9, region: cellar}]}}
"""
    result = solved(merged(SUN, "technologies: {pv: {existing: [{capacity: 10, region: roof}]}}", case))
    assert result["cost"] == near(-2 * 40 * HALF_YEAR)


def test_a_store_cannot_pass_off_what_it_dumps_as_bought():
    """The sun serves three steps, and a fourth through the store."""
    change = """time: {steps: 8, step_hours: 3}
demand: {power: 1}
technologies: {pv: {availability: {hour: [1, 1, 1, 0, 0, 0, 0, 0]}}}
storage: {battery: {carrier: power, duration: 1.5, existing: [{capacity: 2}]}}"""
    assert solved(merged(SUN, change))["cost"] == near(365 * 3 * (4 * 100 - 4 * 40))


def test_a_plant_that_must_run_earns_on_what_is_used_and_the_audit_knows():
    """The engine makes 3 of power for its heat. The site uses 1 and sells 0.5."""
    result = solved("""
time: {seasons: {all: 365}, steps: 1, step_hours: 24}
carriers: {power: {dump: true}, heat: , gas: }
demand: {power: 1, heat: 3}
imports: {main: {carrier: gas}}
exports: {sale: {carrier: power, max: 0.5}}
technologies:
  engine: {input: gas, output: {power: 0.4, heat: 0.4}, rated_on: power, existing: [{capacity: 5}],
           premium: {price: 40, years: 1}}
""")
    assert result["cost"] == near(-1.5 * 40 * 8760)
    as_before = result.drop_vars("unpaid_output").assign_attrs(corrections="")
    assert "a premium is paid on what is dumped" in str(audit(as_before, ["premiums"])[0])
    assert "dumped_premium" in [correction.name for correction in corrections_since(as_before)]


def test_what_another_plant_dumps_costs_no_premium():
    engine = """carriers: {heat: , gas: }
demand: {power: 1, heat: 3}
imports: {main: {carrier: gas}}
technologies: {engine: {input: gas, output: {power: 1, heat: 1}, rated_on: heat, existing: [{capacity: 5}]}}"""
    assert solved(merged(SUN, engine))["cost"] == near(-40 * HALF_YEAR)


YEARS = """
time: {years: {2025: 10, 2035: 10}, seasons: {all: 365}, steps: 1, step_hours: 24}
economics: {discount_rate: 5 %}
carriers: {gas: {co2: 0.2}}
demand: {gas: 1}
imports: {main: {carrier: gas}}
"""


def test_a_path_of_prices_holds_in_each_calendar_year():
    result = solved(merged(YEARS, "economics: {carbon_price: {year: {2025: 55, 2045: 200}}}"))
    paid = 1752 * (55 + 7.25 * np.arange(20))
    assert -result["cash_flow"].values[:20] == near(paid)
    assert result["cost"] == near(paid @ 1.05 ** -np.arange(20))
    assert "paths" in [correction.name for correction in corrections_since(result.assign_attrs(corrections=""))]


def test_a_table_of_prices_is_a_path_too():
    table = "year,price\n" + "".join(f"{2025 + k},{55 + k * k}\n" for k in range(20))
    inputs = load(merged(YEARS, "economics: {carbon_price: {file: co2.csv, column: price}}"), {"co2.csv": table}).inputs
    prices = inputs["import_carbon_price"] * inputs["import_carbon_price_growth"]
    assert prices.values.ravel() == near(55 + np.arange(20) ** 2)


def test_prices_of_model_years_stay_and_a_steep_rise_is_named():
    loaded = load(merged(YEARS, "economics: {carbon_price: {year: {2025: 55, 2035: 127.5}}}"))
    assert loaded.inputs["import_carbon_price"].values.ravel().tolist() == [55, 127.5]
    assert "counts as 55" in loaded.warnings[0].message


FADING = """
time: {years: {2025: 20}, seasons: {all: 365}, steps: 1, step_hours: 24}
economics: {discount_rate: 5 %}
carriers: {power: }
demand: {power: 1}
imports: {grid: {carrier: power, price: 200}}
technologies: {pv: {output: power, existing: [{capacity: 4}], availability: {value: 0.2, learning: 0.5 %}}}
"""


def test_fading_output_costs_what_its_calendar_years_do():
    result = solved(FADING)
    years = np.arange(20)
    assert result["cost"] == near(200 * 8760 * (1 - 0.8 * 0.995**years) @ 1.05**-years)
    assert "fading output at its mean" in result["bound_for"].item()


def test_a_rate_without_effect_is_named():
    assert not load(FADING).warnings
    (warning,) = load(merged(FADING, "demand: {power: {value: 1, growth: 0.5 %}}")).warnings
    assert warning.key == ("demand", "power")
