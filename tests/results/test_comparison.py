"""Subsidies under annuities, renewals, and the first year's figures against doing nothing. All by hand."""

import pytest
from helpers import at, keys_at, merged, near, solved, uie, written

from uie_cli import api
from uie_cli.presentation.business_case import cash_flow_table
from uie_cli.presentation.finding import texts_of
from uie_cli.presentation.findings.design import design_findings
from uie_cli.presentation.json_summary import figures
from uie_cli.presentation.key_figures import design_key_figures
from uie_cli.results.dataset.corrections import corrections_since

SITE = """
units: {power: kW, currency: EUR}
time: {steps: 1, step_hours: 24, seasons: {all: 365}}
economics: {discount_rate: 5 %, paid_at: end}
reference: do_nothing
"""
ROOF = """
carriers: {e: }
demand: {e: 100}
imports: {grid: {carrier: e, price: 0.2}}
technologies: {pv: {output: e, capex: 1000, max_capacity: 100}}
"""
HOUSE = """
carriers: {heat: , gas: }
demand: {heat: 100}
imports: {gas: {carrier: gas, price: 0.06}}
technologies:
  boiler: {input: gas, output: heat, capex: 600, lifetime: 20}
  sun: {output: heat, capex: 1000}
"""


def roof(plant, years=None, economics=""):
    horizon = at("time.years", years) if years else {}
    return merged(SITE, ROOF, horizon, keys_at("economics", economics), keys_at("technologies.pv", plant))


def house(plant, years, economics="", *, retires, capacity=100):
    boiler = at("technologies.boiler.existing", [{"capacity": capacity, "retires": retires}])
    sun = keys_at("technologies.sun", plant)
    return merged(SITE, HOUSE, at("time.years", years), keys_at("economics", economics), boiler, sun)


SAVED, GAS = 20 * 8760 * 0.2, 100 * 8760 * 0.06
TWENTY_YEARS = sum(1.05**-year for year in range(1, 21))


def said(result):
    return " ".join(texts_of(design_findings(result)))


def touched(result):
    return {correction.name for correction in corrections_since(result.assign_attrs(corrections=""))}


@pytest.mark.parametrize("years", ["{2025: 20}", "{2025: 10, 2035: 10}"])
def test_under_annuities_a_subsidy_is_paid_once(years):
    plant = "availability: 0.2, lifetime: 10, subsidy: 300, max_subsidy: 20000"
    result = solved(roof(plant, years, "capital: annuity"))
    assert result["npv_over_reference"].item() == near(SAVED * TWENTY_YEARS - 8e4 - 1e5 / 1.05**10)
    assert "subsidy_once" in touched(result)
    table = cash_flow_table(result)
    assert table["annuities"][[10, 11]].tolist() == near([-price * 0.05 / (1 - 1.05**-10) for price in (8e4, 1e5)])
    assert table["revenue less running costs"][1] == near(-80 * 8760 * 0.2)


def test_a_life_that_ends_inside_a_year_has_its_whole_subsidy():
    plant = "availability: 0.2, lifetime: 12.5, subsidy: 300"
    result = solved(roof(plant, "{2025: 20}", "capital: annuity"))
    annuity = 1e5 * 0.05 / (1 - 1.05**-12.5)
    assert result["npv_over_reference"].item() == near((SAVED - annuity) * TWENTY_YEARS + 3e4)


def test_the_renewals_of_both_systems_are_compared():
    result = solved(house("lifetime: 15", "{2025: 10, 2035: 20}", "capital: upfront", retires=2035))
    assert result["investment_over_reference"].item() == near(1e5 - 6e4)
    assert result["renewal_investment_over_reference"].item() == near(1e5)
    assert "It invests 140,000 EUR more in all: 200,000 against 60,000, each with its renewals" in said(result)
    investment = design_key_figures(result.assign_attrs(digits=3))[0]
    assert (investment.title, investment.value) == ("Investment, with renewals", "200,000 EUR")
    assert "60,000" in investment.comparison


def test_a_renewal_that_is_left_out_is_named_with_its_cost():
    """The boiler would be renewed for 60,000 in 2030, which is 47,012 at the start."""
    result = solved(house("lifetime: 20", "{2025: 20}", "capital: upfront", retires=2030))
    assert result["reference_renewal_left_out"].item() == near(6e4 / 1.05**5)
    assert f"so with that the NPV is {GAS * TWENTY_YEARS - 1e5 + 6e4 / 1.05**5:,.0f}." in said(result)


def test_no_npv_is_given_if_the_design_runs_the_overdue_plant_too():
    """In the case as it is, the boiler is renewed in 2035. On time, it would pay five more annuities."""
    plant = "lifetime: 20, max_capacity: 50"
    result = solved(house(plant, "{2025: 10, 2035: 10}", "capital: annuity", retires=2030))
    annuities = 6e4 / TWENTY_YEARS * sum(1.05**-year for year in range(6, 11))
    assert result["reference_renewal_left_out"].item() == near(annuities)
    assert "its own renewal is left out as well" in said(result) and "with that the NPV" not in said(result)


def test_the_first_year_has_its_whole_premium():
    result = solved(roof("availability: 0.2, lifetime: 20, premium: {price: 0.05, years: 10}"))
    assert result["first_year_saving"].item() == near(SAVED + 20 * 8760 * 0.05)
    assert result["simple_payback"].item() == near(1e5 / 43800)
    assert "first_premium" in touched(result)


def test_a_mean_of_fading_output_is_not_called_the_first_year():
    plant = "availability: {value: 0.2, learning: 1 %}, lifetime: 20"
    words = said(solved(roof(plant, "{2025: 20}", "capital: upfront, invested_at: end")))
    assert "at the first year's prices, with fading output at its mean over 2025 to 2044" in words
    assert "in the first year" not in words
    assert "and investments at the end of theirs" in words


def test_one_year_that_is_paid_at_its_end_is_called_discounted(here):
    ran = uie("solve", written(here, roof("availability: 0.2, lifetime: 20")))
    words = " ".join(ran.stdout.split())
    assert "Cost over one year, discounted" in words
    assert f"as paid at the end of the year: {80 * 8760 * 0.2 + 1e5 / TWENTY_YEARS:,.0f} EUR" in words


def test_the_peak_charge_is_not_called_an_expectation():
    load = "{target: demand.e, outcomes: [{scale: 1, probability: 0.9}, {scale: 2, probability: 0.1}]}"
    case = merged(roof("availability: 0.2, lifetime: 20"), "imports: {grid: {peak_price: 100}}")
    result = solved(merged(case, at("uncertainty.u", load)), is_uncertain=True)
    assert result["costs"].sel(kind="peak_charges").sum().item() == near(180 * 100 / 1.05)
    assert "paid on the highest flow of any scenario" in said(result)


def test_a_caller_in_python_hears_that_the_comparison_is_dropped(here):
    case = merged(house("lifetime: 20", "{2025: 20}", retires=2045, capacity=80), "carriers: {heat: {lost_load: 5}}")
    with pytest.warns(api.CaseWarning, match="not compared with it"):
        result = api.solve(written(here, case))
    assert [figures(result)[name] for name in ("npv_over_reference", "saving", "first_year_saving")] == [None] * 3


def test_a_stored_reference_that_served_all_is_not_suspected():
    case = merged(roof("availability: 0.2, lifetime: 20"), "carriers: {e: {lost_load: 5}}")
    result = solved(case)
    assert "unserved_saving" not in touched(result)
    result["reference_levelised_cost"].values[...] /= 0.8  # the same cost over a fifth less energy
    assert "unserved_saving" in touched(result)


def test_doing_nothing_needs_no_order_of_the_seasons_once_the_pit_is_gone():
    case = """time: {steps: 1, seasons: {summer: 1, winter: 1}, order: [summer, winter]}
carriers: {heat: }
demand: {heat: 1}
imports: {main: {carrier: heat, price: {season: {summer: 1, winter: 9}}}}
storage: {pit: {carrier: heat, capex: 1, energy_capex: 1, lifetime: 1, carry: seasons}}
reference: do_nothing
"""
    result = solved(case)
    assert (result["reference_cost"].item(), result["cost"].item()) == near((1 + 9, 2 + 2))
