"""Money, CO2, water and prices, worked out by hand."""

import pytest
from helpers import at, merged, near, run, solved, values

HORIZON = """
time: {steps: 1, years: {2020: 2, 2022: 3}}
economics: {discount_rate: 0.1, capital: annuity}
carriers: {e: , gas: {co2: 0.2}}
demand: {e: {year: {2020: 1, 2022: 3}}}
imports: {main: {carrier: gas, price: 4, water: 0.5}}
technologies:
  t: {input: gas, output: {e: 0.5}, capex: {year: {2020: 100, 2022: 60}}, fixed_om: 7, variable_om: 3, lifetime: 30,
      capture: 0.75, co2: 0.01, water: 2}
"""
EARLY, LATE = 1 + 1 / 1.1, 1.1**-2 + 1.1**-3 + 1.1**-4
ANNUITY = 0.1 / (1 - 1.1**-30)
CHOICE = """
time: {steps: 1, years: {2020: 1, 2021: 1}, seasons: {s: 10}, step_hours: 2}
economics: {discount_rate: 0.25}
carriers: {e: }
demand: {e: 1}
imports: {dirty: {carrier: e, price: 1, co2: 2}, clean: {carrier: e, price: 5}}
"""


def test_annuity_is_paid_at_the_price_of_the_vintage_and_only_within_the_horizon():
    costs = solved(HORIZON)["costs"]
    assert values(costs, item="t", kind="capital") == near([100 * ANNUITY * EARLY, (100 + 2 * 60) * ANNUITY * LATE])
    assert values(costs, item="t", kind="fixed_om") == near([7 * EARLY, 3 * 7 * LATE])
    assert values(costs, item="t", kind="variable_om") == near([3 * EARLY, 3 * 3 * LATE])
    assert values(costs, item="main", kind="imports") == near([2 * 4 * EARLY, 6 * 4 * LATE])


def test_upfront_pays_all_in_the_year_of_building():
    costs = solved(merged(HORIZON, "economics: {capital: upfront}"))["costs"]
    assert values(costs, item="t", kind="capital") == near([100, 2 * 60 / 1.1**2])


def test_co2_and_water_count_each_calendar_year_undiscounted():
    result = solved(HORIZON)
    output = 1 * 2 + 3 * 3
    assert result["co2"].item() == near(output * (2 * 0.2 * 0.25 + 0.01))
    assert result["water"].item() == near(output * (2 * 0.5 + 2))
    assert values(result["annual_bill"]) == near([8, 24])


def test_capture_takes_back_the_carriers_co2_and_an_export_earns_no_credit():
    result = solved("""
time: {steps: 1}
carriers: {e: {co2: 9}, gas: {co2: 0.2}}
demand: {e: 1}
imports: {main: {carrier: gas, co2: 0.3}}
exports: {sale: {carrier: e, price: 1}}
technologies: {t: {input: gas, output: {e: 0.5}, capture: 0.5, existing: [{capacity: 3}], fixed_om: 2}}
""")
    assert result["co2"].item() == near(6 * (0.3 - 0.5 * 0.2))
    assert result["cost"].item() == near(3 * 2 - 2)


def test_lead_time_shifts_the_whole_life():
    result = solved("""
time: {steps: 1, years: {2020: 1, 2021: 1, 2022: 1, 2023: 1}}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 30}}
technologies: {t: {output: e, capex: {year: {2020: 10, 2021: 1000}}, lifetime: 2, lead_time: 1}}
""")
    assert values(result["capacity"], asset="t") == near([0, 1, 1, 0])
    assert result["cost"].item() == near(30 + 5 + 5 + 30)


def test_identical_periods_give_the_design_of_one():
    case = """
time: {steps: 3}
economics: {discount_rate: 0.05}
carriers: {e: }
demand: {e: {hour: [1, 2, 5]}}
imports: {grid: {carrier: e, price: 10}}
technologies: {t: {output: e, capex: 120, lifetime: 10}}
"""
    # At 15.5 a year, capacity pays where it runs two steps or more.
    assert values(solved(merged(case, "time: {years: {2020: 1}}"))["capacity"]) == near([2])
    assert values(solved(merged(case, "time: {years: {2020: 5, 2025: 5, 2030: 5}}"))["capacity"]) == near([2, 2, 2])


def test_a_links_costs_are_per_km_and_its_space_is_half_at_each_end():
    result = solved("""
time: {steps: 1}
carriers: {e: {lost_load: 100}}
regions: {a: {space: {land: 9}}, b: {space: {land: 4}}}
demand: {e: {region: {a: 0, b: 6}}}
imports: {grid: {carrier: e, regions: [a]}}
networks:
  n: {carrier: e, capex: 1, fixed_om: 2, install_cost: 5, max_capacity: 9, lifetime: 1, space: {land: 2},
      existing: [{capacity: 1, from: b, to: a}], links: [{from: a, to: b, length: 3}]}
""")
    assert values(result["capacity"], asset="n", place="a -> b") == near([4])
    assert result["cost"].item() == near(3 * (3 * 1 + 4 * 2 + 5) + 2 * 100)


def test_modes_without_units_share_the_capacity_and_a_change_of_mode_is_no_start():
    case = """
time: {steps: 2}
carriers: {heat: , cold: }
demand: {heat: {hour: [2, 1]}, cold: {hour: [0, 2]}}
technologies: {t: {modes: {up: {output: heat}, down: {output: cold}}, capex: 10, lifetime: 1}}
"""
    assert solved(case)["cost"].item() == near(30)
    one_unit = "technologies: {t: {unit_size: 2, min_load: 1, start_cost: 7}}"
    assert solved(merged(case, one_unit, "demand: {heat: {hour: [2, 0]}}"))["cost"].item() == near(20)


def test_a_store_may_charge_from_another_carrier():
    result = solved("""
time: {steps: 2}
carriers: {e: , cold: }
demand: {cold: {hour: [0, 6]}}
imports: {grid: {carrier: e, price: {hour: [2, 1]}}}
storage: {ice: {carrier: cold, input: e, charge_efficiency: 3, duration: 1, capex: 1, variable_om: 0.5, lifetime: 1}}
""")
    # It may not charge in the cheap step, in which it discharges.
    assert values(result["charge"]) == near([2, 0])
    assert result["cost"].item() == near(2 * 2 + 6 + 3)


def test_prices_are_per_energy_and_in_the_money_of_their_year():
    result = solved(merged(CHOICE, "limits: {co2: 10}"))
    assert values(result["marginal_price"]) == near([5, 5])
    assert values(result["co2_limit_price"]) == near([2, 2])
    assert values(result["water_limit_price"]) == [0, 0]


def test_the_price_of_a_total_limit_is_discounted():
    # The allowance goes to the first year, and the rest of it to the second, whose money weighs 0.8.
    assert solved(merged(CHOICE, "limits: {total_co2: 50}"))["total_co2_limit_price"].item() == near(0.8 * 2)


def test_prices_are_found_with_the_units_fixed():
    result = solved("""
time: {steps: 2}
carriers: {e: }
demand: {e: {hour: [3, 5]}}
imports: {grid: {carrier: e, price: 10}}
technologies: {t: {output: e, unit_size: 4, capex: 3, variable_om: 1, lifetime: 1}}
""")
    assert values(result["marginal_price"]) == near([1, 10])


@pytest.mark.parametrize("account", ["co2", "water"])
def test_ties_are_broken_by_cost(account):
    case = """
time: {steps: 1}
carriers: {e: }
demand: {e: 3}
imports: {grid: {carrier: e, price: 1}}
technologies:
  cheap: {output: e, capex: 5, lifetime: 1, max_capacity: 2, unit_size: 1}
  dear: {output: e, capex: 9, lifetime: 1}
"""
    result = solved(merged(case, at("imports.grid", {account: 1})), account)
    assert (result[account].item(), result["bound"].item(), result["cost"].item()) == near((0, 0, 2 * 5 + 9))


@pytest.mark.parametrize("strategy", ["auto", "round", "decompose"])
@pytest.mark.parametrize(
    ("status", "rest"),
    [
        ("infeasible", "technologies: {t: {output: e, capex: 1, lifetime: 1, max_capacity: 0.5}}"),
        ("infeasible", "technologies: {t: {output: e, capex: 1, lifetime: 1, unit_size: 4, min_load: 0.5}}"),
        ("infeasible", "technologies: {t: {output: e, capex: 1, lifetime: 1, availability: {hour: [1, 0]}}}"),
        ("infeasible", "imports: {grid: {carrier: e}}\nlimits: {co2: -1}"),
        ("unbounded", "technologies: {t: {output: e, capex: 1, lifetime: 1}}\nexports: {x: {carrier: e, price: 2}}"),
        (
            "unbounded",
            "technologies: {t: {output: e, capex: 1, lifetime: 1, unit_size: 2}}\n"
            "exports: {x: {carrier: e, price: 2}}\nimports: {grid: {carrier: e, price: 9}}",
        ),
    ],
)
def test_a_case_without_an_optimum_gives_no_result(status, rest, strategy):
    outcome = run(merged("time: {steps: 2}\ncarriers: {e: }\ndemand: {e: 1}", rest), strategy=strategy)
    assert (outcome.status, outcome.result) == (status, None)
