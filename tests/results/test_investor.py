"""Subsidies, tax, loans, doing nothing and self-supply, by hand."""

import openpyxl
import pytest
from helpers import at, errors, keys_at, merged, near, solved

from uie_cli import api
from uie_cli.results.metrics.self_supply import self_supply

CASE = """
units: {power: kW, currency: EUR}
economics: {capital: upfront, paid_at: end}
time: {seasons: {all: 8760}, steps: 1}
carriers: {power: }
demand: {power: 1}
imports: {grid: {carrier: power}}
technologies: {pv: {output: power, capex: 2000, lifetime: 20}}
reference: do_nothing
"""
MACRS = "[20 %, 32 %, 19.2 %, 11.52 %, 11.52 %, 5.76 %]"


def case(money="", plant="", years=20, price=1000 / 8760):
    horizon = at("time.years", {2030: years})
    grid = at("imports.grid.price", price)
    return merged(CASE, horizon, grid, keys_at("economics", money), keys_at("technologies.pv", plant))


@pytest.mark.parametrize("years", [20, 3])
def test_reopts_cost_after_credit_and_depreciation(years):
    money = "discount_rate: 8.1 %, tax_rate: 40 %, basis_reduction: 50 %"
    credited = case(money, "tax_credit: 30 %, bonus_depreciation: 40 %", years)
    result = solved(merged(credited, at("technologies.pv.depreciation", MACRS)))
    assert result["cost"].item() == pytest.approx(863.13, abs=0.005)
    assert result["cash_flow"].values[:2] == near([-2000, 600 + 0.4 * 1700 * (0.4 + 0.6 * 0.2)])


def test_inflation_erodes_depreciation_and_raises_the_nominal_irr():
    result = solved(case("tax_rate: 50 %, inflation: 25 %", "depreciation: 2"))
    assert result["cost"].item() == near(2000 - 500 / 1.25 - 500 / 1.25**2)
    assert result["nominal_irr"].item() == near((1 + result["irr_over_reference"].item()) * 1.25 - 1)


@pytest.mark.parametrize(("plant", "cost"), [("subsidy: 500", 1500), ("subsidy: 500, max_subsidy: 120", 1880)])
def test_a_subsidy_has_its_cap(plant, cost):
    result = solved(case(plant=plant))
    assert (result["cost"].item(), result["investment"].item()) == near((cost, cost))


def test_a_premium_ends():
    result = solved(case(plant="premium: {price: 0.01, years: 2}"))
    assert result["cash_flow"].values[:4] == near([-2000, 87.6, 87.6, 0])


def test_doing_nothing_and_a_loan(tmp_path):
    """Half is borrowed at 10 % over two years: 576.19 a year."""
    result = solved(case("loan: {share: 50 %, rate: 10 %, years: 2}", years=3))
    assert (result["investment_over_reference"].item(), result["first_year_saving"].item()) == near((2000, 1000))
    assert (result["npv_over_reference"].item(), result["payback_over_reference"].item()) == near((1000, 2))
    assert result["equity_cash_flow"].values == pytest.approx([-1000, 423.81, 423.81, 1000], abs=0.005)
    assert sum(result["equity_cash_flow"] / (1 + result["equity_irr"]) ** result["elapsed"]) == near(0)
    header, *rows = openpyxl.load_workbook(api.export(result, tmp_path / "a.xlsx")[0])["cash_flow_table"].values
    assert [sum(row[1:5]) for row in rows] == [row[header.index("value")] for row in rows] == near([-2000, *[1000] * 3])
    assert sum(row[header.index("present value")] for row in rows) == near(1000)


SUN = """
time: {seasons: {all: 4380}, steps: 2}
carriers: {power: }
demand: {power: 1}
imports: {grid: {carrier: power, price: 1}}
exports: {sale: {carrier: power, price: 0.5}}
technologies: {pv: {output: power, lifetime: 1, max_capacity: 9, availability: {hour: [1, 0.25]}}}
"""


@pytest.mark.parametrize(
    ("capex", "limit"), [(9000, "self_sufficiency: {power: 75 %}"), (3000, "self_consumption: {power: 60 %}")]
)
def test_limits_on_self_supply(capex, limit):
    """2 kW make 2.5, of which 1.5 are used. At 9,000 less would pay; at 3,000 more."""
    result = solved(merged(SUN, at("technologies.pv.capex", capex), keys_at("limits", limit)))
    assert result["capacity"].item() == near(2)
    assert list(self_supply(result)["power"].values()) == near([0.75, 0.6])


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (case(plant="subsidy: 3000"), "is more than the capacity costs"),
        (case("tax_rate: 0.3", "depreciation: [0.5, 0.2]"), "add up to 1"),
        (case("loan: {share: 1, rate: 0, years: 2}, capital: remove"), "counts only with"),
    ],
)
def test_bad_money_is_refused(text, problem):
    assert any(problem in str(found) for found in errors(text))
